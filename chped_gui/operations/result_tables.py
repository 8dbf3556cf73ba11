"""The tables of results that the terminal and the window both show: of one dispatch, and of a plan."""

from collections.abc import Sequence
from typing import NamedTuple

from chped_gui.formulation import accounts
from chped_gui.model.money import money_decimals
from chped_gui.operations import set_points
from chped_gui.operations.sums import Figure, cost_decimals, ledger_of
from chped_gui.planning.plan import Plan
from chped_gui.solvers.dispatch import Evaluation


class DispatchColumn(NamedTuple):
    """A value for each set point, or None. It is text unless it has `decimals`."""

    label: str
    unit: str
    values: Sequence[float | str | None]
    decimals: int | None = None


def dispatch_columns(evaluation: Evaluation, currency: str, decimals: int) -> dict[str, DispatchColumn]:
    """By the set point's attribute. `decimals` are those of the flows."""
    points, money = evaluation.set_points, money_decimals(evaluation.turnover)
    columns = {
        "name": DispatchColumn("Unit", "", [point.name for point in points]),
        "kind": DispatchColumn("Kind", "", [point.kind for point in points]),
        "power": DispatchColumn("Power", "MW", [p.power if p.has_power else None for p in points], decimals),
        "heat": DispatchColumn("Heat", "MWth", [p.heat if p.has_heat else None for p in points], decimals),
        "cost": DispatchColumn("Cost", f"{currency}/h", [point.cost for point in points], money),
    }
    if any(point.fuel for point in points):
        burnt = [point.fuel_mw if point.fuel else None for point in points]
        columns["fuel_mw"] = DispatchColumn("Fuel", "MW", burnt, decimals)
    if any(point.mode for point in points):
        columns["mode"] = DispatchColumn("Mode", "", [point.mode for point in points])
    return columns


def period_results(plan: Plan, outputs: Sequence[Figure] | None = None) -> list[Figure]:
    """What a plan decides and costs in each period. `outputs` stand in for those of every unit."""
    ledger = ledger_of(plan)
    return [
        *(set_points.outputs(plan.problem, ledger) if outputs is None else outputs),
        *set_points.exchanges(ledger),
        *set_points.prices(plan),
        Figure("Cost", plan.currency, ledger.per_period(*accounts.MONEY), None, cost_decimals(ledger)),
    ]
