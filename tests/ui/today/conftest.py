from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from PySide6.QtTest import QTest

from chped_gui.files.logbook.actions import open_memory
from chped_gui.files.opening import Opened
from chped_gui.files.town.life import Town
from tests.ui.driver import LEFT

ZONE = ZoneInfo("Europe/Copenhagen")


class Shift:
    """The main window on a clock of the test's own. `actions` counts clicks, typed fields and dialogs."""

    def __init__(self, user, folder):
        self.user, self.window, self.folder = user, user.window, folder
        self.today, self.results = self.window.today, self.window.results
        self.now, self.actions = None, 0
        self.window.keeper.now = lambda: self.now

    @property
    def memory(self):
        return open_memory(self.window.keeper.case_path, self.user.case, self.now)

    @property
    def standings(self):
        return {name: step.standing for name, step in self.today.day.steps.items()}

    @property
    def warnings(self):
        return " ".join(self.window.view.headline.warnings)

    def open_town(self, hour, minute=0):
        """On Wednesday 2 December, with plans since the last of November."""
        self.now = datetime(2026, 12, 2, hour, minute, tzinfo=ZONE)
        town = Town(self.now, first_day=date(2026, 11, 30))
        self.window.files.show(Opened(town.case, town.case.name, town=town))
        self.settle()

    def wait(self, **time):
        self.now += timedelta(**time)
        self.today.follow()
        self.settle()

    def settle(self):
        self.user.until(lambda: not (self.window.keeper.doing or self.window.view.is_running))
        self.user.settle()

    def click(self, button):
        assert button.isVisible() and button.isEnabled()
        self.actions += 1
        self.user.click(button)
        self.settle()

    def step(self, name):
        self.click(self.today.steps.buttons[name])

    def turn_to(self, bar, title):
        self.actions += 1
        place = [bar.tabText(k) for k in range(bar.count())].index(title)
        QTest.mouseClick(bar, LEFT, pos=bar.tabRect(place).center())
        self.settle()

    def type(self, field, text):
        assert field.isVisible()
        self.actions += 1
        self.user.type(field, text, enter=False)

    def save(self, button, name):
        self.actions += 1
        self.user.answers.paths.append(self.folder / name)
        self.click(button)
        return self.folder / name

    def drop(self, name, text):
        (self.folder / name).write_text(text, encoding="utf-8")
        self.user.drop(self.folder / name)
        self.settle()


@pytest.fixture
def shift(user, tmp_path):
    return Shift(user, tmp_path)
