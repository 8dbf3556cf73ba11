"""A column's header as a name and a unit, and the factor between two units."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from chped_gui.files.tables.cells import Cell, cell_text

_Dimension = tuple[int, ...]  # Powers of MW, hours, money, tonnes and radians.
_POWER, _TIME, _ENERGY = (1, 0, 0, 0, 0), (0, 1, 0, 0, 0), (1, 1, 0, 0, 0)
_MONEY, _MASS, _ANGLE, _PURE = (0, 0, 1, 0, 0), (0, 0, 0, 1, 0), (0, 0, 0, 0, 1), (0, 0, 0, 0, 0)

_SYMBOLS = {"$": "usd", "€": "eur", "£": "gbp", "¥": "jpy", "₹": "inr", "₽": "rub", "₩": "krw", "zł": "pln"}
_CODES = (
    "usd eur gbp jpy inr rub krw pln dkk sek nok isk chf czk huf ron bgn uah try cny rmb cad aud nzd brl "
    "mxn zar twd kr rs euro"
)
_CURRENCIES = {"¤", *_SYMBOLS, *_CODES.split()}
_BTU_MWH = 1055.05585262 / 3.6e9
_PREFIXES = {"": 1e-6, "k": 1e-3, "m": 1.0, "g": 1e3}
_ATOMS: dict[str, tuple[float, _Dimension]] = {
    **{f"{prefix}w": (size, _POWER) for prefix, size in _PREFIXES.items()},
    **{f"{prefix}wh": (size, _ENERGY) for prefix, size in _PREFIXES.items()},
    **{f"{prefix}j": (size / 3600, _ENERGY) for prefix, size in (_PREFIXES | {"t": 1e6}).items()},
    **{f"{prefix}cal": (size * 4.1868 / 3600, _ENERGY) for prefix, size in _PREFIXES.items()},
    **{f"{prefix}btu": (size * _BTU_MWH, _ENERGY) for prefix, size in (("", 1), ("k", 1e3), ("mm", 1e6))},
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), (1.0, _TIME)),
    **dict.fromkeys(("min", "minute", "minutes"), (1 / 60, _TIME)),
    **dict.fromkeys(("s", "sec"), (1 / 3600, _TIME)),
    **dict.fromkeys(("d", "day", "days"), (24.0, _TIME)),
    **dict.fromkeys(_CURRENCIES, (1.0, _MONEY)),
    **dict.fromkeys((f"k{currency}" for currency in _CURRENCIES), (1e3, _MONEY)),
    **dict.fromkeys(("ct", "cent", "cents", "¢", "øre", "öre"), (0.01, _MONEY)),
    **dict.fromkeys(("t", "tonne", "tonnes"), (1.0, _MASS)),
    "kg": (1e-3, _MASS),
    "g": (1e-6, _MASS),
    "rad": (1.0, _ANGLE),
    "deg": (0.017453292519943295, _ANGLE),
    "%": (0.01, _PURE),
    **dict.fromkeys(("1", "-", "start"), (1.0, _PURE)),
}
_ATOM = re.compile(
    "(" + "|".join(map(re.escape, sorted(_ATOMS, key=len, reverse=True))) + r")(?:\^?(-?[1-3]))?[ *·.()]*"
)
_QUALIFIER = re.compile(r"(?:(?<=w)|(?<=wh))[ _,-]?(?:thermal|th|el|e|t)(?![a-gi-z])|[ _]?co2e?")
_BRACKETED = re.compile(r"\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)")
_BOUNDARY = re.compile(r"\s+in\s+|[\s_/,.]+|(?<=[a-z])(?=[A-Z])")
_PLAIN_BRACKETS = str.maketrans("（）［］", "()[]")
_LONGEST = 300


@dataclass(frozen=True)
class Header:
    """`name` is in lower case with letters and digits only. `unit` is as written, or empty."""

    name: str
    unit: str


def normalise(text: str) -> str:
    """`P min`, `p_min` and `Pmin` all give `pmin`."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text[:_LONGEST]).casefold()))


def parse_header(cell: Cell) -> Header:
    """The unit is what stands in brackets, or a known one at the end: `power_mw`, `Load in kW`, `P/MW`."""
    text = " ".join(cell_text(cell)[:_LONGEST].translate(_PLAIN_BRACKETS).split())
    if brackets := list(_BRACKETED.finditer(text)):
        inside = [(match[1] or match[2] or "").strip() for match in brackets]
        chosen = next((k for k, unit in enumerate(inside) if is_unit(unit)), len(inside) - 1)
        rest = text[: brackets[chosen].start()] + text[brackets[chosen].end() :]
        return Header(normalise(rest), inside[chosen])
    for boundary in _BOUNDARY.finditer(text):
        name, unit = text[: boundary.start()], text[boundary.end() :]
        # The `min` of `P min` and the `d` of `cost d` are no units, so a bare time or mass does not count.
        measure = _measure(unit)
        if (
            name
            and measure
            and (measure[1][0] or measure[1][2])
            and not re.match(r"(?i)(min|[a-z])[ _]", unit)
        ):
            return Header(normalise(name), unit)
    return Header(normalise(text), "")


def is_unit(text: str) -> bool:
    return _measure(text) is not None


def conversion_factor(unit: str, target: str) -> float | None:
    """What to multiply by to get from `unit` to `target`; None if it is unknown or measures something else.

    An empty `unit` gives 1. Currencies are labels and are never exchanged; `¤` stands for any.
    """
    if not unit.strip():
        return 1.0
    have, want = _measure(unit), _measure(target or "1")
    return have[0] / want[0] if have and want and have[1] == want[1] else None


def convert(value: float, factor: float) -> float:
    """The product, rounded so that 98,800 kW is exactly 98.8 MW."""
    return value if factor == 1 else float(f"{value * factor:.15g}")


def currency_in(unit: str) -> str | None:
    """The currency that a unit such as `€/MWh` names, as written."""
    start = re.split(r"[/_ ]", unit.strip())[0]
    found = (text for text in (start, start[1:]) if text.casefold() in _CURRENCIES and text != "¤")
    return next(found, None)


def same_currency(first: str, second: str) -> bool:
    first, second = first.casefold(), second.casefold()
    return _SYMBOLS.get(first, first)[:3] == _SYMBOLS.get(second, second)[:3]


@lru_cache(maxsize=1024)
def _measure(unit: str) -> tuple[float, _Dimension] | None:
    """A unit's size and dimension. All that follows a slash divides, as in `$/MW²h`."""
    text = unicodedata.normalize("NFKC", unit[:_LONGEST]).casefold().replace("−", "-").replace("us$", "$")
    text = re.sub(r"[ _]per[ _]", "/", _QUALIFIER.sub(" ", text))
    if re.fullmatch(r"[^\W_]+_[kmg]?wh", text):
        text = text.replace("_", "/")  # As in `price_eur_mwh`.
    size = 1.0
    dimension: _Dimension = _PURE
    for index, part in enumerate(text.split("/")):
        part = part.strip(" ()")
        if not part:
            return None
        position = 0
        while position < len(part):
            atom = _ATOM.match(part, position)
            # Without a gap, only an hour may follow a unit; else words would pass for strings of units.
            if atom is None or (position and part[position - 1].isalpha() and atom[1] not in ("h", "hr")):
                return None
            power = int(atom[2] or 1) * (-1 if index else 1)
            atom_size, atom_dimension = _ATOMS[atom[1]]
            size *= atom_size**power
            dimension = tuple(old + power * new for old, new in zip(dimension, atom_dimension, strict=True))
            position = atom.end()
    return (size, dimension) if 1e-100 < size < 1e100 else None
