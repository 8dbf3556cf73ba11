"""The one table reader: CSV, pasted text and workbooks, as people save them."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

from chped_gui.files.tables.cells import MAX_ROWS, Cell, Table, padded, require_cells, unguard
from chped_gui.files.tables.foreign import refuse_foreign
from chped_gui.files.tables.numbers import looks_like_number, split_unit
from chped_gui.files.tables.reading import code_page_notice, decode, read_bytes, require_size
from chped_gui.files.tables.summaries import may_be_summary
from chped_gui.files.tables.units import is_unit
from chped_gui.files.tables.workbook import is_workbook, read_workbook
from chped_gui.model.errors import InputError

__all__ = ["Cell", "Table", "read_tables", "table_from_text", "tables_from_bytes"]

_ONE_COLUMN = "\x00"
_SEPARATORS = ("\t", ";", _ONE_COLUMN, ",", "|")  # A tie goes to the earlier.
_SAMPLE_CHARACTERS = 100_000
_SAMPLE_ROWS = 200
_END = "\x01end\x01"
_DECLARED = re.compile(r'"?sep=([^\w\n"])"?[;,\t ]*\n', re.IGNORECASE)
_WRAPPED = re.compile(r'^"((?:[^"\n]++|"")*+)"[;,\t ]*+$', re.MULTILINE)


def read_tables(
    path: str | Path, *, encoding: str | None = None, notify: Callable[[str], None] = lambda _: None
) -> list[Table]:
    """One table for a text file, or one for each visible sheet that holds anything. Never an empty list."""
    return tables_from_bytes(read_bytes(path), str(path), encoding=encoding, notify=notify)


def tables_from_bytes(
    data: bytes, source: str, *, encoding: str | None = None, notify: Callable[[str], None] = lambda _: None
) -> list[Table]:
    """The content decides how it is read, since files are often misnamed.

    `notify` is told of hidden sheets, and of a code page that was worked out.
    """
    if is_workbook(data):
        tables = read_workbook(data, source)
    else:
        refuse_foreign(data, source)
        tables = [table_from_text(decode(data, source, encoding), source)]
        if notice := code_page_notice(data, source, encoding):
            notify(notice)
    tables = [table for table in tables if table.rows]
    if not tables:
        raise InputError(f"{source} is empty. Choose a file that holds a table.")
    if all(table.hidden for table in tables):
        raise InputError(f"{source} has nothing but hidden sheets. Unhide the one that is to be read.")
    for table in tables:
        for notice in table.notices:
            notify(notice)
        if table.hidden:
            notify(f"{table.source}: skipped the sheet, which is hidden.")
    return [table for table in tables if not table.hidden]


def table_from_text(text: str, source: str = "pasted text", *, separator: str | None = None) -> Table:
    """Split text into cells, at `separator` or at the one that fits best. Blank text gives no rows."""
    require_size(len(text), source)
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").replace("\x00", "")
    if text.count("\n") > MAX_ROWS:
        raise InputError(f"{source} has more than the limit of {MAX_ROWS:,} rows. Remove some.")
    if declared := _DECLARED.match(text):
        separator, text = separator or declared[1], text[declared.end() - 1 :]
    if separator is None:
        text = _unwrapped(text)
        separator = _best_separator(text[:_SAMPLE_CHARACTERS])
    require_cells(text.count(separator), source)
    rows, numbers, has_guards = [], [], "'" in text
    for number, fields in _records(text, separator, source):
        row: list[Cell] = [field.strip() or None for field in fields]
        if has_guards:
            row = [cell and (unguard(str(cell)).strip() or None) for cell in row]
        while row and row[-1] is None:
            row.pop()
        if row:
            rows.append(row)
            numbers.append(number)
    notices = _close_up(rows, numbers, source) if separator == "\t" else ()
    return Table(
        source, padded(source, rows), numbers, separator=separator.strip(_ONE_COLUMN), notices=notices
    )


def _close_up(rows: list[list[Cell]], numbers: list[int], source: str) -> tuple[str, ...]:
    """Where tabs only line the columns up for the eye, take each run of them for one. Returns the notice.

    That shows where the header has as many cells as the rows, but they stand in other places.
    """
    places = [tuple(k for k, cell in enumerate(row) if cell is not None) for row in rows[:_SAMPLE_ROWS]]
    counts = Counter(map(len, places))
    count = max(counts, default=0)
    full = [k for k, own in enumerate(places) if len(own) == count]
    if count < 2 or len(full) < max(3, 0.7 * len(places)) or any(map(looks_like_number, rows[full[0]])):
        return ()
    header, body = places[full[0]], {places[k] for k in full[1:]}
    has_gaps = header[-1] - header[0] >= count
    if body == {header} or not (
        has_gaps or any(own[-1] - own[0] >= count and own[-1] > header[-1] for own in body)
    ):
        return ()
    for k, row in enumerate(rows):
        row[:] = [cell for cell in row if cell is not None]
        if (
            k > full[0]
            and 1 < len(row) != count
            and any(map(looks_like_number, row))
            and not may_be_summary(str(row[0]))
        ):
            raise InputError(
                f"{source}, row {numbers[k]}: it has {len(row)} cells and the header {count}, and tabs only "
                "line them up. Write - for a value that is missing, or put one tab between cells."
            )
    return (f"{source} is lined up with tabs, so each run of them is read as one.",)


def _split(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)


def _records(text: str, separator: str, source: str) -> Iterator[tuple[int, list[str]]]:
    """Numbered rows. An open quote would swallow the rest unseen, so a last line tests for that."""
    number = 0
    try:
        for number, fields in enumerate(_split(f"{text}\n{_END}", separator), 1):
            if fields and fields[-1].endswith(_END):
                if fields != [_END]:
                    raise InputError(f"{source}, row {number}: a quote is never closed. Close or remove it.")
            else:
                yield number, fields
    except csv.Error:
        raise InputError(
            f"{source}, row {number + 1}: a cell is longer than {csv.field_size_limit():,} characters. "
            "Look there for a quote that is never closed."
        ) from None


def _unwrapped(text: str) -> str:
    """Undo what a spreadsheet does on saving a file that it read as one column: quotes around each line."""
    lines = [line for line in text[:_SAMPLE_CHARACTERS].split("\n")[:_SAMPLE_ROWS] if line.strip(";,\t ")]
    if 2 * sum(bool(_WRAPPED.match(line)) for line in lines) <= len(lines):
        return text
    return _WRAPPED.sub(lambda match: match[1].replace('""', '"'), text)


def _best_separator(sample: str) -> str:
    present = [mark for mark in _SEPARATORS if mark in sample or mark == _ONE_COLUMN]
    scores = {mark: _score(sample, mark) for mark in present}
    best = max(scores, key=scores.__getitem__)
    if best == _ONE_COLUMN and _score(sample, " ")[0] > scores[best][0]:
        return " "  # As in a table copied from a PDF.
    return best


def _is_figure(field: str) -> bool:
    number, unit = split_unit(field)
    return looks_like_number(number) and (not unit or is_unit(unit))


def _score(sample: str, separator: str) -> tuple[int, int]:
    """How much of the text falls into clean numbers, then how many rows of words are split.

    Counting separators would not do: decimal commas and notes can outnumber the true one.
    """
    digits = headers = 0
    rows = list(itertools.islice(_split(sample.strip("\n"), separator), _SAMPLE_ROWS))
    for number, fields in enumerate(rows):
        found = sum(len(field.strip()) + 1 for field in fields if _is_figure(field.strip()))
        digits += found if number or len(rows) == 1 else 0  # The year in a title proves nothing.
        headers += not found and len(fields) > 1
    return digits, headers
