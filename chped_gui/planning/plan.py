"""A plan: its ledger, its prices and how far it can be trusted."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from chped_gui.formulation import accounts
from chped_gui.formulation.ledger import Decisions, Ledger
from chped_gui.model.arrays import Floats
from chped_gui.model.money import money_text
from chped_gui.model.proof import Proof, Status, verdict
from chped_gui.model.words import counted
from chped_gui.planning.periods import Period, periods_of
from chped_gui.planning.progress import NUMERICAL_TROUBLE
from chped_gui.plant.problem import Problem
from chped_gui.plant.replay import replay

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_PLAN_GAP = 1e-3

Approach = Literal["separate periods", "one model", "blocks of periods"]
Ending = Literal["finished", "stopped", "time limit"]

_BOUND_ROUNDING = 1e-5
"""As a share of the turnover, how far the solver's tolerances can put a bound above a checked cost."""


@dataclass(frozen=True)
class FuelTotal:
    name: str
    mwh: float
    cost: float
    co2_t: float


@dataclass(frozen=True, kw_only=True)
class Totals:
    """Sums over the horizon: cost = running_cost + start_cost + co2_cost + purchases − sales.

    `sales` and `purchases` are money, and are negative where the price was. `headings` split the same cost
    more finely, by label, with income below zero. `running_cost` holds imbalance and reserve income too.
    """

    cost: float
    running_cost: float
    start_cost: float
    co2_cost: float
    purchases: float
    sales: float
    bought_mwh: float
    sold_mwh: float
    dumped_mwh: float
    starts: int
    co2_t: float
    fuels: tuple[FuelTotal, ...] = ()
    headings: Mapping[str, float] = field(default_factory=dict)
    imbalance_mwh: float = 0.0
    """Short and long of the sold volumes alike."""
    imbalance_cost: float = 0.0
    reserve_income: float = 0.0
    heat_sales: float = 0.0
    """At the heat tariff. It is no part of the cost."""


@dataclass(frozen=True, kw_only=True)
class PlanProgress:
    """A snapshot that is whole in itself. `cost` is that of the best checked plan of the whole horizon."""

    fraction: float
    seconds: float
    cost: float | None = None
    lower_bound: float | None = None
    text: str = ""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Plan:
    """A checked schedule, as `schedule` returns it, or the `reason` why there is none.

    `status` is optimal, feasible, infeasible or unknown, and `verdict` says it in words. `cost` and its
    proved `lower_bound` are in the case's currency, and `gap` is a share of the cost. `periods` and `totals`
    are named as in the JSON. `notes` are sentences to show beside it; `warnings` are those of them that put
    the answer in doubt, however well it is proved.
    """

    status: Status
    problem: Problem = field(repr=False)
    approach: Approach = "one model"
    ledger: Ledger | None = field(default=None, repr=False)
    prices: Mapping[str, Floats] = field(default_factory=dict, repr=False)
    """For each network, the cost of one more MWh in each period; NaN where there is none to be had."""
    lower_bound: float | None = None
    reason: str | None = None
    first_short: int | None = None
    """The place in the series of the period that `reason` names as the first to fail."""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    ended: Ending = "finished"
    seconds: float = 0.0

    def __repr__(self) -> str:
        cost = "" if self.cost is None else f"{money_text(self.cost, self.currency)}, "
        warned = f", {counted(len(self.warnings), 'warning')}" if self.warnings else ""
        return f"<Plan of {counted(len(self.problem), 'period')}: {cost}{self.verdict}{warned}>"

    def _repr_html_(self) -> str:
        from chped_gui.api.notebook import plan_html

        return plan_html(self)

    def to_pandas(self) -> "pd.DataFrame":
        """The columns of the plan's CSV, on an index of times in the plan's zone.

        >>> schedule(load_case("engine-town")).to_pandas()["Tank level_mwh"].size
        72
        """
        from chped_gui.api.frames import plan_frame

        return plan_frame(self)

    def with_warnings(self, warnings: Iterable[str]) -> "Plan":
        """The plan with these among its warnings, and first among its notes."""
        if not (new := tuple(warnings)):
            return self
        notes, every = (tuple(dict.fromkeys((*new, *old))) for old in (self.notes, self.warnings))
        return replace(self, notes=notes, warnings=every)

    @property
    def currency(self) -> str:
        return self.problem.case.currency

    @cached_property
    def cost(self) -> float | None:
        return self.ledger.cost if self.ledger else None

    @property
    def max_violation(self) -> float | None:
        return self.ledger.max_violation if self.ledger else None

    @cached_property
    def proof(self) -> Proof | None:
        if self.ledger is None or self.lower_bound is None:
            return None
        return Proof(self.ledger.cost, self.lower_bound, self.ledger.turnover)

    @property
    def gap(self) -> float | None:
        return self.proof.gap if self.proof else None

    @property
    def verdict(self) -> str:
        """How far the plan can be trusted, in a few words."""
        return verdict(self.status, self.proof, self.currency)

    @cached_property
    def periods(self) -> tuple[Period, ...]:
        return periods_of(self.problem, self.ledger, self.prices) if self.ledger else ()

    @cached_property
    def totals(self) -> Totals | None:
        if self.ledger is None:
            return None
        total = self.ledger.total
        apart = (accounts.START_COST, accounts.CO2_COST, accounts.PURCHASES, accounts.SALES)
        by_fuel = (accounts.FUEL, accounts.FUEL_COST, accounts.FUEL_CO2)
        return Totals(
            cost=self.ledger.cost,
            running_cost=total(*(heading for heading in accounts.MONEY if heading not in apart)),
            start_cost=total(accounts.START_COST),
            co2_cost=total(accounts.CO2_COST),
            purchases=total(accounts.PURCHASES),
            sales=0.0 - total(accounts.SALES),
            bought_mwh=total(accounts.BOUGHT),
            sold_mwh=total(accounts.SOLD),
            dumped_mwh=total(accounts.DUMPED),
            starts=round(total(accounts.STARTS)),
            co2_t=total(accounts.CO2),
            imbalance_mwh=total(accounts.IMBALANCE),
            imbalance_cost=total(accounts.IMBALANCE_COST),
            reserve_income=0.0 - total(accounts.RESERVE_INCOME),
            heat_sales=self.problem.case.heat_tariff * float(self.ledger.heat_demand_mwh.sum()),
            fuels=tuple(
                FuelTotal(fuel.name, *(total(account, fuel=fuel.name) for account in by_fuel))
                for fuel in self.problem.case.fuels
            ),
            headings={label: total(heading) for heading, label in accounts.MONEY.items()},
        )


def plan_of(
    problem: Problem,
    decisions: Decisions,
    lower_bound: float | None = None,
    prices: Mapping[str, Floats] | None = None,
    gap: float = DEFAULT_PLAN_GAP,
) -> Plan:
    """Cost and check the decisions. Those that miss a rule give no plan, but a reason."""
    ledger = replay(problem, decisions)
    if (worst := ledger.worst) and not ledger.feasible:
        reason = f"The plan missed {worst.rule} by {ledger.max_violation:.3g}, and was rejected."
        return Plan(status="unknown", problem=problem, reason=reason)
    notes = tuple(problem.remarks())
    if lower_bound is not None and lower_bound > ledger.cost + _BOUND_ROUNDING * ledger.turnover > 0:
        lower_bound, notes = (
            None,
            (*notes, f"The bound was above the cost, so none is claimed. {NUMERICAL_TROUBLE}"),
        )
    plan = Plan(
        status="feasible",
        problem=problem,
        ledger=ledger,
        prices={} if prices is None else prices,
        lower_bound=None if lower_bound is None else min(lower_bound, ledger.cost),
        notes=notes,
    ).with_warnings((*problem.misses(ledger), *problem.warnings()))
    return replace(plan, status="optimal") if plan.proof and plan.proof.is_within(gap) else plan
