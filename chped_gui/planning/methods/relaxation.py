"""The mixed-integer model with its curves. It admits every true plan at no more than its true cost."""

from collections import defaultdict
from dataclasses import replace
from functools import cached_property

import numpy as np

from chped_gui.formulation.linear_model import LinearModel
from chped_gui.formulation.program import Program, ProgramBuilder
from chped_gui.formulation.structure import Nonlinear
from chped_gui.model.arrays import Floats, Ints
from chped_gui.model.curves import Curve
from chped_gui.planning.methods.estimates import Estimate

_FIRST_TANGENTS = 6
_FIRST_TWO_SIDED_TANGENTS = 2
_MOST_FIRST_PIECES = 40
_SURROUNDING = np.append(0.0, np.outer([-1, 1], 0.3 / 1.6 ** np.arange(12)))
_CONVEX_SHARE = 0.25
"""A tangent is cheap and a breakpoint is not, so a convex stretch is held to this share of the tolerance."""


class Relaxation:
    """Each period has its own estimates of the curves, which grow tighter where solutions fall."""

    def __init__(self, model: LinearModel) -> None:
        self.model = model
        self.first_curves = [_first_curve(of) for of in model.nonlinear]
        pairs = zip(model.nonlinear, self.first_curves, strict=True)
        self._estimates = [[Estimate(of, curve)] * len(model) for of, curve in pairs]
        self._worth = [model.hours if of.price is None else of.price for of in model.nonlinear]
        """For each curve and period, about what an error of 1 in its value costs."""
        self.tolerance = float(np.clip(1e-3 / max(1.0, model.largest_limit), 1e-9, 1e-6))
        """How far a binary may be from whole before a unit that is off could give a noticeable output."""

    def program(self) -> Program:
        return self.completed(self.model.program, 0)

    def completed(self, part: Program, first: int) -> Program:
        """A part of the linear model, which begins at period `first`, with its curves."""
        return self.with_corners(part, first)[0]

    def with_corners(self, part: Program, first: int) -> tuple[Program, Ints]:
        """The completed part, and for each curve and each of its periods the column of the first corner."""
        count = part.cost.size // self.model.width
        builder, columns = ProgramBuilder(part), np.zeros((len(self._estimates), count), np.int64)
        for k, estimates in enumerate(self._estimates):
            sharing = defaultdict(list)
            for row, estimate in enumerate(estimates[first : first + count]):
                sharing[estimate].append(row)
            for estimate, listed in sharing.items():
                rows = np.array(listed)
                columns[k, rows] = estimate.add_to(builder, first + rows, rows * self.model.width)
        return builder.program(), columns

    def by_period(self) -> tuple[Program, Ints]:
        """The whole program with the same estimates in every period, and the period of each column."""
        model, every = self.model, np.arange(len(self.model))
        builder, periods = ProgramBuilder(model.program), [np.repeat(every, model.width)]
        for of, curve in zip(model.nonlinear, self.first_curves, strict=True):
            before = builder.column_count
            Estimate(of, curve.with_even_tangents(2 * _FIRST_TANGENTS)).add_to(
                builder, every, every * model.width
            )
            periods.append(np.repeat(every, (builder.column_count - before) // every.size))
        return builder.program(), np.concatenate(periods)

    def corner_arguments(self, k: int, t: int) -> Floats:
        arguments: Floats = self._estimates[k][t].corners[0]
        return arguments

    def weigh_errors(self, duals: Floats) -> None:
        """A curve whose value enters rows is worth what their duals say."""
        model, program = self.model, self.model.program
        worth = model.table(np.abs(program.cost) + np.abs(program.cost - program.reduced_cost(duals)))
        for k, of in enumerate(model.nonlinear):
            if of.price is None:
                self._worth[k] = np.maximum(
                    worth[:, of.value], np.maximum(model.hours, worth[:, of.value].mean() / 5)
                )

    @cached_property
    def concavities(self) -> list[float]:
        """For each concave stretch of a cost, its height above the chord for each MW of its width."""
        return [
            bulge / (right - left) * rate
            for of, curve in zip(self.model.nonlinear, self.first_curves, strict=True)
            if of.price is not None and (rate := float(np.mean(of.price / self.model.hours)))
            for left, right, bulge in curve.arcs()
            if bulge > 0
        ]

    @cached_property
    def steepness(self) -> float:
        """About how much, in money per MWh, the concave stretches of the costs bend their slopes."""
        return float(np.mean(self.concavities)) if self.concavities else 1.0

    def is_split(self, k: int) -> bool:
        return any(len(estimate.curve.pieces) > 1 for estimate in self._estimates[k])

    def piece_ends(self, k: int) -> list[float]:
        """Where one curve's pieces meet or end, in the first period."""
        return sorted({piece[end][0] for piece in self._estimates[k][0].curve.pieces for end in (0, -1)})

    def surround(self, table: Floats) -> None:
        """Start afresh, with tangents that are dense near a plan's table and ever sparser away from it."""
        for of, curve, estimates in zip(
            self.model.nonlinear, self.first_curves, self._estimates, strict=True
        ):
            offsets = (curve.knots[-1] - curve.knots[0]) * _SURROUNDING[:: 4 if curve.two_sided else 1]
            for t, x in enumerate(of.argument(table).tolist()):
                estimates[t] = Estimate(of, curve.with_knots((x + offsets).tolist()))

    def break_at(self, k: int, points: list[float]) -> None:
        """Start one curve afresh, with breakpoints at these points and at its valve points."""
        curve = self.first_curves[k]
        for x in (*curve.shape.valve_points(curve.knots[0], curve.knots[-1]), *points):
            curve = curve.with_breakpoint(x)
        self._estimates[k] = [Estimate(self.model.nonlinear[k], curve)] * len(self.model)

    @property
    def has_breakpoints(self) -> bool:
        return any(e.curve.breakpoints and e.of.price is not None for each in self._estimates for e in each)

    def break_evenly(self, tolerance: float) -> None:
        """Split the concave stretches of cost curves until each is within about `tolerance` an hour."""
        for k, of in enumerate(self.model.nonlinear):
            if of.price is not None and (rate := float(np.mean(of.price / self.model.hours))):
                split = {
                    old: replace(
                        old, curve=old.curve.with_even_breakpoints(tolerance / rate, _MOST_FIRST_PIECES)
                    )
                    for old in dict.fromkeys(self._estimates[k])
                }
                self._estimates[k] = [split[old] for old in self._estimates[k]]

    def refine(self, table: Floats, first: int, tolerance: float, *, may_break: bool = True) -> float:
        """Tighten what is out by over `tolerance` an hour at a solution. Returns the cost uncovered."""
        uncovered = 0.0
        for of, estimates, worth in zip(self.model.nonlinear, self._estimates, self._worth, strict=True):
            arguments, switch = of.argument(table).tolist(), table[:, of.switch].tolist()
            for row in np.flatnonzero(
                (table[:, of.switch] > 1e-3) & (worth[first : first + len(table)] > 0)
            ).tolist():
                t, x = first + row, arguments[row] / switch[row]
                old, allowed = estimates[t].curve, tolerance * self.model.hours[t] / worth[t]
                if of.price is not None:
                    error = old.error(x)
                    new = old.refined(x, allowed * _CONVEX_SHARE, may_break=False).refined(
                        x, allowed, may_break
                    )
                else:
                    error = table[row, of.value] / switch[row] - old.shape.at(x)
                    new = _refined_on_both_sides(old, x, error, allowed, may_break)
                if new is not old:
                    estimates[t] = Estimate(of, new)
                    uncovered += abs(error) * worth[t]
        return uncovered


def _first_curve(of: Nonlinear) -> Curve:
    curve = Curve.of(of.shape, of.intervals, two_sided=of.price is None)
    return curve.with_even_tangents(_FIRST_TWO_SIDED_TANGENTS if curve.two_sided else _FIRST_TANGENTS)


def _refined_on_both_sides(curve: Curve, x: float, excess: float, tolerance: float, may_break: bool) -> Curve:
    """The curve is boxed in by tangents on its outer side and by its pieces' chords on the inner."""
    inward = excess if curve.shape.curvature(x) > 0 else -excess
    if inward < -tolerance * _CONVEX_SHARE:
        return curve.with_tangents(x)
    return curve.with_breakpoint(x) if may_break and inward > tolerance else curve
