"""What is known at one moment, as a timetable from then on: a real morning's start, and a backtest's."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime, tzinfo

import numpy as np

from chped_gui.forecasting.heat import forecast_heat
from chped_gui.forecasting.hourly import DAY, HOUR, WEATHER, weather_over
from chped_gui.forecasting.prices import forecast_prices
from chped_gui.forecasting.result import Prediction
from chped_gui.model.arrays import Flags, Floats
from chped_gui.model.errors import InputError
from chped_gui.model.timeseries import NO_VALUES, Instants, TimeSeries, instant
from chped_gui.model.timetable import MAX_PERIODS, Timetable, time_label
from chped_gui.plant.case import Case
from chped_gui.plant.varying import Names, Varying

_FINEST_METER_STEP_S = 900
_STALE_S = 3 * DAY


@dataclass(frozen=True)
class Known:
    """Values by name: `actual` ones are measured or published, and `forecast` ones come from outside."""

    actual: Mapping[str, TimeSeries] = field(default_factory=dict)
    forecast: Mapping[str, TimeSeries] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([*self.actual, *self.forecast]))

    def best(self, name: str) -> TimeSeries:
        return self.actual.get(name, NO_VALUES).over(self.forecast.get(name, NO_VALUES))


@dataclass(frozen=True, kw_only=True, eq=False)
class Situation:
    """The plant in its state at the start of `timetable`, which holds each name's best known value."""

    now: datetime
    case: Case
    timetable: Timetable
    known: Known
    forecast: Mapping[str, Flags]
    """For each name that is not actual throughout, the periods in which it is not."""
    bands: Mapping[str, tuple[Floats, Floats]]
    """The low and the high of what we forecast ourselves. In other periods both are the value."""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    """What a plan made from it rests on, though nothing is known of it."""


def situation_at(
    case: Case, known: Known, now: datetime, until: datetime, step_s: int | None = None
) -> Situation:
    """From the period that `now` lies in to `until`: the actual, else the outside forecast, else our own.

    The clock is the plant's, else that of `now`. Names that the case does not have are left out.
    """
    zone = case.zone or now.tzinfo
    now, until = (time if time.tzinfo else time.replace(tzinfo=zone) for time in (now, until))
    names = Names(case)
    used = [names[name] for name in known.names if name in names]
    step_s = step_s or step_of(known, used, instant(now))
    now = now.astimezone(zone) if zone else now
    into_period = (now.hour * HOUR + now.minute * 60 + now.second) % step_s
    first = instant(now.replace(microsecond=0)) - into_period
    if not 0 < instant(until) - first <= MAX_PERIODS * step_s:
        raise InputError(
            f"From {time_label(now)} to {time_label(until)} cannot be planned. "
            f"Choose an end that is from 1 to {MAX_PERIODS:,} periods later."
        )
    starts = np.arange(first, instant(until), step_s)
    outlook = _Outlook(case, known, starts, starts + step_s, zone or UTC)
    for varying in used:
        outlook.add(varying)
    outlook.complete()
    times = [datetime.fromtimestamp(start, zone or UTC) for start in starts.tolist()]
    return Situation(
        now=now,
        case=case,
        timetable=Timetable(
            tuple(times if zone else (time.replace(tzinfo=None) for time in times)),
            (step_s / HOUR,) * starts.size,
            {name: tuple(values.tolist()) for name, values in outlook.columns.items()},
        ),
        known=known,
        forecast={name: flags for name, flags in outlook.forecast.items() if flags.any()},
        bands=outlook.bands,
        notes=tuple(outlook.notes),
        warnings=tuple(outlook.warnings),
    )


def without_gaps(varying: Varying, values: Floats) -> Floats:
    """With the case's own value for NaN. Where the case has none, no limit holds, or the nearest value."""
    missing, key = np.isnan(values), varying.info.key
    if varying.value is not None:
        return np.where(missing, varying.value, values)
    if varying.info.may_be_blank or missing.all():
        return values
    if key in ("min_mw", "max_mw") and (limits := getattr(varying.item.record, "output_range", None)):
        return np.where(missing, limits[key == "max_mw"], values)
    places = np.arange(values.size)
    return np.where(missing, np.interp(places, places[~missing], values[~missing]), values)


def step_of(known: Known, used: list[Varying], now: int) -> int:
    """The finest step that prices, sales and demands have at present, and at most an hour."""
    steps = [HOUR]
    for varying in used:
        for values in (known.actual, known.forecast):
            series = values.get(varying.name, NO_VALUES)
            recent = series.since(now) if len(series.since(now)) else series[-1:]
            if len(recent) and varying.name not in WEATHER:
                finest = int((recent.ends - recent.starts).min())
                steps.append(finest if varying.name == "price" else max(finest, _FINEST_METER_STEP_S))
    return min(step for step in steps if HOUR % step == 0)


class _Outlook:
    """The columns of a situation, filled in name by name."""

    def __init__(self, case: Case, known: Known, starts: Instants, ends: Instants, zone: tzinfo) -> None:
        self.case, self.known, self.starts, self.ends, self.zone = case, known, starts, ends, zone
        self.weather = {name: known.best(name) for name in WEATHER if name in known.names}
        self.columns: dict[str, Floats] = {}
        self.forecast: dict[str, Flags] = {}
        self.bands: dict[str, tuple[Floats, Floats]] = {}
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def add(self, varying: Varying) -> None:
        name, spans = varying.name, (self.starts, self.ends)
        actual, best = self.known.actual.get(name, NO_VALUES), self.known.best(name)
        if not len(best):
            return
        values = best.since(int(self.starts[0])).mean_over(*spans)
        if varying.info.kind == "flag":
            values = np.round(values)
        is_guess = np.isnan(actual.since(int(self.starts[0])).mean_over(*spans))
        if (missing := np.isnan(values)).any():
            filled = self._filled(varying, actual if len(actual) else best, values, missing)
            if filled is None:  # The case's own value, or an open period, is no forecast.
                values = without_gaps(varying, values)
                is_guess &= ~missing
            else:
                values[missing] = filled
        self.forecast[name] = is_guess
        if not np.isnan(values).all():
            self.columns[name] = values

    def _filled(self, varying: Varying, history: TimeSeries, values: Floats, missing: Flags) -> Floats | None:
        """Our own forecast for the periods that are missing, if the name is one that we forecast."""
        name, spans = varying.name, (self.starts[missing], self.ends[missing])
        if name in WEATHER:
            return weather_over(self.weather[name], *spans)
        is_market_price = name == "price" or (varying.item.section, varying.info.key) == ("reserves", "price")
        if is_market_price or name.endswith("demand"):
            if (age := int(self.starts[0] - history.ends[-1])) > _STALE_S:
                self.warnings.append(
                    f"{varying.label}: the last known value is {age // DAY:,} days old. Add newer ones."
                )
            if is_market_price:
                own = forecast_prices(self._reaching_back(varying, history, spans[0]), *spans, self.zone)
            else:
                own = forecast_heat(history, self.weather, *spans, self.zone)
            self._keep_band(name, own, values, missing)
            self.notes += (f"{varying.label}: {note}" for note in own.notes)
            return own.values
        if varying.info.key in ("price", "co2_price"):
            best = self.known.best(name)
            return best.values[np.maximum(np.searchsorted(best.starts, spans[0], "right") - 1, 0)]
        return None

    def _reaching_back(self, varying: Varying, prices: TimeSeries, starts: Instants) -> TimeSeries:
        """Prices to forecast from. On a first day, with only later ones, their first day is moved back."""
        first = int(starts[0])
        if len(prices.until(first)):
            return prices
        day = prices[prices.starts < prices.starts[0] + DAY]
        back = -((first - int(day.ends[-1])) // DAY) * DAY
        self.warnings.append(
            f"{varying.label}: none is known for {datetime.fromtimestamp(first, self.zone):%Y-%m-%d %H:%M}, "
            "so a later day's stands in. Add that day's prices."
        )
        return TimeSeries.of(day.starts - back, day.ends - back, day.values)

    def _keep_band(self, name: str, own: Prediction, values: Floats, missing: Flags) -> None:
        low, high = self.bands[name] = values.copy(), values.copy()
        low[missing], high[missing] = own.low, own.high

    def complete(self) -> None:
        """Mark what follows a forecast by a curve, and say where a constant stands in for the heat."""
        everywhere = np.ones(self.starts.size, np.bool_)
        for rule in self.case.calendar:
            if rule.of and rule.of in self.forecast:
                self.forecast[rule.set] = self.forecast.get(rule.set, ~everywhere) | self.forecast[rule.of]
        is_set = "heat_demand" in self.columns or any(r.set == "heat_demand" for r in self.case.calendar)
        if not is_set and self.case.demand.heat:
            self.forecast["heat_demand"] = everywhere
            self.warnings.append(
                f"No heat demand is known, so {self.case.demand.heat:g} MWth is planned throughout. "
                "Add the meter's readings or a forecast, or give the demand a curve by temperature."
            )
