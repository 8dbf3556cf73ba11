"""What holds each member of an hour where it is."""

import math
from dataclasses import dataclass
from typing import Literal

from chped_gui.equipment.characteristic import Characteristic
from chped_gui.equipment.producer import Producer
from chped_gui.model.geometry import Corner, Region, distance_to_edge, edges
from chped_gui.model.polynomial import Polynomial
from chped_gui.plant.case import Case
from chped_gui.solvers.dispatch import Evaluation, SetPoint
from chped_gui.solvers.hour import DUMPS, MARKET, Hour, Link, Member, Other
from chped_gui.solvers.running import bounds_of

NEAR_MW = 1e-5
_FREE = "Free at the marginal price"
_LINK_WORDS = {MARKET: ("Buying", "Selling", "No trade"), DUMPS: ("Dumping", "", "Nothing dumped")}


@dataclass(frozen=True)
class Hold:
    kind: Literal[
        "unavailable", "off", "limit", "edge", "load point", "valve point", "zone", "reserve", "free"
    ]
    text: str


def holds(case: Case, evaluation: Evaluation, *, is_optimal: bool = True) -> tuple[Hold, ...]:
    """One for each of the set points. Only at an optimum is a free unit at the marginal price."""
    is_tight = evaluation.spare_mw is not None and _near(evaluation.spare_mw, case.reserve_mw)

    def hold(member: Member, point: SetPoint) -> Hold:
        if isinstance(member, Other):
            return Hold("free", "In use") if point.on else Hold("off", "Idle")
        if isinstance(member, Link):
            return _link_hold(member, point)
        found = what_holds(member.producer, point.power, point.heat, point.mode, on=point.on)
        if found.kind != "free":
            return found
        if is_tight and member.producer.kind != "heat":
            return Hold("reserve", "Held back for the reserve")
        return found if is_optimal else Hold("free", "Between its limits")

    return tuple(map(hold, Hour(case).members, evaluation.set_points))


def what_holds(
    unit: Producer, power: float, heat: float, mode: str | None = None, *, on: bool = True
) -> Hold:
    if not unit.available:
        return Hold("unavailable", "Unavailable")
    (floor, cap), (lowest, highest) = bounds_of(unit), unit.output_range
    if not on:
        return Hold("off", "Off: its bounds leave no output" if cap < lowest or floor > highest else "Off")
    way = next(way for way in unit.characteristics if way.mode == mode)
    output, symbol = (heat, "MWth") if way.kind == "heat" else (power, "MW")
    if _near(output, cap) and cap < way.limits[1]:
        return Hold("limit", f"Capped at {cap:g} {symbol}")
    if _near(output, floor) and floor > way.limits[0]:
        return Hold("limit", f"Held up at {floor:g} {symbol}")
    point = Corner(heat, power)
    if len(set(way.corners)) == 1:
        return Hold("limit", "Fixed output")
    if way.kind == "chp" and not way.load_points:
        return _region_hold(way.region, point)
    if way.kind == "heat":
        point = Corner(heat, 0.0)
    return _line_hold(
        way, point, ends_a_mode=mode is not None and lowest + NEAR_MW < output < highest - NEAR_MW
    )


def at_valve_point(cost: Polynomial, power: float) -> bool:
    return cost.has_ripple and _near(math.remainder(power - cost.origin, math.pi / abs(cost.f)), 0.0)


def is_on(edge: tuple[Corner, Corner], point: Corner) -> bool:
    return distance_to_edge(*edge, *point) <= NEAR_MW


def _near(first: float, second: float) -> bool:
    return abs(first - second) <= NEAR_MW


def _line_hold(way: Characteristic, point: Corner, *, ends_a_mode: bool) -> Hold:
    corners = way.corners
    for corner, end in ((corners[0], "minimum"), (corners[-1], "maximum")):
        if math.dist(corner, point) <= NEAR_MW:
            return Hold("limit", f"At its mode's {end}" if ends_a_mode else f"At its {end}")
    for start, stop in way.zones:
        if _near(point.p, start) or _near(point.p, stop):
            return Hold("zone", f"{'Below' if _near(point.p, start) else 'Above'} zone {start:g}–{stop:g} MW")
    for number, corner in enumerate(corners, 1):
        if math.dist(corner, point) <= NEAR_MW:
            return Hold("load point", f"At load point {number}")
    return (
        Hold("valve point", "At a valve point") if at_valve_point(way.cost, point.p) else Hold("free", _FREE)
    )


def _region_hold(region: Region, point: Corner) -> Hold:
    is_line = len(set(region)) == 2
    for number, corner in enumerate(region, 1):
        if math.dist(corner, point) <= NEAR_MW:
            end = "maximum" if corner == max(region, key=sum) else "minimum"
            place = f"At its {end}" if is_line else f"At corner {number} of its region"
            return Hold("edge", place if any(corner) else "Idle")
    if is_line:
        return Hold("edge", "On its back-pressure line")
    for number, edge in enumerate(edges(region), 1):
        if is_on(edge, point):
            return Hold("edge", f"On edge {number}–{number % len(region) + 1} of its region")
    return Hold("free", _FREE)


def _link_hold(link: Link, point: SetPoint) -> Hold:
    flow = point.flow or 0.0
    forward, backward, idle = _LINK_WORDS.get(link.section, ("Sending", "Sending back", "Nothing sent"))
    if _near(flow, 0.0):
        return Hold("off", idle)
    doing = forward if flow > 0 else backward
    if _near(abs(flow), link.direction(flow).most):
        return Hold("limit", f"{doing} the most it may")
    return Hold("free", doing)
