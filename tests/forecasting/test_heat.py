import json
from datetime import UTC, date, datetime

import numpy as np
import pytest

from chped_gui.cli import main
from chped_gui.forecasting.heat import HeatForecaster, forecast_heat
from chped_gui.forecasting.scoring import try_heat_forecast
from chped_gui.model.timeseries import TimeSeries
from tests.forecasting.made_up_load import BEGIN, network, with_values


def error_of(load, weather, truth, ahead=48):
    coming = truth[-ahead:]
    made = forecast_heat(load.until(coming.starts[0]), weather, coming.starts, coming.ends, UTC)
    return np.abs(made.values - coming.values).mean() / coming.values.mean(), made


def test_it_comes_near_the_noise_and_its_band_holds_four_times_in_five():
    trial = try_heat_forecast(*network(90), date(2026, 2, 20), UTC)
    assert trial.error_percent < 3.7 < 10 < trial.naive_error_percent  # The noise alone gives 3.2.
    assert 75 <= trial.in_band_percent <= 85


def test_it_never_sees_the_future():
    load, weather = network(30)
    now, coming = BEGIN + 20 * 86_400 + 10 * 3600, load[21 * 24 : 22 * 24]
    other = with_values(load, np.where(load.starts >= now, 0.0, load.values))
    made = [
        HeatForecaster(each, weather, now, int(load.ends[-1]), UTC).predict(now, coming.starts, coming.ends)
        for each in (load, other)
    ]
    made.append(forecast_heat(load.until(now), weather, coming.starts, coming.ends, UTC))
    for each in made[1:]:
        for key in ("values", "low", "high"):
            assert getattr(each, key) == pytest.approx(getattr(made[0], key), rel=1e-9)


def test_gaps_spikes_and_stuck_values_do_little_harm():
    truth, weather = network(50, noise=0.02)
    values = truth.values.copy()
    values[100:300] = np.nan
    values[[400, 700, 900, -55]] = 9999
    values[500:505] = 500
    values[600:660] = 0
    values[-100:-60] = values[-100]
    assert error_of(with_values(truth, values), weather, truth)[0] < error_of(truth, weather, truth)[0] + 0.01


def tomorrow(load, weather):
    starts = load.ends[-1] + 3600 * np.arange(24)
    return forecast_heat(load, weather, starts, starts + 3600, UTC)


def test_a_spike_in_the_last_hour_is_not_carried_forward():
    load, weather = network(12)
    clean, spiked = load[:-25], with_values(load[:-24], np.append(load.values[:-25], 60))
    expected = forecast_heat(clean, weather, load.starts[-24:], load.ends[-24:], UTC)
    assert tomorrow(spiked, weather).values == pytest.approx(expected.values, rel=0.01)


@pytest.mark.parametrize(
    ("meter", "coming", "words"),
    [
        (lambda last: last, lambda cold: cold, []),
        (lambda last: last * 1000, lambda cold: cold, ["for 24 hours from 2026-01-13 00:00, far above"]),
        (lambda last: last / 1000, lambda cold: cold, ["far below"]),
        (lambda last: last * 0, lambda cold: cold, ["stuck since 2026-01-13 00:00"]),
        (lambda last: last, lambda cold: cold * 1.8 + 32, ["°C at 2026-01-14 00:00"]),
    ],
)
def test_a_meter_or_weather_that_goes_wrong_is_said(meter, coming, words):
    load, weather = network(10)
    load, cold = load[:-24], weather["temperature"]
    load = with_values(load, np.append(load.values[:-24], meter(load.values[-24:])))
    cold = with_values(cold, np.append(cold.values[:-24], coming(cold.values[-24:])))
    _, *notes = tomorrow(load, {"temperature": cold}).notes
    assert all(word in note for word, note in zip(words, notes, strict=True))


def test_a_load_that_really_stops_is_no_stuck_meter():
    load, weather = network(50)
    shifts = with_values(load, np.where((load.starts // 3600 % 24 - 6) % 24 < 12, 10.0, 0.0))
    error, made = error_of(shifts, weather, shifts)
    assert error < 0.1
    assert made.low.min() == 0
    steady = with_values(load, np.full(len(load), 7.0))
    assert error_of(steady, weather, steady)[0] < 0.01


@pytest.mark.parametrize(("hours", "most"), [(14 * 24, 0.05), (48, 0.15), (5, 0.25)])
def test_a_short_history_forecasts_and_says_so(hours, most):
    truth, weather = network(20)
    error, made = error_of(truth[-48 - hours :], weather, truth)
    assert error < most
    assert "of readings to learn from" in made.notes[0]
    assert np.mean((made.low <= truth.values[-48:]) & (truth.values[-48:] <= made.high)) > 0.6


def test_missing_weather_is_said():
    truth, weather = network(70)
    assert "no temperature," in error_of(truth, {}, truth)[1].notes[0]
    assert "for 30 hours" in error_of(truth, {"temperature": weather["temperature"][:-30]}, truth)[1].notes[0]
    assert error_of(truth, weather, truth, ahead=168)[1].notes == ()


def test_the_mean_of_a_series_over_other_spans():
    series = TimeSeries.of([0, 10, 20, 40], [10, 20, 30, 50], [1, 3, np.nan, 5])
    starts, ends = np.array([0, 5, 12, 15, 25, 60]), np.array([20, 20, 14, 45, 35, 70])
    np.testing.assert_allclose(series.mean_over(starts, ends), [2, 7 / 3, 3, np.nan, np.nan, np.nan])
    assert series.mean_over(starts, ends, coverage=0.3)[3] == 4
    both = series.over(TimeSeries.of([15], [45], [9]))
    assert both.mean_over(np.arange(0, 50, 10), np.arange(10, 60, 10)).tolist() == [1, 3, 9, 9, 5]


@pytest.fixture
def meter(tmp_path):
    load, weather = network(22)
    rows = zip(load.starts.tolist(), load.values, weather["temperature"].values, strict=True)
    lines = [
        f"{datetime.fromtimestamp(start, UTC):%Y-%m-%d %H:%M},{round(heat, 2) if k < 480 else ''},{cold:.1f}"
        for k, (start, heat, cold) in enumerate(rows)
    ]
    (tmp_path / "meter.csv").write_text("\n".join(["time,heat_demand,temperature", *lines]))
    (tmp_path / "past.csv").write_text("\n".join(["time,heat_demand,temperature", *lines[:480]]))
    return tmp_path / "meter.csv"


def test_the_command_forecasts_where_there_is_weather(meter, capsys):
    out = meter.with_name("out.csv")
    assert main(["forecast", str(meter), "--json", "--csv", str(out)]) == 0
    made = json.loads(capsys.readouterr().out)
    assert [len(made["periods"]), made["periods"][0]["time"]] == [48, "2026-01-25T00:00:00"]
    assert all(period["low"] < period["heat_demand"] < period["high"] for period in made["periods"])
    assert made["error_percent"] < made["naive_error_percent"]
    assert main(["schedule", "engine-town", str(out), "--json"]) == 0
    planned = json.loads(capsys.readouterr().out)["periods"]
    assert planned[5]["heat_demand"] == pytest.approx(made["periods"][5]["heat_demand"])


def test_the_command_tests_itself_and_refuses_clearly(meter, capsys):
    assert main(["forecast", str(meter), "--test", "2026-01-20"]) == 0
    assert "On 5 past days it missed by" in capsys.readouterr().out
    for arguments, words in (
        ([meter, "--test", "2026-01-05"], "from 2026-01-08 to 2026-01-24"),
        ([meter.with_name("past.csv")], "past.csv: there is no temperature after"),
        ([], "Give the files"),
    ):
        assert main(["forecast", *map(str, arguments)]) == 2
        assert words in capsys.readouterr().err
