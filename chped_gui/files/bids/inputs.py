"""A morning to bid on, from series files or from the logbook."""

from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta, tzinfo

import numpy as np

from chped_gui.files.series.columns.targets import PRICE_FORECAST
from chped_gui.files.series.times.zones import zone_with
from chped_gui.files.series.values import SeriesValues
from chped_gui.logbook.memory import Memory
from chped_gui.logbook.replanning import outset_of
from chped_gui.model.errors import InputError
from chped_gui.model.timeseries import TimeSeries, instant, spans_of
from chped_gui.model.timetable import Timetable, require_valid_timetable
from chped_gui.plant.case import Case
from chped_gui.plant.varying import Names
from chped_gui.trading.bidding import Morning, require_open_gate
from chped_gui.trading.outlook import covers, midnight
from chped_gui.trading.situation import Known


@dataclass(frozen=True)
class Dated:
    """Series on the clock of a plant or, if it has none, of their files."""

    known: Known
    zone: tzinfo | None
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, case: Case, values: dict[str, TimeSeries], zone: tzinfo | None) -> "Dated":
        """Of values by name, among which `price_forecast` is the forecast of `price`."""
        actual = {name: own for name, own in values.items() if name != PRICE_FORECAST and len(own)}
        forecast = {"price": values[PRICE_FORECAST]} if len(values.get(PRICE_FORECAST, ())) else {}
        return cls(Known(actual, forecast), case.zone or zone)

    @classmethod
    def of_timetable(cls, case: Case, timetable: Timetable) -> "Dated":
        """Times without a zone are on the plant's clock. Blanks are gaps."""
        names, times = Names(case), require_valid_timetable(timetable, timetable.columns).times
        for name in (name for name in timetable.columns if name != PRICE_FORECAST):
            if fault := names.fault(name):
                raise InputError(f"The series has a column that cannot be used: {' '.join(fault)}")
        if times[0].tzinfo is None:
            # The second of two like times is in the hour that the clock repeats.
            seen: dict[datetime, int] = {}
            folds = (int(seen.setdefault(time, k) != k) for k, time in enumerate(times))
            times = tuple(
                time.replace(tzinfo=case.zone, fold=k) for time, k in zip(times, folds, strict=True)
            )
        (starts, ends), zone = spans_of(Timetable(times, timetable.hours)), times[0].tzinfo
        if not case.zone and len({time.tzinfo for time in times}) > 1:
            offsets = (round((time.utcoffset() or timedelta()).total_seconds()) for time in times)
            zone = zone_with(dict(zip(starts.tolist(), offsets, strict=True)))
        columns = timetable.columns.items()
        return cls.of(
            case, {names.usual(name): TimeSeries.of(starts, ends, own) for name, own in columns}, zone
        )

    @classmethod
    def read(cls, case: Case, read: SeriesValues) -> "Dated":
        return replace(cls.of(case, read.values, read.zone), warnings=tuple(read.warnings))


def morning_from_series(case: Case, series: Dated, day: date, now: datetime | None = None) -> Morning:
    """The case's initial state is that at the day's start. It looks ahead no further than the series go."""
    start, end = (midnight(day + timedelta(days=k), series.zone) for k in (0, 1))
    names, ends = Names(case), []
    for name, own in series.known.actual.items():
        if name.endswith("demand") and name in names:
            if not covers(own, instant(start), instant(end)):
                raise InputError(
                    f"The series have no {name} for all of {day}. Add the day's forecast, such as "
                    "`chped forecast --csv` writes; or bid from the logbook, which forecasts it."
                )
            ends.append(_end_of_run(own.since(instant(start))))
    return Morning(
        case=case,
        known=series.known,
        zone=series.zone,
        day=day,
        start=start,
        now=now if now is None or (now.tzinfo and series.zone) else now.replace(tzinfo=series.zone),
        until=_time(min(ends) // 3600 * 3600, start) if ends else None,
        warnings=series.warnings,
    )


def _end_of_run(series: TimeSeries) -> int:
    """Where its first gap begins, or its end."""
    gaps = np.flatnonzero(series.starts[1:] > series.ends[:-1])
    return int(series.ends[gaps[0] if gaps.size else -1])


def _time(seconds: int, like: datetime) -> datetime:
    if like.tzinfo:
        return datetime.fromtimestamp(seconds, like.tzinfo)
    return like + timedelta(seconds=seconds - instant(like))


def morning_from_logbook(memory: Memory, day: date | None = None) -> Morning:
    """From the present state, for tomorrow unless another day is given."""
    day = day or memory.now.date() + timedelta(days=1)
    morning = Morning(
        case=memory.case,
        known=memory.known,
        zone=memory.clock.zone,
        day=day,
        start=memory.now,
        now=memory.now,
    )
    require_open_gate(morning)
    present = outset_of(memory, 1).situation
    start = present.timetable.times[0]
    return replace(morning, case=present.case, start=start, notes=present.notes, warnings=present.warnings)
