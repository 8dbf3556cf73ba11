"""The public `bid` and `backtest`."""

import os
from collections.abc import Callable
from dataclasses import replace
from datetime import date, datetime
from typing import Any

from chped_gui.api.arguments import series_factors, timetable_of
from chped_gui.files.bids.inputs import Dated, morning_from_series
from chped_gui.files.series.formats.frames import is_frame
from chped_gui.files.series.values import read_values
from chped_gui.model.errors import InputError
from chped_gui.model.timetable import Timetable
from chped_gui.planning.plan import PlanProgress
from chped_gui.plant.case import Case
from chped_gui.plant.checks import require_valid
from chped_gui.trading.backtesting import Backtest, Heat, run_backtest
from chped_gui.trading.bidding import bid_for
from chped_gui.trading.bids import Bid
from chped_gui.trading.orders import Form
from chped_gui.trading.policies import Policy


def bid(case: Case, series: Any, day: date | str, *, form: Form | None = None) -> Bid:
    """Reserve offers and day-ahead orders for a day, made without its prices.

    `series` has past prices, and the other values from that day on: a Timetable, a DataFrame or a file, or a
    list of DataFrames and files. The case's initial state is that at the day's start. `form` is "curves" or
    "blocks"; by default, whichever does better. `Logbook.bid` does the same from a plant's logbook.

        made = bid(case, "prices-and-heat.csv", "2026-01-13")
        print(made.lines, made.sold_at(made.price_forecast))
    """
    return bid_for(morning_from_series(require_valid(case), _dated(case, series), _day("day", day)), form)


def backtest(
    case: Case,
    series: Any,
    first_day: date | str,
    last_day: date | str,
    *,
    policy: Policy = "bids",
    form: Form | None = None,
    heat: Heat = "known",
    on_progress: Callable[[PlanProgress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Backtest:
    """What bidding would have cost over these days, each bid for on what was known the morning before.

    `series` is as for `bid`, and its rows before `first_day` are history. The `policy` "fixed" sells the
    forecast's plan at any price, and "known" is told the day's prices. `heat` is "known" or "forecast".
    Once `should_stop()` is true, the result holds the days that are done.

        result = backtest(case, "last-year.csv", "2025-11-03", "2025-11-16")
        print(result.cost, result.share_won, result.plan.totals.imbalance_mwh)
    """
    dated = _dated(require_valid(case), series)
    return run_backtest(
        case,
        dated.known,
        dated.zone,
        _day("first_day", first_day),
        _day("last_day", last_day),
        policy=policy,
        form=form,
        heat=heat,
        warnings=dated.warnings,
        on_progress=on_progress,
        should_stop=should_stop,
    )


def _day(name: str, given: date | str) -> date:
    try:
        return datetime.fromisoformat(str(given)).date()
    except ValueError:
        raise InputError(f"{name}={given!r} is not a day. Write it as '2026-01-12'.") from None


def _dated(case: Case, series: Any) -> Dated:
    if isinstance(series := case.timetable if series is None else series, Timetable):
        return Dated.of_timetable(case, timetable_of(case, series))
    parts: list[Any] = list(series) if isinstance(series, list | tuple) else [series]
    if not parts or not all(isinstance(part, str | os.PathLike) or is_frame(part) for part in parts):
        raise InputError("The series must be a Timetable, a DataFrame or a file, or a list of the last two.")
    read, factors = read_values(case, parts), series_factors(case)
    values = {
        name: replace(own, values=own.values * factors.get(name, 1.0)) for name, own in read.values.items()
    }
    return Dated.read(case, replace(read, values=values))
