"""A case to and from JSON's objects, by one walk over the declarations. It is strict about keys and types."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from chped_gui.files.case.json_shapes import CODECS
from chped_gui.files.case.json_values import (
    check_keys,
    describe,
    fail,
    plain,
    read_list,
    read_number,
    read_text,
)
from chped_gui.files.case.migrate import FORMAT, migrate, require_known_format
from chped_gui.files.tables.hints import listed, quoted
from chped_gui.model.calendar import Rule
from chped_gui.model.fields import FieldInfo, declared, format_of
from chped_gui.model.remembering import remembered
from chped_gui.model.timetable import Timetable
from chped_gui.plant.alternative import addable_sections
from chped_gui.plant.case import Case

_SCALARS = ("number", "flag", "text", "choice", "reference")


def case_from_data(data: Any) -> Case:
    if isinstance(data, dict) and "format" in data:
        marked = require_known_format(data["format"])  # First, since a newer file may hold keys unknown here.
        return Case(**migrate(_values(Case, data, "", marked, "format"), marked))
    case = Case(**_values(Case, data, "", FORMAT, "format"))
    # Read it again as the format that it needs, which may ask for more, such as each unit's cost.
    return case if format_of(case) == FORMAT else Case(**_values(Case, data, "", format_of(case), "format"))


class LastingData(dict[str, Any]):
    """What is written for a rule or a timetable, and its text by indent. An autosave rewrites few of them."""

    def __init__(self, data: dict[str, Any]) -> None:
        super().__init__(data)
        self.texts: dict[str, str] = {}


def case_data(case: Case) -> dict[str, Any]:
    file_format = format_of(case)
    data = {"format": file_format, **_data(case, file_format)}
    if case.whole_plant == migrate({}, file_format)["whole_plant"]:
        del data["whole_plant"]
    return data


def is_default(info: FieldInfo, value: Any) -> bool:
    """Whether a file can leave the value out and still give it back to the last bit."""
    if info.kind == "record" and value is not None and value == info.default:
        return all(is_default(inner, getattr(value, inner.key)) for inner in declared(info.types[0]))
    return not info.required and value == info.default and str(value) != "-0.0"


@cache
def _by_file_key(record_type: type) -> dict[str, FieldInfo]:
    return {info.file_key: info for info in declared(record_type)}


def _values(record_type: type, data: Any, place: str, file_format: int, *other_keys: str) -> dict[str, Any]:
    """The arguments for `record_type`. The caller reads `other_keys`."""
    infos = _by_file_key(record_type)
    required = [key for key, info in infos.items() if info.required or file_format < info.optional_since]
    check_keys(data, place, [*other_keys, *infos], required)
    values = {}
    for key, value in data.items():
        if (info := infos.get(key)) is None:
            continue
        if info.since > file_format:
            problem = f"the key {key!r} belongs to format {info.since}, but the file is marked {file_format}."
            fail(place, f'{problem} Write "format": {info.since} at its top.')
        may_be_null = key not in required and (info.default is None or info.kind not in _SCALARS)
        if value is not None or not may_be_null:
            values[info.key] = _read(info, value, place, file_format)
    return values


def _read(info: FieldInfo, value: Any, owner: str, file_format: int) -> Any:
    place = f"{owner}, {info.file_key}" if owner else info.file_key
    if info.shape == "additions":
        return additions_from_data(value, place)
    if info.shape:
        return CODECS[info.shape].read(value, place)
    if info.kind == "record":
        return info.types[0](**_values(info.types[0], value, place, file_format))
    if info.kind == "records":
        return tuple(_items(info, read_list(value, place), owner, file_format))
    if info.kind == "references":
        for name in read_list(value, place):
            if not isinstance(name, str):
                fail(place, f"{describe(name)} is not a name. Put each name in double quotes.")
        return tuple(value)
    if info.kind == "flag":
        if not isinstance(value, bool):
            fail(place, f"it is {describe(value)}. Write true or false, without quotes.")
        return value
    return read_number(value, place) if info.kind == "number" else read_text(value, place)


def additions_from_data(data: Any, place: str) -> dict[str, Any]:
    """The records that an alternative adds, by section."""
    sections = addable_sections()
    check_keys(data, place, sections, ())
    return {key: _read(sections[key], records, place, FORMAT) for key, records in data.items()}


def additions_data(additions: Mapping[str, tuple[Any, ...]]) -> dict[str, Any]:
    return {key: _write(addable_sections()[key], records, FORMAT) for key, records in additions.items()}


def _items(info: FieldInfo, items: list[Any], owner: str, file_format: int) -> Iterator[Any]:
    types: tuple[Any, ...] = info.types
    noun = f"{owner}, {types[0].noun.lower()}" if owner else types[0].noun
    for number, data in enumerate(items, 1):
        name = data.get("name") if isinstance(data, dict) else None
        place = f"{noun} {quoted(name) if name and isinstance(name, str) else number}"
        record_type, other_keys = (
            (types[0], ()) if len(types) == 1 else (_kind(types, data, place), ("kind",))
        )
        yield record_type(**_values(record_type, data, place, file_format, *other_keys))


def _kind(types: tuple[Any, ...], data: Any, place: str) -> Any:
    kinds = {record_type.kind: record_type for record_type in types}
    if not isinstance(data, dict) or "kind" not in data:
        every_key = dict.fromkeys(key for record_type in types for key in _by_file_key(record_type))
        check_keys(data, place, ["kind", *every_key], ("kind",))
    kind = data["kind"]
    if not isinstance(kind, str) or kind not in kinds:
        problem = f"{describe(kind)} is not a kind of {types[0].noun.lower()}."
        fail(f"{place}, kind", f"{problem} Use one of {listed(kinds)}.")
    return kinds[kind]


def _data(record: Any, file_format: int, with_kind: bool = False) -> dict[str, Any]:
    record_type: type = type(record)
    data = {"name": record.name, "kind": record.kind} if with_kind else {}
    for info in _kind_first(record_type) if with_kind else declared(record_type):
        value = getattr(record, info.key)
        wanted = info.spelled_out or file_format < info.optional_since or not is_default(info, value)
        if wanted and value is not None and info.since <= file_format:
            data[info.file_key] = _write(info, value, file_format)
    return data


@cache
def _kind_first(record_type: type) -> list[FieldInfo]:
    """What makes it this kind, then what all kinds share, its state last."""
    own = vars(record_type)["__annotations__"]

    def rank(info: FieldInfo) -> int:
        if info.since > 1 and (info.basic or info.shape):
            return 0
        return 1 if info.key in own else 3 if info.kind == "record" else 2

    return sorted(declared(record_type), key=rank)


@remembered
def _lasting(value: Rule | Timetable, file_format: int) -> LastingData:
    is_rule = isinstance(value, Rule)
    return LastingData(_data(value, file_format) if is_rule else CODECS["timetable"].write(value))


def _write(info: FieldInfo, value: Any, file_format: int) -> Any:
    if info.shape == "timetable":
        return _lasting(value, file_format)
    if info.types == (Rule,):
        return [_lasting(rule, file_format) for rule in value]
    if info.shape == "additions":
        return additions_data(value)
    if info.shape:
        return CODECS[info.shape].write(value)
    if info.kind == "record":
        return _data(value, file_format)
    if info.kind == "records":
        return [_data(item, file_format, len(info.types) > 1) for item in value]
    return plain(value) if info.kind == "number" else list(value) if info.kind == "references" else value
