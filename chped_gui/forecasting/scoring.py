"""The heat forecast tried on past days, each as it would have been made at 10:00 the day before."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, tzinfo

import numpy as np

from chped_gui.forecasting.heat import HeatForecaster
from chped_gui.forecasting.hourly import DAY
from chped_gui.forecasting.result import Prediction
from chped_gui.model.arrays import Floats
from chped_gui.model.errors import InputError
from chped_gui.model.timeseries import TimeSeries, instant

MADE_AT = time(10)
RECENT_DAYS = 14


@dataclass(frozen=True, eq=False)
class Hindcast:
    """What was `measured`, and its forecast. `naive` is the load two days before, or NaN."""

    measured: TimeSeries
    prediction: Prediction
    naive: Floats
    days: int

    @property
    def error_percent(self) -> float | None:
        """The mean absolute error over the mean load."""
        return self._error_percent(self.prediction.values)

    @property
    def naive_error_percent(self) -> float | None:
        return self._error_percent(self.naive)

    @property
    def in_band_percent(self) -> float:
        truth = self.measured.values
        return 100 * float(np.mean((self.prediction.low <= truth) & (truth <= self.prediction.high)))

    @property
    def summary(self) -> str:
        own, naive = self.error_percent, self.naive_error_percent
        days = "1 past day" if self.days == 1 else f"{self.days:,} past days"
        if own is None:
            return f"There was no demand on {days}, so the forecast has no error to show."
        beside = "" if naive is None else f', where "as two days ago" missed by {naive:.1f} %'
        return (
            f"On {days} it missed by {own:.1f} %{beside}. "
            f"Its band held the truth {self.in_band_percent:.0f} % of the time."
        )

    def _error_percent(self, values: Floats) -> float | None:
        known = np.isfinite(values)
        truth, seconds = self.measured.values[known], (self.measured.ends - self.measured.starts)[known]
        total = float(np.abs(truth) @ seconds)
        return 100 * float(np.abs(values[known] - truth) @ seconds) / total if total else None


def try_heat_forecast(
    load: TimeSeries,
    weather: Mapping[str, TimeSeries],
    first: date,
    zone: tzinfo,
    on_day: Callable[[int, int], object] | None = None,
) -> Hindcast:
    """Each day from `first` that has readings. `on_day` is told how many of how many are done."""
    earliest = first_testable_day(load, zone)
    last = datetime.fromtimestamp(int(load.starts[-1]), zone).date()
    if earliest > last:
        raise InputError("There are too few readings to test a forecast on. Give at least four days of them.")
    if not earliest <= first <= last:
        raise InputError(
            f"The forecast cannot be tested from {first}. Choose a day from {earliest} to {last}."
        )

    def moment(day: date, at: time = time.min) -> int:
        return instant(datetime.combine(day, at, zone))

    days = [first + timedelta(k) for k in range((last - first).days + 1)]
    forecaster = HeatForecaster(load, weather, moment(first) - DAY, int(load.ends[-1]), zone)
    measured, predictions = load[load.starts >= moment(first)], []
    for done, day in enumerate(days, 1):
        own = measured[slice(*np.searchsorted(measured.starts, [moment(day), moment(day + timedelta(1))]))]
        if len(own):
            predictions.append(forecaster.predict(moment(day - timedelta(1), MADE_AT), own.starts, own.ends))
        if on_day:
            on_day(done, len(days))
    joined = (
        np.concatenate([getattr(each, key) for each in predictions]) for key in ("values", "low", "high")
    )
    values, low, high = joined
    naive = load.mean_over(measured.starts - 2 * DAY, measured.ends - 2 * DAY)
    return Hindcast(measured, Prediction(values, low, high), naive, len(predictions))


def recent_trial(load: TimeSeries, weather: Mapping[str, TimeSeries], zone: tzinfo) -> Hindcast | None:
    """The last two weeks of readings, or as many as there is history for."""
    last = datetime.fromtimestamp(int(load.starts[-1]), zone).date()
    first = max(last - timedelta(RECENT_DAYS - 1), first_testable_day(load, zone))
    return try_heat_forecast(load, weather, first, zone) if first <= last else None


def first_testable_day(load: TimeSeries, zone: tzinfo) -> date:
    return datetime.fromtimestamp(int(load.ends[0]), zone).date() + timedelta(3)
