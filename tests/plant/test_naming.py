import json
from dataclasses import replace

import numpy as np
import pytest

from chped_gui import ChpUnit, Fuel, HeatPump, InputError, PowerUnit, Rule, Timetable, load_case
from chped_gui.files.case.json_file import case_from_json, case_to_json
from chped_gui.operations.what_if import with_settings
from chped_gui.plant.naming import CaseValues
from chped_gui.plant.problem import Problem
from chped_gui.plant.renaming import renamed
from tests.equipment import samples
from tests.equipment.samples import TIMETABLE
from tests.operations.town import BOILER, DAY, ENGINE, town, town_with_tank
from tests.planning.plants import planned

SAMPLES = {
    f"{kind.__name__} {name}": case for kind, own in samples.SAMPLES.items() for name, case in own.items()
}
SIZED = ("PowerUnit", "ChpUnit", "HeatUnit", "HeatPump", "Storage", "Pipe")
PUMP = HeatPump(name="Pump", h_max=4, cop=3)


@pytest.mark.parametrize(
    "case", [load_case("7-unit"), load_case("engine-town"), *list(SAMPLES.values())[::3]]
)
def test_every_number_in_a_file_has_one_name(case):
    case, values = replace(case, timetable=None), CaseValues(case)
    data = json.loads(case_to_json(case))
    del data["format"]
    names = {value.name: value.path for value in values}
    assert len(set(names.values())) == len(list(values))
    for path in list(paths_in(data)):
        assert path in names.values()
    assert all(values[name].path == names[name] for name in list(names)[::7])


def paths_in(data, path=()):
    if isinstance(data, dict | list):
        for key, inner in data.items() if isinstance(data, dict) else enumerate(data):
            yield from paths_in(inner, (*path, str(key)))
    elif isinstance(data, int | float):
        yield ".".join(path)


def test_a_number_is_set_wherever_it_stands():
    modes = [{"name": "By.pass", "region": [(9, 0)]}, {"name": "Full", "region": [(5, 4), (9, 7)]}]
    case = town(units=[ENGINE, BOILER, ChpUnit(name="No. 3", modes=modes)])
    given = {
        "Engine.load_points.1.fuel": 11,
        "No. 3.modes.Full.region.2.p": 8,
        "No. 3.By.pass.cost.r": 2,
        "Engine.initial.on": True,
        "market.sell_mw": np.float64(3),
        "demand.heat": 2,
    }
    changed = case.with_values(given | {"Gas.price": "+10%"})
    assert {name: changed.get(name) for name in given} == given
    assert (changed.units[0].load_points[0].fuel, changed.units[2].modes[1].region[1].p) == (11, 8)
    assert (changed.fuels[0].price, changed.get("heat_demand"), case.get("Gas.price")) == (33, 2, 30)


def test_limits_that_must_keep_their_order_are_changed_together():
    case = town_with_tank()
    assert case.with_values({"Tank.capacity_mwh": 4, "Tank.initial_mwh": 2}).get("Tank.initial_mwh") == 2
    assert case.with_values({"Tank.initial_mwh": 30, "Tank.scale": 2}).get("Tank.initial_mwh") == 30
    with pytest.raises(InputError, match=r"With Tank\.capacity_mwh=4: .*initial_mwh"):
        case.with_values({"Tank.capacity_mwh": 4})


@pytest.mark.parametrize(
    "values",
    [
        {"Engine.scale": -1},
        {"Gas.scale": 2},
        {"Gas.price": None},
        {"Gas.price": [1]},
        {"Gas.price": np.nan},
        {"Engine.can_stop": 2},
        {"price": 1, "market.price": 2},
        {5: 1},
        ["Gas.price"],
    ],
)
def test_a_wrong_value_is_refused(values):
    with pytest.raises(InputError):
        town().with_values(values)


def test_a_name_with_two_meanings_is_refused_with_the_forms_that_work():
    rule = Rule(set="heat_pumps.Boiler.max_mw", value=1)
    case = town(
        heat_pumps=[replace(PUMP, name="Boiler")],
        calendar=[rule],
        fuels=[*town().fuels, Fuel(name="market", price=1)],
    )
    assert case_from_json(case_to_json(case)) == case
    with pytest.raises(InputError, match=r"units\.Boiler\.h_max or heat_pumps\.Boiler\.h_max"):
        case.get("Boiler.h_max")
    with pytest.raises(InputError, match=r"fuels\.market\.price or price"):
        case.get("market.price")
    assert [case.get(name) for name in ("units.Boiler.h_max", "Boiler.cop", "fuels.Gas.price")] == [20, 3, 30]
    cheap = planned(*with_settings(case, DAY, {"market.buy_mw": 5, "price": 0}))
    assert [period.heat_pumps[0].heat for period in cheap.periods] == pytest.approx([1] * 4)
    assert renamed(case, "heat_pumps", 0, "Pump").calendar[0].set == "heat_pumps.Pump.max_mw"


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("heat pump.hmax", "Heat pump.h_max"),
        ("Gass.price", "Gas.price"),
        ("Tank.capacity", "Tank.capacity_mwh"),
        ("Tnak.capacty_mwh", "Tank.capacity_mwh"),
        ("co2_prise", "co2_price"),
        *(
            (name, None)
            for name in ("Heat pump.p_max", "Heat pump.max", "Tank.capacity_mw", "Engine 3.cost.b")
        ),
        *(
            (name, None)
            for name in ("Engine.cost.b", "Engine 1.cost.x", "Oil.price", "Engine 1.load_points.4.p")
        ),
    ],
)
def test_a_hint_mends_a_slip_and_leads_to_nothing_else(name, hint):
    with pytest.raises(InputError) as refusal:
        load_case("engine-town").get(name)
    assert str(refusal.value).partition("The nearest is ")[2] == (f"{hint!r}." if hint else "")


def test_a_scaled_curve_is_the_old_one_stretched():
    cost = {"a": 9, "b": 2, "c": 0.3, "cubic": 0.01, "e": 5, "f": 0.7}
    unit = PowerUnit(
        name="G",
        p_min=2,
        p_max=20,
        zones=[(4, 6)],
        cost=cost,
        fuel="Gas",
        fuel_use={"a": 1, "b": 2, "c": 0.1, "cubic": 0.02},
    )
    old, new = (
        case.units[0].characteristics[0]
        for case in (town(units=[unit]), town(units=[unit]).with_values({"G.scale": 2.5}))
    )
    x = np.linspace(2, 20, 7)
    assert new.cost.at(2.5 * x, 0 * x) == pytest.approx(2.5 * old.cost.at(x, 0 * x))
    assert new.fuel_mw(2.5 * x, 0 * x) == pytest.approx(2.5 * old.fuel_mw(x, 0 * x))
    assert new.allowed_intervals() == [(5, 10), (15, 50)]


def test_a_scale_reaches_series_and_rules_but_not_prices():
    calendar = [
        Rule(set="Pump.start_cost", value=7, hours=[0, 1]),
        Rule(set="Pump.min_mw", of="Pump.max_mw", points=[[0, 0], [4, 1]]),
        Rule(set="Pump.power_fee", value=5),
    ]
    periods = Timetable(DAY.times, 1, {"Pump.max_mw": [1, 2, 3, 4], "Pump.cop": [2] * 4})
    problem = Problem.of(
        *with_settings(town(heat_pumps=[PUMP], calendar=calendar), periods, {"Pump.scale": 3})
    )
    assert {name: values[[0, 3]].tolist() for name, values in problem.values.items()} == {
        "Pump.max_mw": [3, 12],
        "Pump.cop": [2, 2],
        "Pump.start_cost": [21, 0],
        "Pump.min_mw": [0.75, 3],
        "Pump.power_fee": [5, 5],
    }


def doubled(case):
    """Each piece of equipment by its scale, and whatever else is in MW by its own name."""
    problem, settings = Problem.of(case, TIMETABLE), {}
    for value in CaseValues(case):
        is_given = value.value or value.name in problem.values
        if value.name.endswith(".scale"):
            settings[value.name] = 2
        elif (
            value.info.unit in ("MW", "MWth")
            and is_given
            and not (value.item.name and value.item.record.gives)
        ):
            settings[value.name] = "+100%"
    return with_settings(case, TIMETABLE, settings)


@pytest.mark.parametrize(
    "name", [name for name, case in SAMPLES.items() if name.startswith(SIZED) and "curve" not in name]
)
def test_twice_the_plant_and_demand_cost_twice_as_much(name):
    once, twice = planned(SAMPLES[name], TIMETABLE), planned(*doubled(SAMPLES[name]))
    assert twice.cost == pytest.approx(2 * once.cost, rel=2e-4)
