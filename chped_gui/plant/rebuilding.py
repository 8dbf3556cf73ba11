"""The plant with what an alternative removes and adds."""

from collections.abc import Collection
from dataclasses import replace

from chped_gui.model.errors import InputError
from chped_gui.model.spelling import misspelt
from chped_gui.model.timetable import Timetable
from chped_gui.plant.alternative import Alternative, addable_sections
from chped_gui.plant.case import Case, Item
from chped_gui.plant.edits import with_added, without
from chped_gui.plant.naming import ambiguity
from chped_gui.plant.varying import Names


def rebuilt(case: Case, alternative: Alternative) -> Case:
    """Not yet checked, and without the alternative's `set`. What is removed takes its rules and columns."""
    gone = [_item(case, name) for name in alternative.remove]
    # Rules first, as their places shift; then what needs a fuel or a network before that fuel or network.
    for section in dict.fromkeys(("calendar", *reversed(addable_sections()))):
        places = {item.position for item in gone if item.section == section and item.position is not None}
        renewed = {getattr(record, "name", None) for record in alternative.add.get(section, ())}
        case = _without(case, section, places, renewed)
    for section, records in alternative.add.items():
        case = with_added(case, section, records)
    return case


def _without(case: Case, section: str, places: set[int], renewed: Collection[str | None]) -> Case:
    """One that is added again under its name is replaced, and keeps what refers to it."""
    records = getattr(case, section)
    replaced = [records[k] for k in places if getattr(records[k], "name", "") in renewed]
    case = without(case, section, [k for k in places if records[k] not in replaced])
    kept = tuple(record for record in getattr(case, section) if record not in replaced)
    return replace(case, **{section: kept}) if replaced else case  # type: ignore[arg-type]


def with_all_additions(case: Case) -> Case:
    """With the items of every alternative beside its own, so that a series may have columns for them."""
    for alternative in case.alternatives:
        for section, records in alternative.add.items():
            taken = {item.name for item in case.items(calendar=False)}
            new = [record for record in records if getattr(record, "name", "") not in taken]
            case = replace(case, **{section: (*getattr(case, section), *new)})  # type: ignore[arg-type]
    return case


def own_columns(planned: Case, case: Case, timetable: Timetable) -> Timetable:
    """Without the columns of items that only the alternatives of `case` have, and `planned` has not."""
    if not any(alternative.add for alternative in case.alternatives):
        return timetable
    own, every = Names(planned), Names(with_all_additions(case))
    columns = {name: column for name, column in timetable.columns.items() if name in own or name not in every}
    return timetable if len(columns) == len(timetable.columns) else replace(timetable, columns=columns)


def _item(case: Case, name: str) -> Item:
    sections = addable_sections()
    items = [item for item in case.items() if item.section in sections]
    found = [item for item in items if f"{name}." in item.prefixes]
    if found[1:]:
        raise InputError(" ".join(ambiguity(name, [(item, item.prefixes[1][:-1]) for item in found])))
    if not found:
        meant = misspelt(name[:300], {item.name for item in items})
        remedy = f"The nearest is {meant!r}." if meant else "Correct the name, or leave it out."
        raise InputError(f"The case has nothing named {name[:200]!r} to remove. {remedy}")
    return found[0]
