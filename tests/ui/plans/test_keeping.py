"""The timetable, its files and the plan are part of the document."""

import json
from datetime import date, datetime

import pytest
from PySide6.QtCore import QDate

from chped_gui.files.case.json_file import case_from_json
from chped_gui.files.case.store import save_case
from tests.ui.plans.conftest import hourly


def test_saving_keeps_the_files_the_days_and_the_checked_plan(desk):
    desk.load(hourly("heat_demand", 72, lambda k: 1 + k // 24))
    desk.days.first_day.setDate(QDate(2026, 1, 13))
    assert desk.finish().plan.cost == pytest.approx(24 * (2 + 3) * 10)
    before, path = desk.document.case, desk.save()
    desk.user.open_example("7-unit")
    plan = desk.reopen(path).plan
    assert desk.document.case == before and desk.window.view is desk.view and not desk.document.is_modified
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(1200))
    desk.days.all_days.click()
    assert len(desk.read()) == 72


def test_the_timetable_outlives_its_file(desk):
    desk.load(hourly("heat_demand", 48, lambda k: 1 + k // 24))
    path = desk.save()
    (desk.folder / "series.csv").unlink()
    desk.reopen(path)
    desk.days.one_day.click()
    assert desk.finish().plan.cost == pytest.approx(240)


def test_the_autosave_holds_the_plan(desk):
    desk.load(hourly("heat_demand", 2))
    file = desk.window.autosave.file
    desk.user.until(lambda: file.exists() and b"seal" in file.read_bytes())
    assert case_from_json(json.loads(file.read_bytes())["case"], "autosave") == desk.document.case


@pytest.mark.parametrize(
    "damage", [lambda plan: plan.replace('"lower_bound": ', '"lower_bound": 1'), lambda plan: [plan[:50]]]
)
def test_a_damaged_plan_is_left_out_and_the_plant_opens(desk, damage):
    desk.load(hourly("heat_demand", 2))
    data = json.loads((path := desk.save()).read_text(encoding="utf-8"))
    path.write_text(json.dumps(data | {"plan": damage(data["plan"]), "name": "Again"}), encoding="utf-8")
    plan = desk.reopen(path).plan
    assert desk.document.case.name == "Again" and plan.cost == pytest.approx(10) == plan.lower_bound


def test_a_plan_saved_for_other_inputs_is_made_afresh(desk):
    desk.load(hourly("heat_demand", 2))
    case = desk.document.case
    cheaper = case.with_record("units", 1, type(case.units[1])(name="Dear", h_min=0, h_max=9))
    save_case(cheaper, path := desk.folder / "edited.json")
    assert desk.reopen(path).plan.cost == 0 and not desk.document.is_modified


def test_undo_brings_a_removed_series_back_and_shows_it(desk):
    desk.load(hourly("heat_demand", 2))
    cost = desk.finish().plan.cost
    desk.view.series_panel.remove_buttons[str(desk.folder / "series.csv")].click()
    assert desk.read() is None
    desk.window.tabs.turn_to(desk.window.dispatch)
    desk.window.menus.undo.trigger()
    assert desk.window.view is desk.view and desk.finish().plan.cost == cost
    assert list(desk.view.series_panel.remove_buttons) == [str(desk.folder / "series.csv")]


@pytest.mark.parametrize("while_closed", [False, True])
def test_a_changed_file_is_reloaded_with_its_choices_and_corrections(desk, while_closed):
    desk.load(hourly("a,b", 3, lambda k: "1,2"))
    desk.pick(desk.form.boxes["heat_demand"], "b")
    desk.turn_to("Table")
    desk.correct("heat_demand", 1, "9")
    path = desk.save()
    desk.file(hourly("a,b", 3, lambda k: "3,4"))
    if while_closed:
        desk.reopen(path)
    desk.user.until(lambda: "series.csv" in desk.warnings)
    desk.finish()
    assert desk.headline.tone == "warning" and desk.values("heat_demand") == [2, 9, 2]
    desk.act_on("series.csv")
    assert desk.values("heat_demand") == [4, 9, 4] and "on disk" not in desk.warnings


def test_open_takes_a_forecast_as_a_series_and_a_workbook_as_a_case(desk):
    save_case(desk.document.case, workbook := desk.folder / "plant.xlsx")
    desk.user.open(desk.file(hourly("heat_demand", 2)))
    assert len(desk.read()) == 2
    desk.user.open(workbook)
    desk.user.until(lambda: desk.document.origin == str(workbook))


def test_a_file_joined_to_the_saved_series_is_found_again_and_reloaded_in_its_zone(desk):
    desk.user.open_example("engine-town")
    desk.finish()
    sunshine = desk.values("Solar.max_mw")[24:]
    forecast = hourly("Heat load (MW)", 72, lambda k: 17, datetime(2026, 1, 13))
    desk.load(forecast, "forecast.csv")
    desk.view.source.choose(first_day=date(2026, 1, 13))
    desk.read()
    assert "Solar: Most output" in desk.warnings and "overlap" not in desk.warnings
    path = desk.save()
    desk.reopen(path)
    assert desk.view.source.imported.files == ["Saved series", str(desk.folder / "forecast.csv")]

    desk.file(forecast.replace(",17", ",19"), "forecast.csv")
    desk.reopen(path)
    assert desk.form.zone.currentText() == "Europe/Copenhagen"
    desk.user.until(lambda: "on disk" in desk.warnings)
    desk.act_on("on disk")
    assert desk.values("heat_demand") == [19] * 48 and desk.values("Solar.max_mw") == sunshine
