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
_NO_WAY = 1e30
_CHUNK_POINTS = 2_000_000
_KEPT_BYTES = 400_000_000
"""Past this, a chunk keeps only its start and is worked out again on the way forward."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Stages:
    """`store` and `switching` are as in a `Chain`; the level before the first period is 0."""

    periods: Periods
    store: Floats
    final_levels: tuple[float, float]
    switching: Floats
    initially_on: list[bool]
    least_off: list[int]

    def part(self, first: int, end: int) -> "Stages":
        """Some of the periods, for a `cost_to_go`."""
        starts, columns, rows, places, values, switches = self.periods
        column, row, entry = map(slice, starts[first], starts[end])
        own = starts[first : end + 1] - starts[first]
        periods = Periods(own, columns[column], rows[row], places[entry], values[entry], switches)
        return replace(
            self, periods=periods, store=self.store[first:end], switching=self.switching[first:end]
        )

    def with_fixed(self, column: int, value: float) -> "Stages":
        """With this column of every period at a value."""
        return self._changed(column, slice(0, 2), value)

    def without_cost(self, column: int) -> "Stages":
        return self._changed(column, slice(2, 3), 0.0)

    def _changed(self, column: int, fields: slice, value: float) -> "Stages":
        columns = self.periods.columns.copy()
        columns[self.periods.starts[:-1, 0] + column, fields] = value
        return replace(self, periods=self.periods._replace(columns=columns))

    def first_state(self, ages: list[tuple[int, int]]) -> int:
        """Every unit has been on or off for as long as is counted."""
        state = 0
        for (off, on), is_on in zip(ages[::-1], self.initially_on[::-1], strict=True):
            state = state * (off + on) + (off + on if is_on else off) - 1
        return state


@dataclass(frozen=True, eq=False)
class CostToGo:
    """For each state a polyline in the level. All have the same ends, or no points if there is no way on."""

    lines: list[Floats]

    def at_start(self, stages: Stages, ages: list[tuple[int, int]]) -> float | None:
        line = self.lines[stages.first_state(ages)]
        return float(line[:, 1].min()) if line.size else None

    def samples(self) -> Floats:
        """Its values at some levels in each state, for comparing it with another."""
        shares, values = np.linspace(0.1, 0.9, 5), np.full((len(self.lines), 5), _NO_WAY)
        for row, line in zip(values, self.lines, strict=True):
            if line.size:
                row[:] = np.interp(line[0, 0] + shares * (line[-1, 0] - line[0, 0]), *line.T)
        return values

    @staticmethod
    def least(choices: list[tuple["CostToGo", float]], points: int) -> "CostToGo":
        """Nowhere above any of them plus its surcharge."""
        lines = []
        for state in range(len(choices[0][0].lines)):
            ways = [each.lines[state] + (0.0, extra) for each, extra in choices if each.lines[state].size]
            lines.append(_lower_envelope(ways, points) if ways else np.zeros((0, 2)))
        return CostToGo(lines)


def _lower_envelope(lines: list[Floats], points: int) -> Floats:
    """Between two corners the least of some lines is concave, so the chord lies below it."""
    x = np.unique(np.concatenate([line[:, 0] for line in lines]))
    y = np.min([np.interp(x, *line.T) for line in lines], axis=0)
    kept = np.unique(np.linspace(0, x.size - 1, min(x.size, points)).round().astype(np.int64))
    excess = np.maximum.reduceat(np.interp(x, x[kept], y[kept]) - y, kept)
    return np.column_stack([x[kept], y[kept] - np.maximum(excess, np.append(0.0, excess[:-1]))])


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
        self.points_a_period = 0.0
        """Of all states together: a measure of the work that `bound` took."""
        self._first_state = stages.first_state(ages)
        low, high = stages.final_levels
        self._values[0, :, :2] = (low - slack, 0.0), (high + slack, 0.0)

    def cost_to_go(self, after: CostToGo | None) -> CostToGo | None:
        """Before the periods, given that after them or else the final levels. It keeps no trajectory."""
        for state, line in enumerate(after.lines if after else []):
            self._values[0, state, : len(line)], self._counts[0, state] = line, len(line)
        for chain in map(self._chain, self._chunks[::-1]):
            if chain is None or self._is_over():
                return None
            self._step_back(chain)
        return CostToGo([line[:n].copy() for line, n in zip(self._values[0], self._counts[0], strict=True)])

    def bound(self) -> float | None:
        """Works back from the end. None if it was cut short, or found no way, or the arithmetic failed."""
        room = _KEPT_BYTES
        for chain in self._chains(self._chunks[::-1]):
            if chain is None or self._is_over():
                return None
            lines = self._step_back(chain)
            self.points_a_period += len(lines.points) / len(self._stages.store)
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
    fixed = replace(
        stages,
        periods=_with_units_on(stages.periods, on),
        switching=np.zeros((len(on), 0, 4)),
        initially_on=[],
        least_off=[],
    )
    search = DynamicSearch(fixed, [], _EXACT, points, is_over, slack=0.0)
    if search.bound() is None or (trajectory := search.trajectory()) is None:
        return None
    x = dispatch_along(fixed, trajectory)
    return None if x is None else (x, trajectory.levels)


def dispatch_along(stages: Stages, trajectory: Trajectory) -> Floats | None:
    """The cheapest values of the periods' columns with its units on and its levels."""
    periods, levels = _with_units_on(stages.periods, trajectory.on), trajectory.levels
    gains = levels - stages.store[:, 0] * np.append(0.0, levels[:-1]) - stages.store[:, 1]
    x = np.zeros(len(periods.columns))
    return x if operating_points(periods, gains, _tableau(periods.starts), x) else None


def _with_units_on(periods: Periods, on: Floats) -> Periods:
    columns = periods.columns.copy()
    columns[periods.starts[:-1, :1] + periods.switches, :2] = on[:, :, None]
    return periods._replace(columns=columns, switches=periods.switches[:0])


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
