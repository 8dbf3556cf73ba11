"""CHP regions in the heat-power plane: validity, distance and convex pieces."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from chped_gui.model.arrays import Floats


class Corner(NamedTuple):
    """A corner of a CHP unit's region: heat `h` in MWth and power `p` in MW."""

    h: float
    p: float


class LoadPoint(NamedTuple):
    """One load of a datasheet: power `p` in MW, heat `h` in MWth and `fuel` in MW."""

    p: float = 0.0
    h: float = 0.0
    fuel: float = 0.0


Region = tuple[Corner, ...]
Interval = tuple[float, float]


def outline(region: Region) -> Region:
    """The corners anticlockwise, without a corner that repeats the one before it."""
    corners = tuple(corner for k, corner in enumerate(region) if corner != region[k - 1]) or region[:1]
    area = sum(_turn(corners[0], start, end) for start, end in edges(corners))
    return corners[::-1] if area < 0 else corners


def edges(region: Region) -> Iterator[tuple[Corner, Corner]]:
    return zip(region, region[1:] + region[:1], strict=True)


@lru_cache(maxsize=4096)
def is_flat(region: Region) -> bool:
    """Whether all corners lie on one line."""
    return len(region) < 3 or bool(shapely.area(shapely.convex_hull(shapely.linestrings(region))) == 0)


@lru_cache(maxsize=4096)
def crosses_itself(region: Region) -> bool:
    corners = outline(region)
    return len(corners) > 3 and not shapely.is_simple(shapely.linearrings(corners))


def nearest_on_edge(start: Corner, end: Corner, heat: float, power: float) -> Corner:
    return Corner(*_foot(start, end, heat, power))


def distance_to_edge(start: Corner, end: Corner, heat: float, power: float) -> float:
    return math.dist(_foot(start, end, heat, power), (heat, power))


def _foot(start: Corner, end: Corner, heat: float, power: float) -> tuple[float, float]:
    h, p = start
    dh, dp = end.h - h, end.p - p
    along, length2 = (heat - h) * dh + (power - p) * dp, dh * dh + dp * dp
    share = 0.0 if along <= 0 else 1.0 if along >= length2 else along / length2
    return h + share * dh, p + share * dp


def distance_to_boundary(region: Region, heat: float, power: float) -> float:
    if (heat, power) in region:  # Where an optimum usually lies.
        return 0.0
    return min([distance_to_edge(start, end, heat, power) for start, end in edges(region)])


def distance_outside(region: Region, heat: float, power: float) -> float:
    """How far the point is from the region, in MW; 0 inside it."""
    crossings = sum(
        heat < start.h + (power - start.p) * (end.h - start.h) / (end.p - start.p)
        for start, end in edges(region)
        if (start.p > power) != (end.p > power)
    )
    return 0.0 if crossings % 2 and len(region) > 2 else distance_to_boundary(region, heat, power)


def distances_outside(region: Region, heat: Floats, power: Floats) -> Floats:
    """The same for many points at once."""
    distance, inside = np.full(heat.shape, np.inf), np.zeros(heat.shape, np.bool_)
    for start, end in edges(region):
        dh, dp, h, p = end.h - start.h, end.p - start.p, heat - start.h, power - start.p
        share = np.clip((h * dh + p * dp) / (dh * dh + dp * dp or 1.0), 0.0, 1.0)
        nearest = start.h + share * dh, start.p + share * dp
        distance = np.minimum(distance, np.hypot(nearest[0] - heat, nearest[1] - power))
        if dp and len(region) > 2:
            inside ^= ((start.p > power) != (end.p > power)) & (h < p * dh / dp)
    return np.where(inside, 0.0, distance)


def clipped(piece: Region, heat: Interval, power: Interval) -> Region:
    """The part of a convex polygon or a line that lies in a box."""
    for axis, (low, high) in enumerate((heat, power)):
        for sign, limit in ((-1, low), (1, high)):
            kept = []
            for start, end in edges(piece):
                before, after = sign * (start[axis] - limit), sign * (end[axis] - limit)
                if before <= 0:
                    kept.append(start)
                if before * after < 0:
                    # Measured from the end inside, so that a corner at 1e9 costs no precision.
                    inner, outer = (start, end) if before < 0 else (end, start)
                    share = (limit - inner[axis]) / (outer[axis] - inner[axis])
                    kept.append(
                        Corner(inner.h + share * (outer.h - inner.h), inner.p + share * (outer.p - inner.p))
                    )
            piece = tuple(dict.fromkeys(kept))
    return piece


@lru_cache(maxsize=4096)
def convex_pieces(region: Region) -> tuple[Region, ...]:
    """Anticlockwise convex polygons whose union is the region. A line is its own single piece.

    Hertel and Mehlhorn's method: triangulate, then drop each diagonal that convexity does not need.
    """
    corners = outline(region)
    if _is_convex(corners):
        return (corners,)
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(shapely.polygons(corners)))
    points = shapely.get_coordinates(triangles).reshape(-1, 4, 2).tolist()
    pieces = [outline(tuple(Corner(*point) for point in triangle[:3])) for triangle in points]
    owner = {edge: piece for piece in pieces for edge in edges(piece)}
    for start, end in list(owner):
        if (start, end) in owner and (end, start) in owner:
            merged = _starting_at(owner[start, end], end)[:-1] + _starting_at(owner[end, start], start)[:-1]
            if _is_convex(merged):
                del owner[start, end], owner[end, start]
                owner.update(dict.fromkeys(edges(merged), merged))
    return tuple(dict.fromkeys(owner.values()))


def _starting_at(piece: Region, corner: Corner) -> Region:
    k = piece.index(corner)
    return piece[k:] + piece[:k]


def _is_convex(corners: Region) -> bool:
    return len(corners) < 4 or all(
        _turn(corners[k - 2], corners[k - 1], corner) >= 0 for k, corner in enumerate(corners)
    )


def _turn(first: Corner, second: Corner, third: Corner) -> float:
    return (second.h - first.h) * (third.p - first.p) - (second.p - first.p) * (third.h - first.h)
