"""Times that end their periods, as meters write them: noticing them, and moving them to the starts."""

from collections.abc import Sequence
from datetime import datetime, time, timedelta, tzinfo
from itertools import pairwise

from chped_gui.files.series.times.zones import clock_change

_DAY = timedelta(days=1)
_MOST_SECONDS_OFF = 119


def with_midnight_last(times: Sequence[datetime | None]) -> list[datetime | None] | None:
    """With each 00:00 that closes the day of its own date moved to the next; None if there is none."""
    known = [each.replace(tzinfo=None) for each in times if each]
    moves = [later > earlier for earlier, later in pairwise(known)]
    ordered = known if 2 * sum(moves) >= len(moves) else known[::-1]
    pairs = zip([None, *ordered], ordered, strict=False)
    midnights = [(before, each) for before, each in pairs if each.time() == time()]
    closing = [before and before.date() == each.date() and before.hour >= 12 for before, each in midnights]
    if len(known) < 3 or not closing or not all(closing):
        return None
    return [each + _DAY if each and each.time() == time() else each for each in times]


def begins_a_step_late(first: datetime, last: datetime, step: timedelta) -> bool:
    """Whether a day or more of times begins one step past midnight, as its first period's end does."""
    return step <= timedelta(hours=1) and (first - step).time() == time() and last - first + step >= _DAY


def short_of_the_end(times: Sequence[datetime]) -> timedelta | None:
    """The second or minute by which all fall short of a quarter-hour, as 00:59:59 and 00:14 do."""
    short = {-(each.minute * 60 + each.second) % 900 for each in times}
    return timedelta(seconds=short.pop()) if len(times) > 1 and short in ({1}, {60}) else None


def snapped(times: Sequence[datetime | None]) -> list[datetime | None] | None:
    """On whole minutes of a regular step, if some are seconds off it, as a logger's are; else None."""
    known = [each for each in times if each]
    if len(known) < 2 or not any(each.second for each in known):
        return None
    steps = sorted(
        abs(b.replace(tzinfo=None) - a.replace(tzinfo=None)).total_seconds() for a, b in pairwise(known)
    )
    grid = next((grid for grid in (900, 300, 60) if steps[len(steps) // 2] > 0.9 * grid), 0)
    while grid:
        misses = [
            (each.minute * 60 + each.second + grid // 2) % grid - grid // 2 if each else 0 for each in times
        ]
        if max(map(abs, misses)) <= min(grid / 5, _MOST_SECONDS_OFF):
            return [each and each - timedelta(seconds=miss) for each, miss in zip(times, misses, strict=True)]
        grid = 300 if grid == 900 else 0
    return None


def starts_before(
    ends: Sequence[datetime | None], step: timedelta, zone: tzinfo | None
) -> list[datetime | None]:
    """At a change of the clocks an end is written by the old clock or by the new; the rows tell which."""
    starts = [end - step if end else None for end in ends]
    if zone is None:
        return starts
    taken, seen = set(starts), set()
    known = [place for place, end in enumerate(ends) if end and end.tzinfo is None]
    if known and (ends[known[0]] or datetime.min) > (ends[known[-1]] or datetime.min):
        known.reverse()
    for place in known:
        end, start = ends[place], starts[place]
        assert end is not None and start is not None
        at_start, at_end = clock_change(start, zone), clock_change(end, zone)
        if at_start > 0 and not at_end and start - timedelta(seconds=at_start) not in taken:
            starts[place] = start - timedelta(seconds=at_start)
        elif at_end < 0 and not at_start and end in seen:
            starts[place] = start - timedelta(seconds=at_end)
        seen.add(end)
    return starts
