"""A plant with its periods, every default filled in, and the decisions that make up a plan for it."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from datetime import datetime
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from chped_gui.equipment.storage import Storage
from chped_gui.equipment.units import HeatUnit, Unit
from chped_gui.model.timetable import Timetable
from chped_gui.plant.case import Case

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Balance = Literal["power", "heat", "final level"]

ROUNDING_H = 1e-9
"""Three periods of 20 minutes make an hour, although their sum in floating point may not."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Horizon:
    """`free_start` lets the plant begin in any state; `elastic` balances may be missed in the last period."""

    case: Case
    times: tuple[datetime, ...]
    hours: Floats
    power_demand: Floats
    heat_demand: Floats
    price: Floats | None
    free_start: bool = False
    elastic: tuple[Balance, ...] = ()

    @classmethod
    def of(cls, case: Case, series: Timetable) -> "Horizon":
        def column(values: Sequence[float] | None, default: float) -> Floats:
            return np.full(len(series), float(default)) if values is None else np.array(values, np.float64)

        return cls(
            case=case,
            times=tuple(series.times),
            hours=np.array(series.hours, np.float64),
            power_demand=column(series.columns.get("power_demand"), case.demand.power),
            heat_demand=column(series.columns.get("heat_demand"), case.demand.heat),
            price=None
            if series.columns.get("price") is None
            else np.array(series.columns.get("price"), np.float64),
        )

    def __len__(self) -> int:
        return len(self.times)

    def part(self, first: int, end: int, case: Case) -> "Horizon":
        """Periods `first` to `end` − 1, for a case that holds the plant's state before them."""
        return replace(
            self,
            case=case,
            times=self.times[first:end],
            hours=self.hours[first:end],
            power_demand=self.power_demand[first:end],
            heat_demand=self.heat_demand[first:end],
            price=None if self.price is None else self.price[first:end],
        )

    @cached_property
    def elapsed_h(self) -> Floats:
        """The hours before each period."""
        return np.cumsum(self.hours) - self.hours

    @property
    def buy_mw(self) -> float:
        return 0.0 if self.price is None else self.case.market.buy_mw

    @property
    def sell_mw(self) -> float:
        return 0.0 if self.price is None else self.case.market.sell_mw

    def held_periods(self, unit: Unit) -> int:
        """How many periods a minimum time keeps the unit in its initial state."""
        if unit.initial.hours is None:
            return 0
        left = (unit.min_up_h if unit.initial.on else unit.min_down_h) - unit.initial.hours
        return int(np.searchsorted(self.elapsed_h, left - ROUNDING_H))


@dataclass(frozen=True, eq=False)
class Decisions:
    """What a solver chose, one row a period, with a column for each unit, storage or pump of the case."""

    on: NDArray[np.bool_]
    power: Floats
    heat: Floats
    flow: Floats
    pump_heat: Floats
    bought: Floats
    dumped: Floats

    def first(self, count: int) -> "Decisions":
        return Decisions(*(getattr(self, field.name)[:count] for field in fields(self)))

    @staticmethod
    def joined(parts: Sequence["Decisions"]) -> "Decisions":
        names = [field.name for field in fields(Decisions)]
        return Decisions(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))


def final_level_mwh(storage: Storage) -> float:
    return storage.initial_mwh if storage.final_mwh is None else storage.final_mwh


def ramped_range(unit: Unit) -> tuple[float, float]:
    """The range of the output that the ramp applies to."""
    return unit.heat_range if isinstance(unit, HeatUnit) else unit.power_range


def initial_output(unit: Unit) -> float | None:
    """The output that the first period ramps from, if there is one."""
    if not unit.initial.on:
        return None
    return unit.initial.heat if isinstance(unit, HeatUnit) else unit.initial.power
