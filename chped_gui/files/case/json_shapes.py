"""The JSON form of each value that is neither a scalar nor a record."""

import json
import math
from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any, NamedTuple

from chped_gui.files.case.json_values import (
    JsonObject,
    check_keys,
    describe,
    fail,
    plain,
    plain_list,
    read_list,
    read_number,
    read_text,
    read_vector,
)
from chped_gui.files.case.times import (
    PeriodRun,
    in_zone,
    runs_of,
    time_from_text,
    time_text,
    zone_from_name,
    zone_name,
)
from chped_gui.files.series.origin import origin_to_save, with_saved_origin
from chped_gui.files.tables.hints import quoted
from chped_gui.model.change import Change, Setting
from chped_gui.model.errors import InputError
from chped_gui.model.fields import Shape
from chped_gui.model.geometry import Corner, LoadPoint
from chped_gui.model.timetable import MAX_PERIODS, Timetable

Reader = Callable[[Any, str], Any]


class Codec(NamedTuple):
    read: Reader
    write: Callable[[Any], Any]


def _each(noun: str, read: Reader, write: Callable[[Any], Any]) -> Codec:
    def read_all(data: Any, place: str) -> tuple[Any, ...]:
        return tuple(read(item, f"{place}, {noun} {k}") for k, item in enumerate(read_list(data, place), 1))

    return Codec(read_all, lambda items: [write(item) for item in items])


def _points(noun: str, point_type: Any, required: tuple[str, ...], example: str) -> Codec:
    keys = point_type._fields

    def read(data: Any, place: str) -> Any:
        if not isinstance(data, dict):
            fail(place, f"it is {describe(data)}. Write a {noun} as {example}.")
        check_keys(data, place, keys, required)
        return point_type(**{key: read_number(value, f"{place}, {key}") for key, value in data.items()})

    def write(point: tuple[float, ...]) -> dict[str, float]:
        pairs = zip(keys, plain_list(point), strict=True)
        return {key: value for key, value in pairs if key in required or str(value) != "0"}

    return _each(noun, read, write)


def _zone(data: Any, place: str) -> tuple[float, ...]:
    if not isinstance(data, list) or len(data) != 2:
        fail(place, "it is not a pair of numbers. Write the zones as [[low, high], ...].")
    return read_vector(data, place)


def _curve_point(data: Any, place: str) -> tuple[float, ...]:
    if not isinstance(data, list) or len(data) != 2:
        fail(place, "it is not a pair of numbers. Write the points as [[-10, 2.4], [10, 3.7]].")
    return read_vector(data, place)


def _parsed(parse: Callable[[str], Any], data: Any, place: str) -> Any:
    text = read_text(data, place)
    try:
        return parse(text)
    except InputError as error:
        fail(place, str(error))


def _time(data: Any, place: str) -> datetime:
    time: datetime = _parsed(time_from_text, data, place)
    return time


def _value(data: Any, place: str) -> float | bool:
    if not isinstance(data, float | bool):
        fail(place, f"it is {describe(data)}. Write a number, true or false, without quotes.")
    return data


def _opaque(data: Any, _place: str) -> str:
    """Whoever reads the text judges it, so that a damaged plan never keeps its plant shut."""
    return data if isinstance(data, str) else "" if data is None else json.dumps(data)


def _object_data(text: str) -> Any:
    """Text that is no JSON, which only an unchecked case can hold, is kept as it is."""
    try:
        return json.loads(text)
    except ValueError:
        return text


def _run(data: Any, place: str) -> PeriodRun:
    check_keys(data, place, ("start", "zone", "hours", "count"), ("start", "hours", "count"))
    start = _time(data["start"], f"{place}, start")
    if data.get("zone") is not None:
        start = in_zone(start, _parsed(zone_from_name, data["zone"], f"{place}, zone"))
    hours, count = (read_number(data[key], f"{place}, {key}") for key in ("hours", "count"))
    if not (count.is_integer() and 0 < count <= MAX_PERIODS):
        fail(f"{place}, count", f"it is {count:g}. Write a whole number from 1 to {MAX_PERIODS:,}.")
    if not 0 < hours * count < (9999 - start.year) * 8760:
        fail(f"{place}, hours", f"it is {hours:g}. Write the length of one period, such as 0.25.")
    return PeriodRun(start, hours, int(count))


def _run_data(run: PeriodRun) -> dict[str, Any]:
    zone = {"zone": name} if (name := zone_name(run.start)) else {}
    return {"start": time_text(run.start), **zone, "hours": plain(run.hours), "count": run.periods}


_RUNS = _each("run", _run, _run_data)


def _timetable(data: Any, place: str) -> Timetable:
    check_keys(data, place, ("periods", "columns", "origin"), ("periods",))
    runs: tuple[PeriodRun, ...] = _RUNS.read(data["periods"], f"{place}, periods")
    if (count := sum(run.periods for run in runs)) > MAX_PERIODS:
        fail(f"{place}, periods", f"there are {count:,}, and the limit is {MAX_PERIODS:,}. Remove some.")
    if len({run.start.tzinfo is None for run in runs}) > 1:
        fail(f"{place}, periods", "only some starts have an offset or a zone. Give all of them one, or none.")
    given = data.get("columns", JsonObject([]))
    if not isinstance(given, dict):
        fail(f"{place}, columns", f'it is {describe(given)}. Write it as {{"heat_demand": [20, 22]}}.')
    check_keys(given, f"{place}, columns", given, ())
    timetable = Timetable(
        times=tuple(time for run in runs for time in run.times()),
        hours=tuple(run.hours for run in runs for _ in range(run.periods)),
        columns={name: _column(given[name], f"{place}, column {quoted(name)}", count) for name in given},
    )
    return with_saved_origin(timetable, _opaque(data.get("origin"), place))


def _column(data: Any, place: str, count: int) -> tuple[float, ...]:
    if len(read_list(data, place)) != count:
        fail(place, f"it has {len(data):,} values for {count:,} periods. Give one for each period.")
    numbers = [
        math.nan if value is None else float(value) if type(value) is bool else value for value in data
    ]
    return read_vector(numbers, place)


def _column_data(values: tuple[float, ...]) -> list[float | None]:
    return [None if math.isnan(value) else value for value in plain_list(values)]


def _timetable_data(timetable: Timetable) -> dict[str, Any]:
    return {
        "periods": _RUNS.write(runs_of(timetable)),
        "columns": {name: _column_data(values) for name, values in timetable.columns.items()},
    } | ({"origin": origin} if (origin := origin_to_save(timetable)) else {})


def _settings(data: Any, place: str) -> dict[str, Setting]:
    if not isinstance(data, dict):
        fail(place, f'it is {describe(data)}. Write it as {{"Tank.scale": 2}}.')
    check_keys(data, place, data, ())
    for name, value in data.items():
        try:
            Change.of(value, name[:300])
        except InputError as error:
            fail(place, str(error))
    return dict(data)


def _settings_data(settings: Mapping[str, Setting]) -> dict[str, Setting]:
    return {name: plain(value) if isinstance(value, float) else value for name, value in settings.items()}


CODECS: dict[Shape, Codec] = {
    "region": _points("corner", Corner, ("h", "p"), '{"h": heat, "p": power}'),
    "load_points": _points("point", LoadPoint, ("fuel",), '{"p": power, "h": heat, "fuel": fuel}'),
    "zones": _each("zone", _zone, plain_list),
    "curve": _each("point", _curve_point, plain_list),
    "matrix": _each("row", read_vector, plain_list),
    "vector": Codec(read_vector, plain_list),
    "time": Codec(_time, time_text),
    "value": Codec(_value, lambda value: value if isinstance(value, bool) else plain(value)),
    "timetable": Codec(_timetable, _timetable_data),
    "settings": Codec(_settings, _settings_data),
    "names": _each("name", read_text, str),
    "json object": Codec(_opaque, _object_data),
    "json text": Codec(_opaque, str),
}
