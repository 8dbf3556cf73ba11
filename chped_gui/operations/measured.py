"""From what was measured, or exported, to a problem and its decisions. Whatever is assumed is said."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import numpy as np

from chped_gui.formulation import accounts
from chped_gui.formulation.accounts import Owner
from chped_gui.formulation.ledger import Decisions, Ledger
from chped_gui.model.arrays import Flags, Floats
from chped_gui.model.calendar import Rule
from chped_gui.model.errors import InputError
from chped_gui.model.networks import POWER
from chped_gui.model.timetable import Timetable, time_label
from chped_gui.model.words import amount_text
from chped_gui.operations.rolling import seconds_between
from chped_gui.operations.set_points import OUTPUTS, quantity_label, switched
from chped_gui.plant.case import Case
from chped_gui.plant.problem import Problem, owner_of
from chped_gui.plant.replay import replay
from chped_gui.plant.varying import Names, overrides

MARKET = Owner("market")
_AT_REST, _AT_REST_MW = 0.05, 0.005
"""A meter at rest reads below this share of the least output or, in all but a tiny unit, below these MW."""
_SAME_MW = 1e-3
_FAR_TOO_HIGH = 10
_SWITCHED_DECISIONS = ("on", "mode", "power", "heat")


@dataclass(frozen=True, eq=False)
class Readings:
    """A table with a row a period. `values` are such as `Gas.price`; in an export, NaN is none.

    An export holds every value that varied, so nothing is taken for it from the case's timetable.
    """

    source: str
    periods: Timetable
    values: Mapping[str, Floats]
    quantities: Decisions
    is_export: bool = False
    notes: tuple[str, ...] = ()
    unused: str = ""
    """The headers that name nothing in the case."""


def problem_for(case: Case, readings: Readings, notes: list[str]) -> Problem:
    """The file's own values win, over the timetable and over the calendar."""
    timetable, saved = readings.periods, case.timetable
    if saved is not None:
        is_unpriced = "price" not in readings.values and np.any(
            readings.quantities.get((MARKET, "bought"), 0)
        )
        if not readings.is_export or is_unpriced:  # An export that trades has lost its price.
            timetable = _with_saved_values(case, saved, readings)
        elif lacking := [name for name in saved.columns if name not in readings.values]:
            notes.append(
                f"An export has its own values, so the timetable's {', '.join(lacking)} is not used."
            )
        if seconds_between(saved.times[0], timetable.times[0]):
            notes.append(
                f"It starts at {time_label(timetable.times[0])} from the case's initial states and levels, "
                f"though the case's timetable starts at {time_label(saved.times[0])}."
            )
    whole = {
        name: tuple(values.tolist()) for name, values in readings.values.items() if not np.isnan(values).any()
    }
    timetable = replace(timetable, columns={**timetable.columns, **whole})
    ruled = overrides(case, timetable)
    notes += [
        f"{name} is taken from the file, where the calendar would give another value."
        for name, values in readings.values.items()
        if name in ruled and not np.allclose(ruled[name], values, equal_nan=True)
    ]
    rules = [
        rule for rule in case.calendar if rule.set not in readings.values and rule.matches(timetable).any()
    ]
    for name in readings.values.keys() - whole.keys():
        rules += _as_rules(name, readings.values[name], timetable)
    if unsaid := [
        name for name in ("power_demand", "heat_demand") if name not in ruled and Names(case)[name].value
    ]:
        notes.append(f"No column gives {' or '.join(unsaid)}, so the case's own holds in every period.")
    return Problem.of(replace(case, calendar=tuple(rules), timetable=None, plan=""), timetable)


def _as_rules(name: str, values: Floats, timetable: Timetable) -> Iterator[Rule]:
    """A column cannot leave a period without a value, but rules can."""
    first = 0
    for value, run in groupby(np.nan_to_num(values, nan=np.inf).tolist()):
        end = first + len(list(run))
        if value < np.inf:
            yield Rule(set=name, value=value, from_=timetable.edge(first), until=timetable.edge(end))
        first = end


def _with_saved_values(case: Case, saved: Timetable, readings: Readings) -> Timetable:
    """Each period gets the mean of the saved ones that it overlaps, and is put on their clock."""
    periods, names = readings.periods, Names(case)
    wanted = [name for name in saved.columns if name not in readings.values]
    saved_edges = np.concatenate(([0.0], np.cumsum(saved.lengths)))
    if (saved.times[0].tzinfo is None) == (periods.times[0].tzinfo is None):
        start = seconds_between(saved.times[0], periods.times[0]) / 3600
    else:  # By the clock, which may have changed since the timetable began.
        near = int(np.abs(saved.clock - periods.clock[0]).argmin())
        start = saved_edges[near] + seconds_between(saved.times[near], periods.times[0]) / 3600
    edges = start + np.concatenate(([0.0], np.cumsum(periods.lengths)))
    if edges[0] < -1e-6 or edges[-1] > saved_edges[-1] + 1e-6:
        if not wanted:
            return periods
        own, theirs = (" to ".join(time_label(t.edge(k)) for k in (0, len(t))) for t in (periods, saved))
        raise InputError(
            f"{readings.source} runs from {own}, but the case's timetable, which gives {', '.join(wanted)}, "
            f"from {theirs}. Use the case that was saved for that day, or add those columns to the file."
        )
    firsts = np.searchsorted(saved_edges, edges[:-1] + 1e-6) - 1
    spans_several = edges[1:] > saved_edges[firsts + 1] + 1e-6
    columns = {}
    for name in wanted:
        values = np.array(saved.columns[name])
        area = np.interp(edges, saved_edges, np.concatenate(([0.0], np.cumsum(values * saved.lengths))))
        means = np.clip(np.diff(area) / periods.lengths, values.min(), values.max())
        means = means.round() if names[name].info.kind == "flag" else means
        columns[name] = tuple(np.where(spans_several, means, values[firsts]).tolist())
    times = periods.times
    if times[0].tzinfo and saved.times[0].tzinfo:
        times = tuple(time.astimezone(saved.times[t].tzinfo) for time, t in zip(times, firsts, strict=True))
    return replace(periods, times=times, columns=columns)


class _AskedDecisions(dict[tuple[Owner, str], Floats]):
    """No decisions, and a record of those that a replay asks for."""

    def __init__(self) -> None:
        super().__init__()
        self.keys_asked: dict[tuple[Owner, str], None] = {}

    def get(self, key: tuple[Owner, str], default: Any = None) -> Any:
        self.keys_asked[key] = None
        return default


def decisions_for(problem: Problem, readings: Readings, notes: list[str]) -> Decisions:
    """What the file leaves out is worked out from what it has."""
    asked = _AskedDecisions()
    blank, given = replay(problem, asked), readings.quantities
    units = switched(problem, blank)
    chosen = [key for key in asked.keys_asked if key[0] not in units or key[1] not in _SWITCHED_DECISIONS]
    decisions = {key: given[key] for key in chosen if key in given}
    for item, p in problem.parts:
        if (owner := owner_of(item)) in units:
            own = _running(readings, owner, item.record, p.values, notes)
            decisions |= {(owner, name): values for name, values in own.items()}
        elif (owner, "flow") in chosen and (owner, "flow") not in given and (owner, "level") in given:
            decisions[owner, "flow"] = _flows_between(item.record, given[owner, "level"], p.hours)
            start = f"{amount_text(item.record.initial_mwh)} MWh"
            notes.append(
                f"The flow of {owner.name} follows from its level at each period's end, from {start}."
            )
    for key in chosen:
        if key not in decisions and key in blank.quantities and key[1] not in ("bought", "dumped"):
            label = quantity_label(key[0], blank.quantities[key])
            notes.append(f"There is no column {label!r}, so it is taken as 0.")
    modal = {o: units[o].record for o, name in blank.quantities if name == "mode" and (o, name) not in given}
    if modal:
        decisions |= _nearest_modes(problem, decisions, modal)
        notes.append(
            f"{', '.join(o.name for o in modal)}: the cheapest mode that fits the output is assumed."
        )
    limits = [
        np.isfinite(problem.column("price")) * problem.column(f"market.{key}_mw") for key in ("sell", "buy")
    ]
    if (MARKET, "bought") not in given and np.any(limits):
        decisions[MARKET, "bought"] = np.clip(
            -replay(problem, decisions).mismatch(POWER), -limits[0], limits[1]
        )
        notes.append(
            "There is no column 'Bought' or 'Sold', so the market is taken to have closed the power balance."
        )
    return decisions


def _running(
    readings: Readings, owner: Owner, record: Any, p: Mapping[str, Floats], notes: list[str]
) -> dict[str, Floats]:
    given, available = readings.quantities, p["available"] > 0
    own: dict[str, Floats] = {}
    is_busy: Flags = np.zeros(available.size, np.bool_)
    for name in OUTPUTS[record.kind]:
        if (owner, name) not in given and np.any(given.get((owner, "on"), available)):
            raise InputError(
                f"{readings.source} has no column for the {name} of {owner.name}. "
                f"Head one '{owner.name} {name} (MW)', or mark it unavailable."
                + (f" These columns name nothing in the case: {readings.unused}." if readings.unused else "")
            )
        own[name] = given.get((owner, name), np.zeros(available.size))
        least, most = getattr(record, f"{name}_range")
        noise = max(_AT_REST * least, min(_AT_REST_MW, _AT_REST * max(most, -least)))
        busy = (np.abs(own[name]) if least < 0 else own[name]) > noise
        is_busy |= busy
        if busy.any() and np.median(own[name][busy]) > _FAR_TOO_HIGH * most > 0:
            notes.append(
                f"The {name} of {owner.name} is far above its limit. Is it in kW, or a running total?"
            )
    if (owner, "mode") in given:
        own["mode"] = np.nan_to_num(given[owner, "mode"])
    if (owner, "on") in given:
        return own | {"on": given[owner, "on"]}
    # One that can run at no output is taken to have done so where it may not be off.
    can_idle = any((0, 0) in way.corners for way in record.characteristics)
    on = is_busy | (can_idle & available & ((p["must_run"] > 0) | (not record.may_stop)))
    return own | {name: own[name] * on for name in OUTPUTS[record.kind]} | {"on": on.astype(np.float64)}


def _flows_between(store: Any, levels: Floats, hours: Floats) -> Floats:
    kept = np.concatenate(([store.initial_mwh], levels[:-1])) * (1 - store.loss_per_h) ** hours
    gain: Floats = (levels - kept) / hours
    return gain * np.where(gain > 0, 1 / float(store.charge_efficiency), float(store.discharge_efficiency))


def _nearest_modes(problem: Problem, decisions: Decisions, records: Mapping[Owner, Any]) -> Decisions:
    zero = np.zeros(len(problem))
    ledgers: list[Ledger] = [
        replay(problem, {**decisions, **{(owner, "mode"): zero + mode for owner in records}})
        for mode in range(max(len(record.characteristics) for record in records.values()))
    ]
    modes = {}
    for owner, record in records.items():
        point = [decisions.get((owner, name), zero) for name in ("power", "heat")]
        away = np.array([np.maximum(way.outside_mw(*point), 0.0) for way in record.characteristics])
        costs = [ledger.per_period(*accounts.MONEY, owner=owner) for ledger in ledgers[: len(away)]]
        fits = away <= away.min(axis=0) + _SAME_MW
        modes[owner, "mode"] = np.where(fits, costs, np.inf).argmin(axis=0).astype(np.float64)
    return modes
