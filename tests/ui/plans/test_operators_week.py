"""What went wrong in a small plant's first week, on made-up files of the same kinds."""

from dataclasses import replace
from datetime import datetime

import pytest
from pypdf import PdfReader

from chped_gui.equipment.demand import Demand
from chped_gui.equipment.fuel import Fuel
from chped_gui.equipment.heat_pump import HeatPump
from chped_gui.equipment.market import Market
from chped_gui.equipment.reserve import Reserve
from chped_gui.equipment.units import ChpUnit, HeatUnit
from chped_gui.model.calendar import Rule
from chped_gui.model.geometry import LoadPoint
from chped_gui.plant.case import Case
from tests.ui.driver import shown
from tests.ui.plans.conftest import Desk, hourly

TUESDAY = datetime(2026, 1, 13)
HEAT = "Heat demand (MW)"
PLANT = Case(
    name="Village",
    currency="EUR",
    demand=Demand(power=0, heat=0),
    fuels=(Fuel(name="Gas", price=40),),
    units=(
        ChpUnit(name="Engine", fuel="Gas", load_points=(LoadPoint(3, 4, 8),), can_stop=True, start_cost=1),
        HeatUnit(name="Boiler", fuel="Gas", efficiency=1, h_min=0, h_max=20),
    ),
    heat_pumps=(HeatPump(name="Electric boiler", h_max=6, cop=0.99), HeatPump(name="Pump", h_max=3, cop=3)),
    market=Market(buy_mw=8, sell_mw=3),
)
"""The engine pays above a price of 53."""


@pytest.fixture
def village(user, tmp_path):
    desk = Desk(user, tmp_path)
    desk.open_case(PLANT)
    return desk


def day(desk, price=100, count=4):
    return desk.load(hourly(f"{HEAT},Power price (EUR/MWh)", count, lambda k: f"10,{price}"), "day.csv")


def panels(desk):
    return {panel.title: panel for panel in desk.view.charts.shown}


def test_real_prices_come_first_and_the_forecast_goes_on_from_them(village):
    village.load(hourly(HEAT, 48, lambda k: 10), "heat.csv")
    village.load(hourly("Price forecast (EUR/MWh)", 48, lambda k: 60), "forecast.csv")
    village.load(hourly("Spot (EUR/MWh)", 24, lambda k: 70), "spot.csv")
    assert village.values("price") == [70] * 24 + [60] * 24
    assert village.form.captions["price_forecast"].text() == "Price forecast"


def test_older_prices_do_not_win_unseen(village):
    village.load(hourly(HEAT, 48, lambda k: 10, TUESDAY), "heat.csv")
    village.load(hourly("Power price (EUR/MWh)", 48, lambda k: 70, TUESDAY), "tuesday.csv")
    village.load(hourly("Power price (EUR/MWh)", 48, lambda k: 60), "monday.csv")
    assert village.headline.tone == "warning" and "may be older" in village.warnings


def test_prices_in_another_currency_give_no_green_plan(village):
    day(village)
    assert village.headline.tone == "good"
    village.load(hourly("Price", 4, lambda k: 745), "crowns.csv")
    assert village.headline.tone == "warning" and "7 times the prices so far" in village.warnings
    assert village.headline.caption.text().startswith("Profit") and "−" not in village.headline.figure.text()


def test_a_plan_without_prices_has_a_warning_beside_it(village):
    village.load(hourly(HEAT, 4, lambda k: 10))
    assert village.view.current.plan.status == "optimal"
    assert village.headline.tone == "warning" and "price" in village.warnings


def test_what_is_sold_is_delivered_and_a_miss_is_drawn_and_told(village):
    day(village, price=45)
    village.load(hourly("Sold (MW)", 3, lambda k: 2), "sold.csv")
    assert "a miss of what is sold costs 45 EUR/MWh" in village.user.message
    lines = {line.name: line.values for line in panels(village)["Power"].lines}
    assert lines["Net sale"].tolist() == pytest.approx([2, 2, 2, -1]) and not panels(village)["Power"].bands
    assert lines["Sold"].tolist() == pytest.approx([2, 2, 2, float("nan")], nan_ok=True)
    village.choose(village.drag("Engine", 1, 2), "Outage")
    assert [band.name for band in panels(village)["Power"].bands] == ["Miss"] and "short" in village.warnings


def test_a_year_with_known_headers_is_read_whole_with_the_choices_of_the_days(village):
    header = f"{HEAT},Power price (EUR/MWh),COP"
    village.load(hourly(header, 24, lambda k: "10,100,3", TUESDAY), "days.csv")
    village.form.columns.want("Pump.cop")
    village.pick(village.form.boxes["Pump.cop"], "COP")
    path = village.save()
    (village.folder / "days.csv").unlink()
    village.reopen(path)
    series = village.load(hourly(header, 72, lambda k: "10,100,2"), "longer.csv")
    assert len(series) == 72 and set(series.columns) == {"heat_demand", "price", "Pump.cop"}


def test_a_column_that_is_left_out_is_named(village):
    village.load(hourly(f"{HEAT},Power price (EUR/MWh),Line 7 (MW)", 2, lambda k: "10,100,1"))
    village.pick(village.form.boxes["power_demand"], "As in the plant")
    said = village.messages + village.warnings
    assert "Not used: 'Line 7 (MW)'" in said and "demand is used" not in said


def test_an_instruction_from_before_the_plan_is_no_warning(village):
    day(village, count=24)
    village.choose(village.drag("Engine", 0, 23), "Must run")
    case = village.document.case
    village.document.edit("Later", replace(case, timetable=case.timetable.part(3, 24)))
    village.finish()
    village.choose(village.drag("Engine", 0, 8), "Outage")
    assert village.headline.tone == "good" and "rule" not in village.messages


def test_the_sums_have_the_heat_pumps_power_and_its_cost(village):
    day(village, price=90)
    table = village.turn_to("Sums").units.table
    assert (shown(table, "Power")[3], shown(table, "Cost")[3]) == ("−4.0", "360.00")


def test_reserve_is_drawn_and_heat_has_the_height(village):
    reserve = Reserve(name="mFRR", direction="up", endurance_h=0, price=30, starts=True, names=("Engine",))
    village.open_case(replace(PLANT, reserves=(reserve,)))
    day(village, price=45)
    (layer,) = panels(village)["Reserve"].stack
    assert (layer.name, layer.values.tolist()) == ("mFRR", pytest.approx([3] * 4))
    heights = [panel.getViewBox().height() for panel in village.view.charts.panels[1:]]
    assert heights[0] == max(heights) > 150 and not village.view.charts_page.period_panel.regions.isVisible()


def test_a_curve_without_its_series_says_so_beside_no_plan(village):
    curve = Rule(set="Pump.cop", of="temperature", points=((-10, 2), (10, 4)))
    village.open_case(replace(PLANT, calendar=(curve,)))
    day(village)
    said = village.warnings + village.user.message
    assert (
        village.headline.figure.text() == "No plan" and "temperature" in said.lower() and ".cop" not in said
    )


def test_the_night_shifts_sheet_is_in_local_time_and_stops_only_what_runs(village):
    village.open_case(replace(PLANT, timezone="Europe/Copenhagen"))
    rows = (f"2026-01-12T{hour:02}:00Z,10,{100 if hour in (2, 3) else 45}" for hour in range(6))
    village.load("\n".join([f"Time,{HEAT},Power price (EUR/MWh)", *rows]))
    assert "01:00–02:00" in village.view.charts_page.period_panel.title.text()
    village.user.choose_file(village.window.menus.export_report, path := village.folder / "sheet.pdf")
    text = " ".join(PdfReader(path).pages[0].extract_text().split())
    assert "03:00 Start Engine" in text and text.count("Stop Engine") == 1 and "05:00 Stop Engine" in text
    assert not any(word in text for word in ("+01", "UTC", "optimal", "Marginal"))


def test_the_headline_gives_trade_as_the_sums_do_without_its_fees(village):
    village.open_case(replace(PLANT, market=Market(buy_mw=8, sell_mw=3, buy_fee=5, sell_fee=2)))
    village.load(hourly("heat_demand,price", 2, lambda k: ("3,30", "4,200")[k]))
    figures = {caption: label.text() for caption, label in village.headline.values.items()}
    assert (figures["Purchases"], figures["Sales"]) == ("30.00 EUR", "600.00 EUR")


def test_a_column_that_is_no_demand_is_left_with_one_click(village):
    village.open_case(replace(PLANT, market=Market()))
    village.load(hourly(f"{HEAT},Spare (MW)", 2, lambda k: "3,4"))
    question = village.view.question.question
    assert "'none'" not in question.text() and question.button.text() == "It is no demand"
    village.user.click(question.button)
    assert list(village.read().columns) == ["heat_demand"]


def test_a_warning_of_both_the_plant_and_the_plan_is_said_once(village):
    boiler = replace(PLANT.units[1], h_min=2, can_stop=True, start_mw=1)
    village.open_case(replace(PLANT, units=(PLANT.units[0], boiler)))
    village.load(hourly("heat_demand,price", 2, lambda k: "3,30"))
    assert village.warnings.count("cannot start") == 1
