"""The planner's chart: what a MWh of heat costs from each unit at full heat, against the power price."""

from dataclasses import dataclass, replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from chped_gui.formulation import accounts
from chped_gui.formulation.accounts import Owner
from chped_gui.formulation.ledger import Ledger
from chped_gui.model.arrays import Floats
from chped_gui.model.networks import MAIN, POWER
from chped_gui.model.timetable import Timetable
from chped_gui.plant.case import Case
from chped_gui.plant.problem import Problem, owner_of
from chped_gui.plant.replay import replay

_RUNNING = [account for account in accounts.MONEY if account != accounts.START_COST]


@dataclass(frozen=True)
class NetHeatCost:
    """Money per MWh of heat, net of the power that is sold or bought, and without starts."""

    owner: Owner
    label: str
    at_zero: float
    slope: float

    def at(self, price: float) -> float:
        return self.at_zero + self.slope * price


class BreakEven(NamedTuple):
    """At this power price two cost the same. `is_cheapest` says that nothing else is cheaper there."""

    price: float
    cost: float
    below: NetHeatCost
    above: NetHeatCost
    is_cheapest: bool


class _Way(NamedTuple):
    """`draws` is the MWh taken from each heat network for one that is given."""

    network: str
    line: NetHeatCost
    draws: dict[str, float]


def heat_costs(
    case: Case, timetable: Timetable | None = None, period: int | None = None, network: str = MAIN
) -> list[NetHeatCost]:
    """A line for each mode of all that feeds the network, at one period's values or at their means.

    Heat drawn from another network costs what its cheapest source does at the power price of that time.
    """
    problem = _one_hour(case, timetable, period)
    ways = _ways(problem)
    price = float(np.nan_to_num(problem.column("price")[0]))
    lines = []
    for _, line, draws in (way for way in ways if way.network == network):
        for source, share in draws.items():
            sources = [way.line for way in ways if way.network == source and not way.draws]
            if not sources:
                line = replace(line, label=f"{line.label}, without the cost of {source}")
                continue
            best = min(sources, key=lambda other: other.at(price))
            at_zero, slope = line.at_zero + share * best.at_zero, line.slope + share * best.slope
            line = NetHeatCost(line.owner, f"{line.label}, fed by {best.label}", at_zero, slope)
        lines.append(line)
    return lines


def _one_hour(case: Case, timetable: Timetable | None, period: int | None) -> Problem:
    values = {} if timetable is None else Problem.of(case, timetable).values
    hour = Problem.of_any_hour(case)
    if timetable is None:
        return hour
    chosen = slice(None) if period is None else slice(period, period + 1)
    means = {}
    for name, column in values.items():
        if (known := np.isfinite(column[chosen])).any():
            means[name] = np.average(column[chosen][known], weights=timetable.lengths[chosen][known])
    return replace(hour, values={name: np.array([mean]) for name, mean in means.items()})


def _ways(problem: Problem) -> list[_Way]:
    """Replayed, so that every cost is the one that a plan would book."""
    case, ways = problem.case, []
    items = [item for item in case.items() if getattr(item.record, "characteristics", None)]
    sell_fee, buy_fee = (float(problem.column(f"market.{key}_fee")[0]) for key in ("sell", "buy"))
    for mode in range(max((len(item.record.characteristics) for item in items), default=0)):
        points = {
            owner_of(item): (item.record.network, way.mode, corner)
            for item in items
            for way in item.record.characteristics[mode : mode + 1]
            if (corner := max(way.corners)).h > 0
        }
        decisions: dict[tuple[Owner, str], Floats] = {
            (owner, name): np.array([float(value)])
            for owner, (_, _, corner) in points.items()
            for name, value in (("on", 1), ("mode", mode), ("power", corner.p), ("heat", corner.h))
        }
        ledger = replay(problem, decisions)
        for owner, (network, name, corner) in points.items():
            power = _given(ledger, POWER, owner)
            cost = ledger.total(*_RUNNING, owner=owner) + (
                sell_fee * power if power > 0 else -buy_fee * power
            )
            label = f"{owner.name} ({name})" if name else owner.name
            draws = {
                other: -given / corner.h
                for other in ledger.flows
                if other not in (POWER, network) and (given := _given(ledger, other, owner)) < 0
            }
            if (heat := _given(ledger, network, owner)) > 0:
                ways.append(_Way(network, NetHeatCost(owner, label, cost / heat, -power / heat + 0.0), draws))
    places = {owner_of(item): place for place, item in enumerate(items)}
    return sorted(ways, key=lambda way: places[way.line.owner])


def _given(ledger: Ledger, network: str, owner: Owner) -> float:
    return sum(float(flow.amount[0]) for flow in ledger.flows[network] if flow.owner == owner)


def break_evens(lines: list[NetHeatCost], low: float, high: float) -> list[BreakEven]:
    """Where two lines cross between these power prices, by rising price. Twin units count once."""
    distinct = list({(line.at_zero, line.slope): line for line in reversed(lines)}.values())
    at_zero, slopes = (np.array([getattr(line, key) for line in distinct]) for key in ("at_zero", "slope"))
    found = []
    for above, below in combinations(sorted(distinct, key=lambda line: line.slope), 2):
        if below.slope - above.slope > 1e-9:
            price = (above.at_zero - below.at_zero) / (below.slope - above.slope)
            if low <= price <= high:
                costs = at_zero + slopes * price
                is_cheapest = below.at(price) <= costs.min() + 1e-9 * np.abs(costs).max()
                found.append(BreakEven(price, below.at(price), below, above, bool(is_cheapest)))
    return sorted(found, key=lambda point: point.price)
