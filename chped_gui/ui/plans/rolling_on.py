"""Next day and Replan from here: the state that a plan leaves, in one small form for the measured values."""

from dataclasses import replace
from datetime import datetime
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QValidator
from PySide6.QtWidgets import (
    QDialog,
    QHeaderView,
    QSpinBox,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from chped_gui.model.errors import InputError
from chped_gui.model.fields import declared
from chped_gui.model.timetable import Timetable
from chped_gui.operations.rolling import StateValue, caveats, state_of, with_state
from chped_gui.operations.sums import ledger_of
from chped_gui.plant.case import Case
from chped_gui.plant.replay import rolled_on
from chped_gui.ui.editors.grid_model import RIGHT
from chped_gui.ui.plans.planning import Planned
from chped_gui.ui.plans.wording import time_name
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.clipboard import read_value
from chped_gui.ui.widgets.labels import Label
from chped_gui.ui.widgets.layouts import accept_or_cancel, column, row
from chped_gui.ui.widgets.text import exact, tooltip

_HEADS = {"initial_mwh": "Level", "on": "On", "hours": "For", "power": "Power", "heat": "Heat"}
_MOST_ROWS_SHOWN = 14
_NAME = Qt.ItemDataRole.UserRole


def carried_over(case: Case, planned: Planned | None, end: int) -> Case:
    """`case` with the states that the plan has after `end` periods. Other edits since the plan stay."""
    if planned is None or not end:
        return case
    problem = planned.plan.problem
    places = {(item.section, item.name): item.position for item in case.items(calendar=False)}
    later = rolled_on(problem, ledger_of(planned.plan), end)
    for before, after in zip(problem.case.items(), later.items(), strict=True):
        if (
            before.record is after.record
            or before.section == "case"
            or (after.section, after.name) not in places
        ):
            continue
        position, section = places[after.section, after.name], getattr(case, after.section)
        record = section if position is None else section[position]
        if type(record) is type(after.record):
            keys = [info.key for info in declared(type(after.record))]
            moved = [
                key
                for key in keys
                if key.startswith("initial") or getattr(after.record, key) != getattr(before.record, key)
            ]
            changes = {key: getattr(after.record, key) for key in moved}
            case = case.with_record(after.section, position, replace(record, **changes))
    return case


class _TimeBox(QSpinBox):
    def __init__(self, timetable: Timetable) -> None:
        self._timetable = timetable
        super().__init__(maximum=len(timetable))
        self.lineEdit().setReadOnly(True)
        self.setAccessibleName("Time")

    def textFromValue(self, edge: int) -> str:
        return time_name(self._timetable.edge(edge))

    def valueFromText(self, text: str) -> int:
        return self.value()

    def validate(self, text: str, place: int) -> tuple[QValidator.State, str, int]:
        return QValidator.State.Acceptable, text, place


class StateForm(QDialog):
    """Once it is accepted, `case` is the plant as it stands at `time`."""

    def __init__(
        self, parent: QWidget, title: str, case: Case, planned: Planned | None, end: int, *, may_move: bool
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._before, self._planned = case, planned
        timetable = planned.timetable if planned else case.timetable
        assert timetable is not None
        self._timetable = timetable
        self.case = self._carried = case
        self._measured: dict[str, Any] = {}
        self._states: dict[str, StateValue] = {}
        self._is_refused = False
        self.when = _TimeBox(timetable)
        self.when.setMaximum(len(timetable) - may_move)
        self.when.setValue(end)
        self.when.setVisible(may_move)
        self.heading, self.remark = Label(bold=True), Label(wrap=True)
        self.remark.setMinimumHeight(3 * self.fontMetrics().height())
        self.remark.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.table = QTableWidget()
        self.table.setAccessibleName("States and levels")
        self.table.horizontalHeader().setHighlightSections(False)
        self.table.verticalHeader().setHighlightSections(False)
        self.table.setTabKeyNavigation(False)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.table.verticalHeader().setMaximumWidth(12 * self.fontMetrics().height())
        self.buttons, self.ok = accept_or_cancel(self, title)
        top = row(self.heading, self.when, None)
        self.setLayout(column(top, self.table, self.remark, self.buttons, grow=self.table, margin=10))
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.when.valueChanged.connect(self._carry)
        self.table.itemChanged.connect(self._measure)
        self._may_move = may_move
        self._carry()
        rows = min(self.table.rowCount(), _MOST_ROWS_SHOWN) + 2
        self.table.setMinimumSize(32 * self.fontMetrics().height(), rows * (self.fontMetrics().height() + 8))
        self.table.setCurrentCell(0, 0)
        self.table.setFocus()

    @property
    def time(self) -> datetime:
        return self._timetable.edge(self.when.value())

    def accept(self) -> None:
        self.ok.setFocus()  # Enters a cell that is still being typed in.
        if self._is_refused:
            self._is_refused = False  # The form shows what stands, so a second press may take it.
        else:
            super().accept()

    def _carry(self) -> None:
        self._measured = {}
        self.case = self._carried = carried_over(self._before, self._planned, self.when.value())
        self.heading.say("The plant at" + f" {time_name(self.time)}" * (not self._may_move))
        self._fill()

    def _measure(self, cell: QTableWidgetItem) -> None:
        state = self._states[cell.data(_NAME)]
        try:
            is_ticked = cell.checkState() == Qt.CheckState.Checked
            value = is_ticked if state.info.kind == "flag" else read_value(cell.text(), state.info)
            if value is None and state.info.default is not None:
                raise InputError("Enter a number.")
            self.case = with_state(self._carried, self._measured | {state.name: value})
        except InputError as error:
            self._fill(f"{error} Nothing was changed.")
        else:
            self._measured[state.name] = value
            self._fill()

    def _fill(self, refusal: str = "") -> None:
        """What has a level comes first, as that is what is measured."""
        self._states = {state.name: state for state in state_of(self.case)}
        states = sorted(self._states.values(), key=lambda state: ".initial." in state.name)
        owners = {_row_of(state): state.owner for state in states}
        infos = {state.info.key: state.info for state in states}
        keys = sorted(infos, key=[*_HEADS, *infos].index)
        places, table = {key: place for place, key in enumerate(owners)}, self.table
        table.blockSignals(True)
        table.setRowCount(len(owners))
        table.setColumnCount(len(keys))
        table.setVerticalHeaderLabels(list(owners.values()))
        heads = [(_HEADS.get(key, infos[key].label), infos[key].unit) for key in keys]
        table.setHorizontalHeaderLabels([f"{label}\n{unit}" for label, unit in heads])
        for line in range(len(owners)):
            for place in range(len(keys)):
                if table.item(line, place) is None:
                    table.setItem(line, place, blank := QTableWidgetItem())
                    blank.setFlags(Qt.ItemFlag.NoItemFlags)
                    blank.setBackground(self.palette().window())
        for state in states:
            cell = table.item(places[_row_of(state)], keys.index(state.info.key))
            assert cell is not None
            self._show_state(cell, state)
        table.blockSignals(False)
        self._is_refused = bool(refusal)
        self.remark.say(refusal or " ".join(self._remarks()), "bad" if refusal else "muted")

    def _show_state(self, cell: QTableWidgetItem, state: StateValue) -> None:
        flag, is_flag = Qt.ItemFlag, state.info.kind == "flag"
        kind = flag.ItemIsUserCheckable if is_flag else flag.ItemIsEditable
        cell.setFlags(flag.ItemIsEnabled | flag.ItemIsSelectable | kind)
        cell.setData(_NAME, state.name)
        cell.setToolTip(tooltip(state.info.description))
        cell.setTextAlignment(RIGHT)
        cell.setBackground(colours.tint("warning", 0.3) if state.name in self._measured else colours.paper())
        if is_flag:
            cell.setCheckState(Qt.CheckState.Checked if state.value else Qt.CheckState.Unchecked)
        else:
            cell.setText("" if state.value is None else exact(round(state.value, 2)))

    def _remarks(self) -> list[str]:
        planned, end = self._planned, self.when.value()
        if planned is None or not end:
            return ["Type over what you have measured."]
        remarks = ["These are the plan's values. Type over what you have measured."]
        if not planned.answers(self._before):
            remarks.append("The plan is out of date, so check them.")
        return remarks + caveats(self._before, self._timetable, end)


def _row_of(state: StateValue) -> str:
    return state.name.rpartition(".initial")[0] + "." * (".initial." in state.name)
