"""The selected unit's list of pairs: a CHP region's corners, or a power unit's prohibited zones."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

from chped_gui.equipment.characteristic import MAX_CORNERS
from chped_gui.equipment.units import ChpUnit, PowerUnit, Unit
from chped_gui.model.errors import Finding, InputError
from chped_gui.model.fields import FieldInfo
from chped_gui.model.geometry import Corner, Interval
from chped_gui.plant.case import Case
from chped_gui.ui.document import Document
from chped_gui.ui.editors.grid_model import Cells, GridModel
from chped_gui.ui.edits import with_units


def _number(key: str, label: str, unit: str, description: str) -> FieldInfo:
    return FieldInfo(
        key=key, label=label, unit=unit, description=description, kind="number", required=True, default=None
    )


_CORNER = (
    _number("h", "Heat", "MWth", "The corner's heat."),
    _number("p", "Power", "MW", "The corner's power."),
)
_ZONE = (
    _number("low", "Zone from", "MW", "The unit may run at this power, but not just above it."),
    _number("high", "Zone to", "MW", "The unit may run at this power, but not just below it."),
)


class PairModel(GridModel):
    most_rows = MAX_CORNERS

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.place: int | None = None
        self.unit: Unit | None = None
        self.reload()

    @property
    def pairs(self) -> Sequence[Interval]:
        return _pairs(self.unit)

    @property
    def noun(self) -> str:
        return "corner" if isinstance(self.unit, ChpUnit) else "zone"

    def select(self, place: int | None) -> None:
        self.place = place
        self.reload()

    def shape(self, case: Case) -> tuple[int, int]:
        return len(_pairs(self.unit_in(case))), 2

    def take(self, case: Case) -> None:
        super().take(case)
        self.unit = self.unit_in(case)

    def column_info(self, column: int) -> FieldInfo:
        return (_CORNER if isinstance(self.unit, ChpUnit) else _ZONE)[column]

    def row_name(self, row: int) -> str:
        return f"{self.noun.capitalize()} {row + 1}"

    def value(self, row: int, column: int) -> float:
        return self.pairs[row][column]

    def fault(self) -> Finding | None:
        ours = (f for f in self.document.findings if f.index == self.place and f.field in ("region", "zones"))
        return next(ours, None)

    def finding(self, row: int, column: int) -> Finding | None:
        fault = self.fault()
        if fault and self.noun == "zone" and fault.problem.startswith("zone "):
            return fault if fault.problem.startswith(f"zone {row + 1} ") else None
        return fault

    def edited(self, cells: Cells) -> Case:
        pairs: list[list[float | None]] = [list(pair) for pair in self.pairs]
        for (row, column), value in cells.items():
            pairs += [[None, None] for _ in range(row + 1 - len(pairs))]
            pairs[row][column] = value
        whole = []
        for row, (first, second) in enumerate(pairs):
            if first is None or second is None:
                raise InputError(f"{self.row_name(row)} needs two numbers. Enter both, or remove it.")
            whole.append((first, second))
        return self._with_pairs(whole)

    def add(self, after: int | None) -> int:
        """Add a corner halfway along an edge, or a zone in the widest free stretch. Returns its row."""
        pairs = self.pairs
        if isinstance(self.unit, PowerUnit):
            free = max(self.unit.allowed_intervals(), key=lambda span: span[1] - span[0], default=(0.0, 1.0))
            row, pair = len(pairs), (_between(*free, 0.4), _between(*free, 0.6))
        elif pairs:
            row = len(pairs) if after is None else after + 1
            start, end = pairs[row - 1], pairs[row % len(pairs)]
            pair = _between(start[0], end[0], 0.5), _between(start[1], end[1], 0.5)
        else:
            row, pair = 0, (0.0, 0.0)
        self.insert(row, pair)
        return row

    def insert(self, row: int, pair: Interval) -> None:
        self.document.edit(f"Add {self.noun}", self._with_pairs([*self.pairs[:row], pair, *self.pairs[row:]]))

    def move(self, row: int, pair: Interval, gesture: object) -> None:
        pairs = [*self.pairs[:row], pair, *self.pairs[row + 1 :]]
        self.document.edit(f"Move {self.noun}", self._with_pairs(pairs), gesture)

    def remove(self, rows: Collection[int]) -> None:
        pairs = [pair for row, pair in enumerate(self.pairs) if row not in rows]
        self.document.edit(f"Remove {self.noun}", self._with_pairs(pairs))

    def unit_in(self, case: Case) -> Unit | None:
        return case.units[self.place] if self.place is not None and self.place < len(case.units) else None

    def _with_pairs(self, pairs: Sequence[Interval]) -> Case:
        unit = self.unit
        if isinstance(unit, ChpUnit):
            unit = replace(unit, region=tuple(Corner(*pair) for pair in pairs))
        elif isinstance(unit, PowerUnit):
            unit = replace(unit, zones=tuple(pairs))
        return self.case if unit is None or self.place is None else with_units(self.case, {self.place: unit})


def _pairs(unit: Unit | None) -> Sequence[Interval]:
    return unit.region if isinstance(unit, ChpUnit) else unit.zones if isinstance(unit, PowerUnit) else ()


def _between(low: float, high: float, share: float) -> float:
    value = low + share * (high - low)
    return round(value, 6) if math.isfinite(value) else 0.0
