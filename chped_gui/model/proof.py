"""How far an answer can be trusted. No rule here depends on the unit of money."""

import math
from dataclasses import dataclass
from typing import Literal

Status = Literal["optimal", "feasible", "infeasible", "unknown"]

_NEAR_ZERO = 0.01
"""Below this share of the turnover, a net cost is no fit measure for a gap."""
_ROUNDING = 1e-9
_AS_GOOD_AS_EXACT = 1e-6


@dataclass(frozen=True)
class Proof:
    """A checked cost and a bound under it. `turnover` is all the money that is paid and received."""

    cost: float
    lower_bound: float
    turnover: float = 0.0

    @property
    def shortfall(self) -> float:
        """The most that a better answer could save."""
        return max(0.0, self.cost - self.lower_bound)

    @property
    def measure(self) -> float:
        """What a requested gap is a share of."""
        return max(abs(self.cost), _NEAR_ZERO * self.turnover)

    @property
    def gap(self) -> float | None:
        """The shortfall as a share of the net cost; None where that is zero."""
        if self.is_within(0.0):
            return self.shortfall / self.measure if self.measure else 0.0
        return self.shortfall / abs(self.cost) if self.cost else None

    def is_within(self, gap: float) -> bool:
        return self.shortfall <= max(gap, _ROUNDING) * self.measure


def verdict(status: Status, proof: Proof | None, currency: str = "") -> str:
    if status == "infeasible":
        return "proved infeasible"
    if status == "unknown":
        return "no feasible answer found"
    if proof is None:
        return "feasible, optimality not proved"
    if status == "optimal" and proof.is_within(_AS_GOOD_AS_EXACT):
        return "proved optimal"
    if proof.measure > abs(proof.cost) or not proof.cost:
        return f"within {_rounded_up(proof.shortfall)} {currency}".rstrip() + " of optimal"
    return f"within {_rounded_up(100 * max(proof.shortfall / abs(proof.cost), 1e-12))} % of optimal"


def _rounded_up(value: float) -> str:
    """To two digits, and never down."""
    decimals = max(0, 1 - math.floor(math.log10(value))) if value else 0
    return f"{math.ceil(value * 10**decimals) / 10**decimals:,.{decimals}f}"
