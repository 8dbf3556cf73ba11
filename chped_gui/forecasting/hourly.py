"""A meter and the weather on one grid of hours, with stuck readings marked and the weather's gaps filled."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, tzinfo

import numpy as np

from chped_gui.model.arrays import Flags, Floats
from chped_gui.model.timeseries import Instants, TimeSeries

HOUR, DAY = 3600, 86_400
WEATHER = ("temperature", "wind", "sun")

_LONGEST_BRIDGE_H = 12
"""Weather is interpolated over a gap up to this long, as between a forecast's six-hour steps."""
_STUCK_S, _STUCK_READINGS = 6 * HOUR, 4
_HABIT_S, _HABIT_TIMES = 22 * DAY, 4
_STUCK_TRUST = 0.01
"""Not 0, so that a network that really stands still is followed in the end."""


@dataclass(frozen=True, eq=False)
class HourlyData:
    """An hour's `load` and `trust` depend on no later reading. `trust` is 0 where there is no load."""

    starts: Instants
    clock: Instants
    """The starts on the local clock."""
    load: Floats
    trust: Floats
    weather: Mapping[str, Floats]
    has_temperature: Flags

    @classmethod
    def of(
        cls, load: TimeSeries, weather: Mapping[str, TimeSeries], first: int, end: int, zone: tzinfo
    ) -> "HourlyData":
        starts = np.arange(first, end, HOUR)
        load = load.since(first)
        values = load.mean_over(starts, starts + HOUR, coverage=0.5)
        trust = TimeSeries(load.starts, load.ends, np.where(_is_stuck(load), _STUCK_TRUST, 1.0))
        given = {name: bridged(weather[name].since(first), starts) for name in WEATHER if name in weather}
        given = {name: column for name, column in given.items() if np.isfinite(column).any()}
        return cls(
            starts=starts,
            clock=local_clock(starts, zone),
            load=np.nan_to_num(values),
            trust=np.where(np.isnan(values), 0.0, trust.mean_over(starts, starts + HOUR, coverage=0.0)),
            weather={name: repeated_daily(column) for name, column in given.items()},
            has_temperature=np.isfinite(given.get("temperature", np.full(starts.size, np.nan))),
        )


def local_clock(starts: Instants, zone: tzinfo) -> Instants:
    """Hourly instants as the zone's clock shows them. It is asked hour by hour only on days of change."""

    def offset(time: int) -> int:
        shift = datetime.fromtimestamp(time, zone).utcoffset()
        return 0 if shift is None else int(shift.total_seconds())

    daily = np.array([offset(time) for time in range(int(starts[0]), int(starts[-1]) + DAY + 1, DAY)])
    day = (starts - starts[0]) // DAY
    offsets = daily[day]
    for k in np.flatnonzero(offsets != daily[day + 1]):
        offsets[k] = offset(int(starts[k]))
    return np.asarray(starts + offsets, np.int64)


def bridged(series: TimeSeries, starts: Instants) -> Floats:
    """The mean of each hour, interpolated over short gaps and NaN in long ones."""
    values = series.mean_over(starts, starts + HOUR, coverage=0.0)
    known = np.flatnonzero(np.isfinite(values))
    if not known.size:
        return values
    hours = np.arange(starts.size)
    after = np.clip(np.searchsorted(known, hours), 0, known.size - 1)
    is_short = (
        (known[0] < hours) & (hours < known[-1]) & (known[after] - known[after - 1] <= _LONGEST_BRIDGE_H)
    )
    return np.where(is_short, np.interp(hours, known, values[known]), values)


def repeated_daily(hourly: Floats) -> Floats:
    """Each gap takes the last value at that hour of the day or, where there is none, the nearest value."""
    days = np.append(hourly, np.full(-hourly.size % 24, np.nan)).reshape(-1, 24)
    last = np.maximum.accumulate(np.where(np.isnan(days), 0, np.arange(len(days))[:, None]))
    values = days[last, np.arange(24)].ravel()[: hourly.size]
    known = np.flatnonzero(np.isfinite(values))
    return np.interp(np.arange(values.size), known, values[known])


def weather_over(series: TimeSeries, starts: Instants, ends: Instants) -> Floats:
    """Its mean in each span. Short gaps are interpolated, and past its end its last day repeats."""
    first = min(int(starts[0]), int(series.ends[-1])) // HOUR * HOUR - 2 * DAY
    hours = np.arange(first, max(int(ends[-1]), int(series.since(first).starts[0])) + DAY, HOUR)
    hourly = repeated_daily(bridged(series.since(first), hours))
    return TimeSeries(hours, hours + HOUR, hourly).mean_over(starts, ends)


def spread_over(hours: Instants, values: Floats, starts: Instants, ends: Instants) -> Floats:
    """Hourly values in other spans. Those shorter than an hour follow the slope from hour to hour."""
    if (ends - starts).max() < HOUR:
        return np.interp((starts + ends) / 2, hours + HOUR / 2, values)
    means = TimeSeries(hours, hours + HOUR, values).mean_over(starts, ends, coverage=0.0)
    return np.where(np.isnan(means), values[0], means)


def _is_stuck(load: TimeSeries) -> Flags:
    """The readings of 0 and those that have not moved for hours, unless that is a habit of the network's."""
    places = np.arange(len(load))
    since = np.maximum.accumulate(np.where(np.diff(load.values, prepend=np.nan) == 0, 0, places))
    is_still = (places - since + 1 >= _STUCK_READINGS) & (load.ends - load.starts[since] >= _STUCK_S)
    is_still = (is_still & (since > 0)) | (load.values == 0)  # One that has never moved is constant.
    begun = load.starts[is_still & ~np.append(False, is_still[:-1])]
    lately = np.searchsorted(begun, load.starts, "right") - np.searchsorted(begun, load.starts - _HABIT_S)
    return np.asarray(is_still & (lately < _HABIT_TIMES))
