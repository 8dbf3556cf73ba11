"""Dates, times of day, zones and steps."""

from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from chped_gui.files.series.choices import Choices
from chped_gui.files.series.reading import pasted_sheets, read_series
from chped_gui.files.tables.writing import xlsx_bytes

START = datetime(2026, 1, 13, 22)
HOURS = tuple(START + timedelta(hours=k) for k in range(4))


def priced(header, times):
    return f"{header};price\n" + "".join(f"{text};{k}\n" for k, text in enumerate(times))


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("time", "{0:%Y-%m-%dT%H:%M:%S}"),
        ("time", "{0:%Y-%m-%d %H:%M:%S}.000"),
        ("time", "{0:%Y/%m/%d %H:%M}"),
        ("time", "{0:%d.%m.%Y %H:%M}"),
        ("time", "{0:%d.%m.%y %H.%M}"),
        ("time", "{0:%d/%m/%Y %H:%M}"),
        ("time", "{0:%m/%d/%Y %I:%M %p}"),
        ("time", "{0.month}/{0.day}/{0:%y} {0.hour}:00"),
        ("time", "{0:%d-%b-%Y %H:%M}"),
        ("time", "{0:%a, %B %d, %Y %I:%M:%S %p}"),
        ("Zeit", "{0:%d}. Januar {0:%Y, %H:%M} Uhr"),
        ("time", "{0:%Y%m%dT%H%M}"),
        ("time", "{0:%Y%m%d%H%M}"),
        ("time", "{0:%Y-%m-%d %H:%M} - {1:%Y-%m-%d %H:%M}"),
        ("time", "{0:%Y-%m-%dT%H:%M}/{1:%Y-%m-%dT%H:%M}"),
        ("time", "{0:%Y-%m-%d %H:%M}-{1:%H:%M}"),
        ("time", "{0:%d.%m.%Y %H:%M} – {0:%H}:59"),
        ("time", "{0:%Y-%m-%d} kl. {0:%H}-{1:%H}"),
        ("date;time", "{0:%d/%m/%Y;%H:%M}"),
        ("time;date", "{0:%H:%M;%Y%m%d}"),
        ("date;hour", "{0:%Y-%m-%d};{0.hour}"),
        ("Datum;von;bis", "{0:%d.%m.%Y;%H:%M};{1:%H:%M}"),
        ("Year;Month;Day;Hour;Minute", "{0:%Y;%m;%d;%H;%M}"),
        ("Period end", "{1:%Y-%m-%d %H:%M}"),
    ],
)
def test_ways_to_write_the_same_hours(series, header, form):
    found = series(priced(header, (form.format(start, start + timedelta(hours=1)) for start in HOURS)))
    assert (found.times, found.hours, found.columns.get("price")) == (HOURS, (1,) * 4, (0, 1, 2, 3))


@pytest.mark.parametrize(
    ("header", "form", "ahead"),
    [
        ("time", "{:%Y-%m-%dT%H:%M}Z", 0),
        ("time", "{:%Y-%m-%d %H:%M}-05:00", -5),
        ("time", "{:%Y-%m-%d %H:%M:%S} +0530", 5.5),
        ("time", "{:%Y-%m-%d %H:%M} CET", 1),
        ("utc_timestamp", "{:%Y-%m-%d %H:%M}", 0),
        ("Time (UTC+2)", "{:%Y-%m-%d %H:%M}", 2),
        ("MTU (EET/EEST)", "{:%Y-%m-%d %H:%M}", 2),
        ("Time [Asia/Tokyo]", "{:%Y-%m-%d %H:%M}", 9),
        ("All times in UTC\ntime", "{:%Y-%m-%d %H:%M}", 0),
        ("time;Time zone", "{:%Y-%m-%d %H:%M};UTC", 0),
    ],
)
def test_a_stated_zone_is_believed_over_the_one_given(series, header, form, ahead):
    text = priced(header, (form.format(start + timedelta(hours=ahead)) for start in HOURS))
    found = series(text, timezone="America/Denver")
    assert found.times == tuple(start.replace(tzinfo=UTC) for start in HOURS)
    assert found.times[0].utcoffset() == timedelta(hours=-7)


def test_times_kept_as_numbers(series):
    seconds = [start.replace(tzinfo=UTC).timestamp() for start in HOURS]
    assert [t.timestamp() for t in series(priced("timestamp", seconds)).times] == seconds
    days = [round((start - datetime(1899, 12, 30)) / timedelta(days=1), 5) for start in HOURS]
    assert series(priced("time", days)).times == HOURS


def test_workbook_with_a_cover_and_a_sheet_for_each_column(series):
    drift = timedelta(milliseconds=3)
    sheets = {
        "About": [["Made up"], ["Version", 2.0]],
        "Heat": [["time", "heat_demand"], *([start - drift, 5.0] for start in HOURS)],
        "Prices": [["Date", "Time", "Price"], *([t.date(), time(t.hour), float(t.hour)] for t in HOURS)],
    }
    found = series(xlsx_bytes(sheets, "book"))
    assert (found.times, found.columns.get("heat_demand"), found.columns.get("price")) == (
        HOURS,
        (5,) * 4,
        (22, 23, 0, 1),
    )


def test_an_ambiguous_date_is_named_and_the_day_asked_for_does_not_settle_it(series, question):
    text = priced("time", ["01/02/2026 00:00", "01/02/2026 01:00"])
    need = question(text, day=date(2026, 2, 1))
    assert (need.topic, need.options) == ("date_order", ("day-first", "month-first"))
    assert "cell A2" in str(need) and "1 February 2026 or 2 January 2026" in str(need)
    assert series(text, date_order="day-first").times[0] == datetime(2026, 2, 1)
    assert series(text, date_order="month-first").times[0] == datetime(2026, 1, 2)


@pytest.mark.parametrize(
    "times", [["03/02/2026 23:00", "04/02/2026 00:00"], ["02/03/2026 23:00", "02/04/2026 00:00"]]
)
def test_days_that_follow_each_other_settle_the_order_and_say_so(reading, times):
    found = reading(priced("time", times))
    assert found.series.times[0] == datetime(2026, 2, 3, 23)
    assert "follow each other" in found.notes[0].text


@pytest.mark.parametrize(
    ("day", "count"), [(date(2026, 1, 13), 24), (date(2026, 3, 29), 23), (date(2026, 10, 25), 25)]
)
def test_hours_numbered_from_one(series, day, count):
    found = series(
        priced("date;hour", (f"{day};{k + 1}" for k in range(count))), timezone="Europe/Madrid", day=day
    )
    assert (found.times[0].hour, found.times[-1].hour, found.columns.get("price")) == (
        0,
        23,
        tuple(range(count)),
    )


def test_numbered_periods_that_leave_doubt_ask(series, question):
    few = priced("date;hour", ["2026-01-13;1", "2026-01-13;2"])
    assert question(few).topic == "mark"
    assert [series(few, mark=mark).times[0].hour for mark in ("start", "end")] == [1, 0]
    assert question(priced("date;hour", (f"2026-10-25;{k}" for k in range(1, 26)))).topic == "timezone"
    assert series(priced("date;period", (f"2026-01-13;{k}" for k in range(1, 49)))).hours == (0.5,) * 48


def test_a_day_that_runs_to_24_00_marks_ends(reading):
    found = reading(priced("date;time", (f"2026-01-13;{k:02}:00" for k in range(1, 25))))
    assert (found.series.times[0], found.notes[0].kind) == (datetime(2026, 1, 13), "warning")


def test_times_of_day_alone_take_the_day_given(series):
    found = series(priced("time", (f"{start:%H:%M}" for start in HOURS)), start=datetime(2026, 1, 13))
    assert found.times == HOURS


def test_a_single_row_reports_its_step(reading):
    text = priced("time", ["2026-01-13 00:00"])
    assumed, stated = reading(text), reading(text, step_minutes=15)
    assert (assumed.series.hours, assumed.notes[0].kind) == ((1,), "warning")
    assert "60 minutes" in assumed.notes[0].text
    assert stated.series.hours == (0.25,)
    assert reading(priced("time", ["2026-01-13 00:00 - 00:30"])).series.hours == (0.5,)


def test_a_time_that_does_not_exist_is_named(series, question):
    text = priced("time", (f"2026-03-29 0{h}:00" for h in range(4)))
    need = question(text, timezone="Europe/Berlin")
    assert "row 4" in str(need) and need.options == ("UTC+1",)
    assert len(series(text, timezone="UTC+1")) == 4


def test_a_repeated_hour_among_shuffled_rows_is_not_guessed(reading):
    text = priced("time", (f"2026-10-25 0{h}:00" for h in (0, 4, 2, 1, 3, 2, 5)))
    assert "ambiguous" in str(reading(text, timezone="Europe/Berlin").problem)


def test_a_misspelt_zone_offers_the_nearest(question):
    assert question(priced("time", HOURS), timezone="Europe/Berlim").options[0] == "Europe/Berlin"


@given(
    st.sampled_from(["Europe/Berlin", "America/New_York", "Australia/Lord_Howe", "America/Santiago"]),
    st.sampled_from([(3, 8), (3, 29), (4, 4), (4, 5), (9, 6), (10, 4), (10, 25), (11, 1)]),
    st.sampled_from([15, 30]),
    st.sampled_from(
        ["{0:%Y-%m-%d %H:%M}", "{0:%Y-%m-%d %H:%M} - {1:%Y-%m-%d %H:%M}", "{0:%Y-%m-%dT%H:%M%z}"]
    ),
    st.booleans(),
)
def test_any_local_day_holds_exactly_its_own_instants(zone, month_and_day, minutes, form, newest_first):
    day, step = date(2026, *month_and_day), timedelta(minutes=minutes)
    first = datetime.combine(day, time(), UTC) - timedelta(days=1)
    local = [(first + k * step).astimezone(ZoneInfo(zone)) for k in range(3 * 1440 // minutes + 1)]
    rows = [f"{form.format(local[k], local[k + 1])},{k}" for k in range(len(local) - 1)]
    text = "\n".join(["time,price", *(reversed(rows) if newest_first else rows)])
    found = read_series(pasted_sheets(text), Choices(timezone=zone, first_day=day, last_day=day)).required()
    assert found.columns.get("price") == tuple(k for k, start in enumerate(local) if start.date() == day)
    assert list(found.times) == [first + k * step for k in found.columns.get("price")]
    assert set(found.hours) == {minutes / 60}
