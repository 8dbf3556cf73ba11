from datetime import datetime, timedelta

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from chped_gui.equipment.costs import HeatCost
from chped_gui.equipment.demand import Demand
from chped_gui.equipment.storage import Storage
from chped_gui.equipment.units import HeatUnit
from chped_gui.files.opening import Opened
from chped_gui.plant.case import Case
from tests.ui.driver import LEFT, PLAIN


class Desk:
    """The main window on its Plans tab, and what a user does there."""

    def __init__(self, user, folder):
        self.user, self.window, self.folder = user, user.window, folder
        self.view, self.document = self.window.plans, self.window.document
        self.form, self.days, self.headline = self.view.series_panel.form, self.view.days, self.view.headline

    @property
    def warnings(self):
        return " ".join(self.headline.warnings)

    @property
    def messages(self):
        return " ".join(message.text for message in self.window.messages.standing)

    def act_on(self, words):
        """Press the button of the warning that has these words."""
        self.user.click(next(line for line in self.headline.warning_lines if words in line.text()).button)
        return self.finish()

    def open_case(self, case):
        self.window.files.show(Opened(case, "made up"))
        self.window.tabs.turn_to(self.view)

    def file(self, text, name="series.csv"):
        (self.folder / name).write_text(text, encoding="utf-8")
        return self.folder / name

    def load(self, text, name="series.csv"):
        self.view.load_series([self.file(text, name)])
        return self.read()

    def read(self):
        self.finish()
        return self.view.source.series

    def pick(self, box, text):
        self.view.series_button.setChecked(True)
        assert box.isVisible()
        box.setCurrentIndex([box.itemText(k) for k in range(box.count())].index(text))
        box.activated.emit(box.currentIndex())
        return self.read()

    def run(self):
        self.window.menus.run.trigger()
        return self.finish()

    def finish(self):
        view = self.view
        workers = (view.planning.restorer, view.instruction_cost.worker, view.heat_page.worker)
        self.user.until(
            lambda: not (view.source.is_reading or view.is_running or any(w.is_running for w in workers))
        )
        QApplication.processEvents()
        return view.current

    def turn_to(self, title):
        bar, place = self.view.tabs.tabBar(), list(self.view.pages).index(title)
        QTest.mouseClick(bar, LEFT, pos=bar.tabRect(place).center())
        self.finish()
        return self.view.pages[title]

    def choose(self, menu, text):
        """The item that begins with `text`, of a menu that is open or that this opens."""
        if not menu.isVisible():
            menu.popup(self.window.mapToGlobal(QPoint(400, 200)))
        action = next(item for item in menu.actions() if item.text().replace("&", "").startswith(text))
        QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())
        self.activate()
        return self.finish()

    def activate(self):
        self.window.activateWindow()
        self.user.until(self.window.isActiveWindow)

    def drag(self, unit, first, last):
        """Along a row of the on/off chart. Returns the menu that opens."""
        QApplication.processEvents()
        charts = self.view.charts
        row = [item.name for item in charts.rows.items].index(unit)
        start, end = (charts.pixel_of(period, row) for period in (first, last))
        start, end = start - QPoint(3, 0), end + QPoint(3, 0)
        QTest.mousePress(charts.viewport(), LEFT, PLAIN, start)
        QTest.mouseMove(charts.viewport(), end)
        QTest.mouseRelease(charts.viewport(), LEFT, PLAIN, end)
        return self.view.charts_page.instructing.menu

    def correct(self, name, period, text):
        page = self.view.table_page
        self.user.type_cell(page.table, period, page.model.names.index(name), text)

    def save(self, name="plant.json"):
        self.user.choose_file(self.window.menus.save_as, self.folder / name)
        return self.folder / name

    def reopen(self, path):
        self.window.files.open(str(path))
        self.user.settle()
        return self.finish()

    def values(self, name):
        return self.view.shown.inputs.values(name).tolist()


def hourly(header, count, value=str, start=datetime(2026, 1, 12)):
    return "\n".join([f"time,{header}", *(f"{start + timedelta(hours=k)},{value(k)}" for k in range(count))])


@pytest.fixture
def desk(user, tmp_path):
    """A cheap boiler of 10 MWth, a dear one of 10, and an empty tank."""
    desk = Desk(user, tmp_path)
    boilers = tuple(
        HeatUnit(name=name, cost=HeatCost(b=b), h_min=0, h_max=10)
        for name, b in (("Cheap", 10), ("Dear", 50))
    )
    tank = Storage(name="Tank", capacity_mwh=4, charge_mw=10, discharge_mw=10)
    desk.open_case(Case(name="Two boilers", demand=Demand(power=0, heat=5), units=boilers, storages=(tank,)))
    return desk
