"""Renaming and removing items without losing track of what refers to them."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cache
from typing import Any, cast

from chped_gui.model.calendar import Rule
from chped_gui.model.fields import FieldInfo, declared
from chped_gui.plant.alternative import Alternative
from chped_gui.plant.case import Case, Item

NewNames = Mapping[str, str | None]
"""By old name; None for an item that is gone."""
_SECTIONS = {info.key: info for info in declared(Case)}


def renamed(case: Case, section: str, position: int, name: str) -> Case:
    """References, calendar rules and timetable columns follow the item to its new name."""
    before = getattr(case, section)[position]
    case = case.with_record(section, position, replace(before, name=name))
    if any(other.name == before.name for other in getattr(case, section)):
        return case  # Another item has the old name, and keeps what refers to it.
    return with_references(case, section, {before.name: name})


def renames_between(before: Case, after: Case) -> dict[str, str]:
    """The new name of each item that has kept its place and changed its name, by the old."""
    found: dict[str, str] = {}
    for section in _SECTIONS.keys() - {"alternatives", "calendar", "sources"}:
        old, new = getattr(before, section), getattr(after, section)
        if isinstance(old, tuple) and old is not new and len(old) == len(new):
            olds, news = ([getattr(record, "name", "") for record in each] for each in (old, new))
            found |= {
                a: b for a, b in zip(olds, news, strict=True) if a != b and a not in news and b not in olds
            }
    return found


def with_references(case: Case, section: str, names: NewNames) -> Case:
    """Bring the rest of a case in line with items of `section` that were renamed or removed.

    A removed item takes its rules and columns along, and any record that listed nothing else: an empty list
    would mean all. What needs it, as a unit needs its fuel, is left to the caller: see `dependants`.
    """
    keys = {info.key for kind in _SECTIONS[section].types for info in declared(kind) if info.varies is True}
    values = {
        f"{prefix}{old}.{key}": None if new is None else f"{prefix}{new}.{key}"
        for old, new in names.items()
        for key in keys
        for prefix in ("", f"{section}.")
    }
    case = cast("Case", _following(case, case, section, names))
    if any(rule.set in values for rule in case.calendar):
        rules = ((rule, values.get(rule.set, rule.set)) for rule in case.calendar)
        case = replace(case, calendar=tuple(replace(rule, set=name) for rule, name in rules if name))
    if (timetable := case.timetable) is not None and values.keys() & timetable.columns.keys():
        columns = {new: column for old, column in timetable.columns.items() if (new := values.get(old, old))}
        case = replace(case, timetable=replace(timetable, columns=columns))
    moves = {old: new for old, new in names.items() if new is not None}
    if moves and case.alternatives and section != "alternatives":
        alternatives = tuple(_alternative_following(each, case, section, moves) for each in case.alternatives)
        case = replace(case, alternatives=alternatives)
    return case


def _alternative_following(
    alternative: Alternative, case: Case, section: str, names: Mapping[str, str]
) -> Alternative:
    """A name that another item has too is left alone. So is that of an item that is gone: a check tells."""
    taken = {
        item.name for item in case.items(calendar=False) if item.section not in (section, "alternatives")
    }
    moves = {f"{section}.{old}.": f"{section}.{new}." for old, new in names.items()}
    moves |= {f"{old}.": f"{new}." for old, new in names.items() if old not in taken}

    def moved(name: str) -> str:
        return next(
            (new + name.removeprefix(old) for old, new in moves.items() if name.startswith(old)), name
        )

    def following(record: Any) -> Any:
        if isinstance(record, Rule):
            return replace(record, set=moved(record.set))
        return _following(record, case, section, names)

    return replace(
        alternative,
        set={moved(name): value for name, value in alternative.set.items()},
        add={key: tuple(map(following, records)) for key, records in alternative.add.items()},
        remove=tuple(moves.get(f"{name}.", f"{name}.")[:-1] for name in alternative.remove),
    )


def dependants(case: Case, section: str, names: Collection[str]) -> list[Item]:
    """The items that cannot do without one of these."""

    def needs(record: Any) -> bool:
        record_type: type = type(record)
        for info in _leads(record_type, section):
            value = getattr(record, info.key)
            if (
                value in names
                if info.kind == "reference"
                else info.kind == "records" and any(map(needs, value))
            ):
                return True
        return False

    return [item for item in case.items() if item.position is not None and needs(item.record)]


@cache
def _leads(record_type: Any, section: str) -> tuple[FieldInfo, ...]:
    """The fields that can refer to the section, themselves or from within."""
    return tuple(
        info
        for info in declared(record_type)
        if section in info.refers_to or any(_leads(inner, section) for inner in info.types)
    )


def _following(record: Any, case: Case, section: str, names: NewNames) -> Any:
    """None if the record is left with nothing to apply to."""
    changes: dict[str, Any] = {}
    record_type: type = type(record)
    for info in _leads(record_type, section):
        value = new = getattr(record, info.key)
        if not value:
            continue
        if info.kind == "reference":
            new = value if names.get(value) is None else names[value]
        elif info.kind == "references":
            if not (new := _listed(value, info, case, section, names)):
                return None
        elif info.kind == "record":
            new = _following(value, case, section, names)
        else:
            new = tuple(filter(None, (_following(item, case, section, names) for item in value)))
        if new != value:
            changes[info.key] = new
    return replace(record, **changes) if changes else record


def _listed(
    old: tuple[str, ...], info: FieldInfo, case: Case, section: str, names: NewNames
) -> tuple[str, ...]:
    """A name stays if it also means an item of another section."""
    others = {item.name for key in info.refers_to if key != section for item in getattr(case, key)}
    new = [*(names.get(name, name) for name in old), *(name for name in old if name in others)]
    return tuple(dict.fromkeys(name for name in new if name is not None))
