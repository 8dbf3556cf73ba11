"""Names as users write them: finding the one that is meant, and showing it in a message."""

import unicodedata
from collections.abc import Callable, Iterable
from difflib import SequenceMatcher


def quoted(value: object) -> str:
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def likeness(first: str, second: str) -> float:
    """From 0 to 1, whatever the letter case."""
    return SequenceMatcher(None, first[:60].casefold(), second[:60].casefold()).ratio()


def nearest(word: str, known: Iterable[str]) -> str:
    return max(known, key=lambda other: likeness(word, other), default="")


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or nothing if none is near."""
    best = nearest(word, known)
    return f" The nearest is {quoted(best)}." if likeness(word, best) >= 0.5 else ""


def listed(names: Iterable[object], most: int = 8) -> str:
    shown = [quoted(name) for name in names]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most:,} more" if len(shown) > most else "")


def name_finder(names: Iterable[str]) -> Callable[[str], str | None]:
    """Finds a unit's name as written or, where only one fits, whatever the letter case and spacing."""
    exact = {name.strip(): name for name in names}
    loose: dict[str, str | None] = {}
    for name in exact.values():
        loose[_loosely(name)] = None if _loosely(name) in loose else name
    return lambda text: exact.get(text) or loose.get(_loosely(text))


def _loosely(name: str) -> str:
    """Also without the leading zeros that a spreadsheet drops, and the apostrophe that it may keep."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split()).lstrip("'0")
