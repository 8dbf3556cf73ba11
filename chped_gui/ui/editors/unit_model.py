"""The unit table: one row a unit."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import Qt

from chped_gui.equipment.units import Unit
from chped_gui.files.case import shape_text
from chped_gui.model.errors import Finding, InputError
from chped_gui.model.fields import FieldInfo
from chped_gui.plant.case import MAX_UNITS, Case
from chped_gui.plant.edits import KIND_NAMES, as_kind, new_unit, value_at, with_units, with_value
from chped_gui.plant.places import by_path
from chped_gui.ui.document import Document
from chped_gui.ui.editors.datasheets import enter_datasheets
from chped_gui.ui.editors.field import options_of
from chped_gui.ui.editors.grid_model import Cells, GridModel, Role
from chped_gui.ui.editors.unit_columns import (
    COLUMNS,
    KIND,
    LIMITS,
    SHAPES,
    fields_by_path,
    is_for_one_period,
    used_by,
)
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.clipboard import as_shown, pasted_table, typed_number
from chped_gui.ui.widgets.report_model import swatch

_WRITERS: dict[str, Callable[[Any], str]] = {key: getattr(shape_text, f"{key}_to_text") for key in SHAPES}
_READERS: dict[str, Callable[..., Any]] = {key: getattr(shape_text, f"{key}_from_text") for key in SHAPES}


class UnitModel(GridModel):
    """The unit table.

    It has every column if it is `complete`, else those that the case uses and one period heeds.

    A column stays until another case is opened, so that none vanishes under the user's hands.
    """

    most_rows = MAX_UNITS

    def __init__(self, document: Document, complete: bool = False) -> None:
        super().__init__(document)
        self.names_beside = False
        self.units: Sequence[Unit] = ()
        self.paths: list[str] = []
        self._complete, self._opening = complete, -1
        self._used: set[str] = set()
        self.reload()

    def show_names_beside(self, shown: bool) -> None:
        """Name the rows in their headers, for when the Name column has been scrolled away."""
        if shown != self.names_beside:
            self.names_beside = shown
            self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, max(0, self.rowCount() - 1))

    def shape(self, case: Case) -> tuple[int, int]:
        return len(case.units), len(self._paths_in(case))

    def take(self, case: Case) -> None:
        super().take(case)
        self.paths, self.units = self._paths_in(case), case.units

    def column_info(self, column: int) -> FieldInfo:
        return COLUMNS[self.paths[column]]

    def column_of(self, path: str) -> int:
        """The column that marks a finding on this field: the first if it has none of its own."""
        path = "p_min" if path in ("region", "zones") else path
        return self.paths.index(path) if path in self.paths else 0

    def row_name(self, row: int) -> str:
        return self.units[row].name if row < len(self.units) else super().row_name(row)

    def is_editable(self, row: int, column: int) -> bool:
        return row >= len(self.units) or _is_stated(self.units[row], self.paths[column])

    def is_muted(self, row: int, column: int) -> bool:
        return not (self.units[row].available and self.is_editable(row, column))

    def choices(self, column: int) -> Sequence[str]:
        info = self.column_info(column)
        if info.kind == "reference":
            options = options_of(info, self.case)
            return ["", *options] if info.default is None else options
        return list(KIND_NAMES.values()) if info is KIND else ()

    def value(self, row: int, column: int) -> Any:
        unit, path = self.units[row], self.paths[column]
        if path == "kind":
            return KIND_NAMES[unit.kind]
        if _is_stated(unit, path):
            value = value_at(unit, path)
            return _WRITERS[path](value) if path in SHAPES else as_shown(value, COLUMNS[path])
        if path in LIMITS and unit.kind != ("heat" if path.startswith("p") else "power"):
            return (*unit.power_range, *unit.heat_range)[LIMITS.index(path)]
        return None

    def finding(self, row: int, column: int) -> Finding | None:
        findings, path = by_path(self.document.findings), self.paths[column]
        shapes = ["region", "load_points"] if path in LIMITS else []
        if path in LIMITS[:2]:
            shapes.append("zones")
        return next(filter(None, (findings.get(f"units.{row}.{key}") for key in (path, *shapes))), None)

    def edited(self, cells: Cells) -> Case:
        units = list(self.units)
        taken = {unit.name for unit in units}
        for (row, column), value in sorted(cells.items()):
            while row >= len(units):
                units.append(new_unit("power", taken))
                taken.add(units[-1].name)
            units[row] = _with_cell(units[row], self.paths[column], value)
        changed = {k: units[k] for k, was in enumerate(self.units) if units[k] is not was}
        return with_units(self.case, changed, units[len(self.units) :])

    def paste(self, text: str, row: int, column: int, fill: Sequence[tuple[int, int]] = ()) -> None:
        """A block with headers of its own is a datasheet: its units replace namesakes, or are added."""
        try:
            table = pasted_table(text)
            is_ours = table.rows and self.is_header([table.text(0, k) for k in range(table.width)], column)
            if is_ours or not enter_datasheets(self.document, [table], "Paste units"):
                super().paste(text, row, column, fill)
        except InputError as error:
            self.refuse(str(error))

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Horizontal:
            return super().headerData(section, orientation, role)
        if role == Role.DecorationRole:
            return swatch(colours.unit_colour(section))
        if role == Role.DisplayRole and section < len(self.units):
            return self.units[section].name[:14] if self.names_beside else ""
        return None

    def _paths_in(self, case: Case) -> list[str]:
        if self._complete:
            return list(COLUMNS)
        seen = set(map(id, self.units))
        if self._opening != self.document.opening:
            self._opening, self._used, seen = self.document.opening, {"name", "kind", "available"}, set()
        self._used.update(*(used_by(unit) for unit in case.units if id(unit) not in seen))
        return [path for path in COLUMNS if path in self._used and is_for_one_period(path, case.whole_plant)]


def _is_stated(unit: Unit, path: str) -> bool:
    """Whether the unit has the field, and does not take it from its load points or modes."""
    if path in LIMITS and (unit.load_points or unit.modes) and getattr(unit, path, None) is None:
        return False
    return path in fields_by_path(unit.kind)


def _with_cell(unit: Unit, path: str, value: Any) -> Unit:
    info = COLUMNS[path]
    if path == "kind":
        if value.lower() not in KIND_NAMES:
            raise InputError(f"{unit.name}, Kind: {value[:40]!r} is not a kind. Write Power, CHP or Heat.")
        return unit if value.lower() == unit.kind else as_kind(unit, value.lower())
    if path not in fields_by_path(unit.kind):
        if value:
            remedy = (
                "Edit its region instead." if path in LIMITS and unit.kind == "chp" else "Leave it empty."
            )
            raise InputError(f"{unit.name}: a {KIND_NAMES[unit.kind]} unit has no {info.label}. {remedy}")
        return unit
    if path in SHAPES:
        try:
            value = _READERS[path](value, typed_number) if value else ()
        except InputError as error:
            raise InputError(f"{unit.name}, {info.label}: {error}") from None
    elif value is None and value_at(unit, path) is None:
        return unit
    elif value is None and path in LIMITS and not (unit.load_points or unit.modes):
        raise InputError(f"{unit.name}, {info.label}: it is empty. Enter a number.")
    edited = with_value(unit, path, info.default if value is None else value)
    is_emptied = edited.fuel_use is not None and not any(vars(edited.fuel_use).values())
    return with_value(edited, "fuel_use", None) if is_emptied else edited
