"""The values that a plan starts from, period by period, before and after the corrections."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import cached_property, partial, reduce

import numpy as np

from chped_gui.equipment.producer import Producer
from chped_gui.model.arrays import Flags, Floats
from chped_gui.model.calendar import Rule
from chped_gui.model.errors import MAX_MAGNITUDE
from chped_gui.model.networks import MAIN, POWER
from chped_gui.model.timetable import Timetable
from chped_gui.operations.corrections import CAP, FLOOR, MUST_RUN, OUTAGE, is_before, is_correction
from chped_gui.plant.case import Case, Item
from chped_gui.plant.varying import Names, Varying, overrides

PRICE = "price"
OUT, FORCED, FIXED = "Outage", "Must run", "Fixed output"
Filled = Mapping[str, Sequence[tuple[datetime, datetime]]]
"""For each value, the spans in which its file had a gap."""


def switched(case: Case) -> list[Item]:
    """All that is turned on and off, the units first."""
    return [item for item in case.items(calendar=False) if isinstance(item.record, Producer)]


def have_same_periods(first: Timetable, second: Timetable) -> bool:
    return np.array_equal(first.clock, second.clock) and np.array_equal(first.lengths, second.lengths)


def _is_from(start: datetime, time: datetime) -> bool:
    return not is_before(time, start)


class PeriodInputs:
    """Each value by period, on the plant's clock.

    The case may be in mid-edit: a column or rule that names nothing is left out.
    """

    def __init__(self, case: Case, timetable: Timetable, filled: Filled | None = None) -> None:
        self.case, self.timetable, self._filled = case, timetable.on_clock(case.zone), filled or {}
        self.names = Names(case)
        known = {name for name in {rule.set for rule in case.calendar} if self.knows(name)}
        self._rules = tuple(rule for rule in case.calendar if rule.set in known)
        self._values = self._overrides(self._rules)
        self._restrictions: dict[str, dict[str, Flags]] = {}

    def knows(self, name: str) -> bool:
        return name in self.names and self.names.fault(name) is None

    @cached_property
    def varied(self) -> list[Varying]:
        """What a column or a rule sets."""
        return [self.names[name] for name in self._values if self.knows(name)]

    @cached_property
    def demands(self) -> dict[str, str]:
        """The name of each network's demand."""
        others = {network.name: f"{network.name}.demand" for network in self.case.networks}
        named = {POWER: "power_demand", MAIN: "heat_demand", **others}
        return {network: name for network, name in named.items() if self.knows(name)}

    @cached_property
    def constants(self) -> dict[str, float]:
        """The demands and the price that the series leaves to the plant's one figure."""
        names = [name for name in (*self.demands.values(), PRICE) if name not in self.timetable.columns]
        return {name: value for name in names if (value := self.names[name].value) is not None}

    def values(self, name: str) -> Floats:
        """A value in each period; NaN where it is left empty."""
        return self._values[name] if name in self._values else self._own(name)

    def uncorrected(self, name: str) -> Floats:
        return self._uncorrected[name] if name in self._uncorrected else self._own(name)

    def is_corrected(self, name: str) -> Flags:
        now, before = self.values(name), self.uncorrected(name)
        differs: Flags = (now != before) & ~(np.isnan(now) & np.isnan(before))
        return differs

    def is_filled(self, name: str) -> Flags:
        found, times = np.zeros(len(self.timetable), np.bool_), self.timetable.times
        for span in self._filled.get(name, ()):
            first, end = (bisect_left(times, True, key=partial(_is_from, time)) for time in span)
            found[first:end] = True
        return found

    @cached_property
    def is_any_filled(self) -> Flags:
        return reduce(
            np.logical_or, map(self.is_filled, self._filled), np.zeros(len(self.timetable), np.bool_)
        )

    def restrictions(self, item: Item) -> dict[str, Flags]:
        """The periods in which it is out, must run or has a fixed output, whatever sets that."""
        if item.name not in self._restrictions:
            self._restrictions[item.name] = self._restrictions_of(item.name)
        return self._restrictions[item.name]

    def _restrictions_of(self, unit: str) -> dict[str, Flags]:
        if not self.knows(f"{unit}.{OUTAGE}"):
            return {}
        available, must_run, floor, cap = (
            self.values(name) if self.knows(name := f"{unit}.{key}") else np.nan
            for key in (OUTAGE, MUST_RUN, FLOOR, CAP)
        )
        is_out = np.equal(available, 0)
        is_forced = np.equal(must_run, 1) & ~is_out
        is_fixed = is_forced & np.equal(floor, cap)
        kinds = {OUT: is_out, FORCED: is_forced & ~is_fixed, FIXED: is_fixed}
        return {kind: periods for kind, periods in kinds.items() if periods.any()}

    def is_varied(self, name: str) -> bool:
        return name in self._values

    @cached_property
    def _uncorrected(self) -> dict[str, Floats]:
        rules = tuple(rule for rule in self._rules if not is_correction(rule))
        return self._values if len(rules) == len(self._rules) else self._overrides(rules)

    def _overrides(self, rules: tuple[Rule, ...]) -> dict[str, Floats]:
        is_whole = len(rules) == len(self.case.calendar)
        return overrides(self.case if is_whole else replace(self.case, calendar=rules), self.timetable)

    def _own(self, name: str) -> Floats:
        value = self.names[name].value
        is_usable = value is not None and abs(value) <= MAX_MAGNITUDE
        return np.full(len(self.timetable), value if is_usable else np.nan, np.float64)
