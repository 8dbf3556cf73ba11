"""Other spellings, languages and layouts of the same day, and units in further places."""

import io
import json
from dataclasses import replace
from datetime import date, datetime, timedelta

import pytest
from openpyxl import Workbook

from chped_gui.equipment.storage import Storage

DAY = datetime(2026, 1, 14)
VALUES = tuple(float(7 * k % 24) for k in range(24))


def rows(form, count=24, minutes=60):
    times = [DAY + timedelta(minutes=minutes * k) for k in range(count + 1)]
    return "".join(
        form.format(t=t, e=times[k + 1], n=k + 1, h=t.hour + 1, q=t.minute // 15 + 1, v=VALUES[k % 24]) + "\n"
        for k, t in enumerate(times[:-1])
    )


def across(form, count=24, minutes=60):
    return rows(form, count, minutes).strip().replace("\n", ";")


def workbook(sheets, merged=None):
    book, data = Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, lines in sheets.items():
        sheet = book.create_sheet(name)
        for line in lines:
            sheet.append(line)
    if merged:
        sheet.merge_cells(merged)
    book.save(data)
    return data.getvalue()


TITLES = (
    *("Precios del 14 de enero de 2026", "Doba: 14 stycznia 2026", "Дата: 14 января 2026 г.", "14. 1. 2026"),
    *("2026년 1월 14일", "Prices 14-Jan-26", "14JAN2026", "2026. január 14.", "Liefertag;14.01.2026"),
    *("Trading date 13.01.2026;Delivery date 14.01.2026", "Run 2026-01-13\nFor 2026-01-14"),
)
ENDS = ("Sluttid", "Päättymisaika", "Koniec okresu", "Eindtijd", "Конец интервала", "Intervallende")
HOURLY = [
    *(f"{title}\nHour;Price (EUR/MWh)\n" + rows("{n};{v}") for title in TITLES),
    "Hour;Price 14.01.2026\n" + rows("{n};{v}"),
    "14.01.2026;Price\n" + rows("{t:%H:%M};{v}"),
    "Hour;Price\n" + rows("{n};{v}") + "Delivery day: 14.01.2026",
    "Time;Price\n14.01.2026;\n" + rows("{t:%H:%M};{v}") + "Total 14.01.2026;276",
    "Date;HE;Price\n" + rows("01/14/2026;HE{n:02};{v}"),
    "Data;Ora;Prezzo\n" + rows("20260114;{n};{v}"),
    "Dato;Tid;Pris\n" + rows("14-01-2026;kl. {t:%H.%M};{v}"),
    "Date;Heure;Prix\n" + rows("14/01/2026;{t:%Hh%M};{v}"),
    "Zeit;Preis\n" + rows("Mittwoch, 14. Januar 2026 {t:%H:%M};{v}"),
    "日時;価格\n" + rows("2026年1月14日 {t.hour}時;{v}"),
    "time;price\n" + rows("{t:%Y-%m-%d %H}:59:59;{v}"),
    "time;price\n" + rows("Wed Jan 14 {t:%H:%M:%S} 2026;{v}"),
    "time;price\n" + rows("14JAN2026:{t:%H:%M:%S};{v}"),
    "price;time\n" + rows("{v};{t}") + "11.5;Average",
    "MESS_DATUM;price\n" + rows("{t:%Y%m%d%H};{v}"),
    "Datum;Uhrzeit;Preis\n" + rows("20260114;{t:%H%M%S};{v}"),
    "Année;Mois;Jour;Heure;Prix\n" + rows("2026;1;14;{n};{v}"),
    "Fecha;Periodo;Hora;Precio\n" + rows("14/01/2026;P{q};{n};{v}"),
    "Date;Hour;price\n" + rows("14/01/2026;{t:%H}H-{n:02}H;{v}"),
    "日付;時間帯;価格\n" + rows("2026/1/14;{t:%H:%M}~{e:%H:%M};{v}"),
    "Report for the period ending January 14\ntime;price\n" + rows("{t:%H:%M %d.%m.%Y};{v}"),
    "Times mark the start, not the end of the period\ntime;price\n" + rows("{t};{v}"),
    *(f"Price\nDate;{across(form)}\n14.01.2026;{across('{v}')}" for form in ("{n}시", "{t:%I} {t:%p}")),
]


@pytest.mark.parametrize("text", HOURLY, ids=lambda text: text[:30])
def test_the_same_day_of_hours(series, text):
    found = series(text)
    assert (found.times[0], found.hours, found.columns) == (DAY, (1,) * 24, {"price": VALUES})


@pytest.mark.parametrize(
    ("text", "minutes"),
    [
        ("Date;Hour;Interval;Price\n" + rows("2026-01-14;{h};{q};{v}", 96, 15), 15),
        ("Fecha;Periodo;Precio\n" + rows("14/01/2026;H{h}Q{q};{v}", 96, 15), 15),
        ("Date;Time;Price\n" + rows("2026-01-14;{t:%H%M};{v}", 48, 30), 30),
        (f"Price\nDate;{across('HH{n}', 48)}\n14.01.2026;{across('{v}', 48)}", 30),
    ],
    ids=["quarters", "H1Q1", "1330", "across"],
)
def test_the_same_day_in_shorter_periods(series, text, minutes):
    found = series(text)
    assert (found.times[0], found.times[-1]) == (DAY, DAY + timedelta(days=1, minutes=-minutes))
    assert found.columns == {"price": VALUES * (60 // minutes)}


def test_24_half_hours_are_no_day_of_hours(series, question):
    body = rows("2026-01-14;{n};{v}")
    assert series(f"Date;Half-hour;price\n{body}", mark="end").hours == (0.5,) * 24
    assert question(f"Date;Settlement Period;price\n{body}").topic == "step"


@pytest.mark.parametrize(
    "top", [*ENDS, "Timestamps mark the end of each interval\ntime", "Zeit = Ende der Messperiode\nZeit"]
)
def test_words_that_say_that_times_end(series, top):
    assert series(f"{top};price\n2026-01-14 07:00;1\n2026-01-14 08:00;2").times[0].hour == 6


def test_each_section_has_its_own_day(series, question):
    first, second, third = (f"Date: {day}.01.2026\nHour;Price\n" + rows("{n};{v}") for day in (14, 15, 17))
    assert series(first + second).times[24] == DAY + timedelta(days=1)
    assert "gap" in str(question(first + third))


def test_days_across_the_page(series):
    found = series(";15.01.2026;14.01.2026\n" + rows("{t:%H} - {e:%H};5;{v}") + "Prices in ct/kWh")
    assert found.times[0] == DAY
    assert found.columns["price"] == (*(10 * value for value in VALUES), *[50] * 24)


def test_a_repeated_hour_with_a_letter(series):
    hours = ["1", "2", "3A", "3B", *map(str, range(4, 25))]
    text = f"Price\nDay;{';'.join(hours)}\n24.10.2026;1;1;1;{';1' * 21}\n25.10.2026;1;1;2;3{';1' * 21}"
    found = series(text, timezone="Europe/Berlin")
    assert found.hours == (1,) * 49 and found.columns["price"][26:28] == (2, 3)


def test_a_local_date_and_hour_beside_utc_give_the_day(series):
    text = "UTC;Date;Hour;price\n2026-01-13T23:00Z;2026-01-14;1;99\n"
    text += "".join(f"2026-01-14T{k:02}:00Z;2026-01-14;{k + 2};1\n" for k in range(23))
    assert series(text, day=date(2026, 1, 14)).columns["price"][0] == 99


def two_rows(header, *cells):
    return f"{header}\n2026-01-14 00:00;{cells[0]}\n2026-01-14 00:30;{cells[-1]}"


TIMES = [DAY, DAY + timedelta(minutes=30)]
RECORDS = [{"time": time.isoformat(), "heat_demand": 800} for time in TIMES]
CELLS = [["time", "heat_demand"], *([time, 800] for time in TIMES)]


@pytest.mark.parametrize(
    ("content", "megawatts"),
    [
        (two_rows("time;heat_demand_w", 800), 0.0008),
        (two_rows("time;Heat (kW-hr)", 800), 1.6),
        (two_rows("time;热负荷(万千瓦)", 800), 8000),
        (two_rows("time;Warmtevraag [kW]", 800), 0.8),
        (two_rows("time;Heat demand (DH)", 800), 800),
        (two_rows("time;heat_demand", "800 kW", "0,8 MW"), 0.8),
        (two_rows("time;power_demand;heat_demand;Power unit;Heat unit", "5;800;MW;kW"), 0.8),
        (json.dumps({"meta": {"unit": "kW"}, "data": RECORDS}), 0.8),
        (json.dumps({"priceUnit": "ct/kWh", "heatUnit": "kW", "data": RECORDS}), 0.8),
        (workbook({"Heat kW": CELLS}), 0.8),
        (workbook({"Info": [["Unit", "kWh"], ["Meter", 12]], "Data": CELLS}), 1.6),
    ],
    ids=range(11),
)
def test_a_unit_in_a_further_place(series, content, megawatts):
    assert series(content).columns["heat_demand"] == (megawatts, megawatts)


def test_cells_with_units_show_their_own_decimal_mark(series):
    found = series(two_rows("time;heat_demand;price", "1.000 kW;1.5", "980,5 kW;1.5"))
    assert found.columns["heat_demand"] == (1, 0.9805)
    assert series(two_rows("time;price", "€ 1,00", "€ -1.234,50")).columns["price"] == (1, -1234.5)


def test_a_day_in_a_title_that_is_not_understood_is_a_warning(reading):
    found = reading("Prices for 14 January\nHour;price\n" + rows("{n};{v}"), day=date(2026, 1, 15))
    assert [note.topic for note in found.notes if note.kind == "warning"] == ["start"]


def test_a_merged_header_gives_its_unit_to_each_column(series):
    lines = [
        ["Time", "Demand (kW)", None, "Price"],
        [None, "Power", "Heat"],
        *([t, 1, 800, 5] for t in TIMES),
    ]
    found = series(workbook({"Data": lines}, "B1:C1"), power_demand="Demand (kW)")
    assert found.columns["heat_demand"] == (0.8, 0.8)


@pytest.mark.parametrize(
    "text",
    [
        two_rows("time;Heat demand 500 kW boiler", 8),
        two_rows("time;Price 0.01 EUR/MWh", 8),
        two_rows("time;Heat demand [0.1 MW]", 8),
        two_rows("time;heat_demand;power_demand\n;;kW", "800;500"),
        two_rows("time;heat_demand", "800 kW", "900"),
        two_rows("time;price", "8 ct"),
        *(two_rows(f"{top}\ntime;heat_demand", 8) for top in ("Unit: t/h", "Values in %", "Data in 1000 m3")),
    ],
)
def test_a_doubtful_unit_is_a_question(question, text):
    assert question(text).topic.startswith("unit of")


def test_the_name_of_a_value_is_no_unit(series, plant):
    engine = replace(plant.units[0], name="Engine 500 kW")
    tank = Storage(name="Tank (GJ)", capacity_mwh=9, charge_mw=1, discharge_mw=1)
    case = replace(plant, units=(engine, plant.units[1]), storages=(tank,))
    text = two_rows("time;Tank (GJ).min_mwh;Engine 500 kW.max_mw;Engine 500 kW.min_mw (kW)", "2;3;400")
    assert [values[0] for values in series(text, case=case).columns.values()] == [2, 3, 0.4]


def test_a_column_that_looks_like_a_value_of_the_case_is_pointed_out(reading, plant):
    found = reading(two_rows("time;heat_demand;Gas price;COP", "2;30;3"), case=plant)
    assert {"Gas.price", "Pump.cop"} <= {note.topic for note in found.notes if note.kind == "warning"}


@pytest.mark.parametrize("header", ["COP", "Heat pump COP", "cop_hp", "SCOP (-)", "Leistungszahl"])
def test_a_cop_is_offered_only_as_one(reading, question, plant, header):
    beside = reading(two_rows(f"time;heat_demand;{header}", "2;3"), case=plant)
    assert list(beside.required().columns) == ["heat_demand"]
    assert [note.topic for note in beside.notes if note.kind == "warning"] == ["Pump.cop"]
    files = two_rows("time;heat_demand", 2), two_rows(f"time;{header}", 3)
    asked = question(*files, case=plant)
    assert (asked.topic, *asked.also) == ("Pump.cop", "column")
    answered = reading(*files, case=plant, columns={"Pump.cop": header})
    assert answered.required().columns["Pump.cop"] == (3, 3)
    assert "is no demand or price" in str(reading(*files, case=replace(plant, heat_pumps=())).problem)


def test_words_in_a_column_of_units_are_pointed_out(reading):
    found = reading(two_rows("time;heat_demand;Unit", "2;Fjernvarme"))
    assert any("'Fjernvarme' is taken for no unit" in note.text for note in found.notes)


@pytest.mark.parametrize(
    ("top", "cells", "hour"),
    [
        ("All times are UTC\ntime;price", 1, 1),
        ("Prices (GMT)\ntime;price", 1, 1),
        ("Timestamps: UTC+02:00\ntime;price", 1, 23),
        ("Zeitangaben: EET\ntime;price", 1, 23),
        ("time;price;zone", "1;UTC", 1),
        ("time;price;Clock", "1;Europe/Helsinki", 23),
        ("time;price;zone", "1;WEST", 0),
        ("Exported at 12:00 UTC\ntime;price", 1, 0),
        ("Local time, not UTC\ntime;price", 1, 0),
    ],
)
def test_a_zone_in_a_title_or_a_column(series, top, cells, hour):
    assert series(two_rows(top, cells), timezone="Europe/Berlin").times[0].hour == hour


@pytest.mark.parametrize("count", [46, 92])
def test_numbered_periods_fill_a_day_of_23_hours(series, count):
    text = "Date;Period;price\n" + rows("2026-03-29;{n};{v}", count)
    found = series(text, timezone="Europe/London")
    assert (found.times[0].isoformat(), sum(found.hours)) == ("2026-03-29T00:00:00+00:00", 23)
    assert found.edge(count).isoformat() == "2026-03-30T00:00:00+01:00"


@pytest.mark.parametrize(("header", "meant"), [("COP", "Pump.cop"), ("COP electrode", "Electrode.cop")])
def test_a_bare_cop_is_not_the_electric_boilers(reading, plant, header, meant):
    boiler = replace(plant.heat_pumps[0], name="Electrode", cop=0.99)
    case = replace(plant, heat_pumps=(boiler, *plant.heat_pumps))
    found = reading(two_rows(f"time;heat_demand;{header}", "2;3"), case=case)
    assert [note.topic for note in found.notes if note.kind == "warning"] == [meant]
    assert "Not used: " + repr(header) + "." in [note.text for note in found.notes]
