"""What the control room sets and watches in each period, for the terminal, the sheet and the files alike."""

import numpy as np

from chped_gui.formulation.accounts import Owner
from chped_gui.formulation.ledger import Ledger, Quantity
from chped_gui.model.networks import FEASIBLE_MW, MAIN, POWER, flow_unit
from chped_gui.operations.sums import Figure, demand_label, flow_decimals, price_decimals
from chped_gui.planning.plan import Plan
from chped_gui.plant.case import Item
from chped_gui.plant.problem import Problem, owner_of

OUTPUTS = {"power": ("power",), "chp": ("power", "heat"), "heat": ("heat",)}
"""What is set, for each kind of all that is switched."""


def switched(problem: Problem, ledger: Ledger) -> dict[Owner, Item]:
    items = {owner_of(item): item for item in problem.case.items()}
    return {owner: item for owner, item in items.items() if (owner, "on") in ledger.quantities}


def quantity_label(owner: Owner, quantity: Quantity) -> str:
    return f"{owner.name} {quantity.label.lower()}" if owner.name else quantity.label


def conditions(problem: Problem, ledger: Ledger) -> list[Figure]:
    """Each demand that there is, and the power price. NaN is no price."""
    decimals = flow_decimals(ledger)
    figures = [
        Figure(demand_label(network), flow_unit(network), ledger.demands[network], None, decimals)
        for network in ledger.flows
        if ledger.demands[network].any()
    ]
    if np.isfinite(price := problem.column("price")).any():
        figures.append(Figure("Price", f"{problem.case.currency}/MWh", price, None, price_decimals(price)))
    return figures


def outputs(problem: Problem, ledger: Ledger) -> list[Figure]:
    """The power and heat of all that is switched. NaN is off."""
    figures, decimals = [], flow_decimals(ledger)
    for owner, item in switched(problem, ledger).items():
        for name in OUTPUTS[item.record.kind]:
            values = np.where(ledger[owner, "on"] > 0, ledger[owner, name], np.nan)
            figures.append(Figure(owner.name, ledger.quantities[owner, name].unit, values, owner, decimals))
    return figures


def exchanges(ledger: Ledger) -> list[Figure]:
    """Trades, flows and levels: every quantity of what is not switched, unless it is always 0."""
    decimals = flow_decimals(ledger)
    figures = [
        Figure(quantity_label(owner, quantity), quantity.unit, quantity.values, owner, decimals)
        for (owner, _), quantity in ledger.quantities.items()
        if (owner, "on") not in ledger.quantities and np.abs(quantity.values).max() > FEASIBLE_MW
    ]
    return sorted(figures, key=lambda figure: not (figure.owner and figure.owner.name))


def price_label(network: str) -> str:
    return {POWER: "Marginal power price", MAIN: "Marginal heat price"}.get(network, f"{network} heat price")


def prices(plan: Plan) -> list[Figure]:
    """What one more MWh would cost on each network that has a demand. NaN is where none can be given."""
    return [
        Figure(price_label(network), f"{plan.currency}/MWh", values, None, price_decimals(values))
        for network, values in plan.prices.items()
        if plan.ledger is not None and plan.ledger.demands[network].any() and np.isfinite(values).any()
    ]
