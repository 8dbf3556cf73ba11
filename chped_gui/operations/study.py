"""Repeats a solve over seeds, on all cores."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, replace

import numpy as np

from chped_gui.model.arrays import Floats
from chped_gui.model.cores import cores
from chped_gui.model.errors import InputError
from chped_gui.operations.one_period import solve
from chped_gui.plant.case import Case
from chped_gui.plant.checks import require_valid
from chped_gui.solvers.hour import Hour
from chped_gui.solvers.interface import PROVING_METHODS, HdeSettings, Result, ShouldStop
from chped_gui.solvers.solve import check_options, require_two_balances

MAX_TRIALS = 1000
AT_THE_OPTIMUM = 1e-5
"""A share of the cost, as a gap is."""
_REFERENCE_SECONDS = 10.0
_PUBLISHED = HdeSettings()


@dataclass(frozen=True, eq=False)
class MethodStudy:
    """`costs` has one entry a trial, None if infeasible. `seconds` is the sum over the trials.

    The medians are over the trials, by `generation`: of the best member's cost and violation, and of the
    best feasible cost so far, which is infinite until there is one.
    """

    costs: tuple[float | None, ...]
    best: float | None
    mean: float | None
    worst: float | None
    std: float | None
    seconds: float
    generation: Floats
    median_cost: Floats
    median_violation: Floats
    median_best: Floats
    median: float | None = None
    reached_optimum: int | None = None
    """How many trials came within `AT_THE_OPTIMUM` of the exact method's cost; None if that is not proved."""


@dataclass(frozen=True, eq=False)
class Study:
    """`reference` is the exact method's answer. A stopped study holds only the trials that ended."""

    methods: dict[str, MethodStudy]
    reference: Result
    stopped: bool


def study(
    case: Case,
    methods: Sequence[str] = ("hde-mu", "de-mu"),
    *,
    trials: int = 50,
    seed: int = 0,
    settings: HdeSettings = _PUBLISHED,
    on_progress: Callable[[int, int], object] | None = None,
    should_stop: ShouldStop | None = None,
) -> Study:
    """Run each method on the seeds `seed`, `seed + 1`, …; trial k equals `solve` with that seed."""
    if not 1 <= trials <= MAX_TRIALS:
        raise InputError(f"The number of trials is {trials}. Choose one from 1 to {MAX_TRIALS:,}.")
    finished: dict[str, dict[int, Result]] = {method: {} for method in methods}
    for method in finished:
        check_options(method, seed)
        check_options(method, seed + trials - 1)
    hour = Hour(require_valid(case))
    for method in finished:
        if method not in PROVING_METHODS:
            require_two_balances(hour, method)
    abandoned = threading.Event()

    def must_stop() -> bool:
        return abandoned.is_set() or bool(should_stop and should_stop())

    def run_trial(method: str, trial_seed: int) -> None:
        if not must_stop():
            result = solve(case, method, seed=trial_seed, settings=settings, should_stop=must_stop)
            if result.ended != "stopped":
                finished[method][trial_seed] = result

    reference = solve(case, "exact", time_limit=_REFERENCE_SECONDS, should_stop=should_stop)
    with ThreadPoolExecutor(cores()) as pool:  # The kernels release the GIL.
        try:
            jobs = [pool.submit(run_trial, method, seed + k) for k in range(trials) for method in finished]
            for done, job in enumerate(as_completed(jobs), 1):
                job.result()
                if on_progress and not must_stop():
                    on_progress(done, len(jobs))
        finally:
            abandoned.set()
    summaries = {
        method: _summarise([runs[k] for k in sorted(runs)], reference) for method, runs in finished.items()
    }
    return Study(summaries, reference, stopped=sum(map(len, finished.values())) < len(jobs))


def _summarise(results: list[Result], reference: Result) -> MethodStudy:
    costs = tuple(result.cost for result in results)
    nothing = np.empty(0)
    seconds = sum(result.seconds for result in results)
    summary = MethodStudy(costs, None, None, None, None, seconds, nothing, nothing, nothing, nothing)
    if feasible := [cost for cost in costs if cost is not None]:
        best, worst = min(feasible), max(feasible)
        mean = min(max(float(np.mean(feasible)), best), worst)  # Equal costs can round to just outside.
        std = float(np.std(feasible, ddof=1)) if len(feasible) > 1 else 0.0
        summary = replace(
            summary, best=best, mean=mean, worst=worst, std=std, median=float(np.median(feasible))
        )
    if reference.status == "optimal" and (optimum := reference.proof):
        reached = sum(cost - optimum.cost <= AT_THE_OPTIMUM * optimum.measure for cost in feasible)
        summary = replace(summary, reached_optimum=reached)
    if traces := [result.trace for result in results if len(result.trace.generation)]:
        length = min(len(trace.generation) for trace in traces)
        summary = replace(
            summary,
            generation=traces[0].generation[:length],
            median_cost=np.median([trace.cost[:length] for trace in traces], axis=0),
            median_violation=np.median([trace.violation[:length] for trace in traces], axis=0),
            median_best=np.median([trace.best_so_far[:length] for trace in traces], axis=0),
        )
    return summary
