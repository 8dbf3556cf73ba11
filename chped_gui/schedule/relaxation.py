"""The mixed-integer model. It admits every true plan at no more than its true cost."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from chped_gui.schedule.choices import add_choices
from chped_gui.schedule.curves import Curve
from chped_gui.schedule.horizon import Floats, Horizon, Ints
from chped_gui.schedule.program import Builder, Program
from chped_gui.schedule.skeleton import Skeleton
from chped_gui.schedule.terms import Term, terms_of

_FIRST_TANGENTS = 6
_FIRST_LOSS_TANGENTS = 2
_MOST_FIRST_PIECES = 40
_CONVEX_SHARE = 0.25
"""A tangent is cheap and a cut is not, so a convex stretch is held to this share of the tolerance."""


class Relaxation:
    """Each period has its own estimates of the curves, which grow tighter where solutions fall."""

    def __init__(self, horizon: Horizon) -> None:
        self.skeleton = Skeleton(horizon)
        terms, self.areas = terms_of(self.skeleton)
        self.terms = [
            replace(
                term,
                curve=term.curve.with_even_tangents(
                    _FIRST_TANGENTS if term.loss is None else _FIRST_LOSS_TANGENTS
                ),
            )
            for term in terms
        ]
        self._terms_in = [list(self.terms) for _ in range(len(horizon))]
        self.power_worth = np.ones(len(horizon))
        """For each period, about what an error of 1 MW in the loss costs an hour."""
        sizes = [abs(x) for box in self.skeleton.boxes for x in (*box.power, *box.heat)]
        self.tolerance = float(np.clip(1e-3 / max([1.0, *sizes]), 1e-9, 1e-6))
        """How far a binary may be from whole before a unit that is off could give a noticeable output."""

    def program(self) -> Program:
        return self.completed(self.skeleton.program, 0)

    def completed(self, part: Program, first: int) -> Program:
        """A part of the skeleton, which begins at period `first`, with its regions and curves."""
        width, hours = self.skeleton.width, self.skeleton.horizon.hours
        builder = Builder(part)
        for t in range(first, first + part.cost.size // width):
            choices = [area.choice for area in self.areas] + [term.choice for term in self._terms_in[t]]
            add_choices(builder, choices, (t - first) * width, hours[t])
        return builder.program()

    def corner_columns(self, first: int, end: int, t: int) -> list[tuple[slice, Floats]]:
        """For each term of period t: its corners' columns in a completed part, and their arguments."""
        column = (end - first) * self.skeleton.width
        column += (t - first + 1) * sum(area.choice.hourly_cost.size for area in self.areas)
        column += sum(term.choice.hourly_cost.size for terms in self._terms_in[first:t] for term in terms)
        found = []
        for term in self._terms_in[t]:
            places = np.array([x for piece in term.curve.pieces for x, _ in piece])
            found.append((slice(column, column + places.size), places))
            column += term.choice.hourly_cost.size
        return found

    @cached_property
    def bulges(self) -> list[float]:
        """For each concave stretch of a cost, its height above the chord for each MW of its width."""
        return [
            bulge / (right - left)
            for term in self.terms
            for left, right, bulge in term.curve.arcs()
            if term.loss is None and bulge > 0
        ]

    @cached_property
    def steepness(self) -> float:
        """About how much, in money per MWh, the concave stretches of the costs bend their slopes."""
        return float(np.mean(self.bulges)) if self.bulges else 1.0

    def is_split(self, k: int) -> bool:
        return any(len(terms[k].curve.pieces) > 1 for terms in self._terms_in)

    def piece_ends(self, k: int) -> list[float]:
        """Where one term's pieces meet or end, in the first period."""
        return sorted({piece[end][0] for piece in self._terms_in[0][k].curve.pieces for end in (0, -1)})

    def recut(self, k: int, points: list[float]) -> None:
        """Start one term afresh, with cuts at these points and at its valve points."""
        curve = self.terms[k].curve
        for x in (*curve.shape.valve_points(curve.knots[0], curve.knots[-1]), *points):
            curve = curve.with_cut(x)
        term = replace(self.terms[k], curve=curve)
        for terms in self._terms_in:
            terms[k] = term

    @property
    def has_cuts(self) -> bool:
        return any(term.curve.cuts for terms in self._terms_in for term in terms)

    def cut_evenly(self, tolerance: float) -> None:
        """Split the concave stretches of cost curves until each is within about `tolerance` an hour."""
        for k, term in enumerate(self.terms):
            if term.loss is None:
                done: dict[Term, Term] = {}
                for terms in self._terms_in:
                    old = terms[k]
                    if old not in done:
                        done[old] = replace(
                            old, curve=old.curve.with_even_cuts(tolerance, _MOST_FIRST_PIECES)
                        )
                    terms[k] = done[old]

    def refine(self, table: Floats, first: int, tolerance: float, *, may_cut: bool = True) -> float:
        """Tighten what is out by over `tolerance` an hour at a solution. Returns the cost uncovered."""
        hours = self.skeleton.horizon.hours
        uncovered = 0.0
        for k, term in enumerate(self.terms):
            arguments = term.argument(table).tolist()
            for row in np.flatnonzero(table[:, term.switch] > 1e-3).tolist():
                t, x = first + row, arguments[row] / float(table[row, term.switch])
                old = self._terms_in[t][k].curve
                if term.loss is None:
                    error, new = old.error(x), _refined_cost(old, x, tolerance, may_cut)
                else:
                    excess = (table[row, term.loss] - old.shape.at(x)) * self.power_worth[t]
                    error, new = abs(excess), _refined_loss(old, x, excess, tolerance, may_cut)
                if new is not old:
                    self._terms_in[t][k] = replace(term, curve=new)
                    uncovered += error * hours[t]
        return uncovered

    def true_costs(self, table: Floats, first: int | Ints) -> Floats:
        """Each row's cost on the true curves, given the first row's period or that of every row."""
        periods = np.arange(first, first + len(table)) if isinstance(first, int) else first
        costs: Floats = (self.skeleton.table(self.skeleton.program.cost)[periods] * table).sum(axis=1)
        for term in self.terms:
            if term.loss is None:
                hourly = term.curve.shape.over(term.argument(table)) * table[:, term.switch]
                costs += hourly * self.skeleton.horizon.hours[periods]
        return costs


def _refined_cost(curve: Curve, x: float, tolerance: float, may_cut: bool) -> Curve:
    return curve.refined(x, tolerance * _CONVEX_SHARE, may_cut=False).refined(x, tolerance, may_cut)


def _refined_loss(curve: Curve, x: float, excess: float, tolerance: float, may_cut: bool) -> Curve:
    """A square is boxed in by tangents below and by its pieces' chords above."""
    if excess < -tolerance * _CONVEX_SHARE:
        return curve.with_tangents(x)
    return curve.with_cut(x) if may_cut and excess > tolerance else curve
