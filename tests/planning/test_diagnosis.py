"""A plan that cannot be made names the first period, the balance, the shortfall and the limit."""

import pytest

from chped_gui.equipment.demand import Network
from chped_gui.equipment.fuel import Fuel
from chped_gui.equipment.heat_pump import HeatPump
from chped_gui.equipment.losses import Losses
from chped_gui.equipment.market import Market
from chped_gui.equipment.pipe import Pipe
from chped_gui.equipment.producer import Initial
from chped_gui.equipment.quota import Quota
from chped_gui.model.calendar import Rule
from tests.planning.plants import OFF, boiler, chp, generator, planned, plant, series, tank

CASES = {
    "capacity": (
        plant(boiler(high=10)),
        series(heat=[5, 11, 12]),
        1,
        ["heat balance is 1 MWth short", "Boiler (h_max 10 MWth)"],
    ),
    "ramp": (
        plant(generator(ramp_mw_per_h=10), generator("Small", high=5, ramp_mw_per_h=99)),
        series([20, 20, 50, 200]),
        2,
        ["power balance is 15 MW short", "the ramp of G (ramp_mw_per_h 10)"],
    ),
    "minimum down time": (
        plant(generator(low=10, can_stop=True, min_down_h=3)),
        series([50, 0, 0, 40, 40]),
        3,
        ["power balance is 40 MW short", "min_down_h 3"],
    ),
    "minimum up time": (
        plant(boiler(low=10, can_stop=True, min_up_h=4, initial=Initial(hours=1))),
        series(heat=[20, 20, 3, 3]),
        2,
        ["heat balance is 7 MWth over", "min_up_h 4"],
    ),
    "must run": (
        plant(generator(low=30)),
        series([40, 0]),
        1,
        ["30 MW over", "duty of G to run", "p_min 30"],
    ),
    "zone": (plant(generator(zones=((40, 60),))), series([43]), 0, ["3 MW short", "prohibited zones of G"]),
    "discharge": (
        plant(boiler(high=10), storages=(tank(rate=4, initial_mwh=90, final_mwh=0),)),
        series(heat=[10, 16]),
        1,
        ["2 MWth short", "discharge_mw 4"],
    ),
    "empty storage": (
        plant(boiler(high=10), storages=(tank(initial_mwh=7),)),
        series(heat=[15, 15, 15]),
        1,
        ["3 MWth short", "the energy stored in Tank"],
    ),
    "final level": (
        plant(boiler(), storages=(tank(rate=10, final_mwh=45),)),
        series(heat=[5, 5, 5]),
        2,
        ["heat balance leaves Tank 15 MWh short of its final level of 45", "charge_mw 10"],
    ),
    "market": (
        plant(generator(high=10), market=Market(buy_mw=5)),
        series([12, 18], price=[9, 9]),
        1,
        ["3 MW short", "buy_mw 5"],
    ),
    "no price": (
        plant(generator(high=10), market=Market(buy_mw=5)),
        series([12]),
        0,
        ["2 MW short", "no price"],
    ),
    "pump": (
        plant(generator(), heat_pumps=(HeatPump(name="Pump", h_max=5, cop=3),)),
        series([1, 1], [4, 9]),
        1,
        ["4 MWth short", "size of Pump"],
    ),
    "unavailable": (
        plant(boiler(available=False)),
        series(heat=[4]),
        0,
        ["4 MWth short", "outage of Boiler"],
    ),
    "back-pressure line": (
        plant(chp(((10, 5), (100, 50)))),
        series([20, 20], [40, 60]),
        1,
        ["power balance is 10 MW over", "heat balance is 20 MWth short", "region's edge"],
    ),
    "losses": (
        plant(generator(ramp_mw_per_h=60), losses=Losses(units=("G",), B=((1e-3,),))),
        series([80, 90.02, 80]),
        1,
        ["0.02 MW short", "p_max 100"],
    ),
    "both balances": (plant(generator(), boiler()), series([101], [103]), 0, ["1 MW short", "3 MWth short"]),
    "initial output": (
        plant(generator(ramp_mw_per_h=10, initial=Initial(power=150))),
        series([100, 100]),
        0,
        ["40 MW", "ramp_mw_per_h 10", "initial.power"],
    ),
    "no units": (plant(), series([0, 2]), 1, ["2 MW short", "Nothing feeds the power balance"]),
}


@pytest.mark.parametrize("name", CASES)
def test_the_reason(name):
    case, periods, first, phrases = CASES[name]
    plan = planned(case, periods)
    assert (plan.status, plan.first_short, plan.periods, plan.cost) == ("infeasible", first, (), None)
    assert plan.reason.startswith(f"At 2026-01-12 {first:02}:00 (period {first + 1})")
    assert [phrase for phrase in phrases if phrase not in plan.reason] == [], plan.reason


def test_a_limit_that_does_not_matter_is_not_blamed():
    case = plant(boiler(high=10, ramp_mw_per_h=8), storages=(tank(0, 0),))
    assert "ramp" not in planned(case, series(heat=[9, 11])).reason


def with_hill(*pipes, **keys):
    return plant(boiler(), networks=(Network(name="Hill", demand=7),), pipes=pipes, **keys)


def link(**keys):
    return Pipe(**{"name": "Link", "from_": "main", "to": "Hill", "capacity_mw": 20, **keys})


def from_one_to_two(name, value):
    return (Rule(set=name, value=value, hours=(1, 2)),)


GAS = {"fuels": (Fuel(name="Gas", price=30),)}
FIRED = boiler(fuel="Gas", efficiency=0.5, high=20)
TO_BLAME = {
    "pipe": (
        with_hill(link(capacity_mw=8, loss=0.25)),
        0,
        ["Hill is 1 MWth short", "pipe Link (capacity_mw 8)"],
    ),
    "pipe out of service": (
        with_hill(link(), calendar=from_one_to_two("Link.capacity_mw", 0)),
        1,
        ["Hill is 7 MWth short", "pipe Link (capacity_mw 0)"],
    ),
    "network with a surplus": (
        with_hill(link(), calendar=from_one_to_two("Hill.demand", -3)),
        1,
        ["Hill is 3 MWth over", "direction of the pipe Link", "dumping heat from Hill"],
    ),
    "outage": (
        plant(boiler(), boiler("Small", high=4), calendar=from_one_to_two("Boiler.available", False)),
        1,
        ["6 MWth short", "The cause is the outage of Boiler"],
    ),
    "outage behind a pipe": (
        with_hill(link(), calendar=from_one_to_two("Boiler.available", False)),
        1,
        ["The cause is the outage of Boiler"],
    ),
    "rest after an outage": (
        plant(
            boiler(min_down_h=2),
            boiler("Small", high=10),
            calendar=from_one_to_two("Boiler.available", False),
        ),
        2,
        ["2 MWth short", "outage of Boiler", "min_down_h 2"],
    ),
    "derating": (
        plant(boiler(), calendar=from_one_to_two("Boiler.max_mw", 6)),
        1,
        ["4 MWth short", "Boiler (max_mw 6)"],
    ),
    "cap": (
        plant(FIRED, **GAS, quotas=(Quota(name="Permit", of="fuel", max=30),)),
        1,
        ["quota Permit is 6 MWh over its max of 30"],
    ),
    "take or pay": (
        plant(FIRED, **GAS, quotas=(Quota(name="Contract", of="fuel", names=("Gas",), min=70),)),
        2,
        ["quota Contract is 10 MWh short of its min of 70"],
    ),
    "starts": (
        plant(
            boiler(can_stop=True, initial=OFF), quotas=(Quota(name="Wear", of="starts", max=0, per="day"),)
        ),
        0,
        ["quota Wear"],
    ),
    "reserve": (
        plant(boiler(), generator(high=10), calendar=from_one_to_two("reserve_mw", 12)),
        1,
        ["reserve is 2 MW short of 12 MW"],
    ),
}


@pytest.mark.parametrize("name", TO_BLAME)
def test_the_network_quota_outage_or_pipe_to_blame(name):
    case, first, phrases = TO_BLAME[name]
    plan = planned(case, series(heat=[8, 10, 12]))
    assert (plan.status, plan.first_short) == ("infeasible", first)
    assert [phrase for phrase in phrases if phrase not in plan.reason] == [], plan.reason
