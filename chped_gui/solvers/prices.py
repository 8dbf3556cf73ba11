"""Marginal prices at an optimum: the pairs of prices at which no unit would rather move."""

from collections.abc import Iterator

from chped_gui.plant.case import Case
from chped_gui.solvers.dispatch import Dispatch
from chped_gui.solvers.explain import Move, open_moves
from chped_gui.solvers.interface import Price

Polygon = list[tuple[float, float]]

_FAR = 1e6
_UNBOUNDED = 1e3
_SLACKS = (1e-9, 1e-7, 1e-6, 1e-5, 1e-4)
"""Shares of the steepest cost by which the conditions are eased, in turn, to allow for rounding."""


def marginal_prices(case: Case, dispatch: Dispatch) -> tuple[Price, Price]:
    """The prices of power and heat.

    Each move open to a unit rules out the prices at which it would pay: a half-plane. What is left is a
    point where the cost is smooth in the demand, and a polygon at a kink. Its extent gives both sides.
    """
    moves = _tightest_moves(case, dispatch)
    scale = max([1.0, *(abs(move.cost) for move in moves)])
    for slack in _SLACKS:
        far = _FAR * scale
        polygon = [(-far, -far), (far, -far), (far, far), (-far, far)]
        for move in moves:
            polygon = _cut(polygon, move, slack * scale)
        if polygon:
            powers, heats = zip(*polygon, strict=True)
            return _extent(powers, scale), _extent(heats, scale)
    return Price(None, None), Price(None, None)


def _tightest_moves(case: Case, dispatch: Dispatch) -> list[Move]:
    cheapest: dict[tuple[float, float], float] = {}
    for power, heat, cost in _delivered_moves(case, dispatch):
        if length := abs(power) + abs(heat):
            direction = (power / length, heat / length)
            cheapest[direction] = min(cost / length, cheapest.get(direction, cost / length))
    return [Move(*direction, cost) for direction, cost in cheapest.items()]


def _delivered_moves(case: Case, dispatch: Dispatch) -> Iterator[Move]:
    shares = {}
    if case.losses:
        named = [dispatch.power[index] for index in case.loss_indices]
        gradient = 2 * (case.losses.matrix @ named) + case.losses.vector
        shares = dict(zip(case.loss_indices, (1 - gradient).tolist(), strict=True))
    for index, unit in enumerate(case.units):
        for move in open_moves(unit, dispatch.power[index], dispatch.heat[index]):
            yield Move(move.power * shares[index], move.heat, move.cost) if index in shares else move


def _cut(polygon: Polygon, move: Move, slack: float) -> Polygon:
    gains = [move.power * power + move.heat * heat - move.cost - slack for power, heat in polygon]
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


def _extent(prices: tuple[float, ...], scale: float) -> Price:
    low, high = min(prices), max(prices)
    price = Price(*(round(end, 5) + 0.0 if abs(end) < _UNBOUNDED * scale else None for end in (low, high)))
    if price.is_kink or price.up is None:
        return price
    middle = round((low + high) / 2, 5) + 0.0
    return Price(middle, middle)
