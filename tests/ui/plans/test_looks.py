"""What is drawn has room, a scale and the palette's colours."""

from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QApplication

from chped_gui.equipment.costs import HeatCost
from chped_gui.equipment.units import HeatUnit
from chped_gui.ui.charts.axes import ValueAxis
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.theme import apply_theme
from tests.ui.plans.conftest import hourly


def test_plots_first_drawn_after_a_change_of_colours_are_dark_and_fill_their_room(desk):
    palette = QPalette(QApplication.palette())
    apply_theme("Dark")
    try:
        desk.load(hourly("heat_demand,price", 4, lambda k: f"5,{k}"))
        desk.finish()
        for title, name in (("Heat cost", "plot"), ("Sums", "duration")):
            plot = getattr(desk.turn_to(title), name)
            assert plot.panel.getViewBox().height() > 0.5 * plot.height()
            assert plot.backgroundBrush().color() == colours.paper() and colours.is_dark()
    finally:
        apply_theme("System")
        QApplication.setPalette(palette)


def test_nothing_is_cut_at_the_least_size_and_the_rows_grow_back(desk):
    units = tuple(HeatUnit(name=f"B{k}", cost=HeatCost(b=1 + k), h_min=0, h_max=1) for k in range(10))
    desk.open_case(replace(desk.document.case, units=units))
    desk.load(hourly("heat_demand", 2, lambda k: 5))
    desk.view.series_button.click()
    desk.window.resize(desk.window.minimumSizeHint())
    desk.finish()
    panel, charts = desk.view.series_panel, desk.view.charts
    assert panel.widget().width() <= panel.viewport().width()
    for line in desk.headline.warning_lines[:2]:
        line.say("A caution that takes two lines. " * 4)
    QApplication.processEvents()
    QApplication.processEvents()
    time_axis = charts.rows.panel.getAxis("bottom").geometry().bottomLeft()
    lowest = charts.mapTo(desk.view, charts.mapFromScene(charts.rows.panel.mapToScene(time_axis)))
    assert lowest.y() <= desk.view.height()
    desk.window.resize(1366, 768)
    desk.view.series_button.click()
    desk.finish()
    assert charts.rows.count == 10
    assert charts.rows.panel.getViewBox().height() >= 10 * charts.fontMetrics().height()


@pytest.mark.parametrize(("low", "high"), [(-1900, 1900), (0, 3900), (-8, 9), (0, 0.019), (-95, 0)])
def test_a_low_panel_has_a_scale(qapp, low, high):
    ((_, ticks),) = ValueAxis().tickValues(low, high, 36)
    assert 2 <= len(ticks) <= 4


def test_the_table_paints_its_figures_marks_and_selection(desk):
    desk.load(hourly("heat_demand", 5, lambda k: (5, 5, 5, 7, 5)[k]))
    table = desk.turn_to("Table").table
    desk.correct("heat_demand", 4, "6")
    table.go_to(0, 0)
    picture = table.viewport().grab().toImage()
    cells = [picture.copy(table.visualRect(table.model().index(row, 0))) for row in range(5)]
    backs = [cell.pixelColor(3, 3) for cell in cells]
    assert backs[1] == backs[3] and cells[1] != cells[3]
    assert backs[2] == colours.paper() and backs[4] == colours.tint("warning", 0.3)
    assert backs[0].blue() > backs[0].red() + 50


@pytest.mark.parametrize("minutes", [20, 45, 120, 180, 240, 480])
def test_the_times_on_the_axis_are_evenly_apart(desk, minutes):
    times = [datetime(2026, 1, 12) + timedelta(minutes=k) for k in range(0, 3 * 1440, minutes)]
    desk.load("\n".join(["time,heat_demand", *(f"{time},5" for time in times)]))
    axis = desk.view.charts.rows.panel.getAxis("bottom")
    for pixels in range(300, 20_000, 100):
        ((_, hours),) = axis.tickValues(0, 72, pixels)
        assert np.ptp(np.diff(hours)) < 1e-9, pixels
