"""Planning around what is sold: the words for a miss, no bet, and a plan even after a trip."""

from dataclasses import replace

import numpy as np
import pytest

from chped_gui.equipment.heat_pump import HeatPump
from chped_gui.equipment.market import Market
from chped_gui.equipment.reserve import Reserve
from chped_gui.model.calendar import Rule
from chped_gui.model.errors import InputError
from chped_gui.operations import set_points
from chped_gui.operations.operating import holdable, operating_plan
from chped_gui.operations.sums import duties, statement, sums, switches
from tests.planning.plants import OFF, boiler, generator, planned, plant, series

MARKET = Market(buy_mw=20, sell_mw=20, imbalance_fee=30)
ENGINE = generator("Engine", b=60, low=2, high=4, can_stop=True, initial=OFF)
TRIP = Rule(set="Engine.available", value=False, from_="2026-01-12 01:00", until="2026-01-12 03:00")


def hours(columns, price=50):
    timetable = series(price=[price] * len(next(iter(columns.values()))))
    return replace(timetable, columns={**timetable.columns, **columns})


def test_a_plan_says_from_when_to_when_it_is_short_or_long():
    must = Rule(set="Engine.must_run", value=True, hours=(3, 4))
    plan = planned(
        plant(ENGINE, market=MARKET, calendar=[TRIP, must]), hours({"market.sold_mw": [4, 4, 3, 0, None]})
    )
    assert plan.warnings == (
        "From 2026-01-12 01:00 to 03:00 the plan is 3 to 4 MW short of the sale: 7 MWh.",
        "From 2026-01-12 03:00 to 04:00 the plan is 2 MW long against the sale: 2 MWh.",
    )
    assert (plan.totals.imbalance_mwh, plan.totals.imbalance_cost) == pytest.approx((9, 270))
    assert [period.further["sold_mw"] for period in plan.periods] == [4, 4, 3, 0, None]
    sold, sale = set_points.trades(plan.ledger)
    assert (sold.label, sale.label, sale.values.tolist()) == ("Sold ahead", "Planned sale", [4, 0, 0, 2, 0])


@pytest.mark.parametrize(
    ("market", "words"),
    [
        (Market(price=5, sold_mw=1), "Market, imbalance_fee: .* Give the case"),
        (replace(MARKET, sold_mw=1), "no price"),
    ],
)
def test_a_sold_volume_needs_a_fee_and_a_price(market, words):
    with pytest.raises(InputError, match=words):
        planned(plant(ENGINE, market=market), series(power=[0]))


def test_an_operator_does_not_bet_on_the_imbalance_price_but_pays_it():
    case = plant(ENGINE, market=MARKET, calendar=[TRIP])
    timetable = hours({"market.sold_mw": [4, 4, 4], "market.imbalance_price": [-500, 400, None]})
    assert planned(case, timetable).periods[0].bought == 0
    plan = operating_plan(case, timetable)
    assert [period.bought for period in plan.periods] == pytest.approx([-4, 0, 0])
    assert plan.totals.imbalance_cost == pytest.approx(4 * (400 - 50) + 4 * 30)
    assert plan.lower_bound is None


def test_after_a_trip_all_the_sold_reserve_that_can_be_is_held_whatever_it_costs():
    dear = generator("Dear", b=900, low=5, high=5.5, can_stop=True, start_cost=5000, initial=OFF)
    reserves = [Reserve(name="mFRR", direction="up", endurance_h=0, price=5)]
    sale = Rule(set="mFRR.sold_mw", value=2)
    case, timetable = (
        plant(ENGINE, dear, market=MARKET, calendar=[TRIP, sale], reserves=reserves),
        series(price=[50] * 2),
    )
    assert planned(case, timetable).status == "infeasible"
    plan = operating_plan(case, timetable)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(2 * 10 - 10 + 5000 + 5 * 850 - 2.5))
    words = "From 2026-01-12 01:00 to 02:00 the plan is 1.5 MW short of the mFRR that was sold: 1.5 MWh."
    assert plan.warnings == holdable(case, timetable).warnings == (words,)
    figures = {figure.label: figure.values.tolist() for figure in set_points.reserves(plan.ledger)}
    assert figures == {"mFRR held": [2, 0.5], "Engine free": [2, 0], "Dear free": [0, 0.5]}


def test_a_plant_that_cannot_meet_its_demand_is_still_told_why():
    case = plant(
        ENGINE,
        boiler(high=5),
        market=MARKET,
        reserves=[Reserve(name="R", direction="up", endurance_h=0, sold_mw=1)],
    )
    assert "heat balance is 4 MWth short" in operating_plan(case, series(heat=[9], price=[50])).reason


def test_the_sums_show_tariffs_reserves_heat_sales_and_a_pumps_power():
    case = plant(
        boiler(b=500, can_stop=True),
        heat_pumps=[HeatPump(name="Pump", h_max=9, cop=3, power_fee=10)],
        market=replace(MARKET, buy_fee=4),
        reserves=[Reserve(name="mFRR", direction="up", endurance_h=0, price=7)],
        heat_tariff=70,
    )
    plan = planned(case, series(heat=[6], price=[50]))
    assert dict(statement(plan)) == pytest.approx(
        {
            "Tariffs": 28,
            "Purchases": 100,
            "Reserve: mFRR": -14,
            "Net cost": 114,
            "Heat sales": -420,
            "Net of heat sales": -306,
        }
    )
    assert (plan.cost, plan.totals.heat_sales) == pytest.approx((114, 420))
    pump = duties(plan)[-1]
    assert (pump.power_mwh, pump.cost) == pytest.approx((-2, 128))
    by_month = {figure.label: figure.values for figure in sums(plan, "month")[1]}
    assert np.concatenate([by_month["Cost of heat"], by_month["Pump power"]]) == pytest.approx([19, 2])
    assert switches(plan) == []
