"""The values of a case that can change by period, under the names that columns and rules give them."""

from collections import defaultdict
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache, cached_property
from typing import Any

import numpy as np

from chped_gui.model.arrays import Floats
from chped_gui.model.errors import InputError
from chped_gui.model.fields import FieldInfo, declared
from chped_gui.model.timetable import Timetable
from chped_gui.plant.case import Case, Item


@dataclass(frozen=True)
class Varying:
    """A value such as `heat_demand` or `Gas.price`. It takes its unit and bounds from its field."""

    name: str
    item: Item
    info: FieldInfo

    @property
    def value(self) -> Any:
        """The case's own."""
        return getattr(self.item.record, self.info.key)

    @property
    def label(self) -> str:
        return f"{self.item.name}: {self.info.label}" if self.item.name else self.info.label

    @cached_property
    def minimum(self) -> float | None:
        """A demand may be negative in a period, where more is fed in than drawn."""
        return None if self.name.endswith("demand") else self.info.minimum

    def fault(self, value: float) -> str | None:
        """The remedy, if it cannot take this value."""
        if self.info.kind == "flag":
            return None if value in (0, 1) else "Enter yes or no (1 or 0)."
        if self.minimum is not None and value < self.minimum:
            return self.info.hint or f"Enter {self.minimum:g} or more."
        if self.info.at_most and (most := getattr(self.item.record, self.info.at_most)) is not None:
            is_fixed = all(info.key != self.info.at_most for info in varying_fields(self.item.record))
            if is_fixed and value > most:
                return f"Enter at most {self.info.at_most}, {most:g}."
        return None


def varying_fields(record: object) -> tuple[FieldInfo, ...]:
    record_type: type = type(record)
    return _varying_fields(record_type)


@cache
def _varying_fields(record_type: type) -> tuple[FieldInfo, ...]:
    return tuple(info for info in declared(record_type) if info.varies)


def name_of(item: Item, info: FieldInfo) -> str:
    return info.varies if isinstance(info.varies, str) else f"{item.name}.{info.key}"


class Names:
    """All of a case's values that vary. Two items of different sections may share a name."""

    def __init__(self, case: Case) -> None:
        self.all = [
            Varying(name_of(item, info), item, info)
            for item in case.items(calendar=False)
            for info in varying_fields(item.record)
        ]
        self._by_name: dict[str, list[Varying]] = defaultdict(list)
        for varying in self.all:
            self._by_name[varying.name].append(varying)

    def __contains__(self, name: str) -> bool:
        return name in self._by_name

    def __getitem__(self, name: str) -> Varying:
        if fault := self.fault(name):
            raise InputError(" ".join(fault))
        return self._by_name[name][0]

    def fault(self, name: str) -> tuple[str, str] | None:
        """The problem and the remedy, unless exactly one value has the name."""
        found = self._by_name.get(name, [])
        if len(found) > 1:
            nouns = " and ".join(f"the {varying.item.record.noun.lower()}" for varying in found)
            return f"{name!r} is ambiguous: {nouns} are both named {found[0].item.name!r}.", "Rename one."
        if found:
            return None
        owner = name.rpartition(".")[0]
        own = [v.name for v in self.all if name == f"{v.item.section}.{v.info.key}"]
        own = own or [known for known in self._by_name if owner and known.startswith(f"{owner}.")]
        nearest = get_close_matches(name[:300], own or list(self._by_name), 1, 0.0)[0]
        return f"{name[:300]!r} is not a value that can vary.", f"The nearest is {nearest!r}."


def overrides(case: Case, timetable: Timetable, *, calendar: bool = True) -> dict[str, Floats]:
    """Each value that a column or a rule sets, for every period. Where it is left empty, it is NaN."""
    names = Names(case)
    values = {name: timetable.copy_of(name) for name in timetable.columns}
    for rule in case.calendar if calendar else ():
        if (periods := rule.periods(timetable)) is not None:
            if rule.set not in values:
                values[rule.set] = np.full(len(timetable), names[rule.set].value, np.float64)
            values[rule.set][periods] = rule.value
    return values
