"""The one name of each number of a case, such as `Tank.capacity_mwh` or `Engine 1.load_points.2.fuel`.

A name is its item's, then the keys of the case file; items of a list without names count from 1. A field
gets its name by being declared. Its long form puts the section first: `fuels.Gas.price`.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from chped_gui.model.errors import InputError
from chped_gui.model.fields import FieldInfo, declared
from chped_gui.model.spelling import misspelt
from chped_gui.plant.case import Case, Item

SCALE = FieldInfo(
    key="scale",
    label="Scale",
    unit="",
    description="How many times as large it is made.",
    kind="number",
    required=False,
    default=1.0,
    minimum=0,
)
"""It is not stored, so it is 1 in any case."""

LIST_THEM = "`chped names CASE` lists the names."
_POINT_UNITS = {"p": "MW", "h": "MWth", "fuel": "MW"}
_LONGEST = 600


@dataclass(frozen=True)
class NamedValue:
    """A number or a flag of a case. `steps` lead to it from its item, by attribute or by place from 0."""

    name: str
    item: Item
    info: FieldInfo
    value: Any
    """The case's own; None if it is empty."""
    steps: tuple[str, ...]

    @property
    def label(self) -> str:
        return f"{self.item.name}: {self.info.label}" if self.item.name else self.info.label

    @property
    def path(self) -> str:
        """Where it stands in the case, such as `units.3.modes.0.cost.b`."""
        section, position, _ = self.item
        place = [] if section == "case" else [section] if position is None else [section, str(position)]
        return ".".join([*place, *self.steps])

    @property
    def varies(self) -> bool:
        """Whether a series or a rule can give it by period."""
        return bool(self.info.varies) and len(self.steps) == 1


def can_scale(record: Any) -> bool:
    """Whether it is a piece of equipment: something with a name that feeds a network."""
    return bool(getattr(record, "gives", ())) and hasattr(record, "name")


def ambiguity(name: str, meanings: Sequence[tuple[Item, str]]) -> tuple[str, str]:
    """The problem and the remedy for a name that fits several items, each given with its own form."""
    nouns = " and ".join(f"the {item.record.noun.lower()}" for item, _ in meanings)
    shared = {item.name for item, _ in meanings}
    why = f"{nouns} are both named {shared.pop()!r}" if len(shared) == 1 else f"it fits {nouns}"
    forms = list(dict.fromkeys(form for _, form in meanings))
    remedy = f"Write {' or '.join(forms)}." if len(forms) == len(meanings) else "Rename one."
    return f"{name!r} is ambiguous: {why}.", remedy


class CaseValues:
    """Every number and flag of a case, by name."""

    def __init__(self, case: Case) -> None:
        self.case = case

    def __getitem__(self, name: str) -> NamedValue:
        """The value under its usual name, whichever form is given."""
        if fault := self.fault(name):
            raise InputError(" ".join(fault))
        return self._usual(self._meanings(name)[0])

    def __iter__(self) -> Iterator[NamedValue]:
        return self.within(*self._items)

    def within(self, *items: Item) -> Iterator[NamedValue]:
        """The values of these items."""
        for item in items:
            is_clear = self._is_clear(item)
            for value in _values_of(item):
                yield value if is_clear else self._usual(value)

    def fault(self, name: str) -> tuple[str, str] | None:
        """The problem and the remedy, unless exactly one value has the name."""
        if not isinstance(name, str):
            return f"{name!r:.60} is not a name.", "Give one as text, such as 'Tank.capacity_mwh'."
        found = self._meanings(name)
        if found[1:]:
            return ambiguity(name, [(value.item, self._usual(value).name) for value in found])
        return None if found else self._unknown(name[:_LONGEST])

    @cached_property
    def _items(self) -> list[Item]:
        return list(self.case.items())

    @cached_property
    def _by_prefix(self) -> dict[str, list[Item]]:
        found: dict[str, list[Item]] = {}
        for item in self._items:
            for prefix in item.prefixes:
                found.setdefault(prefix, []).append(item)
        return found

    @cached_property
    def _first_words(self) -> Counter[str]:
        return Counter(prefix.partition(".")[0] for prefix, items in self._by_prefix.items() for _ in items)

    def _is_clear(self, item: Item) -> bool:
        """Whether no other item's names begin like this one's, so that none can be ambiguous."""
        return self._first_words[item.prefixes[0].partition(".")[0]] == 1

    def _owners(self, name: str) -> Iterator[tuple[Item, str]]:
        """Each item that the name could begin with, and the rest of it."""
        for end in (0, *(k + 1 for k, char in enumerate(name[:_LONGEST]) if char == ".")):
            for item in self._by_prefix.get(name[:end], ()):
                yield item, name[end:]

    def _meanings(self, name: str) -> list[NamedValue]:
        found = [value for item, rest in self._owners(name) for value in _values_of(item, rest)]
        if "." not in name:
            single = (item for item in self.case.items(calendar=False) if item.position is None)
            found += [value for item in single for value in _values_of(item, own_name=name)]
        return list({value.path: value for value in found}.values())

    def _usual(self, value: NamedValue) -> NamedValue:
        """Under its short name, unless that could mean something else too."""
        if not self._meanings(value.name)[1:]:
            return value
        short, long = value.item.prefixes
        return replace(value, name=long + value.name.removeprefix(short))

    def _unknown(self, name: str) -> tuple[str, str]:
        """It offers another name only for a slip of the pen, never for another quantity or item."""
        owners = [pair for pair in self._owners(name) if pair[1] != name or "." not in name]
        problem = f"{name!r} is not a number of the case."
        if owners and "." in name:
            item, rest = owners[-1]
            problem = f"{item.prefixes[0][:-1] or 'The case'} has no number named {rest[:100]!r}."
        elif "." in name:
            problem = f"The case has nothing named {name.partition('.')[0][:200]!r}, as in {name!r}."
        meant = self.meant_by(name)
        return problem, f"The nearest is {meant!r}." if meant else LIST_THEM

    def meant_by(self, name: str, *, by_period: bool = False) -> str | None:
        """The one name of which this is a misspelling, if there is such."""
        found = set()
        for end in (0, *(k for k, char in enumerate(name[:_LONGEST]) if char == ".")):
            owner, rest = name[:end], name[end + 1 if end else 0 : _LONGEST]
            prefix = f"{owner}." if end else ""
            if prefix not in self._by_prefix:
                prefix = f"{misspelt(owner, [known[:-1] for known in self._by_prefix])}."
            items = self._by_prefix.get(prefix, [])
            if not end:
                items = [item for item in self.case.items(calendar=False) if item.position is None]
            for item in items:
                if item.section == "losses":
                    continue  # It may hold millions.
                short = item.prefixes[0] if end else ""
                own = (value for value in _values_of(item) if value.varies or not by_period)
                keys = {value.name.removeprefix(short): value.name for value in own}
                if key := rest if rest in keys else misspelt(rest, keys, never=_declared_keys()):
                    found.add(keys[key])
        return found.pop() if len(found) == 1 else None


def _declared_keys() -> set[str]:
    """Those of every kind of record. One of them that an item lacks is no misspelling."""
    types: list[type] = [Case]
    for record_type in types:
        types += [inner for info in declared(record_type) for inner in info.types if inner not in types]
    return {info.file_key for record_type in types for info in declared(record_type)}


def _values_of(item: Item, wanted: str | None = None, own_name: str | None = None) -> Iterator[NamedValue]:
    """Under their short names: all, or the one that the rest of a name or a name of its own means."""
    short, record = item.prefixes[0], item.record
    record_type: type = type(record)
    for info in (*declared(record_type), *((SCALE,) if can_scale(record) else ())):
        if (item.section == "case" and info.types) or (own_name and info.varies != own_name):
            continue  # The case's records are items themselves.
        value = getattr(record, info.key, info.default)
        for key, steps, inner, number in _numbers(info, value, info.file_key, (info.key,), wanted):
            name = info.varies if isinstance(info.varies, str) else short + key
            yield NamedValue(name, item, inner, number, steps)


_Number = tuple[str, tuple[str, ...], FieldInfo, Any]


def _numbers(
    info: FieldInfo, value: Any, key: str, steps: tuple[str, ...], wanted: str | None
) -> Iterator[_Number]:
    """Those within a field's value, each with its key and the steps to it."""
    if info.kind == "records":
        for place, item in enumerate(value):
            label = getattr(item, "name", "") or str(place + 1)
            # A mode is also found as `Turbine.Bypass.h_max`, without the word `modes`.
            full = f"{key}.{wanted}" if wanted and wanted.startswith(f"{label}.") else wanted
            yield from _fields(item, f"{key}.{label}", (*steps, str(place)), full)
    elif wanted is not None and not f"{wanted}.".startswith(f"{key}."):
        return
    elif info.kind == "record":
        # One that is left out, such as a mode's cost, has no numbers to list, but one of them may be set.
        if value is not None or wanted:
            for found in _fields(value or info.types[0](), key, steps, wanted):
                yield found if value is not None else (*found[:3], None)
    elif info.kind in ("number", "flag") or isinstance(value, float | int):
        if wanted in (None, key):
            yield key, steps, info, value
    elif info.shape and isinstance(value, tuple):
        for place, part in enumerate(value):
            if hasattr(value, "_fields"):
                step = label = value._fields[place]
                inner = replace(info, label=f"{info.label} {step}", unit=_POINT_UNITS.get(step, ""))
            else:
                step, label, inner = str(place), str(place + 1), info
                if wanted is None or f"{wanted}.".startswith(f"{key}.{label}."):
                    inner = replace(info, label=f"{info.label} {label}")
            yield from _numbers(inner, part, f"{key}.{label}", (*steps, step), wanted)


def _fields(record: Any, key: str, steps: tuple[str, ...], wanted: str | None) -> Iterator[_Number]:
    record_type: type = type(record)
    for info in declared(record_type):
        yield from _numbers(
            info, getattr(record, info.key), f"{key}.{info.file_key}", (*steps, info.key), wanted
        )
