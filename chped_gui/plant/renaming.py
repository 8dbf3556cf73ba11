"""Renaming an item without losing what refers to it."""

from dataclasses import replace
from typing import Any, TypeVar

from chped_gui.model.fields import stated
from chped_gui.plant.case import Case, Item
from chped_gui.plant.varying import name_of, varying_fields

Record = TypeVar("Record")


def renamed(case: Case, section: str, position: int, name: str) -> Case:
    """References, calendar rules and timetable columns follow the item to its new name."""
    siblings = getattr(case, section)
    before = Item(section, position, siblings[position])
    after = before._replace(record=replace(before.record, name=name))
    case = case.with_record(*after)
    if any(other.name == before.name for other in getattr(case, section)):
        return case  # Another item has the old name, and keeps what refers to it.
    case = _following(case, section, before.name, name)
    names = {name_of(before, info): name_of(after, info) for info in varying_fields(before.record)}
    calendar = tuple(
        replace(rule, set=names[rule.set]) if rule.set in names else rule for rule in case.calendar
    )
    timetable = case.timetable
    if timetable is not None and names.keys() & timetable.columns.keys():
        columns = {names.get(key, key): values for key, values in timetable.columns.items()}
        timetable = replace(timetable, columns=columns)
    return replace(case, calendar=calendar, timetable=timetable)


def _following(record: Record, section: str, old: str, new: str) -> Record:
    changes: dict[str, Any] = {}
    for info, value in stated(record):
        if info.kind == "reference" and section in info.refers_to and value == old:
            changes[info.key] = new
        elif info.kind == "references" and section in info.refers_to and old in value:
            changes[info.key] = tuple(new if name == old else name for name in value)
        elif info.kind == "record" and (inner := _following(value, section, old, new)) is not value:
            changes[info.key] = inner
        elif info.kind == "records":
            items = tuple(_following(item, section, old, new) for item in value)
            if any(item is not was for item, was in zip(items, value, strict=True)):
                changes[info.key] = items
    return replace(record, **changes) if changes else record  # type: ignore[type-var]
