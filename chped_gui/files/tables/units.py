"""The one parser of units: what a unit measures, its size, and where one stands among other words."""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from chped_gui.files.tables.currencies import COINS, CURRENCIES

_Dimension = tuple[int, ...]  # Powers of MW, hours, money, tonnes and radians.
_POWER, _TIME, _ENERGY = (1, 0, 0, 0, 0), (0, 1, 0, 0, 0), (1, 1, 0, 0, 0)
_MONEY, _MASS, _ANGLE, _PURE = (0, 0, 1, 0, 0), (0, 0, 0, 1, 0), (0, 0, 0, 0, 1), (0, 0, 0, 0, 0)

_BTU_MWH = 1055.05585262 / 3.6e9
_PREFIXES = {"": 1e-6, "k": 1e-3, "m": 1.0, "g": 1e3}
_BTUS = {"btu": 1, "kbtu": 1e3, "mmbtu": 1e6, "therm": 1e5, "therms": 1e5, "thm": 1e5, "dth": 1e6}
_ATOMS: dict[str, tuple[float, _Dimension]] = {
    **{f"{prefix}w": (size, _POWER) for prefix, size in _PREFIXES.items()},
    **{f"{prefix}wh": (size, _ENERGY) for prefix, size in (_PREFIXES | {"t": 1e6}).items()},
    **{f"{prefix}j": (size / 3600, _ENERGY) for prefix, size in (_PREFIXES | {"t": 1e6}).items()},
    **{f"{prefix}cal": (size * 4.1868 / 3600, _ENERGY) for prefix, size in _PREFIXES.items()},
    **{name: (size * _BTU_MWH, _ENERGY) for name, size in _BTUS.items()},
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "std", "stunde"), (1.0, _TIME)),
    **dict.fromkeys(("min", "minute", "minutes"), (1 / 60, _TIME)),
    **dict.fromkeys(("s", "sec"), (1 / 3600, _TIME)),
    **dict.fromkeys(("d", "day", "days"), (24.0, _TIME)),
    **dict.fromkeys(("¤", *CURRENCIES), (1.0, _MONEY)),
    **{f"k{name}": (1e3, _MONEY) for name in ("¤", *CURRENCIES) if len(name) == 3 or not name.isalpha()},
    **dict.fromkeys(("teur", "t€", "tkr", "tdkk"), (1e3, _MONEY)),
    **dict.fromkeys(COINS, (0.01, _MONEY)),
    **dict.fromkeys(("t", "tonne", "tonnes"), (1.0, _MASS)),
    "kg": (1e-3, _MASS),
    "g": (1e-6, _MASS),
    "rad": (1.0, _ANGLE),
    "deg": (0.017453292519943295, _ANGLE),
    "%": (0.01, _PURE),
    "thousand": (1e3, _PURE),
    "myriad": (1e4, _PURE),
    "million": (1e6, _PURE),
    **dict.fromkeys(("1", "-", "start"), (1.0, _PURE)),
}
_ATOM = re.compile(
    "(" + "|".join(map(re.escape, sorted(_ATOMS, key=len, reverse=True))) + r")(?:\^?(-?[1-3]))?[ *·⋅.()]*"
)
_PER = r"(?:per|pro|pr\.?|je|par|por|za|за)"
_THOUSAND = r"(?:thousands?|tsd|tausend|tusind|tys|тыс)"
_MILLION = r"(?:millions?|millionen|mio|mln|млн)"
_CYRILLIC = {"вт": "w", "дж": "j", "кал": "cal", "к": "k", "м": "m", "г": "g", "": ""}
_CHINESE = str.maketrans("千兆吉瓦焦时時", "kmgwjhh", "耳小")
# Other ways to write the same thing, in the order that they are applied.
_SPELLINGS: tuple[tuple[str, str | Callable[[re.Match[str]], str]], ...] = (
    (rf"[ _]{_PER}[ _]|(?<=[^\W\d])per(?=[kmg]wh)", "/"),
    (r"[千兆吉]?(?:瓦|焦耳?)(?:小?[时時])?", lambda match: match[0].translate(_CHINESE)),
    (r"(k)ilo ?(?=watt|joule)|(m)ega ?(?=watt|joule)|(g)iga ?(?=watt|joule|cal)", r"\1\2\3"),
    (r"\b([kmg]) (?=wh?\b)", r"\1"),
    (r"watts?(?:[ -]?(h)ours?|(?=stunde|time))", r"w\1"),
    (r"(?<=w)(?:stunden?|timer?|[ *·⋅.-]?(?:ч|год)|[ -]?h(?:ou)?rs?\b|-h|std\b)", "h"),
    (r"(?<=btu)h$", "/h"),
    (r"^([千万萬]) ?(?=[kmg]w)", lambda match: "thousand " if match[1] == "千" else "myriad "),
    (r"watts?", "w"),
    (r"(?<![a-z])([kmg]?j)oules?", r"\1"),
    (r"de[ck]atherms?", "dth"),
    (r"(?:(?<=wh)|(?<=gj)|(?<=btu))[ _,-]{0,2}\(?(?:[hl]hv|[gn]cv|h_?[osui]|pc[si])\)?$", ""),
    (r"^(?:million|mm) btu", "mmbtu"),
    (r"/ ?th$", "/therm"),
    (r"(?:(?<=w)|(?<=wh))[ _,-]?\(?(?:thermal|therm|th|el|e|t|p)(?![a-gi-z])\)?|[ _]?co2e?", " "),
    (r"^(?:(?:€|euro?|us)[ -]?(?:cents?|ct|c|¢)|(?:cents?|cts?|c)[ .]?(?:€|euro?))(?![a-z])", "cent"),
    (r"^c[ _]?(?=[/_] ?\(?[\dkmgtd])", "cent"),
    (r"^p[ _]?(?=[/_] ?\(?(?:[kmg]wh|th))", "pence"),
    (r"^gr\.? ?(?=/)", "grosz"),
    (rf"^{_THOUSAND}\b", "thousand"),
    (rf"^{_MILLION}\b", "million"),
    # As in `eur_mwh`, but not in `min_mwh`.
    (r"(?<=[^\W_]|[€$£])(?<!min|day)(?<!hour)_(?=[kmg]?wh|gj|gcal|mmbtu|therm|t(?:onne)?\b|h$)", "/"),
    (r"^(eur|usd|gbp|dkk|sek|nok|chf|pln|czk|ct|cent|[€$£])[ -]?(?=[kmg]wh *$)", r"\1/"),
)
_RESPELLINGS = [(re.compile(pattern), plain) for pattern, plain in _SPELLINGS]
_FOREIGN = re.compile(
    r"(?<![^\W_])(?:[kmg]va[rh]{0,2}|[ns]?m\^?3|scm|[mc]?cf|mm?scf|mm?bh|mbtuh?|k?toe|tce|k?lbs?|bbl|gal"
    r"|tons?|lit(?:re|er)s?|b?hp|p\.?u|percent|pct|bar|mills?|pj|thousands|millions|[kmg]hw|(?!kwk)[kmg]wh?[a-z])(?![^\W_])"
    r"|(?<!\d)(?<!\d )[%‰]|°"
)
_SHORT_REMARKS = "net avg est act max min sum tot old new raw ist all mid low el th dh da id rt day vat gas"
_AREA = re.compile(r"[A-Z]{2,3}[ -]?\d|(?!PS|RT|TR|KV|MU)[A-Z]{2}(?:[-/_][A-Z]{2})*|SYS|GER|[A-Z]")
_SIZE = re.compile(
    r"[^\W\d]* ?(?:\d ?[x×] ?)?(?!(?:10+|0[.,]0*1) ?\D)\d[\d.,]* ?[kMG]W(?:e|el|th|p)?(?: [^\W\d]+)?"
)
_WORDED_UNIT = re.compile(
    r"(?:in )?[a-z]{3,}(?<![aisu])s|in [a-z]+"
    r"|(?i:(?:in )?(?:kilo|mega|giga|tera|milli|(?:norm)?[ck]ubi[ck]"
    r"|tonne|barrel|gallon|pound|horsep|pro[zc]ent).*)"
)
_PLURAL_REMARKS = re.compile(
    r"(?:actual|value|forecast|estimate|total|sale|purchase|customer|consumer|household|building|boiler|engine"
    r"|pump|losse|fee|taxe|price|load|weekday|work|office|plant|unit|serie|reading|average|mean)s$"
    r"|in (?:total|use)"
)
_PIECE = re.compile(r"[^\W\d_]+|\d+|[^\w\s]")
_HUMP = re.compile(r"(?<=[a-z])(?<![kK])(?=[A-Z])|(?<=[A-Za-z]{2})(?=kW|[kKmM][wW][hH]?$)|(?<=k)(?=[A-VX-Z])")
# In German, KW is also a calendar week and a power station, and BHKW a CHP plant.
_NO_KILOWATTS = re.compile(r"(?<=H)KW(?![Hh])|(?<=[Bb]h)kw(?!h)|KW(?=[ _-]?(?:\d|[A-Z][a-z]))")
_FACTOR_BEFORE = re.compile(r"(?:(?<![^\W_])(?:x ?10+|10{3,}|1[ ,.']000|10\^?[36³⁶]|1e\d)|'000s?|\bk)[ _]*$")
_DIVISOR_AFTER = re.compile(
    rf"\.? ?/ ?[^\s()\[\],;_]+|[ _]{_PER}[ _]\w+|[ _]?[x×*] ?10[\d^³⁶]*", re.IGNORECASE
)
_PER_PERIOD = re.compile(r"(?i)period|interval|step|slot|mtu|half|quarter|viertel|kvart|time")
# These are also names, words and abbreviations, so among other words they count only as the last.
_WORDS_TOO = {"kr", "rs", "try", "ft", "lei", "ron", "cad", "rub", "ore", "ct", "rp", "fr", "cent", "cal"}
_HIGHER_HEATING = re.compile(
    r"(?:(?<![^\W_])|(?<=Wh)|(?<=GJ))(?:(?i:hhv|gcv)|H_?[os]n?|PCS)(?![^\W_])"
    r"|(?i:(?:higher|upper|gross) (?:heating|calorific)|brennwert|øvre br[æe]n[dn]v|bovenwaarde)"
)
_LOWER_HEATING = re.compile(
    r"(?<![^\W_])(?:(?i:lhv|ncv)|H_?[ui]|PCI)(?![^\W_])|(?i:lower heating|net calorific|heizwert)"
)
_GROSS_UNITS = re.compile(r"(?i)(?<![^\W_])(?:(?:de[ck]a)?therms?|thm|dth|mmbtu)(?![^\W_])|/ ?th(?![^\W_])")
"""Gas is sold in these by its higher heating value."""
_LONGEST = 300
_MOST_PIECES = 7


class UnitMention(NamedTuple):
    """A unit as it stands in a text. It may be one that is not understood, such as `EUR/bushel`."""

    start: int
    end: int
    unit: str


def is_unit(text: str) -> bool:
    return _measure(text) is not None


def conversion_factor(unit: str, target: str) -> float | None:
    """What to multiply by to get from `unit` to `target`; None if it is unknown or measures something else.

    An empty `unit` gives 1. Currencies are labels and are never exchanged; `¤` stands for any.
    """
    if not unit.strip():
        return 1.0
    have, want = _measure(unit), _measure(target or "1")
    if want is None and _plain(unit).replace("^", "") == _plain(target):
        return 1.0  # A field's own unit, such as m², needs no entry in the table of units.
    return have[0] / want[0] if have and want and have[1] == want[1] else None


def convert(value: float, factor: float) -> float:
    """The product, rounded so that 98,800 kW is exactly 98.8 MW."""
    return float(value) if factor == 1 else float(f"{value * factor:.15g}")


def money_in(unit: str) -> str:
    """The currency or coin that a unit starts with, as a key of `CURRENCIES` or `COINS`, or empty."""
    atom = _ATOM.match(re.sub(r"^(thousand|million)\W*", "", _plain(unit)))
    if atom is None or _ATOMS[atom[1]][1] != _MONEY or atom[1].endswith("¤") or not is_unit(unit):
        return ""
    return atom[1] if atom[1] in CURRENCIES or atom[1] in COINS else atom[1][1:]


def higher_heating_value_in(text: str) -> str:
    """The word that puts a fuel's price on the higher heating value, such as `HHV` or `therm`."""
    found = _HIGHER_HEATING.search(text[:5000]) or (
        None if _LOWER_HEATING.search(text[:5000]) else _GROSS_UNITS.search(text[:5000])
    )
    return found[0].lstrip("/ ") if found else ""


def heating_value_warning(what: str, word: str) -> str:
    return (
        f"{what} is on the higher heating value, by {word!r}, but efficiencies are on the lower. "
        "Give the fuel a price_factor: about 1.11 for gas."
    )


def looks_like_unit(text: str) -> bool:
    """Whether text in a unit's place is meant as one, understood or not, unlike `forecast` or `DK1`."""
    text = text.strip()
    if _SIZE.fullmatch(text):
        return False
    if is_unit(text) or _FOREIGN.search(unicodedata.normalize("NFKC", text).casefold()) or units_in(text):
        return True
    if _AREA.fullmatch(text) or text.casefold().rstrip(".") in _SHORT_REMARKS.split():
        return False
    if _WORDED_UNIT.fullmatch(text) and not _PLURAL_REMARKS.search(text):
        return True
    return bool(
        re.fullmatch(r"[^\W\d]{1,3}|[^\s/]{1,12} ?/ ?[^\W\d]{1,3}\d?|(?:x ?)?10[\d^³⁶]*|'?000s?", text)
    )


@lru_cache(maxsize=4096)
def units_in(text: str) -> tuple[UnitMention, ...]:
    """Each unit of power, energy or money among the words. The `min` of `P min` is none."""
    text = text[:_LONGEST]
    pieces = _pieces(text)
    found: list[UnitMention] = []
    for first, (start, _) in enumerate(pieces):
        if found and start < found[-1].end:
            continue
        ends = (end for _, end in reversed(pieces[first : first + _MOST_PIECES]))
        if end := next((end for end in ends if _stands_out(text, start, end)), None):
            found.append(_with_factors(text, start, end))
    return tuple(found)


def foreign_unit_in(text: str) -> UnitMention | None:
    """A unit that is known not to be one of ours, such as kVA or m³, where it ends a phrase."""
    plain = text[:_LONGEST].replace("³", "3").lower()
    for match in _FOREIGN.finditer(plain):
        rest = re.match(r"[cf]?(?:[/_]\w{1,3})?(?=\s*(?:$|[,;.)\]]))", plain[match.end() :])
        if rest and match.start() and match[0] not in ("hp", "bar", "mill", "mills"):  # Also plants' names.
            return UnitMention(
                match.start(), match.end() + rest.end(), text[match.start() : match.end() + rest.end()]
            )
    mass = re.search(r"(?<![^\W_])(?:t|kg|l)[/_](?:h|s|hr)(?![^\W_])", plain)
    return UnitMention(*mass.span(), text[mass.start() : mass.end()]) if mass else None


def _pieces(text: str) -> list[tuple[int, int]]:
    """Words, numbers and signs, with camel case taken apart but `kWh` left whole."""
    pieces = []
    for match in _PIECE.finditer(text):
        cuts = [0, *(hump.start() for hump in _HUMP.finditer(match[0])), len(match[0])]
        pieces += [(match.start() + cuts[k], match.start() + cuts[k + 1]) for k in range(len(cuts) - 1)]
    return pieces


def _stands_out(text: str, start: int, end: int) -> bool:
    unit = text[start:end]
    if unit[0] in "()[]-%1" or unit[-1] in "(*·.-,%" or unit.count("(") != unit.count(")"):
        return False
    measure = None if _NO_KILOWATTS.match(text, start) else _measure(unit)
    if not measure or not (measure[1][0] or measure[1][2]) or unit[-1].isdigit():
        return False
    # Words side by side are no product: `kW min` is a least load, and `d kW` a coefficient's.
    words = re.split(r"[ _.(]+", _plain(unit).replace(" /", "/").replace("/ ", "/").strip(" )"))
    if (
        len(words) > 1
        and words[0] not in ("thousand", "million")
        and not re.search(r"/|^\w*w +h$", _plain(unit))
    ):
        return False
    if len(words) > 1 and "/" not in words[0] and words[0] not in ("thousand", "million") and "/" in unit:
        return words[0] in CURRENCIES or words[0] in COINS
    if len(words) > 1 and "/" in words[0] and not (words[0][-1].isdigit() or words[1] == "h"):
        return False
    if unit.isalpha() and unit.isascii() and len(unit) == 1:
        if unit == "w":  # Else it is the coefficient.
            return end == len(text) and bool(re.search(r"(?i)(?:demand|load|power|heat)[ _]$", text[:start]))
        return unit == "W" and (start > 0 or end == len(text)) and not text[end : end + 1].isdigit()
    if unit.casefold() in _WORDS_TOO or unit.casefold() == "therm":
        last = not text[end:].strip(" .)]") or bool(_DIVISOR_AFTER.match(text, end))
        return last and unit not in ("FR", "CT", "Therm")
    return True


def _with_factors(text: str, start: int, end: int) -> UnitMention:
    """Whatever multiplies or divides a unit belongs to it, so that it is not understood without them."""
    if before := _FACTOR_BEFORE.search(text, 0, start):
        start = before.start()
    after = _DIVISOR_AFTER.match(text, end)
    if after and not _PER_PERIOD.search(after[0]):
        end = after.end()
    return UnitMention(start, end, text[start:end])


@lru_cache(maxsize=4096)
def _plain(unit: str) -> str:
    text = unicodedata.normalize("NFKC", unit[:_LONGEST]).strip().replace("GBp", "pence")
    text = re.sub(r"(?<=[a-zA-Z])Per(?=[A-Zk])", "/", text).casefold().replace("−", "-")
    text = re.sub(r"([кмг]?)(вт|дж|кал)", lambda match: _CYRILLIC[match[1]] + _CYRILLIC[match[2]], text)
    text = re.sub(r"/ч(?:ас)?\b", "/h", text)
    for pattern, plain in _RESPELLINGS:
        text = pattern.sub(plain, text)
    return text.strip()


@lru_cache(maxsize=4096)
def _measure(unit: str) -> tuple[float, _Dimension] | None:
    """A unit's size and dimension. All that follows a slash divides, as in `$/MW²h` and `kWh/15 min`."""
    size = 1.0
    dimension: _Dimension = _PURE
    for index, part in enumerate(_plain(unit).split("/")):
        part = part.strip(" ()")
        if not part:
            return None
        count = re.match(r"[1-9]\d{0,8}[ -]?", part) if index else None
        size /= int(count[0].strip(" -")) if count else 1
        position = start = count.end() if count else 0
        while position < len(part):
            atom = _ATOM.match(part, position)
            # Without a gap, only an hour may follow a unit; else words would pass for strings of units.
            glued = position > start and part[position - 1].isalpha()
            if atom is None or (glued and not (atom[1] in ("h", "hr") and dimension[0])):
                return None
            power = int(atom[2] or 1) * (-1 if index else 1)
            atom_size, atom_dimension = _ATOMS[atom[1]]
            size *= atom_size**power
            dimension = tuple(old + power * new for old, new in zip(dimension, atom_dimension, strict=True))
            position = atom.end()
    return (size, dimension) if 1e-100 < size < 1e100 else None
