"""Plain code, apart from the solvers, that costs and checks every schedule before anyone sees it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from chped_gui.equipment.producer import Initial
from chped_gui.equipment.units import HeatUnit, Unit
from chped_gui.model.networks import FEASIBLE_MW
from chped_gui.model.timetable import time_label
from chped_gui.schedule.horizon import ROUNDING_H, Decisions, Horizon, final_level_mwh
from chped_gui.schedule.plan import Period, PumpState, StorageState, Totals, UnitState
from chped_gui.solvers.dispatch import unit_violations

Miss = tuple[float, str]
"""By how much a rule is missed (zero or less if it holds), and its name."""


@dataclass(frozen=True)
class Audit:
    """`worst` names the rule missed by `max_violation`; `final_states` are the units' at the end."""

    periods: tuple[Period, ...]
    totals: Totals
    max_violation: float
    worst: str
    final_states: tuple[Initial, ...]

    @property
    def feasible(self) -> bool:
        return self.max_violation <= FEASIBLE_MW


def audit(horizon: Horizon, decisions: Decisions) -> Audit:
    """Work out levels, losses and costs from the decisions alone, and measure every rule against them."""
    case = horizon.case
    states = [unit.initial for unit in case.units]
    levels = [storage.initial_mwh for storage in case.storages]
    periods = []
    running_cost = start_cost = max_violation = 0.0
    starts, worst = 0, ""
    for t, time in enumerate(horizon.times):
        hours = float(horizon.hours[t])
        price = None if horizon.price is None else float(horizon.price[t])
        outputs = decisions.on[t].tolist(), decisions.power[t].tolist(), decisions.heat[t].tolist()
        units = tuple(UnitState(unit.name, *row) for unit, *row in zip(case.units, *outputs, strict=True))
        misses: list[Miss] = []
        running = starting = co2_t = 0.0
        for k, (unit, now) in enumerate(zip(case.units, units, strict=True)):
            misses += _unit_misses(unit, states[k], now, hours)
            if now.on:
                running += hours * unit.cost_at(now.power, now.heat)
                co2_t += hours * unit.co2_t_per_mwh * (now.power + now.heat)
                if not states[k].on:
                    starting += unit.start_cost
                    starts += 1
            states[k] = _state_after(states[k], now, hours)
        flows = decisions.flow[t].tolist()
        levels = [
            level * (1 - storage.loss_per_h) ** hours + flow * hours
            for storage, level, flow in zip(case.storages, levels, flows, strict=True)
        ]
        bought = float(decisions.bought[t])
        period = Period(
            time=time,
            hours=hours,
            power_demand=float(horizon.power_demand[t]),
            heat_demand=float(horizon.heat_demand[t]),
            price=price,
            bought=bought,
            dumped=float(decisions.dumped[t]),
            loss=case.loss_mw(outputs[1]),
            cost=running + starting + case.co2_price * co2_t + hours * (price or 0.0) * bought,
            co2_t=co2_t,
            units=units,
            storages=tuple(
                StorageState(storage.name, flow, level)
                for storage, flow, level in zip(case.storages, flows, levels, strict=True)
            ),
            heat_pumps=tuple(
                PumpState(pump.name, heat, heat / pump.cop)
                for pump, heat in zip(case.heat_pumps, decisions.pump_heat[t].tolist(), strict=True)
            ),
        )
        misses += _plant_misses(horizon, period, is_last=t == len(horizon) - 1)
        for amount, rule in misses:
            if not amount <= max_violation:
                max_violation = math.inf if math.isnan(amount) else amount
                worst = f"{rule} at {time_label(time)}"
        periods.append(period)
        running_cost += running
        start_cost += starting
    totals = _totals(periods, running_cost, start_cost, starts, case.co2_price)
    return Audit(tuple(periods), totals, max_violation, worst, tuple(states))


def _state_after(before: Initial, now: UnitState, hours: float) -> Initial:
    lasted = before.hours if now.on == before.on else 0.0
    return Initial(
        on=now.on, hours=None if lasted is None else lasted + hours, power=now.power, heat=now.heat
    )


def _unit_misses(unit: Unit, before: Initial, now: UnitState, hours: float) -> Iterator[Miss]:
    if now.on:
        for violation in unit_violations(unit, now.power, now.heat):
            yield violation.amount, f"the limits of {unit.name}"
    else:
        yield abs(now.power) + abs(now.heat), f"the output of {unit.name} while off"
    if not unit.available:
        yield float(now.on), f"the unavailability of {unit.name}"
        return
    least_h = unit.min_up_h if before.on else unit.min_down_h
    held = before.hours is not None and before.hours < least_h - ROUNDING_H
    if held and now.on != before.on:
        yield 1.0, f"the minimum {'up' if before.on else 'down'} time of {unit.name}"
    if not (now.on or unit.can_stop or (held and not before.on)):
        yield 1.0, f"the duty of {unit.name} to run"
    old, new = (before.heat, now.heat) if isinstance(unit, HeatUnit) else (before.power, now.power)
    if before.on and now.on and old is not None and unit.ramp_mw_per_h is not None:
        yield abs(new - old) - unit.ramp_mw_per_h * hours, f"the ramp of {unit.name}"


def _plant_misses(horizon: Horizon, period: Period, is_last: bool) -> Iterator[Miss]:
    case = horizon.case
    power = sum(unit.power for unit in period.units) + period.bought
    power -= sum(pump.power for pump in period.heat_pumps)
    yield abs(power - period.power_demand - period.loss), "the power balance"
    heat = sum(unit.heat for unit in period.units) + sum(pump.heat for pump in period.heat_pumps)
    heat -= sum(storage.flow for storage in period.storages) + period.dumped
    yield abs(heat - period.heat_demand), "the heat balance"
    yield _outside(period.bought, -horizon.sell_mw, horizon.buy_mw), "the market's limits"
    yield _outside(period.dumped, 0.0, case.heat_dump_mw), "the heat dump's limit"
    for pump, pumping in zip(case.heat_pumps, period.heat_pumps, strict=True):
        yield _outside(pumping.heat, 0.0, pump.h_max), f"the limits of {pump.name}"
    for storage, state in zip(case.storages, period.storages, strict=True):
        yield _outside(state.flow, -storage.discharge_mw, storage.charge_mw), f"the flow of {storage.name}"
        least = final_level_mwh(storage) if is_last else 0.0
        yield _outside(state.level, least, storage.capacity_mwh), f"the level of {storage.name}"


def _outside(value: float, low: float, high: float) -> float:
    return max(low - value, value - high)


def _totals(periods: list[Period], running: float, starting: float, starts: int, co2_price: float) -> Totals:
    trades = [(period.bought * period.hours, period.price or 0.0) for period in periods]
    co2_t = math.fsum(period.co2_t for period in periods)
    return Totals(
        cost=math.fsum(period.cost for period in periods),
        running_cost=running,
        start_cost=starting,
        co2_cost=co2_price * co2_t,
        purchases=math.fsum(mwh * price for mwh, price in trades if mwh > 0),
        sales=math.fsum(-mwh * price for mwh, price in trades if mwh < 0),
        bought_mwh=math.fsum(mwh for mwh, _ in trades if mwh > 0),
        sold_mwh=math.fsum(-mwh for mwh, _ in trades if mwh < 0),
        dumped_mwh=math.fsum(period.dumped * period.hours for period in periods),
        starts=starts,
        co2_t=co2_t,
    )
