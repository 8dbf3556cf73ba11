"""Files joined, gaps filled when asked, and columns for any value that varies."""

from dataclasses import replace
from datetime import date, datetime, timedelta

import pytest

from chped_gui.files.results.plan_export import write_plan_csv, write_plan_xlsx
from chped_gui.files.series.choices import Choices, choices_from_json, choices_to_json
from chped_gui.files.series.loading import load_series
from chped_gui.files.series.origin import Origin
from chped_gui.files.tables.writing import xlsx_bytes
from chped_gui.model.errors import InputError
from chped_gui.planning.solve import plan_schedule

DAY = datetime(2026, 1, 16)


def table(header, first, *values, minutes=60, suffix=""):
    times = (DAY + timedelta(hours=first, minutes=k * minutes) for k in range(len(values)))
    return "\n".join([f"time;{header}", *(f"{t}{suffix};{v}" for t, v in zip(times, values, strict=True))])


def said(reading):
    return " ".join(note.text for note in reading.notes)


def test_successive_files_are_joined_each_in_its_own_unit_and_step(series):
    today, tomorrow = table("price", 0, 1, 2), table("Spot (ct/kWh)", 2, 3, 4, minutes=30)
    for files in ((today, tomorrow), (tomorrow, today)):
        found = series(*files)
        assert (found.hours, found.columns["price"]) == ((1, 1, 0.5, 0.5), (1, 2, 30, 40))


def test_the_later_file_wins_with_a_note(reading):
    found = reading(table("price", 0, 1, 1, 1, 1), table("price", 1, 2, 2))
    assert found.series.columns["price"] == (1, 2, 2, 1)
    assert "overlap from 2026-01-16 01:00 to 2026-01-16 03:00" in said(found)


def test_joined_files_keep_their_own_offsets(series):
    found = series(table("price", 0, 1, 2, suffix="+01:00"), table("price", 3, 3, 4, suffix="+02:00"))
    assert [time.hour for time in found.times] == [0, 1, 3, 4]


def test_sheets_are_joined_unless_they_cover_the_same_time(series, question):
    def book(second):
        sheets = {"One": (0, 1), "Two": second}
        return xlsx_bytes(
            {
                k: [["time", "price"], *([DAY + timedelta(hours=h), h + 0.0] for h in v)]
                for k, v in sheets.items()
            },
            "x",
        )

    assert series(book((2, 3))).columns["price"] == (0, 1, 2, 3)
    assert question(book((0, 1))).topic == "price"


@pytest.mark.parametrize(
    "files",
    [
        [table("price", 0, 1, 3, "", "n/e", 9, 9)],
        [table("price", 0, 1, 3), table("price", 4, 9, 9)],
        [table("price", 0, 1, 3) + table("", 4, 9, 9).removeprefix("time;")],
    ],
)
def test_a_gap_is_filled_only_when_asked_and_is_shown(reading, question, files):
    assert "fill" in question(*files).also
    assert reading(*files, fill="hold").series.columns["price"] == (1, 3, 3, 3, 9, 9)
    found = reading(*files, fill="linear")
    assert found.series.columns["price"] == (1, 3, 5, 7, 9, 9)
    assert [start.hour for start, _ in found.filled["price"]] == [2, 3]
    assert "2026-01-16 02:00 to 2026-01-16 04:00 with 5 to 7" in said(found)


def test_filling_looks_past_the_chosen_day_but_invents_no_edge(series, question):
    text = table("price", -1, 2, "", *[6] * 23)
    assert series(text, day=DAY.date(), fill="linear").columns["price"][:2] == (4, 6)
    assert "no value before" in str(question(table("price", 0, "", 1), fill="hold"))
    assert "no value after" in str(question(table("price", 0, 1, ""), fill="linear"))


def test_filling_does_not_hide_a_change_of_the_clocks(question):
    assert (
        question("time;price\n" + "\n".join(f"2026-03-29 0{h}:00;1" for h in "0134"), fill="hold").topic
        == "timezone"
    )


def test_columns_named_for_values_that_vary(series, plant):
    header = "gas.Price (ct/kWh);Engine 1.available;Pump.cop;CO2 price;Boiler.max_mw [kW];market.buy_mw"
    found = series(table(header, 0, "3;yes;3.5;70;900;1", "4;No;2.5;80;800;2"), case=plant)
    assert found.columns == {
        "Gas.price": (30, 40),
        "Engine 1.available": (1, 0),
        "Pump.cop": (3.5, 2.5),
        "co2_price": (70, 80),
        "Boiler.max_mw": (0.9, 0.8),
        "market.buy_mw": (1, 2),
    }


@pytest.mark.parametrize(
    ("header", "cell", "words"),
    [
        ("Gass.price", 1, "nothing named 'Gass' whose price can vary. The nearest is 'Gas.price'"),
        ("Boiler.cop", 1, "'Boiler' has no 'cop' that can vary. Use available"),
        ("Hill.demand", 1, "Add it to the case"),
        ("Pump.cop", -1, "cell B2, 'Pump.cop': the value of Pump.cop cannot be -1"),
        ("Boiler.available", 0.5, "neither yes nor no"),
    ],
)
def test_a_wrong_name_or_value_says_what_to_do(reading, plant, header, cell, words):
    text = table(f"{header};heat_demand", 0, f"{cell};1", f"{cell};1")
    assert words in str(reading(text, case=plant).problem)
    assert list(reading(text, case=plant, columns={header: "none"}).series.columns) == ["heat_demand"]


def test_naming_a_fuels_column_does_not_lose_the_power_price(series, question, plant):
    named = {"case": plant, "columns": {"Gas.price": "Hub"}}
    found = series(table("Spot (EUR/MWh);Hub", 0, "80;30", "90;30"), **named)
    assert found.columns == {"price": (80, 90), "Gas.price": (30, 30)}
    assert question(table("DK1 (EUR/MWh);Hub", 0, "80;30", "90;30"), **named).topic == "price"
    assert "price" not in series(table("heat_demand;TTF (EUR/MWh)", 0, "1;30", "2;30"), case=plant).columns


def test_an_ambiguous_name_is_refused(reading, plant):
    case = replace(plant, units=(replace(plant.units[1], name="Pump"),))
    assert "ambiguous" in str(reading(table("Pump.max_mw", 0, 1, 2), case=case).problem)


@pytest.mark.parametrize("suffix", ["", "+01:00"])
def test_a_daily_fuel_price_holds_over_the_weekend(reading, plant, suffix):
    gas = "Date;TTF (EUR/MWh)\n2026-01-15;29\n2026-01-16;30\n2026-01-19;33\n2026-01-20;34"
    heat = table("heat_demand", 0, *[5] * 96, suffix=suffix)
    found = reading(heat, gas, case=plant, columns={"Gas.price": "TTF (EUR/MWh)"})
    assert found.series.columns["Gas.price"] == (30,) * 72 + (33,) * 24
    assert "price" not in found.series.columns and all(note.kind != "warning" for note in found.notes)


@pytest.mark.parametrize("rows", ["2025-11-01;1\n2025-12-01;2\n2026-01-01;30", "2026-01-16;30"])
def test_a_monthly_or_a_single_days_price_holds(series, plant, rows):
    found = series(table("heat_demand", 0, *[5] * 24), f"Date;Gas.price\n{rows}", case=plant)
    assert found.columns["Gas.price"] == (30,) * 24


@pytest.mark.parametrize(("write", "name"), [(write_plan_csv, "plan.csv"), (write_plan_xlsx, "plan.xlsx")])
def test_an_exported_plan_loads_as_its_series(series, plant, tmp_path, write, name):
    given = series(
        table("heat_demand;price;Gas.price;Engine 1.available", 0, "5;90;30;1", "6;80;31;0"), case=plant
    )
    write(tmp_path / name, plan_schedule(plant, given))
    notes = []
    found = load_series(plant, tmp_path / name, on_note=notes.append)
    assert (found.times, found.hours, notes) == (given.times, given.hours, [])
    assert found.columns == given.columns | {"power_demand": (5, 5)}


def test_a_series_remembers_its_files_and_choices(plant, tmp_path):
    (path := tmp_path / "a.csv").write_text(table("x", 0, *[5] * 24))
    choices = {"columns": {"heat_demand": "x"}, "first_day": date(2026, 1, 16), "running_total": False}
    origin = Origin.parse(load_series(plant, path, **choices).origin)
    assert choices_from_json(origin.choices) == Choices(**choices) and not origin.files[0].has_changed
    path.write_text(table("x", 0, *[6] * 24))
    assert origin.files[0].has_changed


def test_choices_as_json():
    choices = Choices(where=("a=b",), start=DAY, step_minutes=15, fill="hold", exchange_rates={"DKK": 0.1})
    assert choices_from_json(choices_to_json(choices)) == choices
    for damaged in ({"fill": "guess"}, {"where": "a=b"}, {"start": 3}, {"colour": 1}, {"units": []}):
        with pytest.raises(InputError, match="damaged"):
            choices_from_json(damaged)
