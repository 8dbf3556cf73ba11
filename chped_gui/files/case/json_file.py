"""The case file as text: its limits of size, and its layout."""

import json
import re
from typing import Any

import numpy as np

from chped_gui.files.case.json_records import LastingData, case_data, case_from_data
from chped_gui.files.case.json_values import JsonObject
from chped_gui.files.case.times import WITHOUT_THE_DAY
from chped_gui.files.tables.columns import Notify
from chped_gui.files.tables.reading import require_size
from chped_gui.model.errors import InputError
from chped_gui.plant.case import Case
from chped_gui.plant.checks import require_valid

MAX_NESTING = 20
MAX_CONTAINERS = 600_000
MAX_VALUES = 6_000_000

_ENCODER = json.JSONEncoder(ensure_ascii=False)
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)


def case_from_json(
    text: str, source: str = "", *, validate: bool = True, notify: Notify | None = None
) -> Case:
    """Read a case. With `validate` off, bad values (NaN too) are kept; keys and types are still checked.

    With `notify` to tell of it, a plant opens without a saved plan whose timetable is damaged.
    """
    require_size(len(text), source or "The case")
    prefix = f"{source}: " if source else ""
    try:
        data = parse_json(text)
        try:
            case = case_from_data(data)
        except InputError as damage:
            if not (notify and isinstance(data, dict) and data.pop("plan", None) and "timetable" in data):
                raise
            del data["timetable"]
            case = case_from_data(data)
            notify(f"{prefix}{damage} {WITHOUT_THE_DAY}")
    except InputError as error:
        raise InputError(f"{prefix}{error}") from None
    return require_valid(case, source) if validate else case


def case_to_json(case: Case) -> str:
    """The case file's text, in the lowest format that holds it. Keys at their default are left out."""
    # Half of a surrogate pair, which only an unchecked case can hold, has no UTF-8 form.
    return _layout(case_data(case), "").encode("utf-8", "backslashreplace").decode("utf-8") + "\n"


def parse_json(text: str) -> Any:
    text = text.removeprefix("\ufeff")
    if not text.strip():
        raise InputError("The file is empty. Start from an example.")
    _require_modest(text)
    try:
        return json.loads(text, object_pairs_hook=JsonObject, parse_int=float)
    except json.JSONDecodeError as error:
        problem = error.msg.removesuffix(" at").removesuffix(" starting")
        raise InputError(
            f"Line {error.lineno}, column {error.colno} is not valid JSON: {problem}. "
            "Check the commas, quotes and brackets there."
        ) from None


def _require_modest(text: str) -> None:
    """Refuse what would exhaust the parser's stack or memory, before it starts."""
    too_many = InputError("The file holds more values than the largest allowed case. Remove some.")
    if text.count('"') - text.count('\\"') > MAX_VALUES:
        raise too_many
    bare = _STRING.sub("", text).encode("ascii", "ignore")
    if bare.count(b"[") + bare.count(b"{") > MAX_CONTAINERS or bare.count(b",") > MAX_VALUES:
        raise too_many
    brackets = np.frombuffer(bare.translate(None, bytes(set(range(128)) - set(b"[]{}"))), np.uint8)
    steps = np.where(np.isin(brackets[: 2 * MAX_CONTAINERS], list(b"[{")), 1, -1)
    if steps.cumsum().max(initial=0) > MAX_NESTING:
        raise InputError(f"Brackets are nested more than {MAX_NESTING} deep. This is not a case file.")


def _layout(data: Any, indent: str) -> str:
    if not isinstance(data, LastingData):
        return _lines(data, indent)
    if indent not in data.texts:
        data.texts[indent] = _lines(data, indent)
    return data.texts[indent]


def _lines(data: Any, indent: str) -> str:
    """JSON with each short object, and each row of numbers, on a line of its own."""
    items = data.values() if isinstance(data, dict) else data if isinstance(data, list) else ()
    if {dict, list, LastingData}.isdisjoint(map(type, items)):
        return _ENCODER.encode(data)
    inner = indent + " "
    if isinstance(data, dict):
        lines = [f"{inner}{_layout(key, inner)}: {_layout(value, inner)}" for key, value in data.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    return "[\n" + ",\n".join(inner + _layout(item, inner) for item in data) + f"\n{indent}]"
