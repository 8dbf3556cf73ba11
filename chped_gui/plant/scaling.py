"""Making a piece of equipment k times as large. A field's declared unit says how it follows."""

import re
from dataclasses import replace
from functools import cache
from typing import Any

from chped_gui.model.calendar import Rule
from chped_gui.model.fields import declared
from chped_gui.model.timetable import Timetable
from chped_gui.plant.case import Case, Item
from chped_gui.plant.naming import CaseValues
from chped_gui.plant.varying import Names

_EXTENSIVE = re.compile(r"(?:[kM]W(?:th|h)?|¤|\bt\b|\bm(?=³)³)([²³]?)")
_POWERS = {"": 1, "²": 2, "³": 3}


@cache
def exponent(unit: str) -> int:
    """The power of k by which a value in this unit grows: 1 for MW or ¤/h, 0 for ¤/MWh, −1 for ¤/MW²h.

    So the cost and the fuel at x become k times the old ones at x/k.
    """
    above, _, below = unit.partition("/")
    counts = [sum(_POWERS[power] for power in _EXTENSIVE.findall(part)) for part in (above, below)]
    return counts[0] - counts[1]


def scaled(case: Case, item: Item, factor: float) -> Case:
    """With the item, its rules and its columns `factor` times as large, which must be above 0 for a unit."""
    values = CaseValues(case)

    def growth(name: str | None) -> float:
        if name is None or values.fault(name) or (value := values[name]).item[:2] != item[:2]:
            return 1.0
        return factor ** exponent(value.info.unit)

    names = {name for rule in case.calendar for name in (rule.set, rule.of)}
    growths = {name: growth(name) for name in names}
    return replace(
        case.with_record(item.section, item.position, _scaled_record(item.record, factor)),
        calendar=tuple(scaled_rule(rule, growths[rule.set], growths[rule.of]) for rule in case.calendar),
        timetable=case.timetable and scaled_columns(case, case.timetable, item, factor),
    )


def scaled_columns(case: Case, timetable: Timetable, item: Item, factor: float) -> Timetable:
    names, columns = Names(case), {}
    for name, column in timetable.columns.items():
        is_own = name in names and not names.fault(name) and names[name].item[:2] == item[:2]
        if is_own and (power := exponent(names[name].info.unit)):
            columns[name] = tuple(value * factor**power for value in column)
    return replace(timetable, columns={**timetable.columns, **columns}) if columns else timetable


def scaled_rule(rule: Rule, growth: float, growth_of_argument: float = 1.0) -> Rule:
    """It gives `growth` times as much, where what it follows has grown by `growth_of_argument`."""
    if growth == growth_of_argument == 1:
        return rule
    if rule.value is None:
        return replace(rule, points=tuple((x * growth_of_argument, y * growth) for x, y in rule.points))
    return replace(rule, value=rule.value * growth)


def _scaled_record(record: Any, factor: float) -> Any:
    record_type: type = type(record)
    changes: dict[str, Any] = {}
    for info in declared(record_type):
        value = getattr(record, info.key)
        if not value:
            continue
        if info.kind == "number":
            changes[info.key] = value * factor ** exponent(info.unit)
        elif info.kind == "record":
            changes[info.key] = _scaled_record(value, factor)
        elif info.kind == "records":
            changes[info.key] = tuple(_scaled_record(inner, factor) for inner in value)
        elif info.shape in ("region", "zones", "load_points"):  # All their numbers are MW.
            changes[info.key] = tuple(tuple(mw * factor for mw in point) for point in value)
    return replace(record, **changes)
