"""Two plans side by side."""

import math
from dataclasses import dataclass

import numpy as np

from chped_gui.formulation import accounts
from chped_gui.model.timetable import Timetable
from chped_gui.operations.sums import cost_decimals, ledger_of
from chped_gui.planning.plan import Plan

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Difference:
    label: str
    unit: str
    first: float
    second: float
    decimals: int = 2

    @property
    def change(self) -> float:
        return self.second - self.first


@dataclass(frozen=True)
class Comparison:
    """`is_within_gaps` says that the difference in cost is no more than the two gaps together."""

    rows: tuple[Difference, ...]
    is_within_gaps: bool
    text: str

    @property
    def cost_change(self) -> float:
        return self.rows[0].change


def compare(first: Plan, second: Plan) -> Comparison:
    """The second plan against the first, in cost, fuel, CO2 and starts."""
    ledgers, currency = (ledger_of(first), ledger_of(second)), second.currency
    digits = max(map(cost_decimals, ledgers))

    def row(label: str, unit: str, decimals: int, *names: str, fuel: str | None = None) -> Difference:
        before, after = (ledger.total(*names, fuel=fuel) for ledger in ledgers)
        return Difference(label, unit, before, after, decimals)

    fuels = dict.fromkeys(fuel.name for plan in (first, second) for fuel in plan.problem.case.fuels)
    rows = [
        row("Cost", currency, digits, *accounts.MONEY),
        *(row(fuel, "MWh", 1, accounts.FUEL, fuel=fuel) for fuel in fuels),
        row("CO2", "t", 1, accounts.CO2),
        row("Starts", "", 0, accounts.STARTS),
    ]
    change, noise = rows[0].change, _ROUNDING * max(ledger.turnover for ledger in ledgers)
    gaps = [
        math.inf if plan.lower_bound is None else ledger.cost - plan.lower_bound
        for plan, ledger in zip((first, second), ledgers, strict=True)
    ]
    is_within_gaps = abs(change) <= sum(gaps) + noise
    text = f"The second plan costs {abs(change):,.{digits}f} {currency} {'more' if change > 0 else 'less'}."
    # Only the dearer plan's own gap can close the difference; the other's can widen it.
    doubt = "it may be no real difference" if abs(change) <= gaps[change > 0] + noise else "it may be larger"
    if abs(change) <= noise:
        text = "Both plans cost the same."
    elif math.isinf(sum(gaps)):
        text += f" A plan has no lower bound, so {doubt}."
    elif is_within_gaps:
        text += f" That is smaller than the gaps, {sum(gaps):,.{digits}f} {currency} together, so {doubt}."
    if first.currency != currency:
        text = f"The plans are in {first.currency} and in {currency}, so their costs cannot be compared."
    elif not _same_periods(first.problem.timetable, second.problem.timetable):
        text += " The plans are for different periods."
    return Comparison(tuple(rows), is_within_gaps, text)


def _same_periods(first: Timetable, second: Timetable) -> bool:
    return np.array_equal(first.clock, second.clock) and np.allclose(first.lengths, second.lengths)
