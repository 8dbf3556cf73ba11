"""A plan pieced together from dispatches of single periods, along a shortest path."""

import numpy as np

from chped_gui.schedule.horizon import Floats
from chped_gui.schedule.relaxation import Relaxation

_PENALTY = 4.0
"""About what it costs to mend a MW over a ramp, in multiples of the costs' steepness."""


def cheapest_path(
    relaxation: Relaxation, plan: Floats, dispatches: list[list[Floats]], duals: Floats
) -> Floats:
    """For each period, the plan's own row of slots or one of the `dispatches` that runs the same units.

    Ramps may be broken at a penalty and stored heat is traded at its price, so the table needs polishing.
    """
    skeleton = relaxation.skeleton
    heat_prices = np.zeros_like(duals)
    heat_prices[skeleton.level_rows] = duals[skeleton.level_rows]
    slot_prices = skeleton.table(skeleton.program.cost - skeleton.priced_cost(heat_prices))
    options = []
    for own, others in zip(plan, dispatches, strict=True):
        rows = np.array([own, *others])
        rows[:, skeleton.switchings] = own[skeleton.switchings]
        options.append(rows[(np.abs(rows - own)[:, list(skeleton.on.values())] < 0.5).all(axis=1)])
    totals, origins = np.zeros(1), []
    for t, rows in enumerate(options):
        hours, excess = skeleton.horizon.hours[t], np.zeros((totals.size, len(rows)))
        for slot, on, ramp in skeleton.ramps if t else ():
            before = options[t - 1]
            over = np.abs(rows[:, slot] - before[:, slot, None]) - ramp * hours
            excess += np.maximum(over, 0.0) * rows[:, on] * before[:, on, None]
        steps = totals[:, None] + _PENALTY * relaxation.steepness * hours * excess
        origins.append(steps.argmin(axis=0))
        totals = (
            steps.min(axis=0) + relaxation.true_costs(rows, np.full(len(rows), t)) - rows @ slot_prices[t]
        )
    choice, path = int(totals.argmin()), []
    for rows, origin in zip(options[::-1], origins[::-1], strict=True):
        path.append(rows[choice])
        choice = int(origin[choice])
    return np.array(path[::-1])
