"""What the control room sets and watches in each period, for the terminal, the sheet and the files alike."""

import numpy as np

from chped_gui.formulation.accounts import Owner
from chped_gui.formulation.ledger import Ledger, Quantity
from chped_gui.model.arrays import Floats
from chped_gui.model.networks import FEASIBLE_MW, MAIN, POWER, flow_unit
from chped_gui.operations.sums import Figure, demand_label, flow_decimals, price_decimals
from chped_gui.planning.plan import Plan
from chped_gui.plant.case import Item
from chped_gui.plant.problem import Problem, owner_of

OUTPUTS = {"power": ("power",), "chp": ("power", "heat"), "heat": ("heat",)}
"""What is set, for each kind of all that is switched."""
_MARKET, _RESERVES = Owner("market"), "reserves"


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
    """Flows and levels, the trade, and the reserves: all that is not switched, unless it is always 0."""
    decimals = flow_decimals(ledger)
    figures = [
        Figure(quantity_label(owner, quantity), quantity.unit, quantity.values, owner, decimals)
        for (owner, _), quantity in ledger.quantities.items()
        if (owner, "on") not in ledger.quantities and owner.section not in (_MARKET.section, _RESERVES)
        if _is_used(quantity.values)
    ]
    figures.sort(key=lambda figure: not (figure.owner and figure.owner.name))
    return [*figures, *trades(ledger), *reserves(ledger)]


def trades(ledger: Ledger) -> list[Figure]:
    """Sales and purchases, each above 0. With sold volumes: those, and beside them the planned net sale."""
    bought, decimals = ledger[_MARKET, "bought"], flow_decimals(ledger)
    if (_MARKET, "sold_mw") in ledger.quantities:
        columns = {"Sold ahead": ledger[_MARKET, "sold_mw"], "Planned sale": 0.0 - bought}
    else:
        columns = {"Sale": np.maximum(0.0 - bought, 0.0), "Purchase": np.maximum(bought, 0.0)}
        columns = {label: values for label, values in columns.items() if _is_used(values)}
    return [Figure(label, "MW", values, _MARKET, decimals) for label, values in columns.items()]


def reserves(ledger: Ledger) -> list[Figure]:
    """For each reserve, what is held, and then what each giver keeps free for it. Their unit names it."""
    return [
        Figure(
            f"{owner.name} held" if key == "mw" else f"{key.partition('.')[2]} free",
            quantity.unit if key == "mw" else f"{quantity.unit} {owner.name}",
            quantity.values,
            owner,
            flow_decimals(ledger),
        )
        for (owner, key), quantity in ledger.quantities.items()
        if owner.section == _RESERVES and _is_used(quantity.values)
    ]


def _is_used(values: Floats) -> bool:
    return bool((np.abs(values) > FEASIBLE_MW).any())


def price_label(network: str) -> str:
    return {POWER: "Marginal power price", MAIN: "Marginal heat price"}.get(network, f"{network} heat price")


def prices(plan: Plan) -> list[Figure]:
    """What one more MWh would cost on each network that has a demand. NaN is where none can be given."""
    return [
        Figure(price_label(network), f"{plan.currency}/MWh", values, None, price_decimals(values))
        for network, values in plan.prices.items()
        if plan.ledger is not None and plan.ledger.demands[network].any() and np.isfinite(values).any()
    ]
