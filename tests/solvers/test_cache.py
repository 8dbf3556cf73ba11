"""Compiled code is reused when it can be trusted, and no state of the cache stops a solve."""

import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from chped_gui.solvers import kernel_cache
from chped_gui.solvers.kernel import kernel


def successor(x):
    return x + 1


def compiles():
    """Whether a new start has to compile. Either way the answer must be right."""
    compiled = kernel(successor)
    assert compiled(1) == 2
    return bool(compiled.stats.cache_misses)


def cached(folder):
    return list(folder.rglob("successor-*"))


@pytest.fixture(autouse=True)
def user(monkeypatch, tmp_path):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(kernel_cache.platformdirs, "user_cache_path", lambda *_, **__: tmp_path / "user")
    return tmp_path / "user"


@pytest.fixture(autouse=True)
def package(monkeypatch, tmp_path):
    package = tmp_path / "package"
    package.mkdir()
    (package / "callee.py").write_text(
        "from chped_gui.solvers.kernel import inner\nfrom chped_gui.solvers.constants import ONE\n"
    )
    (package / "constants.py").touch()
    (package / "unrelated.py").touch()
    monkeypatch.setattr(kernel_cache, "_PACKAGE", package)
    monkeypatch.setattr(kernel_cache, "_source_hash", kernel_cache._source_hash.__wrapped__)
    return package


@pytest.fixture
def refuse_writes(monkeypatch):
    """File modes do not bind root. Gives the list of attempts."""

    def refuse(code):
        def write(path, _):
            attempts.append(path)
            raise OSError(code, os.strerror(code))

        attempts = []
        monkeypatch.setattr(Path, "write_bytes", write)
        return attempts

    return refuse


@pytest.mark.parametrize(("source", "retires"), [("callee", True), ("constants", True), ("unrelated", False)])
def test_a_change_to_what_kernels_use_retires_the_cache(package, source, retires):
    assert compiles()
    with (package / f"{source}.py").open("a") as stream:
        stream.write("# Changed.")
    assert compiles() == retires
    assert len(cached(package)) == 1


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: bytes(len(data)),
        lambda data: data[:999] + bytes([data[999] ^ 1]) + data[1000:],
    ],
    ids=["empty", "cut short", "zeroed", "one bit"],
)
def test_a_damaged_cache_is_compiled_again_once(package, damage):
    compiles()
    (file,) = cached(package)
    file.write_bytes(damage(file.read_bytes()))
    assert [compiles(), compiles()] == [True, False]


def test_a_damaged_cache_that_cannot_be_replaced_gives_way_to_the_users(package, user):
    compiles()
    (file,) = cached(package)
    file.unlink()
    file.mkdir()
    assert [compiles(), compiles()] == [True, False]
    assert cached(user)


@pytest.mark.parametrize("code", [errno.EACCES, errno.EROFS, errno.ENOSPC])
def test_kernels_run_where_nothing_can_be_written_and_try_each_folder_once(refuse_writes, code):
    attempts = refuse_writes(code)
    assert compiles()
    assert len(attempts) == 2


def test_a_warm_cache_is_used_after_a_move_to_a_read_only_folder(package, monkeypatch, refuse_writes):
    compiles()
    moved = shutil.move(package, package.with_name("Program Files"))
    monkeypatch.setattr(kernel_cache, "_PACKAGE", moved)
    attempts = refuse_writes(errno.EROFS)
    assert not compiles()
    assert not attempts


def test_code_for_a_generic_processor_is_used_by_this_one(package):
    build = (
        "import pathlib, sys; from chped_gui.solvers import kernel, kernel_cache;"
        "kernel_cache._PACKAGE = pathlib.Path(sys.argv[1]); __name__ = sys.argv[2]\n"
        "def successor(x): return x + 1\n"
        "sys.modules[__name__] = sys.modules['__main__']; kernel.kernel(successor)(1)"
    )
    environment = os.environ | {"NUMBA_CPU_NAME": "generic"}
    subprocess.run([sys.executable, "-c", build, package, __name__], env=environment, check=True)
    assert not compiles()


def test_an_empty_folder_of_the_users_choice_gives_a_first_run(monkeypatch, tmp_path):
    compiles()
    (chosen := tmp_path / "chosen").mkdir()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(chosen))
    assert [compiles(), compiles()] == [True, False]
    assert cached(chosen)


def test_cache_paths_are_short(package):
    compiles()
    assert len(str(cached(package)[0].relative_to(package))) < 60


FORK_AFTER_STOP = """
import os, signal, time
from chped_gui.solvers import compiling

def slowly():
    time.sleep(0.2)
    compiling._done.set_result(None)

compiling._compile = slowly
assert not compiling.wait_until_compiled(lambda: True)
if os.fork() == 0:
    signal.alarm(10)
    os._exit(0 if compiling.wait_until_compiled() else 1)
raise SystemExit(os.waitstatus_to_exitcode(os.wait()[1]))
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_child_forked_after_a_stop_while_compiling_can_solve():
    assert subprocess.run([sys.executable, "-c", FORK_AFTER_STOP], timeout=60, check=False).returncode == 0
