"""A case as the rows of a CSV unit table or the sheets of a workbook. Both carry all of it."""

from collections.abc import Sequence
from operator import attrgetter

from chped_gui.equipment.heat_pump import HeatPump
from chped_gui.equipment.storage import Storage
from chped_gui.equipment.units import UNIT_TYPES, ChpUnit, PowerUnit
from chped_gui.files.case.columns import (
    FIELDS,
    FORMAT_COLUMN,
    LOSS_PREFIX,
    SETTING_FIELDS,
    header_of,
    keep_edges,
)
from chped_gui.files.case.json_records import is_default
from chped_gui.files.case.shape_text import region_to_text, zones_to_text
from chped_gui.files.case.unit_table import Record
from chped_gui.files.tables.cells import Cell
from chped_gui.plant.case import Case

_SCALARS = {key: info for kind in UNIT_TYPES for key, info in FIELDS[kind].items()}
_LEADING = [
    *("name", "kind", "available", "p_min", "p_max", "h_min", "h_max"),
    *(key for key in _SCALARS if key.startswith("cost.")),
    *("zones", "region"),
]
UNIT_KEYS = _LEADING + [key for key in _SCALARS if key not in _LEADING]


def case_sheets(case: Case) -> dict[str, list[list[Cell]]]:
    sheets: dict[str, list[list[Cell]]] = {
        "Units": _table(case, UNIT_KEYS, case.units),
        "Case": [
            ["Setting", "Value", "Meaning"],
            [FORMAT_COLUMN.label, 1.0, "The version of this layout. Leave it as it is."],
            *(
                [header_of(key, case.currency), value, SETTING_FIELDS[key].description]
                for key, value in _settings(case).items()
            ),
        ],
    }
    if case.losses is not None and case.losses.units:
        header, rows = _loss_cells(case)
        sheets["Losses"] = [["Unit", *header], *([name.strip(), *row] for name, row in rows.items())]
    sheets["Storages"] = _table(case, _keys("storage"), case.storages)
    sheets["Heat pumps"] = _table(case, _keys("heat pump"), case.heat_pumps)
    return sheets


def case_rows(case: Case, decimal: str = ".") -> list[list[Cell]]:
    """One rectangle. What belongs to the whole case stands in the first row, to the right."""
    keys = list(UNIT_KEYS)
    for kind, records in (("storage", case.storages), ("heat pump", case.heat_pumps)):
        keys += [key for key in FIELDS[kind] if records and key not in keys]
    header, *rows = _table(case, keys, [*case.units, *case.storages, *case.heat_pumps], decimal)
    rows = rows or [[None] * len(keys)]
    settings = {
        key: value
        for key, value in _settings(case).items()
        if key in ("case.name", "losses.B00") or not is_default(SETTING_FIELDS[key], _setting(case, key))
    }
    header += [header_of(key, case.currency) for key in settings]
    loss_header, loss_rows = _loss_cells(case)
    for index, row in enumerate(rows):
        row += settings.values() if index == 0 else [None] * len(settings)
        name = case.units[index].name if index < len(case.units) else ""
        row += loss_rows.get(name, [None] * len(loss_header))
    return [header + loss_header, *rows]


def _keys(kind: str) -> list[str]:
    return list(dict.fromkeys(["name", "kind", *FIELDS[kind]]))


def _table(case: Case, keys: list[str], records: Sequence[Record], decimal: str = ".") -> list[list[Cell]]:
    header: list[Cell] = [header_of(key, case.currency) for key in keys]
    rows = (_cells(record, decimal) for record in records)
    return [header, *([cells.get(key) for key in keys] for cells in rows)]


def _cells(record: Record, decimal: str) -> dict[str, Cell]:
    kind = (
        "storage"
        if isinstance(record, Storage)
        else "heat pump"
        if isinstance(record, HeatPump)
        else record.kind
    )
    cells = {key: _cell(attrgetter(key)(record)) for key in FIELDS[kind]} | {"kind": kind}
    if isinstance(record, PowerUnit):
        cells["zones"] = zones_to_text(record.zones, decimal) or None
    if isinstance(record, ChpUnit):
        cells["region"] = region_to_text(record.region, decimal)
    return cells


def _cell(value: str | float | bool | None) -> Cell:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return keep_edges(value)
    return None if value is None else float(value)


def _setting(case: Case, key: str) -> str | float:
    value: str | float = attrgetter(key.removeprefix("case."))(case)
    return value


def _settings(case: Case) -> dict[str, Cell]:
    values = {key: _setting(case, key) for key in SETTING_FIELDS if case.losses or key != "losses.B00"}
    return {
        key: None if value == "" == SETTING_FIELDS[key].default else _cell(value)
        for key, value in values.items()
    }


def _loss_cells(case: Case) -> tuple[list[Cell], dict[str, list[Cell]]]:
    """The matrix's headers, and each named unit's row."""
    losses = case.losses
    if losses is None:
        return [], {}
    header: list[Cell] = [LOSS_PREFIX + name.strip() for name in losses.units]
    rows: dict[str, list[Cell]] = {
        name: [*map(float, losses.B[k]), *map(float, losses.B0[k : k + 1])]
        for k, name in enumerate(losses.units)
    }
    return header + [header_of("loss_b0")] * bool(losses.B0), rows
