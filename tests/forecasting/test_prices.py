from datetime import UTC

import numpy as np
import pytest

from chped_gui import InputError
from chped_gui.forecasting.prices import PriceModel, forecast_prices
from chped_gui.model.timeseries import TimeSeries, spans_of
from tests.trading.made_up_market import ZONE, weeks

SERIES = weeks(days=120)
PRICES = TimeSeries.of(*spans_of(SERIES), SERIES.columns["price"])


def test_it_beats_the_day_before_and_its_band_holds():
    errors, naive, inside = [], [], []
    for day in range(60, 119):
        real = PRICES[24 * day : 24 * day + 24]
        made = forecast_prices(PRICES, real.starts, real.ends, ZONE)
        errors.append(made.values - real.values)
        naive.append(PRICES.values[24 * day - 24 : 24 * day] - real.values)
        inside.append((made.low <= real.values) & (real.values <= made.high))
    assert np.abs(errors).mean() < 0.8 * np.abs(naive).mean()
    assert 0.7 < np.mean(inside) < 0.9


def test_scenarios_fall_below_zero_no_further_than_prices_do():
    """Prices crowd at zero, with a rare dip below it."""
    values = np.maximum(PRICES.values - 40, 0.0)
    values[::500] = -40.0
    prices, depths = TimeSeries(PRICES.starts, PRICES.ends, values), []
    for day in range(90, 119, 4):
        coming = prices[24 * day : 24 * day + 24]
        scenarios = PriceModel.fit(prices, coming.starts, coming.ends, ZONE).scenarios(400)
        depths.append(np.minimum(scenarios, 0).mean())
    assert np.mean(depths) > -1.0


def test_it_never_sees_the_future():
    coming, other = PRICES[960:1032], PRICES.values.copy()
    other[960:] += 500
    scenarios = [
        PriceModel.fit(
            TimeSeries(PRICES.starts, PRICES.ends, values), coming.starts, coming.ends, ZONE
        ).scenarios(99)
        for values in (PRICES.values, other)
    ]
    assert np.array_equal(*scenarios)


def test_it_keeps_the_pattern_within_hours_and_bridges_gaps():
    starts = 900 * np.arange(96 * 12)
    values = 50.0 + np.tile([9, 3, -3, -9], 24 * 12)
    values[300:520] = np.nan
    made = forecast_prices(TimeSeries.of(starts, starts + 900, values), starts[-96:], starts[-96:] + 900, UTC)
    assert made.values == pytest.approx(values[-96:])


@pytest.mark.parametrize("hours", [1, 24, 30, 72])
def test_a_short_history_is_used_and_called_rough(hours):
    coming = PRICES[hours + 5 : hours + 24 * 9]
    made = forecast_prices(PRICES[:hours], coming.starts, coming.ends, ZONE)
    assert ((made.low <= made.values) & (made.values <= made.high)).all()
    assert PRICES.values[:hours].min() - 1e-6 <= made.values.min() <= PRICES.values[:hours].max() + 1e-6
    assert "rough" in made.notes[0]


def test_without_history_it_says_so():
    with pytest.raises(InputError, match="no earlier prices"):
        forecast_prices(PRICES, PRICES.starts[:24], PRICES.ends[:24], ZONE)
