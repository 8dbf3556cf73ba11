"""The columns of a plan's table, as they are written and as they are known again."""

import math
from dataclasses import dataclass

import numpy as np

from chped_gui.files.tables.cells import Cell
from chped_gui.formulation import accounts
from chped_gui.formulation.accounts import Owner
from chped_gui.formulation.ledger import Ledger
from chped_gui.model.arrays import Floats
from chped_gui.model.networks import MAIN, POWER
from chped_gui.operations.set_points import price_label, quantity_label
from chped_gui.operations.sums import cost_decimals, demand_label, flow_decimals, price_decimals
from chped_gui.planning.plan import Plan
from chped_gui.plant.problem import Problem, owner_of
from chped_gui.plant.varying import Names, Varying

_FLOW_DECIMALS = 9
_DIGITS = 12
"""Both are far finer than a plan is checked to, and coarse enough to lose the noise of floating point."""
_LABELS = {"power_demand": demand_label(POWER), "heat_demand": demand_label(MAIN), "price": "Price"}
_ALWAYS = {"bought_mw": ("Bought", "MW"), "dumped_mwth": ("Dumped", "MWth"), "loss_mw": ("Loss", "MW")}


@dataclass(frozen=True, eq=False)
class PlanColumn:
    """`header` is for programs, `title` for people. With `choices`, a value is an index. NaN is empty."""

    header: str
    label: str
    unit: str
    values: Floats
    decimals: int
    choices: tuple[str, ...] = ()
    quantity: tuple[Owner, str] | None = None

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def cells(self) -> list[Cell]:
        return [
            None if math.isnan(value) else self.choices[int(value)] if self.choices else tidy(value)
            for value in self.values.tolist()
        ]


def tidy(value: float) -> float:
    return float(f"{value:.{_DIGITS}g}") + 0.0


def plan_columns(plan: Plan, ledger: Ledger) -> list[PlanColumn]:
    """All but the time. Those of the first release keep their places, so newer ones stand at the end."""
    problem, money, decimals = plan.problem, plan.currency, flow_decimals(ledger)
    values, quantities = _values(problem, ledger), {c.header: c for c in quantity_columns(problem, ledger)}
    cost, co2 = ledger.per_period(*accounts.MONEY), ledger.per_period(accounts.CO2)
    cost = np.where(np.abs(cost) > 10.0**-_DIGITS * ledger.turnover, cost, 0.0)
    return [
        *(values.pop(name) for name in ("power_demand", "heat_demand", "price") if name in values),
        PlanColumn("hours", "Length", "h", ledger.hours, 2),
        PlanColumn("cost", "Cost", money, cost, cost_decimals(ledger)),
        *(
            quantities.pop(header, PlanColumn(header, label, unit, np.zeros(len(problem)), decimals))
            for header, (label, unit) in _ALWAYS.items()
        ),
        PlanColumn("co2_t", "CO2", "t", co2.round(_FLOW_DECIMALS), decimals + 1),
        *sorted(quantities.values(), key=_is_newer),
        *values.values(),
        *(
            PlanColumn(
                _price_header(network), price_label(network), f"{money}/MWh", each, price_decimals(each)
            )
            for network, each in plan.prices.items()
        ),
    ]


def _is_newer(column: PlanColumn) -> bool:
    assert column.quantity is not None
    owner, name = column.quantity
    return name not in ("power", "heat", "flow", "level") and (owner.section, name) != ("units", "on")


def _price_header(network: str) -> str:
    return {POWER: "marginal_power_cost", MAIN: "marginal_heat_cost"}.get(network, f"{network} marginal_cost")


def quantity_columns(problem: Problem, ledger: Ledger) -> list[PlanColumn]:
    """In the case's order. Where two kinds share a name, the second is told by its noun."""
    items = {owner_of(item): (place, item) for place, item in enumerate(problem.case.items())}
    columns, taken, decimals = [], set(), flow_decimals(ledger) + 1
    for (owner, name), quantity in sorted(ledger.quantities.items(), key=lambda pair: items[pair[0][0]][0]):
        if quantity.column is None:
            continue
        noun = f"{items[owner][1].record.noun} "
        texts = f"{owner.name} {quantity.column}".lstrip(), quantity_label(owner, quantity)
        header, label = (noun + text if text in taken else text for text in texts)
        taken |= {header, label}
        values, shown = quantity.values.round(_FLOW_DECIMALS), decimals if quantity.unit else 0
        columns.append(
            PlanColumn(header, label, quantity.unit, values, shown, quantity.choices, (owner, name))
        )
    return columns


def _values(problem: Problem, ledger: Ledger) -> dict[str, PlanColumn]:
    """The demands, the price if there is one, and every other value that a column or a rule has set."""
    names, columns, flows = Names(problem.case), {}, flow_decimals(ledger) + 1
    for name in dict.fromkeys((*_LABELS, *problem.values)):
        info, values = names[name].info, problem.column(name)
        if np.isfinite(values).any():
            shown = 0 if info.kind == "flag" else price_decimals(values) if "¤" in info.unit else flows
            columns[name] = value_column(names[name], problem.case.currency, values, shown)
    return columns


def value_column(varying: Varying, currency: str, values: Floats, decimals: int = 0) -> PlanColumn:
    name = varying.name
    return PlanColumn(
        name, _LABELS.get(name, name), varying.info.unit.replace("¤", currency), values, decimals
    )
