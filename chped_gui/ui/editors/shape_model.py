"""A list of numbers: a region's corners, prohibited zones, load points or the points of a curve."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from chped_gui.equipment.characteristic import MAX_CORNERS
from chped_gui.model.errors import Finding, InputError
from chped_gui.model.fields import FieldInfo, declared
from chped_gui.plant.case import Case
from chped_gui.plant.edits import as_load_points, value_at, with_value
from chped_gui.plant.places import by_path, place_of
from chped_gui.plant.varying import Names
from chped_gui.ui.document import Document
from chped_gui.ui.editors.grid_model import Cells, GridModel
from chped_gui.ui.widgets.text import fixed

Row = Sequence[float]


def _number(key: str, label: str, unit: str, description: str) -> FieldInfo:
    return FieldInfo(
        key=key, label=label, unit=unit, description=description, kind="number", required=True, default=None
    )


_POWER, _HEAT = _number("p", "Power", "MW", "Its power."), _number("h", "Heat", "MWth", "Its heat.")
_STORED = {
    "region": (_HEAT, _POWER),
    "zones": (
        _number("low", "Zone from", "MW", "The unit may run at this power, but not just above it."),
        _number("high", "Zone to", "MW", "The unit may run at this power, but not just below it."),
    ),
    "points": (
        _number("at", "At", "", "What the curve follows."),
        _number("is", "Value", "", "The value there."),
    ),
    "load_points": (_POWER, _HEAT, _number("fuel", "Fuel", "MW", "The fuel that it burns there.")),
}
_EFFICIENCY = replace(_number("efficiency", "Efficiency", "%", "Power plus heat, over fuel."), required=False)
_UNUSED = {"power": _HEAT, "heat": _POWER}
NOUNS = {"region": "corner", "zones": "zone", "load_points": "point", "points": "point"}


class ShapeModel(GridModel):
    most_rows = MAX_CORNERS

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.path: str | None = None
        self.key = "region"
        self.reload()

    @property
    def rows(self) -> Sequence[Row]:
        return self._rows_in(self.case)

    @property
    def noun(self) -> str:
        return NOUNS[self.key]

    def select(self, path: str | None) -> None:
        """Turn to the shape at `path`, which ends in one of `NOUNS`."""
        self.path, self.key = path, path.rpartition(".")[2] if path else self.key
        self.reload()

    def shape(self, case: Case) -> tuple[int, int]:
        return len(self._rows_in(case)), len(self._columns_in(case))

    def take(self, case: Case) -> None:
        super().take(case)
        self._columns = self._columns_in(case)

    def column_info(self, column: int) -> FieldInfo:
        return self._columns[column]

    def is_editable(self, row: int, column: int) -> bool:
        return self._columns[column] is not _EFFICIENCY

    def row_name(self, row: int) -> str:
        return f"{self.noun.capitalize()} {row + 1}"

    def value(self, row: int, column: int) -> float | None:
        values = self.rows[row]
        if self.is_editable(row, column):
            return values[self._stored_place(column)]
        return 100 * (values[0] + values[1]) / values[2] if values[2] else None

    def shown_text(self, row: int, column: int) -> str:
        if self.is_editable(row, column):
            return super().shown_text(row, column)
        return "" if (value := self.value(row, column)) is None else fixed(value, 1)

    def finding(self, row: int, column: int) -> Finding | None:
        fault = by_path(self.document.findings).get(self.path or "")
        if fault and (named := re.match(rf"{self.noun} (\d+) ", fault.problem)):
            return fault if int(named[1]) == row + 1 else None
        return fault

    def edited(self, cells: Cells) -> Case:
        stored, shown = _STORED[self.key], {info.key for info in self._columns}
        rows: list[list[Any]] = [list(row) for row in self.rows]
        for (row, column), value in cells.items():
            while row >= len(rows):
                rows.append([None if info.key in shown else 0.0 for info in stored])
            if self.is_editable(row, column):
                rows[row][self._stored_place(column)] = value
        for row, values in enumerate(rows):
            if None in values:
                raise InputError(f"{self.row_name(row)} lacks a number. Enter it, or remove the {self.noun}.")
        return self._with_rows(rows)

    def add(self, after: int | None) -> int:
        """Add a zone in the widest free stretch, or a row halfway to the next. Returns its place."""
        rows = self.rows
        if self.path is None or self._unit(self.case) is None:
            return 0
        if self.key == "load_points" and not rows:
            try:
                self.document.edit("Use load points", as_load_points(self.case, self.path.rpartition(".")[0]))
            except InputError as error:
                self.refuse(str(error))
            return 0
        new: Row = (0.0,) * len(_STORED[self.key])
        place = len(rows) if after is None or self.key == "zones" else after + 1
        if self.key == "zones":
            spans = self._unit(self.case).characteristics[self._mode].allowed_intervals()
            low, high = max(spans, key=lambda span: span[1] - span[0], default=(0.0, 1.0))
            new = _between(low, high, 0.4), _between(low, high, 0.6)
        elif self.key == "load_points" and len(rows) == 1:
            place, new = 0, [value / 2 for value in rows[0]]
        elif rows:
            if self.key != "region":  # A line does not close.
                place = min(place, len(rows) - 1)
            ends = zip(rows[place - 1], rows[place % len(rows)], strict=True)
            new = [_between(low, high, 0.5) for low, high in ends]
        self.insert(place, new)
        return place

    def insert(self, place: int, row: Row) -> None:
        self.document.edit(f"Add {self.noun}", self._with_rows([*self.rows[:place], row, *self.rows[place:]]))

    def move(self, place: int, row: Row, gesture: object) -> None:
        rows = [*self.rows[:place], row, *self.rows[place + 1 :]]
        self.document.edit(f"Move {self.noun}", self._with_rows(rows), gesture)

    def remove(self, places: Collection[int]) -> None:
        rows = [row for place, row in enumerate(self.rows) if place not in places]
        self.document.edit(f"Remove {self.noun}", self._with_rows(rows))

    @property
    def _mode(self) -> int:
        found = re.search(r"\.modes\.(\d+)", self.path or "")
        return int(found[1]) if found else 0

    def _stored_place(self, column: int) -> int:
        return [info.key for info in _STORED[self.key]].index(self._columns[column].key)

    def _unit(self, case: Case) -> Any:
        return value_at(case, place_of(self.path).path) if self.path else None

    def _rows_in(self, case: Case) -> Sequence[Row]:
        return (value_at(case, self.path) if self.path else None) or ()

    def _columns_in(self, case: Case) -> tuple[FieldInfo, ...]:
        if self.key == "points" and (rule := self._unit(case)):
            names = Names(case)
            return tuple(
                info
                if names.fault(name or "")
                else replace(info, label=names[name].info.label, unit=names[name].info.unit)
                for info, name in zip(_STORED[self.key], (rule.of, rule.set), strict=True)
            )
        if self.key != "load_points":
            return _STORED[self.key]
        unused = _UNUSED.get(getattr(self._unit(case), "kind", ""))
        return (*(info for info in _STORED[self.key] if info is not unused), _EFFICIENCY)

    def _with_rows(self, rows: Sequence[Row]) -> Case:
        owner_type: type = type(value_at(self.case, self.path.rpartition(".")[0]) if self.path else None)
        if self.path is None or not hasattr(owner_type, self.key):
            return self.case
        empty = next(info.default for info in declared(owner_type) if info.key == self.key)
        return with_value(self.case, self.path, tuple(map(tuple, rows)) or empty)


def _between(low: float, high: float, share: float) -> float:
    value = low + share * (high - low)
    return round(value, 6) if math.isfinite(value) else 0.0
