"""How many digits money is shown with, whatever its unit."""

import math

_MOST_DECIMALS = 15


def money_decimals(size: float, least: int = 2) -> int:
    """`least` for ordinary sums. One below 1, as in millions, gets as many digits as one from 10 to 99."""
    if not 0 < abs(size) < 1:
        return least
    return min(least + 1 - math.floor(math.log10(abs(size))), _MOST_DECIMALS)
