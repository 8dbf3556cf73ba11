"""A unit wherever it stands, one that is not understood, currencies, meters and values out of scale."""

import io

import pytest
from openpyxl import Workbook

from chped_gui.files.series.choices import unit_topic

TIMES = ("2026-01-13 00:00", "2026-01-13 00:30")
BTU = 1055.05585262 / 3.6e9


def table(header, row="36", footer=""):
    return "\n".join([header, *(f"{time};{row}" for time in TIMES), footer])


def hourly(header, values):
    return "\n".join([f"time;{header}", *(f"2026-01-13 {k:02}:00;{v}" for k, v in enumerate(values))])


def formatted(header, value, number_format):
    book = Workbook()
    book.active.append(["time", header])
    for time in TIMES:
        book.active.append([time, value])
        book.active.cell(book.active.max_row, 2).number_format = number_format
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def warnings(reading):
    return " ".join(note.text for note in reading.notes if note.kind == "warning")


@pytest.mark.parametrize(
    ("header", "value"),
    [
        *((h, 0.036) for h in ("kW", "heat_kw", "HeatKW", "Heat, kW", "Heat in kW", "Heat kW (avg)", "Q/kW")),
        *(
            (h, 0.036)
            for h in ("Heat (kWth)", "Wärme [kW_th]", "Heat (kilowatts)", "Тепло, кВт", "Heat (kWh/h)")
        ),
        *(
            (h, 0.072)
            for h in ("kWh", "KWH", "heat_kwh_total_x", "Heat (kWh per period)", "Heat (kWh/30 min)")
        ),
        *((h, 36) for h in ("Heat (MJ/s)", "Heat (forecast)", "Heat (DK1)", "Heat (800 kW plant)", "Heat 2")),
        ("Heat (W)", 36e-6),
        ("heat_gj_per_h", 10),
        ("Heat (Gcal/h)", 36 * 1.163),
        ("Heat [MMBtu/hr]", 36e6 * BTU),
        ("Heat (therms)", 72e5 * BTU),
        *((h, 36) for h in ("Wärme BHKW", "Last KW 3", "Engine (4 MW)")),
        ("Heat (MWh/day)", 1.5),
    ],
)
def test_a_demands_unit_in_its_header(series, header, value):
    assert series(table(f"time;{header}"), heat_demand=header).columns["heat_demand"][0] == pytest.approx(
        value
    )


@pytest.mark.parametrize(
    ("header", "value"),
    [
        *(
            (f"Price ({unit}/kWh)", 360)
            for unit in ("c", "Cent", "øre", "öre", "p", "Rp.", "Rappen", "€ct", "¢")
        ),
        *(
            (h, 360)
            for h in ("price_ct_kwh", "price_cents_per_kwh", "Pris i øre pr. kWh", "Price per kWh (ct)")
        ),
        *((h, 36000) for h in ("SEK_per_kWh", "Price €/kWh incl. VAT", "PriceEurPerKwh")),
        *(
            (h, 36)
            for h in ("Price per MWh", "Price (EUR)", "Price (ARS/MWh)", "Price (€/MW)", "Price (DE-LU)")
        ),
        ("Price ($/MMBtu)", 36 / (1e6 * BTU)),
        ("Price (p/therm)", 0.36 / (1e5 * BTU)),
        ("Price (EUR/GJ)", 129.6),
    ],
)
def test_a_prices_unit_in_its_header(series, header, value):
    assert series(table(f"time;{header}")).columns["price"][0] == pytest.approx(value)


@pytest.mark.parametrize(
    "content",
    [
        table("time;heat_demand;price\n;kW;ct/kWh", "36;3"),
        table("time;heat_demand;price\n;forecast;spot\nhh:mm;[kW];in ct/kWh", "36;3"),
        table("time;heat_demand;price\nUnit;kW;ct/kWh", "36;3"),
        table(";kW;ct/kWh\ntime;heat_demand;price", "36;3"),
        table("Unit;kW;ct/kWh\ntime;heat_demand;price", "36;3"),
        table("Loads in kW, prices in ct/kWh\ntime;heat_demand;price", "36;3"),
        table("Riverside 5 MW\nHeat in kW\nPrices in ct/kWh\ntime;heat_demand;price", "36;3"),
        table("Unit;kW\ntime;heat_demand;price", "36;30"),
        table("Unit: kW\nPrices per MWh\ntime;heat_demand;price", "36;30"),
        table("time;heat_demand;price", "36;30", "All loads in kW"),
        table("time;heat_demand;unit;price;unit", "36;kW;3;ct/kWh"),
        table("time;unit;heat_demand;unit;price", "kW;36;ct/kWh;3"),
        table("time;heat_demand;;price;Currency;Per", "36;kW;0.03;EUR;kWh"),
        f"time;heat_demand;Einheit;price\n{TIMES[0]};36;kW;30\n{TIMES[1]};0.036;MW;30",
        f"time;heat_demand;Einheit;price\n{TIMES[0]};36;kW;30\n{TIMES[1]};36;;30",
    ],
)
def test_a_unit_outside_the_header(series, content):
    assert series(content).columns == {"heat_demand": (0.036, 0.036), "price": (30, 30)}


def test_a_unit_in_a_number_format(series, question):
    assert series(formatted("heat_demand", 36, '0.0 "kW"')).columns["heat_demand"] == (0.036, 0.036)
    assert series(formatted("price", 3, '0.00" ct/kWh"')).columns["price"] == (30, 30)
    assert series(formatted("Price (€/kWh)", 3, '0.00 "€"')).columns["price"] == (3000, 3000)
    assert "'%'" in str(question(formatted("heat_demand", 0.4, "0%")))
    assert "both MW and kW" in str(question(formatted("heat_demand (MW)", 36, '0 "kW"')))


@pytest.mark.parametrize(
    ("text", "role"),
    [
        *(
            (table(f"time;heat_demand ({unit})"), "heat_demand")
            for unit in ("kVA", "m³/h", "t/h", "%", "kWw", "°C")
        ),
        *((table(f"time;price ({unit})"), "price") for unit in ("EUR/bushel", "EUR/t", "ct", "kW", "EUR/kW")),
        *((table(f"time;heat_demand [{u}]"), "heat_demand") for u in ("furlongs", "in steam", "Kubikmeter")),
        (table("time;heat_demand\n;xyz"), "heat_demand"),
        (table("time;price_per_kwh"), "price"),
        (table("time;heat_demand\n;MBH"), "heat_demand"),
        (table("time;heat_demand (MW)\n;kW"), "heat_demand"),
        (table("time;heat_demand;unit", "36;Nm3"), "heat_demand"),
        (table("All values in kVA\ntime;heat_demand"), "heat_demand"),
        (table("Power in kW\ntime;heat_demand"), "heat_demand"),
        (table("time;power_demand;heat_demand\n;kW;", "1;36"), "heat_demand"),
    ],
)
def test_a_unit_that_is_not_understood_is_a_question(series, question, text, role):
    assert question(text).topic == unit_topic(role)
    unit = "ct/kWh" if role == "price" else "kW"
    assert series(text, units={role: unit}).columns[role][0] == (360 if role == "price" else 0.036)
    assert question(text, units={role: "furlong"}).topic == unit_topic(role)


@pytest.mark.parametrize(
    "title", ["Riverside CHP 800 kW", "BHKW 2 x 800kW", "Engine (1,200 kWe)", "Rated power;800;kW"]
)
def test_a_plants_size_is_no_unit(series, title):
    assert series(table(f"{title}\ntime;heat_demand")).columns["heat_demand"] == (36, 36)


@pytest.mark.parametrize(
    "text",
    [
        table("time;SpotPriceDKK"),
        table("time;price;Currency", "36;DKK"),
        table("time;Price [EUR/MWh];Currency", "36;DKK"),
        table("Currency;DKK\ntime;price"),
        table("Prices in DKK/MWh\ntime;price"),
        table("time;Price (øre/kWh)", "3.6"),
    ],
)
def test_another_currency_is_warned_of_until_it_is_exchanged(reading, plant, text):
    assert "and the case in EUR; nothing is exchanged" in warnings(reading(text, case=plant))
    for rates in ({"": 0.5}, {"dkk": 0.5}):
        found = reading(text, case=plant, exchange_rates=rates)
        assert found.series.columns["price"] == (18, 18) and not warnings(found)


def test_the_column_in_the_cases_currency_is_preferred(series, question, plant):
    assert series(table("time;SpotPriceDKK;SpotPriceEUR", "268;36"), case=plant).columns["price"] == (36, 36)
    assert question(table("time;SE3 (SEK/MWh);DK1 (EUR/MWh)", "268;36"), case=plant).topic == "price"


def test_a_rate_serves_one_currency(series, question, plant):
    text = table("time;Price (DKK/MWh);Gas.price (GBP/MWh)", "100;10")
    assert "One rate" in str(question(text, case=plant, exchange_rates={"": 0.5}))
    found = series(text, case=plant, exchange_rates={"DKK": 0.5, "£": 2})
    assert found.columns == {"price": (50, 50), "Gas.price": (20, 20)}
    assert "nothing to" in str(question(table("time;Price (€/MWh)"), case=plant, exchange_rates={"": 2}))


@pytest.mark.parametrize(
    ("header", "values", "rises"),
    [
        ("Heat (kWh)", (500_000, 502_000, 505_000, 506_000), (2, 3, 1)),
        ("Heat (MWh)", (5000, 5008, 5016, 5024), (8, 8, 8)),
        ("Zählerstand", (7, 9, 12), (2, 3)),
        ("Heat (GJ)", [3.6 * (k * k) for k in range(13)], range(1, 24, 2)),
        ("heat_demand", [90_000 + k * k for k in range(13)], range(1, 24, 2)),
    ],
)
def test_a_running_total_is_asked_about(series, question, header, values, rises):
    text = hourly(header, values)
    assert question(text, heat_demand=header).topic == "running_total"
    found = series(text, heat_demand=header, running_total=True)
    assert found.columns["heat_demand"] == pytest.approx(tuple(rises)) and found.times[0].hour == 0
    assert len(series(text, heat_demand=header, running_total=False)) == len(values)


def test_a_total_that_falls_is_named(question):
    assert "cell B4" in str(question(hourly("heat_demand (MWh)", (50, 58, 3, 9)), running_total=True))


def test_a_morning_ramp_is_no_meter(reading):
    assert not warnings(reading(hourly("heat_demand (MWh)", (10, 11, 14, 19, 22, 23))))


@pytest.mark.parametrize(
    ("header", "usual", "odd"),
    [
        ("heat_demand", 12, 12_000),
        ("heat_demand", 1, 0.012),
        ("price", 90, 0.09),
        ("Gas.price", 30, 3),
        ("Gas.price", 120, 245),
    ],
)
def test_a_value_out_of_scale_is_warned_of(reading, plant, header, usual, odd):
    assert not warnings(reading(table(f"time;{header}", usual), case=plant))
    assert "Check its unit" in warnings(reading(table(f"time;{header}", odd), case=plant))
