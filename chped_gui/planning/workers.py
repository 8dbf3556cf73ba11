"""Long-lived worker processes, one a core. They can be killed even where HiGHS cannot be interrupted.

`multiprocessing` would import the user's script again, and forking is unsafe beside Qt's threads.
"""

import atexit
import contextlib
import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from typing import IO, Any

from chped_gui.model.cores import cores
from chped_gui.planning.orders import Finished, Order, packed
from chped_gui.planning.progress import JobProgress, Report

_POLL_S = 0.02
_PATIENCE_S = 1.0
"""How long a job waits for a busy worker before it gets one of its own."""
_BOOT = "import sys; sys.path[:] = sys.argv[1:]; from chped_gui.planning.serving import serve; serve()"


class JobFailedError(RuntimeError):
    """The worker could not start, or ended before its job was done."""


class PlanWorker:
    """A process, and a thread that talks to it. `answers` ends with None once the process has."""

    def __init__(self) -> None:
        self._errors = _error_file()
        try:
            self.process = subprocess.Popen(
                [sys.executable, "-c", _BOOT, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._errors,
                env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
                start_new_session=True,  # Ctrl+C is for the parent to answer.
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            self._errors.close()
            raise JobFailedError(f"it could not be started ({error})") from error
        assert self.process.stdin and self.process.stdout
        self._pipes = self.process.stdin, self.process.stdout
        self.is_used = False
        self.orders: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self.answers: queue.SimpleQueue[JobProgress | Finished | None] = queue.SimpleQueue()
        self._courier = threading.Thread(target=self._converse, name="plan worker", daemon=True)
        self._courier.start()

    def _converse(self) -> None:
        to_worker, from_worker = self._pipes
        try:
            with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
                while (order := self.orders.get()) is not None:
                    pickle.dump(order, to_worker)
                    to_worker.flush()
                    answer = None
                    while not isinstance(answer, Finished):
                        self.answers.put(answer := pickle.load(from_worker))
        finally:
            self.answers.put(None)

    def last_words(self) -> str:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(_PATIENCE_S)
        self._errors.seek(0)
        lines = self._errors.read().decode(errors="replace").strip().splitlines()
        if lines:
            return lines[-1]
        return f"it ended with status {self.process.returncode}, perhaps for want of memory"

    def end(self) -> None:
        self.process.kill()
        self.process.wait()
        self.orders.put(None)
        self._courier.join()
        for file in (*self._pipes, self._errors):
            with contextlib.suppress(OSError):
                file.close()

    def disown(self) -> None:
        """In a forked copy of the parent, whose ends of the pipes would keep the worker alive.

        Closing them could wait for a lock that a thread of the parent held.
        """
        with open(os.devnull, "r+b") as nothing:  # noqa: PTH123
            for pipe in self._pipes:
                with contextlib.suppress(OSError, ValueError):
                    os.dup2(nothing.fileno(), pipe.fileno(), inheritable=False)


def _error_file() -> IO[bytes]:
    try:
        return tempfile.TemporaryFile()
    except OSError:  # No folder is writable. Only the wording of a crash depends on this file.
        return open(os.devnull, "w+b")  # noqa: PTH123


class WorkerPool:
    """Lends each job a worker to itself. Any thread may use it."""

    def __init__(self) -> None:
        self.idle: list[PlanWorker] = []
        self.busy: set[PlanWorker] = set()
        self._changed = threading.Condition()
        self._inherited: list[PlanWorker] = []

    def warm_up(self, count: int = 1) -> None:
        """Start so many workers ahead of their first job, without waiting for them."""
        with self._changed, contextlib.suppress(JobFailedError):
            while len(self.idle) + len(self.busy) < min(count, cores()):
                self.idle.insert(0, PlanWorker())

    def borrow(self, is_over: Callable[[], bool]) -> PlanWorker | None:
        """None if the job is over first."""
        patience = time.monotonic() + _PATIENCE_S
        while not is_over():
            with self._changed:
                if self.idle or len(self.busy) < cores() or time.monotonic() > patience:
                    self.busy.add(worker := self.idle.pop() if self.idle else PlanWorker())
                    return worker
                self._changed.wait(_POLL_S)
        return None

    def take_back(self, worker: PlanWorker, *, is_fit: bool) -> None:
        with self._changed:
            self.busy.discard(worker)
            if is_kept := is_fit and len(self.idle) < cores():
                self.idle.append(worker)
            self._changed.notify()
        if not is_kept:
            worker.end()

    def close(self) -> None:
        """End the idle workers. A busy one ends by itself when this process does."""
        with self._changed:
            workers, self.idle = self.idle, []
        for worker in workers:
            worker.end()

    def after_fork(self) -> None:
        workers = [*self.idle, *self.busy]
        self.idle, self.busy, self._changed = [], set(), threading.Condition()
        self._inherited += workers
        for worker in workers:
            worker.disown()


POOL = WorkerPool()
atexit.register(POOL.close)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=POOL.after_fork)


def run_job(job: str, arguments: tuple[Any, ...], report: Report, is_over: Callable[[], bool]) -> None:
    """Call `jobs.<job>(*arguments, report)` in a worker, which is killed if `is_over()` comes first."""
    while (worker := POOL.borrow(is_over)) is not None:
        finished, is_heard = None, False
        try:
            worker.orders.put(packed(Order(job, arguments, cores() // len(POOL.busy))))
            while finished is None and not is_over():
                with contextlib.suppress(queue.Empty):
                    answer = worker.answers.get(timeout=_POLL_S)
                    if isinstance(answer, JobProgress):
                        is_heard = True
                        report(answer)
                    elif (finished := answer) is None:
                        if is_heard or not worker.is_used:
                            raise JobFailedError(worker.last_words())
                        finished = _DIED_IDLE
        finally:
            worker.is_used = True
            is_fit = finished is not None and finished.is_fit
            POOL.take_back(worker, is_fit=is_fit)
        if finished is not _DIED_IDLE:
            while not (is_fit or worker.answers.empty()):
                if isinstance(answer := worker.answers.get(), JobProgress):
                    report(answer)
            return


_DIED_IDLE = Finished(is_fit=False)
