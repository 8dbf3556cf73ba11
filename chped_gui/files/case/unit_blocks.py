"""Where a sheet's unit tables stand, and whether a column that is not known is a note or a slip."""

import re
from collections.abc import Collection

from chped_gui.files.case.columns import COLUMNS, DATASHEET, columns_of
from chped_gui.files.case.migrate import FORMAT
from chped_gui.files.case.records import FIELDS, KINDS, SETTING_FIELDS
from chped_gui.files.tables.cells import Cell, Table, Unreadable, column_letters
from chped_gui.files.tables.columns import MAX_TITLE_ROWS, Match, Notify, TableBlock, Vocabulary, is_blank
from chped_gui.files.tables.headers import normalise, parse_header
from chped_gui.files.tables.hints import likeness, listed, quoted
from chped_gui.files.tables.numbers import looks_like_number
from chped_gui.model.errors import InputError
from chped_gui.model.fields import MAX_ITEMS
from chped_gui.plant.case import MAX_UNITS

MAX_TABLE_ROWS = 2 * (MAX_UNITS + 2 * MAX_ITEMS)
MAX_TABLE_COLUMNS = 16_384
MAX_STACKED_TABLES = 20

_LOSS_COLUMN = re.compile(r"loss(?:es)?[ _]*b\s*:(.*)", re.IGNORECASE | re.DOTALL)
_NOTE = re.compile(r"note|comment|remark|description|source|info|bemerkung|kommentar|notiz|unnamed")
_COUNTERS = {"id", "no", "nr", "n", "i"}
_COEFFICIENT = re.compile(r"coef|alpha|beta|gamma|delta|lambda|rho|valve|ripple|quadr|^[α-ω]|^[a-z]\d?$")
_MAIN_COEFFICIENTS = ("cost.a", "cost.b", "cost.c")
_NEAR = 0.75
_WORDED = ("available", "can_stop", "initial.on", "kind", "name")
_SHAPES = ("region", "zones")
_OUTPUTS = ("rated.p", "rated.h")
_TIME = re.compile(r"time|date|zeit|datum")
_MOST_UNKNOWN = 500
_HEADER_CELLS = 200


def find_blocks(table: Table, file_format: int = FORMAT) -> list[TableBlock]:
    """A block for each header row, since people stack a table for each kind of unit on one sheet.

    A datasheet may run the other way, with a row for each figure and a column for each machine.
    """
    headers = _headers(table, columns_of(file_format))
    if not headers and file_format > 1 and max(table.width, len(table.rows)) <= MAX_TITLE_ROWS:
        table = _turned(table)
        headers = _headers(table, columns_of(file_format))[:1]
        if not any(match.column.key in DATASHEET for _, matches in headers for match in matches):
            return []
    ends = [row for row, _ in headers[1:]] + [len(table.rows)]
    return [TableBlock(table, row, end, matches) for (row, matches), end in zip(headers, ends, strict=False)]


def later_headers(table: Table) -> list[str]:
    """Those that format 1 does not know."""
    first = columns_of(1)
    matches = (match for _, matches in _headers(table, COLUMNS) for match in matches)
    return [match.header for match in matches if not first.match(match.header)]


def is_note(header: str) -> bool:
    return bool(_NOTE.search(normalise(header)))


def _headers(table: Table, known: Vocabulary) -> list[tuple[int, list[Match]]]:
    headers: list[tuple[int, list[Match]]] = []
    kinds: list[int] = []
    for row, cells in enumerate(table.rows):
        if not headers and row > MAX_TITLE_ROWS:
            break
        if (headers and cells == table.rows[headers[-1][0]]) or any(cells[k] in KINDS for k in kinds):
            continue
        if _is_header(cells, known):
            if len(table.rows) > MAX_TABLE_ROWS or table.width > MAX_TABLE_COLUMNS:
                raise InputError(
                    f"{table.source} has {len(table.rows):,} rows of {table.width:,} cells, and the limit is "
                    f"{MAX_UNITS:,} units. Merge or remove some."
                )
            headers.append((row, known.matches([None if loss_column(cell) else cell for cell in cells])))
            kinds = [match.index for match in headers[-1][1] if match.column.key == "kind"]
            if len(headers) > MAX_STACKED_TABLES:
                raise InputError(
                    f"{table.source} has more than {MAX_STACKED_TABLES} header rows. Merge the tables."
                )
    return headers


def _turned(table: Table) -> Table:
    """Columns as rows, without the titles. Each cell still knows its place in the file."""
    # A lone cell at the left is a title, and one further right the name of a single machine.
    rows = [row for row, cells in enumerate(table.rows) if any(cell is not None for cell in cells[1:])]
    columns = [k for k in range(table.width) if any(table.rows[row][k] is not None for row in rows)]
    return Table(
        table.source,
        [[table.rows[row][k] for row in rows] for k in columns],
        [table.row_numbers[rows[0]] for _ in columns],
        table.sheet,
        origins={
            (i, j): (table.row_numbers[row], k) for i, k in enumerate(columns) for j, row in enumerate(rows)
        },
    )


def loss_column(header: Cell) -> str | None:
    """The unit that a column of the loss matrix is headed with."""
    match = _LOSS_COLUMN.fullmatch(header) if isinstance(header, str) else None
    return match[1].strip() if match else None


def _is_header(cells: list[Cell], known: Vocabulary) -> bool:
    filled = [cell for cell in cells if cell is not None and not loss_column(cell)][:_HEADER_CELLS]
    if sum(map(looks_like_number, filled)) > 1:
        return False
    keys = {match.column.key for match in known.matches(filled)} - SETTING_FIELDS.keys()
    keys = {key for key in keys if not key.startswith("corner.")}  # H1 and P1 are common names of units.
    keys -= {"kind", "available"}
    if keys.isdisjoint(_OUTPUTS):
        return len(keys) >= 3
    # A dispatch or a meter's export has outputs too, but says nothing of what they take, or has times.
    is_timed = any(isinstance(cell, str) and _TIME.match(normalise(cell)) for cell in filled)
    is_datasheet = not is_timed and bool(keys - {"name", *_OUTPUTS})
    return is_datasheet or len(keys - DATASHEET.keys()) >= 3


def check_unknown_columns(block: TableBlock, rows: Collection[int], file_format: int, notify: Notify) -> None:
    """Refuse a column that looks like a misspelt one, since to skip it would be a silent 0."""
    table = block.table
    headers = table.rows[block.header_row]
    for key in block.columns.keys() & _SHAPES:
        if _are_places([table.rows[row][block.columns[key].index] for row in rows]):
            del block.columns[key]
    known = {match.index for match in block.columns.values()}
    known |= set() if block.unit_column is None else {block.unit_column}
    unknown = [k for k in range(table.width) if k not in known and not loss_column(headers[k])]
    used = [k for k in unknown if any(not is_blank(table.rows[row][k]) for row in rows)]
    if len(used) > _MOST_UNKNOWN:
        raise InputError(f"{table.source} has {len(used):,} columns that are not known. Remove some.")
    skipped, columns = [], columns_of(file_format)
    for index in used:
        cells = [table.rows[row][index] for row in rows if not is_blank(table.rows[row][index])]
        numeric = 2 * sum(looks_like_number(cell) or isinstance(cell, Unreadable) for cell in cells) > len(
            cells
        )
        header = table.text(block.header_row, index)
        wordy = _WORDED if _are_places(cells) else (*_WORDED, *_SHAPES)
        if problem := _suspicion(block, header, None if numeric else wordy, index > min(known), columns):
            raise InputError(f"{table.place(block.header_row, index)}: {problem}")
        if not is_note(header) and (header or numeric):
            skipped.append(header or column_letters(index))
    if skipped:
        notify(f"{table.source}: skipped the column{'s' if len(skipped) > 1 else ''} {listed(skipped)}.")


def _are_places(cells: list[Cell]) -> bool:
    """Whether a column Region or Zone holds names such as North and DK1, not pairs of numbers."""
    filled = [cell for cell in cells if not is_blank(cell)]
    return bool(filled) and all(
        type(cell) is str and re.fullmatch(r"[^\W\d][^\d=]*\d*", cell) for cell in filled
    )


def _suspicion(
    block: TableBlock, header: str, candidates: Collection[str] | None, after_first: bool, known: Vocabulary
) -> str | None:
    """`candidates` are the keys that a column of words could be meant for; None for one of numbers."""
    numeric = candidates is None
    parsed = parse_header(header)
    name = parsed.name
    incomplete = any(key not in block.columns for key in _MAIN_COEFFICIENTS)
    if not header:
        return "this column of numbers has no header. Give it one." if numeric and after_first else None
    if _NOTE.search(name) or name in _COUNTERS or not name or known.match(header):
        return None
    score, label = _nearest_absent(block, name, candidates, known)
    money = re.search("cost|kosten|price", name) or re.search(r"[$€£¤]|eur|usd", parsed.unit.casefold())
    has_costs = any(key.startswith("cost.") for key in block.columns)
    stands_in = has_costs and incomplete and (money or len(name) <= 2 or "cost.b" not in block.columns)
    if score >= _NEAR or (numeric and (stands_in or _COEFFICIENT.search(name))):
        hint = f"The nearest known one is {label!r}. " if score >= 0.5 else ""
        return (
            f"the column {quoted(header)} is not known. {hint}Rename it (costs go in a, b, c, cubic, e, f, "
            "r, d and w), or start its header with 'Note' to have it skipped."
        )
    return None


def _nearest_absent(
    block: TableBlock, name: str, candidates: Collection[str] | None, known: Vocabulary
) -> tuple[float, str]:
    """The label of the missing column that `name` is most like, and how like."""
    storage_keys = FIELDS["storage"].keys() - FIELDS["power"].keys()
    unrelated = set() if storage_keys & block.columns.keys() else storage_keys
    scores = [
        (_closeness(name, spelling), column.label)
        for key, column in known.columns.items()
        if key not in block.columns and key not in unrelated and not key.startswith("corner.")
        if candidates is None or key in candidates
        for spelling in map(normalise, column.spellings)
        if not (name == "cost" and spelling.startswith(name))  # It is no more like "cost r" than "cost a".
    ]
    return max(scores, default=(0.0, ""), key=lambda pair: pair[0])


def _closeness(name: str, spelling: str) -> float:
    """Likeness, raised for swapped or doubled letters, which count for much in a short word."""
    if set(name) == set(spelling) and abs(len(name) - len(spelling)) <= 1:
        return 0.99
    return likeness(name, spelling)
