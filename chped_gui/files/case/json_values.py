"""JSON's own values, read strictly and written exactly. `place` is what a message calls the value."""

import json
from collections import Counter
from collections.abc import Collection, Iterable
from typing import Any, NoReturn

from chped_gui.files.tables.hints import listed, nearest, quoted
from chped_gui.model.errors import InputError


class JsonObject(dict[str, Any]):
    """A JSON object that remembers the keys it was given twice."""

    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__(pairs)
        counts = Counter(key for key, _ in pairs) if len(self) < len(pairs) else {}
        self.repeated = [key for key, count in counts.items() if count > 1]


def check_keys(data: Any, place: str, known: Collection[str], required: Iterable[str]) -> None:
    if not isinstance(data, JsonObject):
        fail(place, f"it is {describe(data)}. Write an object in {{ }} with keys from {listed(known)}.")
    for key in data.repeated:
        fail(place, f"the key {quoted(key)} is given twice. Keep one.")
    for key in data:
        if key not in known:
            hint = nearest(key, sorted(known, key=data.__contains__))  # A tie goes to a key not yet given.
            fail(
                place,
                f"the key {quoted(key)} is not known. The nearest known key is {hint!r}. "
                f"Rename or remove it; the keys here are {', '.join(known)}.",
            )
    for key in required:
        if key not in data:
            fail(place, f"the key {key!r} is missing. Add it.")


def read_number(value: Any, place: str) -> float:
    if not isinstance(value, float):
        fail(place, f"it is {describe(value)}. Write a number such as 12.5, without quotes.")
    return value


def read_vector(data: Any, place: str) -> tuple[float, ...]:
    if set(map(type, read_list(data, place))) - {float}:
        for number, value in enumerate(data, 1):
            read_number(value, f"{place}, value {number}")
    return tuple(data)


def read_list(data: Any, place: str) -> list[Any]:
    if not isinstance(data, list):
        fail(place, f"it is {describe(data)}. Write a list in [ ].")
    return data


def describe(value: Any) -> str:
    if isinstance(value, dict | list):
        return "an object" if isinstance(value, dict) else "a list"
    if isinstance(value, str):
        return f"the text {quoted(value)}"
    return f"the number {value:g}" if isinstance(value, float) else json.dumps(value, default=str)


def fail(place: str, problem: str) -> NoReturn:
    raise InputError(f"{place or 'Top level'}: {problem}")


def read_text(value: Any, place: str) -> str:
    if not isinstance(value, str):
        fail(place, f"it is {describe(value)}. Write text in double quotes.")
    return value.replace("\r\n", "\n").replace("\r", "\n")


def plain(value: float) -> float:
    """A whole number as an int, so that it is written without ".0". Minus zero keeps its sign."""
    value = float(value)
    return int(value) if value.is_integer() and abs(value) < 1e15 and str(value) != "-0.0" else value


def plain_list(values: Iterable[float]) -> list[float]:
    return [plain(value) if value.is_integer() else value for value in map(float, values)]
