"""The plain check finds each broken rule, and no other, in a plan that is otherwise sound."""

from dataclasses import replace

import numpy as np
import pytest

from chped_gui.equipment.demand import Network
from chped_gui.equipment.fuel import Fuel
from chped_gui.equipment.heat_pump import HeatPump
from chped_gui.equipment.losses import Losses
from chped_gui.equipment.market import Market
from chped_gui.equipment.modes import HeatMode
from chped_gui.equipment.pipe import Pipe
from chped_gui.equipment.quota import Quota
from chped_gui.equipment.switchable import Initial
from chped_gui.equipment.units import HeatUnit
from chped_gui.formulation.accounts import Owner
from chped_gui.model.calendar import Rule
from chped_gui.model.geometry import Corner, LoadPoint
from chped_gui.planning.plan import plan_of
from chped_gui.plant.problem import Problem
from chped_gui.plant.replay import replay
from tests.planning.plants import OFF, boiler, chp, generator, plant, series, tank

CASE = plant(
    generator(b=10, can_stop=True, start_cost=7, co2_t_per_mwh=0.5, initial=OFF),
    boiler(b=2),
    chp(((0, 0), (4, 0), (4, 2), (2, 1), (0, 3)), can_stop=True),
    HeatUnit(
        name="Stove",
        network="Hill",
        fuel="Chips",
        modes=(
            HeatMode(name="Low", h_min=0, h_max=4, efficiency=0.5),
            HeatMode(name="High", load_points=(LoadPoint(0, 5, 6), LoadPoint(0, 9, 14))),
        ),
    ),
    fuels=(Fuel(name="Chips", price=3, co2_t_per_mwh=0.1),),
    networks=(Network(name="Hill", demand=4, dump_mw=9),),
    pipes=(Pipe(name="Link", from_="main", to="Hill", capacity_mw=4, loss=0.5, two_way=True),),
    storages=(tank(initial_mwh=16, loss_per_h=0.75, final_mwh=0),),
    heat_pumps=(HeatPump(name="Pump", h_max=6, cop=3),),
    market=Market(buy_mw=10, sell_mw=10),
    losses=Losses(units=("G",), B=((0.01,),)),
    heat_dump_mw=1,
    co2_price=4,
)
SERIES = series([6, 10, 3], [16, 9, 3], [30, 20, -10], step=0.5)
OWNERS = {item.name or item.section: item for item in CASE.items()}
DECISIONS = {
    "G": {"on": [1, 1, 0], "power": [10, 20, 0]},
    "Boiler": {"on": [1, 1, 1], "heat": [7, 12, 4]},
    "CHP": {"on": [1, 0, 0], "power": [1, 0, 0], "heat": [1, 0, 0]},
    "Stove": {"on": [1, 1, 1], "mode": [0, 1, 0], "heat": [3, 7, 4]},
    "Pump": {"on": [1, 0, 0], "heat": [6, 0, 0]},
    "Tank": {"flow": [-4, 4, 0]},
    "Link": {"flow": [2, -2, 0]},
    "market": {"bought": [-2, -6, 3]},
    "case": {"dumped": [0, 0, 1]},
    "Hill": {"dumped": [0, 1, 0]},
}


def decisions(**changes):
    return {
        (Owner(OWNERS[name].section, OWNERS[name].name), key): np.array(values, float)
        for name, own in DECISIONS.items()
        for key, values in (own | changes.get(name, {})).items()
    }


def changed(name, **fields):
    item = OWNERS[name]
    return CASE.with_record(item.section, item.position, replace(item.record, **fields))


def broken_rules(case, **changes):
    ledger = replay(Problem.of(case, SERIES), decisions(**changes))
    rules = {violation.rule for violation in ledger.violations if violation.amounts.max() > 1e-6}
    assert ledger.feasible == (not rules)
    return rules


def quota(of, **fields):
    return {"quotas": (Quota(name="Q", of=of, **fields),)}


def narrow_pipe(*hours):
    return {"calendar": (Rule(set="Link.capacity_mw", value=1, hours=hours),)}


def test_a_sound_plan_is_costed():
    plan = plan_of(Problem.of(CASE, SERIES), decisions())
    assert plan.max_violation < 1e-12
    assert [period.storages[0].level for period in plan.periods] == [6, 5, 2.5]
    assert [period.units[3].fuel_mw for period in plan.periods] == [6, 10, 8]
    assert (plan.totals.starts, plan.totals.co2_t) == (1, pytest.approx(7.5 + 1.2))
    assert {label: money for label, money in plan.totals.headings.items() if money} == pytest.approx(
        {"Fuel": 36, "CO2": 34.8, "Running": 150 + 23 + 12.5, "Starts": 7, "Purchases": -15, "Sales": -90}
    )
    assert plan.cost == pytest.approx(36 + 34.8 + 185.5 + 7 - 15 - 90)


def test_a_fuels_total_leaves_out_the_co2_of_the_unit_itself():
    totals = plan_of(Problem.of(changed("Stove", co2_t_per_mwh=1), SERIES), decisions()).totals
    (chips,) = totals.fuels
    assert (chips.mwh, chips.cost, chips.co2_t, totals.co2_t) == pytest.approx((12, 36, 1.2, 7.5 + 1.2 + 7))


@pytest.mark.parametrize(
    ("name", "fields", "rule"),
    [
        ("case", {"losses": None}, "the power balance"),
        ("Hill", {"demand": 4.1}, "the heat balance of Hill"),
        ("Hill", {"demand": 3.9}, "the heat balance of Hill"),
        ("Pump", {"source": "Hill"}, "the heat balance of Hill"),
        ("Stove", {"fuel": "main"}, "the heat balance"),
        ("G", {"p_max": 19}, "the limits of G"),
        ("G", {"p_min": 11}, "the limits of G"),
        ("G", {"zones": ((9, 11),)}, "the limits of G"),
        (
            "CHP",
            {"region": (Corner(0, 0), Corner(4, 0), Corner(0.5, 0.5), Corner(0, 4))},
            "the limits of CHP",
        ),
        ("Pump", {"h_max": 5}, "the limits of Pump"),
        ("G", {"min_mw": 11}, "the least or most output of G"),
        ("G", {"max_mw": 19}, "the least or most output of G"),
        ("G", {"ramp_mw_per_h": 19}, "the ramp of G"),
        ("Boiler", {"ramp_mw_per_h": 15}, "the ramp of Boiler"),
        ("Boiler", {"ramp_mw_per_h": 16, "initial": Initial(heat=16)}, "the ramp of Boiler"),
        ("G", {"start_mw": 9}, "the start limit of G"),
        ("G", {"stop_mw": 19}, "the stop limit of G"),
        ("G", {"min_up_h": 1.1}, "the minimum up time of G"),
        ("CHP", {"min_up_h": 2, "initial": Initial(hours=1.4)}, "the minimum up time of CHP"),
        ("G", {"min_down_h": 2, "initial": Initial(on=False, hours=1)}, "the minimum down time of G"),
        ("G", {"can_stop": False}, "the duty of G to run"),
        ("CHP", {"must_run": True}, "the duty of CHP to run"),
        ("G", {"available": False}, "the unavailability of G"),
        ("Pump", {"available": False}, "the unavailability of Pump"),
        ("Tank", {"final_mwh": 3}, "the final level of Tank"),
        ("Tank", {"final_max_mwh": 2}, "the final level of Tank"),
        ("Tank", {"initial_mwh": 2}, "the level of Tank"),
        ("Tank", {"min_mwh": 3}, "the level of Tank"),
        ("Tank", {"capacity_mwh": 5.5}, "the level of Tank"),
        ("Tank", {"discharge_efficiency": 0.2}, "the level of Tank"),
        ("Tank", {"charge_mw": 3}, "the flow of Tank"),
        ("Tank", {"discharge_mw": 3}, "the flow of Tank"),
        ("Link", {"two_way": False}, "the capacity of Link"),
        ("case", narrow_pipe(0, 0.5), "the capacity of Link"),
        ("case", narrow_pipe(0.5, 1), "the capacity of Link"),
        ("market", {"buy_mw": 2}, "the market's limits"),
        ("market", {"sell_mw": 5}, "the market's limits"),
        ("case", {"heat_dump_mw": 0.9}, "the heat dump's limit"),
        ("Hill", {"dump_mw": 0.9}, "the heat dump's limit of Hill"),
        ("case", {"reserve_mw": 0.1}, "the reserve"),
        ("case", quota("fuel", max=11.9), "the quota Q"),
        ("case", quota("co2", max=8.6), "the quota Q"),
        ("case", quota("heat", names=("Chips",), min=7.1), "the quota Q"),
        ("case", quota("power", names=("G",), min=15.1, per="day"), "the quota Q"),
        ("case", quota("hours", names=("Pump", "CHP"), max=0.9), "the quota Q"),
        ("case", quota("starts", max=0), "the quota Q"),
    ],
)
def test_a_rule_that_the_plan_misses_is_found(name, fields, rule):
    assert broken_rules(changed(name, **fields)) == {rule}


@pytest.mark.parametrize(
    ("changes", "rule"),
    [
        ({"G": {"on": [1, 0, 0]}}, "the output of G while off"),
        ({"Pump": {"on": [0, 0, 0]}}, "the output of Pump while off"),
        ({"Stove": {"mode": [1, 1, 0]}}, "the limits of Stove"),
        ({"Stove": {"mode": [0, 0, 0]}}, "the limits of Stove"),
        ({"Stove": {"mode": [0, 2, 0]}}, "the limits of Stove"),
        ({"Stove": {"heat": [3, 5, 4]}, "Hill": {"dumped": [0, -1, 0]}}, "the heat dump's limit of Hill"),
        ({"Boiler": {"heat": [7, 12 + 2e-6, 4]}}, "the heat balance"),
    ],
)
def test_a_decision_that_misses_a_rule_is_found(changes, rule):
    assert broken_rules(CASE, **changes) == {rule}


@pytest.mark.parametrize(
    ("name", "fields"),
    [
        (
            "G",
            {"ramp_mw_per_h": 20, "start_mw": 10, "stop_mw": 20, "min_up_h": 1, "min_mw": 10, "max_mw": 20},
        ),
        ("G", {"min_down_h": 2, "initial": Initial(on=False, hours=2), "zones": ((10, 20),)}),
        ("Pump", {"ramp_mw_per_h": 0}),
        ("case", quota("fuel", min=12, max=12)),
    ],
)
def test_a_rule_that_is_just_met_is_not_broken(name, fields):
    assert broken_rules(changed(name, **fields)) == set()


def test_an_outage_excuses_a_stop_for_as_long_as_the_minimum_down_time():
    def case(min_down_h):
        rules = {"can_stop": False, "min_up_h": 9, "stop_mw": 0, "initial": Initial(hours=0)}
        outage = Rule(set="CHP.available", value=False, hours=(0.5, 1))
        return replace(changed("CHP", min_down_h=min_down_h, **rules), calendar=(outage,))

    assert broken_rules(case(1)) == set()
    assert broken_rules(case(0.5)) == {"the duty of CHP to run"}


def test_a_chosen_stop_is_no_excuse_from_a_later_order_to_run():
    order = Rule(set="CHP.must_run", value=True, hours=(1, 2))
    assert broken_rules(replace(changed("CHP", min_down_h=5), calendar=(order,))) == {
        "the duty of CHP to run"
    }


def test_nothing_is_traded_without_a_price():
    ledger = replay(Problem.of(CASE, series([6, 10, 3], [16, 9, 3], step=0.5)), decisions())
    assert (ledger.worst.rule, ledger.max_violation) == ("the market's limits", 6)


@pytest.mark.parametrize(("name", "key"), [(name, key) for name in DECISIONS for key in DECISIONS[name]])
def test_a_missing_number_gives_no_plan(name, key):
    values = [np.nan, *DECISIONS[name][key][1:]]
    plan = plan_of(Problem.of(CASE, SERIES), decisions(**{name: {key: values}}))
    assert (plan.status, plan.cost) == ("unknown", None)
