"""Many ways in which a day may turn out: its prices, and its heat."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import tzinfo

import numpy as np

from chped_gui.forecasting.prices import PriceModel
from chped_gui.model.arrays import Flags, Floats
from chped_gui.model.timeseries import NO_VALUES, Instants, TimeSeries
from chped_gui.trading.situation import Known

SCENARIOS = 400
LEAST_DAYS = 3
"""Of past prices, to bid without a forecast from outside."""

_DAY = 86_400
_BAND_IN_DEVIATIONS = 2.563
_OUTSIDE_ERROR = 0.75
"""A forecast from outside is taken to miss by this share of what ours does, until its own record tells."""
_RECORD_DAYS = 60
_UNTRIED_ERROR = 0.25
"""As a share of the mean price, the error of a forecast where there are no past prices to tell it."""


@dataclass(frozen=True, eq=False)
class Scenarios:
    """By scenario and period: prices, and the MW by which each network's demand passes its forecast."""

    prices: Floats
    extra_demand: Mapping[str, Floats]

    def __len__(self) -> int:
        return len(self.prices)

    def __getitem__(self, which: slice | Flags) -> "Scenarios":
        return Scenarios(self.prices[which], {name: mw[which] for name, mw in self.extra_demand.items()})


def days_of(series: TimeSeries) -> float:
    """How many days it covers."""
    return float((series.ends - series.starts).sum()) / _DAY


def price_scenarios(
    known: Known, name: str, forecast: Floats, starts: Instants, ends: Instants, zone: tzinfo
) -> Floats:
    """By scenario and period, a price around the `forecast` that a plan would take for it."""
    past = known.actual.get(name, NO_VALUES).until(int(starts[0]))
    outside = known.forecast.get(name, NO_VALUES)
    if days_of(past) < LEAST_DAYS:
        return forecast + _UNTRIED_ERROR * float(np.abs(forecast).mean()) * _drifting_noise(starts, seed=1)
    model = PriceModel.fit(past, starts, ends, zone)
    own = model.scenarios(SCENARIOS)
    if not (is_outside := np.isfinite(outside.mean_over(starts, ends))).any():
        return own
    errors, recent = own - model.forecast(), past.since(int(starts[0]) - _RECORD_DAYS * _DAY)
    misses = TimeSeries.of(
        recent.starts, recent.ends, recent.values - outside.mean_over(recent.starts, recent.ends)
    )
    share = _OUTSIDE_ERROR
    if days_of(misses) >= LEAST_DAYS:
        share = max(0.05, float(np.abs(misses.values).mean() / max(np.abs(errors).mean(), 1e-9)))
    return np.where(is_outside, forecast + share * errors, own)


def demand_scenarios(low: Floats, high: Floats, starts: Instants) -> Floats:
    """By scenario and period, how far a demand with this band passes its forecast."""
    return (high - low) / _BAND_IN_DEVIATIONS * _drifting_noise(starts, seed=2)


def _drifting_noise(starts: Instants, seed: int) -> Floats:
    """Standard normal errors that last for many hours. Each second scenario mirrors the one before."""
    likeness = np.exp(-np.abs(starts[:, None] - starts) / (0.5 * _DAY))
    noise = np.random.default_rng(seed).standard_normal((SCENARIOS // 2, starts.size))
    noise = noise @ np.linalg.cholesky(likeness).T
    return np.stack([noise, -noise], axis=1).reshape(SCENARIOS, -1)
