"""A week of one value, hour by hour, as all its calendar rules together make it."""

from datetime import datetime, timedelta
from itertools import groupby

import numpy as np
from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from chped_gui.model.calendar import Rule
from chped_gui.model.timetable import Timetable
from chped_gui.plant.case import Case
from chped_gui.plant.varying import Names
from chped_gui.ui.document import Document
from chped_gui.ui.editors.rule_fields import NAMES, first_day
from chped_gui.ui.plant.captions import what
from chped_gui.ui.widgets import colours

_STEPS_A_DAY = 96
_MOST_RULES = 500
"""Of one value; more are a series in all but name, and would be slow to draw."""


def week_of(rule: Rule, case: Case) -> datetime:
    """The Monday of a week in which the rule applies, if its dates and months leave one."""
    day = first_day(case)
    if rule.from_ is not None:
        day = rule.from_.replace(tzinfo=None)
    elif rule.until is not None:
        day = min(day, rule.until.replace(tzinfo=None) - timedelta(days=1))
    if rule.months and day.month not in rule.months and rule.until is None:
        month = int(min(rule.months, key=lambda month: (month - day.month) % 12))
        day = datetime(day.year + (month < day.month), month, 7)
    return datetime(day.year, day.month, day.day) - timedelta(days=day.weekday())


def winners(case: Case, place: int, monday: datetime) -> list[list[int]]:
    """For each day and quarter of an hour, the place of the rule that holds, or -1."""
    step = timedelta(days=1) / _STEPS_A_DAY
    week = Timetable(tuple(monday + k * step for k in range(7 * _STEPS_A_DAY)), (0.25,) * 7 * _STEPS_A_DAY)
    found = np.full(len(week), -1)
    rivals = [k for k, rule in enumerate(case.calendar) if rule.set == case.calendar[place].set]
    for k in rivals if len(rivals) <= _MOST_RULES else [place]:
        found[case.calendar[k].matches(week)] = k
    return [day.tolist() for day in found.reshape(7, _STEPS_A_DAY)]


class Week(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._place: int | None = None
        self.setAccessibleName("A week of the chosen rule")

    def show_rule(self, place: int | None) -> None:
        faults = (finding.section == "calendar" for finding in self._document.errors)
        self._place = None if any(faults) else place
        self.setVisible(bool(self._document.case.calendar))
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(400, round(14.5 * self.fontMetrics().height()))

    def paintEvent(self, event: QPaintEvent) -> None:
        case, line = self._document.case, self.fontMetrics().height()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colours.paper())
            if self._place is None or self._place >= len(case.calendar):
                return
            rule, names = case.calendar[self._place], Names(case)
            monday = week_of(rule, case)
            title = f"{names[rule.set].label}, in the week from {monday.day} {monday:%B %Y}"
            painter.drawText(QRectF(line, 0.4 * line, self.width(), 1.4 * line), title)
            area = QRectF(self.rect()).adjusted(5 * line, 3.2 * line, -1.8 * line, -0.6 * line)
            painter.setPen(colours.tone("muted"))
            for hour in range(0, 25, 3):
                x = area.left() + area.width() * hour / 24
                label = QRectF(x - 2 * line, area.top() - 1.2 * line, 4 * line, line)
                painter.drawText(label, Qt.AlignmentFlag.AlignCenter, f"{hour:02}:00")
            for day, places in enumerate(winners(case, self._place, monday)):
                strip = QRectF(
                    area.left(), area.top() + day * area.height() / 7, area.width(), area.height() / 7 - 2
                )
                painter.setPen(colours.tone("muted"))
                label = QRectF(line, strip.top(), 4 * line, strip.height())
                text = f"{NAMES['weekdays'][day]} {(monday + timedelta(days=day)).day}"
                painter.drawText(label, Qt.AlignmentFlag.AlignVCenter, text)
                self._paint_day(painter, strip, places, names)

    def _paint_day(self, painter: QPainter, strip: QRectF, places: list[int], names: Names) -> None:
        case, left = self._document.case, strip.left()
        for place, run in groupby(places):
            span = QRectF(left, strip.top(), strip.width() * len(list(run)) / len(places), strip.height())
            left = span.right()
            share = 0.05 if place < 0 else 0.4 if place == self._place else 0.22
            painter.fillRect(span, colours.tint("accent" if place == self._place else "plain", share))
            text = "" if place < 0 else what(case.calendar[place], names, case)[1]
            if painter.fontMetrics().horizontalAdvance(text) < span.width():
                painter.setPen(colours.ink())
                painter.drawText(span, Qt.AlignmentFlag.AlignCenter, text)
