"""Tables in other layouts than a row a period, turned into that one: hours across the page, a day per row."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, takewhile
from typing import NamedTuple

from chped_gui.files.series.columns.vocabulary import guess_role, names_time
from chped_gui.files.series.sheet import is_missing
from chped_gui.files.series.times.numbering import numbered
from chped_gui.files.series.times.stamps import stamps_in
from chped_gui.files.tables.cells import Cell, Table, cell_text, require_cells
from chped_gui.files.tables.headers import unit_written
from chped_gui.files.tables.numbers import looks_like_number
from chped_gui.files.tables.stated_units import row_text
from chped_gui.files.tables.summaries import is_summary, may_be_summary
from chped_gui.files.tables.units import foreign_unit_in, units_in

_DAY_LENGTHS = {each * hours for each in (1, 2, 4) for hours in (23, 24, 25)}
_WHOLE_DAYS, _LONGEST_LABEL = (24, 48, 96, 288), 12
_TOP_ROWS, _LABEL_COLUMNS, _FEWEST_TIMES = 30, 8, 3

Placed = tuple[Cell, int, int]
"""A cell, and the row and column that it comes from."""


class _Ruler(NamedTuple):
    """A row whose cells, from the column `first` on, name the periods."""

    row: int
    first: int
    periods: list[Cell]
    header: str

    @property
    def columns(self) -> range:
        return range(self.first, self.first + len(self.periods))


def unstacked(table: Table) -> list[Table]:
    """Apart, the tables that follow each other after an empty line, each headed by the same word for time."""
    rows, numbers = table.rows, table.row_numbers
    tops = [
        row
        for row in range(len(rows) - 1)
        if row == 0 or numbers[row] > numbers[row - 1] + 1
        if isinstance(word := rows[row][0], str) and names_time(word) and not _is_time(rows[row])
        if not any(map(looks_like_number, rows[row])) and _is_time(rows[row + 1][:1])
    ]
    if len({rows[row][0] for row in tops}) != 1 or len({tuple(rows[row]) for row in tops}) < max(
        2, len(tops)
    ):
        return [table]
    parts = []
    for top, end in pairwise([*tops, len(rows)]):
        kept = [*range(tops[0]), *range(top, end)]
        name = f"{table.sheet} from row {numbers[top]}".strip()
        parts.append(
            replace(
                table,
                rows=[rows[k] for k in kept],
                row_numbers=[numbers[k] for k in kept],
                sheet=name,
                merged={},
            )
        )
    return parts


def in_rows(table: Table) -> list[Table]:
    """The table as it is, unless its periods run across the page. Each row of periods starts a table."""
    if by_days := _day_per_column(table):
        return [by_days]
    rulers = (_ruler(table, row) for row in range(min(len(table.rows) - 1, _TOP_ROWS)))
    first = next(filter(None, rulers), None)
    if first is None or (first.row and _has_values(table, first.row - 1, first)):
        return [_unheaded_days(table) or _with_date_parts_named(table)]
    tables: list[Table] = []
    ruler: _Ruler | None = first
    top = 0
    while ruler:
        later = (
            _ruler(table, row)
            for row in range(ruler.row + 2, len(table.rows) - 1)
            if table.rows[row][: first.first + 2] == table.rows[first.row][: first.first + 2]
        )
        following = next(filter(None, later), None)
        end = following.row if following else len(table.rows)
        body = [row for row in range(ruler.row + 1, end) if _has_values(table, row, ruler)]
        if not body:
            break
        name = f"{table.sheet} from row {table.row_numbers[ruler.row]}".strip() if tables else table.sheet
        own = replace(table, rows=table.rows[: body[-1] + 1]) if following else table
        tables.append(replace(_turned(own, range(top, ruler.row), ruler, body), sheet=name))
        ruler, top = following, body[-1] + 1
    return tables or [table]


def _ruler(table: Table, row: int) -> _Ruler | None:
    cells = table.rows[row]
    for first in range(min(_LABEL_COLUMNS, table.width - _FEWEST_TIMES + 1)):
        numbers = _numbers(cells[first:])
        if len(set(numbers)) in _DAY_LENGTHS and not (first and _is_time(cells[:first])):
            named = word.word if (word := numbered(cells[first])) else ""
            # P1 to P48 could be 48 plants, but not under a single row for each day.
            if not named or names_time(named) or (len(named) < 3 and _has_days_below(table, row, first)):
                header = named if names_time(named) and len(numbers) <= 25 else "Period"
                return _Ruler(row, first, [float(number) for number in numbers], header)
        if not stamps_in(cells[first : first + 1])[0]:
            continue
        stamps = list(takewhile(bool, stamps_in(cells[first:])))
        beside = cells[first + len(stamps) :]
        # A row of an ordinary table may have several times too, but has numbers beside them, or more below.
        ordinary = any(map(looks_like_number, [*cells[:first], *beside])) or _is_time(
            table.rows[row + 1][first + 1 : first + len(stamps)]
        )
        if len(stamps) >= _FEWEST_TIMES and not ordinary:
            label = next((cell_text(cell) for cell in cells[:first] if cell), "")
            header = label if re.search(r"\(|\[|UTC|CET|(?i:end)", label) else "Time"
            return _Ruler(row, first, cells[first : first + len(stamps)], header)
        return None
    return None


def _numbers(cells: Sequence[Cell]) -> list[int]:
    """The run 1, 2, 3 or 0, 1, 2 that the cells begin with, as in `Hour 1`, `HE01` and `H1Q1`."""
    numbers: list[int] = []
    for found in map(numbered, cells):
        if not found or found.number not in ((numbers[-1] + (not found.is_repeat),) if numbers else (0, 1)):
            break
        numbers.append(found.number)
    return numbers


def _is_day(cell: Cell) -> bool:
    stamp = stamps_in([cell])[0]
    return bool(stamp and stamp.start.day and not stamp.start.seconds and not stamp.end)


def _has_days_below(table: Table, row: int, columns: int) -> bool:
    below = table.rows[row + 1 : row + 3]
    return any(
        all(_is_day(cells[k]) for cells in below) and len({cells[k] for cells in below}) == len(below)
        for k in range(columns)
    )


def _day_per_column(table: Table) -> Table | None:
    """Days across the page, and the times of day or the hours' numbers down its first column."""
    tops = range(min(len(table.rows) - 22, _TOP_ROWS)) if table.width > 1 else ()
    top = next((row for row in tops if _is_day(table.rows[row][1]) and not _is_within_day(table, row)), None)
    if top is None or any(map(looks_like_number, table.rows[top])):
        return None
    days = list(takewhile(_is_day, table.rows[top][1:]))
    body = [row for row in range(top + 1, min(len(table.rows), top + 320)) if _is_within_day(table, row)]
    if len(body) < 23 or body[0] != top + 1 or any(_is_day(table.rows[row][1]) for row in body):
        return None
    beside = (cell_text(cell) for cell in table.rows[top][1 + len(days) :] if cell is not None)
    if len(table.rows) > body[-1] + 20 or not all(map(may_be_summary, beside)):
        return None
    require_cells(3 * len(days) * len(body), table.source)
    lines: list[list[Placed]] = [
        [(day, top, column), (table.rows[row][0], row, 0), (table.rows[row][column], row, column)]
        for column, day in enumerate(days, 1)
        for row in body
        # One day's repeated hour is an empty cell under each of the others.
        if table.rows[row][0] != table.rows[row - 1][0] or not is_missing(table.rows[row][column])
    ]
    corner = table.text(top, 0)
    header: list[Cell] = ["Date", corner if names_time(corner) else "Time", _subject(table, range(top + 1))]
    return _rebuilt(
        table, [*range(top), *([top] if corner and not names_time(corner) else [])], top, header, lines
    )


def _is_within_day(table: Table, row: int) -> bool:
    cell = table.rows[row][0]
    stamp, number = stamps_in([cell])[0], numbered(cell)
    return not stamp.start.day if stamp else bool(number and (not number.word or names_time(number.word)))


def _is_time(cells: Sequence[Cell]) -> bool:
    return any(stamps_in(cells))


def _has_values(table: Table, row: int, ruler: _Ruler) -> bool:
    count = sum(map(looks_like_number, table.rows[row][ruler.first : ruler.columns.stop]))
    return count > 2 or (count > 0 and row > ruler.row)


def _turned(table: Table, titles: range, ruler: _Ruler, body: list[int]) -> Table:
    dated = [k for k in range(ruler.first) if _is_time([table.rows[row][k] for row in body[:2]])]
    headers = map(cell_text, table.rows[ruler.row][: ruler.first])
    labels = enumerate(zip(headers, table.rows[body[0]], strict=False))
    dated += [k for k, (header, cell) in labels if names_time(header) and looks_like_number(cell)]
    parts = ruler.first >= 3 and all(looks_like_number(cell) for cell in table.rows[body[0]][:3])
    header, lines = (_day_per_row if dated or parts else _value_per_row)(table, titles, ruler, body)
    return _rebuilt(table, titles, ruler.row, header, lines)


def _rebuilt(
    table: Table, titles: Sequence[int], top: int, header: list[Cell], lines: list[list[Placed]]
) -> Table:
    width = len(header)
    require_cells(width * len(lines), table.source)
    rows: list[list[Cell]] = [[row_text(table, row), *[None] * (width - 1)] for row in titles]
    numbers = [table.row_numbers[row] for row in (*titles, top)]
    rows.append(header)
    origins: dict[tuple[int, int], tuple[int, int]] = {}
    for line in lines:
        origins |= {
            (len(rows), k): (table.row_numbers[row], column) for k, (_, row, column) in enumerate(line)
        }
        rows.append([cell for cell, _, _ in line])
        numbers.append(table.row_numbers[line[-1][1]])
    for row in range(max(row for line in lines for _, row, _ in line) + 1, len(table.rows)):
        if any(map(looks_like_number, table.rows[row])):
            break
        if not (footnote := row_text(table, row))[:1].isdigit():  # It may give the unit.
            rows.append([footnote, *[None] * (width - 1)])
            numbers.append(table.row_numbers[row])
    return replace(table, rows=rows, row_numbers=numbers, merged={}, origins=origins)


def _value_per_row(
    table: Table, titles: range, ruler: _Ruler, body: list[int]
) -> tuple[list[Cell], list[list[Placed]]]:
    labels = [[cell_text(cell) for cell in table.rows[row][: ruler.first] if cell] for row in body]
    if len(body) == 1 and not labels[0]:
        labels = [[_subject(table, titles)]]
    lines = [
        [(period, ruler.row, column), *((table.rows[row][column], row, column) for row in body)]
        for period, column in zip(ruler.periods, ruler.columns, strict=True)
    ]
    header = [ruler.header, *(" ".join(label) or None for label in labels)]
    return [*header], _without_spare(ruler, lines, len(body))


def _day_per_row(
    table: Table, titles: range, ruler: _Ruler, body: list[int]
) -> tuple[list[Cell], list[list[Placed]]]:
    lines: list[list[Placed]] = []
    for row in body:
        cells = table.rows[row]
        labels: list[Placed] = [(cell, row, k) for k, cell in enumerate(cells[: ruler.first])]
        own = [
            [*labels, (period, ruler.row, column), (cells[column], row, column)]
            for period, column in zip(ruler.periods, ruler.columns, strict=True)
        ]
        sums_up = any(isinstance(cell, str) and is_summary(cell) for cell, _, _ in labels)
        lines += own[:1] if sums_up else _without_spare(ruler, own, 1)  # One line names it as left out.
    header = [cell or "Date" for cell in table.rows[ruler.row][: ruler.first]]
    return [*header, ruler.header, _subject(table, titles)], lines


def _without_spare(ruler: _Ruler, lines: list[list[Placed]], values: int) -> list[list[Placed]]:
    """Without the empty periods that only a day of 25 hours, or none of 23, would fill."""
    if not isinstance(ruler.periods[0], float):
        return lines
    empty = [all(is_missing(cell) for cell, _, _ in line[-values:]) for line in lines]
    end = len(lines)
    while empty[end - 1] and end > 23 * round(len(lines) / 24):
        end -= 1
    return [lines[k] for k in range(end) if not (k and empty[k] and ruler.periods[k] == ruler.periods[k - 1])]


def _subject(table: Table, titles: range) -> str:
    """What the values are, where no header says it: the title that tells, or the sheet's name."""
    texts = [cell for row in titles for cell in table.rows[row][:50] if isinstance(cell, str)]
    short = [
        text for text in (*texts, table.sheet) if 0 < len(text) <= 60 and not re.search(r"\d ?[kMG]W", text)
    ]
    return next((text for text in short if guess_role(text)), "Value")


def _unheaded_days(table: Table) -> Table | None:
    """Rows of a day and a number for each of its periods, under no header, as in a NEM12 meter file.

    A shorter row between them says what those below it are, and may give their unit.
    """
    if table.width < min(_WHOLE_DAYS):
        return None
    lines: list[list[Placed]] = []
    titles: list[int] = []
    label: Placed = (None, 0, 0)
    unit: Placed = (None, 0, 0)
    for row, cells in enumerate(table.rows):
        if run := _day_run(cells):
            day = cells[run.start - 1], row, run.start - 1
            lines += [
                [day, (float(n), row, k), label, unit, (cells[k], row, k)] for n, k in enumerate(run, 1)
            ]
        elif sum(cell is not None for cell in cells) > _LONGEST_LABEL or (not lines and row > _TOP_ROWS):
            return None
        elif place := next((k for k, cell in enumerate(cells) if _states_unit(cell)), None):
            words = (cell for cell in cells[1:place] if isinstance(cell, str))
            label = " ".join(dict.fromkeys(words)) or None, row, 0
            unit = unit_written(cells[place]) or cells[place], row, place
        elif not lines and row_text(table, row)[:1].isalpha():
            titles.append(row)
    return _rebuilt(table, titles, 0, ["Date", "Period", "Record", "Unit", "Value"], lines) if lines else None


def _states_unit(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(units_in(cell) or foreign_unit_in(f" {cell}"))


def _day_run(cells: Sequence[Cell]) -> range | None:
    """The columns of a whole day's numbers, after the day."""
    first = next((k + 1 for k, cell in enumerate(cells[:3]) if _is_day(cell)), 0)
    run = list(
        takewhile(lambda cell: looks_like_number(cell) or is_missing(cell), cells[first:] if first else ())
    )
    count = max((k for k, cell in enumerate(run, 1) if cell is not None), default=0)
    return range(first, first + count) if count in _WHOLE_DAYS else None


def _with_date_parts_named(table: Table) -> Table:
    """Rows such as `2026;01;13;1;60.0` under no header: year, month, day and the period's number."""
    start = next((row for row, cells in enumerate(table.rows[:5]) if looks_like_number(cells[0])), None)
    if start is None or table.width < 5 or any(row[1] is not None for row in table.rows[:start]):
        return table
    sample = [[cell_text(cell) for cell in row[:4]] for row in table.rows[start : start + 3]]
    if not all(re.fullmatch(r"20\d\d;(0?\d|1[012]);[0-3]?\d;\d{1,3}", ";".join(row)) for row in sample):
        return table
    if len(sample) < 2 or any(int(later[3]) - int(row[3]) != 1 for row, later in pairwise(sample)):
        return table
    return table.headed(["Year", "Month", "Day", "Period", *[None] * (table.width - 4)], start)
