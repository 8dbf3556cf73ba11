"""Keeps compiled kernels on disk. Whatever is wrong there costs a compile, never a solve.

Numba's own cache fails on a damaged file, ignores a read-only folder and watches only a kernel's own source.
"""

import contextlib
import hashlib
import os
import pickle
import re
import shutil
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import platformdirs
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from chped_gui.solvers.cache_miss import CACHE_MISS

_PACKAGE = Path(__file__).parent
_CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache(NullCache):
    """One file for each signature and processor: a checksum, then the code.

    The checksum also exposes a file that is still being written, so no draft or lock is needed.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, signature: object, context: Any) -> Any:
        context.refresh()
        system, *processor = context.codegen().magic_tuple()
        # Code built with NUMBA_CPU_NAME=generic, as in the Windows zip, runs on every processor.
        names = [self._name(signature, (system, *cpu)) for cpu in (processor, ("generic", ""))]
        for path in (folder / name for folder in _folders() for name in names):
            with contextlib.suppress(Exception):  # Unpickling can raise anything.
                return CompileResult._rebuild(context, *pickle.loads(_read_intact(path)))
        CACHE_MISS.set()
        return None

    def save_overload(self, signature: object, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # It holds addresses of this process.
            return
        code = dumps(compiled._reduce())
        name = self._name(signature, compiled.codegen.magic_tuple())
        for folder in _folders():
            with contextlib.suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(hashlib.sha256(code).digest() + code)
                if folder.is_relative_to(_PACKAGE):  # The others may serve another installation too.
                    for stale in set(folder.parent.glob("kernels-*")) - {folder}:
                        shutil.rmtree(stale, ignore_errors=True)
                return

    def _name(self, signature: object, target: tuple[str, ...]) -> str:
        versions = (sys.implementation.cache_tag, numba.__version__, llvmlite.__version__)
        key = repr((self._function.__module__, signature, target, versions))
        return f"{self._function.__name__}-{_short_hash(key.encode())}"


def _read_intact(path: Path) -> bytes:
    """Damaged machine code would load, and then crash or miscalculate."""
    data = path.read_bytes()
    checksum, code = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
    if hashlib.sha256(code).digest() != checksum:
        raise ValueError(f"{path} is damaged")
    return code


def _folders() -> list[Path]:
    """All are read, and the first that takes a file is written. A usable NUMBA_CACHE_DIR is the only one."""
    chosen = os.environ.get("NUMBA_CACHE_DIR", "")
    bases: list[str | Path] = [chosen]
    if not os.access(chosen, os.W_OK):
        bases.append(_PACKAGE / "__pycache__")
        with contextlib.suppress(OSError, RuntimeError, ValueError):  # A service's account may have no home.
            bases.append(platformdirs.user_cache_path("chped", appauthor=False))
    return [Path(base, f"kernels-{_source_hash(_PACKAGE)}") for base in bases if base]


@cache
def _source_hash(package: Path) -> str:
    """Of the files that define kernels, and of those that they import, whose constants are compiled in."""
    sources = {
        ".".join(path.relative_to(package).with_suffix("").parts): path.read_bytes()
        for path in package.rglob("*.py")
    }
    imports = {
        name: set(re.findall(r"^from chped_gui\.solvers\.([\w.]+) import", text.decode(), re.MULTILINE))
        for name, text in sources.items()
    }
    names = {used for name, imported in imports.items() if "kernel" in imported for used in {name, *imported}}
    return _short_hash(b"".join(sources.get(name, b"") for name in sorted(names)))


def _short_hash(data: bytes) -> str:
    """Short, since Windows limits a path to 260 characters."""
    return hashlib.sha256(data).hexdigest()[:12]
