"""The loss matrix in a table: on a sheet of its own, or in columns beside the units."""

from collections.abc import Callable

from chped_gui.equipment.losses import Losses
from chped_gui.files.case.columns import COLUMNS, LOSS_PREFIX
from chped_gui.files.case.unit_blocks import loss_column
from chped_gui.files.tables.cells import Table
from chped_gui.files.tables.columns import MAX_TITLE_ROWS, TableBlock, is_blank
from chped_gui.files.tables.hints import name_finder, quoted, suggestion
from chped_gui.files.tables.numbers import NumberReader
from chped_gui.model.errors import InputError


def losses_beside_units(block: TableBlock, names: dict[int, str]) -> Losses | None:
    """From the columns headed `Loss B: name`. `names` gives the unit in each row."""
    headers = block.table.rows[block.header_row]
    columns = {index: name for index, cell in enumerate(headers) if (name := loss_column(cell)) is not None}
    vector = block.columns["loss_b0"].index if "loss_b0" in block.columns else None
    indices = [*columns, *(() if vector is None else (vector,))]
    rows = {
        row: name
        for row, name in names.items()
        if any(not is_blank(block.table.rows[row][k]) for k in indices)
    }
    if not rows and not columns:
        return None
    others = [match.index for match in block.columns.values() if match.column.units]
    numbers = NumberReader(block.table, [*indices, *others], block.header_row + 1)
    return _losses(block.table, numbers, block.header_row, columns, vector, rows, list(names.values()))


def losses_from_sheet(table: Table, names: list[str]) -> Losses | None:
    """A matrix with the units' names above it and to its left. None if the sheet has no such header."""
    find = name_finder(names)
    for header_row, cells in enumerate(table.rows[:MAX_TITLE_ROWS]):
        below = table.rows[min(header_row + 1, len(table.rows) - 1)]
        left = next(index for index, cell in enumerate(below) if cell is not None)
        headers = {k: table.text(header_row, k) for k in range(left + 1, table.width) if cells[k] is not None}
        if any(loss_column(text) or find(text) for text in headers.values()):
            break
    else:
        return None
    columns, vector = {}, None
    for index, text in headers.items():
        match = COLUMNS.match(text)
        if match and match.column.key == "loss_b0" and not (find(text) and text.casefold() == "b0"):
            vector = index
        elif loss_column(text) or find(text) or not text.casefold().startswith(("note", "comment", "remark")):
            columns[index] = loss_column(text) or text
    rows = {}
    for row in range(header_row + 1, len(table.rows)):
        if any(table.rows[row][index] is not None for index in columns):
            rows[row] = _known(find, table.text(row, left), table.place(row, left), names)
    numbers = NumberReader(table, headers, header_row + 1)
    return _losses(table, numbers, header_row, columns, vector, rows, names)


def _known(find: Callable[[str], str | None], text: str, place: str, names: list[str]) -> str:
    name = find(text)
    if name is None:
        raise InputError(
            f"{place}: the loss matrix names {quoted(text)}, which is not a unit."
            f"{suggestion(text, names)} Correct the name, or remove its row and column of the matrix."
        )
    return name


def _losses(
    table: Table,
    numbers: NumberReader,
    header_row: int,
    headers: dict[int, str],
    vector: int | None,
    rows: dict[int, str],
    names: list[str],
) -> Losses:
    find = name_finder(names)
    columns = {k: _known(find, text, table.place(header_row, k), names) for k, text in headers.items()}
    row_of: dict[str, int] = {}
    in_columns = set(columns.values())
    for row, name in rows.items():
        if name in row_of:
            raise InputError(f"{table.place(row)}: the name {quoted(name)} is a duplicate. Keep one row.")
        if name not in in_columns:
            remedy = f"Add a column {LOSS_PREFIX + name!r}, or clear the row's loss values."
            raise InputError(f"{table.place(row)}: {quoted(name)} has no column in the loss matrix. {remedy}")
        row_of[name] = row
    for index, name in columns.items():
        if name not in row_of:
            problem = f"{quoted(name)} has no row in the loss matrix. Fill its row, or remove this column."
            raise InputError(f"{table.place(header_row, index)}: {problem}")

    def entry(name: str, column: int) -> float:
        value = numbers.read(row_of[name], column)
        if value is None:
            problem = "this cell of the loss matrix is empty. Enter its value, or 0."
            raise InputError(f"{table.place(row_of[name], column)}: {problem}")
        return value

    units = tuple(columns.values())
    if vector is not None and all(is_blank(table.rows[row][vector]) for row in rows):
        vector = None
    return Losses(
        units=units,
        B=tuple(tuple(entry(name, column) for column in columns) for name in units),
        B0=() if vector is None else tuple(entry(name, vector) for name in units),
    )
