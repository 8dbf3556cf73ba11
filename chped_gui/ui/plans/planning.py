"""Planning in the background. A plan goes into the document, and is checked when it comes from there."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from chped_gui.model.timetable import Timetable
from chped_gui.operations.keeping import plan_text, restore_plan
from chped_gui.operations.sums import ledger_of
from chped_gui.planning.plan import Plan, PlanProgress
from chped_gui.planning.solve import plan_schedule
from chped_gui.plant.case import Case
from chped_gui.solvers.interface import ShouldStop
from chped_gui.ui.charts.data import ChartData, plan_chart
from chped_gui.ui.document import Document
from chped_gui.ui.worker import Report, Worker

_MOST_REMEMBERED = 8
_RETRY_S = 0.5


class Limits(NamedTuple):
    gap: float
    time_limit: float | None


@dataclass(frozen=True, eq=False)
class Planned:
    """`is_exact` is false for a saved plan that still holds, but was made for other inputs than `case`."""

    case: Case
    plan: Plan
    chart: ChartData | None
    """None if no plan was found."""
    text: str = ""
    """As the document keeps it."""
    is_exact: bool = True

    @property
    def timetable(self) -> Timetable:
        return self.plan.problem.timetable

    @cached_property
    def total(self) -> Callable[[str], float]:
        """Of an account. The card asks after every edit."""
        return cache(ledger_of(self.plan).total)

    def answers(self, case: Case) -> bool:
        return self.is_exact and self._question == question_of(case)

    @cached_property
    def _question(self) -> Case:
        return question_of(self.case)


class Planning(QObject):
    """A run outlives an edit, since it may be long; its plan then arrives out of date."""

    changed = Signal()
    ran = Signal(object)
    """Carries what a run came to."""

    def __init__(self, document: Document, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._document = document
        self.planned: Planned | None = None
        self.current: Planned | None = None
        """The answer to the case as it is: the plan, or a run that found none."""
        self.note = ""
        """What is the matter with the saved plan."""
        self._remembered: deque[Planned] = deque(maxlen=_MOST_REMEMBERED)
        self._failed: Planned | None = None
        self._text = ""
        self.worker, self.restorer = Worker(self), Worker(self)
        self.worker.finished.connect(self._take)
        self.worker.cancelled.connect(self._take)
        self.restorer.finished.connect(self._take_restored)
        document.replaced.connect(self._forget)
        document.changed.connect(self._follow)

    def run(self, limits: Limits) -> None:
        """It reports all its progress so far, since the worker passes on only the latest report."""
        self.worker.start(partial(_watched, self._document.case, limits))

    def known(self, case: Case) -> Planned | None:
        return next((planned for planned in reversed(self._remembered) if planned.answers(case)), None)

    def shutdown(self) -> None:
        self.worker.shutdown()
        self.restorer.shutdown()

    def _forget(self) -> None:
        self._remembered.clear()
        self._failed, self._text = None, ""
        self.worker.discard()

    def _follow(self) -> None:
        text = self._document.case.plan
        is_new, self._text = text != self._text, text
        kept = self._kept()
        if is_new:
            self.note = ""
        if text and not (kept and kept.is_exact):
            # An edit may have put back the inputs that it was made for.
            self.restorer.start(partial(_restored, self._document.case), 0 if is_new else _RETRY_S)
        else:
            self.restorer.discard()
        self._choose()

    def _kept(self) -> Planned | None:
        return next((planned for planned in reversed(self._remembered) if planned.text == self._text), None)

    def _choose(self) -> None:
        self.planned = self._kept()
        attempts = filter(None, (self.planned, self._failed))
        self.current = next((planned for planned in attempts if planned.answers(self._document.case)), None)
        self.changed.emit()

    def _take(self, planned: Planned | None) -> None:
        case = self._document.case
        if planned and planned.text and case.timetable is not None:
            self._remembered.append(planned)
            self._document.edit("Plan", replace(case, plan=planned.text))
        elif planned:
            self._failed = planned
        self._choose()
        if planned:
            self.ran.emit(planned)

    def _take_restored(self, answer: tuple[Planned | None, str]) -> None:
        planned, self.note = answer
        if planned is not None:
            if (earlier := self._kept()) is not None:
                self._remembered.remove(earlier)
            self._remembered.append(planned)
        self._choose()


def plan_job(case: Case, limits: Limits, report: Report, should_stop: ShouldStop) -> Planned:
    """A job for a worker."""
    assert case.timetable is not None
    plan = plan_schedule(
        case,
        case.timetable,
        gap=limits.gap,
        time_limit=limits.time_limit,
        on_progress=report,
        should_stop=should_stop,
    )
    return Planned(case, plan, None if plan.ledger is None else plan_chart(plan))


def _watched(case: Case, limits: Limits, report: Report, should_stop: ShouldStop) -> Planned:
    history: list[PlanProgress] = []

    def note(progress: PlanProgress) -> None:
        figures = [(step.cost, step.lower_bound) for step in (*history[-2:], progress)]
        if len(figures) == 3 and len(set(figures)) == 1:
            history.pop()
        history.append(progress)
        report(tuple(history))

    planned = plan_job(case, limits, note, should_stop)
    return replace(planned, text=plan_text(planned.plan))


def _restored(case: Case, report: Report, should_stop: ShouldStop) -> tuple[Planned | None, str]:
    plan, note, is_current = restore_plan(case)
    return Planned(case, plan, plan_chart(plan), case.plan, is_current) if plan else None, note


def question_of(case: Case) -> Case:
    """Without what no plan depends on."""
    timetable = case.timetable and replace(case.timetable, origin="")
    return replace(case, name="", whole_plant=True, plan="", timetable=timetable)
