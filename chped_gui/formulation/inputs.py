"""What one piece of equipment is told of the horizon."""

from collections.abc import Mapping
from dataclasses import dataclass

from chped_gui.model.arrays import Flags, Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class Inputs:
    """`p["price"]` is one of its fields that vary, for every period: NaN where empty, 1 or 0 for a flag."""

    values: Mapping[str, Floats]
    hours: Floats
    elapsed_h: Floats
    """The hours before each period."""
    ends_day: Flags
    ends_plan: Flags
    """True for the last period, unless the horizon is only the beginning of a plan."""
    watched: frozenset[str]
    """The accounts that some rule limits."""

    def __len__(self) -> int:
        return self.hours.size

    def __getitem__(self, key: str) -> Floats:
        return self.values[key]
