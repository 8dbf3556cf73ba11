"""Each period's outputs are covered by boxes, and the cheapest path of boxes within the ramps is a bound.

One tree over the whole horizon grows as the product of the periods' trees. These grow as their sum.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, fields
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from chped_gui.model.arrays import Flags, Floats, Ints
from chped_gui.solvers.boxes.kernels import (
    BAND_BITS,
    CELL_BITS,
    Cells,
    PeriodSources,
    bound_boxes,
    first_in_reach,
)

_CELLS = 1 << CELL_BITS
_SHARE_SPLIT, _FEWEST_SPLIT = 0.1, 30
"""How many of a period's boxes are looked at in one round: a share of them, and some more."""


@dataclass(frozen=True, eq=False)
class _Boxes:
    cells: Cells
    costs: Floats
    points: Floats
    errors: Floats
    loose: Ints

    @classmethod
    def of(cls, period: PeriodSources, cells: Cells) -> "_Boxes":
        size, _, count = cells.shape
        results = np.empty(size), np.empty((size, count)), np.empty(size), np.empty(size, np.int64)
        hulls = np.empty((2, count, np.diff(period.starts).max() + 3))
        bound_boxes(period, cells, *results, hulls, np.empty(count, np.int64))
        return cls(cells, *results)

    def joined(self, kept: Flags, new: "_Boxes") -> "_Boxes":
        pairs = ((getattr(self, field.name), getattr(new, field.name)) for field in fields(self))
        return _Boxes(*(np.concatenate([old[kept], added[new.costs < np.inf]]) for old, added in pairs))


class _Splits(NamedTuple):
    """Each of these boxes is to be parted below a cell of one source. The lowest rank has its way."""

    ranks: Floats
    boxes: Ints
    sources: Ints
    cells: Ints


class Path(NamedTuple):
    """`outputs`, by period and source, may break ramps and lie where the costs are not convex."""

    bound: float
    outputs: Floats | None = None
    flaws: float = 0.0
    """About what it would cost to mend them, which is what more splitting could add to the bound."""


class BoxSearch:
    def __init__(
        self, lines: Sequence[Sequence[Floats]], ramps: Floats, steepness: float, pool: Executor
    ) -> None:
        """`lines` are the knots' outputs and costs, by period and source. Outputs add up to zero.

        `ramps` limit each source's move into each period, and a MW past one costs about `steepness`.
        """
        ends = np.array([[line[0, [0, -1]] for line in period] for period in lines])
        low, high, ramp = ends.min(axis=(0, 2)), ends.max(axis=(0, 2)), ramps.min(axis=0)
        widths = np.maximum(high - low, 1e-3) / (_CELLS - 4)
        # With a power of two of cells to a ramp, splits that are a ramp apart fall on the same few marks.
        fits = (widths < ramp) & (ramp < high - low)
        widths[fits] = ramp[fits] / 2 ** np.floor(np.log2(ramp[fits] / widths[fits]))
        self._widths, self._origins, self._weights = widths, low - widths / 2, steepness * widths
        self._steps = np.ceil(np.minimum(ramps / widths, _CELLS)).astype(np.int64, order="C")
        self._pool, self._cutoff = pool, np.inf
        self._periods = [_period(period, self._origins, widths) for period in lines]
        whole = np.array([[[0] * low.size, [_CELLS - 1] * low.size]], np.int32)
        self._boxes = [_Boxes.of(period, whole.copy()) for period in self._periods]

    @property
    def size(self) -> int:
        return sum(boxes.costs.size for boxes in self._boxes)

    def advance(self, cutoff: float, tolerance: float, is_over: Callable[[], bool]) -> Path:
        """Find the cheapest path, and split the boxes near it that have a flaw of more than `tolerance`.

        Boxes that lie on no path below `cutoff` are dropped for good, so no bound exceeds the lowest one yet.
        """
        count, is_first = len(self._boxes), self._cutoff == np.inf
        cutoff = self._cutoff = min(cutoff, self._cutoff)
        stages = [boxes.cells for boxes in self._boxes], [boxes.costs for boxes in self._boxes], self._steps
        orders = range(count), range(count - 1, -1, -1)
        (up_to, before), (onward, after) = self._pool.map(
            lambda order: _sweep(*stages, order, is_over), orders
        )
        if len(up_to) < count or len(onward) < count:
            return Path(-np.inf)
        if (bound := float(onward[0].min(initial=np.inf))) >= cutoff:
            # No path at all before any box is dropped can only be a plan that balances by a hair.
            return Path(-np.inf if is_first and bound == np.inf else cutoff)
        path = _followed(onward, after)
        outputs = np.array([boxes.points[k] for boxes, k in zip(self._boxes, path, strict=True)])
        cells = np.array([self._cells(t, np.array([k]))[0] for t, k in enumerate(path)])
        over = np.maximum(np.abs(np.diff(cells, axis=0)) - self._steps[1:], 0) * self._weights
        errors = [boxes.errors[k] for boxes, k in zip(self._boxes, path, strict=True)]
        through = [up_to[t] + onward[t] - boxes.costs for t, boxes in enumerate(self._boxes)]
        wanted: list[list[_Splits]] = [[] for _ in through]
        for t in range(count):
            neighbours = {u: links[t] for u, links in ((t - 1, before), (t + 1, after)) if t in links}
            for u, splits in self._splits(t, through[t], cutoff, neighbours, tolerance):
                wanted[u].append(splits)
        for t in range(count):
            self._split(t, wanted[t], through[t] < cutoff)
        return Path(bound, outputs, float(over.sum() + sum(errors)))

    def path_of_points(self, plan: Floats, leniency: float) -> Floats:
        """The cheapest run of the boxes' points and a plan's own that breaks no ramp by over this share."""
        cells = np.clip((plan - self._origins) / self._widths, 1, _CELLS - 2).astype(np.int32)
        points, spots, costs = [], [], []
        for t, boxes in enumerate(self._boxes):
            own = _Boxes.of(self._periods[t], np.array([[cells[t] - 1, cells[t] + 1]]))
            spot = np.vstack([self._cells(t, np.arange(boxes.costs.size)), cells[t]]).astype(np.int32)
            points.append(np.vstack([boxes.points, plan[t]]))
            spots.append(np.stack([spot, spot], axis=1))
            costs.append(np.append(boxes.costs + boxes.errors, own.costs))
        steps = (self._steps * (1 + leniency)).astype(np.int64) + 2
        totals, links = _sweep(spots, costs, steps, range(len(plan) - 1, -1, -1), lambda: False)
        return np.array([each[k] for each, k in zip(points, _followed(totals, links), strict=True)])

    def _cells(self, t: int, chosen: Ints) -> Ints:
        """Those that the boxes' points lie in."""
        boxes = self._boxes[t]
        cells = ((boxes.points[chosen] - self._origins) / self._widths).astype(np.int64)
        inside: Ints = np.clip(cells, boxes.cells[chosen, 0], boxes.cells[chosen, 1])
        return inside

    def _splits(
        self, t: int, through: Floats, cutoff: float, neighbours: dict[int, Ints], tolerance: float
    ) -> Iterator[tuple[int, _Splits]]:
        """By period, what would mend the worst flaw of each of the boxes on the cheapest paths through t."""
        boxes, chosen = self._boxes[t], np.flatnonzero(through < cutoff)
        if chosen.size > (most := int(_SHARE_SPLIT * through.size) + _FEWEST_SPLIT):
            chosen = chosen[np.argpartition(through[chosen], most)[:most]]
        ranks, own, every = through[chosen], self._cells(t, chosen), np.arange(chosen.size)
        loose = boxes.loose[chosen]
        at = np.maximum(own[every, loose], boxes.cells[chosen, 0, loose] + 1)
        flaws, remedies = [boxes.errors[chosen]], [{t: _Splits(ranks, chosen, loose, at)}]
        for u, links in neighbours.items():
            theirs, steps = self._cells(u, links[chosen]), self._steps[max(t, u)]
            over = (np.abs(own - theirs) - steps) * self._weights
            worst = over.argmax(axis=1)
            here, there, step = own[every, worst], theirs[every, worst], steps[worst]
            # The halves that hold the two points are then out of each other's reach.
            upper = _roundest(np.minimum(here, there) + step + 1, np.maximum(here, there))
            flaws.append(over[every, worst])
            remedies.append(
                {
                    t: _Splits(ranks, chosen, worst, upper - step * (here < there)),
                    u: _Splits(ranks, links[chosen], worst, upper - step * (here > there)),
                }
            )
        greatest = np.argmax([np.full(chosen.size, tolerance), *flaws], axis=0)
        for number, remedy in enumerate(remedies, 1):
            for u, splits in remedy.items():
                yield u, _Splits(*(column[greatest == number] for column in splits))

    def _split(self, t: int, wanted: list[_Splits], kept: Flags) -> None:
        old = self._boxes[t]
        ranks, boxes, sources, cells = map(np.concatenate, zip(*wanted, strict=True))
        inside = np.flatnonzero(
            (old.cells[boxes, 0, sources] < cells) & (cells <= old.cells[boxes, 1, sources])
        )
        inside = inside[np.argsort(ranks[inside], kind="stable")]
        done = inside[np.unique(boxes[inside], return_index=True)[1]]
        lower, upper, every = old.cells[boxes[done]], old.cells[boxes[done]], np.arange(done.size)
        lower[every, 1, sources[done]], upper[every, 0, sources[done]] = cells[done] - 1, cells[done]
        kept[boxes[done]] = False
        self._boxes[t] = old.joined(kept, _Boxes.of(self._periods[t], np.concatenate([lower, upper])))


def compile_kernels() -> None:
    """By the smallest search, whose arrays have the types of any other's."""
    line = np.array([[-1.0, 1.0], [0.0, 0.0]])
    with ThreadPoolExecutor(1) as pool:
        BoxSearch([[line, line]] * 2, np.ones((2, 2)), 1.0, pool).advance(np.inf, 1.0, lambda: False)


def _sweep(
    cells: list[Cells], costs: list[Floats], steps: Ints, order: range, is_over: Callable[[], bool]
) -> tuple[dict[int, Floats], dict[int, Ints]]:
    """By period and box: the least cost of a path that ends there, and the box that it comes from."""
    totals, links, count = {order[0]: costs[order[0]]}, {}, steps.shape[1]
    for last, t in pairwise(order):
        if is_over():
            break
        ranked, found = np.argsort(totals[last]), np.empty(costs[t].size, np.int64)
        sets = np.zeros((2 * count << BAND_BITS, (ranked.size + 63) // 64), np.int64)
        first_in_reach(
            cells[last][ranked], cells[t], steps[max(t, last)], found, sets, np.empty(2 * count, np.int64)
        )
        links[t] = np.append(ranked, -1)[found]
        totals[t] = costs[t] + np.append(totals[last], np.inf)[links[t]]
    return totals, links


def _followed(onward: dict[int, Floats], after: dict[int, Ints]) -> list[int]:
    path = [int(onward[0].argmin())]
    for t in range(len(after)):
        path.append(int(after[t][path[-1]]))
    return path


def _roundest(low: Ints, high: Ints) -> Ints:
    """In the middle half of each range, the number that ends in the most binary zeros."""
    margin = (high - low) // 4
    zeros = np.maximum(np.frexp((low + margin - 1) ^ (high - margin))[1] - 1, 0)
    roundest: Ints = (high - margin) >> zeros << zeros
    return roundest


def _period(lines: Sequence[Floats], origins: Floats, widths: Floats) -> PeriodSources:
    starts = np.cumsum([0, *(line.shape[1] for line in lines)])
    outputs, costs = np.concatenate(lines, axis=1)
    run, rise = np.diff(outputs), np.diff(costs)
    is_corner = np.concatenate([[True], rise[1:] * run[:-1] > rise[:-1] * run[1:], [True]])
    is_corner[starts[1:] - 1] = True
    corners = np.flatnonzero(is_corner)
    following = np.searchsorted(corners, np.arange(outputs.size), "right").clip(max=corners.size - 1)
    return PeriodSources(starts, outputs.copy(), costs.copy(), corners[following], origins, widths)
