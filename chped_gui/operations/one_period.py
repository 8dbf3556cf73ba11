"""Dispatches one period: by the compiled methods, or as a plan of one hour where they cannot state it."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from chped_gui.model.networks import MAIN, POWER
from chped_gui.plant.case import Case
from chped_gui.plant.checks import require_valid
from chped_gui.solvers.dispatch import dispatch_of, evaluate_hour
from chped_gui.solvers.hour import ANY_HOUR, Hour
from chped_gui.solvers.interface import (
    DEFAULT_GAP,
    DEFAULT_TIME_LIMIT_S,
    PROVING_METHODS,
    HdeSettings,
    Price,
    Progress,
    Result,
    ShouldStop,
    check_limits,
)
from chped_gui.solvers.solve import check_options, solve_hour

if TYPE_CHECKING:
    from chped_gui.planning.plan import Plan, PlanProgress

_PUBLISHED = HdeSettings()
_PLACE = re.compile(r"^At .*? \(period 1\) (.)")


def solve(
    case: Case,
    method: str = "auto",
    *,
    seed: int = 0,
    time_limit: float | None = None,
    gap: float = DEFAULT_GAP,
    settings: HdeSettings = _PUBLISHED,
    on_progress: Callable[[Progress], object] | None = None,
    should_stop: ShouldStop | None = None,
) -> Result:
    """Find the cheapest dispatch: of the whole plant if `case.whole_plant`, else of the units alone.

    Without a `time_limit` (seconds), `auto` and `exact` get a minute and the others their whole budget.
    Both callbacks are called in the solving thread. Raises InputError for a bad case or option.
    """
    check_options(method, seed)
    check_limits(time_limit, gap)
    hour = Hour(require_valid(case))
    if method not in PROVING_METHODS or not hour.further_ties:
        return solve_hour(hour, method, seed, time_limit, gap, settings, on_progress, should_stop)

    from chped_gui.planning.solve import plan_schedule  # Slow to import, and most plants never need it.

    def pass_on(progress: "PlanProgress") -> None:
        if on_progress:
            on_progress(
                Progress(
                    "proof", progress.fraction, best_cost=progress.cost, lower_bound=progress.lower_bound
                )
            )

    plan = plan_schedule(
        hour.problem.case,
        ANY_HOUR,
        gap=gap,
        time_limit=time_limit or DEFAULT_TIME_LIMIT_S,
        on_progress=pass_on,
        should_stop=should_stop,
    )
    return _result_of(hour, plan, method, seed)


def _result_of(hour: Hour, plan: "Plan", method: str, seed: int) -> Result:
    result = Result(
        status=plan.status,
        method=method,
        seed=seed,
        lower_bound=plan.lower_bound,
        reason=plan.reason and _PLACE.sub(lambda match: match[1].upper(), plan.reason),
        ended=plan.ended,
        seconds=plan.seconds,
        currency=hour.case.currency,
    )
    if plan.ledger is None:
        return result
    evaluation = evaluate_hour(hour, dispatch_of(hour, plan.ledger.decisions))
    if not evaluation.feasible:
        reason = f"The solver's dispatch was rejected. {evaluation.violations[0].text}"
        return replace(result, status="unknown", reason=reason)

    def price(network: str) -> Price:
        (more,) = plan.prices.get(network, [np.nan]) if plan.status == "optimal" else [np.nan]
        return Price(None, None if np.isnan(more) else float(f"{more:.7g}"), is_up_only=True)

    return replace(
        result,
        evaluation=evaluation,
        lower_bound=None if plan.lower_bound is None else min(plan.lower_bound, evaluation.cost),
        power_price=price(POWER),
        heat_price=price(MAIN),
        network_prices=tuple((network.name, price(network.name)) for network in hour.case.networks),
    )
