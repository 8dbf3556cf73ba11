"""A worker's side of the pipes: it does one job after another, and ends with its parent."""

import gc
import os
import pickle
import queue
import sys
import threading
import time
from typing import IO

from chped_gui.model.cores import use_cores
from chped_gui.planning.orders import Finished, Order
from chped_gui.planning.progress import JobProgress

_SWITCH_S = 2e-4
"""Each return from HiGHS waits this long for a thread that is compiling."""
_FIRST_ORDER_S, _LONG_JOB_S = 0.005, 1.0
_YOUNG_OBJECTS = 50_000
"""Collecting garbage more often than this finds next to nothing."""


def serve() -> None:
    outbox = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a library prints must not land among the messages.
    inbox = os.fdopen(os.dup(0), "rb")
    # On Windows, loading a library can hang while another thread waits on standard input.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    gc.set_threshold(_YOUNG_OBJECTS)
    from chped_gui.planning import jobs  # The parent has no need of the methods.
    from chped_gui.solvers.dynamic.loading import LOADER_NAME, start_loading

    def report(message: JobProgress | Finished) -> None:
        outbox.write(pickle.dumps(message, protocol=5))
        outbox.flush()

    sys.setswitchinterval(_SWITCH_S)
    orders: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(inbox, orders), daemon=True).start()
    own_threads = {LOADER_NAME, *(thread.name for thread in threading.enumerate())}
    gc.freeze()
    time.sleep(_FIRST_ORDER_S)
    if orders.empty():  # It was started ahead of need.
        start_loading()
    try:
        while True:
            order: Order = pickle.loads(orders.get())
            began = time.monotonic()
            use_cores(order.cores)
            getattr(jobs, order.job)(*order.arguments, report)
            del order
            # A thread that the job left inside HiGHS would slow the next one.
            report(Finished(is_fit=all(thread.name in own_threads for thread in threading.enumerate())))
            if time.monotonic() > began + _LONG_JOB_S:
                gc.collect()  # An idle worker must not hold on to a year's model.
    except BaseException:
        sys.excepthook(*sys.exc_info())
        sys.stderr.flush()
    finally:
        os._exit(1)


def _listen(inbox: IO[bytes], orders: "queue.SimpleQueue[bytes]") -> None:
    try:
        while True:
            orders.put(pickle.load(inbox))
    finally:  # The pipe ends when the parent is gone, however it went.
        os._exit(1)
