"""What the declarations mean for tables: the kinds of row, and a record as one flat row of values."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from chped_gui.model.fields import FieldInfo, declared
from chped_gui.plant.case import Case

SECTIONS = {info.key: info for info in declared(Case) if info.kind == "records"}


Named = dict[str, list[str]]
"""The names in each section."""
_SECTION_OF = {record_type: key for key, info in SECTIONS.items() for record_type in info.types}


class RowKind(NamedTuple):
    section: str
    record_type: Any


KINDS = {
    record_type.kind if len(info.types) > 1 else record_type.noun.lower(): RowKind(key, record_type)
    for key, info in SECTIONS.items()
    for record_type in tuple[Any, ...](info.types)
    if info.since == 1
}
"""What a unit table can hold, by the word in its column Kind. Later sections have a sheet each."""
KIND_OF = {row.record_type: kind for kind, row in KINDS.items()}
TABLE_SECTIONS = tuple(dict.fromkeys(row.section for row in KINDS.values()))
LIST_SECTIONS = tuple(key for key in SECTIONS if key not in TABLE_SECTIONS)


def by_section(records: Iterable[Any]) -> dict[str, tuple[Any, ...]]:
    sections: dict[str, list[Any]] = {}
    for record in records:
        sections.setdefault(_SECTION_OF[type(record)], []).append(record)
    return {key: tuple(items) for key, items in sections.items()}


def names_in(case: Case) -> Named:
    named: Named = {}
    for item in case.items():
        if item.name:
            named.setdefault(item.section, []).append(item.name)
    return named


@cache
def flat_fields(record_type: type) -> dict[str, FieldInfo]:
    """The fields that fill one cell each, by their path in the case file, such as `cost.b`."""
    return dict(_flat_fields(record_type))


def _flat_fields(record_type: type) -> Iterator[tuple[str, FieldInfo]]:
    for info in declared(record_type):
        if info.kind == "record":
            for key, inner in flat_fields(info.types[0]).items():
                # The bare letters are the cost's, as in the literature.
                label = f"{info.label} {key}" if inner.label == key and info.key != "cost" else inner.label
                yield f"{info.key}.{key}", replace(inner, label=label, since=max(info.since, inner.since))
        elif info.kind != "records":
            yield info.file_key, info


def inner_lists(record_type: type) -> list[FieldInfo]:
    """Such as a unit's modes, which take a sheet of their own."""
    return [info for info in declared(record_type) if info.kind == "records"]


def flat_values(record: object) -> dict[str, Any]:
    """Without the paths into a record that is left out."""
    record_type: type = type(record)
    values = {}
    for path, info in flat_fields(record_type).items():
        holder = record
        for key in path.split(".")[:-1]:
            holder = holder and getattr(holder, key)
        if holder is not None:
            values[path] = getattr(holder, info.key)
    return values


def built(record_type: type, values: Mapping[str, Any]) -> Any:
    """The record with these values, by their paths."""
    arguments = {}
    for info in declared(record_type):
        if info.kind == "record":
            prefix = f"{info.key}."
            if inner := {key.removeprefix(prefix): values[key] for key in values if key.startswith(prefix)}:
                arguments[info.key] = built(info.types[0], inner)
        elif info.file_key in values:
            arguments[info.key] = values[info.file_key]
    return record_type(**arguments)


FIELDS = {kind: flat_fields(row.record_type) for kind, row in KINDS.items()}
SETTING_FIELDS = {
    path if "." in path else f"case.{path}": info
    for path, info in sorted(
        flat_fields(Case).items(),
        key=lambda item: (not item[1].required, item[0].startswith("losses."), "." in item[0]),
    )
    if info.kind in ("number", "flag", "text", "choice")
}
"""The values that a case has one of."""
