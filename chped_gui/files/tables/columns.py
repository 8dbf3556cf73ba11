"""Finding known columns under any usual header, and reading their cells in the model's units."""

import re
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import accumulate, product
from typing import NoReturn

from chped_gui.files.tables.cells import Cell, Formatted, Table, Unreadable, cell_text
from chped_gui.files.tables.headers import (
    conversion_factor,
    convert,
    is_unit,
    normalise,
    parse_header,
    unit_written,
)
from chped_gui.files.tables.hints import listed, quoted
from chped_gui.files.tables.numbers import NumberReader, looks_like_number
from chped_gui.files.tables.stated_units import (
    row_text,
    subject_of,
    title_units,
    units_above,
    units_for,
    units_in_row,
)
from chped_gui.files.tables.units import (
    foreign_unit_in,
    heating_value_warning,
    higher_heating_value_in,
    units_in,
)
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
_WITH_UNIT = re.compile(r"([$€£¥]?)\s*(.*\d)\s*([^\d\s.,].*)?", re.DOTALL)
UNIT_HEADER = re.compile(
    r"units?(?:ofmeasure\w*)?|uom|(?:mass|male|matt)?(?:einheit|enhe[dt])|eenheid|unite|unidad|\w+unit"
)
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
    parsed = parse_header(header)
    yield parsed.name, parsed.unit, units_in(header) == () and bool(parsed.unit)
    if (found := units_in(header)) and found[0].start:
        yield parse_header(header[: found[0].end]).name, parsed.unit, False  # As in `P max kW net`.


class TableBlock:
    """A header row and the rows under it, up to `end`. `notices` tell of units that a title gave."""

    def __init__(
        self, table: Table, header_row: int, end: int, matches: list[Match], *, unit_row: bool = True
    ) -> None:
        self.table = table
        self.header_row = header_row
        self.rows = range(header_row + 1, end)
        self.notices: list[str] = []
        self.unit_column = self._unit_column()
        self.columns = self._chosen([match for match in matches if match.index != self.unit_column])
        if unit_row:
            self._take_unit_rows()
        self._take_title_units()
        self._mention_heating_values()
        numeric = [match.index for match in self.columns.values() if match.column.units]
        self.numbers = NumberReader(table, numeric, header_row + 1)

    def has(self, row: int, key: str) -> bool:
        return key in self.columns and not is_blank(self.table.rows[row][self.columns[key].index])

    def text(self, row: int, key: str) -> str:
        return read_text(self.table, row, self.columns[key]) if key in self.columns else ""

    def number(self, row: int, key: str) -> float | None:
        if not self.has(row, key):
            return None
        match = self.columns[key]
        own = "" if self.unit_column is None else unit_written(self.table.rows[row][self.unit_column])
        if own and not match.unit and match.column.factor(own):
            match = replace(match, unit=own)
        elif own and not match.unit and not is_unit(own) and match.column.factor("MW"):
            self.fail(row, key, f"its unit, {quoted(own)}, is not understood. Use one such as MW or kW.")
        return read_number(self.table, self.numbers, row, match)

    def flag(self, row: int, key: str) -> bool | None:
        return read_flag(self.table, row, self.columns[key]) if self.has(row, key) else None

    def fail(self, row: int, key: str, problem: str) -> NoReturn:
        if key in self.columns:
            raise cell_error(self.table, row, self.columns[key], problem)
        raise InputError(f"{self.table.place(row)}: {problem}")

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

    def _unit_column(self) -> int | None:
        """A column that gives each row's unit, which may well be headed `Unit`."""
        for index, header in enumerate(self.table.rows[self.header_row]):
            if UNIT_HEADER.fullmatch(normalise(cell_text(header))):
                texts = [self.table.text(row, index) for row in self.rows[:MAX_TITLE_ROWS]]
                written = [text for text in texts if not is_blank(text or None)]
                # Under `Unit`, GT and HP are names.
                sure = normalise(cell_text(header)) not in ("unit", "units")
                known = any(
                    units_in(text) or (text != "HP" and foreign_unit_in(f" {text}")) for text in written
                )
                if (
                    (known or sure)
                    and written
                    and all(len(t) > 1 and unit_written(t) == t.strip("[]()") for t in written)
                ):
                    return index
        return None

    def _take_unit_rows(self) -> None:
        """Units may stand in a row of their own, under the header or over it."""
        numeric = {key: match for key, match in self.columns.items() if match.column.units}
        below = units_in_row(self.table, self.rows[0]) if self.rows else {}
        cells = [self.table.shown(row, k) for row in self.rows[:1] for k in range(self.table.width)]
        written = {
            key: below.get(match.index) or cell_text(cells[match.index]).strip("()[]")
            for key, match in numeric.items()
            if cells and not is_blank(cells[match.index]) and cells[match.index] != match.header
        }
        written = {key: unit for key, unit in written.items() if not is_blank(unit)}
        if (
            not any(map(looks_like_number, cells))
            and (below or any(map(is_unit, written.values())))
            and written
        ):
            self.rows = self.rows[1:]
            self._take_units(written, self.header_row + 1)
        above = units_above(self.table, self.header_row)
        written = {
            key: unit
            for key, match in numeric.items()
            if (unit := above.get(match.index)) and not self.columns[key].unit
            if match.column.factor(unit) or self.table.rows[self.header_row - 1][match.index] == unit
        }
        self._take_units(written, self.header_row - 1)

    def _take_units(self, units: dict[str, str], row: int) -> None:
        for key, unit in units.items():
            match = self.columns[key]
            if match.unit and match.column.factor(match.unit) != match.column.factor(unit):
                self.fail(
                    row, key, f"the header says {match.unit} and this cell {unit}. Keep one of the two."
                )
            self.columns[key] = replace(match, unit=unit)
        # Saved as CSV, a unit that was merged over several columns is left in only one of them.
        by_index = {match.index: key for key, match in self.columns.items()}
        for side, (key, unit) in product((1, -1), units.items()):
            beside = self.columns.get(by_index.get(self.columns[key].index + side, ""))
            if beside and not beside.unit and beside.column.factor(unit) not in (None, 1):
                problem = f"it gives no unit, but the one beside it is in {unit}. Give each column its unit."
                self.fail(row, beside.column.key, problem)

    def _mention_heating_values(self) -> None:
        """A fuel's price on the higher heating value makes its fuel a tenth too cheap."""
        match = self.columns.get("rated.price") or (
            self.columns.get("price") if "name" in self.columns else None
        )
        factor = self.columns.get("price_factor")
        if match is None:
            return
        rows = [
            row
            for row in self.rows[:MAX_TITLE_ROWS]
            if not factor or self.table.text(row, factor.index) in ("", "1")
        ]
        titles = (row_text(self.table, row) for row in range(min(self.header_row, MAX_TITLE_ROWS)))
        texts = [match.header, match.unit, *(self.table.text(row, match.index) for row in rows)]
        texts += [title for title in titles if re.search("(?i)price|preis|pris", title)]
        if rows and (word := higher_heating_value_in(" ".join(texts))):
            self.notices.append(heating_value_warning(f"{self.table.source}: {quoted(match.header)}", word))

    def _take_title_units(self) -> None:
        """As in `All capacities in kW`, above the table or below it."""
        table = self.table
        around = [*range(min(self.header_row, MAX_TITLE_ROWS)), *self.rows[-5:]]
        lone = [row for row in around if table.width - table.rows[row].count(None) <= 2]
        titles = title_units(row_text(table, row) for row in lone if not _is_setting(table.rows[row]))
        taken: dict[str, list[str]] = {}
        for key, match in self.columns.items() if titles and self.unit_column is None else ():
            if match.unit or not match.column.units:
                continue
            subject = subject_of(match.column.label) or {"h_": "heat", "p_": "power"}.get(key[:2], "")
            units, certain = units_for(subject, titles, lambda unit: bool(match.column.factor(unit)))  # noqa: B023
            factors = {match.column.factor(unit) for unit in units}
            odd = [title.unit for title in titles if not is_unit(title.unit) and "/" not in title.unit]
            if odd and not units and match.column.factor("MW"):
                problem = f"a title gives its unit as {quoted(odd[0])}, which is not understood."
                self.fail(self.header_row, key, f"{problem} Put the unit in its header.")
            if len(factors) > 1 or (not certain and factors - {1}):
                problem = f"its unit is not clear: a title speaks of {' and '.join(units)}."
                self.fail(self.header_row, key, f"{problem} Put the unit in its header.")
            if units and certain:
                self.columns[key] = replace(match, unit=units[0])
                taken.setdefault(units[0], []).extend([match.header] if factors != {1} else [])
        self.notices += [
            f"{table.source}: read {listed(headers)} in {unit}, as a title says."
            for unit, headers in taken.items()
            if headers
        ]


def flag_in(text: str) -> bool | None:
    """None if it says neither yes nor no."""
    plain = re.sub(r"^([01])[.,]0+$", r"\1", text)
    return None if re.search(r"^-|[.,%]\d|\d%", plain) else _FLAGS.get(normalise(plain))


def _is_setting(cells: Sequence[Cell]) -> bool:
    """A label and its value, such as a case's own name or notes, which may mention any unit."""
    filled = [cell_text(cell) for cell in cells if cell is not None]
    return len(filled) > 1 and not UNIT_HEADER.fullmatch(normalise(filled[0]))


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and cell.casefold() in _BLANKS)


def read_text(table: Table, row: int, match: Match) -> str:
    cell = table.rows[row][match.index]
    if isinstance(cell, Unreadable):
        raise cell_error(table, row, match, cell.problem)
    return cell_text(cell)


def read_flag(table: Table, row: int, match: Match) -> bool:
    text = read_text(table, row, match)
    if (flag := flag_in(text)) is None:
        raise cell_error(table, row, match, f"{quoted(text)} is neither yes nor no. Write yes or no.")
    return flag


def read_number(table: Table, numbers: NumberReader, row: int, match: Match) -> float | None:
    """In the model's unit. A unit in the cell itself, as in `75 kW`, overrules the header's."""
    cell, unit = table.rows[row][match.index], match.unit
    if type(cell) is str and not looks_like_number(cell) and (parts := _WITH_UNIT.fullmatch(cell[:100])):
        own = (parts[3] or "").strip()
        if len(cell) <= 100 and re.fullmatch(r"[$€£¥]", parts[1] + own) and "¤" in match.column.units[0]:
            cell = parts[2]  # A currency format, which says nothing of the rest of the unit.
        elif len(cell) <= 100 and own and (own == "%" or match.column.factor(parts[1] + own)):
            cell, unit = parts[2], parts[1] + own
    elif isinstance(cell, Formatted) and not conversion_factor(cell.unit, "¤"):
        unit = cell.unit
    try:
        if not match.column.factor("%") and unit in ("%", Formatted.SHARE) and unit != match.unit:
            raise InputError(_not_a_share(match.column))
        value = numbers.value(cell, match.index)
        return None if value is None else convert(value, require_factor(match.column, unit))
    except InputError as error:
        raise cell_error(table, row, match, str(error)) from None


def _not_a_share(column: Column) -> str:
    unit = column.units[0].replace("¤", "$")
    return f"it is a percentage, and does not say of what. Enter the value in {unit}, formatted as a number."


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
