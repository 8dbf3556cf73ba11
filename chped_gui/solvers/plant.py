"""A case as plain arrays for the kernels: available units only, with identical ones side by side."""

import math
from collections.abc import Container, Hashable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from chped_gui.equipment.units import ChpUnit, PowerUnit, Unit
from chped_gui.model.geometry import Interval, Region, convex_pieces, outline
from chped_gui.plant.case import Case
from chped_gui.solvers.dispatch import Dispatch

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Records = NDArray[Any]
Record = Any

# The first two are also the axes of a point, so a one-product unit's output is point[unit.kind].
POWER, HEAT, CHP = 0, 1, 2

UNIT = np.dtype(
    [
        (name, "f8")
        for name in ("b", "c", "cubic", "e", "f", "r", "d", "w", "p_min", "p_max", "h_min", "h_max")
    ]
    + [
        ("kind", "i8"),
        ("first", "i8"),  # first:end are its rows of `intervals` or, for a CHP unit, of `rings`.
        ("end", "i8"),
        ("outline", "i8"),  # The row of `rings` that holds a CHP unit's whole region.
        ("size", "i8"),  # The most segments or edges that a part of its domain can have.
        ("index", "i8"),  # Its place in the case.
        ("twin", "i8"),  # 1 if it can trade places with the unit before it.
        ("follows", "i8"),  # 1 if some optimum gives it no more than the unit before it.
        ("row", "i8"),  # Its row of the loss matrix, or -1.
    ],
    align=True,
)


class Plant(NamedTuple):
    """Points are rows of (power, heat). Fixed costs are left out of the units and summed in `fixed_cost`."""

    units: Records
    intervals: Floats
    rings: Ints  # Each row is a polygon's first:end in `corners`.
    corners: Floats
    loss_matrix: Floats
    loss_vector: Floats
    loss_units: Ints
    power_demand: float  # With the constant part of the loss.
    heat_demand: float
    fixed_cost: float


def pack(case: Case) -> Plant:
    in_loss = {
        index: row
        for row, index in enumerate(case.loss_indices)
        if case.units[index].available and case.units[index].kind != "heat"
    }
    rows = list(in_loss.values())
    matrix = case.losses.matrix.take(rows, 0).take(rows, 1) if case.losses else np.zeros((0, 0))
    vector = case.losses.vector.take(rows) if case.losses else np.zeros(0)
    row_of = {index: row for row, index in enumerate(in_loss)}

    alike: dict[Hashable, list[int]] = {}
    for index, unit in enumerate(case.units):
        if unit.available:
            alike.setdefault((_signature(unit), index in row_of), []).append(index)

    shapes = _Shapes()
    records: list[tuple[float, ...]] = []
    loss_units = np.zeros(len(rows), dtype=np.int64)
    for indices, is_dearer in _in_merit_order(case, list(alike.values()), row_of):
        shared = shapes.describe(case.units[indices[0]])
        previous = -1
        for index in indices:
            row = row_of.get(index, -1)
            twin = index != indices[0] and (row < 0 or _same_losses(matrix, vector, row, previous))
            if row >= 0:
                loss_units[row] = len(records)
            records.append((*shared, index, twin, twin or (is_dearer and index == indices[0]), row))
            previous = row
    return Plant(
        units=np.array(records, dtype=UNIT),
        intervals=np.array(shapes.intervals, dtype=np.float64).reshape(-1, 2),
        rings=np.array(shapes.rings, dtype=np.int64).reshape(-1, 2),
        corners=np.array(shapes.corners, dtype=np.float64).reshape(-1, 2),
        loss_matrix=matrix,
        loss_vector=vector,
        loss_units=loss_units,
        power_demand=float(case.demand.power + (case.losses.B00 if case.losses else 0.0)),
        heat_demand=float(case.demand.heat),
        fixed_cost=math.fsum(unit.cost.a for unit in case.units if unit.available),
    )


def unpack(case: Case, plant: Plant, points: Floats) -> Dispatch:
    """The case's dispatch. Slack units that were packed after the case's own are left out."""
    outputs = np.zeros((len(case.units), 2))
    own = plant.units["index"] < len(case.units)
    outputs[plant.units["index"][own]] += points[own]  # Adding turns -0.0 into 0.0.
    power, heat = outputs.T.tolist()
    return Dispatch(tuple(power), tuple(heat))


def _signature(unit: Unit) -> Hashable:
    if isinstance(unit, ChpUnit):
        return unit.cost.b, unit.cost.c, unit.cost.r, unit.cost.d, unit.cost.w, unit.region
    if isinstance(unit, PowerUnit):
        k = unit.cost
        return k.b, k.c, k.cubic, k.e, k.f, unit.power_range[0], unit.power_range[1], unit.zones
    return unit.cost.b, unit.cost.c, unit.heat_range[0], unit.heat_range[1]


def _in_merit_order(
    case: Case, groups: list[list[int]], in_loss: Container[int]
) -> Iterator[tuple[list[int], bool]]:
    """The groups of identical units, each with whether it is dearer at every output than the one before.

    Between power units that differ only in cost, swapping outputs then never favours the dearer one.
    """
    families: dict[Hashable, list[tuple[PowerUnit, list[int]]]] = {}
    for indices in groups:
        unit = case.units[indices[0]]
        if isinstance(unit, PowerUnit) and indices[0] not in in_loss:
            families.setdefault(
                (unit.power_range[0], unit.power_range[1], unit.zones, unit.cost.f), []
            ).append((unit, indices))
        else:
            yield indices, False
    for family in families.values():
        family.sort(key=lambda member: member[0].cost.b + member[0].cost.c * sum(member[0].power_range))
        for k, (unit, indices) in enumerate(family):
            yield indices, k > 0 and _is_steeper(unit, family[k - 1][0])


def _is_steeper(unit: PowerUnit, other: PowerUnit) -> bool:
    mine, theirs = unit.cost, other.cost
    slopes = (mine.b - theirs.b + 2 * (mine.c - theirs.c) * power for power in unit.power_range)
    doubt = abs((abs(mine.e) - abs(theirs.e)) * mine.f)
    doubt += 3 * abs(mine.cubic - theirs.cubic) * max(unit.power_range[0] ** 2, unit.power_range[1] ** 2)
    return min(slopes) >= doubt


def _same_losses(matrix: Floats, vector: Floats, first: int, second: int) -> bool:
    """Whether swapping two units' outputs leaves the loss as it was."""
    swapped = matrix[first].copy()
    swapped[[first, second]] = swapped[[second, first]]
    return bool(vector[first] == vector[second] and (swapped == matrix[second]).all())


class _Shapes:
    """Collects the units' intervals and polygons."""

    def __init__(self) -> None:
        self.intervals: list[Interval] = []
        self.rings: list[tuple[int, int]] = []
        self.corners: list[tuple[float, float]] = []

    def describe(self, unit: Unit) -> tuple[float, ...]:
        """The fields of UNIT that identical units share."""
        limits = (*unit.power_range, *unit.heat_range)
        if isinstance(unit, ChpUnit):
            first, pieces = len(self.rings), convex_pieces(unit.region)
            for ring in (*pieces, outline(unit.region)):
                self._add_ring(ring)
            end, size = first + len(pieces), sum(len(piece) + 8 for piece in pieces)
            k = unit.cost
            return (k.b, k.c, 0, 0, 0, k.r, k.d, k.w, *limits, CHP, first, end, end, size)
        first = len(self.intervals)
        if isinstance(unit, PowerUnit):
            self.intervals += unit.allowed_intervals()
            end, g = len(self.intervals), unit.cost
            size = (
                2 * (end - first)
                + int((unit.power_range[1] - unit.power_range[0]) / unit.valve_spacing_mw)
                + 2
            )
            ripple = (abs(g.e), abs(g.f)) if math.isfinite(unit.valve_spacing_mw) else (0, 0)
            return (g.b, g.c, g.cubic, *ripple, 0, 0, 0, *limits, POWER, first, end, -1, size)
        self.intervals.append(unit.heat_range)
        return (unit.cost.b, unit.cost.c, 0, 0, 0, 0, 0, 0, *limits, HEAT, first, first + 1, -1, 1)

    def _add_ring(self, ring: Region) -> None:
        self.rings.append((len(self.corners), len(self.corners) + len(ring)))
        self.corners += [(corner.p, corner.h) for corner in reversed(ring)]  # Anticlockwise in (p, h).
