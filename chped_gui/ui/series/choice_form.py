"""A control for each choice that series files can need. The rare ones appear when a file calls for them."""

from datetime import datetime
from functools import partial
from typing import Any, get_args

from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QLineEdit,
    QWidget,
)

from chped_gui.files.series.choices import (
    DECIMAL_MARKS,
    ROLES,
    TOPICS,
    ChoiceNeededError,
    DateOrder,
    Mark,
    Topic,
    rates_from_text,
    role_of_unit,
)
from chped_gui.files.series.reading import Reading
from chped_gui.files.series.times.clock_times import USUAL_STEPS
from chped_gui.files.series.times.zones import zone_names
from chped_gui.files.tables.encodings import ENCODINGS
from chped_gui.files.tables.numbers import parse_number
from chped_gui.model.errors import InputError
from chped_gui.ui.series.choice_boxes import AS_IN_FILE, Item, choice_box, fill_box, typed_box
from chped_gui.ui.series.column_rows import ColumnRows, short_caption, target_label
from chped_gui.ui.series.source import SeriesReader
from chped_gui.ui.widgets.colours import Tone
from chped_gui.ui.widgets.labels import Label
from chped_gui.ui.widgets.text import exact

CAPTIONS: dict[Topic, str] = {
    "timezone": "Time zone",
    "where": "Rows",
    "time_column": "Time column",
    "date_order": "Date order",
    "step": "Step (min)",
    "start": "Starts at",
    "mark": "Times mark",
    "decimal": "Decimal mark",
    "running_total": "Meter",
    "exchange_rate": "Exchange rate",
    "fill": "Fill gaps",
    "encoding": "Encoding",
}
_NOT_CHOSEN = {"where": "All", "fill": "Never"}
_FIXED_ITEMS: dict[Topic, list[Item]] = {
    "date_order": [(name, name) for name in get_args(DateOrder)],
    "mark": [(name, name) for name in get_args(Mark)],
    "decimal": [(name, name) for name in DECIMAL_MARKS],
    "running_total": [("A running total", True), ("Each period's own", False)],
    "fill": [("With the value before", "hold"), ("On a straight line", "linear")],
    "encoding": [(f"{script} ({name})", name) for name, script in ENCODINGS.items()],
}


def caption_of(topic: Topic, reading: Reading) -> str:
    """The control that answers a question, as a sentence names it."""
    if role := role_of_unit(topic):
        return f"{caption_of(role, reading)}: Unit"
    if topic in ROLES:
        return ROLES[topic].capitalize()
    if target := reading.targets.get(topic):
        return target_label(target)
    return (CAPTIONS | {"column": "Other value", "days": "Days", "partial": "Days"}).get(topic, topic)


class ChoiceForm(QWidget):
    def __init__(self, source: SeriesReader) -> None:
        super().__init__()
        self._source = source
        self._form = QFormLayout(self)
        self.columns = ColumnRows(source, self._form)
        self.units = self.columns.units
        self._lists = {
            topic: choice_box(CAPTIONS[topic]) for topic in ("where", "time_column", *_FIXED_ITEMS)
        }
        self.zone = typed_box(CAPTIONS["timezone"], list(zone_names().values()))
        self.step = typed_box(CAPTIONS["step"], USUAL_STEPS)
        self.rate = QLineEdit(placeholderText="None")
        self.rate.setToolTip("The plant's currency for one of the file's: 0.134, or DKK=0.134; GBP=1.17")
        self.start = QLineEdit(placeholderText="YYYY-MM-DD hh:mm")
        self.more = QCheckBox("Show all choices")
        self._controls: dict[Topic, QWidget] = {
            **self._lists,
            "timezone": self.zone,
            "step": self.step,
            "start": self.start,
            "exchange_rate": self.rate,
        }
        self._captions = {topic: Label(caption) for topic, caption in CAPTIONS.items()}
        self._shown = self._typed()
        self._lay_out()
        self._connect()
        source.changed.connect(self._follow)

    @property
    def boxes(self) -> dict[Topic, QComboBox]:
        return self.columns.boxes | self._lists

    @property
    def captions(self) -> dict[Topic, Label]:
        return self.columns.captions | self._captions

    @property
    def controls(self) -> dict[Topic, QWidget]:
        return {topic: control for topic, caption in self.captions.items() if (control := caption.buddy())}

    def answer(self, topic: Topic, value: Any) -> None:
        """Make a choice as its control would. None takes it back."""
        imported = self._source.imported
        if topic not in TOPICS:
            self._source.choose_column(topic, value)
        elif topic == "where":
            others = [
                w for w in imported.choices.where if value and w.partition("=")[0] != value.partition("=")[0]
            ]
            self._source.choose(where=(*others, value) if value else ())
        elif topic == "time_column":
            self._source.choose(time_columns=(value, *imported.choices.time_columns) if value else ())
        else:
            self._source.choose(**{"step_minutes" if topic == "step" else topic: value})

    def commit(self) -> bool:
        """Enter what is being typed. False if it is no step, no time or no rate."""
        choices = self._source.imported.choices
        try:
            typed = self._typed()
        except InputError as error:
            self._source.failed.emit(str(error))
            return False
        changes = {key: value for key, value in typed.items() if value != self._shown[key]}
        self._shown = typed
        if any(value != getattr(choices, key) for key, value in changes.items()):
            self._source.choose(**changes)
        self.columns.commit()
        return True

    def _typed(self) -> dict[str, Any]:
        """What is typed in the boxes, by the fields of the choices."""
        step, start = self.step.currentText().strip(), self.start.text().strip()
        try:
            time = datetime.fromisoformat(start) if start else None
        except ValueError:
            raise InputError(f"Starts at: {start!r} is not a time. Write it as 2026-01-12 06:00.") from None
        return {
            "timezone": self.zone.currentText().strip() or None,
            "step_minutes": parse_number(step) if step else None,
            "start": time,
            "exchange_rates": rates_from_text(filter(str.strip, self.rate.text().split(";"))),
        }

    def _lay_out(self) -> None:
        form = self._form
        form.setContentsMargins(0, 0, 0, 0)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for topic, caption in self._captions.items():
            caption.setBuddy(self._controls[topic])
            form.addRow(caption, self._controls[topic])
        form.addRow(self.more)

    def _connect(self) -> None:
        for topic, box in self._lists.items():
            box.activated.connect(partial(self._picked, topic))
        self.columns.role_added.connect(self._follow)
        for box in (self.zone, self.step):
            box.activated.connect(self.commit)
        for edit in (self.zone.lineEdit(), self.step.lineEdit(), self.start, self.rate):
            assert edit is not None
            edit.editingFinished.connect(self.commit)
        self.more.toggled.connect(self._follow)

    def _picked(self, topic: Topic, index: int) -> None:
        self.answer(topic, self.boxes[topic].itemData(index))

    def _follow(self) -> None:
        if self._source.is_reading:
            return
        choices, reading = self._source.imported.choices, self._source.imported.reading
        need = reading.problem if isinstance(reading.problem, ChoiceNeededError) else None
        asked = {need.topic, *need.also} if need else set()
        called_for = reading.topics | {note.topic for note in reading.notes if note.topic}
        self.columns.follow(asked, called_for, self.more.isChecked())
        filters = [*reading.filters, *(need.options if need and need.topic == "where" else ())]
        items = _FIXED_ITEMS | {
            "where": [(name, name) for name in dict.fromkeys(filters)],
            "time_column": [(name, name) for name in reading.time_columns],
        }
        values: dict[Topic, object] = {topic: getattr(choices, topic) for topic in _FIXED_ITEMS}
        values |= {
            "where": ", ".join(choices.where) or None,
            "time_column": next(iter(choices.time_columns), None),
        }
        for topic, box in self._lists.items():
            unchosen = _NOT_CHOSEN.get(topic, AS_IN_FILE), None
            fill_box(box, [unchosen, *items[topic]], values[topic], asked=topic in asked)
        self.zone.setCurrentIndex(self.zone.findText(choices.timezone or ""))
        self.zone.setEditText(choices.timezone or "")
        self.step.setEditText(exact(choices.step_minutes) if choices.step_minutes is not None else "")
        self.start.setText(choices.start.isoformat(" ", "minutes") if choices.start else "")
        rates = (f"{name}={exact(rate)}".lstrip("=") for name, rate in choices.exchange_rates.items())
        self.rate.setText("; ".join(rates))
        self._shown = self._typed()
        values |= {
            "timezone": choices.timezone,
            "step": choices.step_minutes,
            "start": choices.start,
            "exchange_rate": self.rate.text() or None,
        }
        made = {topic for topic, value in values.items() if value is not None}
        for topic, caption in self._captions.items():
            shown = self.more.isChecked() or topic in asked | made | called_for
            self._form.setRowVisible(caption, shown)
        for topic, caption in self.captions.items():
            text = "    Unit" if role_of_unit(topic) else short_caption(caption_of(topic, reading))
            tone: Tone = "muted" if role_of_unit(topic) else "plain"
            caption.say(f"{text} ●" if topic in asked else text, "warning" if topic in asked else tone)
