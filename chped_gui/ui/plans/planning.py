"""Planning in the background, after every edit. A plan that comes from a file is checked again."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

from PySide6.QtCore import QObject, Signal

from chped_gui.model.timetable import Timetable
from chped_gui.operations.keeping import plan_text, restore_plan
from chped_gui.planning.plan import Plan, PlanProgress
from chped_gui.planning.solve import plan_schedule
from chped_gui.plant.case import Case
from chped_gui.solvers.interface import ShouldStop
from chped_gui.ui.charts.data import ChartData, plan_chart
from chped_gui.ui.document import Document
from chped_gui.ui.preferences import PlanLimits, plan_limits
from chped_gui.ui.worker import Report, Worker

_MOST_REMEMBERED = 8
_SETTLING_S = 0.02
"""Edits that follow each other as closely as this share a run."""
QUICK_S = 5.0
"""A plan that took longer is worth saving, and is not made a second time unasked."""


@dataclass(frozen=True, eq=False)
class Planned:
    """A plan with the case that it was made for, ready to be drawn."""

    case: Case
    plan: Plan
    chart: ChartData | None
    """None if no plan was found."""
    text: str = ""
    """As the document keeps it."""
    is_exact: bool = True
    """False for a saved plan that still holds, but was made for other inputs than `case`."""
    history: Sequence[PlanProgress] = ()

    @property
    def timetable(self) -> Timetable:
        return self.plan.problem.timetable

    def answers(self, question: Case) -> bool:
        """Whether it is the plan for this `question_of` a case."""
        return self.is_exact and self._question == question

    @cached_property
    def _question(self) -> Case:
        return question_of(self.case)


class Planning(QObject):
    """Keeps a plan for the document's case. Recent plans are remembered, so Undo finds them at once."""

    changed = Signal()

    def __init__(self, document: Document, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._document = document
        self.planned: Planned | None = None
        """The latest plan, which may be out of date."""
        self.current: Planned | None = None
        """The answer to the case as it is: the plan, or a run that found none."""
        self.note = ""
        """What is the matter with the saved plan."""
        self.problem = ""
        """Why the case as it is cannot be planned, such as a curve whose series is missing."""
        self._remembered: deque[Planned] = deque(maxlen=_MOST_REMEMBERED)
        self._asked: Case | None = None
        self.worker, self.restorer = Worker(self), Worker(self)
        self.worker.finished.connect(self._take)
        self.worker.cancelled.connect(self._take)
        self.worker.failed.connect(self._fail)
        self.restorer.finished.connect(self._take_restored)
        document.replaced.connect(self._start_afresh)
        document.changed.connect(self._follow)

    @property
    def is_due(self) -> bool:
        """Whether no run has been begun for the case as it is."""
        return self.current is None and self._asked is None and not self.restorer.is_running

    def run(self) -> None:
        """Plan the case. Each report holds all progress so far, as the worker passes on only the latest."""
        case = self._document.case
        self._asked, self.problem = question_of(case), ""
        self.worker.start(partial(_watched, case, plan_limits()), _SETTLING_S)

    def known(self, case: Case) -> Planned | None:
        question = question_of(case)
        return next((planned for planned in reversed(self._remembered) if planned.answers(question)), None)

    def shutdown(self) -> None:
        self.worker.shutdown()
        self.restorer.shutdown()

    def _start_afresh(self) -> None:
        self._remembered.clear()
        self.planned, self.current, self._asked = None, None, None
        self.note = self.problem = ""
        if self._document.case.plan:
            self.restorer.start(partial(_restored, self._document.case))
        else:
            self.restorer.discard()
        self.worker.discard()

    def _follow(self) -> None:
        case = self._document.case
        self.current = self.known(case)
        if self.current and self.current.chart:
            self.planned = self.current
            if self.current.text != case.plan:
                self._document.keep_plan(self.current.text)
        if self._asked is not None and self._asked != question_of(case):
            self._asked, self.problem = None, ""
            self.worker.discard()
        self.changed.emit()

    def _take(self, planned: Planned | None) -> None:
        # A run that is stopped early does not replace a plan that stands.
        if planned and not (planned.plan.ended == "stopped" and _is_dearer(planned, self.current)):
            self.note = ""
            self._remembered.append(planned)
            if planned.text:
                self._document.keep_plan(planned.text, is_work=planned.plan.seconds > QUICK_S)
        self._follow()

    def _fail(self, problem: str) -> None:
        self.problem = problem
        self.changed.emit()

    def _take_restored(self, answer: tuple[Planned | None, str]) -> None:
        planned, self.note = answer
        if planned is not None:
            self._remembered.appendleft(planned)
            self.planned = self.planned or planned
        self._follow()


def _is_dearer(new: Planned, old: Planned | None) -> bool:
    if old is None or old.plan.cost is None:
        return False
    return new.plan.cost is None or new.plan.cost > old.plan.cost


def plan_job(case: Case, limits: PlanLimits, report: Report, should_stop: ShouldStop) -> Planned:
    """A job for a worker."""
    assert case.timetable is not None
    plan = plan_schedule(
        case,
        case.timetable,
        gap=limits.gap,
        time_limit=limits.time_limit,
        on_progress=report,
        should_stop=should_stop,
        with_prices=True,
    )
    return Planned(case, plan, None if plan.ledger is None else plan_chart(plan))


def _watched(case: Case, limits: PlanLimits, report: Report, should_stop: ShouldStop) -> Planned:
    history: list[PlanProgress] = []

    def note(progress: PlanProgress) -> None:
        figures = [(step.cost, step.lower_bound) for step in (*history[-2:], progress)]
        if len(figures) == 3 and len(set(figures)) == 1:
            history.pop()
        history.append(progress)
        report(tuple(history))

    planned = plan_job(case, limits, note, should_stop)
    return replace(planned, text=plan_text(planned.plan), history=tuple(history))


def _restored(case: Case, report: Report, should_stop: ShouldStop) -> tuple[Planned | None, str]:
    plan, note, is_current = restore_plan(case)
    return Planned(case, plan, plan_chart(plan), case.plan, is_current) if plan else None, note


def question_of(case: Case) -> Case:
    """The case without what no plan depends on."""
    timetable = case.timetable and replace(case.timetable, origin="")
    return replace(
        case,
        name="",
        notes="",
        whole_plant=True,
        plan="",
        timetable=timetable,
        alternatives=(),
        discount_rate=0.0,
    )
