"""The point to which a unit or pump moves when its reserves are called, in the model."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from chped_gui.equipment.calls import ADDED, TAKEN, by_direction, endurance_h, formulate_shares
from chped_gui.equipment.switchable import Switchable
from chped_gui.formulation import accounts
from chped_gui.formulation.builder import Builder
from chped_gui.formulation.disjunctions import in_pieces
from chped_gui.formulation.expression import ZERO, Expression, total
from chped_gui.formulation.inputs import UP, Call, Inputs
from chped_gui.model.arrays import Flags, Floats
from chped_gui.model.geometry import Corner, Interval, Region, clipped, convex_pieces

_NEAR_MW = 1e-7
_STRAIGHT = 1e-12


@dataclass(frozen=True)
class PlannedPoint:
    """`output` is power, or a pump's heat. `per_mw` is how it changes for a MW more to the grid."""

    on: Expression
    output: Expression
    heat: Expression
    per_mw: Floats


@dataclass(frozen=True, eq=False)
class _Runs:
    """The binary for whether it runs when called. Where the called point is no good, it stays as planned."""

    binary: int
    on: int
    output: Expression
    low: Floats
    high: Floats
    may_start: Flags
    may_stop: Flags

    def settle(self, table: Floats, periods: slice, last: bool) -> None:
        on, output = table[:, self.on] > 0.5, self.output.at(table, periods)
        fits = (self.low[periods] - _NEAR_MW <= output) & (output <= self.high[periods] + _NEAR_MW)
        is_idle = np.abs(output) <= _NEAR_MW
        runs = np.where(is_idle, fits & (table[:, self.binary] > 0.5), on | fits)
        table[:, self.binary] = np.where(on, runs | ~self.may_stop[periods], runs & self.may_start[periods])


def formulate_calls(m: Builder, p: Inputs, giver: Switchable, planned: PlannedPoint) -> None:
    """Its shares of the reserves, and for each direction a point that delivers them all."""
    low, high = giver.output_range
    reach = (max(high, 0.0) - min(low, 0.0)) / np.abs(planned.per_mw) * (p["available"] > 0)
    for direction, shares in by_direction(formulate_shares(m, p, reach)):
        _Move(m, p, giver, planned, direction, shares).formulate()


class _Move:
    """One giver's move in one direction."""

    def __init__(
        self,
        m: Builder,
        p: Inputs,
        giver: Switchable,
        planned: PlannedPoint,
        direction: str,
        shares: dict[Call, Expression],
    ) -> None:
        self.m, self.p, self.giver, self.planned, self.shares = m, p, giver, planned, shares
        self.direction, self.name = direction, f"call {direction}"
        self.rises = bool((planned.per_mw[0] > 0) == (direction == UP))
        self.size = np.abs(planned.per_mw)
        self.change = total(shares.values()) * self.size
        self.output = planned.output + (self.change if self.rises else -self.change)
        # Limits that stand for "no limit" come down to what the planned point and the shares can reach.
        least, most = m.span(planned.output)
        step = m.span(total(shares.values()))[1] * float(self.size.max())
        self.reach = (least, most + step) if self.rises else (least - step, most)
        self.low = np.fmax(p["min_mw"], max(giver.output_range[0], self.reach[0]))
        self.high = np.fmin(p["max_mw"], min(giver.output_range[1], self.reach[1]))

    def formulate(self) -> None:
        m, giver = self.m, self.giver
        runs = self._runs()
        endurance = 0.0 if giver.kind == "power" else endurance_h(giver.name, self.p, self.direction)
        if giver.kind == "chp" and endurance:
            outputs = self._keep_in_region(runs, endurance)
        else:
            outputs = self._keep_in_intervals(runs)
            if endurance:
                self._book_heat(ADDED if self.rises else TAKEN, self.change * endurance)
        is_free = runs is not self.planned.on
        if is_free or not self.rises:
            m.constrain(
                f"{self.name}, least", self.output - runs * self.low, 0.0, where=self.low > outputs[0]
            )
        if is_free or self.rises:
            binds = self.high < outputs[1]
            m.constrain(f"{self.name}, most", self.output - runs * self.high, high=0.0, where=binds)
        for call in self.shares:
            if call.minutes is not None and giver.ramp_mw_per_h is not None:
                quick = [
                    s for c, s in self.shares.items() if c.minutes is not None and c.minutes <= call.minutes
                ]
                most = giver.ramp_mw_per_h * call.minutes / 60 / self.size
                m.constrain(f"{self.name}, ramp for {call.name}", total(quick), high=most)

    def _runs(self) -> Expression:
        """Whether it runs when called: as planned, unless a start or a stop could give more."""
        m, p, giver, on = self.m, self.p, self.giver, self.planned.on
        surely_on, maybe_on = (bound > 0 for bound in m.bounds(on))
        has_starts = any(call.starts for call in self.shares)
        needs_no_start = giver.needs_no_start(p)
        above, below = self.high > 0, self.low < 0
        may_start = (
            (p["available"] > 0) & ~surely_on & (self.low <= self.high) & (above if self.rises else below)
        )
        may_start &= needs_no_start | has_starts
        may_stop = maybe_on & ~(p["must_run"] > 0) & (below if self.rises else above)
        may_stop &= giver.may_stop & has_starts & ~giver.can_idle(p)
        if not (may_start | may_stop).any():
            return on
        runs = m.variable(
            f"{self.name}, on", 1.0 * (surely_on & ~may_stop), 1.0 * (maybe_on | may_start), integer=True
        )
        m.constrain(
            f"{self.name}, switching",
            runs - on,
            -1.0 * may_stop,
            1.0 * may_start,
            where=~(may_start & may_stop),
        )
        m.disjunctions.append(
            _Runs(runs.variable, on.variable, self.output, self.low, self.high, may_start, may_stop)
        )
        if steady := [share for call, share in self.shares.items() if not call.starts]:
            # What it gives to these needs it on, both as planned and as called.
            span = np.maximum(self.high, 0.0) - np.minimum(self.low, 0.0)
            width = np.maximum(self.high - self.low, 0.0)
            given, most = total(steady) * self.size, np.where(needs_no_start, span, width)
            m.constrain(
                f"{self.name}, no start", given - on * most, high=0.0, where=may_start & ~needs_no_start
            )
            m.constrain(f"{self.name}, no stop", given - runs * most, high=0.0, where=may_stop)
        return runs

    def _keep_in_intervals(self, runs: Expression) -> Interval:
        """Returns the range of output to which it holds it."""
        merged: list[Interval] = []
        for low, high in sorted(
            part for way in self.giver.characteristics for part in way.allowed_intervals()
        ):
            if merged and low <= merged[-1][1]:
                merged[-1] = merged[-1][0], max(merged[-1][1], high)
            else:
                merged.append((low, high))
        if len(merged) == 1:
            return -np.inf, np.inf
        return self._in_pieces([(Corner(0.0, low), Corner(0.0, high)) for low, high in merged], ZERO, runs)

    def _keep_in_region(self, runs: Expression, endurance: float) -> Interval:
        """Returns the range of power to which it holds it."""
        ways, sides = self.giver.characteristics, [ADDED, TAKEN]
        pieces: list[Region] = []
        for way in ways:
            pieces += _segments(way.corners) if way.load_points else convex_pieces(way.region)
        line = tuple(sorted(ways[0].corners, key=lambda corner: corner.p))
        if len(ways) == 1 and (ways[0].load_points or len(line) <= 2) and _is_rising(line):
            sides = [ADDED if self.rises else TAKEN]
            # Points between the corners then only move more heat than the line does, so no binary is needed.
            if all(bend >= -_STRAIGHT if self.rises else bend <= _STRAIGHT for bend in _bends(line)):
                pieces = [line]
        low, high = self.giver.heat_range
        heat = self.planned.heat
        for side in sides:
            moved = self.m.variable(f"{self.name}, heat {side}", 0.0, max(high, 0.0) - min(low, 0.0))
            heat += moved if side == ADDED else -moved
            self._book_heat(side, moved * endurance)
        return self._in_pieces(pieces, heat, runs)

    def _in_pieces(self, pieces: list[Region], heat: Expression, runs: Expression) -> Interval:
        heats = self.m.span(heat)
        kept = [part for piece in pieces if (part := clipped(piece, heats, self.reach))] or pieces
        in_pieces(self.m, self.name, kept, heat, self.output, runs)
        outputs = [corner.p for piece in kept for corner in piece]
        return min(outputs), max(outputs)

    def _book_heat(self, side: str, mwh: Expression) -> None:
        self.m.book(accounts.heat_moved(self.direction, side), mwh, self.giver.network)


def _segments(points: Region) -> list[Region]:
    return [*pairwise(points)] or [points]


def _is_rising(line: Region) -> bool:
    """Whether more power always brings more heat, from off too."""
    return min(line[0]) >= 0 and all(end.p > start.p and end.h >= start.h for start, end in pairwise(line))


def _bends(line: Region) -> list[float]:
    """By how much the heat for a MW more rises at each inner point."""
    slopes = [(end.h - start.h) / (end.p - start.p) for start, end in pairwise(line)]
    return [after - before for before, after in pairwise(slopes)]
