"""The limits that can make a plan impossible, as their fields declare them, and a problem without them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from chped_gui.model.fields import LARGER, FieldInfo, declared
from chped_gui.plant.case import Item
from chped_gui.plant.problem import Problem
from chped_gui.plant.varying import name_of


@dataclass(frozen=True)
class RelaxedLimit:
    """Sets one field to `value` in every period. `limit` names it for the operator."""

    item: Item
    info: FieldInfo
    value: Any
    limit: str


def easings_of(problem: Problem, miss: float, has_surplus: bool) -> list[RelaxedLimit]:
    """Those that tie periods together come first, since they are the hardest for the operator to see."""
    hours = problem.timetable.lengths
    room = 10 * (miss + 1) * max(1.0, float(hours.sum()), 1 / float(hours.min()))
    easings = [
        easing
        for item, _ in problem.parts
        for easing in _easings(problem, item, room)
        if has_surplus or not (easing.info.relax and easing.info.relax.surplus_only)
    ]
    return sorted(easings, key=lambda easing: (easing.item.position is None, not easing.info.schedule))


def _easings(problem: Problem, item: Item, room: float) -> Iterator[RelaxedLimit]:
    record_type: type = type(item.record)
    for info in declared(record_type):
        if info.relax is None:
            continue
        values, to = [getattr(item.record, info.key)], info.relax.to
        if info.varies and (column := problem.values.get(name_of(item, info, problem.values))) is not None:
            values = [None if np.isnan(x) else bool(x) if info.kind == "flag" else x for x in column.tolist()]
        eased = max(values) + room if to is LARGER else to(item.record) if callable(to) else to
        if binding := [value for value in values if value != eased]:
            shown = (
                str(binding[-1]).lower()
                if info.kind == "flag"
                else f"{binding[-1]:g}"
                if info.kind == "number"
                else ""
            )
            yield RelaxedLimit(
                item,
                info,
                eased,
                info.relax.limit.format(item.name) + (f" ({info.key} {shown})" if shown else ""),
            )


def eased(problem: Problem, easings: Sequence[RelaxedLimit]) -> Problem:
    """No two of the easings may be of one item."""
    case, values = problem.case, dict(problem.values)
    for easing in easings:
        item = easing.item
        case = case.with_record(
            item.section, item.position, replace(item.record, **{easing.info.key: easing.value})
        )
        values.pop(name_of(item, easing.info, values), None)
    return replace(problem, case=case, values=values)
