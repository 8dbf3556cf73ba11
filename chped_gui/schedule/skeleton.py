"""The linear part of the model: balances, storage, on and off, minimum times and ramps.

Every period has the same variables, its slots, so a solution is a table with a row for each period.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from chped_gui.equipment.units import ChpUnit, HeatUnit, Unit
from chped_gui.schedule.horizon import (
    ROUNDING_H,
    Decisions,
    Floats,
    Horizon,
    Ints,
    final_level_mwh,
    initial_output,
)
from chped_gui.schedule.limits import Box, useful_boxes
from chped_gui.schedule.program import Builder, Program

Entry = tuple[int, ArrayLike]
"""A slot and its coefficient, which is a number or one for each period."""


class Skeleton:
    """`on`, `power` and `heat` map an available unit's place in the case to its slot."""

    def __init__(self, horizon: Horizon) -> None:
        self.horizon = horizon
        self.boxes = useful_boxes(horizon)
        self.on: dict[int, int] = {}
        self.power: dict[int, int] = {}
        self.heat: dict[int, int] = {}
        self.misses: dict[str, list[int]] = {}
        self.ramps: list[tuple[int, int, float]] = []
        """The slots of each ramped output and of its switch, and the ramp in MW/h."""
        self.level_rows: list[int] = []
        self.switchings: list[int] = []
        self._slots: list[tuple[ArrayLike, ArrayLike, ArrayLike, bool]] = []
        self._builder = Builder()
        self._entries: list[tuple[Ints, Ints, int, Floats]] = []
        self._every = np.arange(len(horizon))
        self.one = self._slot(0.0, 1.0, 1.0)
        for index, unit in enumerate(horizon.case.units):
            if unit.available:
                self._add_unit(index, unit, self.boxes[index])
        self._add_balances()
        self.width = len(self._slots)
        self.program = self._assemble()
        self._period = self.program.columns // self.width

    def _slot(self, cost: ArrayLike, lower: ArrayLike, upper: ArrayLike, integer: bool = False) -> int:
        self._slots.append((cost, lower, upper, integer))
        return len(self._slots) - 1

    def _rows(
        self, lower: ArrayLike, upper: ArrayLike, now: Iterable[Entry], periods: Ints | None = None
    ) -> Ints:
        """One row for each of `periods`, or for all."""
        periods = self._every if periods is None else periods
        rows = self._builder.add_rows(np.full(periods.size, lower, np.float64), upper)
        for slot, coefficient in now:
            self._entries.append((rows, periods, slot, np.full(periods.size, coefficient, np.float64)))
        return rows

    def _look_back(self, rows: Ints, periods: Ints, slot: int, coefficient: ArrayLike) -> None:
        self._entries.append((rows, periods, slot, np.full(periods.size, coefficient, np.float64)))

    def _assemble(self) -> Program:
        count = len(self.horizon)
        cost, lower, upper, integer = (
            np.stack([np.full(count, slot[part], np.float64) for slot in self._slots], axis=1)
            for part in range(4)
        )
        self._builder.add_columns(cost, lower, upper, (integer > 0) & (lower < upper))
        for rows, periods, slot, values in self._entries:
            self._builder.add_entries(rows, periods * self.width + slot, values)
        return self._builder.program()

    def _add_unit(self, index: int, unit: Unit, box: Box) -> None:
        horizon = self.horizon
        hours = horizon.hours
        held = self._every < horizon.held_periods(unit)
        must_run = ~held | unit.initial.on if not unit.can_stop else held & unit.initial.on
        may_run = ~held | unit.initial.on
        if horizon.free_start:
            must_run, may_run = must_run & (not unit.can_stop), np.ones_like(held)
        on = self.on[index] = self._slot(hours * unit.cost.a, must_run, may_run, integer=True)
        co2 = horizon.case.co2_price * unit.co2_t_per_mwh

        def output(slope: float, low: float, high: float) -> int:
            lower, upper = np.where(must_run, low, min(low, 0.0)), np.where(must_run, high, max(high, 0.0))
            slot = self._slot(hours * (slope + co2), lower, upper)
            if not must_run.all() and not isinstance(unit, ChpUnit):
                self._rows(0.0, np.inf, [(slot, 1.0), (on, -low)])
                self._rows(-np.inf, 0.0, [(slot, 1.0), (on, -high)])
            return slot

        if isinstance(unit, HeatUnit):
            ramped, limits = output(unit.cost.b, *box.heat), box.heat
            self.heat[index] = ramped
        else:
            ramped, limits = output(unit.cost.b, *box.power), box.power
            self.power[index] = ramped
        if isinstance(unit, ChpUnit):
            self.heat[index] = output(unit.cost.r, *box.heat)
        switches = None if must_run.all() and unit.initial.on else self._add_switching(unit, on)
        self.switchings += switches or ()
        if unit.ramp_mw_per_h is not None:
            self.ramps.append((ramped, on, unit.ramp_mw_per_h))
            self._add_ramp(unit, unit.ramp_mw_per_h * hours, on, ramped, limits, switches)

    def _add_switching(self, unit: Unit, on: int) -> tuple[int, int]:
        """Returns the slots of starts and stops, which these rows make whole numbers wherever `on` is."""
        horizon, every = self.horizon, self._every
        start, stop = self._slot(unit.start_cost, 0.0, 1.0), self._slot(0.0, 0.0, 1.0)
        lower, upper = np.zeros(every.size), np.zeros(every.size)
        lower[0], upper[0] = (0, 1) if horizon.free_start else (unit.initial.on, unit.initial.on)
        rows = self._rows(lower, upper, [(on, 1.0), (start, -1.0), (stop, 1.0)])
        self._look_back(rows[1:], every[:-1], on, -1.0)
        for switch, least_h, sign, most in ((start, unit.min_up_h, -1, 0), (stop, unit.min_down_h, 1, 1)):
            rows = self._rows(-np.inf, most, [(switch, 1.0), (on, sign)])
            for lag in range(1, every.size):
                recent = horizon.elapsed_h[lag:] - horizon.elapsed_h[:-lag] < least_h - ROUNDING_H
                if not recent.any():
                    break
                self._look_back(rows[lag:][recent], every[:-lag][recent], switch, 1.0)
        return start, stop

    def _add_ramp(
        self,
        unit: Unit,
        step: Floats,
        on: int,
        output: int,
        limits: tuple[float, float],
        switches: tuple[int, int] | None,
    ) -> None:
        low, high = limits
        before = initial_output(unit)
        if before is not None and not self.horizon.free_start:
            first = self._every[:1]
            self._rows(-np.inf, 0.0, [(output, 1.0), (on, -min(high, before + step[0]))], first)
            self._rows(0.0, np.inf, [(output, 1.0), (on, -max(low, before - step[0]))], first)
        later = np.flatnonzero(step[1:] < high - low) + 1
        step = step[later]
        if switches is None:
            self._look_back(self._rows(-step, step, [(output, 1.0)], later), later - 1, output, -1.0)
            return
        start, stop = switches
        for sign, on_start, on_stop in ((1.0, high, -low), (-1.0, -low, high)):
            now: list[Entry] = [(output, sign), (on, -step), (start, step - on_start), (stop, -on_stop)]
            self._look_back(self._rows(-np.inf, 0.0, now, later), later - 1, output, -sign)

    def _add_balances(self) -> None:
        horizon, case = self.horizon, self.horizon.case
        price = 0.0 if horizon.price is None else horizon.price
        self.bought = self._slot(horizon.hours * price, -horizon.sell_mw, horizon.buy_mw)
        self.dumped = self._slot(0.0, 0.0, case.heat_dump_mw)
        self.pumps = [self._slot(0.0, 0.0, pump.h_max) for pump in case.heat_pumps]
        self.flows = [self._slot(0.0, -storage.discharge_mw, storage.charge_mw) for storage in case.storages]
        self._add_levels()
        power = dict.fromkeys([*self.power.values(), self.bought], 1.0)
        power |= {slot: -1 / pump.cop for slot, pump in zip(self.pumps, case.heat_pumps, strict=True)}
        demand = horizon.power_demand + self._add_losses(power)
        self.power_rows = self._rows(demand, demand, [*power.items(), *self._miss("power", (1.0, -1.0))])
        heat = dict.fromkeys([*self.heat.values(), *self.pumps], 1.0)
        heat |= dict.fromkeys([*self.flows, self.dumped], -1.0)
        self._rows(
            horizon.heat_demand, horizon.heat_demand, [*heat.items(), *self._miss("heat", (1.0, -1.0))]
        )

    def _miss(self, balance: str, signs: tuple[float, ...]) -> list[Entry]:
        """Columns that make up an elastic balance's shortfall, and then its surplus, in the last period."""
        if balance not in self.horizon.elastic:
            return []
        upper = np.where(self._every == self._every[-1], np.inf, 0.0)
        slots = [self._slot(1.0, 0.0, upper) for _ in signs]
        self.misses.setdefault(balance, []).extend(slots)
        return list(zip(slots, signs, strict=True))

    def _add_levels(self) -> None:
        horizon, every = self.horizon, self._every
        for storage, flow in zip(horizon.case.storages, self.flows, strict=True):
            level = self._slot(0.0, 0.0, storage.capacity_mwh)
            kept = (1 - storage.loss_per_h) ** horizon.hours
            lower, upper = np.zeros(every.size), np.zeros(every.size)
            before = (0.0, storage.capacity_mwh) if horizon.free_start else (storage.initial_mwh,) * 2
            lower[0], upper[0] = kept[0] * before[0], kept[0] * before[1]
            rows = self._rows(lower, upper, [(level, 1.0), (flow, -horizon.hours)])
            self._look_back(rows[1:], every[:-1], level, -kept[1:])
            self.level_rows += rows[1:].tolist()
            final: list[Entry] = [(level, 1.0), *self._miss("final level", (1.0,))]
            self._rows(final_level_mwh(storage), np.inf, final, every[-1:])

    def _add_losses(self, balance: dict[int, float]) -> float:
        """Write PᵀBP as a sum of ±κ·(v·P)², each square a slot of its own. Returns the constant loss."""
        case = self.horizon.case
        self.squares: list[tuple[int, float, dict[int, float]]] = []
        if case.losses is None:
            return 0.0
        named = [row for row, index in enumerate(case.loss_indices) if index in self.power]
        slots = [self.power[case.loss_indices[row]] for row in named]
        for row, slot in zip(named, slots, strict=True):
            balance[slot] -= case.losses.vector[row]
        sizes, directions = np.linalg.eigh(case.losses.matrix[np.ix_(named, named)])
        for size, direction in zip(sizes, directions.T, strict=True):
            if abs(size) > 1e-14 * np.abs(sizes).max():
                square = self._slot(0.0, 0.0, np.inf)
                balance[square] = -np.sign(size)
                self.squares.append((square, abs(size), dict(zip(slots, direction, strict=True))))
        return case.losses.B00

    def table(self, values: Floats, periods: int | None = None) -> Floats:
        """The skeleton's part of a program's columns, one row a period."""
        periods = len(self.horizon) if periods is None else periods
        return values[: periods * self.width].reshape(periods, self.width)

    def between(self, first: int, end: int, outside: Floats) -> Program:
        """The program of some periods while all others stay as in the table `outside`."""
        program, inside = self.program, (self._period >= first) & (self._period < end)
        fixed = np.where(inside, 0.0, program.values * outside.ravel()[program.columns])
        shift = np.bincount(program.rows, fixed, program.row_lower.size)
        moved = replace(program, row_lower=program.row_lower - shift, row_upper=program.row_upper - shift)
        return self._cut(moved, first, end, np.bincount(program.rows, inside, shift.size) > 0)

    def apart(self, first: int, end: int, duals: Floats) -> tuple[Program, float]:
        """The program of some periods with their ties to others priced by `duals`, and a constant to add.

        Over any split of the horizon, these minima add up to a lower bound: Lagrangian relaxation.
        """
        program = self.program
        earliest, latest = self.row_periods()
        within = (earliest >= first) & (latest < end)
        limit = np.where(duals > 0, program.row_lower, program.row_upper)
        prices = np.where(within | np.isinf(limit), 0.0, duals)
        ending_here = (prices != 0) & (latest >= first) & (latest < end)
        constant = float(prices[ending_here] @ limit[ending_here])
        return self._cut(replace(program, cost=self.priced_cost(prices)), first, end, within), constant

    def priced_cost(self, duals: Floats) -> Floats:
        program = self.program
        return program.cost - np.bincount(
            program.columns, duals[program.rows] * program.values, program.cost.size
        )

    def activity(self, t: int, slots: Floats) -> Floats:
        """What one period's slots add to each row."""
        program, mine = self.program, self._period == t
        terms = program.values[mine] * slots[program.columns[mine] - t * self.width]
        return np.bincount(program.rows[mine], terms, program.row_lower.size).astype(np.float64)

    def row_periods(self) -> tuple[Ints, Ints]:
        """The earliest and the latest period in each row."""
        earliest = np.full(self.program.row_lower.size, len(self.horizon))
        latest = np.zeros_like(earliest)
        np.minimum.at(earliest, self.program.rows, self._period)
        np.maximum.at(latest, self.program.rows, self._period)
        return earliest, latest

    def _cut(self, program: Program, first: int, end: int, kept_rows: np.ndarray) -> Program:
        columns = slice(first * self.width, end * self.width)
        entries = kept_rows[program.rows] & (self._period >= first) & (self._period < end)
        return Program(
            program.cost[columns],
            program.lower[columns],
            program.upper[columns],
            program.integer[columns],
            program.row_lower[kept_rows],
            program.row_upper[kept_rows],
            (np.cumsum(kept_rows) - 1)[program.rows[entries]],
            program.columns[entries] - columns.start,
            program.values[entries],
        )

    def decisions(self, table: Floats) -> Decisions:
        table = np.clip(table, self.table(self.program.lower), self.table(self.program.upper))
        table = np.where(np.abs(table) < 1e-11, 0.0, table)
        on, power, heat = np.zeros((3, len(self.horizon), len(self.horizon.case.units)))
        for target, slots in ((on, self.on), (power, self.power), (heat, self.heat)):
            target[:, list(slots)] = table[:, list(slots.values())]
        running = on > 0.5
        return Decisions(
            running,
            np.where(running, power, 0.0),
            np.where(running, heat, 0.0),
            table[:, self.flows],
            table[:, self.pumps],
            table[:, self.bought],
            table[:, self.dumped],
        )
