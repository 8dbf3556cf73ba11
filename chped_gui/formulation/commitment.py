"""On and off: outages, starts, minimum times and ramps."""

from dataclasses import dataclass

import numpy as np

from chped_gui.formulation.builder import Builder
from chped_gui.formulation.expression import ZERO, Expression, Term
from chped_gui.formulation.inputs import Inputs
from chped_gui.formulation.structure import Commitment, Ramp, Switching
from chped_gui.model.arrays import Flags, Ints
from chped_gui.model.geometry import Interval
from chped_gui.model.networks import FEASIBLE_MW
from chped_gui.model.timetable import ROUNDING_H

_LONGEST_SUM = 100
"""Past this many periods, a sum is taken from a running count, so that the matrix stays in proportion."""


@dataclass(frozen=True)
class Switches:
    """`on` is a variable. The others are constants where there is no choice."""

    on: Expression
    start: Expression
    stop: Expression
    cold_start: Expression


@dataclass(frozen=True, kw_only=True, eq=False)
class RunEnds:
    """The most output in the first and the last period of a run; infinite for no limit."""

    start_mw: float
    stop_mw: float
    is_chosen: Flags
    """Where a stop is not forced by an outage. Only such a stop has to be gentle."""
    min_up_h: float


@dataclass(frozen=True)
class Segment:
    """A straight part of a load line, from `low` to `high` MW, and the MW of it that are `filled`."""

    name: str
    low: float
    high: float
    filled: Expression


def commit(m: Builder, p: Inputs, rules: Switching) -> Switches:
    """The rows make starts and stops whole numbers wherever `on` is."""
    if rules.must_run.all():
        return _without_choice(m, p, rules)
    count, every = len(p), np.arange(len(p))
    last_outage = np.maximum.accumulate(np.where(rules.available, -1, every))
    least_h = rules.min_up_h if rules.initially_on else rules.min_down_h
    held = p.elapsed_h + rules.initial_h < least_h - ROUNDING_H
    may_run = rules.available & (rules.initially_on | ~held)
    since_stop = _first_within(p, rules.min_down_h - ROUNDING_H)
    # A duty to run gives way to the minimum down time of a stop that an outage forced.
    excused = rules.must_run & may_run & (last_outage >= since_stop)
    must_run = (rules.must_run & may_run & ~excused) | (held & rules.initially_on & (last_outage < 0))
    on = m.variable("on", must_run * 1.0, may_run * 1.0, integer=True)
    start, stop = m.variable("start", 0.0, 1.0), m.variable("stop", 0.0, 1.0)
    rows = [m.constrain("switching", on - on.previous(count, rules.initially_on) - start + stop, 0.0, 0.0)]
    since_start = np.minimum(
        every, np.maximum(_first_within(p, rules.min_up_h - ROUNDING_H), last_outage + 1)
    )
    rows.append(m.constrain("minimum up time", _sum(m, "starts", start, since_start, every) - on, high=0.0))
    rows.append(m.constrain("minimum down time", _sum(m, "stops", stop, since_stop, every) + on, high=1.0))
    if excused.any():
        forced = _sum(m, "stops before an outage", stop, since_stop, last_outage)
        m.constrain("duty to run", on + forced, 1.0, where=excused)
    cold = ZERO
    if rules.cold_after_h is not None:
        cold = m.variable("cold start", 0.0, 1.0)
        recent = _sum(m, "recent stops", stop, _first_within(p, rules.cold_after_h + ROUNDING_H), every - 1)
        is_warm = (p.elapsed_h + rules.initial_h <= rules.cold_after_h + ROUNDING_H) & (
            not rules.initially_on
        )
        rows.append(m.constrain("cold start", cold - start + recent, 0.0, where=~is_warm))
    m.commitments.append(
        Commitment(
            rules=rules,
            on=on.variable,
            start=start.variable,
            stop=stop.variable,
            cold=cold.variable if cold.terms else None,
            rows=np.concatenate(rows),
        )
    )
    return Switches(on, start, stop, cold)


def _without_choice(m: Builder, p: Inputs, rules: Switching) -> Switches:
    """It runs whenever it may."""
    on, cold = rules.available.copy(), np.zeros(len(p))
    cold_after_h = np.inf if rules.cold_after_h is None else rules.cold_after_h + ROUNDING_H
    stopped_at = None if rules.initially_on else -rules.initial_h
    if stopped_at is not None or not on.all():
        for t, now in enumerate(p.elapsed_h.tolist()):
            if stopped_at is None:
                stopped_at = None if on[t] else now
            elif on[t] and now - stopped_at >= rules.min_down_h - ROUNDING_H:
                cold[t], stopped_at = now - stopped_at > cold_after_h, None
            else:
                on[t] = False
    change = np.diff(on * 1.0, prepend=rules.initially_on)
    constants = (
        Expression((), values) for values in (np.maximum(change, 0.0), np.maximum(-change, 0.0), cold)
    )
    return Switches(m.variable("on", on * 1.0, on * 1.0), *constants)


def _first_within(p: Inputs, hours: float) -> Ints:
    """For each period, the earliest that began less than `hours` before it, or itself."""
    return np.minimum(np.searchsorted(p.elapsed_h, p.elapsed_h - hours, "right"), np.arange(len(p)))


def _sum(m: Builder, name: str, variable: Expression, first: Ints, last: Ints) -> Expression:
    """For each period, the variable's sum from one earlier period to another, both included."""
    nearest, furthest = np.arange(m.count) - last, np.arange(m.count) - first
    if furthest.max() < _LONGEST_SUM:
        lags = range(furthest.max() + 1)
        return Expression(
            tuple(Term(variable.variable, 1.0 * ((nearest <= k) & (k <= furthest)), k) for k in lags)
        )
    tally = m.variable(f"count of {name}", 0.0, np.arange(1.0, m.count + 1))
    m.constrain(f"count of {name}", tally - tally.previous(m.count) - variable, 0.0, 0.0)
    any_ = 1.0 * (first <= last)
    return Expression((Term(tally.variable, any_, nearest), Term(tally.variable, -any_, furthest + 1)))


def limit_ramp(
    m: Builder,
    output: Expression,
    limits: Interval,
    switches: Switches,
    ends: RunEnds,
    mw_per_h: float,
    before: float | None,
) -> None:
    """Between two periods in which it runs. `before` is the output that the first period ramps from."""
    (low, high), on, step = limits, switches.on, mw_per_h * m.hours
    is_first = np.arange(m.count) == 0
    if len(output.terms) == 1:
        m.ramps.append(Ramp(output.variable, on.variable, mw_per_h, before))
    if before is not None and not before - step[0] <= low <= high <= before + step[0]:
        m.constrain("first ramp up", output - on * min(high, before + step[0]), high=0.0, where=is_first)
        m.constrain("first ramp down", output - on * max(low, before - step[0]), 0.0, where=is_first)
    binding, rise = ~is_first & (step < high - low), output - output.previous(m.count)
    if not switches.start.terms:
        runs = m.bounds(on)[0] > 0
        m.constrain("ramp", rise, -step, step, where=binding & runs & np.roll(runs, 1))
        return
    staying = (on - switches.start) * step
    first, last = min(high, ends.start_mw), np.where(ends.is_chosen, min(high, ends.stop_mw), high)
    for name, move, on_start, on_stop in (("ramp up", rise, first, -low), ("ramp down", -rise, -low, last)):
        allowed = staying + switches.start * on_start + switches.stop * on_stop
        m.constrain(name, move - allowed, high=0.0, where=binding)


def limit_first_stop(m: Builder, switches: Switches, ends: RunEnds, before: float | None) -> None:
    """`before` is the output before the first period."""
    if before is not None and before > ends.stop_mw + FEASIBLE_MW / 2:
        is_first = np.arange(m.count) == 0
        m.constrain("first stop output", switches.stop, high=0.0, where=ends.is_chosen & is_first)


def limit_ends(m: Builder, output: Expression, high: float, switches: Switches, ends: RunEnds) -> None:
    """The output in the first and the last period of a run."""
    at_start, at_stop = max(0.0, high - ends.start_mw), max(0.0, high - ends.stop_mw)
    _leave_room(m, "output", switches.on * high - output, at_start, at_stop, switches, ends)


def limit_segment(m: Builder, segment: Segment, switches: Switches, ends: RunEnds) -> None:
    """It is empty while the unit is off, and so is its part above the limit of a start or a stop.

    That tightens the relaxation, in which a fraction of a start could else have the cheap segments whole.
    """
    name, width = segment.name, segment.high - segment.low
    at_start, at_stop = (min(width, max(0.0, segment.high - mw)) for mw in (ends.start_mw, ends.stop_mw))
    room = switches.on * width - segment.filled
    if not at_start:
        m.constrain(f"most {name}", room, 0.0)
    _leave_room(m, name, room, at_start, at_stop, switches, ends)


def _leave_room(
    m: Builder,
    name: str,
    room: Expression,
    at_start: float,
    at_stop: float,
    switches: Switches,
    ends: RunEnds,
) -> None:
    """Where no run can begin and end in one period, one row does for both, and is tighter than two."""
    stops = ends.is_chosen & (np.arange(m.count) > 0) & (at_stop > 0)
    is_joint = np.append(stops[1:], False) & (m.hours < ends.min_up_h - ROUNDING_H)
    if at_start:
        m.constrain(f"start {name}", switches.start * at_start - room, high=0.0, where=~is_joint)
    if at_stop:
        left = (room - switches.start * (at_start * is_joint)).previous(m.count)
        m.constrain(f"stop {name}", switches.stop * at_stop - left, high=0.0, where=stops)
