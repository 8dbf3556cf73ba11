"""A maker's figures, such as electric output, fuel input and efficiency, as the fields of a unit."""

import re
from collections.abc import Collection
from typing import Any

from chped_gui.files.case.cell_values import is_set
from chped_gui.files.case.columns import COLUMNS, DATASHEET
from chped_gui.files.tables.cells import Cell, Formatted
from chped_gui.files.tables.columns import Match, Notify, TableBlock
from chped_gui.files.tables.headers import conversion_factor
from chped_gui.files.tables.hints import quoted
from chped_gui.files.tables.numbers import looks_like_number
from chped_gui.model.geometry import Corner, LoadPoint

_RATINGS = [key for key in DATASHEET if key not in ("rated.upkeep", "rated.price", "rated.load")]
_AGREES = 0.02
"""A datasheet's efficiencies are rounded, and often include tolerances."""
_LEAST_TOTAL = 0.65
"""No machine turns this much of its fuel into power, and few combined ones into less with their heat."""
_LARGEST_MW = 1800
_EFFICIENCIES = (0.03, 2.0)


def is_rated(block: TableBlock, row: int) -> bool:
    return any(is_set(block, row, key) for key in _RATINGS)


def adopt_first_column(block: TableBlock) -> None:
    """Under whatever header, a datasheet starts with its machines' names, or with one machine's loads."""
    cells = [cell for row in block.rows if (cell := block.table.rows[row][0]) is not None]
    if not cells or not block.columns.keys() & _RATINGS or any(m.index == 0 for m in block.columns.values()):
        return
    key = "rated.load" if all(map(_is_percentage, cells)) else "name"
    if key not in block.columns and (key != "name" or not all(map(looks_like_number, cells))):
        block.columns[key] = Match(COLUMNS.columns[key], 0, block.table.text(block.header_row, 0) or key, "")


def rows_by_unit(block: TableBlock, rows: list[int]) -> list[list[int]]:
    """With a column of loads, a machine takes a row for each, under one name."""
    groups: list[list[int]] = []
    for row in rows:
        first = groups[-1][0] if groups else None
        if (
            first is not None
            and all(block.has(each, "rated.load") and is_rated(block, each) for each in (first, row))
            and block.text(row, "name") in ("", block.text(first, "name"))
        ):
            groups[-1].append(row)
        else:
            groups.append([row])
    return groups


def rated_outputs(block: TableBlock, row: int) -> tuple[float, float]:
    """Power and heat at this row's load. The upper limits serve as well, and so do fuel and efficiencies."""
    power, heat = (
        block.number(row, f"rated.{letter}") or block.number(row, f"{letter}_max") or 0.0 for letter in "ph"
    )
    p_share, h_share, total = (
        _share(block, row, key) for key in ("rated.p_share", "rated.h_share", "efficiency")
    )
    fuel = block.number(row, "rated.fuel") or (power / p_share if p_share else 0.0)
    power, heat = power or fuel * p_share, heat or fuel * h_share
    if not heat and total >= _LEAST_TOTAL and total * fuel - power > _AGREES * fuel:
        heat = total * fuel - power
    return power, heat


def with_ratings(
    block: TableBlock, rows: list[int], values: dict[str, Any], keys: Collection[str], notify: Notify
) -> dict[str, Any]:
    """`values`, read from the first of a unit's rows, with its limits and fuel use. `keys` are its kind's."""
    row, name = rows[0], quoted(values["name"])
    for key in ("region", "load_points"):
        if values.get(key):
            block.fail(row, key, "the row also gives a datasheet's figures. Keep one form.")
    points = sorted(_point(block, each, "cop" in keys) for each in rows)
    if len(set(points)) < len(points):
        block.fail(
            rows[1], "rated.load", f"{name} has the same figures twice. Give each machine a name of its own."
        )
    full = points[-1]
    output, letter = (full.p, "p") if full.p else (full.h, "h")
    if output > _LARGEST_MW:
        notify(
            f"{block.table.place(row)}: {name} gives {output:,g} MW, more than any machine does. "
            "If the figures are in kW, put (kW) in the headers."
        )
    least = _least_share(block, row, letter, output)
    lowest = points[0].p or points[0].h if rows[1:] else _rounded((least or 0.0) * output)
    values = (
        {"can_stop": True} | values | {"efficiency": None, f"{letter}_min": lowest, f"{letter}_max": output}
    )
    if "cop" in keys:
        return values | _cop(block, row, full)
    if not rows[1:] and least is None and full.p:
        notify(f"{block.table.place(row)}: {name} has no least load, so it may run down to 0.")
    if not rows[1:] and least != 1:
        points.insert(0, LoadPoint(*(_rounded(figure * (least or 0.0)) for figure in full)))
    if not full.fuel:
        return values | (
            {"region": tuple(Corner(point.h, point.p) for point in points)} if "region" in keys else {}
        )
    if rows[1:] or "region" in keys:
        return values | {"load_points": tuple(points), f"{letter}_min": None, f"{letter}_max": None}
    return values | {"efficiency": _ratio(output, full.fuel)}


def _is_percentage(cell: Cell) -> bool:
    if isinstance(cell, Formatted):
        return cell.unit == Formatted.SHARE
    return isinstance(cell, str) and bool(re.fullmatch(r"(?i)(load )?[\d.,]+ ?%( load)?", cell))


def _rounded(value: float) -> float:
    return float(f"{value:.12g}")


def _ratio(output: float, fuel: float) -> float:
    """To fewer digits than its terms, so that an efficiency comes back as it was typed."""
    return float(f"{output / fuel:.10g}")


def _share(block: TableBlock, row: int, key: str) -> float:
    value = block.number(row, key) or 0.0
    if value and not _EFFICIENCIES[0] <= value <= _EFFICIENCIES[1]:
        remedy = "Write 96 under a header with (%), or 0.96 under one without."
        block.fail(row, key, f"{100 * value:g} % cannot be an efficiency. {remedy}")
    return value


def _cop(block: TableBlock, row: int, full: LoadPoint) -> dict[str, float]:
    cop = block.number(row, "cop")
    if cop and full.fuel and abs(full.h / full.fuel / cop - 1) > 2 * _AGREES:
        problem = (
            f"it is {cop:g}, but {full.h:g} MW of heat from {full.fuel:.4g} MW is {full.h / full.fuel:.3g}."
        )
        block.fail(row, "cop", f"{problem} Correct one of them, or check their units.")
    return {"cop": _ratio(full.h, full.fuel)} if full.fuel and not cop else {}


def _point(block: TableBlock, row: int, is_electric: bool) -> LoadPoint:
    """Its fuel, or the power that it draws, is 0 if nothing says how much that is."""
    power, heat = rated_outputs(block, row)
    fuel = block.number(row, "rated.fuel") or block.number(row, "rated.drawn") or 0.0
    if min(power, heat, fuel) < 0 or not power + heat:
        problem = "it needs an output above 0, and no figure below 0."
        block.fail(
            row, "rated.p" if power else "rated.h", f"{problem} Enter its Electric output or Heat output."
        )
    if fuel and not is_electric and not _EFFICIENCIES[0] <= (power + heat) / fuel <= _EFFICIENCIES[1]:
        problem = f"{power + heat:g} MW cannot come from {fuel:g} MW of fuel."
        block.fail(row, "rated.fuel", f"{problem} Put each column's unit in its header, such as (kW).")
    for key, output in {"rated.p_share": power, "rated.h_share": heat, "efficiency": power + heat}.items():
        if not (share := _share(block, row, key)) or not output:
            continue
        if not fuel:
            if key == "efficiency" and power and heat and share < _LEAST_TOTAL:
                remedy = "Head the column 'Electrical efficiency' if it is that, or give the fuel input."
                block.fail(row, key, f"{100 * share:g} % is low for power and heat together. {remedy}")
            fuel = output / share
        meanings = (output, power) if key == "efficiency" else (output,)
        if all(abs(meant / fuel - share) > _AGREES for meant in meanings):
            ratio = f"{output:g} MW from {fuel:.4g} MW of fuel is {100 * output / fuel:.1f} %"
            block.fail(row, key, f"it is {100 * share:g} %, but {ratio}. Correct one, or check their units.")
    return LoadPoint(_rounded(power), _rounded(heat), _rounded(fuel))


def _least_share(block: TableBlock, row: int, letter: str, output: float) -> float | None:
    key = "rated.least" if block.has(row, "rated.least") else f"{letter}_min"
    if (value := block.number(row, key)) is None:
        return None
    cell = block.table.rows[row][block.columns[key].index]
    own = cell.unit if isinstance(cell, Formatted) else re.sub(r"^[\d\s.,]+", "", block.text(row, key))
    unit = own or block.columns[key].unit
    in_mw = key not in DATASHEET or (unit and conversion_factor(unit, "MW"))
    share = value / output if in_mw else value
    if not 0 <= share <= 1:
        block.fail(row, key, "it is not between 0 and full load. Put (%) or (MW) in the header.")
    return share
