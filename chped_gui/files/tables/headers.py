"""A column's header as a name and a unit."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from chped_gui.files.tables.cells import Cell, cell_text
from chped_gui.files.tables.currencies import currency_in, same_currency
from chped_gui.files.tables.units import (
    UnitMention,
    conversion_factor,
    convert,
    foreign_unit_in,
    is_unit,
    looks_like_unit,
    units_in,
)

__all__ = [
    "Header",
    "conversion_factor",
    "convert",
    "currency_in",
    "is_unit",
    "normalise",
    "parse_header",
    "same_currency",
    "unit_written",
]

_BRACKETED = re.compile(r"\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)")
_PLAIN_BRACKETS = str.maketrans("（）［］{}【】", "()[][][]")
_LEAD_IN = re.compile(r"(?i)[\s_](?:in|en|i|per|pro)[\s_]*$")
_FACTOR = re.compile(r"(?i)[x×*] ?10[\d^³⁶]*|1000|'000s?|(?:in )?(?:thousands?|millions?)")
_NUMBER_BEFORE = re.compile(r"(?<![\w.,:/-])(?:0[.,]0*1|(?!20[1-4]\d)[1-9]\d{1,3}[05])[ -]?$")
_LONGEST = 300


@dataclass(frozen=True)
class Header:
    """`name` is in lower case with letters and digits only. `unit` is as written, or empty.

    Where nothing else is a unit, `unit` is what stands in brackets, which may be a mere remark.
    """

    name: str
    unit: str


def normalise(text: str) -> str:
    """`P min`, `p_min` and `Pmin` all give `pmin`."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text[:_LONGEST]).casefold()))


def parse_header(cell: Cell) -> Header:
    """The unit may stand anywhere: `Load (in kW)`, `power_mw`, `P/MW`, `kW avg`, `Price per kWh (ct)`."""
    return _parsed(cell_text(cell)[:_LONGEST])


def unit_written(cell: Cell) -> str:
    """The unit in a cell that is there to state one, such as `[kW]` or `in EUR/MWh`; else empty."""
    text = cell_text(cell)[:_LONGEST].translate(_PLAIN_BRACKETS).strip()
    bare = text[1:-1].strip() if text[:1] in "([" and text[-1:] in ")]" else text
    if is_unit(bare):
        return bare
    unit = _parsed(f"x ({bare})").unit
    return unit if looks_like_unit(unit) else ""


@lru_cache(maxsize=4096)
def _parsed(text: str) -> Header:
    text = " ".join(text.translate(_PLAIN_BRACKETS).split())
    brackets = [
        UnitMention(*match.span(), (match[1] or match[2] or "").strip())
        for match in _BRACKETED.finditer(text)
    ]
    # Blanked rather than cut, so that places in it are places in the text.
    outside = _BRACKETED.sub(lambda match: "|" * len(match[0]), text)
    inside = [found._replace(unit=unit) for found in brackets if (unit := _unit_among(found.unit))]
    stated = [found for found in inside if units_in(found.unit)] + list(reversed(units_in(outside)))
    if pair := _price_in_two_parts(stated):
        return Header(_without(text, *pair), f"{pair[0].unit}/{pair[1].unit}")
    doubtful = [found for found in brackets if looks_like_unit(found.unit)]
    foreign = foreign_unit_in(outside)
    # Brackets come first, as in `max_mw (kW)`; but `kW (avg)` and `kW (el)` are in kW.
    bracketed = [found for found in stated if found in inside] or inside or doubtful
    chosen = next(iter([*bracketed, *stated, *([foreign] if foreign else []), *reversed(brackets)]), None)
    if chosen and chosen in bracketed and stated and not re.search(r"[/%\d]|[A-Z]", chosen.unit):
        chosen = stated[0]
    if chosen and (factor := next((f for f in brackets if f != chosen and _FACTOR.fullmatch(f.unit)), None)):
        return Header(_without(text, chosen, factor), f"{factor.unit} {chosen.unit}")
    if chosen and chosen not in bracketed:
        chosen = _with_number_before(text, chosen)
    return Header(_without(text, chosen), chosen.unit) if chosen else Header(normalise(text), "")


def _with_number_before(text: str, found: UnitMention) -> UnitMention:
    """`Boiler 500 kW` may give a size and `0.01 EUR/MWh` a factor. With the number, it is not understood."""
    number = _NUMBER_BEFORE.search(text, 0, found.start)
    if number and (conversion_factor(found.unit, "MW") not in (None, 1) or number[0].startswith("0")):
        return UnitMention(number.start(), found.end, text[number.start() : found.end])
    return found


def _unit_among(text: str) -> str:
    """The one unit in brackets such as `€/kWh excl. VAT`. With a number before it, it is a size."""
    if is_unit(text):
        return text
    found = units_in(text)
    if pair := _price_in_two_parts(list(found)):
        return f"{pair[0].unit}/{pair[1].unit}"
    if len({each.unit for each in found}) != 1 or re.search(r"[\d/] ?$", text[: found[0].start]):
        return ""
    return found[0].unit


def _price_in_two_parts(found: list[UnitMention]) -> tuple[UnitMention, UnitMention] | None:
    money = [each for each in found if conversion_factor(each.unit, "¤")]
    energy = [each for each in found if conversion_factor(each.unit, "MWh")]
    return (money[0], energy[0]) if len(money) == len(energy) == 1 and len(found) == 2 else None


def _without(text: str, *units: UnitMention) -> str:
    for found in sorted(units, reverse=True):
        text = _LEAD_IN.sub("", text[: found.start]) + " " + text[found.end :]
    return normalise(text)
