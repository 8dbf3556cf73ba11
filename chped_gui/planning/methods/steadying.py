"""Among plans that cost the same, the one that an operator would run.

It has few starts, little change of output, no store that feeds another, and reserve in the tank. Each is
given a token cost, and a change is kept only if the true cost stays within the gap that was asked for.
"""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from chped_gui.formulation.accounts import Owner
from chped_gui.formulation.expression import Expression, Values
from chped_gui.formulation.highs import LinearSolver
from chped_gui.formulation.linear_model import LinearModel
from chped_gui.formulation.program import ProgramBuilder
from chped_gui.model.arrays import Floats
from chped_gui.model.cores import cores
from chped_gui.planning.methods.polish import checked
from chped_gui.planning.methods.search import Search
from chped_gui.planning.methods.short_horizon import plan_dynamically, suits_dynamic_programming

Span = tuple[int, int]

_START = 0.1
"""The token cost of a start, in the model's money, in which an MWh costs about 20."""
_CHANGES = (1e-2, 1e-5)
"""That of a change of 1 MW: first one that also evens out near ties, and then one for exact ties."""
_FEEDING = 10.0
"""That of 1 MW from one store to another, in changes of 1 MW."""
_RESERVE = 0.2
"""What 1 MWh in store is worth, in changes of 1 MW, if divided by the square of the periods."""
_ROUNDING = 1e-11
"""As a share of the turnover."""
_NOISE_MW = 1e-7


def steady(search: Search) -> None:
    """Replaces the best plan by a steadier one. It takes at most half of the time that is left."""
    if search.best is None or len(search.model) == 1:
        return
    proof, most = search.proof, search.tuning.steadying_cost * search.allowance
    # Where the gap is still open, any cost would widen it.
    spare = max(0.0, min(most, 0.9 * (search.allowance - proof.shortfall))) if proof else 0.0
    ceiling = search.best.cost + spare + _ROUNDING * search.best.turnover
    deadline = (time.monotonic() + search.deadline) / 2
    _fewer_starts(search, ceiling, deadline)
    steadying = _Steadying(search.model, search.best.table, ceiling - search.best.cost, deadline)
    steadying.run(search.tuning.steadying_periods)
    if np.abs(steadying.table - search.best.table).max() > _NOISE_MW:
        search.keep(checked(search.problem, search.model, steadying.table), ceiling - search.best.cost)


def _fewer_starts(search: Search, ceiling: float, deadline: float) -> None:
    """Of the units that start for nothing, by planning again with a token cost on their starts."""
    model, best = search.model, search.best
    assert best is not None
    cost = model.program.cost.copy()
    free = [
        each.start
        for each in model.commitments
        if best.table[:, each.start] @ (model.table(cost)[:, each.start] < _START) > 0.5
    ]
    if not free:
        return
    starts = float(best.table[:, free].sum())
    token = max(_START / 1e3, min(_START, (ceiling - best.cost) / starts))
    model.table(cost)[:, free] += token
    dearer = replace(model, program=replace(model.program, cost=cost))
    again = Search(search.problem, dearer, token / max(best.turnover, 1.0), deadline, tuning=search.tuning)
    if suits_dynamic_programming(again):
        plan_dynamically(again)
    if again.best and again.best.table[:, free].sum() < starts - 0.5:
        search.keep(again.best, ceiling - best.cost)


class _Steadying:
    """Linear programs over a window at a time, with every binary and curve as planned."""

    def __init__(self, model: LinearModel, table: Floats, spare: float, deadline: float) -> None:
        self._model, self._spare, self._deadline = model, spare, deadline
        self.table, self._activity = table.copy(), model.program.activity(table.ravel())
        self._held = model.program.integer.reshape(table.shape).copy()
        for commitment in model.commitments:
            self._held[:, [commitment.start, commitment.stop]] = True
        for of in model.nonlinear:
            self._held[:, [*of.weights, of.value]] = True
        storing, switched = _owners_of(model, "flow"), _owners_of(model, "on")
        levels = {model.variables[store.level].owner: store.level for store in model.stores}
        self._levels = {owner: level for owner, level in levels.items() if owner in storing}
        in_networks = ([f.amount for f in flows if f.owner in self._levels] for flows in model.flows.values())
        self._neighbours = [flows for flows in in_networks if len(flows) > 1]
        """The flows of the stores of each network that has several."""
        flows = (flow for each in model.flows.values() for flow in each)
        self._outputs = {flow.owner: flow.amount for flow in flows if flow.owner in switched}
        """Each unit's heat or, if it has none, its power."""

    def run(self, size: int) -> None:
        """Every other window at once, and then those between, which overlap them."""
        count = len(self._model)
        firsts = range(0, max(1, count - size // 8), size - size // 8)
        spans = [(first, min(count, first + size)) for first in firsts]
        share = self._spare / len(spans)
        for apart in (spans[::2], spans[1::2]):
            for span, table in zip(apart, _each(lambda span: self._solved(span, share), apart), strict=True):
                if not self._adopt(span, table):  # Another has used what a quota had to spare.
                    self._adopt(span, self._solved(span, share))
        if self._is_feeding():
            if len(spans) > 1:
                # A window's ends would tie the stores' levels, so all periods are taken, with the rest held.
                self._held |= np.array(
                    [variable.owner not in self._levels for variable in self._model.variables]
                )
            self._adopt((0, count), self._solved((0, count), self._spare, against_feeding=True))

    def _adopt(self, span: Span, table: Floats | None) -> bool:
        """False if it no longer fits the rest of the plan."""
        if table is None:
            return True
        block, change = self._model.block(*span), (table - self.table[slice(*span)]).ravel()
        before = self._activity[block.rows]
        after = before + block.program.activity(change)
        if block.program.row_violation(after) > block.program.row_violation(before) + _NOISE_MW:
            return False
        self._activity[block.rows], self.table[slice(*span)] = after, table
        self._spare -= max(0.0, float(block.program.cost @ change))
        return True

    def _is_feeding(self) -> bool:
        flows = (np.array([flow.at(self.table) for flow in each]) for each in self._neighbours)
        return any((np.minimum(mw.max(axis=0), -mw.min(axis=0)) > _NOISE_MW).any() for mw in flows)

    def _solved(self, span: Span, spare: float, *, against_feeding: bool = False) -> Floats | None:
        """The steadiest table of these periods that was found to cost less than `spare` more."""
        model, (first, end) = self._model, span
        count, held = end - first, self._held[first:end]
        if time.monotonic() > self._deadline:
            return None
        block, old = model.block(first, end), self.table[first:end].ravel()
        part = block.among(self.table, self._activity).continuous()
        held = held | (part.lower >= part.upper).reshape(held.shape)
        if held.all():
            return None
        builder = ProgramBuilder(replace(part, cost=np.zeros(old.size)))
        for output in self._outputs.values():
            if not held[:, [term.variable for term in output.terms]].all():
                self._charge_changes(builder, output, first, end)
        for flows in self._neighbours if against_feeding else ():
            self._charge_feeding(builder, flows)
        program = builder.program()
        model.table(program.cost, count)[:, list(self._levels.values())] = -_RESERVE / count**2
        tokens, added = program.cost, np.zeros(program.cost.size - old.size)
        money, x, is_free = np.append(part.cost, added), np.append(old, added), np.append(~held, added == 0)
        solver = LinearSolver(program.without(~is_free, x), 1e-8, plain=not against_feeding)
        for change in _CHANGES:
            solver.set_costs(np.arange(is_free.sum()), (tokens + money / change)[is_free])
            if (found := solver.solve(self._deadline, is_sure_to_exist=False).x) is None:
                return None
            x[is_free] = found
            if part.cost @ (x[: old.size] - old) < spare:
                return model.table(x, count)
        return None

    def _charge_changes(self, builder: ProgramBuilder, amount: Expression, first: int, end: int) -> None:
        """From each period to the next, and to and from the periods on either side."""
        model, count = self._model, end - first
        before, after = (self._value_in(amount, t % len(model)) for t in (first - 1, end))
        changes = np.diff(np.concatenate(([before], _within(amount.constant, first, end), [after])))
        rows, cost = builder.add_rows(-changes, -changes), np.ones((2, count + 1))
        cost[:, 0], cost[:, -1] = first > 0, end < len(model)
        builder.add_entries(rows, builder.add_columns(cost, 0.0, math.inf), [[-1.0], [1.0]])
        for variable, weights in _weights(amount, first, end).items():
            columns = variable + model.width * np.arange(count)
            builder.add_entries([rows[:-1], rows[1:]], columns, [weights, -weights])

    def _value_in(self, amount: Expression, t: int) -> float:
        parts = (weights[0] * self.table[t, k] for k, weights in _weights(amount, t, t + 1).items())
        return float(_within(amount.constant, t, t + 1)[0] + sum(parts))

    def _charge_feeding(self, builder: ProgramBuilder, flows: list[Expression]) -> None:
        """Each store's flow against the way in which they go together."""
        count, width = len(self._model), self._model.width
        way = np.where(sum(flow.at(self.table) for flow in flows) < 0, -1.0, 1.0)
        for flow in flows:
            rows = builder.add_rows(np.zeros(count), math.inf)
            builder.add_entries(rows, builder.add_columns(np.full(count, _FEEDING), 0.0, math.inf), 1.0)
            for variable, weights in _weights(flow, 0, count).items():
                builder.add_entries(rows, variable + width * np.arange(count), way * weights)


def _each(work: Callable[[Span], Floats | None], spans: list[Span]) -> list[Floats | None]:
    if len(spans) < 2:
        return list(map(work, spans))
    with ThreadPoolExecutor(cores()) as pool:
        return list(pool.map(work, spans))


def _owners_of(model: LinearModel, name: str) -> set[Owner]:
    return {variable.owner for variable in model.variables if variable.name == name}


def _within(values: Values, first: int, end: int) -> Floats:
    return np.full(end - first, values[first:end] if isinstance(values, np.ndarray) else values, np.float64)


def _weights(amount: Expression, first: int, end: int) -> dict[int, Floats]:
    """Each variable's coefficient in these periods."""
    weights: dict[int, Floats] = {}
    for variable, coefficient, _ in amount.terms:
        weights[variable] = weights.get(variable, 0.0) + _within(coefficient, first, end)
    return weights
