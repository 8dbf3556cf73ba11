"""Drives the kernels a chunk of periods at a time, so that time and memory stay in hand."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from chped_gui.model.arrays import Floats, Ints
from chped_gui.model.cores import cores
from chped_gui.solvers.dynamic.period_costs import Periods, Tableau, operating_points, period_costs
from chped_gui.solvers.dynamic.recursion import Chain, Lines, follow, step_back

_COST_POINTS = 16
_SLACK, _EXACT = 1e-7, 1e-9
_CHUNK_POINTS = 2_000_000
_KEPT_BYTES = 500_000_000
"""For 8,760 periods. Past it, a chunk keeps only its start and is worked out again on the way forward."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Stages:
    """`store` and `switching` are as in a `Chain`; the level before the first period is 0."""

    periods: Periods
    store: Floats
    final_levels: tuple[float, float]
    switching: Floats
    initially_on: list[bool]
    least_off: list[int]


@dataclass(frozen=True, eq=False)
class Trajectory:
    on: Floats
    levels: Floats


class DynamicSearch:
    """`ages` are the periods off and on that are counted for each unit. No cost to go is overstated."""

    def __init__(
        self,
        stages: Stages,
        ages: list[tuple[int, int]],
        tolerance: float,
        points: int,
        is_over: Callable[[], bool],
        slack: float = _SLACK,
    ) -> None:
        self._stages, self._tolerance, self._is_over, self._slack = stages, tolerance, is_over, slack
        counted = zip(ages, stages.least_off, strict=True)
        self._ages = np.array(
            [(off, off + on, min(off, least)) for (off, on), least in counted], np.int64
        ).reshape(-1, 3)
        states, count = math.prod(self._ages[:, 1].tolist()), len(stages.store)
        self._values, self._counts = np.empty((2, states, points, 2)), np.full((2, states), 2)
        self._work = np.empty((2, 4 * points + 8, 2))
        size = min(256, count, max(1, _CHUNK_POINTS // (states * points)))
        self._chunks = [slice(first, min(count, first + size)) for first in range(0, count, size)]
        self._points = np.empty((size * states * points, 2))
        self._kept: list[tuple[Chain, Lines] | Lines] = []
        strides = np.cumprod([1, *self._ages[:, 1]])[:-1]
        self._first_state = int(
            strides @ (np.where(stages.initially_on, self._ages[:, 1], self._ages[:, 0]) - 1)
        )

    def bound(self) -> float | None:
        """Works back from the end. None if it was cut short, or found no way, or the arithmetic failed."""
        low, high = self._stages.final_levels
        self._values[0, :, :2] = (low - self._slack, 0.0), (high + self._slack, 0.0)
        room = _KEPT_BYTES * min(max(1.0, len(self._stages.store) / 8760), 4.0)
        for chain in self._chains(self._chunks[::-1]):
            if chain is None or self._is_over():
                return None
            lines = self._step_back(chain)
            room -= lines.points.nbytes + lines.places.nbytes + chain.costs.nbytes
            last = lines.places[-1:].copy()
            self._kept.append(
                (chain, lines) if room > 0 else Lines(lines.points[: last[0, -1].sum()].copy(), last)
            )
        count = self._counts[0, self._first_state]
        return float(self._values[0, self._first_state, :count, 1].min()) if count else None

    def trajectory(self) -> Trajectory | None:
        """After `bound`."""
        patterns, levels = np.zeros(len(self._stages.store), np.int64), np.zeros(len(self._stages.store))
        state, level = self._first_state, 0.0
        for chunk in self._chunks:
            kept = self._kept.pop()
            if isinstance(kept, Lines):
                for k, (first, count) in enumerate(kept.places[0]):
                    self._values[0, k, :count], self._counts[0, k] = kept.points[first : first + count], count
                if (chain := self._chain(chunk)) is None or self._is_over():
                    return None
                kept = chain, self._step_back(chain)
            state = follow(kept[0], kept[1], state, level, patterns[chunk], levels[chunk])
            level = levels[chunk.stop - 1]
        return Trajectory(((patterns[:, None] >> np.arange(len(self._ages))) & 1).astype(np.float64), levels)

    def _step_back(self, chain: Chain) -> Lines:
        places: Ints = np.zeros((len(chain.store), self._counts.shape[1], 2), np.int64)
        step_back(chain, self._tolerance, self._values, self._counts, self._work, Lines(self._points, places))
        return Lines(self._points[: places[0, -1].sum()].copy(), places)

    def _chains(self, chunks: list[slice]) -> Iterator[Chain | None]:
        """Other cores keep a few chunks ahead of the recursion."""
        if (ahead := cores()) == 1 or len(chunks) == 1:
            yield from map(self._chain, chunks)
            return
        with ThreadPoolExecutor(ahead) as pool:
            waiting = [pool.submit(self._chain, chunk) for chunk in chunks[:ahead]]
            for k in range(len(chunks)):
                waiting += [pool.submit(self._chain, chunk) for chunk in chunks[k + ahead : k + ahead + 1]]
                yield waiting.pop(0).result()

    def _chain(self, chunk: slice) -> Chain | None:
        stages, shape = self._stages, (chunk.stop - chunk.start, 1 << len(self._ages))
        base, work = (_tableau(stages.periods.starts[chunk.start : chunk.stop + 1]) for _ in range(2))
        costs, counts = np.zeros((*shape, _COST_POINTS, 2)), np.zeros(shape, np.int64)
        if not period_costs(stages.periods, chunk.start, 0.1 * self._tolerance, base, work, costs, counts):
            return None
        costs = costs[:, :, : max(1, counts.max())].copy()
        return Chain(stages.store[chunk], stages.switching[chunk], self._ages, costs, counts, self._slack)


def _tableau(starts: Ints) -> Tableau:
    """Room for the largest of these periods."""
    width, height, _ = (starts[1:] - starts[:-1]).max(axis=0).tolist()
    return Tableau(
        np.zeros((height + 2, width)),
        np.zeros((width + height + 2, 3)),
        np.zeros(height + 2, np.int64),
        np.zeros(2 * width, np.int64),
        np.zeros((100 + 20 * (width + height), 2)),
    )


def best_dispatch(
    stages: Stages, on: Floats, points: int, is_over: Callable[[], bool]
) -> tuple[Floats, Floats] | None:
    """The cheapest values of the periods' columns, and the store's levels, with these units on.

    What is left is convex, so the recursion needs one state and no tolerance to speak of.
    """
    periods = stages.periods
    columns = periods.columns.copy()
    columns[periods.starts[:-1, :1] + periods.switches, :2] = on[:, :, None]
    periods = periods._replace(columns=columns, switches=periods.switches[:0])
    fixed = replace(
        stages, periods=periods, switching=np.zeros((len(on), 0, 4)), initially_on=[], least_off=[]
    )
    search = DynamicSearch(fixed, [], _EXACT, points, is_over, slack=0.0)
    if search.bound() is None or (trajectory := search.trajectory()) is None:
        return None
    levels, x = trajectory.levels, np.zeros(len(columns))
    gains = levels - stages.store[:, 0] * np.append(0.0, levels[:-1]) - stages.store[:, 1]
    return (x, levels) if operating_points(periods, gains, _tableau(periods.starts), x) else None


def compile_kernels() -> None:
    """Every problem has the same array types, so the smallest one compiles all that any needs."""
    nothing, starts = np.zeros(0, np.int64), np.array([[0, 0, 0], [1, 0, 0]], np.int64)
    periods = Periods(starts, np.zeros((1, 4)), np.zeros((0, 2)), nothing.reshape(0, 2), np.zeros(0), nothing)
    store, switching = np.array([[1.0, 0.0, 0.0, 0.0]]), np.zeros((1, 0, 4))
    stages = Stages(
        periods=periods,
        store=store,
        final_levels=(0.0, 0.0),
        switching=switching,
        initially_on=[],
        least_off=[],
    )
    best_dispatch(stages, np.zeros((1, 0)), 4, lambda: False)
