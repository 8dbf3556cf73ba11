from dataclasses import replace
from datetime import datetime

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from chped_gui.equipment.demand import Demand
from chped_gui.plant.case import Case
from tests.ui.driver import shown

EMPTY = Case(demand=Demand(power=0, heat=0), whole_plant=True)
ENGINE = {
    "Fuel": "Gas",
    "Electric output": "4.0",
    "Heat output": "4.6",
    "Fuel input": "9.3",
    "Least load": "50",
}
NEW_ENGINE = {"Fuel": "Gas", "Its price": "38"} | ENGINE
DATASHEET = (
    "Name\tFuel\tElectric output (MW)\tHeat output (MW)\tFuel input\tEfficiency (%)\n"
    "Engine 3\tGas\t4\t4.6\t9.3\t\nSpare boiler\tGas\t\t20\t\t96\n"
)


def test_a_town_is_entered_from_its_datasheets_and_planned(user, newcomer, tmp_path):
    assert user.window.view is newcomer.view
    assert newcomer.case.whole_plant
    newcomer.fill({"Currency": "€"})
    newcomer.add("Gas engine", NEW_ENGINE | {"Upkeep": "12", "Start cost": "60"})
    newcomer.add("Gas engine", ENGINE | {"Upkeep": "12", "Start cost": "60"})
    assert "92.5" in newcomer.form.readout.text()
    newcomer.choose("Outage")
    newcomer.fill({"From": "2026-01-12 08:00", "Until": "14:00"})
    chips = {"Name": "Chip boiler", "Fuel": "Chips", "Its price": "24"}
    newcomer.add("Boiler", chips | {"Heat output": "8", "Efficiency": "105"})
    newcomer.add("Boiler", {"Name": "Gas boiler", "Fuel": "Gas", "Heat output": "20", "Efficiency": "96"})
    newcomer.add("Electric boiler", {"Heat output": "10", "Power fee (tariff)": "25"})
    newcomer.add("Heat pump", {"Name": "Pump", "or heat output": "5", "and COP": "3"})
    newcomer.add("Tank", {"or capacity": "150"})
    assert (newcomer.case.market.buy_mw, newcomer.case.market.sell_mw) == (11.8, 8)
    assert "no demand yet" in newcomer.message.text

    prices, cops = [-20] * 4 + [200] * 20, [2.5 + hour / 24 for hour in range(24)]
    rows = (f"2026-01-12 {hour:02}:00,24,{prices[hour]},{cops[hour]}" for hour in range(24))
    (series := tmp_path / "day.csv").write_text("\n".join(["time,heat_demand,price,Outdoor unit", *rows]))
    newcomer.click("Pump")
    user.choose_file(newcomer.form.by_period["heat_pumps.1.cop"].take_column, series)
    form = user.window.plans.series_panel.form
    user.until(lambda: user.window.plans.source.imported.sheets)
    assert form.boxes["Pump.cop"].isVisible()
    form.boxes["Pump.cop"].activated.emit(form.boxes["Pump.cop"].findText("Outdoor unit"))
    user.until(lambda: user.case.timetable and "Pump.cop" in user.case.timetable.columns)
    user.press("Ctrl+1")
    assert not newcomer.message.text
    user.run()
    assert user.window.view is user.window.plans
    user.until(lambda: user.window.plans.current)
    plan = user.window.plans.current.plan
    assert plan.status == "optimal"
    assert [hour for hour in range(4, 24) if not plan.periods[hour].units[1].on] == list(range(8, 14))

    bill, were_on = 0.0, [True, True]
    for period, price, cop in zip(plan.periods, prices, cops, strict=True):
        *engines, chip, gas = period.units
        electric, pump = (item.heat for item in period.heat_pumps)
        power = sum(engine.power for engine in engines)
        bill += 38 * (power * 9.3 / 4 + gas.heat / 0.96) + 12 * power + 24 * chip.heat / 1.05
        bill += (price + 25) * electric / 0.99 + price * (pump / cop - power)
        bill += 60 * sum(engine.on > was for engine, was in zip(engines, were_on, strict=True))
        were_on = [engine.on for engine in engines]
    assert plan.cost == pytest.approx(bill)


def test_the_other_templates_make_a_valid_plant(open_plant):
    mill = open_plant(EMPTY)
    mill.add("Fuel", {"Name": "Bark", "Price": "-4"})
    mill.choose("Pipe")
    assert "Add a network first" in mill.said[-1]
    mill.add("Network", {"Name": "HP", "Demand": "5"})
    assert "nothing can supply it" in mill.message.text
    mill.add("Boiler", {"Fuel": "Bark", "Heat output": "90", "Efficiency": "88", "Network": "HP"})
    mill.add("Pipe", {"From": "HP", "To": "main", "Capacity": "30", "Loss": "2"})
    turbine = {"Fuel": "HP", "Least load": "30"}
    sizes = {"Electric output": "10", "Heat output": "40", "Fuel input": "51"}
    mill.add("Back-pressure turbine", turbine | sizes | {"Bypass": True})
    assert mill.card("Turbine 1").detail == "up to 10 MW, 50 MWth"
    assert mill.control("Efficiency").text() == "98.0392"
    mill.control("Efficiency").commit()
    assert mill.case.units[-1].efficiency == pytest.approx(50 / 51, rel=1e-11)
    sizes = {"Power with no heat": "12", "Most heat": "20", "Power at most heat": "9"}
    mill.add("Extraction turbine", turbine | sizes | {"or electric efficiency": "30"})
    mill.add("Solar or waste heat", {"Peak heat": "6", "Heat without a series": "0"})
    assert mill.control("Heat on offer").text() == "0"
    mill.add("Battery", {"Capacity": "8", "Power": "4", "Round-trip efficiency": "81"})
    assert "81.0 %" in mill.form.readout.text()
    assert mill.document.findings == []
    assert (mill.case.pipes[0].loss, mill.case.units[0].network) == (0.02, "HP")
    assert mill.document.undo_stack.count() == 8


@pytest.mark.parametrize(
    ("slip", "said"),
    [
        ({"Heat output": ""}, "Heat output is still to be entered"),
        ({"How many": "1.5"}, "a whole number"),
        ({"Its price": ""}, "Its price is still to be entered"),
        ({"Least load": "150"}, "from 0 to 100 %"),
        ({"Heat output": "4,6 x"}, "Heat output: "),
        ({"Electric output": "0"}, "Enter more than 0"),
        ({"or electric efficiency": "0.43"}, "in per cent"),
        ({"or electric efficiency": "50"}, "the fuel input gives 43.0 %"),
    ],
)
def test_a_slip_keeps_the_dialog_open_and_says_why(open_plant, slip, said):
    engineer = open_plant(EMPTY)
    dialog = engineer.ask("Gas engine", NEW_ENGINE | slip)
    dialog.add_button.click()
    assert dialog.isVisible()
    assert said.lower() in dialog.message.text().lower()
    dialog.reject()
    assert engineer.case == EMPTY


def test_kilowatts_typed_as_megawatts_show_in_the_efficiency(open_plant):
    dialog = open_plant(EMPTY).ask("Gas engine", NEW_ENGINE)
    assert not dialog.readout.is_doubtful
    dialog.controls["fuel_mw"].setText("9300")
    assert "Check the figures" in dialog.readout.text()
    dialog.reject()


def test_a_datasheet_is_pasted_as_one_step(town):
    start = town.case
    QApplication.clipboard().setText(DATASHEET)
    town.view.diagram.setFocus()
    town.press("Ctrl+V")
    engine, boiler = town.case.units[5:]
    assert (engine.power_range[1], engine.heat_range[1], boiler.h_max, boiler.efficiency) == (
        4,
        4.6,
        20,
        0.96,
    )
    assert town.form.heading.title.text() == "Engine 3"
    town.document.undo_stack.undo()
    QApplication.clipboard().setText("some\twords\n1\t2")
    town.choose("Paste a datasheet")
    assert "no header row of a datasheet" in town.said[-1]
    assert town.case == start


def test_on_the_plant_tab_a_datasheet_adds_and_a_case_opens(user, tmp_path):
    user.open_example("engine-town")
    town = replace(user.case, timetable=None)
    user.press("Ctrl+1")
    (sheet := tmp_path / "sheet.csv").write_text(DATASHEET.replace("\t", ";"))
    user.drop(sheet)
    user.until(lambda: len(user.case.units) == 7)
    assert user.case.units[:5] == town.units
    user.document.edit("Start over", town)
    user.choose_file(user.menus.export_xlsx, book := tmp_path / "town.xlsx")
    user.document.replace(EMPTY)
    user.open(book)
    user.until(lambda: user.case == town)


def test_dispatch_shows_only_what_the_case_uses(user):
    def headers():
        return [user.units.source.column_info(k).label for k in range(user.units.source.columnCount())]

    assert {"a", "e", "w"} <= set(headers())
    assert not {"Fuel", "Efficiency", "Ramp", "Start cost", "cubic"} & set(headers())
    assert list(user.plant.fields) == ["demand.power", "demand.heat"]
    user.open_example("paper-mill")
    user.press("Ctrl+2")
    assert not {"a", "e", "Region", "Ramp", "Start cost"} & set(headers())
    assert shown(user.units, "Efficiency")[:3] == ["72", "", "93"]
    user.type_cell(user.units, 0, "efficiency", "70")
    user.type(user.plant.fields["market.price"], "120")
    user.type(user.plant.fields["networks.0.demand"], "25")
    assert (user.case.units[0].efficiency, user.case.market.price, user.case.networks[0].demand) == (
        0.7,
        120,
        25,
    )


def test_an_outage_is_moved_by_its_start(town):
    town.click("Engine 2")
    town.form.by_period["units.1.available"].links.linkActivated.emit("0")
    assert "6 of the 72 periods" in town.form.readout.text()
    town.fill({"From": "13.1.2026 9:00"})
    rule = town.case.calendar[-1]
    assert (rule.from_, rule.until) == (datetime(2026, 1, 13, 9), datetime(2026, 1, 13, 15))
    town.fill({"Until": "8:00"})
    assert "matches no period" in town.control("Until").reason.text()
    town.fill({"Until": "soon"})
    assert "is not a time" in town.control("Until").reason.text()


def test_hints_lead_to_a_plant_that_can_trade(open_plant):
    town = open_plant(EMPTY)
    town.add("Gas engine", NEW_ENGINE)
    town.click("Market")
    town.fill({"Sell at most": "0"})
    for hint, answers in (
        ("No power can be sold", {"Buy at most": "5"}),
        ("No power can be sold", {"Sell at most": "5"}),
    ):
        assert hint in town.message.text
        town.message.action[1]()
        assert town.control(*answers).hasFocus()
        town.fill(answers)
    town.click("Heat (main)")
    town.fill({"Heat demand": "4"})
    assert "no price" in town.message.text
    town.message.action[1]()
    town.fill({"Power price": "90"})
    assert not town.message.text


def test_each_fuel_of_a_datasheet_asks_for_its_price(open_plant):
    town = open_plant(EMPTY)
    QApplication.clipboard().setText(DATASHEET.replace("boiler\tGas", "boiler\tBark"))
    town.choose("Paste a datasheet")
    for fuel, price in (("Gas", "38"), ("Bark", "0")):
        assert town.message.text.startswith(f"{fuel} has no price")
        town.message.action[1]()
        town.fill({"Price": price})
    assert [fuel.price for fuel in town.case.fuels] == [38, 0]
    town.click("Engine 3")
    assert "No power can be sold" in town.message.text
    assert not open_plant("paper-mill").message.text  # Its black liquor is meant to be free.


def test_a_fault_names_fields_as_the_form_does(town):
    town.click("Tank")
    town.fill({"Name": "capacity_mwh", "Initial level": "500"})
    advice = "500 is above Capacity, 150. Lower it or raise Capacity."
    assert town.control("Initial level").reason.text() == advice
    assert town.message.text == f"Storage 'capacity_mwh', Initial level: {advice}"


def test_tab_from_the_last_field_and_enter_adds(town, qtbot):
    dialog = town.ask("Gas engine", ENGINE)
    name = dialog.controls["name"].text()
    with qtbot.waitActive(dialog):
        dialog.activateWindow()
    [control for control in dialog.controls.values() if control.isVisible()][-1].setFocus()
    for key in (Qt.Key.Key_Tab, Qt.Key.Key_Return):
        qtbot.keyClick(QApplication.focusWidget(), key)
    assert not dialog.isVisible()
    assert town.case.units[-1].name == name


def test_an_electric_boiler_keeps_its_efficiency_in_per_cent(town):
    town.add("Electric boiler", {"Heat output": "10", "Efficiency": "98"})
    assert town.control("Efficiency").text() == "98"
    town.fill({"Efficiency": "0.97"})
    assert "per cent" in town.said[-1] and town.case.heat_pumps[-1].cop == 0.98
    town.fill({"Efficiency": "97"})
    assert town.case.heat_pumps[-1].cop == 0.97
    town.fill({"Efficiency": "300"})
    assert town.control("COP").text() == "3"
