"""Files in layouts that are easily misread, each through the command line, against its right result."""

import json
from datetime import datetime
from pathlib import Path

import pytest

from chped_gui.cli import main

FOLDER = Path(__file__).parents[2] / "data" / "misread"
ENTRIES = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))
# Where a file is ambiguous, the question must name this flag, and the answer must give the right values.
ANSWERS = {
    "meter-end-stamps.csv": ["--times-mark", "end"],
    "heat-meter-running-total.csv": ["--running-total", "yes"],
    "marginalpdbc_20260113.1": ["--price-column", "column E"],
    "yy-mm-dd.csv": ["--date-order", "year-first"],
}


def entries(key):
    return pytest.mark.parametrize("entry", [e for e in ENTRIES if key in e], ids=lambda e: e["files"][0])


@entries("role")
def test_a_series(entry, capsys):
    files = [str(FOLDER / name) for name in ("plant.json", *entry["files"])]
    command = ["schedule", *files, *entry["args"], "--json"]
    if answer := ANSWERS.get(entry["files"][0], []):
        assert entry["may_ask"] and main(command) == 2
        assert answer[0] in capsys.readouterr().err
    assert main([*command, *answer]) == 0
    periods = json.loads(capsys.readouterr().out)["periods"]
    assert [period[entry["role"]] for period in periods] == pytest.approx(entry["values"])
    assert datetime.fromisoformat(periods[0]["time"]) == datetime.fromisoformat(entry["start"])


@entries("units")
def test_a_unit_table(entry, tmp_path, capsys):
    out = tmp_path / "out.json"
    status = main(["convert", str(FOLDER / entry["files"][0]), str(out), "--power", "100", "--heat", "100"])
    if entry["files"] == ["percent.xlsx"]:
        assert status == 2 and "percentage" in capsys.readouterr().err
        return
    units = json.loads(out.read_text(encoding="utf-8"))["units"]
    assert {unit["name"]: unit.get("p_max", unit.get("h_max")) for unit in units} == entry["units"]
