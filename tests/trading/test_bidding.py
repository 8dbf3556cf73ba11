import csv
import json
from dataclasses import replace
from datetime import date

import numpy as np
import openpyxl
import pytest

from chped_gui import Auction, InputError, Logbook, Market, Rule, bid, save_case
from chped_gui.cli import main
from chped_gui.equipment.reserve import Reserve
from chped_gui.files.bids.inputs import Dated, morning_from_series
from chped_gui.trading.bidding import bid_for
from chped_gui.trading.scenario_plans import BidStoppedError
from tests.trading.made_up_market import changed, cleared, plant, uncoupled_plant, weeks, write_series

DAY, SERIES = "2026-01-30", weeks()


def test_uncoupled_periods_are_bid_at_each_units_break_even():
    made = bid(uncoupled_plant(), weeks(heat_demand=12.0), DAY)
    assert (made.groups, made.curves) == ((), (((-500, -5), (40, 0), (60, 4)),) * 24)
    assert made.lines[0].startswith("Engine runs above 60 €/MWh from ")
    assert made.lines[1].startswith("Electric boiler runs below 40 €/MWh")
    assert made.worst_imbalance_mwh == 0


def test_a_dear_day_keeps_the_steps_far_below_its_forecast():
    made = bid(uncoupled_plant(), weeks(heat_demand=12.0, price=250.0), DAY, form="curves")
    assert made.curves == (((-500, -5), (40, 0), (60, 4)),) * 24


def test_a_sure_price_gives_the_plans_own_cost():
    made = bid(uncoupled_plant(), weeks(heat_demand=12.0, price=90.0), DAY)
    assert made.expected_cost == pytest.approx(24 * (4 * (100 - 90) + 8 * 40))


def test_the_expected_cost_does_not_live_off_the_store():
    """At a sure price the boiler is marginal, so the tank could be drained for nothing. No plan does that."""
    case = plant()
    case = replace(case, storages=[replace(case.storages[0], loss_per_h=0, initial_mwh=30)])
    made = bid(case, weeks(heat_demand=12.0, price=90.0), DAY)
    assert made.expected_cost >= 24 * (4 * (100 - 90) + 8 * 40) - 1


def test_it_uses_no_price_of_its_day():
    made = bid(plant(), SERIES, DAY, form="blocks")
    assert made.groups
    assert made == bid(
        plant(), changed(SERIES, DAY, "price", lambda prices: 900 - prices), DAY, form="blocks"
    )


@pytest.mark.parametrize(
    ("first", "day", "step_h", "periods"),
    [("2026-03-20", "2026-03-29", 0.5, 46), ("2026-10-16", "2026-10-25", 1, 25)],
)
def test_days_on_which_the_clock_changes(first, day, step_h, periods):
    made = bid(plant(), weeks(first, 11, step_h), day)
    assert (len(made.times), len(made.curves), made.day) == (periods, periods, date.fromisoformat(day))
    assert any("rough" in note for note in made.notes)


def test_it_keeps_to_the_markets_settings_and_to_an_outage():
    auction = Auction(price_floor=-600, price_tick=0.5, volume_tick=0.5, max_blocks=4, max_groups=2)
    out = Rule(set="Engine.available", value=False, hours=(0, 12))
    case = plant(market=Market(buy_mw=10, sell_mw=3.8, imbalance_fee=25, auction=auction), calendar=[out])
    made = bid(case, SERIES, DAY, form="blocks")
    assert [len(group) for group in made.groups] == [4, 4]
    assert made.sold_at([4000] * 24).tolist() == [0] * 12 + [3.5] * 12


def test_it_says_what_the_cap_all_day_would_need():
    summer = weeks(heat_demand=2.0)
    made = bid(plant(), summer, DAY, form="curves")
    surplus = made.sold_at([4000] * 24).sum() - 24 * 2 - 15  # The heat that the tank has no room for.
    needed = {each.case: each.imbalance_mwh for each in made.exposures}
    assert surplus > 0
    assert (
        surplus / 2 - 1e-3 <= needed["The cap all day"] <= surplus + 8
    )  # A MWh into the electric boiler adds heat.


@pytest.mark.parametrize(("high", "has_plan"), [(39.5, True), (60.0, False)])
def test_the_worst_case_is_unknown_only_if_the_day_itself_has_no_plan(high, has_plan):
    """The plant makes 39 MW at most, so the days after cannot fill the tank again."""
    series = changed(weeks(heat_demand=12.0), "2026-01-31", "heat_demand", lambda heat: 39.0)
    morning = morning_from_series(plant(), Dated.of_timetable(plant(), series), date.fromisoformat(DAY))
    made = bid_for(replace(morning, bands={"heat_demand": (np.full(72, 12.0), np.full(72, high))}), "curves")
    assert (made.worst_imbalance_mwh is not None, not made.warnings) == (has_plan, has_plan)


def test_it_tells_of_a_unit_that_is_out_and_of_volumes_that_it_does_not_count():
    case = uncoupled_plant(calendar=[Rule(set="Engine.available", value=False)])
    made = bid(case, weeks(**{"market.sold_mw": 2.0}), DAY, form="curves")
    assert [line for line in made.lines if "Engine" in line] == ["Engine is out all day"]
    assert any("already has volumes for 2026-01-30" in warning for warning in made.warnings)


def test_reserve_is_offered_at_what_it_costs_and_kept_once_sold():
    reserve = Reserve(
        name="Up", direction="up", endurance_h=0, names=["Engine"], price=50, block_h=4, max_mw=2
    )
    case, series = uncoupled_plant(reserves=[reserve]), weeks(heat_demand=12.0, price=90.0)
    (offer,) = bid(case, series, DAY).reserves
    assert (offer.mw, offer.price) == ((2,) * 24, (90 - 60,) * 24)
    made = bid(case, replace(series, columns={**series.columns, "Up.sold_mw": [1.0] * len(series)}), DAY)
    assert made.reserves == ()
    assert (made.sold_at([4000] * 24).max(), made.sold_at([-500] * 24).min()) == (3, 2 - 5)


def test_a_trip_leaves_a_bid_and_a_warning():
    reserve = Reserve(name="Up", direction="up", endurance_h=0, names=["Engine"], sold_mw=1)
    out = Rule(set="Engine.available", value=False, hours=(0, 3))
    made = bid(plant(reserves=[reserve], calendar=[out]), SERIES, DAY, form="curves")
    assert any("Up" in warning for warning in made.warnings)


def test_a_forecast_from_outside_stands_in_for_history():
    day = SERIES.part(29 * 24, 30 * 24)
    columns = {"heat_demand": day.columns["heat_demand"], "price_forecast": day.columns["price"]}
    assert bid(plant(), replace(day, columns=columns), DAY).price_forecast == day.columns["price"]


@pytest.mark.parametrize(
    ("case", "series", "day", "words"),
    [
        (plant(), SERIES, "2026-01-02", "too little price history.*1 whole day.*price_forecast"),
        (
            plant(),
            changed(SERIES, f"{DAY} 20:00", "heat_demand", lambda heat: np.nan),
            DAY,
            "no heat_demand for all of",
        ),
        (plant(market=Market()), SERIES, DAY, "nothing to bid"),
        (plant(), weeks(heat_demand=90.0), DAY, "no plan for 2026-01-30"),
        (plant(), SERIES, "soon", "not a day"),
        (plant(), 5, DAY, "must be a Timetable"),
    ],
)
def test_what_cannot_be_bid_is_explained(case, series, day, words):
    with pytest.raises(InputError, match=words):
        bid(case, series, day)


def test_stop():
    morning = morning_from_series(plant(), Dated.of_timetable(plant(), SERIES), date.fromisoformat(DAY))
    with pytest.raises(BidStoppedError):
        bid_for(morning, should_stop=lambda: True)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    save_case(plant(), "plant.json")

    def command(*arguments):
        status = main(list(map(str, arguments)))
        out, err = capsys.readouterr()
        return status, json.loads(out) if out and "--json" in arguments else out, err

    return command


def test_the_traders_table_is_the_bid(run, tmp_path):
    series = write_series(tmp_path / "series.csv", SERIES)
    files = ("--csv", "bid.csv", "--xlsx", "bid.xlsx", "--nord-pool", "orders.json", "--auction", "DA")
    status, made, _ = run("bid", "plant.json", series, "--day", DAY, "--form", "curves", "--json", *files)
    header, *rows = csv.reader((tmp_path / "bid.csv").read_text().splitlines())
    assert (status, len(rows), float(header[1]), float(header[-1])) == (0, 24, -500, 4000)
    for column, price in enumerate(header[1:], 1):
        assert [float(row[column]) for row in rows] == cleared(made, [float(price)] * 24)
    assert openpyxl.load_workbook("bid.xlsx").sheetnames == ["Curves", "Summary"]
    assert len(json.loads((tmp_path / "orders.json").read_text())["curves"]) == 24


def test_a_morning_from_the_logbook_is_cleared_when_its_prices_come(run, tmp_path):
    assert "no logbook" in run("bid", "plant.json", "--day", DAY)[2]
    book, now, start = Logbook("plant.json"), "2026-01-29 09:30", 29 * 24
    past = changed(SERIES.part(0, start), "2026-01-29 09:00", "heat_demand", lambda heat: np.nan)
    book.log(write_series(tmp_path / "past.csv", past), now="2026-01-29 09:05")
    status, _, err = run("bid", "plant.json", "--day", DAY, "--now", "2026-01-29 12:01")
    assert (status, "closed on 2026-01-29 at 12:00" in err) == (2, True)
    status, out, _ = run("bid", "plant.json", "--now", now, "--issue")
    assert (status, "The cap all day, low demand" in out, "Issued as entry" in out) == (0, True, True)
    day = SERIES.part(start, start + 24)
    prices = replace(day, columns={"price": day.columns["price"]})
    book.log(write_series(tmp_path / "prices.csv", prices), now="2026-01-29 13:00")
    sold = book.values("market.sold_mw", DAY, "2026-01-31", now="2026-01-29 13:05").actual.values
    assert sold.tolist() == pytest.approx(cleared(book.bid(now=now).to_dict(), day.columns["price"]))
