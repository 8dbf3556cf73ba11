"""Taxes, curves, sold volumes and reserves: the worked plans, and random plants against SCIP."""

import json
import math

import numpy as np
import pytest

from chped_gui import load_case, load_series
from chped_gui.formulation.highs import solve_program
from chped_gui.planning.methods.ages import ages_of
from chped_gui.planning.methods.dynamic import solve_dynamically
from chped_gui.planning.methods.guide import Guide
from chped_gui.planning.methods.stores import main_store
from tests.planning.judge import loaded
from tests.planning.oracle import optimum
from tests.planning.plants import planned, searching
from tests.planning.random_markets import random_market_plant
from tests.planning.test_oracle import DATA, read

FOLDER = DATA / "plans-3"
WORKED = json.loads((FOLDER / "answers.json").read_text(encoding="utf-8")).items()


@pytest.mark.parametrize(("name", "cost"), WORKED)
def test_a_worked_plan_gives_its_answer(name, cost):
    case = load_case(FOLDER / f"{name}.json")
    plan = planned(case, load_series(case, FOLDER / f"{name}.csv"), gap=1e-7)
    assert plan.status == ("infeasible" if cost is None else "optimal")
    assert (plan.lower_bound, plan.cost) == pytest.approx((cost, cost), abs=0.005)
    assert optimum(*read(FOLDER / name)).best == pytest.approx(math.inf if cost is None else cost, abs=0.005)


def assert_agrees(case, columns, gap=1e-6):
    plan, scip = planned(*loaded(case, columns), gap=gap, time_limit=30), optimum(case, columns, gap=gap)
    if scip.bound == math.inf:
        assert plan.status == "infeasible"
        return
    assert plan.status == "optimal", plan.reason
    assert (plan.lower_bound, plan.cost) == pytest.approx((scip.best,) * 2, rel=10 * gap, abs=0.02)


@pytest.mark.parametrize("seed", range(5, 15))
def test_a_random_plant_costs_what_an_independent_model_finds(seed):
    assert_agrees(*random_market_plant(seed))


def dynamic_bounds(seed):
    """The optimum, and a pass's bound at the relaxation's multipliers and at others. None if no pass fits."""
    search = searching(*loaded(*random_market_plant(seed, 5)), gap=1e-7)
    if (
        not search.model.commitments
        or main_store(search.model) is None
        or (relaxed := search.relax()) is None
    ):
        return None
    (table, duals), bounds = relaxed, []
    for multipliers in (duals, duals * np.random.default_rng(seed).uniform(0, 2, duals.size)):
        search.bound, search.best = -math.inf, None
        solve_dynamically(search, Guide(table, multipliers), ages_of(search.model), 1e-6)
        bounds.append(search.bound)
    return solve_program(search.model.program, search.limits(1e-6)).bound, bounds


@pytest.mark.parametrize("seed", [14, 25, 70])
def test_a_dynamic_pass_gives_a_true_bound_where_calls_need_room_in_a_store(seed):
    best, bounds = dynamic_bounds(seed)
    assert -math.inf < min(bounds) <= max(bounds) <= best + 1e-6 * abs(best)
