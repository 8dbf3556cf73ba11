"""The rows of a unit table or a datasheet as equipment."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

from chped_gui.equipment.fuel import Fuel
from chped_gui.equipment.units import UNIT_TYPES, Unit
from chped_gui.files.case import datasheet
from chped_gui.files.case.cell_values import is_set, meant, restore_edges, row_values
from chped_gui.files.case.columns import COLUMNS, DATASHEET, LIMITS, header_of
from chped_gui.files.case.migrate import FORMAT
from chped_gui.files.case.records import FIELDS, KINDS, SETTING_FIELDS, Named, built, by_section, names_in
from chped_gui.files.case.row_kinds import has_cost, is_record, is_whole_in_format_1, kind_of
from chped_gui.files.case.unit_blocks import check_unknown_columns, find_blocks
from chped_gui.files.tables.cells import Table
from chped_gui.files.tables.columns import Notify, TableBlock
from chped_gui.files.tables.hints import name_finder, quoted
from chped_gui.model.errors import InputError
from chped_gui.model.geometry import Corner, Region
from chped_gui.model.networks import MAIN, POWER
from chped_gui.plant.case import Case

_ANY_FUEL = "Fuel"


@dataclass
class RowContext:
    """What the rows of one file, or of one paste, are read against."""

    notify: Notify
    named: Named = field(default_factory=dict)
    file_format: int = FORMAT
    is_marked: bool = False
    """Whether the file says that it is past format 1. Then it lists its fuels, and modes may give limits."""
    prices: dict[str, float] = field(default_factory=dict)
    """Of the fuels that a row gave one for."""
    met_fuels: set[str] = field(default_factory=set)
    """Those that only rows name, so that `gas` in a later row is the `Gas` of an earlier."""

    @property
    def networks(self) -> list[str]:
        return [MAIN, *self.named.get("networks", ())]

    @property
    def burnable(self) -> list[str]:
        return [*self.named.get("fuels", ()), *self.networks]

    def new_fuels(self, records: Iterable[Any]) -> tuple[Fuel, ...]:
        """Those that the records burn and that nothing else declares."""
        known = {None, POWER, *self.burnable}
        burnt = dict.fromkeys(getattr(record, "fuel", None) for record in records)
        names = [name for name in burnt if name not in known and (name in self.prices or not self.is_marked)]
        for name in names:
            if name not in self.prices:
                self.notify(
                    f"Added the fuel {quoted(name)} at a price of 0. Enter its price before you plan."
                )
        return tuple(Fuel(name=str(name), price=self.prices.get(str(name), 0.0)) for name in names)


def is_equipment_table(table: Table) -> bool:
    return bool(find_blocks(table, FORMAT))


def equipment_from_table(table: Table, case: Case, notify: Notify | None = None) -> Case:
    """The case, not yet validated, with the table's equipment and new fuels. Each replaces its namesake."""
    reading = RowContext(notify or (lambda _: None), names_in(case))
    records = _pasted(table, reading)
    changes: dict[str, Any] = {}
    for section, items in by_section([*records, *reading.new_fuels(records)]).items():
        fresh = {item.name: item for item in reversed(items)}
        kept = [fresh.pop(old.name, old) for old in getattr(case, section)]
        taken = set(map(id, kept))
        changes[section] = (*kept, *(item for item in items if id(item) not in taken))
    for fuel in case.fuels:
        if reading.prices.get(fuel.name, fuel.price) != fuel.price:
            reading.notify(
                f"Kept the price of {quoted(fuel.name)}, {fuel.price:g}, which the table differs from."
            )
    return replace(case, **changes)


class NoUnitTableError(InputError):
    """A table of something else, such as a series."""


def no_header_error(source: str) -> InputError:
    return NoUnitTableError(
        f"{source} has no header row of a unit table. Head the columns Name, Electric output, Heat output "
        "and Fuel input, or Name, Kind, a, b, c, P min, P max, H min, H max and Region; "
        "`chped convert 7-unit template.xlsx` writes an example."
    )


def read_records(block: TableBlock, reading: RowContext) -> dict[int, Any]:
    """Each record by its first row."""
    if not reading.is_marked:
        datasheet.adopt_first_column(block)
        _skip_citations(block, reading)
    rows = [row for row in block.rows if is_record(block, row, reading.notify)]
    for row in rows:
        block.require_aligned(row)
    check_unknown_columns(block, rows, reading.file_format, reading.notify)
    for notice in block.notices:
        reading.notify(notice)
    if "name" not in block.columns and not block.columns.keys() & DATASHEET:
        block.fail(block.header_row, "name", "no column holds the names. Head one 'Name'.")
    records = {group[0]: _record(block, group, reading) for group in datasheet.rows_by_unit(block, rows)}
    for row, record in records.items() if "rated.price" in block.columns else ():
        if (fuel := getattr(record, "fuel", None)) not in (*reading.burnable, *reading.prices, None):
            block.fail(row, "rated.price", f"no row gives the price of {quoted(fuel)}. Enter it, or 0.")
    return records


def _pasted(table: Table, reading: RowContext) -> list[Any]:
    blocks = find_blocks(table, FORMAT)
    if not blocks:
        raise no_header_error(table.source)
    if is_whole_in_format_1(table) and not any(
        _names_any(block, "fuel", reading.burnable) for block in blocks
    ):
        for block in blocks:  # Its costs hold the fuel already, and these columns only describe it.
            for key in ("fuel", "efficiency", *DATASHEET):
                block.columns.pop(key, None)
    return [record for block in blocks for record in read_records(block, reading).values()]


def _names_any(block: TableBlock, key: str, known: Sequence[str]) -> bool:
    return any(meant(block.text(row, key), known) in known for row in block.rows if block.has(row, key))


def _skip_citations(block: TableBlock, reading: RowContext) -> None:
    """In a table of one's own, a column Source more often says where the figures are from."""
    if not _names_any(block, "source", reading.networks):
        block.columns.pop("source", None)


def _record(block: TableBlock, rows: list[int], reading: RowContext) -> Any:
    row = rows[0]
    name = restore_edges(block.text(row, "name")) if "name" in block.columns else _free_name(reading)
    if not name:
        block.fail(row, "name", "the name is empty. Give the unit a name, or remove the row.")
    kind, values = kind_of(block, row)
    fields = FIELDS[kind]
    _refuse_foreign_values(block, row, kind)
    values |= row_values(block, row, fields, reading.named) | {"name": name}
    if datasheet.is_rated(block, row):
        values = datasheet.with_ratings(block, rows, values, fields.keys(), reading.notify)
    if upkeep := block.number(row, "rated.upkeep"):
        values["cost.b"] = values.get("cost.b", 0.0) + upkeep
    if kind in UNIT_TYPES:
        _settle_fuel(block, row, values, reading)
        _require_cost(block, row, values, reading)
    if "region" in fields:
        values["region"] = _region(block, row, values, reading)
    needed = [key for key, info in fields.items() if info.required]
    if kind in UNIT_TYPES and not (reading.is_marked or values.get("load_points")):
        needed += [key for key in LIMITS if key in fields]
    for key in needed:
        if values.get(key) is None:
            column = header_of(COLUMNS.columns[key])
            remedy = "Enter it." if key in block.columns else f"Add a column {column!r}."
            block.fail(row, key, f"{quoted(name)} has no {fields[key].label}. {remedy}")
    record = built(KINDS[kind].record_type, values)
    if values.get("region") and not datasheet.is_rated(block, row):
        _require_limits_agree(block, row, record)
    return record


def _free_name(reading: RowContext) -> str:
    taken = reading.named.setdefault("units", [])
    taken.append(next(name for number in count(len(taken) + 1) if (name := f"Unit {number}") not in taken))
    return taken[-1]


def _settle_fuel(block: TableBlock, row: int, values: dict[str, Any], reading: RowContext) -> None:
    """A datasheet seldom names its fuel. Where the plant has just one, that is the one."""
    burns = any(
        values.get(key) for key in values if key.startswith(("efficiency", "fuel_use", "load_points"))
    )
    fuels, price = reading.named.get("fuels", []), block.number(row, "rated.price")
    if burns and "fuel" not in values and not reading.is_marked:
        values["fuel"] = fuels[0] if len(fuels) == 1 and price is None else _ANY_FUEL
        if values["fuel"] != _ANY_FUEL:
            problem = f"{quoted(values['name'])} names no fuel, so it burns {quoted(fuels[0])}."
            reading.notify(f"{block.table.place(row)}: {problem}")
    if values.get("fuel") and not reading.is_marked and values["fuel"] not in reading.burnable:
        values["fuel"] = name_finder(reading.met_fuels)(values["fuel"]) or values["fuel"]
        reading.met_fuels.add(values["fuel"])
    if price is not None and "fuel" in values and reading.prices.setdefault(values["fuel"], price) != price:
        problem = f"a row above has {reading.prices[values['fuel']]:g} for the same fuel."
        block.fail(row, "rated.price", f"{problem} Give each fuel a name of its own in a column 'Fuel'.")


def _require_cost(block: TableBlock, row: int, values: dict[str, Any], reading: RowContext) -> None:
    name = quoted(values["name"])
    if "fuel" in values:
        return
    if not has_cost(block, row) and not block.has(row, "rated.upkeep"):
        remedy = "Give it in the columns a, b and c, for a + b·P + c·P²; write 0 if it costs nothing."
        if datasheet.is_rated(block, row):
            remedy = "Give its Fuel input or its Efficiency; or write 0 under Upkeep if it costs nothing."
        block.fail(row, "cost.b", f"{name} has no cost. {remedy}")
    if "cost.b" not in values and "cost.b" in block.columns:
        reading.notify(f"{block.table.place(row)}: {name} has no b, so it is taken as 0.")


def _refuse_foreign_values(block: TableBlock, row: int, kind: str) -> None:
    fields = FIELDS[kind]
    allowed = {"kind", "loss_b0", *SETTING_FIELDS, *fields}
    if "region" in fields:
        allowed |= {*LIMITS, *(key for key in block.columns if key.startswith("corner."))}
    if "cost.b" in fields:
        allowed |= {*DATASHEET, *(("fuel", "efficiency", *LIMITS) if datasheet.is_rated(block, row) else ())}
    for key, match in block.columns.items():
        if key == "available" and key not in allowed:
            if block.flag(row, key) is False:
                block.fail(row, key, f"a {kind} cannot be marked unavailable. Remove its row instead.")
        elif key not in allowed and not match.weak and is_set(block, row, key):
            usable = ", ".join(
                info.label for path, info in fields.items() if path.startswith("cost.") or info.required
            )
            problem = f"a row of the kind {kind!r} has no such value."
            block.fail(row, key, f"{problem} Clear the cell; this kind uses {usable}.")


def _region(block: TableBlock, row: int, values: dict[str, Any], reading: RowContext) -> Region:
    corners = _corner_columns(block, row)
    if corners and values.get("region"):
        block.fail(row, "region", "the row also gives corners in columns of their own. Keep one form.")
    corners = corners or values.get("region", ())
    if corners or values.get("load_points"):
        return corners
    p_min, p_max, h_min, h_max = (block.number(row, key) for key in LIMITS)
    if p_min is None or p_max is None or h_min is None or h_max is None:
        if reading.is_marked:
            return ()
        remedy = "Write its corners in a column 'Region', as h=0 p=98.8 | h=104.8 p=81 | h=180 p=215."
        block.fail(row, "region", f"{quoted(values['name'])} has no region. {remedy}")
    reading.notify(
        f"{block.table.place(row)}: with no corners given, the region is the rectangle of the limits."
    )
    box = (Corner(h_min, p_min), Corner(h_max, p_min), Corner(h_max, p_max), Corner(h_min, p_max))
    return tuple(dict.fromkeys(box))


def _corner_columns(block: TableBlock, row: int) -> Region:
    numbers = {int(key[8:]) for key in block.columns if key.startswith("corner.") and block.has(row, key)}
    corners = []
    for number in sorted(numbers):
        heat, power = (block.number(row, f"corner.{letter}{number}") for letter in "hp")
        if heat is None or power is None:
            key = f"corner.{'h' if heat is None else 'p'}{number}"
            block.fail(row, key, f"corner {number} needs both H{number} and P{number}. Enter the other.")
        corners.append(Corner(heat, power))
    return tuple(corners)


def _require_limits_agree(block: TableBlock, row: int, unit: Unit) -> None:
    """A limit beside a region is only a summary; one that cuts into the region would be lost."""
    for key, extreme in zip(LIMITS, (*unit.power_range, *unit.heat_range), strict=True):
        value = block.number(row, key) if is_set(block, row, key) else None
        if value is not None and (value - extreme if "min" in key else extreme - value) > 1e-6:
            problem = f"a CHP unit's limits come from its region, which reaches {extreme:g}."
            block.fail(row, key, f"{problem} Clear the cell or change the region.")
