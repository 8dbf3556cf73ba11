"""Among plans that cost the same, the one that an operator would run."""

import math

import numpy as np
import pytest

from chped_gui.equipment.quota import Quota
from chped_gui.formulation.accounts import Owner
from tests.planning.plants import OFF, boiler, planned, plant, series, tank


def daily(count, mean=6.0, swing=3.0):
    return series(heat=[mean + swing * math.sin(2 * math.pi * t / 24) for t in range(count)])


def heat_of(plan, name="Boiler"):
    return plan.ledger[Owner("units", name), "heat"]


@pytest.mark.parametrize("gap", [0, 1e-3])
def test_a_boiler_beside_a_tank_runs_level(gap):
    plan = planned(
        plant(boiler(high=15, can_stop=True), storages=(tank(initial_mwh=40),)), daily(48), gap=gap
    )
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(30 * 6 * 48))
    assert heat_of(plan) == pytest.approx(np.full(48, 6.0))


def test_it_does_so_across_the_windows_of_a_long_plan():
    case = plant(boiler(high=15, can_stop=True), storages=(tank(initial_mwh=40),))
    plan = planned(case, daily(720))
    assert plan.cost == pytest.approx(30 * 6 * 720)
    assert heat_of(plan).min() > 4 and np.abs(np.diff(heat_of(plan))).sum() < 5


@pytest.mark.usefixtures("dynamic_kernels")
def test_a_unit_that_starts_for_nothing_starts_as_seldom_as_it_can():
    unit = boiler(low=8, high=10, can_stop=True, initial=OFF)
    plan = planned(plant(unit, storages=(tank(initial_mwh=50),)), series(heat=[3] * 24), gap=1e-3)
    assert (plan.cost, plan.totals.starts) == (pytest.approx(30 * 72), 1)


@pytest.mark.parametrize("count", [24, 480])
def test_no_store_feeds_its_twin(count):
    twins = tuple(tank(30, 8, name=name, initial_mwh=10, loss_per_h=0.001) for name in "AB")
    case = plant(boiler("Cheap", b=20, high=6.5), boiler(b=60), storages=twins)
    plan = planned(case, daily(count), gap=1e-3)
    first, second = (plan.ledger[Owner("storages", name), "flow"] for name in "AB")
    assert np.abs(first + second).max() > 1
    assert (first * second).min() > -1e-6


def test_heat_that_is_free_is_kept_rather_than_dumped():
    case = plant(boiler(low=8, high=8), storages=(tank(20),), heat_dump_mw=10)
    levels = planned(case, series(heat=[3] * 6)).ledger[Owner("storages", "Tank"), "level"]
    assert levels == pytest.approx([5, 10, 15, 20, 20, 20])


@pytest.mark.parametrize("gap", [1e-9, 1e-6, 1e-3])
def test_steadiness_never_costs_more_than_the_gap(gap):
    case = plant(boiler(high=15), storages=(tank(initial_mwh=40, loss_per_h=1e-5),))
    steady, cheapest = planned(case, daily(48), gap=gap), planned(case, daily(48), gap=0, steady=False)
    assert steady.status == "optimal"
    assert steady.cost <= cheapest.cost * (1 + gap)


def test_windows_do_not_each_spend_what_a_quota_has_to_spare():
    quota = Quota(name="Q", of="heat", names=("Twin",), max=900)
    case = plant(boiler(high=7), boiler("Twin"), quotas=(quota,))
    steady, plain = (planned(case, daily(600), steady=each) for each in (True, False))
    changes = [sum(np.abs(np.diff(heat_of(p, n))).sum() for n in ("Boiler", "Twin")) for p in (steady, plain)]
    assert heat_of(steady, "Twin").sum() <= 900 + 1e-6
    assert (steady.status, steady.cost) == ("optimal", pytest.approx(plain.cost))
    assert changes[0] <= changes[1] + 1e-6
