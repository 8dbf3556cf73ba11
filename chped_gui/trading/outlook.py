"""One day as it can be foreseen, with the days after it: what a bid and a day's plan are made on."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from chped_gui.model.arrays import Floats, Ints
from chped_gui.model.errors import InputError
from chped_gui.model.timeseries import NO_VALUES, TimeSeries, instant, spans_of
from chped_gui.model.timetable import Timetable
from chped_gui.operations.operating import holdable, operating_plan
from chped_gui.planning.plan import Plan
from chped_gui.plant.case import Case
from chped_gui.plant.problem import Problem
from chped_gui.plant.varying import Names
from chped_gui.solvers.interface import ShouldStop
from chped_gui.trading.bids import SOLD
from chped_gui.trading.situation import Known, Situation

DAYS_AHEAD = 2
"""So many days after a bid's are planned with it, so that heat left in a store has its worth."""
IMBALANCE_PRICE = "market.imbalance_price"
PLAN_GAP, PLAN_LIMIT_S = 2e-4, 30.0

_HOUR = 3600
_FINE_AHEAD_H, _COARSE_H = 6, 2


class NoPlanError(InputError):
    """The plant cannot get through the day, whatever it trades."""


def midnight(day: date, zone: tzinfo | None) -> datetime:
    return datetime.combine(day, time(), zone)


def gate_of(day: date, hour: float, zone: tzinfo | None) -> datetime:
    """That hour on the clock of the day before."""
    return midnight(day - timedelta(days=1), zone) + timedelta(hours=hour)


def market_prices(case: Case) -> list[str]:
    """The names of the prices that auctions set."""
    return ["price", *(f"{reserve.name}.price" for reserve in case.reserves)]


def before_auctions(case: Case, known: Known, start: int) -> Known:
    """Without the prices and the day-ahead sales from `start` on. Forecasts stay."""
    hidden = {*market_prices(case), IMBALANCE_PRICE, SOLD}
    actual = {name: own.until(start) if name in hidden else own for name, own in known.actual.items()}
    return Known({name: own for name, own in actual.items() if len(own)}, known.forecast)


def auction_step(case: Case, known: Known, start: int) -> int:
    """The auction's period in seconds: as set, else as its prices have it then, else an hour."""
    if minutes := case.market.auction.period_minutes:
        if _HOUR % round(60 * minutes):
            raise InputError(
                f"{minutes:g} minutes do not divide an hour. "
                "Set market.auction.period_minutes to 15, 30 or 60."
            )
        return round(60 * minutes)
    for prices in (known.actual.get("price", NO_VALUES), known.forecast.get("price", NO_VALUES)):
        if len(nearest := prices.since(start)[:1] or prices[-1:]):
            step = int(nearest.ends[0] - nearest.starts[0])
            return step if _HOUR % step == 0 else _HOUR
    return _HOUR


def with_columns(timetable: Timetable, columns: Mapping[str, ArrayLike], first: int = 0) -> Timetable:
    """With these values from a period on. A new column is blank elsewhere."""
    changed = {}
    for name, values in columns.items():
        column = timetable.copy_of(name) if name in timetable.columns else np.full(len(timetable), np.nan)
        column[first : first + np.size(values)] = values
        changed[name] = tuple(column.tolist())
    return replace(timetable, columns={**timetable.columns, **changed})


def coarsened(case: Case, timetable: Timetable, firsts: Ints) -> Timetable:
    """With a period from each of `firsts` to the next. A unit is out in one if it is out in any part."""
    names, hours = Names(case), np.add.reduceat(timetable.lengths, firsts)
    columns = {}
    for name in timetable.columns:
        values = timetable.copy_of(name)
        low, high = np.minimum.reduceat(values, firsts), np.maximum.reduceat(values, firsts)
        means = np.clip(np.add.reduceat(values * timetable.lengths, firsts) / hours, low, high)
        columns[name] = tuple((low if names[name].info.kind == "flag" else means).tolist())
    return Timetable(tuple(timetable.times[k] for k in firsts), tuple(hours.tolist()), columns)


@dataclass(frozen=True, kw_only=True, eq=False)
class Outlook:
    """The first `periods` of the timetable are the day's own. Later ones are longer and offer no reserve.

    `bands` are the day's, by name.
    """

    case: Case
    timetable: Timetable
    periods: int
    known: Known
    bands: Mapping[str, tuple[Floats, Floats]]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, situation: Situation, first: int, end: int) -> "Outlook":
        """Periods `first` to `end` of a situation, whose case must be in its state at `first`."""
        case, timetable, periods = situation.case, situation.timetable, end - first
        timetable = timetable.part(first, len(timetable))
        per_hour = max(1, round(1 / timetable.hours[0]))
        hourly = np.arange(periods, len(timetable), per_hour)
        firsts = np.concatenate(
            [np.arange(periods), hourly[:_FINE_AHEAD_H], hourly[_FINE_AHEAD_H::_COARSE_H]]
        )
        outlook = cls(
            case=case,
            timetable=coarsened(case, timetable, firsts),
            periods=periods,
            known=situation.known,
            bands={name: (low[first:end], high[first:end]) for name, (low, high) in situation.bands.items()},
            notes=situation.notes,
            warnings=situation.warnings,
        )
        unsold = {name: np.nan_to_num(outlook._whole(name)[periods:]) for name in outlook.reserve_sales}
        own = {name: outlook._whole(name) for name in unsold}
        return replace(outlook, timetable=with_columns(with_columns(outlook.timetable, own), unsold, periods))

    @property
    def day(self) -> Timetable:
        return self.timetable.part(0, self.periods)

    @property
    def zone(self) -> tzinfo:
        return self.timetable.times[0].tzinfo or UTC

    @property
    def reserve_sales(self) -> list[str]:
        return [f"{reserve.name}.sold_mw" for reserve in self.case.reserves]

    def values(self, name: str) -> Floats:
        """In the day's periods; NaN where there is none."""
        return self._whole(name)[: self.periods]

    @cached_property
    def problem(self) -> Problem:
        return Problem.of(self.case, self.timetable)

    def _whole(self, name: str) -> Floats:
        return self.problem.column(name)

    def with_values(self, values: Mapping[str, ArrayLike]) -> "Outlook":
        """With these in the day's periods."""
        timetable = with_columns(self.timetable, {name: self._whole(name) for name in values})
        return replace(self, timetable=with_columns(timetable, values))

    def without_open_reserves(self) -> "Outlook":
        """With none sold where none has been."""
        return self.with_values({name: np.nan_to_num(self.values(name)) for name in self.reserve_sales})

    def hourly(self) -> tuple["Outlook", Ints]:
        """The same with the day in hours, and the hour of each of its periods here."""
        starts = spans_of(self.day)[0]
        hours = (starts - starts[0]) // _HOUR
        own = np.unique(hours, return_index=True)[1]
        firsts = np.append(own, np.arange(self.periods, len(self.timetable)))
        timetable = coarsened(self.case, self.timetable, firsts)
        return replace(self, timetable=timetable, periods=own.size, bands={}), hours

    def fallbacks(self) -> Iterator["Outlook"]:
        """Itself; then, for where the days ahead have no plan, with less and less regard for them."""
        yield self
        if len(self.timetable) > self.periods:
            free = tuple(replace(each, final_mwh=0.0, final_max_mwh=None) for each in self.case.storages)
            case, day = replace(self.case, storages=free), self.timetable.times[0].date()
            warning = f"The days after {day} have no plan that reaches the stores' final levels."
            yield replace(self, case=case, warnings=(*self.warnings, warning))
            warning = f"The days after {day} have no plan, so nothing is kept in store for them."
            yield replace(self, case=case, timetable=self.day, warnings=(*self.warnings, warning))

    def with_holdable_reserves(self, should_stop: ShouldStop | None) -> "Outlook":
        """With each sale of reserve cut to what can be held, and a warning of any cut."""
        limits: dict[str, Any] = {"gap": PLAN_GAP, "time_limit": PLAN_LIMIT_S, "should_stop": should_stop}
        case, timetable, cuts = holdable(self.case, self.timetable, steady=False, **limits)
        return replace(self, case=case, timetable=timetable, warnings=(*self.warnings, *cuts))

    def plan(self, **options: Any) -> Plan:
        """The cheapest plan of the day and what follows. It may have no ledger."""
        return operating_plan(
            self.case, self.timetable, **{"gap": PLAN_GAP, "time_limit": PLAN_LIMIT_S, **options}
        )

    def workable_plan(self, **options: Any) -> tuple["Outlook", Plan]:
        """The first of the `fallbacks` that has a plan. Raises NoPlanError, unless the search was stopped."""
        for outlook in self.fallbacks():
            if (plan := outlook.plan(**options)).ledger or plan.ended == "stopped":
                return outlook, plan
        raise NoPlanError(f"There is no plan for {self.timetable.times[0].date()}. {plan.reason}")


def period_at(timetable: Timetable, moment: datetime) -> int:
    """How many periods start before it."""
    return bisect_left(timetable.times, instant(moment), key=instant)


def covers(series: TimeSeries, start: int, end: int) -> bool:
    return bool(np.isfinite(series.mean_over(np.array([start]), np.array([end]))).all())
