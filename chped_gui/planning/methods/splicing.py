"""The cheapest table that can be pieced together from several, with the quotas kept."""

import numpy as np

from chped_gui.formulation.highs import solve_program
from chped_gui.formulation.program import ProgramBuilder
from chped_gui.model.arrays import Floats
from chped_gui.planning.methods.ages import fill_in_switching
from chped_gui.planning.methods.guide import quota_rows, sums_by
from chped_gui.planning.methods.search import Search

_SAME = 1e-6
_MISSED = 40.0
"""What it costs to miss a quota by 1, beyond twice its multiplier, in the model's money."""


def spliced(search: Search, base: Floats, others: list[Floats], duals: Floats) -> Floats:
    """A stretch of another table may replace the base's between two periods that end in the same state."""
    model, builder = search.model, ProgramBuilder()
    is_quota = quota_rows(model)
    quotas = model.program.with_rows(is_quota)
    state = [commitment.on for commitment in model.commitments] + [store.level for store in model.stores]
    used, penalty = quotas.activity(base.ravel()), 2 * np.abs(duals[is_quota]) + _MISSED
    rows = builder.add_rows(quotas.row_lower - used, quotas.row_upper - used)
    for sign in (1.0, -1.0):
        builder.add_entries(rows, builder.add_columns(penalty, 0.0, np.inf), sign)
    once, choices = builder.add_rows(np.zeros(len(model)), 1.0), []
    for table in others:
        differs = np.abs(table - base)[:, state].max(axis=1, initial=0.0) > _SAME
        was_different = np.append(False, differs[:-1])
        if (periods := np.flatnonzero(differs | was_different)).size:
            stretch_of = np.where(differs | was_different, np.cumsum(differs & ~was_different) - 1, -1)
            dearer = model.true_costs(table, 0) - model.true_costs(base, 0)
            taken = builder.add_columns(sums_by(stretch_of[periods], dearer[periods]), 0.0, 1.0, True)
            builder.add_entries(once[periods], taken[stretch_of[periods]], 1.0)
            stretches = stretch_of[quotas.columns // model.width]
            more = (quotas.values * (table - base).ravel()[quotas.columns])[stretches >= 0]
            keys, entry = np.unique(
                (quotas.rows * taken.size + stretches)[stretches >= 0], return_inverse=True
            )
            builder.add_entries(rows[keys // taken.size], taken[keys % taken.size], sums_by(entry, more))
            choices.append((table, periods, taken[stretch_of[periods]]))
    limits, best = search.limits(0.01 * search.allowance, search.tuning.repair_nodes), base.copy()
    if choices and (x := solve_program(builder.program(), limits).x) is not None:
        for table, periods, taken in choices:
            chosen = periods[x[taken] > 0.5]
            best[chosen] = table[chosen]
        fill_in_switching(model, best)
    return best
