"""Loads these kernels from the cache, or has them compiled in a thread that nobody waits for."""

import math
import threading
import time
from collections.abc import Callable

from chped_gui.solvers.cache_miss import CACHE_MISS

LOADER_NAME = "load dynamic kernels"

_POLL_S = 0.005
_lock = threading.Lock()
_started, _ended, _loaded = threading.Event(), threading.Event(), threading.Event()


def start_loading() -> None:
    with _lock:
        if not _started.is_set():
            _started.set()
            threading.Thread(target=_load, name=LOADER_NAME, daemon=True).start()


def are_kernels_ready(deadline: float = math.inf) -> bool:
    """Waits for the cache, so that the same input gets the same method, but never for the compiler."""
    start_loading()
    while not (_ended.is_set() or CACHE_MISS.is_set() or time.monotonic() > deadline):
        _ended.wait(_POLL_S)
    return _loaded.is_set()


def wait_for_kernels(is_needless: Callable[[], bool]) -> bool:
    """Waits for the compiler too. False if it failed, or there was no need to wait any longer."""
    start_loading()
    while not (_ended.is_set() or is_needless()):
        _ended.wait(10 * _POLL_S)
    return _loaded.is_set()


def _load() -> None:
    try:
        from chped_gui.solvers.dynamic.search import compile_kernels

        compile_kernels()
        _loaded.set()
    finally:
        _ended.set()
