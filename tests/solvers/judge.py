"""One period of a whole plant, judged by the independent model for SCIP and by plain arithmetic."""

import json
import math
import random

from chped_gui.files.case.json_file import case_from_json
from chped_gui.files.results.dispatch_export import result_to_dict
from tests.planning.judge import SCIP_TOLERANCE
from tests.planning.oracle import one_hour, optimum, recost, recost_hour
from tests.planning.random_plants import random_hour

AGREES, NO_DISPATCH, OPEN = "both prove the same optimum", "both prove it infeasible", "a gap stays open"
_COST_STEPS = {"a": 9, "b": 1.5, "c": 0.02}


def case_of(data):
    return case_from_json(json.dumps(data))


def with_near_copies(seed):
    """Three of each of two units, apart only in cost: some dearer at every output, some at a few."""
    data, draw = random_hour(seed, linear=seed % 4 > 0), random.Random(seed)
    data.pop("quotas", None)
    for unit in data["units"][:2]:
        for copy in "ab":
            cost = unit.get("cost", {})
            other = cost | {
                key: cost.get(key, 0) + draw.choice([0, 1, -1]) * step for key, step in _COST_STEPS.items()
            }
            data["units"].append(unit | {"name": unit["name"] + copy, "cost": other})
    data["demand"] = {product: 2 * mw for product, mw in data["demand"].items()}
    return data


def faults_of(data, result):
    """The rules that the printed answer breaks, and its cost if that is not its own."""
    bill = recost_hour(data, result_to_dict(case_of(data), result))
    is_true = math.isclose(bill.cost, result.cost, rel_tol=1e-8, abs_tol=1e-6)
    return bill.faults + [f"the cost is given as {result.cost}, but is {bill.cost}"] * (not is_true)


def judge(data, result, seconds=20):
    """`AGREES`, `NO_DISPATCH`, `OPEN`, or else what is wrong, its kind before a colon."""
    problem = one_hour(data)
    scip = optimum(*problem, seconds)
    slack = SCIP_TOLERANCE * (10 + (result.evaluation.turnover if result.evaluation else 0))
    if result.evaluation and result.cost < scip.bound - slack:
        scip = optimum(*problem, seconds, presolve=False)  # Its presolve now and then cuts off the optimum.
    # Huge limits can lead it past a rule.
    best = scip.best if scip.periods and not recost(*problem, scip.periods, 1e-3).faults else math.inf
    if result.status == "infeasible":
        if best < math.inf:
            return f"wrongly infeasible: SCIP has a dispatch at {best}. {result.reason}"
        return NO_DISPATCH if scip.bound == math.inf else OPEN
    if result.evaluation and (faults := faults_of(data, result)):
        return f"wrong dispatch: {'; '.join(faults[:3])}"
    if result.lower_bound is not None and result.lower_bound > best + slack:
        return f"false bound: {result.lower_bound} against a dispatch at {best}"
    if result.status != "optimal":
        return f"gave up: {result.reason or result.verdict}" if result.ended == "finished" else OPEN
    if not scip.bound - slack <= result.cost <= best + slack:
        return f"outside SCIP's bracket: {result.cost} against {scip.bound} to {best}"
    return AGREES if best - scip.bound <= slack else OPEN
