"""Orders offers that differ only in cost, so that the search need not try them in every order."""

from collections.abc import Container, Hashable, Iterator, Sequence
from itertools import pairwise

from chped_gui.model.geometry import Corner, Interval, Region, convex_pieces
from chped_gui.model.polynomial import Polynomial
from chped_gui.solvers.resources import SMOOTH_KEYS, Resource

_ROUNDING = 1e-13


def in_merit_order(
    offers: Sequence[Resource], groups: list[list[int]], in_loss: Container[int]
) -> Iterator[tuple[list[int], bool]]:
    """The groups of identical offers, each with whether it follows the one before.

    It does if swapping places never favours it: then some optimum gives a plain power unit no more output
    than the one before, and an offer with stops or modes no later piece.
    """
    families: dict[Hashable, list[tuple[Resource, list[int]]]] = {}
    for indices in groups:
        offer = offers[indices[0]]
        if indices[0] in in_loss or (offer.plain and offer.kind != "power"):
            yield indices, False
        else:
            families.setdefault(_shape(offer), []).append((offer, indices))
    for family in families.values():
        family.sort(key=lambda member: _merit(member[0]))
        for place, (offer, indices) in enumerate(family):
            is_dearer = _is_steeper if offer.plain else _is_dearer_by_piece
            yield indices, place > 0 and is_dearer(offer, family[place - 1][0])


def _shape(offer: Resource) -> Hashable:
    ways = [
        (intervals, region, k.f, k.origin if k.has_ripple else None) for k, intervals, region in offer.ways
    ]
    return offer.kind, offer.plain, offer.power, *ways


def _merit(offer: Resource) -> float:
    if offer.plain:
        return offer.ways[0].cost.b + offer.ways[0].cost.c * sum(offer.power)
    cost, corners = _pieces(offer)[-1]
    return sum(cost.at(corner.p, corner.h) for corner in corners)


def _is_steeper(offer: Resource, other: Resource) -> bool:
    mine, theirs = offer.ways[0].cost, other.ways[0].cost
    slopes = (mine.b - theirs.b + 2 * (mine.c - theirs.c) * power for power in offer.power)
    doubt = abs((abs(mine.e) - abs(theirs.e)) * mine.f)
    doubt += 3 * abs(mine.cubic - theirs.cubic) * max(offer.power[0] ** 2, offer.power[1] ** 2)
    return min(slopes) >= doubt


def _is_dearer_by_piece(offer: Resource, other: Resource) -> bool:
    """Whether what it costs more than the other is nowhere higher than anywhere on its next piece."""
    pairs = zip(_pieces(offer), _pieces(other), strict=True)
    extras = [_extra_cost(mine, theirs, corners) for (mine, corners), (theirs, _) in pairs]
    rounding = _ROUNDING * abs(_merit(offer))
    return all(high <= low + rounding for (_, high), (low, _) in pairwise(extras))


def _pieces(offer: Resource) -> list[tuple[Polynomial, Region]]:
    """In the order in which the search numbers them."""
    if offer.kind == "chp":
        return [(way.cost, piece) for way in offer.ways for piece in convex_pieces(way.region)]
    ends = [(way.cost, (way.intervals[0][0], way.intervals[-1][1])) for way in offer.ways]
    is_heat = offer.kind == "heat"
    return [(cost, tuple(Corner(x, 0.0) if is_heat else Corner(0.0, x) for x in xs)) for cost, xs in ends]


def _extra_cost(mine: Polynomial, theirs: Polynomial, corners: Region) -> Interval:
    """Bounds on the difference over a convex piece: its values at the corners, and how far it can bulge."""
    extra = Polynomial(**{key: getattr(mine, key) - getattr(theirs, key) for key in SMOOTH_KEYS})
    values = [extra.at(corner.p, corner.h) for corner in corners]
    heats, powers = zip(*corners, strict=True)
    dp, dh = max(powers) - min(powers), max(heats) - min(heats)
    bend = abs(extra.c) + 3 * abs(extra.cubic) * max(map(abs, powers))
    bulge = (bend * dp * dp + abs(extra.d) * dh * dh + abs(extra.w) * dp * dh) / 4
    bulge += abs(abs(mine.e) - abs(theirs.e)) * (mine.has_ripple or theirs.has_ripple)
    return min(values) - bulge, max(values) + bulge
