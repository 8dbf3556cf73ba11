"""Which fields an item's form has, and which of them come first. All follows from the declarations."""

import re
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from chped_gui.equipment.producer import Producer
from chped_gui.equipment.quota import QUOTA_UNITS, Quota
from chped_gui.equipment.site import Site
from chped_gui.equipment.storage import Storage
from chped_gui.model.calendar import Rule
from chped_gui.model.fields import FieldInfo, declared
from chped_gui.model.networks import POWER
from chped_gui.plant.case import Case, Item
from chped_gui.plant.derived import derived_fields
from chped_gui.plant.edits import value_at
from chped_gui.plant.places import fields_in, joined, place_of
from chped_gui.plant.varying import Names, name_of, varied_names
from chped_gui.plant.wording import label_of
from chped_gui.ui.plant.captions import LEAST_EFFICIENCY, is_electric_boiler, is_free_heat

POWER_PAGE, MAIN_PAGE = "demand.power", "demand.heat"
_SITE_PAGES = {
    "": ("name", "currency", "timezone", "co2_price", "heat_tariff", "notes"),
    POWER_PAGE: ("demand.power", "reserve_mw"),
    MAIN_PAGE: ("demand.heat", "heat_dump_mw"),
}
"""The two networks that every plant has are no records: their fields are the case's own."""
_SITE_FIELDS = dict(fields_in(Case))
_SELDOM = [
    *(info.key for info in declared(Site) if all(info.key not in paths for paths in _SITE_PAGES.values())),
    "whole_plant",
]
"""The plant's other fields, which its form shows when asked."""
_LIMITS_BY_PERIOD = {"h_max": "max_mw", "p_max": "max_mw", "h_min": "min_mw", "p_min": "min_mw"}
"""A limit of the nameplate and the field by which a series or a rule narrows it: one idea, so one row."""
_STARTS = "Starts, stops and ramps"
_LEADING = ("available", "fuel", "network", "p_min", "p_max", "h_min", "h_max", "efficiency", "cop")
"""Every kind of machine starts alike, whatever the order of its file."""


class Row(NamedTuple):
    path: str
    info: FieldInfo
    heading: str = ""
    is_first: bool = True
    """Whether it is shown before all are asked for."""
    varied_as: str = ""
    """The path of the field through which a series or a rule sets it, if that is another."""


def page_path(path: str, *, modes: bool = True) -> str:
    """The form that has the field at this path: an item's, or that of one of its modes."""
    for page, paths in _SITE_PAGES.items():
        if path in paths:
            return page
    inner = re.match(r"\w+\.\d+\.\w+\.\d+", path) if modes else None
    return inner[0] if inner else place_of(path).path.replace("demand", "")


def exists(case: Case, page: str) -> bool:
    return page in _SITE_PAGES or hasattr(value_at(case, page), "noun")


def record_of(case: Case, page: str) -> Any:
    return case if page in _SITE_PAGES else value_at(case, page)


def rows_of(case: Case, page: str) -> list[Row]:
    """The form's rows. A field that is stated, or set by a series or a rule, is never out of sight."""
    varied = varied_names(case)
    if page in _SITE_PAGES:
        rows = [Row(path, _SITE_FIELDS[path]) for path in _SITE_PAGES[page]]
        for key in _SELDOM if not page else ():
            info = _SITE_FIELDS[key]
            is_stated = key != "whole_plant" and getattr(case, key) != info.default
            rows.append(Row(key, info, "", is_stated or info.varies in varied))
        return rows
    record = value_at(case, page)
    if isinstance(record, Rule):
        return _rule_rows(case, page, record)
    unit = value_at(case, place_of(page).path)
    item, rows = Item(*place_of(page), unit), []
    for info in sorted(declared(type(record)), key=partial(_order, record)):
        path, value = joined(page, info.key), getattr(record, info.key)
        if info.kind == "record":
            rows += _inner_rows(path, info, value, unit)
        elif not _is_void(record, info, value):
            is_wanted = info.basic or (info.key == "network" and bool(case.networks))
            is_first = (
                info.required
                or (bool(info.varies) and name_of(item, info) in varied)
                or value != info.default
                or (is_wanted and not _is_spoken_for(record, unit, info))
            )
            heading = (
                _STARTS if _is_about_starts(record, info) else info.label if info.kind == "records" else ""
            )
            rows.append(Row(path, _in_context(record, info), heading, is_first))
    return _with_derived(_with_limits_joined(rows, page, record), page, record)


def _with_limits_joined(rows: list[Row], page: str, record: Any) -> list[Row]:
    joined_rows = {
        row.path: joined(page, key)
        for row in rows
        if (key := _LIMITS_BY_PERIOD.get(row.info.key)) and row.is_first and getattr(record, key, 0) is None
    }
    kept = (row for row in rows if row.path not in joined_rows.values())
    return [row._replace(varied_as=joined_rows.get(row.path, "")) for row in kept]


def _with_derived(rows: list[Row], page: str, record: Any) -> list[Row]:
    """Figures such as a tank's volume come first, and what they stand for is left to "More fields"."""
    fields, shown = derived_fields(record), []
    for row in rows:
        own = [(key, field) for key, field in fields.items() if joined(page, field.stands_for) == row.path]
        by_period = row.path if row.info.varies else ""
        shown += [Row(joined(page, key), field.info, row.heading, True, by_period) for key, field in own]
        if not (fields and row.info.key == "temperatures"):
            shown.append(row._replace(is_first=False) if any(field.hides for _, field in own) else row)
    return shown


def _is_about_starts(record: Any, info: FieldInfo) -> bool:
    return (
        isinstance(record, Producer) and (info.schedule or info.key == "must_run") and "/MWh" not in info.unit
    )


def _order(record: Any, info: FieldInfo) -> tuple[int, int]:
    if info.key in _LEADING and not isinstance(record, Storage):
        return 1, _LEADING.index(info.key)
    return _rank(record, info), len(_LEADING)


def _rank(record: Any, info: FieldInfo) -> int:
    if _is_about_starts(record, info):
        return 5
    if info.kind in ("record", "records"):
        return 7 if info.kind == "records" else 6 if info.key == "initial" else 4
    if info.kind in ("shape", "references"):
        return 2
    return 0 if info.key == "name" else 1 if info.basic or info.kind == "reference" else 3


def _is_void(record: Any, info: FieldInfo, value: Any) -> bool:
    """Whether a form has no use for the field: a unit that gives no heat feeds no heat network."""
    if record.noun in ("Alternative", "Source") and info.kind == "shape":
        return True  # Their own pages edit them.
    return info.key == "network" and getattr(record, "kind", "") == "power" and value == info.default


def _is_spoken_for(record: Any, unit: Any, info: FieldInfo) -> bool:
    """Whether other fields say what this one would, so that filling it in would be an error."""
    limits = getattr(unit, "limit_keys", ())
    if info.key == "efficiency":
        return bool(record.load_points or record.fuel_use or getattr(record, "modes", ()) or not unit.takes)
    return info.key in limits and bool(record.load_points or getattr(record, "modes", ()))


def _in_context(record: Any, info: FieldInfo) -> FieldInfo:
    if isinstance(record, Quota) and info.kind == "number":
        return replace(info, unit=QUOTA_UNITS.get(record.of, ""))
    if info.key in ("min_mw", "max_mw") and getattr(record, "kind", "") == "heat":
        is_offer = info.key == "max_mw" and is_free_heat(record)
        return replace(info, unit="MWth", label="Heat on offer" if is_offer else info.label)
    if info.key == "cop" and is_electric_boiler(record):
        about = "Heat over power. Above 100 % it is shown as a COP."
        return replace(info, label="Efficiency", description=about, share=True, minimum=LEAST_EFFICIENCY)
    return replace(info, label=label_of(info))


def _inner_rows(path: str, outer: FieldInfo, record: Any, unit: Any) -> list[Row]:
    """A coefficient goes by what it means; its letter, which is the file's key, follows."""
    rows = []
    paid_apart = "fuel" if getattr(unit, "fuel", None) else "power" if POWER in unit.takes else ""
    is_upkeep = outer.key == "cost" and bool(paid_apart)
    heading = f"{outer.label} besides {paid_apart}" if is_upkeep else outer.label
    for info in declared(outer.types[0]):
        label = f"{info.description.rstrip('.')}, {info.key}" if info.label == info.key else info.label
        label = "Upkeep" if is_upkeep and info.basic else label
        is_first = record is not None and (info.basic or getattr(record, info.key) != info.default)
        rows.append(Row(joined(path, info.key), replace(info, label=label), heading, is_first))
    return rows


def _rule_rows(case: Case, page: str, rule: Rule) -> list[Row]:
    """A rule's rows. Its value is entered as the field is that it sets."""
    infos, names = {info.key: info for info in declared(Rule)}, Names(case)
    value = replace(infos["value"], kind="number", shape=None)
    if not names.fault(rule.set):
        value = replace(
            names[rule.set].info, key="value", required=True, varies=False, description=value.description
        )
    rows = [Row(joined(page, "set"), infos["set"])]
    if value.kind == "number":
        rows.append(Row(joined(page, "of"), replace(infos["of"], label="Follows")))
    rows.append(
        Row(joined(page, "points"), infos["points"]) if rule.of else Row(joined(page, "value"), value)
    )
    return rows + [
        Row(joined(page, key), infos[key], "When")
        for key in ("from_", "until", "hours", "weekdays", "months")
    ]
