"""Corrections in the table, and instructions on the on/off chart."""

from dataclasses import replace

import pytest
from PySide6.QtWidgets import QLineEdit

from chped_gui.operations.corrections import corrected
from tests.ui.driver import mark
from tests.ui.plans.conftest import hourly


@pytest.fixture
def day(desk):
    """Six hours of 5 MWth, which cost 300 from the cheap boiler."""
    units = tuple(replace(unit, can_stop=True, h_min=1) for unit in desk.document.case.units)
    desk.open_case(replace(desk.document.case, units=units, storages=()))
    desk.load(hourly("heat_demand", 6, lambda k: 5))
    return desk


def test_inputs_are_typed_pasted_filled_scaled_and_taken_back(day):
    page = day.turn_to("Table")
    day.correct("heat_demand", 0, "8")
    assert "it was 5" in mark(page.table, 0, 0) and mark(page.table, 1, 0) is None
    day.user.paste(page.table, 2, 0, "1\n2\n")
    page.go_to("heat_demand", range(3, 5))
    day.user.press("Ctrl+D")
    assert day.values("heat_demand") == [8, 5, 1, 2, 2, 5]
    page.go_to("heat_demand", range(4, 6))
    day.user.type(page.change, "+10 %")
    assert day.values("heat_demand") == [8, 5, 1, 2, 2.2, 5.5]
    assert day.finish().plan.cost == pytest.approx(237)
    page.go_to("heat_demand", range(6))
    day.user.press("Del")
    assert day.values("heat_demand") == [5] * 6 and not day.document.case.calendar


def test_a_bad_entry_changes_nothing(day):
    page = day.turn_to("Table")
    page.go_to("reserve_mw", range(1))
    before = day.document.case
    for text, words in (("-1", "Reserve"), ("five", "five")):
        day.correct("reserve_mw", 2, text)
        assert day.document.case is before and words in day.user.notice and "02:00" in day.user.notice


def test_undo_shows_the_cell(day):
    page = day.turn_to("Table")
    day.correct("heat_demand", 4, "8")
    page.table.go_to(0, 0)
    day.turn_to("Sums")
    day.window.menus.undo.trigger()
    assert page.isVisible() and page.table.selected_cells() == [(4, 0)] and mark(page.table, 4, 0) is None


@pytest.mark.parametrize(
    ("unit", "instruction", "extra"), [("Cheap", "Outage", 2 * 5 * 40), ("Dear", "Must run", 2 * 1 * 40)]
)
def test_an_instruction_is_dragged_and_costed_against_the_free_plan(day, unit, instruction, extra):
    day.finish()
    assert day.choose(day.drag(unit, 2, 3), instruction).plan.cost == pytest.approx(300 + extra)
    assert f"{extra}.00 $ more than the free plan" in day.messages
    assert {rule.instruction for rule in day.document.case.calendar} == {
        instruction.lower().replace(" ", "_")
    }
    assert instruction in [key.name for key in day.view.charts.legend.keys]
    assert day.choose(day.drag(unit, 3, 0), "Free").plan.cost == pytest.approx(300)
    assert not day.document.case.calendar


def test_an_output_is_fixed_only_within_the_limits(day):
    for output in ("11", "3"):
        day.user.type(day.drag("Dear", 1, 2).findChild(QLineEdit), output)
        assert ("Enter 1 to 10" in day.user.notice) == (output == "11")
    day.activate()
    plan = day.finish().plan
    assert [period.units[1].heat for period in plan.periods] == pytest.approx([0, 3, 3, 0, 0, 0])
    assert "240.00 $ more" in day.messages


def test_the_repeated_hour_of_autumn_is_corrected_alone(desk):
    desk.load("MTU (CET/CEST),heat_demand\n" + "\n".join(f"2026-10-25 {h:02}:00,1" for h in (1, 2, 2, 3)))
    desk.turn_to("Table")
    desk.correct("heat_demand", 2, "7")
    desk.reopen(desk.save())
    assert desk.values("heat_demand") == [1, 1, 7, 1]


def test_freeing_a_unit_leaves_a_cap_that_is_no_instruction(day):
    """A least and a most output over one span look like a fixed output, and are none."""
    case = corrected(day.document.case, "Cheap.min_mw", {1: 2, 2: 2})
    day.document.edit("Edit", corrected(case, "Cheap.max_mw", {1: 4, 2: 4}))
    assert day.finish().plan.cost == pytest.approx(380) and "free plan" not in day.messages
    day.choose(day.drag("Cheap", 0, 5), "Free")
    assert [rule.set for rule in day.document.case.calendar] == ["Cheap.max_mw"]
