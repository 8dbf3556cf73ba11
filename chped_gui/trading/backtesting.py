"""What a way of selling would have cost over real days, beside plainer ways and hindsight."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace
from datetime import date, tzinfo
from typing import Any, Literal

from chped_gui.formulation.accounts import MONEY
from chped_gui.model.errors import InputError
from chped_gui.model.words import amount_text, counted
from chped_gui.operations.operating import operating_plan
from chped_gui.planning.plan import Plan, PlanProgress
from chped_gui.plant.case import Case
from chped_gui.solvers.interface import ShouldStop
from chped_gui.trading.bidding import require_market
from chped_gui.trading.bids import Bid
from chped_gui.trading.history import History
from chped_gui.trading.orders import Form
from chped_gui.trading.policies import Life, Policy
from chped_gui.trading.scenario_plans import BidStoppedError
from chped_gui.trading.situation import Known

Heat = Literal["known", "forecast"]

LEFT_OUT = (
    "Left out: calls on reserve, blocks that the market rejects, and the plant's own effect on the price. "
    "Measured weather stands in for its forecast, and outages in the series count as known beforehand."
)
_POLL_S = 0.05
_HINDSIGHT_GAP, _HINDSIGHT_S = 1e-3, 150.0
_MOST_WARNINGS = 5


@dataclass(frozen=True)
class BacktestDay:
    """A day's bid and its cost, beside the plainer policies', whose stores may end at other levels."""

    day: date
    bid: Bid
    cost: float
    fixed_cost: float
    known_cost: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Backtest:
    """Real days lived through. `plan` holds them as one checked plan; None if Stop came before any.

    `fixed_cost` is that of selling the forecast's plan at any price, `known_cost` that of being told each
    day's prices, and `hindsight_cost` that of one plan that knows everything; none can beat `lower_bound` but
    by luck with the imbalance price. `heat_error_cost` is what forecasting the heat cost, if it was forecast.
    """

    policy: Policy
    heat: Heat
    plan: Plan | None = field(repr=False)
    days: tuple[BacktestDay, ...] = field(default=(), repr=False)
    cost: float | None = None
    fixed_cost: float | None = None
    known_cost: float | None = None
    hindsight_cost: float | None = None
    lower_bound: float | None = None
    heat_error_cost: float | None = None
    reserve_short_mwh: float = 0.0
    stopped: bool = False
    notes: tuple[str, ...] = field(default=(), repr=False)
    warnings: tuple[str, ...] = field(default=(), repr=False)

    @property
    def share_won(self) -> float | None:
        """Of the distance from `fixed_cost` to `known_cost`; None where there is no distance."""
        if self.cost is None or self.fixed_cost is None or self.known_cost is None:
            return None
        distance = self.fixed_cost - self.known_cost
        return (self.fixed_cost - self.cost) / distance if distance > 1e-6 * abs(self.fixed_cost) else None


def run_backtest(
    case: Case,
    known: Known,
    zone: tzinfo | None,
    first: date,
    last: date,
    *,
    policy: Policy = "bids",
    form: Form | None = None,
    heat: Heat = "known",
    warnings: tuple[str, ...] = (),
    on_progress: Callable[[PlanProgress], None] | None = None,
    should_stop: ShouldStop | None = None,
) -> Backtest:
    """The days from `first` to `last`, or those done by Stop.

    `warnings` are about the series. Both callbacks are called in the calling thread.
    """
    _require_settings(case, known, policy, form, heat)
    history, stop = (
        History(replace(case, timetable=None, plan=""), known, zone, first, last),
        threading.Event(),
    )
    if heat == "forecast" and not history.heats:
        raise InputError("The series have no heat demand to forecast. Add the meter's readings.")
    wanted: list[tuple[Policy, Heat]] = [(policy, heat), ("fixed", heat), ("known", heat), (policy, "known")]
    lives = {key: Life(history, key[0], form, key[1] == "known", stop.is_set) for key in wanted}
    watch, days, done = _Watch(on_progress, should_stop, stop), history.days, 0
    with ThreadPoolExecutor(len(lives) + 1) as pool:
        try:
            limits: dict[str, Any] = {
                "gap": _HINDSIGHT_GAP,
                "time_limit": _HINDSIGHT_S,
                "should_stop": stop.is_set,
            }
            hindsight = pool.submit(operating_plan, history.case, history.timetable, **limits)
            forecasts = (history.heat_forecast(day) if heat == "forecast" else None for day in days)
            coming = next(forecasts)
            for day in days:
                present, coming = coming, next(forecasts, None)
                jobs = [pool.submit(life.live, day, present, coming) for life in lives.values()]
                watch.until_done(jobs, done / (len(days) + 1), f"Bidding for {day}")
                done += 1
            watch.until_done([hindsight], done / (len(days) + 1), "Planning with hindsight")
        except BidStoppedError:
            pass
        finally:
            was_stopped = stop.is_set()
            stop.set()
    result = Backtest(policy=policy, heat=heat, plan=None, stopped=was_stopped, warnings=warnings)
    return _summed(result, history, lives, done, hindsight.result()) if done else result


def _require_settings(case: Case, known: Known, policy: Policy, form: Form | None, heat: Heat) -> None:
    require_market(case, known, form)
    if policy not in ("bids", "fixed", "known"):
        raise InputError(f"{policy!r} is not a policy. Choose bids, fixed or known.")
    if heat not in ("known", "forecast"):
        raise InputError(f"The heat cannot be {heat!r}. Choose known or forecast.")
    if case.market.imbalance_fee is None and "market.imbalance_fee" not in known.actual:
        raise InputError("A backtest must know what a miss is taken to cost. Set market.imbalance_fee.")


class _Watch:
    """Tells the caller how far the work is, and passes Stop on to it."""

    def __init__(
        self,
        on_progress: Callable[[PlanProgress], None] | None,
        should_stop: ShouldStop | None,
        stop: threading.Event,
    ) -> None:
        self._on_progress, self._should_stop, self._stop = on_progress, should_stop, stop
        self._began = time.monotonic()

    def until_done(self, jobs: list[Future[Any]], fraction: float, text: str) -> None:
        if self._on_progress:
            self._on_progress(
                PlanProgress(fraction=fraction, seconds=time.monotonic() - self._began, text=text)
            )
        while True:
            if self._should_stop and self._should_stop():
                self._stop.set()
            if not wait(jobs, _POLL_S).not_done:
                break
        for job in jobs:
            job.result()


def _summed(
    result: Backtest, history: History, lives: dict[tuple[Policy, Heat], Life], done: int, hindsight: Plan
) -> Backtest:
    plans = {key: life.plan(done) for key, life in lives.items()}
    costs = {key: plan.ledger.per_period(*MONEY) for key, plan in plans.items() if plan.ledger}
    keys: list[tuple[Policy, Heat]] = [(name, result.heat) for name in (result.policy, "fixed", "known")]
    own, is_whole = lives[keys[0]], done == len(history.days)
    days = tuple(
        BacktestDay(day, bid, *(float(costs[key][history.periods_of(day)].sum()) for key in keys))
        for day, bid in zip(history.days[:done], own.bids, strict=False)
    )
    cost, fixed, known = (float(plans[key].cost or 0.0) for key in keys)
    notes, warnings = [LEFT_OUT], list(dict.fromkeys([*result.warnings, *history.warnings, *own.warnings]))
    if len(warnings) > _MOST_WARNINGS:
        warnings[_MOST_WARNINGS:] = [f"There are {counted(len(warnings) - _MOST_WARNINGS, 'more warning')}."]
    if result.heat == "known":
        notes.append("The heat is taken as known, so its forecast's errors cost nothing here.")
    if own.reserve_short_mwh > 1e-6:
        warnings.append(
            f"{amount_text(own.reserve_short_mwh)} MWh of sold reserve could not be held, and earned nothing."
        )
    if not is_whole:
        warnings.append(
            f"It was stopped after {counted(done, 'day')}. The policies leave the stores at other levels."
        )
    elif hindsight.ledger is None:
        warnings.append(f"There is no plan with hindsight. {hindsight.reason}")
    return replace(
        result,
        plan=plans[keys[0]],
        days=days,
        cost=cost,
        fixed_cost=fixed,
        known_cost=known,
        hindsight_cost=hindsight.cost if is_whole else None,
        lower_bound=hindsight.lower_bound if is_whole else None,
        heat_error_cost=None
        if result.heat == "known"
        else cost - (plans[result.policy, "known"].cost or 0.0),
        reserve_short_mwh=round(own.reserve_short_mwh, 6),
        notes=tuple(notes),
        warnings=tuple(warnings),
    )
