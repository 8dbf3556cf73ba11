"""The names under which the logbook keeps a plant's outputs and levels, and how they follow a renaming."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import astuple, dataclass, replace
from typing import Any

from chped_gui.formulation.accounts import Owner
from chped_gui.formulation.ledger import Ledger, Quantity
from chped_gui.model.fields import stated
from chped_gui.plant.case import Case, Item
from chped_gui.plant.problem import Problem, owner_of
from chped_gui.plant.replay import replay
from chped_gui.plant.varying import Names

COST = "cost"
"""A plan's cost in each period is kept as a rate for an hour, so that it can be cut at any time."""
Roster = Mapping[str, Mapping[str, str]]
"""For each section, its items' names with a digest of their data."""


@dataclass(frozen=True)
class Measure:
    """A quantity of a plan that can be measured. `name` is its header in an exported plan."""

    name: str
    owner: Owner
    key: str
    quantity: Quantity
    record: Any

    @property
    def is_level(self) -> bool:
        return self.key == "level"


def measures_in(case: Case, ledger: Ledger) -> dict[str, Measure]:
    """In the case's order. Where two kinds share a name, the second is told by its noun."""
    items = {owner_of(item): (place, item) for place, item in enumerate(case.items(calendar=False))}
    found: dict[str, Measure] = {}
    for (owner, key), quantity in sorted(ledger.quantities.items(), key=lambda pair: items[pair[0][0]][0]):
        if quantity.column is not None:
            name = f"{owner.name} {quantity.column}".lstrip()
            name = f"{items[owner][1].record.noun} {name}" if name in found else name
            found[name] = Measure(name, owner, key, quantity, items[owner][1].record)
    return found


def measures_of(case: Case) -> dict[str, Measure]:
    problem = Problem.of_any_hour(case)
    return measures_in(case, replay(problem, {}))


def roster_of(case: Case) -> Roster:
    roster: dict[str, dict[str, str]] = {}
    for item in case.items(calendar=False):
        if item.name:
            roster.setdefault(item.section, {})[item.name] = _digest(item)
    return roster


def _digest(item: Item) -> str:
    """Of what it is, without its name, its state and the names that it refers to."""
    data = [
        (info.key, float(value) if info.kind == "number" and value is not None else value)
        for info, value in stated(item.record)
        if info.kind in ("number", "shape", "choice") and not info.key.startswith(("initial", "final"))
    ]
    return hashlib.sha256(repr(data).encode()).hexdigest()[:12]


def plant_digest(case: Case) -> str:
    """Of all in a case that bears on a plan from the logbook, to tell whether it has changed since one."""
    bare = replace(case, name="", notes="", timetable=None, plan="", sources=(), alternatives=())
    return hashlib.sha256(re.sub(r"\.0\b", "", repr(astuple(bare))).encode()).hexdigest()[:12]


def renamed_items(before: Roster, now: Roster) -> dict[Owner, str]:
    """The old name of each item that has a new name in place of one that is gone, and the same data."""
    found = {}
    for section, items in now.items():
        gone = {name: digest for name, digest in before.get(section, {}).items() if name not in items}
        for name, digest in items.items():
            twins = [old for old in gone if gone[old] == digest]
            if twins and name not in before[section]:
                found[Owner(section, name)] = twins[0]
                del gone[twins[0]]
    return found


def new_names(case: Case, old_names: Mapping[Owner, str]) -> dict[str, str]:
    """Each name in the logbook of these items, such as `Engine power_mw`, by what it was."""
    if not old_names:
        return {}
    owners = {varying.name: owner_of(varying.item) for varying in Names(case).all}
    owners |= {name: measure.owner for name, measure in measures_of(case).items()}
    return {
        name.replace(owner.name, old_names[owner], 1): name
        for name, owner in owners.items()
        if owner in old_names
    }
