"""Real series, handed out only as far as they were known at each moment of a backtest."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, tzinfo

import numpy as np

from chped_gui.forecasting.heat import HeatForecaster
from chped_gui.forecasting.hourly import WEATHER
from chped_gui.model.arrays import Floats
from chped_gui.model.errors import InputError
from chped_gui.model.timeseries import TimeSeries, instant, spans_of
from chped_gui.model.timetable import time_label
from chped_gui.plant.case import Case
from chped_gui.plant.problem import Problem
from chped_gui.plant.varying import Names
from chped_gui.trading.bids import SOLD
from chped_gui.trading.outlook import (
    DAYS_AHEAD,
    IMBALANCE_PRICE,
    auction_step,
    gate_of,
    market_prices,
    midnight,
    period_at,
)
from chped_gui.trading.situation import Known, situation_at

_MORNING_H = 10.0


@dataclass(frozen=True)
class HeatForecast:
    """Each network's demand as it was forecast one morning, by name, with its band from that morning on."""

    values: dict[str, TimeSeries]
    bands: dict[str, tuple[Floats, Floats]]


class History:
    """The days from `first` to `last` as they were, and all that came before them."""

    def __init__(self, case: Case, known: Known, zone: tzinfo | None, first: date, last: date) -> None:
        if last < first:
            raise InputError(f"The last day, {last}, is before the first, {first}. Swap them.")
        self.case, self.zone, self.first, self.last = case, zone, first, last
        self.start, self.end = midnight(first, zone), midnight(last + timedelta(days=1), zone)
        names = Names(case)
        self._actual = {name: own for name, own in known.actual.items() if name in names and name != SOLD}
        self._price_forecast = known.forecast.get("price")
        self._prices = [name for name in self._actual if names[name].info.key.endswith("price")]
        self.heats = [name for name in self._actual if name.endswith("demand") and name != "power_demand"]
        self.step_s = min(
            auction_step(case, known, at) for at in (instant(self.start), instant(self.end) - 1)
        )
        self._require_whole_days()
        real = situation_at(case, Known(self._actual), self.start, self.end, self.step_s)
        self.timetable, self.warnings = real.timetable, real.warnings
        self._forecasters: dict[str, HeatForecaster] = {}

    @property
    def days(self) -> list[date]:
        return [self.first + timedelta(days=k) for k in range((self.last - self.first).days + 1)]

    def _require_whole_days(self) -> None:
        if "price" not in self._actual:
            raise InputError(
                "The series have no price. Add the day-ahead prices of these days and of some before."
            )
        starts = np.arange(instant(self.start), instant(self.end), self.step_s)
        for name, series in self._actual.items():
            if name.endswith("demand") or (name in self._prices and name != IMBALANCE_PRICE):
                for start in starts[np.isnan(series.mean_over(starts, starts + self.step_s))][:1].tolist():
                    time = datetime.fromtimestamp(start, self.zone or UTC).replace(tzinfo=None)
                    raise InputError(
                        f"The series have no {name} at {time_label(time)}. "
                        "Choose days that they cover, or fill the gap (--fill)."
                    )

    def periods_of(self, day: date) -> slice:
        return slice(
            *(period_at(self.timetable, midnight(day + timedelta(days=k), self.zone)) for k in (0, 1))
        )

    def morning_before(self, day: date) -> datetime:
        """When the day is bid for."""
        auction = self.case.market.auction
        gate_h = auction.gate_h if auction.reserve_gate_h is None else auction.reserve_gate_h
        return gate_of(day, int(min(_MORNING_H, gate_h)), self.zone)

    def horizon(self, day: date) -> datetime:
        """How far one looks ahead on that day."""
        return min(self.end, midnight(day + timedelta(days=1 + DAYS_AHEAD), self.zone))

    def known_on(self, day: date, heat: HeatForecast | None, measured_until: datetime) -> Known:
        """No price after the day. With a forecast of the heat, none of it but what has been measured.

        The day's own auction prices are still there: a morning hides them itself.
        """
        end = instant(midnight(day + timedelta(days=1), self.zone))
        actual = {name: own for name, own in self._actual.items() if name != IMBALANCE_PRICE}
        actual |= {name: actual[name].until(end) for name in self._prices if name in actual}
        forecast = {} if self._price_forecast is None else {"price": self._price_forecast.until(end)}
        if heat is not None:
            actual |= {name: actual[name].until(instant(measured_until)) for name in self.heats}
            forecast |= heat.values
        return Known(actual, forecast)

    def heat_forecast(self, day: date) -> HeatForecast:
        """As on the morning before the day. For the first day it begins at midnight."""
        now, forecast = instant(self.morning_before(day)), HeatForecast({}, {})
        starts = np.arange(max(now, instant(self.start)), instant(self.horizon(day)), self.step_s)
        for name in self.heats:
            made = self._forecaster(name).predict(now, starts, starts + self.step_s)
            forecast.values[name] = TimeSeries.of(starts, starts + self.step_s, made.values)
            forecast.bands[name] = made.low, made.high
        return forecast

    def _forecaster(self, name: str) -> HeatForecaster:
        if name not in self._forecasters:
            since, load = instant(self.morning_before(self.first)), self._actual[name]
            if not len(load.until(since)):
                raise InputError(
                    f"There is no {name} before {self.first} to forecast from. "
                    "Start later, or take the heat as known."
                )
            weather = {kind: self._actual[kind] for kind in WEATHER if kind in self._actual}
            self._forecasters[name] = HeatForecaster(
                load, weather, since, instant(self.end), self.zone or UTC
            )
        return self._forecasters[name]

    def prices_of(self, day: date) -> dict[str, TimeSeries]:
        """What the auctions cleared at, by name. A reserve without a series has the case's price."""
        part = self.periods_of(day)
        timetable = self.timetable.part(part.start, part.stop)
        problem = Problem.of(self.case, timetable)
        return {
            name: TimeSeries(*spans_of(timetable), np.nan_to_num(problem.column(name)))
            for name in market_prices(self.case)
        }
