"""The values that a case has one of, such as its demand, wherever in a file's tables they stand."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

from chped_gui.files.case.cell_values import meant, restore_edges
from chped_gui.files.case.columns import CASE_SHEET, FORMAT_COLUMN, settings_of
from chped_gui.files.case.migrate import require_known_format
from chped_gui.files.case.records import SETTING_FIELDS
from chped_gui.files.tables.cells import Table
from chped_gui.files.tables.columns import (
    MAX_TITLE_ROWS,
    Match,
    TableBlock,
    Vocabulary,
    cell_error,
    is_blank,
    read_flag,
    read_number,
    read_text,
)
from chped_gui.files.tables.headers import is_unit, normalise
from chped_gui.files.tables.hints import nearest, quoted
from chped_gui.files.tables.numbers import NumberReader, looks_like_number
from chped_gui.model.errors import InputError


class Settings:
    def __init__(self) -> None:
        self.values: dict[str, Any] = {}
        self.name_is_given = False

    @property
    def format(self) -> int | None:
        """The one that the file states."""
        return int(self.values["format"]) if "format" in self.values else None

    def group(self, prefix: str) -> dict[str, Any]:
        """The values of one record, by their paths within it."""
        start = f"{prefix}."
        return {key.removeprefix(start): value for key, value in self.values.items() if key.startswith(start)}

    def take_sheet(self, table: Table) -> None:
        """A label that is not known is an error here."""
        self._take_pairs(table, range(len(table.rows)), NumberReader(table), CASE_SHEET)

    def take_format(self, table: Table) -> None:
        """From a row `Format | 2` above a table."""
        rows = [
            row
            for row, cells in enumerate(table.rows[:MAX_TITLE_ROWS])
            if cells.count(None) == table.width - 2 and looks_like_number(cells[1])
        ]
        self._take_pairs(table, rows, NumberReader(table), Vocabulary([FORMAT_COLUMN]))

    def take_around(self, block: TableBlock, records: Collection[int], first: bool, file_format: int) -> None:
        """From columns of their own, and from label-and-value rows above and below the units."""
        columns = [match for key, match in block.columns.items() if key in SETTING_FIELDS]
        for match in columns:
            for row in block.rows:
                if row in records or not block.text(row, "name"):
                    self._take(block.table, block.numbers, row, match)
        rows = [*range(block.header_row if first else 0)]
        for row in block.rows:
            if row not in records and all(block.table.rows[row][match.index] is None for match in columns):
                rows.append(row)
        self._take_pairs(block.table, rows, block.numbers, settings_of(file_format))

    def _take_pairs(
        self, table: Table, rows: Iterable[int], numbers: NumberReader, known: Vocabulary
    ) -> None:
        """Rows such as `Power demand | 600 | MW`."""
        for row in rows:
            cells = table.rows[row]
            first = next(index for index, cell in enumerate(cells) if cell is not None)
            match = known.match(cells[first], first + 1)
            after = [table.text(row, index) for index in range(first + 1, min(first + 3, table.width))]
            if match and after:
                if match.column.units and not match.unit and is_unit(after[-1]) and after[-1] not in "1-":
                    match = replace(match, unit=after[-1])
                self._take(table, numbers, row, match)
            elif known is CASE_SHEET and after and after[0] and normalise(after[0]) != "value":
                label = table.text(row, first)
                hint = nearest(label, (column.label for column in known.columns.values()))
                problem = f"the setting {quoted(label)} is not known. The nearest known one is {hint!r}."
                if row == 0 and not looks_like_number(cells[first + 1]):
                    continue  # A title or a header.
                raise InputError(f"{table.place(row, first)}: {problem} Rename or remove it.")

    def _take(self, table: Table, numbers: NumberReader, row: int, match: Match) -> None:
        key, cell = match.column.key, table.rows[row][match.index]
        kind = SETTING_FIELDS[key].kind if key in SETTING_FIELDS else "number"
        self.name_is_given |= key == "case.name"
        if cell is None if kind == "text" else is_blank(cell):
            return
        value: object
        if kind == "text":
            value = restore_edges(read_text(table, row, match))
        elif kind == "choice":
            value = meant(read_text(table, row, match), SETTING_FIELDS[key].choices)
        else:
            value = (
                read_flag(table, row, match) if kind == "flag" else read_number(table, numbers, row, match)
            )
        if key == FORMAT_COLUMN.key:
            try:
                require_known_format(value)
            except InputError as error:
                raise InputError(f"{table.source}: {error}") from None
        if self.values.setdefault(key, value) != value:
            problem = f"it is also given as {quoted(self.values[key])}. Give it once, for the whole case."
            raise cell_error(table, row, match, problem)
