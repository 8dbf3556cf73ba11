"""Periods with curves that nothing ties together: each is one `exact` solve, and all cores share them."""

import math
import threading
import time
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from typing import Any

import numpy as np

from chped_gui.equipment.producer import Producer
from chped_gui.formulation.accounts import Owner
from chped_gui.formulation.inputs import Inputs
from chped_gui.model.arrays import Floats
from chped_gui.model.cores import cores
from chped_gui.model.errors import InputError
from chped_gui.model.networks import MAIN, POWER
from chped_gui.planning.progress import JobProgress, Report, ReportedPlan
from chped_gui.plant.case import MAX_UNITS, Case
from chped_gui.plant.checks import require_valid
from chped_gui.plant.problem import Problem
from chped_gui.plant.varying import Names, Varying
from chped_gui.solvers.hour import DUMPS, MARKET, UNITS, Hour
from chped_gui.solvers.interface import DEFAULT_GAP, Result
from chped_gui.solvers.scope import intertemporal_fields, is_stated
from chped_gui.solvers.solve import solve_hour

_POLL_S = 0.05
_PERIOD_LIMIT_S = 5.0


def is_separable(problem: Problem) -> bool:
    """Whether the kernels can state each period alone, and should: without curves, one model is quicker."""
    case = problem.case
    producers = [(item.record, p) for item, p in problem.parts if isinstance(item.record, Producer)]
    curves = (
        curve for each, _ in producers for way in each.characteristics for curve in (way.cost, way.fuel_use)
    )
    if case.losses is None and all(curve is None or curve.is_linear for curve in curves):
        return False
    names = Names(case)
    return (
        not (case.storages or case.quotas or case.market.peak_cost or problem.column("reserve_mw").any())
        and len(producers) + 2 <= MAX_UNITS
        and not Hour(replace(case, whole_plant=True)).further_ties
        and all(is_stated(names[name].item.record, names[name].info.key) for name in problem.values)
        and not any(_is_tied(*pair) for pair in producers)
    )


def _is_tied(producer: Producer, p: Inputs) -> bool:
    if not p["available"].any():
        return False
    has_rules = not intertemporal_fields(producer) <= {"initial", "ramp_mw_per_h"}
    if has_rules and (producer.may_stop or not (producer.initial.on and p["available"].all())):
        return True
    ends = [end for end in (*producer.output_range, producer.initial_output) if end is not None]
    return producer.ramp_mw_per_h is not None and producer.ramp_mw_per_h * p.hours.min() < max(ends) - min(
        ends
    )


def plan_separately(
    problem: Problem, gap: float, deadline: float, report: Report, is_over: Callable[[], bool]
) -> int | None:
    """Returns the first period that is proved to have no dispatch, if there is one."""
    count, workers = len(problem), cores()
    plant = replace(problem.case, whole_plant=True, calendar=(), timetable=None, plan="")
    names = Names(plant)
    results: list[Result | None] = [None] * count
    todo = iter(range(count))
    over, failed = threading.Event(), threading.Event()

    def work() -> None:
        # Periods are taken in order and always finished, so none before a failed one is left out.
        while not (over.is_set() or failed.is_set()) and (t := next(todo, None)) is not None:
            fair_share = workers * (deadline - time.monotonic()) / (count - t)
            case = _case_at(
                plant, [(names[name], float(values[t])) for name, values in problem.values.items()]
            )
            try:
                result = results[t] = solve_hour(
                    Hour(require_valid(case)),
                    "exact",
                    gap=min(gap, DEFAULT_GAP),
                    time_limit=min(_PERIOD_LIMIT_S, max(0.05, fair_share)),
                    should_stop=over.is_set,
                )
            except InputError:  # Values that no case could hold, such as a floor above a cap, need the model.
                result = None
            if result is None or result.dispatch is None:
                failed.set()

    with ThreadPoolExecutor(workers) as pool:
        running = [pool.submit(work) for _ in range(workers)]
        try:
            while wait(running, _POLL_S).not_done and not is_over():
                done = count - results.count(None)
                reason = f"{done:,} of the {count:,} periods had been solved."
                report(
                    JobProgress(fraction=done / count, text=f"Period {done:,} of {count:,}", reason=reason)
                )
        finally:
            over.set()
    for future in running:
        future.result()
    for t, result in enumerate(results):
        if result is None or result.dispatch is None:
            return t if result and result.status == "infeasible" else None
    report(_outcome(problem, [result for result in results if result]))
    return None


def _case_at(case: Case, values: list[tuple[Varying, float]]) -> Case:
    changes: dict[tuple[str, int | None], dict[str, float | None]] = defaultdict(dict)
    for varying, value in values:
        typed = bool(value) if varying.info.kind == "flag" else None if math.isnan(value) else value
        changes[varying.item.section, varying.item.position][varying.info.key] = typed
    for (section, position), change in changes.items():
        record: Any = case if section == "case" else getattr(case, section)
        record = record if position is None else record[position]
        case = case.with_record(section, position, replace(record, **change))
    return case


def _outcome(problem: Problem, results: list[Result]) -> JobProgress:
    decisions: dict[tuple[Owner, str], Floats] = defaultdict(lambda: np.zeros(len(problem)))
    modes = {
        (unit.name, way.mode): k for unit in problem.case.units for k, way in enumerate(unit.characteristics)
    }
    for t, result in enumerate(results):
        for point in result.evaluation.set_points if result.evaluation else ():
            owner = Owner(point.section, point.name)
            if point.section in (MARKET, DUMPS):
                key = (Owner(MARKET), "bought") if point.section == MARKET else (Owner("case"), "dumped")
                decisions[key][t] = point.flow or 0.0
            elif point.on:
                decisions[owner, "on"][t], decisions[owner, "heat"][t] = 1.0, point.heat
                if point.section == UNITS:
                    decisions[owner, "power"][t] = point.power
                    decisions[owner, "mode"][t] = modes.get((point.name, point.mode), 0)
    prices = {
        POWER: np.array([result.power_price.up for result in results], np.float64),
        MAIN: np.array([result.heat_price.up for result in results], np.float64),
    }
    bounds = [-math.inf if result.lower_bound is None else result.lower_bound for result in results]
    bound = float(problem.timetable.lengths @ bounds)
    found = ReportedPlan(decisions=dict(decisions), prices=prices)
    return JobProgress(fraction=1.0, found=found, bound=bound if math.isfinite(bound) else None)
