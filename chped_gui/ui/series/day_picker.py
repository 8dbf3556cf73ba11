"""The choice of the days to plan, out of those that the series files hold."""

from datetime import date, timedelta

from PySide6.QtCore import QDate, Qt
from PySide6.QtWidgets import QDateEdit, QToolButton, QWidget

from chped_gui.ui.series.source import SeriesReader
from chped_gui.ui.widgets.labels import Label
from chped_gui.ui.widgets.layouts import arrow_button, row


class DayPicker(QWidget):
    """Two dates and the buttons that move them. It is hidden where there is nothing to choose."""

    def __init__(self, source: SeriesReader) -> None:
        super().__init__()
        self._source = source
        self.first_day, self.last_day = _day_edit("First day"), _day_edit("Last day")
        self.earlier = arrow_button(Qt.ArrowType.LeftArrow, "Earlier days")
        self.later = arrow_button(Qt.ArrowType.RightArrow, "Later days")
        self.one_day, self.all_days = QToolButton(autoRaise=True), QToolButton(autoRaise=True)
        self.one_day.setText("One day")
        self.all_days.setText("All")
        moves = (self.earlier, self.later, self.one_day, self.all_days)
        self.setLayout(row(Label("Days"), self.first_day, Label("to"), self.last_day, *moves))
        self.setFocusProxy(self.first_day)
        for day in (self.first_day, self.last_day):
            day.dateChanged.connect(self._days_edited)
        for button in moves:
            button.clicked.connect(self._days_moved)
        source.changed.connect(self._follow)
        self.hide()

    def commit(self) -> None:
        self.first_day.interpretText()
        self.last_day.interpretText()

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
        imported = self._source.imported
        if button is self.all_days or imported.reading.days is None:
            self._source.choose(first_day=None, last_day=None)
        elif button is self.one_day:
            self._source.choose(first_day=first, last_day=first)
        else:
            length = last - first + timedelta(days=1)
            shift = (
                min(length, imported.reading.days[1] - last)
                if button is self.later
                else max(-length, imported.reading.days[0] - first)
            )
            self._source.choose(first_day=first + shift, last_day=last + shift)

    def _follow(self) -> None:
        if self._source.is_reading:
            return
        choices, days = self._source.imported.choices, self._source.imported.reading.days
        first, last = (choices.first_day or days[0], choices.last_day or days[1]) if days else (None, None)
        for edit, day in ((self.first_day, first), (self.last_day, last)):
            if days and day:
                edit.blockSignals(True)
                edit.setDateRange(_qdate(days[0]), _qdate(days[1]))
                edit.setDate(_qdate(day))
                edit.blockSignals(False)
        self.earlier.setEnabled(bool(days and first and first > days[0]))
        self.later.setEnabled(bool(days and last and last < days[1]))
        self.one_day.setEnabled(first != last)
        self.all_days.setEnabled(bool(choices.first_day or choices.last_day))
        self.setVisible(bool(days and days[0] != days[1]) or self.all_days.isEnabled())


def _day_edit(name: str) -> QDateEdit:
    edit = QDateEdit()
    edit.setCalendarPopup(True)
    edit.setDisplayFormat("yyyy-MM-dd")
    edit.setKeyboardTracking(False)
    edit.setAccessibleName(name)
    return edit


def _qdate(day: date) -> QDate:
    return QDate(day.year, day.month, day.day)
