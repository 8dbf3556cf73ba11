"""docs/formats.md agrees with the field metadata and the limits in the code."""

import json
import re
from pathlib import Path

import pytest

from chped_gui.files.case import json_file as case_json
from chped_gui.files.case import unit_blocks
from chped_gui.files.case.columns import COLUMNS, FIELDS, SETTING_FIELDS
from chped_gui.files.case.store import load_case
from chped_gui.files.tables import cells, columns, reading, workbook
from chped_gui.model import checks

MANUAL = (Path(__file__).parents[2] / "docs" / "formats.md").read_text(encoding="utf-8")
COMMON = {
    key: info
    for key, info in FIELDS["power"].items()
    if FIELDS["heat"].get(key) == info == FIELDS["chp"].get(key)
}
COMMON.pop("cost.a")
SECTIONS = {
    "The case": {key.removeprefix("case."): info for key, info in SETTING_FIELDS.items()},
    "Every unit": COMMON,
    **{
        title: {key: info for key, info in FIELDS[kind].items() if key not in COMMON}
        for title, kind in (("Power units", "power"), ("CHP units", "chp"), ("Boilers", "heat"))
    },
    "Storages": FIELDS["storage"],
    "Heat pumps": FIELDS["heat pump"],
}


def section(title):
    return re.search(rf"^#+ {title}\n(.*?)(?=^#|\Z)", MANUAL, re.MULTILINE | re.DOTALL)[1]


def field_row(key, info):
    column = COLUMNS.columns[f"case.{key}" if info is SETTING_FIELDS.get(f"case.{key}") else key]
    default = "required" if info.required else f"`{json.dumps(info.default).removesuffix('.0')}`"
    return f"| `{key}` | {column.label} | {info.unit.replace('¤', '$')} | {default} | {info.description} |"


@pytest.mark.parametrize("title", SECTIONS)
def test_each_field_is_described_as_it_is_declared(title):
    rows = section(title).splitlines()
    assert [row for item in SECTIONS[title].items() if (row := field_row(*item)) not in rows] == []


@pytest.mark.parametrize(
    ("what", "limit"),
    [
        ("File size", reading.MAX_FILE_BYTES // 10**6),
        ("Units", checks.MAX_UNITS),
        ("Storages", checks.MAX_ITEMS),
        ("Corners", checks.MAX_CORNERS),
        ("Zones", checks.MAX_ZONES),
        ("Valve points", checks.MAX_VALVE_POINTS),
        ("A name", checks.MAX_NAME_LENGTH),
        ("Notes", checks.MAX_NOTES_LENGTH),
        ("JSON nesting", case_json.MAX_NESTING),
        ("JSON lists", case_json.MAX_CONTAINERS),
        ("JSON values", case_json.MAX_VALUES),
        ("Rows of a", cells.MAX_ROWS),
        ("Rows above", columns.MAX_TITLE_ROWS),
        ("Tables", unit_blocks.MAX_STACKED_TABLES),
        ("Cells", cells.MAX_CELLS),
        ("A workbook, unpacked", workbook.MAX_UNPACKED_BYTES // 10**6),
        ("Sheets", workbook.MAX_SHEETS),
    ],
)
def test_each_limit_is_stated(what, limit):
    assert re.search(rf"^\| {what}[^|]*\| {limit:,} ", section("Limits"), re.MULTILINE)


def test_the_two_samples_are_the_same_plant(tmp_path):
    for suffix in ("json", "csv"):
        sample = re.search(rf"```{suffix}\n(.*?)```", MANUAL, re.DOTALL)[1]
        (tmp_path / f"Small plant.{suffix}").write_text(sample, encoding="utf-8")
    assert load_case(tmp_path / "Small plant.json") == load_case(tmp_path / "Small plant.csv")
