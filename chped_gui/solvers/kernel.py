"""The decorators that compile the numerical code."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from chped_gui.solvers.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so numba's reference counting (_nrt) would only cost compile and run time.
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


def inner(function: Function) -> Function:
    """A kernel that only other kernels call."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def spliced(function: Function) -> Function:
    """An inner kernel that is pasted into its only caller.

    Each level of calls optimises all the code below it again, so few levels compile sooner.
    """
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))


def kernel(function: Function) -> Function:
    """A kernel that Python calls. It releases the GIL, and its compiled code is kept for the next start."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    dispatcher._cache = KernelCache(function)  # Where `cache=True` would put numba's own.
    return cast(Function, dispatcher)
