"""A ramp restated as many small cuts, so that multipliers can tell a slow climb over a ripple from a leap.

A unit above some level in one period is above that level less one step in the periods beside it.
Each cut says so for a band of levels. The plain ramp row only says so on average.
"""

import math
from dataclasses import dataclass

import numpy as np

from chped_gui.formulation.program import Program
from chped_gui.model.arrays import Floats
from chped_gui.planning.methods.lagrangian import Multipliers
from chped_gui.planning.methods.relaxation import Relaxation

_BANDS_PER_ARC = 4
_MOST_BANDS = 30


@dataclass(frozen=True, eq=False)
class RampCuts:
    """In every band, `above` of one period's output plus `below` of a neighbour's is at most `width`.

    Both count as zero for a unit that is off. `curve` is the unit's place among the model's curves.
    """

    curve: int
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


@dataclass(frozen=True, eq=False)
class CutMultipliers(Multipliers):
    """`bands` are, for each unit's cuts, indexed by direction, border and band.

    Direction 0 limits a fall from period t to t + 1, across border t; direction 1 limits a rise.
    """

    cuts: tuple[RampCuts, ...]
    bands: tuple[Floats, ...]

    def block(self, relaxation: Relaxation, first: int, end: int) -> tuple[Program, float]:
        part, constant = relaxation.model.block(first, end).priced(self.rows)
        program, corners = relaxation.with_corners(part, first)
        for t in {first, end - 1}:
            for k, cuts in enumerate(self.cuts):
                outputs, column = relaxation.corner_arguments(cuts.curve, t), corners[cuts.curve, t - first]
                program.cost[column : column + outputs.size] += self._charge(
                    k, outputs, t, t == first, t == end - 1
                )
        return program, constant + self._constant(first)

    def charges(self, relaxation: Relaxation, first: int, end: int, table: Floats) -> float:
        total = super().charges(relaxation, first, end, table) + self._constant(first)
        for t in {first, end - 1}:
            total += float(self.cut_charges(relaxation, t, table[t : t + 1], t == first, t == end - 1)[0])
        return total

    def cut_charges(
        self, relaxation: Relaxation, t: int, dispatches: Floats, before: bool = True, after: bool = True
    ) -> Floats:
        """For rows of a table in period t, what the cuts across its borders add."""
        total = np.zeros(len(dispatches))
        for k, cuts in enumerate(self.cuts):
            of = relaxation.model.nonlinear[cuts.curve]
            total += self._charge(k, of.argument(dispatches), t, before, after) * dispatches[:, of.switch]
        return total

    def _charge(self, k: int, outputs: Floats, t: int, before: bool, after: bool) -> Floats:
        cuts, (falls, rises) = self.cuts[k], self.bands[k]
        above, below, charge = cuts.above(outputs), cuts.below(outputs), np.zeros(outputs.size)
        if before and t > 0:
            charge += below @ falls[t - 1] + above @ rises[t - 1]
        if after and t < len(falls):
            charge += above @ falls[t] + below @ rises[t]
        return charge

    def _constant(self, first: int) -> float:
        pairs = zip(self.cuts, self.bands, strict=True)
        return -sum(cuts.width * float(bands[:, first - 1].sum()) for cuts, bands in pairs) if first else 0.0


def ramp_cuts_of(relaxation: Relaxation) -> list[RampCuts]:
    """For each ramp that can bind on a unit whose cost or range is not convex."""
    model = relaxation.model
    ramps, found = {ramp.output: ramp for ramp in model.ramps}, []
    for k, of in enumerate(model.nonlinear):
        ramp = ramps.get(next(iter(of.weights)))
        if ramp is None or of.weights != {ramp.output: 1.0} or of.price is None or not relaxation.is_split(k):
            continue
        low, high, step = of.intervals[0][0], of.intervals[-1][1], ramp.mw_per_h * float(model.hours.max())
        if 0 < step < high - low:
            wanted = max(min(of.shape.spacing, high - low) / _BANDS_PER_ARC, (high - low) / _MOST_BANDS)
            # With a whole number of bands to a step, the cuts share their kinks.
            width = step / math.ceil(0.8 * step / wanted) if step > wanted / 3 else wanted
            found.append(RampCuts(k, np.arange(low, high - step, width), width, step))
    return found
