import csv
from dataclasses import replace
from pathlib import Path

import pytest
from PySide6.QtWidgets import QApplication

from chped_gui.operations.one_period import solve
from chped_gui.solvers.interface import HdeSettings
from tests.ui.driver import shown

PUBLISHED = Path(__file__).parent.parent / "data" / "published"
SHORT = HdeSettings(outer_loops=4, generations=100)


@pytest.fixture
def audit(user):
    user.window.tabs.turn_to(user.window.audit)
    return user.window.audit


def test_a_dropped_dispatch_shows_its_true_cost_and_the_saving(user, audit):
    user.drop(PUBLISHED / "tvac-pso.csv")
    assert audit.card.verdict.text() == "Feasible"
    assert audit.card.values["Its true cost"].text() == "10,100.31 $/h"
    assert audit.card.headline.text() == "6.11 $/h"
    tile = audit.regions.tile(0)
    assert tile.point.p == user.result.dispatch.power[4]
    assert f"{tile.other.p:.2f}" == shown(audit.comparison, "Its power")[4] != f"{tile.point.p:.2f}"


def test_each_violation_is_listed_and_the_tolerance_can_change(user, audit, tmp_path):
    user.answers.paths.append(PUBLISHED / "gsa.csv")
    user.click(audit.open_button)
    user.settle()
    assert audit.card.verdict.text() == "Not feasible: 2 violations"
    assert audit.violations.item(0).text() == "Power is 0.02582 MW short."
    audit.tolerance.setCurrentText("0.1 MW")
    assert audit.card.verdict.text() == "Feasible"
    user.choose_file(user.menus.export_csv, tmp_path / "audit.csv")
    rows = list(csv.DictReader((tmp_path / "audit.csv").read_text().splitlines()))
    assert sum(float(row["Saving ($/h)"]) for row in rows) == pytest.approx(10112.45 - 10094.204, abs=0.01)


def test_a_pasted_dispatch_follows_edits_of_the_case(user, audit):
    QApplication.clipboard().setText(
        "G1\t90\t0\nG2\t98\t0\nG3\t112\t0\nG4\t170\t0\nCHP1\t95\t28\nCHP2\t30\t75\nBoiler1\t0\t47"
    )
    audit.paste_button.setFocus()
    user.press("Ctrl+V")
    user.settle()
    assert [bool(text) for text in shown(audit.comparison, "Violation")] == [1, 0, 0, 0, 0, 1, 0]
    model = user.plant.units.model
    model.setData(model.index(0, model.column_of("p_max")), "95")
    assert shown(audit.comparison, "Violation")[0] == ""
    user.plant.units.remove()
    assert "no longer" in audit.card.note.text()


def test_a_dispatch_of_other_units_is_refused(user, audit):
    QApplication.clipboard().setText("unit,power_mw,heat_mwth\nG9,1,0\n")
    user.click(audit.paste_button)
    user.settle()
    assert "no unit 'G9'" in user.notice


def test_a_study_draws_both_methods_against_the_optimum(user, tmp_path):
    user.window.tabs.turn_to(user.window.study)
    study = user.window.study
    user.window.solving.options = replace(user.window.solving.options, settings=SHORT)
    study.trials.setValue(5)
    user.run()
    costs = [solve(user.case, "de-mu", seed=seed, settings=SHORT).cost for seed in range(5)]
    assert shown(study.statistics, "Method") == ["HDE-MU", "DE-MU"]
    for title, value in (("Best", min(costs)), ("Mean", sum(costs) / 5), ("Worst", max(costs))):
        assert shown(study.statistics, title)[1] == f"{value:,.4f}"
    assert "10,094.2040 $/h, proved optimal" in study.verdict.text()
    for method in ("hde-mu", "de-mu"):
        assert len(study.spread.dots[method].points()) == 5
        assert study.medians.curves[method][1].getData()[0][-1] == 400
        heights = study.medians.curves[method][0].getData()[1].tolist()
        assert heights == sorted(heights, reverse=True) and heights[-1] >= 0
    assert heights[-1] == pytest.approx(study.medians.cost_axis.heights(sorted(costs)[2]))
    user.choose_file(user.menus.export_csv, tmp_path / "study.csv")
    assert [
        float(row[2]) for row in csv.reader((tmp_path / "study.csv").read_text().splitlines()[6:])
    ] == costs
    user.type(user.plant.power, "1")
    assert study.verdict.text().startswith("Out of date")


def test_a_study_shows_progress_and_stops(user):
    user.window.tabs.turn_to(user.window.study)
    study = user.window.study
    study.trials.setValue(1000)
    user.press("F5")
    user.until(lambda: study.bar.value() > 0)
    user.press("Esc")
    user.settle()
    assert study.verdict.text().startswith("Stopped early")
    assert 0 < sum(map(int, shown(study.statistics, "Trials"))) < 2000
