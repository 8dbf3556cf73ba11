import os
import signal
from dataclasses import replace
from pathlib import Path

import pytest
from pypdf import PdfReader

from chped_gui.cli.progress import ProgressBar
from chped_gui.equipment.fuel import Fuel
from chped_gui.files.case.store import load_case, save_case
from chped_gui.model.calendar import Rule
from chped_gui.operations.keeping import restore_plan
from tests.operations.town import BEST, BOILER, ENGINE, town
from tests.planning.plants import series


def test_a_saved_case_plans_its_own_timetable_and_keeps_its_plan(day):
    save_case(town(timetable=None), "bare.json")
    Path("s.csv").write_text("time,heat_demand,price\n2026-01-12 00:00,5,20\n2026-01-12 01:00,5,100\n")
    assert day("schedule", "bare.json", "s.csv", "--set", "Gas.price=20", "--save", "kept.json")[0] == 0
    Path("s.csv").unlink()
    restored = restore_plan(load_case("kept.json"))
    assert (restored.is_current, restored.plan.cost) == (True, pytest.approx(-50))
    assert day("schedule", "kept.json", "--json")[1]["cost"] == pytest.approx(-50)
    assert "no timetable" in day("schedule", "bare.json")[2]


@pytest.mark.parametrize("at", ["2026-01-12 02:00", "2:00"])
def test_the_next_case_plans_the_rest(day, at):
    whole = day("schedule", "tank.json", "--next", "next.json", "--at", at, "--json")[1]
    rest = day("schedule", "next.json", "--json")[1]
    assert rest["periods"][0]["time"] == "2026-01-12T02:00:00"
    assert rest["cost"] == pytest.approx(sum(period["cost"] for period in whole["periods"][2:]))


def test_the_next_case_keeps_the_days_that_were_not_planned_and_nothing_of_set(day):
    tariff = Rule(set="Gas.price", value=40, hours=[0, 12])
    save_case(town(timetable=series(heat=[5] * 4, step=12), calendar=[tariff]), "two.json")
    first = day(
        "schedule", "two.json", "--day", "2026-01-12", "--set", "Gas.price=1", "--next", "n.json", "--json"
    )
    assert (first[1]["cost"], day("schedule", "n.json", "--json")[1]["cost"]) == pytest.approx((120, 4200))
    assert "initial states" in day("schedule", "two.json", "--day", "2026-01-13")[2]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("schedule town.json --at 02:00", "--next"),
        ("schedule town.json --next n.json --at 02:30", "No period begins"),
        ("schedule town.json --next n.json --at soon", "not a time"),
        ("schedule town.json --save town.json", "overwrite"),
        ("schedule town.json --save a.json --next a.json", "both write"),
        ("schedule town.json --report a.txt", ".pdf"),
        ("schedule town.json --set Gas.prize=4", "Gas.price"),
        ("schedule town.json --set prise=4", "nearest is 'price'"),
        ("schedule town.json --set Gas.price", "not understood"),
        ("schedule town.json --day 2027-01-01", "2026-01-12"),
        ("schedule town.json --timezone UTC", "--timezone"),
        ("schedule town.json --gap -1", "Give 0 or more.\nSee `chped schedule --help`."),
        ("compare town.json --vary Gas.price=4,,5", "not a value"),
    ],
)
def test_bad_usage_is_refused_and_writes_nothing(day, line, words):
    status, out, err = day(*line.split())
    assert (status, out, sorted(os.listdir())) == (2, "", ["tank.json", "town.json"])  # noqa: PTH208
    assert words in err


def test_a_time_of_day_is_sought_past_midnight(day):
    times = ["2026-01-12 23:00", "2026-01-13 00:00"]
    save_case(town(timetable=replace(series(heat=[5, 5]), times=times)), "night.json")
    status, _, err = day("schedule", "night.json", "--next", "n.json", "--at", "00:30")
    assert (status, "No period begins at 2026-01-13 00:30" in err) == (2, True)


def test_ctrl_c_gives_the_plan_so_far_and_its_files(day, monkeypatch):
    def interrupt_once(bar, fraction, label, note=""):
        if "cost" in note and signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(ProgressBar, "update", interrupt_once)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        status, plan, _ = day("schedule", "town.json", "--save", "kept.json", "--json")
    finally:
        signal.signal(signal.SIGINT, before)
    assert (status, restore_plan(load_case("kept.json")).plan.cost) == (130, plan["cost"])


def test_money_in_millions_keeps_its_digits(day):
    millions = town(
        fuels=[Fuel(name="Gas", price=31.25e-6)],
        units=[replace(ENGINE, start_cost=50e-6), BOILER],
        timetable=series(heat=[5, 5], price=[20.15e-6, 100e-6]),
    )
    save_case(millions, "m.json")
    words = day("schedule", "m.json", "--csv", "m.csv")[1].split()
    assert {"0.00003125", "0.00002015"} <= set(words)
    assert "2.015e-05" in Path("m.csv").read_text()


def test_compare_plans_each_value(day):
    runs = day("compare", "town.json", "--vary", "Gas.price=30,+10%", "--json")[1]["runs"]
    assert [(run["value"], run["status"]) for run in runs] == [(30, "optimal"), ("+10%", "optimal")]
    assert [run["totals"]["fuels"][0]["cost"] for run in runs] == pytest.approx([900, 990])
    assert [run["cost"] for run in runs] == pytest.approx([BEST, BEST + 90])
    status, out, _ = day("compare", "town.json", "--vary", "heat_demand=99,5,6")
    assert status == 0 and "+120.00" in out and "heat_demand=99:" in out


@pytest.mark.parametrize(("count", "units"), [(24, 1), (96, 1), (24, 140), (72, 1)])
def test_the_report_is_one_page_with_the_days_orders_and_set_points(day, qapp, count, units):
    step = min(1, 24 / count)
    prices = [120 if 6 <= t * step < 9 else 0 for t in range(count)]
    boilers = [replace(BOILER, name=f"<b>{k}", h_min=0.06) for k in range(units)]
    save_case(
        town(units=[ENGINE, *boilers], timetable=series([0] * count, [15] * count, prices, step)), "c.json"
    )
    assert day("schedule", "c.json", "--report", "day.pdf")[0] == 0
    (page,) = PdfReader("day.pdf").pages
    text = " ".join(page.extract_text().split())
    assert "<b>0" in text and not {"optimal", "Marginal"} & set(text.split())
    assert "06:00 Start Engine" in text and "09:00 Stop Engine" in text
    assert ("23:45" if count == 96 else "23:00") in text
    assert ("No room for" in text) == (units > 1)


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_an_export_loads_as_a_series_with_every_value_that_varied(day, kind):
    plan = day("schedule", "tank.json", "--set", "Gas.price=41", f"--{kind}", f"p.{kind}", "--json")[1]
    status, again, err = day("schedule", "tank.json", f"p.{kind}", "--json")
    assert (status, again["cost"], err) == (0, pytest.approx(plan["cost"]), "")
