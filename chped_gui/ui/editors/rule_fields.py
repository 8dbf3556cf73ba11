"""The controls of a calendar rule: what it sets, and its times, hours, weekdays and months."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, time, tzinfo
from typing import Any

from PySide6.QtCore import QDate, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import (
    QCalendarWidget,
    QGridLayout,
    QLineEdit,
    QMenu,
    QSizePolicy,
    QToolButton,
    QWidget,
    QWidgetAction,
)

from chped_gui.equipment.site import WEATHER
from chped_gui.files.case.times import time_from_text, time_text
from chped_gui.model.errors import InputError
from chped_gui.model.fields import FieldInfo
from chped_gui.plant.case import Case
from chped_gui.plant.edits import with_value
from chped_gui.plant.varying import Names, Varying
from chped_gui.ui.document import Document
from chped_gui.ui.editors.bound import Bound
from chped_gui.ui.editors.field import Field, Picker
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.clipboard import read_rows
from chped_gui.ui.widgets.icons import icon
from chped_gui.ui.widgets.text import exact

NAMES = {
    "weekdays": ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"),
    "months": ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"),
}
_CLOCK = r"(\d{1,2})(?::([0-5]\d))?"


def first_day(case: Case) -> datetime:
    """Midnight before the case's first period, or today's."""
    return datetime.combine(case.timetable.times[0].date() if case.timetable else date.today(), time())


def hours_text(hours: Sequence[float]) -> str:
    return "–".join("{:02.0f}:{:02.0f}".format(*divmod(round(60 * hour, 0), 60)) for hour in hours)


def starting_value(varying: Varying) -> Any:
    """A new rule's value: a number as the case has it, and a flag the other way round."""
    if (
        varying.info.key == "max_mw"
        and varying.value is None
        and hasattr(varying.item.record, "output_range")
    ):
        return varying.item.record.output_range[1]
    return not varying.value if varying.info.kind == "flag" else varying.value or 0.0


class TargetPicker(Picker, Bound):
    """A drop-down list of the values that a rule can set."""

    def __init__(self, document: Document, path: str | None, info: FieldInfo) -> None:
        super().__init__()
        self.activated.connect(self._pick)
        self.attach(document, path, info)

    def show_value(self, value: str) -> None:
        names = Names(self._document.case)
        options = [(varying.label, varying.name) for varying in names.all]
        self.show_options(options if value in names else [(f"{value} (not found)", value), *options], value)

    def _pick(self) -> None:
        case, rule = self._document.case, self.owner
        names = Names(case)
        if self.path is None or self.chosen == rule.set:
            return
        if fault := names.fault(self.chosen):
            self.refuse(" ".join(fault))
            self.follow()
            return
        new = names[self.chosen]
        is_alike = not names.fault(rule.set) and names[rule.set].info.key == new.info.key
        rule = replace(rule, set=new.name)
        if not is_alike:
            rule = replace(rule, value=starting_value(new), of=None, points=())
        self._document.edit("Edit rule", with_value(case, self.path.rpartition(".")[0], rule))


class SourcePicker(Picker, Bound):
    """What a rule's value follows along a curve, such as the temperature; or nothing."""

    def __init__(self, document: Document, path: str | None, info: FieldInfo) -> None:
        super().__init__()
        self.activated.connect(self._pick)
        self.attach(document, path, info)

    def show_value(self, value: str | None) -> None:
        numbers = [varying for varying in Names(self._document.case).all if varying.info.kind == "number"]
        numbers.sort(key=lambda varying: varying.name not in WEATHER)
        self.show_options(
            [("Nothing: one value", None), *((v.label, v.name) for v in numbers)], value or None
        )

    def edited(self, value: str | None) -> Case:
        """A new curve is level, at the rule's value; a value takes the curve's first."""
        rule = self.owner
        level = rule.points[0][1] if rule.points else rule.value
        if value is None:
            rule = replace(rule, of=self.info.default, points=(), value=level)
        else:
            rule = replace(rule, of=value, points=rule.points or ((-10.0, level), (10.0, level)), value=None)
        return with_value(self._document.case, (self.path or "").rpartition(".")[0], rule)

    def _pick(self) -> None:
        self.enter(self.chosen)


class NumbersField(Field):
    """A few numbers on one line."""

    def read(self, text: str) -> tuple[float, ...]:
        return tuple(number for row in read_rows(text) for number in row)

    def write(self, value: Sequence[float] | None) -> str:
        return "; ".join(map(exact, value or ()))


class TimeField(Field):
    """A time on the plant's clock. A time of day alone keeps the date."""

    def __init__(self, document: Document, path: str | None, info: FieldInfo) -> None:
        super().__init__(document, path, info)
        self.setAlignment(Qt.AlignmentFlag.AlignLeft)
        self.setPlaceholderText("always" if info.key == "from_" else "no end")
        pick = self.addAction(icon("calendar"), QLineEdit.ActionPosition.TrailingPosition)
        pick.setToolTip("Choose the day")
        pick.triggered.connect(self._pick_day)

    def read(self, text: str) -> datetime | None:
        if not (text := text.strip()):
            return None
        if re.fullmatch(_CLOCK, text):
            text = f"{self._near.date()} {text}"
        if dotted := re.match(r"(\d{1,2})\.(\d{1,2})\.(\d{4})", text):
            text = f"{dotted[3]}-{dotted[2]:0>2}-{dotted[1]:0>2}{text[dotted.end() :]}"
        return time_from_text(re.sub(r" +(\d)(?=:|$)", r" 0\1", text))

    def write(self, value: datetime | None) -> str:
        if value is None:
            return ""
        local = value.astimezone(self._zone) if value.tzinfo and self._zone else value
        return time_text(local.replace(tzinfo=None))

    @property
    def _zone(self) -> tzinfo | None:
        return self._document.case.zone

    def edited(self, value: datetime | None) -> Case:
        """A start that is moved past the end takes the end along."""
        case, rule = super().edited(value), self.owner
        is_plain = all(time is not None and time.tzinfo is None for time in (value, rule.from_, rule.until))
        if self.path and value and self.info.key == "from_" and is_plain and rule.from_ < rule.until <= value:
            length = min(rule.until - rule.from_, datetime(9998, 12, 31) - value)
            return with_value(case, self.path.replace("from_", "until"), value + length)
        return case

    @property
    def _near(self) -> datetime:
        """An end at a time of day is on the day of the start."""
        rule = self.owner
        return rule.from_ or rule.until or first_day(self._document.case)

    def _pick_day(self) -> None:
        menu, days, near = QMenu(self), QCalendarWidget(), self.case_value or self._near
        days.setSelectedDate(QDate(near.year, near.month, near.day))
        days.clicked.connect(self._take_day)
        days.clicked.connect(menu.close)
        holder = QWidgetAction(menu)
        holder.setDefaultWidget(days)
        menu.addAction(holder)
        menu.aboutToHide.connect(menu.deleteLater)
        menu.popup(self.mapToGlobal(self.rect().bottomLeft()))

    def _take_day(self, day: QDate) -> None:
        self.setText(f"{day.toString(Qt.DateFormat.ISODate)} {self.case_value or time():%H:%M}")
        self.commit()


class HoursField(Field):
    def __init__(self, document: Document, path: str | None, info: FieldInfo) -> None:
        super().__init__(document, path, info)
        self.setAlignment(Qt.AlignmentFlag.AlignLeft)
        self.setPlaceholderText("all day, or as 17:00–21:00")

    def read(self, text: str) -> tuple[float, ...]:
        if not text.strip():
            return ()
        if not (found := re.fullmatch(rf"{_CLOCK}\s*(?:-|–|,|to|until|\s)\s*{_CLOCK}", text.strip())):
            raise InputError(f"{text[:40]!r} is not a span of hours. Write 17:00–21:00, or 22–6 for a night.")
        return tuple(int(found[k]) + int(found[k + 1] or 0) / 60 for k in (1, 3))

    def write(self, value: Sequence[float] | None) -> str:
        return hours_text(value or ())


class Toggles(QWidget, Bound):
    """Weekdays or months. A rule that names none applies to all, so all are then pressed."""

    is_wide = True

    def __init__(self, document: Document, path: str | None, info: FieldInfo) -> None:
        super().__init__()
        self.buttons = [_Toggle(name) for name in NAMES[info.key]]
        across = 7 if len(self.buttons) == 7 else 6
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(3)
        for place, toggle in enumerate(self.buttons):
            grid.addWidget(toggle, *divmod(place, across))
            toggle.clicked.connect(self._toggle)
        self.setFocusProxy(self.buttons[0])
        self.attach(document, path, info)

    def show_value(self, value: Sequence[float] | None) -> None:
        for number, toggle in enumerate(self.buttons, 1):
            toggle.setChecked(not value or number in value)

    def _toggle(self) -> None:
        pressed = tuple(float(k) for k, toggle in enumerate(self.buttons, 1) if toggle.isChecked())
        if pressed:
            self.enter(() if len(pressed) == len(self.buttons) else pressed)
        else:
            self.refuse("With none of them it would never apply. Choose another first.")
            self.follow()


class _Toggle(QToolButton):
    def __init__(self, text: str) -> None:
        super().__init__()
        self.setText(text)
        self.setCheckable(True)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def paintEvent(self, event: QPaintEvent) -> None:
        """The style's pressed look is too faint to read a week at a glance."""
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            on = self.isChecked()
            edge = colours.tone("accent") if on else colours.tint("plain", 0.25)
            painter.setPen(QPen(edge, 2 if self.hasFocus() else 1))
            painter.setBrush(colours.tint("accent", 0.22) if on else colours.paper())
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(1, 1, -1, -1), 4, 4)
            painter.setPen(colours.tone("plain" if on else "muted"))
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, self.text())
