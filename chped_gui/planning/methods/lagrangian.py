"""A lower bound from blocks of periods that are solved apart, with the linking constraints priced."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from chped_gui.formulation.highs import SolverLimits, solve_program
from chped_gui.formulation.program import Program
from chped_gui.model.arrays import Floats
from chped_gui.model.cores import cores
from chped_gui.planning.methods.relaxation import Relaxation

Span = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Multipliers:
    """One for each row of the linear model. Only those of rows that cross a block's border count."""

    rows: Floats

    def block(self, relaxation: Relaxation, first: int, end: int) -> tuple[Program, float]:
        """The program of some periods, and a constant. Over any split, these minima sum to a lower bound."""
        part, constant = relaxation.model.block(first, end).priced(self.rows)
        return relaxation.completed(part, first), constant

    def charges(self, relaxation: Relaxation, first: int, end: int, table: Floats) -> float:
        """What they add to the cost of these periods of a plan's table, the constant included."""
        block = relaxation.model.block(first, end)
        part, constant = block.priced(self.rows)
        return constant + float((part.cost - block.program.cost) @ table[first:end].ravel())


@dataclass(frozen=True, eq=False)
class _Solved:
    bound: float
    tables: list[Floats]
    """Ever better solutions."""
    uncovered: float
    """What the estimates hid at the last of them; solving again could gain up to this."""


_UNSOLVED = _Solved(-math.inf, [], 0.0)


class Blocks:
    """Blocks solved at one set of multipliers. `split` is the run of them that gives the best bound."""

    def __init__(self, relaxation: Relaxation, multipliers: Multipliers) -> None:
        self.multipliers = multipliers
        self._relaxation = relaxation
        self._count = len(relaxation.model)
        self._solved = {(t, t + 1): _UNSOLVED for t in range(self._count)}
        self._misfit = np.zeros(self._count)
        self.split: list[Span] = list(self._solved)

    @property
    def bound(self) -> float:
        return sum(self._solved[span].bound for span in self.split)

    @property
    def table(self) -> Floats | None:
        """The blocks' solutions end to end. They may break the rows between blocks."""
        tables = [table for span in self.split for table in self._solved[span].tables[-1:]]
        return np.concatenate(tables) if len(tables) == len(self.split) else None

    def dispatches(self) -> Iterator[tuple[int, Floats]]:
        """Every period's row in every solution that was met."""
        for (first, _), block in self._solved.items():
            for table in block.tables:
                yield from enumerate(table, first)

    def solve(self, spans: list[Span], limits: SolverLimits, tolerance: float, relaxed: bool = False) -> None:
        """`limits.gap` and `tolerance` are for each hour."""
        relaxation, model = self._relaxation, self._relaxation.model

        def solve_one(span: Span) -> _Solved:
            first, end = span
            known = self._solved.get(span, _UNSOLVED)
            program, constant = self.multipliers.block(relaxation, first, end)
            program = program.continuous() if relaxed else program
            gap = limits.gap * model.hours[first:end].sum()
            met: list[Floats] = []
            solution = solve_program(program, replace(limits, gap=gap), on_solution=met.append)
            bound = max(solution.bound + constant, known.bound)
            if solution.x is None:
                return _Solved(bound, known.tables, 0.0)
            tables = [model.table(x, end - first).copy() for x in (*met[:-1], solution.x)]
            uncovered = relaxation.refine(tables[-1], first, tolerance, may_break=not relaxed)
            return _Solved(bound, known.tables + tables, uncovered)

        # The spans do not overlap, so each thread refines periods of its own.
        with ThreadPoolExecutor(cores()) as pool:
            self._solved.update(zip(spans, list(pool.map(solve_one, spans)), strict=True))
        self._choose_split()

    def _choose_split(self) -> None:
        self.split = _cheapest_split(
            {span: -block.bound for span, block in self._solved.items()}, self._count
        )
        borders = [first for first, _ in self.split]
        self._misfit[borders] = self._misfits()[borders]

    def loose(self, hourly: float) -> list[Span]:
        """The blocks whose estimates hid more than `hourly` an hour."""
        hours = self._relaxation.model.hours
        return [
            span for span in self.split if self._solved[span].uncovered > hourly * hours[slice(*span)].sum()
        ]

    def promising(self, longest: int, plan: Floats) -> list[Span]:
        """The unsolved blocks of a split whose borders cost little, those furthest below `plan` first."""
        spans = [
            (first, end) for end in range(1, self._count + 1) for first in range(max(0, end - longest), end)
        ]
        # Other things being equal, short blocks are far quicker.
        costs = {(first, end): self._misfit[first] + 0.02 * (end - first) ** 2 for first, end in spans}
        fresh = [span for span in _cheapest_split(costs, self._count) if span not in self._solved]
        gaps = self.gaps(plan)
        return sorted(fresh, key=lambda span: -gaps[slice(*span)].mean())

    def gaps(self, plan: Floats) -> Floats:
        """How much of the gap between a plan's table and the bound lies in each period."""
        costs, gaps = self._relaxation.model.true_costs(plan, 0), np.zeros(self._count)
        for first, end in self.split:
            charges = self.multipliers.charges(self._relaxation, first, end, plan)
            gaps[first:end] = (costs[first:end].sum() + charges - self._solved[first, end].bound) / (
                end - first
            )
        return gaps

    def _misfits(self) -> Floats:
        """For the border before each period, by how much the solutions break the rows across it."""
        model, table = self._relaxation.model, self.table
        if table is None:
            return np.ones(self._count)
        program = model.program
        activity = program.activity(table.ravel())
        broken = np.maximum(0.0, np.maximum(program.row_lower - activity, activity - program.row_upper))
        # A storage's level is free at a border and so always far out, but at a fair price it gains little.
        weight = np.where(program.row_lower == program.row_upper, 0.01, 1.0)
        return np.bincount(model.row_periods[1], broken * weight, self._count).astype(np.float64)


def _cheapest_split(costs: dict[Span, float], count: int) -> list[Span]:
    best = {0: (0.0, 0)}
    for first, end in sorted(costs):
        if first in best and (end not in best or best[first][0] + costs[first, end] < best[end][0]):
            best[end] = best[first][0] + costs[first, end], first
    split = [(best[count][1], count)]
    while split[-1][0]:
        split.append((best[split[-1][0]][1], split[-1][0]))
    return split[::-1]
