"""Field metadata, declared once beside each field and read by checks, tables, files and docs."""

import dataclasses
from dataclasses import MISSING, dataclass
from functools import cache
from typing import Any, Literal

ValueKind = Literal["number", "flag", "text"]


@dataclass(frozen=True)
class FieldInfo:
    """A scalar field. `key` is the attribute's name; `¤` in `unit` stands for the case's currency."""

    key: str
    label: str
    unit: str
    description: str
    kind: ValueKind
    minimum: float | None
    required: bool
    default: Any
    schedule: bool

    def header(self, currency: str = "$") -> str:
        return f"{self.label} ({self.unit.replace('¤', currency)})" if self.unit else self.label


def described(
    label: str,
    unit: str,
    description: str,
    *,
    default: Any = MISSING,
    kind: ValueKind = "number",
    minimum: float | None = None,
    schedule: bool = False,
) -> Any:
    """A dataclass field that `fields_of` lists. A default of None means that it may be left empty."""
    metadata = {
        "label": label,
        "unit": unit,
        "description": description,
        "kind": kind,
        "minimum": minimum,
        "schedule": schedule,
    }
    return dataclasses.field(default=default, metadata=metadata)


@cache
def fields_of(record_type: type) -> tuple[FieldInfo, ...]:
    """The scalar fields of a model class, in their order."""
    return tuple(
        FieldInfo(
            key=field.name,
            required=field.default is MISSING,
            default=None if field.default is MISSING else field.default,
            **field.metadata,
        )
        for field in dataclasses.fields(record_type)
        if field.metadata
    )
