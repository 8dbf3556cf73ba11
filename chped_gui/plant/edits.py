"""Edits as plain functions from case to case. They keep references and the loss matrix in step."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import fields, replace
from itertools import count
from typing import Any, TypeVar, cast

import numpy as np

from chped_gui.equipment.losses import Losses
from chped_gui.equipment.units import ChpUnit, HeatUnit, PowerUnit, Unit
from chped_gui.model.errors import InputError
from chped_gui.model.fields import FieldInfo, declared
from chped_gui.model.geometry import Corner, LoadPoint
from chped_gui.model.words import counted
from chped_gui.plant.case import Case
from chped_gui.plant.renaming import dependants, renamed, with_references

Record = TypeVar("Record")
SECTIONS = {info.key: info for info in declared(Case) if info.kind == "records"}
KIND_NAMES = {"power": "Power", "chp": "CHP", "heat": "Heat"}
_NAME_STEMS = {"power": "G", "chp": "CHP", "heat": "Boiler"}


def value_at(record: Any, path: str) -> Any:
    """The value at a dotted path such as `cost.b` or `units.3.name`; None if nothing is there."""
    for key in path.split(".") if path else ():
        if isinstance(record, tuple) and key.isdigit():
            record = record[int(key)] if int(key) < len(record) else None
        else:
            record = getattr(record, key, None)
    return record


def with_value(record: Record, path: str, value: Any) -> Record:
    """A record on the way that is left out, such as a unit's fuel use, is made."""
    if value_at(record, path) == value:
        return record
    key, _, rest = path.partition(".")
    old: Any = record
    new = value
    if rest:
        inner = value_at(old, key)
        if inner is None:
            inner = next(info for info in declared(type(old)) if info.key == key).types[0]()
        new = with_value(inner, rest, value)
    if key.isdigit():
        return cast(Record, (*old[: int(key)], new, *old[int(key) + 1 :]))
    return cast(Record, old._replace(**{key: new}) if hasattr(old, "_fields") else replace(old, **{key: new}))


def with_field(case: Case, path: str, value: Any) -> Case:
    """Like `with_value`, but what refers to an item follows its name."""
    section, *rest = path.split(".")
    if rest[1:] != ["name"] or value_at(case, path) == value:
        return with_value(case, path, value)
    if not value:
        raise InputError("It is empty. Give it a name.")
    if value in names_taken(case, section):
        raise InputError(f"{value[:60]!r} is taken. Choose another name.")
    return renamed(case, section, int(rest[0]), value)


def names_taken(case: Case, section: str) -> set[str]:
    """Names that an item of the section cannot have: a reference or a rule could then mean either."""

    def keys(info: FieldInfo) -> set[str]:
        return {inner.key for kind in info.types for inner in declared(kind) if inner.varies is True}

    own = keys(SECTIONS[section])
    rivals = {section, *(key for key, info in SECTIONS.items() if own & keys(info))}
    shares_with_networks = section in ("fuels", "networks")
    rivals |= {"fuels"} if shares_with_networks else set()
    names = {item.name for key in rivals for item in getattr(case, key)}
    return names | set(case.network_names) if shares_with_networks else names


def with_added(case: Case, section: str, records: Sequence[Any]) -> Case:
    items = (*getattr(case, section), *records)
    _require_room(len(items), section)
    return with_value(case, section, items)


def without(case: Case, section: str, places: Collection[int]) -> Case:
    """Their rules, columns, loss terms and places in quotas go with them. What others need is refused."""
    if not places:
        return case
    gone, items = set(places), getattr(case, section)
    kept = tuple(item for place, item in enumerate(items) if place not in gone)
    names = {getattr(items[place], "name", "") for place in gone} - {
        getattr(item, "name", "") for item in kept
    }
    case = with_value(case, section, kept)
    if needy := [item.name[:40] for item in dependants(case, section, names)]:
        users = ", ".join(needy[:3]) + (f" and {len(needy) - 3:,} more" if len(needy) > 3 else "")
        raise InputError(f"{min(names)[:40]!r} is in use by {users}. Change or remove those first.")
    if section == "units" and case.losses:
        case = replace(
            case, losses=losses_over(case.losses, [n for n in case.losses.units if n not in names])
        )
    return with_references(case, section, dict.fromkeys(names))


def removed_along(before: Case, after: Case) -> str:
    """A sentence on the rules and quotas that went with an item; empty if there were none."""
    counts = {"calendar rule": "calendar", "quota": "quotas"}
    gone = {noun: len(getattr(before, key)) - len(getattr(after, key)) for noun, key in counts.items()}
    parts = " and ".join(counted(number, noun) for noun, number in gone.items() if number)
    return parts and f"Removed with it: {parts}. Undo brings everything back."


def free_name(stem: str, taken: Collection[str], first: int = 1) -> str:
    return next(name for number in count(first) if (name := f"{stem}{number}") not in taken)


def new_unit(kind: str, taken: Collection[str]) -> Unit:
    """A valid unit with round limits, and no cost until one is entered."""
    name = free_name(_NAME_STEMS[kind], taken)
    if kind == "power":
        return PowerUnit(name=name, p_min=0.0, p_max=100.0)
    if kind == "heat":
        return HeatUnit(name=name, h_min=0.0, h_max=100.0)
    region = (Corner(0.0, 30.0), Corner(40.0, 25.0), Corner(100.0, 80.0), Corner(0.0, 100.0))
    return ChpUnit(name=name, region=region)


def as_kind(unit: Unit, kind: str) -> Unit:
    """A unit of another kind that keeps every value the two kinds share."""
    if unit.modes or unit.load_points or unit.fuel_use:
        problem = f"{unit.name}: its modes, load points or fuel use would not fit another kind."
        raise InputError(f"{problem} Add a new unit instead.")
    blank = new_unit(kind, ())
    changed: Unit = _with_shared(blank, unit, cost=_with_shared(blank.cost, unit.cost))
    return changed


def as_load_points(case: Case, path: str) -> Case:
    """Restate the unit or mode at `path` as its least and full load, in place of limits and efficiency."""
    _, position, *mode = path.split(".")
    unit = case.units[int(position)]
    way = unit.characteristics[int(mode[1]) if mode else 0]
    if way.fuel is None:
        raise InputError("Load points say how much fuel it burns. Choose its fuel first.")
    loads = sorted(way.corners, key=sum) or [Corner(0.0, 0.0)]
    heat, power = np.array(list(dict.fromkeys((loads[0], loads[-1])))).T
    fuel = way.fuel_mw(power, heat).round(6)
    points = tuple(LoadPoint(p=p, h=h, fuel=f) for p, h, f in np.column_stack((power, heat, fuel)).tolist())
    owner = value_at(case, path)
    stood_for = ("efficiency", "fuel_use", *unit.limit_keys)
    emptied = {info.key: info.default for info in declared(type(owner)) if info.key in stood_for}
    return with_value(case, path, replace(owner, load_points=points, **emptied))


def _with_shared(target: Any, source: Any, **own: Any) -> Any:
    shared = {field.name for field in fields(target)} & {field.name for field in fields(source)}
    return replace(target, **{key: getattr(source, key) for key in shared} | own)


def with_units(case: Case, changed: Mapping[int, Unit], added: Sequence[Unit] = ()) -> Case:
    """Swap the units at these places and append others. What refers to a renamed unit follows it."""
    units = (*(changed.get(index, unit) for index, unit in enumerate(case.units)), *added)
    _require_room(len(units))
    moves = {k: unit.name for k, unit in changed.items() if unit.name != case.units[k].name}
    if nameless := [
        k for k, unit in enumerate(units) if not unit.name and (k in moves or k >= len(case.units))
    ]:
        raise InputError(f"Row {nameless[0] + 1}, Name: it is empty. Give the unit a name.")
    edited = replace(case, units=units)
    if not (moves or added):
        return edited
    staying = {unit.name for k, unit in enumerate(case.units) if k not in moves}
    names = {case.units[k].name: new for k, new in moves.items() if case.units[k].name not in staying}
    followed = with_references(edited, "units", names)
    # References know a unit by name only, so a name used twice would lose track of which is which.
    known = [
        *(followed.losses.units if followed.losses else ()),
        *(names.values() if followed != edited else ()),
    ]
    uses = Counter(unit.name for unit in units)
    if twice := [name for name in known if uses[name] > 1]:
        raise InputError(f"Two units would be named {twice[0]!r}. Give each a name of its own.")
    return followed


def with_duplicates(case: Case, places: Iterable[int]) -> Case:
    """Put a copy after each of these units. It feeds in at the same place, so it shares their loss terms."""
    chosen = set(places)
    _require_room(len(case.units) + len(chosen))
    taken = {unit.name for unit in case.units}
    units: list[Unit] = []
    originals: dict[str, str] = {}
    for index, unit in enumerate(case.units):
        units.append(unit)
        if index in chosen:
            name = copy_name(unit.name, taken)
            taken.add(name)
            originals[name] = unit.name
            units.append(replace(unit, name=name))
    losses = case.losses
    if losses is not None:
        copies = [name for name, original in originals.items() if original in losses.units]
        losses = losses_over(losses, [*losses.units, *copies], originals)
    return replace(case, units=tuple(units), losses=losses)


def with_copy(case: Case, section: str, position: int) -> Case:
    """Put a copy after the item."""
    if section == "units":
        return with_duplicates(case, [position])
    items = getattr(case, section)
    _require_room(len(items) + 1, section)
    copy = items[position]
    if hasattr(copy, "name"):
        copy = replace(copy, name=copy_name(copy.name, names_taken(case, section)))
    return with_value(case, section, (*items[: position + 1], copy, *items[position + 1 :]))


def copy_name(name: str, taken: Collection[str]) -> str:
    """Engine 1 is followed by Engine 2."""
    if (numbered := re.fullmatch(r"(.{1,180} )(\d{1,6})", name)) and not numbered[1].endswith(" copy "):
        return free_name(numbered[1], taken, first=int(numbered[2]) + 1)
    stem = re.sub(r" copy( \d+)?$", "", name)[:180] + " copy"
    candidates = (stem if number == 1 else f"{stem} {number}" for number in range(1, len(taken) + 2))
    return next(candidate for candidate in candidates if candidate not in taken)


def losses_over(
    losses: Losses | None, names: Sequence[str], like: Mapping[str, str] | None = None
) -> Losses | None:
    """The matrix for these units. A new name gets zeros, or the terms of the unit it is `like`."""
    if losses is not None and tuple(names) == losses.units:
        return losses
    old = losses or Losses(units=(), B=())
    if not names and not old.B00:
        return None
    row_of = {name: row for row, name in enumerate(old.units)}
    sources = [row_of.get((like or {}).get(name, name)) for name in names]
    zeros = (0.0,) * len(names)

    def picked(values: Sequence[float]) -> tuple[float, ...]:
        return tuple([0.0 if source is None else values[source] for source in sources])

    matrix = tuple(zeros if source is None else picked(old.B[source]) for source in sources)
    return replace(old, units=tuple(names), B=matrix, B0=picked(old.B0) if old.B0 else ())


def _require_room(size: int, section: str = "units") -> None:
    if size > (most := SECTIONS[section].most or size):
        what = SECTIONS[section].label.lower()
        raise InputError(f"That would make {size:,} {what}, and the limit is {most:,}. Remove some first.")
