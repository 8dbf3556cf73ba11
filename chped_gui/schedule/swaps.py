"""Cheap new dispatches of one period: a unit moves to a kink of its curve, and another makes up the power.

They ignore the small change in the loss. They only guide prices and plans, and never count towards a bound.
"""

import numpy as np

from chped_gui.schedule.horizon import Floats
from chped_gui.schedule.relaxation import Relaxation

_MOST_UNITS = 8


class Swaps:
    def __init__(self, relaxation: Relaxation) -> None:
        skeleton = relaxation.skeleton
        horizon = skeleton.horizon
        self._sources = [(skeleton.bought, skeleton.one, np.array([(-horizon.sell_mw, horizon.buy_mw)]))]
        self._kinks = [self._sources[0][2].ravel()]
        for k, term in enumerate(relaxation.terms):
            slot, *others = term.weights
            if not others and term.loss is None and slot in skeleton.power.values():
                self._sources.append((slot, term.switch, np.array(term.curve.intervals)))
                self._kinks.append(np.array(relaxation.piece_ends(k)))

    @property
    def are_few(self) -> bool:
        """Their number grows as the square of the units."""
        return 1 < len(self._sources) <= 1 + _MOST_UNITS

    def around(self, dispatches: Floats) -> Floats:
        """Every swap from each of these rows of slots, and the rows themselves."""
        found = [dispatches]
        for (slot, switch, _), kinks in zip(self._sources, self._kinks, strict=True):
            moved = np.repeat(dispatches[dispatches[:, switch] > 0.5], kinks.size, axis=0)
            change = np.resize(kinks, len(moved)) - moved[:, slot]
            moved[:, slot] += change
            for other, other_switch, allowed in self._sources:
                output = moved[:, other] - change
                fits = ((allowed[:, 0] <= output[:, None]) & (output[:, None] <= allowed[:, 1])).any(axis=1)
                fits &= moved[:, other_switch] > 0.5
                if other != slot:
                    found.append(moved[fits])
                    found[-1][:, other] = output[fits]
        return np.concatenate(found)
