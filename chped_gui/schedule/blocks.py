"""A lower bound from blocks of periods that are solved apart, with the ties between them priced.

Valve points leave a gap in nearly every period. One search tree must close all of them at once, and grows as their
product; blocks close them one after another.
"""

import math
import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from chped_gui.schedule.choices import Strictness
from chped_gui.schedule.horizon import Floats
from chped_gui.schedule.program import Effort, solve_program
from chped_gui.schedule.relaxation import Relaxation

Span = tuple[int, int]


@dataclass(frozen=True, eq=False)
class _Block:
    bound: float
    table: Floats | None
    uncovered: float
    """What the estimates hid at this solution; solving again could gain up to this."""


class Blocks:
    """Starts from single periods and joins the neighbours whose solutions fit together worst."""

    def __init__(self, relaxation: Relaxation, duals: Floats) -> None:
        self._relaxation = relaxation
        self._duals = duals
        self._count = len(relaxation.skeleton.horizon)
        self._solved: dict[Span, _Block] = {}
        self.split: list[Span] = [(t, t + 1) for t in range(self._count)]

    @property
    def bound(self) -> float:
        return math.fsum(self._solved[span].bound for span in self.split)

    @property
    def table(self) -> Floats | None:
        """The blocks' solutions end to end. They may break the ties between blocks."""
        tables = [table for span in self.split if (table := self._solved[span].table) is not None]
        return np.concatenate(tables) if len(tables) == len(self.split) else None

    def solve(self, spans: list[Span], effort: Effort, tolerance: float) -> None:
        """`effort.gap` and `tolerance` are for each hour."""
        relaxation, skeleton = self._relaxation, self._relaxation.skeleton

        def solve_one(span: Span) -> _Block:
            first, end = span
            part, constant = skeleton.apart(first, end, self._duals)
            program = relaxation.completed(part, first, [Strictness.ALL] * (end - first))
            gap = effort.gap * skeleton.horizon.hours[first:end].sum()
            solution = solve_program(program, replace(effort, gap=gap))
            bound = max(
                solution.bound + constant, self._solved[span].bound if span in self._solved else -math.inf
            )
            if solution.x is None:
                return _Block(bound, None, 0.0)
            table = skeleton.table(solution.x, end - first)
            return _Block(bound, table, relaxation.refine(table, first, tolerance))

        # The spans do not overlap, so each thread refines periods of its own.
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            self._solved.update(zip(spans, list(pool.map(solve_one, spans)), strict=True))
        self._choose_split()

    def _choose_split(self) -> None:
        best: dict[int, tuple[float, list[Span]]] = {0: (0.0, [])}
        for first, end in sorted(self._solved):
            if first in best:
                bound = best[first][0] + self._solved[first, end].bound
                if end not in best or bound > best[end][0]:
                    best[end] = bound, [*best[first][1], (first, end)]
        self.split = best[self._count][1]

    def loose(self, hourly: float) -> list[Span]:
        """The blocks whose estimates hid more than `hourly` an hour."""
        hours = self._relaxation.skeleton.horizon.hours
        return [
            span for span in self.split if self._solved[span].uncovered > hourly * hours[slice(*span)].sum()
        ]

    def joins(self, longest: int) -> list[Span]:
        """Untried joins of two neighbours, none overlapping, those that promise most first."""
        misfit = self._misfits()
        found: list[Span] = []
        pairs = sorted(pairwise(self.split), key=lambda pair: -misfit[pair[1][0]])
        for (first, border), (_, end) in pairs:
            is_new = end - first <= longest and (first, end) not in self._solved
            if is_new and misfit[border] > 1e-3 and all(end <= a or first >= b for a, b in found):
                found.append((first, end))
        return found

    def _misfits(self) -> Floats:
        """For the border before each period, by how much the solutions break the rows across it."""
        skeleton, table = self._relaxation.skeleton, self.table
        if table is None:
            return np.ones(self._count)
        program = skeleton.program
        size = program.row_lower.size
        activity = np.bincount(program.rows, program.values * table.ravel()[program.columns], size)
        broken = np.maximum(0.0, np.maximum(program.row_lower - activity, activity - program.row_upper))
        # A storage's level is free at a border and so is always far out, but at a fair price this gains little.
        weight = np.where(program.row_lower == program.row_upper, 0.01, 1.0)
        return np.bincount(skeleton.row_periods()[1], broken * weight, self._count).astype(np.float64)
