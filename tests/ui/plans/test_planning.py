"""Running, reading, outdating and exporting a plan through the main window."""

import csv
import threading
import time
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtWidgets import QApplication

from chped_gui.equipment.costs import HeatCost
from chped_gui.equipment.market import Market
from chped_gui.equipment.units import HeatUnit
from chped_gui.files.series.choices import Choices
from chped_gui.files.series.reading import open_sheets, read_series
from chped_gui.planning.plan import PlanProgress
from chped_gui.planning.solve import plan_schedule
from chped_gui.ui.plans import planning
from chped_gui.ui.widgets import dialogs
from chped_gui.ui.widgets.text import fixed
from tests.ui.driver import shown
from tests.ui.plans.conftest import hourly

PEAK = "time,heat_demand\n2026-01-12 00:00,2\n2026-01-12 01:00,16\n"
PEAK_COST = (2 + 4 + 10) * 10 + 2 * 50  # The tank carries 4 MWh of cheap heat into the peak.


@pytest.fixture
def held(monkeypatch):
    """Makes a run report two costs and bounds, then wait to be stopped or released."""
    release = threading.Event()

    def slow(case, series, *, on_progress, should_stop, **limits):
        on_progress(PlanProgress(fraction=0.2, seconds=0.001, cost=400.0, lower_bound=200.0))
        on_progress(PlanProgress(fraction=0.4, seconds=0.002, cost=300.0, lower_bound=250.0))
        while not (should_stop() or release.wait(0.005)):
            pass
        ended = "stopped" if should_stop() else "finished"
        return replace(plan_schedule(case, series, **limits), ended=ended)

    monkeypatch.setattr(planning, "plan_schedule", slow)
    return release


def with_tank(desk, **changes):
    case = desk.document.case
    desk.document.edit("Edit", replace(case, storages=(replace(case.storages[0], **changes),)))


def test_the_example_opens_from_its_menu_and_is_planned_by_itself(desk, qtbot):
    window, view = desk.window, desk.view
    window.tabs.turn_to(window.dispatch)
    desk.user.open_example("district-heating")
    assert window.view is view
    plan = desk.finish().plan
    assert plan.status == "optimal" and desk.headline.figure.text() == f"{fixed(plan.cost, 0)} €"
    assert desk.headline.values["Starts"].text() == str(plan.totals.starts)
    assert view.charts.titles == dict.fromkeys(["Power", "Heat", "Price", "Stored", "On/off"], True)

    assert (desk.headline.tone, desk.headline.proof.text().strip()) == ("good", "proved")
    assert f"Lower bound: {fixed(plan.lower_bound, 0)} €" in desk.headline.proof.details.text()
    assert not (desk.document.is_modified or view.series_panel.isVisible())
    place = view.charts.mapFromScene(view.charts.panels[-1].getViewBox().mapViewToScene(QPointF(17.5, 5)))
    qtbot.mouseClick(view.charts.viewport(), Qt.MouseButton.LeftButton, pos=place)
    panel = view.charts_page.period_panel
    assert "17:00–18:00" in panel.title.text()
    assert panel.regions.dispatch.power == tuple(unit.power for unit in plan.periods[17].units)
    qtbot.keyClick(view.charts, Qt.Key.Key_Home)
    panel.later.click()
    assert "01:00–02:00" in panel.title.text()


def test_the_charts_show_every_network_fuel_and_pipe(desk):
    desk.user.open_example("paper-mill")
    desk.finish()
    desk.days.one_day.click()
    planned = desk.finish()
    charts, ledger = desk.view.charts, planned.plan.ledger
    panels = {panel.title: panel for panel in planned.chart.panels}
    for title, network in (("Power", "power"), ("Heat", "main"), ("HP steam", "HP steam")):
        assert sum(layer.values for layer in panels[title].stack) == pytest.approx(ledger.demands[network])
    burnt = {fuel.name: fuel.mwh for fuel in planned.plan.totals.fuels if fuel.mwh}
    assert {layer.name: layer.values.sum() for layer in panels["Fuel"].stack} == pytest.approx(burnt)
    assert [layer.name for layer in panels["Pipes"].lines] == ["Reducing valve"]
    assert "HP steam heat price" in [layer.name for layer in panels["Price"].lines]
    was_shown = charts.titles["Pipes"]
    desk.choose(desk.view.panels_button.menu(), "Pipes")
    assert charts.titles["Pipes"] != was_shown


def test_an_idle_boiler_is_off_and_charging_has_the_sign_of_the_export(desk):
    desk.load(PEAK)
    plan, panel = desk.finish().plan, desk.view.charts_page.period_panel
    running = {owner.name: values.tolist() for owner, values in desk.view.charts.chart.running.items()}
    assert running == {"Cheap": [1, 1], "Dear": [0, 1]} and panel.stopped.text() == "Off: Dear"
    rows = {row[0]: row[1] for row in panel.rows.rows}
    assert "Dear" not in rows and rows["Into Tank"] == pytest.approx(4) == plan.periods[0].storages[0].flow
    assert panel.levels.text() == "Stored at its end: Tank 4.0 MWh"
    panel.later.click()
    assert {row[0]: row[1] for row in panel.rows.rows}["From Tank"] == pytest.approx(4)
    assert shown(desk.turn_to("Table").table, "Tank\nCharging") == ["4.0", "−4.0"]


def test_many_units_scroll_and_the_time_axis_stays_at_the_least_size(desk):
    units = tuple(HeatUnit(name=f"B{k}", cost=HeatCost(b=1 + k), h_min=0, h_max=1) for k in range(60))
    desk.open_case(replace(desk.document.case, units=units))
    desk.load(PEAK)
    desk.window.resize(desk.window.minimumSizeHint())
    desk.finish()
    charts, rows = desk.view.charts, desk.view.charts.rows
    assert rows.panel.getAxis("bottom").sceneBoundingRect().bottom() <= charts.viewport().height() + 1
    rows.bar.setValue(rows.bar.maximum())
    desk.choose(desk.drag("B59", 0, 0), "Outage")
    assert desk.values("B59.available") == [0, 1]


def test_the_plan_follows_an_edit_and_is_no_step_to_undo(desk):
    view, stack = desk.view, desk.document.undo_stack
    desk.load(PEAK)
    first = view.current
    with_tank(desk, capacity_mwh=6)
    assert view.current is None and desk.headline.figure.tone == "muted"
    assert desk.finish().plan.cost == pytest.approx(18 * 10) and desk.headline.figure.text() == "180.00 $"
    stack.undo()
    assert view.current is first and desk.document.case.plan == first.text and not view.is_running
    stack.redo()
    assert view.current.plan.cost == pytest.approx(18 * 10) and not view.is_running


def test_nothing_is_planned_while_another_tab_is_in_view(desk):
    desk.load(PEAK)
    desk.window.tabs.turn_to(desk.window.dispatch)
    with_tank(desk, capacity_mwh=6)
    assert not desk.view.is_running
    desk.window.tabs.turn_to(desk.view)
    assert desk.finish().plan.cost == pytest.approx(18 * 10)


def test_an_export_right_after_an_edit_waits_for_the_new_plan(desk):
    desk.load(PEAK)
    with_tank(desk, capacity_mwh=6)
    desk.user.choose_file(desk.window.menus.export_csv, path := desk.folder / "plan.csv")
    rows = list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))
    assert float(rows[0]["Tank level_mwh"]) == pytest.approx(6)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_an_exported_plan_loads_back_as_its_series(desk, suffix):
    series = desk.load(PEAK)
    desk.user.choose_file(
        getattr(desk.window.menus, f"export_{suffix}"), path := desk.folder / f"plan.{suffix}"
    )
    back = read_series(open_sheets([path]), Choices()).required()
    assert (back.times, back.columns["heat_demand"]) == (series.times, series.columns["heat_demand"])


def test_the_sheet_is_of_the_chosen_day_and_names_carry_the_date(desk, monkeypatch):
    names = []
    monkeypatch.setattr(dialogs, "ask_save_path", lambda parent, title, name, kinds: names.append(name))
    desk.load(hourly("heat_demand", 48, lambda k: 5))
    desk.view.charts.period_chosen.emit(30)
    desk.user.click(desk.view.print_button)
    desk.window.export_xlsx()
    assert names == ["made up sheet 2026-01-13", "made up plan 2026-01-12 to 2026-01-13"]


def test_an_infeasible_plan_gives_its_reason_and_marks_the_period(desk):
    desk.load(PEAK.replace("16", "30"))
    plan = desk.finish().plan
    assert plan.status == "infeasible" and desk.headline.figure.text() == "No plan"
    assert "(Capacity 4)" in desk.warnings and "Cheap (Most heat 10 MWth)" in desk.warnings
    assert desk.view.charts.period == 1 and not desk.view.charts_page.period_panel.isVisible()


def test_cost_and_bound_are_drawn_live_and_stop_keeps_the_plan(desk, qtbot, held):
    headline, search = desk.headline, desk.headline.proof.search
    desk.view.load_series([desk.file(PEAK)])
    desk.user.until(lambda: headline.figure.text() == "300.00 $")
    assert (headline.proof.details.text(), headline.fraction) == ("Lower bound: 250.00 $", 0.4)
    headline.proof.menu().popup(QPoint(100, 100))
    assert [(p.cost, p.lower_bound) for p in search.history] == [(400, 200), (300, 250)]
    desk.user.until(search.isVisible)
    assert search.sketch.high == 400 and search.panel.getViewBox().height() > 0.5 * search.height()
    headline.proof.menu().close()
    desk.window.menus.stop.trigger()
    assert desk.finish().plan.cost == pytest.approx(PEAK_COST) and "Stopped" in headline.proof.details.text()


@pytest.mark.parametrize("has_begun", [False, True])
def test_stop_before_there_is_a_plan_says_stopped(desk, monkeypatch, has_begun):
    begun = threading.Event()

    def fruitless(case, series, *, should_stop, **options):
        begun.set()
        while not should_stop():
            time.sleep(0.005)
        return plan_schedule(case, series, should_stop=should_stop, **options)

    desk.load(PEAK)
    monkeypatch.setattr(planning, "plan_schedule", fruitless)
    with_tank(desk, capacity_mwh=6)
    desk.user.until(lambda: begun.is_set() or not has_begun)
    desk.window.menus.stop.trigger()
    desk.finish()
    assert (desk.headline.figure.text(), desk.headline.tone, desk.warnings) == ("Stopped", "muted", "")
    monkeypatch.setattr(planning, "plan_schedule", plan_schedule)
    assert desk.run().plan.cost == pytest.approx(18 * 10)


def test_a_plan_never_passes_for_that_of_a_case_changed_during_its_run(desk, held):
    desk.view.load_series([desk.file(PEAK)])
    desk.user.until(lambda: desk.headline.figure.text() == "300.00 $")
    with_tank(desk, capacity_mwh=6)
    held.set()
    assert desk.finish().plan.cost == pytest.approx(18 * 10)


def test_opening_another_case_drops_the_run(desk, held):
    plant = desk.document.case
    desk.view.load_series([desk.file(PEAK)])
    desk.user.until(lambda: desk.view.is_running)
    desk.open_case(plant)
    assert not desk.view.is_running and desk.view.planning.planned is None and desk.view.welcome.isVisible()
    desk.view.load_series([desk.file(PEAK)])
    desk.user.until(lambda: desk.view.is_running)  # Closing in mid-run must leave no thread behind.


def test_a_bad_value_blocks_the_plan_and_its_message_goes_with_it(desk):
    desk.load(PEAK)
    with_tank(desk, initial_mwh=99)
    assert desk.finish() is None and "Tank" in desk.user.message and desk.headline.figure.text() == "No plan"
    desk.document.undo_stack.undo()
    assert "Tank" not in desk.user.message and desk.headline.tone == "good"


def test_a_demand_tried_on_dispatch_does_not_pass_unnoticed(desk):
    desk.load(hourly("price", 2))
    desk.window.tabs.turn_to(desk.window.dispatch)
    desk.user.type(desk.user.plant.heat, "7")
    desk.window.tabs.turn_to(desk.view)
    desk.finish()
    assert "Heat demand is 7 MWth in every period" in desk.user.message
    desk.user.click(desk.window.messages.button)
    assert desk.window.plant.form.controls["demand.heat"].hasFocus()


def test_sums_agree_with_the_plan(desk):
    desk.load(hourly("heat_demand", 48, lambda k: 16 if k == 30 else 5))
    plan, page = desk.finish().plan, desk.turn_to("Sums")
    assert dict(page.headings.model.rows) == pytest.approx({"Running": plan.cost, "Net cost": plan.cost})
    assert plan.cost == pytest.approx((47 * 5 + 14) * 10 + 2 * 50)
    assert shown(page.spans.table, "Heat demand") == ["120.0", "131.0"]
    assert shown(page.units.table, "Runs")[1] == "1.0" and shown(page.units.table, "Heat")[1] == "2.0"
    assert page.duration.sketch.high == pytest.approx(16)


def test_the_heat_cost_chart_gives_the_break_even_price(desk):
    desk.user.open_example("engine-town")
    page = desk.turn_to("Heat cost")
    lines = {line.label: line for line, _ in page.plot.diagram.lines}
    price = next(row[1] for row in page.break_evens.model.rows if row[::2] == ("Engine 1", "Gas boiler"))
    assert lines["Engine 1"].at(price) == pytest.approx(lines["Gas boiler"].at_zero)
    assert np.sign([lines[name].slope for name in ("Engine 1", "Gas boiler", "Heat pump")]).tolist() == [
        -1,
        0,
        1,
    ]


def test_a_time_limit_from_settings_that_leaves_no_plan_names_its_remedy(desk):
    desk.window.menus.settings.trigger()
    dialog = QApplication.activeModalWidget()
    desk.user.type(dialog.boxes["plan_time_limit"], "1e-9")
    desk.activate()
    desk.load(hourly("heat_demand", 4, lambda k: 5))
    assert "Raise the time limit in Settings" in desk.warnings


def test_a_period_that_raises_the_peak_says_what_that_costs(desk):
    desk.open_case(replace(desk.document.case, market=Market(buy_mw=9, peak_cost=1000, peak_paid_mw=1)))
    desk.load(hourly("power_demand,heat_demand,price", 2, lambda k: "3,0,10"))
    panel = desk.view.charts_page.period_panel
    assert "Net cost: 2,030.00 $\nof which a new peak: 2,000.00 $" in panel.detail.text()
    panel.later.click()
    assert "peak" not in panel.detail.text()
