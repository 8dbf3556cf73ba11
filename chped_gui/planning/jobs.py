"""What a worker can be asked to do. Deadlines are on `time.monotonic`, which processes share."""

import math
import time
from dataclasses import replace

from chped_gui.planning.cost_limits import within_cost
from chped_gui.planning.diagnosis import explain, explain_failure
from chped_gui.planning.drafts import Drafts
from chped_gui.planning.methods.search import Search
from chped_gui.planning.methods.steadying import steady
from chped_gui.planning.methods.strategy import prove
from chped_gui.planning.methods.tuning import TUNING
from chped_gui.planning.orders import Wishes
from chped_gui.planning.presolve import presolved
from chped_gui.planning.prices import marginal_prices
from chped_gui.planning.progress import NUMERICAL_TROUBLE, JobProgress, Report, ReportedPlan
from chped_gui.plant.problem import Problem

__all__ = ["explain_failure", "plan_horizon"]

_DRAFTS = Drafts()
_BOUND_INTERVAL_S = 0.1
_SMALL_TABLE = 30_000
"""After Stop, the prices of a plan with no more variables than this are still worked out."""


def plan_horizon(problem: Problem, wishes: Wishes, deadline: float, report: Report) -> None:
    last_time, last_best = -math.inf, None

    def on_change(search: Search) -> None:
        nonlocal last_time, last_best
        if (best := search.best) and best is not last_best:
            is_wanted = fits and (not with_prices or best.table.size <= _SMALL_TABLE)
            table = best.table if is_wanted else None
            report(replace(_progress(search), found=ReportedPlan(decisions=best.decisions, table=table)))
        elif time.monotonic() > last_time + _BOUND_INTERVAL_S:
            report(_progress(search))
        else:
            return
        last_time, last_best = time.monotonic(), best

    plain = presolved(problem, drafts=_DRAFTS)
    model = within_cost(problem, plain, deadline)
    # Prices on demand are worked out on the plain model, from a table that fits it.
    fits = model.width == plain.width
    with_prices = wishes.prices or not fits
    search = Search(problem, model, wishes.gap, deadline, on_change, TUNING)
    del plain
    report(_progress(search))
    prove(search)
    timed_out = search.is_out_of_time
    if search.best and search.model.nonlinear and search.best.table.size <= _SMALL_TABLE:
        search.offer(search.best.table, precision=1e-6)
    if wishes.steady:
        steady(search)
    search.close()
    if search.is_infeasible:
        explain(problem, search.passed, deadline, report)
    elif search.best is None:
        report(
            replace(_progress(search), timed_out=True) if timed_out else JobProgress(reason=NUMERICAL_TROUBLE)
        )
    else:
        best, progress = search.best, replace(_progress(search), timed_out=timed_out)
        if not with_prices:
            report(progress)
            return
        report(progress := replace(progress, text="Working out the marginal prices"))
        if prices := marginal_prices(search.model, best.table, deadline):
            report(replace(progress, found=ReportedPlan(decisions=best.decisions, prices=prices)))


def _progress(search: Search) -> JobProgress:
    money, proof = search.model.money, search.proof
    bound = money * (proof.lower_bound if proof else search.bound) if math.isfinite(search.bound) else None
    if search.best is None:
        return JobProgress(fraction=0.05, text="Looking for a plan", bound=bound, in_blocks=search.in_blocks)
    # The share of the way, on a log scale, from a gap a hundred times too large to the one asked for.
    excess = proof.shortfall / search.allowance if proof else math.inf
    return JobProgress(
        fraction=min(1.0, max(0.1, 1 - math.log10(max(excess, 1.0)) / 2)),
        text="Closing the gap",
        cost=money * search.best.cost,
        bound=bound,
        in_blocks=search.in_blocks,
    )
