import json
from dataclasses import replace
from pathlib import Path

import pytest

from chped_gui.cli import check_periods
from chped_gui.equipment.fuel import Fuel
from chped_gui.files.case.store import load_case, save_case
from chped_gui.model.calendar import Rule
from tests.operations.town import BEST, BOILER, DAY, ENGINE, town
from tests.planning.plants import planned, tank

PLANS = Path(__file__).parent.parent / "data" / "plans-2"
ANSWERS = json.loads((PLANS / "answers.json").read_text())
HEADER = "time,Engine power,Engine heat,Boiler"
ONE_HOUR_SHORT = ["0,0,5", "4,5,0", "0,0,5", "0,0,5"]
"""The engine stops before the dearest hour, in which it would have earned 330 more than the boiler."""


def meter(rows, header=HEADER, minutes=60):
    times = (f"2026-01-12 {t * minutes // 60:02}:{t * minutes % 60:02}" for t in range(len(rows)))
    Path("meter.csv").write_text("\n".join([header, *map(",".join, zip(times, rows, strict=True))]))
    return "meter.csv"


@pytest.mark.parametrize("name", [name for name, cost in ANSWERS.items() if cost is not None])
def test_an_exported_plan_checks_at_its_own_cost(day, name):
    case = PLANS / f"{name}.json"
    plan = day("schedule", case, PLANS / f"{name}.csv", "--csv", "p.csv", "--xlsx", "p.xlsx", "--json")[1]
    for export in ("p.csv", "p.xlsx"):
        status, checked, _ = day("check", case, export, "--tolerance", "1e-6", "--json")
        assert (status, checked["notes"]) == (0, [])
        assert (checked["cost"], checked["best_cost"]) == pytest.approx((plan["cost"],) * 2, abs=1e-5)


def test_a_flag_that_is_not_followed_does_not_pass_in_silence(day):
    err = day("check", "town.json", meter(ONE_HOUR_SHORT), "--price", 5, "--heat", 1, "--power", 0)[2]
    assert [line.split()[1] for line in err.splitlines()] == ["--heat", "--price"]
    Path("hour.csv").write_text("unit,power_mw,heat_mwth\nEngine,0,0\nBoiler,0,0\n")
    status, out, err = day("check", "town.json", "hour.csv", "--decimal", "comma")
    assert (status, out, "a row for each unit" in err) == (2, "", True)


def test_a_dispatch_is_read_in_the_code_page_that_is_given(day):
    save_case(town(units=[replace(BOILER, name="Λέβητας")]), "c.json")
    Path("hour.csv").write_text("unit,power_mw,heat_mwth\nΛέβητας,0,2\n", "cp737")
    status, checked, err = day("check", "c.json", "hour.csv", "--heat", 2, "--encoding", "cp737", "--json")
    assert (status, err, checked["cost"]) == (0, "", 60)


def test_a_day_that_drew_on_its_tank_is_held_against_a_plan_that_may_too(day):
    save_case(town(storages=[tank(20, 5, initial_mwh=8)]), "c.json")
    table = meter(["0,0,0,5", "4,5,0,0", "4,5,0,0", "0,0,5,0"], f"{HEADER},Tank discharging")
    answers = [day("check", "c.json", table, "--json", *flags) for flags in ([], ["--same-levels"])]
    assert [(status, found["cost"], round(found["best_cost"], 6)) for status, found, _ in answers] == [
        (1, BEST - 150, BEST),
        (0, BEST - 150, BEST - 150),
    ]


def test_a_workbook_brings_its_values_whatever_their_owners_are_called(day):
    gas = "Gas (EUR/MWh)"
    units = [replace(ENGINE, name="price", fuel=gas), replace(BOILER, fuel=gas)]
    rule = Rule(set="price.max_mw", value=0, hours=[2, 3])
    save_case(town(fuels=[Fuel(name=gas, price=30)], units=units, calendar=[rule]), "c.json")
    plan = day("schedule", "c.json", "--set", f"{gas}.price=10", "--xlsx", "p.xlsx", "--json")[1]
    checked = day("check", "c.json", "p.xlsx", "--json")[1]
    assert (checked["cost"], checked["notes"]) == (pytest.approx(plan["cost"]), [])


def test_an_export_brings_its_own_values_whatever_the_case_says(day):
    rules = [Rule(set="Gas.price", value=90, hours=[1, 2]), Rule(set="Engine.max_mw", value=0, hours=[2, 3])]
    save_case(town(calendar=rules), "c.json")
    plan = day("schedule", "c.json", "--set", "Gas.price=10", "--csv", "p.csv", "--european", "--json")[1]
    saved = load_case("c.json").timetable
    save_case(town(calendar=rules[:1], timetable=replace(saved, columns={"co2_price": [99] * 4})), "c.json")
    checked = day("check", "c.json", "p.csv", "--json")[1]
    assert (checked["cost"], checked["best_cost"]) == pytest.approx((plan["cost"],) * 2)


@pytest.mark.parametrize(
    ("header", "rows", "minutes"),
    [
        (HEADER, ONE_HOUR_SHORT, 60),
        ("Zeit,ENGINE (kW),engine (kWth),Boiler heat [MW]", ["2,0,5", "4000,5000,0", "-1,3,5", "0,0,5"], 60),
        (
            "time,Engine el (MWh),Engine th (MWh),Boiler (MWh),Sold (MWh)",
            [row for row in ("0,0,2.5,0", "2,2.5,0,2", "0,0,2.5,0", "0,0,2.5,0") for _ in range(2)],
            30,
        ),
    ],
)
def test_a_meter_file_is_costed_at_the_timetables_values(day, header, rows, minutes):
    status, checked, _ = day("check", "town.json", meter(rows, header, minutes), "--json")
    assert (status, checked["cost"], checked["best_cost"]) == (
        0,
        pytest.approx(BEST + 330),
        pytest.approx(BEST),
    )
    lost = [p["time"][11:13] for p in checked["periods"] if abs(p["cost"] - p["best_cost"]) > 1e-6]
    assert set(lost) == {"02"}


def test_a_mismatch_is_shown_and_still_costed(day):
    status, out, _ = day("check", "town.json", meter(["0,0,4.8", *ONE_HOUR_SHORT[1:]]))
    assert status == 1 and "394.00 $" in out and "Engine off, best" in out
    assert "the heat balance by 0.2 at 2026-01-12 00:00" in out and "0.2 MWh less heat" in out
    assert day("check", "town.json", "meter.csv", "--tolerance", "0.3")[0] == 0


def test_no_tolerance_excuses_a_short_run(day):
    save_case(town(units=[replace(ENGINE, min_up_h=2), BOILER]), "c.json")
    status, checked, _ = day("check", "c.json", meter(ONE_HOUR_SHORT), "--tolerance", "5", "--json")
    assert (status, [miss["unit"] for miss in checked["violations"]]) == (1, ["Engine"])


def test_a_stores_flow_follows_from_its_level(day):
    rows = ["0,0,3.08,6", "0,0,5.06,6", "0,0,5.06,6", "0,0,7.06,8"]
    status, checked, _ = day("check", "tank.json", meter(rows, f"{HEADER},Tank (MWh)"), "--json")
    assert (status, checked["cost"]) == (0, pytest.approx(30 * 20.26))


def test_any_header_can_be_given_a_name(day):
    file = meter(ONE_HOUR_SHORT, "time,Engine power,Engine heat,K1")
    status, _, err = day("check", "town.json", file)
    assert status == 2 and "heat of Boiler" in err and "'K1'" in err
    assert day("check", "town.json", file, "--column", "Boiler heat=K1")[0] == 0


@pytest.mark.parametrize(
    ("header", "rows", "words"),
    [
        (HEADER, ["0,0,5", "0,,5"], "row 3, cell C3"),
        (HEADER, ["0,0,5"] * 5, "timetable"),
        (f"{HEADER} (m3/h)", ["0,0,5"] * 2, "Boiler"),
        (f"{HEADER},Boiler heat", ["0,0,5,5"] * 2, "the same thing"),
        (f"{HEADER},Engine on", ["0,0,5,0", "0,0,5,2"], "1 or 0"),
    ],
)
def test_a_meter_file_that_cannot_be_read_says_why(day, header, rows, words):
    status, _, err = day("check", "town.json", meter(rows, header))
    assert status == 2 and words in err


def test_a_dispatch_with_times_beside_it_is_still_one_period(day):
    rows = ["unit,power,heat,time", "Engine,0,0,2026-01-12 06:00", "Boiler,0,5,2026-01-12 06:01"]
    Path("d.csv").write_text("\n".join(rows))
    status, checked, _ = day("check", "town.json", "d.csv", "--heat", "5", "--json")
    assert (status, checked["cost"], "best_cost" in checked) == (0, 150, False)


def test_the_best_cost_is_never_above_that_of_a_plan_that_holds(day, monkeypatch):
    boiler_only = planned(town(units=[replace(ENGINE, available=False), BOILER]), DAY)
    monkeypatch.setattr(
        check_periods, "run_plan", lambda *_: replace(boiler_only, status="feasible", lower_bound=0)
    )
    checked = day("check", "town.json", meter(ONE_HOUR_SHORT), "--json")[1]
    assert (boiler_only.cost, checked["best_cost"]) == pytest.approx((600, BEST + 330))


def test_a_best_plan_that_is_not_proved_does_not_clear_the_day(day, monkeypatch):
    table = meter(ONE_HOUR_SHORT)
    assert "may have been lost" in day("check", "town.json", table, "--time-limit", 1e-9)[1]
    search = check_periods.run_plan
    monkeypatch.setattr(
        check_periods,
        "run_plan",
        lambda *given: replace(search(*given), status="feasible", lower_bound=BEST - 25),
    )
    assert "up to 25.00" in day("check", "town.json", table)[1]
