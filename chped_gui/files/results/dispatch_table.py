"""A dispatch as a table: one row for each unit."""

import re
from pathlib import Path

from chped_gui.equipment.units import Unit
from chped_gui.files.tables.cells import Cell, Table
from chped_gui.files.tables.columns import MAX_TITLE_ROWS, Block, Column, Match, Vocabulary, read_number
from chped_gui.files.tables.headers import parse_header
from chped_gui.files.tables.hints import listed, name_finder, quoted, suggestion
from chped_gui.files.tables.numbers import NumberReader, looks_like_number
from chped_gui.files.tables.reader import read_tables, table_from_text
from chped_gui.files.tables.writing import write_csv
from chped_gui.model.errors import InputError
from chped_gui.plant.case import Case
from chped_gui.solvers.dispatch import Dispatch, Evaluation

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
_COLUMNS = Vocabulary([_NAME, POWER, HEAT])
_VARIABLE = re.compile(r"([phq])([1-9]\d{0,3})")
_SUMMARY = re.compile(r"(total|sum|power|heat|transmission)?(loss|losses|cost|demand|power|heat|pl)")


def read_dispatch(path: str | Path, case: Case) -> Dispatch:
    """From a CSV or XLSX file with the columns unit, power_mw and heat_mwth, under any usual header."""
    return _from_tables(read_tables(path), str(path), case)


def dispatch_from_text(text: str, case: Case) -> Dispatch:
    table = table_from_text(text)
    return _from_tables([table], table.source, case)


def dispatch_rows(case: Case, evaluation: Evaluation) -> list[list[Cell]]:
    dispatch = evaluation.dispatch
    rows = zip(case.units, dispatch.power, dispatch.heat, evaluation.unit_costs, strict=True)
    table: list[list[Cell]] = [list(HEADER)]
    for unit, power, heat, cost in rows:
        table.append([unit.name, unit.kind, float(power) + 0.0, float(heat) + 0.0, float(cost)])  # No -0.
    return table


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


def _find_block(table: Table) -> Block | None:
    for row, cells in enumerate(table.rows[:MAX_TITLE_ROWS]):
        matches = _COLUMNS.matches(cells[:1000])
        keys = {match.column.key for match in matches}
        if "name" in keys and len(keys) > 1 and sum(map(looks_like_number, cells)) < 2:
            return Block(table, row, len(table.rows), matches)
    return None


def _from_bare_rows(table: Table, case: Case) -> Dispatch | None:
    """Name, power and heat with no header, as when three columns are copied."""
    find = name_finder(unit.name for unit in case.units)
    if table.width != 3 or not all(find(table.text(row, 0)) for row in range(len(table.rows))):
        return None
    headed = table.headed(["unit", "power", "heat"])
    return _from_block(Block(headed, 0, len(headed.rows), _COLUMNS.matches(headed.rows[0])), case)


def _from_block(block: Block, case: Case) -> Dispatch:
    units = {unit.name: unit for unit in case.units}
    find = name_finder(units)
    outputs: dict[str, tuple[float, float]] = {}
    header = block.table.rows[block.header_row]
    for row in block.rows:
        text = block.text(row, "name")
        name = find(text) if text else None
        if block.table.rows[row] == header:
            continue
        if name is None:
            _require_no_unit(block, row, text, list(units))
        elif name in outputs:
            block.fail(row, "name", f"{quoted(name)} is listed twice. Keep one row for each unit.")
        else:
            block.require_aligned(row)
            outputs[name] = (_output(block, row, units[name], POWER), _output(block, row, units[name], HEAT))
    if missing := [name for name, unit in units.items() if unit.available and name not in outputs]:
        raise InputError(f"{block.table.source} has no row for {listed(missing)}. Add one for each unit.")
    pairs = [outputs.get(name, (0.0, 0.0)) for name in units]
    return Dispatch(tuple(power for power, _ in pairs), tuple(heat for _, heat in pairs))


def _require_no_unit(block: Block, row: int, text: str, names: list[str]) -> None:
    """A row that names no unit of the case may only be a remark or a summary."""
    has_output = any(block.has(row, key) for key in ("power", "heat"))
    if not has_output or block.is_remark(row) or _SUMMARY.fullmatch(parse_header(text).name):
        return
    if not text:
        block.fail(row, "name", "the name is empty. Name the unit, or remove the row.")
    hint = suggestion(text, names)
    block.fail(row, "name", f"the case has no unit {quoted(text)}.{hint} Correct the name or remove the row.")


def _gives(unit: Unit, column: Column) -> bool:
    return unit.available and unit.kind in ("chp", column.key)


def _output(block: Block, row: int, unit: Unit, column: Column) -> float:
    """An output that the unit cannot give may be left out; any other must be stated."""
    value = block.number(row, column.key)
    if value is None and _gives(unit, column):
        remedy = "Enter it, or 0." if column.key in block.columns else f"Add a column {column.label!r}."
        block.fail(row, column.key, f"{quoted(unit.name)} has no {column.key}. {remedy}")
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
