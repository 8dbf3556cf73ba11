"""A plan summed up: by day and month, by falling demand, by unit, and as a list of starts and stops."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

import numpy as np

from chped_gui.equipment.switchable import Switchable
from chped_gui.formulation import accounts
from chped_gui.formulation.accounts import Owner
from chped_gui.formulation.ledger import Ledger
from chped_gui.model.arrays import Floats
from chped_gui.model.errors import InputError
from chped_gui.model.money import money_decimals
from chped_gui.model.networks import FEASIBLE_MW, MAIN, POWER, flow_unit
from chped_gui.planning.plan import Plan
from chped_gui.plant.problem import owner_of

_DUMPS = {"case": "Dumped", "networks": "Dumped"}
_NOISE_DECIMALS = 12


@dataclass(frozen=True, eq=False)
class Figure:
    """A row or column of numbers, as a table or a chart shows it."""

    label: str
    unit: str
    values: Floats
    owner: Owner | None = None
    decimals: int = 1


@dataclass(frozen=True)
class Duty:
    """What one unit or pump does over the plan. `cost` is all that is booked to it, its starts too.

    A pump's `power_mwh` is below 0, and its `cost` holds that of the power.
    """

    owner: Owner
    hours: float
    starts: int
    power_mwh: float
    heat_mwh: float
    fuel_mwh: float
    cost: float
    co2_t: float


@dataclass(frozen=True)
class Switch:
    period: int
    time: datetime
    owner: Owner
    what: Literal["start", "stop", "mode"]
    mode: str | None = None

    @property
    def text(self) -> str:
        if self.what == "mode":
            return f"Change {self.owner.name} to {self.mode}"
        return f"{self.what.capitalize()} {self.owner.name}" + (f" ({self.mode})" if self.mode else "")


def ledger_of(plan: Plan) -> Ledger:
    if plan.ledger is None:
        raise InputError(f"There is no plan. {plan.reason or ''}".rstrip())
    return plan.ledger


def price_decimals(values: Floats) -> int:
    """Enough for the usual price, whatever the spikes."""
    sizes = np.abs(np.nan_to_num(values)).round(_NOISE_DECIMALS)
    sizes = sizes[sizes > 1e-6 * sizes.max()]
    return money_decimals(float(np.median(sizes)) if sizes.size else 0.0)


def cost_decimals(ledger: Ledger) -> int:
    """Enough for a period's cost. It goes by all that is paid and received, as the net may be next to 0."""
    return money_decimals(round(ledger.turnover / ledger.hours.size, _NOISE_DECIMALS))


def flow_decimals(ledger: Ledger) -> int:
    """A tenth of a MW is too coarse for a small plant."""
    flows = (flow.amount for flows in ledger.flows.values() for flow in flows)
    largest = max((float(np.abs(amount).max()) for amount in (*flows, *ledger.demands.values())), default=0.0)
    return 3 if 0 < largest < 1 else 2 if 0 < largest < 10 else 1


def owner_label(owner: Owner) -> str:
    return owner.name or owner.section.capitalize()


def demand_label(network: str) -> str:
    return {POWER: "Power demand", MAIN: "Heat demand"}.get(network, f"{network} demand")


def by_owner(ledger: Ledger, *names: str) -> defaultdict[Owner, float]:
    totals: defaultdict[Owner, float] = defaultdict(float)
    for name in names:
        for booking in ledger.booked(name):
            totals[booking.owner] += float(booking.amount.sum())
    return totals


def sums(plan: Plan, by: Literal["day", "month"]) -> tuple[list[str], list[Figure]]:
    """The days or months, and what the plan comes to in each. Cost is last; what is always 0 is left out.

    The cost of heat is the whole net cost over the heat demand, and NaN where there is none.
    """
    ledger = ledger_of(plan)
    spans = plan.problem.timetable.clock.astype("datetime64[D]" if by == "day" else "datetime64[M]")
    labels, places = np.unique(spans, return_inverse=True)
    columns = [
        *((demand_label(name), "MWh", ledger.hours * ledger.demands[name], 1) for name in ledger.flows),
        ("Sold", "MWh", ledger.per_period(accounts.SOLD), 1),
        ("Bought", "MWh", ledger.per_period(accounts.BOUGHT), 1),
        ("Imbalance", "MWh", ledger.per_period(accounts.IMBALANCE), 1),
        ("Dumped", "MWh", ledger.per_period(accounts.DUMPED), 1),
        *((f"{owner.name} power", "MWh", mwh, 1) for owner, mwh in _drawn_mwh(plan).items()),
        *((f.name, "MWh", ledger.per_period(accounts.FUEL, fuel=f.name), 1) for f in plan.problem.case.fuels),
        ("CO2", "t", ledger.per_period(accounts.CO2), 1),
        ("Starts", "", ledger.per_period(accounts.STARTS), 0),
    ]
    heat, cost, money = ledger.heat_demand_mwh, ledger.per_period(*accounts.MONEY), cost_decimals(ledger)
    columns.append(("Heat sales", plan.currency, plan.problem.case.heat_tariff * heat, money))
    columns = [column for column in columns if np.abs(column[2]).max() > FEASIBLE_MW]
    columns.append(("Cost", plan.currency, cost, money))
    figures = [
        Figure(label, unit, np.bincount(places, values).astype(np.float64), None, decimals)
        for label, unit, values, decimals in columns
    ]
    if (delivered := np.bincount(places, heat)).max() > FEASIBLE_MW:
        per_mwh = figures[-1].values / np.where(delivered > FEASIBLE_MW, delivered, np.nan)
        figures.insert(
            -1, Figure("Cost of heat", f"{plan.currency}/MWh", per_mwh, None, price_decimals(per_mwh))
        )
    return [str(label) for label in labels], figures


def headings(ledger: Ledger, periods: slice = slice(None)) -> dict[str, float]:
    """The cost under each heading that has any. Income is negative.

    Trade stands at the bare price, since its fees are tariffs, as those of the pumps are.
    """
    fees = {accounts.PURCHASES: accounts.BUYING_FEES, accounts.SALES: accounts.SELLING_FEES}
    costs: dict[str, Floats] = {}
    for account, label in accounts.MONEY.items():
        if account == accounts.RESERVE_INCOME:
            costs |= {f"Reserve: {each.owner.name}": each.amount for each in ledger.booked(account)}
        elif account == accounts.POWER_FEES:
            costs["Tariffs"] = ledger.per_period(account, *fees.values())
        else:
            costs[label] = ledger.per_period(account) - (
                ledger.per_period(fees[account]) if account in fees else 0
            )
    return {label: float(cost[periods].sum()) for label, cost in costs.items() if cost[periods].any()}


def statement(plan: Plan, periods: slice = slice(None)) -> list[tuple[str, float]]:
    """The headings and the net cost; then any heat sales, and what is left. Income is negative."""
    ledger = ledger_of(plan)
    cost = float(ledger.per_period(*accounts.MONEY)[periods].sum())
    rows = [*headings(ledger, periods).items(), ("Net cost", cost)]
    if sales := plan.problem.case.heat_tariff * float(ledger.heat_demand_mwh[periods].sum()):
        rows += [("Heat sales", -sales), ("Net of heat sales", cost - sales)]
    return rows


def _drawn_mwh(plan: Plan) -> dict[Owner, Floats]:
    """For each heat pump, in each period."""
    ledger, owners = (
        ledger_of(plan),
        (Owner("heat_pumps", pump.name) for pump in plan.problem.case.heat_pumps),
    )
    return {owner: ledger.hours * ledger[owner, "power"] for owner in owners}


def power_costs(plan: Plan) -> dict[Owner, float]:
    """What each heat pump's power costs, its own fee aside.

    That is the buying price where the plant buys, else the selling price, or with none the marginal cost.
    """
    drawn, column = _drawn_mwh(plan), plan.problem.column
    buys = ledger_of(plan).per_period(accounts.BOUGHT) > FEASIBLE_MW
    price = column("price") + np.where(buys, column("market.buy_fee"), -column("market.sell_fee"))
    if any(mwh[np.isnan(price)].any() for mwh in drawn.values()):
        price = np.where(np.isnan(price), plan.prices.get(POWER, np.nan), price)
    return {owner: float(mwh @ np.nan_to_num(price)) for owner, mwh in drawn.items()}


def supplies(ledger: Ledger, network: str) -> list[Figure]:
    """What each owner gives the network, negative where it draws. They add up to the demand."""
    flows: dict[Owner, Floats] = {}
    for flow in ledger.flows[network]:
        flows[flow.owner] = flows.get(flow.owner, 0.0) + flow.amount
    return [
        Figure(_DUMPS.get(owner.section, owner_label(owner)), flow_unit(network), values, owner)
        for owner, values in flows.items()
        if np.abs(values).max() > FEASIBLE_MW
    ]


def duration_curve(plan: Plan, network: str = MAIN) -> tuple[Floats, Figure, list[Figure]]:
    """The hours at each period's edges, the demand and its supplies, with the periods by falling demand."""
    ledger = ledger_of(plan)
    order = np.argsort(-ledger.demands[network], kind="stable")
    edges = np.concatenate(([0.0], np.cumsum(ledger.hours[order])))
    demand = Figure(demand_label(network), flow_unit(network), ledger.demands[network][order])
    return (
        edges,
        demand,
        [Figure(f.label, f.unit, f.values[order], f.owner) for f in supplies(ledger, network)],
    )


def duties(plan: Plan) -> list[Duty]:
    ledger = ledger_of(plan)
    hours, starts, power, heat, fuel, co2 = (
        by_owner(ledger, name)
        for name in (
            *(accounts.HOURS, accounts.STARTS, accounts.POWER_MADE),
            *(accounts.HEAT_MADE, accounts.FUEL, accounts.CO2),
        )
    )
    cost = by_owner(ledger, *accounts.MONEY)
    for (owner, mwh), paid in zip(_drawn_mwh(plan).items(), power_costs(plan).values(), strict=True):
        power[owner] -= float(mwh.sum())
        cost[owner] += paid
    return [
        Duty(
            owner,
            hours[owner],
            round(starts[owner]),
            power[owner],
            heat[owner],
            fuel[owner],
            cost[owner],
            co2[owner],
        )
        for owner, name in ledger.quantities
        if name == "on"
    ]


def switches(plan: Plan) -> list[Switch]:
    """In the order of time, and within a period the starts first, so that nobody is left short."""
    ledger, times, found = ledger_of(plan), plan.problem.timetable.times, []
    counted = {booking.owner for booking in ledger.booked(accounts.STARTS)}
    idle_at_first = {  # These need not be told to stop before they have given anything.
        owner_of(item)
        for item, p in plan.problem.parts
        if isinstance(item.record, Switchable)
        and item.record.can_idle(p)[0]
        and not item.record.initial_output
    }
    for (owner, name), quantity in ledger.quantities.items():
        if name != "on":
            continue
        on = quantity.values > 0
        # One whose starts do not count has no state worth the name before the plan.
        was_on = np.concatenate(([bool(quantity.before) if owner in counted else on[0]], on[:-1]))
        mode = ledger.quantities.get((owner, "mode"))
        modes = np.zeros(on.size) if mode is None else mode.values
        # The mode before the plan is not known, so the first is always told.
        changes = on & was_on & (np.diff(modes, prepend=-1 if mode else 0) != 0)
        needless = np.zeros(on.size, np.bool_)
        if owner in idle_at_first and not on[first_off := int(on.argmin())]:
            made = ledger.per_period(accounts.POWER_MADE, accounts.HEAT_MADE, owner=owner)
            needless[first_off] = not made[:first_off].any()
        for t in np.flatnonzero(((on != was_on) & ~needless) | changes).tolist():
            what: Literal["start", "stop", "mode"] = "mode" if changes[t] else "start" if on[t] else "stop"
            found.append(
                Switch(t, times[t], owner, what, mode.choices[int(modes[t])] if mode and on[t] else None)
            )
    return sorted(found, key=lambda switch: (switch.period, switch.what == "stop"))
