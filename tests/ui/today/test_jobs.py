"""The operator's jobs on the living example, each within its count of actions."""

import csv
from datetime import date, timedelta

import numpy as np
import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton

from chped_gui.logbook.routine import issued_bid
from tests.ui.driver import LEFT, PLAIN

TODAY, TOMORROW = date(2026, 12, 2), date(2026, 12, 3)


def rows_of(path):
    return list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))


def test_a_morning_takes_four_actions(shift):
    shift.open_town(2)
    shift.actions = 1  # Opening it.
    shift.wait(hours=7)
    assert shift.window.view is shift.today and shift.today.day.next_step == "Data"
    shift.step("Bids")
    page = shift.today.bids
    assert "Worst imbalance" in page.figures.text() and "Engine 1 runs" in page.lines.text()
    assert issued_bid(shift.memory, TOMORROW) is None
    header, *periods = rows_of(shift.save(page.save_button, "bids.csv"))
    assert shift.actions == 4
    assert len(periods) == 24 and periods[0][0].startswith("2026-12-03") and "mFRR" in header[-1]
    assert shift.memory.actual("heat_demand").ends[-1] == shift.memory.now_s
    assert [shift.standings[name] for name in ("Data", "Forecast", "Reserve", "Bids")] == ["done"] * 4
    assert shift.today.headline.values["Bids close in"].text() == "3 h 00"

    shift.step("Forecast")
    assert "as two days ago" in shift.today.forecast.scores.text()
    demand = shift.today.chart.chart.panels[0].lines[0]
    assert demand.is_forecast.tolist() == [False] * (24 + 9) + [True] * (72 - 9)


def test_the_prices_and_the_sheet_take_three_actions(shift):
    shift.open_town(12, 15)
    shift.wait(minutes=45)
    shift.step("Sold")
    sheet = shift.save(shift.today.print_button, "sheet.pdf")
    assert shift.actions == 3 and sheet.read_bytes().startswith(b"%PDF")
    memory = shift.memory
    span = memory.clock.day(TOMORROW)
    sold = memory.actual("market.sold_mw", *span).values
    assert sold.any() and -memory.planned("bought_mw", *span).values == pytest.approx(sold, abs=0.05)
    assert shift.today.day.next_step is None and shift.today.day.draft is None

    shift.step("Bids")
    assert shift.today.bids.make_button.text() == "Bid for Friday"


def heat_drawn_until_now(shift):
    chart = shift.today.chart.chart
    return sum(layer.values[: int(chart.now)] for layer in chart.panels[0].stack)


def test_a_trip_takes_five_actions_and_says_what_to_buy_back(shift):
    shift.open_town(3)
    page, span = shift.today.plan, (shift.memory.now_s, shift.memory.now_s + 12 * 3600)
    delivered = heat_drawn_until_now(shift)
    shift.step("Plan")
    assert not any(unit.state for unit in page.units.values())
    page.units["Engine 2"].available.click()
    shift.actions += 1
    shift.type(page.units["Engine 2"].until, "15:00")
    shift.type(page.levels["Tank"], "20")
    shift.click(page.plan_button)
    assert shift.actions == 5
    assert heat_drawn_until_now(shift) == pytest.approx(delivered, abs=1.0)  # The lower level is no flow.

    memory = shift.memory
    short = memory.planned("bought_mw", *span).values + memory.actual("market.sold_mw", *span).values
    assert not memory.planned("Engine 2 power_mw", *span).values.any()
    assert shift.today.day.plan.problem.case.storages[0].initial_mwh == 20
    assert sum(miss.amount for miss in shift.today.day.misses if miss.kind == "short") == pytest.approx(
        short[short >= 0.05].sum()
    )
    assert "MWh to buy back" in shift.warnings and "Engine 2 is now off" in page.changes.text()
    assert "the sale" not in shift.warnings  # The plan's own sentence would say it twice.
    assert shift.today.headline.tone != "good" and not page.units["Engine 2"].available.isChecked()


def test_yesterday_and_last_month_take_two_actions_each(shift):
    shift.open_town(12, 15)
    results, tabs, memory = shift.results, shift.window.tabs.tabBar(), shift.memory
    shift.turn_to(tabs, "Results")
    assert shift.actions == 1 and results.headline.caption.text() == "Result, Tue 1 Dec 2026"
    heat = memory.actual("heat_demand", *memory.clock.day(TODAY - timedelta(1))).values.sum()
    assert results.reports[0].model.rows[0][:3:2] == ["Heat demand (MWh)", pytest.approx(heat)]

    shift.click(results.spans["Last month"])
    assert shift.actions == 2 and "Sun 1 Nov to Mon 30 Nov" in results.headline.caption.text()
    assert "29 days" in shift.warnings
    assert list(results.headline.values) == ["Cost against plan", "Forecast error", "Outages", "Rest"]
    shift.user.choose_file(shift.user.menus.export_csv, path := shift.folder / "month.csv")
    assert [row[0] for row in rows_of(path)[1:]] == ["2026-11-30", "2026-11"]

    shift.turn_to(results.kind, "Backtest")
    assert results.answer is None and not results.is_running
    shift.user.press("F5")
    shift.user.menus.stop.trigger()
    shift.settle()
    assert results.headline.figure.text() == "Stopped"

    shift.turn_to(results.kind, "Planned and actual")
    shift.click(results.spans["Yesterday"])
    shift.click(results.plans_button)
    assert shift.window.view is shift.window.plans
    assert np.sum(shift.user.case.timetable.columns["heat_demand"]) == pytest.approx(heat)


def test_the_plan_follows_a_drag_and_is_a_draft_until_it_is_issued(shift):
    shift.open_town(9)
    chart, evening = shift.today.chart, shift.memory.clock.day(TOMORROW)[0] + 17 * 3600
    for first, last, entry in ((24, 47, "&Must run"), (48 + 16, 48 + 20, "&Outage")):
        row = 3 if entry == "&Must run" else 0
        QTest.mousePress(chart.viewport(), LEFT, PLAIN, chart.pixel_of(first, row))
        QTest.mouseRelease(chart.viewport(), LEFT, PLAIN, chart.pixel_of(last, row))
        menu = shift.today.instructing.menu
        next(action for action in menu.actions() if action.text() == entry).trigger()
        menu.close()
    shift.settle()
    assert "draft" in shift.today.headline.caption.text() and "rule" not in shift.warnings
    assert "Engine 1 is now off" in shift.today.plan.changes.text()
    assert shift.memory.planned("Engine 1 on", evening, evening + 1).values == [1]
    shift.click(shift.today.plan.plan_button)
    assert shift.memory.planned("Engine 1 on", evening, evening + 1).values == [0]
    assert shift.standings["Plan"] == "done"


def test_what_was_not_measured_does_not_look_measured(shift):
    shift.open_town(13)
    today, results = shift.today, shift.results
    assert "Tank" in today.headline.values
    shift.wait(hours=14)
    assert "Tank, estimated" in today.headline.values
    assert np.isfinite(today.chart.chart.panels[0].lines[0].values[:24]).all()

    shift.turn_to(shift.window.tabs.tabBar(), "Results")
    assert results.answer.chart.panels[-1].lines[1].is_forecast.tolist() == [False] * 13 + [True] * 11
    shift.click(next(b for b in results.headline.findChildren(QAbstractButton) if b.text() == "Fetch"))
    assert not shift.warnings and not results.answer.chart.panels[-1].lines[1].is_forecast.any()
