"""Planning from now: the state, what is a forecast, outages, bids, and the plan in force."""

from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest

from chped_gui import InputError, Market, Quota, Timetable, schedule
from chped_gui.equipment.reserve import Reserve
from chped_gui.files.logbook.actions import issue_bid, open_memory
from chped_gui.trading.bids import Bid, ReserveOffer
from tests.logbook.plant import plant, write

MIDNIGHT, DAY = "2026-01-12 00:00", ("2026-01-12", "2026-01-13")
PRICES = [10] * 12 + [60] * 12


@pytest.fixture
def monday(log):
    def known(book):
        log(book, MIDNIGHT, {"heat_demand": [4] * 72, "price": [20] * 72}, forecast=True)
        log(book, MIDNIGHT, {"price": PRICES})
        return book

    return known


def start(book, now, **options):
    return book.plan(1, now=now, **options).problem.case


def level(plan, hour):
    return plan.periods[hour - 1].storages[0].level


def test_a_plan_runs_from_the_present_period_and_marks_what_is_forecast(book, monday, chped):
    monday(book)
    before = book.path.read_bytes()
    status, plan, _ = chped("plan", "plant.json", "--now", "2026-01-12 09:30", "--json")
    periods = plan["periods"]
    assert (status, periods[0]["time"], len(periods)) == (0, "2026-01-12T09:00:00+01:00", 15 + 48)
    assert [sorted(periods[t]["forecast"]) for t in (14, 15)] == [["heat_demand"], ["heat_demand", "price"]]
    assert plan["cost"] == pytest.approx(63 * 4 * 20 - 12 * 60)
    assert book.path.read_bytes() == before


def test_nothing_known_is_refused_and_makes_no_logbook(book, log):
    with pytest.raises(InputError, match="knows no demand and no price"):
        book.plan(now=MIDNIGHT)
    assert not book.path.exists()
    log(book, MIDNIGHT, {"price": PRICES}, now="2026-02-01 00:00")
    with pytest.raises(InputError, match=r"hides 1 addition .* clock set back too"):
        book.plan(now=MIDNIGHT)


def test_a_plan_without_prices_is_warned_of(book, log):
    log(book, MIDNIGHT, {"heat_demand": [4] * 24}, forecast=True)
    assert "no price" in " ".join(book.plan(1, now=MIDNIGHT).warnings)


def test_the_state_is_the_measured_else_the_plans_else_the_cases(book, monday, log):
    assert start(monday(book), "2026-01-12 15:10").storages[0].initial_mwh == 20
    plan = book.plan(1, issue=True, now=MIDNIGHT)
    case = start(book, "2026-01-12 15:10")
    assert case.storages[0].initial_mwh == pytest.approx(level(plan, 15))
    assert (case.units[0].initial.on, case.units[0].initial.hours) == (True, 3)
    meters = {"Tank level_mwh": [30, 31], "Engine power_mw": [2.03, 0.02]}
    log(book, "2026-01-12 13:00", meters, now="2026-01-12 15:05")
    case = start(book, "2026-01-12 15:10")
    assert (case.storages[0].initial_mwh, case.storages[0].final_mwh) == (31, 20)
    assert (case.units[0].initial.on, case.units[0].initial.hours) == (False, 1)


def test_an_older_reading_is_carried_forward_by_the_plan_in_force(book_of, monday, log):
    boiler = replace(plant().units[1], h_min=3, h_max=3.5, can_stop=False)
    book = monday(book_of(plant().with_record("units", 1, boiler)))
    plan = book.plan(1, issue=True, now=MIDNIGHT)
    log(book, "2026-01-12 01:00", {"Tank level_mwh": [26, 25]}, now="2026-01-12 03:00")
    assert level(plan, 8) <= level(plan, 3) - 2.5
    expected = 25 + level(plan, 8) - level(plan, 3)
    assert start(book, "2026-01-12 08:20").storages[0].initial_mwh == pytest.approx(expected)


def test_meter_noise_is_no_broken_rule(book, monday, log):
    meters = {
        "Tank level_mwh": [40.1, 40.3],
        "Engine power_mw": [1.96, 2.04],
        "Boiler heat_mwth": [-0.01, 0.01],
    }
    assert not log(monday(book), MIDNIGHT, meters, now="2026-01-12 02:00").warnings
    plan = book.plan(1, now="2026-01-12 02:00")
    case = plan.problem.case
    assert (plan.status, plan.warnings) == ("optimal", ())
    assert (case.storages[0].initial_mwh, case.units[0].initial.power, case.units[1].initial.on) == (
        40,
        2,
        False,
    )


def test_what_was_typed_holds_in_later_plans_once_it_is_issued(book, monday):
    typed = {"state": {"Tank.initial_mwh": 5}, "outages": {"Engine": "2026-01-12 16:30"}}
    monday(book).plan(1, now="2026-01-12 13:20", issue=True, **typed)
    plan = book.plan(1, now="2026-01-12 13:40")
    assert plan.problem.case.storages[0].initial_mwh == 5
    assert [period.units[0].on for period in plan.periods[:5]] == [False] * 4 + [True]


def test_after_a_trip_the_plan_says_what_to_buy_back(book_of, monday, log, chped):
    book = monday(book_of(plant(tank=False)))
    log(book, MIDNIGHT, {"market.sold_mw": [0] * 12 + [2] * 12})
    book.plan(1, issue=True, now=MIDNIGHT)
    _, plan, _ = chped(
        "plan", "plant.json", "--days", 1, "--now", "2026-01-12 13:20", "--out", "Engine=17:00", "--json"
    )
    assert [change["text"] for change in plan["changes"]] == [
        "2 MW short from 13:00 to 17:00, 8 MWh to buy back.",
        "Engine is now off from 13:00 to 17:00.",
        f"From 13:00 to Tue 00:00 it costs {4 * (60 + 2 * 10)} EUR more than the plan in force.",
    ]


def test_the_plan_in_force_is_the_last_issued_that_covers_the_period(book, monday):
    first = monday(book).plan(2, issue=True, now=MIDNIGHT)
    second = book.plan(1, issue=True, now="2026-01-12 13:00", outages={"Engine": "2026-01-12 15:00"})
    costs = [book.plan_in_force(f"2026-01-{time}:00").cost for time in ("12 12", "12 13", "13 00")]
    assert costs == pytest.approx([first.cost, second.cost, first.cost])
    assert book.plan_in_force("2026-01-14 00:00") is None
    assert book.values("Engine on", *DAY).planned.values[11:16].tolist() == [0, 1, 0, 0, 1]


def test_a_final_level_out_of_reach_leaves_a_plan_and_a_warning(book, monday):
    plan = monday(book).plan(1, now="2026-01-12 22:00", state={"Tank.initial_mwh": 0})
    assert 7 <= level(plan, 2) <= 8
    assert "Tank cannot reach its final level of 20 MWh" in plan.warnings[0]


def test_a_tank_found_below_its_least_level_is_filled_up_to_it(book_of, monday):
    book = monday(book_of(plant(storages=[replace(plant().storages[0], min_mwh=10)])))
    plan = book.plan(1, now=MIDNIGHT, state={"Tank.initial_mwh": 1})
    assert "below its least level of 10" in plan.warnings[0]
    assert min(level(plan, hour) for hour in range(10, 25)) >= 10 - 1e-6


def test_a_limit_that_is_known_for_some_periods_binds_only_those(book, monday, log):
    log(monday(book), "2026-01-12 12:00", {"Engine.max_mw": [1, 1]})
    plan = book.plan(1, now="2026-01-12 12:00", issue=True)
    assert [period.units[0].on for period in plan.periods[:3]] == [False, False, True]
    assert book.review(MIDNIGHT, MIDNIGHT).total.difference == pytest.approx(0)


def test_the_days_quota_and_the_months_peak_count_what_was_measured(book_of, monday, log):
    quota = Quota(name="Permit", of="hours", names=["Engine"], max=5, per="day")
    market = Market(sell_mw=5, buy_mw=5, peak_cost=100, peak_per="month")
    book = monday(book_of(plant(quotas=[quota], market=market)))
    meters = {"Engine power_mw": [2, 2, 2, 0], "bought_mw": [-2, -2, -2, 1.5]}
    log(book, MIDNIGHT, meters, now="2026-01-12 04:00")
    plan = book.plan(1, now="2026-01-12 04:00")
    assert sum(period.units[0].on for period in plan.periods) == 2
    assert plan.problem.case.market.peak_paid_mw == 1.5


def test_a_bid_is_cleared_when_its_prices_arrive_and_the_traders_file_wins(book_of, log):
    book = book_of(plant(reserves=[Reserve(name="Up", direction="up", endurance_h=0)]))
    memory = open_memory("plant.json", book.case, datetime(2026, 1, 11, 10))
    times = tuple(memory.clock.local(datetime(2026, 1, 12, hour)) for hour in range(4))
    offer = ReserveOffer("Up", (1.0,) * 4, (5.0,) * 4)
    issue_bid(
        memory, Bid(times=times, hours=(1.0,) * 4, curves=(((-500, 0), (30, 2)),) * 4, reserves=(offer,))
    )

    def sold(name="market"):
        return book.values(f"{name}.sold_mw", *DAY).actual.values.tolist()

    log(book, MIDNIGHT, {"price": [99] * 4}, forecast=True)
    assert sold() == []
    prices = log(book, MIDNIGHT, {"price": [29, 30, 80, 10], "Up.price": [4, 5, 6, 0]})
    assert (sold(), sold("Up")) == ([0, 2, 2, 0], [0, 1, 1, 0])
    log(book, "2026-01-12 02:00", {"market.sold_mw": [1.5, 0.5]})
    assert sold() == [0, 2, 1.5, 0.5]
    book.take_back(prices.entry)
    assert (sold(), sold("Up")) == ([1.5, 0.5], [])


def test_rolling_on_through_winter_days_does_not_keep_the_tank_empty(book_of):
    """The tank's final level is 0, and each morning's heat is dear unless the evening has stored it."""
    tank = replace(plant().storages[0], initial_mwh=0)
    engine = replace(plant().units[0], load_points=[{"p": 5, "h": 8, "fuel": 15}])
    book = book_of(plant(storages=[tank], units=[engine, plant().units[1]]))
    columns = {"heat_demand": [4] * 144, "price": ([0] * 16 + [90] * 8) * 6}
    book.log(write("winter.csv", MIDNIGHT, columns), forecast=True, now=MIDNIGHT)
    for day in (12, 13, 14):
        book.plan(issue=True, now=f"2026-01-{day} 00:00")
    days = "2026-01-12", "2026-01-15"
    assert (book.values("Tank level_mwh", *days).planned.values[23::24] >= 32 - 1e-6).all()
    times = [datetime(2026, 1, 12) + timedelta(hours=k) for k in range(144)]
    hindsight = schedule(book.case, Timetable(times, 1.0, columns))
    boiler = np.array([period.units[1].heat for period in hindsight.periods])
    assert book.values("Boiler heat_mwth", *days).planned.values.sum() <= boiler[:72].sum() + 32


def test_a_plan_is_in_doubt_while_it_uses_a_file_that_was(book, log):
    def warnings():
        return book.plan(1, now="2026-01-12 20:00").warnings

    log(book, "2026-01-11 00:00", {"heat_demand": [4] * 48, "price": [50] * 48}, forecast=True)
    added = log(book, MIDNIGHT, {"price": [370] * 24})
    (warning,) = warnings()
    assert warning.startswith(f"Entry {added.entry} (file2.csv): The price is 7 times the prices so far")
    log(book, "2026-01-12 20:00", {"price (EUR/MWh)": [80] * 4})
    assert not warnings()


def test_a_reading_is_said_to_be_carried_only_where_a_plan_did(book, log):
    log(book, "2026-01-12 20:00", {"heat_demand": [4] * 4, "price": [10] * 4}, forecast=True)
    log(book, "2026-01-12 18:00", {"Engine power_mw": [2, 2], "Tank level_mwh": [9, 9]})
    assert "Starts as measured 1 h before: Engine, Tank." in book.plan(1, now="2026-01-12 21:00").notes


def test_a_sale_without_a_fee_names_the_remedy_when_it_is_logged_and_planned(book_of, log):
    book = book_of(plant(market=replace(plant().market, imbalance_fee=None)))
    added = log(book, "2026-01-12 22:00", {"price": [50] * 2, "market.sold_mw": [2] * 2})
    assert "only with market.imbalance_fee" in added.warnings[0]
    with pytest.raises(InputError, match="Give the case's market an imbalance_fee"):
        book.plan(1, now="2026-01-12 22:00")


def test_a_miss_that_is_too_small_to_trade_is_paid_but_not_warned_of(book_of, log):
    book = book_of(plant(tank=False))
    log(book, "2026-01-12 22:00", {"heat_demand": [4] * 2, "price": [50] * 2}, forecast=True)
    log(book, "2026-01-12 22:00", {"market.sold_mw": [2.1, 2.001]})
    assert "0.1 MW short" in book.plan(1, now="2026-01-12 22:00").warnings[0]
    last = book.plan(1, now="2026-01-12 23:00")
    assert (list(last.warnings), last.cost) == ([], pytest.approx(40 + 0.001 * 10))
