"""Periods that nothing ties together: each is one `exact` solve, and all cores share them."""

import math
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace

import numpy as np

from chped_gui.equipment.costs import ChpCost, HeatCost, PowerCost
from chped_gui.equipment.demand import Demand
from chped_gui.equipment.units import ChpUnit, HeatUnit, PowerUnit, Unit
from chped_gui.model.geometry import Corner
from chped_gui.plant.case import MAX_UNITS, Case
from chped_gui.schedule.horizon import Decisions, Horizon, initial_output, ramped_range
from chped_gui.schedule.standing import Report, Standing
from chped_gui.solvers.interface import DEFAULT_GAP, Result
from chped_gui.solvers.solve import solve

_POLL_S = 0.05
_PERIOD_LIMIT_S = 5.0
_OTHER_EXTRAS = 4
"""The market, the dump, and one unit for each demand that is negative."""


def is_separable(horizon: Horizon) -> bool:
    case = horizon.case
    fits = len(case.units) + len(case.heat_pumps) + _OTHER_EXTRAS <= MAX_UNITS
    return (
        fits and not case.storages and not any(_ties(horizon, unit) for unit in case.units if unit.available)
    )


def _ties(horizon: Horizon, unit: Unit) -> bool:
    if unit.can_stop or not unit.initial.on:
        return True
    if unit.ramp_mw_per_h is None:
        return False
    ends = [end for end in (*ramped_range(unit), initial_output(unit)) if end is not None]
    return bool(unit.ramp_mw_per_h * horizon.hours.min() < max(ends) - min(ends))


def plan_separately(
    horizon: Horizon, gap: float, deadline: float, report: Report, is_over: Callable[[], bool]
) -> int | None:
    """Returns the first period that is proved to have no dispatch, if there is one."""
    count, workers = len(horizon), os.cpu_count() or 1
    plant = _plant(horizon)
    results: list[Result | None] = [None] * count
    todo = iter(range(count))
    over, failed = threading.Event(), threading.Event()

    def work() -> None:
        # Periods are taken in order and always finished, so none before a failed one is left out.
        while not (over.is_set() or failed.is_set()) and (t := next(todo, None)) is not None:
            fair_share = workers * (deadline - time.monotonic()) / (count - t)
            result = results[t] = solve(
                _period_case(horizon, plant, t),
                "exact",
                gap=min(gap, DEFAULT_GAP),
                time_limit=min(_PERIOD_LIMIT_S, max(0.05, fair_share)),
                should_stop=over.is_set,
            )
            if result.dispatch is None:
                failed.set()

    with ThreadPoolExecutor(workers) as pool:
        running = [pool.submit(work) for _ in range(workers)]
        try:
            while wait(running, _POLL_S).not_done and not is_over():
                done = count - results.count(None)
                reason = f"{done:,} of the {count:,} periods had been solved."
                report(Standing(fraction=done / count, text=f"Period {done:,} of {count:,}", reason=reason))
        finally:
            over.set()
    for future in running:
        future.result()
    for t, result in enumerate(results):
        if result is None or result.dispatch is None:
            return t if result and result.status == "infeasible" else None
    report(_outcome(horizon, [result for result in results if result]))
    return None


def _plant(horizon: Horizon) -> Case:
    """The units with CO2 in their costs, then pumps and dump as units. Numbers for names avoid any clash."""
    case = horizon.case
    units = [replace(_with_co2(unit, case.co2_price), name=str(k)) for k, unit in enumerate(case.units)]
    for k, pump in enumerate(case.heat_pumps):
        line = Corner(0.0, 0.0), Corner(pump.h_max or 1.0, -(pump.h_max or 1.0) / pump.cop)
        units.append(ChpUnit(name=f"pump {k}", cost=ChpCost(), region=line, available=pump.h_max > 0))
    if case.heat_dump_mw:
        units.append(HeatUnit(name="dump", cost=HeatCost(), h_min=-case.heat_dump_mw, h_max=0.0))
    losses = case.losses and replace(case.losses, units=tuple(map(str, case.loss_indices)))
    return Case(demand=case.demand, units=tuple(units), losses=losses)


def _with_co2(unit: Unit, price: float) -> Unit:
    extra = price * unit.co2_t_per_mwh
    if isinstance(unit, ChpUnit):
        return replace(unit, cost=replace(unit.cost, b=unit.cost.b + extra, r=unit.cost.r + extra))
    return replace(unit, cost=replace(unit.cost, b=unit.cost.b + extra))  # type: ignore[arg-type]


def _period_case(horizon: Horizon, plant: Case, t: int) -> Case:
    power, heat = float(horizon.power_demand[t]), float(horizon.heat_demand[t])
    extras: list[Unit] = []
    if horizon.price is not None:
        price = PowerCost(b=float(horizon.price[t]))
        extras.append(PowerUnit(name="market", cost=price, p_min=-horizon.sell_mw, p_max=horizon.buy_mw))
    # A case's demand cannot be negative, but a unit can feed in the same amount.
    if power < 0:
        extras.append(PowerUnit(name="power fed in", cost=PowerCost(), p_min=-power, p_max=-power))
    if heat < 0:
        extras.append(HeatUnit(name="heat fed in", cost=HeatCost(), h_min=-heat, h_max=-heat))
    return replace(
        plant, demand=Demand(power=max(0.0, power), heat=max(0.0, heat)), units=(*plant.units, *extras)
    )


def _outcome(horizon: Horizon, results: list[Result]) -> Standing:
    case, count = horizon.case, len(horizon)
    units = len(case.units)
    pumps = units + len(case.heat_pumps)
    market = pumps + bool(case.heat_dump_mw)
    width = market + (horizon.price is not None)
    dispatches = [result.dispatch for result in results if result.dispatch]
    power = np.array([dispatch.power[:width] for dispatch in dispatches])
    heat = np.array([dispatch.heat[:width] for dispatch in dispatches])
    decisions = Decisions(
        on=np.tile(np.array([unit.available for unit in case.units], bool), (count, 1)),
        power=power[:, :units],
        heat=heat[:, :units],
        flow=np.zeros((count, 0)),
        pump_heat=heat[:, units:pumps],
        bought=power[:, market:].sum(axis=1),
        dumped=0.0 - heat[:, pumps:market].sum(axis=1),
    )
    bounds = [-math.inf if result.lower_bound is None else result.lower_bound for result in results]
    bound = float(horizon.hours @ bounds)
    return Standing(fraction=1.0, decisions=decisions, bound=bound if math.isfinite(bound) else None)
