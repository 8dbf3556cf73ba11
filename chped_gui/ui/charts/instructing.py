"""The menu that a drag along a unit's row opens: outage, must run, fixed output, or free again."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, QPoint, Qt
from PySide6.QtWidgets import QLayout, QLineEdit, QMenu, QWidgetAction

from chped_gui.model.errors import InputError
from chped_gui.operations.corrections import OUTAGE, Instruction, instructed
from chped_gui.operations.period_inputs import PeriodInputs
from chped_gui.plant.case import Item
from chped_gui.ui.charts.timeline import Timeline
from chped_gui.ui.document import Document
from chped_gui.ui.widgets.clipboard import typed_number
from chped_gui.ui.widgets.labels import Label
from chped_gui.ui.widgets.layouts import holder, row
from chped_gui.ui.widgets.text import exact
from chped_gui.ui.widgets.wording import span_name

DRAG_HINT = "Drag along a unit's row to mark an outage, force a run or fix its output."

_VERBS: dict[Instruction | None, str] = {
    "outage": "Mark an outage of",
    "must_run": "Force a run of",
    "fixed_output": "Fix the output of",
    None: "Free",
}


class Instructing(QObject):
    """Turns drags on a timeline into edits of the document's calendar, for the periods that it shows."""

    def __init__(self, document: Document, timeline: Timeline) -> None:
        super().__init__(timeline)
        self._document, self._timeline = document, timeline
        self.menu: QMenu | None = None
        timeline.dragged.connect(self._open)

    def _open(self, place: int, periods: range, where: QPoint) -> None:
        inputs, item = self._timeline.rows.inputs, self._timeline.rows.items[place]
        assert inputs is not None
        self.menu = menu = QMenu(self._timeline)
        menu.aboutToHide.connect(self._close)
        title = f"{item.name[:40]}, {span_name(inputs.timetable, periods.start, periods.stop)}"
        _add_line(menu, row(Label(title, bold=True)), 8)
        give = partial(self._give, inputs, item, periods)
        first = menu.addAction("&Outage", partial(give, "outage"))
        menu.addAction("&Must run", partial(give, "must_run"))
        output = QLineEdit(exact(round(item.record.output_range[1], 6)))
        output.setAccessibleName("Fixed output")
        output.setToolTip("Type the output and press Enter")
        output.setAlignment(Qt.AlignmentFlag.AlignRight)
        output.setMaximumWidth(5 * menu.fontMetrics().height())
        output.returnPressed.connect(partial(give, "fixed_output", output))
        output.returnPressed.connect(menu.close)
        _add_line(menu, row(Label("Fix the output at"), output, Label(_unit_of(item)), None), 26)
        menu.addAction("&Free: let the plan decide", partial(give, None))
        menu.popup(where)
        menu.setActiveAction(first)

    def _close(self) -> None:
        self._timeline.rows.select(None)
        if self.menu is not None:
            self.menu.deleteLater()
        self.menu = None

    def _give(
        self,
        inputs: PeriodInputs,
        item: Item,
        periods: range,
        instruction: Instruction | None,
        typed: QLineEdit | None = None,
    ) -> None:
        case = self._document.case
        try:
            inputs.names[f"{item.name}.{OUTAGE}"]  # Two may share the name.
            output = _allowed(item, typed_number(typed.text())) if typed else None
            shown = instructed(
                replace(case, timetable=inputs.timetable), item.name, periods, instruction, output
            )
        except InputError as error:
            self._document.refuse(f"{error} Nothing was changed.")
        else:
            self._document.edit(f"{_VERBS[instruction]} {item.name}", replace(case, calendar=shown.calendar))


def _add_line(menu: QMenu, line: QLayout, indent: int) -> None:
    action = QWidgetAction(menu)
    line.setContentsMargins(indent, 3, 8, 3)
    action.setDefaultWidget(holder(line))
    menu.addAction(action)


def _unit_of(item: Item) -> str:
    return "MWth" if item.record.kind == "heat" else "MW"


def _allowed(item: Item, output: float) -> float:
    parts = [part for way in item.record.characteristics for part in way.allowed_intervals()]
    if not any(low <= output <= high for low, high in parts):
        ranges = " or ".join(dict.fromkeys(f"{low:g} to {high:g}" for low, high in parts[:4]))
        raise InputError(f"{item.name} cannot run at {output:g} {_unit_of(item)}. Enter {ranges}.")
    return output
