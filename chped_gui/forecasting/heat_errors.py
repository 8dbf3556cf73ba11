"""How the regression's latest errors carry on into the coming hours: a Gaussian process over them."""

import numpy as np

from chped_gui.forecasting.heat_features import cold, is_free_day
from chped_gui.forecasting.hourly import DAY, HOUR, HourlyData
from chped_gui.model.arrays import Flags, Floats
from chped_gui.model.timeseries import Instants

LATEST_H = 14 * 24
"""How many of the latest errors are used."""

# Variances are relative to the meter's noise, and times are in hours.
_FADING = ((1.0, 4.0), (0.7, 30.0), (0.7, 300.0))
"""Errors that simply last: the variance of each kind, and how long."""
_MEMORY_H = 250.0
_SAME_HOUR, _NEAR_HOUR, _SAME_KIND_OF_DAY, _NEAR_HOUR_AND_COLD, _NEAR_COLD = 0.2, 0.5, 0.4, 0.2, 1.0
_HOUR_WIDTH, _COLD_WIDTH = 0.3, 0.4
_OUTLIER_DEVIATIONS = 5.0
_SPIKE_REACHES, _SPIKE_H, _SPIKE_NOISE = 2.0, 2, 100.0
"""An error twice as far out as that is the meter's if it is this brief, and else the town's."""


class ErrorProcess:
    """Two hours err alike if they are close in time, in their time of day, or in how cold they are."""

    def __init__(self, data: HourlyData) -> None:
        self._trust, self._cold = data.trust, cold(data)
        self._hour, self._is_free = data.clock % DAY // HOUR, is_free_day(data.clock // DAY)
        lags = np.arange(data.starts.size)
        self._fading = np.sum([variance * np.exp(-lags / hours) for variance, hours in _FADING], axis=0)
        self._memory = np.exp(-lags / _MEMORY_H)

    def continued(self, past: Instants, errors: Floats, coming: Instants) -> Floats:
        """The errors to expect in the hours `coming`, given those of the hours `past`."""
        middle = np.median(errors)
        reach = _OUTLIER_DEVIATIONS * 1.48 * np.median(np.abs(errors - middle))
        is_spike = _is_brief(np.abs(errors - middle) > _SPIKE_REACHES * reach)
        noise = np.where(is_spike, _SPIKE_NOISE, 1 / self._trust[past])
        covariance = self._covariance(past, past) + np.diag(noise)
        weights = np.linalg.solve(covariance, np.clip(errors, middle - reach, middle + reach))
        return self._covariance(coming, past) @ weights

    def _covariance(self, rows: Instants, columns: Instants) -> Floats:
        lag, hours = np.abs(rows[:, None] - columns), np.abs(self._hour[rows, None] - self._hour[columns])
        near_hour = np.exp(-((np.sin(np.pi * np.arange(24) / 24) / _HOUR_WIDTH) ** 2))[hours]
        near_cold = np.exp(-(((self._cold[rows, None] - self._cold[columns]) / _COLD_WIDTH) ** 2))
        same_kind = self._is_free[rows, None] == self._is_free[columns]
        alike = near_hour * (_NEAR_HOUR + _SAME_KIND_OF_DAY * same_kind + _NEAR_HOUR_AND_COLD * near_cold)
        alike += _NEAR_COLD * near_cold + _SAME_HOUR * (hours == 0)
        return np.asarray(self._fading[lag] + self._memory[lag] * alike)


def _is_brief(flags: Flags) -> Flags:
    """The flags that stand in runs no longer than a spike."""
    run = np.cumsum(~flags)
    return np.asarray(flags & (np.bincount(run, flags)[run] <= _SPIKE_H))
