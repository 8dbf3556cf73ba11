"""The public `forecast`: files of heat and weather in, a forecast out."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from chped_gui.files.series.loading import choices_of
from chped_gui.files.series.values import SeriesValues, read_values
from chped_gui.files.tables.cells import Cell
from chped_gui.forecasting.heat import forecast_heat
from chped_gui.forecasting.hourly import HOUR, WEATHER, bridged
from chped_gui.forecasting.scoring import Hindcast, recent_trial, try_heat_forecast
from chped_gui.model.errors import InputError
from chped_gui.model.timeseries import Instants, TimeSeries
from chped_gui.model.timetable import MAX_PERIODS, time_label


@dataclass(frozen=True)
class ForecastPeriod:
    """A period's forecast in MWth. In a test, `measured` is what the meter read."""

    time: datetime
    heat_demand: float
    low: float
    high: float
    measured: float | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Forecast:
    """A heat forecast. The truth lies between a period's `low` and `high` four times in five.

    `error_percent` is its mean absolute error over the mean load on past days, each forecast at 10:00 the day
    before; `naive_error_percent` is that of "as two days ago". Both are None without enough history.
    """

    periods: tuple[ForecastPeriod, ...] = field(repr=False)
    error_percent: float | None
    naive_error_percent: float | None
    in_band_percent: float | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @cached_property
    def rows(self) -> list[list[Cell]]:
        """A header, and a row for each period."""
        keys = ["time", "heat_demand", "low", "high"]
        if self.periods[0].measured is not None:
            keys.append("measured")
        return [[*keys], *([getattr(period, key) for key in keys] for period in self.periods)]


def forecast(*series: Any, test: date | str | None = None, **choices: Any) -> Forecast:
    """The heat demand after its last reading, as far as there is weather; or that forecast's test.

    `series` are files or DataFrames with `heat_demand`, `temperature` and, if known, `wind` and `sun`.
    With `test`, each day from that one on is forecast as at 10:00 the day before. `choices` are those of
    `load_series`.

        made = forecast("meter.csv", "weather.json")
        print(made.error_percent, made.periods[0].heat_demand)
    """
    if not series:
        raise InputError(
            "Give the files to learn from: measured heat demand, and the weather past and coming."
        )
    try:
        day = None if test is None else date.fromisoformat(str(test)[:10])
    except ValueError:
        raise InputError(f"test={test!r} is not a day. Write it as '2026-01-12'.") from None
    return forecast_from(read_values(None, series, choices_of("forecast", choices)), day)


def forecast_from(
    read: SeriesValues, test: date | None = None, on_day: Callable[[int, int], object] | None = None
) -> Forecast:
    """The periods after the last reading that have weather or, with `test`, the days from that one on."""
    files = ", ".join(Path(file).name for file in read.headers)
    load, zone = read.values.get("heat_demand"), read.zone or UTC
    if load is None:
        raise InputError(
            f"{files}: there is no measured heat demand to learn from. Add the meter's file or, with no "
            "history yet, give the case's heat demand a curve by temperature in its calendar."
        )
    weather = {name: read.values[name] for name in WEATHER if name in read.values}
    trial: Hindcast | None
    if test:
        trial = try_heat_forecast(load, weather, test, zone, on_day)
        starts, prediction, measured = trial.measured.starts, trial.prediction, trial.measured.values.tolist()
    else:
        starts, ends = _periods_with_weather(load, weather.get("temperature"))
        if not starts.size:
            last = datetime.fromtimestamp(int(load.ends[-1]), zone).replace(tzinfo=None)
            raise InputError(
                f"{files}: there is no temperature after the heat demand's last reading, which ends at "
                f"{time_label(last)}. Add a weather forecast, or test the forecast on past days."
            )
        prediction, measured = forecast_heat(load, weather, starts, ends, zone), [None] * starts.size
        trial = recent_trial(load, weather, zone)
    times = (datetime.fromtimestamp(start, zone) for start in starts.tolist())
    columns: list[Any] = [each.tolist() for each in (prediction.values, prediction.low, prediction.high)]
    doubts = [*read.warnings, *(note[0].upper() + note[1:] for note in prediction.notes)]
    remarks = [note.text for note in read.notes if note.kind != "warning"]
    return Forecast(
        periods=tuple(
            ForecastPeriod(time if read.zone else time.replace(tzinfo=None), *values)
            for time, *values in zip(times, *columns, measured, strict=True)
        ),
        error_percent=trial.error_percent if trial else None,
        naive_error_percent=trial.naive_error_percent if trial else None,
        in_band_percent=trial.in_band_percent if trial else None,
        notes=(*doubts, *remarks, *([trial.summary] if trial else [])),
        warnings=tuple(doubts),
    )


def _periods_with_weather(load: TimeSeries, temperature: TimeSeries | None) -> tuple[Instants, Instants]:
    """At the meter's own step, from its last reading on."""
    first, step = int(load.ends[-1]), int(np.median((load.ends - load.starts)[-25:]))
    if temperature is None or (end := min(int(temperature.ends[-1]), first + MAX_PERIODS * step)) <= first:
        return np.empty(0, np.int64), np.empty(0, np.int64)
    hours, starts = np.arange(first - 24 * HOUR, end, HOUR), np.arange(first, end, step)
    known = TimeSeries.of(hours, hours + HOUR, bridged(temperature, hours))
    starts = starts[np.isfinite(known.mean_over(starts, starts + step))]
    return starts, starts + step
