"""Tiny random plants against a list of all their plans, costed by the manual's rules and no product code.

The replay sees a model that allows too much. Only this sees one that allows too little, or a rule that model
and replay both get wrong. All figures are whole, and the rows are differences, so some optimum is whole too.
"""

import math
import random
from datetime import datetime, timedelta
from itertools import product

import numpy as np
import pytest

from chped_gui.equipment.costs import PowerCost
from chped_gui.equipment.demand import Demand
from chped_gui.equipment.market import Market
from chped_gui.equipment.quota import Quota
from chped_gui.equipment.storage import Storage
from chped_gui.equipment.switchable import Initial
from chped_gui.equipment.units import PowerUnit
from chped_gui.formulation.highs import SolverLimits, solve_program
from chped_gui.model.timetable import Timetable
from chped_gui.plant.case import Case
from chped_gui.plant.checks import require_valid
from chped_gui.plant.problem import Problem
from chped_gui.plant.replay import replay

PERIODS, MOST_MW = 4, 3
TIMES = tuple(datetime(2026, 1, 12) + timedelta(hours=t) for t in range(PERIODS))


def random_unit(rng, name, *, may_ramp):
    def maybe(*values):
        return rng.choice(values) if rng.random() < 0.25 else None

    p_min, is_on, cold_after_h = rng.choice((1, 1, 2)), rng.random() < 0.6, maybe(1, 2)
    return PowerUnit(
        name=name,
        p_min=p_min,
        p_max=MOST_MW,
        cost=PowerCost(a=rng.choice((0, 30)), b=rng.randint(10, 70)),
        can_stop=rng.random() < 0.9,
        start_cost=rng.choice((0, 25)),
        stop_cost=rng.choice((0, 0, 15)),
        cold_after_h=cold_after_h,
        cold_start_cost=cold_after_h and 60,
        min_up_h=rng.choice((0, 2, 3, 5)),
        min_down_h=rng.choice((0, 0, 2, 3)),
        ramp_mw_per_h=maybe(1) if may_ramp else None,
        start_mw=maybe(2),
        stop_mw=maybe(2),
        initial=Initial(on=is_on, hours=rng.choice((1, 1, 2, 9)), power=maybe(2, 3) if is_on else None),
    )


def random_plant(seed):
    """Two units, or one and a battery, with a market that takes up the rest."""
    rng = random.Random(seed)

    def column(*values):
        return tuple(float(rng.choice(values)) for _ in TIMES)

    has_battery = seed % 3 == 0
    units = tuple(random_unit(rng, name, may_ramp=not has_battery) for name in "AB"[: 2 - has_battery])
    columns = {"power_demand": column(0, 1, 2, 4), "price": column(-20, 10, 40, 120)}
    columns["reserve_mw"] = column(0, 0, 0, 1) if seed % 2 else column(0)
    for unit in units:
        columns[f"{unit.name}.available"] = column(0, 1, 1, 1, 1)
        columns[f"{unit.name}.must_run"] = column(*[0] * 11, 1)
        columns[f"{unit.name}.max_mw"] = column(2, 3, 3)
    sizes = {"capacity_mwh": 2, "charge_mw": 1, "discharge_mw": 1, "initial_mwh": rng.randint(0, 2)}
    battery = Storage(name="Battery", network="power", final_mwh=rng.randint(0, 2), **sizes)
    quota = Quota(name="Quota", of=rng.choice(("hours", "starts")), names=("A",), max=rng.randint(1, 3))
    case = Case(
        demand=Demand(power=0, heat=0),
        units=units,
        storages=(battery,) if has_battery else (),
        market=Market(buy_mw=5, sell_mw=rng.choice((2, 6)), buy_fee=rng.choice((0, 15))),
        quotas=(quota,) if seed % 5 == 0 else (),
    )
    return require_valid(case), columns


def cost_of_run(unit, outputs, columns, quota):
    """Infinite if it breaks a rule. An output of 0 is off."""
    was_on, lasted, before = unit.initial.on, unit.initial.hours, unit.initial.power
    cost, starts, is_stop_forced = 0.0, 0, True
    for t, output in enumerate(outputs):
        available, must_run, cap = (
            columns[f"{unit.name}.{k}"][t] for k in ("available", "must_run", "max_mw")
        )
        is_cooling = not was_on and lasted < unit.min_down_h
        if output:
            if not available or is_cooling or not unit.p_min <= output <= cap:
                return math.inf
            if was_on and before and abs(output - before) > (unit.ramp_mw_per_h or MOST_MW):
                return math.inf
            if not was_on and output > (unit.start_mw or MOST_MW):
                return math.inf
            if not was_on:
                starts += 1
                cost += unit.cold_start_cost if lasted > (unit.cold_after_h or math.inf) else unit.start_cost
            cost += unit.cost.a + unit.cost.b * output
        elif not available:
            is_stop_forced = True
        elif (must_run or not unit.can_stop) and not (is_cooling and is_stop_forced):
            return math.inf
        elif was_on:
            if lasted < unit.min_up_h or (before or 0) > (unit.stop_mw or MOST_MW):
                return math.inf
            cost, is_stop_forced = cost + unit.stop_cost, False
        was_on, lasted, before = bool(output), lasted + 1 if was_on == bool(output) else 1, output
    used = {"hours": np.count_nonzero(outputs), "starts": starts}
    return math.inf if quota and unit.name in quota.names and used[quota.of] > quota.max else cost


def plans_of_unit(unit, columns, quota):
    """Of each plan that keeps the rules: its outputs, the reserve that it holds, and its cost."""
    runs = list(product(range(MOST_MW + 1), repeat=PERIODS))
    costs = np.array([cost_of_run(unit, run, columns, quota) for run in runs])
    outputs = np.array(runs)[np.isfinite(costs)]
    return outputs, (outputs > 0) * (columns[f"{unit.name}.max_mw"] - outputs), costs[np.isfinite(costs)]


def plans_of_battery(battery):
    outputs = np.array(list(product((-1, 0, 1), repeat=PERIODS)))
    levels = battery.initial_mwh - outputs.cumsum(axis=1)
    fits = ((levels >= 0) & (levels <= battery.capacity_mwh)).all(axis=1) & (
        levels[:, -1] >= battery.final_mwh
    )
    return outputs[fits], 0 * outputs[fits], np.zeros(fits.sum())


def least_cost(case, columns):
    quota, market = next(iter(case.quotas), None), case.market
    first, second = (
        *(plans_of_unit(u, columns, quota) for u in case.units),
        *map(plans_of_battery, case.storages),
    )
    output, reserve, cost = (ours[:, None] + theirs for ours, theirs in zip(first, second, strict=True))
    bought = columns["power_demand"] - output
    fits = (-market.sell_mw <= bought) & (bought <= market.buy_mw) & (reserve >= columns["reserve_mw"])
    cost = cost + (bought * columns["price"] + market.buy_fee * np.maximum(bought, 0)).sum(axis=2)
    return cost[fits.all(axis=2)].min(initial=math.inf)


@pytest.mark.parametrize("first", range(0, 150, 25))
def test_the_optimum_is_the_cheapest_of_all_plans(first):
    feasible = 0
    for seed in range(first, first + 25):
        case, columns = random_plant(seed)
        problem = Problem.of(case, Timetable(TIMES, (1.0,) * PERIODS, columns))
        model, expected = problem.model(), least_cost(case, columns)
        found = solve_program(model.program, SolverLimits(deadline=math.inf, lean=True))
        assert found.bound * model.money == pytest.approx(expected, abs=1e-3), seed
        if found.x is not None:
            ledger = replay(problem, model.decisions(model.table(found.x)))
            assert (ledger.max_violation, ledger.cost) == pytest.approx((0, expected), abs=1e-3), seed
            feasible += 1
    assert feasible >= 10
