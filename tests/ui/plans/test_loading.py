"""Getting a series in, and answering its questions, through the widgets."""

from dataclasses import replace
from datetime import datetime

import pytest
from PySide6.QtCore import QDate, Qt
from PySide6.QtGui import QGuiApplication

from chped_gui.equipment.market import Market
from tests.ui.driver import mark
from tests.ui.plans.conftest import hourly


def test_open_drop_and_paste_each_add_a_column(desk, answers, qtbot):
    view = desk.view
    assert view.welcome.isVisible()
    answers.paths.append(desk.file(hourly("heat_demand", 2), "heat.csv"))
    view.welcome.open_button.click()
    assert desk.read().columns["heat_demand"] == (0, 1) and view.charts.isVisible()

    desk.user.drop(desk.file(hourly("price", 2, lambda k: k - 7), "price.csv"))
    assert desk.read().columns["price"] == (-7, -6) and view.charts.titles["Price"]

    QGuiApplication.clipboard().setText(hourly("power_demand", 2, lambda k: k + 3).replace(",", "\t"))
    qtbot.keyClick(view.charts, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    series = desk.read()
    assert (
        series.columns.get("power_demand"),
        series.columns.get("heat_demand"),
        series.columns.get("price"),
    ) == ((3, 4), (0, 1), (-7, -6))
    assert view.shown.inputs.values("power_demand").tolist() == [3, 4]

    view.series_panel.remove_buttons[str(desk.folder / "price.csv")].click()
    assert "price" not in desk.read().columns


def test_a_new_file_takes_over_only_what_it_offers(desk):
    desk.load(hourly("heat_demand,price", 2, lambda k: "1,2"), "both.csv")
    series = desk.load(hourly("Spot (EUR/MWh)", 2), "spot.csv")
    assert (series.columns.get("heat_demand"), series.columns.get("price")) == ((1, 1), (0, 1))
    series = desk.load(hourly("heat_demand", 2, lambda k: 9), "forecast.csv")
    assert (series.columns.get("heat_demand"), series.columns.get("price")) == ((9, 9), (0, 1))
    assert [sheet.name for sheet in desk.view.source.imported.sheets] == ["spot.csv", "forecast.csv"]


def test_the_next_export_of_a_kind_keeps_the_column_chosen(desk):
    header = "DK1 (EUR/MWh),DK2 (EUR/MWh)"
    desk.load(hourly(header, 2, lambda k: "1,2"), "monday.csv")
    desk.pick(desk.form.boxes["price"], "DK2 (EUR/MWh)")
    assert desk.load(hourly(header, 2, lambda k: "3,4", datetime(2026, 1, 13)), "tuesday.csv").columns[
        "price"
    ] == (4, 4)


@pytest.mark.parametrize("text", ["", "Dear reader\nthis is <b>no</b> table"])
def test_a_bad_file_leaves_the_series_as_it_was(desk, text):
    before = desk.load(hourly("heat_demand", 2))
    assert desk.load(text, "bad.csv") is before
    assert "bad.csv" in desk.user.notice


@pytest.mark.parametrize(
    ("text", "topic", "caption", "option", "first"),
    [
        ("time;a;b\n2026-01-12 00:00;1;2", "heat_demand", "Heat demand", "b", (12, 2)),
        ("time;heat_demand\n01/02/2026 00:00;3", "date_order", "Date order", "month-first", (2, 3)),
        ("time;heat_demand\n2026-01-12 00:00;1,234", "decimal", "Decimal mark", "comma", (12, 1.234)),
        ("step;heat_demand\n1;4", "step", "Step (min)", "15", (1, 4)),
        ("date;hour;heat_demand\n2026-01-12;3;5", "mark", "Times mark", "end", (12, 5)),
        ("A;B;heat_demand\n2026-01-12 01:00;2026-01-13 02:00;6", "time_column", "Time column", "B", (13, 6)),
        ("time;Area;heat_demand\n2026-01-12;N;1\n2026-01-12;S;7", "where", "Rows", "Area=S", (12, 7)),
        (
            "time;heat_demand\n2026-10-25 02:00;8\n2026-10-25 02:00;9",
            "timezone",
            "Time zone",
            "Europe/Oslo",
            (25, 8),
        ),
    ],
)
def test_the_control_named_answers_the_question(desk, text, topic, caption, option, first):
    assert desk.load(text) is None
    assert (
        f"“{caption}”" in desk.view.question.question.text() and desk.form.captions[topic].tone == "warning"
    )
    assert desk.view.question.isVisible() and desk.view.question.rows.rows[0][1:] == text.split("\n")[
        1
    ].split(";")
    assert desk.finish() is None
    series = desk.pick(desk.form.controls[topic], option)
    assert (series.times[0].day, series.columns.get("heat_demand")[0]) == first
    assert desk.form.controls[topic].isVisible() and desk.view.charts.isVisible()


def test_a_gap_is_shown_and_can_be_left_out(desk):
    lines = hourly("heat_demand", 96).split("\n")
    del lines[1 + 50]
    assert desk.load("\n".join(lines)) is None
    rows = desk.view.question.rows
    assert [rows.rows[k][1] for k in rows.flagged] == ["2026-01-14 03:00:00"]
    desk.view.question.question.button.click()
    assert len(desk.read()) == 48
    desk.days.one_day.click()
    desk.read()
    desk.days.later.click()
    assert desk.read().columns["heat_demand"] == tuple(range(24, 48))
    desk.days.first_day.setDate(QDate(2026, 1, 15))
    assert desk.read().columns["heat_demand"] == tuple(range(72, 96))


def test_a_unit_and_a_typed_step_count_when_run_is_pressed(desk, qtbot):
    desk.load("step,heat_demand\n1,2000\n2,4000")
    desk.form.more.click()
    desk.pick(desk.form.units["heat_demand"], "kW")
    qtbot.keyClicks(desk.form.step.lineEdit(), "30")
    assert desk.run().plan.cost == pytest.approx(0.5 * (2 + 4) * 10)


def test_cautions_about_the_price_follow_the_case(desk):
    desk.load(hourly("Price ($/MWh)", 2, lambda k: 40))
    assert "nothing is traded" in desk.messages
    desk.document.edit("Edit", replace(desk.document.case, market=Market(sell_mw=5)))
    assert desk.finish() and "nothing is traded" not in desk.messages
    desk.document.edit("Edit", replace(desk.document.case, currency="DKK"))
    desk.read()
    assert "DKK" in desk.warnings


def test_what_was_filled_is_marked(desk):
    lines = hourly("heat_demand", 5).split("\n")
    del lines[3]
    desk.load("\n".join(lines))
    assert desk.pick(desk.form.controls["fill"], "On a straight line").columns["heat_demand"][2] == 2
    assert "Filled in" in [key.name for key in desk.view.charts.legend.keys]
    table = desk.turn_to("Table").table
    assert [bool(mark(table, row, 0)) for row in range(5)] == [False, False, True, False, False]


def test_a_year_is_drawn_as_daily_means_until_zoomed(desk):
    desk.open_case(replace(desk.document.case, storages=(), reserve_mw=-1))  # A fault, so it is not planned.
    desk.load(hourly("heat_demand", 8760, lambda k: k % 24, datetime(2026, 1, 1)))
    charts = desk.view.charts
    heat = charts.panels[-1]
    assert (
        heat.viewRange()[1][1] == pytest.approx(11.5, rel=0.15)
        and "Daily means" in charts.legend.keys[-1].name
    )
    charts.rows.panel.setXRange(2400, 2448, padding=0)
    assert heat.viewRange() == [pytest.approx([2400, 2448]), pytest.approx([0, 23], rel=0.15)]


def test_the_time_axis_follows_the_clock_through_a_25_hour_day(desk):
    desk.load("MTU (CET/CEST),price\n" + "\n".join(f"2026-10-25 {h:02}:00,1" for h in (0, 1, 2, 2, 3, 4)))
    axis = desk.view.charts.rows.panel.getAxis("bottom")
    ((spacing, values),) = axis.tickValues(0, 6, 400)
    assert values == [0, 1, 2, 3, 4, 5]
    assert axis.tickStrings(values, 1, spacing) == ["25 Oct", "01:00", "02:00", "02:00", "03:00", "04:00"]


def test_the_time_zone_is_asked_once_and_becomes_the_plants(desk):
    twice = "time;heat_demand\n2026-10-25 02:00;8\n2026-10-25 02:00;9"
    desk.load(twice)
    desk.pick(desk.form.zone, "Europe/London")
    desk.pick(desk.form.zone, "Europe/Oslo")
    assert desk.document.case.timezone == "Europe/Oslo"
    desk.open_case(replace(desk.document.case, timetable=None))
    assert desk.load(twice).columns["heat_demand"] == (8, 9)
    desk.form.more.click()
    desk.pick(desk.form.zone, "Europe/Berlin")
    assert desk.document.case.timezone == "Europe/Oslo"
