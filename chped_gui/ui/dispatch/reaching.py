"""Working out, on request, what the plant can reach and the nearest demand that it can meet."""

from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from chped_gui.equipment.demand import Demand
from chped_gui.plant.case import Case
from chped_gui.solvers.hour import Hour
from chped_gui.solvers.interface import ShouldStop
from chped_gui.solvers.reach import Reach, nearest_demand, reachable_area
from chped_gui.ui.dispatch.solving import repaint_delay_s
from chped_gui.ui.document import Document
from chped_gui.ui.widgets.text import fixed
from chped_gui.ui.worker import Report, Worker


@dataclass(frozen=True)
class Reached:
    case: Case
    area: Reach
    nearest: Demand | None

    @property
    def is_outside(self) -> bool:
        return self.nearest != self.case.demand

    def same_plant(self, case: Case) -> bool:
        return replace(case, demand=self.case.demand) == self.case

    def shortfall(self) -> str:
        """By how much the demand is out of reach, as a sentence."""
        if self.nearest is None:
            return "No demand that this plant can meet was found."
        demand = self.case.demand
        misses = [
            f"{_amount(miss)} {unit} {'less' if miss < 0 else 'more'} {what}"
            for miss, unit, what in (
                (self.nearest.power - demand.power, "MW", "power"),
                (self.nearest.heat - demand.heat, "MWth", "heat"),
            )
            if abs(miss) > 1e-9
        ]
        nearest = f"{fixed(self.nearest.power)} MW and {fixed(self.nearest.heat)} MWth"
        return f"The nearest demand that can be met is {nearest}: {' and '.join(misses) or 'a hair away'}."


class Reaching(QObject):
    changed = Signal()
    failed = Signal(str)

    def __init__(self, document: Document, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.document = document
        self.latest: Reached | None = None
        self._asked: Case | None = None
        self.worker = Worker(self)
        self.worker.finished.connect(self._take)
        self.worker.failed.connect(self.failed)

    @property
    def current(self) -> Reached | None:
        return self.latest if self.latest and self.latest.case == self.document.plant else None

    @property
    def obstacle(self) -> str:
        """Why there is no reach to work out, if there is none."""
        case = self.document.plant
        if self.document.errors:
            return "Correct the marked values first."
        if ties := "several heat networks" if case.networks else Hour(case).further_ties:
            return f"The reach is not drawn for a plant with {ties}."
        return ""

    def request(self) -> None:
        case = self.document.plant
        if case != self._asked and not self.obstacle:
            self._asked = case
            known = self.latest.area if self.latest and self.latest.same_plant(case) else None
            self.worker.start(partial(_reach, case, known), repaint_delay_s(case))

    def use_nearest(self) -> None:
        if (reached := self.current) and reached.nearest is not None:
            self.document.edit("Use nearest demand", replace(self.document.case, demand=reached.nearest))

    def _take(self, reached: Reached) -> None:
        self.latest = reached
        self.changed.emit()


def _reach(case: Case, known: Reach | None, report: Report, should_stop: ShouldStop) -> Reached:
    return Reached(case, known or reachable_area(case), nearest_demand(case, should_stop))


def _amount(value: float) -> str:
    return fixed(abs(value)) if abs(value) >= 0.01 else f"{abs(value):.2g}"
