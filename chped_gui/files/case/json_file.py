"""The case file: strict about keys and types, and exact in its numbers."""

import json
import re
from collections import Counter
from collections.abc import Iterable
from typing import Any, NoReturn

import numpy as np

from chped_gui.equipment.demand import Demand
from chped_gui.equipment.heat_pump import HeatPump
from chped_gui.equipment.losses import Losses
from chped_gui.equipment.market import Market
from chped_gui.equipment.producer import Initial
from chped_gui.equipment.storage import Storage
from chped_gui.equipment.units import COST_TYPES, UNIT_TYPES, ChpUnit, PowerUnit, Unit
from chped_gui.files.tables.hints import listed, nearest, quoted
from chped_gui.files.tables.reading import require_size
from chped_gui.model.errors import InputError
from chped_gui.model.fields import FieldInfo, fields_of
from chped_gui.model.geometry import Corner
from chped_gui.plant.case import Case
from chped_gui.plant.checks import require_valid

FORMAT = 1
MAX_NESTING = 20
MAX_CONTAINERS = 600_000
MAX_VALUES = 6_000_000

_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_CASE_PARTS = ("format", "demand", "units", "losses", "storages", "heat_pumps", "market")
_UNIT_PARTS = {"power": ("zones",), "chp": ("region",), "heat": ()}


def case_from_json(text: str, source: str = "", *, validate: bool = True) -> Case:
    """Read a case. With `validate` off, bad values (NaN too) are kept; keys and types are still checked."""
    require_size(len(text), source or "The case")
    try:
        case = _case(_parse(text))
    except InputError as error:
        raise InputError(f"{source}: {error}" if source else str(error)) from None
    return require_valid(case, source) if validate else case


def case_to_json(case: Case) -> str:
    """The case file's text. Keys at their default are left out."""
    data: dict[str, Any] = {"format": FORMAT, "name": case.name, **_stated(case)}
    data["demand"] = _stated(case.demand)
    data["units"] = [_unit_data(unit) for unit in case.units]
    if (losses := case.losses) is not None:
        data["losses"] = {"units": list(losses.units), "B": [_numbers(row) for row in losses.B]}
        data["losses"] |= ({"B0": _numbers(losses.B0)} if losses.B0 else {}) | _stated(losses)
    optional = {
        "storages": [_stated(storage, every=True) for storage in case.storages],
        "heat_pumps": [_stated(pump) for pump in case.heat_pumps],
        "market": _stated(case.market) and _stated(case.market, every=True),
    }
    data |= {key: value for key, value in optional.items() if value}
    # Half of a surrogate pair, which only an unchecked case can hold, has no UTF-8 form.
    return _layout(data, "").encode("utf-8", "backslashreplace").decode("utf-8") + "\n"


def require_known_format(number: object) -> None:
    if isinstance(number, float) and number > FORMAT:
        raise InputError(
            f"This case was saved by a newer version of CHPED (format {number:g}; this version reads "
            f"format {FORMAT}). Update CHPED to open it."
        )
    if not isinstance(number, float) or number != FORMAT:
        raise InputError(f"format: {_describe(number)} is not a known format. Write the number {FORMAT}.")


def is_default(info: FieldInfo, value: object) -> bool:
    """Whether a file can leave the value out and still give it back to the last bit."""
    return not info.required and value == info.default and str(value) != "-0.0"


class _Object(dict[str, Any]):
    """A JSON object that remembers the keys it was given twice."""

    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__(pairs)
        counts = Counter(key for key, _ in pairs) if len(self) < len(pairs) else {}
        self.repeated = [key for key, count in counts.items() if count > 1]


def _parse(text: str) -> Any:
    text = text.removeprefix("\ufeff")
    if not text.strip():
        raise InputError("The file is empty. Start from an example.")
    _require_modest(text)
    try:
        return json.loads(text, object_pairs_hook=_Object, parse_int=float)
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


def _case(data: Any) -> Case:
    if isinstance(data, dict) and "format" in data:
        require_known_format(data["format"])  # First, since a newer file may hold keys unknown here.
    values = _scalars(Case, data, "", _CASE_PARTS, needed=("demand", "units"))
    values["demand"] = Demand(**_scalars(Demand, data["demand"], "demand"))
    values["units"] = tuple(_unit(*item) for item in _named(data["units"], "units", "Unit"))
    if data.get("losses") is not None:
        values["losses"] = _losses(data["losses"])
    if data.get("market") is not None:
        values["market"] = Market(**_scalars(Market, data["market"], "market"))
    for key, noun, record in (("storages", "Storage", Storage), ("heat_pumps", "Heat pump", HeatPump)):
        if data.get(key) is not None:
            values[key] = tuple(record(**_scalars(record, *item)) for item in _named(data[key], key, noun))
    return Case(**values)


def _named(data: Any, key: str, noun: str) -> Iterable[tuple[Any, str]]:
    """Each item of a list, with what a message calls it."""
    for number, item in enumerate(_list(data, key), 1):
        name = item.get("name") if isinstance(item, dict) else None
        yield item, f"{noun} {quoted(name) if name and isinstance(name, str) else number}"


def _unit(data: Any, place: str) -> Unit:
    if not isinstance(data, dict) or "kind" not in data:
        every_key = [key for kind in UNIT_TYPES for key in _unit_keys(kind)]
        _check_keys(data, place, list(dict.fromkeys(every_key)), ("kind",))
    kind = data["kind"]
    if not isinstance(kind, str) or kind not in UNIT_TYPES:
        _fail(f"{place}, kind", f"{_describe(kind)} is not a kind of unit. Use one of {listed(UNIT_TYPES)}.")
    parts = ("kind", "cost", "initial", *_UNIT_PARTS[kind])
    values = _scalars(
        UNIT_TYPES[kind], data, place, parts, ("cost", "region") if kind == "chp" else ("cost",)
    )
    values["cost"] = COST_TYPES[kind](**_scalars(COST_TYPES[kind], data["cost"], f"{place}, cost"))
    if data.get("initial") is not None:
        values["initial"] = Initial(**_scalars(Initial, data["initial"], f"{place}, initial"))
    if data.get("zones") is not None:
        zones = enumerate(_list(data["zones"], f"{place}, zones"), 1)
        values["zones"] = tuple(_zone(zone, f"{place}, zones, zone {number}") for number, zone in zones)
    if kind == "chp":
        corners = enumerate(_list(data["region"], f"{place}, region"), 1)
        values["region"] = tuple(_corner(item, f"{place}, region, corner {k}") for k, item in corners)
    return UNIT_TYPES[kind](**values)


def _unit_keys(kind: str) -> list[str]:
    record: type = UNIT_TYPES[kind]
    return [*(info.key for info in fields_of(record)), "kind", "cost", "initial", *_UNIT_PARTS[kind]]


def _zone(data: Any, place: str) -> tuple[float, ...]:
    if not isinstance(data, list) or len(data) != 2:
        _fail(place, "it is not a pair of numbers. Write the zones as [[low, high], ...].")
    return _vector(data, place)


def _corner(data: Any, place: str) -> Corner:
    if not isinstance(data, dict):
        _fail(place, f'it is {_describe(data)}. Write a corner as {{"h": heat, "p": power}}.')
    _check_keys(data, place, ["h", "p"], ("h", "p"))
    return Corner(_number(data["h"], f"{place}, h"), _number(data["p"], f"{place}, p"))


def _losses(data: Any) -> Losses:
    values = _scalars(Losses, data, "losses", ("units", "B", "B0"), needed=("units", "B"))
    names = _list(data["units"], "losses, units")
    for name in names:
        if not isinstance(name, str):
            _fail("losses, units", f"{_describe(name)} is not a name. Put each name in double quotes.")
    rows = enumerate(_list(data["B"], "losses, B"), 1)
    matrix = tuple(_vector(row, f"losses, B, row {number}") for number, row in rows)
    vector = () if data.get("B0") is None else _vector(data["B0"], "losses, B0")
    return Losses(units=tuple(names), B=matrix, B0=vector, **values)


def _scalars(
    record: type, data: Any, place: str, parts: tuple[str, ...] = (), needed: tuple[str, ...] = ()
) -> dict[str, Any]:
    """The described fields of `record`. `parts` are its other keys, which the caller reads."""
    infos = fields_of(record)
    required = (*(info.key for info in infos if info.required), *needed)
    _check_keys(data, place, [*(info.key for info in infos), *parts], required)
    prefix = f"{place}, " if place else ""
    return {info.key: _scalar(info, data[info.key], prefix + info.key) for info in infos if info.key in data}


def _check_keys(data: Any, place: str, known: list[str], required: tuple[str, ...]) -> None:
    if not isinstance(data, _Object):
        _fail(place, f"it is {_describe(data)}. Write an object in {{ }} with keys from {listed(known)}.")
    for key in data.repeated:
        _fail(place, f"the key {quoted(key)} is given twice. Keep one.")
    for key in data:
        if key not in known:
            hint = nearest(key, sorted(known, key=data.__contains__))  # A tie goes to a key not yet given.
            _fail(
                place,
                f"the key {quoted(key)} is not known. The nearest known key is {hint!r}. "
                f"Rename or remove it; the keys here are {', '.join(known)}.",
            )
    for key in required:
        if key not in data:
            _fail(place, f"the key {key!r} is missing. Add it.")


def _scalar(info: FieldInfo, value: Any, place: str) -> Any:
    if value is None and info.default is None and not info.required:
        return None
    if info.kind == "number":
        return _number(value, place)
    if info.kind == "flag" and not isinstance(value, bool):
        _fail(place, f"it is {_describe(value)}. Write true or false, without quotes.")
    if info.kind == "text" and not isinstance(value, str):
        _fail(place, f"it is {_describe(value)}. Write text in double quotes.")
    return value


def _number(value: Any, place: str) -> float:
    if not isinstance(value, float):
        _fail(place, f"it is {_describe(value)}. Write a number such as 12.5, without quotes.")
    return value


def _vector(data: Any, place: str) -> tuple[float, ...]:
    if set(map(type, _list(data, place))) - {float}:
        for number, value in enumerate(data, 1):
            _number(value, f"{place}, value {number}")
    return tuple(data)


def _list(data: Any, place: str) -> list[Any]:
    if not isinstance(data, list):
        _fail(place, f"it is {_describe(data)}. Write a list in [ ].")
    return data


def _describe(value: Any) -> str:
    if isinstance(value, dict | list):
        return "an object" if isinstance(value, dict) else "a list"
    if isinstance(value, str):
        return f"the text {quoted(value)}"
    return f"the number {value:g}" if isinstance(value, float) else json.dumps(value, default=str)


def _fail(place: str, problem: str) -> NoReturn:
    raise InputError(f"{place or 'Top level'}: {problem}")


def _unit_data(unit: Unit) -> dict[str, Any]:
    stated = _stated(unit)
    record: type = type(unit)
    data: dict[str, Any] = {"name": unit.name, "kind": unit.kind, "cost": _stated(unit.cost)}
    data |= {info.key: stated[info.key] for info in fields_of(record) if info.required}
    if isinstance(unit, PowerUnit) and unit.zones:
        data["zones"] = [_numbers(zone) for zone in unit.zones]
    if isinstance(unit, ChpUnit):
        data["region"] = [{"h": _plain(h), "p": _plain(p)} for h, p in unit.region]
    initial = _stated(unit.initial)
    return data | stated | ({"initial": {"on": unit.initial.on} | initial} if initial else {})


def _stated(record: object, every: bool = False) -> dict[str, Any]:
    record_type: type = type(record)
    data = {}
    for info in fields_of(record_type):
        value = getattr(record, info.key)
        if value is not None and (every or not is_default(info, value)):
            data[info.key] = _plain(value) if info.kind == "number" else value
    return data


def _plain(value: float) -> float:
    """A whole number as an int, so that it is written without ".0". Minus zero keeps its sign."""
    value = float(value)
    return int(value) if value.is_integer() and abs(value) < 1e15 and str(value) != "-0.0" else value


def _numbers(values: Iterable[float]) -> list[float]:
    return [_plain(value) for value in values]


def _layout(data: Any, indent: str) -> str:
    """JSON with each short object, and each row of numbers, on a line of its own."""
    items = data.values() if isinstance(data, dict) else data if isinstance(data, list) else ()
    if not any(isinstance(item, dict | list) for item in items):
        return json.dumps(data, ensure_ascii=False)
    inner = indent + " "
    if isinstance(data, dict):
        lines = [f'{inner}"{key}": {_layout(value, inner)}' for key, value in data.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    return "[\n" + ",\n".join(inner + _layout(item, inner) for item in data) + f"\n{indent}]"
