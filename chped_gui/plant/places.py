"""Where things stand in a case, as dotted paths such as `units.3.modes.0.cost.b`."""

import re
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from chped_gui.model.errors import Finding
from chped_gui.model.fields import FieldInfo, declared
from chped_gui.plant.case import Case


class Place(NamedTuple):
    """An item: `section` is a field of the case, or "case" for the plant as a whole."""

    section: str
    position: int | None = None

    @property
    def path(self) -> str:
        if self.section == "case":
            return ""
        return self.section if self.position is None else f"{self.section}.{self.position}"


PLANT = Place("case")
_SECTIONS = {info.key: info for info in declared(Case) if info.types}


def joined(*steps: object) -> str:
    return ".".join(text for step in steps if (text := str(step)))


def fields_in(record_type: type, prefix: str = "") -> Iterator[tuple[str, FieldInfo]]:
    """A record's fields with their paths. A record within it gives its own fields instead."""
    for info in declared(record_type):
        if info.kind == "record":
            yield from fields_in(info.types[0], joined(prefix, info.key))
        else:
            yield joined(prefix, info.key), info


def place_of(path: str) -> Place:
    section, _, rest = path.partition(".")
    if section not in _SECTIONS:
        return PLANT
    position = rest.partition(".")[0]
    return Place(section, int(position)) if position.isdigit() else Place(section)


def path_of(finding: Finding) -> str:
    field = re.sub(r" (\d+), ", lambda match: f".{int(match[1]) - 1}.", finding.field)
    return joined(Place(finding.section, finding.index).path, "from_" if field == "from" else field)


_last: tuple[list[Finding], dict[str, Finding]] = ([], {})


def by_path(findings: list[Finding]) -> dict[str, Finding]:
    """The first finding at each path. Every control asks after every edit, so the last answer is kept."""
    global _last
    if _last[0] is not findings:
        _last = findings, {path_of(finding): finding for finding in reversed(findings)}
    return _last[1]


def changes(before: Case, after: Case) -> Iterator[str]:
    """The paths at which `after` differs: of a field, or of the first item that differs in a list."""
    return _differences(before, after, "")


def _differences(before: object, after: object, path: str) -> Iterator[str]:
    if before is after:
        return
    record_type: type = type(after)
    if type(before) is not record_type:
        yield path
        return
    for info in declared(record_type):
        old, new, inner = getattr(before, info.key), getattr(after, info.key), joined(path, info.key)
        if info.kind == "record":
            yield from _differences(old, new, inner)
        elif info.kind == "records" and old is not new:
            pairs = ((k, a, b) for k, (a, b) in enumerate(zip_longest(old, new)) if a is not b and a != b)
            if first := next(pairs, None):
                k, was, now = first
                yield from _differences(was if len(old) == len(new) else None, now or (), joined(inner, k))
        elif old is not new and old != new:
            yield inner
