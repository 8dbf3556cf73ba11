"""Which periods a rule matches, and which value wins in each."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chped_gui.model.calendar import Rule
from chped_gui.model.errors import InputError
from chped_gui.model.timetable import Timetable
from chped_gui.plant.varying import Names, overrides
from tests.model.test_real_plant_checks import PLANT

BERLIN = ZoneInfo("Europe/Berlin")


def periods(start, count, hours=1, **columns):
    times = [start + timedelta(hours=k * hours) for k in range(count)]
    return Timetable([time.astimezone(BERLIN) if time.tzinfo else time for time in times], hours, columns)


def matched(timetable, **conditions):
    return np.flatnonzero(Rule(set="price", value=1, **conditions).matches(timetable)).tolist()


@given(
    day=st.integers(0, 800),
    months=st.sets(st.integers(1, 12)),
    weekdays=st.sets(st.integers(1, 7)),
    hours=st.sampled_from([(), (0, 24), (6.5, 22), (22, 6), (18, 0)]),
    ends=st.tuples(st.integers(0, 100), st.integers(100, 200)),
)
def test_a_rule_matches_the_periods_that_meet_all_its_conditions(day, months, weekdays, hours, ends):
    timetable = periods(datetime(2025, 1, 1, tzinfo=UTC) + timedelta(days=day), 201, 5.25)
    first, end = (timetable.times[k].replace(tzinfo=None) for k in ends)

    def meets(time):
        low, high = hours or (0, 24)
        within = (time.hour + time.minute / 60 - low) % 24 < ((high - low) % 24 or 24)
        dated = time.month in (months or [time.month]) and time.isoweekday() in (weekdays or range(8))
        return within and dated and first <= time.replace(tzinfo=None) < end

    found = matched(timetable, from_=first, until=end, months=months, weekdays=weekdays, hours=hours)
    assert found == [k for k, time in enumerate(timetable.times) if meets(time)]


def test_only_an_offset_tells_the_repeated_hour_from_its_twin():
    night = periods(datetime(2026, 10, 24, 23, tzinfo=UTC), 4)  # 01:00, 02:00, 02:00 again, 03:00
    assert matched(night, from_="2026-10-25 02:00", until="2026-10-25 03:00") == [1, 2]
    assert matched(night, from_="2026-10-25 02:00+01:00", until="2026-10-25 03:00+01:00") == [2]


@given(
    hours=st.sampled_from([0.25, 1]),
    ends=st.tuples(st.integers(0, 30), st.integers(0, 30)),
    zone=st.sampled_from([None, UTC]),
)
def test_a_plain_span_holds_on_the_clock_or_as_instants_when_the_clock_goes_back(hours, ends, zone):
    night = periods(datetime(2026, 10, 24, 23, tzinfo=UTC), 16, hours)
    first, end = (datetime(2026, 10, 24, 22, tzinfo=zone) + k * timedelta(minutes=20) for k in ends)
    times = [time.astimezone(UTC) if zone else time.replace(tzinfo=None) for time in night.times]
    assert matched(night, from_=first, until=end) == [
        k for k, time in enumerate(times) if first <= time < end
    ]


def test_rules_win_over_the_series_and_later_rules_over_earlier_ones():
    timetable = periods(datetime(2026, 1, 16), 4, price=[1, 2, 3, 4])
    rules = [
        Rule(set="price", value=10, hours=[1, 3]),
        Rule(set="price", value=20, hours=[2, 3]),
        Rule(set="Gas.price", value=50, hours=[3, 4]),
        Rule(set="Boiler.available", value=False, until="2026-01-16 01:00"),
        Rule(set="Boiler.max_mw", value=5, hours=[0, 2]),
        Rule(set="co2_price", value=5, months=[7]),
    ]
    np.testing.assert_equal(
        overrides(replace(PLANT, calendar=rules), timetable),
        {
            "price": [1, 10, 20, 4],
            "Gas.price": [40, 40, 40, 50],
            "Boiler.available": [0, 1, 1, 1],
            "Boiler.max_mw": [5, 5, np.nan, np.nan],
        },
    )


def test_the_values_that_vary_are_those_of_the_format():
    of_a_unit = "available must_run min_mw max_mw extra_cost start_cost"
    keys = {
        "": "power_demand heat_demand price co2_price reserve_mw temperature wind sun",
        "market.": "buy_mw sell_mw buy_fee sell_fee peak_counts sold_mw imbalance_fee imbalance_price",
        "Gas.": "price tax",
        "Hill.": "demand",
        "Link.": "capacity_mw",
        "Tank.": "min_mwh",
        "Engine.": f"{of_a_unit} fuel_tax",
        "Boiler.": f"{of_a_unit} fuel_tax",
        "Pump.": f"{of_a_unit} cop power_fee",
    }
    expected = {owner + key for owner, words in keys.items() for key in words.split()}
    assert {varying.name for varying in Names(PLANT).all} == expected


def test_a_name_with_a_dot_in_it_is_found_and_a_misspelt_one_is_not():
    names = Names(replace(PLANT, units=[replace(PLANT.units[1], name="No. 2")]))
    assert names["No. 2.max_mw"].item.section == "units"
    with pytest.raises(InputError, match=r"The nearest is 'No\. 2\.max_mw'"):
        names["No. 2.max"]
