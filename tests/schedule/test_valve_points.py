"""The methods for valve points with ramps: each must do work that the others do not."""

import math
from itertools import pairwise, product
from unittest import mock

import pytest

from chped_gui.equipment.costs import PowerCost
from chped_gui.equipment.market import Market
from chped_gui.equipment.producer import Initial
from chped_gui.schedule.methods.search import Search
from chped_gui.schedule.methods.strategy import prove
from chped_gui.schedule.methods.valve_points.pairs import steer_pairs
from tests.schedule.plants import boiler, generator, plant, searching, series, tank


def test_a_pair_climbs_over_a_ripple_at_its_ramp():
    cost = PowerCost(b=5, e=90, f=math.pi / 40)
    rippled = generator("Cheap", high=40, cost=cost, ramp_mw_per_h=10, initial=Initial(power=0))
    dear = generator("Dear", high=100, cost=PowerCost(b=10, c=1e-3))
    search = searching(plant(rippled, dear), series([50] * 6))
    search.relax()
    model, stuck = search.model, search.best.table.copy()
    outputs = [k for k, variable in enumerate(model.variables) if variable.name == "output"]
    stuck[:, outputs] = (0, 50)  # A local optimum: the first MW up the ripple costs more than it saves.

    table = steer_pairs(search.relaxation, stuck, lambda: False)

    paths = (
        c for c in product(range(0, 41, 10), repeat=6) if all(abs(a - b) <= 10 for a, b in pairwise((0, *c)))
    )
    best = min(sum(rippled.cost_at(p) + dear.cost_at(50 - p) for p in path) for path in paths)
    assert model.money * model.true_costs(table, 0).sum() == pytest.approx(best)
    assert table[:, outputs[0]] == pytest.approx([10, 20, 30, 40, 40, 40])


@pytest.mark.parametrize("can_stop", [False, True])
def test_the_decomposition_closes_the_gap_with_no_search_of_the_whole_model(can_stop):
    cost = PowerCost(a=40, b=3, e=60, f=0.08)
    case = plant(
        generator("A", cost=cost, low=5, high=80, ramp_mw_per_h=15, can_stop=can_stop),
        generator("B", cost=PowerCost(b=4, c=0.01), high=45, ramp_mw_per_h=25, zones=((10, 22),)),
        boiler(high=20),
        storages=(tank(10, 5, initial_mwh=4, loss_per_h=0.02),),
        market=Market(buy_mw=4, sell_mw=4),
    )
    periods = series([20, 35, 70, 95, 66, 40] * 2, [5, 8, 21, 6, 3, 9] * 2, [3, 9, -2, 12, 5, 1] * 2)
    relaxed, apart, whole = (searching(case, periods, gap) for gap in (1e-3, 1e-3, 1e-6))
    relaxed.relax()
    whole.relax()
    whole.solve_whole()
    with mock.patch.object(Search, "solve_whole"):
        prove(apart)
    assert relaxed.bound < 0.98 * whole.bound
    assert apart.proof.is_within(1e-3)
    assert apart.bound <= whole.best.cost * (1 + 1e-7)
