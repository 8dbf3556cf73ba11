"""A dispatch, and the plain code that costs and checks every answer before anyone sees it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from chped_gui.model.errors import InputError
from chped_gui.model.networks import FEASIBLE_MW, MAIN, POWER, flow_unit
from chped_gui.plant.case import Case
from chped_gui.solvers.hour import DUMPS, MARKET, PIPES, UNITS, Hour, Link, Machine
from chped_gui.solvers.running import DispatchViolation, beyond, bounds_of, running

_ROUNDING_MW = 1e-9


class Setting(NamedTuple):
    """What a dispatch says of a member of the hour, besides a unit's power and heat. None says nothing.

    `flow` is that of a link, or the heat of a machine that is no unit.
    """

    section: str
    name: str
    on: bool | None = None
    mode: str | None = None
    flow: float | None = None


@dataclass(frozen=True)
class Dispatch:
    """Each unit's power (MW) and heat (MWth), in the order of the case's units.

    Whatever `settings` leave open is inferred from these.
    """

    power: tuple[float, ...]
    heat: tuple[float, ...]
    settings: tuple[Setting, ...] = ()

    def setting_of(self, unit: str) -> Setting:
        return next((each for each in self.settings if each[:2] == (UNITS, unit)), Setting(UNITS, unit))


class SetPoint(NamedTuple):
    """What one member of the hour does. Power and heat are negative where they are taken from the plant."""

    section: str
    name: str
    kind: str
    power: float
    heat: float
    cost: float
    on: bool
    mode: str | None = None
    fuel: str | None = None
    fuel_mw: float = 0.0
    flow: float | None = None

    @property
    def has_power(self) -> bool:
        return bool(self.power) or (self.kind != "heat" and self.section not in (PIPES, DUMPS))

    @property
    def has_heat(self) -> bool:
        return bool(self.heat) or (self.kind != "power" and self.section != MARKET)


@dataclass(frozen=True)
class Evaluation:
    """A dispatch's true cost. A mismatch is positive for a surplus; `violations` exceed the tolerance.

    `set_points` are the units', then the other equipment's. `inferred` names those with no flow given.
    """

    dispatch: Dispatch
    cost: float
    unit_costs: tuple[float, ...]
    loss_mw: float
    power_mismatch_mw: float
    heat_mismatch_mwth: float
    max_violation: float
    violations: tuple[DispatchViolation, ...]
    set_points: tuple[SetPoint, ...] = field(default=(), repr=False)
    inferred: tuple[str, ...] = ()
    spare_mw: float | None = None
    """What the running units could add, where a reserve is asked for."""

    @property
    def feasible(self) -> bool:
        return not self.violations

    def of_section(self, section: str) -> list[SetPoint]:
        return [point for point in self.set_points if point.section == section]

    @property
    def turnover(self) -> float:
        """All the money that is paid and received."""
        return math.fsum(abs(point.cost) for point in self.set_points)


def evaluate(case: Case, dispatch: Dispatch, tolerance: float = FEASIBLE_MW) -> Evaluation:
    """Cost and check a dispatch of a valid case, for the whole plant if the case says so."""
    return evaluate_hour(Hour(case), dispatch, tolerance)


def evaluate_hour(hour: Hour, dispatch: Dispatch, tolerance: float = FEASIBLE_MW) -> Evaluation:
    count = len(hour.case.units)
    if not len(dispatch.power) == len(dispatch.heat) == count:
        raise InputError(f"The dispatch must give a power and a heat for each of the {count} units.")
    flows = [setting.flow or 0.0 for setting in dispatch.settings]
    if not all(abs(value) < 1e15 for value in (*dispatch.power, *dispatch.heat, *flows)):
        raise InputError("The dispatch holds a value that is not a finite number of MW. Correct it.")
    loss = hour.case.loss_mw(dispatch.power)
    tally = _Tally(hour, dispatch, loss, tolerance)
    points, found = tally.set_points, [*tally.missed_balances(), *tally.violations]
    settings = tuple(
        Setting(
            point.section,
            point.name,
            point.on if isinstance(member, Machine) else None,
            point.mode,
            point.flow,
        )
        for member, point in zip(hour.members, points, strict=True)
        if isinstance(member, Link) or member.may_stop or point.mode is not None or point.flow is not None
    )
    return Evaluation(
        dispatch=Dispatch(dispatch.power, dispatch.heat, settings),
        cost=math.fsum(point.cost for point in points),
        unit_costs=tuple(point.cost for point in points[:count]),
        loss_mw=loss,
        power_mismatch_mw=tally.surplus(POWER),
        heat_mismatch_mwth=tally.surplus(MAIN),
        max_violation=max(violation.amount for violation in found),
        violations=tuple(violation for violation in found if violation.amount > tolerance),
        set_points=tuple(points),
        inferred=tuple(tally.inferred),
        spare_mw=tally.spare_mw if hour.reserve_mw else None,
    )


_NOTHING_SAID = Setting("", "")


class _Tally:
    """Books what is given, and then lets the equipment whose flow is not given close the balances."""

    def __init__(self, hour: Hour, dispatch: Dispatch, loss: float, tolerance: float) -> None:
        self._hour, self._tolerance = hour, tolerance
        self._said = {(setting.section, setting.name): setting for setting in dispatch.settings}
        self._supplies = {network: [-demand] for network, demand in hour.demands.items()}
        self._supplies[POWER].append(-loss)
        self.spare_mw = 0.0
        self.violations: list[DispatchViolation] = []
        members, count = hour.members, len(dispatch.power)
        if self._said and (unknown := self._said.keys() - {member[:2] for member in members}):
            raise InputError(f"The dispatch sets {min(unknown)[1]!r}, which has no part in this period.")
        self.set_points = list(map(self._run, hour.machines, dispatch.power, dispatch.heat))
        others = members[count:]
        booked = {
            member[:2]: self._book(member, flow)
            for member in others
            if (flow := self._setting(member).flow) is not None
        }
        unset = [member for member in others if member[:2] not in booked]
        self.inferred = [member.name for member in unset]
        for member in sorted(unset, key=self._turn):
            booked[member[:2]] = self._book(member, self._closing_flow(member))
        self.set_points += [booked[member[:2]] for member in others]

    def surplus(self, network: str) -> float:
        return math.fsum(self._supplies[network])

    def missed_balances(self) -> Iterator[DispatchViolation]:
        for network in self._supplies:
            miss = self.surplus(network)
            what = {POWER: "Power", MAIN: "Heat"}.get(network, f"Heat in {network}")
            text = f"{what} is {abs(miss):.4g} {flow_unit(network)} {'over' if miss > 0 else 'short'}."
            yield DispatchViolation(None, abs(miss), text)
        if self._hour.reserve_mw and (short := self._hour.reserve_mw - self.spare_mw) > 0:
            yield DispatchViolation(None, short, f"The reserve is {short:.4g} MW short.")

    def _setting(self, member: Machine | Link) -> Setting:
        return self._said.get(member[:2], _NOTHING_SAID)

    def _book(self, member: Machine | Link, flow: float) -> SetPoint:
        return self._run(member, 0.0, flow) if isinstance(member, Machine) else self._carry(member, flow)

    def _run(self, machine: Machine, power: float, heat: float) -> SetPoint:
        producer, said = machine.producer, self._setting(machine)
        way, cost, fuel_mw, missed = running(
            self._hour, machine, power, heat, said.on, said.mode, self._tolerance
        )
        self.violations += missed
        drawn = machine.drawn * heat
        self._supplies[POWER].append(power - drawn)
        self._supplies[producer.network].append(heat)
        if machine.source is not None:
            self._supplies[machine.source].append(drawn - heat)
        mode, fuel = (way.mode, way.fuel) if way else (None, None)
        if fuel is not None and fuel not in self._hour.fuels:
            self._supplies[fuel].append(-fuel_mw)
        if self._hour.reserve_mw and way and way.kind != "heat":
            self.spare_mw += min(producer.power_range[1], bounds_of(producer)[1]) - power
        flow = None if machine.section == UNITS else heat + 0.0
        figures = float(power - drawn) + 0.0, float(heat) + 0.0, float(cost) + 0.0  # No -0.
        return SetPoint(*machine[:3], *figures, way is not None, mode, fuel, fuel_mw, flow)

    def _carry(self, link: Link, flow: float) -> SetPoint:
        direction, (by_power, by_heat) = link.direction(flow), link.shown
        for network, share in direction.gives.items():
            self._supplies[network].append(share * abs(flow))
        if abs(flow) > direction.most:
            limits = -link.backward.most, link.forward.most
            self.violations.append(beyond(link.name, flow, limits, "MW" if by_power else "MWth"))
        figures = by_power * flow + 0.0, by_heat * flow + 0.0, direction.price * abs(flow) + 0.0
        return SetPoint(*link[:3], *figures, bool(flow), flow=flow + 0.0)

    def _turn(self, member: Machine | Link) -> tuple[int, float]:
        """Pipes share out the heat, machines add to it by merit, and dumps and trade come last."""
        if isinstance(member, Link):
            return 0 if member.section == PIPES else 2, 0.0
        producer, price = member.producer, self._hour.case.market.price or 0.0
        own = producer.characteristics[0].cost.r + producer.extra_cost
        return 1, own + member.drawn * (price + member.fee) if member.may_stop else -math.inf

    def _closing_flow(self, member: Machine | Link) -> float:
        if isinstance(member, Link):
            forward, backward = (self._useful(*way[::2]) for way in (member.forward, member.backward))
            return forward or -backward
        producer, short = member.producer, -self.surplus(member.producer.network)
        (least, most), (floor, cap) = producer.heat_range, bounds_of(producer)
        low, high = max(least, floor), min(most, cap)
        stops = self._setting(member).on is False or low > high or short < low - self._tolerance
        return 0.0 if not producer.available or (member.may_stop and stops) else min(max(short, low), high)

    def _useful(self, most: float, gives: dict[str, float]) -> float:
        """The largest flow that lessens the mismatch of every network that it touches."""
        flow = min(most, *(-self.surplus(network) / share for network, share in gives.items()))
        return flow if flow > _ROUNDING_MW else 0.0
