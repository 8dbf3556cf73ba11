"""How long the units have been on and off: what a pass must count, and where a trajectory misjudged it."""

import math
from collections.abc import Iterator

import numpy as np

from chped_gui.formulation.linear_model import LinearModel
from chped_gui.formulation.structure import Switching
from chped_gui.model.arrays import Flags, Floats, Ints
from chped_gui.model.timetable import ROUNDING_H
from chped_gui.planning.methods.stores import entries_in, entries_of

Ages = list[tuple[int, int]]
"""For each unit, the periods off and on that are counted."""


def ages_of(model: LinearModel) -> Ages:
    """For each unit, the periods off and on after which it no longer matters how long it has been so."""
    return [
        (
            max(periods_in(model, rules.min_down_h), _until_cold(model, rules)),
            periods_in(model, rules.min_up_h),
        )
        for rules in (commitment.rules for commitment in model.commitments)
    ]


def periods_in(model: LinearModel, hours: float) -> int:
    """So many are sure to begin within these hours."""
    return max(1, math.ceil((hours - ROUNDING_H) / float(model.hours.max())))


def _until_cold(model: LinearModel, rules: Switching) -> int:
    """The periods off after which a start is sure to be cold, or 0."""
    if rules.cold_after_h is None:
        return 0
    return math.floor((rules.cold_after_h + 2 * ROUNDING_H) / float(model.hours.min())) + 1


def judged(model: LinearModel, table: Floats) -> tuple[Flags, list[int], list[tuple[bool, bool]]]:
    """The periods far from any broken minimum time, and an Outcome's `misjudged` and `too_short`."""
    held, misjudged, too_short = np.ones(len(model), bool), [], []
    for commitment, (too_soon, cold_starts) in zip(
        model.commitments, _awkward_periods(model, table), strict=True
    ):
        reach = 2 * periods_in(model, max(commitment.rules.min_down_h, commitment.rules.min_up_h))
        for t in too_soon.tolist():
            held[max(0, t - reach) : t + reach] = False
        misjudged.append(too_soon.size + cold_starts.size)
        starts = table[too_soon, commitment.on] > 0.5
        too_short.append((bool(starts.any() or cold_starts.size), not starts.all()))
    return held, misjudged, too_short


def fill_in_switching(model: LinearModel, table: Floats) -> None:
    """Sets the starts and stops, their running counts and the cold starts to match the units that are on."""
    for commitment in model.commitments:
        on = table[:, commitment.on]
        change = on - np.append(commitment.rules.initially_on, on[:-1])
        table[:, commitment.start], table[:, commitment.stop] = change > 0.5, change < -0.5
        for k, (owner, name) in enumerate(model.variables):
            if name.startswith("count of") and owner == model.variables[commitment.on].owner:
                table[:, k] = np.cumsum(change > 0.5 if name == "count of starts" else change < -0.5)
        if commitment.cold is not None:
            table[:, commitment.cold], program = 0.0, model.program
            entries = entries_of(model, commitment.cold) & entries_in(model, commitment.rows)
            lacking = -program.activity(table.ravel())[program.rows[entries]]
            table[program.columns[entries] // model.width, commitment.cold] = np.maximum(lacking, 0.0)


def cold_surcharges(model: LinearModel, ages: Ages, priced: Flags) -> Floats:
    """By unit and period. Where the ages go far enough to charge them, their rows are no longer `priced`."""
    program, surcharges = model.program, np.zeros((len(ages), len(model)))
    for unit, commitment in enumerate(model.commitments):
        if commitment.cold is not None and ages[unit][0] >= _until_cold(model, commitment.rules):
            entries = entries_of(model, commitment.cold) & entries_in(model, commitment.rows)
            columns = program.columns[entries]
            surcharges[unit, columns // model.width] = np.maximum(program.cost[columns], 0.0)
            priced[program.rows[entries]] = False
    return surcharges


def _awkward_periods(model: LinearModel, table: Floats) -> Iterator[tuple[Ints, Ints]]:
    """For each unit, the periods in which it switches sooner than it may, and those of its cold starts."""
    clock = np.cumsum(model.hours) - model.hours
    for commitment in model.commitments:
        rules, on = commitment.rules, table[:, commitment.on]
        changes = np.flatnonzero(on != np.append(rules.initially_on, on[:-1]))
        changes, spells = changes[1:], np.diff(clock[changes])
        starts = on[changes] > 0.5
        least = np.where(starts, rules.min_down_h, rules.min_up_h * rules.available[changes])
        warm_h = math.inf if rules.cold_after_h is None else rules.cold_after_h
        yield changes[spells < least - ROUNDING_H], changes[starts & (spells > warm_h)]
