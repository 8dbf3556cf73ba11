"""A kill, a full disk and two writers lose nothing, and a file that cannot be used is left untouched."""

import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

from chped_gui import InputError, Logbook
from chped_gui.logbook import database
from chped_gui.logbook.store import Draft, Snapshot, append
from chped_gui.model.timeseries import TimeSeries

ROOT = Path(__file__).parents[2]
NOW = datetime(2026, 1, 12)
WRITER = """
import sys, time, numpy as np
from datetime import datetime
from pathlib import Path
from chped_gui.logbook import store
from chped_gui.model.timeseries import TimeSeries
path, name, count, size = Path(sys.argv[1]), sys.argv[2], int(sys.argv[3]), int(sys.argv[4])
class Halting(dict):
    def items(self):
        if name == "killed":
            print("written, but not committed", flush=True)
            time.sleep(60)
        return ()
print("ready", flush=True)
input()
for k in range(count):
    starts = np.arange(size) + k * size
    values = {name: TimeSeries.of(starts, starts + 1, np.random.default_rng(k).random(size))}
    store.append(path, datetime(2026, 1, 12), [store.Draft("import", name, {"actual": values})], Halting())
"""


def draft(name, size):
    starts = np.arange(size)
    series = TimeSeries.of(starts, starts + 1, np.random.default_rng(0).random(size))
    return Draft("import", name, {"actual": {name: series}})


def writer(*arguments):
    command = [sys.executable, "-c", WRITER, *map(str, arguments)]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, cwd=ROOT)


def release(*writers):
    for process in writers:
        assert process.stdout.readline() == "ready\n"
    for process in writers:
        print(file=process.stdin, flush=True)


def counts(path):
    snapshot = Snapshot(path)
    return {name: len(snapshot.series(name, "actual")) for name in snapshot.names}


@pytest.fixture
def path(tmp_path):
    append(tmp_path / "plant.logbook", NOW, [draft("first", 5000)], {})
    return tmp_path / "plant.logbook"


def test_a_kill_in_the_middle_of_a_write_loses_nothing(path):
    size = path.stat().st_size
    with writer(path, "killed", 1, 400_000) as process:
        try:
            release(process)
            assert process.stdout.readline().startswith("written")
            assert (
                path.stat().st_size > size
            )  # More than SQLite's cache holds, so the file itself is half done.
        finally:
            process.kill()
    assert counts(path) == {"first": 5000}
    append(path, NOW, [draft("next", 10)], {})
    assert counts(path) == {"first": 5000, "next": 10}


def test_two_programs_writing_at_once_lose_nothing_even_to_a_new_file(tmp_path):
    path = tmp_path / "new.logbook"
    with writer(path, "window", 15, 100) as first, writer(path, "task", 15, 100) as second:
        release(first, second)
        while first.poll() is None and second.poll() is None:
            assert all(count % 100 == 0 for count in counts(path).values())
        assert (first.wait(60), second.wait(60)) == (0, 0)
    assert counts(path) == {"window": 1500, "task": 1500}


def test_a_full_disk_is_said_and_loses_nothing(path, monkeypatch):
    before, connect = path.read_bytes(), database._connect

    def cramped(file):
        db = connect(file)
        db.execute(f"PRAGMA max_page_count = {len(before) // 4096 + 5}")
        return db

    monkeypatch.setattr(database, "_connect", cramped)
    with pytest.raises(InputError, match="the disk is full"):
        append(path, NOW, [draft("small", 10), draft("large", 50_000)], {})
    assert path.read_bytes() == before


def test_a_write_that_the_system_cuts_off_loses_nothing(path):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (path.stat().st_size + 10_000, limits[1]))
    try:
        with pytest.raises(InputError, match="the disk is full"):
            append(path, NOW, [draft("large", 50_000)], {})
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert counts(path) == {"first": 5000}


def test_a_writer_that_never_lets_go_is_no_hang(path, monkeypatch):
    monkeypatch.setattr(database, "WAIT_S", 0.05)
    with database.writing(path), pytest.raises(InputError, match="another program has held it"):
        append(path, NOW, [draft("second", 10)], {})


def run_sql(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as db:
        db.execute(statement)


def foreign(path):
    path.unlink()
    run_sql(path, "CREATE TABLE other (x)")


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: run_sql(path, "PRAGMA user_version = 2"), "newer version"),
        (lambda path: path.write_bytes(path.read_bytes()[:30_000]), "damaged"),
        (
            lambda path: path.write_bytes(path.read_bytes()[:4096] + bytes(path.stat().st_size - 4096)),
            "damaged",
        ),
        (lambda path: path.write_text("time,price\n" * 100), "damaged"),
        (lambda path: path.write_text("x"), "damaged"),
        (foreign, "no logbook"),
    ],
)
def test_a_damaged_or_newer_logbook_is_left_untouched(path, spoil, message):
    spoil(path)
    before = path.read_bytes()
    for use in (lambda: counts(path), lambda: append(path, NOW, [draft("next", 10)], {})):
        with pytest.raises(InputError, match=message):
            use()
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]


def test_a_flipped_bit_among_the_values_is_no_wrong_number(path):
    data = bytearray(path.read_bytes())
    data[-9000] ^= 1
    path.write_bytes(data)
    with pytest.raises(InputError, match="damaged"):
        counts(path)


def test_a_logbook_of_version_1_opens_whole(tmp_path):
    shutil.copytree(ROOT / "tests/data/logbook-1", tmp_path, dirs_exist_ok=True)
    book, day = Logbook(tmp_path / "plant.json"), ("2026-01-12", "2026-01-13")
    assert book.values("price", *day).actual.values.tolist() == [10] * 12 + [60] * 12
    assert book.values("price", *day, now="2026-01-11 13:30").actual.values[0] == 75
    assert book.values("heat_demand", *day).forecast.values.tolist() == [4] * 24
    assert book.values("market.sold_mw", *day).actual.values.tolist() == [0] * 12 + [2] * 12
    assert book.values("Motor power_mw", *day).actual.values.tolist() == [0, 0]
    assert book.values("Motor power_mw", *day).planned.values.tolist() == [0] * 12 + [2] * 12
    assert book.values("Tank level_mwh", *day).actual.values.tolist() == [19, 18]
    assert book.plan_in_force("2026-01-12 08:00").cost == pytest.approx(96 * 20 - 12 * 60)
    (tmp_path / "next.csv").write_text("time,TT401,JT12\n2026-01-12 02:00,17,2\n2026-01-12 03:00,16,2\n")
    book.log(tmp_path / "next.csv")
    assert book.values("Motor power_mw", *day).actual.values.tolist() == [0, 0, 2, 2]
