"""Long horizons, and short ones cut as if they were long: no seam may make the plan or the bound untrue."""

import math
import time
from dataclasses import replace
from itertools import groupby
from unittest import mock

import numpy as np
import pytest

from chped_gui.equipment.costs import PowerCost
from chped_gui.equipment.market import Market
from chped_gui.equipment.quota import Quota
from chped_gui.files.case.examples import load_example
from chped_gui.formulation.highs import LinearSolver
from chped_gui.planning import solve
from chped_gui.planning.diagnosis import explain
from chped_gui.planning.methods.ages import ages_of
from chped_gui.planning.methods.diving import dive
from chped_gui.planning.methods.dynamic import solve_dynamically
from chped_gui.planning.methods.guide import Guide, coarse_guide
from chped_gui.planning.methods.lagrangian import Blocks, Multipliers
from chped_gui.planning.methods.long_horizon import LongHorizon
from chped_gui.planning.methods.rolling import Rolling
from chped_gui.planning.methods.tuning import TUNING
from tests.planning.judge import loaded
from tests.planning.oracle import optimum
from tests.planning.plants import (
    OFF,
    Initial,
    boiler,
    chp,
    generator,
    planned,
    plant,
    searching,
    series,
    tank,
)
from tests.planning.random_plants import random_plant

SHORT = replace(TUNING, window_columns=1, lookahead_h=2, first_block_columns=1, coarse_columns=150)


def wave(count, mean, swing, hours=24):
    return [mean + swing * math.sin(2 * math.pi * t / hours) for t in range(count)]


def bounds_by_each_method(search):
    """At the relaxation's multipliers, and at random ones, since any must give a true bound."""
    table, duals = search.relax()
    count, model, bounds = len(search.model), search.model, []
    for multipliers in (duals, duals + np.random.default_rng(0).normal(0, 3, duals.size)):
        for size in (1, 3):
            blocks = Blocks(search.relaxation, Multipliers(multipliers))
            blocks.solve(
                [(t, min(t + size, count)) for t in range(0, count, size)], search.limits(lean=True), 1.0
            )
            bounds.append(blocks.bound)
        for ages in ([(1, 1)] * len(model.commitments), ages_of(model)):
            if math.prod(map(sum, ages)) < 300:
                search.bound, search.best = -math.inf, None
                solve_dynamically(search, Guide(table, multipliers), ages, 1e-3)
                bounds.append(search.bound)
    return [model.money * bound for bound in bounds]


@pytest.mark.parametrize("seed", range(12))
def test_random_plants_in_short_blocks_agree_with_scip(seed):
    case, columns = random_plant(seed, linear=True, periods=8)
    scip, search = optimum(case, columns, 20, 1e-7), searching(*loaded(case, columns), 1e-4, SHORT)
    LongHorizon(search, None).run()
    if scip.bound == math.inf:
        assert search.best is None
        return
    slack = 1e-5 * max(abs(scip.best), 100)
    assert (
        search.model.money * search.bound - slack
        <= scip.best
        <= search.model.money * search.best.cost + slack
    )
    assert max(bounds_by_each_method(searching(*loaded(case, columns)))) <= scip.best + slack


def engine(**keys):
    return generator("E", cost=PowerCost(a=60, b=40), low=4, high=10, can_stop=True, initial=OFF, **keys)


PRICES = [20, 90, 95, 10, 80, 15, 10, 5, 99, 30, 85, 20]
SELLING = Market(buy_mw=20, sell_mw=20)
LINKED = {
    "level": plant(
        engine(), storages=(tank(12, 5, network="power", loss_per_h=0.02),), market=Market(buy_mw=6)
    ),
    "minimum up time": plant(engine(min_up_h=4), market=SELLING),
    "minimum down time": plant(engine(min_down_h=4), market=SELLING),
    "cold start": plant(engine(start_cost=10, cold_start_cost=150, cold_after_h=2), market=SELLING),
    "ramp": plant(engine(ramp_mw_per_h=1, start_cost=300), market=SELLING),
    "quota": plant(engine(), quotas=(Quota(name="Q", of="hours", max=3),), market=SELLING),
    "peak": plant(engine(), market=Market(buy_mw=20, peak_cost=150)),
}


@pytest.mark.parametrize("rule", LINKED)
def test_each_linking_rule_holds_across_seams(rule):
    periods = series([5, 7, 9, 4] * 3, price=PRICES)
    best = planned(LINKED[rule], periods, gap=1e-9).cost
    assert max(bounds_by_each_method(searching(LINKED[rule], periods))) <= best + 1e-4
    search = searching(LINKED[rule], periods, 1e-4, SHORT)
    assert Rolling(search, coarse_guide(search)).run(lambda: False)
    assert search.model.money * search.best.cost >= best - 1e-4


@pytest.mark.parametrize("min_up_h", [0, 5])
def test_dynamic_programming_reaches_the_optimum_where_the_relaxation_is_far_off(min_up_h):
    unit = chp(((20, 10), (60, 30)), can_stop=True, start_cost=900, min_up_h=min_up_h, initial=OFF)
    case = plant(unit, boiler(b=60), storages=(tank(70, 50, loss_per_h=0.01),), market=Market(sell_mw=50))
    periods = series(heat=wave(24, 12, 6), price=wave(24, 20, 15, 9))
    best, search = (
        planned(case, periods, gap=1e-9).cost / searching(case, periods).model.money,
        searching(case, periods, 1e-6),
    )
    guide = Guide(search.relax()[0], np.zeros(search.model.program.row_lower.size))
    assert search.bound < 0.9 * best
    Rolling(search, solve_dynamically(search, guide, ages_of(search.model), 1e-4).guide).run(lambda: False)
    assert (search.bound, search.best.cost) == pytest.approx((best, best), rel=1e-6)


def test_chunks_that_are_worked_out_again_give_the_same_trajectory():
    case = plant(engine(start_cost=50), storages=(tank(30, 5, network="power"),), market=Market(buy_mw=6))
    tables = []
    for kept_bytes in (0, 10**9):
        search = searching(case, series(wave(600, 6, 3), price=wave(600, 50, 30, 17)))
        with mock.patch("chped_gui.solvers.dynamic.search._KEPT_BYTES", kept_bytes):
            tables.append(solve_dynamically(search, coarse_guide(search), [(1, 1)], 10.0).guide.table)
    assert np.array_equal(*tables)


def in_blocks(case, periods, **settings):
    with mock.patch("chped_gui.planning.jobs.TUNING", replace(TUNING, whole_columns=0, window_columns=1)):
        return planned(case, periods, **settings)


@pytest.mark.parametrize("step", [1.0, 0.25])
def test_minimum_times_and_ramps_hold_across_windows(step):
    keys = {"min_up_h": 7 * step, "min_down_h": 5 * step, "ramp_mw_per_h": 4 / step}
    unit = generator(b=50, low=10, high=40, can_stop=True, initial=OFF, **keys)
    plan = in_blocks(
        plant(unit, market=Market(sell_mw=50)), series(price=wave(150, 45, 40, 11), step=step), gap=1e-3
    )
    assert (plan.status, plan.approach) == ("optimal", "blocks of periods")
    states = [period.units[0] for period in plan.periods]
    runs = [(on, [state.power for state in run]) for on, run in groupby(states, lambda state: state.on)]
    assert len(runs) > 10
    assert all(len(run) >= (7 if on else 5) for on, run in runs[1:-1])
    assert all(abs(run[k] - run[k - 1]) <= 4 + 1e-6 for _, run in runs for k in range(1, len(run)))


def test_a_final_level_that_takes_the_whole_horizon_is_reached():
    plan = in_blocks(plant(boiler(), storages=(tank(1000, 1, final_mwh=149),)), series(heat=[5] * 150))
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(30 * (750 + 149)))


def test_heat_is_stored_for_a_cold_spell_beyond_the_window():
    case = plant(boiler(high=11), storages=(tank(1000, 200),))
    plan = in_blocks(case, series(heat=[10] * 160 + [160] + [10] * 20))
    assert plan.status == "optimal"
    assert plan.periods[159].storages[0].level >= 149 - 1e-6


def test_a_slow_unit_climbs_in_time_for_a_peak_beyond_the_window():
    slow = generator(b=50, high=200, ramp_mw_per_h=1, initial=Initial(power=0))
    plan = in_blocks(plant(slow, market=Market(sell_mw=200)), series([0] * 130 + [120], price=[1] * 131))
    assert plan.cost == pytest.approx(49 * sum(range(120)) + 50 * 120)


@pytest.mark.parametrize(("peak", "short"), [(400, "is 229 MWth short"), (181, "is 10 MWth short")])
def test_a_true_failure_is_proved_and_named(peak, short):
    case = plant(boiler(high=11), storages=(tank(1000, 200),))
    plan = in_blocks(case, series(heat=[10] * 160 + [peak] + [10] * 20))
    assert (plan.status, plan.first_short) == ("infeasible", 160)
    assert short in plan.reason


def test_valve_points_and_losses_have_a_bound_too():
    case = load_example("7-unit")
    tied = replace(case, units=tuple(replace(unit, ramp_mw_per_h=60) for unit in case.units))
    periods = series(wave(101, 640, 60))
    plan, without_intertemporal_rules = planned(tied, periods, gap=1e-2), planned(case, periods)
    assert plan.status == "optimal"
    assert without_intertemporal_rules.lower_bound <= plan.cost <= 1.01 * without_intertemporal_rules.cost


def test_stop_returns_the_whole_plan_so_far():
    heard = []
    case = plant(
        engine(start_cost=300, ramp_mw_per_h=1),
        storages=(tank(30, 5, network="power"),),
        market=Market(buy_mw=6),
    )
    periods = series(wave(2000, 6, 3), price=wave(2000, 50, 30, 17))
    plan = solve.plan_schedule(
        case, periods, gap=0, on_progress=heard.append, should_stop=lambda: heard[-1].cost is not None
    )
    assert (plan.status, plan.ended, len(plan.periods)) == ("feasible", "stopped", 2000)
    assert plan.lower_bound <= plan.cost


def battery_plant(*more, **keys):
    storages = (tank(30, 5, network="power"), *more)
    return plant(engine(start_cost=50, min_up_h=3), storages=storages, market=Market(buy_mw=6), **keys)


@pytest.mark.parametrize("spread", [0, 5])
def test_the_relaxation_from_its_parts_is_the_same_whatever_the_guess(spread):
    case = battery_plant(quotas=(Quota(name="Q", of="power", max=300),))
    periods = series(wave(120, 6, 3), price=wave(120, 50, 30, 17))
    whole = searching(case, periods)
    size = whole.relax()[1].size
    parted = searching(case, periods, 1e-4, replace(SHORT, whole_columns=0, part_columns=1))
    parted.relax(np.random.default_rng(0).normal(0, spread, size))
    assert parted.bound == pytest.approx(whole.bound, rel=1e-7)


def test_a_dive_ends_in_a_true_solution():
    case, periods = battery_plant(), series(wave(48, 6, 3), price=wave(48, 50, 30, 17))
    model = searching(case, periods).model
    program, solver = model.program, LinearSolver(model.program.continuous())
    start = solver.solve(math.inf).x
    x = dive(solver, program, start, math.inf)
    assert not np.allclose(start[program.integer], np.round(start[program.integer]))
    assert np.allclose(x[program.integer], np.round(x[program.integer]), atol=1e-6)
    assert program.row_violation(program.activity(x)) < 1e-6


@pytest.mark.parametrize(
    ("heat", "first_short", "short"),
    [
        ([10] * 250 + [30] * 5 + [10] * 45, 252, "is at least 7 MWth short"),
        ([11.25] * 250 + [100] + [10] * 49, 200, "is 0.25 MWth short"),
        ([100] + [10] * 299, 0, "is 39 MWth short"),
    ],
    ids=["within a window", "slowly, before a window fails", "in the first period"],
)
def test_the_first_failure_of_a_long_horizon_is_found(monkeypatch, heat, first_short, short):
    monkeypatch.setattr("chped_gui.planning.first_failure._WINDOW_COLUMNS", 1)
    case = plant(boiler(high=11), storages=(tank(50, 200, initial_mwh=50),))
    heard = []
    explain(searching(case, series(heat=heat)).problem, 0, time.monotonic() + 60, heard.append)
    assert heard[-1].first_short == first_short
    assert short in heard[-1].reason


def test_a_model_too_large_to_relax_whole_has_a_bound_before_any_block_is_searched(monkeypatch):
    monkeypatch.setattr(LongHorizon, "_work_on_blocks", lambda *_: None)
    case, periods = battery_plant(), series(wave(48, 6, 3), price=wave(48, 50, 30, 17))
    search = searching(case, periods, 1e-6, replace(SHORT, relaxed_columns=0, first_pass_s=0))
    LongHorizon(search, None).run()
    best = planned(case, periods, gap=1e-9).cost / search.model.money
    assert 0 < search.bound <= best + 1e-6
    assert search.best.cost >= best - 1e-6
