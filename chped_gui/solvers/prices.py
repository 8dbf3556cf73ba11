"""Marginal prices at an optimum: the pairs of prices at which no unit would rather move."""

import math
from collections.abc import Iterator, Mapping, Sequence

from chped_gui.model.geometry import Corner, Interval, Region, distance_outside, edges, outline
from chped_gui.plant.case import Case
from chped_gui.solvers.dispatch import Evaluation
from chped_gui.solvers.explain import NEAR_MW, at_valve_point, is_on
from chped_gui.solvers.interface import Price
from chped_gui.solvers.resources import Resource, Way

Polygon = list[tuple[float, float]]

_FAR = 1e6
_UNBOUNDED = 1e3
_SLACKS = (1e-9, 1e-7, 1e-6, 1e-5, 1e-4)
"""Shares of the steepest cost by which the conditions are eased, in turn, to allow for rounding."""
_DIGITS = 7
_AXES = ((1.0, 0.0), (-1.0, 0.0), (0.0, 1.0), (0.0, -1.0))


Move = tuple[float, float, float]
"""A direction in MW and MWth, and the rate at which the cost changes along it."""


def marginal_prices(
    case: Case, offers: Mapping[int, Resource], evaluation: Evaluation, money: float
) -> tuple[Price, Price]:
    """The prices of power and heat. `offers` are by their place, and `money` is the plant's scale of money.

    Each move open to a unit rules out the prices at which it would pay: a half-plane. What is left is a
    point where the cost is smooth in the demand, and a polygon at a kink. Its extent gives both sides.
    """
    moves = _tightest_moves(_delivered_moves(case, offers, evaluation))
    scale = max([money, *(abs(cost) for *_, cost in moves)])
    for slack in _SLACKS:
        far = _FAR * scale
        polygon = [(-far, -far), (far, -far), (far, far), (-far, far)]
        for move in moves:
            polygon = _cut(polygon, move, slack * scale)
        if polygon:
            powers, heats = zip(*polygon, strict=True)
            return _extent(powers, scale, slack, money), _extent(heats, scale, slack, money)
    return Price(None, None), Price(None, None)


def _tightest_moves(moves: Iterator[Move]) -> list[Move]:
    cheapest: dict[tuple[float, float], float] = {}
    for power, heat, cost in moves:
        if length := abs(power) + abs(heat):
            direction = (power / length, heat / length)
            if cost / length < cheapest.get(direction, math.inf):
                cheapest[direction] = cost / length
    return [(*direction, cost) for direction, cost in cheapest.items()]


def _delivered_moves(case: Case, offers: Mapping[int, Resource], evaluation: Evaluation) -> Iterator[Move]:
    shares = {}
    if case.losses:
        named = [evaluation.dispatch.power[index] for index in case.loss_indices]
        gradient = 2 * (case.losses.matrix @ named) + case.losses.vector
        shares = dict(zip(case.loss_indices, (1 - gradient).tolist(), strict=True))
    for index, offer in offers.items():
        point = evaluation.set_points[index]
        for way in _ways_in_use(offer, point.power, point.heat):
            moves = _open_moves(offer, way, point.power, point.heat)
            if index in shares:
                moves = [(power * shares[index], heat, cost) for power, heat, cost in moves]
            yield from moves


def _ways_in_use(offer: Resource, power: float, heat: float) -> Sequence[Way]:
    """Those that it can move along from this point with no jump in its cost, such as that of a start."""
    if len(offer.ways) < 2:
        return offer.ways
    output = heat if offer.kind == "heat" else power
    touching = [
        way
        for way in offer.ways
        if (way.region and distance_outside(way.region, heat, power) <= NEAR_MW)
        or any(low - NEAR_MW <= output <= high + NEAR_MW for low, high in way.intervals)
    ]
    costs = [way.cost.at(power, heat) for way in touching]
    slopes = (abs(cost) for way in touching for *_, cost in _open_moves(offer, way, power, heat))
    jump = 2 * NEAR_MW * max(slopes, default=0.0)
    return [way for way, cost in zip(touching, costs, strict=True) if cost <= min(costs) + jump]


def _open_moves(offer: Resource, way: Way, power: float, heat: float) -> list[Move]:
    """Directions that span all the ways in which it can leave this point."""
    k = way.cost
    by_power = k.b + power * (2 * k.c + 3 * k.cubic * power) + k.w * heat
    by_heat = k.r + 2 * k.d * heat + k.w * power
    if offer.kind == "chp":
        directions = _region_directions(way.region, Corner(heat, power))
        return [(dp, dh, by_power * dp + by_heat * dh) for dp, dh in directions]
    if offer.kind == "heat":
        return [(0.0, sign, sign * by_heat) for sign in _open_signs(heat, way.intervals)]
    kink = 0.0
    if at_valve_point(k, power):
        kink = abs(k.e * k.f)
    else:
        angle = k.f * (power - k.origin)
        by_power += math.copysign(k.e, math.sin(angle)) * k.f * math.cos(angle)
    return [(sign, 0.0, sign * by_power + kink) for sign in _open_signs(power, way.intervals)]


def _open_signs(output: float, intervals: Sequence[Interval]) -> list[float]:
    for low, high in intervals:
        if low - NEAR_MW <= output <= high + NEAR_MW:
            return [sign for sign, limit in ((-1.0, low), (1.0, high)) if abs(output - limit) > NEAR_MW]
    return []


def _region_directions(region: Region, point: Corner) -> list[tuple[float, float]]:
    corners = outline(region)
    if len(corners) == 1:
        return []
    touched = [edge for edge in edges(corners) if is_on(edge, point)]
    if not touched:
        return list(_AXES)
    directions = []
    inward_p = inward_h = 0.0
    for start, end in touched:
        length = math.dist(start, end)
        dp, dh = (end.p - start.p) / length, (end.h - start.h) / length
        inward_p, inward_h = inward_p + dh, inward_h - dp
        if math.dist(point, end) > NEAR_MW:
            directions.append((dp, dh))
        if math.dist(point, start) > NEAR_MW:
            directions.append((-dp, -dh))
    return directions if len(corners) == 2 else [*directions, (inward_p, inward_h)]


def _cut(polygon: Polygon, move: Move, slack: float) -> Polygon:
    by_power, by_heat, cost = move
    gains = [by_power * power + by_heat * heat - cost - slack for power, heat in polygon]
    if max(gains, default=0.0) <= 0:
        return polygon
    kept = []
    for k, (corner, gain) in enumerate(zip(polygon, gains, strict=True)):
        before, gain_before = polygon[k - 1], gains[k - 1]
        if gain * gain_before < 0:
            share, rest = gain_before / (gain_before - gain), gain / (gain - gain_before)
            kept.append((before[0] * rest + corner[0] * share, before[1] * rest + corner[1] * share))
        if gain <= 0:
            kept.append(corner)
    return kept


def _extent(prices: tuple[float, ...], scale: float, slack: float, money: float) -> Price:
    def rounded(price: float) -> float:
        return float(f"{price:.{_DIGITS}g}") if abs(price) > 10 * slack * scale else 0.0

    low, high = min(prices), max(prices)
    down, up = (rounded(end) if abs(end) < _UNBOUNDED * scale else None for end in (low, high))
    price = Price(down, up)
    if price.up is None or price.down is None or (price.is_kink and high - low > 1e-3 * money):
        return price
    middle = rounded((low + high) / 2)
    return Price(middle, middle)
