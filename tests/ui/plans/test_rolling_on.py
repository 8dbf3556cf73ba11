"""Next day and Replan from here."""

from dataclasses import replace
from datetime import datetime

import pytest

from tests.ui.plans.conftest import hourly

TUESDAY = datetime(2026, 1, 13)


@pytest.fixture
def planned(desk):
    """The peak in Tuesday's first hour needs a full tank at midnight."""
    desk.load(hourly("heat_demand", 48, lambda k: 14 if k == 24 else 5))
    desk.run()
    return desk


def level(desk):
    return desk.document.case.storages[0].initial_mwh


def test_next_day_keeps_the_first_day_and_is_one_undo_step(planned):
    before = planned.document.case
    planned.click(planned.view.commands.next_day)
    planned.confirm()
    timetable = planned.document.case.timetable
    assert (level(planned), timetable.times[0], len(timetable)) == (4, TUESDAY, 24)
    assert "Tank 4 MWh" in planned.view.in_use.text() and not planned.view.alerts.state.text()
    planned.document.undo_stack.undo()
    assert planned.document.case == before and planned.finish()


def test_next_day_takes_further_days_from_the_files_and_keeps_later_edits(planned):
    planned.form.one_day.click()
    planned.run()
    planned.document.edit("Edit", replace(planned.document.case, heat_dump_mw=3))
    planned.click(planned.view.commands.next_day)
    assert "out of date" in planned.view.commands.form.remark.text()
    planned.confirm()
    assert planned.values("heat_demand") == [14] + [5] * 23 and planned.document.case.heat_dump_mw == 3


def test_replan_takes_a_measured_level_and_refuses_an_impossible_one(planned):
    planned.view.charts.period_chosen.emit(23)
    planned.click(planned.view.commands.replan)
    form = planned.view.commands.form
    form.when.stepUp()
    planned.measure("Tank", "Level", "40")
    assert "Tank" in form.remark.text() and form.remark.tone == "bad"
    planned.measure("Tank", "Level", "1")
    plan = planned.confirm().plan
    assert plan.periods[0].time == TUESDAY
    assert plan.cost == pytest.approx((23 * 5 + 10) * 10 + 3 * 50)


def test_a_replan_in_mid_day_is_restored_as_it_was(planned):
    planned.view.charts.period_chosen.emit(14)
    planned.click(planned.view.commands.replan)
    cost = planned.confirm().plan.cost
    plan = planned.reopen(planned.save()).plan
    assert (plan.cost, plan.periods[0].time.hour, len(plan.periods)) == (cost, 14, 34)


def test_new_days_without_rolling_on_are_noticed_even_after_a_run(planned):
    planned.load(hourly("heat_demand", 24, lambda k: 5, TUESDAY))
    planned.run()
    alert = planned.view.alerts.state
    assert "those of Mon 12 Jan 00:00" in alert.text() and level(planned) == 0
    alert.button.click()
    planned.confirm()
    assert level(planned) == 4 and not alert.text()


def test_a_day_that_is_skipped_is_noticed(desk):
    desk.load(hourly("heat_demand", 24, lambda k: 5))
    desk.run()
    desk.click(desk.view.commands.next_day)
    desk.confirm()
    assert desk.view.summary.verdict.text() == "Rolled on to Tue 13 Jan 00:00"
    desk.load(hourly("heat_demand", 24, lambda k: 5, datetime(2026, 1, 14)), "later.csv")
    assert "those of Tue 13 Jan 00:00, but the plan starts Wed 14 Jan" in desk.view.alerts.state.text()
