"""The pool of worker processes: reuse, death, threads and fork."""

import os
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

from chped_gui.model.cores import cores
from chped_gui.planning.many import plan_many
from chped_gui.planning.solve import plan_schedule
from chped_gui.planning.workers import POOL
from tests.planning.plants import boiler, plant, series, tank

CASE = plant(boiler(b=30), storages=(tank(),))


def cost_of(heat):
    return plan_schedule(CASE, series(heat=[heat, heat])).cost


def idle():
    return {worker.process.pid for worker in POOL.idle}


def test_a_worker_serves_plan_after_plan():
    cost_of(1)
    before = idle()
    assert [cost_of(heat) for heat in (2, 3)] == pytest.approx([120, 180])
    assert idle() == before != set()


def test_a_worker_that_died_while_idle_is_replaced():
    cost_of(1)
    dead = idle()
    for worker in POOL.idle:
        worker.process.kill()
    plan = plan_schedule(CASE, series(heat=[5, 5]))
    assert (plan.cost, plan.notes) == (pytest.approx(300), ())
    assert idle() and not idle() & dead


def test_each_thread_gets_its_own_answer_and_no_more_than_a_worker_a_core_stays():
    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(cost_of, range(1, 13))) == pytest.approx([60 * k for k in range(1, 13)])
    assert not POOL.busy and 0 < len(POOL.idle) <= cores()


def test_many_plans_come_in_order_and_stop_leaves_out_the_rest():
    inputs, done = [(CASE, series(heat=[k, k])) for k in range(1, 7)], []
    plans = plan_many(inputs, on_done=done.append)
    assert [plan.cost for plan in plans] == pytest.approx([60 * k for k in range(1, 7)])
    assert done[-1] == 6
    assert plan_many(inputs * 200, should_stop=lambda: True)[-1] is None


def test_an_error_in_a_callback_leaves_the_pool_in_order():
    def fail(progress):
        if POOL.busy:
            raise KeyError(progress)

    with pytest.raises(KeyError):
        plan_schedule(CASE, series(heat=[1, 1]), on_progress=fail)
    assert not POOL.busy
    assert cost_of(2) == pytest.approx(120)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="Needs fork.")
def test_a_forked_process_gets_workers_of_its_own():
    cost_of(1)
    ours = idle()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        child = os.fork()
    if child == 0:
        status = 1
        try:
            status = int(cost_of(3) != pytest.approx(180) or bool(idle() & ours))
        finally:
            os._exit(status)
    assert os.waitpid(child, 0)[1] == 0
    assert cost_of(2) == pytest.approx(120)
    assert idle() == ours


def test_prices_on_demand_are_those_that_come_at_once():
    case = plant(boiler("Cheap", b=20, high=5), boiler("Dear", b=50), storages=(tank(1, 1),))
    lazy, eager = (plan_schedule(case, series(heat=[2, 9]), with_prices=each) for each in (False, True))
    assert lazy.prices["main"].tolist() == eager.prices["main"].tolist() == pytest.approx([20, 50])
