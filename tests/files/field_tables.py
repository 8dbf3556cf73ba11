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
HEAD = "| JSON key | Table header | Unit | Default | Format | Meaning |\n|---|---|---|---|---|---|\n"


def shared(*record_types):
    """The fields that these have alike, whichever format gave each of them its own."""
    first, *others = map(flat_fields, record_types)
    return {
        key: info
        for key, info in first.items()
        if all(key in other and replace(other[key], since=info.since) == info for other in others)
        if not key.startswith(("cost.", "fuel_use."))
    }


def without(fields, others):
    return {key: info for key, info in fields.items() if key not in others}


def groups():
    """The fields under each heading."""
    of_units, of_all = shared(*UNIT_TYPES.values()), shared(*UNIT_TYPES.values(), HeatPump)
    found = {
        "The case": flat_fields(Case),
        "Units and heat pumps": of_all,
        "Every unit": without(of_units, of_all),
    }
    found |= {
        f"Units of the kind {kind}": without(flat_fields(own), of_units) for kind, own in UNIT_TYPES.items()
    }
    for info in SECTIONS.values():
        if len(info.types) == 1:
            own = flat_fields(info.types[0]).items()
            fields = {key: replace(each, since=max(each.since, info.since)) for key, each in own}
            found[info.label] = without(fields, of_all if info.types[0] is HeatPump else ())
    return found


def row(title, key, info):
    setting = next((name for name, own in SETTING_FIELDS.items() if own is info), None)
    label = column_for(setting or key, info).label if setting or title != "The case" else ""
    default = json.dumps(info.default, default=dict).removesuffix(".0")
    default = "required" if info.required else "" if info.default is None else f"`{default}`"
    name = info.varies if isinstance(info.varies, str) else f"NAME.{info.key}"
    meaning = info.description + f" By period: `{name}`." * bool(info.varies)
    return f"| `{key}` | {label} | {info.unit.replace('¤', '$')} | {default} | {info.since} | {meaning} |\n"


def tables():
    found = {
        title: HEAD + "".join(row(title, *item) for item in own.items()) for title, own in groups().items()
    }
    found["Lists"] = "| JSON key | Sheet | At most | Format | Holds |\n|---|---|---|---|---|\n" + "".join(
        f"| `{key}` | {info.label} | {info.most:,} | {info.since} | {info.description} |\n"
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
