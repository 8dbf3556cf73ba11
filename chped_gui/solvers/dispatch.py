"""A dispatch, and the plain code that costs and checks every answer before anyone sees it."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from chped_gui.formulation.accounts import MONEY, Owner
from chped_gui.formulation.ledger import Decisions, Ledger
from chped_gui.model.errors import InputError
from chped_gui.model.networks import FEASIBLE_MW, MAIN, POWER, balance_name, flow_unit
from chped_gui.plant.case import Case
from chped_gui.plant.problem import Problem
from chped_gui.plant.replay import replay
from chped_gui.solvers.hour import DUMPS, MARKET, PIPES, UNITS, Hour, Link, Machine, Member, Other
from chped_gui.solvers.running import DispatchViolation, beyond, bounds_of, running

_ROUNDING_MW = 1e-9
_MACHINE_DECISIONS = ("on", "mode", "power", "heat")


class Setting(NamedTuple):
    """What a dispatch says of a member of the hour, besides a unit's power and heat. None says nothing.

    `flow` is that of a link, or the heat of a machine that is no unit. `output` is the net power and heat
    of any other equipment.
    """

    section: str
    name: str
    on: bool | None = None
    mode: str | None = None
    flow: float | None = None
    output: tuple[float, float] | None = None


@dataclass(frozen=True)
class Dispatch:
    """Each unit's power (MW) and heat (MWth), in the order of the case's units.

    Whatever `settings` leave open is inferred from these. `decisions` are those of the general model that
    no setting states, as (owner, name, value).
    """

    power: tuple[float, ...]
    heat: tuple[float, ...]
    settings: tuple[Setting, ...] = ()
    decisions: tuple[tuple[Owner, str, float], ...] = field(default=(), repr=False)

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
    """Cost and check a dispatch, as `chped check` does; for the whole plant if the case says so.

    The answer has `feasible`, `cost` per hour and `violations`: what is missed by over `tolerance` MW.

    >>> case = load_case("7-unit")
    >>> evaluate(case, solve(case).dispatch).feasible
    True
    """
    return evaluate_hour(Hour(case), dispatch, tolerance)


def evaluate_hour(hour: Hour, dispatch: Dispatch, tolerance: float = FEASIBLE_MW) -> Evaluation:
    count = len(hour.case.units)
    if not len(dispatch.power) == len(dispatch.heat) == count:
        raise InputError(f"The dispatch must give a power and a heat for each of the {count} units.")
    flows = [
        value for setting in dispatch.settings for value in (setting.flow or 0.0, *(setting.output or ()))
    ]
    if not all(abs(value) < 1e15 for value in (*dispatch.power, *dispatch.heat, *flows)):
        raise InputError("The dispatch holds a value that is not a finite number of MW. Correct it.")
    tally = _Tally(hour, dispatch, tolerance)
    if hour.unstated:
        return _replayed(hour, dispatch, tally, tolerance)
    if tally.inferred:
        # What the units hold in reserve does not depend on the rest.
        problem = replace(hour.problem, case=replace(hour.problem.case, reserve_mw=0.0))
        tally.book_the_rest(_completed(problem, tally.decisions(), {}, tolerance, is_coupled=False))
    return tally.evaluation()


def _completed(
    problem: Problem,
    given: Decisions,
    outputs: Mapping[Owner, tuple[float, float]],
    tolerance: float,
    *,
    is_coupled: bool,
) -> Decisions:
    from chped_gui.solvers.completion import completed  # It loads HiGHS, which a whole dispatch does without.

    return completed(problem, given, outputs, tolerance, is_coupled=is_coupled)


def _replayed(hour: Hour, dispatch: Dispatch, tally: "_Tally", tolerance: float) -> Evaluation:
    """The general model's check. The tally only settles which machines run, and in which modes."""
    outputs = {other: output for other in hour.others if (output := tally.setting(other).output)}
    given = tally.decisions()
    said = {(owner, name): np.array([value]) for owner, name, value in dispatch.decisions}
    decisions: Decisions = {**said, **given}
    if tally.inferred or not dispatch.decisions:
        by_owner = {other.owner: output for other, output in outputs.items()}
        decisions = _completed(hour.problem, decisions, by_owner, tolerance, is_coupled=True)
        tally.book_the_rest(decisions)
        given = tally.decisions()
    ledger = replay(hour.problem, {**decisions, **given})
    points = [_from_ledger(ledger, member, tally.booked.get(member[:2])) for member in hour.members]
    found = [*_missed_balances({network: float(ledger.mismatch(network)[0]) for network in ledger.flows})]
    found += _broken_rules(ledger)
    for other, point in zip(hour.others, points[len(points) - len(hour.others) :], strict=True):
        power, heat = outputs.get(other, (point.power, point.heat))
        text = (
            f"{other.name} cannot give that. The nearest is {point.power:.4g} MW and {point.heat:.4g} MWth."
        )
        found.append(
            DispatchViolation(other.name, max(abs(power - point.power), abs(heat - point.heat)), text)
        )
    further = tuple((*key, float(values[0])) for key, values in decisions.items() if key not in given)
    evaluation = tally.evaluation(points, found)
    return replace(
        evaluation,
        dispatch=replace(evaluation.dispatch, decisions=further),
        cost=ledger.cost,
        power_mismatch_mw=float(ledger.mismatch(POWER)[0]),
        heat_mismatch_mwth=float(ledger.mismatch(MAIN)[0]),
    )


def _from_ledger(ledger: Ledger, member: Member, point: SetPoint | None) -> SetPoint:
    """`point` is the tally's, which any but an `Other` has."""
    if isinstance(member, Link):
        assert point is not None
        return point._replace(cost=ledger.total(*MONEY, owner=member.decision[0]) + 0.0)
    owner = member.owner if isinstance(member, Other) else Owner(*member[:2])
    flows = [
        (name, float(f.amount[0])) for name, each in ledger.flows.items() for f in each if f.owner == owner
    ]
    power = math.fsum(amount for network, amount in flows if network == POWER) + 0.0
    cost = ledger.total(*MONEY, owner=owner) + 0.0
    if point is not None:
        burnt = ledger.quantities.get((owner, "fuel_mw"))
        return point._replace(power=power, cost=cost, fuel_mw=float(burnt.values[0]) if burnt else 0.0)
    heat = math.fsum(amount for network, amount in flows if network != POWER) + 0.0
    return SetPoint(*member[:3], power, heat, cost, bool(power or heat or cost))


def _missed_balances(surpluses: Mapping[str, float]) -> Iterator[DispatchViolation]:
    for network, miss in surpluses.items():
        what = {POWER: "Power", MAIN: "Heat"}.get(network, f"Heat in {network}")
        text = f"{what} is {abs(miss):.4g} {flow_unit(network)} {'over' if miss > 0 else 'short'}."
        yield DispatchViolation(None, abs(miss), text)


def _broken_rules(ledger: Ledger) -> Iterator[DispatchViolation]:
    balances = set(map(balance_name, ledger.flows))
    for violation in ledger.violations:
        if (rule := violation.rule) not in balances:
            amount = float(violation.amounts[0])
            text = f"It misses {rule} by {amount:.4g}." if violation.is_amount else f"It breaks {rule}."
            yield DispatchViolation(violation.owner.name or None, amount, text)


_NOTHING_SAID = Setting("", "")


class _Tally:
    """The costs, flows and violations of an hour's machines and links, the given ones first."""

    def __init__(self, hour: Hour, dispatch: Dispatch, tolerance: float) -> None:
        self._hour, self._dispatch, self._tolerance = hour, dispatch, tolerance
        self._said = {(setting.section, setting.name): setting for setting in dispatch.settings}
        self._loss = hour.case.loss_mw(dispatch.power)
        self._supplies = {network: [-demand] for network, demand in hour.demands.items()}
        self._supplies[POWER].append(-self._loss)
        self._spare_mw = 0.0
        self._violations: list[DispatchViolation] = []
        if self._said and (unknown := self._said.keys() - {member[:2] for member in hour.members}):
            raise InputError(f"The dispatch sets {min(unknown)[1]!r}, which has no part in this period.")
        points = map(self._run, hour.machines, dispatch.power, dispatch.heat)
        self.booked = {point[:2]: point for point in points}
        self._rest: list[Machine | Link] = [*hour.machines[len(dispatch.power) :], *hour.links]
        for member in self._rest:
            if (flow := self.setting(member).flow) is not None:
                self._book(member, flow)
            elif self.setting(member).on is False:
                self._book(member, 0.0)
        self.inferred = [member.name for member in self._rest if member[:2] not in self.booked]
        if not dispatch.decisions:
            self.inferred += [other.name for other in hour.others if self.setting(other).output is None]

    def decisions(self) -> Decisions:
        """What is booked so far, as the general model names it."""
        values: dict[tuple[Owner, str], float] = {}
        for machine in self._hour.machines:
            if point := self.booked.get(machine[:2]):
                modes = [way.mode for way in machine.producer.characteristics]
                mode = modes.index(point.mode) if point.on else 0
                own = point.on, mode, point.power if machine.section == UNITS else 0.0, point.heat
                values |= {(Owner(*machine[:2]), k): v for k, v in zip(_MACHINE_DECISIONS, own, strict=True)}
        for link in self._hour.links:
            if point := self.booked.get(link[:2]):
                values[link.decision] = point.flow or 0.0
        return {key: np.array([value], np.float64) for key, value in values.items()}

    def book_the_rest(self, decisions: Decisions) -> None:
        for member in self._rest:
            if member[:2] not in self.booked:
                key = member.decision if isinstance(member, Link) else (Owner(*member[:2]), "heat")
                flow = float(decisions[key][0]) if key in decisions else 0.0
                self._book(member, flow if abs(flow) > _ROUNDING_MW else 0.0)

    def evaluation(
        self, points: list[SetPoint] | None = None, found: list[DispatchViolation] | None = None
    ) -> Evaluation:
        """By its own set points and violations, unless it is given others."""
        hour, dispatch = self._hour, self._dispatch
        points = points or [self.booked[member[:2]] for member in hour.members]
        found = found or [*self._missed_demands(), *self._violations]
        settings = tuple(filter(None, map(_setting_of, hour.members, points)))
        return Evaluation(
            dispatch=Dispatch(dispatch.power, dispatch.heat, settings),
            cost=math.fsum(point.cost for point in points),
            unit_costs=tuple(point.cost for point in points[: len(dispatch.power)]),
            loss_mw=self._loss,
            power_mismatch_mw=self.surplus(POWER),
            heat_mismatch_mwth=self.surplus(MAIN),
            max_violation=max(violation.amount for violation in found),
            violations=tuple(violation for violation in found if violation.amount > self._tolerance),
            set_points=tuple(points),
            inferred=tuple(self.inferred),
            spare_mw=self._spare_mw if hour.reserve_mw else None,
        )

    def surplus(self, network: str) -> float:
        return math.fsum(self._supplies[network])

    def _missed_demands(self) -> Iterator[DispatchViolation]:
        yield from _missed_balances({network: self.surplus(network) for network in self._supplies})
        if self._hour.reserve_mw and (short := self._hour.reserve_mw - self._spare_mw) > 0:
            yield DispatchViolation(None, short, f"The reserve is {short:.4g} MW short.")

    def setting(self, member: Member) -> Setting:
        return self._said.get(member[:2], _NOTHING_SAID)

    def _book(self, member: Machine | Link, flow: float) -> None:
        point = self._run(member, 0.0, flow) if isinstance(member, Machine) else self._carry(member, flow)
        self.booked[member[:2]] = point

    def _run(self, machine: Machine, power: float, heat: float) -> SetPoint:
        producer, said = machine.producer, self.setting(machine)
        way, cost, fuel_mw, missed = running(
            self._hour, machine, power, heat, said.on, said.mode, self._tolerance
        )
        self._violations += missed
        drawn = machine.drawn * heat
        self._supplies[POWER].append(power - drawn)
        self._supplies[producer.network].append(heat)
        if machine.source is not None:
            self._supplies[machine.source].append(drawn - heat)
        mode, fuel = (way.mode, way.fuel) if way else (None, None)
        if fuel is not None and fuel not in self._hour.fuels:
            self._supplies[fuel].append(-fuel_mw)
        if self._hour.reserve_mw and way and way.kind != "heat":
            self._spare_mw += min(producer.power_range[1], bounds_of(producer)[1]) - power
        flow = None if machine.section == UNITS else heat + 0.0
        figures = float(power - drawn) + 0.0, float(heat) + 0.0, float(cost) + 0.0  # No -0.
        return SetPoint(*machine[:3], *figures, way is not None, mode, fuel, fuel_mw, flow)

    def _carry(self, link: Link, flow: float) -> SetPoint:
        direction, (by_power, by_heat) = link.direction(flow), link.shown
        for network, share in direction.gives.items():
            self._supplies[network].append(share * abs(flow))
        if abs(flow) > direction.most:
            limits = -link.backward.most, link.forward.most
            self._violations.append(beyond(link.name, flow, limits, "MW" if by_power else "MWth"))
        figures = by_power * flow + 0.0, by_heat * flow + 0.0, direction.price * abs(flow) + 0.0
        return SetPoint(*link[:3], *figures, bool(flow), flow=flow + 0.0)


def _setting_of(member: Member, point: SetPoint) -> Setting | None:
    """None where the units' power and heat say it all."""
    if isinstance(member, Other):
        return Setting(*member[:2], output=(point.power, point.heat))
    if isinstance(member, Link):
        return Setting(*member[:2], flow=point.flow)
    if member.may_stop or point.mode is not None or point.flow is not None:
        return Setting(*member[:2], point.on, point.mode, point.flow)
    return None


def dispatch_of(hour: Hour, decisions: Decisions) -> Dispatch:
    """The general model's decisions for the hour, as a dispatch."""
    rest = {key: float(values[0]) + 0.0 for key, values in decisions.items()}
    outputs, settings = [], []
    for machine in hour.machines:
        owner = Owner(*machine[:2])
        on, mode, power, heat = (rest.get((owner, name), 0.0) for name in _MACHINE_DECISIONS)
        name = machine.producer.characteristics[int(mode)].mode if on > 0.5 else None
        settings.append(Setting(*owner, on > 0.5, name, None if machine.section == UNITS else heat))
        outputs.append((power, heat))
    settings += [Setting(*link[:2], flow=rest.get(link.decision, 0.0)) for link in hour.links]
    units = outputs[: len(hour.case.units)]
    return Dispatch(
        tuple(power for power, _ in units),
        tuple(heat for _, heat in units),
        tuple(settings),
        tuple((*key, value) for key, value in rest.items()),
    )
