"""A plan pieced together from dispatches of single periods, along a shortest path."""

import numpy as np

from chped_gui.model.arrays import Floats
from chped_gui.planning.methods.relaxation import Relaxation

_PENALTY = 4.0
"""About what it costs to mend a MW over a ramp, in multiples of the costs' steepness."""


def cheapest_path(
    relaxation: Relaxation, plan: Floats, dispatches: list[list[Floats]], duals: Floats
) -> Floats:
    """For each period, the plan's own row or one of the `dispatches` that runs the same units.

    Ramps may be broken at a penalty and stored energy is traded at its price, so the table needs polishing.
    """
    model, store_prices = relaxation.model, np.zeros_like(duals)
    for store in model.stores:
        store_prices[store.rows] = duals[store.rows]
    worth = model.table(model.program.cost - model.program.reduced_cost(store_prices))
    switches = [commitment.on for commitment in model.commitments]
    changes = [k for each in model.commitments for k in (each.start, each.stop, each.cold) if k is not None]
    options = []
    for own, others in zip(plan, dispatches, strict=True):
        rows = np.array([own, *others])
        rows[:, changes] = own[changes]
        options.append(rows[(np.abs(rows - own)[:, switches] < 0.5).all(axis=1)])
    totals, origins = np.zeros(1), []
    for t, rows in enumerate(options):
        hours, excess = model.hours[t], np.zeros((totals.size, len(rows)))
        for output, on, ramp, _ in model.ramps if t else ():
            before = options[t - 1]
            over = np.abs(rows[:, output] - before[:, output, None]) - ramp * hours
            excess += np.maximum(over, 0.0) * rows[:, on] * before[:, on, None]
        steps = totals[:, None] + _PENALTY * relaxation.steepness * hours * excess
        origins.append(steps.argmin(axis=0))
        totals = steps.min(axis=0) + model.true_costs(rows, np.full(len(rows), t)) - rows @ worth[t]
    choice, path = int(totals.argmin()), []
    for rows, origin in zip(options[::-1], origins[::-1], strict=True):
        path.append(rows[choice])
        choice = int(origin[choice])
    return np.array(path[::-1])
