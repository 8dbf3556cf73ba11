"""Gaps, duplicates and blanks, the chosen days, and lining files up."""

from datetime import date, datetime, timedelta

import pytest

MONDAY, TUESDAY, WEDNESDAY = (date(2026, 1, day) for day in (12, 13, 14))


def rows(count, minutes=60, start=datetime(2026, 1, 12), suffix=""):
    return [f"{start + timedelta(minutes=k * minutes):%Y-%m-%d %H:%M}{suffix},{k}" for k in range(count)]


def text(lines, header="time,price"):
    return "\n".join([header, *lines])


@pytest.mark.parametrize("hour", [0, 5, 23])
@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda row: [], "gap"),
        (lambda row: [row, row], "duplicate"),
        (lambda row: [row[:17]], "is blank"),
        (lambda row: [row[:17] + "-"], "holds '-'"),
        (lambda row: [row[:17] + "n/e"], "holds 'n/e'"),
        (lambda row: [row[:17] + "abc"], "not a number"),
        (lambda row: [row[:17] + "1e99"], "too large"),
        (lambda row: ["2026-01-32 00:00,1"], "not a time"),
        (lambda row: [",1"], "time is missing"),
        (lambda row: [row, row[:14] + "20,1"], "falls inside"),
    ],
)
def test_a_fault_blocks_its_own_day_and_no_other(reading, series, hour, spoil, said):
    lines = rows(72)
    lines[24 + hour : 25 + hour] = spoil(lines[24 + hour])
    for choices in ({}, {"day": TUESDAY}):
        message = str(reading(text(lines), **choices).problem)
        assert said in message and "a.csv, row" in message
    assert series(text(lines), day=MONDAY).columns.get("price") == tuple(range(24))
    assert series(text(lines), day=WEDNESDAY).columns.get("price") == tuple(range(48, 72))


def test_a_gap_is_named_by_its_times_even_where_gaps_are_the_rule(question):
    lines = [row for k, row in enumerate(rows(8)) if k in (0, 1, 3, 5, 7)]
    assert "2026-01-12 02:00 to 2026-01-12 03:00" in str(question(text(lines)))


def test_two_steps_align_on_the_finer(reading):
    found = reading(text(rows(2), "time,heat_demand (MWh)"), text(rows(8, 15)))
    assert found.series.hours == (0.25,) * 8
    assert (found.series.columns.get("heat_demand"), found.series.columns.get("price")) == (
        (0,) * 4 + (1,) * 4,
        tuple(range(8)),
    )
    assert any("60-minute heat demand" in note.text for note in found.notes)


def test_a_file_may_change_its_step(series):
    lines = rows(24) + rows(96, 15, datetime(2026, 1, 13))
    assert series(text(lines), day=MONDAY).hours == (1,) * 24
    assert series(text(lines), day=TUESDAY).hours == (0.25,) * 96
    assert series(text(["2026-01-12 00:00 - 01:00,1", "2026-01-12 01:00 - 01:15,2"])).hours == (1, 0.25)


def test_files_of_different_reach_are_cut_with_a_warning(reading):
    demand, prices = text(rows(5), "time,heat_demand"), text(rows(5, start=datetime(2026, 1, 12, 3)))
    found = reading(demand, prices)
    assert (found.series.columns.get("heat_demand"), found.series.columns.get("price")) == ((3, 4), (0, 1))
    assert [note.kind for note in found.notes if "b.csv covers 2026-01-12 03:00" in note.text] == ["warning"]
    assert "no time in common" in str(reading(demand, text(rows(5, start=datetime(2026, 2, 1)))).problem)


def test_a_chosen_day_must_be_whole_unless_a_part_will_do(series, question):
    lines = text(rows(30))
    assert question(lines, day=TUESDAY).topic == "partial"
    assert len(series(lines, day=TUESDAY, partial=True)) == 6
    assert "covers 2026-01-12 00:00 to 2026-01-13 06:00" in str(question(lines, day=WEDNESDAY))


def test_local_times_and_utc_line_up_only_with_a_zone(series, question):
    demand, prices = text(rows(72), "time,heat_demand"), text(rows(72, suffix="Z"))
    assert question(demand, prices).topic == "timezone"
    found = series(demand, prices, timezone="Europe/Helsinki", day=TUESDAY)
    assert (found.columns.get("heat_demand"), found.columns.get("price")) == (
        tuple(range(24, 48)),
        tuple(range(22, 46)),
    )


def test_without_a_zone_a_day_is_that_of_the_files_own_clock(series, question):
    local = text(rows(72, suffix="+01:00"), "time,heat_demand")
    found = series(text(rows(72, suffix="Z")), local, day=TUESDAY)
    assert (found.columns.get("heat_demand")[0], found.columns.get("price")[0]) == (24, 23)
    assert question(text(rows(72, suffix="+02:00")), local, day=TUESDAY).topic == "timezone"


def test_a_file_without_dates_needs_a_start_beside_one_with_dates(series, question):
    counted, prices = "step,heat_demand\n1,7\n2,8\n", text(rows(5))
    assert question(counted, prices, step_minutes=60).topic == "start"
    found = series(counted, prices, step_minutes=60, start=datetime(2026, 1, 12, 2))
    assert (found.columns.get("heat_demand"), found.columns.get("price")) == ((7, 8), (2, 3))


@pytest.mark.parametrize(
    "choices",
    [
        {"step_minutes": 15},
        {"step_minutes": float("nan")},
        {"start": datetime(2026, 1, 1)},
        {"time_columns": ("when",)},
        {"first_day": TUESDAY, "last_day": MONDAY},
        {"day": date.max},
    ],
)
def test_a_choice_that_cannot_apply_is_refused(reading, choices):
    assert reading(text(rows(48)), **choices).series is None
