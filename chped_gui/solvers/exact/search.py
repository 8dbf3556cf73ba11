"""Drives the compiled tree search in short steps, and owns its memory."""

import math
from collections.abc import Iterator

import numpy as np

from chped_gui.solvers.exact.exchange import exchanges
from chped_gui.solvers.exact.tree import advance
from chped_gui.solvers.exact.workspace import HIGH, LOW, new_tree, new_workspace
from chped_gui.solvers.plant import (
    MONEY_KEYS,
    PART,
    Floats,
    Plant,
    Records,
    largest_loss,
    parts_by_unit,
    repeats,
)

MEMORY_LIMIT_BYTES = 200 * 2**20
_WORK_PER_STEP = 500_000  # A few milliseconds, so that Stop is heard.
_EXCHANGE_STEPS = (1, 2, 8, 32, 128, 512, 2048)  # Never before a step, so easy cases do not pay for it.
_DEGREES = np.array([0, 1, 2, 3, 0, 1, 2, 2])  # Of the terms of MONEY_KEYS, with which a PART begins.
_NO_LIMIT = 2**62
_POLISH_NODES = 40
_POLISH_RADII_MW = (0.5, 4.0, 32.0)


class BranchAndBound:
    """A branch and bound over one plant. `bound` is a true lower bound after any step.

    It ends when the bound is within the share `gap` of the cost, or within `negligible` of it.
    """

    def __init__(self, plant: Plant, gap: float, negligible: float = 0.0) -> None:
        self._plant = plant
        self._work = new_workspace(plant)
        self._state = self._work.state[0]
        self._tree = new_tree(512, 2048 + 8 * len(plant.units))
        self._root_blend, self._root_shares, self._root_price = self._work.blend, np.empty(0), 0.0
        self.bound = -math.inf
        self.out_of_memory = False
        _tighten_by_balances(plant, self._work.root)
        self._state["cost"] = math.inf
        self._state["least_measure"] = negligible / gap if gap else 0.0
        self._state["ceiling"] = _ceiling(plant, self._work.root)
        self._plant_root(gap)

    @property
    def cost(self) -> float:
        return float(self._state["cost"])

    @property
    def point(self) -> Floats | None:
        return self._work.incumbent if math.isfinite(self.cost) else None

    @property
    def nodes(self) -> int:
        return int(self._state["processed"])

    @property
    def evaluations(self) -> int:
        return int(self._state["evaluations"])

    @property
    def is_infeasible(self) -> bool:
        return self.point is None and self.bound >= self._state["ceiling"]

    def offer(self, point: Floats, cost: float) -> None:
        """Take a feasible point from elsewhere if it is the best so far."""
        if cost < self.cost:
            self._state["cost"] = cost
            self._work.incumbent[:] = point

    def steps(self, nodes: int = _NO_LIMIT) -> Iterator[None]:
        """Search up to this many more nodes, pausing every few milliseconds."""
        if not self.nodes:
            yield from self._bound_root()
            nodes -= 1
        for step, _ in enumerate(self._advance(nodes), 1):
            self.bound = float(self._state["bound"])
            yield
            if step in _EXCHANGE_STEPS and self._is_open:
                self._exchange(self._root_blend if step == 1 or self.point is None else self.point.copy())

    def _bound_root(self) -> Iterator[None]:
        list(self._advance(1))
        self.bound = float(self._state["bound"])
        self._root_blend, self._root_price = self._work.blend.copy(), float(self._state["power_price"])
        self._root_shares = self._work.slots["share"].copy()
        yield

    def _exchange(self, start: Floats) -> None:
        for point, cost in exchanges(self._plant, start, self._root_price, self._root_shares):
            self.offer(point, cost)

    @property
    def _is_open(self) -> bool:
        return bool(self._state["waiting"] or self._state["next"] >= 0)

    def polish(self) -> Iterator[None]:
        """Search close around the incumbent with no gap, so that its set points and prices are sharp.

        A cost within the gap can leave a unit a visible distance from its best point. This ends the
        search proper: `bound` stays as it is.
        """
        work = self._work
        whole, prices = work.root.copy(), (self._state["power_price"], self._state["heat_price"])
        for radius in _POLISH_RADII_MW:
            centre = work.incumbent.copy()
            work.root[:, :2, LOW] = np.maximum(whole[:, :2, LOW], centre - radius)
            work.root[:, :2, HIGH] = np.minimum(whole[:, :2, HIGH], centre + radius)
            self._plant = self._plant._replace(units=_without_twins_apart(self._plant, centre))
            self._plant_root(0.0, *prices)
            yield from self._advance(_POLISH_NODES)
            if np.abs(work.incumbent - centre).max(initial=0.0) < 0.9 * radius:
                break

    def _plant_root(self, gap: float, power_price: float = 10.0, heat_price: float = 10.0) -> None:
        self._tree.nodes[0] = (-math.inf, power_price, heat_price, -1, 0, 0)
        for key, value in {
            "gap": gap,
            "floor": math.inf,
            "nodes": 1,
            "changes": 0,
            "waiting": 0,
            "next": 0,
        }.items():
            self._state[key] = value

    def _advance(self, nodes: int) -> Iterator[None]:
        limit = self.nodes + nodes
        while self._is_open and self.nodes < limit:
            has_room = advance(self._plant, self._work, self._tree, limit, _WORK_PER_STEP)
            yield
            if not has_room and not self._grow():
                self.out_of_memory = True
                return

    def _grow(self) -> bool:
        old = self._tree
        grow_nodes = self._state["nodes"] + 2 > len(old.nodes)
        extra = old.nodes.nbytes + old.heap.nbytes if grow_nodes else old.changes.nbytes
        if sum(array.nbytes for array in old) + extra > MEMORY_LIMIT_BYTES:
            return False
        self._tree = new_tree(len(old.nodes) * (1 + grow_nodes), len(old.changes) * (2 - grow_nodes), old)
        return True


def _without_twins_apart(plant: Plant, points: Floats) -> Records:
    """Identical units stay interchangeable around a point only where they share an output."""
    units = plant.units.copy()
    units["follows"] = units["twin"] = repeats(plant, points)
    return units


def _tighten_by_balances(plant: Plant, box: Floats) -> None:
    """No unit can give more than the demand leaves it. This tames limits that stand for "unlimited"."""
    low, high = box[:, :2, LOW], box[:, :2, HIGH]
    loss = largest_loss(plant, low[:, 0], high[:, 0])
    spare = np.array([plant.power_demand + loss, plant.heat_demand]) - low.sum(axis=0)
    margin = 1.0 + 1e-9 * (np.abs(spare) + np.abs(low).sum(axis=0))
    np.minimum(high, low + np.maximum(spare, 0.0) + margin, out=high)


def _ceiling(plant: Plant, box: Floats) -> float:
    """More than any dispatch can cost."""
    owners, own = parts_by_unit(plant)
    factors = plant.parts.view(np.float64).reshape(-1, PART.itemsize // 8)[own, : len(MONEY_KEYS)]
    sizes = np.abs(box[:, :2]).max(axis=(1, 2))[owners, None]
    most = np.abs(factors) * sizes**_DEGREES
    return float(plant.fixed_cost + 1.0 + 2.0 * most.sum() + 1e-9 * abs(plant.fixed_cost))
