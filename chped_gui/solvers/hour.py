"""What one period sees of a case: machines that run or stop, and links that carry one flow.

The rest of `solvers` reads these, and so knows no kind of equipment but the units. What they cannot state,
by `scope`, is left to the general model.
"""

from dataclasses import replace
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from chped_gui.equipment.producer import Producer
from chped_gui.equipment.units import Unit
from chped_gui.formulation.accounts import MONEY, Owner
from chped_gui.model.errors import InputError
from chped_gui.model.networks import MAIN, POWER
from chped_gui.model.timetable import Timetable
from chped_gui.plant.case import Case
from chped_gui.plant.problem import Problem, owner_of
from chped_gui.plant.replay import replay
from chped_gui.solvers.scope import Unstated, one_period_case, units_alone, unstated

UNITS, MARKET, DUMPS, PIPES = "units", "market", "dumps", "pipes"
PUMPS = "heat_pumps"
_NO_STORES = "Storages count only over several periods. Remove the row, and take its flow off the demand."
ANY_HOUR = Timetable((datetime(2000, 1, 1),), (1.0,))


class Machine(NamedTuple):
    """A unit, or a producer that draws `drawn` MW of power, at `fee`, for each MWth that it gives."""

    section: str
    name: str
    kind: str
    producer: Producer
    may_stop: bool
    co2_t_per_mwh: float = 0.0
    drawn: float = 0.0
    fee: float = 0.0
    source: str | None = None
    fuel_tax: float | None = None


class Direction(NamedTuple):
    """What each MW of a link's flow costs and adds to each network, and the most that may flow."""

    most: float
    price: float
    gives: dict[str, float]


class Link(NamedTuple):
    """Its flow is positive `forward`. Tables show the flow times `shown`, which is (power, heat)."""

    section: str
    name: str
    kind: str
    forward: Direction
    backward: Direction
    shown: tuple[float, float]
    decision: tuple[Owner, str]
    """The name of its flow in a plan."""

    def direction(self, flow: float) -> Direction:
        return self.forward if flow >= 0 else self.backward


class Other(NamedTuple):
    """Equipment that only the general model can state. Tables show its net power and heat."""

    section: str
    name: str
    kind: str
    owner: Owner


Member = Machine | Link | Other


class Hour:
    """One period of a case. `machines` begin with the case's units, in their order."""

    def __init__(self, case: Case) -> None:
        whole = case.whole_plant
        if case.networks and not whole:
            raise InputError(
                "The units alone cannot serve several heat networks. Include the whole plant (--whole-plant)."
            )
        self.case = case
        self.fuels = {fuel.name: fuel for fuel in case.fuels}
        self.co2_price, self.reserve_mw = (case.co2_price, case.reserve_mw) if whole else (0.0, 0.0)
        self.demands = {POWER: case.demand.power, MAIN: case.demand.heat}
        self.demands |= {network.name: network.demand for network in case.networks}
        self.machines = [_unit_machine(unit, whole) for unit in case.units]
        self.machines += [
            Machine(PUMPS, p.name, "heat pump", p, not p.must_run, 0.0, 1 / p.cop, p.power_fee, p.source)
            for p in case.heat_pumps * whole
        ]
        self.links = _links(case) if whole else []
        self.unstated = _unstated_in_scope(case)
        self.others = self._others() if self.unstated else []
        self.members: list[Member] = [*self.machines, *self.links, *self.others]

    @cached_property
    def problem(self) -> Problem:
        """The same period for the general model."""
        return Problem.of(one_period_case(self.case), ANY_HOUR)

    def _others(self) -> list[Other]:
        """Each item of a further kind, and any that books money but is neither machine nor link."""
        shown = {Owner(*machine[:2]) for machine in self.machines} | {link.decision[0] for link in self.links}
        blank = replay(self.problem, {})
        paying = {booking.owner for account in MONEY for booking in blank.booked(account)}
        items = {
            owner_of(item): item for item, field in self.unstated if not field or owner_of(item) in paying
        }
        return [
            Other(item.section, item.name or item.record.noun, item.record.noun.lower(), owner)
            for owner, item in items.items()
            if owner not in shown
        ]

    @cached_property
    def moves_heat(self) -> bool:
        """Whether there is more to the heat than one balance of what is made."""
        ways = (way for unit in self.case.units if unit.available for way in unit.characteristics)
        return bool(self.case.networks) or any(way.fuel == MAIN for way in ways)

    @property
    def further_ties(self) -> str:
        """What ties the plant together besides one power and one heat balance, in words, if anything."""
        if self.moves_heat:
            return "several heat networks" if self.case.networks else "a unit that runs on the network's heat"
        if self.unstated:
            return self.unstated[0].text
        return "a reserve" if self.reserve_mw else ""


def _unit_machine(unit: Unit, whole_plant: bool) -> Machine:
    may_stop = whole_plant and unit.can_stop and not unit.must_run
    return Machine(UNITS, unit.name, unit.kind, unit, may_stop, unit.co2_t_per_mwh, fuel_tax=unit.fuel_tax)


def _unstated_in_scope(case: Case) -> list[Unstated]:
    found = unstated(case)
    return found if case.whole_plant or not found else unstated(units_alone(case))


def _links(case: Case) -> list[Link]:
    links = []
    for pipe in case.pipes:
        forward = Direction(pipe.capacity_mw, 0.0, {pipe.from_: -1.0, pipe.to: 1 - pipe.loss})
        backward = Direction(pipe.capacity_mw * pipe.two_way, 0.0, {pipe.to: -1.0, pipe.from_: 1 - pipe.loss})
        decision = Owner(PIPES, pipe.name), "flow"
        links.append(Link(PIPES, pipe.name, "pipe", forward, backward, (0.0, 1.0), decision))
    for network, most in ((MAIN, case.heat_dump_mw), *((n.name, n.dump_mw) for n in case.networks)):
        if most:
            ways = Direction(most, 0.0, {network: -1.0}), Direction(0.0, 0.0, {network: 1.0})
            decision = Owner("case") if network == MAIN else Owner("networks", network), "dumped"
            links.append(Link(DUMPS, dump_name(network), "dump", *ways, (0.0, -1.0), decision))
    market = case.market
    if market.price is not None and (market.buy_mw or market.sell_mw):
        buying = Direction(market.buy_mw, market.price + market.buy_fee, {POWER: 1.0})
        selling = Direction(market.sell_mw, market.sell_fee - market.price, {POWER: -1.0})
        links.append(Link(MARKET, "Market", "market", buying, selling, (1.0, 0.0), (Owner(MARKET), "bought")))
    return links


def dump_name(network: str) -> str:
    return "Heat dump" if network == MAIN else f"Dump of {network}"


def beyond_the_units(case: Case) -> list[str]:
    """What a dispatch of the whole plant counts and one of the units alone does not."""
    terms = {
        "the market": case.market.buy_mw or case.market.sell_mw,
        "the heat dump": case.heat_dump_mw,
        "the CO2 price": case.co2_price,
        "the reserve": case.reserve_mw,
        "stopping units": any(unit.can_stop for unit in case.units),
    }
    named = [pump.name for pump in case.heat_pumps] + [network.name for network in case.networks]
    if further := unstated(case):
        kept = {each.text for each in unstated(units_alone(case))}
        named += [each.text for each in further if each.text not in kept]
    return named + [name for name, used in terms.items() if used]


def idle_in_one_period(case: Case) -> list[str]:
    """The equipment that even a dispatch of the whole plant cannot use."""
    market = case.market
    has_no_price = case.whole_plant and market.price is None and bool(market.buy_mw or market.sell_mw)
    storages = [storage.name for storage in case.storages]
    return ["the market (it has no price)", *storages] if has_no_price else storages


def left_out(case: Case) -> list[str]:
    return ([] if case.whole_plant else beyond_the_units(case)) + idle_in_one_period(case)


def why_absent(case: Case) -> dict[str, str]:
    """A remedy for the name of each piece of equipment that has no part in this period."""
    widest = replace(case, whole_plant=True, market=replace(case.market, price=0.0))
    remedy = (
        "Give the market a price (--price)" if case.whole_plant else "Include the whole plant (--whole-plant)"
    )
    names = {member.name for member in Hour(widest).members} - {member.name for member in Hour(case).members}
    stores = dict.fromkeys((storage.name for storage in case.storages), _NO_STORES)
    return stores | dict.fromkeys(names, f"{remedy}, or remove the row.")
