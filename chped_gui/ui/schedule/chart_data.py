"""A series or a plan as the arrays that the charts draw. No Qt, so the worker can build them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from chped_gui.model.errors import MAX_MAGNITUDE
from chped_gui.model.timetable import Timetable
from chped_gui.plant.case import Case
from chped_gui.schedule.plan import Plan

Values = NDArray[np.float64]
Hue = int | str
"""A place in the units' colours, which pumps and storages continue, or what a grey stands for."""

_MOST_UNIT_LAYERS = 200
_MOST_ALWAYS_ON_ROWS = 8
_NOTHING_MW = 1e-6


@dataclass(frozen=True)
class Layer:
    """In a balance, what is above 0 supplies and what is below 0 draws."""

    name: str
    hue: Hue
    values: Values


@dataclass(frozen=True, eq=False)
class ChartData:
    """`edges` part the periods, in hours from the start. `clock` is the local time at each edge."""

    edges: Values
    clock: NDArray[np.datetime64]
    power_demand: Values
    heat_demand: Values
    price: Values | None
    power: Sequence[Layer] = ()
    heat: Sequence[Layer] = ()
    levels: Sequence[Layer] = ()
    """With a value for each edge."""
    running: Sequence[Layer] = ()
    planned: bool = False


def period_end(series: Timetable, index: int) -> datetime:
    last = index == len(series) - 1
    return series.times[-1] + timedelta(hours=series.hours[-1]) if last else series.times[index + 1]


def preview_chart(case: Case, series: Timetable) -> ChartData:
    times = [*series.times, period_end(series, len(series) - 1)]
    minutes = np.array([time.toordinal() * 1440 + time.hour * 60 + time.minute for time in times])
    return ChartData(
        edges=np.concatenate(([0.0], np.cumsum(series.hours))),
        clock=(minutes - datetime(1970, 1, 1).toordinal() * 1440).astype("datetime64[m]"),
        power_demand=_demand(series.columns.get("power_demand"), case.demand.power, len(series)),
        heat_demand=_demand(series.columns.get("heat_demand"), case.demand.heat, len(series)),
        price=None if series.columns.get("price") is None else np.array(series.columns.get("price")),
    )


def plan_chart(case: Case, series: Timetable, plan: Plan) -> ChartData:
    periods = plan.periods
    power, heat, running, levels = [], [], [], []
    for k, unit in enumerate(case.units):
        states = [period.units[k] for period in periods]
        power.append(Layer(unit.name, k, np.array([state.power for state in states])))
        heat.append(Layer(unit.name, k, np.array([state.heat for state in states])))
        if unit.available and (unit.can_stop or len(case.units) <= _MOST_ALWAYS_ON_ROWS):
            running.append(Layer(unit.name, k, np.array([float(state.on) for state in states])))
    if len(case.units) > _MOST_UNIT_LAYERS:
        power, heat = _by_kind(case, power), _by_kind(case, heat)
    for k, pump in enumerate(case.heat_pumps):
        hue = len(case.units) + k
        power.append(Layer(pump.name, hue, np.array([-period.heat_pumps[k].power for period in periods])))
        heat.append(Layer(pump.name, hue, np.array([period.heat_pumps[k].heat for period in periods])))
    for k, storage in enumerate(case.storages):
        hue = len(case.units) + len(case.heat_pumps) + k
        heat.append(Layer(storage.name, hue, np.array([-period.storages[k].flow for period in periods])))
        level = [storage.initial_mwh, *(period.storages[k].level for period in periods)]
        levels.append(Layer(storage.name, hue, np.array(level)))
    power.append(Layer("Market", "market", np.array([period.bought for period in periods])))
    heat.append(Layer("Dumped", "dump", np.array([-period.dumped for period in periods])))
    return replace(
        preview_chart(case, series),
        power=_active(power),
        heat=_active(heat),
        levels=levels,
        running=running,
        planned=True,
    )


def mean_between(values: Values, edges: Values, cuts: NDArray[np.intp]) -> Values:
    """The mean over time from each of the edges numbered `cuts` to the next."""
    weighted = (values * np.diff(edges))[: cuts[-1]]
    return np.add.reduceat(weighted, cuts[:-1]) / np.diff(edges[cuts])


def _demand(values: Sequence[float] | None, constant: float, count: int) -> Values:
    usable = constant if abs(constant) <= MAX_MAGNITUDE else 0.0  # The case may be in mid-edit.
    return np.full(count, usable) if values is None else np.array(values)


def _active(layers: Sequence[Layer]) -> list[Layer]:
    return [layer for layer in layers if np.abs(layer.values).max() > _NOTHING_MW]


def _by_kind(case: Case, layers: Sequence[Layer]) -> list[Layer]:
    """With so many units, each one's layer would be thinner than a pixel."""
    return [
        Layer(name, kind, np.sum(own, axis=0))
        for kind, name in (("power", "Power units"), ("chp", "CHP units"), ("heat", "Boilers"))
        if (
            own := [layer.values for layer, unit in zip(layers, case.units, strict=True) if unit.kind == kind]
        )
    ]
