"""The sheets of format 2 after a person has changed them, and files of format 1 that only look like them."""

import json
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

from chped_gui.files.case.store import load_case, save_case
from chped_gui.model.errors import InputError
from tests.files.test_unit_table import edited

FROZEN = Path(__file__).parents[1] / "data" / "format-2"
CASE = load_case(FROZEN / "every-key.json")
TEXT = (FROZEN / "every-key.csv").read_text(encoding="utf-8-sig")


@pytest.fixture
def load(tmp_path):
    def load(text, notify=pytest.fail, suffix="csv"):
        (tmp_path / f"plant.{suffix}").write_text(text, encoding="utf-8")
        return load_case(tmp_path / f"plant.{suffix}", on_notice=notify)

    return load


@pytest.fixture
def changed(tmp_path):
    def changed(change, case=CASE, notify=pytest.fail):
        save_case(case, tmp_path / "p.xlsx")
        book = openpyxl.load_workbook(tmp_path / "p.xlsx")
        change(book)
        book.save(tmp_path / "p.xlsx")
        return load_case(tmp_path / "p.xlsx", on_notice=notify)

    return changed


@pytest.mark.parametrize(
    "edits",
    [
        (
            "[Fuels]",
            "[fuels]",
            "Engine,chp,yes,Gas",
            "Engine,chp,yes,GAS",
            "Exchanger,Steam",
            "Exchanger,steam",
        ),
        (
            "Price (€/MWh),CO2 (t/MWh)",
            "Price (ct/kWh),CO2 (kg/MWh)",
            "38.1250,0.202",
            "3.8125,202",
            "-12,",
            "-1.2,",
        ),
        ("30,0.02,yes", "30,2 %,yes"),
        ("1 | 2 | 10,6 | 7,22 to 2.5", '"1-2, 10",6 to 7,22:00-02:30'),
        *(
            ("no,2026-10-25 01:00", f"no,{time}")
            for time in ("25.10.2026 1:00", "10/25/2026 1:00 AM", "25 Oct 2026 01:00", "46320.0416667")
        ),
    ],
)
def test_an_ordinary_edit_changes_nothing(load, edits):
    assert load(edited(*edits, text=TEXT)) == CASE


FAULTS = {
    "the part 'Calender' is not known. The nearest is 'Calendar'": ("[Calendar]", "[Calender]"),
    "the column 'Weekdy' is not known. The nearest is 'Weekdays'": ("Weekdays", "Weekdy"),
    "Fuel 'Müll' has no Price": ("Müll,-12", "Müll,"),
    r"\[Fuels\] has no header row": ("Name,Price (€/MWh),CO2 (t/MWh)\n", ""),
    "nothing among the units is named 'Turbin'. The nearest is 'Turbine'": (
        "Turbine,On gas",
        "Turbin,On gas",
    ),
    "no fuel or network is named 'Gaz'": ("Engine,chp,yes,Gas", "Engine,chp,yes,Gaz"),
    "point 2 needs its fuel": (" fuel=9.3", ""),
    "'03/04/2026 01:00' can be read as more than one date": ("no,2026-10-25 01:00", "no,03/04/2026 01:00"),
    r"\(price\): it is empty": ("43,80", "43,"),
    "is before the last period ends": ("2026-10-25 03:15", "2026-10-25 03:05"),
    "saved by a newer version": ("Format,2", "Format,99", "[Pipes]", "[Pipes]\nanything"),
}


@pytest.mark.parametrize("words", FAULTS)
def test_a_fault_is_named(load, words):
    with pytest.raises(InputError, match=f"plant.csv.*{words}"):
        load(edited(*FAULTS[words], text=TEXT.partition("[Saved plan]")[0]))


def test_sheets_may_be_renamed_and_copied_and_times_typed(changed):
    def change(book):
        for title in ("Fuels", "Calendar", "Heat pumps"):
            book.copy_worksheet(book[title])
        book["Calendar"]["C2"] = datetime(2026, 10, 25, 1)
        book["Pipes"].title, book["Timetable"].title = "Leitungen", "Morgen"

    notices = []
    assert changed(change, notify=notices.append) == CASE
    assert [notice.rpartition(": ")[2] for notice in notices] == ["skipped the sheet."] * 3


@pytest.mark.parametrize(
    "damage", [("plan,~eJyr", "plan,~eJ"), ("plan,~eJyr", "plan,#é "), ("1AOonFqw=", "")]
)
def test_a_damaged_plan_in_a_table_is_dropped_and_the_plant_opens(load, damage):
    notices = []
    text = edited(*damage, text=TEXT)
    assert load(text, notices.append) == replace(CASE, plan="")
    assert "skipped the plan, which is damaged" in notices[0]


@pytest.mark.parametrize("plan", [None, 7, '{"cut', [1, {"a": None}], {"units": "x"}, "\ud800"])
def test_whatever_stands_for_the_plan_in_json_the_plant_opens(load, plan):
    data = json.loads((FROZEN / "every-key.json").read_text(encoding="utf-8")) | {"plan": plan}
    assert replace(load(json.dumps(data), suffix="json"), plan=CASE.plan) == CASE


@pytest.mark.parametrize(("suffix", "damage"), [("json", (", 44]", "]")), ("csv", ("43,80", "43,"))])
def test_the_plant_opens_without_a_plan_whose_timetable_is_damaged(load, suffix, damage):
    text, notices = (FROZEN / f"every-key.{suffix}").read_text(encoding="utf-8-sig"), []
    assert load(edited(*damage, text=text), notices.append, suffix) == replace(CASE, plan="", timetable=None)
    assert notices[0].endswith("without its saved timetable and plan.")
    with pytest.raises(InputError, match="lots"):
        load(edited(*damage, "38.125", '"lots"', text=text), suffix=suffix)


def test_a_workbook_of_format_1_keeps_its_meaning_until_it_says_2(changed):
    def add_fuel(book):
        book.create_sheet("Fuels").append(["Name", "Price"])
        book["Fuels"].append(["Coal", 12])
        for cell, value in {"AH1": "Fuel", "AH2": "Coal", "AI1": "Efficiency (%)", "AI2": 40}.items():
            book["Units"][cell] = value

    def mark_too(book):
        add_fuel(book)
        book["Case"]["B2"] = 2

    seven, notices = load_case("7-unit"), []
    assert changed(add_fuel, seven, notices.append) == seven
    assert "no 'Fuel', 'Efficiency (%)', 'Fuels'. Format 2 reads them" in notices[0]
    assert changed(mark_too, seven).units[0] == replace(seven.units[0], fuel="Coal", efficiency=0.4)


def test_a_datasheet_kept_beside_the_units_of_format_1_adds_none(changed):
    def change(book):
        book.create_sheet("Maker").append(["Name", "Electric output", "Fuel input"])
        book["Maker"].append(["Engine", 4, 10])

    assert changed(change, load_case("7-unit"), lambda _: None) == load_case("7-unit")


def test_a_row_above_a_table_can_state_its_format(load):
    text = "Name,P min,P max,b,Must run,Power demand,Heat demand\nG,1,2,3,yes,1,0\n"
    assert not load(text, lambda _: None).units[0].must_run
    assert load(f"Format,2\n{text}").units[0].must_run
