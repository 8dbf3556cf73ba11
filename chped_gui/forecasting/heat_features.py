"""What a heat load follows: the weather as buildings feel it, the clock, holidays and the season."""

from datetime import date, timedelta

import numpy as np
from dateutil.easter import easter

from chped_gui.forecasting.hourly import DAY, HOUR, HourlyData
from chped_gui.model.arrays import Flags, Floats
from chped_gui.model.timeseries import Instants

_EPOCH = date(1970, 1, 1)
_FROM_EASTER = (-3, -2, 1, 39, 50)
"""Maundy Thursday, Good Friday, Easter Monday, Ascension Day and Whit Monday."""
_FIXED_HOLIDAYS = ((1, 1), (5, 1), (12, 24), (12, 25), (12, 26), (12, 31))
_HEATING_LIMIT_C = 18.0
_BENDS_C = (-4.0, 2.0, 7.0, 11.0, 14.0, 17.0, 20.0)
_LEADS_H = (1, 3, 6)
"""A plant may heat its network ahead of the weather, and a station's readings may lag."""
_CONSTANT, _COLD = 10.0, 3.0


def smoothed(values: Floats, hours: float) -> Floats:
    """The exponential mean of the past, as a building's mass smooths the weather."""
    weights = np.exp(-np.arange(int(5 * hours) + 1) / hours)
    return np.convolve(
        np.append(np.full(weights.size - 1, values[0]), values), weights / weights.sum(), "valid"
    )


def is_holiday(days: Instants) -> Flags:
    """The holidays that most of Europe keeps. How much they matter to a network is learnt."""
    years = range(*((_EPOCH + timedelta(int(day))).year + k for k, day in enumerate(days[[0, -1]])))
    dates = [easter(year) + timedelta(shift) for year in years for shift in _FROM_EASTER]
    dates += [date(year, *fixed) for year in years for fixed in _FIXED_HOLIDAYS]
    return np.isin(days, [(day - _EPOCH).days for day in dates])


def is_free_day(days: Instants) -> Flags:
    return (_weekday(days) >= 5) | is_holiday(days)


def degree_day_curve(width: int) -> Floats:
    """The coefficients of a town's usual load, in its shape alone: hot water, and heating by degree days."""
    return np.append([0.4 / _CONSTANT, 1 / _COLD], np.zeros(width - 2))


def cold(data: HourlyData) -> Floats:
    """Tens of degrees below the heating limit, with a soft bend at it."""
    if "temperature" not in data.weather:
        return np.zeros(data.starts.size)
    felt = (smoothed(data.weather["temperature"], 24) + smoothed(data.weather["temperature"], 3)) / 2
    return _below(_HEATING_LIMIT_C, felt)


def features(data: HourlyData) -> Floats:
    """A row for each hour. A column is scaled by how large its effect is expected to be."""
    days, hour = data.clock // DAY, data.clock % DAY // HOUR
    day_of_week, holiday, chill = _weekday(days), is_holiday(days), cold(data)
    heating = np.tanh(2 * chill)
    free = is_free_day(days).astype(np.float64)
    hours, week = np.eye(24)[:, hour], np.vstack([np.eye(7)[:, day_of_week], holiday])
    daily, yearly = _waves(hour / 24, 6), _waves(days / 365.25, 3)
    groups = [
        _CONSTANT * np.ones((1, hour.size)),
        _COLD * chill[None],
        0.6 * hours,
        0.3 * hours * chill,
        0.3 * daily * heating,
        0.2 * daily * free,
        0.2 * daily * free * chill,
        0.07 * week,
        0.07 * week * chill,
        0.07 * daily[:6] * (day_of_week == 5),
        0.07 * daily[:6] * holiday,
        0.06 * yearly,
        0.06 * yearly * chill,
        0.1 * daily[:6] * yearly[0],
        0.1 * daily[:6] * yearly[1],
    ]
    if (temperature := data.weather.get("temperature")) is not None:
        felt = [temperature, *(smoothed(temperature, hours) for hours in (5, 24, 72, 240))]
        swing = (temperature - felt[2]) / 5
        unrest = smoothed(np.abs(swing), 12)
        groups += [
            np.array([_below(_HEATING_LIMIT_C, each) for each in felt]),
            0.3 * np.array([_below(_HEATING_LIMIT_C, _ahead(temperature, hours)) for hours in _LEADS_H]),
            0.4 * np.array([_below(bend, each) for each in felt[:4] for bend in _BENDS_C]),
            0.3 * np.array([swing, unrest, swing * heating, unrest * heating]),
            0.3 * daily[:4] * swing * heating,
            0.3 * daily[:4] * unrest * heating,
            0.3 * yearly[:2] * swing * heating,
            0.3 * yearly[:2] * unrest * heating,
        ]
    for name, scale, delays in (("wind", 0.024, (1, 6, 24)), ("sun", 0.001, (0.5, 3, 12, 48))):
        if name in data.weather:
            lately = np.array([smoothed(data.weather[name] * scale, hours) for hours in delays])
            groups += [
                lately * heating,
                lately * chill,
                daily[:2] * lately[0] * heating,
            ]
    return np.vstack(groups).T


def _waves(turns: Floats, count: int) -> Floats:
    return np.array([wave(2 * np.pi * k * turns) for k in range(1, count + 1) for wave in (np.cos, np.sin)])


def _ahead(values: Floats, hours: int) -> Floats:
    return np.append(values[hours:], np.full(hours, values[-1]))


def _below(limit: float, temperature: Floats) -> Floats:
    return np.asarray(0.15 * np.logaddexp(0, (limit - temperature) / 1.5))


def _weekday(days: Instants) -> Instants:
    """0 is Monday."""
    return (days + 3) % 7
