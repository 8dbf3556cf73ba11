"""Many independent plans at once, on all cores."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait

from chped_gui.model.cores import cores
from chped_gui.model.timetable import Timetable
from chped_gui.planning.plan import DEFAULT_PLAN_GAP, Plan
from chped_gui.planning.solve import plan_schedule
from chped_gui.plant.case import Case
from chped_gui.solvers.interface import ShouldStop

_POLL_S = 0.02


def plan_many(
    inputs: Sequence[tuple[Case, Timetable]],
    *,
    gap: float = DEFAULT_PLAN_GAP,
    time_limit: float | None = None,
    steady: bool = True,
    on_done: Callable[[int], object] | None = None,
    should_stop: ShouldStop | None = None,
) -> list[Plan | None]:
    """A plan for each case and timetable, in their order; None for those that Stop came before.

    `time_limit` and `steady` are for each, as in `plan_schedule`. Both callbacks are called in the calling
    thread; `on_done` is told how many plans are done.
    """
    stop = threading.Event()

    def plan(case: Case, timetable: Timetable) -> Plan | None:
        if stop.is_set():
            return None
        return plan_schedule(
            case, timetable, gap=gap, time_limit=time_limit, steady=steady, should_stop=stop.is_set
        )

    # Threads will do, since each plan is solved in a process of its own.
    with ThreadPoolExecutor(cores()) as pool:
        try:
            futures = [pool.submit(plan, *pair) for pair in inputs]
            pending = set(futures)
            while pending:
                if should_stop and should_stop():
                    stop.set()
                done, pending = wait(pending, _POLL_S)
                for future in done:
                    future.result()  # An error in one ends them all.
                if done and on_done:
                    on_done(len(futures) - len(pending))
        finally:
            stop.set()
    return [future.result() for future in futures]
