"""Programs solved by HiGHS."""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from chped_gui.formulation.program import Program
from chped_gui.model.arrays import Floats, Ints
from chped_gui.model.cores import cores

_LEAN = {
    # On a small program these cost more than the whole search that they are meant to shorten.
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
    "mip_detect_symmetry": False,
}
_PLAIN_SIMPLEX = {"presolve": "off", "simplex_dual_edge_weight_strategy": 1}  # Devex weights.
_STATUS = highspy.HighsModelStatus


@dataclass(frozen=True, eq=False)
class Solution:
    """`bound` is infinite for a program that is proved infeasible. Only a linear program has `duals`."""

    bound: float
    x: Floats | None = None
    duals: Floats | None = None
    is_out_of_nodes: bool = False


@dataclass(frozen=True, kw_only=True)
class SolverLimits:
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
    limits: SolverLimits,
    *,
    on_solution: Callable[[Floats], None] | None = None,
    is_enough: Callable[[float], bool] | None = None,
) -> Solution:
    """`is_enough` hears the bound as it rises, and may end the search."""
    if time.monotonic() >= limits.deadline:
        return Solution(-math.inf)
    highs = _loaded(program, limits)
    is_mixed = bool(program.integer.any())
    if is_mixed:
        _set(highs, objective_bound=limits.cutoff)
        if on_solution:
            highs.cbMipImprovingSolution.subscribe(lambda e: on_solution(np.array(e.data_out.mip_solution)))
        if is_enough:
            highs.cbMipInterrupt.subscribe(
                lambda e: e.interrupt(is_enough(min(e.data_out.mip_dual_bound, limits.cutoff)))
            )
    _run(highs, limits.deadline, is_mixed)
    cutoff = limits.cutoff if is_mixed else math.inf
    doubtful = [_STATUS.kSolveError, _STATUS.kUnknown, _STATUS.kUnboundedOrInfeasible, _STATUS.kNotset]
    if highs.getModelStatus() in doubtful + ([_STATUS.kInfeasible] if math.isinf(cutoff) else []):
        # Presolve can misjudge a program that is only just feasible, so its word alone is no proof.
        highs.clearSolver()
        _set(highs, presolve="off")
        _run(highs, limits.deadline, is_mixed)
    status, info = highs.getModelStatus(), highs.getInfo()
    if status == _STATUS.kInfeasible:
        return Solution(cutoff)
    if not is_mixed:
        return _linear_solution(highs)
    if status not in (_STATUS.kOptimal, _STATUS.kTimeLimit, _STATUS.kSolutionLimit, _STATUS.kInterrupt):
        return Solution(-math.inf)
    found = highs.getSolution()
    x = np.array(found.col_value) if found.value_valid else None
    return Solution(min(info.mip_dual_bound, cutoff), x, is_out_of_nodes=status == _STATUS.kSolutionLimit)


def solve_from_parts(program: Program, parts: Ints, guess: Floats, limits: SolverLimits) -> Solution:
    """A large linear program whose columns fall into numbered parts, with few rows between them.

    The parts are solved apart, on all cores, with those rows priced by a `guess` at the duals. Their bases
    together are dual feasible for the whole, so the dual simplex method has only those rows left to mend.
    """
    is_between = program.row_parts(parts) > parts.max()
    guess = guess * (is_between & np.isfinite(np.where(guess > 0, program.row_lower, program.row_upper)))
    shifted, size = program.shifted(guess), program.cost.size
    found = _from_bases(shifted, np.pad(parts, (0, shifted.cost.size - size)), limits)
    if found.x is None or found.duals is None:
        return solve_program(program, limits)
    return Solution(float(program.cost @ found.x[:size]), found.x[:size], found.duals + guess)


def _from_bases(program: Program, parts: Ints, limits: SolverLimits) -> Solution:
    columns = np.empty(program.cost.size, object)
    rows = np.full(program.row_lower.size, highspy.HighsBasisStatus.kBasic, object)

    def is_solved(part: tuple[Program, Ints, Ints]) -> bool:
        if time.monotonic() >= limits.deadline:
            return False
        highs = _loaded(part[0], limits)
        _set(highs, **_PLAIN_SIMPLEX)
        _run(highs, limits.deadline, is_mixed=False)
        if is_optimal := bool(highs.getModelStatus() == _STATUS.kOptimal):
            basis = highs.getBasis()
            columns[part[1]], rows[part[2]] = basis.col_status, basis.row_status
        return is_optimal

    with ThreadPoolExecutor(cores()) as pool:
        if not all(pool.map(is_solved, program.split(parts))):
            return Solution(-math.inf)
    highs, basis = _loaded(program, limits), highspy.HighsBasis()
    basis.col_status, basis.row_status = columns.tolist(), rows.tolist()
    basis.valid, basis.alien = True, False
    highs.setBasis(basis)
    _set(highs, **_PLAIN_SIMPLEX)
    _run(highs, limits.deadline, is_mixed=False)
    return _linear_solution(highs)


class SimilarPrograms:
    """Linear programs in turn, each begun from the basis of the one before if it has the same shape."""

    def __init__(self, limits: SolverLimits) -> None:
        self._limits, self._shape, self._basis = limits, (-1, -1), None

    def solve(self, program: Program) -> Solution:
        if time.monotonic() >= self._limits.deadline:
            return Solution(-math.inf)
        highs, shape = _loaded(program, self._limits), (program.cost.size, program.row_lower.size)
        if shape == self._shape:
            highs.setBasis(self._basis)
            _set(highs, **_PLAIN_SIMPLEX)
        _run(highs, self._limits.deadline, is_mixed=False)
        if (found := _linear_solution(highs)).x is None:
            return solve_program(program, self._limits)
        self._shape, self._basis = shape, highs.getBasis()
        return found


class LinearSolver:
    """A linear program that is changed, and solved again from its last basis."""

    def __init__(self, program: Program, tolerance: float = 1e-6, *, plain: bool = False) -> None:
        """`plain` does without presolve and steepest edges, which a window of periods does not repay."""
        self._highs = _loaded(program, SolverLimits(deadline=math.inf, tolerance=tolerance))
        if plain:
            _set(self._highs, **_PLAIN_SIMPLEX)

    def add_column(self, cost: float, rows: Ints, values: Floats) -> None:
        kept = np.abs(values) > 1e-7
        self._highs.addCol(cost, 0.0, math.inf, int(kept.sum()), rows[kept].astype(np.int32), values[kept])

    def set_costs(self, columns: Ints, costs: Floats) -> None:
        self._highs.changeColsCost(columns.size, columns.astype(np.int32), costs)

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._highs.changeColsBounds(columns.size, columns.astype(np.int32), lower, upper)

    def set_row_bounds(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        self._highs.changeRowsBounds(rows.size, rows.astype(np.int32), lower, upper)

    def solve(self, deadline: float, *, is_sure_to_exist: bool = True) -> Solution:
        highs = self._highs
        _set(highs, simplex_iteration_limit=1000 + 3 * highs.getNumRow())
        _run(highs, deadline, is_mixed=False)
        if is_sure_to_exist and highs.getModelStatus() not in (_STATUS.kOptimal, _STATUS.kTimeLimit):
            # The simplex method now and then stalls on a very degenerate program.
            highs.clearSolver()
            _set(highs, solver="ipm")
            _run(highs, deadline, is_mixed=False)
            _set(highs, solver="simplex")
        return _linear_solution(highs)


def _run(highs: Any, deadline: float, is_mixed: bool) -> None:
    """A linear program's time limit counts all the runs of its object; a mixed one's only this run."""
    spent = 0.0 if is_mixed else highs.getRunTime()
    _set(highs, time_limit=spent + max(0.0, deadline - time.monotonic()))
    highs.run()


def _set(highs: Any, **options: Any) -> None:
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS {highs.version()} does not accept the option {name} = {value}")


def _linear_solution(highs: Any) -> Solution:
    if highs.getModelStatus() != _STATUS.kOptimal:
        return Solution(-math.inf)
    found = highs.getSolution()
    return Solution(
        highs.getInfo().objective_function_value, np.array(found.col_value), np.array(found.row_dual)
    )


def _loaded(program: Program, limits: SolverLimits) -> Any:
    highs = highspy.Highs()
    _set(
        highs,
        output_flag=False,
        threads=1,
        mip_rel_gap=0.0,
        mip_abs_gap=float(limits.gap),
        mip_feasibility_tolerance=limits.tolerance,
        primal_feasibility_tolerance=min(1e-7, limits.tolerance),
        mip_heuristic_run_feasibility_jump=False,
        small_matrix_value=1e-12,
        **({} if limits.nodes is None else {"mip_max_nodes": limits.nodes}),
        **(_LEAN if limits.lean else {}),
    )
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
