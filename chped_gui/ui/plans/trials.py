"""Plans to hold the document's own against: without the orders, pinned, or with another value."""

from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from chped_gui.operations.comparing import compare
from chped_gui.operations.corrections import without_orders
from chped_gui.operations.period_inputs import have_same_periods
from chped_gui.operations.what_if import Change, changed
from chped_gui.planning.plan import DEFAULT_PLAN_GAP
from chped_gui.plant.case import Case
from chped_gui.solvers.interface import ShouldStop
from chped_gui.ui.plans.planning import Limits, Planned, Planning, plan_job
from chped_gui.ui.plans.wording import difference
from chped_gui.ui.worker import Report, Worker

QUICK_S = 5.0
"""A plan that took no longer than this is worth making again unasked."""


class Side(NamedTuple):
    label: str
    planned: Planned


class Question(NamedTuple):
    label: str
    name: str
    change: Change


class WhatIfs(QObject):
    changed = Signal()

    def __init__(self, planning: Planning, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._planning = planning
        self.limits = Limits(DEFAULT_PLAN_GAP, None)
        self.pinned: Side | None = None
        self.question: Question | None = None
        self._answer: Planned | None = None
        self._free: Planned | None = None
        self._base: Planned | None = None
        self.what_if_worker, self.free_worker = Worker(self), Worker(self)
        self.what_if_worker.finished.connect(self._take_answer)
        self.what_if_worker.cancelled.connect(self._take_answer)
        self.what_if_worker.failed.connect(self.forget_question)
        self.free_worker.finished.connect(self._take_free)
        self.free_worker.running_changed.connect(self.changed)
        planning.changed.connect(self._follow)

    @property
    def pair(self) -> tuple[Side, Side] | None:
        """What there is to compare: a question with its answer, or else the pinned plan with the present."""
        base = self._base
        if base and self.question:
            answer = self._answer
            return (Side("This plan", base), Side(self.question.label, answer)) if answer else None
        if base and self.pinned and base is not self.pinned.planned:
            return self.pinned, Side("This plan", base)
        return None

    @property
    def free(self) -> Planned | None:
        """The present plan's twin without outages and orders, if it has been made."""
        if self._base is None:
            return None
        case = without_orders(self._base.case)
        return self._free if self._free and self._free.answers(case) else self._planning.known(case)

    @property
    def caveat(self) -> str:
        """Why the pair's costs cannot be held against each other, if they cannot."""
        if (pair := self.pair) is None:
            return ""
        first, second = (side.planned for side in pair)
        if first.case.currency != second.case.currency:
            return "The two plans are in different currencies."
        return (
            ""
            if have_same_periods(first.timetable, second.timetable)
            else "The two plans are for different periods."
        )

    @property
    def against_pinned(self) -> str:
        pair = self.pair
        if pair is None or pair[0] is not self.pinned or self.caveat:
            return ""
        first, second = (side.planned.plan for side in pair)
        return f"This plan costs {difference(compare(first, second), second.currency, 'the pinned plan')}."

    def pin(self, planned: Planned | None) -> None:
        self.pinned = Side(f"Pinned at {datetime.now():%H:%M}", planned) if planned else None
        self.forget_question()

    def ask(self, question: Question) -> None:
        """It is answered as soon as there is a plan to hold it against."""
        self.question, self._answer = question, None
        if self._base is not None:
            self.what_if_worker.start(partial(_answered, self._base.case, question, self.limits))
        self.changed.emit()

    def forget_question(self) -> None:
        self.question = self._answer = None
        self.what_if_worker.discard()
        self.changed.emit()

    def forget(self) -> None:
        self._free = None
        self.pin(None)

    def plan_free(self) -> None:
        if self._base and self.free is None and (case := without_orders(self._base.case)) != self._base.case:
            self.free_worker.start(partial(plan_job, case, self.limits))

    def shutdown(self) -> None:
        self.what_if_worker.shutdown()
        self.free_worker.shutdown()

    def _follow(self) -> None:
        current = self._planning.current
        base = current if current and current.chart else None
        if base is self._base:
            return
        had_base, self._base = self._base is not None, base
        self.free_worker.discard()
        if base and base.plan.seconds <= QUICK_S and base.plan.ended == "finished":
            self.plan_free()
        if self.question and not had_base:
            self.ask(self.question)
        else:
            self.forget_question()

    def _take_answer(self, planned: Planned | None) -> None:
        self._answer, self.question = planned, self.question if planned else None
        self.changed.emit()

    def _take_free(self, planned: Planned) -> None:
        self._free = planned
        self.changed.emit()


def _answered(case: Case, question: Question, limits: Limits, report: Report, stop: ShouldStop) -> Planned:
    assert case.timetable is not None
    case, timetable = changed(case, case.timetable, question.name, question.change)
    return plan_job(replace(case, timetable=timetable), limits, report, stop)
