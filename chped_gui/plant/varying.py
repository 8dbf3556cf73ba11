"""The values of a case that can change by period, under the names that columns and rules give them."""

from collections import defaultdict
from collections.abc import Container
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np

from chped_gui.model.arrays import Floats
from chped_gui.model.errors import InputError
from chped_gui.model.fields import FieldInfo, declared
from chped_gui.model.remembering import remembering_the_last
from chped_gui.model.timetable import Timetable, time_label
from chped_gui.plant.case import Case, Item
from chped_gui.plant.naming import LIST_THEM, CaseValues, ambiguity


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

    def fault(self, value: float) -> str | None:
        """The remedy, if it cannot take this value."""
        if self.info.kind == "flag":
            return None if value in (0, 1) else "Enter yes or no (1 or 0)."
        if self.info.minimum is not None and value < self.info.minimum:
            return self.info.hint or f"Enter {self.info.minimum:g} or more."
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


def name_of(item: Item, info: FieldInfo, among: Container[str] = ()) -> str:
    """Its usual name; or the long one, which tells two items of one name apart, if that is `among` these."""
    forms = item.forms(info)
    return forms[-1] if forms[-1] in among else forms[0]


class Names:
    """The values of a case that vary, under every form of their names.

    A name that fits only one of them is not ambiguous here, whatever fixed number it could mean besides.
    """

    def __init__(self, case: Case) -> None:
        self._case = case
        fields = [(item, info) for item in case.items(calendar=False) for info in varying_fields(item.record)]
        spellings = [item.forms(info) for item, info in fields]
        self._places: dict[str, list[int]] = defaultdict(list)
        for place, forms in enumerate(spellings):
            for form in forms:
                self._places[form].append(place)
        self.all = [
            Varying(forms[-1 if self._places[forms[0]][1:] else 0], item, info)
            for forms, (item, info) in zip(spellings, fields, strict=True)
        ]

    def __contains__(self, name: str) -> bool:
        return name in self._places

    def __getitem__(self, name: str) -> Varying:
        if fault := self.fault(name):
            raise InputError(" ".join(fault))
        return self.all[self._places[name][0]]

    @cached_property
    def may_be_blank(self) -> frozenset[str]:
        """The names whose columns may leave a period open."""
        return frozenset(name for name, at in self._places.items() if self.all[at[0]].info.may_be_blank)

    def usual(self, name: str) -> str:
        """The form of it that plans and exports use. A name that fits no one value stays as it is."""
        places = self._places.get(name, ())
        return self.all[places[0]].name if len(places) == 1 else name

    def fault(self, name: str) -> tuple[str, str] | None:
        """The problem and the remedy, unless exactly one value has the name."""
        found = [self.all[place] for place in self._places.get(name, ())]
        if found:
            return ambiguity(name, [(varying.item, varying.name) for varying in found]) if found[1:] else None
        problem, values = f"{name[:300]!r} is not a value that can vary.", CaseValues(self._case)
        if values.fault(name) is None:
            return problem, "It is the same in every period: change it in the case, or with --set."
        return problem, f"The nearest is {meant!r}." if (meant := self.meant_by(name)) else LIST_THEM

    def meant_by(self, name: str) -> str | None:
        """The one value that varies of whose name this is a misspelling, if there is such."""
        meant = CaseValues(self._case).meant_by(name, by_period=True)
        return meant if meant and not self._places.get(meant, [])[1:] else None


@remembering_the_last
def names_in(case: Case) -> Names:
    return Names(case)


def overrides(
    case: Case, timetable: Timetable, *, calendar: bool = True, strict: bool = False
) -> dict[str, Floats]:
    """Each value that a column or a rule sets, for every period. Where it is left empty, it is NaN.

    A curve of a value that is not given sets nothing or, if `strict`, raises InputError.
    """
    names, timetable = names_in(case), timetable.on_clock(case.zone)
    values = {names.usual(name): timetable.copy_of(name) for name in timetable.columns}
    for number, rule in enumerate(case.calendar if calendar else (), 1):
        if (periods := rule.periods(timetable)) is None:
            continue
        if (name := names.usual(rule.set)) not in values:
            values[name] = np.full(len(timetable), names[name].value, np.float64)
        if rule.of is None:
            values[name][periods] = rule.value
            continue
        if (argument := values.get(names.usual(rule.of))) is None:
            own = names[rule.of].value if rule.of in names else case.get(rule.of)
            argument = np.full(len(timetable), own, np.float64)
        is_matched, is_given = rule.matches(timetable), ~np.isnan(argument)
        for t in np.flatnonzero(is_matched & ~is_given)[:1] if strict else ():
            raise InputError(
                f"Calendar rule {number}: {rule.set} follows {rule.of}, which no series gives at "
                f"{time_label(timetable.times[t])}. Add a column {rule.of}, or use --set {rule.of}=VALUE."
            )
        values[name][is_matched & is_given] = rule.curve_at(argument[is_matched & is_given])
    return values


def varied_names(case: Case) -> set[str]:
    """The names of the values that the series or a rule sets."""
    return {rule.set for rule in case.calendar}.union(case.timetable.columns if case.timetable else ())
