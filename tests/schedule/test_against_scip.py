"""Cost and bound against SCIP on the true problem."""

import json
import math

import pytest

from chped_gui.equipment.costs import PowerCost
from chped_gui.equipment.market import Market
from chped_gui.files.case.json_file import case_to_json
from chped_gui.schedule.blocks import Blocks
from chped_gui.schedule.horizon import Horizon
from chped_gui.schedule.ladders import ladders_of
from chped_gui.schedule.prices import Prices, PriceSearch
from chped_gui.schedule.search import Search
from tests.schedule.oracle import optimum
from tests.schedule.plants import boiler, generator, planned, plant, random_problem, series, tank

GAP = 1e-3


def true_optimum(case, periods):
    columns = {name: getattr(periods, name) for name in ("hours", "power_demand", "heat_demand", "price")}
    columns["time"] = [time.isoformat() for time in periods.times]
    answer = optimum(json.loads(case_to_json(case)), columns, gap=1e-6)
    return answer.bound, answer.best


def assert_agrees(plan, case, periods):
    lowest, best = true_optimum(case, periods)
    if math.isinf(best):
        assert plan.status == "infeasible"
        assert "balance" in plan.reason
        return
    slack = 1e-5 * abs(best)  # SCIP's own tolerance.
    assert plan.status == "optimal"
    assert plan.lower_bound <= best + slack
    assert lowest - slack <= plan.cost <= best + GAP * abs(plan.cost) + slack


@pytest.mark.parametrize("seed", range(20))
def test_tied_periods(seed):
    case, periods = random_problem(seed, periods=2)
    assert_agrees(planned(case, periods, gap=GAP), case, periods)


@pytest.mark.parametrize("seed", range(8))
def test_separate_periods(seed):
    case, periods = random_problem(seed, periods=1, tied=False)
    plan = planned(case, periods, gap=GAP)
    assert plan.approach == "separate periods"
    assert_agrees(plan, case, periods)


def rippled_problem(can_stop):
    case = plant(
        generator(
            "A", cost=PowerCost(a=40, b=3, e=60, f=0.08), low=5, high=80, ramp_mw_per_h=15, can_stop=can_stop
        ),
        generator("B", cost=PowerCost(b=4, c=0.01), high=45, ramp_mw_per_h=25, zones=((10, 22),)),
        boiler(high=20),
        storages=(tank(10, 5, initial_mwh=4, loss_per_h=0.02),),
        market=Market(buy_mw=4, sell_mw=4),
    )
    return case, series([20, 35, 70, 95, 66, 40], [5, 8, 21, 6, 3, 9], [3, 9, -2, 12, 5, 1])


@pytest.mark.parametrize("can_stop", [False, True])
def test_a_horizon_long_enough_to_be_taken_apart(can_stop):
    case, periods = rippled_problem(can_stop)
    assert_agrees(planned(case, periods, gap=GAP), case, periods)


@pytest.mark.parametrize("can_stop", [False, True])
def test_prices_raise_the_bound_of_single_periods_but_never_past_the_optimum(can_stop):
    case, periods = rippled_problem(can_stop)
    search = Search(Horizon.of(case, periods), 1e-5, math.inf)
    duals = search.begin()
    ladders = ladders_of(search.relaxation)
    for ladder in ladders:
        search.relaxation.recut(ladder.term, ladder.kinks)
    pricing, prices, bounds = PriceSearch(search.relaxation, ladders, duals), Prices(duals), []
    for t, dispatch in enumerate(search.best.table):
        pricing.add(t, dispatch)
    for _ in range(12):
        blocks = Blocks(search.relaxation, prices)
        blocks.solve(blocks.split, search.effort(lean=True), search.allowed_error)
        bounds.append(blocks.bound)
        for t, dispatch in blocks.dispatches():
            pricing.add(t, dispatch)
        prices, _ = pricing.next_prices(bounds[-1] == max(bounds), math.inf)
    blocks.solve([(0, 2), (2, 5)], search.effort(lean=True), search.allowed_error)
    best = true_optimum(case, periods)[1]
    assert len(ladders) == 2
    assert best - max(bounds) < 0.7 * (best - bounds[0])
    assert max(*bounds, blocks.bound) <= best * (1 + 1e-6)
