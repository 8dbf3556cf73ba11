"""A plan that cannot be made names the first period, the balance, the shortfall and the limit."""

import pytest

from chped_gui.equipment.heat_pump import HeatPump
from chped_gui.equipment.losses import Losses
from chped_gui.equipment.market import Market
from chped_gui.equipment.producer import Initial
from tests.schedule.plants import boiler, chp, generator, planned, plant, series, tank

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
