"""Planning in the background, and keeping each plan with the case and series that it answers."""

from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QObject, Signal

from chped_gui.model.timetable import Timetable
from chped_gui.plant.case import Case
from chped_gui.schedule.plan import Plan
from chped_gui.schedule.solve import plan_schedule
from chped_gui.solvers.interface import ShouldStop
from chped_gui.ui.schedule.chart_data import ChartData, plan_chart
from chped_gui.ui.worker import Report, Worker


@dataclass(frozen=True, eq=False)
class Planned:
    case: Case
    series: Timetable
    plan: Plan
    chart: ChartData | None
    """None if the plan has no periods."""


class Planning(QObject):
    """A run outlives an edit, since it may be long; its plan then arrives out of date."""

    changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.planned: Planned | None = None
        self.worker = Worker(self)
        self.worker.finished.connect(self._take)
        self.worker.cancelled.connect(self._take)

    def run(self, case: Case, series: Timetable, gap: float, time_limit: float | None) -> None:
        self.worker.start(partial(_plan, case, series, gap, time_limit))

    def forget(self) -> None:
        self.planned = None
        self.worker.discard()
        self.changed.emit()

    def _take(self, planned: Planned | None) -> None:
        self.planned = planned or self.planned
        self.changed.emit()


def _plan(
    case: Case,
    series: Timetable,
    gap: float,
    time_limit: float | None,
    report: Report,
    should_stop: ShouldStop,
) -> Planned:
    plan = plan_schedule(
        case, series, gap=gap, time_limit=time_limit, on_progress=report, should_stop=should_stop
    )
    return Planned(case, series, plan, plan_chart(case, series, plan) if plan.periods else None)
