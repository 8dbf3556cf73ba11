"""A made-up network whose load follows a known law, with noise."""

from datetime import UTC, datetime

import numpy as np

from chped_gui.model.timeseries import TimeSeries

BEGIN = int(datetime(2026, 1, 5, tzinfo=UTC).timestamp())


def network(days, seed=0, noise=0.04):
    """The load and the weather."""
    random, hours = np.random.default_rng(seed), np.arange(24 * days)
    fronts = np.interp(
        hours, np.arange(0, hours.size + 60, 60), random.normal(0, 4, (hours.size + 119) // 60)
    )
    temperature = 4 + fronts - 3 * np.cos(2 * np.pi * (hours - 3) / 24)
    morning = np.exp(-(((hours % 24 - 7) / 2) ** 2)) * (hours // 24 % 7 < 5)
    load = (5 + 1.1 * np.maximum(17 - temperature, 0) + 4 * morning) * random.normal(1, noise, hours.size)
    starts = BEGIN + 3600 * hours
    return TimeSeries(starts, starts + 3600, load), {
        "temperature": TimeSeries(starts, starts + 3600, temperature)
    }


def with_values(series, values):
    return TimeSeries.of(series.starts, series.ends, values)
