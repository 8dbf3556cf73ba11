"""Running, reading, outdating and exporting a plan through the main window."""

import threading
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QAction

from chped_gui.equipment.market import Market
from chped_gui.files.series.choices import Choices
from chped_gui.files.series.reading import open_sheets, read_series
from chped_gui.schedule.plan import PlanProgress
from chped_gui.schedule.solve import plan_schedule
from chped_gui.ui.schedule import planning
from chped_gui.ui.widgets.text import fixed

PEAK = "time,heat_demand\n2026-01-12 00:00,2\n2026-01-12 01:00,16\n"
PEAK_COST = (2 + 4 + 10) * 10 + 2 * 50  # The tank carries 4 MWh of cheap heat into the peak.


@pytest.fixture
def held(monkeypatch):
    """Makes a run report a cost and a bound, then wait to be stopped or released."""
    release = threading.Event()

    def slow(case, series, *, on_progress, should_stop, **limits):
        on_progress(PlanProgress(fraction=0.4, seconds=1, cost=300.0, lower_bound=250.0))
        while not (should_stop() or release.wait(0.005)):
            pass
        return replace(
            plan_schedule(case, series, **limits), ended="stopped" if should_stop() else "finished"
        )

    monkeypatch.setattr(planning, "plan_schedule", slow)
    return release


def test_the_example_opens_from_its_menu_and_solves_with_one_click(desk, qtbot):
    window, view = desk.window, desk.view
    window.tabs.setCurrentWidget(window.dispatch)
    next(
        action for action in window.findChildren(QAction) if "district" in action.text().casefold()
    ).trigger()
    qtbot.waitUntil(lambda: window.tabs.currentWidget() is view)
    planned = desk.run()
    plan, chart = planned.plan, view.charts.chart
    assert plan.status == "optimal" and view.summary.headline.text() == f"{fixed(plan.cost, 0)} €"
    assert view.summary.values["Starts"].text() == str(plan.totals.starts)
    assert all(panel.isVisible() for panel in view.charts.panels)
    assert sum(layer.values for layer in chart.heat) == pytest.approx(
        planned.series.columns.get("heat_demand"), abs=1e-4
    )
    losses = np.array([period.loss for period in plan.periods])
    assert sum(layer.values for layer in chart.power) - losses == pytest.approx(
        planned.series.columns.get("power_demand"), abs=1e-4
    )

    place = view.charts.mapFromScene(view.charts.heat.getViewBox().mapViewToScene(QPointF(17.5, 50)))
    qtbot.mouseClick(view.charts.viewport(), Qt.MouseButton.LeftButton, pos=place)
    panel = view.period_panel
    assert "17:00–18:00" in panel.title.text() and panel.regions.dispatch == plan.periods[17].dispatch
    qtbot.keyClick(view.charts, Qt.Key.Key_Home)
    panel.later.click()
    assert "01:00–02:00" in panel.title.text()
    chp_states = [
        s for s, unit in zip(plan.periods[1].units, planned.case.units, strict=True) if unit.kind == "chp"
    ]
    assert [panel.regions.tile(k).point is not None for k in range(len(chp_states))] == [
        s.on for s in chp_states
    ]


def test_an_edit_outdates_the_plan_and_undo_restores_it(desk, answers):
    view = desk.view
    desk.load(PEAK)
    assert desk.run().plan.cost == pytest.approx(PEAK_COST)
    view.show_equipment()
    desk.user.type_cell(view.equipment.storages.table, 0, "capacity_mwh", "6")
    assert view.summary.verdict.text() == "Out of date" and view.charts.faded
    desk.window.export_csv()
    assert "out of date" in desk.window.notice.text()
    desk.document.undo_stack.undo()
    assert view.current is not None and not view.charts.faded
    desk.document.undo_stack.redo()
    assert desk.run().plan.cost == pytest.approx(18 * 10) and view.charts.isVisible()
    desk.load(PEAK.replace("16", "15"))
    assert (
        view.current is None
        and not view.charts.chart.planned
        and "Out of date" in view.summary.verdict.text()
    )


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_an_exported_plan_loads_back_as_its_series(desk, answers, qtbot, suffix):
    series = desk.load(PEAK)
    desk.run()
    answers.paths.append(path := desk.folder / f"plan.{suffix}")
    with qtbot.waitSignal(desk.window.writer.written):
        getattr(desk.window, f"export_{suffix}")()
    back = read_series(open_sheets([path]), Choices()).required()
    assert (back.times, back.heat_demand) == (series.times, series.columns.get("heat_demand"))


def test_an_infeasible_plan_gives_its_reason_and_marks_the_period(desk):
    desk.load(PEAK.replace("16", "30"))
    plan = desk.run().plan
    assert plan.status == "infeasible" and desk.view.advice.text() == plan.reason
    assert desk.view.charts.period == 1 and not desk.view.period_panel.isVisible()


def test_cost_and_bound_show_live_and_stop_keeps_the_plan(desk, qtbot, held):
    summary = desk.view.summary
    desk.load(PEAK)
    desk.window.menus.run.trigger()
    qtbot.waitUntil(lambda: summary.headline.text() == "300.00 $")
    assert (summary.values["Lower bound"].text(), summary.fraction) == ("250.00 $", 0.4)
    desk.window.menus.stop.trigger()
    assert desk.finish().plan.cost == pytest.approx(PEAK_COST) and "stopped" in summary.remark.text()


def test_a_plan_never_passes_for_that_of_a_case_changed_during_its_run(desk, held):
    desk.load(PEAK)
    desk.window.menus.run.trigger()
    desk.document.edit("Edit", replace(desk.document.case, storages=()))
    held.set()
    assert desk.finish() is None and desk.view.summary.verdict.text() == "Out of date"


def test_opening_another_case_drops_the_run_and_the_series(desk, held):
    desk.load(PEAK)
    desk.window.menus.run.trigger()
    desk.open_case(desk.document.case)
    assert not desk.view.is_running and desk.view.planning.planned is None and desk.view.welcome.isVisible()
    desk.load(PEAK)
    desk.window.menus.run.trigger()  # Closing in mid-run must leave no thread behind.


def test_every_schedule_key_is_editable_and_undoable(desk, qtbot):
    panel, start = desk.view.equipment, desk.document.case
    desk.view.show_equipment()
    panel.pumps.add_button.click()
    desk.user.type_cell(panel.pumps.table, 0, "cop", "2.5")
    desk.user.type_cell(panel.units.table, 1, "start_cost", "70")
    desk.user.type_cell(panel.units.table, 1, "initial.hours", "3")
    panel.storages.table.go_to(0)
    panel.storages.remove_button.click()
    for number, field in enumerate(panel.market.fields.values(), 1):
        field.selectAll()
        qtbot.keyClicks(field, f"{number}\r")
    case = desk.document.case
    assert (case.heat_pumps[0].cop, case.units[1].start_cost, case.units[1].initial.hours) == (2.5, 70, 3)
    assert (case.storages, case.market, case.co2_price, case.heat_dump_mw) == (
        (),
        Market(buy_mw=1, sell_mw=2),
        3,
        4,
    )
    assert desk.document.undo_stack.count() == 9
    desk.document.undo_stack.setIndex(0)
    assert desk.document.case == start


def test_a_bad_value_is_marked_where_it_stands_and_blocks_the_run(desk):
    view, editor = desk.view, desk.view.equipment.storages
    desk.load(PEAK)
    view.show_equipment()
    desk.user.type_cell(editor.table, 0, "initial_mwh", "99")
    view.tabs.setCurrentIndex(0)
    assert "above the capacity" in editor.table.currentIndex().data(Qt.ItemDataRole.ToolTipRole)
    assert desk.run() is None and editor.fault.isVisible() and "●" in view.tabs.tabText(1)
