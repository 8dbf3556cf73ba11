"""Edits as plain functions from case to case. Those on units keep the loss matrix in step."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any, TypeVar

from chped_gui.equipment.costs import ChpCost, HeatCost, PowerCost
from chped_gui.equipment.losses import Losses
from chped_gui.equipment.units import ChpUnit, HeatUnit, PowerUnit, Unit
from chped_gui.model.errors import InputError
from chped_gui.model.geometry import Corner
from chped_gui.plant.case import MAX_UNITS, Case

Record = TypeVar("Record")
KIND_NAMES = {"power": "Power", "chp": "CHP", "heat": "Heat"}
_NAME_STEMS = {"power": "G", "chp": "CHP", "heat": "Boiler"}


def value_at(record: Any, path: str) -> Any:
    """The value at a dotted path such as `cost.b`."""
    for key in path.split("."):
        record = getattr(record, key)
    return record


def with_value(record: Record, path: str, value: Any) -> Record:
    if value_at(record, path) == value:
        return record
    key, _, rest = path.partition(".")
    changed: Any = record
    changed = replace(changed, **{key: with_value(getattr(record, key), rest, value) if rest else value})
    return changed  # type: ignore[no-any-return]


def free_name(stem: str, taken: Collection[str]) -> str:
    return next(name for number in range(1, len(taken) + 2) if (name := f"{stem}{number}") not in taken)


def new_unit(kind: str, taken: Collection[str]) -> Unit:
    """A valid unit with round placeholder values."""
    name = free_name(_NAME_STEMS[kind], taken)
    if kind == "power":
        return PowerUnit(name=name, cost=PowerCost(b=30.0), p_min=0.0, p_max=100.0)
    if kind == "heat":
        return HeatUnit(name=name, cost=HeatCost(b=25.0), h_min=0.0, h_max=100.0)
    region = (Corner(0.0, 30.0), Corner(40.0, 25.0), Corner(100.0, 80.0), Corner(0.0, 100.0))
    return ChpUnit(name=name, cost=ChpCost(b=30.0, r=5.0), region=region)


def as_kind(unit: Unit, kind: str) -> Unit:
    """A unit of another kind that keeps every value the two kinds share."""
    blank = new_unit(kind, ())
    return with_value(_with_shared(blank, unit), "cost", _with_shared(blank.cost, unit.cost))


def _with_shared(target: Record, source: object) -> Record:
    for key in {field.name for field in fields(target)} & {field.name for field in fields(source)}:  # type: ignore[arg-type]
        target = with_value(target, key, getattr(source, key))
    return target


def with_units(case: Case, changed: Mapping[int, Unit], added: Sequence[Unit] = ()) -> Case:
    """Swap the units at these places and append others. A renamed unit keeps its row of the loss matrix."""
    units = (*(changed.get(index, unit) for index, unit in enumerate(case.units)), *added)
    _require_room(len(units))
    losses = case.losses
    renamed = {
        case.units[k].name: unit.name for k, unit in changed.items() if unit.name != case.units[k].name
    }
    if losses is not None and (renamed or added):
        names = tuple(renamed.get(name, name) for name in losses.units)
        # The matrix knows its units by name only, so a name used twice would lose track of which is which.
        uses = Counter(unit.name for unit in units)
        if twice := [name for name in names if uses[name] > 1]:
            raise InputError(f"Two units would be named {twice[0]!r}. Give each a name of its own.")
        losses = losses if names == losses.units else replace(losses, units=names)
    return replace(case, units=units, losses=losses)


def without_units(case: Case, places: Collection[int]) -> Case:
    gone = set(places)
    units = tuple(unit for index, unit in enumerate(case.units) if index not in gone)
    kept = {unit.name for unit in units}
    names = [name for name in case.losses.units if name in kept] if case.losses else []
    return replace(case, units=units, losses=losses_over(case.losses, names))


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


def copy_name(name: str, taken: Collection[str]) -> str:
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


def _require_room(count: int) -> None:
    if count > MAX_UNITS:
        raise InputError(
            f"That would make {count:,} units, and the limit is {MAX_UNITS:,}. Remove some first."
        )
