"""Compiles the kernels, or loads them from the cache, in a background thread that nobody has to wait for."""

import os
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait

from chped_gui.solvers.cache_miss import CACHE_MISS
from chped_gui.solvers.interface import ShouldStop

_THREAD_NAME = "compile kernels"
_lock = threading.Lock()
_done: Future[None] = Future()


def start_compiling() -> None:
    with _lock:
        if not (_done.running() or _done.done()):
            _done.set_running_or_notify_cancel()
            threading.Thread(target=_compile, name=_THREAD_NAME, daemon=True).start()


def is_compiling() -> bool:
    return _done.running()


def wait_until_compiled(
    should_stop: ShouldStop | None = None, on_slow: Callable[[], object] | None = None
) -> bool:
    """False if stopped first. `on_slow` is called once if the cache did not have the code."""
    start_compiling()
    while not _done.done():
        if should_stop and should_stop():
            return False
        if on_slow and CACHE_MISS.is_set():
            on_slow()
            on_slow = None
        wait([_done], timeout=0.01)
    _done.result()
    return True


def _compile() -> None:
    try:
        from chped_gui.equipment.demand import Demand
        from chped_gui.model.polynomial import Polynomial
        from chped_gui.plant.case import Case
        from chped_gui.solvers.exact.search import BranchAndBound
        from chped_gui.solvers.hde.search import Evolution
        from chped_gui.solvers.interface import HdeSettings
        from chped_gui.solvers.plant import pack
        from chped_gui.solvers.resources import plain_offer

        # Every plant has the same array types, so the smallest one compiles all that any needs.
        plant = pack(Case(demand=Demand(power=0, heat=1)), [plain_offer("heat", Polynomial(), (0.0, 1.0))])
        list(Evolution(plant, HdeSettings(outer_loops=1, generations=1), 0, migrate=True).steps())
        list(BranchAndBound(plant, 0.0).steps())
    except Exception as error:  # Raised again in whoever waits.
        _done.set_exception(error)
    else:
        _done.set_result(None)


def _finish_before_fork() -> None:
    """A forked child gets numba's locks, but not the thread that holds them, and would wait for ever."""
    if _done.running() and threading.current_thread().name != _THREAD_NAME:
        wait([_done])


def _fail_if_forked_midway() -> None:
    """As happens when Ctrl+C cuts short the wait before a fork."""
    if _done.running():
        _done.set_exception(RuntimeError("This process was forked while the solver was being compiled."))


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_finish_before_fork, after_in_child=_fail_if_forked_midway)
