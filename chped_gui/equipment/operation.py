"""A characteristic in the model: the variables for one way of running, and its cost and fuel."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from chped_gui.equipment.characteristic import Characteristic
from chped_gui.formulation.builder import Builder
from chped_gui.formulation.commitment import Segment
from chped_gui.formulation.disjunctions import in_pieces
from chped_gui.formulation.expression import ZERO, Expression, total
from chped_gui.formulation.piecewise import polynomial
from chped_gui.model.arrays import Floats
from chped_gui.model.geometry import Corner, Interval, Region, clipped, convex_pieces


@dataclass(frozen=True)
class Operation:
    """All are zero unless the unit runs this way. `cost` is per hour, and `limits` are the output's."""

    power: Expression
    heat: Expression
    cost: Expression
    fuel: Expression
    limits: Interval
    segments: tuple[Segment, ...] = ()
    """Those of a convex load line, each of which the caller must pass to `limit_segment`."""


def operate(
    m: Builder, way: Characteristic, on: Expression, least: Floats, most: Floats, wants_least_fuel: bool
) -> Operation:
    """`least` and `most` are further bounds on the output in each period.

    `wants_least_fuel` says that burning more for the same output can never pay.
    """
    prefix = f"{way.mode}: " if way.mode else ""
    is_plain = way.kind != "chp" and not way.load_points
    output = _switched(m, f"{prefix}output", way.limits, on, least, most, is_plain)
    heat, power = (output, ZERO) if way.kind == "heat" else (ZERO, output)
    limits = _within(way.limits, m.span(output))
    intervals = [_within(part, limits) for part in way.allowed_intervals() if _meet(part, limits)]
    domain: Region | list[Interval] = intervals or way.allowed_intervals()
    if way.kind == "chp":
        heat = _switched(m, f"{prefix}heat", way.heat_range, on, least - np.inf, most + np.inf, is_plain)
        domain = way.corners
    fuel = ZERO
    filling: tuple[Segment, ...] = ()
    if wants_least_fuel and _is_convex_line(way):
        filling, fuel = _fill_segments(m, way, on, heat, power)
    elif way.load_points:
        points = way.load_points
        segments = [points[k : k + 2] for k in range(max(1, len(points) - 1))]
        pieces = [tuple(Corner(point.h, point.p) for point in segment) for segment in segments]
        weights = in_pieces(m, f"{prefix}load points", pieces, heat, power, on)
        fuels = [point.fuel for segment in segments for point in segment]
        fuel = total(weight * mw for weight, mw in zip(weights, fuels, strict=True))
    elif way.kind == "chp":
        whole = convex_pieces(way.region)
        pieces = [part for piece in whole if (part := clipped(piece, m.span(heat), m.span(power)))] or [
            *whole
        ]
        in_pieces(m, f"{prefix}region", pieces, heat, power, on)
        domain = tuple(corner for piece in pieces for corner in piece)
    if way.zones and way.cost.is_linear:  # A curve keeps to the intervals by itself.
        pieces = [(Corner(0.0, low), Corner(0.0, high)) for low, high in domain]
        in_pieces(m, f"{prefix}zones", pieces, ZERO, power, on)
    if way.fuel_use is not None:
        fuel = polynomial(m, f"{prefix}fuel", way.fuel_use, (heat, power), domain, on)
    return Operation(
        power,
        heat,
        polynomial(m, f"{prefix}cost", way.cost, (heat, power), domain, on),
        fuel,
        limits,
        filling,
    )


def _is_convex_line(way: Characteristic) -> bool:
    """Whether it has one output, and each further MW takes no less fuel than the last."""
    if way.kind == "chp" or len(way.load_points) < 3:
        return False
    steps = np.diff([(point.p + point.h, point.fuel) for point in way.load_points], axis=0)
    return bool((np.diff(steps[:, 1] / steps[:, 0]) >= 0).all())


def _fill_segments(
    m: Builder, way: Characteristic, on: Expression, heat: Expression, power: Expression
) -> tuple[tuple[Segment, ...], Expression]:
    """The segments and the fuel. The cheapest fills first by itself, so no binary keeps their order."""
    first, segments = way.load_points[0], []
    fuel = on * first.fuel
    for number, (start, end) in enumerate(pairwise(way.load_points), 1):
        name, low, high = f"load segment {number}", start.p + start.h, end.p + end.h
        segments.append(Segment(name, low, high, m.variable(name, 0.0, high - low)))
        fuel += segments[-1].filled * ((end.fuel - start.fuel) / (high - low))
    filled = total(segment.filled for segment in segments)
    m.constrain("load line", on * (first.p + first.h) + filled - heat - power, 0.0, 0.0)
    return tuple(segments), fuel


def _switched(
    m: Builder, name: str, limits: Interval, on: Expression, least: Floats, most: Floats, is_plain: bool
) -> Expression:
    """Within its bounds while on, else zero. Unless it `is_plain`, corners hold it to its `limits` anyway."""
    low, high = np.maximum(limits[0], least), np.minimum(limits[1], most)
    must_run, may_run = (bound > 0 for bound in m.bounds(on))
    is_sure = must_run & (low <= high)
    lower = np.where(is_sure, low, np.minimum(low, 0.0) * may_run)
    output = m.variable(name, lower, np.where(is_sure, high, np.maximum(high, 0.0) * may_run))
    lowest, highest = m.span(output)
    low, high, is_open = np.maximum(low, lowest), np.minimum(high, highest), may_run & ~is_sure
    floored, capped = is_plain | (least > limits[0]), is_plain | (most < limits[1])
    m.constrain(f"least {name}", output - on * low, 0.0, where=is_open & floored & (low != 0))
    m.constrain(f"most {name}", output - on * high, high=0.0, where=is_open & capped & (high != 0))
    return output


def _meet(first: Interval, second: Interval) -> bool:
    return first[0] <= second[1] and second[0] <= first[1]


def _within(limits: Interval, span: Interval) -> Interval:
    return (max(limits[0], span[0]), min(limits[1], span[1])) if _meet(limits, span) else limits
