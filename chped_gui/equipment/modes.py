"""The ways in which a unit can run, as a file states them. What a mode leaves empty is the unit's."""

from dataclasses import dataclass
from typing import ClassVar

from chped_gui.equipment.costs import ChpCost, ChpFuelUse, HeatCost, HeatFuelUse, PowerCost, PowerFuelUse
from chped_gui.model.fields import number, record, reference, shape, text
from chped_gui.model.freezing import Freezing
from chped_gui.model.geometry import Interval, LoadPoint, Region
from chped_gui.model.networks import MAIN

COST = "What it costs besides fuel."
FUEL_USE = "MW of fuel, as a polynomial in its output."
ZONES = "Open intervals of power that it may not run in."
REGION = "The corners of the polygon in which it runs. Two are a back-pressure line, and one a fixed point."


@dataclass(frozen=True, kw_only=True)
class Fired(Freezing):
    """What a unit or a mode burns, and how much."""

    fuel: str | None = reference(
        "Fuel",
        "A fuel, or a heat network that it draws from.",
        ("fuels", "networks"),
        None,
        also=(MAIN,),
        since=2,
        basic=True,
    )
    efficiency: float | None = number(
        "Efficiency",
        "",
        "Power plus heat, over fuel. It may exceed 1.",
        None,
        minimum=0.01,
        maximum=10,
        hint="Enter a share: 0.96 is 96 %.",
        share=True,
        since=2,
        basic=True,
    )
    load_points: tuple[LoadPoint, ...] = shape(
        "Load points",
        "Power, heat and fuel from a datasheet, by rising load. It runs on the line through them.",
        "load_points",
        (),
        since=2,
    )


@dataclass(frozen=True, kw_only=True)
class _Named:
    noun: ClassVar[str] = "Mode"
    name: str = text("Name", "A name that no other mode of the unit has.")


@dataclass(frozen=True, kw_only=True)
class PowerMode(Fired, _Named):
    """One way in which a power unit can run, such as on another fuel. What it leaves empty is the unit's."""

    cost: PowerCost | None = record("Cost", COST, PowerCost, None)
    fuel_use: PowerFuelUse | None = record("Fuel use", FUEL_USE, PowerFuelUse, None)
    p_min: float | None = number("P min", "MW", "Lowest power.", None, basic=True)
    p_max: float | None = number("P max", "MW", "Highest power.", None, basic=True)
    zones: tuple[Interval, ...] | None = shape("Zones", ZONES, "zones", None)


@dataclass(frozen=True, kw_only=True)
class ChpMode(Fired, _Named):
    """One way in which a CHP unit can run, such as in bypass. What it leaves empty is the unit's."""

    cost: ChpCost | None = record("Cost", COST, ChpCost, None)
    fuel_use: ChpFuelUse | None = record("Fuel use", FUEL_USE, ChpFuelUse, None)
    region: Region = shape("Region", REGION, "region", (), basic=True)


@dataclass(frozen=True, kw_only=True)
class HeatMode(Fired, _Named):
    """One way in which a boiler can run, such as on another fuel. What it leaves empty is the unit's."""

    cost: HeatCost | None = record("Cost", COST, HeatCost, None)
    fuel_use: HeatFuelUse | None = record("Fuel use", FUEL_USE, HeatFuelUse, None)
    h_min: float | None = number("H min", "MWth", "Lowest heat.", None, basic=True)
    h_max: float | None = number("H max", "MWth", "Highest heat.", None, basic=True)


Mode = PowerMode | ChpMode | HeatMode
