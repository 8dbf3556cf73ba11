"""JSON lists of times and values, in the shapes that price services and data frames write, as tables."""

import json
import re
from collections.abc import Iterator
from itertools import accumulate
from typing import Any

from chped_gui.files.series.choices import NoValuesError
from chped_gui.files.series.times.stamps import stamp_of_number, stamps_in
from chped_gui.files.series.times.zones import offset_text
from chped_gui.files.tables.cells import Cell, Table, require_cells
from chped_gui.files.tables.grid import MAX_SHEETS
from chped_gui.files.tables.markup import MAX_DEPTH
from chped_gui.model.errors import InputError

_TEXT = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?', re.DOTALL)
_INHERITED = re.compile(
    r"(?i)\w*(?:units?|uom|currency|time_?zone)|tz|unit_?of_?measure\w*|einheit|enhed|dataset"
)
_NAME_KEYS = ("name", "label", "title")
_MOST_KEYS = 1000

Record = dict[str, Cell]


def tables_from_json(text: str, source: str) -> list[Table]:
    """A table for each list in it. A unit, currency or zone that stands beside a list counts for its rows."""
    data = _parsed(text, source)
    if isinstance(data, dict) and "format" in data and ("units" in data or "demand" in data):
        raise InputError(f"{source} is a case, not a series. Open it as the case.")
    return tables_from_data(data, source)


def tables_from_data(data: Any, source: str) -> list[Table]:
    """From what JSON or XML holds: records, lists, text and floats."""
    tables = []
    for name, records, beside in _lists(data, "", {}):
        keys = list(dict.fromkeys(key for record in records for key in record))
        beside = {key: value for key, value in beside.items() if key not in keys}
        require_cells(len(records) * (len(keys) + len(beside)), source)
        rows: list[list[Cell]] = [[*keys, *beside]]
        rows += [[*map(record.get, keys), *beside.values()] for record in records if _is_filled(record)]
        if rows[1:]:
            tables.append(
                Table(f"{source}, list {name!r}" if name else source, rows, list(range(len(rows))), name)
            )
        if len(tables) > MAX_SHEETS:
            raise InputError(f"{source} has more than the limit of {MAX_SHEETS} lists. Remove some.")
    if not tables:
        if isinstance(data, dict) and [] in data.values():
            raise NoValuesError(
                f"{source} holds no list of times and values, only an empty one. Ask for other days."
            )
        example = '[{"time": "2026-01-12T00:00", "price": 61.5}]'
        raise InputError(f"{source} holds no list of times and values. Write one as {example}.")
    return tables


def _parsed(text: str, source: str) -> Any:
    bare = _TEXT.sub("", text)
    require_cells(bare.count(",") + bare.count("[") + bare.count("{"), source)
    steps = (1 if bracket in "[{" else -1 for bracket in re.sub(r"[^\[\]{}]+", "", bare))
    if any(depth > MAX_DEPTH for depth in accumulate(steps)):
        raise InputError(f"{source} is nested deeper than the limit of {MAX_DEPTH} levels. Flatten it.")
    decoder = json.JSONDecoder(parse_int=float, parse_constant=str, object_pairs_hook=_object)
    found, position = [], len(text) - len(text.lstrip())
    try:
        while position < len(text):  # A record on each line is a list too.
            value, position = decoder.raw_decode(text, position)
            found.append(value)
            while text[position : position + 1].isspace():
                position += 1
    except json.JSONDecodeError as error:
        place = f"{source}, line {error.lineno}, column {error.colno}"
        raise InputError(
            f"{place}: it is not valid JSON ({error.msg}). Correct it, or download it again."
        ) from None
    except KeyError as error:
        raise InputError(f"{source} has the key {str(error)[:60]} twice in one object. Remove one.") from None
    return found[0] if len(found) == 1 else found


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise KeyError(key)
        found[key] = value
    return found


def _lists(node: Any, name: str, beside: Record) -> Iterator[tuple[str, list[Record], Record]]:
    if isinstance(node, dict):
        # An object with no list in it, such as `meta`, describes those beside it.
        about = [part for part in node.values() if isinstance(part, dict) and _is_plain(part)]
        pairs = (pair for part in (*about, node) for pair in part.items())
        beside = beside | {k: v for k, v in pairs if isinstance(v, str) and _INHERITED.fullmatch(k)}
        if isinstance(offset := node.get("utc_offset_seconds"), float) and abs(offset) < 15 * 3600:
            # It holds for the whole reply, whatever the clock of the zone that is named beside it does.
            beside["timezone"] = offset_text(round(offset))
        label = next((node[key] for key in _NAME_KEYS if isinstance(node.get(key), str)), "")
        meta = meta if isinstance(meta := node.get("meta"), dict) else {}
        if records := _from_columns(node, name):
            yield name, records, beside
            return
        for key, value in node.items():
            # As in `hourly_units` beside `hourly`.
            units = node.get(f"{key}_units") or node.get("units") or meta.get("units")
            for found, records, own in _lists(
                value, label[:100] if label and key in ("data", "values") else key, beside
            ):
                yield (
                    found,
                    [_with_units(record, units) for record in records]
                    if isinstance(units, dict)
                    else records,
                    own,
                )
    elif isinstance(node, list) and node:
        if all(isinstance(item, dict) for item in node):
            records = [_flat(item) for item in node]
            if any(map(_is_time, records[0].values())) and not any(map(_is_long_list, node[0].values())):
                yield name, records, beside
            elif inner := [found for item in node for found in _lists(item, name, beside)]:
                for number, (found, records, own) in enumerate(inner, 1):
                    yield f"{found} {number}" if inner[1:] else found, records, own
            else:
                yield name, records, beside
        elif all(isinstance(item, list) for item in node):
            headed = all(isinstance(cell, str) and not _is_time(cell) for cell in node[0])
            keys = node[0] if headed else ["time", name or "value"]
            yield name, [_keyed(keys, row) for row in node[headed:]], beside


def _from_columns(node: dict[str, Any], name: str) -> list[Record]:
    """Records from values under their times, from lists side by side, or from a data frame in parts."""
    if _is_by_time(node):
        return [
            {"time": key} | _flat(value if isinstance(value, dict) else {name or "value": value})
            for key, value in node.items()
        ]
    timed = {key: value for key, value in node.items() if isinstance(value, dict) and _is_by_time(value)}
    if timed and not any(isinstance(cell, dict) for value in timed.values() for cell in value.values()):
        by_time: dict[str, Record] = {}
        for key, values in timed.items():
            for time, value in values.items():
                by_time.setdefault(time, {"time": time})[key] = _cell(value)
        return list(by_time.values())
    keys, rows, index = node.get("columns"), node.get("data"), node.get("index")
    if isinstance(keys, list) and isinstance(rows, list) and all(isinstance(row, list) for row in rows):
        records = [_keyed(keys, row) for row in rows]
        if isinstance(index, list) and len(index) == len(rows) and index and _is_time(index[0]):
            return [{"time": _cell(time)} | record for time, record in zip(index, records, strict=True)]
        return records
    lists = {k: v for k, v in node.items() if isinstance(v, list) and v and not isinstance(v[0], list | dict)}
    times = next((values for values in lists.values() if _is_time(values[0])), [])
    # A list of another length is kept, so that what it lacks is named rather than passed over.
    lists = {
        key: values
        for key, values in lists.items()
        if len(values) == len(times) or isinstance(values[0], float)
    }
    if not times or len(lists) < 2 or len(lists) > _MOST_KEYS:
        return []
    count = max(map(len, lists.values()))
    require_cells(count * len(lists), "The JSON file")
    return [{key: _cell(values[k]) for key, values in lists.items() if k < len(values)} for k in range(count)]


def _is_by_time(node: dict[str, Any]) -> bool:
    key = next(iter(node), "")
    return _is_time(key) and not any(isinstance(value, list) for value in node.values())


def _is_time(value: object) -> bool:
    if isinstance(value, str) and re.fullmatch(r"[0-9]{10,13}", value):
        value = float(value)
    if isinstance(value, float):
        return 1e9 <= value < 1e15 and stamp_of_number(value) is not None
    return isinstance(value, str) and stamps_in([value])[0] is not None


def _is_plain(node: dict[str, Any]) -> bool:
    return not any(isinstance(value, list | dict) for value in node.values())


def _is_long_list(value: object) -> bool:
    return isinstance(value, list) and len(value) > 1 and all(isinstance(item, dict | list) for item in value)


def _is_filled(record: Record) -> bool:
    return any(cell is not None for cell in record.values())


def _keyed(keys: list[Any], row: list[Any]) -> Record:
    return {str(keys[k]) if k < len(keys) else f"value {k}": _cell(value) for k, value in enumerate(row)}


def _with_units(record: Record, units: dict[str, Any]) -> Record:
    own = {key: units.get(key) or units.get(key.rpartition(" ")[2]) for key in record}
    return {f"{key} ({own[key]})" if own[key] else key: cell for key, cell in record.items()}


def _flat(record: dict[str, Any], prefix: str = "") -> Record:
    flat: Record = {}
    for key, value in record.items():
        if isinstance(value, dict):
            flat |= _flat(value, f"{prefix}{key} ")
        elif not isinstance(value, list):
            flat[(prefix + key).strip()] = _cell(value)
    return flat


def _cell(value: object) -> Cell:
    if isinstance(value, str):
        return value.encode(errors="replace").decode().strip() or None
    return value if value is None or isinstance(value, bool | float) else "[…]"
