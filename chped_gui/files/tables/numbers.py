"""Numbers as people write them: either decimal mark, grouped thousands, and no guess at `1,234`."""

import math
import re
from collections.abc import Iterable

from chped_gui.files.tables.cells import Cell, Table, Unreadable, cell_text
from chped_gui.files.tables.hints import quoted
from chped_gui.files.tables.units import units_in
from chped_gui.model.errors import InputError

_PLAIN_MARKS = str.maketrans(
    dict.fromkeys("−–‒‑", "-") | dict.fromkeys("\u00a0\u202f\u2009\u2007'’", " ") | {"\u200b": None}
) | {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # Full-width digits and signs.
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}([ {group}])\d{{3}}(?:\1\d{{3}})*)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}
_PLAIN = re.compile(r"-?(?:\d{1,15}(?:[.,](?:\d\d?|\d{4,17}))?|0[.,]\d{3})", re.ASCII)
"""Most cells are such numbers, which read only one way."""
_POWER_OF_TEN = re.compile(r" ?[×x*·] ?10\^?\(?([+-]?\d+)\)?$")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_SIGN_FIRST = re.compile(r"([-−+(]?)([€$£])\s?([-−]?[\d.,]{1,30}\)?)")
_UNIT_LAST = re.compile(r"([-−+]?\d(?:[\d.,'\s]{0,28}\d)?)\s?([^\d\s.,:/*()+-]\D{0,14})")
_LONGEST = 400


def looks_like_number(cell: Cell) -> bool:
    return isinstance(cell, float) or (isinstance(cell, str) and bool(_readings(cell)))


def detect_decimal(cells: Iterable[Cell]) -> str | None:
    """The decimal mark, "." or ",", that these cells prove; None if they prove neither or both."""
    marks = _proved_marks(cells)
    return marks.pop() if len(marks) == 1 else None


def parse_number(text: str, decimal_hint: str | None = None) -> float:
    """A finite number. `decimal_hint` settles only text that reads both ways, such as `1,234`."""
    readings = _readings(text)
    if not readings:
        raise InputError(f"{quoted(text.strip())} is not a number. Write one such as 12.5.")
    if len(set(readings.values())) > 1:
        if decimal_hint not in readings:
            small, large = sorted(readings.values(), key=abs)
            raise InputError(
                f"{quoted(text.strip())} could mean {large:.0f} or {small:g}. "
                f"Write {large:.0f} for the first or {text.strip()}0 for the second."
            )
        return readings[decimal_hint]
    value = next(iter(readings.values()))
    if not math.isfinite(value):
        raise InputError(f"{quoted(text.strip())} is too large. Write a smaller number.")
    return value


def format_number(value: float, decimal: str = ".") -> str:
    """The shortest text that gives the same float back and that no reader can take for thousands."""
    text = repr(float(value)).removesuffix(".0")
    if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text):
        text += "0"
    return text.replace(".", decimal)


def split_unit(cell: Cell) -> tuple[Cell, str]:
    """The number and unit of `800 kW` or `€80`, as a formatted cell is saved in CSV. It may be unknown."""
    if type(cell) is not str or (cell[:1].isdigit() and cell[-1].isdigit()):
        return cell, ""
    if match := _SIGN_FIRST.fullmatch(cell):
        return match[1] + match[3], match[2]
    match = _UNIT_LAST.fullmatch(cell)
    if match and (match[2][0] in "kMG%" or units_in(match[2]) or "/" in match[2]):
        return match[1], match[2]
    return cell, ""


class NumberReader:
    """Reads a table's numbers. An ambiguous cell follows its own column, then the other `columns`.

    `decimal` is the user's own choice and overrules both; `fallback` serves where nothing else tells.
    """

    def __init__(
        self,
        table: Table,
        columns: Iterable[int] | None = None,
        first_row: int = 0,
        *,
        decimal: str | None = None,
        fallback: str | None = None,
    ) -> None:
        self._table = table
        self._columns = list(range(table.width) if columns is None else columns)
        self._first_row = first_row
        self._decimal = decimal
        self._fallback = fallback
        self._proved: dict[int, set[str]] = {}
        self._proved_anywhere: set[str] | None = None

    def read(self, row: int, column: int) -> float | None:
        """The cell's number, or None if it is empty. Anything else raises InputError naming the cell."""
        try:
            return self.value(self._table.rows[row][column], column)
        except InputError as error:
            raise InputError(f"{self._table.place(row, column)}: {error}") from None

    def value(self, cell: Cell, column: int) -> float | None:
        """As `read`, for a cell or a piece of one; the message does not say where it stands."""
        if type(cell) is str and _PLAIN.fullmatch(cell):
            return float(cell.replace(",", "."))
        if cell is None or (isinstance(cell, float) and math.isfinite(cell)):
            return cell and float(cell)
        if isinstance(cell, Unreadable):
            raise InputError(cell.problem)
        if not isinstance(cell, str | bool | float):
            raise InputError(f"it is a date or time, {cell}. Format the cell as a number and type it again.")
        text = cell_text(cell)
        try:
            return parse_number(text)
        except InputError:
            return parse_number(text, self._decimal or self._mark_for(text, column))

    def _mark_for(self, text: str, column: int) -> str | None:
        marks = self._column_marks(column)
        if not marks:
            if self._proved_anywhere is None:
                self._proved_anywhere = set().union(*map(self._column_marks, self._columns))
            marks = self._proved_anywhere
        if marks:
            return next(iter(marks)) if len(marks) == 1 else None
        # Those who write decimal commas do not separate cells with commas.
        return "." if self._table.separator == "," and "." in text else self._fallback

    def _column_marks(self, column: int) -> set[str]:
        if column not in self._proved:
            self._proved[column] = _proved_marks(row[column] for row in self._table.rows[self._first_row :])
        return self._proved[column]


def _proved_marks(cells: Iterable[Cell]) -> set[str]:
    marks: set[str] = set()
    for cell in set(cells):
        if (
            isinstance(cell, str)
            and len(readings := _readings(cell) or _readings(str(split_unit(cell)[0]))) == 1
        ):
            marks.update(readings)
    return marks


def _readings(text: str) -> dict[str, float]:
    """The text's value under each decimal mark that it is well formed for."""
    if len(text) > _LONGEST:
        return {}
    text = text.translate(_PLAIN_MARKS).strip()
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]  # An accountant's minus.
    elif text.endswith("-"):
        text = "-" + text[:-1]  # As SAP writes it.
    if "10" in text:
        text = _POWER_OF_TEN.sub(r"e\1", re.sub(r"(?<=10)[⁰¹²³⁴-⁹⁻]+$", _lowered, text))
    readings = {}
    for mark, form in _FORMS.items():
        match = form.fullmatch(text)
        if match and not (match[1] and "e" in text.lower()):  # Nobody groups the digits before an exponent.
            readings[mark] = float(text.replace(match[1] or " ", "").replace(mark, "."))
    return readings


def _lowered(match: re.Match[str]) -> str:
    return "^" + match[0].translate(_SUPERSCRIPTS)
