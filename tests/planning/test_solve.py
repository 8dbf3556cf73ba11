"""The entry point with its real child process: approaches, progress, Stop, the time limit and bad input."""

import itertools
import math
import os
import signal
import subprocess
import sys
import threading
import time
from dataclasses import replace
from pathlib import Path
from unittest import mock

import pytest

from chped_gui.equipment.costs import PowerCost
from chped_gui.equipment.demand import Demand
from chped_gui.equipment.heat_pump import HeatPump
from chped_gui.equipment.market import Market
from chped_gui.equipment.producer import Initial
from chped_gui.files.case.examples import load_example
from chped_gui.model.errors import InputError
from chped_gui.operations.one_period import solve
from chped_gui.planning import jobs, workers
from chped_gui.planning.progress import ReportedPlan
from chped_gui.planning.solve import plan_schedule
from tests.planning.plants import boiler, generator, planned, plant, series, tank


def hard_problem(count=24):
    case = load_example("7-unit")
    case = replace(case, units=tuple(replace(unit, ramp_mw_per_h=30) for unit in case.units))
    return case, series([500 + 60 * math.sin(t / 3) for t in range(count)], step=0.25)


@pytest.fixture
def children(monkeypatch):
    """The processes of the workers that are lent out during the test."""
    lent, borrow = [], workers.POOL.borrow

    def watched(is_over):
        lent.append((worker := borrow(is_over)).process)
        return worker

    monkeypatch.setattr(workers.POOL, "borrow", watched)
    return lent


def test_separate_periods_cost_what_single_dispatches_do():
    case = load_example("7-unit")
    plan = plan_schedule(case, series([600, 450, 700], [150, 100, 200], step=0.5))
    singles = [
        solve(replace(case, demand=Demand(power=period.power_demand, heat=period.heat_demand)), "exact").cost
        for period in plan.periods
    ]
    assert (plan.status, plan.approach) == ("optimal", "separate periods")
    assert [period.cost for period in plan.periods] == pytest.approx([cost / 2 for cost in singles], rel=1e-6)


def test_separate_periods_take_negative_demands_pumps_and_clashing_names():
    case = plant(
        generator("market", cost=PowerCost(b=30, c=0.1)),
        boiler("dump"),
        heat_pumps=(HeatPump(name="dump", h_max=10, cop=2), HeatPump(name="None", h_max=0, cop=2)),
        market=Market(buy_mw=20, sell_mw=20),
        heat_dump_mw=4,
    )
    plan = plan_schedule(case, series([-8, 5], [-3, 12], [10, 20]))
    assert plan.approach == "separate periods"
    assert plan.cost == pytest.approx(-80 + 200 + 60)


@pytest.mark.parametrize(
    ("keys", "approach"),
    [
        ({"ramp_mw_per_h": 100, "start_cost": 5, "min_up_h": 3}, "separate periods"),
        ({"ramp_mw_per_h": 99}, "one model"),
        ({"ramp_mw_per_h": 100, "initial": Initial(power=110)}, "one model"),
        ({"can_stop": True}, "separate periods"),
        ({"can_stop": True, "start_cost": 5}, "one model"),
        ({"initial": Initial(on=False), "start_cost": 5}, "one model"),
    ],
)
def test_only_what_ties_periods_calls_for_one_model(keys, approach):
    assert planned(plant(generator(cost=PowerCost(c=1), **keys)), series([50, 60])).approach == approach


def test_a_missing_demand_is_the_cases_and_a_missing_price_means_no_trade():
    case = replace(plant(generator(), boiler(), market=Market(buy_mw=99)), demand=Demand(power=7, heat=3))
    plan = planned(case, series(heat=[1, 2]))
    assert [(p.power_demand, p.heat_demand, p.price, p.bought) for p in plan.periods] == [
        (7, 1, None, 0),
        (7, 2, None, 0),
    ]
    assert "nothing is traded" in plan.notes[0]


def test_stop_keeps_the_best_plan_and_leaves_nothing_behind(children):
    heard, threads = [], threading.active_count()
    plan = plan_schedule(
        *hard_problem(), gap=0, on_progress=heard.append, should_stop=lambda: heard[-1].cost is not None
    )
    assert (plan.status, plan.ended) == ("feasible", "stopped")
    assert plan.lower_bound < plan.cost == pytest.approx(heard[-1].cost)
    assert plan.max_violation <= 1e-6
    assert children[0].returncode is not None
    assert threading.active_count() <= threads


@pytest.mark.parametrize(
    "problem", [hard_problem(), hard_problem(200), (load_example("7-unit"), series([600] * 5000))]
)
def test_stop_before_any_plan_says_so(problem):
    polls = itertools.count()
    plan = plan_schedule(*problem, should_stop=lambda: next(polls) > 0)
    assert (plan.status, plan.ended, plan.periods) == ("unknown", "stopped", ())
    assert "stopped before a plan was found" in plan.reason


def test_the_time_limit_ends_the_search():
    plan = plan_schedule(*hard_problem(24), gap=0, time_limit=1.5)
    assert plan.ended == "time limit"
    assert plan.status in ("feasible", "unknown")


def test_a_killed_solver_is_reported(children):
    def kill(_):
        for child in children:
            child.kill()

    plan = plan_schedule(*hard_problem(), gap=0, on_progress=kill)
    assert "process failed" in " ".join([plan.reason or "", *plan.notes])


def test_a_solver_that_is_killed_before_its_first_plan_is_replaced(children):
    def kill_the_first(progress):
        if len(children) == 1 and progress.cost is None:
            children[0].kill()

    case, timetable = hard_problem(2)
    workers.POOL.close()  # A new worker is slow enough to be caught.
    plan = plan_schedule(case, timetable, on_progress=kill_the_first)
    assert (plan.status, plan.notes, len(children)) == ("optimal", (), 2)


def test_a_plan_that_fails_the_check_is_never_shown():
    def cheat(decisions, **rest):
        return ReportedPlan(decisions={key: 0.9 * values for key, values in decisions.items()}, **rest)

    with mock.patch.object(jobs, "ReportedPlan", cheat):
        plan = planned(plant(boiler(), storages=(tank(),)), series(heat=[5, 5]))
    assert (plan.status, plan.periods) == ("unknown", ())
    assert "the heat balance" in plan.reason


SCRIPT = """
import sys
from dataclasses import replace
from datetime import datetime, timedelta, tzinfo
from chped_gui.files.case.examples import load_example
from chped_gui.planning.workers import POOL
from chped_gui.model.timetable import Timetable
from chped_gui.planning.solve import plan_schedule

class Zone(tzinfo):
    def utcoffset(self, _): return timedelta(hours=1)
    def dst(self, _): return timedelta(0)

case = load_example("7-unit")
case = replace(case, units=tuple(replace(unit, ramp_mw_per_h=30) for unit in case.units))
times = tuple(datetime(2026, 1, 1, t, tzinfo=Zone()) for t in range(24))
series = Timetable(times, (1.0,) * 24, {"power_demand": tuple(450.0 + 7 * t for t in range(24))})
tell = lambda now: now.cost and print([*POOL.busy][0].process.pid, flush=True)
plan_schedule(case, series, gap=0, on_progress=tell)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="Reads the child's state from /proc.")
def test_an_unguarded_script_works_and_its_child_ends_when_it_is_killed(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    with subprocess.Popen([sys.executable, "script.py"], cwd=tmp_path, stdout=subprocess.PIPE) as parent:
        child = int(parent.stdout.readline())
        parent.kill()

    def is_alive():
        try:
            return Path(f"/proc/{child}/stat").read_text().rpartition(") ")[2][0] != "Z"
        except OSError:
            return False

    for _ in range(400):
        if not is_alive():
            return
        time.sleep(0.05)
    os.kill(child, signal.SIGKILL)
    pytest.fail("The solver outlived its parent.")


@pytest.mark.parametrize(
    ("periods", "settings", "message"),
    [
        (series([1, math.nan]), {}, "power demand at 2026-01-12 01:00"),
        (replace(series([1, 2]), hours=(1.0, 0.0)), {}, "length in hours at 2026-01-12 01:00"),
        (replace(series([1, 2]), columns={"price": (3.0,)}), {}, "price 1 times for 2 periods"),
        (replace(series([1]), times=()), {}, "0 periods"),
        (series([1]), {"gap": -1}, "gap"),
        (series([1]), {"time_limit": 0}, "time limit"),
    ],
)
def test_bad_input_is_refused(periods, settings, message):
    with pytest.raises(InputError, match=message):
        plan_schedule(plant(generator()), periods, **settings)
