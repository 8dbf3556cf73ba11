"""What a yearly saving is worth against an investment. Each year's saving comes at that year's end."""

import math

HOURS_A_YEAR = 8760


def present_value_factor(rate: float, years: float) -> float:
    """What 1 a year is worth today: (1 − (1 + rate)^−years)/rate."""
    return -math.expm1(-years * math.log1p(rate)) / rate if rate else years


def internal_rate(saving: float, investment: float, years: float) -> float | None:
    """The discount rate at which the NPV is 0, if there is one. It is negative for what never pays back."""
    if saving * investment <= 0:
        return None
    payback = investment / saving
    # The factor falls as the rate rises. It is below 1/rate, and overflows below `low`.
    low, high = max(-1 + 1e-12, math.expm1(-700 / years)), 1 / payback
    for _ in range(200):
        middle = (low + high) / 2
        low, high = (middle, high) if present_value_factor(middle, years) > payback else (low, middle)
    return (low + high) / 2
