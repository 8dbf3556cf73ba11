"""Each worked plan gives its answer, as a plan that plain arithmetic accepts."""

import pytest

from tests.planning.judge import faults_of, plan_of
from tests.planning.test_oracle import DATA, WORKED, read


@pytest.mark.parametrize(("stem", "cost"), WORKED)
def test_a_worked_plan_gives_its_answer(stem, cost):
    plan = plan_of(*read(stem), gap=1e-7)
    if cost is None:
        assert (plan["status"], plan["periods"]) == ("infeasible", [])
        return
    assert plan["status"] == "optimal"
    assert (plan["lower_bound"], plan["cost"]) == pytest.approx((cost, cost), abs=0.005)
    assert faults_of(*read(stem), plan) == []


def test_a_network_that_is_cut_off_is_named_with_its_pipe_and_hour():
    reason = plan_of(*read(DATA / "plans-2/hill-is-cut-off"), gap=1e-7)["reason"]
    assert all(word in reason for word in ("Hill", "Link", "21:00"))


def test_costs_in_millions_get_a_true_verdict():
    stem = DATA / "long/costs-in-millions"
    plan = plan_of(*read(stem), gap=0.02)
    assert faults_of(*read(stem), plan) == []
    assert plan["status"] == "optimal"
    assert plan["gap"] == pytest.approx(1 - plan["lower_bound"] / plan["cost"])
    assert plan["gap"] <= 0.02
