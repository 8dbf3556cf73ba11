"""The unit table: one row a unit, and a column for every field that any kind has."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt

from chped_gui.equipment.producer import Initial
from chped_gui.equipment.units import COST_TYPES, UNIT_TYPES, HeatUnit, PowerUnit, Unit
from chped_gui.files.case.shape_text import region_from_text, region_to_text, zones_from_text, zones_to_text
from chped_gui.files.case.unit_blocks import find_blocks
from chped_gui.files.case.unit_table import units_from_table
from chped_gui.model.errors import Finding, InputError
from chped_gui.model.fields import FieldInfo
from chped_gui.plant.case import MAX_UNITS, Case
from chped_gui.ui.document import Document
from chped_gui.ui.editors.grid_model import Role
from chped_gui.ui.editors.record_model import RecordModel, columns_of
from chped_gui.ui.edits import KIND_NAMES, as_kind, new_unit, with_units
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.clipboard import pasted_table, typed_number
from chped_gui.ui.widgets.report_model import swatch

_KIND = FieldInfo(
    key="kind",
    label="Kind",
    unit="",
    description="Power only, CHP or heat only.",
    kind="text",
    required=True,
    default=None,
)
_LIMITS = ("p_min", "p_max", "h_min", "h_max")
_REGION = replace(_KIND, key="region", label="Region", description="Corners, as h=0 p=98.8 | h=104.8 p=81.")
_ZONES = replace(_KIND, key="zones", label="Zones", description="As 20 to 30 | 50 to 60.", required=False)
_PATHS = {
    kind: {"kind", *dict(columns_of(UNIT_TYPES[kind]) + columns_of(Initial, "initial."))}
    | set(dict(columns_of(COST_TYPES[kind], "cost.")))
    for kind in UNIT_TYPES
}
_PATHS["chp"].add("region")
_PATHS["power"].add("zones")


def _columns() -> list[tuple[str, FieldInfo]]:
    own = dict(columns_of(PowerUnit) + columns_of(HeatUnit))
    costs = {path: info for kind in COST_TYPES.values() for path, info in columns_of(kind, "cost.")}
    for path, info in columns_of(COST_TYPES["power"], "cost."):
        # One column serves all kinds, so it tells each meaning that the letter has.
        heat = costs[path].description
        costs[path] = (
            info
            if heat == info.description
            else replace(info, description=f"{info.description} Boiler: {heat}")
        )
    return [
        ("name", own["name"]),
        ("kind", _KIND),
        *((path, own[path]) for path in ("available", *_LIMITS)),
        *costs.items(),
        ("zones", _ZONES),
        ("region", _REGION),
        *((path, info) for path, info in own.items() if info.schedule),
        *columns_of(Initial, "initial."),
    ]


class UnitModel(RecordModel):
    most_rows = MAX_UNITS

    def __init__(self, document: Document) -> None:
        self.names_beside = False
        super().__init__(document, "units", _columns(), partial(new_unit, "power"))

    def show_names_beside(self, shown: bool) -> None:
        """Name the rows in their headers, for when the Name column has been scrolled away."""
        if shown != self.names_beside:
            self.names_beside = shown
            self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, max(0, self.rowCount() - 1))

    def is_editable(self, row: int, column: int) -> bool:
        return row >= len(self.records) or self.columns[column][0] in _PATHS[self.records[row].kind]

    def is_muted(self, row: int, column: int) -> bool:
        return not (self.records[row].available and self.is_editable(row, column))

    def choices(self, column: int) -> Sequence[str]:
        return list(KIND_NAMES.values()) if self.columns[column][1] is _KIND else ()

    def value(self, row: int, column: int) -> Any:
        unit, path = self.records[row], self.columns[column][0]
        if path == "kind":
            return KIND_NAMES[unit.kind]
        if path in _PATHS[unit.kind]:
            value = super().value(row, column)
            return (
                region_to_text(value)
                if path == "region"
                else zones_to_text(value)
                if path == "zones"
                else value
            )
        if unit.kind == "chp" and path in _LIMITS:
            return (*unit.power_range, *unit.heat_range)[_LIMITS.index(path)]
        return None

    def finding(self, row: int, column: int) -> Finding | None:
        if not self.findings:
            return None
        path = self.columns[column][0]
        shape = path in _LIMITS and self.findings.get((row, "region"))
        zones = path in _LIMITS[:2] and self.findings.get((row, "zones"))
        return super().finding(row, column) or shape or zones or None

    def column_of(self, path: str) -> int:
        return super().column_of("p_min" if path in ("region", "zones") else path)

    def with_cell(self, record: Any, column: int, value: Any) -> Any:
        path, info = self.columns[column]
        if path == "kind":
            if value.lower() not in KIND_NAMES:
                raise InputError(
                    f"{record.name}, Kind: {value[:40]!r} is not a kind. Write Power, CHP or Heat."
                )
            return record if value.lower() == record.kind else as_kind(record, value.lower())
        if path in _PATHS[record.kind]:
            read = {"region": region_from_text, "zones": zones_from_text}.get(path)
            try:
                value = value if read is None else read(value, typed_number) if value else ()
            except InputError as error:
                raise InputError(f"{record.name}, {info.label}: {error}") from None
            return super().with_cell(record, column, value)
        if value:
            remedy = (
                "Edit its region instead." if path in _LIMITS and record.kind == "chp" else "Leave it empty."
            )
            raise InputError(f"{record.name}: a {KIND_NAMES[record.kind]} unit has no {info.label}. {remedy}")
        return record

    def with_records(self, records: Sequence[Unit]) -> Case:
        old = self.case.units
        changed = {
            k: unit for k, (unit, was) in enumerate(zip(records, old, strict=False)) if unit is not was
        }
        return with_units(self.case, changed, records[len(old) :])

    def paste(self, text: str, row: int, column: int, fill: Sequence[tuple[int, int]] = ()) -> None:
        """A block with headers of its own is a unit table: its units replace namesakes, or are added."""
        try:
            table = pasted_table(text)
            if not find_blocks(table) or self.is_header(
                [table.text(0, k) for k in range(table.width)], column
            ):
                super().paste(text, row, column, fill)
                return
            places = {unit.name: index for index, unit in enumerate(self.case.units)}
            units = units_from_table(table)
            known = {places[unit.name]: unit for unit in units if unit.name in places}
            case = with_units(self.case, known, [unit for unit in units if unit.name not in places])
        except InputError as error:
            self.refuse(str(error))
        else:
            self.document.edit("Paste units", case)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Horizontal:
            return super().headerData(section, orientation, role)
        if role == Role.DecorationRole:
            return swatch(colours.unit_colour(section))
        if role == Role.DisplayRole and section < len(self.records):
            return self.records[section].name[:14] if self.names_beside else ""
        return None
