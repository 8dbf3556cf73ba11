"""Outages as an operator gives them: a unit is out from now until some time."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime, time, timedelta

from chped_gui.logbook.memory import Memory
from chped_gui.logbook.replanning import Override
from chped_gui.model.errors import InputError
from chped_gui.operations.period_inputs import switched

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_TIME = re.compile(r"(?:([a-z]{2,9}) +)?(\d{1,2})(?:[:.]?([0-5]\d))?")


def time_ahead(text: str, now: datetime) -> datetime:
    """The next "15:00", "15" or "Fri 07:00" after `now`, or a whole date with its time."""
    if (found := _TIME.fullmatch(text.strip().casefold())) and int(found[2]) <= 24:
        since_midnight = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
        for days in range(8):
            day = now.date() + timedelta(days)
            names = (_WEEKDAYS[day.weekday()], {0: "today", 1: "tomorrow"}.get(days, ""))
            moment = datetime.combine(day, time(), now.tzinfo) + since_midnight
            if moment > now and any(name.startswith(found[1] or "") for name in names):
                return moment
    with suppress(ValueError):
        moment = datetime.fromisoformat(text.strip())
        if (moment := moment.replace(tzinfo=moment.tzinfo or now.tzinfo)).timestamp() > now.timestamp():
            return moment
    raise InputError(f"{text!r} is no time to come. Type it as 15:00, Fri 07:00 or {now:%Y-%m-%d} 23:00.")


def logged_outages(memory: Memory) -> dict[str, datetime]:
    """The units that the logbook has out at present, and until when."""
    outages = {}
    for item in switched(memory.case):
        series = memory.actual(memory.names.usual(f"{item.name}.available"), memory.now_s).since(memory.now_s)
        until = memory.now_s
        for start, end, value in zip(
            series.starts.tolist(), series.ends.tolist(), series.values, strict=True
        ):
            if value or start > until:
                break
            until = end
        if until > memory.now_s:
            outages[item.name] = memory.clock.time(until)
    return outages


def outage_overrides(memory: Memory, outages: Mapping[str, datetime]) -> list[Override]:
    """What makes these the present outages, and so ends those that are over sooner than was logged."""
    logged = logged_outages(memory)
    ended = (
        Override(f"{name}.available", 1, end) for name, end in logged.items() if outages.get(name) != end
    )
    begun = (
        Override(f"{name}.available", 0, end) for name, end in outages.items() if logged.get(name) != end
    )
    return [*ended, *begun]
