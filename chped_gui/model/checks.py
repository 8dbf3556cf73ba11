"""Checks on a case. Each finding names the unit, the field and the remedy."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from chped_gui.model.case import Case, HeatPump, Losses, Storage
from chped_gui.model.errors import Finding, InputError
from chped_gui.model.fields import fields_of
from chped_gui.model.geometry import Region, crosses_itself, is_flat, outline
from chped_gui.model.units import ChpUnit, HeatUnit, PowerUnit, Unit

MAX_UNITS = 2000
MAX_CORNERS = 200
MAX_ZONES = 50
MAX_VALVE_POINTS = 1000
MAX_STORAGES_OR_PUMPS = 200
MAX_NAME_LENGTH = 200
MAX_NOTES_LENGTH = 10_000
MAX_MAGNITUDE = 1e12
_FINDINGS_IN_MESSAGE = 10
_USABLE = f"Enter a number between −{MAX_MAGNITUDE:g} and {MAX_MAGNITUDE:g}."

Fault = tuple[str, str, str]
"""Field, problem and remedy."""


def check_case(case: Case) -> list[Finding]:
    """All errors and warnings. Fields are named by their path in the file, such as `cost.b`."""
    faults = [*_scalar_faults(case), *_scalar_faults(case.demand, "demand.")]
    findings = [Finding("case", None, "", *fault) for fault in faults]
    findings += [Finding("market", None, "Market", *fault) for fault in _scalar_faults(case.market)]
    findings += _list_findings("units", "Unit", case.units, MAX_UNITS, _unit_faults)
    findings += _list_findings("storages", "Storage", case.storages, MAX_STORAGES_OR_PUMPS, _storage_faults)
    findings += _list_findings(
        "heat_pumps", "Heat pump", case.heat_pumps, MAX_STORAGES_OR_PUMPS, _pump_faults
    )
    if case.losses is not None:
        findings += [Finding("losses", None, "Losses", *fault) for fault in _loss_faults(case.losses, case)]
    if not findings:
        findings += _warnings(case)
    return findings


def require_valid(case: Case, source: str = "") -> Case:
    """Return the case, or raise InputError with its errors. `source` names the file it came from."""
    errors = tuple(finding for finding in check_case(case) if finding.severity == "error")
    if not errors:
        return case
    lines = [f"{source}: {error}" if source else str(error) for error in errors[:_FINDINGS_IN_MESSAGE]]
    if len(errors) > len(lines):
        lines.append(f"There are {len(errors) - len(lines)} more errors.")
    raise InputError("\n".join(lines), errors)


def _usable(value: float) -> bool:
    return abs(value) <= MAX_MAGNITUDE  # False for NaN too.


def _scalar_faults(record: object, prefix: str = "") -> Iterator[Fault]:
    record_type: type = type(record)
    for info in fields_of(record_type):
        value = getattr(record, info.key)
        if info.kind == "text":
            limit = MAX_NOTES_LENGTH if info.key == "notes" else MAX_NAME_LENGTH
            if len(value) > limit:
                yield prefix + info.key, f"it has {len(value):,} characters.", f"Use at most {limit:,}."
            elif any(_is_unwritable(char, info.key == "notes") for char in value):
                yield prefix + info.key, "it holds a control character.", "Type it again as plain text."
        elif info.kind == "number" and value is not None:
            if not _usable(value):
                yield prefix + info.key, f"{value} is not a usable number.", _USABLE
            elif info.minimum is not None and value < info.minimum:
                yield prefix + info.key, f"{value:g} is too low.", f"Enter {info.minimum:g} or more."


def _is_unwritable(char: str, multiline: bool) -> bool:
    """Whether UTF-8 or a spreadsheet cell could not hold the character."""
    if char < " ":
        return not (multiline and char in "\n\t")
    return "\ud800" <= char <= "\udfff" or char in "\ufffe\uffff"


def _list_findings(
    section: Any, noun: str, items: Sequence[Any], limit: int, faults_of: Any
) -> list[Finding]:
    if len(items) > limit:
        problem = f"there are {len(items):,}, and the limit is {limit:,}."
        return [Finding("case", None, "", section, problem, "Merge or remove some.")]
    findings = []
    seen = set()
    for index, item in enumerate(items):
        name = item.name.strip()
        faults = list(faults_of(item))
        if not name:
            faults.append(("name", "it is empty.", "Give it a name."))
        elif name in seen:
            faults.append(("name", "it is a duplicate of an earlier name.", "Give each a name of its own."))
        seen.add(name)
        if faults:
            owner = f"{noun} {name[:60]!r}" if name else f"{noun} {index + 1}"
            findings += [Finding(section, index, owner, *fault) for fault in faults]
    return findings


@lru_cache(maxsize=2 * MAX_UNITS)  # An edit changes one unit; the others need no second look.
def _unit_faults(unit: Unit) -> tuple[Fault, ...]:
    faults = [*_scalar_faults(unit), *_scalar_faults(unit.cost, "cost.")]
    faults += _scalar_faults(unit.initial, "initial.")
    if isinstance(unit, ChpUnit):
        faults += _region_faults(unit.region)
    elif isinstance(unit, HeatUnit):
        faults += _order_faults("h", *unit.heat_range)
    else:
        faults += _order_faults("p", *unit.power_range)
        if not faults:
            faults += _power_curve_faults(unit)
    return tuple(faults)


def _order_faults(letter: str, low: float, high: float) -> Iterator[Fault]:
    if low > high:
        problem = f"{low:g} is above {letter}_max, {high:g}."
        yield f"{letter}_min", problem, f"Lower {letter}_min or raise {letter}_max."


def _power_curve_faults(unit: PowerUnit) -> Iterator[Fault]:
    if (unit.p_max - unit.p_min) / unit.valve_spacing_mw > MAX_VALVE_POINTS:
        problem = f"it gives more than {MAX_VALVE_POINTS:,} valve points between the limits."
        yield "cost.f", problem, "Check that f is in radians per MW, or narrow the limits."
    if len(unit.zones) > MAX_ZONES:
        yield "zones", f"there are {len(unit.zones):,}.", f"Use at most {MAX_ZONES}."
        return
    for number, (low, high) in enumerate(unit.zones, 1):
        if not (_usable(low) and _usable(high)):
            yield "zones", f"zone {number} holds a value that is not a usable number.", _USABLE
            return
        if low >= high:
            yield (
                "zones",
                f"zone {number} runs from {low:g} to {high:g}.",
                "Put its low end below its high end.",
            )
            return
    if not unit.allowed_intervals():
        yield "zones", "they cover the unit's whole range.", "Narrow a zone, or mark the unit unavailable."


def _region_faults(region: Region) -> Iterator[Fault]:
    if len(region) > MAX_CORNERS:
        yield "region", f"it has {len(region):,} corners.", f"Use at most {MAX_CORNERS}."
    elif bad := [k for k, corner in enumerate(region, 1) if not (_usable(corner.h) and _usable(corner.p))]:
        yield "region", f"corner {bad[0]} holds a value that is not a usable number.", _USABLE
    elif len(set(region)) < 2:
        remedy = "Give two for a back-pressure line, or three or more for a polygon."
        yield "region", "it has fewer than two different corners.", remedy
    elif len(outline(region)) > 2 and is_flat(region):
        yield "region", "its corners lie on one line.", "For a back-pressure line, keep only the two ends."
    elif crosses_itself(region):
        yield "region", "its outline crosses itself.", "List the corners in their order around the edge."


def _storage_faults(storage: Storage) -> Iterator[Fault]:
    yield from _scalar_faults(storage)
    if storage.loss_per_h > 1:
        yield "loss_per_h", f"{storage.loss_per_h:g} is above 1.", "Enter a share: 0.01 is 1 % an hour."
    for key, level in (("initial_mwh", storage.initial_mwh), ("final_mwh", storage.final_mwh)):
        if level is not None and level > storage.capacity_mwh:
            problem = f"{level:g} is above the capacity, {storage.capacity_mwh:g}."
            yield key, problem, "Lower it or raise capacity_mwh."


def _pump_faults(pump: HeatPump) -> Iterator[Fault]:
    yield from _scalar_faults(pump)
    if pump.cop < 1e-3:
        yield "cop", f"{pump.cop:g} is too low.", "Enter about 1 for an electric boiler or 3 for a heat pump."


def _loss_faults(losses: Losses, case: Case) -> Iterator[Fault]:
    yield from _scalar_faults(losses)
    names = {unit.name for unit in case.units}
    seen = set()
    for name in losses.units:
        if name not in names:
            yield (
                "units",
                f"no unit is named {name!r}.",
                "Correct the name, or remove it with its row and column.",
            )
        elif name in seen:
            yield "units", f"{name!r} is listed twice.", "List each unit once."
        seen.add(name)
    size = len(losses.units)
    remedy = f"Make it {size} by {size}: a row and a column for each named unit."
    if len(losses.B) != size:
        yield "B", f"it has {len(losses.B)} rows for {size} units.", remedy
    elif short := [k for k, row in enumerate(losses.B) if len(row) != size]:
        yield "B", f"row {short[0] + 1} has {len(losses.B[short[0]])} values for {size} units.", remedy
    else:
        with np.errstate(all="ignore"):
            usable = bool((np.abs(losses.matrix) <= MAX_MAGNITUDE).all())
        if not usable:
            row = next(k for k, values in enumerate(losses.B, 1) if not all(map(_usable, values)))
            yield "B", f"row {row} holds a value that is not a usable number.", _USABLE
    if losses.B0 and len(losses.B0) != size:
        yield "B0", f"it has {len(losses.B0)} values for {size} units.", "Give one for each named unit."
    elif not all(map(_usable, losses.B0)):
        yield "B0", "it holds a value that is not a usable number.", _USABLE


def _warnings(case: Case) -> Iterator[Finding]:
    """Values that are allowed but seldom meant."""
    for index, unit in enumerate(case.units):
        if min(unit.power_range[0], unit.heat_range[0]) < 0:
            key = {"power": "p_min", "chp": "region", "heat": "h_min"}[unit.kind]
            fault = (key, "its output can be negative.", "Keep this only if the unit also consumes.")
            yield Finding("units", index, f"Unit {unit.name!r}", *fault, "warning")
    if case.losses is not None:
        full = [unit.power_range[1] if unit.available else 0.0 for unit in case.units]
        if case.loss_mw(full) > 0.5 * math.fsum(full) > 0:
            problem = "more than half of the full output would be lost."
            remedy = "Check that B is in 1/MW; divide per-unit values by the base, often 100."
            yield Finding("losses", None, "Losses", "B", problem, remedy, "warning")
