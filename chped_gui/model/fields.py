"""Each field is declared once. Checks, files, editors and the manual walk these declarations."""

import dataclasses
from collections.abc import Iterator
from dataclasses import MISSING, dataclass
from functools import cache
from itertools import repeat
from typing import Any, Literal, TypedDict, Unpack

from chped_gui.model.remembering import remembered

Kind = Literal["number", "flag", "text", "choice", "reference", "references", "record", "records", "shape"]
Shape = Literal[
    "region",
    "zones",
    "load_points",
    "curve",
    "matrix",
    "vector",
    "time",
    "value",
    "timetable",
    "json object",
    "json text",
    "settings",
    "additions",
    "names",
]
"""Values with a codec and an editor of their own."""

LARGER = "larger"
MAX_ITEMS = 200
"""In a list that states no other limit."""


@dataclass(frozen=True)
class Lifting:
    """How the diagnosis lifts a limit: to a value, to LARGER, or to what a function of the record gives.

    `limit` names it, with {} for the record's name.
    """

    limit: str
    to: Any
    surplus_only: bool = False
    """Whether it is to blame only where there is too much output."""


@dataclass(frozen=True, kw_only=True)
class FieldInfo:
    """`key` is the attribute's name; `¤` in `unit` stands for the case's currency."""

    key: str
    label: str
    unit: str
    description: str
    kind: Kind
    required: bool
    default: Any
    """None means that it may be left empty, unless it is `required`."""
    minimum: float | None = None
    maximum: float | None = None
    at_most: str | None = None
    """The key of a field beside it that it may not exceed."""
    hint: str = ""
    """The remedy for a value out of bounds."""
    varies: bool | str = False
    """Whether a timetable column or a calendar rule can override it: as `NAME.key`, or under this name."""
    varies_since: int = 2
    """The first file format in which a column or a rule may set it, unless `since` is later."""
    may_be_blank: bool = False
    """Whether a column may leave periods without it, as NaN."""
    relax: Lifting | None = None
    since: int = 1
    """The first file format that has it."""
    optional_since: int = 1
    """The first file format that may leave it out."""
    spelled_out: bool = False
    """Whether a file states it even at its default, if it states the record."""
    schedule: bool = False
    """Whether a dispatch of the units alone ignores it."""
    share: bool = False
    """Whether it is a share of 1, which the window shows in per cent."""
    basic: bool = False
    """Whether a form shows it before it is asked to."""
    choices: tuple[str, ...] = ()
    """Of a choice; or the names that a reference may take besides those in `refers_to`."""
    refers_to: tuple[str, ...] = ()
    """Sections of the case."""
    types: tuple[type, ...] = ()
    """Of a record or a list's items. Where there are several, each has a `kind`."""
    shape: Shape | None = None
    most: int | None = None
    """The most items of a list, or characters of a text."""
    after: str | None = None
    """The inherited field that it follows in files and forms."""

    @property
    def file_key(self) -> str:
        """`from_` is written `from`."""
        return self.key.rstrip("_")

    @property
    def by_period_since(self) -> int:
        return max(self.since, self.varies_since)

    def header(self, currency: str = "$") -> str:
        return f"{self.label} ({self.unit.replace('¤', currency)})" if self.unit else self.label


class Options(TypedDict, total=False):
    minimum: float
    maximum: float
    at_most: str
    hint: str
    varies: bool | str
    varies_since: int
    may_be_blank: bool
    relax: Lifting
    since: int
    optional_since: int
    spelled_out: bool
    schedule: bool
    share: bool
    basic: bool
    most: int
    after: str


def _field(kind: Kind, label: str, unit: str, description: str, default: Any, **options: Any) -> Any:
    metadata = {"kind": kind, "label": label, "unit": unit, "description": description, **options}
    # A timetable holds a dictionary, and a case must stay hashable.
    hashed = False if options.get("shape") == "timetable" else None
    return dataclasses.field(default=default, metadata=metadata, hash=hashed, repr=hashed is None)


def number(
    label: str, unit: str, description: str, default: Any = MISSING, **options: Unpack[Options]
) -> Any:
    return _field("number", label, unit, description, default, **options)


def flag(label: str, description: str, default: bool | None, **options: Unpack[Options]) -> Any:
    return _field("flag", label, "", description, default, **options)


def text(label: str, description: str, default: Any = MISSING, **options: Unpack[Options]) -> Any:
    return _field("text", label, "", description, default, **options)


def choice(
    label: str, description: str, choices: tuple[str, ...], default: Any = MISSING, **options: Unpack[Options]
) -> Any:
    return _field("choice", label, "", description, default, choices=choices, **options)


def reference(
    label: str,
    description: str,
    to: tuple[str, ...],
    default: Any = MISSING,
    *,
    also: tuple[str, ...] = (),
    **options: Unpack[Options],
) -> Any:
    """The name of an item in one of the sections `to`, or one of `also`."""
    return _field("reference", label, "", description, default, refers_to=to, choices=also, **options)


def references(
    label: str, description: str, to: tuple[str, ...], default: Any = MISSING, **options: Unpack[Options]
) -> Any:
    return _field("references", label, "", description, default, refers_to=to, **options)


def record(label: str, description: str, of: type, default: Any = MISSING, **options: Unpack[Options]) -> Any:
    return _field("record", label, "", description, default, types=(of,), **options)


def records(label: str, description: str, *of: type, default: Any = (), **options: Unpack[Options]) -> Any:
    options.setdefault("most", MAX_ITEMS)
    return _field("records", label, "", description, default, types=of, **options)


def shape(label: str, description: str, of: Shape, default: Any = MISSING, **options: Unpack[Options]) -> Any:
    return _field("shape", label, "", description, default, shape=of, **options)


def declared(record_type: type) -> tuple[FieldInfo, ...]:
    """All fields of a record, in their order.

    A class that gained its base's fields in a later format says so in `inherited_since`.
    """
    return _declared(record_type)  # The cache's own signature takes no class for hashable.


@cache
def _declared(record_type: type) -> tuple[FieldInfo, ...]:
    own = {"name", *vars(record_type).get("__annotations__", ())}
    infos: list[FieldInfo] = []
    for field in dataclasses.fields(record_type):
        if field.metadata:
            required = field.default is MISSING
            info = FieldInfo(
                key=field.name,
                required=required,
                default=None if required else field.default,
                **field.metadata,
            )
            if field.name not in own:
                since = max(info.since, getattr(record_type, "inherited_since", 1))
                info = dataclasses.replace(info, since=since)
            keys = [earlier.key for earlier in infos]
            infos.insert(keys.index(info.after) + 1 if info.after else len(infos), info)
    return tuple(infos)


def stated(item: object) -> Iterator[tuple[FieldInfo, Any]]:
    """The fields that are not at their default, with their values."""
    item_type: type = type(item)
    for info in declared(item_type):
        value = getattr(item, info.key)
        if info.required or (value is not info.default and value != info.default):
            yield info, value


def format_of(item: object) -> int:
    """The lowest file format that holds the record and all within it."""
    needed = getattr(item, "least_format", 1)
    for info, value in stated(item):
        inner = value if info.kind == "records" else (value,) if info.kind == "record" else ()
        needed = max(needed, info.since, *map(_format_of_part, inner, repeat(None)))
    return needed


@remembered
def _format_of_part(item: object, _: None) -> int:
    return format_of(item)
