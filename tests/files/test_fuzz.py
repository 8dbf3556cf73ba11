"""Whatever a file holds, a reader gives a sound answer or the project's own input error."""

import contextlib
import io
import json
import math
import zipfile
from datetime import datetime, time
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chped_gui.files.case.json_file import case_from_json, case_to_json
from chped_gui.files.case.layout import case_rows, case_sheets
from chped_gui.files.case.measurements import measurements_from_text
from chped_gui.files.case.sheets import case_from_tables
from chped_gui.files.case.store import load_case
from chped_gui.files.results.dispatch_table import dispatch_from_text
from chped_gui.files.tables.cells import Table, Unreadable, padded
from chped_gui.model.errors import InputError
from chped_gui.plant.checks import require_valid

FROZEN = Path(__file__).parents[1] / "data" / "format-1"
CASE = load_case(FROZEN / "every-key.json")
LATER = FROZEN.with_name("format-2")
EITHER_CASE = st.sampled_from([CASE, load_case(LATER / "every-key.json")])
MORE = settings(max_examples=4 * settings.default.max_examples)

WORDS = (
    *(
        "name",
        "kind",
        "a",
        "b",
        "P min (kW)",
        "region (H, P)",
        "H1",
        "P1",
        "zones (kW",
        "Loss B: 007",
        "B0",
        "chp",
    ),
    *(
        "Power demand",
        "Format",
        "Total",
        "unit",
        "power",
        "heat",
        "fuel",
        "cost",
        "MW",
        "=G1",
        "007",
        "KWK Süd",
    ),
    *(
        "1",
        "-1",
        "0",
        "1,234",
        "2,5",
        "1e308",
        "1e999",
        "5 kW",
        "nan",
        "-",
        "h=1 p=2",
        "h= p=",
        "(1 2)",
        "()",
        "“”",
    ),
)
words = st.sampled_from(WORDS) | st.text(max_size=4).map(str.strip).filter(bool)
cells = words | st.floats() | st.sampled_from([None, True, datetime(2024, 1, 1), time(1), Unreadable("=A1")])
texts = st.builds(
    lambda rows, separator: "\n".join(separator.join(row) for row in rows),
    st.lists(st.lists(words | st.just(""), max_size=5), max_size=6),
    st.sampled_from(",;\t "),
)
json_values = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | words,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(words, inner, max_size=2),
    max_leaves=4,
)


@st.composite
def spliced(draw, original):
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(original)))
        patch = draw(
            st.binary(max_size=3) | words.map(str.encode) | st.sampled_from([b'"', b",", b"\n", b"<", b"9"])
        )
        original = original[:start] + patch + original[start + draw(st.integers(0, 12)) :]
    return original


def require_sound(read):
    with contextlib.suppress(InputError):
        case = read()
        assert case_from_json(case_to_json(case)) == case


@pytest.fixture(scope="module")
def open_bytes(tmp_path_factory):
    path = tmp_path_factory.mktemp("fuzz") / "case.dat"

    def open_bytes(data):
        path.write_bytes(data)
        require_sound(lambda: load_case(path, power=1, heat=1))

    return open_bytes


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
@given(data=st.data())
def test_damaged_files(open_bytes, suffix, data):
    folder = data.draw(st.sampled_from([FROZEN, LATER]))
    open_bytes(data.draw(spliced((folder / f"every-key.{suffix}").read_bytes())))


@given(data=st.data())
def test_damaged_parts_of_a_workbook(open_bytes, data):
    stream = io.BytesIO()
    with zipfile.ZipFile(FROZEN / "every-key.xlsx") as old, zipfile.ZipFile(stream, "w") as new:
        part = data.draw(st.sampled_from(old.namelist()))
        for name in old.namelist():
            new.writestr(name, data.draw(spliced(old.read(name))) if name == part else old.read(name))
    open_bytes(stream.getvalue())


@MORE
@given(data=st.binary() | texts.map(str.encode))
def test_any_bytes(open_bytes, data):
    open_bytes(data)


@MORE
@given(st.data())
def test_any_value_anywhere_in_json(data):
    root = node = json.loads(case_to_json(data.draw(EITHER_CASE)))
    while True:
        key = data.draw(st.sampled_from(list(node) if isinstance(node, dict) else range(len(node))))
        if not isinstance(node[key], dict | list) or not node[key] or data.draw(st.integers(0, 3)) == 3:
            break
        node = node[key]
    node[key] = data.draw(json_values)
    require_sound(lambda: case_from_json(json.dumps(root)))


@settings(max_examples=2 * settings.default.max_examples)
@given(st.data(), st.booleans())
def test_any_cell_anywhere_in_the_tables(data, flat):
    case = data.draw(EITHER_CASE)
    sheets = {"": [row for row in case_rows(case) if row]} if flat else case_sheets(case)
    for _ in range(data.draw(st.integers(1, 4))):
        rows = sheets[data.draw(st.sampled_from(list(sheets)))]
        if data.draw(st.booleans()):
            rows.insert(
                data.draw(st.integers(0, len(rows))), data.draw(st.lists(cells, min_size=1, max_size=4))
            )
        else:
            row = rows[data.draw(st.integers(0, len(rows) - 1))]
            row[data.draw(st.integers(0, len(row) - 1))] = data.draw(cells)
    kept = {name: [row for row in rows if set(row) != {None}] for name, rows in sheets.items()}
    tables = [Table("f", padded("f", rows), list(range(len(rows))), name) for name, rows in kept.items()]
    require_sound(lambda: require_valid(case_from_tables(tables, "f", "f", {}, print)))


@MORE
@given(st.sampled_from(["", "unit,power,heat\n", "unit;power;heat\nKWK Süd;1;2\n007;0;1\n"]), texts)
def test_any_pasted_dispatch(start, text):
    with contextlib.suppress(InputError):
        dispatch = dispatch_from_text(start + text, CASE)
        assert len(dispatch.power) == 3 and all(map(math.isfinite, dispatch.power + dispatch.heat))


@MORE
@given(texts, st.sampled_from(["", "\n1;2\n3;4", "\n1\t2\t3"]), st.sampled_from(["power", "chp", "heat"]))
def test_any_pasted_measurements(text, end, kind):
    with contextlib.suppress(InputError):
        found = measurements_from_text(text + end, kind)
        assert len(found.power) == len(found.heat) == len(found.values)
        assert all(map(math.isfinite, found.power + found.heat + found.values))
