"""A bound and plans from the cheapest path of boxes around the units' outputs."""

import itertools
import math
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from chped_gui.formulation.linear_model import LinearModel
from chped_gui.formulation.structure import Nonlinear
from chped_gui.model.arrays import Floats
from chped_gui.model.cores import cores
from chped_gui.planning.methods.search import Search
from chped_gui.planning.methods.valve_points.lines import lines_of, ramps_of, steady_units
from chped_gui.planning.methods.valve_points.rest import Rest

if TYPE_CHECKING:
    from chped_gui.solvers.boxes.search import BoxSearch

_ERROR = 0.01
"""Of each unit's line, and of a flaw that is not worth a split, as a share of the allowance."""
_REST_ERROR = 0.05
_FLAW_STEEPNESS, _ZONE_STEEPNESS = 1.5, 1e4
"""The cost of a MW past a ramp or within a zone, in multiples of the costs' steepness."""
_ROUNDS_TO_A_PLAN = 5
_LENIENCIES = (0.03, 0.15)
"""In turn, the share by which a path may break the ramps before it is polished."""
_FIRST_REVIEW = 30
_LEAST_GAIN = 0.1
"""Twice the work must close this share of what the bound lacks."""
_MOST_OUTPUTS = 15_000_000
"""Boxes times sources, which take some 20 bytes each."""
_MOST_LINES = 5000
"""Periods times units, each of which may take 50 kB."""
_SPARE_WORK = 300_000
"""Where the boxes have given a far cheaper plan, so many are still gone through once the gap is closed."""
_FAR_CHEAPER = 0.5


def search_boxes(search: Search, duals: Floats) -> None:
    """For a bound on all plans, and then for a better plan with the best one's starts and stops."""
    assert search.best
    model = search.model
    _search(search, model, duals)
    held = _with_switches_of(search.best.table, model)
    if _split_units(search, held) != _split_units(search, model):
        _search(search, held, duals)


def _with_switches_of(plan: Floats, model: LinearModel) -> LinearModel:
    lower, upper = model.program.lower.copy(), model.program.upper.copy()
    switches = [commitment.on for commitment in model.commitments]
    model.table(lower)[:, switches] = model.table(upper)[:, switches] = np.round(plan[:, switches])
    return replace(model, program=replace(model.program, lower=lower, upper=upper))


def _split_units(search: Search, model: LinearModel) -> list[int]:
    """The curves of its steady units that are not convex."""
    curves = steady_units(model).values()
    return [k for k, of in enumerate(model.nonlinear) if of in curves and search.relaxation.is_split(k)]


def _search(search: Search, model: LinearModel, duals: Floats) -> None:
    """Until the gap is closed, or the bound has all but stopped rising."""
    if search.is_over or not _split_units(search, model):
        return
    if len(model) * len(units := steady_units(model)) <= _MOST_LINES:
        with ThreadPoolExecutor(cores()) as pool:
            if boxes := _first_boxes(search, model, units, duals, pool):
                _refine(search, boxes, [*units], is_true_bound=model is search.model)


def _first_boxes(
    search: Search, model: LinearModel, units: dict[int, Nonlinear], duals: Floats, pool: Executor
) -> "BoxSearch | None":
    assert search.best
    deadline = search.limits().deadline
    allowed = search.hourly_allowance * model.hours
    steepness = search.relaxation.steepness * float(model.hours.mean())
    rest = Rest(model, [*units], search.best.table, duals)
    costs = pool.map(lambda t: rest.cost(t, _REST_ERROR * float(allowed[t]), deadline), range(len(model)))
    # Importing numba takes longer than planning an easy day.
    from chped_gui.solvers.boxes.search import BoxSearch

    accuracy = _ERROR * float(allowed.mean()), _ZONE_STEEPNESS * steepness
    own, lines = [lines_of(model, *unit, *accuracy) for unit in units.items()], []
    for cost, *period in zip(costs, *own, strict=True):
        if cost is None:
            return None
        priced = [np.array([x, y + price * x]) for (x, y), price in zip(period, cost.prices, strict=True)]
        lines.append([*priced, cost.line[:, ::-1] * [[-1], [1]]])
    ramps = [*(ramps_of(model, variable) for variable in units), np.full(len(model), np.inf)]
    return BoxSearch(lines, np.array(ramps).T, _FLAW_STEEPNESS * steepness, pool)


def _refine(search: Search, boxes: "BoxSearch", variables: list[int], *, is_true_bound: bool) -> None:
    assert search.best
    first_cost = search.best.cost
    leniencies, work, spare = itertools.cycle(_LENIENCIES), 0, _SPARE_WORK
    reviewed_work, reviewed_bound = 0, -math.inf

    def offer(outputs: Floats | None = None) -> None:
        if search.best and not search.is_out_of_time:
            table = search.best.table.copy()
            if outputs is None:
                plan = np.column_stack([table[:, variables], -table[:, variables].sum(axis=1)])
                outputs = boxes.path_of_points(plan, next(leniencies))
            table[:, variables] = outputs[:, :-1]
            search.offer(table)

    for number in itertools.count(1):
        assert search.best
        error = _ERROR * search.allowance
        path = boxes.advance(
            search.best.cost - error, error / len(search.model), lambda: search.is_out_of_time
        )
        if is_true_bound:
            search.raise_bound(path.bound)
        is_fruitful = search.best.cost < first_cost - _FAR_CHEAPER * search.allowance
        if path.outputs is None or (search.is_over and not is_fruitful):
            return
        lacking = search.best.cost - search.allowance - path.bound
        work += boxes.size
        if search.is_over or lacking <= 0:
            spare -= boxes.size
        is_done = path.flaws < 3 * error or spare < 0 or boxes.size * len(variables) > _MOST_OUTPUTS
        if number >= _FIRST_REVIEW and work > 2 * reviewed_work:
            is_done |= path.bound - reviewed_bound < _LEAST_GAIN * max(lacking, search.allowance)
            reviewed_work, reviewed_bound = work, path.bound
        if is_done:
            offer(path.outputs)
        if is_done or (number % _ROUNDS_TO_A_PLAN == 0 and not search.is_over):
            offer()
        if is_done:
            return
