"""Which column is which, in what unit, and what surrounds the table."""

import pytest

TIMES = ("2026-01-13 00:00", "2026-01-13 00:30")


def table(header, *rows):
    return header + "\n" + "".join(f"{time},{row}\n" for time, row in zip(TIMES, rows, strict=True))


@pytest.mark.parametrize(
    "header",
    [
        "time,power_demand,heat_demand,price",
        "TIME,Power_Demand,HEAT DEMAND,Price",
        "Time,Power demand (MW),Heat demand [MWth],Price (€/MWh)",
        "Made-up plant\nExported,2026-01-01\nYear,2026\n\ntime,power_demand,heat_demand,price",
        "2026-01-01\ntime,power_demand,heat_demand,price",
        "time,power_demand,heat_demand,price\n,MW,MWth,EUR/MWh",
        ",power_demand,heat_demand,price",
    ],
)
def test_a_clean_file_needs_no_choice_and_no_remark(reading, header):
    found = reading(table(header, "1,2,-3", "4,5,-6") + "Source: made up\n")
    assert (
        found.series.columns.get("power_demand"),
        found.series.columns.get("heat_demand"),
        found.series.columns.get("price"),
    ) == (
        (1, 4),
        (2, 5),
        (-3, -6),
    )
    assert found.notes == []


def test_missing_columns_stay_missing(series):
    found = series(table("time,heat_demand,Temperature,Notes", "2,-5,cold", "5,-6,"))
    assert (
        found.columns.get("power_demand"),
        found.columns.get("heat_demand"),
        found.columns.get("price"),
    ) == (None, (2, 5), None)
    assert series("time\n" + "\n".join(TIMES)).hours == (0.5, 0.5)


@pytest.mark.parametrize("header", ["heat_demnad", "haet_demand", "heat_dem", "Fjernvarme", "demand", "y"])
def test_a_doubtful_demand_column_never_falls_back_on_the_case(series, question, header):
    text = table(f"time,power_demand,{header},price", "1,2,3", "4,5,6")
    need = question(text)
    assert (need.topic, need.options) == ("heat_demand", (header, "none"))
    assert series(text, heat_demand=header).columns.get("heat_demand") == (2, 5)
    assert series(text, heat_demand="none").columns.get("heat_demand") is None


def test_naming_one_column_does_not_hide_a_doubtful_other(reading, question):
    assert question(table("time,heat_demnad,spot", "1,2", "3,4"), price="spot").topic == "heat_demand"
    notes = reading(table("time,Fjernvarme,spot", "1,2", "3,4"), price="spot").notes
    assert [note.kind for note in notes if "'Fjernvarme'" in note.text] == ["warning"]


@pytest.mark.parametrize(
    "cells", [("", ""), ("n/e", "-"), ("12 more", "13 more"), ("lots", "more"), ("12-May-26", "1-Jun-26")]
)
def test_a_demand_column_without_numbers_is_a_fault(reading, cells):
    assert "cell B2" in str(
        reading(table("time,heat_demand,price", *(f"{cell},1" for cell in cells))).problem
    )


def test_an_unknown_name_lists_the_columns(question):
    need = question(table("time,DK1,DK2", "1,2", "3,4"), price="DK3")
    assert (need.topic, need.options) == ("price", ("DK1", "DK2", "none"))


def test_one_header_in_two_places_is_told_apart(series, question):
    first, second = table("time,price", "1", "2"), table("time,heat_demand,price", "0,3", "0,4")
    assert question(first, second).options == ("a.csv: price", "b.csv: price", "none")
    assert series(first, second, price="b.csv: price").columns.get("price") == (3, 4)
    twice = table("time,price,price", "1,3", "2,4")
    assert series(twice, price=question(twice).options[1]).columns.get("price") == (3, 4)


def test_a_file_that_gives_nothing_is_pointed_out(question):
    need = question(table("time,price", "1", "2"), table("time,Wind speed", "3", "4"))
    assert "Nothing is taken from" in str(need) and "b.csv" in str(need)


@pytest.mark.parametrize(
    ("header", "role", "value"),
    [
        ("heat_demand (kW)", "heat_demand", 0.036),
        ("Heat load [GJ/h]", "heat_demand", 10),
        ("Heat load [GJ]", "heat_demand", 20),
        ("power_demand_mwh", "power_demand", 72),
        ("Price (ct/kWh)", "price", 360),
    ],
)
def test_units_are_converted(series, header, role, value):
    assert series(table(f"time,{header}", "36", "36")).columns[role] == (value, value)


def test_prices_formatted_as_money(series):
    assert series(f"time;price\n{TIMES[0]};-$4.50\n{TIMES[1]};5,25\xa0€\n").columns.get("price") == (
        -4.5,
        5.25,
    )


def test_a_day_ahead_load_is_no_price(series):
    found = series(table("time,Day-ahead Total Load Forecast [MW]", "1", "2"))
    assert (found.columns.get("power_demand"), found.columns.get("price")) == ((1, 2), None)


def test_a_number_that_reads_both_ways_asks(series, question):
    text = f"time;price\n{TIMES[0]};1,234\n{TIMES[1]};5\n"
    assert question(text).topic == "decimal"
    assert [series(text, decimal=mark).columns.get("price")[0] for mark in ("comma", "point")] == [
        1.234,
        1234,
    ]


def test_a_decimal_comma_between_commas_is_not_misread(reading):
    text = table("time,power_demand,heat_demand,price", "1,2,3", "4,5,5,6")
    assert "row 3: it has more values" in str(reading(text).problem)


def test_with_both_demands_known_a_strange_column_is_only_warned_of(reading):
    found = reading(table("time,power_demand,heat_demand,DK1", "1,2,3", "4,5,6"))
    assert found.series.columns.get("price") is None
    assert [(note.kind, note.text) for note in found.notes] == [("warning", "Not used: 'DK1'.")]


def test_a_row_index_is_no_demand(series):
    assert series(f",time,price\n0,{TIMES[0]},5\n1,{TIMES[1]},6").columns.get("price") == (5, 6)


def test_a_sum_below_the_table_is_left_out_and_said_to_be(reading):
    found = reading(table("time,price", "1", "2") + "Total,3\n")
    assert found.series.columns.get("price") == (1, 2) and "'Total'" in found.notes[0].text


def test_pasted_cells_without_a_header_ask(series, question):
    text = f"{TIMES[0]}\t1\n{TIMES[1]}\t2\n"
    assert question(text).options == ("column B", "none")
    assert series(text, price="column B").columns.get("price") == (1, 2)
