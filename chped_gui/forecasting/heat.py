"""The heat forecast: a regression on weather and calendar, corrected by its latest errors.

The band comes from the errors that the same forecast made on the days before.
"""

from collections.abc import Mapping
from datetime import tzinfo

import numpy as np

from chped_gui.forecasting.heat_doubts import doubts_about
from chped_gui.forecasting.heat_errors import LATEST_H, ErrorProcess
from chped_gui.forecasting.heat_regression import LoadRegression
from chped_gui.forecasting.hourly import DAY, HOUR, HourlyData, spread_over
from chped_gui.forecasting.result import BAND, Prediction
from chped_gui.model.arrays import Floats
from chped_gui.model.errors import InputError
from chped_gui.model.timeseries import Instants, TimeSeries
from chped_gui.model.words import counted

LEARNS_FROM_DAYS = 3 * 365 + 1
LONGEST_DAYS = 400
RELIABLE_DAYS = 7

_TRIAL_DAYS, _TRIAL_H = 28, RELIABLE_DAYS * 24
_TRIAL_MEMORY_DAYS = 20.0
_SCALE_POWER = 0.5
"""Errors grow with the load to this power."""
_UNTRIED_ERROR, _UNTRIED_HOURS = 0.25, 48
"""Before any forecast could be tried, the band is this share of the load, which counts as so many errors."""
_SHORT_HISTORY_DAYS = 60


class HeatForecaster:
    """Forecasts from any moment up to `end`, each of which uses only the load measured before that moment."""

    def __init__(
        self, load: TimeSeries, weather: Mapping[str, TimeSeries], since: int, end: int, zone: tzinfo
    ) -> None:
        """`since` is the first moment that a forecast is to be made from."""
        load = load.since(since - LEARNS_FROM_DAYS * DAY)
        if end - since > LONGEST_DAYS * DAY and end - int(load.ends[-1]) > LONGEST_DAYS * DAY:
            raise InputError(
                f"The last measured demand is more than {LONGEST_DAYS} days before the end of the forecast. "
                "Add newer readings."
            )
        begin = max(int(load.starts[0]), since - LEARNS_FROM_DAYS * DAY)
        # Where the zone is half an hour off UTC, so are an hourly meter's readings.
        shift = begin % HOUR if load.ends[0] - load.starts[0] >= HOUR else 0
        self.data = HourlyData.of(load, weather, (begin - shift) // DAY * DAY + shift, end + DAY, zone)
        self._regression, self._errors = LoadRegression(self.data), ErrorProcess(self.data)
        self._made: dict[int, tuple[Floats, Floats]] = {}

    def predict(self, now: int, starts: Instants, ends: Instants) -> Prediction:
        """The load in these spans, as it is forecast from the whole hours before `now`."""
        data = self.data
        measured = np.flatnonzero(data.trust[: max(0, (now - int(data.starts[0])) // HOUR)])
        if not measured.size:
            raise InputError("A forecast needs a whole hour of measured demand before it. Add more readings.")
        origin = int(measured[-1]) + 1
        first = min(origin, max(0, (int(starts[0]) - int(data.starts[0])) // HOUR))
        count = max(1, -((int(data.starts[origin - 1]) + HOUR - int(ends[-1])) // HOUR))
        earlier = range(origin - 24 * _TRIAL_DAYS, origin, 24)
        misses = self._misses([each for each in earlier if each >= measured[0] + 24], origin)
        values, scale = self._forecast(first, origin, count)
        lead_days = np.clip(np.arange(first - origin, count) // 24, 0, RELIABLE_DAYS - 1)
        width = scale * _band_widths(misses)[lead_days]
        hours = data.starts[first : origin + count]
        floor = 0.0 if data.load[measured].min() >= 0 else -np.inf
        middle, low, high = (
            np.maximum(spread_over(hours, each, starts, ends), floor)
            for each in (values, values - width, values + width)
        )
        return Prediction(middle, low, high, tuple(self._notes(measured.size // 24, origin, count)))

    def _forecast(self, first: int, origin: int, count: int) -> tuple[Floats, Floats]:
        """The hours from `first` until `count` after `origin`, and the size that their errors grow with."""
        data = self.data
        past = np.flatnonzero(data.trust[:origin])[-LATEST_H:]
        coming = np.arange(first, min(origin + count, data.starts.size))
        hours = np.concatenate([past, coming])
        usual = self._regression.features[hours] @ self._regression.coefficients(origin // 24)
        level = max(
            float(np.median(np.abs(data.load[past]))), float(np.abs(data.load[past]).mean()) / 10, 1e-9
        )
        if origin < 24 or not data.trust[: origin // 24 * 24].any():
            usual *= np.median(data.load[past]) / usual[: past.size].mean()
        scale = level * np.maximum(np.abs(usual) / level, 0.2) ** _SCALE_POWER
        errors = (data.load[past] - usual[: past.size]) / scale[: past.size]
        expected = self._errors.continued(past, errors, coming)
        return usual[past.size :] + scale[past.size :] * expected, scale[past.size :]

    def _misses(self, origins: list[int], known: int) -> Floats:
        """A row for each of these earlier forecasts: its errors, relative to their scale, by lead."""
        misses = np.full((len(origins), _TRIAL_H), np.nan)
        for row, origin in zip(misses, origins, strict=True):
            if origin not in self._made:
                self._made[origin] = self._forecast(origin, origin, _TRIAL_H)
            values, scale = self._made[origin]
            hours = slice(origin, min(origin + _TRIAL_H, known))
            count = hours.stop - origin
            errors = np.abs(self.data.load[hours] - values[:count]) / scale[:count]
            row[:count] = np.where(self.data.trust[hours] == 1, errors, np.nan)
        return misses

    def _notes(self, days: int, origin: int, count: int) -> list[str]:
        notes = []
        if days < _SHORT_HISTORY_DAYS:
            amount = f"only {counted(days, 'day')}" if days else "less than a day"
            notes.append(
                f"the forecast has {amount} of readings to learn from. "
                "In weather unlike theirs it may miss by more than its band."
            )
        if "temperature" not in self.data.weather:
            notes.append("there is no temperature, so the forecast cannot follow the weather.")
        elif blind := int((~self.data.has_temperature[origin : origin + count]).sum()):
            notes.append(
                f"there is no temperature for {counted(blind, 'hour')} of the forecast, so the last day's "
                "weather is repeated. It may miss by more than its band."
            )
        if count > RELIABLE_DAYS * 24:
            notes.append(f"the band is too narrow more than {RELIABLE_DAYS} days after the last reading.")
        return [*notes, *doubts_about(self.data, origin, count)]


def forecast_heat(
    load: TimeSeries, weather: Mapping[str, TimeSeries], starts: Instants, ends: Instants, zone: tzinfo
) -> Prediction:
    """A network's load in these spans, from all that its meter has measured and from the weather."""
    now = int(load.ends[-1])
    return HeatForecaster(load, weather, now, max(now, int(ends[-1])), zone).predict(
        now + HOUR - 1, starts, ends
    )


def _band_widths(misses: Floats) -> Floats:
    """For each day ahead, the relative error that forecasts have kept within. It never narrows."""
    recency = np.exp((np.arange(len(misses)) - len(misses)) / _TRIAL_MEMORY_DAYS)
    widths: list[float] = []
    for day in range(RELIABLE_DAYS):
        errors = misses[:, 24 * day : 24 * day + 24]
        is_known = np.isfinite(errors)
        weights = np.broadcast_to(recency[:, None], errors.shape)[is_known]
        if not weights.size:
            widths.append(widths[-1] if widths else _UNTRIED_ERROR)
            continue
        tried = np.quantile(errors[is_known], BAND, weights=weights, method="inverted_cdf")
        doubt = np.exp(-weights.size / _UNTRIED_HOURS)
        widths.append((1 - doubt) * tried + doubt * max(tried, _UNTRIED_ERROR))
    return np.maximum.accumulate(np.array(widths, np.float64))
