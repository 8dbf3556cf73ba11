"""An operator's first two mornings with a town's plant, from launch to launch."""

import math
from dataclasses import replace
from datetime import datetime

import pytest
from pypdf import PdfReader

from chped_gui.files.case.examples import load_example
from chped_gui.planning.solve import plan_schedule
from tests.ui.driver import mark
from tests.ui.plans.conftest import Desk, hourly

MOST_ACTIONS = 10


def exports(desk, day):
    """Two days of prices and of heat demand, with dear evenings."""
    start = datetime(2026, 1, day)
    prices = hourly(
        "Spot (EUR/MWh)", 48, lambda k: round(100 + day - 70 * math.cos((k - 6) * math.pi / 12)), start
    )
    forecast = hourly("Heat load (MW)", 48, lambda k: 4 + day + k % 3, start)
    return desk.file(prices, f"prices {day}.csv"), desk.file(forecast, f"forecast {day}.csv")


def test_two_mornings(open_window, tmp_path, answers):
    desk = Desk(open_window(), tmp_path)
    desk.open_case(replace(load_example("engine-town"), timetable=None, calendar=()))
    desk.user.drop(*exports(desk, 12))
    monday = desk.run().plan
    desk.save("town.json")
    assert desk.window.close()

    desk = Desk(open_window(), tmp_path)  # It opens yesterday's file by itself.
    user, view = desk.user, desk.view
    assert desk.finish().plan.cost == monday.cost and desk.window.view is view
    files = exports(desk, 13)
    answers.paths.append(tmp_path / "sheet.pdf")
    actions = [
        lambda: user.press("F6"),
        desk.confirm,
        lambda: user.drop(*files),
        lambda: desk.choose(desk.drag("Engine 2", 16, 19), "Outage"),
        lambda: desk.turn_to("Table"),
        lambda: desk.correct("heat_demand", 7, "25"),
        lambda: user.press("F5"),
        lambda: desk.choose(view.commands.what_if.menu(), "Gas 10 % dearer"),
        lambda: user.press("Ctrl+P"),
        lambda: user.press("Ctrl+S"),
    ]
    assert len(actions) <= MOST_ACTIONS
    for action in actions:
        action()
        desk.finish()
        user.settle()

    case, tuesday, midnight = user.case, view.current.plan, monday.periods[23]
    assert tuesday.status == "optimal" and not desk.document.is_modified and not user.notice
    assert (tuesday.periods[0].time, len(tuesday.periods)) == (datetime(2026, 1, 13), 48)
    assert case.storages[0].initial_mwh == pytest.approx(midnight.storages[0].level)
    assert case.storages[0].initial_mwh != monday.problem.case.storages[0].initial_mwh
    assert [unit.initial.on for unit in case.units] == [unit.on for unit in midnight.units]
    assert [period.heat_demand for period in tuesday.periods[6:9]] == [17, 25, 19]
    assert [period.units[1].on for period in tuesday.periods[16:20]] == [False] * 4
    assert tuesday.periods[18].units[0].on
    gas = replace(case.fuels[0], price=1.1 * case.fuels[0].price)
    dearer = plan_schedule(case.with_record("fuels", 0, gas), case.timetable)
    assert view.trials.pair[1].planned.plan.cost == pytest.approx(dearer.cost, rel=2e-3)
    assert view.compare_page.isVisible() and "more than this plan" in view.compare_page.verdict.text()
    (sheet,) = PdfReader(tmp_path / "sheet.pdf").pages
    assert "2026-01-13" in sheet.extract_text()
    assert desk.window.close() and not answers.asked

    desk = Desk(open_window(), tmp_path)
    again = desk.finish().plan
    assert desk.document.case == case and (again.cost, again.verdict) == (tuesday.cost, tuesday.verdict)
    assert desk.view.source.imported.files == [str(file) for file in files]
    assert "it was 18" in mark(desk.turn_to("Table").table, 7, 0)
