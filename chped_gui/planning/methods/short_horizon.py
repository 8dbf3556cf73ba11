"""Dynamic programming as the first step on days and weeks, where it often leaves HiGHS nothing to do."""

import time

import numpy as np

from chped_gui.formulation.highs import solve_program
from chped_gui.planning.methods.ages import ages_of
from chped_gui.planning.methods.dynamic import Outcome, needs_multipliers, solve_dynamically, work_of
from chped_gui.planning.methods.guide import Guide
from chped_gui.planning.methods.rolling import Rolling
from chped_gui.planning.methods.search import Search
from chped_gui.solvers.dynamic.loading import are_kernels_ready

_TYPICAL_COST = 20.0
"""Of an MWh, in the model's money."""


def suits_dynamic_programming(search: Search) -> bool:
    """Judged by counts, so that the same input is planned in the same way unless time is very short."""
    model = search.model
    return (
        bool(model.commitments)
        and len(model) > search.tuning.short_horizon
        and not search.relaxation.concavities
        and _affords(search, [(1, 1)] * len(model.commitments))
        and are_kernels_ready((2 * time.monotonic() + search.deadline) / 3)
    )


def plan_dynamically(search: Search) -> Guide | None:
    """Raises the bound and offers a plan. Returns the relaxation's solution, if that was needed."""
    model, relaxed = search.model, None
    if needs_multipliers(model):
        if (found := search.relax()) is None:
            return None
        relaxed = Guide(*found)
    guide = relaxed or Guide(np.zeros((len(model), model.width)), np.zeros(model.program.row_lower.size))
    if not search.is_over and (outcome := _counting_ages(search, guide)):
        if outcome.guide.held is not None and not outcome.guide.held.all():
            Rolling(search, outcome.guide).run(lambda: False)
        elif (table := outcome.dispatched()) is not None:
            search.offer(table, is_relaxed_optimum=True)
            if search.best is None and not search.is_over:
                _choose_the_rest(search, outcome.guide)
    return relaxed


def _choose_the_rest(search: Search, guide: Guide) -> None:
    """With the guide's units on, the binaries that the pass only relaxed, such as a start on a call."""
    model, program = search.model, search.relaxation.program()
    fixed = np.zeros(program.cost.size, bool)
    model.table(fixed)[:, [commitment.on for commitment in model.commitments]] = True
    held = program.with_fixed(fixed, np.pad(guide.table.ravel(), (0, fixed.size - guide.table.size)))
    limits = search.limits(0.3 * search.allowance, search.tuning.repair_nodes, lean=True)
    if (x := solve_program(held, limits).x) is not None:
        search.offer(model.table(x))


def _counting_ages(search: Search, guide: Guide) -> Outcome | None:
    """Passes that count a unit's periods on or off only once the last pass has shown that they matter."""
    model = search.model
    ages = [(1, 1)] * len(model.commitments)
    scale = _TYPICAL_COST * model.highest_demand * float(model.hours.sum())
    while outcome := solve_dynamically(search, guide, ages, search.tuning.short_loss * search.gap * scale):
        if (wider := _wider(search, ages, outcome)) == ages:
            return outcome
        ages = wider
    return None


def _wider(search: Search, ages: list[tuple[int, int]], outcome: Outcome) -> list[tuple[int, int]]:
    """The ages that the last pass lacked, as far as there is time to count them."""
    model = search.model
    for unit, (commitment, full) in enumerate(zip(model.commitments, ages_of(model), strict=True)):
        (off, on), (after_stop, after_start) = ages[unit], outcome.too_short[unit]
        runs = np.append(commitment.rules.initially_on, outcome.guide.table[:, commitment.on])
        may_start_cold = commitment.cold is not None and (runs[1:] > runs[:-1]).any()
        own = (full[0] if after_stop or may_start_cold else off, full[1] if after_start else on)
        if own != ages[unit] and _affords(search, wider := [*ages[:unit], own, *ages[unit + 1 :]]):
            ages = wider
    return ages


def _affords(search: Search, ages: list[tuple[int, int]]) -> bool:
    return work_of(search, ages) < search.tuning.short_pass_s_per_period * len(search.model)
