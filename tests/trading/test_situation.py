from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from chped_gui import load_case
from chped_gui.model.timeseries import TimeSeries, instant
from chped_gui.trading.situation import Known, situation_at
from tests.forecasting.made_up_load import network

CASE = replace(load_case("engine-town"), timetable=None, timezone="Europe/Copenhagen")
NOW = datetime(2026, 1, 25, 9, 20, tzinfo=UTC)


def hourly(first, values, step=3600):
    starts = instant(first) + step * np.arange(len(values))
    return TimeSeries.of(starts, starts + step, values)


def test_the_actual_then_the_outside_forecast_then_our_own():
    load, weather = network(24)
    midnight = NOW.replace(hour=0, minute=0)
    known = Known(
        {
            "heat_demand": load.until(instant(NOW)),
            "price": hourly(midnight - timedelta(9), [80.0] * 240),
            "Gas.price": hourly(midnight - timedelta(2), [31, 33], 86_400),
            "Tank level_mwh": hourly(midnight, [5]),
        },
        {"price": hourly(midnight, [50.0] * 48), **weather},
    )
    situation = situation_at(CASE, known, NOW, midnight + timedelta(3))
    columns = situation.timetable.columns
    assert situation.timetable.times[0].isoformat() == "2026-01-25T10:00:00+01:00"
    assert columns["price"][:39] == (80,) * 15 + (50,) * 24
    assert columns["price"][39:] == pytest.approx([80] * 24, abs=5)
    assert situation.forecast["price"].tolist() == [False] * 15 + [True] * 48
    assert (set(columns["Gas.price"]), "Tank level_mwh" in columns) == ({33}, False)
    assert columns["heat_demand"] == pytest.approx(load.since(instant(NOW)).values[:63], rel=0.2)
    assert situation.forecast["heat_demand"].all()


def test_the_step_is_the_prices_and_a_day_may_have_25_hours():
    midnight = datetime(2026, 10, 24, 22, tzinfo=UTC)
    known = Known({"price": hourly(midnight, [60.0] * 100, 900)})
    situation = situation_at(CASE, known, datetime(2026, 10, 25), datetime(2026, 10, 26))
    assert situation.timetable.hours == (0.25,) * 100
    assert "No heat demand is known" in situation.warnings[0]


def test_a_first_day_with_only_tomorrows_prices_is_planned_with_a_warning():
    tomorrow = datetime(2026, 1, 25, 23, tzinfo=UTC)
    known = Known({"price": hourly(tomorrow, [70.0] * 24)})
    situation = situation_at(CASE, known, NOW, tomorrow + timedelta(1))
    assert situation.timetable.columns["price"] == pytest.approx([70] * 38)
    assert situation.forecast["price"].tolist() == [True] * 14 + [False] * 24
    assert "none is known for 2026-01-25 10:00" in situation.warnings[0]
