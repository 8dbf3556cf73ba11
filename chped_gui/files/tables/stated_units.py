"""Units that stand outside a header: in a row above or below it, in a merged cell, or in a title."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from chped_gui.files.tables.cells import Table, cell_text
from chped_gui.files.tables.headers import normalise, parse_header, unit_written
from chped_gui.files.tables.numbers import looks_like_number
from chped_gui.files.tables.units import foreign_unit_in, is_unit, units_in

HEAT_WORDS = re.compile(r"heat|warme|waerme|therm(?!s?$)|varme|chaleur|ciepł|tepl|lampo|тепл|熱|热")
POWER_WORDS = re.compile(r"power|elec|elek|strom|^el(?:forbr|behov|last|demand|load)|электр|電力|电力")
_OTHER_GOODS = re.compile(r"gas(?!amt)|co2|carbon|fuel|coal|kohle|brennstoff")
_UNIT_LABEL = re.compile(
    r"(?i)(?:units?|uom|einheit|enhed|enhet|unité|unidad|jednostka)(?: of measure\w*)?\W+(\S.*)"
)
_LEADS_TO_UNIT = re.compile(r"(?i)(?:\bin |[(\[:] ?|\bunit )(?:1[ ,.]?000 )?$")
_OF_ALL_VALUES = re.compile(r"(?i)(?:alle? )?(?:values|figures|data|werte|angaben)(?: are)? in ")
_SIZE_BEFORE = re.compile(r"(?<![\d.,/:-])(\d[\d.,' ]{0,12})[ -]?$")
_CLAUSE_END = re.compile(r"[,;] | and (?=\w+(?: \w+)? in )")
_LONGEST_LINE = 300
_LONGEST_COVER = 50


class TitleUnit(NamedTuple):
    """`about` is "heat", "power" or "other" where the words beside the unit speak of only that."""

    unit: str
    about: str


def units_in_row(table: Table, row: int) -> dict[int, str]:
    """By column, if the row is there to state units; a merged cell counts for each column under it."""
    cells = [table.shown(row, column) for column in range(table.width)]
    if any(cell is not None and (not isinstance(cell, str) or looks_like_number(cell)) for cell in cells):
        return {}
    units = {}
    for column, cell in enumerate(cells):
        if cell is not None and cell != "-":
            text = cell_text(cell)
            unit = unit_written(text)
            units[column] = (
                "" if _SIZE_BEFORE.search(text[: max(text.find(unit), 0)]) or unit[:1].isdigit() else unit
            )
    # "b" and "net" could be units, but do not make a row of them.
    meant = any(units_in(unit) or foreign_unit_in(f" {unit}") or "/" in unit for unit in units.values())
    return {column: unit for column, unit in units.items() if unit} if meant else {}


def units_above(table: Table, header_row: int) -> dict[int, str]:
    """From the row over the header. A lone cell at its left, or one merged from there, is a title instead."""
    units = units_in_row(table, header_row - 1) if header_row else {}
    return {
        column: unit
        for column, unit in units.items()
        if column and table.shown(header_row - 1, column) != table.rows[header_row - 1][0]
        if len(table.text(header_row - 1, column).split()) <= 4
    }


def title_units(lines: Iterable[str]) -> list[TitleUnit]:
    """As in `All values in kW` and `Unit: GJ`. The 800 kW of a plant's name is its size, and no unit."""
    found = []
    for clause in (clause for line in lines for clause in _CLAUSE_END.split(line[:_LONGEST_LINE])):
        units = [
            each.unit
            for each in units_in(clause)
            if not _is_size(
                clause[: each.start] + re.sub(r"(?<=\d)\D+$", "", each.unit) * each.unit[0].isdigit(),
                clause[each.end :],
            )
        ]
        if len(units) == 2 and is_unit(whole := parse_header(clause).unit) and whole not in units:
            units = [whole]  # "Prices per kWh in cent"
        if not units and (label := _UNIT_LABEL.fullmatch(clause)) and len(label[1].split()) == 1:
            units = [unit for unit in [unit_written(label[1])] if not re.fullmatch(r"[A-Za-z]{1,3}", unit)]
        foreign = foreign_unit_in(clause)
        if not units and foreign and _LEADS_TO_UNIT.search(clause, 0, foreign.start):
            of_all = _OF_ALL_VALUES.match(clause)
            units = [foreign.unit] if of_all or not re.search("(?i)[%°]|percent|co2", clause) else []
        found += [TitleUnit(unit, subject_of(clause)) for unit in units if unit and unit != "W"]
    return list(dict.fromkeys(found))


def unit_settings(table: Table) -> list[str]:
    """A cover sheet's lines such as `Unit: kWh`."""
    lines = (row_text(table, row) for row in range(min(len(table.rows), _LONGEST_COVER)))
    return [line for line in lines if (label := _UNIT_LABEL.fullmatch(line)) and is_unit(label[1])]


def units_for(
    subject: str, titles: Sequence[TitleUnit], fits: Callable[[str], bool]
) -> tuple[list[str], bool]:
    """The titles' units that could be a column's, and whether they were said of such a column."""
    fitting = [
        title for title in titles if fits(title.unit) and (title.about != "other" or subject == "other")
    ]
    for about in (subject, ""):
        if units := list(dict.fromkeys(title.unit for title in fitting if title.about == about)):
            return units, True
    return list(dict.fromkeys(title.unit for title in fitting)), False


def subject_of(text: str) -> str:
    name = normalise(re.sub(r"(?i)(?:power|heat(?:ing)?) (?:plant|station)|\w*kraftwerk|\w*værk", "", text))
    if _OTHER_GOODS.search(name) and re.search("price|preis|pris|cost", name):
        return "other"
    heat, power = bool(HEAT_WORDS.search(name)), bool(POWER_WORDS.search(name))
    return "" if heat == power else "heat" if heat else "power"


def row_text(table: Table, row: int) -> str:
    return " ".join(cell_text(cell) for cell in table.rows[row][:50] if cell is not None)


def _is_size(before: str, after: str) -> bool:
    """A year before a unit, as in `Load 2026 kW`, is no size."""
    number = _SIZE_BEFORE.search(before)
    if number and not re.search(r"(?<!\d)20[1-4]\d $", number[0]) and not re.search(r"(?i)\bin \S+$", before):
        return True
    return bool(re.match(r"[)\]]?[ :=]+\d[\d.,]*$", after) or re.search(r"(?i)\bfrom $", before))
