import csv
import json
import re
from pathlib import Path

import openpyxl
import pytest

from chped_gui.cli import main
from chped_gui.files.case.store import save_case
from tests.planning.plants import boiler, plant

PLANS = Path(__file__).parent.parent / "data" / "plans"


def schedule(*arguments):
    return main(["schedule", *map(str, arguments)])


def shipped(name):
    return PLANS / f"{name}.json", PLANS / f"{name}.csv"


def test_the_example_as_json_csv_and_xlsx(tmp_path, capsys):
    table, book = tmp_path / "plan.csv", tmp_path / "plan.xlsx"
    assert schedule("district-heating", "--json", "--csv", table, "--xlsx", book) == 0
    plan = json.loads(capsys.readouterr().out)
    assert plan["status"] == "optimal"
    assert 0.999 * plan["cost"] <= plan["lower_bound"] <= plan["cost"]
    assert plan["totals"]["starts"] > 0 and plan["totals"]["sales"] > 0 and plan["seconds"] > 0
    for period in plan["periods"]:
        heat = sum(item["heat"] for item in period["units"] + period["heat_pumps"])
        assert heat - period["storages"][0]["flow"] - period["dumped"] == pytest.approx(period["heat_demand"])
    first = plan["periods"][0]
    assert (first["time"], first["hours"], first["price"]) == ("2026-01-14T00:00:00", 1, 28.4)
    assert set(first["units"][0]) == {"name", "on", "power", "heat", "mode", "fuel_mw"}

    rows = list(csv.DictReader(table.read_text().splitlines()))
    assert sum(float(row["cost"]) for row in rows) == pytest.approx(plan["cost"])
    assert [float(row["Tank level_mwh"]) for row in rows] == [
        round(p["storages"][0]["level"], 9) for p in plan["periods"]
    ]
    assert not re.search(r"\.\d{13}", table.read_text())
    sheets = openpyxl.load_workbook(book)
    assert sheets["Periods"].max_row == 25
    assert dict(sheets["Summary"].values)["Cost"] == pytest.approx(plan["cost"])
    periods = sheets["Periods"]
    assert (periods["C1"].value, periods["C2"].number_format) == ("Heat demand (MWth)", "#,##0.00")
    units = list(sheets["Units"].values)[1:]
    assert [unit[0] for unit in units] == [item["name"] for item in first["units"] + first["heat_pumps"]]
    assert sum(unit[3] for unit in units) == plan["totals"]["starts"]
    assert sum(unit[6] for unit in units) == pytest.approx(plan["totals"]["running_cost"])


def test_the_table(capsys):
    assert schedule(*shipped("min-up-in-quarter-hours")) == 0
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert lines[0][-2:] == ["proved", "optimal"]
    assert ["2026-01-12", "00:00", "100.00", "20.0", "20.0", "-400.00"] in lines
    assert ["2026-01-12", "01:00", "10.00", "off", "0.0", "0.00"] in lines
    assert ["Cost", "-325.00", "$"] in lines


def test_a_long_plan_is_shown_by_day(tmp_path, capsys):
    rows = [f"2026-01-{1 + t // 24:02} {t % 24:02}:00,0,5" for t in range(240)]
    (tmp_path / "s.csv").write_text("\n".join(["time,power_demand,heat_demand", *rows]))
    assert schedule(PLANS / "short-in-second-hour.json", tmp_path / "s.csv") == 0
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert ["2026-01-10", "120.0", "30.00", "3,600.00"] in lines


def test_no_plan_exits_with_1_and_writes_no_file(tmp_path, capsys):
    assert schedule(*shipped("short-in-second-hour"), "--json", "--csv", tmp_path / "plan.csv") == 1
    plan = json.loads(capsys.readouterr().out)
    assert (plan["status"], plan["cost"], plan["periods"]) == ("infeasible", None, [])
    assert "2026-01-12 01:00" in plan["reason"]
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("flags", [[], ["--european"]])
def test_an_exported_plan_keeps_names_as_text_and_loads_as_a_series(tmp_path, capsys, flags):
    case, table = tmp_path / "case.json", tmp_path / "plan.csv"
    save_case(plant(boiler("=1+1", b=1.5)), case)
    assert schedule(case, PLANS / "short-in-second-hour.csv", "--csv", table, *flags) == 0
    header = next(csv.reader(table.read_text().splitlines(), delimiter=";" if flags else ","))
    assert [name for name in header if "1+1" in name and not name.startswith("=")] == header[9:11]
    capsys.readouterr()
    assert schedule(case, table, "--json", "--price-column", "none") == 0
    assert json.loads(capsys.readouterr().out)["cost"] == pytest.approx(24)


@pytest.mark.parametrize(
    "flags",
    [
        ["--gap", "2"],
        ["--time-limit", "0"],
        ["--csv", PLANS / "tank-is-refilled.csv"],
        ["--xlsx", "plan.txt"],
    ],
)
def test_bad_usage_exits_with_2(flags, capsys):
    assert schedule(*shipped("tank-is-refilled"), *flags) == 2
    printed = capsys.readouterr()
    assert printed.err and not printed.out


def test_a_time_limit_that_leaves_no_plan_names_its_remedy(capsys):
    assert schedule("engine-town", "--time-limit", "1e-9") == 1
    assert "Raise --time-limit" in capsys.readouterr().out
