import json
from dataclasses import replace

import numpy as np
import pytest

from chped_gui import InputError, Market, backtest, bid, save_case
from chped_gui.cli import main
from chped_gui.equipment.reserve import Reserve
from chped_gui.formulation.accounts import Owner
from tests.trading.made_up_market import changed, cleared, plant, weeks, write_series

FIRST, LAST, SERIES = "2026-01-29", "2026-01-31", weeks()


def test_the_days_are_one_plan_around_what_each_bid_sold(tmp_path, capsys):
    save_case(plant(), tmp_path / "plant.json")
    files = [tmp_path / "plant.json", write_series(tmp_path / "series.csv", SERIES)]
    assert main(["backtest", *map(str, files), "--from", FIRST, "--to", LAST, "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    periods, cost, level, was_on = result["periods"], 0.0, 15.0, False
    for number, day in enumerate(result["days"]):
        own = periods[24 * number : 24 * number + 24]
        assert [p["sold_mw"] for p in own] == pytest.approx(cleared(day["bid"], [p["price"] for p in own]))
    for p in periods:
        (engine, boiler), (pump,), (tank,) = p["units"], p["heat_pumps"], p["storages"]
        level += engine["heat"] + boiler["heat"] + pump["heat"] - p["heat_demand"]
        assert (tank["level"], p["bought"]) == pytest.approx(
            (level, pump["heat"] - engine["power"]), abs=1e-5
        )
        cost += 100 * engine["power"] + 40 * boiler["heat"] + 50 * (engine["on"] and not was_on)
        cost += p["price"] * p["bought"] + 25 * abs(p["bought"] + p["sold_mw"])
        was_on = engine["on"]
    assert (len(periods), result["cost"]) == (72, pytest.approx(cost))
    assert level >= 15 - 1e-6
    assert result["lower_bound"] <= result["hindsight_cost"] <= result["cost"] < result["fixed_cost"]
    assert result["share_won"] > 0.8
    first = bid(plant(), SERIES, FIRST).to_dict()
    assert all(result["days"][0]["bid"][key] == first[key] for key in ("curves", "groups", "expected_cost"))


def test_another_future_gives_the_same_bids():
    future = changed(SERIES, "2026-01-30", "price", lambda prices: prices + 35)
    future = changed(future, "2026-01-29 10:00", "heat_demand", lambda heat: 0.1 * heat)
    options = {"heat": "forecast", "form": "curves"}
    real, other = (backtest(plant(), each, FIRST, LAST, **options) for each in (SERIES, future))
    same = [a.bid == b.bid for a, b in zip(real.days, other.days, strict=True)]
    assert same == [True, True, False]
    assert other.heat_error_cost > 1  # The heat of what was sold has nowhere to go.
    assert any("left no plan at 2026-01-31 00:00" in warning for warning in other.warnings)


def test_reserve_earns_its_clearing_price_and_a_miss_the_real_imbalance_price():
    reserve = Reserve(name="Up", direction="up", endurance_h=1, starts=True, min_mw=1)
    series = weeks(**{"Up.price": 9.0, "market.imbalance_price": 300.0})
    case = plant(reserves=[reserve], heat_pumps=[replace(plant().heat_pumps[0], h_max=4.96)])
    result = backtest(case, series, FIRST, FIRST)
    (offer,), periods = result.days[0].bid.reserves, result.plan.periods
    taken = np.where(np.array(offer.price) <= 9, offer.mw, 0.0)
    assert 0 < taken.sum() < sum(offer.mw)
    assert result.plan.ledger[Owner("reserves", "Up"), "mw"] == pytest.approx(taken)
    assert result.plan.totals.reserve_income == pytest.approx(9 * taken.sum())
    assert result.plan.totals.imbalance_mwh > 0
    assert result.plan.totals.imbalance_cost == pytest.approx(
        sum((300 - p.price) * (p.bought + p.further["sold_mw"]) for p in periods)
    )


def test_stop_keeps_the_days_that_are_done():
    seen = []
    result = backtest(
        plant(), SERIES, FIRST, LAST, on_progress=seen.append, should_stop=lambda: len(seen) > 1
    )
    assert (result.stopped, len(result.days), len(result.plan.periods)) == (True, 1, 24)
    assert (result.hindsight_cost, seen[1].text) == (None, "Bidding for 2026-01-30")


@pytest.mark.parametrize(
    ("case", "days", "options", "words"),
    [
        (plant(), (FIRST, "2026-03-01"), {}, "no price at 2026-02-04 00:00"),
        (plant(), (LAST, FIRST), {}, "before the first"),
        (plant(), ("2026-01-01", FIRST), {}, "too little price history"),
        (plant(), (FIRST, LAST), {"policy": "lucky"}, "not a policy"),
        (plant(market=Market(sell_mw=4)), (FIRST, LAST), {}, "Set market.imbalance_fee"),
    ],
)
def test_what_cannot_be_lived_through_is_explained(case, days, options, words):
    with pytest.raises(InputError, match=words):
        backtest(case, SERIES, *days, **options)
