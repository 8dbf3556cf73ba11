import pytest
from PySide6.QtWidgets import QApplication

from chped_gui.equipment.costs import HeatCost
from chped_gui.equipment.demand import Demand
from chped_gui.equipment.storage import Storage
from chped_gui.equipment.units import HeatUnit
from chped_gui.plant.case import Case
from chped_gui.ui.shell.opening import Opened


class Desk:
    """The main window on its Schedule tab, and what a user does there."""

    def __init__(self, user, folder):
        self.user, self.window, self.folder = user, user.window, folder
        self.view, self.document = self.window.schedule, self.window.document
        self.form = self.view.series_panel.form

    def open_case(self, case):
        self.window.files.show(Opened(case, "made up"))
        self.window.tabs.setCurrentWidget(self.view)

    def file(self, text, name="series.csv"):
        (self.folder / name).write_text(text, encoding="utf-8")
        return self.folder / name

    def load(self, text, name="series.csv"):
        self.view.load_series([self.file(text, name)])
        return self.read()

    def read(self):
        self.user.until(lambda: not self.view.source.is_reading)
        QApplication.processEvents()
        return self.view.source.series

    def pick(self, box, text):
        assert box.isVisible()
        box.setCurrentIndex([box.itemText(k) for k in range(box.count())].index(text))
        box.activated.emit(box.currentIndex())
        return self.read()

    def run(self):
        self.window.menus.run.trigger()
        return self.finish()

    def finish(self):
        self.user.until(lambda: not (self.view.source.is_reading or self.view.is_running))
        QApplication.processEvents()
        return self.view.current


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
