"""A control for each choice that series files can need. The rare ones appear when a file calls for them."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from functools import partial
from typing import Any, get_args

from PySide6.QtCore import QDate, Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QCompleter,
    QDateEdit,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QSizePolicy,
    QToolButton,
    QWidget,
)

from chped_gui.files.series.choices import (
    DECIMAL_MARKS,
    DEMAND_UNITS,
    NO_COLUMN,
    ROLES,
    ChoiceNeededError,
    DateOrder,
    Mark,
    Role,
    Topic,
)
from chped_gui.files.series.clock_times import USUAL_STEPS
from chped_gui.files.series.zones import zone_names
from chped_gui.files.tables.numbers import parse_number
from chped_gui.model.errors import InputError
from chped_gui.ui.schedule.period_panel import arrow_button
from chped_gui.ui.schedule.source import SeriesSource
from chped_gui.ui.widgets.labels import Label
from chped_gui.ui.widgets.text import exact, tooltip

CAPTIONS: dict[Topic, str] = {
    "power_demand": "Power demand",
    "heat_demand": "Heat demand",
    "price": "Price",
    "days": "Days",
    "timezone": "Time zone",
    "where": "Rows",
    "time_column": "Time column",
    "date_order": "Date order",
    "step": "Step (min)",
    "start": "Starts at",
    "mark": "Times mark",
    "decimal": "Decimal mark",
}
_ALWAYS: set[Topic] = {*ROLES, "timezone"}
_AS_IN_FILE = "As in the file"
_UNUSED: dict[Role, str] = {
    "power_demand": "The case's",
    "heat_demand": "The case's",
    "price": "None: no trade",
}


class ChoiceForm(QWidget):
    def __init__(self, source: SeriesSource) -> None:
        super().__init__()
        self._source = source
        lists: tuple[Topic, ...] = (*ROLES, "where", "time_column", "date_order", "mark", "decimal")
        self.boxes = {topic: _box(CAPTIONS[topic]) for topic in lists}
        self.units: dict[Role, QComboBox] = {
            r: _box(f"Unit of the {ROLES[r]}") for r in ROLES if r != "price"
        }
        self.zone, self.step = (
            _typed_box("timezone", list(zone_names().values())),
            _typed_box("step", USUAL_STEPS),
        )
        self.start = QLineEdit(placeholderText="YYYY-MM-DD hh:mm")
        self.first_day, self.last_day = _day_edit("First day"), _day_edit("Last day")
        self.earlier = arrow_button(Qt.ArrowType.LeftArrow, "Earlier days")
        self.later = arrow_button(Qt.ArrowType.RightArrow, "Later days")
        self.one_day, self.all_days = QToolButton(autoRaise=True), QToolButton(autoRaise=True)
        self.one_day.setText("One day")
        self.all_days.setText("All")
        self.more = QCheckBox("Show all choices")
        self.controls: dict[Topic, QWidget] = {
            **self.boxes,
            "days": self.first_day,
            "timezone": self.zone,
            "step": self.step,
            "start": self.start,
        }
        self.captions = {topic: Label(caption) for topic, caption in CAPTIONS.items()}
        self._shown = self._typed()
        self._lay_out()
        self._connect()
        source.changed.connect(self._follow)

    def answer(self, topic: Topic, value: Any) -> None:
        """Make a choice as its control would. None takes it back."""
        loaded = self._source.loaded
        if topic in ROLES:
            self._source.choose_column(topic, value)
        elif topic == "where":
            others = [
                w for w in loaded.choices.where if value and w.partition("=")[0] != value.partition("=")[0]
            ]
            self._source.choose(where=(*others, value) if value else ())
        elif topic == "time_column":
            self._source.choose(time_columns=(value, *loaded.choices.time_columns) if value else ())
        else:
            self._source.choose(**{"step_minutes" if topic == "step" else topic: value})

    def commit(self) -> bool:
        """Enter what is being typed. False if it is no step or no time."""
        choices = self._source.loaded.choices
        self.first_day.interpretText()
        self.last_day.interpretText()
        try:
            typed = self._typed()
        except InputError as error:
            self._source.failed.emit(str(error))
            return False
        if typed != self._shown and typed != (choices.timezone, choices.step_minutes, choices.start):
            self._shown = typed
            self._source.choose(timezone=typed[0], step_minutes=typed[1], start=typed[2])
        return True

    def _typed(self) -> tuple[str | None, float | None, datetime | None]:
        step, start = self.step.currentText().strip(), self.start.text().strip()
        try:
            time = datetime.fromisoformat(start) if start else None
        except ValueError:
            raise InputError(f"Starts at: {start!r} is not a time. Write it as 2026-01-12 06:00.") from None
        return self.zone.currentText().strip() or None, parse_number(step) if step else None, time

    def _lay_out(self) -> None:
        self._form = form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for topic, caption in self.captions.items():
            caption.setBuddy(self.controls[topic])
            form.addRow(caption, self.controls[topic])
            if topic in self.units:
                form.addRow(Label("    in", "muted"), self.units[topic])
            elif topic == "days":
                form.addRow(Label("    to", "muted"), self.last_day)
                self._moves = QHBoxLayout()
                self._moves.setSpacing(0)
                self._moves.addStretch()
                for button in (self.earlier, self.later, self.one_day, self.all_days):
                    self._moves.addWidget(button)
                form.addRow(self._moves)
        form.addRow(self.more)

    def _connect(self) -> None:
        for topic, box in self.boxes.items():
            box.activated.connect(partial(self._picked, topic))
        for box in self.units.values():
            box.activated.connect(self._unit_picked)
        for box in (self.zone, self.step):
            box.activated.connect(self.commit)
        for edit in (self.zone.lineEdit(), self.step.lineEdit(), self.start):
            assert edit is not None
            edit.editingFinished.connect(self.commit)
        for day in (self.first_day, self.last_day):
            day.dateChanged.connect(self._days_edited)
        for button in (self.earlier, self.later, self.one_day, self.all_days):
            button.clicked.connect(self._days_moved)
        self.more.toggled.connect(self._follow)

    def _picked(self, topic: Topic, index: int) -> None:
        self.answer(topic, self.boxes[topic].itemData(index))

    def _unit_picked(self) -> None:
        self._source.choose(units={role: box.currentData() or "" for role, box in self.units.items()})

    def _days(self) -> tuple[date, date]:
        first, last = (
            date(d.year(), d.month(), d.day()) for d in (self.first_day.date(), self.last_day.date())
        )
        return first, last

    def _days_edited(self) -> None:
        first, last = self._days()
        if first > last:
            first = last = first if self.sender() is self.first_day else last
        self._source.choose(first_day=first, last_day=last)

    def _days_moved(self) -> None:
        (first, last), button = self._days(), self.sender()
        loaded = self._source.loaded
        if button is self.all_days or loaded.reading.days is None:
            self._source.choose(first_day=None, last_day=None)
        elif button is self.one_day:
            self._source.choose(first_day=first, last_day=first)
        else:
            length = last - first + timedelta(days=1)
            shift = (
                min(length, loaded.reading.days[1] - last)
                if button is self.later
                else max(-length, loaded.reading.days[0] - first)
            )
            self._source.choose(first_day=first + shift, last_day=last + shift)

    def _follow(self) -> None:
        if self._source.is_reading:
            return
        choices, reading = self._source.loaded.choices, self._source.loaded.reading
        need = reading.problem if isinstance(reading.problem, ChoiceNeededError) else None
        asked = {need.topic, *need.also} if need else set()
        self._fill_columns(asked)
        filters = [*reading.filters, *(need.options if need and need.topic == "where" else ())]
        options: dict[Topic, tuple[Sequence[str], str | None]] = {
            "where": (list(dict.fromkeys(filters)), ", ".join(choices.where) or None),
            "time_column": (reading.time_columns, next(iter(choices.time_columns), None)),
            "date_order": (get_args(DateOrder), choices.date_order),
            "mark": (get_args(Mark), choices.mark),
            "decimal": (list(DECIMAL_MARKS), choices.decimal),
        }
        for topic, (names, value) in options.items():
            items = [("All" if topic == "where" else _AS_IN_FILE, None), *((name, name) for name in names)]
            _fill(self.boxes[topic], items, value, asked=topic in asked)
        self.zone.setCurrentIndex(self.zone.findText(choices.timezone or ""))
        self.zone.setEditText(choices.timezone or "")
        self.step.setEditText(exact(choices.step_minutes) if choices.step_minutes is not None else "")
        self.start.setText(choices.start.isoformat(" ", "minutes") if choices.start else "")
        self._shown = self._typed()
        typed: dict[Topic, object] = {"step": choices.step_minutes, "start": choices.start}
        made = {topic for topic, (_, value) in options.items() if value}
        made |= {topic for topic, value in typed.items() if value is not None}
        for topic, caption in self.captions.items():
            shown = self.more.isChecked() or topic in _ALWAYS | asked | made | reading.topics
            self._form.setRowVisible(caption, shown)
            caption.say(
                f"{CAPTIONS[topic]} ●" if topic in asked else CAPTIONS[topic],
                "warning" if topic in asked else "plain",
            )

        self._fill_days()

    def _fill_columns(self, asked: set[Topic]) -> None:
        choices, reading = self._source.loaded.choices, self._source.loaded.reading
        for role in ROLES:
            items = [(_UNUSED[role], NO_COLUMN), *((offer.name, offer.full_name) for offer in reading.offers)]
            offer = reading.columns.get(role)
            _fill(self.boxes[role], items, offer.full_name if offer else NO_COLUMN, asked=role in asked)
            if role in self.units:
                stated = f"{offer.unit if offer and offer.unit else 'MW'}, as in the file"
                names = [
                    (f"{unit} each period" if unit.endswith("h") else unit, unit) for unit in DEMAND_UNITS
                ]
                unit = choices.units.get(role) or None
                _fill(self.units[role], [(stated, None), *names], unit, asked=False)
                self._form.setRowVisible(self.units[role], bool(offer and (unit or self.more.isChecked())))

    def _fill_days(self) -> None:
        choices, days = self._source.loaded.choices, self._source.loaded.reading.days
        first, last = (choices.first_day or days[0], choices.last_day or days[1]) if days else (None, None)
        for edit, day in ((self.first_day, first), (self.last_day, last)):
            self._form.setRowVisible(edit, days is not None)
            if days and day:
                edit.blockSignals(True)
                edit.setDateRange(_qdate(days[0]), _qdate(days[1]))
                edit.setDate(_qdate(day))
                edit.blockSignals(False)
        self.earlier.setEnabled(bool(days and first and first > days[0]))
        self.later.setEnabled(bool(days and last and last < days[1]))
        self.one_day.setEnabled(first != last)
        self.all_days.setEnabled(bool(choices.first_day or choices.last_day))
        self._form.setRowVisible(self._moves, bool(days and days[0] != days[1]) or self.all_days.isEnabled())


def _box(name: str) -> QComboBox:
    box = QComboBox(maxVisibleItems=24, placeholderText="Choose…")
    box.setAccessibleName(name)
    box.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(8)
    return box


def _typed_box(topic: Topic, names: Sequence[str]) -> QComboBox:
    box = _box(CAPTIONS[topic])
    box.setEditable(True)
    box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
    box.addItems(names)
    box.setCurrentIndex(-1)
    edit, completer = box.lineEdit(), box.completer()
    assert edit is not None and completer is not None
    edit.setPlaceholderText(_AS_IN_FILE)
    completer.setFilterMode(Qt.MatchFlag.MatchContains)
    completer.setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
    return box


def _day_edit(name: str) -> QDateEdit:
    edit = QDateEdit()
    edit.setCalendarPopup(True)
    edit.setDisplayFormat("yyyy-MM-dd")
    edit.setKeyboardTracking(False)
    edit.setAccessibleName(name)
    return edit


def _qdate(day: date) -> QDate:
    return QDate(day.year, day.month, day.day)


def _fill(box: QComboBox, items: Sequence[tuple[str, str | None]], value: str | None, *, asked: bool) -> None:
    """A question leaves the box on "Choose…", so that picking any item, the first too, answers it."""
    if value not in [data for _, data in items]:
        items = [*items, (value or "", value)]
    box.clear()
    for text, data in items:
        box.addItem(text, data)
    box.setCurrentIndex(-1 if asked else [data for _, data in items].index(value))
    box.setToolTip(tooltip(box.currentText()))
    widest = max(box.fontMetrics().horizontalAdvance(text) for text, _ in items)
    box.view().setMinimumWidth(min(widest + 40, 600))
