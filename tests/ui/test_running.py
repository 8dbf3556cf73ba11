import json
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt, QThread
from PySide6.QtWidgets import QApplication, QDialogButtonBox

from chped_gui.cli import main
from chped_gui.equipment.costs import HeatCost, PowerCost
from chped_gui.equipment.units import HeatUnit, PowerUnit
from chped_gui.files.case.examples import load_example
from chped_gui.model.geometry import Corner
from chped_gui.operations.one_period import solve
from chped_gui.solvers.dispatch import evaluate
from chped_gui.solvers.interface import HdeSettings
from chped_gui.ui.dispatch import solving
from tests.ui.driver import shown

SHORT = HdeSettings(outer_loops=5, generations=200)


def test_edit_run_watch_export_and_check(user, tmp_path, capsys):
    user.type(user.plant.power, "620")
    user.type_cell(user.units, 0, "name", "=1+1")
    plot, regions = user.view.convergence, user.view.regions
    frames = []
    user.window.solving.progressed.connect(
        lambda _: frames.append(
            (len(plot.trace.generation), plot.bound, regions.dispatch, user.card.verdict.text())
        )
    )
    user.window.options.pace.setCurrentText("Watch for 15 s")
    user.press("F5")
    user.until(lambda: len({frame[0] for frame in frames}) > 3 and len({frame[2] for frame in frames}) > 2)
    assert all(bound is not None for _, bound, _, _ in frames)
    assert frames[-1][3].startswith("Searching")
    assert len(plot.violation_curve.getData()[0]) == frames[-1][0]
    user.window.options.pace.setCurrentText("Full speed")
    user.settle()

    best = solve(user.case, "exact")
    assert user.card.verdict.text() == "Proved optimal"
    assert user.card.headline.text() == f"{best.cost:,.2f} $/h"
    assert user.card.values["Marginal heat price"].text() == f"{best.heat_price.value:.2f} $/MWh"
    assert user.card.values["Power balance"].text() == "✓ 620.0 MW"
    assert shown(user.view.set_points, "Power")[:6] == [f"{power:.2f}" for power in best.dispatch.power[:6]]
    assert regions.tile(1).point == pytest.approx((best.dispatch.heat[5], best.dispatch.power[5]), abs=1e-2)
    line, member = plot.cost_curve.getData()[1], plot.member_curve.getData()[1]
    assert list(line) == sorted(line, reverse=True) and line[0] > line[-1] >= 0
    assert user.result.trace.cost.min() < plot.bound and not (member < 0).any()
    assert 0 < len(plot.migrations.points()) <= 13 < len(user.result.trace.migrations)
    assert len(plot.updates.points()) == len(user.result.trace.multiplier_updates) > 0

    case_file, table = tmp_path / "plant.json", tmp_path / "dispatch.csv"
    user.choose_file(user.menus.save, case_file)
    user.choose_file(user.menus.export_csv, table)
    assert table.read_text().splitlines()[1].startswith("'=1+1,")
    assert main(["check", str(case_file), str(table), "--tolerance", "1e-6", "--json"]) == 0
    checked = json.loads(capsys.readouterr().out)
    assert (checked["cost"], checked["units"][0]["name"]) == (user.result.cost, "=1+1")


def test_pace_never_changes_the_answer(user):
    user.window.options.method.setCurrentText("HDE-MU")
    user.window.solving.options = replace(user.window.solving.options, settings=SHORT, seed=3)
    user.window.solving.pace.seconds = 0.3
    user.run()
    assert user.result.dispatch == solve(user.case, "hde-mu", seed=3, settings=SHORT).dispatch
    assert user.card.verdict.text() == "Feasible, optimality not proved"


def start_slow_run(user):
    user.window.options.pace.setCurrentText("Watch for 15 s")
    user.press("F5")
    user.until(lambda: user.card.verdict.text().startswith("Searching"))


def test_escape_stops_and_keeps_a_feasible_point(user):
    start_slow_run(user)
    user.press("Esc")
    user.settle()
    assert user.result.ended == "stopped"
    assert evaluate(user.case, user.result.dispatch).feasible
    assert user.card.verdict.text().startswith("Within")
    assert "stopped early" in user.card.remark.text()


def test_closing_in_mid_run_ends_every_thread(user):
    start_slow_run(user)
    assert user.window.close()
    assert not any(thread.isRunning() for thread in user.window.findChildren(QThread))


def test_an_edit_in_mid_run_drops_that_run(user):
    start_slow_run(user)
    user.type(user.plant.power, "500")
    user.until(lambda: not user.window.solving.worker.findChildren(QThread))
    assert user.window.solving.answer is None
    assert user.view.regions.dispatch is None
    assert user.card.verdict.text() == "Not solved yet"


def test_an_edit_outdates_the_result_until_it_is_undone(user):
    user.run()
    user.type(user.plant.heat, "160")
    assert user.card.verdict.text() == "Out of date"
    user.menus.export_csv.trigger()
    assert "out of date" in user.notice
    user.press("Ctrl+Z")
    assert (user.card.verdict.text(), user.plant.heat.text()) == ("Proved optimal", "150")
    user.click(user.plant.units.remove_button)
    assert user.view.regions.dispatch is None


def test_what_is_still_being_typed_counts(user, tmp_path):
    user.type_cell(user.units, 3, "p_max", "200", enter=False)
    user.run()
    assert user.window.solving.current.case.units[3].p_max == 200
    user.type(user.plant.power, "555", enter=False)
    user.answers.paths.append(tmp_path / "a.json")
    user.press("Ctrl+S")
    user.settle()
    assert json.loads((tmp_path / "a.json").read_text())["demand"]["power"] == 555


def test_a_bad_demand_is_explained_beside_it_and_not_solved(user):
    for text in ["abc", "-5", "1,234", ""]:
        user.type(user.plant.power, text, enter=False)
        user.press("F5")
        assert user.plant.power.reason.isVisible()
        assert not user.window.solving.is_running
        assert user.window.solving.answer is None


def test_solve_as_i_edit_shows_the_difference(user):
    user.window.options.follow.click()
    user.settle()
    before = user.result
    user.type(user.plant.power, "640")
    user.settle()
    after = user.result
    assert (after.method, after.status) == ("exact", "optimal")
    assert user.card.remark.text().startswith(f"+{after.cost - before.cost:.2f} $/h")
    assert (
        shown(user.view.set_points, "Change")[0]
        == f"+{after.dispatch.power[0] - before.dispatch.power[0]:.2f}"
    )


def test_a_drag_is_compared_with_the_answer_from_before_it(user):
    user.window.options.follow.click()
    user.settle()
    before, drag = user.window.solving.answer, object()
    for power in (610.0, 620.0):
        user.view.reach.plot.dragged.emit(0, Corner(150.0, power), drag)
        user.settle()
    assert user.window.solving.previous is before


def test_tab_reaches_every_part_of_the_screen(user):
    reached = set()
    for _ in range(40):
        user.press("Tab")
        reached.add(QApplication.focusWidget())
    parts = (user.plant.heat, user.units, user.detail.fit_button, user.view.set_points, user.view.regions)
    assert reached >= {*parts, user.window.options.method, user.window.options.follow}


def test_each_unit_says_what_holds_it(user):
    user.go_to(user.units, 0, "available")
    user.press("Space")
    user.run()
    holds = shown(user.view.set_points, "What holds")
    assert holds[0] == "Unavailable"
    assert "region" in holds[5]
    assert holds[6] == "Free at the marginal price"


def test_an_unproved_answer_claims_no_marginal_price(user):
    user.window.options.method.setCurrentText("DE-MU")
    user.run()
    holds = shown(user.view.set_points, "What holds")
    assert "Between its limits" in holds and "Free at the marginal price" not in holds


def test_a_unit_is_shown_in_the_mode_that_it_runs_in(user):
    user.document.replace(load_example("10-unit-fuels"))
    user.run()
    for row, mode in enumerate(shown(user.view.set_points, "Mode")[:4]):
        user.plant.units.select(row)
        assert user.detail.mode.currentText() == mode
    assert not any(column.header.startswith("Heat") for column in user.view.set_points.source.columns)


def test_a_kink_shows_both_prices_and_their_meaning(user):
    cheap, dear = (PowerUnit(name=f"G{b}", cost=PowerCost(b=b), p_min=0.0, p_max=600.0) for b in (10.0, 30.0))
    boiler = HeatUnit(name="B", cost=HeatCost(b=5.0), h_min=0.0, h_max=500.0)
    user.document.edit("Swap", replace(user.case, units=(cheap, dear, boiler), losses=None))
    user.run()
    assert user.card.values["Marginal power price"].text() == "10.00 | 30.00 $/MWh"
    assert "one MWh less saves 10.00 $, one MWh more costs 30.00 $" in user.card.note.text()


def test_an_unreachable_demand_gets_a_reason_and_the_nearest_one(user):
    user.type(user.plant.heat, "3100")
    user.run()
    assert user.card.verdict.text() == "Proved infeasible"
    assert "at most 3,010.8" in user.card.note.text()
    user.until(user.view.nearest.isVisible)
    assert "89.20 MWth less heat" in user.view.nearest.text()
    assert user.view.reach.isVisible()
    assert user.view.reach.plot.nearest == pytest.approx((3010.8, 600), abs=0.02)
    user.click(user.view.nearest.button)
    user.settle()
    assert user.result.status == "optimal"
    assert not user.view.nearest.isVisible()


def test_the_demand_can_be_dragged_in_the_reach_plot(user):
    plot = user.view.reach.plot
    user.view.plots.setCurrentWidget(user.view.reach)
    user.until(lambda: plot.area)
    user.drag(plot, (150, 600), (500, 700), (1000, 800))
    assert (user.case.demand.heat, user.case.demand.power) == pytest.approx((1000, 800), abs=15)
    assert user.document.undo_stack.count() == 1


def test_settings_are_checked_and_reach_the_solver(user):
    user.menus.settings.trigger()
    dialog = QApplication.activeModalWidget()
    accept = dialog.buttons.button(QDialogButtonBox.StandardButton.Ok)
    user.type(dialog.boxes["population"], "2", enter=False)
    user.click(accept)
    assert "from 4 to" in dialog.notice.text()
    typed = {"population": 6, "outer_loops": 4, "generations": 100, "crossover": 0.7, "stagnation": 20}
    for key, value in {**typed, "seed": 9, "time_limit": 30}.items():
        user.type(dialog.boxes[key], str(value), enter=False)
    user.click(accept)
    user.window.options.method.setCurrentText("DE-MU")
    user.menus.run.trigger()
    user.settle()
    assert user.window.solving.options.time_limit == 30
    assert user.result.dispatch == solve(user.case, "de-mu", seed=9, settings=HdeSettings(**typed)).dispatch


def test_a_solver_fault_is_told_and_the_window_goes_on(user, monkeypatch):
    monkeypatch.setattr(solving, "solve", lambda *_, **__: 1 / 0)
    user.run()
    assert "ZeroDivisionError" in user.notice
    assert user.menus.run.isEnabled()


def test_all_48_regions_can_be_reached_and_clicked(user):
    user.open_example("192-unit")
    regions = user.view.regions
    bar = regions.verticalScrollBar()
    bar.setValue(bar.maximum())
    corner = regions.viewport().rect().bottomRight()
    user.qtbot.mouseClick(regions.viewport(), Qt.MouseButton.LeftButton, pos=corner * 0.95)
    assert user.case.units[user.detail.place].name == "CHP48"
