import json
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chped_gui import Auction, InputError
from chped_gui.files.bids.export import nord_pool_orders, write_bid_csv
from chped_gui.model.timeseries import TimeSeries
from chped_gui.trading.bids import Bid, BlockOrder, Exposure, ReserveOffer, clear
from chped_gui.trading.rules import breaches
from tests.trading.made_up_market import ZONE, cleared

BID = Bid(
    times=tuple(datetime(2026, 1, 13, tzinfo=ZONE) + timedelta(hours=k) for k in range(4)),
    hours=(1.0,) * 4,
    curves=(
        ((-500, -2.0), (40.0, 0.0), (40.01, 1.5), (4000, 3.0)),
        (),
        ((10.0, 1.0),),
        ((0.0, -1.0), (60.0, 4.0)),
    ),
    groups=(
        (
            BlockOrder(70.0, (0, 4.0, 4.0, 0)),
            BlockOrder(90.0, (4.0,) * 4),
            BlockOrder(20.0, (-1.0, 0, -3.0, 0)),
        ),
    ),
    reserves=(ReserveOffer("FCR", (2.0, 2.0, 1.0, 1.0), (5.0, 5.0, 8.0, 8.0), 2.0),),
    expected_cost=12.5,
    exposures=(Exposure(case="The cap all day", imbalance_mwh=3.0),),
)
PRICES = st.lists(
    st.sampled_from([-500, -3, 0, 10, 39.99, 40, 40.01, 60, 71, 95, 4000]), min_size=4, max_size=4
)


@given(PRICES)
def test_it_clears_by_the_markets_rules(prices):
    assert BID.sold_at(prices) == pytest.approx(cleared(BID.to_dict(), prices))


def test_its_json_holds_all_of_it():
    assert Bid.from_dict(json.loads(json.dumps(BID.to_dict()))) == BID


def test_only_published_prices_sell():
    def sold(bid, name, prices):
        found = clear(bid, {name: TimeSeries.of(*BID.spans, prices)})
        return {name: own.values.tolist() for name, own in found.items()}

    assert sold(BID, "FCR.price", [1, 9, 9, 6]) == {"FCR.sold_mw": [2, 2, 0, 0]}
    assert sold(BID, "FCR.price", [1, 9, 9, np.nan]) == {"FCR.sold_mw": [2, 2]}
    assert sold(BID, "price", [50, 50, 50, np.nan]) == {}
    assert sold(replace(BID, groups=()), "price", [50, 50, 50, np.nan]) == {"market.sold_mw": [1.5, 0, 1]}


@pytest.mark.parametrize(
    ("change", "auction", "words"),
    [
        ({"curves": (((5, 2), (6, 1)), (), (), ())}, {}, "sells less"),
        ({"curves": (((5, 1), (5, 2)), (), (), ())}, {}, "do not rise"),
        ({"curves": (((5.005, 1),), (), (), ())}, {}, "no multiple of 0.01"),
        ({"curves": ((), (), ())}, {}, "3 curves for 4"),
        ({"groups": ((BlockOrder(1, (1, -1, 0, 0)),),)}, {}, "both sells and buys"),
        ({"groups": ((BlockOrder(1, (0, 0, 0, 0)),),)}, {}, "empty block"),
        ({"reserves": (ReserveOffer("FCR", (2, 1, 1, 1), (5,) * 4, 2),)}, {}, "changes within a block"),
        ({}, {"volume_tick": 1}, "no multiple of 1"),
        ({}, {"price_cap": 3000}, "outside -500 to 3000"),
        ({}, {"max_blocks": 2}, "has 3 blocks"),
        ({}, {"max_groups": 0}, "1 groups"),
        ({}, {"max_points": 6}, "has 4 steps"),
    ],
)
def test_a_bid_that_breaks_a_rule_is_not_written(tmp_path, change, auction, words):
    assert not list(breaches(BID, Auction()))
    with pytest.raises(InputError, match=words):
        write_bid_csv(tmp_path / "bid.csv", replace(BID, **change), Auction(**auction))
    assert not list(tmp_path.iterdir())


@given(PRICES)
def test_nord_pools_lines_buy_what_the_steps_sell(prices):
    curves = {
        each["contractId"]: each["curvePoints"] for each in nord_pool_orders(BID, Auction(), "DA")["curves"]
    }
    bought = []
    for number, price in enumerate(prices, 1):
        points = curves.get(
            f"DA-20260113-0{number}", [{"price": limit, "volume": 0} for limit in (-500, 4000)]
        )
        limits = [point["price"] for point in points]
        assert (limits[0], limits[-1], limits) == (-500, 4000, sorted(set(limits)))
        bought.append(np.interp(price, limits, [point["volume"] for point in points]))
    assert bought == pytest.approx(-replace(BID, groups=()).sold_at(prices))


def test_nord_pools_blocks_and_day():
    orders = nord_pool_orders(BID, Auction(), "DA", "DK1", "Town")
    assert (orders["auctionId"], orders["areaCode"], orders["portfolio"]) == ("DA-20260112", "DK1", "Town")
    volumes = [[period["volume"] for period in block["periods"]] for block in orders["blocks"]]
    assert volumes == [[-4, -4], [-4] * 4, [1, 0, 3]]
    assert {block["exclusiveGroup"] for block in orders["blocks"]} == {"G1"}
    with pytest.raises(InputError, match="midnight in Central Europe"):
        nord_pool_orders(
            replace(BID, times=tuple(t - timedelta(hours=1) for t in BID.times), reserves=()), Auction(), "DA"
        )
