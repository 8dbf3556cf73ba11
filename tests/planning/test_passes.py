"""Passes with several stores, quotas and peaks: every bound is true, and the plans come near it."""

import math
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest

from chped_gui.equipment.market import Market
from chped_gui.equipment.quota import Quota
from chped_gui.formulation.highs import solve_program
from chped_gui.planning.methods.ages import ages_of, fill_in_switching, judged
from chped_gui.planning.methods.dynamic import Recursion
from chped_gui.planning.methods.guide import Guide
from chped_gui.planning.methods.long_horizon import LongHorizon
from chped_gui.planning.methods.mending import mend
from chped_gui.planning.methods.peaks import best_peaks, peak_of
from chped_gui.planning.methods.pricing import Pricing
from chped_gui.planning.methods.splicing import spliced
from chped_gui.planning.methods.stores import followable_stores
from chped_gui.planning.methods.tuning import TUNING
from chped_gui.solvers.dynamic.search import CostToGo
from tests.planning.plants import plant, searching, series, tank
from tests.planning.test_long_horizons import PRICES, SELLING, SHORT, battery_plant, engine, wave

pytestmark = pytest.mark.usefixtures("dynamic_kernels")

SMALL = tank(8, 3, name="Small", network="power", loss_per_h=0.05, initial_mwh=4)
QUOTA = (Quota(name="Q", of="power", max=70),)


def hours(count):
    return series(wave(count, 6, 3), price=wave(count, 50, 30, 17))


def optimum_of(search):
    return solve_program(search.model.program, search.limits(1e-7)).bound


def blind(model):
    return Guide(np.zeros((len(model), model.width)), np.zeros(model.program.row_lower.size))


@pytest.mark.parametrize("order", [(0, 1), (1, 0), (0,), (1,)])
def test_stores_give_a_true_bound_pooled_or_priced_at_any_multipliers(order):
    search = searching(battery_plant(SMALL, quotas=QUOTA), hours(16), 1e-9)
    best, (table, duals), stores = optimum_of(search), search.relax(), followable_stores(search.model)
    recursion = Recursion(search, [stores[k] for k in order])
    for spread in (0, 0.3, 5):
        guide = Guide(table, duals + np.random.default_rng(0).normal(0, spread, duals.size))
        assert recursion.solve(guide, ages_of(search.model), 1e-3).bound <= best + 1e-6


def test_a_pool_of_stores_in_proportion_is_exact():
    search = searching(battery_plant(tank(12, 2, name="Small", network="power")), hours(24), 1e-9)
    recursion = Recursion(search, followable_stores(search.model))
    outcome = recursion.solve(blind(search.model), ages_of(search.model), 1e-6)
    assert outcome.bound == pytest.approx(optimum_of(search), rel=1e-6)


def test_a_rough_pass_gives_a_true_bound():
    search = searching(battery_plant(), hours(200), 1e-9)
    recursion, ages = Recursion(search, followable_stores(search.model)), ages_of(search.model)
    exact, *rough = (recursion.solve(blind(search.model), ages, loss).bound for loss in (1e-6, 30, 3000))
    assert exact - 3000 < min(rough) < max(rough) <= exact + 1e-6


def test_a_pass_that_holds_a_store_gives_no_bound():
    search = searching(battery_plant(SMALL), hours(24), 1e-6)
    guide, before, (large, small) = Guide(*search.relax()), search.bound, followable_stores(search.model)
    outcome = Recursion(search, [large], ([small], guide.table)).solve(guide, ages_of(search.model), 1e-3)
    assert outcome.bound > before == search.bound


def test_pricing_finds_the_worth_of_a_quota():
    search = searching(battery_plant(quotas=QUOTA), hours(24), 1e-9)
    model, best, relaxed = search.model, optimum_of(search), searching(search.problem.case, hours(24))
    pricing, bounds = Pricing(search, Recursion(search, followable_stores(model)), blind(model)), []
    for _ in range(14):
        pricing.learn([pricing.trial(pricing.proposals(1)[0], ages_of(model), 1e-3)])
        bounds.append(search.bound)
    relaxed.relax()
    assert bounds[0] < relaxed.bound <= bounds[-1] <= best + 1e-6


@pytest.mark.parametrize("per", ["plan", "month"])
@pytest.mark.parametrize("tariff", [20, 90])
def test_branching_on_the_peak_is_true_and_exact(per, tariff):
    market = Market(buy_mw=12, peak_cost=tariff, peak_per=per, peak_paid_mw=1)
    case = plant(engine(start_cost=80), storages=(tank(6, 2, network="power"),), market=market)
    times = tuple(datetime(2026, 1, 31, 14) + timedelta(hours=t) for t in range(20))
    search = searching(case, replace(hours(20), times=times), 1e-9)
    model, best = search.model, optimum_of(search)
    recursion, peak = Recursion(search, followable_stores(model)), peak_of(model)
    caps = best_peaks(search, peak, recursion, recursion.multipliers(blind(model).duals), ages_of(model), 1.0)
    assert len(caps) == (2 if per == "month" else 1)
    assert 0.99 * best < search.bound <= best + 1e-6


def test_the_least_cost_to_go_is_nowhere_above_any():
    random, x = np.random.default_rng(0), np.linspace(0, 1, 500)
    lines = [np.column_stack([[0, *np.sort(random.random(8)), 1], random.random(10)]) for _ in range(4)]
    lowest = np.min([np.interp(x, *line.T) + 0.1 * k for k, line in enumerate(lines)], axis=0)
    for points in (5, 100):
        (least,) = CostToGo.least([(CostToGo([line]), 0.1 * k) for k, line in enumerate(lines)], points).lines
        assert len(least) <= points
        assert (np.interp(x, *least.T) <= lowest + 1e-12).all()


def test_mending_keeps_the_minimum_times_that_a_trajectory_breaks():
    case = plant(engine(min_up_h=4, cold_start_cost=30, cold_after_h=3), market=SELLING)
    search = searching(
        case, series(price=PRICES + [10] * 40 + PRICES), 1e-6, replace(SHORT, mending_columns=1)
    )
    table = Recursion(search, []).solve(blind(search.model), [(1, 1)], 1e-3).dispatched()
    held = judged(search.model, table)[0]
    assert 0 < held.sum() < held.size
    assert mend(search, table, held)
    assert search.best.cost == pytest.approx(optimum_of(search), rel=1e-4)


def test_splicing_takes_the_best_stretches_that_a_quota_allows():
    case = plant(engine(), quotas=(Quota(name="Q", of="hours", max=3),), market=SELLING)
    search = searching(case, series(price=PRICES), 1e-9)
    model = search.model
    greedy = Recursion(search, []).solve(blind(model), [(1, 1)], 1e-6).dispatched()
    idle = np.tile(greedy[0], (len(model), 1))
    fill_in_switching(model, idle)
    table = spliced(search, greedy, [idle], blind(model).duals - 1000)
    assert np.flatnonzero(table[:, model.commitments[0].on]).tolist() == [1, 2, 8]


def test_two_stores_a_quota_and_a_peak_give_the_same_plan_twice(monkeypatch):
    monkeypatch.setattr(LongHorizon, "_work_on_blocks", lambda *_: None)
    case = replace(battery_plant(SMALL, quotas=QUOTA), market=Market(buy_mw=8, peak_cost=40))
    first, second = (searching(case, hours(24), 1e-2, replace(TUNING, pricing_steps=2)) for _ in range(2))
    for search in (first, second):
        LongHorizon(search, None).run()
    best = optimum_of(first)
    assert -math.inf < first.bound <= best + 1e-6 <= first.best.cost + 2e-6 < 1.03 * best
    assert np.array_equal(first.best.table, second.best.table)
