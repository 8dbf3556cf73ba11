"""Finding known columns under any usual header, and reading their cells in the model's units."""

import re
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate
from typing import NoReturn

from chped_gui.files.tables.cells import Cell, Table, Unreadable, cell_text
from chped_gui.files.tables.headers import conversion_factor, convert, is_unit, normalise, parse_header
from chped_gui.files.tables.hints import quoted
from chped_gui.files.tables.numbers import NumberReader, looks_like_number
from chped_gui.model.errors import InputError

MAX_TITLE_ROWS = 100

Notify = Callable[[str], None]
"""Told, in a sentence, of anything in a file that was passed over."""

_BLANKS = {"-", "--", "–", "—", "n/a", "na", "n.a.", "none", "null"}
_YES = "true yes y 1 on ok available inservice online running ja j wahr oui vrai si sand sant tak"
_NO = (
    "false no n 0 off unavailable outofservice offline outage maintenance nein falsch non faux nej falsk nie"
)
_FLAGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
_TOTAL = re.compile(r"(grand|sub)?(total|totals|sum|summe|gesamt|totalt)")
_WITH_UNIT = re.compile(r"([$€£¥]?)\s*(.*\d)\s*([^\d\s.,].*)?", re.DOTALL)
_LONGEST_HEADER = 60
_normalised_letter = lru_cache(maxsize=1024)(normalise)


@dataclass(frozen=True)
class Column:
    """A known column. `units` is the model's unit, then its usual loose forms; empty for a column of text.

    A `weak` spelling, such as `Type`, counts only where no other header claims the column.
    """

    key: str
    label: str
    units: tuple[str, ...]
    spellings: tuple[str, ...]
    weak: tuple[str, ...] = ()

    def factor(self, unit: str) -> float | None:
        if not self.units:
            return 1.0
        if not is_unit(unit):
            unit = re.sub(r"^[A-Z]{3}(?=/|$)", "¤", unit)  # Any other currency's code.
        factors = (conversion_factor(unit, target) for target in self.units)
        return next((factor for factor in factors if factor is not None), None)


@dataclass(frozen=True)
class Match:
    """A known column, where it stands, and the unit that its header gives."""

    column: Column
    index: int
    header: str
    unit: str
    weak: bool = False


class Vocabulary:
    def __init__(self, columns: Iterable[Column]) -> None:
        self.columns = {column.key: column for column in columns}
        self._known = {
            normalise(spelling): (column, weak)
            for weak in (True, False)
            for column in self.columns.values()
            for spelling in (column.weak if weak else column.spellings)
        }

    def match(self, cell: Cell, index: int = 0) -> Match | None:
        if not isinstance(cell, str) or len(cell) > _LONGEST_HEADER or looks_like_number(cell):
            return None
        for name, unit, certain in _readings(cell, self._known):
            if name in self._known:
                column, weak = self._known[name]
                if (certain and not weak) or (column.units and column.factor(unit)) or not unit:
                    return Match(column, index, cell, unit, weak)
        return None

    def matches(self, row: Sequence[Cell]) -> list[Match]:
        return [match for index, cell in enumerate(row) if (match := self.match(cell, index))]


def _readings(header: str, known: Container[str]) -> Iterator[tuple[str, str, bool]]:
    """Each way to part a header into name and unit, and whether the unit is surely meant as one."""
    if re.search(r"[(\[（［]", header):
        parsed = parse_header(header)
        yield parsed.name, parsed.unit, True
    elif symbol := re.search(r"[%$€£¥].*", header):
        yield normalise(header[: symbol.start()]), symbol[0], True
    yield normalise(header), "", True
    starts = enumerate(accumulate(map(_normalised_letter, header[:-1])), 1)
    for cut, name in reversed([start for start in starts if start[1] in known]):
        unit = re.sub(r"^[\s_/,.:-]*(in[\s_])?", "", header[cut:])
        if (len(unit) > 1 or (unit and unit != header[cut:])) and not is_unit(header):
            yield name, unit, False


class Block:
    """A header row and the rows under it, up to `end`."""

    def __init__(self, table: Table, header_row: int, end: int, matches: list[Match]) -> None:
        self.table = table
        self.header_row = header_row
        self.rows = range(header_row + 1, end)
        self.columns = self._chosen(matches)
        self._take_unit_row()
        numeric = [match.index for match in self.columns.values() if match.column.units]
        self.numbers = NumberReader(table, numeric, header_row + 1)

    def has(self, row: int, key: str) -> bool:
        return key in self.columns and not is_blank(self.table.rows[row][self.columns[key].index])

    def text(self, row: int, key: str) -> str:
        return read_text(self.table, row, self.columns[key]) if key in self.columns else ""

    def number(self, row: int, key: str) -> float | None:
        return read_number(self.table, self.numbers, row, self.columns[key]) if self.has(row, key) else None

    def flag(self, row: int, key: str) -> bool | None:
        if not self.has(row, key):
            return None
        text = self.text(row, key)
        word = normalise(re.sub(r"^([01])[.,]0+$", r"\1", text)) if text[0] != "-" else ""
        if word not in _FLAGS:
            self.fail(row, key, f"{quoted(text)} is neither yes nor no. Write yes or no.")
        return _FLAGS[word]

    def fail(self, row: int, key: str, problem: str) -> NoReturn:
        if key in self.columns:
            raise cell_error(self.table, row, self.columns[key], problem)
        raise InputError(f"{self.table.place(row)}: {problem}")

    def is_remark(self, row: int) -> bool:
        """Whether the row is a comment, a footnote or a line of totals."""
        cells = [cell for cell in self.table.rows[row] if cell is not None]
        if any(isinstance(cell, Unreadable) for cell in cells[:1]):
            return False
        texts = [cell for cell in cells if isinstance(cell, str) and not looks_like_number(cell)]
        if texts and _TOTAL.fullmatch(normalise(texts[0])):
            return True
        if len(texts) < len(cells):
            return bool(re.match(r"# +\D|//", cell_text(cells[0])))
        return bool(re.search(r"^[#*(`]|^//|:|^[-=_ ]+$", texts[0])) or len(texts[0].split()) > 2

    def require_aligned(self, row: int) -> None:
        """An unquoted comma within a cell pushes the rest of its row into the wrong columns."""
        cells, header = self.table.rows[row], self.table.rows[self.header_row]
        if self.table.separator not in (",", " ") or header[-1] is not None:
            return
        width = max(index for index, cell in enumerate(header) if cell is not None) + 1
        known = {match.index for match in self.columns.values()}
        spilled = [cell for cell in cells[width:] if cell is not None]
        if spilled and any(map(looks_like_number, spilled if width - 1 in known else cells[width - 1 :])):
            raise InputError(
                f"{self.table.place(row)}: it has more cells than the header. Put quotes around any cell "
                f"that holds {self.table.separator!r}, or separate the cells with semicolons."
            )

    def _chosen(self, matches: list[Match]) -> dict[str, Match]:
        chosen: dict[str, Match] = {}
        for match in sorted(matches, key=self._rank):
            first = chosen.setdefault(match.column.key, match)
            if first is not match and not first.weak and self._rank(first) == self._rank(match):
                problem = f"{quoted(first.header)} is the same column. Remove or rename one of the two."
                raise cell_error(self.table, self.header_row, match, problem)
        return chosen

    def _rank(self, match: Match) -> int:
        if not match.weak:
            return 0
        spellings = [normalise(spelling) for spelling in match.column.weak]
        name = normalise(match.header)
        return 1 + (spellings.index(name) if name in spellings else len(spellings))

    def _take_unit_row(self) -> None:
        """Units may stand in a row of their own under the header."""
        cells = self.table.rows[self.rows[0]] if self.rows else []
        units = {
            key: cell_text(cells[match.index]).strip("()[]")
            for key, match in self.columns.items()
            if cells and match.column.units and not is_blank(cells[match.index])
        }
        units = {key: unit for key, unit in units.items() if not is_blank(unit)}
        if units and not any(map(looks_like_number, cells)) and any(map(is_unit, units.values())):
            self.rows = self.rows[1:]
            for key, unit in units.items():
                old = self.columns[key]
                self.columns[key] = Match(old.column, old.index, old.header, unit, old.weak)


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and cell.casefold() in _BLANKS)


def read_text(table: Table, row: int, match: Match) -> str:
    cell = table.rows[row][match.index]
    if isinstance(cell, Unreadable):
        raise cell_error(table, row, match, cell.problem)
    return cell_text(cell)


def read_number(table: Table, numbers: NumberReader, row: int, match: Match) -> float | None:
    """In the model's unit. A unit in the cell itself, as in `75 kW`, overrules the header's."""
    cell, unit = table.rows[row][match.index], match.unit
    if type(cell) is str and not looks_like_number(cell) and (parts := _WITH_UNIT.fullmatch(cell[:100])):
        own = (parts[3] or "").strip()
        if len(cell) <= 100 and re.fullmatch(r"[$€£¥]", parts[1] + own) and "¤" in match.column.units[0]:
            cell = parts[2]  # A currency format, which says nothing of the rest of the unit.
        elif len(cell) <= 100 and own and match.column.factor(parts[1] + own):
            cell, unit = parts[2], parts[1] + own
    try:
        value = numbers.value(cell, match.index)
        return None if value is None else convert(value, require_factor(match.column, unit))
    except InputError as error:
        raise cell_error(table, row, match, str(error)) from None


def require_factor(column: Column, unit: str) -> float:
    factor = column.factor(unit)
    if factor is None:
        wanted = "a plain number" if column.units[0] == "1" else column.units[0].replace("¤", "$")
        raise InputError(
            f"its unit, {quoted(unit)}, cannot be converted to {wanted}. "
            "Correct the header, or convert the values and remove the unit."
        )
    return factor


def cell_error(table: Table, row: int, match: Match, problem: str) -> InputError:
    return InputError(f"{table.place(row, match.index)} ({match.header}): {problem}")
