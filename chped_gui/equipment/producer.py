"""Units and pumps in a plan: their part of the model, and its check."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from chped_gui.equipment.call_check import replay_calls
from chped_gui.equipment.called_point import PlannedPoint, formulate_calls
from chped_gui.equipment.calls import formulate_shares
from chped_gui.equipment.operation import operate
from chped_gui.equipment.spells import Spells
from chped_gui.equipment.switchable import Initial, Switchable
from chped_gui.formulation import accounts
from chped_gui.formulation.builder import Builder
from chped_gui.formulation.commitment import (
    RunEnds,
    Segment,
    Switches,
    commit,
    limit_ends,
    limit_first_stop,
    limit_ramp,
    limit_segment,
)
from chped_gui.formulation.disjunctions import one_of
from chped_gui.formulation.expression import Expression, total
from chped_gui.formulation.inputs import Inputs
from chped_gui.formulation.ledger import Ledger, Quantity
from chped_gui.formulation.structure import Switching
from chped_gui.model.arrays import Flags, Floats
from chped_gui.model.geometry import Interval, distance_to_boundary
from chped_gui.model.networks import POWER, flow_unit
from chped_gui.model.timetable import ROUNDING_H
from chped_gui.model.words import amount_text

__all__ = ["Initial", "Producer"]

_IDLE_MW = 5e-7
"""A solver's rounding is no run. Dropping it leaves a balance within its check."""
_NEAR_MW = 1e-5


@dataclass(frozen=True, kw_only=True)
class Producer(Switchable):
    @property
    def emission_t_per_mwh(self) -> float:
        """Of power plus heat, besides that of its fuel."""
        return 0.0

    @property
    def gives_reserve(self) -> bool:
        return self.kind != "heat"

    def _output_per_mw(self, p: Inputs) -> Floats:
        """How its output changes for a MW more to the grid."""
        return np.ones(len(p))

    @property
    def _initial_h(self) -> float:
        return math.inf if self.initial.hours is None else self.initial.hours

    def _is_idle_free(self, p: Inputs) -> bool:
        """Whether running at zero is as good as being off, so that there is nothing to choose."""
        way, zero = self.characteristics[0], np.zeros(1)
        rules = (self.ramp_mw_per_h, self.start_mw, self.stop_mw, self.cold_start_cost)
        return not (
            len(self.characteristics) > 1
            or any((self.stop_cost, self.min_up_h, self.min_down_h, *(rule is not None for rule in rules)))
            or p["start_cost"].any()
            or p.watched & {accounts.HOURS, accounts.STARTS}
            or any(
                values.any() for values in (p["min_mw"] > 0, p["max_mw"] < 0, way.outside_mw(zero, zero) > 0)
            )
            or way.cost.at(0.0, 0.0)
            or way.fuel_mw(zero, zero).any()
        )

    def formulate(self, m: Builder, p: Inputs) -> None:
        available, must_run = p["available"] > 0, (p["must_run"] > 0) | (not self.may_stop)
        if not available.any():
            if self.gives_reserve:
                formulate_shares(
                    m, p, 0.0
                )  # So that a namesake's share has the name that it has in a replay.
            return
        is_idle_free = self._is_idle_free(p)
        rules = Switching(
            available=available,
            must_run=must_run | is_idle_free,
            initially_on=self.initial.on,
            initial_h=self._initial_h,
            min_up_h=self.min_up_h,
            min_down_h=self.min_down_h,
            cold_after_h=self.cold_after_h,
        )
        switches = commit(m, p, rules)
        m.book(accounts.STARTS, switches.start)
        m.book(accounts.START_COST, switches.start * p["start_cost"])
        m.book(accounts.START_COST, switches.stop * (self.stop_cost * available))
        if self.cold_start_cost is not None:
            surcharge = np.maximum(self.cold_start_cost - p["start_cost"], 0.0)
            m.book(accounts.START_COST, switches.cold_start * surcharge)
        modes = one_of(m, "mode", len(self.characteristics), switches.on)
        least, most = np.fmax(p["min_mw"], -np.inf), np.fmin(p["max_mw"], np.inf)
        operations = []
        for way, on in zip(self.characteristics, modes, strict=True):
            operation = operate(m, way, on, least, most, self._wants_least_fuel(m, p))
            operations.append(operation)
            m.book(accounts.RUNNING_COST, operation.cost * p.hours)
            for account, rate in (
                (accounts.FUEL, operation.fuel),
                (accounts.CO2, (operation.power + operation.heat) * self.emission_t_per_mwh),
                (accounts.POWER_MADE, operation.power),
                (accounts.HEAT_MADE, operation.heat),
                (accounts.HOURS, on),
            ):
                m.book(account, rate * p.hours, way.fuel)
            if way.fuel in m.flows:
                m.flow(way.fuel, -operation.fuel)
            elif way.fuel is not None:
                burnt, tax = operation.fuel * p.hours, p["fuel_tax"]
                m.book(accounts.TAXABLE_FUEL, burnt * np.isnan(tax), way.fuel)
                m.book(accounts.TAX, burnt * np.nan_to_num(tax))
        power, heat = total(part.power for part in operations), total(part.heat for part in operations)
        output = heat if self.kind == "heat" else power
        m.book(accounts.RUNNING_COST, output * (p.hours * p["extra_cost"]))
        limits = min(part.limits[0] for part in operations), max(part.limits[1] for part in operations)
        self._limit_changes(m, output, limits, switches, available, operations[0].segments)
        self._connect(m, p, power, heat)
        if p.calls and self.gives_reserve:
            formulate_calls(m, p, self, PlannedPoint(switches.on, output, heat, self._output_per_mw(p)))
        if self.kind != "heat" and accounts.RESERVE in p.watched:
            m.book(accounts.RESERVE, switches.on * np.minimum(self.power_range[1], most) - power)
            is_idle_free = False

        def decisions(value: Callable[[Expression], Floats]) -> dict[str, Floats]:
            on = value(switches.on) > 0.5
            if is_idle_free:
                on &= must_run | (np.abs(value(power)) + np.abs(value(heat)) > _IDLE_MW)
            mode = np.argmax([value(binary) for binary in modes], axis=0)
            return {"on": 1.0 * on, "mode": 1.0 * mode, "power": on * value(power), "heat": on * value(heat)}

        m.decide(decisions)

    def _wants_least_fuel(self, m: Builder, p: Inputs) -> bool:
        """Whether it has one way of running, whose fuel can only ever be a cost."""
        way, *others = self.characteristics
        if others or not way.load_points or way.fuel in m.flows:
            return False
        return not (p.watched & {accounts.FUEL, accounts.CO2} or (p["fuel_tax"] < 0).any())

    def _limit_changes(
        self,
        m: Builder,
        output: Expression,
        limits: Interval,
        switches: Switches,
        available: Flags,
        segments: tuple[Segment, ...],
    ) -> None:
        start_mw, stop_mw = (math.inf if mw is None else mw for mw in (self.start_mw, self.stop_mw))
        ends = RunEnds(start_mw=start_mw, stop_mw=stop_mw, is_chosen=available, min_up_h=self.min_up_h)
        if self.ramp_mw_per_h is not None:
            limit_ramp(m, output, limits, switches, ends, self.ramp_mw_per_h, self.initial_output)
        limit_first_stop(m, switches, ends, self.initial_output)
        for segment in segments:
            limit_segment(m, segment, switches, ends)
        if not segments or min(start_mw, stop_mw) < segments[0].low:
            limit_ends(m, output, limits[1], switches, ends)

    def _connect(self, m: Builder, p: Inputs, power: Expression, heat: Expression) -> None:
        if self.kind != "heat":
            m.flow(POWER, power)
        if self.kind != "power":
            m.flow(self.network, heat)

    def replay(self, book: Ledger, p: Inputs) -> None:
        on, mode, heat = book.decision("on") > 0.5, book.decision("mode"), book.decision("heat")
        power = np.zeros(len(p)) if self.kind == "heat" else book.decision("power")
        output = heat if self.kind == "heat" else power
        book.record("on", Quantity(on.astype(float), "On", "", "on", before=float(self.initial.on)))
        if self.kind != "heat":
            book.record("power", Quantity(power, "Power", "MW", "power_mw"))
            book.flow(POWER, power)
            highest = np.where(p["max_mw"] < self.power_range[1], p["max_mw"], self.power_range[1])
            book.book(accounts.RESERVE, np.where(on, highest - power, 0.0))
        if self.kind != "power":
            book.record("heat", Quantity(heat, "Heat", "MWth", "heat_mwth"))
            book.flow(self.network, heat)
        book.check(f"the output of {self.name} while off", np.where(on, 0.0, np.abs(power) + np.abs(heat)))
        beyond = np.fmax(np.fmax(p["min_mw"] - output, output - p["max_mw"]), 0.0)
        book.check(f"the least or most output of {self.name}", np.where(on, beyond, 0.0))
        book.book(accounts.RUNNING_COST, p.hours * p["extra_cost"] * output)
        self._replay_modes(book, p, on, mode, power, heat)
        self._replay_switching(book, p, on, output)
        if p.calls and self.gives_reserve:
            replay_calls(book, p, self, on, output, heat, self._output_per_mw(p))

    def _replay_modes(
        self, book: Ledger, p: Inputs, on: Flags, mode: Floats, power: Floats, heat: Floats
    ) -> None:
        ways = self.characteristics
        burnt, outside = np.zeros(len(p)), np.where(on, np.inf, 0.0)
        for number, way in enumerate(ways):
            runs = on & (mode == number)
            hours = np.where(runs, p.hours, 0.0)
            outside = np.where(runs, way.outside_mw(power, heat), outside)
            book.book(accounts.RUNNING_COST, hours * way.cost.at(power, heat), way.fuel)
            book.book(accounts.CO2, hours * self.emission_t_per_mwh * (power + heat), way.fuel)
            book.book(accounts.POWER_MADE, hours * power, way.fuel)
            book.book(accounts.HEAT_MADE, hours * heat, way.fuel)
            book.book(accounts.HOURS, hours, way.fuel)
            if way.fuel is not None:
                fuel = np.where(runs, way.fuel_mw(power, heat), 0.0)
                burnt += fuel
                book.book(accounts.FUEL, p.hours * fuel, way.fuel)
                if way.fuel in book.flows:
                    book.flow(way.fuel, 0.0 - fuel)
                    continue
                has_own_tax = np.isfinite(p["fuel_tax"])
                book.book(accounts.TAXABLE_FUEL, np.where(has_own_tax, 0.0, p.hours * fuel), way.fuel)
                if has_own_tax.any():
                    tax = np.where(has_own_tax, p["fuel_tax"] * p.hours * fuel, 0.0)
                    book.book(accounts.TAX, tax, way.fuel)
        book.check(f"the limits of {self.name}", outside)
        if ways[0].mode is not None:
            names = tuple(way.mode or "" for way in ways)
            book.record("mode", Quantity(np.where(on, mode, np.nan), "Mode", "", "mode", names))
        if any(way.fuel is not None for way in ways):
            book.record("fuel_mw", Quantity(burnt, "Fuel", "MW", "fuel_mw"))

    def _replay_switching(self, book: Ledger, p: Inputs, on: Flags, output: Floats) -> None:
        name, available = self.name, p["available"] > 0
        spells = Spells(on, p, self.initial.on, self._initial_h)
        was_on, lasted_h, chosen_stops = spells.was_on[:-1], spells.lasted_h[:-1], spells.stops & available
        cooling = ~was_on & (lasted_h < self.min_down_h - ROUNDING_H)
        book.check(f"the unavailability of {name}", on & ~available)
        book.check(f"the minimum up time of {name}", chosen_stops & (lasted_h < self.min_up_h - ROUNDING_H))
        book.check(f"the minimum down time of {name}", on & cooling)
        is_bound = available & ((p["must_run"] > 0) | (not self.may_stop))
        book.check(f"the duty of {name} to run", ~on & is_bound & ~(cooling & spells.is_forced(available)))
        before = np.concatenate(
            ([np.nan if self.initial_output is None else self.initial_output], output[:-1])
        )
        known = ~np.isnan(before)
        if self.ramp_mw_per_h is not None:
            over = np.abs(output - before) - self.ramp_mw_per_h * p.hours
            book.check(f"the ramp of {name}", np.where(on & was_on & known, over, 0.0))
        if self.start_mw is not None:
            book.check(f"the start limit of {name}", np.where(spells.starts, output - self.start_mw, 0.0))
        if self.stop_mw is not None:
            book.check(
                f"the stop limit of {name}", np.where(chosen_stops & known, before - self.stop_mw, 0.0)
            )
        price = p["start_cost"]
        if self.cold_after_h is not None and self.cold_start_cost is not None:
            is_cold = lasted_h > self.cold_after_h + ROUNDING_H
            price = np.where(is_cold & (price < self.cold_start_cost), self.cold_start_cost, price)
        book.book(accounts.START_COST, price * spells.starts + self.stop_cost * chosen_stops)
        if self._counts_starts(p):
            book.book(accounts.STARTS, spells.starts.astype(float))

    def _counts_starts(self, p: Inputs) -> bool:
        return True

    def after(self, book: Ledger, p: Inputs, end: int) -> Self:
        on = book.decision("on") > 0.5
        lasted_h = float(Spells(on, p, self.initial.on, self._initial_h).lasted_h[end])
        state = Initial(on=bool(on[end - 1]), hours=None if math.isinf(lasted_h) else round(lasted_h, 10))
        if state.on:
            power, heat = (round(float(book.decision(key)[end - 1]), 9) + 0.0 for key in ("power", "heat"))
            state = replace(
                state,
                power=None if self.kind == "heat" else power,
                heat=None if self.kind == "power" else heat,
            )
        return replace(self, initial=state)

    def obstacle(self, p: Inputs) -> str | None:
        is_held = self.initial.on and self._initial_h + p.elapsed_h[-1] < self.min_up_h
        if not p["available"][-1] or (self.may_stop and not p["must_run"][-1] and not is_held):
            return None
        what, unit = ("heat", "MWth") if self.kind == "heat" else ("power", "MW")
        allowed = [part for way in self.characteristics for part in way.allowed_intervals()]
        least, most = np.fmax(p["min_mw"][-1], -np.inf), np.fmin(p["max_mw"][-1], np.inf)
        if not any(max(low, least) <= min(high, most) for low, high in allowed):
            bounds = [f"{key} {p[key][-1]:g}" for key in ("min_mw", "max_mw") if not np.isnan(p[key][-1])]
            return (
                f"{self.name} must run, but none of its allowed outputs meets {' and '.join(bounds)}. "
                "Correct that, or let it stop, or mark it unavailable."
            )
        before, ramp = self.initial_output, self.ramp_mw_per_h
        if len(p) > 1 or before is None or ramp is None:
            return None
        short = min(max(low - before, before - high) for low, high in allowed) - ramp * p.hours[0]
        if short <= 0:
            return None
        return (
            f"{self.name} must run, but its ramp (ramp_mw_per_h {ramp:g}) leaves it {amount_text(short)} "
            f"{unit} short of any allowed {what} from its initial {before:g} {unit}. Correct initial.{what}."
        )

    def at_limit(self, book: Ledger, network: str, short: float) -> str | None:
        if network not in self.gives or (book.owner, "on") not in book.decisions:
            return None
        power, heat, unit = book.decision("power")[-1], book.decision("heat")[-1], flow_unit(network)
        output, (low, high) = (power, self.power_range) if network == POWER else (heat, self.heat_range)
        if not book.decision("on")[-1]:
            return (
                f"{self.name} (off; it gives at least {amount_text(low)} {unit} when on)"
                if 0 < short < low
                else None
            )
        if self.kind == "chp":
            corners = self.characteristics[int(book.decision("mode")[-1])].corners
            is_held = distance_to_boundary(corners, heat, power) < _NEAR_MW
            return f"{self.name} ({amount_text(output)} {unit}, on its region's edge)" if is_held else None
        key = f"{'p' if network == POWER else 'h'}_{'max' if short > 0 else 'min'}"
        is_held = abs(output - (high if short > 0 else low)) < _NEAR_MW
        return f"{self.name} ({key} {amount_text(output)} {unit})" if is_held else None
