from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QApplication, QLabel

from benchmarks.fleets import repeated
from chped_gui.files.case.examples import load_example
from chped_gui.ui.editors.unit_model import UnitModel
from chped_gui.ui.widgets.cost_axis import CostAxis
from chped_gui.ui.widgets.theme import apply_theme
from tests.ui.driver import shown


def test_dark_colours_reach_plots_and_labels(user, request):
    request.addfinalizer(lambda: apply_theme("System"))
    user.run()

    def lightness():
        QApplication.processEvents()
        papers = [
            plot.grab().toImage().pixelColor(2, 2) for plot in (user.view.convergence, user.view.regions)
        ]
        ink = user.card.headline.palette().color(QPalette.ColorRole.WindowText)
        return [colour.lightness() > 128 for colour in (*papers, ink)]

    assert lightness() == [True, True, False]
    next(action for action in user.menus.themes.actions() if action.text() == "Dark").trigger()
    assert lightness() == [False, False, True]


def test_markup_in_a_name_stays_text_and_the_window_fits(user):
    markup = "<h1>" + "x" * 150
    units = tuple(replace(unit, name=markup + unit.name, available=False) for unit in user.case.units)
    user.document.edit("Rename", replace(user.case, units=(*units, units[0]), currency=markup, losses=None))
    user.press("F5")
    labels = [label for label in user.window.findChildren(QLabel) if "<h1>" in label.text()]
    assert {label.textFormat() for label in labels} == {Qt.TextFormat.PlainText}
    assert "<h1>" not in user.detail.curve.panel.getAxis("left").labelText
    assert user.window.minimumSizeHint().width() <= 1280
    assert user.window.minimumSizeHint().height() <= 680


def test_a_large_plant_is_read_only_where_it_is_in_view(user, monkeypatch):
    user.document.replace(repeated(load_example("192-unit"), 10))
    user.window.solving.options = replace(user.window.solving.options, method="exact", gap=1e-5)
    reads, value = [], UnitModel.value
    monkeypatch.setattr(
        UnitModel, "value", lambda model, row, column: reads.append(row) or value(model, row, column)
    )
    user.type_cell(user.units, 1919, "cost.a", "500")
    assert len(set(reads)) < 200
    user.run()
    assert user.result.status == "optimal"
    assert user.window.solving.current.case.units[1919].cost.a == 500
    assert len(shown(user.view.set_points, "Cost")) == 1920


@pytest.mark.parametrize(
    ("distance", "label"),
    [(0, "10,094.20"), (0.1, "+0.1"), (1000, "+1,000"), (1e7, "+10⁷"), (-1000, "−1,000")],
)
def test_a_cost_stands_at_the_tick_that_names_it(distance, label):
    axis = CostAxis()
    axis.centre_on(10094.2)
    [height] = axis.heights([10094.2 + distance])
    assert height == pytest.approx(round(height), abs=0.01)
    assert axis.tickStrings([height], 1, 1) == [label]
