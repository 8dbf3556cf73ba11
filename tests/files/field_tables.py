"""The field tables of docs/formats.md. `python -m tests.files.field_tables` writes them again."""

import json
import re
from dataclasses import replace
from pathlib import Path

from chped_gui.equipment.heat_pump import HeatPump
from chped_gui.equipment.units import UNIT_TYPES
from chped_gui.files.case.columns import DATASHEET, column_for
from chped_gui.files.case.records import SECTIONS, SETTING_FIELDS, flat_fields
from chped_gui.plant.case import Case

PAGE = Path(__file__).parents[2] / "docs" / "formats.md"
HEAD = "| Key | Header | Default | Meaning |\n|---|---|---|---|\n"
CURVES = ("cost.", "fuel_use.")
FORMAT_MARKS = {1: "", 2: "²", 3: "³"}


def shared(*record_types):
    """The fields that these have alike, whichever format gave each of them its own."""
    first, *others = map(flat_fields, record_types)
    return {
        key: info
        for key, info in first.items()
        if all(key in other and replace(other[key], since=info.since) == info for other in others)
        if not key.startswith(CURVES)
    }


def without(fields, others):
    return {key: info for key, info in fields.items() if key not in others}


def groups():
    """The fields under each heading."""
    of_all = shared(*UNIT_TYPES.values(), HeatPump)
    of_any_unit = {key: info for own in UNIT_TYPES.values() for key, info in flat_fields(own).items()}
    found = {
        "The case": flat_fields(Case),
        "Units and heat pumps": of_all,
        "Units": without(of_any_unit, of_all),
    }
    for info in SECTIONS.values():
        if len(info.types) == 1:
            fields = without(flat_fields(info.types[0]), of_all if info.types[0] is HeatPump else ())
            found[info.label] = {
                key: replace(each, since=each.since if each.since > info.since else 1)
                for key, each in fields.items()
            }
    return found


def row(title, key, info):
    setting = next((name for name, own in SETTING_FIELDS.items() if own is info), None)
    label = column_for(setting or key, info).label if setting or title != "The case" else ""
    header = f"{label} ({info.unit.replace('¤', '$')})" if info.unit else label
    default = json.dumps(info.default, default=dict).removesuffix(".0")
    default = "required" if info.required else "" if info.default in (None, "", (), {}) else f"`{default}`"
    marks, meaning = FORMAT_MARKS[info.since] + ("†" if info.varies else ""), info.description
    if info.kind == "choice":
        meaning += f" One of {', '.join(f'`{choice}`' for choice in info.choices if choice)}."
    if isinstance(info.varies, str) and info.varies != key:
        meaning += f" By period: `{info.varies}`."
    return f"| `{key}`{marks} | {header} | {default} | {meaning} |\n"


def is_in_the_prose(title, key):
    """An item's name, and the coefficients, which stand in their formulas."""
    return key.startswith(CURVES) or (key == "name" and title != "The case")


def tables():
    found = {
        title: HEAD
        + "".join(row(title, *item) for item in own.items() if not is_in_the_prose(title, item[0]))
        for title, own in groups().items()
    }
    found["Lists"] = "| Key | At most | Holds |\n|---|---|---|\n" + "".join(
        f"| `{key}`{FORMAT_MARKS[info.since]} | {info.most:,} | {info.description} |\n"
        for key, info in SECTIONS.items()
    )
    found["Datasheet headers"] = "| Header | Also |\n|---|---|\n" + "".join(
        f"| {column.label} | {', '.join(column.spellings[1:])} |\n" for column in DATASHEET.values()
    )
    return found


def with_current_tables(page):
    """The first table under each heading is replaced. A new section gets a heading above the calendar's."""
    for title, table in tables().items():
        if not re.search(rf"^#+ {title}$", page, re.MULTILINE):
            page = page.replace("### Calendar\n", f"### {title}\n\n{table}\n### Calendar\n")
        found = re.search(rf"^#+ {title}\n(?:(?![#|]).*\n)*((?:\|.*\n)+)", page, re.MULTILINE)
        assert found, f"docs/formats.md has no table under a heading {title!r}."
        page = page[: found.start(1)] + table + page[found.end(1) :]
    return page


if __name__ == "__main__":
    PAGE.write_text(with_current_tables(PAGE.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
