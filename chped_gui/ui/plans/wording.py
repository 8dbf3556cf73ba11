"""Times and money as the Plans tab writes them."""

from dataclasses import replace
from datetime import datetime, timedelta

from chped_gui.model.fields import FieldInfo
from chped_gui.model.money import money_decimals
from chped_gui.model.timetable import Timetable
from chped_gui.model.words import counted
from chped_gui.operations.comparing import Comparison
from chped_gui.operations.period_inputs import PeriodInputs
from chped_gui.operations.rolling import state_of
from chped_gui.planning.plan import Plan
from chped_gui.ui.editors.wording import in_plain_words
from chped_gui.ui.widgets.figures import NOTHING
from chped_gui.ui.widgets.text import fixed

_MOST_FIGURES = 5


def day_name(time: datetime) -> str:
    return f"{time:%a} {time.day} {time:%b}"


def time_name(time: datetime) -> str:
    """With the zone's name where the clock shows this time twice."""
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
    return f"{start}{f' {first.year}' * (first.year != last.year)} to {day_name(last)} {last.year}"


def periods_name(timetable: Timetable) -> str:
    """Such as "24 periods of 60 min"."""
    steps = " and ".join(f"{hours * 60:g}" for hours in sorted(set(timetable.hours))[:3])
    return f"{counted(len(timetable), 'period')} of {steps} min"


def figure(value: float, info: FieldInfo, currency: str) -> str:
    return f"{value:,.6g} {info.unit.replace('¤', currency)}".replace("-", "−", value < 0)


def figures_in_use(inputs: PeriodInputs) -> str:
    """What the plan takes from the plant, and not from the series."""
    case, names = inputs.case, inputs.names
    constants = [
        f"{names[name].label} {figure(value, names[name].info, case.currency)}"
        for name, value in inputs.constants.items()
    ]
    levels = [
        f"{state.owner[:30]} {figure(round(state.value, 2), state.info, case.currency)}"
        for state in state_of(replace(case, units=(), calendar=()))
        if state.info.unit == "MWh"
    ]
    parts = {"In every period": constants, "At the start": levels}
    return "\n".join(
        f"{title}: {', '.join(own[:_MOST_FIGURES])}{', …' * (len(own) > _MOST_FIGURES)}"
        for title, own in parts.items()
        if own
    )


def money(amount: float | None, unit: str, like: float | None = None) -> str:
    """With the decimals that suit `like`, or else the amount itself."""
    if amount is None:
        return NOTHING
    return f"{fixed(amount, decimals_for(amount if like is None else like))} {unit}"


def decimals_for(largest: float) -> int:
    """About five digits, whatever the unit of money."""
    return 0 if abs(largest) >= 1e4 else money_decimals(largest)


def difference(comparison: Comparison, currency: str, other: str) -> str:
    """Such as "312 € more than the free plan". Only a small difference has more digits than the costs."""
    change, decimals = comparison.cost_change, decimals_for(comparison.rows[0].first)
    if not round(change, decimals + 2):
        return f"the same as {other}"
    is_small = abs(change) < (10.0**-decimals if decimals else 10)
    amount = f"{fixed(abs(change), decimals + 2 * is_small)} {currency}"
    doubt = ", which is within the gaps" * comparison.is_within_gaps
    return f"{amount} {'more' if change > 0 else 'less'} than {other}{doubt}"


def why_no_plan(plan: Plan) -> str:
    is_late = plan.status == "unknown" and plan.ended == "time limit"
    return in_plain_words(plan.reason or "") + " Raise “Time limit”, or choose fewer “Days”." * is_late
