"""Lets a program state a record in plain lists and dictionaries, as a case file does."""

import json
from collections.abc import Callable, Iterator, Mapping
from datetime import datetime
from functools import cache, partial
from numbers import Real
from types import NoneType
from typing import Any

from chped_gui.model.errors import InputError
from chped_gui.model.fields import FieldInfo, declared
from chped_gui.model.geometry import Corner, LoadPoint

_SCALARS = (float, NoneType, bool, int)
_Freezer = tuple[str, Callable[[Any], Any], tuple[type, ...]]
"""A key, what makes its value plain, and the types that need nothing."""


class FrozenDict(Mapping[str, Any]):
    """A dictionary that a frozen record can hold."""

    def __init__(self, items: Mapping[str, Any] | None = None) -> None:
        self._items = dict(items or {})

    def __getitem__(self, key: str) -> Any:
        return self._items[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items.items()))

    def __repr__(self) -> str:
        return repr(self._items)


class Freezing:
    """A record whose fields end up as tuples and records, so that it can be hashed and compared."""

    def __post_init__(self) -> None:
        record_type: type = type(self)
        for key, freeze, as_is in _freezers(record_type):
            value = getattr(self, key)
            if type(value) in as_is or (type(value) is tuple and not value):
                continue
            try:
                object.__setattr__(self, key, freeze(value))
            except (TypeError, ValueError) as error:
                raise InputError(f"{record_type.__name__}, {key}: it cannot be read ({error}).") from None


def _scalar(given: Any) -> Any:
    """NumPy's compare with a tuple as arrays do, and JSON cannot write them."""
    plain = given.item() if hasattr(given, "item") else given
    if type(plain) in _SCALARS:
        return plain
    if not isinstance(plain, Real):
        raise TypeError(f"give a number, not {type(given).__name__}")
    return float(plain)


def _text(given: Any) -> str:
    if not isinstance(given, str):
        raise TypeError(f"give text, not {type(given).__name__}")
    return given


def _each(item_type: type, make: Callable[[Any], Any], items: Any) -> tuple[Any, ...]:
    if type(items) is tuple and all(type(item) is item_type for item in items):
        return items
    return tuple(map(make, items))


def _point(point_type: Any, given: Any) -> Any:
    if isinstance(given, Mapping):
        return point_type(**{key: float(value) for key, value in given.items()})
    return point_type._make(map(float, given))


def _numbers(given: Any) -> tuple[float, ...]:
    return given if type(given) is tuple else tuple(map(float, given))


def _record(info: FieldInfo, given: Any) -> Any:
    if isinstance(given, info.types):
        return given
    if isinstance(given, Mapping):
        values = {"from_" if key == "from" else key: value for key, value in given.items()}
        kind = values.pop("kind", None) if info.types[1:] else None
        for known in info.types:
            if not info.types[1:] or getattr(known, "kind", None) == kind:
                return known(**values)
    raise TypeError(f"give {' or '.join(known.__name__ for known in info.types)}, not {type(given).__name__}")


def records_of(info: FieldInfo, given: Any) -> tuple[Any, ...]:
    if type(given) is tuple and all(isinstance(item, info.types) for item in given):
        return given
    return tuple(_record(info, item) for item in given)


def _json_object(given: Any) -> str:
    """One text for a dictionary and for any spelling of it in JSON. Other text is left for the checks."""
    try:
        text = given if isinstance(given, str) else json.dumps(dict(given), default=str)
        data = json.loads(text, parse_float=lambda digits: _whole_if_so(float(digits)))
    except (json.JSONDecodeError, RecursionError):
        return str(given)
    return json.dumps(data, ensure_ascii=False) if data else ""


def _whole_if_so(number: float) -> float:
    return int(number) if number.is_integer() else number


_PLAIN: dict[str, Callable[[Any], Any]] = {
    "references": lambda names: (names,) if isinstance(names, str) else tuple(names),
    "region": partial(_each, Corner, partial(_point, Corner)),
    "load_points": partial(_each, LoadPoint, partial(_point, LoadPoint)),
    "zones": partial(_each, tuple, _numbers),
    "curve": partial(_each, tuple, _numbers),
    "matrix": partial(_each, tuple, _numbers),
    "vector": _numbers,
    "json object": _json_object,
    "time": lambda time: datetime.fromisoformat(time) if isinstance(time, str) else time,
}


@cache
def _freezers(record_type: type) -> tuple[_Freezer, ...]:
    freezers: list[_Freezer] = []
    for info in declared(record_type):
        if info.kind in ("number", "flag") or info.shape == "value":
            freezers.append((info.key, _scalar, _SCALARS))
        elif info.kind in ("text", "choice", "reference"):
            freezers.append((info.key, _text, (str, NoneType)))
        elif info.kind in ("record", "records"):
            freeze = partial(_record if info.kind == "record" else records_of, info)
            freezers.append((info.key, freeze, (NoneType,)))
        elif plain := _PLAIN.get(info.shape or info.kind):
            freezers.append((info.key, plain, (NoneType,)))
    return tuple(freezers)
