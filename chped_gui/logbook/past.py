"""The logbook's past days as the inputs of a plan or a backtest."""

from datetime import date, timedelta
from typing import Literal, get_args

from chped_gui.equipment.site import WEATHER
from chped_gui.logbook.course import IMBALANCE_PRICE
from chped_gui.logbook.memory import Memory
from chped_gui.model.errors import InputError
from chped_gui.model.timetable import Timetable
from chped_gui.trading.situation import Known, situation_at

SpanName = Literal["Yesterday", "Last 7 days", "This month", "Last month"]
SPANS: tuple[SpanName, ...] = get_args(SpanName)


def days_of(span: SpanName, today: date) -> tuple[date, date]:
    """The first and the last. A month that begins today has only today."""
    yesterday, first = today - timedelta(days=1), today.replace(day=1)
    before = first - timedelta(days=1)
    spans = {
        "Yesterday": (yesterday, yesterday),
        "Last 7 days": (today - timedelta(days=7), yesterday),
        "This month": (first, max(first, yesterday)),
        "Last month": (before.replace(day=1), before),
    }
    return spans[span]


def history_of(memory: Memory) -> Known:
    """All that came from outside, without what the plant sold. Forecasts stand in for unmeasured weather."""
    names = [name for name in memory.snapshot.names if name in memory.names and not name.endswith(".sold_mw")]
    actual = {name: memory.actual(name) for name in names}
    actual |= {name: actual[name].over(memory.forecast(name)) for name in names if name in WEATHER}
    prices = {"price": own} if len(own := memory.forecast("price")) else {}
    return Known({name: own for name, own in actual.items() if len(own)}, prices)


def timetable_of(memory: Memory, first: date, last: date) -> Timetable:
    """These days as they were, with nothing sold. Raises InputError at a gap in demand or price."""
    start, end = (memory.clock.time(memory.clock.seconds(day)) for day in (first, last + timedelta(days=1)))
    actual = {name: own for name, own in history_of(memory).actual.items() if name != IMBALANCE_PRICE}
    situation = situation_at(memory.case, Known(actual), start, end)
    for name, is_guess in situation.forecast.items():
        if name == "price" or name.endswith("demand"):
            time = situation.timetable.times[int(is_guess.argmax())]
            raise InputError(
                f"The logbook has no {memory.names[name].label.lower()} for {time:%Y-%m-%d %H:%M}. "
                "Choose other days, or add its file on Today."
            )
    if not situation.timetable.columns:
        raise InputError("The logbook has no demands or prices yet. Add their files on Today.")
    return situation.timetable
