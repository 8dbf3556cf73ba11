"""Running, reading, outdating and exporting a plan through the main window."""

import threading
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt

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


def test_the_example_opens_from_its_menu_and_solves_with_one_click(desk, qtbot):
    window, view = desk.window, desk.view
    window.tabs.turn_to(window.dispatch)
    desk.user.open_example("district-heating")
    assert window.view is view
    plan = desk.run().plan
    assert plan.status == "optimal" and view.summary.headline.text() == f"{fixed(plan.cost, 0)} €"
    assert view.summary.values["Starts"].text() == str(plan.totals.starts)
    assert view.charts.titles == dict.fromkeys(["Power", "Heat", "Price", "Stored", "On/off"], True)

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
    desk.form.one_day.click()
    planned = desk.run()
    charts, ledger = desk.view.charts, planned.plan.ledger
    panels = {panel.title: panel for panel in planned.chart.panels}
    for title, network in (("Power", "power"), ("Heat", "main"), ("HP steam", "HP steam")):
        assert sum(layer.values for layer in panels[title].stack) == pytest.approx(ledger.demands[network])
    burnt = {fuel.name: fuel.mwh for fuel in planned.plan.totals.fuels if fuel.mwh}
    assert {layer.name: layer.values.sum() for layer in panels["Fuel"].stack} == pytest.approx(burnt)
    assert [layer.name for layer in panels["Pipes"].lines] == ["Reducing valve"]
    assert "HP steam heat price" in [layer.name for layer in panels["Price"].lines]
    was_shown = charts.titles["Pipes"]
    desk.choose(desk.view.charts_page.panels_button.menu(), "Pipes")
    assert charts.titles["Pipes"] != was_shown


def test_an_idle_boiler_is_off_and_charging_has_the_sign_of_the_export(desk):
    desk.load(PEAK)
    plan, panel = desk.run().plan, desk.view.charts_page.period_panel
    running = {owner.name: values.tolist() for owner, values in desk.view.charts.chart.running.items()}
    assert running == {"Cheap": [1, 1], "Dear": [0, 1]} and panel.stopped.text() == "Off: Dear"
    rows = {row[0]: row[1] for row in panel.rows.rows}
    assert (
        "Dear" not in rows and rows["Tank charging"] == pytest.approx(4) == plan.periods[0].storages[0].flow
    )
    assert panel.levels.text() == "Stored at its end: Tank 4.0 MWh"
    panel.later.click()
    assert {row[0]: row[1] for row in panel.rows.rows}["Tank discharging"] == pytest.approx(4)
    assert shown(desk.turn_to("Table").table, "Tank\nCharging") == ["4.0", "−4.0"]


def test_many_units_scroll_and_the_time_axis_stays_at_the_least_size(desk):
    units = tuple(HeatUnit(name=f"B{k}", cost=HeatCost(b=1 + k), h_min=0, h_max=1) for k in range(60))
    desk.open_case(replace(desk.document.case, units=units))
    desk.load(PEAK)
    desk.run()
    desk.window.resize(desk.window.minimumSizeHint())
    desk.finish()
    charts, rows = desk.view.charts, desk.view.charts.rows
    assert rows.panel.getAxis("bottom").sceneBoundingRect().bottom() <= charts.viewport().height() + 1
    rows.bar.setValue(rows.bar.maximum())
    desk.choose(desk.drag("B59", 0, 0), "Outage")
    assert desk.values("B59.available") == [0, 1]


def test_an_edit_outdates_the_plan_and_undo_restores_it(desk):
    view = desk.view
    desk.load(PEAK)
    assert desk.run().plan.cost == pytest.approx(PEAK_COST)
    with_tank(desk, capacity_mwh=6)
    assert view.summary.verdict.text() == "Out of date" and view.charts.faded
    desk.window.export_csv()
    assert "out of date" in desk.user.notice
    assert desk.run().plan.cost == pytest.approx(18 * 10)
    desk.document.undo_stack.undo()
    desk.document.undo_stack.undo()
    assert view.current.plan.cost == pytest.approx(PEAK_COST) and not view.charts.faded
    desk.load(PEAK.replace("16", "15"))
    assert view.current is None and view.charts.faded
    desk.load(hourly("heat_demand", 3))
    assert not view.charts.chart.is_plan and "Ready" in view.summary.verdict.text()


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_an_exported_plan_loads_back_as_its_series(desk, suffix):
    series = desk.load(PEAK)
    desk.run()
    desk.user.choose_file(
        getattr(desk.window.menus, f"export_{suffix}"), path := desk.folder / f"plan.{suffix}"
    )
    back = read_series(open_sheets([path]), Choices()).required()
    assert (back.times, back.columns["heat_demand"]) == (series.times, series.columns["heat_demand"])


def test_the_sheet_is_of_the_chosen_day_and_names_carry_the_date(desk, monkeypatch):
    names = []
    monkeypatch.setattr(dialogs, "ask_save_path", lambda parent, title, name, kinds: names.append(name))
    desk.load(hourly("heat_demand", 48, lambda k: 5))
    desk.run()
    desk.view.charts.period_chosen.emit(30)
    desk.click(desk.view.commands.print)
    desk.window.export_xlsx()
    assert names == ["made up sheet 2026-01-13", "made up plan 2026-01-12 to 2026-01-13"]


def test_an_infeasible_plan_gives_its_reason_and_marks_the_period(desk):
    desk.load(PEAK.replace("16", "30"))
    plan = desk.run().plan
    assert plan.status == "infeasible" and desk.view.advice.text().startswith(plan.reason[:80])
    assert (
        "(Capacity 4)" in desk.view.advice.text() and "Cheap (Most heat 10 MWth)" in desk.view.advice.text()
    )
    assert desk.view.charts.period == 1 and not desk.view.charts_page.period_panel.isVisible()


def test_cost_and_bound_are_drawn_live_and_stop_keeps_the_plan(desk, qtbot, held):
    summary, closing = desk.view.summary, desk.view.closing
    desk.load(PEAK)
    desk.window.menus.run.trigger()
    qtbot.waitUntil(lambda: summary.headline.text() == "300.00 $")
    assert (summary.values["Lower bound"].text(), summary.fraction) == ("250.00 $", 0.4)
    assert closing.isVisible() and [(p.cost, p.lower_bound) for p in closing.history] == [
        (400, 200),
        (300, 250),
    ]
    assert closing.sketch.high == 400
    desk.window.menus.stop.trigger()
    assert desk.finish().plan.cost == pytest.approx(PEAK_COST) and "stopped" in summary.remark.text()
    assert closing.isVisible() and closing.panel.getViewBox().height() > 0.5 * closing.height()


def test_cost_and_bound_give_their_room_back_if_neither_moved(desk):
    desk.open_case(replace(desk.document.case, storages=()))
    desk.load(hourly("heat_demand", 1, lambda k: 5))
    assert desk.run().plan.cost == pytest.approx(50) and not desk.view.closing.isVisible()


def test_a_plan_never_passes_for_that_of_a_case_changed_during_its_run(desk, held):
    desk.load(PEAK)
    desk.window.menus.run.trigger()
    with_tank(desk, capacity_mwh=6)
    held.set()
    assert desk.finish() is None and desk.view.summary.verdict.text() == "Out of date"


def test_opening_another_case_drops_the_run(desk, held):
    plant = desk.document.case
    desk.load(PEAK)
    desk.window.menus.run.trigger()
    desk.open_case(plant)
    assert not desk.view.is_running and desk.view.planning.planned is None and desk.view.welcome.isVisible()
    desk.load(PEAK)
    desk.window.menus.run.trigger()  # Closing in mid-run must leave no thread behind.


def test_a_bad_value_blocks_the_run_and_its_line_moves_no_control_and_goes_with_it(desk):
    desk.load(PEAK)
    place = desk.view.commands.mapToGlobal(desk.view.commands.pos())
    with_tank(desk, initial_mwh=99)
    desk.finish()
    assert "Tank" in desk.view.advice.text()
    assert desk.view.commands.mapToGlobal(desk.view.commands.pos()) == place
    assert desk.run() is None
    desk.document.undo_stack.undo()
    assert not desk.view.advice.text() and not desk.user.notice


def test_a_demand_tried_on_dispatch_does_not_pass_unnoticed(desk):
    desk.load(hourly("price", 2))
    assert "Heat demand 5 MWth" in desk.view.in_use.text()
    desk.window.tabs.turn_to(desk.window.dispatch)
    desk.user.type(desk.user.plant.heat, "7")
    desk.window.tabs.turn_to(desk.view)
    desk.run()
    alert = desk.view.alerts.constant
    assert "Heat demand 7 MWth" in desk.view.in_use.text() and "from 5 MWth to 7 MWth" in alert.text()
    alert.button.click()
    assert desk.document.case.demand.heat == 5 and not alert.text()


def test_sums_agree_with_the_plan(desk):
    desk.load(hourly("heat_demand", 48, lambda k: 16 if k == 30 else 5))
    plan, page = desk.run().plan, desk.turn_to("Sums")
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


def test_a_time_limit_that_leaves_no_plan_names_its_remedy(desk, monkeypatch):
    def hurried(*inputs, **options):
        return plan_schedule(*inputs, **options | {"time_limit": 1e-9})

    monkeypatch.setattr(planning, "plan_schedule", hurried)
    desk.load(hourly("heat_demand", 4, lambda k: 5))
    desk.run()
    assert "Raise “Time limit”" in desk.view.advice.text()


def test_a_period_that_raises_the_peak_says_what_that_costs(desk):
    desk.open_case(replace(desk.document.case, market=Market(buy_mw=9, peak_cost=1000, peak_paid_mw=1)))
    desk.load(hourly("power_demand,heat_demand,price", 2, lambda k: "3,0,10"))
    desk.run()
    panel = desk.view.charts_page.period_panel
    assert "Cost: 2,030.00 $\nof which a new peak: 2,000.00 $" in panel.detail.text()
    panel.later.click()
    assert "peak" not in panel.detail.text()
