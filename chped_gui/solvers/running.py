"""What one machine costs and misses at an output, in plain arithmetic apart from the kernels."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from chped_gui.equipment.characteristic import Characteristic
from chped_gui.equipment.producer import Producer
from chped_gui.model.errors import InputError
from chped_gui.model.geometry import Interval, distance_outside
from chped_gui.solvers.hour import Hour, Machine

UNBOUNDED = (-math.inf, math.inf)
_ROUNDING_MW = 1e-9


@dataclass(frozen=True)
class DispatchViolation:
    """A missed balance or reserve (`unit` is None), limit, zone or region. `amount` is in MW or MWth."""

    unit: str | None
    amount: float
    text: str


class Running(NamedTuple):
    """`way` is None for a machine that is off."""

    way: Characteristic | None
    cost: float
    fuel_mw: float
    violations: list[DispatchViolation]

    @property
    def miss(self) -> float:
        return max((violation.amount for violation in self.violations), default=0.0)


def running(
    hour: Hour, machine: Machine, power: float, heat: float, on: bool | None, mode: str | None, near: float
) -> Running:
    """Where `on` or `mode` is None, the cheapest that comes within `near` MW, or else the nearest."""
    producer, name = machine.producer, machine.name
    if not producer.available:
        return _stopped(name, "is unavailable but gives {}", power, heat)
    if on is False and machine.may_stop:
        return _stopped(name, "is off but gives {}", power, heat)
    ways = producer.characteristics
    if mode is not None and not (ways := tuple(way for way in ways if way.mode == mode)):
        raise InputError(f"{name} has no mode {mode!r}. Name one of its modes, or none.")
    best = _in_mode(hour, machine, ways[0], power, heat)
    if len(ways) > 1:
        options = [best, *(_in_mode(hour, machine, way, power, heat) for way in ways[1:])]
        allowed = max(near, min(option.miss for option in options) + _ROUNDING_MW)
        best = min((option for option in options if option.miss <= allowed), key=lambda option: option.cost)
    if on is False and best.violations:
        return best._replace(
            violations=[DispatchViolation(name, best.miss, f"{name} is off, but may not stop.")]
        )
    if on is None and machine.may_stop:
        off = _stopped(name, "gives {}: too little to run, and too much to be off", power, heat)
        if abs(off.miss - best.miss) > _ROUNDING_MW:
            return off if off.miss < best.miss else best
        # Idling at no cost is being off, unless it holds reserve.
        idle_cost = _in_mode(hour, machine, best.way, 0.0, 0.0).cost if best.way else 0.0
        if idle_cost > 0 or (idle_cost == 0 and not (hour.reserve_mw and producer.kind != "heat")):
            return off
    return best


def _stopped(name: str, words: str, power: float, heat: float) -> Running:
    if not (power or heat):
        return Running(None, 0.0, 0.0, [])
    text = f"{name} {words.format(f'{power:.4g} MW and {heat:.4g} MWth')}."
    return Running(None, 0.0, 0.0, [DispatchViolation(name, max(abs(power), abs(heat)), text)])


def _in_mode(hour: Hour, machine: Machine, way: Characteristic, power: float, heat: float) -> Running:
    producer = machine.producer
    cost, fuel_mw, co2 = float(way.cost.at(power, heat)), 0.0, machine.co2_t_per_mwh * (power + heat)
    if way.fuel is not None:
        fuel_mw = float(way.fuel_mw(np.array(power), np.array(heat)))
        if fuel := hour.fuels.get(way.fuel):
            cost += fuel_mw * fuel.cost_per_mwh(machine.fuel_tax)
            co2 += fuel_mw * fuel.co2_t_per_mwh
        else:
            cost += fuel_mw * (machine.fuel_tax or 0.0)
    cost += producer.extra_cost * (heat if way.kind == "heat" else power)
    cost += hour.co2_price * co2 + machine.fee * machine.drawn * heat
    return Running(way, cost, fuel_mw, list(_violations(producer, way, power, heat)))


def _violations(
    producer: Producer, way: Characteristic, power: float, heat: float
) -> Iterator[DispatchViolation]:
    """Everything that a running machine misses at this output, however slightly."""
    name = producer.name
    output, symbol = (heat, "MWth") if way.kind == "heat" else (power, "MW")
    if way.kind != "chp":
        if not way.limits[0] <= output <= way.limits[1]:
            yield beyond(name, output, way.limits, symbol)
        if other := power if way.kind == "heat" else heat:
            yield beyond(name, other, (0.0, 0.0), "MW" if way.kind == "heat" else "MWth")
    elif way.load_points:
        if distance := float(way.on_load_line(np.array(power), np.array(heat))[0]):
            yield DispatchViolation(
                name, distance, f"{name} is {distance:.4g} MW off the line of its load points."
            )
    elif distance := distance_outside(way.region, heat, power):
        yield DispatchViolation(name, distance, f"{name} is {distance:.4g} MW outside its region.")
    for low, high in way.zones:
        if low < power < high:
            depth = min(power - low, high - power)
            text = f"{name} is {depth:.4g} MW inside its prohibited zone {low:g} to {high:g} MW."
            yield DispatchViolation(name, depth, text)
    low, high = bounds_of(producer)
    if not low <= output <= high:
        yield beyond(name, output, (low, high), symbol)


def bounds_of(producer: Producer) -> Interval:
    """Its `min_mw` and `max_mw`, infinite where it has none."""
    low, high = producer.min_mw, producer.max_mw
    return -math.inf if low is None else low, math.inf if high is None else high


def beyond(name: str, value: float, limits: Interval, symbol: str) -> DispatchViolation:
    side, limit = ("below", limits[0]) if value < limits[0] else ("above", limits[1])
    miss = abs(value - limit)
    return DispatchViolation(
        name, miss, f"{name} is {miss:.4g} {symbol} {side} its limit of {limit:zg} {symbol}."
    )
