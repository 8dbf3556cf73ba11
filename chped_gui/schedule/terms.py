"""Everything in a period that is not linear, as regions and as curves in one variable each."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chped_gui.equipment.units import ChpUnit, HeatUnit, PowerUnit
from chped_gui.model.geometry import Corner, Region, convex_pieces, edges
from chped_gui.schedule.choices import Choice, choice_of
from chped_gui.schedule.curves import Curve, Shape
from chped_gui.schedule.horizon import Floats
from chped_gui.schedule.limits import Box
from chped_gui.schedule.skeleton import Skeleton


@dataclass(frozen=True, eq=False)
class Term:
    """A curve over a weighted sum of slots. Its value is a cost per hour or, in the slot `loss`, a loss."""

    curve: Curve
    weights: dict[int, float]
    switch: int
    loss: int | None = None

    def argument(self, table: Floats) -> Floats:
        weights: Floats = np.array(list(self.weights.values()))
        return table[:, list(self.weights)] @ weights

    @cached_property
    def choice(self) -> Choice:
        axes = [self.weights] if self.loss is None else [self.weights, {self.loss: 1.0}]
        return choice_of(self.curve.pieces, axes, self.switch)


@dataclass(frozen=True, eq=False)
class Area:
    """A CHP unit's region as convex pieces, with the slots of the unit."""

    pieces: tuple[Region, ...]
    heat: int
    power: int
    switch: int

    @cached_property
    def choice(self) -> Choice:
        return self._choice(self.pieces)

    @cached_property
    def piece_choices(self) -> list[Choice]:
        return [self._choice((piece,)) for piece in self.pieces]

    def _choice(self, pieces: tuple[Region, ...]) -> Choice:
        return choice_of(pieces, [{self.heat: 1.0}, {self.power: 1.0}], self.switch)


def terms_of(skeleton: Skeleton) -> tuple[list[Term], list[Area]]:
    terms, areas = [], []
    for index, switch in skeleton.on.items():
        unit, box = skeleton.horizon.case.units[index], skeleton.boxes[index]
        if isinstance(unit, ChpUnit):
            pieces = convex_pieces(unit.region)
            pieces = tuple(filter(None, (_clipped(piece, box) for piece in pieces))) or pieces
            areas.append(Area(pieces, skeleton.heat[index], skeleton.power[index], switch))
            terms += _chp_terms(unit, areas[-1])
        elif isinstance(unit, HeatUnit):
            if unit.cost.c:
                terms.append(
                    Term(Curve.of(Shape(square=unit.cost.c), [box.heat]), {skeleton.heat[index]: 1}, switch)
                )
        elif curve := _power_curve(unit, box):
            terms.append(Term(curve, {skeleton.power[index]: 1.0}, switch))
    lower, upper = skeleton.table(skeleton.program.lower), skeleton.table(skeleton.program.upper)
    for slot, size, weights in skeleton.squares:
        slots = list(weights)
        ends = np.array([lower[:, slots].min(axis=0), upper[:, slots].max(axis=0)]) * list(weights.values())
        span = float(ends.min(axis=0).sum()), float(ends.max(axis=0).sum())
        terms.append(Term(Curve.of(Shape(square=float(size)), [span]), weights, skeleton.one, loss=slot))
    return terms, areas


def _power_curve(unit: PowerUnit, box: Box) -> Curve | None:
    cost, (least, most) = unit.cost, box.power
    if not (cost.c or cost.cubic or (cost.e and cost.f) or unit.zones):
        return None
    shape = Shape(
        square=cost.c, cubic=cost.cubic, height=abs(cost.e), frequency=abs(cost.f), origin=unit.power_range[0]
    )
    allowed = unit.allowed_intervals()
    inside = [(max(low, least), min(high, most)) for low, high in allowed if low <= most and high >= least]
    return Curve.of(shape, inside or allowed)


def _chp_terms(unit: ChpUnit, area: Area) -> list[Term]:
    """Along its two principal directions the quadratic cost is a sum of squares, convex or concave."""
    cost = unit.cost
    sizes, directions = np.linalg.eigh([[cost.d, cost.w / 2], [cost.w / 2, cost.c]])
    corners = np.array([corner for piece in area.pieces for corner in piece])
    terms = []
    for size, direction in zip(sizes.tolist(), directions.T.tolist(), strict=True):
        if size:
            reach = (corners @ direction).tolist()
            curve = Curve.of(Shape(square=size), [(min(reach), max(reach))])
            terms.append(Term(curve, {area.heat: direction[0], area.power: direction[1]}, area.switch))
    return terms


def _clipped(piece: Region, box: Box) -> Region:
    """The part of a convex polygon or a line that lies in the box."""
    for axis, (low, high) in enumerate((box.heat, box.power)):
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
