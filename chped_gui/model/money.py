"""How money is written, whatever its unit: the one format of the terminal, the window and the sheets."""

import math

from chped_gui.model.words import fixed

_MOST_DECIMALS = 15
_WHOLE_FROM = 10_000


def money_decimals(size: float, least: int = 2) -> int:
    """`least` for ordinary sums. One below 1, as in millions, gets as many digits as one from 10 to 99."""
    if not 0 < abs(size) < 1:
        return least
    return min(least + 1 - math.floor(math.log10(abs(size))), _MOST_DECIMALS)


def sum_decimals(size: float) -> int:
    """For a headline figure, such as a year's saving: a large one needs no cents."""
    return 0 if abs(size) >= _WHOLE_FROM else money_decimals(size)


def money_text(amount: float, unit: str = "", decimals: int | None = None, *, least: int = 2) -> str:
    """Such as `-1,234.50 €`. Without `decimals`, it has those that suit its size, and at `least` so many."""
    digits = money_decimals(amount, least) if decimals is None else decimals
    return f"{fixed(amount, digits)} {unit}".rstrip()
