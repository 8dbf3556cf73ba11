"""The methods for valve points with ramps: each must do work that the others do not."""

import math
import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import pairwise, product
from unittest import mock

import numpy as np
import pytest

from chped_gui.equipment.costs import PowerCost
from chped_gui.equipment.market import Market
from chped_gui.equipment.producer import Initial
from chped_gui.planning.methods.search import Search
from chped_gui.planning.methods.strategy import prove
from chped_gui.planning.methods.valve_points.boxes import search_boxes
from chped_gui.solvers.boxes.search import BoxSearch
from tests.planning.judge import loaded
from tests.planning.oracle import optimum
from tests.planning.plants import boiler, generator, plant, searching, series, tank


def boxed(case, periods):
    """The relaxation's bound, the boxes' bound, and the cost of the best plan that they give."""
    search = searching(case, periods, 1e-4)
    _, duals = search.relax()
    if search.best is None:
        search.solve_once(search.limits(nodes=50))
    search.relaxation.break_evenly(search.hourly_allowance)
    plans, relaxed = [search.best], search.bound
    # No bound exceeds the best plan's cost, so a good plan would hide a false one.
    search.best = replace(search.best, cost=search.best.cost + 0.2 * abs(search.best.cost))
    with mock.patch.object(search, "keep", plans.append):
        search_boxes(search, duals)
    return search.model.money * np.array([relaxed, search.bound, min(plan.cost for plan in plans if plan)])


def rippled_plant(seed):
    """With zones, losses, a market, a first ramp, a limit by period and an outage."""
    rng = random.Random(seed)
    pick, between = rng.choice, rng.uniform
    units = [
        {"name": name, "kind": "power", "p_min": 5, "p_max": 60, "ramp_mw_per_h": between(8, 20)}
        | {
            "cost": {
                "a": 30,
                "b": between(5, 9),
                "c": pick([0, 0.02, -0.01]),
                "e": between(40, 120),
                "f": 0.13,
            }
        }
        for name in "ABC"
    ]
    units[0] |= {"zones": [[20, 31]], "initial": {"on": True, "power": between(32, 50)}}
    losses = {"units": ["A", "B"], "B": [[2e-4, 5e-5], [5e-5, 3e-4]], "B0": [0.02, 0], "B00": 0.1}
    case = {"format": 2, "demand": {"power": 0, "heat": 0}, "units": units}
    case |= {"market": {"buy_mw": 30, "sell_mw": pick([5, 15])}} | pick([{}, {"losses": losses}])
    columns = {
        "time": [
            f"2026-01-12 {time}" for time in pick([("00:00", "01:00", "02:00"), ("00:00", "00:30", "01:00")])
        ]
    }
    for name, span in {
        "power_demand": (70, 100),
        "price": (4, 25),
        "B.max_mw": (35, 60),
        "C.extra_cost": (0, 3),
    }.items():
        columns[name] = [between(*span) for _ in range(3)]
    return case, columns | {"C.available": [1, pick([0, 1]), 1]}


@pytest.mark.parametrize("seed", [1, 5, 13])
def test_the_boxes_approach_the_optimum_that_scip_proves(seed):
    case, columns = rippled_plant(seed)
    relaxed, bound, cost = boxed(*loaded(case, columns))
    best = optimum(case, columns, 20, 1e-6).best
    gap = 1e-2 if "losses" in case else 1e-4  # The boxes see the losses as linear in each unit's output.
    assert relaxed < 0.95 * best < (1 - gap) * best < bound <= best * (1 + 1e-6)
    assert cost == pytest.approx(best, rel=1e-3)


def test_a_unit_climbs_over_a_ripple_at_its_ramp():
    cost = PowerCost(b=5, e=90, f=math.pi / 40)
    rippled = generator("Cheap", high=40, cost=cost, ramp_mw_per_h=10, initial=Initial(power=0))
    dear = generator("Dear", high=100, cost=PowerCost(b=10, c=1e-3))
    relaxed, bound, cost = boxed(plant(rippled, dear), series([50] * 6))
    paths = (
        c for c in product(range(0, 41, 10), repeat=6) if all(abs(a - b) <= 10 for a, b in pairwise((0, *c)))
    )
    best = min(sum(rippled.cost_at(p) + dear.cost_at(50 - p) for p in path) for path in paths)
    assert cost == pytest.approx(best)
    assert relaxed < 0.99 * best < (1 - 1e-4) * best <= bound <= best + 1e-6


@pytest.mark.parametrize("seed", range(6))
def test_the_path_of_boxes_rises_to_the_optimum_and_never_past_it(seed):
    """With whole knots, demands and ramps, two sources have a whole optimum, which can be enumerated."""
    rng, outputs = np.random.default_rng(seed), np.arange(21.0)
    costs, demands = rng.uniform(0, 50, (2, 21)), 20.0 + np.cumsum(rng.integers(-3, 4, 5))
    ramps = np.column_stack([rng.integers(2, 6, (5, 2)), np.full(5, np.inf)])
    own = [
        np.interp(x, outputs, y, np.inf, np.inf)
        for d in demands
        for x, y in zip((outputs, d - outputs), costs, strict=True)
    ]
    totals, rise = own[0] + own[1], outputs - outputs[:, None]
    for t in range(1, 5):
        fits = (abs(rise) <= ramps[t, 0]) & (abs(demands[t] - demands[t - 1] - rise) <= ramps[t, 1])
        totals = np.where(fits, totals[:, None], np.inf).min(axis=0) + own[2 * t] + own[2 * t + 1]
    lines = [[*(np.array([outputs, y]) for y in costs), np.array([[-d], [0.0]])] for d in demands]
    with ThreadPoolExecutor(1) as pool:
        boxes = BoxSearch(lines, ramps, 50.0, pool)
        bounds = [boxes.advance(totals.min() + 20, 1e-4, lambda: False).bound for _ in range(40)]
    assert totals.min() - 0.05 < max(bounds) <= totals.min() + 1e-9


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
