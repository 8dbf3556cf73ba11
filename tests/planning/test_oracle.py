"""The oracle is held to the worked plans, since the planner is held to the oracle."""

import json
import math
from pathlib import Path

import pytest

from tests.planning.oracle import optimum, read_columns, recost

DATA = Path(__file__).parent.parent / "data"
WORKED = [
    pytest.param(DATA / folder / name, cost, id=name)
    for folder in ("plans", "plans-2", "long")
    for name, cost in json.loads((DATA / folder / "answers.json").read_text()).items()
]


def read(stem):
    return json.loads(stem.with_suffix(".json").read_text()), read_columns(stem.with_suffix(".csv"))


@pytest.mark.parametrize(("stem", "cost"), WORKED)
def test_scip_and_the_arithmetic_give_the_worked_answer(stem, cost):
    answer = optimum(*read(stem))
    assert (answer.bound, answer.best) == pytest.approx((math.inf if cost is None else cost,) * 2, abs=0.005)
    if cost is not None:
        bill = recost(*read(stem), answer.periods)
        assert (bill.cost, bill.faults) == (pytest.approx(cost, abs=0.005), [])
