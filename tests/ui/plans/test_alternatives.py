"""Would it pay? Alternatives, their payback and the board's page."""

from dataclasses import replace

import pytest
from pypdf import PdfReader
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from chped_gui.equipment.fuel import Fuel
from chped_gui.equipment.heat_pump import HeatPump
from chped_gui.equipment.market import Market
from chped_gui.equipment.units import HeatUnit
from chped_gui.operations import appraising
from chped_gui.ui.alternatives.model import TO
from tests.ui.driver import shown
from tests.ui.plans.conftest import hourly

SERIES = hourly("heat_demand,price,Pump.max_mw", 2, lambda k: "9,30,3")
SAVING = 3 * (40 - 30 / 3) * 8760
"""The series holds the pump to 3 MWth, and one of twice the size to 6."""


@pytest.fixture
def town(desk):
    desk.open_case(
        replace(
            desk.document.case,
            fuels=(Fuel(name="Gas", price=40),),
            units=(HeatUnit(name="Boiler", fuel="Gas", efficiency=1, h_min=0, h_max=9),),
            heat_pumps=(HeatPump(name="Pump", h_max=4, cop=3),),
            storages=(),
            market=Market(buy_mw=9),
            whole_plant=True,
        )
    )
    return desk


@pytest.fixture
def page(town):
    town.load(SERIES)
    return town.turn_to("Alternatives")


def submenu(menu, title):
    menu.aboutToShow.emit()
    return next(action.menu() for action in menu.actions() if action.text() == title)


def test_whether_a_heat_pump_of_twice_the_size_pays_takes_eight_actions(town, monkeypatch):
    user, page, path = town.user, town.view.alternatives, town.folder / "board.pdf"
    planned, plan_many = [], appraising.plan_many
    monkeypatch.setattr(
        appraising, "plan_many", lambda jobs, **rest: planned.extend(jobs) or plan_many(jobs, **rest)
    )

    def type_investment():
        QTest.keyClick(page.table, "1")
        user.type(page.table.indexWidget(page.table.currentIndex()), "1576800")

    def print_the_page():
        user.answers.paths.append(path)
        user.click(town.view.print_button)

    actions = [
        (2, lambda: user.open(town.file(SERIES))),  # Open, and the file.
        (1, lambda: town.turn_to("Alternatives")),
        (2, lambda: town.choose(page.new_menu, "Pump, twice the size")),
        (1, type_investment),
        (2, print_the_page),  # The button, and the file's name.
    ]
    for _, action in actions:
        action()
    user.until(path.exists)
    assert sum(count for count, _ in actions) <= 8 and len(planned) == 2
    headline = town.headline
    assert (headline.figure.text(), headline.values["Payback"].text()) == (f"{SAVING:,.0f} $", "2.0 years")
    assert headline.tone == "warning" and "less than a year" in town.warnings
    (sheet,) = PdfReader(path).pages
    text = " ".join(sheet.extract_text().split())
    assert f"{SAVING:,.0f}" in text and "Pump at 2 times its size" in text and ".scale" not in text
    npv = SAVING * (1 - 1.05**-20) / 0.05 - 1576800
    assert headline.values["NPV"].text() == f"{npv:,.0f} $"
    user.choose_file(user.menus.export_csv, table := town.folder / "runs.csv")
    assert table.read_text(encoding="utf-8-sig").splitlines()[2].startswith("Pump × 2,")


def test_several_values_give_a_row_each_and_follow_the_plant(town, page):
    town.choose(page.new_menu, "Gas: Price +10%")
    assert town.headline.caption.text() == "Extra cost a year, Gas: Price +10%"
    town.user.type_cell(page.table, 0, TO, "-50%; 45; dear")
    assert "dear" in town.user.notice and len(town.document.case.alternatives) == 1
    town.user.type_cell(page.table, 0, TO, "-50%; 45")
    town.finish()
    assert shown(page.table, "Name") == ["Gas: Price -50%", "Gas: Price 45"]
    assert [run.saving / 8760 for run in page.appraisal.runs[1:]] == pytest.approx([6 * 20, -6 * 5])
    town.document.edit("Edit", replace(town.document.case, fuels=(Fuel(name="Gas", price=44),)))
    assert shown(page.table, "Saving") == ["", ""]
    town.finish()
    assert shown(page.table, "Saving")[1] == f"−{6 * 8760:,}"


def test_equipment_is_added_from_its_datasheet_or_left_out(town, page):
    next(a for a in submenu(page.new_menu, "With a new").actions() if a.text() == "Heat pump…").trigger()
    dialog = QApplication.activeModalWidget()
    for key, text in (("heat", "2"), ("cop", "2")):
        dialog.controls[key].setText(text)
    town.user.click(dialog.add_button)
    submenu(page.new_menu, "Without").actions()[0].trigger()
    town.finish()
    assert len(town.document.case.heat_pumps) == 1
    assert page.appraisal.runs[1].saving == pytest.approx(2 * (40 - 15) * 8760)
    assert (town.headline.caption.text(), town.headline.figure.text()) == ("Without Boiler", "No plan")
    town.user.click(page.remove_button)
    assert shown(page.table, "Name") == ["With Heat pump 1"]
