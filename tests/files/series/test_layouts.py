"""Days above the table, times that end their periods, hours across the page, XML and JSON."""

import json
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from chped_gui.files.tables.writing import xlsx_bytes

DAY = datetime(2026, 1, 13)
HOURS = [DAY + timedelta(hours=k) for k in range(25)]
VALUES = tuple(float(7 * k % 24) for k in range(24))
CELLS = ";".join(f"{value:g}" for value in VALUES)


def rows(form, times=HOURS):
    return "\n".join(
        form.format(t=t, v=v, n=n + 1) for n, (t, v) in enumerate(zip(times, VALUES, strict=False))
    )


def across(form, times=HOURS[:24]):
    return ";".join(form.format(t=t, n=n + 1, e=t + timedelta(hours=1)) for n, t in enumerate(times))


@pytest.mark.parametrize(
    "text",
    [
        "Delivery day;2026-01-13\nUpdated;2026-01-12\nHour;price\n" + rows("{n};{v}"),
        "Prices for Tuesday 13 January 2026\nExported 12.01.2026 13:05\ntime;price\n" + rows("{t:%H:%M};{v}"),
        "Handelstag: 12.01.2026;Liefertag: 13.01.2026\nZeit;Preis\n" + rows("{t:%H}-{n:02};{v}"),
        "January 13, 2026\ntime;price\n" + rows("{t:%H:%M};{v}"),
        "13/01/2026 - 14/01/2026\nPeriod;price\n" + rows("{n};{v}"),
        "Date;Hour;price\n2026-01-13" + rows(";{n};{v}"),
        "time;price\n2026-01-13 " + rows("{t:%H:%M};{v}"),
        "Päivä;Jakso;price\n" + rows("13.1.2026;{n};{v}"),
        "time;price\n" + rows("{t:%Y年%m月%d日 %H:%M};{v}"),
        "Date;Time;price\n" + rows("13.01.2026;{t:%H:%M};{v}", HOURS[1:]),
        "time;price\n" + rows("2026-01-13 {t:%H:%M};{v}", HOURS[1:]),
        "HOURENDING;price\n" + rows("{t};{v}", HOURS[1:]),
        f"Price (EUR/MWh)\nDate;{across('H{n:02}')};Average\n2026-01-13;{CELLS};11.5",
        f"Price\nDate;{across('{t:%H:%M}')}\n13.01.2026;{CELLS}\nTotal;{CELLS}",
        f"Price\nDate;{across('{n:02}:00')}\n13.01.2026;{CELLS}",
        f"Price\nDate;Day;{across('{t.hour}')}\n13.01.2026;Tue;{CELLS}",
        f"Price\nDate;{across('HE{n}')};HE25\n01/13/2026;{CELLS};",
        f"Price\nYear;Month;Day;{across('{n}')}\n2026;1;13;{CELLS}",
        f"13.01.2026\nHour;{across('{t:%H}-{e:%H}')}\nPrice;{CELLS}\nWind;{CELLS}",
        f"2026-01-13\n;Unit;{across('{n}')}\nPrice;EUR/MWh;{CELLS}",
        f"time;{across('{t}')}\nprice;{CELLS}",
        json.dumps([{"time": str(t), "price": v} for t, v in zip(HOURS, VALUES, strict=False)]),
        json.dumps({"prices": [[str(t), v] for t, v in zip(HOURS, VALUES, strict=False)]}),
        json.dumps({"price": dict(zip(map(str, HOURS), VALUES, strict=False))}),
        json.dumps({"unit": "ct/kWh", "time": list(map(str, HOURS[:24])), "price": [v / 10 for v in VALUES]}),
        json.dumps(
            {"columns": ["price"], "index": list(map(str, HOURS[:24])), "data": [[v] for v in VALUES]}
        ),
        json.dumps(
            {
                "data": {
                    day: [{"startsAt": str(HOURS[k]), "price": {"amount": VALUES[k]}} for k in hours]
                    for day, hours in (("today", range(12)), ("tomorrow", range(12, 24)))
                }
            }
        ),
        rows('{{"time": "{t}", "price": "{v}"}}'),
    ],
    ids=lambda text: repr(text[:40]),
)
def test_ways_to_lay_out_the_same_day(series, text):
    found = series(text)
    assert (found.times, found.hours, found.columns) == (tuple(HOURS[:24]), (1,) * 24, {"price": VALUES})


def test_a_day_above_is_not_taken_for_another(question):
    text = "Delivery day;2026-01-13\ntime;price\n" + rows("{t:%H:%M};{v}")
    assert "no values for 2026-01-14" in str(question(text, day=date(2026, 1, 14)))
    assert question(text.replace("2026-01-13", "01/02/2026")).topic == "date_order"
    assert question(text.replace("Delivery day", "2026-01-11;and")).topic == "start"


@pytest.mark.parametrize("day", [date(2026, 3, 29), date(2026, 10, 25)])
@pytest.mark.parametrize("minutes", [15, 60])
@pytest.mark.parametrize("form", ["{0:%H:%M} - {1:%H:%M}", "{1:%Y-%m-%d %H:%M}", "{2:%Y-%m-%d %H:%M}"])
def test_days_of_23_and_25_hours(series, day, minutes, form):
    zone, step = ZoneInfo("Europe/Oslo"), timedelta(minutes=minutes)
    first = datetime(day.year, day.month, day.day, tzinfo=zone).astimezone(UTC)
    count = (23 if day.month == 3 else 25) * 60 // minutes
    edges = [(first + k * step).astimezone(zone) for k in range(count + 1)]
    lines = [f"{form.format(edges[k], edges[k + 1], edges[k] + step)};{k}" for k in range(count)]
    header = "Period (CET)" if " - " in form else "Period end (CET)"
    found = series("\n".join([f"Delivery day;{day}", f"{header};price", *lines]), day=day)
    assert found.columns["price"] == tuple(range(count)) and set(found.hours) == {minutes / 60}


def test_a_sheet_for_each_day(series):
    days = {
        f"{day}.01.2026": [["Hour", "price"], *([k + 1.0, day + 0.0] for k in range(24))] for day in (14, 13)
    }
    found = series(xlsx_bytes(days, "book"))
    assert (found.times[0], found.columns["price"]) == (DAY, (13,) * 24 + (14,) * 24)


def test_a_fault_across_the_page_is_named_by_its_own_cell(reading):
    text = f"Price\nDate;{across('{n}')}\n2026-01-13;{CELLS}\n2026-01-14;{CELLS.replace(';14;', ';x;')}"
    assert "cell D4" in str(reading(text).problem)


def test_times_from_one_step_to_midnight_are_asked_about(series, question):
    text = "time;price\n" + rows("{t};{v}", HOURS[1:])
    assert question(text).topic == "mark"
    assert [series(text, mark=mark).times[0].hour for mark in ("start", "end")] == [1, 0]
    assert series("time;price\n" + rows("{t}+01:00;{v}", HOURS[1:])).times[0].hour == 1


def test_the_day_is_that_of_a_local_column_beside_one_in_utc(series):
    first = datetime(2026, 10, 24, 12, tzinfo=UTC)
    times = [first + timedelta(hours=k) for k in range(48)]
    lines = [
        f"{t:%FT%H:%MZ};{t.astimezone(ZoneInfo('Europe/Oslo')):%d.%m.%Y %H:%M};{k}"
        for k, t in enumerate(times)
    ]
    found = series("\n".join(["utc;local;price", *lines]), day=date(2026, 10, 25))
    assert found.columns["price"] == tuple(range(10, 35))


def test_a_year_of_two_digits(series, question):
    year = date.today().year
    first = f"time;price\n{year % 100}/01/14 00:00;1\n{year % 100}/01/14 01:00;1"
    assert "year-first" in question(first).options
    assert series(first, date_order="year-first").times[0] == datetime(year, 1, 14)
    assert series(f"time;price\n14/01/{year % 100} 00:00;1").times[0] == datetime(year, 1, 14)
    assert series("time;price\n26/01/14 23:00;1\n26/01/15 00:00;1").times[0] == datetime(2026, 1, 14, 23)


def test_hours_turn_into_quarters_but_lost_quarters_are_a_gap(series, question):
    def text(minutes):
        return "\n".join(["time;heat_demand (MWh)", *(f"{DAY + timedelta(minutes=m)};1" for m in minutes)])

    found = series(text([0, 60, 120, 135, 150, 165]))
    assert (found.hours, found.columns["heat_demand"]) == ((1, 1, *[0.25] * 4), (1, 1, 4, 4, 4, 4))
    assert "gap" in str(question(text([0, 15, 30, 45, 60, 120, 180, 195, 210])))


def document(*periods, curve="A03"):
    series = "".join(
        f"<TimeSeries><currency_Unit.name>EUR</currency_Unit.name><price_Measure_Unit.name>MWH"
        f"</price_Measure_Unit.name><curveType>{curve}</curveType><Period><timeInterval>"
        f"<start>2026-01-13T{start:02}:00Z</start><end>2026-01-13T{start + 2:02}:00Z</end></timeInterval>"
        f"<resolution>PT{minutes}M</resolution>"
        + "".join(
            f"<Point><position>{k}</position><price.amount>{v}</price.amount></Point>"
            for k, v in points.items()
        )
        + "</Period></TimeSeries>"
        for start, minutes, points in periods
    )
    return f'<Publication_MarketDocument xmlns="urn:x">{series}</Publication_MarketDocument>'


def test_entsoe_documents(series, question, reading):
    found = series(document((0, 60, {1: 5}), (2, 30, {1: -1.125, 3: 7})))
    assert (found.hours, found.columns["price"]) == ((1, 1, *[0.5] * 4), (5, 5, -1.125, -1.125, 7, 7))
    assert "is missing" in str(question(document((0, 60, {1: 5}), curve="A01")))
    both = document((0, 60, {1: 5}), (0, 15, {1: 6}))
    assert series(both, where=question(both).options[:1]).columns["price"] == (5, 5)
