"""The heat and power that the whole plant can deliver, and the nearest demand within it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
import shapely

from chped_gui.equipment.demand import Demand
from chped_gui.model.geometry import Corner, Region, convex_pieces, outline
from chped_gui.plant.case import Case
from chped_gui.plant.checks import require_valid
from chped_gui.solvers.compiling import wait_until_compiled
from chped_gui.solvers.control import Control
from chped_gui.solvers.hour import Hour
from chped_gui.solvers.interface import ShouldStop
from chped_gui.solvers.plant import Floats
from chped_gui.solvers.resources import Resource, offers_of, stuck

_MAX_PIECES_SUMMED = 4096
_SECONDS = 3.0
_DECIMALS = (2, 4)


@dataclass(frozen=True)
class Reach:
    """Closed shapes, to be filled odd-even. Not `exact` where losses or notches are approximated."""

    outlines: tuple[Region, ...]
    exact: bool


def reachable_area(case: Case) -> Reach:
    """The sum of all allowed sets: a union over the choices of one convex piece from each offer.

    Like `nearest_demand`, it is for an hour that has no further ties.
    """
    hour = Hour(case)
    offers = offers_of(hour)
    if stuck(hour, offers):
        return Reach((), True)
    indices = [index for index, offer in enumerate(offers) if offer.ways]
    choices = [_pieces(offers[index]) for index in indices]
    exact = case.losses is None
    combinations = 1
    for k, pieces in enumerate(choices):
        if len(pieces) > 1 and combinations * len(pieces) * max(len(choices), 16) > _MAX_PIECES_SUMMED:
            choices[k], exact = [_hull(pieces)], False
        combinations *= len(choices[k])
    shapes = [_sum_of(case, indices, pieces) for pieces in product(*choices)]
    return Reach(tuple(_rings(shapely.union_all(shapes))), exact)


def nearest_demand(case: Case, should_stop: ShouldStop | None = None) -> Demand | None:
    """The nearest demand that can be met, in round figures where those can be met too."""
    hour = Hour(require_valid(case))
    offers = offers_of(hour)
    if stuck(hour, offers) or not wait_until_compiled(should_stop):
        return None
    from chped_gui.solvers.nearest import nearest_reachable

    def can_meet(demand: Demand) -> bool:
        control = Control(_SECONDS / 6, should_stop)
        return bool(
            nearest_reachable(
                replace(case, demand=demand), offers, control, power_weight=None, heat_weight=None
            )
        )

    if can_meet(case.demand):
        return case.demand
    found = nearest_reachable(
        case, offers, Control(_SECONDS, should_stop), power_weight=1.0, heat_weight=1.0, least=0.0
    )
    if found is None:
        return None
    power, heat = max(found.demand.power, 0.0), max(found.demand.heat, 0.0)
    for decimals in _DECIMALS:
        corners = product(_roundings(power, decimals), _roundings(heat, decimals))
        for p, h in sorted(corners, key=lambda corner: math.dist(corner, (power, heat))):
            if can_meet(Demand(power=p, heat=h)):
                return Demand(power=p, heat=h)
    return Demand(power=power, heat=heat)


def _roundings(value: float, decimals: int) -> set[float]:
    scale = 10**decimals
    return {math.floor(value * scale) / scale, math.ceil(value * scale) / scale}


def _pieces(offer: Resource) -> list[Region]:
    if offer.kind == "chp":
        return list(dict.fromkeys(piece for way in offer.ways for piece in convex_pieces(way.region)))
    joined: list[list[float]] = []
    for low, high in sorted(interval for way in offer.ways for interval in way.intervals):
        if joined and low <= joined[-1][1]:
            joined[-1][1] = max(joined[-1][1], high)
        else:
            joined.append([low, high])
    return [
        tuple(Corner(0.0, x) if offer.kind == "power" else Corner(x, 0.0) for x in ends) for ends in joined
    ]


def _hull(pieces: list[Region]) -> Region:
    hull = shapely.convex_hull(shapely.multipoints([corner for piece in pieces for corner in piece]))
    return outline(_corners(hull))


def _sum_of(case: Case, indices: list[int], pieces: tuple[Region, ...]) -> Any:
    """The Minkowski sum of convex pieces: their edges laid end to end in order of direction."""
    if not pieces:
        return shapely.points(0.0, -case.loss_mw([0.0] * len(case.units)))
    starts = np.array([min(piece, key=lambda corner: (corner.p, corner.h)) for piece in pieces])
    corners = np.array([corner for piece in pieces for corner in piece], dtype=np.float64)
    steps = np.array([corner for piece in pieces for corner in piece[1:] + piece[:1]]) - corners
    owners = np.repeat(indices, [len(piece) for piece in pieces])
    order = np.argsort(np.arctan2(steps[:, 1] + 0.0, steps[:, 0]) % (2 * np.pi), kind="stable")
    walk = starts.sum(axis=0) + steps[order].cumsum(axis=0)
    if case.losses is None:
        return shapely.convex_hull(shapely.multipoints(walk))
    power = np.zeros(max(len(case.units), indices[-1] + 1))
    power[indices] = starts[:, 1]
    walk[:, 1] -= _losses_along(case, power, owners[order], steps[order, 1])
    return shapely.convex_hull(shapely.multipoints(walk))


def _losses_along(case: Case, power: Floats, owners: Any, changes: Floats) -> list[float]:
    """The loss after each step of a walk in which one unit at a time changes its power."""
    assert case.losses is not None
    matrix, rows = case.losses.matrix, {index: row for row, index in enumerate(case.loss_indices)}
    loss = case.loss_mw(power.tolist())
    gradient = 2 * matrix @ power[case.loss_indices] + case.losses.vector
    losses = []
    for owner, change in zip(owners.tolist(), changes.tolist(), strict=True):
        if (row := rows.get(owner)) is not None:
            loss += change * (gradient[row] + change * matrix[row, row])
            gradient += 2 * change * matrix[row]
        losses.append(loss)
    return losses


def _corners(shape: Any) -> Region:
    return tuple(Corner(*point) for point in shapely.get_coordinates(shape).tolist())


def _rings(shape: Any) -> Iterator[Region]:
    for part in shapely.get_parts(shape):
        for ring in shapely.get_rings(part) if part.geom_type == "Polygon" else [part]:
            yield _corners(ring)
