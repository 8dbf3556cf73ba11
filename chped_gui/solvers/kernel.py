"""The decorators that compile the numerical code, and where the compiled code is kept."""

import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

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
    """A kernel that Python calls. It releases the GIL, and is cached wherever a folder can be written."""
    folder = _cache_folder()
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or previous)
    try:
        return cast(Function, numba.njit(cache=folder is not None, nogil=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = previous


@cache
def _cache_folder() -> Path | None:
    """A writable folder named after all kernel sources.

    Numba watches only a kernel's own file, and would serve stale code after a change to one it calls.
    """
    package = Path(__file__).parent
    sources = (path.read_bytes() for path in sorted(package.rglob("*.py")))
    digest = hashlib.sha256(b"".join(text for text in sources if b"chped_gui.solvers.kernel" in text))
    name = f"kernels-{digest.hexdigest()[:16]}"
    own = package / "__pycache__"
    for base in (os.environ.get("NUMBA_CACHE_DIR"), own, platformdirs.user_cache_path("chped", False)):
        if base and _is_writable(folder := Path(base, name)):
            if base == own:
                for stale in set(own.glob("kernels-*")) - {folder}:
                    shutil.rmtree(stale, ignore_errors=True)
            return folder
    return None


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
