"""Damaged and outsize XML, JSON, workbooks and layouts give a series or the project's own error."""

import io
import json
import random
import re
import zipfile
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from chped_gui.files.series.choices import Choices
from chped_gui.files.series.formats.opening import open_sheets, pasted_sheets
from chped_gui.files.series.reading import read_series
from chped_gui.files.tables.headers import parse_header
from chped_gui.files.tables.stated_units import title_units
from chped_gui.files.tables.units import conversion_factor
from chped_gui.model.errors import InputError

FOLDER = Path(__file__).parents[2] / "data" / "misread"
ROUNDS = 30
ODD = (
    b"|0|-1|25|1e999|99999999999|NaN|null|[]|{}|P1Y|PT0M|0001-01-01T00:00Z|9999-12-31|<a>|\xff|\\ud800|;;|kW"
)
CHOICES = (Choices(), Choices(fill="linear", running_total=True, timezone="Europe/Oslo", mark="end"))
SAMPLES = (
    "prices-a03.xml prices-api.json hours-across.txt day-per-row.csv series.ods series.xls "
    "delivery-day-25-hours.xlsx heat-meter-running-total.csv half-hour-codes-sjis.csv"
)


def damaged(data, rng):
    if data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out := io.BytesIO(), "w") as new:
            for name in old.namelist():
                hit = re.search("content|sheet1", name) or rng.random() < 0.1
                new.writestr(name, damaged(old.read(name), rng) if hit else old.read(name))
        return out.getvalue()
    if data.startswith(b"\xd0"):
        return bytes(rng.randrange(256) if rng.random() < 0.001 else byte for byte in data)
    pieces = re.split(rb'([<>",;\n ])', data)
    values = [k for k, piece in enumerate(pieces) if re.match(rb"P?T?\d", piece)] or [0]
    for _ in range(rng.randint(1, 3)):
        place = rng.choice(values) if rng.random() < 0.7 else rng.randrange(len(pieces))
        pieces[place] = rng.choice([*ODD.split(b"|"), rng.choice(pieces)])
    return b"".join(pieces)


@pytest.mark.parametrize("name", SAMPLES.split())
def test_a_damaged_file(name, tmp_path, plant):
    data, rng = (FOLDER / name).read_bytes(), random.Random(name)
    for _ in range(ROUNDS):
        (tmp_path / name).write_bytes(damaged(data, rng))
        with suppress(InputError):
            series = read_series(open_sheets([tmp_path / name]), rng.choice(CHOICES), plant).required()
            assert list(series.times) == sorted(set(series.times))


KEYS = st.sampled_from(
    ["time", "price", "unit", "data", "columns", "index", "2026-01-13 00:00", "1768258800000"]
)
JSON = st.recursive(
    st.none() | st.floats() | st.booleans() | KEYS | st.just(1768258800),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=12,
)


@given(JSON)
def test_any_json(data):
    with suppress(InputError):
        assert min(read_series(pasted_sheets(json.dumps([data])), Choices()).required().hours) > 0


@given(
    st.lists(
        st.sampled_from([*"()[]/_ ^%-19²€", "kW", "h", "ct", "per ", "Gcal", "in ", "x10", "0"]), max_size=12
    )
)
def test_any_header(pieces):
    text = "".join(pieces)
    for unit in (parse_header(text).unit, *(title.unit for title in title_units([text]))):
        assert 0 < (conversion_factor(unit, "MW") or 1) < 1e101


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[" * 100_000, "nested deeper"),
        ('<?xml version="1.0"?>' + "<a>" * 100_000, "nested deeper"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "document type"),
        (
            (FOLDER / "prices-a03.xml").read_text("utf-8").replace("<end>2026", "<end>2926"),
            "limit of 500,000",
        ),
        ('[{"time": "2026-01-13", "price": 1, "price": 2}]', "twice"),
        ((FOLDER / "plant.json").read_text("utf-8"), "is a case"),
        ('{"time_periods": 24, "thermal_generators": {}}', "pglib-uc"),
        ("<html><body></body></html>", "does not read"),
    ],
    ids=range(8),
)
def test_what_is_refused(text, said):
    with pytest.raises(InputError, match=said):
        pasted_sheets(text)
