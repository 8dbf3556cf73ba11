"""Each member of an hour as the methods see it: where it can be in power and heat, and what that costs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from chped_gui.equipment.characteristic import Characteristic, UnitKind
from chped_gui.model.geometry import (
    Corner,
    Interval,
    LoadPoint,
    Region,
    clipped,
    convex_pieces,
    distance_outside,
    outline,
)
from chped_gui.model.networks import POWER
from chped_gui.model.polynomial import Polynomial
from chped_gui.solvers.hour import Hour, Link, Machine
from chped_gui.solvers.running import UNBOUNDED, bounds_of

SMOOTH_KEYS = ("a", "b", "c", "cubic", "r", "d", "w")
_NOTHING = (0.0, 0.0)


class Way(NamedTuple):
    """A smooth or rippled cost, over intervals of the offer's one product or over a region."""

    cost: Polynomial
    intervals: tuple[Interval, ...] = ()
    region: Region = ()


class Resource(NamedTuple):
    """It takes one of its `ways`; without any, it stays at zero. Its `kind` says which products it moves.

    A `plain` offer has one way, as in the published problem.
    """

    kind: UnitKind
    ways: tuple[Way, ...] = ()
    power: Interval = _NOTHING
    heat: Interval = _NOTHING
    plain: bool = False


_OFF_INTERVAL, _OFF_REGION = Way(Polynomial(), (_NOTHING,)), Way(Polynomial(), region=(Corner(0.0, 0.0),))


def offers_of(hour: Hour) -> list[Resource]:
    """One for each of the members of an hour that has no further ties."""
    return [*(_machine_offer(hour, machine) for machine in hour.machines), *map(_link_offer, hour.links)]


def stuck(hour: Hour, offers: Sequence[Resource]) -> list[Machine]:
    """The machines that must run, but whose bounds leave them no output."""
    pairs = zip(hour.machines, offers, strict=False)
    return [m for m, offer in pairs if not offer.ways and m.producer.available and not m.may_stop]


def plain_offer(kind: UnitKind, cost: Polynomial, limits: Interval) -> Resource:
    return _offer(kind, [Way(cost, (limits,))])


def _offer(kind: UnitKind, ways: list[Way]) -> Resource:
    if not ways:
        return Resource(kind)
    if kind == "chp":
        heats, powers = zip(*(corner for way in ways for corner in way.region), strict=True)
        return Resource(kind, tuple(ways), (min(powers), max(powers)), (min(heats), max(heats)))
    span = min(way.intervals[0][0] for way in ways), max(way.intervals[-1][1] for way in ways)
    power, heat = (span, _NOTHING) if kind == "power" else (_NOTHING, span)
    return Resource(kind, tuple(ways), power, heat, len(ways) == 1)


def _link_offer(link: Link) -> Resource:
    kind: UnitKind = "power" if POWER in link.forward.gives else "heat"
    ways = []
    for most, price, gives in (link.backward, link.forward):
        (sign,) = gives.values()
        cost = Polynomial(b=sign * price) if kind == "power" else Polynomial(r=sign * price)
        if most > 0:
            ways.append(Way(cost, ((min(0.0, sign * most), max(0.0, sign * most)),)))
    return _offer(kind, ways)


def _machine_offer(hour: Hour, machine: Machine) -> Resource:
    producer = machine.producer
    kind, modes = producer.kind, producer.characteristics
    if not producer.available:
        return Resource(kind)
    bounds, first = bounds_of(producer), modes[0]
    if len(modes) == 1 and bounds == UNBOUNDED and not (machine.drawn or first.load_points):
        intervals = () if kind == "chp" else tuple(first.allowed_intervals())
        way = Way(_cost_of(hour, machine, first, first.fuel_use), intervals, first.region)
        if not machine.may_stop or _idles_for_nothing(way):
            return Resource(kind, (way,), first.power_range, first.heat_range, True)
    ways = [way for mode in modes for way in ways_of_mode(hour, machine, mode, bounds)]
    if drawn := machine.drawn:
        kind = "chp"
        ways = [Way(way.cost, region=tuple(Corner(h, -drawn * h) for h in way.intervals[0])) for way in ways]
    if machine.may_stop and ways and not any(map(_idles_for_nothing, ways)):
        ways.insert(0, _OFF_REGION if kind == "chp" else _OFF_INTERVAL)
    return _offer(kind, ways)


def _idles_for_nothing(way: Way) -> bool:
    """If so, stopping is no further choice."""
    if way.region:
        return way.cost.at(0.0, 0.0) <= 0 and distance_outside(way.region, 0.0, 0.0) == 0
    return way.cost.at(0.0, 0.0) <= 0 and any(low <= 0 <= high for low, high in way.intervals)


def ways_of_mode(hour: Hour, machine: Machine, mode: Characteristic, bounds: Interval) -> Iterator[Way]:
    """One for each stretch between load points, or else one, cut to the bounds on its output."""
    if not mode.load_points:
        yield from _within(mode, _cost_of(hour, machine, mode, mode.fuel_use), mode.region, bounds)
        return
    for start, end in list(pairwise(mode.load_points)) or [(mode.load_points[0], mode.load_points[0])]:
        line = Corner(start.h, start.p), Corner(end.h, end.p)
        low, high = sorted(corner.h if mode.kind == "heat" else corner.p for corner in line)
        cost = _cost_of(hour, machine, mode, mode.fuel_use or _fuel_between(start, end))
        yield from _within(mode, cost, line, (max(low, bounds[0]), min(high, bounds[1])))


def _within(mode: Characteristic, cost: Polynomial, region: Region, bounds: Interval) -> Iterator[Way]:
    """The part of the region, or of the mode's intervals, whose output is within the bounds."""
    low, high = bounds
    if mode.kind != "chp":
        cut = [(max(start, low), min(end, high)) for start, end in mode.allowed_intervals()]
        if intervals := tuple(interval for interval in cut if interval[0] <= interval[1]):
            yield Way(cost, intervals)
    elif all(low <= corner.p <= high for corner in region):
        yield Way(cost, region=region)
    else:
        for piece in convex_pieces(region):
            if kept := clipped(piece, UNBOUNDED, bounds):
                yield Way(cost, region=outline(kept))


def _cost_of(hour: Hour, machine: Machine, mode: Characteristic, fuel_use: Polynomial | None) -> Polynomial:
    """The mode's cost with its fuel and all that is charged by the MWh."""
    cost = mode.cost
    if mode.fuel and fuel_use and (fuel := hour.fuels.get(mode.fuel)):
        price = fuel.cost_per_mwh(machine.fuel_tax) + hour.co2_price * fuel.co2_t_per_mwh
        cost = replace(
            cost, **{key: getattr(cost, key) + price * getattr(fuel_use, key) for key in SMOOTH_KEYS}
        )
    extra, co2 = machine.producer.extra_cost, hour.co2_price * machine.co2_t_per_mwh
    if not (extra or co2 or machine.fee):
        return cost
    if mode.kind == "heat":
        return replace(cost, r=cost.r + extra + co2 + machine.fee * machine.drawn)
    return replace(cost, b=cost.b + extra + co2, r=cost.r + co2 if mode.kind == "chp" else cost.r)


def _fuel_between(start: LoadPoint, end: LoadPoint) -> Polynomial:
    dp, dh = end.p - start.p, end.h - start.h
    rate = (end.fuel - start.fuel) / (dp * dp + dh * dh or 1.0)
    return Polynomial(a=start.fuel - rate * (dp * start.p + dh * start.h), b=rate * dp, r=rate * dh)
