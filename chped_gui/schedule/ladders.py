"""A ramp restated as many small rules, so that prices can tell a slow climb over a ripple from a leap.

A unit above some level in one period is above that level less one step in the periods beside it.
Each rung says so for a band of levels. The plain ramp row only says so on average.
"""

import math
from dataclasses import dataclass

import numpy as np

from chped_gui.schedule.horizon import Floats
from chped_gui.schedule.relaxation import Relaxation

_BANDS_PER_ARC = 4
_MOST_BANDS = 30


@dataclass(frozen=True, eq=False)
class Ladder:
    """On every rung, `above` of one period's output plus `below` of a neighbour's is at most `width`.

    Both count as zero for a unit that is off. `term` is the unit's place among the relaxation's terms.
    """

    term: int
    levels: Floats
    width: float
    step: float

    def above(self, output: Floats) -> Floats:
        return np.clip(output[:, None] - self.levels - self.step, 0.0, self.width)

    def below(self, output: Floats) -> Floats:
        return np.clip(self.levels + self.width - output[:, None], 0.0, self.width)

    @property
    def kinks(self) -> list[float]:
        shifts = (0.0, self.width, self.step, self.step + self.width)
        return sorted(level + shift for level in self.levels.tolist() for shift in shifts)


def ladders_of(relaxation: Relaxation) -> list[Ladder]:
    """One for each ramp that can bind on a unit whose cost or range is not convex."""
    skeleton = relaxation.skeleton
    longest_h = float(skeleton.horizon.hours.max())
    ramps = {slot: ramp for slot, _, ramp in skeleton.ramps}
    ladders = []
    for k, term in enumerate(relaxation.terms):
        (slot, weight), *others = term.weights.items()
        if others or weight != 1 or term.loss is not None or slot not in ramps or not relaxation.is_split(k):
            continue
        low, high = term.curve.knots[0], term.curve.knots[-1]
        step = ramps[slot] * longest_h
        if 0 < step < high - low:
            wanted = max(
                min(term.curve.shape.spacing, high - low) / _BANDS_PER_ARC, (high - low) / _MOST_BANDS
            )
            # With a whole number of bands to a step, the rungs share their kinks.
            width = step / math.ceil(0.8 * step / wanted) if step > wanted / 3 else wanted
            ladders.append(Ladder(k, np.arange(low, high - step, width), width, step))
    return ladders
