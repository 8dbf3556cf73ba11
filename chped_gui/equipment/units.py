"""The three kinds of generating unit."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from chped_gui.equipment.characteristic import Characteristic, UnitKind
from chped_gui.equipment.costs import ChpCost, ChpFuelUse, HeatCost, HeatFuelUse, PowerCost, PowerFuelUse
from chped_gui.equipment.modes import COST, FUEL_USE, REGION, ZONES, ChpMode, Fired, HeatMode, Mode, PowerMode
from chped_gui.equipment.producer import Producer
from chped_gui.model.errors import Fault
from chped_gui.model.fields import Lifting, flag, number, record, records, shape
from chped_gui.model.geometry import Interval, Region
from chped_gui.model.polynomial import Polynomial

MAX_MODES = 20
_MODES = "The ways in which it can run. It runs in exactly one."
_FUEL_KEYS = ("efficiency", "fuel_use", "load_points")
_LIKELY_EFFICIENCY = 2.0


@dataclass(frozen=True, kw_only=True)
class _UnitBase(Fired, Producer):
    noun: ClassVar[str] = "Unit"
    limit_keys: ClassVar[tuple[str, ...]]
    """The fields that load points stand in for."""
    can_stop: bool = flag(
        "Can stop",
        "Whether a plan may switch it off.",
        False,
        schedule=True,
        basic=True,
        after="available",
        relax=Lifting("the duty of {} to run", True, surplus_only=True),
    )
    co2_t_per_mwh: float = number(
        "CO2", "t/MWh", "Emitted per MWh of power plus heat.", 0.0, schedule=True, after="ramp_mw_per_h"
    )
    fuel_tax: float | None = number(
        "Fuel tax", "¤/MWh", "Per MWh of fuel, in place of its fuel's tax.", None, varies=True, since=3
    )

    @property
    def emission_t_per_mwh(self) -> float:
        return self.co2_t_per_mwh

    @property
    def may_stop(self) -> bool:
        return self.can_stop

    @cached_property
    def characteristics(self) -> tuple[Characteristic, ...]:
        return tuple(self._characteristic(mode) for mode in self._modes)

    @property
    def takes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(way.fuel for way in self.characteristics if way.fuel is not None))

    @property
    def _modes(self) -> tuple[Mode | None, ...]:
        modes: tuple[Mode, ...] = self.modes  # type: ignore[attr-defined]
        return modes or (None,)

    def _stated(self, mode: Mode | None) -> dict[str, Any]:
        """The unit's keys under the mode's. A mode's way to state limits or fuel replaces any other way."""
        keys = ("cost", "fuel", "zones", *_FUEL_KEYS, *self.limit_keys)
        values = _given(self, keys)
        if mode is None:
            return values
        own = _given(mode, keys)
        if getattr(mode, "zones", None) == ():
            own["zones"] = ()
        replaced: list[str] = ["efficiency", "fuel_use"] if any(key in own for key in _FUEL_KEYS) else []
        if "load_points" in own:
            replaced += self.limit_keys
        if any(key in own for key in self.limit_keys):
            replaced.append("load_points")
        return {key: value for key, value in values.items() if key not in replaced} | own

    def _characteristic(self, mode: Mode | None) -> Characteristic:
        values = self._stated(mode)
        points, region = values.get("load_points", ()), values.get("region", ())
        if points or self.kind == "chp":
            outputs = [point.h if self.kind == "heat" else point.p for point in points or region]
            limits = min(outputs, default=0.0), max(outputs, default=0.0)
        else:
            limits = values.get(self.limit_keys[0], 0.0), values.get(self.limit_keys[1], 0.0)
        fuel_use = values["fuel_use"].polynomial() if "fuel_use" in values else None
        if values.get("efficiency"):
            share = 1 / values["efficiency"]
            fuel_use = Polynomial(
                b=0.0 if self.kind == "heat" else share, r=0.0 if self.kind == "power" else share
            )
        cost = values["cost"].polynomial()
        return Characteristic(
            kind=self.kind,
            mode=mode.name if mode else None,
            cost=replace(cost, origin=limits[0]) if cost.has_ripple else cost,
            fuel=values.get("fuel"),
            fuel_use=fuel_use,
            load_points=points,
            region=region,
            limits=limits,
            zones=values.get("zones", ()),
        )

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        if twice := list(self._stated_twice(self)):
            yield from twice
            return
        for place, (mode, way) in enumerate(zip(self._modes, self.characteristics, strict=True), 1):
            faults = [*(self._stated_twice(mode) if mode else ()), *self._unstated(self._stated(mode))]
            for key, problem, remedy in faults or way.faults():
                yield f"modes {place}, {key}" if mode else key, problem, remedy

    def _stated_twice(self, item: object) -> Iterator[Fault]:
        given = list(_given(item, (*_FUEL_KEYS, *self.limit_keys)))
        if len(ways := [key for key in given if key in _FUEL_KEYS]) > 1:
            yield ways[0], f"{ways[1]} gives the fuel too.", "Keep one of them."
        elif "load_points" in given and len(given) > 1:
            yield given[-1], "load_points give the limits too.", "Keep one of them."

    def _unstated(self, values: dict[str, Any]) -> Iterator[Fault]:
        ways = [key for key in _FUEL_KEYS if key in values]
        if "fuel" in values and not ways:
            yield "fuel", "nothing says how much it burns.", "Give efficiency, fuel_use or load_points."
        elif ways and "fuel" not in values:
            yield "fuel", f"it is empty, but {ways[0]} is given.", "Name the fuel that it burns."
        if "load_points" not in values:
            for key in self.limit_keys:
                if key not in values:
                    yield key, "it is missing.", "Enter it, or give load_points."

    def doubts(self) -> Iterator[Fault]:
        yield from super().doubts()
        if min(self.power_range[0], self.heat_range[0]) < 0:
            yield (
                self.limit_keys[0],
                "its output can be negative.",
                "Keep this only if the unit also consumes.",
            )
        for way in self.characteristics:
            if way.fuel is None:
                continue
            heat, power = np.array(way.corners, np.float64).T
            fuel = way.fuel_mw(power, heat)
            for k in np.flatnonzero(power + heat > _LIKELY_EFFICIENCY * fuel)[:1]:
                key = (
                    "load_points" if way.fuel_use is None else "efficiency" if self.efficiency else "fuel_use"
                )
                problem = f"it gives {power[k] + heat[k]:g} MW from {fuel[k]:.3g} MW of fuel."
                yield key, problem, "Check the figures against the datasheet."


def _given(item: object, keys: tuple[str, ...]) -> dict[str, Any]:
    values = vars(item)
    return {key: value for key in keys if (value := values.get(key)) or value == 0}


@dataclass(frozen=True, kw_only=True)
class PowerUnit(_UnitBase):
    """A unit that gives power only."""

    kind: ClassVar[UnitKind] = "power"
    limit_keys: ClassVar[tuple[str, ...]] = ("p_min", "p_max")
    cost: PowerCost = record("Cost", COST, PowerCost, PowerCost(), optional_since=2)
    p_min: float | None = number("P min", "MW", "Lowest power.", None, basic=True)
    p_max: float | None = number("P max", "MW", "Highest power.", None, basic=True)
    zones: tuple[Interval, ...] = shape(
        "Zones", ZONES, "zones", (), relax=Lifting("the prohibited zones of {}", ())
    )
    fuel_use: PowerFuelUse | None = record("Fuel use", FUEL_USE, PowerFuelUse, None, since=2)
    modes: tuple[PowerMode, ...] = records("Modes", _MODES, PowerMode, since=2, most=MAX_MODES)

    @property
    def valve_spacing_mw(self) -> float:
        return self.characteristics[0].valve_spacing_mw

    def valve_points(self) -> list[float]:
        return self.characteristics[0].valve_points()

    def allowed_intervals(self) -> list[Interval]:
        return self.characteristics[0].allowed_intervals()

    def cost_at(self, power: float, heat: float = 0.0) -> float:
        """What `cost` comes to in its first mode."""
        return float(self.characteristics[0].cost.at(power, heat))


@dataclass(frozen=True, kw_only=True)
class ChpUnit(_UnitBase):
    """A unit that gives power and heat within a polygon, or along a line."""

    kind: ClassVar[UnitKind] = "chp"
    limit_keys: ClassVar[tuple[str, ...]] = ("region",)
    cost: ChpCost = record("Cost", COST, ChpCost, ChpCost(), optional_since=2)
    region: Region = shape("Region", REGION, "region", (), basic=True)
    fuel_use: ChpFuelUse | None = record("Fuel use", FUEL_USE, ChpFuelUse, None, since=2)
    modes: tuple[ChpMode, ...] = records("Modes", _MODES, ChpMode, since=2, most=MAX_MODES)

    @property
    def least_format(self) -> int:
        return 2 if len(self.region) == 1 else 1

    def cost_at(self, power: float, heat: float) -> float:
        return self.characteristics[0].cost.at(power, heat)


@dataclass(frozen=True, kw_only=True)
class HeatUnit(_UnitBase):
    """A boiler, or any other source of heat alone."""

    kind: ClassVar[UnitKind] = "heat"
    limit_keys: ClassVar[tuple[str, ...]] = ("h_min", "h_max")
    cost: HeatCost = record("Cost", COST, HeatCost, HeatCost(), optional_since=2)
    h_min: float | None = number("H min", "MWth", "Lowest heat.", None, basic=True)
    h_max: float | None = number("H max", "MWth", "Highest heat.", None, basic=True)
    fuel_use: HeatFuelUse | None = record("Fuel use", FUEL_USE, HeatFuelUse, None, since=2)
    modes: tuple[HeatMode, ...] = records("Modes", _MODES, HeatMode, since=2, most=MAX_MODES)

    def cost_at(self, power: float, heat: float) -> float:
        return self.characteristics[0].cost.at(power, heat)


Unit = PowerUnit | ChpUnit | HeatUnit
UNIT_TYPES: dict[str, type[Unit]] = {"power": PowerUnit, "chp": ChpUnit, "heat": HeatUnit}
COST_TYPES: dict[str, type[PowerCost | ChpCost | HeatCost]] = {
    "power": PowerCost,
    "chp": ChpCost,
    "heat": HeatCost,
}
