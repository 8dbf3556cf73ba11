"""The table reader, numbers and headers."""

import io
import zipfile
from datetime import datetime

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chped_gui.files.tables import workbook
from chped_gui.files.tables.headers import conversion_factor, parse_header
from chped_gui.files.tables.numbers import NumberReader, detect_decimal, format_number, parse_number
from chped_gui.files.tables.reader import read_tables, table_from_text, tables_from_bytes
from chped_gui.files.tables.writing import csv_bytes, write_xlsx, xlsx_bytes
from chped_gui.model.errors import InputError

SHEET = "xl/worksheets/sheet1.xml"


def repacked(data, part, change):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == part else old.read(name))
    return stream.getvalue()


def workbook_of(cells):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for place, value in cells.items():
        book.active[place] = value
    book.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize(("separator", "ending"), [(",", "\n"), (";", "\r\n"), ("\t", "\r"), ("|", "\n")])
def test_encodings_separators_and_line_ends(encoding, separator, ending):
    text = "name,€\n\n , \n Süd ,1.5\n".replace(",", separator).replace("\n", ending)
    (table,) = tables_from_bytes(text.encode(encoding), "f")
    assert (table.rows, table.row_numbers) == ([["name", "€"], ["Süd", "1.5"]], [1, 4])


@pytest.mark.parametrize(
    ("text", "last_row"),
    [
        ("Plant, north, 2024\nMade by me, today\na;b\nx, y, z;1,5", ["x, y, z", "1,5"]),
        ("a,b\nx; y; z; w,1", ["x; y; z; w", "1"]),
        ("price\n1,5\n2,5", ["2,5"]),
        ("a,b,c\n1,234,567", ["1", "234", "567"]),
        ("sep=;\na,b;c", ["a,b", "c"]),
        ('"a,""b"""\n"1,""2,5"""', ["1", "2,5"]),
        ('"a,b";;\n"1,2";;', ["1", "2"]),
        ('"a","b"\n"1","two\nlines"', ["1", "two\nlines"]),
        ("P1  45.6\nP2 98.5", ["P2", "98.5"]),
        ("time\n2024-01-01 10:00", ["2024-01-01 10:00"]),
        ("a\tb\tc\n\t\t1", [None, None, "1"]),
    ],
)
def test_the_separator_is_found(text, last_row):
    assert table_from_text(text).rows[-1] == last_row


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b'a;b\n1;2\n1;"2\n3;4\n', "row 3: a quote is never closed"),
        (b"a,b\n1," + b"x" * 200_000, "row 2: a cell is longer"),
        (b"\n" * 1_100_000, "limit of 1,048,576 rows"),
        (b"1," * 5_100_000, "limit of 5,000,000 cells"),
        (b"1;2\n" * 3000 + b"1;" * 3000, "limit of 5,000,000 cells"),
        ("a,Süd ä\n".encode() + b"b,\xfc", "line 2: a character is damaged"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "is a picture, which CHPED does not read"),
        (b"\xd0\xcf\x11\xe0...", "damaged or has a password"),
        (b"PK\x03\x04...", "damaged"),
        (b",,\n", "is empty"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_explained(data, words):
    with pytest.raises(InputError, match=words):
        tables_from_bytes(data, "f")


def test_a_sparse_sheet_costs_only_its_cells():
    (table,) = tables_from_bytes(workbook_of({"A1": "x", "XFD1048576": 2}), "f")
    assert (table.row_numbers, table.rows[1][-1]) == ([1, 1_048_576], 2)
    assert table.place(1, table.width - 1).endswith("sheet 'Sheet', row 1048576, cell XFD1048576")
    with pytest.raises(InputError, match="limit of 5,000,000 cells"):
        tables_from_bytes(workbook_of({f"XFD{row}": 1 for row in range(1, 400)}), "f")


def test_a_workbook_that_unpacks_to_too_much_is_refused(monkeypatch):
    data = workbook_of({"A1": 1})
    for part in (SHEET, "xl/styles.xml"):
        with pytest.raises(InputError, match="unpacks to more"):
            tables_from_bytes(repacked(data, part, lambda xml: b"<a>" + b"<b/>" * 2_000_000 + b"</a>"), "f")
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 10**6)
    with pytest.raises(InputError, match="unpacks to more"):
        tables_from_bytes(repacked(data, SHEET, lambda xml: xml + b" " * 10**6), "f")


def test_xml_entities_are_not_expanded():
    declaration = b'<!DOCTYPE x [<!ENTITY e "text">]><worksheet'
    data = repacked(workbook_of({"A1": 1}), SHEET, lambda xml: xml.replace(b"<worksheet", declaration, 1))
    with pytest.raises(InputError, match="damaged"):
        tables_from_bytes(data, "f")


@pytest.mark.parametrize(("cached", "expected"), [(b"<v>6</v>", 6), (b"<v></v>", None), (b"<v>0</v>", None)])
def test_a_formula_counts_only_with_a_calculated_result(cached, expected):
    data = repacked(
        workbook_of({"A1": 7}), SHEET, lambda xml: xml.replace(b"<v>7</v>", b"<f>2*3</f>" + cached)
    )
    reader = NumberReader(tables_from_bytes(data, "f")[0])
    if expected:
        assert reader.read(0, 0) == expected
    else:
        with pytest.raises(InputError, match="cell A1: it is a formula with no saved result"):
            reader.read(0, 0)


def test_a_formula_that_a_spreadsheet_calculated_as_zero_is_zero():
    data = repacked(workbook_of({"A1": 0}), SHEET, lambda xml: xml.replace(b"<v>", b"<f>1-1</f><v>"))
    data = repacked(data, "xl/workbook.xml", lambda xml: xml.replace(b'fullCalcOnLoad="1"', b""))
    assert tables_from_bytes(data, "f")[0].rows == [[0]]


@pytest.mark.parametrize(
    ("value", "words"), [("#REF!", "error #REF!"), (datetime(2024, 5, 1), "date"), (True, "not a number")]
)
def test_a_cell_that_is_no_number_is_named(value, words):
    with pytest.raises(InputError, match=f"cell B3: .*{words}"):
        NumberReader(tables_from_bytes(workbook_of({"B3": value}), "f")[0]).read(0, 1)


def test_written_text_stays_text(tmp_path):
    row = ["=1+1", "#N/A", "007", "_x0041_", "a\x01b", 0.1 + 0.2, True, datetime(2024, 5, 1, 6)]
    write_xlsx(tmp_path / "t.xlsx", {"One": [row]})
    assert [cell.data_type for cell in openpyxl.load_workbook(tmp_path / "t.xlsx").active[1]] == list(
        "sssssnbd"
    )
    assert read_tables(tmp_path / "t.xlsx")[0].rows == [row]
    assert csv_bytes([["=1", "'=1", " @x", "-", -1.5], ["x;=1"]]) == b"'=1,''=1,' @x,'-,-1.5\r\n\"x;=1\"\r\n"
    assert csv_bytes([["ü", 1.234]], european=True) == "\ufeffü;1,2340\r\n".encode()


def test_a_full_temporary_folder_is_explained(monkeypatch, tmp_path):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "none"))
    with pytest.raises(InputError, match="temporary files"):
        xlsx_bytes({"One": [["a"]]}, "t.xlsx")


@pytest.mark.parametrize(
    ("text", "value"),
    {
        "1,5": 1.5, "0,123": 0.123, "1234,567": 1234.567, "1.234,5": 1234.5, "1,234.5": 1234.5, ",5": 0.5,
        "1.234.567": 1234567, "1\u00a0234,567": 1234.567, "1'234.5": 1234.5, "−3": -3, "(3)": -3, "3-": -3,
        "1,234E-03": 0.001234, "4.9×10⁻⁶": 4.9e-6, "4.9 x 10^-6": 4.9e-6, "１２．５": 12.5, " +7 ": 7,
    }.items(),
)  # fmt: skip
def test_numbers_as_people_write_them(text, value):
    assert parse_number(text) == parse_number(text, ",") == parse_number(text, ".") == value


@pytest.mark.parametrize(
    "text", ["", "nan", "inf", "1e999", "1_000", "1,2,3", "1.23.456", "1 2", "16.10.2024", "--1", "2²"]
)
def test_what_is_no_number_is_refused(text):
    with pytest.raises(InputError):
        parse_number(text, ".")


@given(st.floats(allow_nan=False, allow_infinity=False) | st.integers(0, 10**6).map(lambda k: k / 1000))
def test_a_written_number_is_exact_and_never_ambiguous(value):
    assert {repr(parse_number(format_number(value, mark))) for mark in ".,"} == {repr(value)}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("a;b\n1,234;2,5", 1.234),
        ("a;b\n1,234;2.5", 1234),
        ("a;b\n1.234;1.000,5", 1234),
        ("a;b\n1,234;2.5\n0,5;1", 1.234),
        ("a,b\n1.234,2", 1.234),
        ("a;b\n1,234;2", None),
        ("a;b\n1.234;2", None),
        ('a,b\n"1,234",2', None),
        ("a;b;c\n1,234;2.5;2,5", None),
    ],
)
def test_an_ambiguous_number_follows_its_neighbours_or_is_named(text, value):
    reader = NumberReader(table_from_text(text))
    if value:
        assert reader.read(1, 0) == value
    else:
        with pytest.raises(InputError, match=r"cell A2: '1.234' could mean 1234 or 1\.234"):
            reader.read(1, 0)


def test_the_decimal_mark_needs_proof():
    assert [detect_decimal(cells) for cells in (["1,234", "x", 2.5], ["1,234", "0,5"], ["1,5", "1.5"])] == [
        None,
        ",",
        None,
    ]


@pytest.mark.parametrize(
    ("header", "name", "unit"),
    [
        ("P min (MW)", "pmin", "MW"),
        ("P min", "pmin", ""),
        ("p_min_kw", "pmin", "kw"),
        ("Load [MWh] total", "loadtotal", "MWh"),
        ("Heat in kW", "heat", "kW"),
        ("Q/MW", "q", "MW"),
        ("Wärme", "warme", ""),
    ],
)
def test_a_header_is_a_name_and_a_unit(header, name, unit):
    assert (parse_header(header).name, parse_header(header).unit) == (name, unit)


@pytest.mark.parametrize(
    ("unit", "target", "factor"),
    [
        ("kWe", "MW", 1e-3),
        ("GJ/h", "MWth", 1 / 3.6),
        ("Gcal/h", "MWth", 1.163),
        ("MMBtu/hr", "MWth", 0.29307107),
        ("MJ/s", "MWth", 1),
        ("ct/kWh", "¤/MWh", 10),
        ("€/GJ", "¤/MWh", 3.6),
        ("$/kW²h", "¤/MW²h", 1e6),
        ("MW/min", "MW/h", 60),
        ("kg CO2/MWh", "t/MWh", 1e-3),
        ("MWh", "MW", None),
        ("t/h", "MWth", None),
        ("net", "MW", None),
    ],
)
def test_units_are_converted(unit, target, factor):
    assert conversion_factor(unit, target) == pytest.approx(factor)
