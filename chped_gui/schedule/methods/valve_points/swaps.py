"""Cheap new dispatches of one period: a unit moves to a kink of its curve, and another makes up for it.

They ignore the small change in the loss. They only guide the search, and never count towards a bound.
"""

import numpy as np

from chped_gui.model.arrays import Floats
from chped_gui.schedule.methods.valve_points.sources import Source


def swaps_around(sources: list[Source], dispatches: Floats) -> Floats:
    """Every swap from each of these rows of a table, and the rows themselves."""
    found = [dispatches]
    for source in sources:
        moved = np.repeat(dispatches[dispatches[:, source.switch] > 0.5], source.kinks.size, axis=0)
        change = np.resize(source.kinks, len(moved)) - moved[:, source.variable]
        moved[:, source.variable] += change
        for other in sources:
            if other is not source:
                output, (low, high) = moved[:, other.variable] - change, other.allowed.T
                fits = ((low <= output[:, None]) & (output[:, None] <= high)).any(axis=1)
                fits &= moved[:, other.switch] > 0.5
                found.append(moved[fits])
                found[-1][:, other.variable] = output[fits]
    return np.concatenate(found)
