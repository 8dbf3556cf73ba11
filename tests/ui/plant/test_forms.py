from dataclasses import replace
from datetime import datetime
from pathlib import Path

import pytest
from PySide6.QtTest import QTest

from chped_gui.files.case.store import load_case
from chped_gui.plant.places import fields_in, joined
from chped_gui.ui.plant import pages
from chped_gui.ui.plant.week import week_of, winners
from tests.ui.driver import LEFT, shown

EVERY_KEY = load_case(str(Path(__file__).parents[2] / "data" / "format-2" / "every-key.json"))


def test_a_click_opens_the_few_fields_that_matter(town):
    town.click("Gas boiler")
    assert town.labels[:6] == ["Name", "Available", "Fuel", "Least heat", "Most heat", "Efficiency"]
    assert "Ramp" not in town.labels
    assert town.control("Efficiency").text() == "96"
    QTest.mouseClick(town.form.more, LEFT)
    town.fill({"Efficiency": "93,5", "Ramp": "4"})
    assert (town.case.units[3].efficiency, town.case.units[3].ramp_mw_per_h) == (0.935, 4)
    QTest.mouseClick(town.form.more, LEFT)
    assert "Ramp" in town.labels, "what is stated is never out of sight"
    town.click("Engine 1")
    assert not {"Efficiency", "Region"} & set(town.labels)


def test_every_declared_field_has_a_control(open_plant):
    engineer = open_plant(EVERY_KEY)
    engineer.form.more.click()
    reached, wanted, kinds = set(), set(), set()
    for item in EVERY_KEY.items():
        path = joined(*(step for step in item[:2] if step not in (None, "case")))
        modes = [(f"{path}.modes.{k}", mode) for k, mode in enumerate(getattr(item.record, "modes", ()))]
        for page, record in [(path, item.record), *modes]:
            if type(record) not in kinds and item.section != "losses":
                kinds.add(type(record))
                fields = [
                    own for own, info in fields_in(type(record), page) if page or info.kind != "records"
                ]
                wanted.update(fields)
                for shown_page in {pages.page_path(field) for field in fields} - {"losses"}:
                    engineer.view.go_to(shown_page)
                    reached.update(engineer.form.controls)
                    reached.update(button.path for button in engineer.form.by_period.values())
    missing = {path for path in wanted - reached if not path.startswith("losses.")}
    void = {f"units.{k}.network" for k, unit in enumerate(EVERY_KEY.units) if unit.kind == "power"}
    of_curves = {"calendar.0.of", "calendar.0.points"}  # Its first rule is an outage.
    assert missing - void - of_curves == {"timetable", "plan", "discount_rate", "calendar.0.instruction"}
    assert engineer.case == EVERY_KEY


def test_what_is_typed_goes_to_the_item_that_it_was_typed_for(town):
    town.click("Gas")
    town.control("Price").setText("45")
    town.view.choose(town.card("Chips").path)
    assert [fuel.price for fuel in town.case.fuels] == [45, 24]


def test_a_fault_is_marked_on_its_card_and_beside_its_field(town):
    town.click("Tank")
    town.fill({"Initial level": "200"})
    town.click("Gas")
    assert "200 is above" in town.card("Tank").finding.problem
    town.message.action[1]()
    assert town.control("Initial level").hasFocus()
    assert town.control("Initial level").reason.isVisible()
    town.fill({"Initial level": "20"})
    assert not (town.message.text or town.card("Tank").finding)


def test_a_new_name_takes_its_references_along(open_plant):
    mill = open_plant("paper-mill")
    for old, new in (("HP steam", "Header"), ("Bark", "Wood")):
        mill.click(old)
        mill.fill({"Name": new})
    case = mill.case
    assert (case.units[1].fuel, case.units[1].network, case.units[3].fuel) == ("Wood", "Header", "Header")
    assert (case.pipes[0].from_, case.quotas[0].names) == ("Header", ("Wood",))
    assert "Header.demand" in case.timetable.columns
    mill.fill({"Name": "Header"})
    assert "is taken" in mill.control("Name").reason.text()
    assert (mill.case, mill.document.errors) == (case, [])


def test_removing_takes_rules_along_and_spares_what_is_in_use(town):
    start = town.case
    town.click("Gas")
    town.press("Del")
    assert "in use by Engine 1, Engine 2, Gas boiler" in town.said[-1]
    assert town.case == start
    town.click("Engine 2")
    town.press("Del")
    assert "Removed with it: 1 calendar rule" in town.said[-1]
    assert town.document.findings == []
    town.click("Tank")
    town.press("Ctrl+D")
    assert town.case.storages[1] == replace(start.storages[0], name="Tank copy")


def test_a_boiler_gets_load_points_and_a_second_fuel(town):
    town.click("Chip boiler")
    town.form.more.click()
    town.control("Load points").shape.add_button.click()
    assert shown(town.control("Load points").shape.table, "Efficiency") == ["105.0", "105.0"]
    town.control("Load points").shape.model.paste("2\t2.5\n5\t5\n8\t7.6", 0, 0)
    assert [point.fuel for point in town.case.units[2].load_points] == [2.5, 5, 7.6]
    town.control("Modes").add_button.click()
    town.fill({"Name": "On gas", "Fuel": "Gas"})
    assert [(way.mode, way.fuel) for way in town.case.units[2].characteristics] == [
        ("Normal", "Chips"),
        ("On gas", "Gas"),
    ]
    assert town.card("Chip boiler").takes == ("Chips", "Gas")
    assert town.document.findings == []
    town.view.remove_button.click()
    assert (len(town.case.units[2].modes), town.form.heading.title.text()) == (1, "Chip boiler")


def test_a_tariff_by_time_of_day(town):
    town.click("Market")
    town.form.by_period["market.buy_fee"].add_rule.trigger()
    town.fill({"Buying fee": "30", "Hours": "22-6:30"})
    for toggle in town.control("Weekdays").buttons[5:]:
        QTest.mouseClick(toggle, LEFT)
    rule = town.case.calendar[-1]
    assert (rule.set, rule.value, rule.hours, rule.weekdays) == (
        "market.buy_fee",
        30,
        (22, 6.5),
        (1, 2, 3, 4, 5),
    )
    place = len(town.case.calendar) - 1
    assert shown(town.view.lists["calendar"], "When")[place] == "Mon–Fri, 22:00–06:30"
    assert week_of(rule, town.case) == datetime(2026, 1, 12)
    week = winners(town.case, place, datetime(2026, 1, 12))
    assert [day.count(place) / 4 for day in week] == [8.5] * 5 + [0, 0]
    town.fill({"Set": "Gas boiler: Available"})
    assert (town.case.calendar[-1].value, town.form.heading.title.text()) == (False, "Outage")


def test_a_quota_counts_what_is_ticked(town):
    town.choose("Quota")
    town.fill({"Of": "Starts", "At most": "2"})
    names = town.control("Counted")
    names.setFocus()
    names.setCurrentRow(1)
    town.press("Space")
    assert shown(town.view.lists["quotas"], "Limit") == ["at most 2 starts a day"]
    assert town.case.quotas[0].names == ("Engine 2",)


@pytest.mark.parametrize("title", ["Engine 2", "Tank"])
def test_a_form_outlives_the_undoing_of_its_item(town, title):
    start = town.case
    town.click(title)
    town.press("Ctrl+D")
    town.control("Name").setText("half typed")
    town.document.undo_stack.undo()
    town.click("Gas")
    assert town.case == start


def test_typing_replaces_a_figure_and_tab_goes_to_the_next(town):
    town.view.go_to("market.buy_mw")
    QTest.keyClicks(town.control("Buy at most"), "20\t")
    assert town.case.market.buy_mw == 20
    assert town.control("Sell at most").hasFocus()


def test_a_rule_outside_the_series_says_so(town):
    town.view.go_to("calendar.1")
    assert not town.form.readout.is_doubtful
    town.fill({"From": "2027-01-12 08:00"})
    assert town.form.readout.is_doubtful
    assert "runs from 12 Jan 2026 to 14 Jan 2026" in town.form.readout.text()


def test_the_buttons_act_on_the_rows_chosen_in_the_unit_table(town):
    view, table = town.view, town.view.units.table
    town.click("Engine 1")
    view.tabs.setCurrentWidget(view.units)
    view.duplicate_button.click()
    assert shown(table, "Name")[:3] == ["Engine 1", "Engine 3", "Engine 2"]
    table.setFocus()
    town.press("Shift+Down")
    view.remove_button.click()
    assert shown(table, "Name")[:2] == ["Engine 1", "Chip boiler"]
    assert "1 calendar rule" in town.said[-1]
