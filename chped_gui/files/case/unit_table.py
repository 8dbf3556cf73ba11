"""The rows of a unit table as units, storages and heat pumps."""

import re
from typing import Any

from chped_gui.equipment.heat_pump import HeatPump
from chped_gui.equipment.producer import Initial
from chped_gui.equipment.storage import Storage
from chped_gui.equipment.units import COST_TYPES, UNIT_TYPES, ChpUnit, Unit
from chped_gui.files.case.columns import (
    COLUMNS,
    FIELDS,
    RECORD_TYPES,
    SETTING_FIELDS,
    SETTINGS,
    header_of,
    restore_edges,
)
from chped_gui.files.case.shape_text import ReadNumber, region_from_text, zones_from_text
from chped_gui.files.case.unit_blocks import check_unknown_columns, find_blocks
from chped_gui.files.tables.cells import Table
from chped_gui.files.tables.columns import Block, Notify, require_factor
from chped_gui.files.tables.headers import convert, is_unit, normalise
from chped_gui.files.tables.hints import listed, quoted, suggestion
from chped_gui.model.errors import InputError
from chped_gui.model.geometry import Corner, Interval, Region

Record = Unit | Storage | HeatPump

_KIND_WORDS = {
    "power": "power poweronly p generator gen conventional condensing electric electricity strom",
    "chp": "chp cogeneration cogen combinedheatandpower backpressure extraction kwk bhkw",
    "heat": "heat heatonly h boiler hob heatonlyboiler warme kessel",
    "storage": "storage heatstorage tank speicher",
    "heat pump": "heatpump electricboiler warmepumpe",
}
_KINDS = {word: kind for kind, words in _KIND_WORDS.items() for word in words.split()}
_LIMITS = ("p_min", "p_max", "h_min", "h_max")
_LONGEST_SHAPE = 32_767


def units_from_table(table: Table) -> tuple[Unit, ...]:
    """The units under the table's header row. Their values are not checked against each other."""
    blocks = find_blocks(table)
    if not blocks:
        raise no_header_error(table.source)
    records = (record for block in blocks for record in read_records(block, lambda _: None).values())
    return tuple(record for record in records if not isinstance(record, Storage | HeatPump))


def no_header_error(source: str) -> InputError:
    return InputError(
        f"{source} has no header row of a unit table. Head the columns Name, Kind, a, b, c, P min, P max, "
        "H min, H max and Region; `chped convert 7-unit template.xlsx` writes an example."
    )


def read_records(block: Block, notify: Notify) -> dict[int, Record]:
    """Each record by its row."""
    rows = [row for row in block.rows if _is_record(block, row, notify)]
    for row in rows:
        block.require_aligned(row)
    check_unknown_columns(block, rows, notify)
    for notice in block.notices:
        notify(notice)
    if "name" not in block.columns:
        block.fail(block.header_row, "name", "no column holds the names. Head one 'Name'.")
    return {row: _record(block, row, notify) for row in rows}


def _stated_kind(text: str) -> str | None:
    return _KINDS.get(re.sub(r"(units?|s)$", "", normalise(text)))


def _is_record(block: Block, row: int, notify: Notify) -> bool:
    filled = [cell for cell in block.table.rows[row] if cell is not None]
    first = str(filled[0])
    if block.table.rows[row] == block.table.rows[block.header_row]:
        return False
    if len(filled) > 1 and _stated_kind(block.text(row, "kind")):
        return True
    own = [key for key in block.columns if key not in SETTING_FIELDS and block.has(row, key)]
    if not own or (len(filled) == 1 and _stated_kind(first)) or (len(filled) <= 3 and SETTINGS.match(first)):
        return False  # Only a note or a setting, or a heading such as "Boilers".
    if block.is_remark(row):
        notify(f"{block.table.place(row)}: skipped {quoted(first)}, which is not a unit.")
        return False
    return True


def _is_set(block: Block, row: int, key: str) -> bool:
    """People fill the cells that do not apply with 0 as often as they leave them empty."""
    return block.has(row, key) and not re.fullmatch(r"(?i)-?0([.,]0*)?|no|false", block.text(row, key))


def _kind(block: Block, row: int) -> str:
    text = block.text(row, "kind") if block.has(row, "kind") else ""
    if kind := _stated_kind(text):
        return kind
    kinds = listed(RECORD_TYPES)
    if text and not block.columns["kind"].weak:
        hint = suggestion(text, RECORD_TYPES)
        block.fail(row, "kind", f"{quoted(text)} is not a kind.{hint} Use one of {kinds}.")
    given = {key for key in block.columns if _is_set(block, row, key)}
    power, heat = given & {"p_min", "p_max"}, given & {"h_min", "h_max"}
    for kind, fits in (
        ("chp", "region" in given or (power and heat) or any(key.startswith("corner.") for key in given)),
        ("heat pump", "cop" in given),
        ("power", power),
        ("heat", heat),
        ("storage", block.has(row, "capacity_mwh")),
    ):
        if fits:
            return kind
    block.fail(
        row,
        "kind",
        f"{quoted(block.text(row, 'name'))} has no kind and no limits. Give it limits and one of {kinds} "
        "in a column 'Kind', or remove the row.",
    )


def _record(block: Block, row: int, notify: Notify) -> Record:
    name = restore_edges(block.text(row, "name"))
    if not name:
        block.fail(row, "name", "the name is empty. Give the unit a name, or remove the row.")
    kind = _kind(block, row)
    _refuse_foreign_values(block, row, kind)
    groups: dict[str, dict[str, Any]] = {"": {"name": name}, "cost": {}, "initial": {}}
    for key, info in FIELDS[kind].items():
        if key != "name":
            value = block.flag(row, key) if info.kind == "flag" else block.number(row, key)
            if value is not None:
                groups[key.rpartition(".")[0]][info.key] = value
            elif info.required:
                remedy = "Enter it." if key in block.columns else f"Add a column {header_of(key)!r}."
                block.fail(row, key, f"{quoted(name)} has no {info.label}. {remedy}")
    values = groups[""]
    if kind in UNIT_TYPES:
        if not any(block.has(row, key) for key in block.columns if key.startswith("cost.")):
            remedy = "Give it in the columns a, b and c, for a + b·P + c·P²; write 0 if it costs nothing."
            block.fail(row, "cost.b", f"{quoted(name)} has no cost. {remedy}")
        if "b" not in groups["cost"] and "cost.b" in block.columns:
            notify(f"{block.table.place(row)}: {quoted(name)} has no b, so it is taken as 0.")
        values |= {"cost": COST_TYPES[kind](**groups["cost"]), "initial": Initial(**groups["initial"])}
    if kind == "power":
        values["zones"] = _zones(block, row)
    if kind == "chp":
        values["region"] = _region(block, row, notify)
    record: Record = RECORD_TYPES[kind](**values)
    if isinstance(record, ChpUnit):
        _require_limits_agree(block, row, record)
    return record


def _refuse_foreign_values(block: Block, row: int, kind: str) -> None:
    allowed = {"kind", "loss_b0", *SETTING_FIELDS, *FIELDS[kind]}
    allowed |= {"power": {"zones"}, "chp": {"region", *_LIMITS}}.get(kind, set())
    for key, match in block.columns.items():
        if key in allowed or (kind == "chp" and key.startswith("corner.")) or match.weak:
            continue
        if _is_set(block, row, key) and not (key == "available" and block.flag(row, key)):
            usable = ", ".join(
                info.label for path, info in FIELDS[kind].items() if path.startswith("cost.") or info.required
            )
            problem = (
                f"a row of the kind {kind!r} has no such value. Clear the cell; this kind uses {usable}."
            )
            block.fail(row, key, problem)
    if kind not in UNIT_TYPES and block.flag(row, "available") is False:
        block.fail(row, "available", f"a {kind} cannot be marked unavailable. Remove its row instead.")


def _piece_reader(block: Block, key: str) -> ReadNumber:
    """Reads the numbers within a cell, in the unit that the header gives besides the order of a corner."""
    match = block.columns[key]
    brackets = " ".join([*re.findall(r"[(\[](.*)[)\]]", match.header), match.unit])
    words = re.findall(r"[^\s,;:()\[\]]+", brackets)
    units = [word for word in words if not re.fullmatch(r"(?i)([hqp]([-/][hqp])?|heat|power|in|and)", word)]
    factors = {require_factor(COLUMNS.columns[key], unit) for unit in units if is_unit(unit) or "/" in unit}
    if len(factors) > 1:
        raise InputError("its header gives two units. Use one, or give corners in columns H1, P1, H2, P2.")
    factor = factors.pop() if factors else 1.0

    def read(text: str) -> float:
        value = block.numbers.value(text, match.index)
        assert value is not None
        return convert(value, factor)

    return read


def _shape_text(block: Block, row: int, key: str) -> str:
    text = block.text(row, key)
    if len(text) > _LONGEST_SHAPE:
        block.fail(row, key, f"it has more than {_LONGEST_SHAPE:,} characters. Shorten it.")
    return text


def _zones(block: Block, row: int) -> tuple[Interval, ...]:
    if not _is_set(block, row, "zones"):
        return ()
    text = _shape_text(block, row, "zones")
    try:
        return zones_from_text(text, _piece_reader(block, "zones"))
    except InputError as error:
        block.fail(row, "zones", str(error))


def _region(block: Block, row: int, notify: Notify) -> Region:
    corners = _corner_columns(block, row)
    if _is_set(block, row, "region"):
        if corners:
            block.fail(row, "region", "the row also gives corners in columns of their own. Keep one form.")
        text = _shape_text(block, row, "region")
        try:
            return region_from_text(text, _piece_reader(block, "region"), block.columns["region"].header)
        except InputError as error:
            block.fail(row, "region", str(error))
    if corners:
        return corners
    p_min, p_max, h_min, h_max = (block.number(row, key) for key in _LIMITS)
    if p_min is None or p_max is None or h_min is None or h_max is None:
        remedy = "Write its corners in a column 'Region', as h=0 p=98.8 | h=104.8 p=81 | h=180 p=215."
        block.fail(row, "region", f"{quoted(block.text(row, 'name'))} has no region. {remedy}")
    notify(f"{block.table.place(row)}: with no corners given, the region is the rectangle of the limits.")
    box = (Corner(h_min, p_min), Corner(h_max, p_min), Corner(h_max, p_max), Corner(h_min, p_max))
    return tuple(dict.fromkeys(box))


def _corner_columns(block: Block, row: int) -> Region:
    numbers = {int(key[8:]) for key in block.columns if key.startswith("corner.") and block.has(row, key)}
    corners = []
    for number in sorted(numbers):
        heat, power = (block.number(row, f"corner.{letter}{number}") for letter in "hp")
        if heat is None or power is None:
            key = f"corner.{'h' if heat is None else 'p'}{number}"
            block.fail(row, key, f"corner {number} needs both H{number} and P{number}. Enter the other.")
        corners.append(Corner(heat, power))
    return tuple(corners)


def _require_limits_agree(block: Block, row: int, unit: ChpUnit) -> None:
    """A limit beside a region is only a summary; one that cuts into the region would be lost."""
    for key, extreme in zip(_LIMITS, (*unit.power_range, *unit.heat_range), strict=True):
        value = block.number(row, key) if _is_set(block, row, key) else None
        if value is not None and (value - extreme if "min" in key else extreme - value) > 1e-6:
            problem = f"a CHP unit's limits come from its region, which reaches {extreme:g}."
            block.fail(row, key, f"{problem} Clear the cell or change the region.")
