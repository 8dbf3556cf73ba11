"""Piecewise-linear estimates of curves in one variable, from tangents and chords."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from chped_gui.model.arrays import Floats
from chped_gui.model.geometry import Interval

Point = tuple[float, float]

_CLOSE = 1e-7
"""Knots nearer to each other than this only harm the solver's arithmetic."""


@dataclass(frozen=True, kw_only=True)
class Shape:
    """square·x² + cubic·x³ + height·|sin(frequency·(x − origin))|, the last two factors not negative."""

    square: float
    cubic: float = 0.0
    height: float = 0.0
    frequency: float = 0.0
    origin: float = 0.0

    @property
    def spacing(self) -> float:
        return math.pi / self.frequency if self.height and self.frequency else math.inf

    def at(self, x: float) -> float:
        ripple = self.height * abs(math.sin(self.frequency * (x - self.origin)))
        return x * x * (self.square + self.cubic * x) + ripple

    def over(self, x: Floats) -> Floats:
        ripple = self.height * np.abs(np.sin(self.frequency * (x - self.origin)))
        return x * x * (self.square + self.cubic * x) + ripple

    def slope(self, x: float, towards: float) -> float:
        """At a valve point, the slope on the side of `towards`."""
        sign = math.copysign(1.0, math.sin(self.frequency * (towards - self.origin)))
        ripple = sign * self.height * self.frequency * math.cos(self.frequency * (x - self.origin))
        return x * (2 * self.square + 3 * self.cubic * x) + ripple

    def curvature(self, x: float) -> float:
        ripple = self.height * self.frequency**2 * abs(math.sin(self.frequency * (x - self.origin)))
        return 2 * self.square + 6 * self.cubic * x - ripple

    def valve_points(self, low: float, high: float) -> list[float]:
        if math.isinf(self.spacing):
            return []
        steps = range(
            math.floor((low - self.origin) / self.spacing), math.ceil((high - self.origin) / self.spacing)
        )
        return [x for k in steps if low < (x := self.origin + k * self.spacing) < high]

    def bends(self, low: float, high: float) -> list[float]:
        """Points, the ends among them, between which the curve is smooth and either convex or concave."""
        points = [low]
        for left, right in pairwise([low, *self.valve_points(low, high), high]):
            # Between valve points the curvature is itself convex, so it has one zero at most on each side
            # of its least value.
            least = self._least_curvature(left, right)
            for start, end in ((left, least), (least, right)):
                if self.curvature(start) * self.curvature(end) < 0:
                    points.append(self._inflection(start, end))
            points.append(right)
        return sorted(set(points))

    def _least_curvature(self, left: float, right: float) -> float:
        if math.isinf(self.spacing):
            return left
        arc = self.origin + self.spacing * math.floor(((left + right) / 2 - self.origin) / self.spacing)
        cosine = 6 * self.cubic / max(self.height * self.frequency**3, 1e-300)
        return min(right, max(left, arc + math.acos(min(1.0, max(-1.0, cosine))) / self.frequency))

    def _inflection(self, left: float, right: float) -> float:
        convex_left = self.curvature(left) > 0
        for _ in range(60):
            middle = (left + right) / 2
            left, right = (middle, right) if (self.curvature(middle) > 0) == convex_left else (left, middle)
        return left


@dataclass(frozen=True, eq=False)
class Curve:
    """A shape's estimate over the allowed `intervals`, which `breakpoints` split into convex pieces.

    The knots hold every bend and breakpoint. More knots tighten the side that has tangents; the side that
    has chords needs breakpoints. The estimate is from below, unless it is `two_sided`.
    """

    shape: Shape
    intervals: tuple[Interval, ...]
    knots: tuple[float, ...]
    breakpoints: tuple[float, ...] = ()
    two_sided: bool = False

    @classmethod
    def of(cls, shape: Shape, intervals: Iterable[Interval], two_sided: bool = False) -> "Curve":
        intervals = tuple(intervals)
        knots = tuple(sorted({x for ends in intervals for x in shape.bends(*ends)}))
        return cls(shape, intervals, knots, knots if two_sided else (), two_sided)

    @cached_property
    def pieces(self) -> list[list[Point]]:
        """Each piece's corners from left to right: those of its lower convex hull, or all around it."""
        pieces = []
        for low, high in self.intervals:
            for left, right in pairwise([low, *(x for x in self.breakpoints if low < x < high), high]):
                knots = self.knots[bisect_left(self.knots, left) : bisect_right(self.knots, right)]
                corners = self._corners(knots)
                pieces.append(corners if self.two_sided else _lower_hull(corners))
        return pieces

    def _has_tangent(self, x: float) -> bool:
        return self.two_sided or self.shape.curvature(x) > 0

    def _corners(self, knots: tuple[float, ...]) -> list[Point]:
        shape = self.shape
        corners = [(knots[0], shape.at(knots[0]))]
        for left, right in pairwise(knots):
            middle, width, start, end = (left + right) / 2, right - left, corners[-1][1], shape.at(right)
            if self._has_tangent(middle):
                first, last = shape.slope(left, middle), shape.slope(right, middle)
                if last != first and 0 < (run := (last * width - (end - start)) / (last - first)) < width:
                    corners.append((left + run, start + first * run))  # Where the two tangents meet.
            corners.append((right, end))
        return corners

    def error(self, x: float) -> float:
        """How far the estimate lies below the curve."""
        for piece in self.pieces:
            if piece[0][0] <= x <= piece[-1][0]:
                k = bisect_left(piece, (x, -math.inf))
                if piece[k][0] == x:
                    return self.shape.at(x) - piece[k][1]
                (left, start), (right, end) = piece[k - 1 : k + 1]
                return self.shape.at(x) - start - (end - start) * (x - left) / (right - left)
        return 0.0

    def with_knots(self, points: Iterable[float]) -> "Curve":
        knots = list(self.knots)
        for x in points:
            k = bisect_left(knots, x)
            if 0 < k < len(knots) and knots[k - 1] + _CLOSE < x < knots[k] - _CLOSE:
                knots.insert(k, x)
        return self if len(knots) == len(self.knots) else replace(self, knots=tuple(knots))

    def with_breakpoint(self, x: float) -> "Curve":
        curve = self.with_knots([x])
        knot = min(curve.knots, key=lambda knot: abs(knot - x))
        if knot in self.breakpoints or not any(low < knot < high for low, high in self.intervals):
            return self
        return replace(curve, breakpoints=tuple(sorted((*self.breakpoints, knot))))

    def with_tangents(self, x: float) -> "Curve":
        """Tangents at x and on both sides, since the next solution tends to slip just past the last."""
        k = bisect_left(self.knots, x)
        if not 0 < k < len(self.knots) or not self._has_tangent(x):
            return self
        return self.with_knots([x, (self.knots[k - 1] + x) / 2, (x + self.knots[k]) / 2])

    def refined(self, x: float, tolerance: float, may_break: bool) -> "Curve":
        """An estimate that is within `tolerance` at x; this very one if it already is."""
        if self.error(x) <= tolerance:
            return self
        curve = self.with_tangents(x)
        return curve.with_breakpoint(x) if may_break and curve.error(x) > tolerance else curve

    def with_even_tangents(self, count: int) -> "Curve":
        points = np.linspace(self.knots[0], self.knots[-1], count + 1).tolist()
        return self.with_knots(x for x in points if self._has_tangent(x))

    def arcs(self) -> list[tuple[float, float, float]]:
        """The stretches between valve points: their ends, and how far the middle bulges above the chord."""
        at = self.shape.at
        return [
            (left, right, at((left + right) / 2) - (at(left) + at(right)) / 2)
            for low, high in self.intervals
            for left, right in pairwise([low, *self.shape.valve_points(low, high), high])
        ]

    def with_even_breakpoints(self, tolerance: float, most: int) -> "Curve":
        """At the valve points, and evenly between them, wherever the estimate is out by `tolerance`."""
        curve, arcs = self, self.arcs()
        for left, right, bulge in arcs if len(arcs) <= most else ():
            if bulge > tolerance:
                count = min(most // len(arcs), math.ceil(math.sqrt(bulge / tolerance)))
                for x in np.linspace(left, right, count + 1).tolist():
                    curve = curve.with_breakpoint(x)
        return curve


def _lower_hull(points: list[Point]) -> list[Point]:
    hull: list[Point] = []
    for x, y in points:
        while len(hull) > 1:
            (x0, y0), (x1, y1) = hull[-2:]
            if (x1 - x0) * (y - y0) > (y1 - y0) * (x - x0):
                break
            hull.pop()
        hull.append((x, y))
    return hull
