"""What one piece of equipment is told of the horizon."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from chped_gui.model.arrays import Flags, Floats

UP, DOWN = "up", "down"


@dataclass(frozen=True, kw_only=True, eq=False)
class Call:
    """What a reserve asks of those that give it. `most` is its limit in each period, in MW."""

    name: str
    directions: tuple[str, ...]
    endurance_h: float
    starts: bool
    minutes: float | None
    givers: tuple[str, ...]
    """Empty for all."""
    most: Floats
    is_wanted: Flags
    """Where it is sold, or an offer earns something."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Inputs:
    """`p["price"]` is one of its fields that vary, for every period: NaN where empty, 1 or 0 for a flag."""

    values: Mapping[str, Floats]
    hours: Floats
    elapsed_h: Floats
    """The hours before each period."""
    clock: NDArray[np.datetime64]
    """Each period's start on the plant's clock, and then the last one's end."""
    ends_plan: Flags
    """True for the last period, unless the horizon is only the beginning of a plan."""
    watched: frozenset[str]
    """The accounts that some rule limits."""
    calls: tuple[Call, ...] = ()
    """Those of all the plant's reserves."""

    def __len__(self) -> int:
        return self.hours.size

    def __getitem__(self, key: str) -> Floats:
        return self.values[key]

    def spans(self, per: str) -> NDArray[np.datetime64]:
        """The calendar "day" or "month" of each time on the `clock`."""
        return self.clock.astype("datetime64[D]" if per == "day" else "datetime64[M]")

    def time_text(self, period: int) -> str:
        """When it starts, as `2026-01-16 08:00`."""
        return str(self.clock[period].astype("datetime64[m]")).replace("T", " ")
