"""What the child process can be asked to do. Deadlines are on `time.monotonic`, which processes share."""

import math
import time
from dataclasses import replace

from chped_gui.schedule.diagnosis import explain, explain_failure
from chped_gui.schedule.horizon import Horizon
from chped_gui.schedule.rolling import plan_rolling
from chped_gui.schedule.search import Search
from chped_gui.schedule.standing import NUMERICAL_TROUBLE, Report, Standing
from chped_gui.schedule.strategy import prove
from chped_gui.solvers.interface import relative_gap

__all__ = ["explain_failure", "plan_rolling", "plan_whole"]

_BOUND_INTERVAL_S = 0.1


def plan_whole(horizon: Horizon, gap: float, deadline: float, report: Report) -> None:
    """Plan all periods as one model, with a bound."""
    last_time, last_best = -math.inf, None

    def on_change(search: Search) -> None:
        nonlocal last_time, last_best
        if search.best is not last_best or time.monotonic() > last_time + _BOUND_INTERVAL_S:
            last_time, last_best = time.monotonic(), search.best
            report(_standing(search, gap))

    search = Search(horizon, gap, deadline, on_change)
    prove(search)
    if search.is_infeasible:
        explain(horizon, deadline, report)
    elif search.best is None and not search.is_out_of_time:
        report(Standing(reason=NUMERICAL_TROUBLE))
    else:
        report(replace(_standing(search, gap), timed_out=search.is_out_of_time))


def _standing(search: Search, gap: float) -> Standing:
    bound = search.bound if math.isfinite(search.bound) else None
    if search.best is None:
        return Standing(fraction=0.05, text="Looking for a plan", bound=bound)
    # The share of the way, on a log scale, from a gap a hundred times too large to the one asked for.
    excess = relative_gap(search.best.cost, search.bound) / max(gap, 1e-9)
    fraction = min(1.0, max(0.1, 1 - math.log10(max(excess, 1.0)) / 2))
    return Standing(
        fraction=fraction,
        text="Closing the gap",
        decisions=search.best.decisions,
        cost=search.best.cost,
        bound=bound,
    )
