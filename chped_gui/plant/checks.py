"""Checks on a case, by one walk over the declarations. A finding names the item, field and remedy."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from chped_gui.equipment.base import Equipment
from chped_gui.equipment.switchable import Switchable
from chped_gui.model.calendar import Rule
from chped_gui.model.errors import USABLE, Fault, Finding, InputError, is_usable
from chped_gui.model.fields import FieldInfo, declared, stated
from chped_gui.model.networks import MAIN, POWER
from chped_gui.model.spelling import misspelt
from chped_gui.plant.alternative import Alternative
from chped_gui.plant.case import MAX_UNITS, Case, Item
from chped_gui.plant.naming import CaseValues
from chped_gui.plant.rebuilding import rebuilt
from chped_gui.plant.sources import Source
from chped_gui.plant.varying import Names

MAX_NAME_LENGTH = 200
_REACHED_SHARE = 0.7
_RAISE_THE_SERIES = "To make it larger, raise that series too, or use its scale."
_FINDINGS_IN_MESSAGE = 10
_SECTIONS = {info.key: info for info in declared(Case)}


class _Review(NamedTuple):
    """All that can be said of a record without the rest of the case."""

    faults: tuple[Fault, ...]
    doubts: tuple[Fault, ...]
    references: tuple[tuple[str, FieldInfo, str], ...]
    """The path, the field and the name that it gives."""


def check_case(case: Case) -> list[Finding]:
    """All errors or, if there are none, all warnings."""
    too_long = [
        Finding("case", None, "", key, *fault)
        for key, info in _SECTIONS.items()
        if info.kind == "records" and (fault := _length_fault(info, getattr(case, key)))
    ]
    if too_long:
        return too_long
    items = _items_to_review(case)
    reviews = [
        _review(item.record) if item.position is None else _cached_review(item.record) for item in items
    ]
    found = [(item, fault) for item, review in zip(items, reviews, strict=True) for fault in review.faults]
    found += _name_faults(items)
    found += _reference_faults(items, reviews)
    found += _reserve_faults(items)
    found += _calendar_faults(case)
    found = found or list(_supply_faults(case, items))
    if found:
        return [_finding(*pair) for pair in found]
    found = [(item, fault) for item, review in zip(items, reviews, strict=True) for fault in review.doubts]
    return [_finding(item, fault, "warning") for item, fault in (*found, *_doubts(case, items))]


def require_valid(case: Case, source: str = "") -> Case:
    """Return the case, or raise InputError with its errors. `source` names the file it came from."""
    errors = tuple(finding for finding in check_case(case) if finding.severity == "error")
    if not errors:
        return case
    lines = [f"{source}: {error}" if source else str(error) for error in errors[:_FINDINGS_IN_MESSAGE]]
    if len(errors) > len(lines):
        lines.append(f"There are {len(errors) - len(lines)} more errors.")
    raise InputError("\n".join(lines), errors)


def _items_to_review(case: Case) -> list[Item]:
    """In the case's order. Of the rules, which may be thousands, only those with something to report."""
    rules = [Item("calendar", k, rule) for k, rule in enumerate(case.calendar) if any(_cached_review(rule))]
    order = ["case", *_SECTIONS]
    return sorted((*case.items(calendar=False), *rules), key=lambda item: order.index(item.section))


def _finding(item: Item, fault: Fault, severity: Any = "error") -> Finding:
    key, problem, remedy = fault
    if item.section in ("case", "demand"):
        prefix = "demand." if item.section == "demand" else ""
        return Finding("case", None, "", prefix + key, problem, remedy, severity)
    owner = item.record.noun
    if item.position is not None:
        owner += f" {name[:60]!r}" if (name := item.name.strip()) else f" {item.position + 1}"
    return Finding(item.section, item.position, owner, key, problem, remedy, severity)


def _review(record: Any) -> _Review:
    references: list[tuple[str, FieldInfo, str]] = []
    faults = tuple(_declared_faults(record, "", references)) or tuple(record.faults())
    doubts = tuple(record.doubts()) if isinstance(record, Equipment | Rule) and not faults else ()
    return _Review(faults, doubts, tuple(references))


def _cached_review(record: Any) -> _Review:
    """An edit changes one record; the others need no second look."""
    cache: dict[str, _Review] = vars(record)
    if "_review" not in cache:
        cache["_review"] = _review(record)
    return cache["_review"]


def _declared_faults(
    record: Any, prefix: str, references: list[tuple[str, FieldInfo, str]]
) -> Iterator[Fault]:
    for info, value in stated(record):
        path = prefix + info.file_key
        if isinstance(record, Case) and info.kind in ("record", "records"):
            continue  # Each is an item of its own.
        if value is None:
            yield path, "it is empty.", "Enter it."
        elif info.kind == "record":
            yield from _declared_faults(value, f"{path}.", references)
        elif info.kind == "records":
            if fault := _length_fault(info, value):
                yield path, *fault
                continue
            for number, item in enumerate(value, 1):
                yield from _declared_faults(item, f"{path} {number}, ", references)
            for position, fault in _repeated_names(item.name for item in value):
                yield f"{path} {position + 1}, name", *fault
        elif info.kind == "reference":
            references.append((path, info, value))
        elif info.kind == "references":
            references += [(path, info, name) for name in value]
            if twice := [value[position] for position, _ in _repeated_names(value)]:
                yield path, f"{twice[0]!r} is listed twice.", "List each once."
        elif fault := _value_fault(record, info, value):
            yield path, *fault


def _length_fault(info: FieldInfo, items: tuple[Any, ...]) -> tuple[str, str] | None:
    if info.most is not None and len(items) > info.most:
        return f"there are {len(items):,}, and the limit is {info.most:,}.", "Merge or remove some."
    return None


def _value_fault(record: Any, info: FieldInfo, value: Any) -> tuple[str, str] | None:
    if info.kind == "text":
        limit = info.most or MAX_NAME_LENGTH
        if len(value) > limit:
            return f"it has {len(value):,} characters.", f"Use at most {limit:,}."
        if not value.isprintable() and any(_is_unwritable(char, info.key == "notes") for char in value):
            return "it holds a control character.", "Type it again as plain text."
    elif info.kind == "choice" and value not in info.choices:
        return f"{str(value)[:60]!r} is not known.", f"Use one of {', '.join(info.choices)}."
    elif info.kind == "number" or info.shape == "value":
        if not is_usable(value):
            return f"{value} is not a usable number.", USABLE
        if info.minimum is not None and value < info.minimum:
            return f"{value:g} is too low.", info.hint or f"Enter {info.minimum:g} or more."
        if info.maximum is not None and value > info.maximum:
            return f"{value:g} is above {info.maximum:g}.", info.hint or f"Enter {info.maximum:g} or less."
        if info.at_most and (most := getattr(record, info.at_most)) is not None and value > most:
            return f"{value:g} is above {info.at_most}, {most:g}.", f"Lower it or raise {info.at_most}."
    return None


def _is_unwritable(char: str, multiline: bool) -> bool:
    """Whether UTF-8 or a spreadsheet cell could not hold the character."""
    if char < " ":
        return not (multiline and char in "\n\t")
    return "\ud800" <= char <= "\udfff" or char in "\ufffe\uffff"


def _repeated_names(names: Iterable[str]) -> Iterator[tuple[int, tuple[str, str]]]:
    seen = set()
    for position, name in enumerate(name.strip() for name in names):
        if not name:
            yield position, ("it is empty.", "Give it a name.")
        elif name in seen:
            yield position, ("it is a duplicate of an earlier name.", "Give each a name of its own.")
        seen.add(name)


def _name_faults(items: list[Item]) -> Iterator[tuple[Item, Fault]]:
    """A unit's `fuel` names a fuel or a network, so those two share their names."""
    groups: dict[str, list[Item]] = {}
    for item in items:
        if item.position is not None and isinstance(item.record, Equipment | Alternative | Source):
            groups.setdefault("networks" if item.section == "fuels" else item.section, []).append(item)
    for group in groups.values():
        for position, fault in _repeated_names(item.name for item in group):
            yield group[position], ("name", *fault)
    for item in groups.get("networks", ()):
        if item.name.strip() in (MAIN, POWER):
            yield item, ("name", "every plant has a network of that name already.", "Choose another.")


def _reference_faults(items: list[Item], reviews: list[_Review]) -> Iterator[tuple[Item, Fault]]:
    names: dict[str, set[str]] = {key: set() for key in _SECTIONS}
    for item in items[1:]:
        names[item.section].add(item.name)
    for item, review in zip(items, reviews, strict=True):
        for path, info, name in review.references:
            found = [section for section in info.refers_to if name in names[section]]
            if found == ["fuels"] and getattr(item.record, "of", None) == "starts":
                yield item, (path, f"the fuel {name!r} has no starts.", "Name the units that burn it.")
            if found or name in info.choices:
                continue
            nouns = " or ".join(_SECTIONS[section].types[0].noun.lower() for section in info.refers_to)  # type: ignore[attr-defined]
            known = sorted({*info.choices}.union(*(names[section] for section in info.refers_to)))
            meant = misspelt(name[:MAX_NAME_LENGTH], known[:MAX_UNITS])
            remedy = f"Add it, or correct the name{f'; the nearest is {meant!r}' if meant else ''}."
            yield item, (path, f"no {nouns} is named {name[:60]!r}.", remedy)


def _reserve_faults(items: list[Item]) -> Iterator[tuple[Item, Fault]]:
    reserves = [item for item in items if item.section == "reserves"]
    others = [item for item in items if reserves and item.name and item.section != "reserves"]
    others = [item for item in others if isinstance(item.record, Equipment)]
    givers = {item.name for item in others if item.record.gives_reserve}
    for item in reserves:
        for other in others:
            noun = other.record.noun.lower()
            if other.name.strip() == item.name.strip():
                yield item, ("name", f"a {noun} has that name.", "Give the reserve a name of its own.")
            elif other.name in item.record.names and other.name not in givers:
                problem = f"the {noun} {other.name!r} has no power to give."
                yield item, ("names", problem, "Name units with power, heat pumps or batteries.")


def _calendar_faults(case: Case) -> Iterator[tuple[Item, Fault]]:
    if not case.calendar:
        return
    names = Names(case)
    known = {name: names[name] for name in {rule.set for rule in case.calendar} if not names.fault(name)}
    for position, rule in enumerate(case.calendar):
        if rule.set not in known and (unknown := names.fault(rule.set)):
            fault = "set", *unknown
        elif isinstance(rule.value, bool) and known[rule.set].info.kind != "flag":
            fault = "value", f"{rule.set} is a number, not yes or no.", "Enter a number."
        elif rule.of is not None and known[rule.set].info.kind == "flag":
            fault = (
                "of",
                f"{rule.set} is yes or no, so it cannot follow a curve.",
                "Let the curve set max_mw.",
            )
        elif rule.of is not None and rule.of not in names and (unknown := CaseValues(case).fault(rule.of)):
            fault = "of", *unknown
        elif bad := [(x, remedy) for x in rule.outcomes if (remedy := known[rule.set].fault(x))]:
            fault = (
                "value" if rule.of is None else "points",
                f"{rule.set} cannot be {bad[0][0]:g}.",
                bad[0][1],
            )
        else:
            continue
        yield Item("calendar", position, rule), fault


def _unsupplied(case: Case, items: list[Item]) -> list[Item]:
    """The further networks that no chain of equipment leads to."""
    if not case.networks:
        return []
    equipment = [item.record for item in items if isinstance(item.record, Equipment)]
    supplied = {POWER, MAIN, *(fuel.name for fuel in case.fuels)}
    supplied.update(record.network for record in case.storages if record.initial_mwh)
    while fresh := {
        network
        for record in equipment
        if not record.takes or supplied.intersection(record.takes)
        for network in record.gives
        if network not in supplied
    }:
        supplied |= fresh
    return [item for item in items if item.section == "networks" and item.name not in supplied]


_NO_SUPPLY = "nothing can supply it.", "Set a unit's network to it, or add a pipe that leads to it."


def _supply_faults(case: Case, items: list[Item]) -> Iterator[tuple[Item, Fault]]:
    yield from (
        (item, ("demand", *_NO_SUPPLY)) for item in _unsupplied(case, items) if item.record.demand > 0
    )
    demand = Item("demand", None, case.demand)
    places = [(demand, "power", POWER, 0.0), (demand, "heat", MAIN, case.heat_dump_mw)]
    places += [
        (item, "demand", item.name, item.record.dump_mw) for item in items if item.section == "networks"
    ]
    for item, key, network, dump_mw in places:
        if (mw := getattr(item.record, key)) < 0 and not dump_mw and not _can_take(case, items, network):
            way_out = "let the market sell" if network == POWER else "allow a heat dump"
            problem = f"{mw:g} is too low, since nothing can take what is fed in."
            yield item, (key, problem, f"Enter 0 or more, or {way_out}.")


def _can_take(case: Case, items: list[Item], network: str) -> bool:
    lowest = (unit.power_range[0] if network == POWER else unit.heat_range[0] for unit in case.units)
    return (
        any(network in item.record.takes for item in items if isinstance(item.record, Equipment))
        or any(mw < 0 for mw in lowest)
        or (network == POWER and _is_set(case, "market.sell_mw"))
    )


def _is_set(case: Case, name: str) -> bool:
    """Whether a rule or a saved column gives the value."""
    return any(rule.set == name for rule in case.calendar) or name in getattr(case.timetable, "columns", ())


def _alternative_doubts(case: Case) -> Iterator[tuple[Item, Fault]]:
    """One that no longer fits the plant must not keep the plant from being planned."""
    for position, alternative in enumerate(case.alternatives):
        item = Item("alternatives", position, alternative)
        try:
            values = CaseValues(rebuilt(replace(case, alternatives=(), timetable=None), alternative))
        except InputError as error:
            yield item, ("remove", "it cannot be compared.", str(error))
            continue
        yield from ((item, ("set", *fault)) for name in alternative.set if (fault := values.fault(name)))


def _unreachable_sizes(case: Case, items: list[Item]) -> Iterator[tuple[Item, Fault]]:
    """A size far above its `max_mw` series was most likely raised in vain. Sunshine and wind are no such."""
    columns = case.timetable.columns if case.timetable else {}
    for item in items:
        cap = columns.get(f"{item.name}.max_mw")
        if cap and isinstance(record := item.record, Switchable) and record.takes:
            size, key = record.output_range[1], "h_max" if record.kind == "heat" else "p_max"
            if max(cap) < _REACHED_SHARE * size:
                problem = (
                    f"the series {item.name}.max_mw never lets it give more than {max(cap):g} of {size:g} MW."
                )
                yield item, (key if hasattr(record, key) else "max_mw", problem, _RAISE_THE_SERIES)


def _doubts(case: Case, items: list[Item]) -> Iterator[tuple[Item, Fault]]:
    yield from ((item, ("name", *_NO_SUPPLY)) for item in _unsupplied(case, items))
    feeds_main = (MAIN in item.record.gives for item in items if isinstance(item.record, Equipment))
    if case.networks and case.demand.heat and not any(feeds_main):
        yield Item("demand", None, case.demand), ("heat", f"nothing can supply {MAIN}.", _NO_SUPPLY[1])
    columns = case.timetable.columns if case.timetable else {}
    if len(case.fuels) == 1 and not case.fuels[0].price and not _is_set(case, f"{case.fuels[0].name}.price"):
        yield (
            Item("fuels", 0, case.fuels[0]),
            ("price", "it is 0, so no unit pays for fuel.", "Enter its price."),
        )
    names = Names(case) if columns else None
    for column in columns:
        if names and (fault := names.fault(column)):
            yield items[0], ("timetable", *fault)
    yield from _alternative_doubts(case)
    yield from _unreachable_sizes(case, items)
    if case.losses is not None:
        full = [unit.power_range[1] if unit.available else 0.0 for unit in case.units]
        if case.loss_mw(full) > 0.5 * math.fsum(full) > 0:
            problem = "more than half of the full output would be lost."
            remedy = "Check that B is in 1/MW; divide per-unit values by the base, often 100."
            yield Item("losses", None, case.losses), ("B", problem, remedy)
