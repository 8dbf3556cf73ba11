"""A case as the sheets of a workbook or the rows of a CSV file. Both carry all of it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from chped_gui.files.case.cell_values import to_cell
from chped_gui.files.case.columns import (
    COLUMNS,
    FORMAT_COLUMN,
    LIMITS,
    LOSS_PREFIX,
    header_of,
    settings_of,
)
from chped_gui.files.case.day_sheets import SAVED, TIMETABLE, saved_rows, timetable_rows
from chped_gui.files.case.json_records import is_default
from chped_gui.files.case.list_sheets import LIST_SHEETS, OWNER, ListSheet
from chped_gui.files.case.records import (
    FIELDS,
    KIND_OF,
    KINDS,
    SECTIONS,
    SETTING_FIELDS,
    TABLE_SECTIONS,
    flat_fields,
    flat_values,
)
from chped_gui.files.series.origin import origin_to_save
from chped_gui.files.tables.cells import Cell
from chped_gui.files.tables.columns import Column
from chped_gui.model.fields import declared, format_of, stated
from chped_gui.plant.case import Case

Rows = list[list[Cell]]

_LEADING = (OWNER, "name", "kind", "available", "fuel", "efficiency", *LIMITS, "cost", "zones", "region")
_FIRST_UNITS = {"charge_mw": "MWth", "discharge_mw": "MWth"}
"""In format 1 a storage holds only heat."""


def case_sheets(case: Case) -> dict[str, Rows]:
    """A sheet for every section, with a column for every field, so that any file is a template."""
    return dict(_Layout(case, ".", spare=True).sheets())


def case_rows(case: Case, decimal: str = ".") -> Rows:
    """Format 1 is one rectangle. A later one is its sheets one below the other, each under `[Title]`."""
    layout = _Layout(case, decimal, spare=False)
    if layout.format == 1:
        return layout.rectangle()
    sheets = sorted(layout.sheets(), key=lambda sheet: sheet[0] != "Case")
    lines: Rows = []
    for title, rows in sheets:
        lines += [[], [f"[{title}]"], *rows]
    return lines[1:]


class _Layout:
    """With `spare`, it adds the sheets and columns that the case does not use."""

    def __init__(self, case: Case, decimal: str, spare: bool) -> None:
        self.case, self.decimal, self.spare = case, decimal, spare
        self.format = format_of(case)
        self.settings = settings_of(self.format).columns

    def sheets(self) -> Iterator[tuple[str, Rows]]:
        case = self.case
        tables = [(SECTIONS[key].label, self._unit_table([key])) for key in TABLE_SECTIONS]
        tables.insert(1, ("Case", self._case_sheet()))
        if case.losses is not None and case.losses.units:
            header, rows = self._loss_cells()
            tables.insert(
                2, ("Losses", [["Unit", *header], *([key.strip(), *row] for key, row in rows.items())])
            )
        tables += [
            (sheet.title, self._list(sheet)) for sheet in LIST_SHEETS if sheet.info.since <= self.format
        ]
        yield from (table for table in tables if self.spare or len(table[1]) > 1)
        texts = {"plan": case.plan}
        if case.timetable is not None:
            texts["origin"] = origin_to_save(case.timetable)
            yield TIMETABLE, timetable_rows(case.timetable)
        if texts := {part: text for part, text in texts.items() if text}:
            yield SAVED, saved_rows(texts)

    def rectangle(self) -> Rows:
        """What belongs to the whole case stands in the first row, to the right."""
        case = self.case
        header, *rows = self._unit_table(
            [key for key in TABLE_SECTIONS if key == "units" or getattr(case, key)]
        )
        rows = rows or [[None] * len(header)]
        settings = {
            key: to_cell(SETTING_FIELDS[key], value)
            for key, value in self._settings().items()
            if key in ("case.name", "losses.B00") or not is_default(SETTING_FIELDS[key], value)
        }
        header += [header_of(self.settings[key], case.currency) for key in settings]
        loss_header, loss_rows = self._loss_cells()
        for index, row in enumerate(rows):
            row += settings.values() if index == 0 else [None] * len(settings)
            name = case.units[index].name if index < len(case.units) else ""
            row += loss_rows.get(name, [None] * len(loss_header))
        return [header + loss_header, *rows]

    def _unit_table(self, sections: list[str]) -> Rows:
        keys: dict[str, None] = {}
        for section in sections:
            fields = (FIELDS[kind] for kind, row in KINDS.items() if row.section == section)
            own = [key for each in fields for key, info in each.items() if info.since <= self.format]
            keys |= dict.fromkeys(_in_order(["kind", *own]))
        columns = {key: COLUMNS.columns[key] for key in keys}
        for key in columns.keys() & _FIRST_UNITS if self.format == 1 else ():
            columns[key] = replace(columns[key], units=(_FIRST_UNITS[key],))
        records = [record for section in sections for record in getattr(self.case, section)]
        return self._table(columns, [(record, {"kind": KIND_OF[type(record)]}) for record in records])

    def _list(self, sheet: ListSheet) -> Rows:
        if sheet.owner is None:
            records = [(record, dict[str, Cell]()) for record in getattr(self.case, sheet.info.key)]
            return self._table(sheet.vocabulary.columns, records)
        records = [
            (record, {OWNER: to_cell(sheet.fields[OWNER], owner.name)})
            for owner in getattr(self.case, sheet.owner)
            for record in getattr(owner, sheet.info.key)
        ]
        return self._table(
            {key: sheet.vocabulary.columns[key] for key in _in_order([*sheet.fields])}, records
        )

    def _table(self, columns: Mapping[str, Column], records: Sequence[tuple[Any, dict[str, Cell]]]) -> Rows:
        """From format 2 on, the columns that are in use come first, and the others stay empty."""
        rows, used = [], set(columns if self.format == 1 else ())
        for record, cells in records:
            record_type: type = type(record)
            fields, row = flat_fields(record_type), dict(cells)
            used.update(cells)
            for key, value in flat_values(record).items():
                if (info := fields[key]).since <= self.format:
                    row[key] = to_cell(info, value, self.decimal)
                    if row[key] is not None and (info.basic or not is_default(info, value)):
                        used.add(key)
            used.update(_telling_keys(record))
            rows.append(row)
        keys = sorted((key for key in columns if self.spare or key in used), key=lambda key: key not in used)
        header: list[Cell] = [header_of(columns[key], self.case.currency) for key in keys]
        return [header, *([row.get(key) if key in used else None for key in keys] for row in rows)]

    def _settings(self) -> dict[str, Any]:
        values = flat_values(self.case)
        return {key: values[path] for key in self.settings if (path := key.removeprefix("case.")) in values}

    def _case_sheet(self) -> Rows:
        rows: Rows = [
            ["Setting", "Value", "Meaning"],
            [
                FORMAT_COLUMN.label,
                float(self.format),
                "The version of this layout. Fuels, networks and the like need 2.",
            ],
        ]
        for key, value in self._settings().items():
            info, header = SETTING_FIELDS[key], header_of(self.settings[key], self.case.currency)
            rows.append([header, to_cell(info, value), info.description])
        return rows if self.spare else [row[:2] for row in rows]

    def _loss_cells(self) -> tuple[list[Cell], dict[str, list[Cell]]]:
        """The matrix's headers, and each named unit's row."""
        losses = self.case.losses
        if losses is None:
            return [], {}
        header: list[Cell] = [LOSS_PREFIX + name.strip() for name in losses.units]
        rows: dict[str, list[Cell]] = {
            name: [*map(float, losses.B[k]), *map(float, losses.B0[k : k + 1])]
            for k, name in enumerate(losses.units)
        }
        return header + ([header_of(COLUMNS.columns["loss_b0"])] if losses.B0 else []), rows


def _in_order(keys: list[str]) -> list[str]:
    """What tells most about a unit first; the rest as it is declared."""

    def rank(key: str) -> int:
        group = key.partition(".")[0]
        return _LEADING.index(group) if group in _LEADING else len(_LEADING)

    return sorted(dict.fromkeys(keys), key=rank)


def _telling_keys(record: Any) -> Iterator[str]:
    """A cost of all zeros differs from none at all, so one of its cells must be written."""
    return (
        f"{info.key}.{declared(info.types[0])[0].key}"
        for info, value in stated(record)
        if info.kind == "record" and value == info.types[0]()
    )
