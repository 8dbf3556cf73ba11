"""A run's clock, its Stop request and its progress reports."""

import math
import time
from collections.abc import Callable, Iterable
from typing import Literal

from chped_gui.solvers.interface import Progress, ShouldStop


class Control:
    """Time spent by the listener is not counted, so watching slowly cannot change an answer."""

    def __init__(
        self,
        time_limit_s: float = math.inf,
        should_stop: ShouldStop | None = None,
        on_progress: Callable[[Progress], object] | None = None,
    ) -> None:
        self.time_limit_s, self.should_stop, self._on_progress = time_limit_s, should_stop, on_progress
        self._start = time.perf_counter()
        self.ended: Literal["finished", "stopped", "time limit", "memory limit"] = "finished"

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._start

    def must_end(self) -> bool:
        if self.ended == "finished":
            if self.should_stop and self.should_stop():
                self.ended = "stopped"
            elif self.seconds >= self.time_limit_s:
                self.ended = "time limit"
        return self.ended != "finished"

    def drive(self, steps: Iterable[None]) -> None:
        """Take the steps, at least one, until they end or the run must."""
        for _ in steps:
            if self.must_end():
                break

    def report(self, snapshot: Callable[[], Progress]) -> None:
        if self._on_progress:
            before = time.perf_counter()
            self._on_progress(snapshot())
            self._start += time.perf_counter() - before
