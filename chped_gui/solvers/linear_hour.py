"""One period of a small plant with networks or a reserve but no curves, solved within milliseconds.

Each machine and link takes one of its convex pieces, at a weighted mean of the piece's corners. That is the
tightest linear form, so its relaxation is usually the answer. Building the general model takes longer.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from chped_gui.equipment.characteristic import Characteristic
from chped_gui.formulation.highs import LinearSolver, Solution, SolverLimits, solve_program
from chped_gui.formulation.program import Program
from chped_gui.model.arrays import Floats
from chped_gui.model.geometry import Corner, Region, convex_pieces, distance_outside
from chped_gui.model.networks import POWER
from chped_gui.solvers.dispatch import Dispatch, Setting
from chped_gui.solvers.hour import UNITS, Hour, Link, Machine
from chped_gui.solvers.resources import ways_of_mode
from chped_gui.solvers.running import bounds_of

_MOST_PIECES, _MOST_NODES = 300, 200
"""So that it ends before anyone could press Stop."""
_HUGE = 1e4
"""Times the highest demand. A larger limit needs presolve before the solver can be trusted with it."""
_TOLERANCE = 1e-9
_HAIR_MW = 1e-5
_NEAR_MW = 1e-7
_RESERVE = ""
"""The row of the reserve, among those of the networks."""


class LinearAnswer(NamedTuple):
    """Not yet checked. `prices` are those of one more MWh by network, NaN where there is none to be had."""

    dispatch: Dispatch
    lower_bound: float
    prices: dict[str, float]


class _Piece(NamedTuple):
    """For each corner, its cost and what it adds to each row. A link's flow is the corner's heat."""

    corners: Region
    costs: list[float]
    gives: list[tuple[str, list[float]]]
    on: bool = True
    mode: str | None = None

    def away(self, point: Corner) -> float:
        return distance_outside(self.corners, *point)


_OFF = _Piece((Corner(0.0, 0.0),), [0.0], [], on=False)


def solve_linear_hour(hour: Hour, deadline: float) -> LinearAnswer | None:
    """The optimum; None for a plant that is large or curved, or that has no optimum to be found at once."""
    modes = (mode for machine in hour.machines for mode in machine.producer.characteristics)
    is_curved = any(curve and not curve.is_linear for mode in modes for curve in (mode.cost, mode.fuel_use))
    if hour.unstated or hour.case.losses or is_curved or not 0 < len(hour.members) <= _MOST_PIECES:
        return None
    choices = [_machine_pieces(hour, machine) for machine in hour.machines] + [*map(_link_pieces, hour.links)]
    if not all(choices) or sum(map(len, choices)) > _MOST_PIECES:
        return None
    model = _Model(hour, choices, deadline)
    if np.abs(model.program.values).max() > _HUGE * max(1.0, *hour.demands.values()):
        return None
    for is_relaxed in (True, False):
        limits = SolverLimits(deadline=deadline, nodes=_MOST_NODES, lean=True, tolerance=_TOLERANCE)
        bounding = model.solve() if is_relaxed else solve_program(model.program, limits)
        if bounding.x is None:
            return None
        chosen = model.nearest_pieces(bounding.x)
        model.hold(chosen)
        found = model.solve()
        if found.x is not None and found.bound <= bounding.bound + _TOLERANCE:
            points = model.points(found.x)
            dispatch = _dispatch(hour, choices, chosen, points)
            return LinearAnswer(dispatch, bounding.bound * model.money, model.prices(chosen, points))
    return None


def _machine_pieces(hour: Hour, machine: Machine) -> list[_Piece]:
    if not machine.producer.available:
        return [_OFF]
    modes = machine.producer.characteristics
    pieces = [piece for mode in modes for piece in _mode_pieces(hour, machine, mode)]
    idles_for_nothing = len(modes) == 1 and any(
        piece.corners[k] == (0, 0)
        and not piece.costs[k]
        and not any(mw[k] for name, mw in piece.gives if name)
        for piece in pieces
        for k in range(len(piece.corners))
    )
    return [_OFF, *pieces] if machine.may_stop and not idles_for_nothing else pieces


def _mode_pieces(hour: Hour, machine: Machine, mode: Characteristic) -> Iterator[_Piece]:
    producer, bounds = machine.producer, bounds_of(machine.producer)
    for way in ways_of_mode(hour, machine, mode, bounds):
        lines = [
            tuple(Corner(end, 0.0) if mode.kind == "heat" else Corner(0.0, end) for end in interval)
            for interval in way.intervals
        ]
        for corners in lines or convex_pieces(way.region):
            costs = [float(way.cost.at(p, h)) for h, p in corners]
            gives = [
                (POWER, [p - machine.drawn * h for h, p in corners]),
                (producer.network, [h for h, _ in corners]),
            ]
            if machine.source is not None:
                gives.append((machine.source, [(machine.drawn - 1) * h for h, _ in corners]))
            if mode.fuel is not None and mode.fuel not in hour.fuels:
                heat, power = np.array(corners, np.float64).T
                drawn = mode.fuel_mw(power, heat)
                gives.append((mode.fuel, (-drawn).tolist()))
                costs = (costs + (machine.fuel_tax or 0.0) * drawn).tolist()
            if hour.reserve_mw and mode.kind != "heat":
                gives.append((_RESERVE, [min(producer.power_range[1], bounds[1]) - p for _, p in corners]))
            yield _Piece(corners, costs, gives, mode=mode.mode)


def _link_pieces(link: Link) -> list[_Piece]:
    pieces = [
        _Piece(
            (Corner(0.0, 0.0), Corner(sign * most, 0.0)),
            [0.0, price * most],
            [(network, [0.0, share * most]) for network, share in gives.items()],
        )
        for sign, (most, price, gives) in ((1, link.forward), (-1, link.backward))
        if most
    ]
    return pieces or [_OFF]


class _Model:
    """Its columns are a weight for each corner, and then a binary for each piece. Costs are in `money`."""

    def __init__(self, hour: Hour, choices: list[list[_Piece]], deadline: float) -> None:
        self._choices, self._deadline, self._networks = choices, deadline, list(hour.demands)
        pieces = [(member, piece) for member, own in enumerate(choices) for piece in own]
        self._corners = np.array([corner for _, piece in pieces for corner in piece.corners], np.float64)
        self._owners = np.array([member for member, piece in pieces for _ in piece.corners])
        self._binaries = len(self._corners) + np.arange(len(pieces))
        self._firsts = np.cumsum([0, *map(len, choices)])[:-1]
        row_of = {name: row for row, name in enumerate((*hour.demands, _RESERVE))}
        entries: dict[tuple[int, int], float] = {}
        costs: list[float] = []
        for number, (member, piece) in enumerate(pieces):
            row, binary = len(row_of) + len(choices) + number, len(self._corners) + number
            entries[len(row_of) + member, binary], entries[row, binary] = 1.0, -1.0
            for k in range(len(piece.corners)):
                entries[row, len(costs) + k] = 1.0
                for name, amounts in piece.gives:
                    place = row_of[name], len(costs) + k
                    entries[place] = entries.get(place, 0.0) + amounts[k]
            costs += piece.costs
        self.money = max(map(abs, costs)) / 1e3 or 1.0
        size = len(costs) + len(pieces)
        lower = np.array(
            [*hour.demands.values(), hour.reserve_mw, *[1] * len(choices), *[0] * len(pieces)], float
        )
        upper = lower.copy()
        upper[row_of[_RESERVE]] = np.inf
        rows, columns = np.array(list(entries), np.int64).T
        self.program = Program(
            cost=np.append(costs, np.zeros(len(pieces))) / self.money,
            lower=np.zeros(size),
            upper=np.ones(size),
            integer=np.arange(size) >= len(costs),
            row_lower=lower,
            row_upper=upper,
            rows=rows,
            columns=columns,
            values=np.array(list(entries.values()), np.float64),
        )
        self._solver = LinearSolver(self.program.continuous(), _TOLERANCE, plain=True)

    def solve(self) -> Solution:
        return self._solver.solve(self._deadline, is_sure_to_exist=False)

    def points(self, x: Floats) -> list[Corner]:
        weights = x[: len(self._corners)]
        heat, power = (np.bincount(self._owners, weights * axis).round(11) + 0.0 for axis in self._corners.T)
        return list(map(Corner, heat.tolist(), power.tolist()))

    def nearest_pieces(self, x: Floats) -> list[int]:
        """For each member, the piece nearest to its point; of equals, the one with the most weight."""
        shares = x[self._binaries].tolist()
        return [
            min(range(len(own)), key=lambda k: (max(own[k].away(point), _NEAR_MW), -shares[first + k]))
            if len(own) > 1
            else 0
            for own, point, first in zip(self._choices, self.points(x), self._firsts, strict=True)
        ]

    def hold(self, chosen: list[int]) -> None:
        values = np.zeros(self._binaries.size)
        values[self._firsts + chosen] = 1.0
        self._solver.set_bounds(self._binaries, values, values)

    def prices(self, chosen: list[int], points: list[Corner]) -> dict[str, float]:
        """With every on/off and mode held. A point between two pieces of a mode may move into either.

        At a kink a linear program has many duals. Raising the demand by a hair picks the one for more.
        """
        touching = [
            [
                j
                for j, piece in enumerate(own)
                if j == k or (piece[3:] == own[k][3:] and piece.away(point) <= _NEAR_MW)
            ]
            for own, k, point in zip(self._choices, chosen, points, strict=True)
        ]
        prices = np.full(len(self._networks), np.nan)
        for variant in {tuple(pieces[end] for pieces in touching) for end in (0, -1)}:
            self.hold(list(variant))
            for network in range(prices.size):
                row = np.array([network])
                demand = self.program.row_lower[row]
                self._solver.set_row_bounds(row, demand + _HAIR_MW, demand + _HAIR_MW)
                if (duals := self.solve().duals) is not None:
                    prices[network] = np.fmin(prices[network], round(duals[network], 11) * self.money + 0.0)
                self._solver.set_row_bounds(row, demand, demand)
        return dict(zip(self._networks, prices.tolist(), strict=True))


def _dispatch(hour: Hour, choices: list[list[_Piece]], chosen: list[int], points: list[Corner]) -> Dispatch:
    """Whether one that idles for nothing is on is left to the check."""
    settings = []
    for member, own, k, point in zip(hour.members, choices, chosen, points, strict=True):
        on = own[k].on if own[0] is _OFF and isinstance(member, Machine) else None
        flow = None if member.section == UNITS else point.h
        settings.append(Setting(member.section, member.name, on, own[k].mode, flow))
    units = points[: len(hour.case.units)]
    return Dispatch(tuple(point.p for point in units), tuple(point.h for point in units), tuple(settings))
