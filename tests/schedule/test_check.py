"""The plain check finds each broken rule in a plan that is otherwise sound."""

from dataclasses import replace

import numpy as np
import pytest

from chped_gui.equipment.heat_pump import HeatPump
from chped_gui.equipment.losses import Losses
from chped_gui.equipment.market import Market
from chped_gui.equipment.producer import Initial
from chped_gui.schedule.check import audit
from chped_gui.schedule.horizon import Decisions, Horizon
from tests.schedule.plants import OFF, boiler, generator, plant, series, tank

G = generator(b=10, can_stop=True, start_cost=7, co2_t_per_mwh=0.5, initial=OFF)
BOILER = boiler(b=2)
TANK = tank(initial_mwh=16, loss_per_h=0.75, final_mwh=0)
CASE = plant(
    G,
    BOILER,
    storages=(TANK,),
    heat_pumps=(HeatPump(name="Pump", h_max=6, cop=3),),
    market=Market(buy_mw=10, sell_mw=10),
    losses=Losses(units=("G",), B=((0.01,),)),
    heat_dump_mw=1,
    co2_price=4,
)
SERIES = series([5, 10, 3], [15, 8, 3], [30, 20, -10], step=0.5)
DECISIONS = Decisions(
    on=np.array([[True, True], [True, True], [False, True]]),
    power=np.array([[10.0, 0], [20, 0], [0, 0]]),
    heat=np.array([[0.0, 5], [0, 12], [0, 4]]),
    flow=np.array([[-4.0], [4], [0]]),
    pump_heat=np.array([[6.0], [0], [0]]),
    bought=np.array([-2.0, -6, 3]),
    dumped=np.array([0.0, 0, 1]),
)


def test_a_sound_plan_is_costed():
    checked = audit(Horizon.of(CASE, SERIES), DECISIONS)
    assert checked.max_violation < 1e-12
    assert [period.storages[0].level for period in checked.periods] == [6, 5, 2.5]
    totals = checked.totals
    assert (totals.running_cost, totals.start_cost, totals.co2_cost) == (171, 7, 30)
    assert (totals.sales, totals.purchases, totals.starts, totals.co2_t) == (90, -15, 1, 7.5)
    assert totals.cost == 171 + 7 + 30 - 90 - 15


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        ({"losses": None}, "the power balance"),
        ({"units": (replace(G, p_max=19), BOILER)}, "the limits of G"),
        ({"units": (replace(G, zones=((9, 11),)), BOILER)}, "the limits of G"),
        ({"units": (replace(G, ramp_mw_per_h=19), BOILER)}, "the ramp of G"),
        ({"units": (G, replace(BOILER, ramp_mw_per_h=16, initial=Initial(heat=14)))}, "the ramp of Boiler"),
        ({"units": (replace(G, min_up_h=1.1), BOILER)}, "the minimum up time of G"),
        (
            {"units": (replace(G, min_down_h=2, initial=Initial(on=False, hours=1)), BOILER)},
            "the minimum down",
        ),
        ({"units": (replace(G, can_stop=False), BOILER)}, "the duty of G to run"),
        ({"units": (replace(G, available=False), BOILER)}, "the limits of G"),
        ({"storages": (replace(TANK, final_mwh=3),)}, "the level of Tank"),
        ({"storages": (replace(TANK, initial_mwh=2),)}, "the level of Tank"),
        ({"storages": (replace(TANK, capacity_mwh=5.5),)}, "the level of Tank"),
        ({"storages": (replace(TANK, charge_mw=3),)}, "the flow of Tank"),
        ({"storages": (replace(TANK, discharge_mw=3),)}, "the flow of Tank"),
        ({"heat_pumps": (HeatPump(name="Pump", h_max=5, cop=3),)}, "the limits of Pump"),
        ({"market": Market(buy_mw=2, sell_mw=10)}, "the market's limits"),
        ({"market": Market(buy_mw=10, sell_mw=5)}, "the market's limits"),
        ({"heat_dump_mw": 0.9}, "the heat dump's limit"),
    ],
)
def test_each_broken_rule_is_found(change, rule):
    checked = audit(Horizon.of(replace(CASE, **change), SERIES), DECISIONS)
    assert not checked.feasible
    assert checked.worst.startswith(rule)


@pytest.mark.parametrize("dumped", [[0, 2e-6, 1], [0, np.nan, 1]])
def test_the_smallest_miss_and_a_missing_number_are_found(dumped):
    checked = audit(Horizon.of(CASE, SERIES), replace(DECISIONS, dumped=np.array(dumped)))
    assert not checked.feasible
    assert checked.worst.endswith("at 2026-01-12 00:30")
