"""What the plant did over a stretch of time, and what that cost: the meters, else the plan in force."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from chped_gui.formulation import accounts
from chped_gui.formulation.accounts import Owner
from chped_gui.formulation.ledger import Ledger
from chped_gui.logbook.clock import HOUR
from chped_gui.logbook.memory import Memory
from chped_gui.logbook.names import COST
from chped_gui.logbook.spans import overlaid
from chped_gui.model.arrays import Flags, Floats
from chped_gui.model.networks import POWER
from chped_gui.model.timeseries import NO_VALUES, Instants, TimeSeries
from chped_gui.operations.measured import MARKET
from chped_gui.operations.set_points import OUTPUTS
from chped_gui.plant.case import Case
from chped_gui.plant.problem import Problem, owner_of
from chped_gui.plant.replay import replay
from chped_gui.trading.situation import without_gaps

IMBALANCE_PRICE, IMBALANCE_FEE = "market.imbalance_price", "market.imbalance_fee"

_AT_REST = 0.05
"""A meter at rest reads below this share of the least output,"""
_AT_REST_OF_MOST = 0.005
"""or of the most."""
_PART_RUN = 0.9
"""A mean below this share of the least output is a run for part of the period."""
_FINEST_STEP_S = 900
_ENOUGH = 0.5
"""The share of a period that a meter must cover."""
_EXCHANGED = ("flow", "bought", "dumped")

Key = tuple[Owner, str]


@dataclass(frozen=True, eq=False)
class Course:
    """Periods as they went. Those in which nothing is known of the units are left out.

    `money` has each heading's cost by period. No rule is checked: meters are noisy, and the past is past.
    """

    starts: Instants
    ends: Instants
    problem: Problem
    ledger: Ledger
    money: Mapping[str, Floats]
    quantities: Mapping[Key, Floats]
    is_measured: Flags
    """Whether every unit's output was."""
    estimated: Mapping[str, Flags]
    """For the demands and the price, the periods that have no actual value."""

    @property
    def cost(self) -> Floats:
        return sum(self.money.values(), np.zeros(self.starts.size))


def is_running(record: Any, key: str, output: Floats) -> Flags:
    """Whether a unit's measured power or heat is more than the noise of a meter at rest."""
    least, most = getattr(record, f"{key}_range")
    noise = max(_AT_REST * least, _AT_REST_OF_MOST * max(most, -least))
    running: Flags = (np.abs(output) if least < 0 else output) > noise
    return running


def level_after(store: Any, level: float, flow: float, hours: float) -> float:
    """A store's level after charging at `flow` MW, or before it if `hours` is negative."""
    gain = flow * store.charge_efficiency if flow > 0 else flow / store.discharge_efficiency
    kept = (1 - store.loss_per_h) ** abs(hours)
    level = level * kept + gain * hours if hours >= 0 else (level + gain * hours) / (kept or 1)
    return float(min(max(level, 0.0), store.capacity_mwh))


def course_of(memory: Memory, case: Case, start: int, end: int) -> Course | None:
    """From `case` in its state at the start. None if there is neither a plan nor a unit's meter."""
    measures = {(m.owner, m.key): m.name for m in memory.measures.values()}
    seen = min(end, memory.now_s)
    actual = {key: memory.actual(name, start - 1, seen) for key, name in measures.items()}
    planned = {key: memory.planned(name, start, end) for key, name in measures.items()}
    outputs = [series for (_, key), series in actual.items() if key in ("power", "heat")]
    known = overlaid([memory.planned(COST, start, end), *outputs])
    step = _step_of(known, memory.actual("price", start, end))
    starts = np.arange(start, end, step)
    ends = np.minimum(starts + step, end)
    covered = ~np.isnan(known.mean_over(starts, ends, _ENOUGH))
    if not covered.any():
        return None
    starts, ends = starts[covered], ends[covered]
    problem, settled, estimated = _conditions(memory, case, starts, ends)
    meters = {key: series.mean_over(starts, ends, _ENOUGH) for key, series in actual.items()}
    plan = {key: np.nan_to_num(series.mean_over(starts, ends, _ENOUGH)) for key, series in planned.items()}
    quantities = {key: _first_known(meters[key], plan[key]) for key in measures if key[1] in _EXCHANGED}
    shares, is_measured = {}, np.ones(starts.size, np.bool_)
    for item in case.items(calendar=False):
        owner = owner_of(item)
        if (owner, "on") in measures:
            own, shares[owner], has_meter = _running(item.record, owner, meters, plan)
            quantities |= own
            is_measured &= has_meter
        elif (owner, "level") in measures:
            before = memory.planned(measures[owner, "level"], start, end)
            flows = meters[owner, "flow"], plan[owner, "flow"]
            readings, typed = actual[owner, "level"], _typed_at(memory, measures[owner, "level"], start, seen)
            quantities |= _storing(item.record, owner, starts, ends, readings, typed, before, *flows)
    trade = quantities[MARKET, "bought"] - replay(problem, quantities).mismatch(POWER)
    trade = np.where(np.isfinite(problem.column("price")), trade.round(9), 0.0)
    quantities[MARKET, "bought"] = _first_known(meters[MARKET, "bought"], trade)
    ledger = replay(settled, _at_load(quantities, shares))
    # What a pump draws follows from its heat.
    quantities |= {
        key: ledger[key] * shares[key[0]] for key in measures if key[1] == "power" and key not in quantities
    }
    money = {heading: _booked(ledger, heading, shares) for heading in accounts.MONEY}
    money[accounts.RESERVE_INCOME] = -_reserve_income(problem, meters, planned, starts, ends)
    return Course(starts, ends, problem, ledger, money, quantities, is_measured, estimated)


def _step_of(*series: TimeSeries) -> int:
    usual = [int(np.median(each.ends - each.starts)) for each in series if len(each)]
    return min(step for step in (HOUR, *(max(step, _FINEST_STEP_S) for step in usual)) if HOUR % step == 0)


def _first_known(first: Floats, second: Floats) -> Floats:
    return np.where(np.isnan(first), second, first)


def timetable_columns(
    memory: Memory, starts: Instants, ends: Instants, series_of: Callable[[str], TimeSeries]
) -> dict[str, tuple[float, ...]]:
    """Each value that differs from the case's in these periods. In a gap the case's own holds."""
    columns = {}
    for name in (name for name in memory.logged if name in memory.names):
        varying, series = memory.names[name], series_of(name)
        values = series.mean_over(starts, ends, _ENOUGH)
        if np.isnan(values).all():
            continue
        values = without_gaps(varying, values)
        if varying.info.kind == "flag":
            values = values.round()
        if (values != varying.value).any():
            columns[name] = tuple(values.tolist())
    return columns


def _conditions(
    memory: Memory, case: Case, starts: Instants, ends: Instants
) -> tuple[Problem, Problem, dict[str, Flags]]:
    """The actual values, else the forecasts, else what the plan assumed, such as that day's gas price.

    The second problem is the first as it is settled.
    """
    span, estimated = (int(starts[0]), int(ends[-1])), {}
    by_curve = {rule.set for rule in case.calendar if getattr(rule, "of", None)}

    def best(name: str) -> TimeSeries:
        is_assumed = name not in by_curve and not memory.names[name].info.may_be_blank
        assumed = memory.planned(name, *span) if is_assumed else NO_VALUES
        actual = memory.actual(name, *span)
        found = overlaid([assumed, memory.forecast(name, *span), actual])
        if (name == "price" or name.endswith("demand")) and np.unique(found.values).size > 1:
            estimated[name] = np.isnan(actual.mean_over(starts, ends, _ENOUGH))
        return found

    timetable = replace(
        memory.clock.timetable(starts, ends), columns=timetable_columns(memory, starts, ends, best)
    )
    problem = Problem.of(replace(case, timetable=None, plan=""), timetable)
    is_settled = np.isfinite(problem.column(IMBALANCE_PRICE))  # A miss then pays that price, and no fee.
    fee = np.where(is_settled, 0.0, problem.column(IMBALANCE_FEE))
    return problem, replace(problem, values={**problem.values, IMBALANCE_FEE: fee}), estimated


def _running(
    record: Any, owner: Owner, meters: Mapping[Key, Floats], plan: Mapping[Key, Floats]
) -> tuple[dict[Key, Floats], Floats, Flags]:
    """A unit's decisions, the share of each period that it ran for, and where it was measured."""
    keys = OUTPUTS[record.kind]
    read = {key: meters[owner, key] for key in keys}
    on = plan[owner, "on"] > 0.5
    for key in reversed(keys):
        on = np.where(np.isnan(read[key]), on, is_running(record, key, read[key]))
    on = np.where(np.isnan(meters[owner, "on"]), on, meters[owner, "on"] > 0)
    own = {}
    for key, other in zip(keys, reversed(keys), strict=True):
        (least, most), (other_least, other_most) = (getattr(record, f"{k}_range") for k in (key, other))
        # Of a CHP unit with one meter, the other output is as planned, or in proportion.
        beside = np.interp(read[other], [0, other_least, other_most], [0, least, most])
        is_as_planned = np.isclose(read[other], plan[owner, other], rtol=_AT_REST)
        guess = _first_known(np.where(is_as_planned, np.nan, beside), plan[owner, key])
        own[owner, key] = on * _first_known(read[key], guess)
    output, least = own[owner, keys[0]], record.output_range[0]
    share = np.where((output > 0) & (output < _PART_RUN * least), output / (least or 1), 1.0)
    own[owner, "on"] = on.astype(np.float64)
    if (owner, "mode") in plan:
        point = [own.get((owner, key), 0 * share) / share for key in ("power", "heat")]
        away = np.array([np.maximum(way.outside_mw(*point), 0.0) for way in record.characteristics])
        mode = np.clip(plan[owner, "mode"].round(), 0, len(away) - 1).astype(np.int64)
        fits = away[mode, np.arange(mode.size)] <= away.min(axis=0) + _AT_REST * np.abs(output)
        own[owner, "mode"] = 1.0 * np.where(fits, mode, away.argmin(axis=0))
    return own, share, ~np.isnan([*read.values()]).all(axis=0) | (meters[owner, "on"] == 0)


def _typed_at(memory: Memory, name: str, start: int, end: int) -> set[int]:
    """The times for which the operator typed a value."""
    layers = memory.snapshot.layers(name, "actual", start - 1, end)
    return {time for entry, part in layers if entry.source == "typed" for time in part.ends.tolist()}


def _storing(
    store: Any,
    owner: Owner,
    starts: Instants,
    ends: Instants,
    readings: TimeSeries,
    typed: set[int],
    planned_levels: TimeSeries,
    metered: Floats,
    planned: Floats,
) -> dict[Key, Floats]:
    """A store's levels and flows. Until its first reading the plan's levels hold.

    A level that was `typed` is a correction: it does not tell when the difference flowed.
    """
    read = dict(zip(readings.ends.tolist(), readings.values.tolist(), strict=True))
    flows, levels = _first_known(metered, planned), planned_levels.mean_over(ends - 1, ends)
    level, is_read = store.initial_mwh, False
    for t, (start, end) in enumerate(zip(starts.tolist(), ends.tolist(), strict=True)):
        hours = (end - start) / HOUR
        if start in read and end in read and np.isnan(metered[t]) and typed.isdisjoint((start, end)):
            gain = (read[end] - read[start] * (1 - store.loss_per_h) ** hours) / hours
            flows[t] = gain / store.charge_efficiency if gain > 0 else gain * store.discharge_efficiency
        is_read = is_read or start in read or end in read
        level = level_after(store, read.get(start, level), float(flows[t]), hours)
        level = levels[t] = read.get(end, level if is_read or np.isnan(levels[t]) else levels[t])
    return {(owner, "flow"): flows, (owner, "level"): levels}


def _reserve_income(
    problem: Problem,
    meters: Mapping[Key, Floats],
    planned: Mapping[Key, TimeSeries],
    starts: Instants,
    ends: Instants,
) -> Floats:
    """Only what was sold earns, as far as it was held. What a plan merely meant to offer does not."""
    income = np.zeros(starts.size)
    for item, p in problem.parts:
        if item.section == "reserves":
            key = owner_of(item), "mw"
            held = _first_known(meters[key], planned[key].mean_over(starts, ends, _ENOUGH))
            paid = np.where(np.isnan(p["sold_mw"]), 0.0, np.fmin(p["sold_mw"], held))
            fine = (item.record.shortfall_cost or 0.0) * (np.nan_to_num(p["sold_mw"]) - paid)
            income += p.hours * (np.nan_to_num(p["price"]) * paid - fine)
    return income


def _at_load(quantities: Mapping[Key, Floats], shares: Mapping[Owner, Floats]) -> dict[Key, Floats]:
    """The outputs while each unit ran, in place of the period's means."""
    return {
        (owner, key): values / shares[owner] if key in ("power", "heat") else values
        for (owner, key), values in quantities.items()
    }


def _booked(ledger: Ledger, heading: str, shares: Mapping[Owner, Floats]) -> Floats:
    total = np.zeros(ledger.hours.size)
    for booking in ledger.booked(heading):
        total += booking.amount * (1.0 if heading == accounts.START_COST else shares.get(booking.owner, 1.0))
    return total
