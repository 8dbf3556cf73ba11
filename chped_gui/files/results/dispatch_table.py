"""A dispatch as a table: a row for each unit and, for the whole plant, for each other piece of equipment."""

import re
from collections.abc import Callable
from pathlib import Path

from chped_gui.equipment.producer import Producer
from chped_gui.files.tables.cells import Cell, Table
from chped_gui.files.tables.columns import MAX_TITLE_ROWS, Column, Match, TableBlock, Vocabulary, read_number
from chped_gui.files.tables.headers import parse_header
from chped_gui.files.tables.hints import listed, name_finder, quoted, suggestion
from chped_gui.files.tables.numbers import NumberReader, looks_like_number
from chped_gui.files.tables.reader import read_tables, table_from_text
from chped_gui.files.tables.remarks import is_remark
from chped_gui.files.tables.writing import write_csv
from chped_gui.model.errors import InputError
from chped_gui.plant.case import Case
from chped_gui.solvers.dispatch import Dispatch, Evaluation, SetPoint, Setting
from chped_gui.solvers.hour import DUMPS, UNITS, Hour, Link, Machine, Member, Other, why_absent

HEADER = ("unit", "kind", "power_mw", "heat_mwth", "cost_per_h")

POWER = Column(
    "power",
    "power_mw",
    ("MW",),
    ("power_mw", "power", "P", "P el", "power output", "electric power", "electricity", "Leistung", "Strom"),
    ("MW", "MWe", "MWel"),
)
HEAT = Column(
    "heat",
    "heat_mwth",
    ("MWth",),
    ("heat_mwth", "heat", "H", "Q", "Q th", "P th", "heat output", "thermal power", "thermal", "Wärme"),
    ("MWth",),
)
_NAME = Column("name", "unit", (), ("unit", "unit name"), ("name", "generator", "Einheit", "Anlage", "id"))
_STATES = (
    Column("kind", "kind", (), (), ("kind",)),
    Column("on", "on", (), (), ("on", "running")),
    Column("mode", "mode", (), (), ("mode",)),
)
_COLUMNS = Vocabulary([_NAME, POWER, HEAT, *_STATES])
_VARIABLE = re.compile(r"([phq])([1-9]\d{0,3})")
_SUMMARY = re.compile(r"(total|sum|power|heat|transmission)?(loss|losses|cost|demand|power|heat|pl)")


def read_dispatch(path: str | Path, case: Case, *, encoding: str | None = None) -> Dispatch:
    """A dispatch from a CSV or XLSX table of unit, power_mw and heat_mwth, under any usual headers."""
    return _from_tables(read_tables(path, encoding=encoding), str(path), case)


def dispatch_from_text(text: str, case: Case) -> Dispatch:
    table = table_from_text(text)
    return _from_tables([table], table.source, case)


def dispatch_rows(case: Case, evaluation: Evaluation) -> list[list[Cell]]:
    """The columns `on`, `mode` and `fuel_mw` follow the `HEADER` where the case has a use for them."""
    ways = [way for unit in case.units for way in unit.characteristics]
    further: dict[str, Callable[[SetPoint], Cell]] = {}
    if case.whole_plant:
        further["on"] = lambda point: float(point.on)
    if any(way.mode is not None for way in ways):
        further["mode"] = lambda point: point.mode
    if any(way.fuel is not None for way in ways):
        further["fuel_mw"] = lambda point: point.fuel_mw
    rows: list[list[Cell]] = [
        [
            point.name,
            point.kind,
            point.power,
            point.heat,
            point.cost,
            *(cell(point) for cell in further.values()),
        ]
        for point in evaluation.set_points
    ]
    return [[*HEADER, *further], *rows]


def write_dispatch_csv(
    path: str | Path, case: Case, evaluation: Evaluation, *, european: bool = False
) -> None:
    write_csv(path, dispatch_rows(case, evaluation), european=european)


def _from_tables(tables: list[Table], source: str, case: Case) -> Dispatch:
    blocks = [block for table in tables if (block := _find_block(table))]
    if len(blocks) > 1:
        sheets = listed(block.table.sheet for block in blocks)
        raise InputError(f"{source} holds a dispatch on each of the sheets {sheets}. Keep one.")
    if blocks:
        return _from_block(blocks[0], case)
    for table in tables:
        if dispatch := _from_bare_rows(table, case) or _from_variables(table, case):
            return dispatch
    raise InputError(
        f"{source} has no header row of a dispatch. Head its columns unit, power_mw and heat_mwth."
    )


def _find_block(table: Table) -> TableBlock | None:
    for row, cells in enumerate(table.rows[:MAX_TITLE_ROWS]):
        matches = _COLUMNS.matches(cells[:1000])
        keys = {match.column.key for match in matches}
        if "name" in keys and keys & {"power", "heat"} and sum(map(looks_like_number, cells)) < 2:
            return TableBlock(table, row, len(table.rows), matches)
    return None


def _from_bare_rows(table: Table, case: Case) -> Dispatch | None:
    """Name, power and heat with no header, as when three columns are copied."""
    find = name_finder(member.name for member in Hour(case).members)
    if table.width != 3 or not all(find(table.text(row, 0)) for row in range(len(table.rows))):
        return None
    headed = table.headed(["unit", "power", "heat"])
    return _from_block(TableBlock(headed, 0, len(headed.rows), _COLUMNS.matches(headed.rows[0])), case)


def _from_block(block: TableBlock, case: Case) -> Dispatch:
    members = Hour(case).members
    namesakes: dict[str, list[Member]] = {}
    for member in members:
        namesakes.setdefault(member.name, []).append(member)
    find = name_finder(namesakes)
    outputs: dict[str, tuple[float, float]] = {}
    settings: dict[tuple[str, str], Setting] = {}
    header = block.table.rows[block.header_row]
    for row in block.rows:
        text = block.text(row, "name")
        name = find(text) if text else None
        if block.table.rows[row] == header:
            continue
        if name is None:
            _require_no_unit(block, row, text, case, list(namesakes))
            continue
        unlisted = [member for member in namesakes[name] if member[:2] not in settings]
        if not unlisted:
            block.fail(row, "name", f"{quoted(name)} is listed twice. Keep one row for each unit.")
        block.require_aligned(row)
        member = next((each for each in unlisted if each.kind == block.text(row, "kind")), unlisted[0])
        if isinstance(member, Machine) and member.section == UNITS:
            power, heat = (
                _output(block, row, name, column, _gives(member.producer, column)) for column in (POWER, HEAT)
            )
            outputs[name] = power, heat
        settings[member[:2]] = _setting(block, row, member)
    if missing := [unit.name for unit in case.units if unit.available and unit.name not in outputs]:
        raise InputError(f"{block.table.source} has no row for {listed(missing)}. Add one for each unit.")
    pairs = [outputs.get(unit.name, (0.0, 0.0)) for unit in case.units]
    in_order = (settings.get(member[:2]) for member in members)
    telling = tuple(setting for setting in in_order if setting and setting != Setting(*setting[:2]))
    return Dispatch(tuple(power for power, _ in pairs), tuple(heat for _, heat in pairs), telling)


def _setting(block: TableBlock, row: int, member: Member) -> Setting:
    name = member.name
    if isinstance(member, Other):
        output = _output(block, row, name, POWER, False), _output(block, row, name, HEAT, False)
        return Setting(member.section, name, output=output)
    if isinstance(member, Link):
        flow = _output(block, row, name, POWER if member.shown[0] else HEAT, True)
        # Dumped heat is exported below zero and often typed above it. It can only go one way.
        return Setting(member.section, name, flow=abs(flow) if member.section == DUMPS else flow)
    producer, mode = member.producer, None
    modes = [way.mode for way in producer.characteristics if way.mode is not None]
    if modes and block.has(row, "mode") and not (mode := name_finder(modes)(block.text(row, "mode"))):
        problem = f"{quoted(name)} has no mode {quoted(block.text(row, 'mode'))}."
        block.fail(row, "mode", f"{problem} Write one of {listed(modes)}, or leave it empty.")
    on = block.flag(row, "on") if member.may_stop else None
    heat = None if member.section == UNITS else _output(block, row, name, HEAT, producer.available)
    return Setting(member.section, name, on, mode, heat)


def _require_no_unit(block: TableBlock, row: int, text: str, case: Case, names: list[str]) -> None:
    """A row that names nothing in the case may only be a remark or a summary."""
    if not any(block.has(row, key) for key in ("power", "heat")):
        return
    absent = why_absent(case)
    if text and (name := name_finder(absent)(text)):
        block.fail(row, "name", f"{quoted(name)} has no part in this period. {absent[name]}")
    if is_remark(block, row) or _SUMMARY.fullmatch(parse_header(text).name):
        return
    if not text:
        block.fail(row, "name", "the name is empty. Name the unit, or remove the row.")
    hint = suggestion(text, names)
    block.fail(row, "name", f"the case has no unit {quoted(text)}.{hint} Correct the name or remove the row.")


def _gives(unit: Producer, column: Column) -> bool:
    return unit.available and unit.kind in ("chp", column.key)


def _output(block: TableBlock, row: int, name: str, column: Column, is_needed: bool) -> float:
    value = block.number(row, column.key)
    if value is None and is_needed:
        remedy = "Enter it, or 0." if column.key in block.columns else f"Add a column {column.label!r}."
        block.fail(row, column.key, f"{quoted(name)} has no {column.key}. {remedy}")
    if value is not None and abs(value) >= 1e15:
        block.fail(row, column.key, f"{value:g} is too large to be an output. Correct it.")
    return value or 0.0


def _from_variables(table: Table, case: Case) -> Dispatch | None:
    """As papers print it: rows P1, P2, … H5, H6, numbered by the unit's place in the case."""
    labels = {
        row: (variable, header.unit)
        for row, cells in enumerate(table.rows[: 3 * len(case.units) + MAX_TITLE_ROWS])
        if (variable := _VARIABLE.fullmatch((header := parse_header(cells[0])).name))
    }
    columns = [
        k for k in range(1, table.width) if any(looks_like_number(table.rows[row][k]) for row in labels)
    ]
    if not columns:
        return None
    if len(columns) > 1:
        raise InputError(
            f"{table.source} has {len(columns)} columns of values. Keep the labels and one of them."
        )
    numbers = NumberReader(table, columns)
    values: dict[tuple[str, int], float | None] = {}
    for row, (variable, unit) in labels.items():
        column, index = POWER if variable[1] == "p" else HEAT, int(variable[2]) - 1
        if index >= len(case.units) or (column.key, index) in values:
            problem = f"number each unit once, by its place among the case's {len(case.units)} units."
            raise InputError(f"{table.place(row, 0)}: {problem}")
        match = Match(column, columns[0], table.text(row, 0), unit)
        values[column.key, index] = read_number(table, numbers, row, match)
    for index, unit_ in enumerate(case.units):
        for column in (POWER, HEAT):
            if _gives(unit_, column) and values.get((column.key, index)) is None:
                label = f"{column.key[0].upper()}{index + 1}"
                raise InputError(
                    f"{table.source} has no {label}, the {column.key} of {quoted(unit_.name)}. Add it."
                )
    power, heat = (
        tuple(values.get((key, k)) or 0.0 for k in range(len(case.units))) for key in ("power", "heat")
    )
    return Dispatch(power, heat)
