"""A town's plant is entered in few actions, and its forms keep what was typed."""

from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from chped_gui.equipment.demand import Demand
from chped_gui.model.timetable import Timetable
from chped_gui.planning.solve import plan_schedule
from chped_gui.plant.case import Case
from chped_gui.ui.widgets.clipboard import read_rows

EMPTY = Case(demand=Demand(power=0, heat=0), whole_plant=True)
ENGINES = {"Electric output": "3.3", "Heat output": "3.9", "Fuel input": "7.8", "On/off only": True}
TABLE = "-10 2.4 3.2\n0 3.0 4.0\n10 3.7 4.4"
TANK = {"Volume": "2500", "Supply temperature": "85", "Return temperature": "40"}


def hours(**columns):
    count = len(next(iter(columns.values())))
    return Timetable([datetime(2026, 1, 12, 15) + timedelta(hours=k) for k in range(count)], 1, columns)


def test_a_new_plant_takes_forty_actions_and_gives_a_plan_that_one_would_run(user, newcomer):
    newcomer.actions = 1  # "Enter my plant"
    newcomer.add("Gas engine", {"Its price": "40", "Its tax": "7", "Upkeep": "9", "How many": "2"} | ENGINES)
    assert "start cost 61 $, the plant may sell 6.6 MW" in user.message
    newcomer.add("Boiler", {"Heat output": "10", "Efficiency": "103"})
    newcomer.add("Electric boiler", {"Heat output": "6"})
    newcomer.add("Heat pump", {"Table": TABLE})
    newcomer.add("Tank", TANK)
    assert "level now 50 %, least level 10 %" in user.message
    newcomer.click("Market")
    newcomer.fill({"Buying fee": "15"})
    newcomer.choose("Tariff by time of day")
    newcomer.fill({"Buying fee": "40"})
    assert newcomer.actions <= 40 and not user.document.findings

    case = user.case
    assert [unit.name for unit in case.units] == ["Engine 1", "Engine 2", "Boiler 1"]
    assert (case.market.buy_mw, case.market.sell_mw) == (7.9, 6.6)
    series = hours(heat_demand=[20] * 4, price=[5, 5, 200, 200], temperature=[-20, 5, 5, 5])
    plan = plan_schedule(case, series)
    assert plan.problem.column("Heat pump 1.cop").tolist() == pytest.approx([2.4, 3.35, 3.35, 3.35])
    assert plan.problem.column("market.buy_fee").tolist() == [15, 15, 40, 40]
    assert [period.heat_pumps[1].heat for period in plan.periods[:2]] == pytest.approx([3.2, 4.2])
    assert [period.units[0].power for period in plan.periods[2:]] == pytest.approx([3.3, 3.3])
    assert plan.totals.headings["Tax"] == pytest.approx(7 * plan.totals.fuels[0].mwh)


def test_a_tanks_form_keeps_its_volume_temperatures_and_per_cent(open_plant):
    town = open_plant(EMPTY)
    town.add("Tank", TANK)
    labels = (*TANK, "Level now", "Least level")
    assert [town.control(label).text() for label in labels] == ["2500", "85", "40", "50", "10"]
    assert "Capacity" not in town.labels and "128 MWh" in town.form.readout.text()
    town.fill({"Supply temperature": "94", "Level now": "75"})
    assert [town.control(label).text() for label in labels] == ["2500", "94", "40", "75", "10"]
    tank = town.case.storages[0]
    assert (tank.capacity_mwh, tank.initial_mwh) == pytest.approx((153.495, 0.75 * 153.495))
    town.fill({"Return temperature": "95"})
    assert "hotter" in town.said[-1] and town.case.storages[0] == tank


@pytest.mark.parametrize("volume", ["2.500", "2,500"])
def test_a_volume_that_may_be_thousands_is_asked_about(open_plant, volume):
    dialog = open_plant(EMPTY).ask("Tank", {"Volume": volume})
    dialog.add_button.click()
    assert dialog.isVisible() and "could mean 2500 or 2.5" in dialog.message.text()
    dialog.reject()


def test_an_engine_is_on_or_off_by_a_tick(town):
    town.click("Engine 1")
    full = town.case.units[0].load_points[-1]
    town.fill({"On/off only": True})
    assert town.case.units[0].load_points == (full,) and "Least load" not in town.labels
    town.fill({"On/off only": False, "Least load": "70"})
    assert town.case.units[0].load_points[0] == pytest.approx([0.7 * value for value in full])


def test_most_heat_shows_the_series_that_caps_it_and_warns_when_raised_in_vain(town):
    series = hours(heat_demand=[9, 9], **{"Heat pump.max_mw": [3.9, 4.1]})
    town.document.edit("Load", replace(town.case, timetable=series))
    town.click("Heat pump")
    town.form.more.click()
    (button,) = (button for path, button in town.form.by_period.items() if path.endswith("h_max"))
    assert "Most output" not in town.labels and "3.9 to 4.1" in button.links.text()
    assert not town.control("Most heat").reason.isVisible()
    town.fill({"Most heat": "10"})
    assert "more than 4.1 of 10" in town.control("Most heat").reason.text()


def test_a_value_follows_the_temperature_along_a_curve_that_can_be_edited(town):
    town.click("Heat pump")
    next(button for path, button in town.form.by_period.items() if path.endswith("cop")).add_curve.trigger()
    model = town.control("Curve").shape.model
    assert [model.column_info(k).label for k in range(2)] == ["Temperature", "COP"]
    model.paste("-10\t2.4\n0\t3\n10\t3.7", 0, 0)
    assert town.case.calendar[-1].points == ((-10, 2.4), (0, 3), (10, 3.7))
    town.fill({"Follows": "Nothing: one value"})
    assert (town.case.calendar[-1].value, town.case.calendar[-1].points) == (2.4, ())


def test_a_reserve_is_added_and_its_tab_is_there_only_then(town):
    tabs, place = town.view.tabs, town.view.tabs.indexOf(town.view.lists["reserves"])
    assert not tabs.isTabVisible(place) and not tabs.isTabVisible(tabs.indexOf(town.view.losses))
    town.choose("Reserve")
    town.fill({"Name": "mFRR", "Direction": "Down", "Price": "12"})
    (reserve,) = town.case.reserves
    assert (reserve.name, reserve.direction, reserve.price) == (
        "mFRR",
        "down",
        12,
    ) and tabs.currentIndex() == place


@pytest.mark.parametrize(
    "text",
    [
        "°C\tCOP\tMW\n-10\t2,4\t3\n0\t3\t4\n5\t3,5\t4\n10\t4\t5",
        "Outdoors; −10; 0; 5; 10\nCOP; 2.4; 3; 3.5; 4\n\nHeat; 3; 4; 4; 5",
        "-10, 2.4, 3\n0, 3, 4\n5 3.5 4\n10 4 5\n",
    ],
)
def test_a_datasheets_table_is_read_standing_or_lying(text):
    assert read_rows(text) == ((-10, 2.4, 3), (0, 3, 4), (5, 3.5, 4), (10, 4, 5))
