"""The runs and stops in a row of on and off, for checking a plan."""

import numpy as np

from chped_gui.formulation.inputs import Inputs
from chped_gui.model.arrays import Flags


class Spells:
    """Each array has a value for the start of every period, and one more for the horizon's end."""

    def __init__(self, on: Flags, p: Inputs, initially_on: bool, initial_h: float) -> None:
        self.was_on = np.concatenate(([initially_on], on))
        self.starts, self.stops = on & ~self.was_on[:-1], ~on & self.was_on[:-1]
        changes = np.where(self.starts | self.stops, np.arange(on.size), -1)
        self._began = np.concatenate(([-1], np.maximum.accumulate(changes)))
        clock = np.append(p.elapsed_h, p.elapsed_h[-1] + p.hours[-1])
        self.lasted_h = clock - np.where(self._began < 0, -initial_h, clock[self._began])

    def is_forced(self, available: Flags) -> Flags:
        """Whether the spell before each period began before the plan, or holds an outage."""
        outages = np.concatenate(([0], np.cumsum(~available)))
        return ((self._began < 0) | (outages > outages[self._began]))[:-1]
