"""What only a whole process shows: its imports, its pipes and its console."""

import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from chped_gui.files.case.store import load_case, save_case

DISPATCH = str(Path(__file__).parents[1] / "data" / "published" / "hde-mu.csv")
SLOW_IMPORTS = {"PySide6", "pyqtgraph", "openpyxl", "tqdm", "highspy"}


def chped(*arguments, python=(), env=None, stdout=subprocess.PIPE, **more):
    command = [sys.executable, *python, "-m", "chped_gui", *arguments]
    return subprocess.run(
        command, stdout=stdout, stderr=subprocess.PIPE, env=os.environ | (env or {}), timeout=120, **more
    )


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [(("solve", "7-unit"), SLOW_IMPORTS), (("check", "7-unit", DISPATCH), SLOW_IMPORTS | {"numba"})],
)
def test_a_command_imports_only_what_it_needs(arguments, unwanted):
    done = chped(*arguments, "--json", python=("-X", "importtime"))
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.decode().splitlines()}
    assert (done.returncode, round(json.loads(done.stdout)["cost"])) == (0, 10094)
    assert "numpy" in imported and imported & unwanted == set()


@pytest.mark.skipif(os.name != "posix", reason="Windows reports a closed pipe as another error")
def test_a_closed_pipe_ends_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    done = chped("check", "7-unit", DISPATCH, stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.parametrize("name", ["c.json", "c.xlsx"])
def test_a_write_that_runs_out_of_room_is_one_sentence(tmp_path, name):
    resource = pytest.importorskip("resource")
    (tmp_path / name).write_bytes(b"old")
    done = chped(
        *("convert", "192-unit", str(tmp_path / name)),
        python=("-B",),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
    )
    assert (done.returncode, done.stderr.count(b"\n"), b"full" in done.stderr) == (2, 1, True)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_an_ascii_console_gets_stand_ins(tmp_path):
    save_case(replace(load_case("7-unit"), name="锅炉", currency="€"), tmp_path / "c.json")
    done = chped("check", str(tmp_path / "c.json"), DISPATCH, env={"PYTHONIOENCODING": "ascii"})
    assert (done.returncode, done.stderr) == (0, b"")
    assert done.stdout.startswith(rb"\u9505\u7089: feasible") and b"10,094.2176 EUR/h" in done.stdout
