"""Output limits cut down to what a plan can use.

A limit such as 1e9 lets a unit that is off to within the solver's tolerance give real output for free.
"""

import math
from dataclasses import dataclass

import numpy as np

from chped_gui.equipment.units import ChpUnit, HeatUnit, PowerUnit, Unit
from chped_gui.model.geometry import Interval
from chped_gui.schedule.horizon import Floats, Horizon, final_level_mwh, initial_output, ramped_range


@dataclass(frozen=True)
class Box:
    """A running unit's ranges. Some best plan lies within them, if there is a plan at all."""

    power: Interval
    heat: Interval


def useful_boxes(horizon: Horizon) -> list[Box]:
    """One box for each of the case's units."""
    units = horizon.case.units
    boxes = [Box(unit.power_range, unit.heat_range) for unit in units]
    boxes = (
        [_without_waste(horizon, k, box) for k, box in enumerate(boxes)] if _has_excess(horizon) else boxes
    )
    if not horizon.elastic:
        boxes = _below_runaway_losses(horizon, boxes)
        for _ in range(2):  # The second pass gains from the smaller losses that the first allows.
            boxes = _within_balances(horizon, boxes)
    return boxes


def _has_excess(horizon: Horizon) -> bool:
    peak = max(1.0, np.abs(horizon.power_demand).max(), np.abs(horizon.heat_demand).max())
    return any(ramped_range(unit)[1] > 2 * peak for unit in horizon.case.units)


def _capped(limits: Interval, most: float) -> Interval:
    """Only a deep cut is made, and with room to spare, so that rounding never loses a plan."""
    low, high = limits
    return (low, cap) if (cap := low + 1.25 * max(0.0, most - low) + 1.0) < (low + high) / 2 else limits


def _floored(limits: Interval, least: float) -> Interval:
    low, high = _capped((-limits[1], -limits[0]), -least)
    return (-high, -low) if limits[0] < 0 else limits


def _spans(horizon: Horizon, ranges: list[Interval]) -> tuple[Floats, Floats]:
    """The ranges, widened to take in standing still."""
    available = np.array([unit.available for unit in horizon.case.units])
    low, high = np.array(ranges, np.float64).reshape(-1, 2).T * available
    return np.minimum(low, 0.0), np.maximum(high, 0.0)


def _storage_flows(horizon: Horizon) -> tuple[float, float]:
    """The most that all storages can take, and give, in one period."""
    shortest = horizon.hours.min()
    storages = horizon.case.storages
    return (
        sum(min(storage.charge_mw, storage.capacity_mwh / shortest) for storage in storages),
        sum(min(storage.discharge_mw, storage.capacity_mwh / shortest) for storage in storages),
    )


def _largest_loss(horizon: Horizon, low: Floats, high: Floats) -> float:
    """A bound on the size of the loss, of either sign."""
    losses = horizon.case.losses
    if losses is None:
        return 0.0
    size = np.maximum(-low, high)[horizon.case.loss_indices]
    return float(size @ np.abs(losses.matrix) @ size + np.abs(losses.vector) @ size) + abs(losses.B00)


def _below_runaway_losses(horizon: Horizon, boxes: list[Box]) -> list[Box]:
    """A positive definite loss outgrows the output that causes it, and then all that could make it up."""
    case = horizon.case
    if case.losses is None or not case.losses.units:
        return boxes
    curvature = np.linalg.eigvalsh(case.losses.matrix)[0]
    if curvature <= 1e-12 * np.abs(case.losses.matrix).max():
        return boxes
    others = np.delete(_spans(horizon, [box.power for box in boxes])[1], case.loss_indices).sum()
    spare = max(0.0, others + horizon.buy_mw - horizon.power_demand.min() - case.losses.B00)
    most = float(np.linalg.norm(1 - case.losses.vector) / curvature + math.sqrt(spare / curvature))
    named = set(case.loss_indices)
    return [Box(_capped(box.power, most), box.heat) if k in named else box for k, box in enumerate(boxes)]


def _within_balances(horizon: Horizon, boxes: list[Box]) -> list[Box]:
    """No unit can give more than all consumers take, nor take more than all sources give."""
    case = horizon.case
    power_low, power_high = _spans(horizon, [box.power for box in boxes])
    heat_low, heat_high = _spans(horizon, [box.heat for box in boxes])
    charge, discharge = _storage_flows(horizon)
    loss = _largest_loss(horizon, power_low, power_high)
    most_heat = horizon.heat_demand.max() + charge + case.heat_dump_mw - heat_low.sum()
    drawn = sum(min(pump.h_max, max(0.0, most_heat)) / pump.cop for pump in case.heat_pumps)
    most_power = horizon.power_demand.max() + horizon.sell_mw + drawn + loss - power_low.sum()
    least_power = horizon.power_demand.min() - horizon.buy_mw - loss - power_high.sum()
    pumped = sum(pump.h_max for pump in case.heat_pumps)
    least_heat = horizon.heat_demand.min() - discharge - pumped - heat_high.sum()
    return [
        Box(
            _floored(_capped(box.power, most_power), least_power),
            _floored(_capped(box.heat, most_heat), least_heat),
        )
        for box in boxes
    ]


def _without_waste(horizon: Horizon, index: int, box: Box) -> Box:
    """Output beyond every need can only be sold, dumped or left in a storage, so it goes unless it pays.

    Clipping a unit's whole course at one level keeps its ramps.
    """
    case = horizon.case
    unit = case.units[index]
    if isinstance(unit, ChpUnit) or (isinstance(unit, PowerUnit) and index in case.loss_indices):
        return box
    start = initial_output(unit)
    floor = max(ramped_range(unit)[0], 0.0 if start is None else start)
    heat = _useful_heat(horizon)
    if isinstance(unit, HeatUnit):
        return Box(box.power, _capped(box.heat, _unprofitable_from(horizon, unit, max(floor, heat), 0.0)))
    low, high = _spans(horizon, [other.power_range for other in case.units])
    need = horizon.power_demand.max() + _largest_loss(horizon, low, high) - low.sum()
    need += sum(min(pump.h_max, heat) / pump.cop for pump in case.heat_pumps)
    worth = 0.0
    if horizon.price is not None and horizon.sell_mw:
        worth = max(0.0, horizon.price.max())
    floor = max(floor, need, *(top for _, top in unit.zones))
    most = min(
        _unprofitable_from(horizon, unit, floor, worth),
        _unprofitable_from(horizon, unit, floor + horizon.sell_mw, 0.0),
    )
    return Box(_capped(box.power, most), box.heat)


def _useful_heat(horizon: Horizon) -> float:
    """The most heat made in one period that can reach a consumer, or a storage's final level."""
    storages = horizon.case.storages
    taken = -_spans(horizon, [unit.heat_range for unit in horizon.case.units])[0].sum()
    demand = np.maximum(horizon.heat_demand, 0.0) + taken
    now = float(demand.max()) + _storage_flows(horizon)[0]
    kept = min((1 - storage.loss_per_h for storage in storages), default=1.0) ** horizon.hours.sum()
    ever_mwh = demand @ horizon.hours + sum(map(final_level_mwh, storages))
    return min(now, float(ever_mwh / (kept * horizon.hours.min()))) if kept > 1e-12 else now


def _unprofitable_from(horizon: Horizon, unit: Unit, output: float, worth: float) -> float:
    """An output, no lower than the given one, above which each further MW costs at least `worth`."""
    cubic, ripple = (
        (unit.cost.cubic, abs(unit.cost.e * unit.cost.f)) if isinstance(unit, PowerUnit) else (0, 0)
    )
    if unit.cost.c < 0 or cubic < 0:
        return math.inf
    slope = unit.cost.b + horizon.case.co2_price * unit.co2_t_per_mwh - ripple
    output = max(output, 1.0)
    while output < ramped_range(unit)[1]:
        if slope + 2 * unit.cost.c * output + 3 * cubic * output**2 >= worth:
            return output
        output *= 1.5
    return math.inf
