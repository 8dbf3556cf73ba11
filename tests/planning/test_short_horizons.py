"""Dynamic programming on days: its kernels against brute force, and its plans against HiGHS alone."""

from dataclasses import replace
from unittest import mock

import numpy as np
import pytest

from chped_gui.equipment.market import Market
from chped_gui.planning.drafts import Drafts
from chped_gui.planning.methods import search as searches
from chped_gui.planning.methods.short_horizon import plan_dynamically
from chped_gui.plant.problem import Problem
from chped_gui.solvers.dynamic import polyline
from tests.planning.plants import OFF, boiler, chp, planned, plant, searching, series, tank

pytestmark = pytest.mark.usefixtures("dynamic_kernels")


def town(**keys):
    engine = chp(((4, 3), (9, 8)), "Engine", can_stop=True, start_cost=40, initial=OFF, **keys)
    chips = boiler("Chips", b=18, low=3, high=6, can_stop=True, start_cost=15, min_down_h=3)
    market = Market(sell_mw=9, buy_mw=5, buy_fee=4)
    return plant(engine, chips, boiler(b=45), storages=(tank(9, 6, loss_per_h=0.01),), market=market)


def day(seed, count=14):
    rng = np.random.default_rng(seed)
    return series(heat=rng.uniform(1, 9, count).tolist(), price=rng.uniform(-20, 70, count).tolist())


def test_the_least_ahead_is_that_of_every_point_within_reach(monkeypatch):
    for name, value in vars(polyline).items():  # Compiled, these can be called only by other kernels.
        if hasattr(value, "py_func"):
            monkeypatch.setattr(polyline, name, value.py_func)
    least_ahead = polyline.least_ahead
    rng = np.random.default_rng(0)
    for _ in range(150):
        count, slope, width = rng.integers(1, 12), rng.integers(-2, 3), rng.choice([0.3, 1.0, 2.0, 30.0])
        x, y = np.cumsum(rng.integers(1, 4, count)) * 1.0, rng.integers(0, 5, count) * 1.0
        out = np.zeros((2 * count + 2, 2))
        found = out[: least_ahead(np.stack([x, y], axis=1), count, slope, width, out)]
        for at in np.linspace(x[0] - width, x[-1], 23):
            reached = np.clip(np.clip(np.append(x, [at, at + width]), at, at + width), x[0], x[-1])
            least = (np.interp(reached, x, y) + slope * (reached - at)).min()
            assert np.interp(at, *found.T) == pytest.approx(least, abs=1e-9)


@pytest.mark.parametrize("keys", [{}, {"min_up_h": 4}, {"cold_start_cost": 150, "cold_after_h": 2}])
@pytest.mark.parametrize("seed", range(3))
def test_it_proves_the_optimum_that_highs_finds(keys, seed):
    alone, search = (searching(town(**keys), day(seed), 1e-6) for _ in range(2))
    alone.solve_whole()
    plan_dynamically(search)
    assert search.proof.is_within(1e-6)
    assert search.bound - 1e-6 <= alone.best.cost == pytest.approx(search.best.cost, rel=2e-6)


def test_a_plain_day_needs_no_search_by_highs_and_comes_out_the_same_again():
    with mock.patch.object(searches, "solve_program", side_effect=AssertionError):
        first, _, again = (planned(town(), day(seed), gap=1e-4) for seed in (1, 2, 1))
    assert first.status == "optimal"
    for key, values in first.ledger.decisions.items():
        assert np.array_equal(values, again.ledger.decisions[key])


def test_a_model_from_drafts_is_the_one_built_afresh():
    drafts, case, first = Drafts(), town(), day(0)
    changes = [
        (case, first),
        (case, replace(first, columns={**first.columns, "price": day(1).columns["price"]})),
        (case, replace(first, columns={**first.columns, "market.buy_fee": (-9.0,) * 14})),
        (case, replace(first, columns={**first.columns, "Chips.available": (0.0, 1.0) * 7})),
        (town(min_up_h=3), first),
        (town(min_up_h=3), replace(first, hours=0.5)),
        (case, day(0, 9)),
        (case, first),
        (case, first),
    ]
    for each in changes:
        reused, fresh = drafts.model(Problem.of(*each)), Problem.of(*each).model()
        assert reused.variables == fresh.variables
        for name, array in vars(fresh.program).items():
            assert np.array_equal(array, getattr(reused.program, name)), name
