"""Runs a job in a child process, which can be killed even where HiGHS cannot be interrupted.

`multiprocessing` would import the user's script again, and forking is unsafe beside Qt's threads.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from typing import IO, Any

from chped_gui.planning.progress import JobProgress, Report

_POLL_S = 0.02
_SWITCH_S = 2e-4
"""Each return from HiGHS waits this long for a thread that is compiling."""
_BOOT = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


class JobFailedError(RuntimeError):
    """The child process could not start, or ended before its job was done."""


def run_job(job: str, arguments: tuple[Any, ...], report: Report, is_over: Callable[[], bool]) -> None:
    """Call `jobs.<job>(*arguments, report)` in a child until it returns or `is_over()`."""
    inbox: queue.SimpleQueue[JobProgress | None] = queue.SimpleQueue()
    with contextlib.ExitStack() as stack:
        try:
            errors = stack.enter_context(tempfile.TemporaryFile())
        except OSError:  # No folder is writable. Only the wording of a crash depends on this file.
            errors = stack.enter_context(open(os.devnull, "w+b"))  # noqa: PTH123
        child = _start(errors)
        courier = threading.Thread(target=_converse, args=(child, (job, arguments), inbox), daemon=True)
        try:
            courier.start()
            while not is_over():
                with contextlib.suppress(queue.Empty):
                    if (message := inbox.get(timeout=_POLL_S)) is None:
                        if child.wait():
                            raise JobFailedError(_last_words(errors, child.returncode))
                        return
                    report(message)
        finally:
            child.kill()
            child.wait()
            courier.join()
            for pipe in (child.stdin, child.stdout):
                with contextlib.suppress(OSError):
                    if pipe:
                        pipe.close()
        while not inbox.empty():
            if (message := inbox.get()) is not None:
                report(message)


def _start(errors: IO[bytes]) -> "subprocess.Popen[bytes]":
    try:
        return subprocess.Popen(
            [sys.executable, "-c", _BOOT, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=errors,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl+C is for the parent to answer.
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise JobFailedError(f"it could not be started ({error})") from error


def _converse(
    child: "subprocess.Popen[bytes]", order: object, inbox: "queue.SimpleQueue[JobProgress | None]"
) -> None:
    assert child.stdin and child.stdout
    try:
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            pickle.dump(order, child.stdin)
            child.stdin.flush()
            while True:
                inbox.put(pickle.load(child.stdout))
    finally:
        inbox.put(None)


def _last_words(errors: IO[bytes], status: int) -> str:
    errors.seek(0)
    lines = errors.read().decode(errors="replace").strip().splitlines()
    return lines[-1] if lines else f"it ended with status {status}, perhaps for want of memory"


def serve() -> None:
    """The child's side."""
    outbox = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a library prints must not land among the messages.
    inbox = os.fdopen(os.dup(0), "rb")
    # On Windows, loading a library can hang while another thread waits on standard input.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    job, arguments = pickle.load(inbox)
    from chped_gui.planning import jobs  # The parent has no need of the methods.

    def end_with_parent() -> None:
        os.read(inbox.fileno(), 1)  # Returns when the parent is gone, however it went.
        os._exit(1)

    def report(progress: JobProgress) -> None:
        pickle.dump(progress, outbox)
        outbox.flush()

    sys.setswitchinterval(_SWITCH_S)
    threading.Thread(target=end_with_parent, daemon=True).start()
    getattr(jobs, job)(*arguments, report)
    os._exit(0)
