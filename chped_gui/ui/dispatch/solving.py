"""Solving the document's case, and keeping each answer with the case that it answers."""

import time
from dataclasses import dataclass, field, replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from chped_gui.operations.one_period import solve
from chped_gui.plant.case import Case
from chped_gui.solvers.dispatch import Dispatch
from chped_gui.solvers.explain import Hold, holds
from chped_gui.solvers.interface import DEFAULT_GAP, HdeSettings, Progress, Result, ShouldStop
from chped_gui.ui.document import Document
from chped_gui.ui.worker import Report, Worker

METHOD_NAMES = {"auto": "Auto", "exact": "Exact", "hde-mu": "HDE-MU", "de-mu": "DE-MU"}
_NAP_S = 0.01


@dataclass(frozen=True)
class SolveOptions:
    method: str = "auto"
    seed: int = 0
    time_limit: float | None = None
    gap: float = DEFAULT_GAP
    settings: HdeSettings = field(default_factory=HdeSettings)


@dataclass(frozen=True, eq=False)
class Answer:
    """A result with the case that it is for.

    `holds` has one entry for each set point, or none if there is no dispatch.
    """

    case: Case
    result: Result
    holds: tuple[Hold, ...]

    def dispatch_for(self, case: Case) -> Dispatch | None:
        """The dispatch, if its rows still line up with the units of `case`."""
        same = [(unit.name, unit.kind) for unit in case.units] == [(u.name, u.kind) for u in self.case.units]
        return self.result.dispatch if same else None


class Pace:
    """Stretches a search for watching. The window may change `seconds` while the solver's thread reads it."""

    def __init__(self) -> None:
        self.seconds = 0.0

    def wait(self, since: float, share: float, should_stop: ShouldStop) -> None:
        while (left := since + share * self.seconds - time.monotonic()) > 0 and not should_stop():
            time.sleep(min(left, _NAP_S))


class Solving(QObject):
    changed = Signal()
    """A run began or ended, or the answer went out of date."""
    progressed = Signal(object)
    failed = Signal(str)

    def __init__(self, document: Document, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.document = document
        self.options = SolveOptions()
        self.pace = Pace()
        self.answer: Answer | None = None
        self.previous: Answer | None = None
        """The last feasible answer before `answer`, to compare it with."""
        self.is_watched = False
        """Whether the run was asked for, rather than set off by an edit."""
        self._follows_edits = False
        self._gesture: object = None
        self._running_for: Case | None = None
        self.worker = Worker(self)
        self.worker.progressed.connect(self.progressed)
        self.worker.finished.connect(self._take)
        self.worker.cancelled.connect(self._take)
        self.worker.failed.connect(self._fail)
        document.replaced.connect(self._forget)
        document.changed.connect(self._case_changed)

    @property
    def is_running(self) -> bool:
        return self.worker.is_running

    @property
    def current(self) -> Answer | None:
        """The answer, unless the case has changed since."""
        return self.answer if self.answer and self.answer.case == self.document.plant else None

    def run(self) -> None:
        self._start(self.options, self.pace, watched=True)

    def run_exact(self) -> None:
        self._start(replace(self.options, method="exact"), Pace(), watched=False)

    def follow_edits(self, on: bool) -> None:
        self._follows_edits = on
        if on and self.current is None and not self.is_running and self.document.plant.units:
            self.run_exact()

    def _start(self, options: SolveOptions, pace: Pace, watched: bool) -> None:
        if not self.document.errors:
            self.is_watched = watched
            case = self._running_for = self.document.plant
            self.worker.start(partial(_solve, case, options, pace), 0.0 if watched else repaint_delay_s(case))
            self.changed.emit()

    def _case_changed(self) -> None:
        if self.is_running and self._running_for is self.document.plant:
            return  # Only the timetable or the plan has changed.
        if self._follows_edits and self.current is None and not self.document.errors:
            self.run_exact()
        else:
            self.worker.discard()
            self.changed.emit()

    def _forget(self) -> None:
        self.answer = self.previous = self._running_for = None

    def _take(self, answer: Answer | None) -> None:
        if answer is not None:
            # Throughout a drag, the answer to compare with is the one from before it.
            same_drag = self._gesture is not None and self._gesture is self.document.gesture
            if self.answer is not None and self.answer.result.evaluation is not None and not same_drag:
                self.previous = self.answer
            self.answer, self._gesture = answer, self.document.gesture
        self.changed.emit()

    def _fail(self, message: str) -> None:
        self.changed.emit()
        self.failed.emit(message)


def repaint_delay_s(case: Case) -> float:
    """A head start for the window after an edit: a job on a large plant keeps the interpreter busy."""
    return len(case.units) / 25_000


def _solve(case: Case, options: SolveOptions, pace: Pace, report: Report, should_stop: ShouldStop) -> Answer:
    since, done = time.monotonic(), 0.0

    def watch(progress: Progress) -> None:
        nonlocal since, done
        report(progress)
        if progress.phase == "search":
            pace.wait(since, progress.fraction - done, should_stop)
            done = progress.fraction
        since = time.monotonic()

    result = solve(
        case,
        options.method,
        seed=options.seed,
        time_limit=options.time_limit,
        gap=options.gap,
        settings=options.settings,
        on_progress=watch,
        should_stop=should_stop,
    )
    evaluation, is_optimal = result.evaluation, result.status == "optimal"
    return Answer(case, result, holds(case, evaluation, is_optimal=is_optimal) if evaluation else ())
