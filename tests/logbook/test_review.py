"""Planned against actual, against figures worked out by hand."""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from chped_gui import Fuel, InputError, Quota, Rule
from chped_gui.equipment.reserve import Reserve
from chped_gui.files.logbook.actions import open_memory
from chped_gui.logbook.store import Draft
from chped_gui.model.timeseries import TimeSeries
from tests.equipment.samples import SAMPLES, TIMETABLE
from tests.logbook.plant import plant

MIDNIGHT, NEXT_DAY = "2026-01-31 00:00", "2026-02-01 08:00"
SAMPLE_PLANTS = [
    pytest.param(case, id=f"{kind.__name__}, {name}")
    for kind, samples in SAMPLES.items()
    for name, case in samples.items()
    if kind in (Reserve, Quota) or name == next(iter(samples))
]
PLANNED = 24 * 4 * 20 - 12 * 60


@pytest.fixture
def planned(book_of, log):
    book = book_of(plant(tank=False, heat_tariff=50))
    log(book, MIDNIGHT, {"heat_demand": [4] * 48}, forecast=True)
    log(book, MIDNIGHT, {"price": ([10] * 12 + [60] * 12) * 2})
    book.plan(2, issue=True, now=MIDNIGHT)
    return book


def meters(heat, engine):
    return {
        "heat_demand": [heat] * 24,
        "Engine power_mw": engine,
        "Boiler heat_mwth": [heat - mw for mw in engine],
    }


def split(stretch):
    return pytest.approx(
        (stretch.difference, stretch.forecast_error, stretch.outages, stretch.rest), abs=1e-4
    )


def test_the_difference_is_split_into_forecast_error_outages_and_the_rest(planned, book_of, log):
    """1 MW more heat costs 20 an hour, and an hour without the engine 60. Three of five are an outage."""
    log(planned, MIDNIGHT, meters(5, [0] * 17 + [2] * 7), now=NEXT_DAY)
    outage = Rule(set="Engine.available", value=False, from_="2026-01-31 12:00", until="2026-01-31 15:00")
    (day,) = book_of(replace(planned.case, calendar=[outage])).review(MIDNIGHT, MIDNIGHT, now=NEXT_DAY).days
    assert split(day) == (780, 480, 180, 120)
    assert (day.planned.cost, day.actual.cost) == pytest.approx((PLANNED, PLANNED + 780))
    assert (day.planned.heat_mwh, day.actual.heat_mwh, day.measured_hours) == (96, 120, 24)
    assert (day.planned.outputs["Engine heat"], day.actual.outputs["Engine heat"]) == pytest.approx((24, 14))
    assert day.actual.result == pytest.approx(120 * 50 - PLANNED - 780)


def test_an_outage_that_was_planned_around_is_shown_within_the_planned_cost(planned):
    planned.plan(1, issue=True, now="2026-01-31 13:00", outages={"Engine": "2026-01-31 15:00"})
    total = planned.review(MIDNIGHT, MIDNIGHT, now=NEXT_DAY).total
    assert split(total) == (0, 0, 0, 0)
    assert (total.planned.cost, total.known_outages) == pytest.approx((PLANNED + 120, 120))


def test_a_run_for_half_an_hour_burns_half_the_fuel(planned, log):
    log(planned, MIDNIGHT, meters(4, [0] * 12 + [1] + [2] * 11), now=NEXT_DAY)
    assert split(planned.review(MIDNIGHT, MIDNIGHT, now=NEXT_DAY).total) == (30, 0, 0, 30)


def test_a_miss_is_settled_at_the_real_imbalance_price(planned, log):
    log(planned, MIDNIGHT, {"market.sold_mw": [0] * 12 + [2] * 12})
    log(planned, MIDNIGHT, meters(4, [0] * 14 + [2] * 10), now=NEXT_DAY)
    log(planned, "2026-01-31 12:00", {"market.imbalance_price": [100]}, step_minutes=60, now=NEXT_DAY)
    total = planned.review(MIDNIGHT, MIDNIGHT, now=NEXT_DAY).total
    assert total.actual.imbalance_mwh == 4
    assert total.difference == pytest.approx(2 * 60 + 2 * (100 - 60) + 2 * 10)


def test_a_new_gas_price_in_the_case_does_not_rewrite_the_past(planned, book_of):
    dearer = book_of(replace(planned.case, fuels=[Fuel(name="Gas", price=90)]))
    results = dearer.review(MIDNIGHT, MIDNIGHT, now=NEXT_DAY)
    assert split(results.total) == (0, 0, 0, 0)
    assert "In 24 of 24 h not every unit was measured" in results.notes[0]


def test_the_tank_is_set_against_its_plan(book, log):
    log(book, MIDNIGHT, {"heat_demand": [4] * 24, "price": [10] * 24}, forecast=True)
    book.plan(1, issue=True, now=MIDNIGHT)
    log(book, "2026-01-31 22:00", {"Tank level_mwh": [13, 12]}, now=NEXT_DAY)
    total = book.review(MIDNIGHT, MIDNIGHT, now=NEXT_DAY).total
    assert (total.planned.levels["Tank"], total.actual.levels["Tank"]) == pytest.approx((20, 12))


def test_the_command_sums_days_and_months_as_far_as_they_are_past(planned, chped):
    command = "review", "plant.json", "--from", "2026-01-30", "--to", "2026-02-05", "--now", NEXT_DAY
    status, data, _ = chped(*command, "--json", "--csv", "out.csv")
    assert status == 0
    assert [(month["month"], month["hours"]) for month in data["months"]] == [("2026-01", 24), ("2026-02", 8)]
    assert data["totals"]["actual"]["cost"] == pytest.approx(PLANNED + 8 * 80)
    rows = list(csv.DictReader(Path("out.csv").read_text().splitlines()))
    assert [row["Actual: Cost (EUR)"] for row in rows] == ["1200", "640"] * 2
    assert "1,840" in chped(*command)[1]


def test_only_reserve_that_was_sold_earns(book_of, log):
    book = book_of(plant(tank=False, reserves=[Reserve(name="Up", direction="up", endurance_h=0, price=7)]))
    log(book, MIDNIGHT, {"heat_demand": [4] * 24, "price": [10] * 24, "Up.sold_mw": [0] * 24})
    log(book, MIDNIGHT, {"Up.sold_mw": [2] * 3})
    book = book_of(replace(book.case, reserves=[replace(book.case.reserves[0], starts=True)]))
    book.plan(1, issue=True, now=MIDNIGHT)
    total = book.review(MIDNIGHT, MIDNIGHT).total
    assert (total.actual.cost, total.difference) == pytest.approx((24 * 80 - 3 * 2 * 7, 0))


@pytest.mark.parametrize("case", SAMPLE_PLANTS)
def test_any_plant_that_follows_its_plan_shows_no_difference(book_of, case):
    book, times = book_of(case), TIMETABLE.times
    now = times[0].replace(minute=0)
    memory = open_memory("plant.json", case, now)
    starts = memory.now_s + 3600 * np.arange(3)
    values = {name: TimeSeries.of(starts, starts + 3600, own[:3]) for name, own in TIMETABLE.columns.items()}
    memory.add([Draft("import", values={"actual": values})])
    plan = book.plan(1, issue=True, now=now, gap=0.05)
    total = book.review(now, now).total
    is_offered = any(reserve.sold_mw is None for reserve in case.reserves)
    unsold = plan.totals.reserve_income if is_offered else 0
    assert (total.planned.cost, total.difference) == pytest.approx((plan.cost, unsold), abs=1e-4)
    assert total.actual.outputs == pytest.approx(total.planned.outputs)


def test_days_of_which_nothing_is_known_are_refused(planned):
    with pytest.raises(InputError, match="no issued plan and no measured output"):
        planned.review("2025-01-01", "2025-01-03")
