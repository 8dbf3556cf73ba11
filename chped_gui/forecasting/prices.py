"""Prices beyond those published, from their own history: a forecast, and scenarios around it.

The history is laid out as days of 24 hours on the market's clock, the last of which ends with the last price.
A ridge regression for each hour and each day ahead corrects a plain mix of the last day and the last weeks.
"""

import threading
from dataclasses import dataclass
from datetime import datetime, tzinfo
from functools import lru_cache

import numpy as np

from chped_gui.forecasting.result import BAND, Prediction
from chped_gui.model.arrays import Floats, Ints
from chped_gui.model.errors import InputError
from chped_gui.model.timeseries import Instants, TimeSeries

TRUSTED_DAYS = 21
"""With a shorter history the forecast says that it is rough."""

_HOUR, _DAY, _QUARTERS = 3600, 86_400, 4
_MOST_DAYS = 400
_USUAL_LEADS, _LONGEST_LEAD = 3, 7
_HALF_LIFE_DAYS = 120.0
_RIDGE = 20.0
_NEIGHBOUR_HOURS = 2.0
"""An hour's regression learns from those around it too, with a bell of this width."""
_UNSEEN = 1.08
"""Errors on days that a regression has not seen are so much larger than on those that it was fitted to."""
_BELOW_LOWEST = 0.2
_RECENT_DAYS = 14
_RANGE_DAYS = 45
_HALF_TRUSTED_DAYS = 20
"""With so many past days, the spread of recent prices has half the say in that of the scenarios."""
_LEARNING = threading.Lock()


def forecast_prices(prices: TimeSeries, starts: Instants, ends: Instants, zone: tzinfo) -> Prediction:
    """The price in each period, from the prices before the first. Raises InputError if there are none."""
    model = PriceModel.fit(prices, starts, ends, zone)
    values = model.forecast()
    low, high = np.quantile(model.scenarios(60), [(1 - BAND) / 2, (1 + BAND) / 2], axis=0)
    return Prediction(values, np.minimum(low, values), np.maximum(high, values), model.notes)


@dataclass(frozen=True, eq=False)
class PriceModel:
    """A regression that is fitted for some periods to come. Arrays by hour run on from the history's end."""

    history: Floats
    """By day and hour."""
    within_hours: Floats
    """By day and quarter-hour: the price less its hour's mean. Only days that have such prices."""
    expected: Floats
    """By hour ahead."""
    past_forecasts: Floats
    """For each past day, what the regression gives for the hours after it."""
    past_outcomes: Floats
    """What came in those hours."""
    quarters: tuple[Ints, Ints]
    """The first quarter-hour ahead of each period, and one past its last."""

    @classmethod
    def fit(cls, prices: TimeSeries, starts: Instants, ends: Instants, zone: tzinfo) -> "PriceModel":
        known = prices.until(int(starts[0]))
        if not len(known):
            raise InputError("There are no earlier prices to forecast from. Add past prices, or a forecast.")
        known = known.since(int(known.ends[-1]) - _MOST_DAYS * _DAY)
        end = _end_on_clock(known, zone)
        first = np.maximum(_on_clock(starts, zone) - end, 0) // 900
        last = first + np.maximum(-((starts - ends) // 900), 1)
        leads = -(-int(last.max()) // (24 * _QUARTERS))
        packed = np.stack([known.starts, known.ends, known.values]).tobytes()
        with _LEARNING:
            history, within, fitted = _learnt(packed, zone, max(leads, _USUAL_LEADS))
        fitted = fitted[:, :leads]
        # What the latest days forecast for further ahead has not come yet, and counts as right.
        forecasts, targets = fitted[:-1], np.arange(len(history) - 1)[:, None] + np.arange(1, leads + 1)
        has_come = (targets < len(history))[:, :, None]
        outcomes = np.where(has_come, history[np.minimum(targets, len(history) - 1)], forecasts)
        return cls(
            history,
            within,
            fitted[-1].ravel(),
            forecasts.reshape(len(targets), 24 * leads),
            outcomes.reshape(len(targets), 24 * leads),
            (first, last),
        )

    @property
    def days(self) -> int:
        return len(self.history)

    @property
    def notes(self) -> tuple[str, ...]:
        if self.days >= TRUSTED_DAYS:
            return ()
        days = f"{self.days} day{'' if self.days == 1 else 's'}"
        return (
            f"The price forecast is rough: it has {days} of prices to learn from, and wants three weeks.",
        )

    def forecast(self) -> Floats:
        """The likeliest price in each period."""
        recent = self.within_hours[-_RECENT_DAYS:]
        return self._in_periods(self.expected[None], recent.mean(axis=0) if len(recent) else None).ravel()

    def scenarios(self, count: int) -> Floats:
        """By scenario and period: the forecast with the errors of past days, the latest first.

        Errors are carried over as ranks among recent prices, so that scenarios crowd where prices do, as just
        above zero. Where the past days run out, their errors are used again at other sizes. The same errors
        on recent days' forecasts should give the prices that those days had: the scenarios are bent so.
        """
        past, rounds = len(self.past_outcomes), np.arange(count)
        if not past:
            swing = 0.3 * np.abs(self.history).mean() * np.linspace(-1.5, 1.5, count)[:, None]
            return self._in_periods(self.expected + swing, None)
        levels, scores = _rank_scale(self.history[-_RANGE_DAYS:])
        expected, forecasts, outcomes = (
            _extended(prices, levels, scores)
            for prices in (self.expected, self.past_forecasts, self.past_outcomes)
        )
        sizes = np.array([1.0, -0.8, 0.6, 1.3, -0.5, -1.1])[rounds // past % 6, None]
        errors = _UNSEEN * sizes * (outcomes - forecasts)[past - 1 - rounds % past]
        within = self.within_hours[::-1][: 2 * _RECENT_DAYS]
        hourly = _extended(expected + errors, scores, levels)
        # Prices fall below the lowest seen far less readily than they rise above the highest.
        hourly = np.maximum(hourly, levels[0] + _BELOW_LOWEST * (hourly - levels[0]))
        replayed = forecasts[-_RANGE_DAYS:, None, :24] + errors[:: max(1, count // 24), :24]
        matched = _quantile_mapped(expected + errors, replayed, self.history[-_RANGE_DAYS:])
        hourly += past / (past + _HALF_TRUSTED_DAYS) * (matched - hourly)
        return self._in_periods(hourly, within[rounds % len(within)] if len(within) else None)

    def _in_periods(self, hourly: Floats, within_hours: Floats | None) -> Floats:
        quarterly = hourly.repeat(_QUARTERS, axis=1)
        if within_hours is not None:
            quarterly = quarterly + np.tile(within_hours, hourly.shape[1] // 24)
        sums, (first, last) = np.pad(quarterly.cumsum(axis=1), ((0, 0), (1, 0))), self.quarters
        means: Floats = (sums[:, last] - sums[:, first]) / (last - first)
        return means


def _on_clock(instants: Instants, zone: tzinfo) -> Instants:
    """Seconds since 1970 on the zone's clock. The offset is looked up by the day, but where it changes."""

    def offsets(times: Instants) -> Instants:
        return np.array([_offset(time, zone) for time in times.tolist()], np.int64)

    day_of = instants // _DAY - instants[0] // _DAY
    daily = offsets((instants[0] // _DAY + np.arange(day_of[-1] + 2)) * _DAY)
    shifts, changing = daily[day_of], np.diff(daily)[day_of] != 0
    shifts[changing] = offsets(instants[changing])
    on_clock: Instants = instants + shifts
    return on_clock


def _offset(time: int, zone: tzinfo) -> int:
    offset = datetime.fromtimestamp(time, zone).utcoffset()
    return round(offset.total_seconds()) if offset else 0


@lru_cache(maxsize=8)
def _learnt(packed: bytes, zone: tzinfo, leads: int) -> tuple[Floats, Floats, Floats]:
    """The history, its patterns within hours, and the regression. A morning asks for these several times."""
    prices = TimeSeries.of(*np.frombuffer(packed).reshape(3, -1))
    end = _end_on_clock(prices, zone)
    quarterly = _by_quarter(prices, zone, end)
    history = quarterly.reshape(-1, 24, _QUARTERS).mean(axis=2)
    within = quarterly - history.repeat(_QUARTERS, axis=1)
    return history, within[np.abs(within).max(axis=1) > 1e-6], _regress(history, end, leads)


def _end_on_clock(prices: TimeSeries, zone: tzinfo) -> int:
    """That of the last hour that has a price."""
    last = int(prices.ends[-1]) - 1
    return ((last + _offset(last, zone)) // _HOUR + 1) * _HOUR


def _by_quarter(prices: TimeSeries, zone: tzinfo, end: int) -> Floats:
    """Whole days of quarter-hours up to `end`, with their gaps filled."""
    starts = np.arange(prices.starts[0] // 900 * 900, prices.ends[-1], 900)
    clock, values = _on_clock(starts, zone), prices.mean_over(starts, starts + 900, coverage=0.0)
    days = -(-(end - int(clock.min())) // _DAY)
    table = np.full(days * 24 * _QUARTERS, np.nan)
    table[(clock - end) // 900 + table.size] = values
    by_day = table.reshape(days, -1)
    for order in (by_day, by_day[::-1]):  # From the day before, or else from the day after.
        for day in np.flatnonzero(np.isnan(order[1:]).any(axis=1)) + 1:
            order[day] = np.where(np.isnan(order[day]), order[day - 1], order[day])
    return np.where(np.isnan(by_day), np.nanmean(values), by_day)


def _regress(history: Floats, end: int, leads: int) -> Floats:
    """By the day that is last known, the days ahead of it and the hour."""
    days = len(history)
    middle = np.median(history[-2 * _RANGE_DAYS :])
    spread = max(float(np.abs(history[-2 * _RANGE_DAYS :] - middle).mean()), 1e-3 * abs(middle), 1e-9)
    scaled = np.arcsinh((history - middle) / (2 * spread)) * 2  # Spikes must not steer the fit.
    hours = end + _HOUR * np.arange(-24 * days, 24 * leads).reshape(-1, 24)
    weekdays = (hours // _DAY + 3) % 7
    apart = np.abs(np.arange(24)[:, None] - np.arange(24))
    sharing = np.exp(-0.5 * (apart / _NEIGHBOUR_HOURS) ** 2) + 0.02
    fitted = np.empty((days, leads, 24))
    for lead in range(1, leads + 1):
        base, features = _features(scaled, weekdays[:days], weekdays[lead : lead + days], lead)
        if lead <= _LONGEST_LEAD:
            rows, wanted = features[:-lead].transpose(1, 0, 2), (scaled[lead:] - base[:-lead]).T
            weights = recency = np.broadcast_to(
                0.5 ** (np.arange(days - lead)[::-1] / _HALF_LIFE_DAYS), wanted.shape
            )
            for _ in range(2):  # The second pass heeds large errors less.
                weighted = (rows * weights[:, :, None]).transpose(0, 2, 1)
                gram = np.tensordot(sharing, weighted @ rows, 1) + _RIDGE * np.eye(rows.shape[2])
                slopes = np.linalg.solve(gram, np.tensordot(sharing, weighted @ wanted[:, :, None], 1))
                weights = recency / np.maximum(np.abs(wanted - (rows @ slopes)[:, :, 0]) / 0.5, 1.0)
        fitted[:, lead - 1] = base + np.einsum("dhf,hf->dh", features, slopes[:, :, 0])
    prices: Floats = np.clip(middle + 2 * spread * np.sinh(fitted / 2), history.min(), history.max())
    return prices


def _features(prices: Floats, weekdays: Ints, target_weekdays: Ints, lead: int) -> tuple[Floats, Floats]:
    """By the day that is last known and the hour: a plain forecast, and what may correct it."""
    week, month = _trailing_mean(prices, 7), _trailing_mean(prices, 28)
    usual = (week + month) / 2
    news = prices - usual
    places = np.arange(len(prices))
    same_weekday = prices[np.maximum(places - (-lead) % 7, 0)]
    fading = np.exp(-(np.arange(24) + 24 * (lead - 1)) / 6)
    rests, rested = target_weekdays >= 5, weekdays >= 5
    columns = [
        news,
        week - month,
        same_weekday - usual,
        news[np.maximum(places - 1, 0)],
        news.mean(axis=1, keepdims=True),
        news[:, -1:],
        news[:, -1:] * fading * 2,
        news[:, -6:].mean(axis=1, keepdims=True),
        news[:, -1:] - news[:, -4:-3],
        news[:, :6].mean(axis=1, keepdims=True),
        usual - usual.mean(axis=1, keepdims=True),
        usual.mean(axis=1, keepdims=True),
        2 * (rests - 2 / 7),
        2 * (rested - 2 / 7),
        2.0 * (target_weekdays == 6) - 2.0 * (target_weekdays == 5),
        np.ones((1, 1)),
    ]
    base = usual + 0.3 / lead * news + 0.5 * fading * news[:, -1:]
    return base, np.stack(np.broadcast_arrays(*columns), axis=2)


def _trailing_mean(prices: Floats, days: int) -> Floats:
    sums, ends = np.pad(prices.cumsum(axis=0), ((1, 0), (0, 0))), np.arange(1, len(prices) + 1)
    firsts = np.maximum(ends - days, 0)
    means: Floats = (sums[ends] - sums[firsts]) / (ends - firsts)[:, None]
    return means


def _rank_scale(prices: Floats) -> tuple[Floats, Floats]:
    """Rising prices, and a score for each that is partly its rank and partly the price itself."""
    shares = np.linspace(0.0, 1.0, 41)
    levels = np.quantile(prices, shares) + 1e-9 * shares
    return levels, 0.5 * levels + 0.5 * 3.5 * prices.std() * shares


def _quantile_mapped(x: Floats, made: Floats, real: Floats) -> Floats:
    """For each of `x`, the value that has the rank among `real` that it has among `made`."""
    shares = np.linspace(0.005, 0.995, 199)
    made, real = (np.sort(each, axis=None)[(shares * each.size).astype(np.int64)] for each in (made, real))
    return _extended(x, made + 1e-9 * shares, real)


def _extended(x: Floats, known_x: Floats, known_y: Floats) -> Floats:
    """Linear between the points, and with a slope of 1 beyond them."""
    y: Floats = np.interp(x, known_x, known_y) + x - np.clip(x, known_x[0], known_x[-1])
    return y
