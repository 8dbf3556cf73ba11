"""A mixed-integer linear program as plain arrays, and its solution by HiGHS."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray

from chped_gui.schedule.horizon import Floats, Ints

_LEAN = {
    # On a small program these cost more than the whole search that they are meant to shorten.
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
    "mip_find_analytic_centre": False,
    "mip_detect_symmetry": False,
}


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise cost·x with x and A·x within their limits. A's entries are (`rows`, `columns`, `values`)."""

    cost: Floats
    lower: Floats
    upper: Floats
    integer: NDArray[np.bool_]
    row_lower: Floats
    row_upper: Floats
    rows: Ints
    columns: Ints
    values: Floats

    def continuous(self) -> "Program":
        return replace(self, integer=np.zeros_like(self.integer))


class Builder:
    """Collects a program's columns, rows and entries, many at a time."""

    def __init__(self, start: Program | None = None) -> None:
        self.column_count = start.cost.size if start else 0
        self.row_count = start.row_lower.size if start else 0
        self._parts: list[list[NDArray[Any]]] = [
            [getattr(start, field.name)] if start else [] for field in fields(Program)
        ]

    def add_columns(
        self, cost: Floats, lower: ArrayLike, upper: ArrayLike, integer: ArrayLike = False
    ) -> Ints:
        """Returns their numbers, in the shape of `cost`."""
        self._append(0, cost.shape, cost, lower, upper, integer)
        self.column_count += cost.size
        return np.arange(self.column_count - cost.size, self.column_count).reshape(cost.shape)

    def add_rows(self, lower: Floats, upper: ArrayLike) -> Ints:
        self._append(4, lower.shape, lower, upper)
        self.row_count += lower.size
        return np.arange(self.row_count - lower.size, self.row_count)

    def add_entries(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        """The arguments are broadcast together. No place may be given twice."""
        self._append(6, np.broadcast(rows, columns, values).shape, rows, columns, values)

    def _append(self, first: int, shape: tuple[int, ...], *arrays: ArrayLike) -> None:
        for part, array in zip(self._parts[first:], map(np.asarray, arrays), strict=False):
            part.append((array if array.shape == shape else np.full(shape, array)).ravel())

    def program(self) -> Program:
        kinds = (float, float, float, bool, float, float, np.int64, np.int64, float)
        joined = (
            np.concatenate(part or [np.empty(0)]).astype(kind)
            for part, kind in zip(self._parts, kinds, strict=True)
        )
        return Program(*joined)


@dataclass(frozen=True, eq=False)
class Solution:
    """`bound` is infinite for a program that is proved infeasible. Only a linear program has `duals`."""

    bound: float
    x: Floats | None = None
    duals: Floats | None = None


@dataclass(frozen=True, kw_only=True)
class Effort:
    """When to give up. `deadline` is on the clock of `time.monotonic`; `gap` is absolute."""

    deadline: float
    gap: float = 0.0
    cutoff: float = math.inf
    """Solutions that cost more are of no interest."""
    nodes: int | None = None
    lean: bool = False
    tolerance: float = 1e-6


def solve_program(
    program: Program,
    effort: Effort,
    *,
    on_solution: Callable[[Floats], None] | None = None,
    is_enough: Callable[[float], bool] | None = None,
) -> Solution:
    """`is_enough` hears the bound as it rises, and may end the search."""
    highs = _loaded(program, effort)
    is_mixed = bool(program.integer.any())
    if is_mixed:
        highs.setOptionValue("objective_bound", effort.cutoff)
        if on_solution:
            highs.cbMipImprovingSolution.subscribe(lambda e: on_solution(np.array(e.data_out.mip_solution)))
        if is_enough:
            highs.cbMipInterrupt.subscribe(
                lambda e: e.interrupt(is_enough(min(e.data_out.mip_dual_bound, effort.cutoff)))
            )
    highs.run()
    statuses = highspy.HighsModelStatus
    cutoff = effort.cutoff if is_mixed else math.inf
    doubtful = [statuses.kSolveError, statuses.kUnknown] + [statuses.kInfeasible] * math.isinf(cutoff)
    if highs.getModelStatus() in doubtful:
        # Presolve can misjudge a program that is only just feasible, so its word alone is no proof.
        highs.clearSolver()
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("time_limit", max(0.0, effort.deadline - time.monotonic()))
        highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status == statuses.kInfeasible:
        return Solution(cutoff)
    if not is_mixed:
        return _linear_solution(highs)
    found = highs.getSolution()
    if status not in (statuses.kOptimal, statuses.kTimeLimit, statuses.kSolutionLimit, statuses.kInterrupt):
        return Solution(-math.inf)
    return Solution(
        min(info.mip_dual_bound, cutoff), np.array(found.col_value) if found.value_valid else None
    )


class GrowingProgram:
    """A linear program that gains columns, and is solved again from its last basis."""

    def __init__(self, program: Program) -> None:
        self._highs = _loaded(program, Effort(deadline=math.inf))

    def add_column(self, cost: float, rows: Ints, values: Floats) -> None:
        kept = np.abs(values) > 1e-7
        self._highs.addCol(cost, 0.0, math.inf, int(kept.sum()), rows[kept].astype(np.int32), values[kept])

    def solve(self, first_costs: Floats, deadline: float) -> Solution:
        """`first_costs` replace those of the first columns."""
        highs = self._highs
        highs.changeColsCost(first_costs.size, np.arange(first_costs.size, dtype=np.int32), first_costs)
        highs.setOptionValue("time_limit", highs.getRunTime() + max(0.0, deadline - time.monotonic()))
        highs.setOptionValue("simplex_iteration_limit", 1000 + highs.getNumRow())
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            # These programs are very degenerate, and the simplex method now and then stalls on one.
            highs.clearSolver()
            highs.setOptionValue("solver", "ipm")
            highs.run()
            highs.setOptionValue("solver", "simplex")
        return _linear_solution(highs)


def _linear_solution(highs: Any) -> Solution:
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return Solution(-math.inf)
    found = highs.getSolution()
    return Solution(
        highs.getInfo().objective_function_value, np.array(found.col_value), np.array(found.row_dual)
    )


def _loaded(program: Program, effort: Effort) -> Any:
    highs = highspy.Highs()
    options = {
        "output_flag": False,
        "threads": 1,
        "time_limit": max(0.0, effort.deadline - time.monotonic()),
        "mip_rel_gap": 0.0,
        "mip_abs_gap": effort.gap,
        "mip_feasibility_tolerance": effort.tolerance,
        "primal_feasibility_tolerance": min(1e-7, effort.tolerance),
        "mip_heuristic_run_feasibility_jump": False,
        "small_matrix_value": 1e-12,
        **({} if effort.nodes is None else {"mip_max_nodes": effort.nodes}),
        **(_LEAN if effort.lean else {}),
    }
    for name, value in options.items():
        highs.setOptionValue(name, value)
    kept = np.flatnonzero(program.values)
    order = kept[np.argsort(program.columns[kept], kind="stable")]
    highs.passModel(
        program.cost.size,
        program.row_lower.size,
        order.size,
        highspy.MatrixFormat.kColwise,
        highspy.ObjSense.kMinimize,
        0.0,
        program.cost,
        program.lower,
        program.upper,
        program.row_lower,
        program.row_upper,
        np.searchsorted(program.columns[order], np.arange(program.cost.size)).astype(np.int32),
        program.rows[order].astype(np.int32),
        program.values[order],
        program.integer.astype(np.int32),
    )
    return highs
