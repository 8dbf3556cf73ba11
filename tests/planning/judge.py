"""The planner's answer to a case, judged by SCIP and by plain arithmetic."""

import json
import math
import re
from dataclasses import asdict, replace
from datetime import datetime

from chped_gui.files.case.json_file import case_from_json
from chped_gui.model.errors import InputError
from chped_gui.model.timetable import Timetable
from tests.planning.oracle import PlantModel, optimum, recost
from tests.planning.oracle.inputs import Inputs
from tests.planning.plants import planned

AGREES, NO_PLAN, OPEN = "both prove the same optimum", "both prove that there is no plan", "a gap stays open"
SCIP_TOLERANCE = 1e-5


def loaded(case, columns):
    """The `Case` and `Timetable` of a case file's dict and a series' columns."""
    times, values = map(datetime.fromisoformat, columns["time"]), dict(columns)
    del values["time"]
    return case_from_json(json.dumps(case)), Timetable(times, Inputs(case, columns).hours, values)


def plan_of(case, columns, gap, seconds=30):
    """The plan with the keys that `--json` prints; for bad input, the message as `error`."""
    try:
        plan = planned(*loaded(case, columns), gap=gap, time_limit=seconds)
    except InputError as error:
        return {"error": str(error)}
    figures = ("status", "reason", "cost", "lower_bound", "gap", "verdict", "ended")
    return {key: getattr(plan, key) for key in figures} | {
        "totals": plan.totals and asdict(plan.totals),
        "periods": [*map(asdict, plan.periods)],
    }


def faults_of(case, columns, plan):
    """The rules that a printed plan breaks, and the figures in it that are not its own."""
    periods, inputs = plan["periods"], Inputs(case, columns)
    if [period["hours"] for period in periods] != inputs.hours:
        return ["the periods are not those of the series"]
    bill = recost(case, columns, periods)
    figures = [
        ("cost", plan["cost"], bill.cost),
        ("total cost", plan["totals"]["cost"], bill.cost),
        ("cost of the periods", sum(period["cost"] for period in periods), bill.cost),
    ]
    fuels = {fuel["name"]: fuel for fuel in plan["totals"]["fuels"]}
    figures += [(f"{key} of {name}", fuels[name][key], value) for (name, key), value in bill.fuels.items()]
    for t, period in enumerate(periods):
        demands = {"power": period["power_demand"], "main": period["heat_demand"]}
        demands |= {network["name"]: network["demand"] for network in period["networks"]}
        figures += [(f"demand of {name}", demands[name], mw[t]) for name, mw in inputs.demands.items()]
    return bill.faults + [
        f"the {name} is given as {given}, but is {true}"
        for name, given, true in figures
        if not math.isclose(given, true, rel_tol=1e-7, abs_tol=1e-4)
    ]


def judge(case, columns, plan, gap, seconds=20):
    """`AGREES`, `NO_PLAN`, `OPEN`, or else what is wrong, its kind before a colon."""
    if "error" in plan:
        return f"refused: {plan['error']}"
    scip = optimum(case, columns, seconds, gap)
    if plan["periods"] and plan["cost"] < scip.bound - SCIP_TOLERANCE * abs(plan["cost"]):
        # Its presolve now and then cuts off the optimum where a curve is held by an equation.
        scip = optimum(case, columns, seconds, gap, presolve=False)
    if scip.periods:  # Huge limits can lead it past a rule, or past a cost.
        true = recost(case, columns, scip.periods, tolerance=1e-3)
        scip = replace(scip, best=math.inf, periods=[]) if true.faults else replace(scip, best=true.cost)
    if plan["status"] == "infeasible":
        if scip.periods:
            return f"wrongly infeasible: SCIP has a plan at {scip.best}. {plan['reason']}"
        return NO_PLAN if scip.bound == math.inf else OPEN
    if not plan["periods"]:
        return f"no answer: {plan['reason']}" if plan["ended"] == "finished" else OPEN
    if faults := faults_of(case, columns, plan):
        return f"wrong plan: {'; '.join(faults[:3])}"
    cost, bound = plan["cost"], plan["lower_bound"]
    slack = SCIP_TOLERANCE * max(abs(cost), 100)
    if cost < scip.bound - slack:
        return f"below SCIP's bound: {cost} against {scip.bound}"
    if bound is None:
        return f"no bound: {plan['verdict']}" if plan["ended"] == "finished" else OPEN
    if bound > min(cost, scip.best) + slack:
        return f"false bound: {bound} against a plan at {min(cost, scip.best)}"
    in_money = re.fullmatch(r"within ([\d,.]+) [^%]*of optimal", plan["verdict"])  # A net cost near zero.
    claimed = float(in_money[1].replace(",", "")) if in_money else gap * abs(cost)
    if plan["status"] == "optimal" and cost - bound > claimed + slack:
        return f"false verdict: {cost} is not within {claimed} of {bound}"
    if plan["status"] != "optimal" and plan["ended"] == "finished":
        return f"gave up: {plan['verdict']}"
    return (
        AGREES if plan["status"] == "optimal" and scip.best - scip.bound <= gap * abs(cost) + slack else OPEN
    )


def wrong_prices(case, columns, plan, places, more_mw=0.003, tolerance=1e-3):
    """Those of a plan's prices, at (network, period), that differ from what SCIP finds a little more to cost.

    A kink may lie within the step, so a price that is wrong by one step is tried with a tenth of it.
    """
    periods = plan["periods"]

    def cost_with(more):
        model = PlantModel(case, columns, more)
        model.hold(periods)
        model.model.setParam("numerics/feastol", 1e-8)
        return model.solve(20, 0).best

    base, wrong = cost_with({}), []
    for network, t in places:
        period = periods[t]
        given = {"power": period["power_price"], "main": period["heat_price"]}
        given = (given | {each["name"]: each["heat_price"] for each in period["networks"]})[network]
        for step in (more_mw, more_mw / 10):
            true = (cost_with({(network, t): step}) - base) / (step * period["hours"])
            if math.isclose(math.inf if given is None else given, true, rel_tol=tolerance, abs_tol=0.05):
                break
        else:
            wrong.append(f"the price of {network} in period {t} is given as {given}, but is {true}")
    return wrong
