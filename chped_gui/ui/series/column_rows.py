"""The series form's rows for columns: which column gives each value that varies, and in what unit."""

import re
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QComboBox, QFormLayout

from chped_gui.files.series.choices import NO_COLUMN, ROLES, Role, Topic, unit_topic
from chped_gui.files.series.columns.measures import usual_units
from chped_gui.files.series.columns.targets import Target
from chped_gui.files.series.linking import SAVED
from chped_gui.files.series.reading import Reading
from chped_gui.plant.wording import in_plain_words
from chped_gui.ui.series.choice_boxes import AS_IN_FILE, Item, choice_box, fill_box, typed_box
from chped_gui.ui.series.source import SeriesReader
from chped_gui.ui.widgets.labels import Label

_MOST_OTHERS = 30
"""Rows for further values that were found unasked. An exported plan may have hundreds."""
_CAPTION_CHARACTERS = 14


class ColumnRows(QObject):
    """The form's first rows. The plant's demands and the price always have one; other values when in use."""

    role_added = Signal()

    def __init__(self, source: SeriesReader, form: QFormLayout) -> None:
        super().__init__(form)
        self._source, self._form = source, form
        self.boxes: dict[Role, QComboBox] = {}
        self.units: dict[Role, QComboBox] = {}
        self.captions: dict[Topic, Label] = {}
        self._wanted: Role | None = None
        self._shown_units: dict[Role, str] = {}
        self.other = choice_box("Give a column to another value")
        self.other.setPlaceholderText("Give a column to…")
        self.captions["column"] = Label("Other value")
        self.captions["column"].setBuddy(self.other)
        form.addRow(self.captions["column"], self.other)
        self.other.activated.connect(self._other_picked)
        source.document.replaced.connect(self._forget)
        for role in ROLES:
            self._add(role)

    def commit(self) -> None:
        typed = {role: box.currentText().strip() for role, box in self.units.items()}
        changed = {role: unit for role, unit in typed.items() if unit != self._shown_units.get(role, "")}
        if changed:
            self._shown_units |= changed
            units = dict(self._source.imported.choices.units) | changed
            self._source.choose(units={role: unit for role, unit in units.items() if unit})

    def follow(self, asked: set[Topic], called_for: set[Topic], everything: bool) -> None:
        imported = self._source.imported
        reading = imported.reading
        if self._wanted in reading.parts or self._wanted in imported.choices.columns:
            self._wanted = None
        asked = asked | {self._wanted} if self._wanted else asked
        others = [role for role in reading.parts if role not in ROLES]
        roles = {
            *(role for role in ROLES if everything or role in reading.parts or self._is_usual(role)),
            *others[:_MOST_OTHERS],
            *(role for role in others if role in imported.choices.columns),
        }
        roles |= {role for role in reading.targets if {role, unit_topic(role)} & (asked | called_for)}
        roles |= {topic for topic in asked if "." in topic and not topic.startswith(unit_topic(""))}
        for role in sorted(roles - set(self.boxes)):
            self._add(role)
        for role, box in self.boxes.items():
            target = reading.targets.get(role)
            self._form.setRowVisible(box, role in roles)
            has_unit = role in reading.parts and target is not None and not target.is_flag
            wanted = everything or role in imported.choices.units or unit_topic(role) in asked | called_for
            self._form.setRowVisible(self.units[role], role in roles and has_unit and wanted)
            if role in roles:
                self._fill_column(role, role in asked)
            if role in roles and target:
                self._fill_unit(target)
        spare: list[Item] = [
            (target_label(target), name) for name, target in reading.targets.items() if name not in roles
        ]
        fill_box(self.other, spare, None, asked=True)
        self._form.setRowVisible(self.other, bool(spare))

    def _is_usual(self, role: Role) -> bool:
        """A plant that only trades its power has no demand for it."""
        case = self._source.document.case
        return role != "power_demand" or bool(case.demand.power) or not case.market.gives

    def _add(self, role: Role) -> None:
        caption = Label()
        self.boxes[role] = box = choice_box(in_plain_words(ROLES.get(role, role)))
        self.units[role] = unit = typed_box(f"Unit of {in_plain_words(ROLES.get(role, role))}", ())
        self.captions |= {role: caption, unit_topic(role): Label()}
        for place, (topic, control) in enumerate(((role, box), (unit_topic(role), unit))):
            self.captions[topic].setBuddy(control)
            self._form.insertRow(2 * len(self.boxes) - 2 + place, self.captions[topic], control)
        box.activated.connect(partial(self._picked, role))
        unit.activated.connect(self.commit)
        edit = unit.lineEdit()
        assert edit is not None
        edit.editingFinished.connect(self.commit)

    def _fill_column(self, role: Role, asked: bool) -> None:
        reading = self._source.imported.reading
        items: list[Item] = [(self._source.without_column(role), NO_COLUMN)]
        headers = [candidate.column.header for candidate in reading.candidates]
        items += [
            (f"{header}, joined", header) for header in dict.fromkeys(headers) if headers.count(header) > 1
        ]
        items += [
            (
                _saved_name(column.name, reading) if column.sheet.file == SAVED else column.name,
                column.full_name,
            )
            for column in reading.candidates
        ]
        joined = f"{len(reading.parts[role])} columns, joined" if role in reading.parts else NO_COLUMN
        fill_box(self.boxes[role], items, self._source.imported.pinned.get(role, joined), asked=asked)

    def _fill_unit(self, target: Target) -> None:
        imported, box = self._source.imported, self.units[target.name]
        candidate, edit = imported.reading.columns.get(target.name), box.lineEdit()
        assert edit is not None
        box.clear()
        box.addItems(usual_units(target, imported.reading.currency))
        self._shown_units[target.name] = chosen = imported.choices.units.get(target.name, "")
        box.setCurrentIndex(box.findText(chosen))
        box.setEditText(chosen)
        edit.setPlaceholderText(
            f"{candidate.column.unit}, as in the file" if candidate and candidate.column.unit else AS_IN_FILE
        )

    def _picked(self, role: Role, index: int) -> None:
        self._source.choose_column(role, self.boxes[role].itemData(index))

    def want(self, role: Role) -> None:
        """Ask which column gives this value, now or when a series has been read."""
        self._wanted = role
        self.role_added.emit()
        if role in self.boxes:
            self.boxes[role].setFocus()

    def _other_picked(self, index: int) -> None:
        self.want(self.other.itemData(index))

    def _forget(self) -> None:
        self._wanted = None


def target_label(target: Target) -> str:
    if target.varying:
        return target.varying.label
    if meter := re.fullmatch(r"(.+) ([a-z]+)_mw(?:th|h)?", target.name):
        return f"{meter[1]}: {meter[2].replace('pumped', 'heat')}"
    return (
        in_plain_words(target.name).replace("_", " ")
        if " " in target.name
        else target.name.replace("_", " ").capitalize()
    )


def _saved_name(name: str, reading: Reading) -> str:
    """A column that is saved in the case is headed by its value's key."""
    target = reading.targets.get(name.removeprefix(f"{SAVED}: "))
    return f"Saved: {target_label(target) if target else in_plain_words(name)}"


def short_caption(caption: str) -> str:
    """Whose value it is stands above what it is. A long name loses its middle, as its end tells it apart."""
    half = _CAPTION_CHARACTERS // 2
    lines = caption.rsplit(": ", 1)
    return "\n".join(t if len(t) <= _CAPTION_CHARACTERS + 1 else f"{t[:half]}…{t[-half:]}" for t in lines)
