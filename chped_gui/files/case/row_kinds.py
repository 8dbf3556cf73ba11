"""What a row of a unit table stands for: a kind of equipment, or only a heading, a setting or a remark."""

import re
from typing import Any

from chped_gui.files.case import datasheet
from chped_gui.files.case.cell_values import is_set
from chped_gui.files.case.columns import settings_of
from chped_gui.files.case.migrate import FORMAT
from chped_gui.files.case.records import FIELDS, KINDS, SETTING_FIELDS
from chped_gui.files.case.unit_blocks import find_blocks, later_headers
from chped_gui.files.tables.cells import Table
from chped_gui.files.tables.columns import Notify, TableBlock
from chped_gui.files.tables.headers import normalise
from chped_gui.files.tables.hints import listed, quoted, suggestion
from chped_gui.files.tables.remarks import is_doubtful_total, is_remark
from chped_gui.model.errors import InputError
from chped_gui.model.networks import POWER

_ELECTRIC: str = next(kind for kind, fields in FIELDS.items() if "cop" in fields)
"""The kind that makes heat from power."""
_KIND_WORDS = {
    "power": "poweronly p generator gen conventional condensing electric electricity strom",
    "chp": "cogeneration cogen combinedheatandpower backpressure extraction kwk bhkw",
    "heat": "heatonly h boiler hob heatonlyboiler warme kessel",
    "storage": "heatstorage tank speicher battery batterie",
    _ELECTRIC: "electricboiler electrodeboiler warmepumpe",
}
_KINDS = {word: kind for kind in KINDS for word in (normalise(kind), *_KIND_WORDS.get(kind, "").split())}


def is_record(block: TableBlock, row: int, notify: Notify) -> bool:
    filled = [cell for cell in block.table.rows[row] if cell is not None]
    first = str(filled[0])
    if block.table.rows[row] == block.table.rows[block.header_row]:
        return False
    if len(filled) > 1 and _stated_kind(block.text(row, "kind")):
        return True
    own = [key for key in block.columns if key not in SETTING_FIELDS and block.has(row, key)]
    is_setting = len(filled) <= 3 and settings_of(FORMAT).match(first)
    if not own or (len(filled) == 1 and _stated_kind(first)) or is_setting:
        return False  # Only a note or a setting, or a heading such as "Boilers".
    if is_remark(block, row):
        if is_doubtful_total(block, row):
            raise InputError(
                f"{block.table.place(row)}: {quoted(first)} could be a unit or a row of totals. If it is a "
                "unit, give it another name, such as one with a number; if not, remove the row."
            )
        notify(f"{block.table.place(row)}: skipped {quoted(first)}, which is not a unit.")
        return False
    return True


def kind_of(block: TableBlock, row: int) -> tuple[str, dict[str, Any]]:
    """As the row states it or as its values show it, and the values that the word for it implies."""
    text = block.text(row, "kind") if block.has(row, "kind") else ""
    stated = _stated_kind(text)
    if datasheet.is_rated(block, row):
        return _rated_kind(block, row, stated), {}
    if stated:
        return stated, {"network": POWER} if normalise(text).startswith("batter") else {}
    if text and not block.columns["kind"].weak:
        hint = suggestion(text, KINDS)
        block.fail(row, "kind", f"{quoted(text)} is not a kind.{hint} Use one of {listed(KINDS)}.")
    given = {key for key in block.columns if is_set(block, row, key)}
    points = block.text(row, "load_points").casefold()
    power = given & {"p_min", "p_max"} or re.search(r"\bp\W*[=:]", points)
    heat = given & {"h_min", "h_max"} or re.search(r"\b[hq]\W*[=:]", points)
    for kind, fits in (
        ("chp", "region" in given or (power and heat) or any(key.startswith("corner.") for key in given)),
        (_ELECTRIC, "cop" in given),
        ("power", power),
        ("heat", heat),
        ("storage", block.has(row, "capacity_mwh")),
    ):
        if fits:
            return kind, {}
    block.fail(
        row,
        "kind",
        f"{quoted(block.text(row, 'name'))} has no kind and no limits. Give it limits and one of "
        f"{listed(KINDS)} in a column 'Kind', or remove the row.",
    )


def has_cost(block: TableBlock, row: int) -> bool:
    return any(block.has(row, key) for key in block.columns if key.startswith("cost."))


def is_whole_in_format_1(table: Table) -> bool:
    """Whether each row says all that format 1 asks. Beside such costs, a column Fuel is only a remark."""
    if not later_headers(table):
        return not find_blocks(table, FORMAT) or bool(find_blocks(table, 1))
    blocks = find_blocks(table, 1)
    rows = [(block, row) for block in blocks for row in block.rows if is_record(block, row, lambda _: None)]
    return bool(rows) and all(_is_whole(block, row) for block, row in rows)


def _is_whole(block: TableBlock, row: int) -> bool:
    given = {key for key in block.columns if block.has(row, key)}
    pairs = ({"p_min", "p_max"}, {"h_min", "h_max"}, {"region"}, {"corner.p1"})
    if has_cost(block, row):
        return any(pair <= given for pair in pairs) or {"h_max", "cop"} <= given
    return {"h_max", "cop"} <= given or {"capacity_mwh", "charge_mw"} <= given


def _stated_kind(text: str) -> str | None:
    return _KINDS.get(re.sub(r"(units?|s)$", "", normalise(text)))


def _rated_kind(block: TableBlock, row: int, stated: str | None) -> str:
    """A maker's word for it, such as Gas engine, says less than its outputs do."""
    power, heat = datasheet.rated_outputs(block, row)
    draws_power = _stated_kind(block.text(row, "fuel")) == "power"
    if stated == _ELECTRIC or draws_power or any(is_set(block, row, key) for key in ("cop", "rated.drawn")):
        if power:
            block.fail(row, "rated.p", "it gives no power. Put what it draws in a column 'Power input'.")
        return _ELECTRIC
    kind = "chp" if power and heat else "power" if power else "heat"
    if stated not in (None, kind) and (power or heat):
        problem = f"its outputs, {power:g} MW of power and {heat:g} MW of heat, make it {kind!r}."
        block.fail(row, "kind", f"{problem} Correct the kind or the outputs.")
    return kind
