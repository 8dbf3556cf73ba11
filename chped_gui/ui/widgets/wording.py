"""Times and money as the window writes them."""

from datetime import date, datetime, timedelta

from chped_gui.model.fields import FieldInfo
from chped_gui.model.money import sum_decimals
from chped_gui.model.timetable import Timetable
from chped_gui.model.words import counted
from chped_gui.operations.comparing import Comparison
from chped_gui.ui.widgets import text
from chped_gui.ui.widgets.figures import NOTHING
from chped_gui.ui.widgets.text import fixed


def day_name(time: date) -> str:
    return f"{time:%a} {time.day} {time:%b}"


def time_name(time: datetime) -> str:
    """Such as "Mon 12 Jan 08:00", with the zone's name where the clock shows this time twice."""
    is_twice = (
        time.tzinfo is not None and time.replace(fold=1).utcoffset() != time.replace(fold=0).utcoffset()
    )
    return f"{day_name(time)} {time:%H:%M}" + (f" {time.tzname()}" if is_twice else "")


def period_name(timetable: Timetable, index: int) -> str:
    return time_name(timetable.times[index])


def span_name(timetable: Timetable, first: int, end: int) -> str:
    """Such as "Mon 12 Jan 08:00–14:00"."""
    start, stop = timetable.edge(first), timetable.edge(end)
    if (stop - timedelta(seconds=1)).date() == start.date():
        return f"{time_name(start)}–{stop:%H:%M}"
    return f"{time_name(start)} to {time_name(stop)}"


def days_name(timetable: Timetable) -> str:
    """Such as "Mon 12 Jan to Wed 14 Jan 2026"."""
    first, last = timetable.times[0], timetable.edge(len(timetable)) - timedelta(seconds=1)
    start = time_name(first) if first.hour or first.minute else day_name(first)
    if first.date() == last.date():
        return start if first.hour or first.minute else f"{start} {first.year}"
    return f"{start if first.year == last.year else f'{start} {first.year}'} to {day_name(last)} {last.year}"


def periods_name(timetable: Timetable) -> str:
    """Such as "24 periods of 60 min"."""
    steps = " and ".join(f"{hours * 60:g}" for hours in sorted(set(timetable.hours))[:3])
    return f"{counted(len(timetable), 'period')} of {steps} min"


def figure(value: float, info: FieldInfo, currency: str) -> str:
    return f"{value:,.6g} {info.unit.replace('¤', currency)}".replace("-", "−", value < 0)


def cost_name(cost: float) -> str:
    """The label of a cost that is shown without its sign."""
    return "Profit" if cost < 0 else "Net cost"


def money(amount: float | None, unit: str, like: float | None = None) -> str:
    """A headline figure, with the decimals that suit `like`, or else the amount itself."""
    if amount is None:
        return NOTHING
    return text.money(amount, unit, sum_decimals(amount if like is None else like))


def difference(comparison: Comparison, currency: str, other: str) -> str:
    """Such as "312 € more than the free plan". Only a small difference has more digits than the costs."""
    change, decimals = comparison.cost_change, sum_decimals(comparison.rows[0].first)
    if not round(change, decimals + 2):
        return f"the same as {other}"
    is_small = abs(change) < (10.0**-decimals if decimals else 10)
    amount = f"{fixed(abs(change), decimals + 2 if is_small else decimals)} {currency}"
    doubt = ", which is within the gaps" if comparison.is_within_gaps else ""
    return f"{amount} {'more' if change > 0 else 'less'} than {other}{doubt}"
