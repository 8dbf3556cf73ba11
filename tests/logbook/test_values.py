"""Dated values: one time line, what was known when, and the choices that are remembered."""

import csv
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chped_gui import InputError, Logbook
from chped_gui.files.logbook.actions import open_memory, rename, take_along
from chped_gui.logbook.spans import chunks_of, overlaid, unpacked
from chped_gui.model.timeseries import TimeSeries
from chped_gui.plant.renaming import renamed
from tests.logbook.plant import plant, write

DAY = "2026-01-12 00:00", "2026-01-13 00:00"
LATER = "2026-01-13 08:00"


def seconds(text):
    return datetime.fromisoformat(text).timestamp()


def actual(book, name="price", span=DAY, now=None):
    return book.values(name, *span, now=now).actual.values.tolist()


@given(
    st.lists(st.lists(st.tuples(st.integers(0, 3), st.integers(1, 5)), min_size=1, max_size=5), max_size=5)
)
def test_the_last_layer_wins_at_every_moment(layouts):
    layers, painted = [], np.full(50, np.nan)
    for number, layout in enumerate(layouts):
        gaps, lengths = np.array(layout).T
        ends = np.cumsum(gaps + lengths)
        layer = TimeSeries.of(ends - lengths, ends, 10 * number + np.arange(len(layout)))
        layers += [unpacked(data) for _, _, data in chunks_of(layer)]
        for start, end, value in zip(layer.starts, layer.ends, layer.values, strict=True):
            painted[start:end] = value
    np.testing.assert_array_equal(overlaid(layers).mean_over(np.arange(50), np.arange(50) + 1), painted)


def test_a_later_actual_wins_and_says_what_it_changed(book, log):
    log(book, "2026-01-12 00:00", {"price": [40, 50, 60]})
    second = log(book, "2026-01-12 01:00", {"price": [50, 72, 80]}, now="2026-01-11 19:00")
    (addition,) = second.additions
    assert (addition.new, addition.changed, addition.largest_change) == (1, 1, 12)
    assert "1 published values are changed, by up to 12 EUR/MWh" in second.warnings[0]
    assert actual(book) == [40, 50, 72, 80]
    assert actual(book, now="2026-01-11 18:30") == [40, 50, 60]
    assert actual(book, now="2026-01-11 17:00") == []


def test_an_import_taken_back_still_shows_in_the_moments_before(book, log):
    log(book, "2026-01-12 00:00", {"price": [40, 50]})
    wrong = log(book, "2026-01-12 00:00", {"price": [298, 373]}, now="2026-01-11 19:00")
    assert any("7 times the prices so far" in warning for warning in wrong.warnings)
    book.take_back(wrong.entry, now="2026-01-11 20:00")
    assert actual(book) == [40, 50]
    assert actual(book, now="2026-01-11 19:30") == [298, 373]
    with pytest.raises(InputError, match="taken back already"):
        book.take_back(wrong.entry)


def test_a_forecast_neither_replaces_an_actual_nor_is_lost_to_one(book, log):
    log(book, "2026-01-12 00:00", {"price": [40, 50]})
    forecast = log(book, "2026-01-12 00:00", {"Price forecast": [1, 2, 30, 40]})
    assert forecast.additions[0].hidden == 2
    values = book.values("price", *DAY)
    assert (values.actual.values.tolist(), values.forecast.values.tolist()) == ([40, 50], [1, 2, 30, 40])


@pytest.mark.parametrize(("day", "utc", "hours"), [("03-29", "03-28 23", 23), ("10-25", "10-24 22", 25)])
def test_steps_and_zones_share_one_time_line_when_the_clocks_change(book, log, day, utc, hours):
    clock = [0, 1, *range(3, 24)] if hours == 23 else [0, 1, 2, *range(2, 24)]
    rows = (f"2026-{day} {hour:02}:00,{3 + k % 2}" for k, hour in enumerate(clock))
    Path("meter.csv").write_text("\n".join(["time,heat_demand", *rows]))
    book.log("meter.csv", forecast=True, now="2026-01-01 00:00")
    log(book, f"2026-{utc}:00+00:00", {"price": range(4 * hours)}, minutes=15)
    timetable = book.plan(1, now=f"2026-{day} 00:05").problem.timetable
    assert timetable.columns["price"] == tuple(range(4 * hours))
    assert timetable.columns["heat_demand"] == tuple(3 + k // 4 % 2 for k in range(4 * hours))


def test_files_without_a_zone_fall_into_place_once_the_plant_has_one(book_of, log):
    book = book_of(plant(timezone=""))
    log(book, "2026-07-01 12:00", {"heat_demand": [3, 4]}, forecast=True)
    assert "Give the plant its timezone" in log(book, "2026-07-01 10:00+00:00", {"price": [7, 8]}).warnings[0]
    book, span = book_of(plant()), ("2026-07-01", "2026-07-02")
    heat, price = book.values("heat_demand", *span).forecast, book.values("price", *span).actual
    assert heat.starts.tolist() == price.starts.tolist()
    assert heat.starts[0] == seconds("2026-07-01 12:00+02:00")


def test_a_scada_export_is_asked_about_once(book, log):
    scada = {"TT401 (MWh)": [19, 18], "JT12 (kW)": [1990, 3]}
    log(book, "2026-01-11 00:00", scada, columns={"Tank level_mwh": "TT401", "engine power": "JT12"})
    log(book, "2026-01-12 00:00", scada, now=LATER)
    assert actual(book, "Engine power_mw") == [1.99, 0.003]
    levels = book.values("Tank level_mwh", *DAY).actual
    assert (levels.ends[0], levels.values[0]) == (seconds("2026-01-12 01:00+01:00"), 19)


def test_a_header_that_has_meant_two_things_is_asked_about_again(book, log):
    log(book, "2026-01-10 00:00", {"Value": [3, 4]}, columns={"price": "Value"})
    log(book, "2026-01-10 00:00", {"Value": [3, 4]}, columns={"heat_demand": "Value"})
    with pytest.raises(InputError, match="Value"):
        log(book, "2026-01-11 00:00", {"Value": [3, 4]})


def test_readings_hold_at_their_stamps_and_that_is_remembered(book, log):
    log(book, "2026-01-11 00:00", {"Tank level_mwh": [19, 18]}, readings=True)
    log(book, "2026-01-12 05:00", {"Tank level_mwh": [7, 8]}, now=LATER)
    assert book.values("Tank level_mwh", *DAY).actual.ends[0] == seconds("2026-01-12 05:00+01:00")


def test_each_of_several_files_takes_the_choices_that_fit_it(book):
    files = write("a.csv", DAY[0], {"X": [3, 4]}), write("b.csv", DAY[0], {"Price (DKK/MWh)": [400, 800]})
    book.log(*files, columns={"heat_demand": "X"}, exchange_rates={"DKK": 0.125})
    assert (actual(book, "heat_demand"), actual(book)) == ([3, 4], [50, 100])


def test_a_date_that_reads_two_ways_is_settled_only_by_being_of_these_days(book):
    Path("day.csv").write_text("time,price\n12/01/2026 00:00,40\n12/01/2026 01:00,50\n")
    with pytest.raises(InputError, match="ambiguous"):
        book.log("day.csv", now="2026-06-01 12:00")
    book.log("day.csv", now="2026-01-11 14:00")
    assert actual(book) == [40, 50]


def test_what_cannot_have_been_measured_or_published_yet_is_warned_of(book, log):
    assert len(log(book, "2026-01-14 00:00", {"price": [40, 50], "heat_demand": [3, 4]}).warnings) == 2


def test_one_bad_file_adds_nothing(book):
    Path("bad.csv").write_text("time,price\nnonsense,1\n")
    with pytest.raises(InputError):
        book.log(write("a.csv", DAY[0], {"price": [3, 4]}), "bad.csv")
    assert not book.path.exists()


def test_a_renamed_unit_keeps_its_history_and_its_scada_header(book, book_of, log):
    log(book, DAY[0], {"JT12 (MW)": [2, 0]}, columns={"Engine power_mw": "JT12"}, now=LATER)
    book = book_of(renamed(book.case, "units", 0, "Motor"))
    assert actual(book, "Motor power_mw") == [2, 0]
    log(book, "2026-01-12 02:00", {"JT12 (MW)": [2, 2]}, now=LATER)
    assert actual(book, "Motor power_mw") == [2, 0, 2, 2]


def test_another_unit_in_its_place_gets_the_history_only_when_told(book, book_of, log):
    log(book, DAY[0], {"Engine power_mw": [2, 0]}, now=LATER)
    other = replace(book.case.units[0], name="Turbine", start_cost=500)
    book = book_of(book.case.with_record("units", 0, other))
    assert actual(book, "Turbine power_mw") == []
    rename(open_memory("plant.json", book.case), {"Engine": "Turbine"})
    assert actual(book, "Turbine power_mw") == [2, 0]


def test_saving_under_another_name_takes_the_logbook_along_but_replaces_none(book, log):
    log(book, DAY[0], {"price": [40, 50]})
    take_along("plant.json", "plant.xlsx")
    take_along("plant.json", "new.json")
    new = Logbook("new.json", book.case)
    log(new, DAY[0], {"price": [41, 51]})
    with pytest.raises(InputError, match="is there already"):
        take_along("plant.json", "new.json")
    assert (actual(book), actual(new)) == ([40, 50], [41, 51])


def test_the_export_has_every_value_that_was_ever_added(book, log):
    book.take_back(log(book, DAY[0], {"price": [-40, 50]}).entry)
    book.log(write("=1+1.csv", DAY[0], {"price": [45, 55]}), forecast=True)
    book.export("all.csv")
    rows = list(csv.DictReader(Path("all.csv").read_text().splitlines()))
    assert [(row["kind"], row["value"], row["taken_back"]) for row in rows] == [
        ("actual", "-40", "1"),
        ("actual", "50", "1"),
        ("forecast", "45", "0"),
        ("forecast", "55", "0"),
    ]
    assert rows[0]["from"] == "2026-01-12T00:00:00+01:00"
    assert not rows[2]["source"].startswith("=")
