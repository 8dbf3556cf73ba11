"""Telling a slip of the pen from another name."""

import re
from collections.abc import Callable, Collection, Iterable

_UNIT_WORDS = {"mw", "mwh", "mwth", "h", "t", "per"}
_SHORTEST_MISSPELT = 4
"""In a shorter word one letter makes another: p and h, min and max, A and B."""


def misspelt(given: str, known: Iterable[str], never: Collection[str] = ()) -> str | None:
    """The one known name that `given` is a misspelling of. Those in `never` are spelt as they were meant.

    It may differ in case and spacing, by a letter in a long word, or by leaving out the unit at its end.
    `Engine 3` is no misspelling of `Engine 1`, nor `p_max` of `h_max`.
    """
    words, known_words = _words(given), {name: _words(name) for name in known}

    def fitting(fits: Callable[[list[str], list[str]], bool]) -> list[str]:
        return [name for name, other in known_words.items() if words and fits(words, other)]

    found = fitting(_is_same)
    if not found and fitting(_lacks_unit):
        found = fitting(_lacks_a_word)  # `max` could be `h_max` as well as `max_mw`.
    elif not found and given.rpartition(".")[2] not in never:
        found = fitting(_has_slip)
    return found[0] if len(found) == 1 else None


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", name.casefold())


def _is_same(words: list[str], other: list[str]) -> bool:
    numbers, other_numbers = ([word for word in each if word.isdigit()] for each in (words, other))
    return "".join(words) == "".join(other) and numbers == other_numbers


def _lacks_unit(words: list[str], other: list[str]) -> bool:
    return other[: len(words)] == words and _UNIT_WORDS.issuperset(other[len(words) :])


def _lacks_a_word(words: list[str], other: list[str]) -> bool:
    return [word for word in other if word not in _UNIT_WORDS] == [w for w in words if w not in _UNIT_WORDS]


def _has_slip(words: list[str], other: list[str]) -> bool:
    differing = [pair for pair in zip(words, other, strict=False) if pair[0] != pair[1]]
    if len(words) != len(other) or len(differing) != 1:
        return False
    short, long = sorted(differing[0], key=len)
    if len(long) < _SHORTEST_MISSPELT or not (short + long).isalpha():
        return False
    k = next((k for k, letter in enumerate(short) if letter != long[k]), len(short))
    if len(short) < len(long):
        return short[k:] == long[k + 1 :]
    is_swap = short[k : k + 2] == long[k : k + 2][::-1] and short[k + 2 :] == long[k + 2 :]
    return is_swap or short[k + 1 :] == long[k + 1 :]
