"""Planned against actual by day and month, with the difference in money split by its causes."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from datetime import date, timedelta
from itertools import groupby
from typing import Any

import numpy as np

from chped_gui.equipment.site import WEATHER
from chped_gui.formulation import accounts
from chped_gui.logbook.course import IMBALANCE_PRICE, Course, course_of, timetable_columns
from chped_gui.logbook.memory import Memory
from chped_gui.logbook.names import COST
from chped_gui.logbook.state import state_at
from chped_gui.model.arrays import Floats
from chped_gui.model.errors import InputError
from chped_gui.model.networks import POWER
from chped_gui.model.timetable import Timetable
from chped_gui.model.words import counted
from chped_gui.operations.measured import MARKET
from chped_gui.operations.operating import operating_inputs
from chped_gui.planning.many import plan_many
from chped_gui.plant.case import Case
from chped_gui.solvers.interface import ShouldStop
from chped_gui.trading.bids import SOLD

MOST_DAYS = 3660
_CAUSES = ("known_outages", "forecast_error", "outages")
_GAP = 1e-4
_TIME_LIMIT_S = 20.0

Inputs = tuple[Case, Timetable]


@dataclass(frozen=True)
class Amounts:
    """Sums over a stretch, and the levels at its end. `outputs` are MWh, such as `Engine power`."""

    cost: float
    heat_mwh: float
    heat_income: float
    result: float
    """The heat's income less the cost, which is net of the power sold."""
    net_sale_mwh: float
    imbalance_mwh: float
    outputs: Mapping[str, float]
    levels: Mapping[str, float]
    headings: Mapping[str, float] = field(default_factory=dict)
    """The actual cost by kind, with income below 0."""

    def figures(self, currency: str) -> dict[str, float]:
        """Each amount under a label with its unit."""
        return {
            "Heat demand (MWh)": self.heat_mwh,
            **{f"{name} (MWh)": mwh for name, mwh in self.outputs.items()},
            **{f"{name} at the end (MWh)": mwh for name, mwh in self.levels.items()},
            "Net sale (MWh)": self.net_sale_mwh,
            "Imbalance (MWh)": self.imbalance_mwh,
            **{f"{name} ({currency})": money for name, money in self.headings.items()},
            f"Cost ({currency})": self.cost,
            f"Heat income ({currency})": self.heat_income,
            f"Result ({currency})": self.result,
        }


@dataclass(frozen=True)
class Stretch:
    """A day, a month or all of a review. `forecast_error`, `outages` and `rest` add up to `difference`.

    `planned` and `difference` cover the `planned_hours` in which a plan was in force, and `actual` all
    `hours`. Outside the `measured_hours` the plan is taken to have been followed.
    """

    label: str
    hours: float
    planned_hours: float
    measured_hours: float
    planned: Amounts | None
    actual: Amounts
    difference: float = 0.0
    forecast_error: float = 0.0
    outages: float = 0.0
    rest: float = 0.0
    known_outages: float = 0.0
    """The part of the planned cost that is due to outages which the plan in force knew of."""


@dataclass(frozen=True)
class Results:
    """What was planned against what happened. A cost above 0 is money spent."""

    currency: str
    days: tuple[Stretch, ...]
    months: tuple[Stretch, ...]
    total: Stretch
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """As `chped review --json` prints it."""

        def row(stretch: Stretch, key: str) -> dict[str, Any]:
            data = asdict(stretch)
            return {key: data.pop("label"), **data}

        return {
            "currency": self.currency,
            "days": [row(day, "day") for day in self.days],
            "months": [row(month, "month") for month in self.months],
            "totals": row(self.total, "days"),
            "notes": list(self.notes),
        }


def results_of(
    memory: Memory,
    first: date,
    last: date,
    on_progress: Callable[[float], object] | None = None,
    should_stop: ShouldStop | None = None,
) -> Results:
    """From the day `first` to the day `last`, as far as they are past."""
    if not 0 <= (last - first).days < MOST_DAYS:
        raise InputError(
            f"From {first} to {last} cannot be reviewed. Give 1 to {MOST_DAYS:,} days, in order."
        )
    days, trials, estimated = [], [], set[str]()
    every = [first + timedelta(days=k) for k in range((min(last, memory.now.date()) - first).days + 1)]
    for day in every:
        start, end = memory.clock.day(day)
        end = min(end, memory.now_s - (memory.now_s - start) % 3600)
        if start < end and (course := course_of(memory, state_at(memory, start).case, start, end)):
            days.append(_day(memory, day, course))
            trials.append(_trials(memory, course))
            estimated |= {name for name, flags in course.estimated.items() if flags.any()}
    if not days:
        raise InputError(
            f"{memory.path} has no issued plan and no measured output from {first} to {last}, before "
            f"{memory.clock.label(memory.now_s)}. Choose other days, or add the meters' files."
        )
    days, unsplit = _split(days, trials, on_progress, should_stop)
    months = [_sum(month, list(own)) for month, own in groupby(days, lambda day: day.label[:7])]
    total = _sum(f"{days[0].label} to {days[-1].label}", days)
    notes = _notes(total, len(every) - len(days), estimated, unsplit)
    return Results(memory.case.currency, tuple(days), tuple(months), total, tuple(notes))


def _planned(memory: Memory, name: str, course: Course) -> Floats:
    return memory.planned(name, int(course.starts[0]), int(course.ends[-1])).mean_over(
        course.starts, course.ends, 0.5
    )


def _day(memory: Memory, day: date, course: Course) -> Stretch:
    hours, problem = course.ledger.hours, course.problem
    names = {(m.owner, m.key): m.name for m in memory.measures.values()}
    demands = [v.name for v in memory.names.all if v.name.endswith("demand") and v.name != f"{POWER}_demand"]

    def amounts(cost: Floats, value: Callable[[str], Floats], quantity: Callable[[Any], Floats]) -> Amounts:
        heat, bought = (
            sum(float(np.nansum(value(name) * hours)) for name in demands),
            quantity((MARKET, "bought")),
        )
        income, spent = heat * memory.case.heat_tariff, float(np.nansum(cost))
        levels = {owner.name: quantity((owner, key)) for owner, key in names if key == "level"}
        return Amounts(
            cost=spent,
            heat_mwh=heat,
            heat_income=income,
            result=income - spent,
            net_sale_mwh=0.0 - float(np.nansum(bought * hours)),
            imbalance_mwh=float(np.nansum(np.abs(bought + value(SOLD)) * hours)),
            outputs={
                f"{key[0].name} {course.ledger.quantities[key].label.lower()}": float(
                    np.nansum(quantity(key) * hours)
                )
                for key in course.quantities
                if key[1] in ("power", "heat")
            },
            levels={
                name: float(own[~np.isnan(own)][-1]) for name, own in levels.items() if np.isfinite(own).any()
            },
        )

    def happened(key: Any) -> Floats:
        return course.quantities[key]

    def intended(name: str) -> Floats:
        return _planned(memory, name, course)

    headings = {accounts.MONEY[key]: float(own.sum()) for key, own in course.money.items() if own.any()}
    actual = replace(amounts(course.cost, problem.column, happened), headings=headings)
    cost = intended(COST) * hours
    has_plan = ~np.isnan(cost)
    difference = float(np.nansum(course.cost - cost))
    return Stretch(
        label=day.isoformat(),
        hours=float(hours.sum()),
        planned_hours=float(hours[has_plan].sum()),
        measured_hours=float(hours[course.is_measured].sum()),
        planned=amounts(cost, intended, lambda key: intended(names[key])) if has_plan.any() else None,
        actual=actual,
        difference=difference,
        rest=difference,
    )


def _trials(memory: Memory, course: Course) -> list[Inputs]:
    """The day's planned periods with no outage, as foreseen, with the real values, and with all outages.

    All start from the real state, and leave each store at the lower of its planned and its real level.
    """
    has_plan = np.flatnonzero(~np.isnan(_planned(memory, COST, course)))
    if not has_plan.size:
        return []
    starts, ends = course.starts[has_plan], course.ends[has_plan]
    span = int(starts[0]), int(ends[-1])
    foreseen = timetable_columns(memory, starts, ends, lambda name: memory.planned(name, *span))
    real = {}
    for name in course.problem.values:
        values, varying = course.problem.column(name)[has_plan], memory.names[name]
        if name == SOLD or (np.isfinite(values).any() and (values != varying.value).any()):
            real[name] = tuple(values.tolist())
    before = {name: foreseen[name] for name in foreseen if name.endswith(".available")}
    whole = {name: foreseen[name] for name in foreseen if name not in before}
    between = {name: real[name] for name in real if not name.endswith(".available")} | before
    case = course.problem.case if not has_plan[0] else state_at(memory, span[0]).case
    levels = {m.owner.name: m for m in memory.measures.values() if m.is_level}
    stores = []
    for store in case.storages:
        level = levels[store.name]
        left = (_planned(memory, level.name, course), course.quantities[level.owner, "level"])
        final = float(np.clip(np.fmin(*left)[has_plan[-1]], 0, store.capacity_mwh))
        stores.append(replace(store, final_mwh=final, final_max_mwh=None))
    # A quota for a whole plan or month says nothing of one day.
    quotas = tuple(quota for quota in case.quotas if quota.per in ("day", "period"))
    case = replace(case, storages=tuple(stores), quotas=quotas, calendar=(), timetable=None, plan="")
    timetable = memory.clock.timetable(starts, ends)
    return [(case, replace(timetable, columns=columns)) for columns in (whole, foreseen, between, real)]


def _differ(first: Inputs, second: Inputs) -> bool:
    read = set(first[1].columns).union(second[1].columns) - {*WEATHER, IMBALANCE_PRICE}
    pairs = ([inputs[1].columns.get(name, np.nan) for inputs in (first, second)] for name in read)
    return not all(np.allclose(old, new, rtol=1e-9, equal_nan=True) for old, new in pairs)


def _split(
    days: list[Stretch],
    trials: list[list[Inputs]],
    on_progress: Callable[[float], object] | None,
    should_stop: ShouldStop | None,
) -> tuple[list[Stretch], list[str]]:
    """A cause's share is what it adds to the best plan's cost. Also gives the days for which that failed."""
    steps = [
        (d, k) for d, own in enumerate(trials) for k in range(len(own) - 1) if _differ(own[k], own[k + 1])
    ]
    wanted = list(dict.fromkeys((d, k + side) for d, k in steps for side in (0, 1)))
    plans = plan_many(
        [operating_inputs(*trials[d][k]) for d, k in wanted],
        gap=_GAP,
        time_limit=_TIME_LIMIT_S,
        on_done=lambda done: on_progress and on_progress(done / len(wanted)),
        should_stop=should_stop,
    )
    costs = {key: plan.cost if plan else None for key, plan in zip(wanted, plans, strict=True)}
    days, unsplit = list(days), []
    for d, k in steps:
        before, after = costs[d, k], costs[d, k + 1]
        if before is None or after is None:
            unsplit.append(days[d].label)
        else:
            share: dict[str, Any] = {_CAUSES[k]: after - before}
            day = replace(days[d], **share)
            days[d] = replace(day, rest=day.difference - day.forecast_error - day.outages)
    return days, list(dict.fromkeys(unsplit))


def _sum(label: str, days: Sequence[Stretch]) -> Stretch:
    planned = [day.planned for day in days if day.planned]
    numbers = {
        f.name: math.fsum(getattr(day, f.name) for day in days) for f in fields(Stretch) if f.type is float
    }
    return Stretch(
        label=label,
        planned=_added(planned) if planned else None,
        actual=_added([day.actual for day in days]),
        **numbers,
    )


def _added(parts: Sequence[Amounts]) -> Amounts:
    def by_key(tables: list[Mapping[str, float]]) -> dict[str, float]:
        keys = dict.fromkeys(key for table in tables for key in table)
        return {key: math.fsum(table.get(key, 0.0) for table in tables) for key in keys}

    return Amounts(
        outputs=by_key([part.outputs for part in parts]),
        headings=by_key([part.headings for part in parts]),
        levels=parts[-1].levels,
        **{
            f.name: math.fsum(getattr(part, f.name) for part in parts)
            for f in fields(Amounts)
            if f.type is float
        },
    )


def _notes(total: Stretch, empty_days: int, estimated: set[str], unsplit: list[str]) -> list[str]:
    notes = []
    if empty_days:
        notes.append(f"Left out, with no plan and no measured output: {counted(empty_days, 'day')}.")
    if (hours := total.hours - total.measured_hours) > 0:
        notes.append(
            f"In {hours:,g} of {total.hours:,g} h not every unit was measured. Such a unit is taken to have "
            "followed the plan in force, or to have been off if there was none."
        )
    if (hours := total.hours - total.planned_hours) > 0:
        notes.append(
            f"In {hours:,g} h no plan was in force. They count as actual, but not in the difference."
        )
    if estimated:
        notes.append(f"Where there is no actual {' or '.join(sorted(estimated))}, the forecast stands in.")
    if unsplit:
        notes.append(
            f"No best plan was found to split the difference of {', '.join(unsplit[:5])}"
            f"{' and later days' if unsplit[5:] else ''}, so the rest holds what is missing."
        )
    return notes
