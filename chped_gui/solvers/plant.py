"""Offers as plain arrays for the kernels, with identical ones side by side and money on a common scale."""

import math
import statistics
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from chped_gui.model.geometry import Region, convex_pieces, outline
from chped_gui.model.polynomial import Polynomial
from chped_gui.plant.case import Case
from chped_gui.solvers.merit import in_merit_order
from chped_gui.solvers.resources import Resource, Way

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Records = NDArray[Any]
Record = Any

# The first two are also the axes of a point, so a one-product unit's output is point[unit.kind].
POWER, HEAT, CHP = 0, 1, 2
_KINDS = {"power": POWER, "heat": HEAT, "chp": CHP}
MONEY_KEYS = ("a", "b", "c", "cubic", "e", "r", "d", "w")

# An interval or a convex polygon with one cost. A boiler's b and c are those of its heat.
PART = np.dtype(
    [(name, "f8") for name in (*MONEY_KEYS, "f", "origin", "low", "high")]
    + [
        ("first", "i8"),  # first:end are a polygon's rows of `corners`.
        ("end", "i8"),
        ("piece", "i8"),  # What the search branches between: a polygon, or the intervals of one cost.
    ],
    align=True,
)
UNIT = np.dtype(
    [(name, "f8") for name in ("p_min", "p_max", "h_min", "h_max", "fixed_cost")]
    + [
        ("kind", "i8"),
        ("plain", "i8"),  # 1 if all its parts have one cost, whose constant is then in `fixed_cost`.
        ("first", "i8"),  # first:end are its rows of `parts`.
        ("end", "i8"),
        ("outline", "i8"),  # outline:outline_end are the rows of `corners` around a plain unit's region.
        ("outline_end", "i8"),
        ("size", "i8"),  # The most segments or edges that a part of its domain can have.
        ("index", "i8"),  # Its place among the offers.
        ("twin", "i8"),  # 1 if it can trade places with the unit before it.
        ("follows", "i8"),  # 1 if some optimum gives it no more than the unit before it (see merit.py).
        ("row", "i8"),  # Its row of the loss matrix, or -1.
    ],
    align=True,
)


class Plant(NamedTuple):
    """Points are rows of (power, heat), one for each unit. All costs are in multiples of `money`."""

    units: Records
    parts: Records
    corners: Floats
    loss_matrix: Floats
    loss_vector: Floats
    loss_units: Ints
    power_demand: float  # With the constant part of the loss.
    heat_demand: float
    fixed_cost: float
    money: float


def pack(case: Case, offers: Sequence[Resource], *, rescale: bool = True) -> Plant:
    """The offers begin with those of the case's units. The case gives the demand and the losses."""
    in_loss = {
        index: row
        for row, index in enumerate(case.loss_indices)
        if offers[index].ways and offers[index].kind != "heat"
    }
    rows = list(in_loss.values())
    matrix = case.losses.matrix.take(rows, 0).take(rows, 1) if case.losses else np.zeros((0, 0))
    vector = case.losses.vector.take(rows) if case.losses else np.zeros(0)
    row_of = {index: row for row, index in enumerate(in_loss)}

    alike: dict[Hashable, list[int]] = {}
    for index, offer in enumerate(offers):
        if offer.ways:
            alike.setdefault((_signature(offer), index in row_of), []).append(index)

    shapes = _Shapes()
    records: list[tuple[float, ...]] = []
    loss_units = np.zeros(len(rows), dtype=np.int64)
    for indices, is_dearer in in_merit_order(offers, list(alike.values()), row_of):
        offer = offers[indices[0]]
        limits, shared = (*offer.power, *offer.heat), shapes.describe(offer)
        previous = -1
        for index in indices:
            row = row_of.get(index, -1)
            twin = index != indices[0] and (row < 0 or _same_losses(matrix, vector, row, previous))
            if row >= 0:
                loss_units[row] = len(records)
            fixed = offers[index].ways[0].cost.a if offer.plain else 0.0
            records.append(
                (*limits, fixed, *shared, index, twin, twin or (is_dearer and index == indices[0]), row)
            )
            previous = row
    plant = Plant(
        units=np.array(records, dtype=UNIT),
        parts=np.array(shapes.parts, dtype=PART),
        corners=np.array(shapes.corners, dtype=np.float64).reshape(-1, 2),
        loss_matrix=matrix,
        loss_vector=vector,
        loss_units=loss_units,
        power_demand=float(case.demand.power + (case.losses.B00 if case.losses else 0.0)),
        heat_demand=float(case.demand.heat),
        fixed_cost=0.0,
        money=1.0,
    )
    if len(offers) > len(case.units):
        _limit_by_balances(plant, plant.units["index"] >= len(case.units))
    most_mw = 1 + abs(plant.power_demand) + abs(plant.heat_demand)
    money = _scale_of_money((offers[group[0]] for group in alike.values()), most_mw) if rescale else 1.0
    if money != 1.0:
        plant.units["fixed_cost"] /= money
        for key in MONEY_KEYS:
            plant.parts[key] /= money
    return plant._replace(fixed_cost=math.fsum(plant.units["fixed_cost"].tolist()), money=money)


def outputs_of(plant: Plant, points: Floats, count: int) -> Floats:
    """Rows of (power, heat) for the first `count` offers. What rounding left of a zero is zero."""
    outputs = np.zeros((count, 2))
    own = plant.units["index"] < count
    outputs[plant.units["index"][own]] = points[own]
    outputs[np.abs(outputs) < 1e-10] = 0.0
    return outputs


def repeats(plant: Plant, points: Floats) -> NDArray[np.bool_]:
    """Which units are identical to the one before, and share its output."""
    same: NDArray[np.bool_] = plant.units["twin"] == 1
    same[1:] &= (points[1:] == points[:-1]).all(axis=1)
    return same


def parts_by_unit(plant: Plant) -> tuple[Ints, Ints]:
    """Every pair of a unit and one of its parts, which identical units share."""
    first, counts = plant.units["first"], plant.units["end"] - plant.units["first"]
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) + (first + counts - counts.cumsum())[owners]


def largest_loss(plant: Plant, low: Floats, high: Floats) -> float:
    """The most that the loss can be, either way, while the units' power is within these limits."""
    if not len(plant.loss_units):
        return 0.0
    size = np.maximum(-low, high)[plant.loss_units]
    return float(size @ (np.abs(plant.loss_matrix) @ size + np.abs(plant.loss_vector)))


def _limit_by_balances(plant: Plant, chosen: NDArray[np.bool_]) -> None:
    """Narrow a market or dump that is "unlimited" to what the others could ever leave it."""
    units = plant.units
    loss = largest_loss(plant, units["p_min"], units["p_max"])
    for kind, letter, demand, spare in (
        (POWER, "p", plant.power_demand, loss),
        (HEAT, "h", plant.heat_demand, 0),
    ):
        low, high = units[f"{letter}_min"], units[f"{letter}_max"]
        for i in np.flatnonzero(chosen & (units["kind"] == kind)).tolist():
            others = np.arange(len(units)) != i
            least, most = demand - spare - high[others].sum() - 1, demand + spare - low[others].sum() + 1
            low[i], high[i] = max(low[i], min(least, 0.0)), min(high[i], max(most, 0.0))


def _scale_of_money(offers: Iterable[Resource], most_mw: float) -> float:
    """The power of 1,000 that brings the middle price per MWh to between 1 and 1,000.

    Penalties, starting prices and allowances for rounding are all made for prices of that size.
    """
    prices: list[float] = []
    for offer in offers:
        if x := min(max(map(abs, (*offer.power, *offer.heat))), most_mw):
            prices += filter(None, (_dearest(way.cost, x) / x for way in offer.ways))
    if not prices:
        return 1.0
    thousands = math.floor(math.log10(statistics.median_high(prices)) / 3 + 1e-9)
    return float(1000.0 ** min(max(thousands, -30), 30))


def _dearest(k: Polynomial, x: float) -> float:
    squares = abs(k.c) + abs(k.d) + abs(k.w) + x * abs(k.cubic)
    return abs(k.a) + abs(k.e) + x * (abs(k.b) + abs(k.r) + x * squares)


def _signature(offer: Resource) -> Hashable:
    if not offer.plain:
        return offer
    k, intervals, region = offer.ways[0]
    return k.b, k.c, k.cubic, k.e, k.f, k.origin, k.r, k.d, k.w, intervals, region, offer.kind, offer.power


def _same_losses(matrix: Floats, vector: Floats, first: int, second: int) -> bool:
    """Whether swapping two units' outputs leaves the loss as it was."""
    swapped = matrix[first].copy()
    swapped[[first, second]] = swapped[[second, first]]
    return bool(vector[first] == vector[second] and (swapped == matrix[second]).all())


class _Shapes:
    """Collects the units' parts and the corners of their polygons."""

    def __init__(self) -> None:
        self.parts: list[tuple[float, ...]] = []
        self.corners: list[tuple[float, float]] = []

    def describe(self, offer: Resource) -> tuple[int, ...]:
        """The fields of UNIT from `kind` to `size`, which identical units share."""
        first, size, around = len(self.parts), 0, (0, 0)
        for number, way in enumerate(offer.ways):
            cost = _coefficients(offer, way)
            spacing = math.pi / abs(way.cost.f) if way.cost.has_ripple else math.inf
            for low, high in way.intervals:
                self.parts.append((*cost, low, high, 0, 0, number))
                size += 3 + int((high - low) / spacing)
            for piece in convex_pieces(way.region) if way.region else ():
                self.parts.append((*cost, 0, 0, *self._add_ring(piece), len(self.parts) - first))
                size += len(piece) + 8
        if offer.plain and offer.kind == "chp":
            around = self._add_ring(outline(offer.ways[0].region))
        return _KINDS[offer.kind], offer.plain, first, len(self.parts), *around, size

    def _add_ring(self, ring: Region) -> tuple[int, int]:
        self.corners += [(corner.p, corner.h) for corner in reversed(ring)]  # Anticlockwise in (p, h).
        return len(self.corners) - len(ring), len(self.corners)


def _coefficients(offer: Resource, way: Way) -> tuple[float, ...]:
    """The fields of PART up to `origin`."""
    k = way.cost
    a = 0.0 if offer.plain else k.a
    if offer.kind == "heat":
        return a, k.r, k.d, 0, 0, 0, 0, 0, 0, 0
    e, f = (abs(k.e), abs(k.f)) if k.has_ripple else (0, 0)
    return a, k.b, k.c, k.cubic, e, k.r, k.d, k.w, f, k.origin
