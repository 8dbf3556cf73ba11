"""Mistakes that schedulers are known to make, each against an answer worked out by hand."""

import csv
import json
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import pytest

from chped_gui.equipment.costs import ChpCost, HeatCost, PowerCost
from chped_gui.equipment.heat_pump import HeatPump
from chped_gui.equipment.losses import Losses
from chped_gui.equipment.market import Market
from chped_gui.equipment.producer import Initial
from chped_gui.files.case.store import load_case
from chped_gui.model.timetable import Timetable
from tests.planning.plants import NOTCHED, OFF, boiler, chp, generator, planned, plant, series, tank

PLANS = Path(__file__).parent.parent / "data" / "plans"
ANSWERS = json.loads((PLANS / "answers.json").read_text())
MARKET = Market(buy_mw=50, sell_mw=50)
STEPS = [1.0, 0.25, 1 / 3]


def repeated(values, step):
    return [value for value in values for _ in range(round(1 / step))]


def running(plan, unit=0):
    return [int(period.units[unit].on) for period in plan.periods]


@pytest.mark.parametrize("name", ANSWERS)
def test_reference_plans(name):
    rows = list(csv.DictReader((PLANS / f"{name}.csv").read_text().splitlines()))
    times = tuple(datetime.fromisoformat(row["time"]) for row in rows)
    columns = {key: tuple(float(row[key]) for row in rows) for key in rows[0] if key != "time"}
    hours = ((times[1] - times[0]).total_seconds() / 3600,) * len(rows)
    plan = planned(load_case(PLANS / f"{name}.json"), Timetable(times, hours, columns))
    if ANSWERS[name] is None:
        assert plan.status == "infeasible"
    else:
        assert (plan.status, plan.cost) == ("optimal", pytest.approx(ANSWERS[name], abs=1e-6))


@pytest.mark.parametrize("step", STEPS)
def test_costs_starts_co2_and_minimum_times_scale_with_the_step(step):
    unit = generator(
        cost=PowerCost(a=100, b=20),
        low=10,
        high=20,
        can_stop=True,
        start_cost=70,
        min_up_h=3,
        co2_t_per_mwh=0.5,
    )
    case = plant(replace(unit, initial=OFF), market=MARKET, co2_price=10)
    plan = planned(case, series(price=repeated([0, 100, 10, 5, 0], step), step=step))
    # Full output in the dear hour, then the least for the two that its minimum time adds.
    assert plan.cost == pytest.approx(70 + 300 + 25 * 40 - 2000 - 100 - 50)
    assert (plan.totals.starts, plan.totals.co2_t) == (1, pytest.approx(20))
    assert running(plan) == repeated([0, 1, 1, 1, 0], step)


@pytest.mark.parametrize("step", STEPS)
@pytest.mark.parametrize("kind", ["power", "chp", "heat"])
def test_ramps_scale_with_the_step_and_start_from_the_initial_output(step, kind):
    slow = {"ramp_mw_per_h": 12, "initial": Initial(power=20, heat=20)}
    unit = {
        "power": generator(b=1, **slow),
        "chp": chp(((0, 0), (50, 100)), cost=ChpCost(b=1), **slow),
        "heat": boiler(b=1, **slow),
    }[kind]
    case = plant(unit, generator("Dear", b=50), boiler("Dear boiler", b=50))
    plan = planned(case, series(repeated([90, 90], step), repeated([90, 90], step), step=step))
    outputs = [period.units[0].heat if kind == "heat" else period.units[0].power for period in plan.periods]
    assert outputs == pytest.approx([20 + 12 * step * (t + 1) for t in range(len(outputs))])


@pytest.mark.parametrize("step", STEPS)
def test_storage_losses_compound_alike_at_every_step(step):
    case = plant(boiler(high=0), storages=(tank(loss_per_h=0.1, initial_mwh=100, final_mwh=0),))
    plan = planned(case, series(heat=repeated([0, 0], step), step=step))
    assert plan.periods[-1].storages[0].level == pytest.approx(81)


def test_periods_of_unequal_length_each_count_their_own_hours():
    unit = generator(b=20, low=10, high=10, can_stop=True, min_up_h=1.5, initial=OFF)
    uneven = replace(series(price=[100, 0, 0, 0]), hours=(1.0, 0.25, 0.5, 1.0))
    plan = planned(plant(unit, market=MARKET), uneven)
    assert running(plan) == [1, 1, 1, 0]
    assert plan.cost == pytest.approx(200 * 1.75 - 1000)


@pytest.mark.parametrize(("final", "cost"), [(None, 600), (0, 0), (45, 1050)])
def test_a_storage_ends_at_its_final_level(final, cost):
    case = plant(boiler(), storages=(tank(initial_mwh=30, final_mwh=final),))
    assert planned(case, series(heat=[10, 10])).cost == pytest.approx(cost)


def test_a_negative_price_cannot_burn_energy_in_a_storage_cycle():
    full = tank(20, initial_mwh=20), tank(20, name="Other", initial_mwh=20)
    case = plant(storages=full, heat_pumps=(HeatPump(name="E", h_max=10, cop=1),), market=MARKET)
    assert planned(case, series(price=[-50] * 6)).cost == pytest.approx(0)


@pytest.mark.parametrize("b", [1e-3, -1e-3])
def test_a_negative_price_cannot_burn_energy_in_invented_losses(b):
    case = plant(
        generator(low=10, high=200, ramp_mw_per_h=20), losses=Losses(units=("G",), B=((b,),)), market=MARKET
    )
    plan = planned(case, series([40] * 6, price=[-500] * 6))
    assert [period.bought for period in plan.periods] == pytest.approx([30 + b * 100] * 6, abs=1e-6)
    assert plan.status == "optimal"
    assert plan.lower_bound <= 6 * (100 - 500 * (30 + b * 100)) + 1e-6


@pytest.mark.parametrize(
    ("initial", "price", "expected"),
    [
        (Initial(on=True, hours=0.5), [0] * 5, [1, 1, 1, 0, 0]),
        (Initial(on=True, hours=3), [0] * 5, [0] * 5),
        (Initial(on=True), [0] * 5, [0] * 5),
        (Initial(on=False, hours=1), [99] * 5, [0, 0, 1, 1, 1]),
        (OFF, [0, 0, 0, 0, 30], [0, 0, 0, 0, 1]),
        (OFF, [0, 0, 0, 50, 0], [0, 0, 0, 1, 1]),
        (Initial(on=True), [99, 99, 99, 0, 99], [1] * 5),
        (Initial(on=True), [0, 0, 99, 99, 99], [1] * 5),
        (Initial(on=True), [99, 99, 99, 99, 0], [1, 1, 1, 1, 0]),
    ],
)
def test_minimum_times_hold_at_both_edges(initial, price, expected):
    unit = generator(b=20, low=10, high=10, can_stop=True, min_up_h=2.6, min_down_h=2.6, initial=initial)
    assert running(planned(plant(unit, market=MARKET), series(price=price))) == expected


def test_a_unit_that_cannot_stop_starts_as_soon_as_it_may_and_pays():
    unit = generator(b=90, low=10, start_cost=500, min_down_h=2, initial=Initial(on=False, hours=1))
    plan = planned(plant(unit, generator("Cheap", b=0)), series([20] * 3))
    assert (running(plan), plan.cost) == ([0, 1, 1], pytest.approx(500 + 1800))


@pytest.mark.parametrize("make", [generator, boiler, lambda **keys: chp(((40, 40), (60, 60)), **keys)])
def test_a_unit_whose_minimum_is_above_its_ramp_can_start_and_stop(make):
    limits = {} if make not in (generator, boiler) else {"low": 40}
    unit = make(can_stop=True, ramp_mw_per_h=1, initial=OFF, **limits)
    need = [0, 55, 55, 0]
    plan = planned(
        plant(unit), series(need if unit.kind != "heat" else None, need if unit.kind != "power" else None)
    )
    assert running(plan) == [0, 1, 1, 0]


def test_stopped_and_unavailable_units_cost_nothing():
    dear = PowerCost(a=500, b=90, c=0.1, e=100, f=0.05)
    case = plant(
        generator("Stops", cost=dear, low=20, can_stop=True, co2_t_per_mwh=1),
        chp(NOTCHED, cost=ChpCost(a=900, b=90, c=0.1, w=0.3), can_stop=True),
        boiler(cost=HeatCost(a=300, c=0.1), can_stop=True),
        generator("Out", cost=PowerCost(a=-50), available=False, min_up_h=9, initial=Initial(hours=0)),
        generator("Runs"),
        co2_price=50,
    )
    plan = planned(case, series([30, 30]))
    assert plan.cost == pytest.approx(600)
    assert [unit.on for unit in plan.periods[0].units] == [False, False, False, False, True]


@pytest.mark.parametrize("huge", [1e6, 1e9, 1e12])
@pytest.mark.parametrize("outlet", ["none", "market", "dump", "storage", "pump", "region", "losses"])
def test_huge_limits_still_pay_their_start(huge, outlet):
    keys = {"can_stop": True, "start_cost": 1000, "initial": OFF}
    power = generator(cost=PowerCost(b=10, c=0.2), high=huge, **keys)
    heat = boiler(cost=HeatCost(b=10, c=0.2), high=huge, **keys)
    case, periods = {
        "none": (plant(power), series([5, 5])),
        "market": (plant(power, market=Market(sell_mw=huge)), series([5, 5], price=[3, 3])),
        "dump": (plant(heat, heat_dump_mw=huge), series(heat=[5, 5])),
        "storage": (plant(heat, storages=(tank(huge, huge),)), series(heat=[5, 5])),
        "pump": (
            plant(power, heat_pumps=(HeatPump(name="E", h_max=huge, cop=1),), heat_dump_mw=huge),
            series(heat=[5, 5]),
        ),
        "region": (
            plant(chp(((0, 0), (huge, 0), (0, huge)), cost=ChpCost(b=10, c=0.2), **keys)),
            series([5, 5]),
        ),
        "losses": (plant(power, losses=Losses(units=("G",), B=((0.008,),))), series([4.8, 4.8])),
    }[outlet]
    plan = planned(case, periods)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(1110, rel=1e-5))
