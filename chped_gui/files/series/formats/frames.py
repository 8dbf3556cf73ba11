"""A pandas DataFrame as a table of series. pandas itself is never imported here."""

import math
import sys
from collections.abc import Iterable
from datetime import datetime, tzinfo
from numbers import Real
from typing import Any
from zoneinfo import ZoneInfo

from chped_gui.files.tables.cells import Cell, Table, require_cells
from chped_gui.model.errors import InputError

FRAME = "the DataFrame"


def is_frame(given: object) -> bool:
    """Whether it is a DataFrame, or a Series that stands for one column."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(given, pandas.DataFrame | pandas.Series)


def on_time_index(given: Any) -> Any:
    """As a DataFrame whose index holds its times, if a column of times was there to make one."""
    pandas = sys.modules["pandas"]
    frame = given.to_frame() if isinstance(given, pandas.Series) else given
    if isinstance(frame.index, pandas.PeriodIndex):
        return frame.to_timestamp()
    stamped = [key for key, kind in frame.dtypes.items() if kind.kind == "M" or key == "time"]
    if len(stamped) == 1 and frame.index.dtype.kind in "iu":
        return frame.set_index(stamped[0])
    return frame


def zone_of(frame: Any) -> tzinfo | None:
    """That of its index, as the standard library has it where it has a name."""
    zone: tzinfo | None = getattr(frame.index, "tz", None)
    name = getattr(zone, "zone", None)  # pytz
    return ZoneInfo(name) if name else zone


def zone_among(given: Iterable[object]) -> tzinfo | None:
    """That of the first DataFrame among these that has one."""
    return next(filter(None, (zone_of(on_time_index(each)) for each in given if is_frame(each))), None)


def times_of(frame: Any) -> list[datetime] | None:
    """Its index as times, in its own zone; None if it holds something else than times or ISO text."""
    index = frame.index
    if index.hasnans:
        raise InputError(f"Row {int(index.isna().argmax()) + 1:,} of {FRAME} has no time. Fill or drop it.")
    if index.dtype.kind == "M":
        if (zone := zone_of(frame)) is None:
            return list(index.to_pydatetime())
        return [time.astimezone(zone) for time in index.tz_convert("UTC").to_pydatetime()]
    try:
        return None if index.dtype.kind in "iuf" else [datetime.fromisoformat(str(time)) for time in index]
    except ValueError:
        return None


def table_of_frame(given: Any, name: str = FRAME) -> Table:
    """Its index is the first column, unless that only counts the rows."""
    frame = on_time_index(given)
    require_cells(frame.size, f"{name}: it")
    if frame.empty:
        raise InputError(f"There are no values in {name}. Give it a row a period and a column a value.")
    columns: list[list[Cell]] = [
        [str(header).strip() or None, *map(_cell, frame.iloc[:, k].tolist())]
        for k, header in enumerate(frame.columns)
    ]
    if times := times_of(frame):
        columns.insert(0, ["time", *(time.isoformat() for time in times)])
    elif frame.index.dtype.kind not in "iu":
        columns.insert(0, [str(frame.index.name or "time"), *map(_cell, frame.index.tolist())])
    rows = [list(row) for row in zip(*columns, strict=True)]
    numbers = [number for number, row in enumerate(rows, 1) if any(cell is not None for cell in row)]
    return Table(name, [rows[number - 1] for number in numbers], numbers)


def _cell(value: Any) -> Cell:
    if isinstance(value, bool):
        return value
    if isinstance(value, Real):
        return None if math.isnan(value) else float(value)
    text = str(value).strip()
    return None if value is None or text in ("", "<NA>", "NaT") else text
