"""The usual load for the weather and the calendar: a ridge regression, fitted anew for each day."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chped_gui.forecasting.heat_features import degree_day_curve, features
from chped_gui.forecasting.hourly import HourlyData
from chped_gui.model.arrays import Flags, Floats

_RIDGE = 1.0
_MEMORY_DAYS = 500.0
_DRIFT_DAYS, _DRIFT_SHARE = 7.0, 0.7
"""So much of the last days' mean is taken off both sides, lest a drifting level teach a false effect."""
_TINY = 1e-9


class LoadRegression:
    """`data` begins a day. What is fitted to some days depends on no load after them."""

    def __init__(self, data: HourlyData) -> None:
        self.features = features(data)
        days = data.starts.size // 24
        table = np.column_stack([self.features, data.load])[: days * 24].reshape(days, 24, -1)
        trust = data.trust[: days * 24].reshape(days, 24) * ~_is_spike(table[:, :, -1], data.trust)
        if "temperature" in data.weather:
            trust = trust * np.where(data.has_temperature[: days * 24].reshape(days, 24), 1.0, 0.01)
        hours = _recent(trust.sum(axis=1)) + _TINY
        self._means = _recent(np.einsum("dh,dhk->dk", trust, table)) / hours[:, None]
        self._levels = _recent((trust * np.abs(table[:, :, -1])).sum(axis=1)) / hours + _TINY
        # Errors grow with the load, and new days count more than old ones.
        self._weights = np.exp(np.arange(days) / _MEMORY_DAYS) / self._levels
        table -= _DRIFT_SHARE * self._means[:, None]
        table *= np.sqrt(trust * self._weights[:, None])[:, :, None]
        self._rows = table.reshape(days * 24, -1)
        self._gram, self._days = np.zeros((table.shape[2],) * 2), 0

    def coefficients(self, days: int) -> Floats:
        """Those of the first `days` days. Where these say little, they are those of a degree-day curve."""
        if days < self._days:
            self._gram, self._days = np.zeros_like(self._gram), 0
        new = self._rows[self._days * 24 : days * 24]
        self._gram, self._days = self._gram + new.T @ new, days
        curve = degree_day_curve(self.features.shape[1])
        if not days:
            return curve
        gram, means = self._gram / self._weights[days - 1], self._means[days - 1]
        prior = curve * means[-1] / max(float(means[:-1] @ curve), _TINY)
        left = gram[:-1, :-1]
        change = np.linalg.solve(left + _RIDGE * np.eye(curve.size), gram[:-1, -1] - left @ prior)
        return np.asarray(prior + change)


def _recent(daily: Floats) -> Floats:
    """The sum up to each day, in which older days fade."""
    sums = daily.astype(np.float64)
    for day in range(1, len(sums)):
        sums[day] += sums[day - 1] * np.exp(-1 / _DRIFT_DAYS)
    return sums


def _is_spike(days: Floats, trust: Floats) -> Flags:
    """The hours that are far from those around them, or far above the week's usual peak."""
    around = np.median(sliding_window_view(np.pad(days, ((0, 0), (2, 2)), "reflect"), 5, axis=1), axis=2)
    size = np.abs(days)
    is_whole = (trust[: days.size].reshape(days.shape) > 0).sum(axis=1) >= 12
    peaks = np.where(is_whole, np.quantile(size, 0.9, axis=1), np.inf)
    weeks = np.sort(sliding_window_view(np.append(np.full(6, np.inf), peaks), 7), axis=1)
    counts = np.isfinite(weeks).sum(axis=1)
    usual = weeks[np.arange(len(weeks)), np.maximum(counts - 1, 0) // 2][:, None]
    usual = np.where(usual > 0, usual, np.inf)
    return np.asarray((np.abs(days - around) > 0.6 * usual) | (size > 4 * usual))
