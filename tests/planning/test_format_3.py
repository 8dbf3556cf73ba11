"""Taxes, curves, sold volumes and reserves: the worked plans, and random plants against SCIP."""

import json
import math

import pytest

from chped_gui import load_case, load_series
from tests.planning.judge import loaded
from tests.planning.oracle import optimum
from tests.planning.plants import planned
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


@pytest.mark.parametrize("seed", range(16))
def test_a_random_plant_costs_what_an_independent_model_finds(seed):
    assert_agrees(*random_market_plant(seed))
