"""The commands whose output is frozen. `python tests/reference/runs.py`, on a release, prints the record."""

import contextlib
import csv
import io
import json
import tempfile
from pathlib import Path

import openpyxl

from chped_gui.cli import main

HERE = Path(__file__).parent
FILES = {"here": HERE / "data", "data": HERE.parent / "data"}
PLANS = sorted(json.loads((FILES["data"] / "plans/answers.json").read_text()))
PAPERS = ("cpso", "gsa", "gso", "hde-mu", "kha", "ogso", "otlbo", "tlbo", "tvac-pso")
EXPORTS = "--json --csv {out}/a.csv --xlsx {out}/a.xlsx"

WHOLE = [
    f"solve 7-unit {EXPORTS}",
    f"solve {{here}}/works.json {EXPORTS}",
    "solve 4-unit --method exact --json",
    "solve 5-unit --json",
    "solve {here}/town.json --json",
    "solve {data}/format-1/every-key.json --json",
    "solve 7-unit --power 5000 --json",
    "check 7-unit {data}/published/hde-mu.csv --json",
    "check 7-unit {data}/published/gso.csv --tolerance 1e-9 --json",
    f"schedule {{here}}/works.json {{here}}/works.csv --gap 1e-9 --timezone Europe/Berlin {EXPORTS}",
    "schedule 7-unit {here}/seven.csv --gap 1e-7 --json --csv {out}/a.csv",
    "schedule {data}/plans/short-in-second-hour.json {data}/plans/short-in-second-hour.csv --json",
]
"""The optimum is unique, so every value is held."""

COST_ONLY = [
    *(f"solve {n} --json" for n in ("13-unit-power-only", "24-unit", "40-unit-power-only", "48-unit")),
    *(f"solve 7-unit --method exact --power {p} --heat {h} --json" for p, h in ((420, 40), (800, 260))),
    *(f"check 7-unit {{data}}/published/{paper}.csv --json" for paper in PAPERS),
    *(f"schedule {{data}}/plans/{n}.json {{data}}/plans/{n}.csv --gap 1e-7 --json" for n in PLANS),
    "schedule {here}/town.json {here}/town.csv --gap 1e-5 --json",
]

CONVERSIONS = [
    "convert {data}/format-1/every-key.json {out}/a.json",
    "convert {data}/format-1/every-key.csv {out}/a.json",
    "convert {data}/format-1/every-key.xlsx {out}/a.json",
    "convert {data}/format-1/every-key.json {out}/a.csv",
    "convert {data}/format-1/every-key.json {out}/a.xlsx",
    "convert {here}/town.json {out}/a.json",
    "convert {here}/works.json {out}/a.json --power 80 --heat 50",
    "convert 7-unit {out}/a.json",
    "convert 7-unit {out}/a.csv",
    "convert 7-unit {out}/a.xlsx",
]


def observe(command):
    """A command's exit status, its JSON, and the files that it wrote."""
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()) as printed:
        seen = {"exit": main([word.format(out=folder, **FILES) for word in command.split()])}
        if "--json" in command:
            seen["json"] = json.loads(printed.getvalue())
        for path in sorted(Path(folder).iterdir()):
            seen[path.name] = _contents(path)
    return seen


def _contents(path):
    if path.suffix == ".json":
        return path.read_bytes().decode()
    if path.suffix == ".csv":
        with path.open(encoding="utf-8-sig", newline="") as file:
            return list(csv.reader(file))
    sheets = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}
    return json.loads(json.dumps(sheets, default=str))


def _record():
    for command in WHOLE + CONVERSIONS:
        yield command, observe(command)
    for command in COST_ONLY:
        seen = observe(command)
        kept = {key: seen["json"][key] for key in ("status", "cost", "lower_bound") if key in seen["json"]}
        yield command, {"exit": seen["exit"], "json": kept}


if __name__ == "__main__":
    lines = (f"{json.dumps(command)}: {json.dumps(seen)}" for command, seen in _record())
    print("{\n" + ",\n".join(lines) + "\n}")
