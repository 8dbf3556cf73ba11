"""Adding equipment: the questions of a template, and what follows from the answers as they are typed."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QDialog, QGridLayout, QLayout, QLineEdit, QPlainTextEdit, QWidget

from chped_gui.equipment.fuel import Fuel
from chped_gui.model.errors import InputError
from chped_gui.model.fields import FieldInfo, declared
from chped_gui.plant.case import Case
from chped_gui.plant.checks import check_case
from chped_gui.plant.connection import with_connection
from chped_gui.plant.edits import free_name, names_taken, with_added
from chped_gui.plant.templates import Template
from chped_gui.plant.wording import sentence
from chped_gui.ui.document import Document
from chped_gui.ui.editors.field import Picker, options_of, placeholder
from chped_gui.ui.plant.captions import short
from chped_gui.ui.plant.heading import Badge
from chped_gui.ui.plant.readout import Readout
from chped_gui.ui.widgets.clipboard import as_shown, read_rows, read_value, shown_unit, typed_text
from chped_gui.ui.widgets.labels import Label
from chped_gui.ui.widgets.layouts import accept_or_cancel, column, row
from chped_gui.ui.widgets.text import tooltip

_NEW_FUEL = [
    replace(
        info,
        key=f"fuel.{info.key}",
        label=f"Its {info.label if info.label.isupper() else info.label.lower()}",
    )
    for info in declared(Fuel)
    if info.key != "name"
]


_COUNT = FieldInfo(
    key="count",
    label="How many",
    unit="",
    description="Of just this kind.",
    kind="number",
    required=False,
    default=1.0,
    minimum=1,
    maximum=50,
)
_COUNTED = ("units", "heat_pumps")
_USUAL_FUEL = {"Gas engine": "Gas", "Boiler": "Gas"}
_MOOT = {"on_off": ("least",), "capacity": ("supply", "return_")}
"""The questions that an answer makes needless."""


class _Refusal(Exception):
    """Why the answers give no item. It `is_early` if an answer is only still to come."""

    def __init__(self, key: str, message: str, is_early: bool = False) -> None:
        super().__init__(message)
        self.key, self.is_early = key, is_early


class AddDialog(QDialog):
    added = Signal(str)
    """The path of the new item."""

    def __init__(self, document: Document, template: Template, parent: QWidget) -> None:
        super().__init__(parent)
        self._document, self._template = document, template
        self.setWindowTitle(f"Add: {template.title}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.controls: dict[str, Any] = {}
        self._infos: dict[str, FieldInfo] = {}
        self._lines: dict[str, list[QWidget]] = {}
        grid = QGridLayout()
        grid.setColumnStretch(1, 1)
        grid.setVerticalSpacing(4)
        for info in declared(template.sheet):
            for asked in [info, *_NEW_FUEL] if "fuels" in info.refers_to else [info]:
                self._add_line(grid, asked)
        if template.section in _COUNTED:
            self._add_line(grid, _COUNT)
        self.controls["name"].setText(
            free_name(f"{template.stem} ", names_taken(document.case, template.section))
        )
        self.readout, self.message = Readout(), Label(wrap=True)
        self.buttons, self.add_button = accept_or_cancel(self, "Add")
        about = Label((template.sheet.__doc__ or "").strip(), "muted", wrap=True)
        words = column(Label(template.title, bold=True, scale=1.25), about)
        words.setSpacing(0)
        outcome = column(self.readout, self.message, None)
        strut = QWidget()  # The outcome comes and goes without moving the buttons.
        strut.setFixedSize(0, 7 * self.fontMetrics().height())
        below = row(outcome, strut, grow=outcome)
        heading = row(Badge(template.picture), words, grow=words)
        self.setLayout(layout := column(heading, grid, below, self.buttons, grow=below, margin=14))
        layout.setSpacing(10)
        layout.setSizeConstraint(QLayout.SizeConstraint.SetMinimumSize)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.resize(31 * self.fontMetrics().height(), layout.heightForWidth(31 * self.fontMetrics().height()))
        for control in self.controls.values():
            is_box, is_list = isinstance(control, QCheckBox), isinstance(control, Picker)
            signal = (
                control.toggled if is_box else control.currentTextChanged if is_list else control.textChanged
            )
            signal.connect(self._preview)
        self._preview()
        self.controls["name"].setFocus()
        self.controls["name"].selectAll()

    def accept(self) -> None:
        try:
            case, assumed = self._answered()
        except _Refusal as refusal:
            self.message.say(str(refusal), "bad")
            self.controls.get(refusal.key, self.controls["name"]).setFocus(Qt.FocusReason.TabFocusReason)
            return
        section = self._template.section
        self._document.edit(f"Add {self._template.title.lower()}", case)
        super().accept()
        self.added.emit(f"{section}.{len(getattr(case, section)) - 1}")
        if assumed:
            self._document.noted.emit(assumed)

    def _add_line(self, grid: QGridLayout, info: FieldInfo) -> None:
        case = self._document.case
        control: Any
        if info.kind == "flag":
            control = QCheckBox()
        elif info.kind == "reference":
            control, options = Picker(), options_of(info, case)
            if "fuels" in info.refers_to:
                control.setEditable(True)
                control.setCompleter(None)  # It would turn a new "Gas" into a known "Gas oil".
                control.lineEdit().setPlaceholderText("choose, or type a new one")
            control.show_options([(name, name) for name in options], info.default)
            if "fuels" in info.refers_to:
                usual = _USUAL_FUEL.get(self._template.title, "")
                control.setEditText(
                    case.fuels[0].name if len(case.fuels) == 1 else "" if case.fuels else usual
                )
        elif info.kind == "shape":
            control = QPlainTextEdit(
                placeholderText="°C   COP   MWth\n−10   2.4   3.2\n10   3.7   4.4", tabChangesFocus=True
            )
            control.setFixedHeight(7 * self.fontMetrics().height())
        else:
            control = QLineEdit(placeholderText=_placeholder(info))
            control.setAlignment(
                Qt.AlignmentFlag.AlignRight if info.kind == "number" else Qt.AlignmentFlag.AlignLeft
            )
        caption, unit = Label(info.label), Label(shown_unit(info, case.currency)[:14], "muted")
        caption.setBuddy(control)
        caption.setIndent(12 if info in _NEW_FUEL else 0)
        control.setAccessibleName(info.label)
        self.controls[info.key], self._infos[info.key] = control, info
        self._lines[info.key] = [caption, control, unit]
        line = grid.rowCount()
        for place, widget in enumerate(self._lines[info.key]):
            widget.setToolTip(tooltip(info.description))
            grid.addWidget(widget, line, place)
        if info.key == "network" and not case.networks:
            self._show_line(info.key, False)

    def _show_line(self, key: str, shown: bool) -> None:
        for widget in self._lines[key]:
            widget.setVisible(shown)

    @property
    def _fuel_is_new(self) -> bool:
        name = self.controls["fuel"].currentText().strip() if "fuel" in self.controls else ""
        return bool(name) and name not in names_taken(self._document.case, "fuels")

    def _preview(self) -> None:
        for info in _NEW_FUEL if "fuel" in self.controls else ():
            self._show_line(info.key, self._fuel_is_new)
        for key, needless in _MOOT.items():
            for other in needless if key in self.controls else ():
                if other in self.controls:
                    self._show_line(other, not self._is_answered(key))
        try:
            case, assumed = self._answered()
        except _Refusal as refusal:
            self.readout.show_record(None, self._document.case)
            self.message.say(str(refusal), "muted" if refusal.is_early else "warning")
        else:
            self.readout.show_record(getattr(case, self._template.section)[-1], case)
            self.message.say(assumed, "accent")
        self.readout.setVisible(bool(self.readout.text()))
        self.message.setVisible(bool(self.message.text()))

    def _is_answered(self, key: str) -> bool:
        control = self.controls[key]
        return control.isChecked() if isinstance(control, QCheckBox) else bool(control.text().strip())

    def _assumed(self, sheet: Any, case: Case) -> str:
        """A sentence on what was not typed, and is not zero."""
        parts = []
        for key, control in self.controls.items():
            info, value = self._infos[key], getattr(sheet, key, None)
            is_open = isinstance(control, QLineEdit) and not (control.isHidden() or self._is_answered(key))
            if is_open and value and not info.label.startswith(("or ", "and ")):
                amount = f"{short(as_shown(value, info))} {shown_unit(info, case.currency)}"
                parts.append(f"{info.label.lower()} {amount.strip()}")
        before, market = self._document.case.market, case.market
        for verb, key in (("sell", "sell_mw"), ("buy", "buy_mw")):
            if getattr(market, key) != getattr(before, key):
                parts.append(f"the plant may {verb} {short(getattr(market, key))} MW")
        return f"Assumed, until you change it: {', '.join(parts)}." if parts else ""

    def _value(self, key: str) -> Any:
        control, info = self.controls[key], self._infos[key]
        if isinstance(control, QCheckBox):
            return control.isChecked()
        try:
            if isinstance(control, QPlainTextEdit):
                return read_rows(control.toPlainText())
            value = read_value(control.currentText() if isinstance(control, Picker) else control.text(), info)
        except InputError as error:
            raise _Refusal(key, f"{info.label}: {error}") from None
        if value is None or value == "":
            if info.required:
                raise _Refusal(key, f"{info.label} is still to be entered.", is_early=True)
            return info.default
        low, high = info.minimum, info.maximum
        if (low is not None and value < low) or (high is not None and value > high):
            bounds = f"Enter {low:g} or more." if high is None else f"Enter from {low:g} to {high:g}."
            raise _Refusal(key, f"{info.label}: {value:g} is out of range. {info.hint or bounds}")
        return value

    def _answered(self) -> tuple[Case, str]:
        """The case with the new items, and their fuel if that is new too; and what was assumed."""
        case, section = self._document.case, self._template.section
        values = {key: self._value(key) for key in self.controls if self._fuel_is_new or "." not in key}
        if (count := values.pop("count", 1)) % 1:
            raise _Refusal("count", "How many: enter a whole number.")
        try:
            if fuel := {key.partition(".")[2]: values.pop(key) for key in list(values) if "." in key}:
                case = with_added(case, "fuels", [Fuel(name=values["fuel"], **fuel)])
            if values["name"] in names_taken(case, section):
                raise _Refusal("name", f"{values['name'][:60]!r} is taken. Choose another name.")
            case, sheet = self._template.added(case, values, int(count))
        except InputError as error:
            faults = list(error.findings)
            if not faults:
                raise _Refusal("name", str(error)) from None
        else:
            new = {(section, len(getattr(case, section)) - 1), ("fuels", len(self._document.case.fuels))}
            faults = [f for f in check_case(case) if f.severity == "error" and (f.section, f.index) in new]
            # A network is supplied by what is added after it.
            faults = [fault for fault in faults if (fault.section, fault.field) != ("networks", "demand")]
        for fault in faults:
            if info := self._infos.get(fault.field):
                label = info.label.removeprefix("or ").removeprefix("and ")
                raise _Refusal(
                    fault.field, f"{label[0].upper()}{label[1:]}: {sentence(fault)}", "empty" in fault.problem
                )
            raise _Refusal("name", str(fault))
        if not self._document.errors:
            case = with_connection(self._document.case, case)
        return case, self._assumed(sheet, case)


def _placeholder(info: FieldInfo) -> str:
    """A default stands in grey, so that it is not taken for a figure from the datasheet."""
    return placeholder(info) or typed_text(info.default, info)
