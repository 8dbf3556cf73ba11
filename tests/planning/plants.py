"""Small plants and series for the schedule's tests."""

import random
import time
from dataclasses import replace
from datetime import datetime, timedelta
from unittest import mock

import numpy as np

from chped_gui.equipment.costs import ChpCost, HeatCost, PowerCost
from chped_gui.equipment.demand import Demand
from chped_gui.equipment.heat_pump import HeatPump
from chped_gui.equipment.losses import Losses
from chped_gui.equipment.market import Market
from chped_gui.equipment.producer import Initial
from chped_gui.equipment.storage import Storage
from chped_gui.equipment.units import ChpUnit, HeatUnit, PowerUnit
from chped_gui.model.geometry import Corner
from chped_gui.model.timetable import Timetable
from chped_gui.planning import jobs, solve
from chped_gui.planning.methods.search import Search
from chped_gui.planning.methods.tuning import TUNING
from chped_gui.planning.presolve import presolved
from chped_gui.plant.case import Case
from chped_gui.plant.problem import Problem

OFF = Initial(on=False)
NOTCHED = ((0, 24), (16, 24), (40, 10), (60, 50), (20, 62), (0, 62))
REGIONS = (
    NOTCHED,
    ((0, 20), (30, 12), (50, 45), (0, 60)),
    ((10, 5), (50, 30)),
    ((0, 10), (40, 10), (15, 25), (0, 60)),
)


def generator(name="G", b=10, low=0, high=100, cost=None, **keys):
    return PowerUnit(name=name, cost=cost or PowerCost(b=b), p_min=low, p_max=high, **keys)


def boiler(name="Boiler", b=30, low=0, high=100, cost=None, **keys):
    return HeatUnit(name=name, cost=cost or HeatCost(b=b), h_min=low, h_max=high, **keys)


def chp(corners, name="CHP", cost=None, **keys):
    return ChpUnit(
        name=name, cost=cost or ChpCost(b=20, r=5), region=tuple(Corner(*c) for c in corners), **keys
    )


def tank(capacity=100, rate=50, **keys):
    return Storage(
        **{"name": "Tank", "capacity_mwh": capacity, "charge_mw": rate, "discharge_mw": rate, **keys}
    )


def plant(*units, **keys):
    return Case(demand=Demand(power=0, heat=0), units=units, **keys)


def series(power=None, heat=None, price=None, step=1.0):
    count = len(power or heat or price)
    times = tuple(datetime(2026, 1, 12) + timedelta(hours=step * t) for t in range(count))
    columns = {"power_demand": power, "heat_demand": heat, "price": price}
    return Timetable(
        times, (step,) * count, {name: tuple(values) for name, values in columns.items() if values}
    )


def planned(case, periods, **settings):
    """`plan_schedule` with its jobs run in this process, which saves starting one for each test."""

    def run_here(job, arguments, report, is_over):
        getattr(jobs, job)(*arguments, report)

    with mock.patch.object(solve, "run_job", run_here):
        return solve.plan_schedule(case, periods, **{"gap": 1e-6, "time_limit": 60, **settings})


def searching(case, periods, gap=1e-3, tuning=TUNING):
    problem = Problem.of(case, periods)
    return Search(problem, presolved(problem), gap, time.monotonic() + 60, tuning=tuning)


def random_problem(seed, periods=3, tied=True):
    """A small case that draws on everything the format allows. Some have no plan."""
    rng = random.Random(seed)
    pick, between = rng.choice, rng.uniform

    def with_ties(unit):
        unit = replace(unit, co2_t_per_mwh=pick([0, 0.3]), available=rng.random() > 0.05)
        if not tied:
            return unit
        initial = Initial(
            on=rng.random() < 0.7,
            hours=pick([None, 0.5, 1]),
            power=pick([None, between(*unit.power_range)]),
            heat=pick([None, between(*unit.heat_range)]),
        )
        return replace(
            unit,
            can_stop=rng.random() < 0.5,
            start_cost=pick([0, 150]),
            min_up_h=pick([0, 1.5, 2]),
            min_down_h=pick([0, 1, 2]),
            ramp_mw_per_h=pick([None, 12, 30]),
            initial=initial,
        )

    units = []
    for k in range(2):
        cost = PowerCost(
            a=between(0, 200),
            b=between(10, 40),
            c=pick([0, 0.05, 0.2, -0.05]),
            cubic=pick([0, 0, 1e-3, -1e-3]),
            e=pick([0, 2, 90, -60]),
            f=pick([0.07, -0.11]),
        )
        zones = pick([(), (), ((25, 38),), ((5, 20), (20, 31))])
        units.append(generator(f"G{k}", low=pick([0, 10]), high=between(50, 80), cost=cost, zones=zones))
    c, d, w = pick([(0.04, 0.03, 0.03), (0.02, 0.01, 0.15), (-0.03, 0.04, 0), (0, 0, 0)])
    units.append(chp(pick(REGIONS), cost=ChpCost(a=between(0, 300), b=between(15, 35), r=4, c=c, d=d, w=w)))
    units.append(
        boiler(low=pick([0, 5]), high=60, cost=HeatCost(a=20, b=between(10, 30), c=pick([0, 0.1, -0.05])))
    )
    noise = np.array([[between(-1, 1) for _ in range(3)] for _ in range(3)])
    matrix = pick([None, None, 2e-4 * noise @ noise.T, 3e-4 * noise])
    losses = None
    if matrix is not None:
        losses = Losses(
            units=("G1", "CHP", "G0"), B=tuple(map(tuple, matrix.tolist())), B0=(0.01, 0, -0.01), B00=0.2
        )
    storage = tank(40, 15, loss_per_h=pick([0, 0.05]), initial_mwh=20, final_mwh=pick([None, 0, 30]))
    case = plant(
        *map(with_ties, units),
        losses=losses,
        storages=pick([(), (storage,)]) if tied else (),
        heat_pumps=pick([(), (HeatPump(name="Pump", h_max=20, cop=pick([1, 3])),)]),
        market=Market(buy_mw=pick([0, 30, 30]), sell_mw=pick([0, 30, 30])),
        co2_price=pick([0, 25]),
        heat_dump_mw=pick([0, 15]),
    )
    power, heat, price = (
        [between(*span) for _ in range(periods)] for span in ((55, 125), (20, 70), (-40, 70))
    )
    return case, series(power, heat, pick([price, price, None]), pick([1.0, 0.5]))
