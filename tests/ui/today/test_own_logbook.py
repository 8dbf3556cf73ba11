"""A plant of the user's own: its first files, and what the form does with slips."""

from datetime import datetime

import pytest
from PySide6.QtWidgets import QFileDialog, QInputDialog

from chped_gui.equipment.costs import HeatCost
from chped_gui.equipment.demand import Demand
from chped_gui.equipment.storage import Storage
from chped_gui.equipment.units import HeatUnit
from chped_gui.files.opening import Opened
from chped_gui.logbook.outages import time_ahead
from chped_gui.model.errors import InputError
from chped_gui.plant.case import Case
from tests.ui.today.conftest import ZONE

PLANT = Case(
    name="Boilers",
    demand=Demand(power=0, heat=0),
    units=(
        HeatUnit(name="Chips", cost=HeatCost(b=20), h_min=1, h_max=8, can_stop=True),
        HeatUnit(name="Oil", cost=HeatCost(b=90), h_min=1, h_max=8, can_stop=True),
    ),
    storages=(Storage(name="Tank", capacity_mwh=20, charge_mw=2, discharge_mw=2, initial_mwh=10),),
)
NOW = datetime(2026, 2, 17, 3, tzinfo=ZONE)


def meters(day, heat=5):
    rows = (f"2026-02-{day} {hour:02}:00;{heat};{heat}" for hour in range(24))
    return "\n".join(["Tid;Flis (MW);Heat demand (MW)", *rows])


def forecast(heat):
    return "\n".join(
        ["Time,Heat demand (MW)", *(f"2026-02-{17 + h // 24} {h % 24:02}:00,{heat}" for h in range(72))]
    )


@pytest.fixture
def begun(shift):
    shift.now = NOW
    shift.window.files.show(Opened(PLANT, "made up"))
    shift.turn_to(shift.window.tabs.tabBar(), "Today")
    assert not shift.results.applies
    shift.today.invitation.zone.setEditText("Europe/Copenhagen")
    shift.save(shift.today.invitation.begin_button, "boilers.json")
    shift.settle()
    assert (shift.folder / "boilers.logbook").exists() and shift.results.applies
    return shift


def test_a_file_is_asked_about_once_and_can_be_taken_back(begun):
    shift, page = begun, begun.today.file
    assert list(shift.standings) == ["Data", "Plan"]
    shift.drop("sunday.csv", meters(15))
    box = page.meters["Flis (MW)"]
    box.setCurrentIndex(box.findText("Chips: heat"))
    box.activated.emit(box.currentIndex())
    shift.settle()
    assert not shift.memory.logged
    shift.click(page.add_button)
    shift.drop("monday.csv", meters(16))
    assert not page.isVisible() and shift.memory.actual("Chips heat_mwth").values.tolist() == [5] * 48

    shift.drop("in-kw.csv", meters(14, 5000))
    assert page.isVisible() and "Check its unit" in page.warnings.text()
    assert page.chart.chart.panels[0].bands[0].high[0] == 5
    shift.click(page.leave_button)

    shift.turn_to(shift.window.tabs.tabBar(), "Results")
    assert shift.results.headline.figure.text().startswith(f"{24 * 5 * 20:,} ")
    shift.window.files.open(str(shift.folder / "boilers.json"))
    shift.user.until(lambda: shift.window.view is shift.today and shift.today.day)
    menu = shift.today.data.back_button.menu()
    menu.aboutToShow.emit()
    assert menu.actions()[0].text().endswith("monday.csv")
    menu.actions()[0].trigger()
    shift.settle()
    assert len(shift.memory.actual("Chips heat_mwth")) == 24


def test_a_folder_becomes_a_source_and_a_wrong_place_is_refused(begun, monkeypatch):
    shift, page = begun, begun.today.data
    (shift.folder / "in").mkdir()
    (shift.folder / "in" / "heat.csv").write_text(forecast(4), encoding="utf-8")
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(shift.folder / "in"))
    monkeypatch.setattr(QInputDialog, "getText", lambda *_: ("Atlantis", True))
    menu = page.sources_button.menu()
    for words in ("forecasts", "Energinet"):
        menu.aboutToShow.emit()
        next(action for action in menu.actions() if words in action.text()).trigger()
    assert "DK1" in shift.user.notice and [each.files for each in shift.user.case.sources] == ["in/*.*"]
    shift.settle()
    shift.click(page.fetch_button)
    assert page.news.text() == "in: 72 new values." and shift.memory.forecast("heat_demand").values[0] == 4


def test_the_form_asks_until_when_and_plans_again_after_a_refusal(begun):
    shift, page = begun, begun.today.plan
    shift.drop("forecast.csv", forecast(5))
    assert shift.today.file.forecast.isChecked()
    shift.click(shift.today.file.add_button)
    shift.step("Plan")
    assert all(unit.state for unit in page.units.values())
    assert "Nothing tells what Tank holds" in shift.warnings and shift.today.headline.tone != "good"
    page.units["Chips"].available.click()
    shift.click(page.plan_button)
    assert "Chips is out until when?" in shift.user.notice
    shift.type(page.units["Chips"].until, "15:00")
    shift.type(page.levels["Tank"], "25")
    shift.click(page.plan_button)
    assert "Tank" in shift.user.notice and shift.standings["Plan"] == "open"
    shift.type(page.levels["Tank"], "50 %")
    shift.click(page.plan_button)
    chips = shift.memory.planned("Chips heat_mwth").values
    assert not shift.user.notice and not chips[:12].any() and chips[12:].any()

    shift.wait(hours=2)
    assert not any(unit.state for unit in page.units.values())
    page.units["Chips"].available.click()
    shift.click(page.plan_button)
    assert shift.memory.planned("Chips heat_mwth").values[2:12].any()


def test_a_review_says_that_a_drained_tank_is_not_in_the_cost(begun):
    shift = begun
    shift.drop("forecast.csv", forecast(5))
    shift.click(shift.today.file.add_button)
    shift.step("Plan")
    shift.click(shift.today.plan.plan_button)
    shift.wait(hours=21)
    planned = shift.memory.planned("Tank level_mwh", shift.memory.now_s - 1, shift.memory.now_s).values[0]
    level, side = (planned - 8, "below") if planned >= 8 else (planned + 8, "above")
    shift.type(shift.today.plan.levels["Tank"], f"{level:g}")
    shift.click(shift.today.plan.plan_button)
    shift.turn_to(shift.window.tabs.tabBar(), "Results")
    assert f"Tank ends 8 MWh {side} its plan" in shift.results.notes.text()


@pytest.mark.parametrize(
    ("text", "day", "hour"),
    [("15:00", 17, 15), ("2", 18, 2), ("24.00", 18, 0), ("Fri 7", 20, 7), ("tue 0100", 24, 1)],
)
def test_a_typed_time_is_the_next_such(text, day, hour):
    assert time_ahead(text, NOW) == datetime(2026, 2, day, hour, tzinfo=ZONE)


@pytest.mark.parametrize("text", ["soon", "25:00", "15:75", "2026-02-16 12:00", "today 1"])
def test_a_time_that_is_none_or_past_is_refused(text):
    with pytest.raises(InputError, match="no time to come"):
        time_ahead(text, NOW)
