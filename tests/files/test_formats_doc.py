"""docs/formats.md agrees with the declarations and the limits in the code, and its samples open."""

import re

import pytest

from chped_gui.equipment import characteristic, site, units
from chped_gui.files.case import json_file as case_json
from chped_gui.files.case import unit_blocks
from chped_gui.files.case.store import load_case
from chped_gui.files.tables import cells, columns, grid, reading, workbook
from chped_gui.model import timetable
from chped_gui.plant import checks
from tests.files.field_tables import PAGE, with_current_tables

MANUAL = PAGE.read_text(encoding="utf-8")


def section(title):
    return re.search(rf"^#+ {title}\n(.*?)(?=^#|\Z)", MANUAL, re.MULTILINE | re.DOTALL)[1]


def test_the_field_tables_are_current():
    assert with_current_tables(MANUAL) == MANUAL, "Run python -m tests.files.field_tables."


def test_the_sample_datasheet_opens(tmp_path):
    (tmp_path / "maker.csv").write_text(
        section("A datasheet").split("```")[1].removeprefix("csv"), encoding="utf-8"
    )
    case = load_case(tmp_path / "maker.csv", power=0, heat=0, on_notice=pytest.fail)
    assert [unit.heat_range for unit in case.units] == [(2.3, 4.6), (0, 8)]


@pytest.mark.parametrize(
    ("what", "limit"),
    [
        ("File size", reading.MAX_FILE_BYTES // 10**6),
        ("Modes", units.MAX_MODES),
        ("Periods", timetable.MAX_PERIODS),
        ("Corners", characteristic.MAX_CORNERS),
        ("Zones", characteristic.MAX_ZONES),
        ("Valve points", characteristic.MAX_VALVE_POINTS),
        ("A name", checks.MAX_NAME_LENGTH),
        ("Notes", site.MAX_NOTES_LENGTH),
        ("JSON nesting", case_json.MAX_NESTING),
        ("JSON lists", case_json.MAX_CONTAINERS),
        ("JSON values", case_json.MAX_VALUES),
        ("Rows of a", cells.MAX_ROWS),
        ("Rows above", columns.MAX_TITLE_ROWS),
        ("Tables", unit_blocks.MAX_STACKED_TABLES),
        ("Cells", cells.MAX_CELLS),
        ("A workbook, unpacked", workbook.MAX_UNPACKED_BYTES // 10**6),
        ("Sheets", grid.MAX_SHEETS),
    ],
)
def test_each_limit_is_stated(what, limit):
    assert re.search(rf"^\| {what}[^|]*\| {limit:,} ", section("Limits"), re.MULTILINE)


def test_the_two_samples_are_the_same_plant(tmp_path):
    for suffix, title in (("json", "The case as JSON"), ("csv", "The case as a table")):
        sample = re.search(rf"```{suffix}\n(.*?)```", section(title), re.DOTALL)[1]
        (tmp_path / f"Small plant.{suffix}").write_text(sample, encoding="utf-8")
    assert load_case(tmp_path / "Small plant.json") == load_case(tmp_path / "Small plant.csv")
