"""Each slip in a real plant's data is named by item, field and remedy."""

from dataclasses import replace
from datetime import datetime

import pytest

from chped_gui.equipment.demand import Demand, Network
from chped_gui.equipment.fuel import Fuel
from chped_gui.equipment.heat_pump import HeatPump
from chped_gui.equipment.pipe import Pipe
from chped_gui.equipment.quota import Quota
from chped_gui.equipment.storage import Storage
from chped_gui.equipment.units import ChpUnit, HeatUnit
from chped_gui.model.calendar import Rule
from chped_gui.model.timetable import Timetable
from chped_gui.plant.case import Case
from chped_gui.plant.checks import check_case

ENGINE = ChpUnit(name="Engine", fuel="Gas", load_points=[(2, 2.5, 5), (4, 4.6, 9.3)])
BOILER = HeatUnit(name="Boiler", fuel="Gas", efficiency=0.96, h_min=0, h_max=20)
PUMP = HeatPump(name="Pump", h_max=5, cop=3)
TANK = Storage(name="Tank", capacity_mwh=10, charge_mw=1, discharge_mw=1)
PIPE = Pipe(name="Link", from_="main", to="Hill", capacity_mw=5)
HILL = Network(name="Hill", demand=2)
PLANT = Case(
    demand=Demand(power=0, heat=10),
    fuels=[Fuel(name="Gas", price=40)],
    networks=[HILL],
    units=[ENGINE, BOILER],
    heat_pumps=[PUMP],
    storages=[TANK],
    pipes=[PIPE],
)


def boiler(**changes):
    return {"units": [ENGINE, replace(BOILER, **changes)]}


def rule(name="Gas.price", value=30, **conditions):
    return {"calendar": [Rule(set=name, value=value, **conditions)]}


ERRORS = {
    "Unit 'Boiler', fuel: no fuel or network is named 'Gaz'. Add it, or correct the name": (
        boiler(fuel="Gaz")
    ),
    "Unit 'Boiler', network: no network is named 'Hil'.": boiler(network="Hil"),
    "Unit 'Boiler', modes 1, fuel: no fuel or network is named 'Oil'.": boiler(
        modes=[{"name": "M", "fuel": "Oil"}]
    ),
    "Heat pump 'Pump', source: no network is named 'Sea'.": {"heat_pumps": [replace(PUMP, source="Sea")]},
    "Storage 'Tank', network: no network is named 'grid'.": {"storages": [replace(TANK, network="grid")]},
    "Pipe 'Link', from: no network is named 'Main'.": {"pipes": [replace(PIPE, from_="Main")]},
    "Quota 'Q', names: no unit or heat pump or fuel is named 'E'.": {
        "quotas": [Quota(name="Q", of="co2", names=["E"])]
    },
    "Quota 'Q', names: the fuel 'Gas' has no starts.": {
        "quotas": [Quota(name="Q", of="starts", names=["Gas"])]
    },
    "Network 'Hill', demand: nothing can supply it. Set a unit's network to it": {"pipes": []},
    "Network 'Hill', demand: nothing can supply it.": {"pipes": [replace(PIPE, from_="Hill", to="main")]},
    "Network 'Hill', demand: nothing": {
        "networks": [HILL, Network(name="Dale")],
        "pipes": [replace(PIPE, from_="Dale", two_way=True)],
    },
    "Unit 'Engine', load_points: point 2 is no higher a load than point 1. List the points by rising load.": {
        "units": [replace(ENGINE, load_points=ENGINE.load_points[::-1])]
    },
    "Unit 'Boiler', efficiency: 96 is above 10. Enter a share: 0.96 is 96 %.": boiler(efficiency=96),
    "Unit 'Boiler', modes 1, efficiency: 96 is above": boiler(modes=[{"name": "M", "efficiency": 96}]),
    "Storage 'Tank', charge_efficiency: 96 is above 1. Enter a share": {
        "storages": [replace(TANK, charge_efficiency=96)]
    },
    "Pipe 'Link', loss: 5 is above 0.99. Enter a share": {"pipes": [replace(PIPE, loss=5)]},
    "Unit 'Boiler', fuel: nothing says how much it burns.": boiler(efficiency=None),
    "Unit 'Boiler', efficiency: fuel_use gives the fuel too.": boiler(fuel_use={"b": 1}),
    "Network 'Gas', name: it is a duplicate": {"networks": [HILL, Network(name="Gas")]},
    "Calendar rule 1, set: 'Gas.prise' is not a value that can vary. The nearest is 'Gas.price'.": rule(
        "Gas.prise"
    ),
    "Calendar rule 1, set: 'Pump.max_mw' is ambiguous: the unit and the heat pump are both named": (
        boiler(name="Pump") | rule("Pump.max_mw")
    ),
    "Calendar rule 1, value: Boiler.available cannot be 2. Enter yes or no": rule("Boiler.available", 2),
    "Calendar rule 1, value: Gas.price is a number, not yes or no.": rule(value=True),
    "Calendar rule 1, value: Tank.min_mwh cannot be 11. Enter at most capacity_mwh, 10.": rule(
        "Tank.min_mwh", 11
    ),
    "Calendar rule 1, hours: it matches no period.": rule(hours=[8, 8]),
    "Calendar rule 1, months: 13 is not one of them.": rule(months=[13]),
    "Calendar rule 1, until: 2026-01-16 08:00 is not after": rule(
        from_="2026-01-16 14:00", until="2026-01-16 08:00"
    ),
}
WARNINGS = {
    "Unit 'Boiler', efficiency: it gives 20 MW from 2.08 MW of fuel.": boiler(efficiency=9.6),
    "Heat pump 'Pump', cop: 99 is very high.": {"heat_pumps": [replace(PUMP, cop=99)]},
    "Network 'Dale', name: nothing can supply it.": {"networks": [HILL, Network(name="Dale")]},
    "demand.heat: nothing can supply main.": {
        "units": [replace(BOILER, network="Hill")],
        "heat_pumps": [],
        "storages": [],
    },
    "Fuel 'Gas', price: it is 0": {"fuels": [Fuel(name="Gas", price=0)]},
    "Calendar rule 1, until: no time before it meets": rule(
        from_="2026-01-12", until="2026-01-17", weekdays=[6]
    ),
    "Calendar rule 1, until: no time": rule(
        from_="2026-01-16 08:00", until="2026-01-16 22:00", hours=[22, 6]
    ),
    "timetable: 'Oil.price' is not a value that can vary.": {
        "timetable": Timetable([datetime(2026, 1, 1)], 1, {"Oil.price": [1]})
    },
}


@pytest.mark.parametrize("words", ERRORS | WARNINGS)
def test_a_slip_gets_one_finding_with_a_remedy(words):
    (finding,) = check_case(replace(PLANT, **(ERRORS | WARNINGS)[words]))
    assert str(finding).startswith(words)
    assert finding.remedy.endswith(".")
    assert finding.severity == ("error" if words in ERRORS else "warning")


@pytest.mark.parametrize(
    "change",
    [
        {},
        boiler(name="Tank"),
        {"pipes": [replace(PIPE, from_="Hill", to="main", two_way=True)]},
        {"pipes": [], "storages": [replace(TANK, network="Hill", initial_mwh=5)]},
        {"fuels": [Fuel(name="Gas", price=0)]} | rule(),
        rule(from_="2026-01-12", until="2026-01-17 00:01", weekdays=[6]),
        rule(from_="2026-01-16 08:00", until="2026-01-16 22:15", hours=[22, 6]),
        rule(from_="2026-03-01", until="2030-01-01", months=[2], weekdays=[7]),
    ],
)
def test_what_is_unusual_but_sound_passes(change):
    assert check_case(replace(PLANT, **change)) == []
