"""A plan as arrays over its periods. Charts, tables and exports read it, and work out nothing themselves."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from chped_gui.formulation.accounts import MONEY, Books, Owner
from chped_gui.model.arrays import Flags, Floats
from chped_gui.model.networks import FEASIBLE_MW, POWER

Decisions = Mapping[tuple[Owner, str], Floats]
"""All that is chosen, such as each unit's `on` and `power`. Everything else follows from it."""


@dataclass(frozen=True, eq=False)
class Quantity:
    """`column` heads it in an exported table, if it stands there. With `choices`, a value is an index."""

    values: Floats
    label: str
    unit: str
    column: str | None = None
    choices: tuple[str, ...] = ()
    before: float | None = None
    """Its value before the first period, if it is a state."""


@dataclass(frozen=True, eq=False)
class Violation:
    """By how much a rule is missed in each period; zero or less where it holds."""

    owner: Owner
    rule: str
    amounts: Floats
    is_amount: bool = True
    """False for a rule that is only kept or broken, whose amounts are 0 or 1."""


class Ledger(Books[Floats]):
    def __init__(self, networks: tuple[str, ...], hours: Floats, decisions: Decisions) -> None:
        super().__init__(networks)
        self.hours = hours
        self.decisions = decisions
        self.quantities: dict[tuple[Owner, str], Quantity] = {}
        self.violations: list[Violation] = []

    def __getitem__(self, key: tuple[Owner, str]) -> Floats:
        return self.quantities[key].values

    def decision(self, name: str) -> Floats:
        """One of the present owner's decisions; zero if it was not made."""
        values = self.decisions.get((self.owner, name))
        return np.zeros(self.hours.size) if values is None else np.asarray(values, np.float64)

    def record(self, name: str, quantity: Quantity) -> None:
        self.quantities[self.owner, name] = quantity

    def check(self, rule: str, amounts: Floats | Flags) -> None:
        if not amounts.max() <= 0:
            sizes = np.where(np.isnan(amounts), np.inf, amounts.astype(np.float64))
            self.violations.append(Violation(self.owner, rule, sizes, amounts.dtype != np.bool_))

    def check_within(self, rule: str, values: Floats, low: Floats | float, high: Floats | float) -> None:
        self.check(rule, np.maximum(low - values, values - high))

    def per_period(self, *accounts: str, owner: Owner | None = None, fuel: str | None = None) -> Floats:
        """The sum of these accounts, for one owner or one fuel if given."""
        total = np.zeros(self.hours.size)
        for account in accounts:
            for booking in self.booked(account):
                if owner in (None, booking.owner) and fuel in (None, booking.fuel):
                    total += booking.amount
        return total

    def total(self, *accounts: str, owner: Owner | None = None, fuel: str | None = None) -> float:
        return math.fsum(self.per_period(*accounts, owner=owner, fuel=fuel).tolist())

    def mismatch(self, network: str) -> Floats:
        """Positive for a surplus."""
        return sum((flow.amount for flow in self.flows[network]), -self.demands[network])

    @property
    def heat_demand_mwh(self) -> Floats:
        """Of all heat networks, in each period."""
        demands = [demand for network, demand in self.demands.items() if network != POWER]
        mw: Floats = np.sum(demands, axis=0)
        return self.hours * mw

    @property
    def cost(self) -> float:
        return self.total(*MONEY)

    @property
    def turnover(self) -> float:
        """All the money that is paid and received."""
        return sum(float(np.abs(entry.amount).sum()) for account in MONEY for entry in self.booked(account))

    @property
    def worst(self) -> Violation | None:
        return max(self.violations, key=lambda violation: violation.amounts.max(), default=None)

    @property
    def max_violation(self) -> float:
        return float(worst.amounts.max()) if (worst := self.worst) else 0.0

    @property
    def feasible(self) -> bool:
        return self.max_violation <= FEASIBLE_MW
