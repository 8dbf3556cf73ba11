"""Whatever the input, the reader gives a sound series or the project's own error."""

import math
from contextlib import suppress
from datetime import date, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chped_gui.files.series import reading as reading_module
from chped_gui.files.series.choices import Choices
from chped_gui.files.series.reading import open_sheets, pasted_sheets, read_series
from chped_gui.model.errors import InputError

HEADERS = (
    "time|Date|hour|period|timestep|Period end|MTU (CET/CEST)|year|month|day|minute|Time zone|timestamp|"
)
HEADERS += "price|heat_demand|power_demand [MWh]|Area|x|"
CELLS = (
    "2026-03-29 02:00|2026-10-25 02:00|2026-10-25 01:00|2026-01-12T00:00Z|2026-01-12 01:00-14:00|01/02/2026|"
)
CELLS += (
    "2026-01-12|12-01-26|1900-01-01 00:00|2199-12-31 24:00|00:15|24:00|23 - 00|1 Jan 2026|Feb 31 99999999999|"
)
CELLS += (
    "2026-01-12 05:00 - 04:00|0|1|2|25|2026|9999999|46000.5|1768000000|1e308|-5|1,234|n/e|-|UTC|a|Total|٣|²|"
)
CHOICES = st.builds(
    Choices,
    columns=st.dictionaries(
        st.sampled_from(["price", "heat_demand"]), st.sampled_from(["x", "none"]), max_size=1
    ),
    timezone=st.sampled_from([None, "Europe/Berlin", "UTC-12"]),
    date_order=st.sampled_from([None, "month-first", "year-first"]),
    step_minutes=st.sampled_from([None, None, 1, 7.5, 1440]),
    start=st.sampled_from([None, None, None, datetime(2199, 12, 31)]),
    mark=st.sampled_from([None, "start", "end"]),
    first_day=st.sampled_from([None, None, date(2026, 1, 12)]),
    partial=st.booleans(),
)


@st.composite
def tables(draw):
    headers = draw(st.lists(st.sampled_from(HEADERS.split("|")), min_size=1, max_size=4))
    cell = st.sampled_from(CELLS.split("|")) | st.text("0123456789-:./ T+", max_size=18)
    count = draw(st.integers(0, 5))
    columns = [draw(st.lists(cell, min_size=count, max_size=count)) for _ in headers]
    rows = [[*headers, "price"], *([*row, "1"] for row in zip(*columns, strict=True))]
    return "\n".join(";".join(row) for row in rows)


@settings(max_examples=150)
@given(st.lists(tables() | st.text(max_size=40), min_size=1, max_size=2), CHOICES)
def test_only_input_errors(texts, choices):
    with suppress(InputError):
        sheets = [sheet for k, text in enumerate(texts) for sheet in pasted_sheets(text, f"text {k}")]
        series = read_series(sheets, choices).required()
        assert all(hours > 0 for hours in series.hours) and list(series.times) == sorted(set(series.times))
        assert all(map(math.isfinite, series.columns.get("price") or ()))


def test_limits(reading, monkeypatch):
    with pytest.raises(InputError, match="1,000 columns"):
        pasted_sheets("time" + ";x" * 1000 + "\n2026-01-12" + ";1" * 1000)
    with pytest.raises(InputError, match="limit is 100"):
        open_sheets([f"{k}.csv" for k in range(101)])
    monkeypatch.setattr(reading_module, "MAX_PERIODS", 2)
    assert "the limit is 2" in str(reading("time,price\n00:00,1\n01:00,1\n02:00,1").problem)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("time,price", "no rows of values"),
        ("Dear reader\nthis is a letter", "no column of numbers"),
        ("time,price\nsoon,1\nlater,2", "'soon' is not a time"),
    ],
)
def test_a_file_that_is_no_series_says_what_it_lacks(reading, text, said):
    assert said in str(reading(text).problem)
