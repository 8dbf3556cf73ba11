"""Wording that the readers' messages share: a user's text cut short, and the nearest known name."""

from collections.abc import Iterable
from difflib import SequenceMatcher


def quoted(value: object) -> str:
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def likeness(first: str, second: str) -> float:
    """From 0 to 1, whatever the letter case."""
    return SequenceMatcher(None, first[:60].casefold(), second[:60].casefold()).ratio()


def nearest(word: str, known: Iterable[str]) -> str:
    return max(known, key=lambda other: likeness(word, other), default="")


def listed(names: Iterable[object], most: int = 8) -> str:
    shown = [quoted(name) for name in names]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most:,} more" if len(shown) > most else "")
