"""The decisions that a dispatch leaves open, found exactly by the general model."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

import numpy as np

from chped_gui.formulation import accounts
from chped_gui.formulation.accounts import Flow, Owner
from chped_gui.formulation.builder import Builder
from chped_gui.formulation.expression import Expression, total
from chped_gui.formulation.highs import SolverLimits, solve_program
from chped_gui.formulation.ledger import Decisions
from chped_gui.model.networks import POWER
from chped_gui.plant.problem import Problem, owner_of
from chped_gui.plant.replay import replay

_LIMITS = SolverLimits(deadline=math.inf, gap=1e-9, nodes=10_000, lean=True, tolerance=1e-9)
_WITHIN, _BEYOND, _MOVED = 10.0, 1e3, 1e4
"""What a MW costs, in the plant's dearest: of a mismatch within the tolerance, of one beyond it, and of a
given output that is not kept."""
_UNLIMITED_MW = 1e15


def completed(
    problem: Problem,
    given: Decisions,
    outputs: Mapping[Owner, tuple[float, float]],
    tolerance: float,
    *,
    is_coupled: bool,
) -> Decisions:
    """The decisions for one period, with those that are not `given`: the cheapest that close the balances.

    Where none do, those that come nearest. `outputs` are the power and heat of equipment whose decisions are
    not known. Unless `is_coupled`, nothing but the balances ties what is open to what is given.
    """
    m = Builder(problem.case.network_names, problem.timetable.lengths, {})
    settled = {owner for owner, _ in given} | {Owner("losses")}
    for item, p in problem.parts:
        m.owner = owner_of(item)
        if is_coupled or m.owner not in settled:
            item.record.formulate(m, p)
    m.owner = Owner("dispatch")
    moves = [*_kept_outputs(m, outputs), *_kept_states(m, given), *_kept_flows(m, problem, given, settled)]
    mismatches = {network: _slack(m, f"mismatch {network}") for network in m.flows}
    for network, (more, less) in mismatches.items():
        m.flow(network, more - less)
    model = m.model()
    balancing = [part.variable for pair in mismatches.values() for part in pair]
    dearest = 1.0 + float(np.abs(model.program.cost[model.program.upper != 1]).max())
    for price, most in ((_WITHIN, 0.999 * tolerance), (_BEYOND, _UNLIMITED_MW)):
        cost, upper = model.program.cost.copy(), model.program.upper.copy()
        cost[balancing], upper[balancing], cost[moves] = price * dearest, most, _MOVED * dearest
        if (x := solve_program(replace(model.program, cost=cost, upper=upper), _LIMITS).x) is not None:
            return {**model.decisions(model.table(x)), **given}
    return given


def _slack(m: Builder, name: str) -> tuple[Expression, Expression]:
    return m.variable(f"{name} up", 0.0, _UNLIMITED_MW), m.variable(f"{name} down", 0.0, _UNLIMITED_MW)


def _kept(m: Builder, name: str, expression: Expression, value: float) -> Iterator[int]:
    """Hold it at the value if that can be done. Yields the variables that say by how much it is not."""
    more, less = _slack(m, name)
    m.constrain(name, expression + more - less, value, value)
    yield from (more.variable, less.variable)


def _kept_outputs(m: Builder, outputs: Mapping[Owner, tuple[float, float]]) -> Iterator[int]:
    for owner, pair in outputs.items():
        for networks, value in zip(([POWER], m.flows.keys() - {POWER}), pair, strict=True):
            own = total(flow.amount for name in networks for flow in m.flows[name] if flow.owner == owner)
            yield from _kept(m, f"output of {owner}", own, value)


def _kept_states(m: Builder, given: Decisions) -> Iterator[int]:
    for (owner, name), values in given.items():
        if name == "on" and (hours := [b.amount for b in m.booked(accounts.HOURS) if b.owner == owner]):
            yield from _kept(m, f"state of {owner}", total(hours), float(values[0]))


def _kept_flows(m: Builder, problem: Problem, given: Decisions, settled: Collection[Owner]) -> Iterator[int]:
    """The balances get the given flows as they are, even those that break a limit."""
    for network, flows in replay(problem, given).flows.items():
        amounts: dict[Owner, float] = {}
        for flow in flows:
            if flow.owner in settled:
                amounts[flow.owner] = amounts.get(flow.owner, 0.0) + float(flow.amount[0])
        for owner, amount in amounts.items():
            own = [each.amount for each in m.flows[network] if each.owner == owner]
            if own and owner.section != "losses":
                yield from _kept(m, f"flow of {owner} into {network}", total(own), amount)
        m.flows[network] = [each for each in m.flows[network] if each.owner not in settled]
        m.flows[network].append(Flow(m.owner, Expression((), math.fsum(amounts.values()))))
