"""Small plants that between them use every field of each kind of equipment. A new kind adds its own."""

from dataclasses import replace
from datetime import datetime, timedelta

from chped_gui.equipment.auction import Auction
from chped_gui.equipment.costs import ChpCost, ChpFuelUse, HeatCost, HeatFuelUse, PowerCost, PowerFuelUse
from chped_gui.equipment.demand import Demand, Network
from chped_gui.equipment.fuel import Fuel
from chped_gui.equipment.heat_pump import HeatPump
from chped_gui.equipment.losses import Losses
from chped_gui.equipment.market import Market
from chped_gui.equipment.modes import ChpMode, HeatMode, PowerMode
from chped_gui.equipment.pipe import Pipe
from chped_gui.equipment.quota import Quota
from chped_gui.equipment.reserve import Reserve
from chped_gui.equipment.site import Site
from chped_gui.equipment.storage import Storage
from chped_gui.equipment.switchable import Initial
from chped_gui.equipment.units import ChpUnit, HeatUnit, PowerUnit
from chped_gui.model.calendar import Rule
from chped_gui.model.geometry import Corner, LoadPoint
from chped_gui.model.timetable import Timetable
from chped_gui.plant.case import Case

MIDNIGHT = 3
"""The number of periods in the first day."""
TIMETABLE = Timetable(
    [datetime(2026, 1, 12, 21) + timedelta(hours=hours) for hours in (0, 1, 2, 3, 4, 5, 5.5)],
    (1, 1, 1, 1, 1, 0.5, 0.5),
    {
        "power_demand": (20, 12, 5, 8, 30, 35, 10),
        "heat_demand": (30, 8, 4, 12, 35, 38, 6),
        "price": (90, 20, -40, 5, 130, 110, -10),
    },
)
PLANT = Case(
    demand=Demand(power=20, heat=30),
    fuels=(Fuel(name="Gas", price=20, co2_t_per_mwh=0.2), Fuel(name="Waste", price=-8)),
    networks=(Network(name="Hill", demand=9, dump_mw=40),),
    units=(
        PowerUnit(name="Diesel", cost=PowerCost(b=150), p_min=0, p_max=5000, can_stop=True, start_cost=9),
        HeatUnit(name="Boiler", fuel="Gas", efficiency=0.3, h_min=0, h_max=5000),
        HeatUnit(
            name="Hill boiler",
            fuel="Waste",
            efficiency=0.9,
            cost=HeatCost(b=60),
            h_min=0,
            h_max=60,
            network="Hill",
        ),
    ),
    market=Market(buy_mw=15, sell_mw=40),
    co2_price=30,
    heat_dump_mw=40,
)
"""It can meet any demand, dearly. Its limits of 5,000 give presolve something to do."""

SWITCHED = {
    "start_cost": 25,
    "stop_cost": 15,
    "min_up_h": 2,
    "min_down_h": 2,
    "ramp_mw_per_h": 4,
    "start_mw": 9,
    "stop_mw": 10,
    "cold_start_cost": 70,
    "cold_after_h": 2,
    "initial": Initial(hours=3, power=12, heat=12),
}
BOUNDED = {"min_mw": 6, "max_mw": 18, "extra_cost": -3, "network": "Hill", "must_run": True}
OUTAGE = (Rule(set="Sample.available", value=False, hours=(22, 23)),)
NOTCHED = tuple(Corner(*corner) for corner in ((0, 8), (6, 8), (14, 4), (22, 18), (8, 22), (0, 22)))
LINE = (Corner(5, 4), Corner(25, 20))


def plant_with(**sections):
    return replace(PLANT, **sections)


def with_units(*units, **sections):
    return plant_with(units=(*units, *PLANT.units), **sections)


def unit_samples(kind, limits, cost, curve, fuel_use, points, modes):
    def unit(**keys):
        return kind(name="Sample", can_stop=True, cost=cost, **keys)

    gas = {"fuel": "Gas", "efficiency": 0.8}
    return {
        "switched": with_units(unit(**limits, **gas, **SWITCHED, co2_t_per_mwh=0.1, fuel_tax=3)),
        "bound to run": with_units(unit(**limits, **BOUNDED, min_down_h=2), calendar=OUTAGE),
        "by datasheet": with_units(
            unit(fuel="Waste", load_points=points), replace(unit(**limits, available=False), name="Old")
        ),
        "with modes": with_units(unit(**limits, **gas, modes=modes)),
        "curved": with_units(replace(unit(**limits, fuel="Hill", fuel_use=fuel_use), cost=curve)),
    }


def pump(**keys):
    return (HeatPump(name="Sample", h_min=4, h_max=20, cop=2.5, **keys),)


def store(**keys):
    sizes = {"capacity_mwh": 16, "charge_mw": 900, "discharge_mw": 12, "initial_mwh": 10}
    return (Storage(name="Sample", **sizes, **keys),)


def reserve(name, direction, **keys):
    return Reserve(name=name, direction=direction, names=("Engine", "Turbine", "Pump", "Battery"), **keys)


GIVERS = (
    ChpUnit(
        name="Engine",
        fuel="Gas",
        load_points=(LoadPoint(4, 6, 12), LoadPoint(8, 11, 22), LoadPoint(12, 14, 31)),
        can_stop=True,
        start_cost=20,
    ),
    ChpUnit(name="Turbine", cost=ChpCost(b=40), region=NOTCHED, ramp_mw_per_h=12),
)
TANK = Storage(name="Tank", capacity_mwh=16, charge_mw=9, discharge_mw=9, initial_mwh=8, min_mwh=2)
BATTERY = replace(TANK, name="Battery", network="power", capacity_mwh=9, charge_efficiency=0.9)

SAMPLES = {
    Site: {
        "with reserve": with_units(
            PowerUnit(name="Spare", cost=PowerCost(a=50, b=60), p_min=2, p_max=30, can_stop=True),
            name="Site",
            currency="kr",
            notes="A note.",
            reserve_mw=12,
        ),
        "by the weather": plant_with(
            timezone="Europe/Berlin",
            heat_tariff=70,
            temperature=-2,
            wind=6,
            sun=120,
            calendar=(Rule(set="Hill.demand", of="temperature", points=((-10, 20), (15, 2))),),
        ),
    },
    Demand: {"plain": PLANT},
    Fuel: {
        "by the hour": plant_with(
            fuels=(replace(PLANT.fuels[0], price_factor=1.11, tax=4), PLANT.fuels[1]),
            calendar=(Rule(set="Gas.price", value=-35, hours=(23, 1)),),
        )
    },
    Network: {"by the hour": plant_with(calendar=(Rule(set="Hill.demand", value=-4, hours=(23, 1)),))},
    PowerUnit: unit_samples(
        PowerUnit,
        {"p_min": 4, "p_max": 22},
        PowerCost(a=60, b=12),
        PowerCost(b=5, c=0.1, cubic=0.001, e=8, f=0.3),
        PowerFuelUse(a=1, b=1.2, c=0.01),
        (LoadPoint(4, 0, 12), LoadPoint(12, 0, 30), LoadPoint(20, 0, 42)),
        (PowerMode(name="Low"), PowerMode(name="High", p_min=24, p_max=30, fuel="Waste")),
    )
    | {
        "with zones": with_units(
            PowerUnit(name="Sample", p_min=4, p_max=22, zones=((6, 9), (11, 19))), market=Market()
        )
    },
    ChpUnit: unit_samples(
        ChpUnit,
        {"region": NOTCHED},
        ChpCost(a=60, b=12, r=2),
        ChpCost(b=5, c=0.1, d=0.05, w=0.02),
        ChpFuelUse(a=1, b=1.2, r=1, c=0.01),
        (LoadPoint(4, 6, 12), LoadPoint(12, 13, 30), LoadPoint(20, 24, 48)),
        (ChpMode(name="Extraction"), ChpMode(name="Back pressure", region=LINE, fuel="Waste")),
    ),
    HeatUnit: unit_samples(
        HeatUnit,
        {"h_min": 4, "h_max": 22},
        HeatCost(a=60, b=12),
        HeatCost(b=5, c=-0.05),
        HeatFuelUse(a=1, b=0.9, c=0.01),
        (LoadPoint(0, 4, 5), LoadPoint(0, 12, 15), LoadPoint(0, 20, 22)),
        (HeatMode(name="Low"), HeatMode(name="High", h_min=24, h_max=30, fuel="Waste")),
    ),
    HeatPump: {
        "switched": plant_with(
            heat_pumps=pump(**SWITCHED, cost=HeatCost(a=30, b=2), power_fee=12, source="Hill")
        ),
        "bound to run": plant_with(
            heat_pumps=(
                *pump(**BOUNDED, min_down_h=2),
                HeatPump(name="Old", h_max=5, cop=1, available=False),
            ),
            calendar=OUTAGE,
        ),
    },
    Losses: {
        "linear": plant_with(losses=Losses(units=("Diesel",), B=((0,),), B0=(0.05,))),
        "quadratic": plant_with(losses=Losses(units=("Diesel",), B=((0.002,),), B0=(0.01,), B00=0.3)),
    },
    Storage: {
        "tank": plant_with(
            storages=store(loss_per_h=0.03, min_mwh=4, final_mwh=8, final_max_mwh=15, temperatures=(90, 45))
        ),
        "least flow": plant_with(storages=store(min_flow_mw=5)),
        "battery": plant_with(
            storages=store(network="power", charge_efficiency=0.8, discharge_efficiency=0.9, cost_per_mwh=2),
            market=Market(buy_mw=60, sell_mw=40),
        ),
    },
    Pipe: {
        "two-way": plant_with(
            pipes=(
                Pipe(
                    name="Sample",
                    from_="main",
                    to="Hill",
                    capacity_mw=7,
                    loss=0.1,
                    two_way=True,
                    min_flow_mw=5,
                ),
            ),
            calendar=(Rule(set="Gas.price", value=-35, hours=(23, 1)),),
        )
    },
    Market: {
        "with fees": plant_with(
            market=Market(
                buy_mw=900, sell_mw=40, price=50, buy_fee=6, sell_fee=-15, peak_cost=60, peak_paid_mw=4
            )
        ),
        "sold": plant_with(
            market=Market(
                buy_mw=15,
                sell_mw=40,
                sold_mw=-6,
                imbalance_fee=25,
                imbalance_price=70,
                peak_cost=60,
                peak_per="month",
                peak_counts=False,
                auction=Auction(price_cap=3000),
            ),
            calendar=(Rule(set="market.peak_counts", value=True, hours=(22, 2)),),
        ),
    },
    Reserve: {
        "offered": with_units(
            *GIVERS,
            heat_pumps=(HeatPump(name="Pump", h_min=4, h_max=20, cop=2.5),),
            storages=(TANK, BATTERY),
            reserves=(
                reserve("Quick", "both", endurance_h=0.5, price=30, max_mw=6, minutes=15),
                reserve("Slow", "up", endurance_h=1, price=20, min_mw=5, starts=True),
                reserve("Down", "down", endurance_h=1, price=15, block_h=1, starts=True),
            ),
        ),
        "sold": with_units(
            *GIVERS,
            storages=(TANK,),
            reserves=(
                Reserve(name="Firm", direction="up", endurance_h=0, sold_mw=3),
                Reserve(name="Dear", direction="down", endurance_h=1, price=9, sold_mw=7, shortfall_cost=40),
            ),
        ),
    },
    Quota: {
        "take or pay": plant_with(
            quotas=(Quota(name="Sample", of="fuel", names=("Gas",), min=500, max=700),)
        ),
        "by day": plant_with(quotas=(Quota(name="Sample", of="heat", names=("Boiler",), max=70, per="day"),)),
        "by month": plant_with(
            quotas=(
                Quota(
                    name="Sample",
                    of="fuel",
                    names=("Gas",),
                    max=900,
                    per="month",
                    used=300,
                    used_until=TIMETABLE.times[0],
                ),
                Quota(name="Cable", of="power", max=30, per="period"),
            )
        ),
    },
}
