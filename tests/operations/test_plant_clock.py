"""Rules, quotas and peaks on the plant's clock and over a replan, and the warnings that go with a plan."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from chped_gui import solve
from chped_gui.equipment.demand import Demand, Network
from chped_gui.equipment.market import Market
from chped_gui.equipment.pipe import Pipe
from chped_gui.equipment.quota import Quota
from chped_gui.model.calendar import Rule
from chped_gui.model.errors import InputError
from chped_gui.model.timetable import Timetable
from chped_gui.operations.rolling import roll_on
from chped_gui.plant.checks import require_valid
from tests.planning.plants import OFF, boiler, generator, planned, plant, series

MARKET = Market(buy_mw=20, sell_mw=20)
ENGINE = generator(b=60, low=6, high=6, can_stop=True, initial=OFF)
EVENING = Rule(set="market.buy_fee", value=100, hours=(17, 18))


def hours(first, **columns):
    count = len(next(iter(columns.values())))
    return Timetable([first + timedelta(hours=t) for t in range(count)], 1, columns)


def test_a_tariff_follows_the_plants_clock_and_without_one_utc_is_warned_of():
    case = plant(market=MARKET, calendar=[EVENING])
    timetable = hours(datetime(2026, 7, 7, 15, tzinfo=UTC), power_demand=[1, 2, 3], price=[0] * 3)
    local, bare = planned(replace(case, timezone="Europe/Berlin"), timetable), planned(case, timetable)
    assert (local.cost, local.warnings, local.periods[0].time.hour) == (100, (), 17)
    assert bare.cost == 300
    assert "The series is in UTC and the plant has no timezone" in bare.warnings[0]
    london = hours(datetime(2026, 1, 7, 17, tzinfo=ZoneInfo("Europe/London")), power_demand=[1], price=[0])
    assert planned(case, london).warnings == ()


def test_a_daily_quota_turns_at_the_plants_midnight():
    case = plant(ENGINE, market=MARKET, quotas=[Quota(name="Permit", of="hours", max=1, per="day")])
    timetable = hours(datetime(2026, 1, 7, 22, tzinfo=UTC), price=[70, 70])
    assert [planned(replace(case, timezone=zone), timetable).cost for zone in ("", "Europe/Oslo")] == [
        -60,
        -120,
    ]


@pytest.mark.parametrize("per", ["day", "month"])
@pytest.mark.parametrize(("limit", "price"), [("max", 100), ("min", 20)])
def test_a_replan_carries_what_a_quota_has_counted_and_a_new_span_forgets_it(per, limit, price):
    case = plant(ENGINE, market=MARKET, quotas=[Quota(name="Permit", of="hours", per=per, **{limit: 3})])
    day = hours(datetime(2026, 1, 31, 19), price=[price + 4, price + 3, price + 2, price + 1, price])
    first = planned(case, day)
    later = roll_on(first, 1)
    later = roll_on(planned(later, later.timetable), 1)
    assert (later.quotas[0].used, getattr(later.quotas[0], limit)) == (2, 3)
    assert planned(later, later.timetable).cost == pytest.approx(sum(each.cost for each in first.periods[2:]))
    assert planned(later, hours(datetime(2026, 2, 1), price=[price] * 5)).cost == pytest.approx(
        18 * (60 - price)
    )
    assert roll_on(first).quotas == case.quotas


def test_rolling_into_a_new_month_forgets_the_paid_peak():
    case = plant(market=replace(MARKET, peak_cost=10, peak_paid_mw=4, peak_per="month"))
    plan = planned(case, hours(datetime(2026, 1, 31, 22), power_demand=[5, 3, 2], price=[0] * 3))
    assert [roll_on(plan, end).market.peak_paid_mw for end in (1, 2, 3)] == [5, 0, 2]


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (plant(replace(ENGINE, start_mw=5)), "start_mw: 5 is below its lowest output, so it cannot start."),
        (plant(replace(ENGINE, stop_mw=5)), "stop_mw: 5 is below its lowest output, so it cannot stop."),
        (plant(ENGINE, market=MARKET), "no price, so nothing is traded."),
        (
            plant(replace(ENGINE, network="Hill"), boiler(network="Hill"), networks=[Network(name="Hill")]),
            "network: a power unit gives no heat",
        ),
    ],
)
def test_what_is_seldom_meant_is_a_warning_beside_the_answer(case, words):
    plan = planned(case, series(power=[0]))
    assert [words in warning and warning in plan.notes for warning in plan.warnings] == [True]


def test_only_a_rule_that_is_not_just_over_is_remarked_on():
    rules = [Rule(set="G.must_run", value=True, until=until) for until in ("2026-01-12", "2025-01-12")]
    (note,) = planned(plant(ENGINE, calendar=rules), series(power=[0])).notes
    assert note.startswith("Calendar rule 2 (G.must_run) matches no period")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"points": [[5, 1], [5, 2]]}, "points: point 2 is at no higher a temperature than point 1. List"),
        ({}, "follows temperature, which no series gives at 2026-01-12 00:00. Add a column"),
        ({"of": "temprature"}, "of: .*'temperature'"),
        ({"value": 3}, "value: the rule has a curve too"),
        ({"set": "G.available"}, "yes or no, so it cannot follow a curve"),
        ({"set": "market.buy_mw", "points": [[0, -1]]}, "points: market.buy_mw cannot be -1"),
    ],
)
def test_a_bad_curve_is_refused_with_its_field_and_remedy(keys, words):
    rule = Rule(**{"set": "G.max_mw", "of": "temperature", "points": [[0, 6], [9, 7]]} | keys)
    with pytest.raises(InputError, match=words):
        planned(plant(ENGINE, calendar=[rule]), series(power=[0]))


def test_a_curve_may_follow_a_fixed_number_or_what_earlier_rules_left():
    rules = [
        Rule(set="wind", of="G.p_max", points=[[0, 0], [12, 4]]),
        Rule(set="heat_demand", of="wind", points=[[0, 0], [1, 5], [3, 7]]),
        Rule(set="wind", value=0),
    ]
    assert planned(plant(ENGINE, boiler(), calendar=rules), series(power=[0])).periods[0].heat_demand == 6


def test_an_unknown_zone_is_refused_with_the_nearest():
    with pytest.raises(InputError, match=r"timezone: .* such as Europe/Copenhagen"):
        require_valid(plant(ENGINE, timezone="Kopenhagen"))


def test_a_case_may_have_a_negative_demand_that_something_can_take():
    case = replace(plant(ENGINE, market=replace(MARKET, price=10)), demand=Demand(power=-3, heat=0))
    assert solve(require_valid(case), "exact").cost == pytest.approx(-30)


def test_two_limits_that_help_together_are_each_named_once():
    names = ("North", "South")
    case = plant(
        *(boiler(f"Boiler {name}", high=10, network=name) for name in ("main", *names)),
        networks=[Network(name=name) for name in names],
        pipes=[Pipe(name=f"To {name}", from_="main", to=name, capacity_mw=5) for name in names],
    )
    reason = planned(case, series(heat=[50])).reason
    assert [reason.count(f"the direction of the pipe To {name}") for name in names] == [1, 1]


@pytest.mark.parametrize(("temperature", "count"), [(280, 1), (40, 0)])
def test_a_temperature_that_cannot_be_in_celsius_is_warned_of(temperature, count):
    rule = Rule(set="G.max_mw", of="temperature", points=[[0, 6], [9, 7]])
    day = hours(datetime(2026, 1, 12), temperature=[temperature])
    assert sum("°C" in text for text in planned(plant(ENGINE, calendar=[rule]), day).warnings) == count
