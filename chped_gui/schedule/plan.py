"""What a schedule's solver reports on its way and returns."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from chped_gui.solvers.dispatch import Dispatch
from chped_gui.solvers.interface import Status, relative_gap, verdict

DEFAULT_PLAN_GAP = 1e-3

Approach = Literal["separate periods", "one model", "rolling windows"]
Ending = Literal["finished", "stopped", "time limit"]


@dataclass(frozen=True, slots=True)
class UnitState:
    name: str
    on: bool
    power: float
    heat: float


@dataclass(frozen=True, slots=True)
class StorageState:
    """`flow` (MWth) is positive when charging; `level` (MWh) is that at the period's end."""

    name: str
    flow: float
    level: float


@dataclass(frozen=True, slots=True)
class PumpState:
    """`power` is what the pump draws to give `heat`."""

    name: str
    heat: float
    power: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Period:
    """One period, its lists in the case's order. `bought` is negative when sold.

    `cost` and `co2_t` are for the whole period, not per hour; `cost` includes its starts and trade.
    """

    time: datetime
    hours: float
    power_demand: float
    heat_demand: float
    price: float | None
    bought: float
    dumped: float
    loss: float
    cost: float
    co2_t: float
    units: tuple[UnitState, ...]
    storages: tuple[StorageState, ...]
    heat_pumps: tuple[PumpState, ...]

    @property
    def dispatch(self) -> Dispatch:
        return Dispatch(tuple(unit.power for unit in self.units), tuple(unit.heat for unit in self.units))


@dataclass(frozen=True, kw_only=True)
class Totals:
    """Sums over the horizon: cost = running_cost + start_cost + co2_cost + purchases − sales.

    `sales` and `purchases` are money, and are negative where the price was.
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


@dataclass(frozen=True, kw_only=True)
class PlanProgress:
    """A snapshot that is whole in itself. `cost` is that of the best checked plan of the whole horizon."""

    fraction: float
    seconds: float
    cost: float | None = None
    lower_bound: float | None = None
    text: str = ""


@dataclass(frozen=True, kw_only=True)
class Plan:
    """A checked schedule, or no periods and a `reason`. `notes` are sentences to show beside it."""

    status: Status
    approach: Approach
    periods: tuple[Period, ...] = field(default=(), repr=False)
    totals: Totals | None = None
    lower_bound: float | None = None
    max_violation: float | None = None
    reason: str | None = None
    first_short: int | None = None
    """The place in the series of the period that `reason` names as the first to fail."""
    notes: tuple[str, ...] = ()
    ended: Ending = "finished"
    seconds: float = 0.0

    @property
    def cost(self) -> float | None:
        return self.totals.cost if self.totals else None

    @property
    def gap(self) -> float | None:
        if self.cost is None or self.lower_bound is None:
            return None
        return relative_gap(self.cost, self.lower_bound)

    @property
    def verdict(self) -> str:
        """How far the plan can be trusted, in a few words."""
        if self.status == "feasible" and self.approach == "rolling windows":
            return "feasible, no bound is claimed"
        return verdict(self.status, self.gap)
