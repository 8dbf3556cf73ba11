"""Long horizons: what one window decides must not cheat or strand the next."""

import math
from dataclasses import replace
from itertools import groupby
from unittest import mock

import pytest

from chped_gui.equipment.market import Market
from chped_gui.equipment.producer import Initial
from chped_gui.files.case.examples import load_example
from chped_gui.schedule import solve
from tests.schedule.plants import OFF, boiler, generator, planned, plant, series, tank


def wave(count, mean, swing, hours=24):
    return [mean + swing * math.sin(2 * math.pi * t / hours) for t in range(count)]


def test_no_bound_is_claimed_and_the_cost_is_near_that_of_one_model():
    case = load_example("district-heating")
    periods = series(wave(102, 30, 8), wave(102, 170, 30), wave(102, 80, 60, 19))
    plan = planned(case, periods, gap=5e-3)
    with mock.patch.object(solve, "MOST_PERIODS_IN_ONE_MODEL", 200):
        whole = planned(case, periods, gap=5e-3)
    assert (plan.status, plan.approach, plan.lower_bound) == ("feasible", "rolling windows", None)
    assert "no bound is claimed" in plan.verdict
    assert whole.lower_bound <= plan.cost <= 1.01 * whole.cost


@pytest.mark.parametrize("step", [1.0, 0.25])
def test_minimum_times_and_ramps_hold_across_windows(step):
    unit = generator(
        b=50,
        low=10,
        high=40,
        can_stop=True,
        min_up_h=7 * step,
        min_down_h=5 * step,
        ramp_mw_per_h=4 / step,
        initial=OFF,
    )
    plan = planned(plant(unit, market=Market(sell_mw=50)), series(price=wave(150, 45, 40, 11), step=step))
    states = [period.units[0] for period in plan.periods]
    runs = [(on, [state.power for state in run]) for on, run in groupby(states, lambda state: state.on)]
    assert len(runs) > 10
    assert all(len(run) >= (7 if on else 5) for on, run in runs[1:-1])
    assert all(abs(run[k] - run[k - 1]) <= 4 + 1e-6 for _, run in runs for k in range(1, len(run)))


def test_a_final_level_that_takes_the_whole_horizon_is_reached():
    case = plant(boiler(), storages=(tank(1000, 1, final_mwh=149),))
    plan = planned(case, series(heat=[5] * 150))
    assert plan.cost == pytest.approx(30 * (750 + 149))


def test_heat_is_stored_for_a_cold_spell_beyond_the_window():
    case = plant(boiler(high=11), storages=(tank(1000, 200),))
    plan = planned(case, series(heat=[10] * 160 + [160] + [10] * 20))
    assert plan.status == "feasible"
    assert plan.periods[159].storages[0].level >= 149 - 1e-6


def test_a_slow_unit_climbs_in_time_for_a_peak_beyond_the_window():
    slow = generator(b=50, high=200, ramp_mw_per_h=1, initial=Initial(power=0))
    plan = planned(plant(slow, market=Market(sell_mw=200)), series([0] * 130 + [120], price=[1] * 131))
    assert plan.cost == pytest.approx(49 * sum(range(120)) + 50 * 120)


@pytest.mark.parametrize(("peak", "short"), [(400, "at least 189 MWth short"), (181, "is 10 MWth short")])
def test_a_true_failure_is_proved_and_named(peak, short):
    case = plant(boiler(high=11), storages=(tank(1000, 200),))
    plan = planned(case, series(heat=[10] * 160 + [peak] + [10] * 20))
    assert (plan.status, plan.first_short) == ("infeasible", 160)
    assert short in plan.reason


def test_valve_points_and_losses_roll_too():
    case = load_example("7-unit")
    case = replace(case, units=tuple(replace(unit, ramp_mw_per_h=60) for unit in case.units))
    periods = series(wave(101, 640, 60))
    plan = planned(case, periods, gap=1e-3)
    untied = planned(load_example("7-unit"), periods)
    assert untied.lower_bound <= plan.cost <= 1.003 * untied.cost


def test_the_cost_so_far_is_reported_between_windows():
    seen = []
    case = plant(generator(b=10, low=0, high=40, can_stop=True))
    solve.plan_schedule(case, series([5] * 120), on_progress=seen.append)
    costs = sorted({progress.cost for progress in seen if progress.cost})
    assert costs == pytest.approx([1200, 2400, 3600])
