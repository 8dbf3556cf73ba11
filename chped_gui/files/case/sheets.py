"""A whole case from a CSV unit table or from the sheets of a workbook."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from chped_gui.equipment.demand import Demand
from chped_gui.equipment.heat_pump import HeatPump
from chped_gui.equipment.losses import Losses
from chped_gui.equipment.market import Market
from chped_gui.equipment.storage import Storage
from chped_gui.files.case.columns import CASE_SHEET, SETTING_FIELDS, SETTINGS, restore_edges
from chped_gui.files.case.loss_table import losses_beside_units, losses_from_sheet
from chped_gui.files.case.migrate import require_known_format
from chped_gui.files.case.unit_blocks import find_blocks, loss_column
from chped_gui.files.case.unit_table import Record, no_header_error, read_records
from chped_gui.files.tables.cells import Table
from chped_gui.files.tables.columns import Block, Match, Notify, cell_error, is_blank, read_number, read_text
from chped_gui.files.tables.headers import currency_in, is_unit, normalise, same_currency
from chped_gui.files.tables.hints import nearest, quoted
from chped_gui.files.tables.numbers import NumberReader, looks_like_number
from chped_gui.model.errors import InputError
from chped_gui.plant.case import Case

_CASE_SHEETS = ("case", "settings", "demand")
_LOSS_SHEETS = ("losses", "loss", "lossmatrix", "b", "bmatrix")
_RECORD_SHEETS = ("units", "storages", "heatpumps")


class DemandMissingError(InputError):
    """A unit table that gives no demand. `power` and `heat` are what it does give."""

    def __init__(self, message: str, power: float | None = None, heat: float | None = None) -> None:
        super().__init__(message)
        self.power, self.heat = power, heat


class _Settings:
    """The values that belong to the whole case, wherever in the file they stand."""

    def __init__(self) -> None:
        self.values: dict[str, Any] = {}
        self.name_is_given = False

    def take(self, table: Table, numbers: NumberReader, row: int, match: Match) -> None:
        key, cell = match.column.key, table.rows[row][match.index]
        self.name_is_given |= key == "case.name"
        if is_blank(cell) if match.column.units else cell is None:
            return
        value: object = (
            read_number(table, numbers, row, match)
            if match.column.units
            else restore_edges(read_text(table, row, match))
        )
        if key == "format":
            try:
                require_known_format(value)
            except InputError as error:
                raise InputError(f"{table.source}: {error}") from None
        if self.values.setdefault(key, value) != value:
            problem = f"it is also given as {quoted(self.values[key])}. Give it once, for the whole case."
            raise cell_error(table, row, match, problem)

    def take_pairs(self, table: Table, rows: Iterable[int], numbers: NumberReader, strict: bool) -> None:
        """Rows such as `Power demand | 600 | MW`. With `strict`, a label that is not known is an error."""
        for row in rows:
            cells = table.rows[row]
            first = next(index for index, cell in enumerate(cells) if cell is not None)
            match = (CASE_SHEET if strict else SETTINGS).match(cells[first], first + 1)
            after = [table.text(row, index) for index in range(first + 1, min(first + 3, table.width))]
            if match and after:
                if match.column.units and not match.unit and is_unit(after[-1]) and after[-1] not in "1-":
                    match = replace(match, unit=after[-1])
                self.take(table, numbers, row, match)
            elif strict and after and after[0] and normalise(after[0]) != "value":
                label = table.text(row, first)
                hint = nearest(label, (column.label for column in CASE_SHEET.columns.values()))
                problem = f"the setting {quoted(label)} is not known. The nearest known one is {hint!r}."
                if row == 0 and not looks_like_number(cells[first + 1]):
                    continue  # A title or a header.
                raise InputError(f"{table.place(row, first)}: {problem} Rename or remove it.")

    def group(self, prefix: str) -> dict[str, Any]:
        items = self.values.items()
        return {SETTING_FIELDS[key].key: value for key, value in items if key.startswith(f"{prefix}.")}


def case_from_tables(
    tables: list[Table], source: str, name: str, demand: dict[str, float], notify: Notify
) -> Case:
    """The case, not yet validated. `demand` overrules the file's; `name` serves where it gives none."""
    settings = _Settings()
    others = []
    for table in tables:  # First, since a newer version's other sheets may hold anything.
        if _is_case_sheet(table):
            settings.take_pairs(table, range(len(table.rows)), NumberReader(table), strict=True)
        else:
            others.append(table)
    loss_sheets = [table for table in others if _is_loss_sheet(table)]
    blocks = _blocks(
        [table for table in others if all(table is not sheet for sheet in loss_sheets)], source, notify
    )
    records: list[Record] = []
    found_losses = []
    for block in blocks:
        by_row = read_records(block, notify)
        records += by_row.values()
        _take_settings(block, by_row, block is _first_on_sheet(block, blocks), settings)
        names = {row: item.name for row, item in by_row.items() if not isinstance(item, Storage | HeatPump)}
        found_losses.append(losses_beside_units(block, names))
    if not records and not settings.values:
        raise InputError(f"{source} has no units under its header. Add a row for each unit.")
    units = tuple(record for record in records if not isinstance(record, Storage | HeatPump))
    found_losses += [_loss_sheet(table, [unit.name for unit in units]) for table in loss_sheets]
    labels: dict[str, Any] = {"name": "" if settings.name_is_given else name, "currency": _currency(blocks)}
    return Case(
        demand=_demand(settings.group("demand") | demand, source),
        units=units,
        losses=_one_matrix([losses for losses in found_losses if losses], settings.group("losses"), source),
        storages=tuple(record for record in records if isinstance(record, Storage)),
        heat_pumps=tuple(record for record in records if isinstance(record, HeatPump)),
        market=Market(**settings.group("market")),
        **labels | settings.group("case"),
    )


def _is_case_sheet(table: Table) -> bool:
    if not table.sheet:
        return False
    if [normalise(table.text(0, k)) for k in range(min(2, table.width))] == ["setting", "value"]:
        return True
    return normalise(table.sheet) in _CASE_SHEETS and not find_blocks(table)


def _is_loss_sheet(table: Table) -> bool:
    """By its name or, once renamed, by holding nothing but the matrix."""
    if not table.sheet:
        return False
    headers = [cell for cell in table.rows[0] if cell is not None]
    if any(map(loss_column, headers)):
        return sum(not loss_column(cell) for cell in headers) <= 2 or normalise(table.sheet) in _LOSS_SHEETS
    return normalise(table.sheet) in _LOSS_SHEETS and not find_blocks(table)


def _blocks(tables: list[Table], source: str, notify: Notify) -> list[Block]:
    """Beside a sheet named Units, other sheets of units are taken for copies; else all are read."""
    has_main = any(normalise(table.sheet) == "units" for table in tables)
    blocks, skipped = [], []
    for table in tables:
        found = find_blocks(table)
        named = normalise(table.sheet) in _RECORD_SHEETS
        if named and not found:
            raise no_header_error(table.source)
        copy = has_main and not named and normalise(table.sheet).startswith(("units", "copyof"))
        if found and not copy:
            blocks += found
        else:
            skipped.append(table)
    if not blocks:
        raise no_header_error(source)
    for table in skipped:
        notify(f"{table.source}: skipped the sheet.")
    return blocks


def _first_on_sheet(block: Block, blocks: list[Block]) -> Block:
    return next(other for other in blocks if other.table is block.table)


def _take_settings(block: Block, records: dict[int, Record], first: bool, settings: _Settings) -> None:
    """From columns of their own, and from label-and-value rows above and below the units."""
    for key, match in block.columns.items():
        if key in SETTING_FIELDS:
            for row in block.rows:
                if row in records or not block.text(row, "name"):
                    settings.take(block.table, block.numbers, row, match)
    rows = [*range(block.header_row if first else 0), *(row for row in block.rows if row not in records)]
    in_columns = {match.index for key, match in block.columns.items() if key in SETTING_FIELDS}
    rows = [
        row
        for row in rows
        if row < block.header_row or all(block.table.rows[row][k] is None for k in in_columns)
    ]
    settings.take_pairs(block.table, rows, block.numbers, strict=False)


def _loss_sheet(table: Table, names: list[str]) -> Losses:
    losses = losses_from_sheet(table, names)
    if losses is None:
        raise InputError(
            f"{table.source} has no header row of units' names. Put the names above the loss matrix "
            "and to its left, or remove the sheet."
        )
    return losses


def _one_matrix(found: list[Losses], constant: dict[str, Any], source: str) -> Losses | None:
    if len(found) > 1:
        raise InputError(f"{source} holds more than one loss matrix. Keep one.")
    if not found and not constant:
        return None
    return replace(found[0] if found else Losses(units=(), B=()), **constant)


def _demand(given: dict[str, float], source: str) -> Demand:
    if missing := [key for key in ("power", "heat") if key not in given]:
        headers = " and ".join(f"'{key.title()} demand'" for key in missing)
        raise DemandMissingError(
            f"{source} gives no {' or '.join(missing)} demand. Add {headers} to the table as "
            f"{'a column' if len(missing) == 1 else 'columns'}, filled in one row.",
            given.get("power"),
            given.get("heat"),
        )
    return Demand(**given)


def _currency(blocks: list[Block]) -> str:
    """The one that the headers name."""
    chosen = None
    for block in blocks:
        for match in block.columns.values():
            if match.column.units and (currency := currency_in(match.unit)):
                chosen = chosen or currency
                if not same_currency(chosen, currency):
                    problem = f"it is in {currency}, but another column is in {chosen}. Use one currency."
                    raise cell_error(block.table, block.header_row, match, problem)
    return chosen or "$"
