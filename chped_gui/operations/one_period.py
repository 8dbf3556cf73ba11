"""Dispatches one period: by the compiled methods, or as a plan of one hour where they cannot state it."""

import math
import re
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from chped_gui.model.networks import MAIN, POWER
from chped_gui.plant.case import Case
from chped_gui.plant.checks import require_valid
from chped_gui.solvers.dispatch import Dispatch, dispatch_of, evaluate_hour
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
    from chped_gui.planning.plan import PlanProgress

_PUBLISHED = HdeSettings()
_ROUNDING = 1e-9
"""As a share of the turnover, how far a checked cost may be from the optimum that HiGHS gave."""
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

    >>> result = solve(load_case("7-unit"))
    >>> result.verdict, round(result.cost, 2)
    ('proved optimal', 10094.2)
    """
    check_options(method, seed)
    check_limits(time_limit, gap)
    hour = Hour(require_valid(case))
    if method not in PROVING_METHODS or not hour.further_ties:
        return solve_hour(hour, method, seed, time_limit, gap, settings, on_progress, should_stop)

    began, time_limit = time.monotonic(), time_limit or DEFAULT_TIME_LIMIT_S
    blank = Result(status="optimal", method=method, seed=seed, currency=case.currency)
    # Both ways load HiGHS, which is slow to import, and most plants never need it.
    from chped_gui.solvers.linear_hour import solve_linear_hour

    is_stopped = should_stop is not None and should_stop()
    if not is_stopped and (found := solve_linear_hour(hour, began + time_limit)):
        result = _checked(hour, replace(blank, lower_bound=found.lower_bound), found.dispatch, found.prices)
        if result.proof and abs(result.proof.cost - found.lower_bound) <= _ROUNDING * result.proof.turnover:
            return replace(result, lower_bound=result.cost, seconds=time.monotonic() - began)

    from chped_gui.planning.solve import plan_schedule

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
        time_limit=time_limit,
        on_progress=pass_on,
        should_stop=should_stop,
        with_prices=True,
    )
    result = replace(
        blank,
        status=plan.status,
        lower_bound=plan.lower_bound,
        reason=plan.reason and _PLACE.sub(lambda match: match[1].upper(), plan.reason),
        ended=plan.ended,
        seconds=plan.seconds,
    )
    if plan.ledger is None:
        return result
    prices = {name: float(each[0]) for name, each in plan.prices.items()} if plan.status == "optimal" else {}
    return _checked(hour, result, dispatch_of(hour, plan.ledger.decisions), prices)


def _checked(hour: Hour, result: Result, dispatch: Dispatch, prices: Mapping[str, float]) -> Result:
    """The result with this dispatch, if it passes the check."""
    evaluation = evaluate_hour(hour, dispatch)
    if not evaluation.feasible:
        reason = f"The solver's dispatch was rejected. {evaluation.violations[0].text}"
        return replace(result, status="unknown", reason=reason)

    def price(network: str) -> Price:
        more = prices.get(network, math.nan)
        return Price(None, None if math.isnan(more) else float(f"{more:.7g}"), is_up_only=True)

    return replace(
        result,
        evaluation=evaluation,
        lower_bound=None if result.lower_bound is None else min(result.lower_bound, evaluation.cost),
        power_price=price(POWER),
        heat_price=price(MAIN),
        network_prices=tuple((network.name, price(network.name)) for network in hour.case.networks),
    )
