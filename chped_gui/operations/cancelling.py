"""Changes that something else cancels, such as a larger `h_max` under a `max_mw` series."""

from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import fields, replace
from typing import Any

import numpy as np

from chped_gui.equipment.fuel import Fuel
from chped_gui.equipment.site import WEATHER
from chped_gui.equipment.storage import Storage
from chped_gui.equipment.switchable import Switchable
from chped_gui.formulation.linear_model import LinearModel
from chped_gui.formulation.program import Program
from chped_gui.model.arrays import Flags, Floats
from chped_gui.model.errors import InputError
from chped_gui.model.timetable import Timetable
from chped_gui.model.words import amount_text
from chped_gui.operations.what_if import with_settings
from chped_gui.plant.case import Case
from chped_gui.plant.checks import require_valid
from chped_gui.plant.edits import with_value
from chped_gui.plant.naming import SCALE, CaseValues, NamedValue
from chped_gui.plant.problem import Problem
from chped_gui.plant.varying import Names

_MOST_ITEM_PERIODS = 500_000
"""Past this, two more models would take too long to build."""
_OUTSIDE_THE_PLAN = ("discount_rate", "heat_tariff")
_SWITCHING = ("start_", "stop_", "cold_", "min_up_h", "min_down_h", "must_run")
_NEEDS = {
    "price": ("buy_mw", "sell_mw", "max_mw", "price_factor"),
    "buy_mw": ("price",),
    "sell_mw": ("price",),
    "buy_fee": ("price", "buy_mw"),
    "sell_fee": ("price", "sell_mw"),
    "peak_cost": ("price", "buy_mw", "peak_counts"),
    "peak_paid_mw": ("peak_cost",),
    "peak_counts": ("peak_cost",),
    "imbalance_price": ("sold_mw",),
    "imbalance_fee": ("sold_mw",),
}
"""The fields beside it without which a field does nothing."""


def cancelled_settings(
    case: Case, timetable: Timetable, settings: Mapping[str, object], known: Container[str] = ()
) -> dict[str, str]:
    """A warning for each setting that something else cancels, by name. Each is tried on top of the others.

    No models are built for those that are `known` to reach the model.
    """
    if not settings:
        return {}
    after, found = Problem.of(*with_settings(case, timetable, settings)), {}
    for name in settings:
        try:
            others = {other: value for other, value in settings.items() if other != name}
            before = Problem.of(*with_settings(case, timetable, others))
        except InputError:
            continue  # The others need it.
        if warning := cancellation(before, after, name, name in known):
            found[name] = warning
    return found


def cancelled_edits(after: Problem, old_values: Mapping[str, Any]) -> list[str]:
    """The same for numbers of the case itself, given what each was before."""
    values, found = CaseValues(after.case), []
    for name, old in old_values.items():
        try:
            case = require_valid(with_value(after.case, values[name].path, old))
            before = Problem.of(case, after.timetable)
        except InputError:
            continue
        found.append(cancellation(before, after, name))
    return list(dict.fromkeys(filter(None, found)))


def cancellation(before: Problem, after: Problem, name: str, reaches_model: bool = False) -> str | None:
    """A sentence that names both, if something cancels the change of this number between the two."""
    value, old = CaseValues(after.case)[name], CaseValues(before.case)[name]
    name = value.name
    if value.info.key in _OUTSIDE_THE_PLAN or value.item.section == "alternatives":
        return None
    is_changed = value.item.record != old.item.record if value.info is SCALE else value.value != old.value
    if value.varies:
        same = _same(before.column(name), after.column(name))
        if is_changed and same.any():
            return f"The new {name} has no effect{_when(same)}: {_source(after, name)} replaces it."
        is_changed = not same.all()
    if not is_changed:
        return None
    if value.info is not SCALE and (limit := next(_limits(after, value, old), None)):
        return limit
    is_small = len(after) * len(after.parts) <= _MOST_ITEM_PERIODS
    if is_small and not reaches_model and _is_same(before.model(), after.model()):
        reason = next(_reasons(after, value), "nothing in these periods depends on it")
        return f"The change of {name} has no effect on the cost: {reason}."
    return None


def _same(first: Floats, second: Floats) -> Flags:
    same: Flags = (first == second) | (np.isnan(first) & np.isnan(second))
    return same


def _when(periods: Flags) -> str:
    return "" if periods.all() else f" in {periods.sum():,} of {periods.size:,} periods"


def _source(problem: Problem, name: str) -> str:
    """What gives a value its numbers in these periods."""
    names = Names(problem.case)
    sources = [f"the series {name}"] if name in map(names.usual, problem.timetable.columns) else []
    for number, rule in enumerate(problem.case.calendar, 1):
        if names.usual(rule.set) == name and rule.periods(problem.timetable) is not None:
            return " or ".join([*sources, f"calendar rule {number} on {name}"])
    return sources[0] if sources else name


def _beside(problem: Problem, value: NamedValue, key: str) -> str:
    """The usual name of another field of the same item."""
    return CaseValues(problem.case)[value.item.prefixes[1] + key].name


def _limits(after: Problem, value: NamedValue, old: NamedValue) -> Iterator[str]:
    """Of two limits on one quantity, only the tighter counts."""
    record, name, key = value.item.record, value.name, value.steps[0]
    if isinstance(record, Storage) and key in ("charge_mw", "discharge_mw") and not after.case.reserves:
        share = record.charge_efficiency if key == "charge_mw" else 1.0
        if min(value.value, old.value) * share * after.timetable.lengths.min() >= record.capacity_mwh:
            capacity = f"{_beside(after, value, 'capacity_mwh')}, {amount_text(record.capacity_mwh)} MWh,"
            yield f"The change of {name} has no effect: {capacity} is less than it moves in a period."
    if not isinstance(record, Switchable):
        return
    for end, sign, bound, verb in ((1, 1, "max_mw", "caps"), (0, -1, "min_mw", "holds")):
        bound_name, limit = _beside(after, value, bound), record.output_range[end]
        column = after.column(bound_name)
        if key == bound and (beyond := sign * column > sign * limit).any() and (end or limit > 0):
            own = f"{_range_name(after, value, end)} still {verb} it at {amount_text(limit)} MW"
            yield f"The new {name} has no effect past that limit{_when(beyond)}: {own}."
        is_wider = sign * limit > sign * old.item.record.output_range[end]
        if is_wider and (held := sign * column < sign * limit).any():
            reach = amount_text(sign * float((sign * column[held]).max()))
            side = "at most" if end else "at least"
            yield (
                f"The new {name} cannot be used{_when(held)}: {_source(after, bound_name)} {verb} its "
                f"output at {reach} MW {side}. Change that too, or use {_beside(after, value, SCALE.key)}."
            )


def _range_name(problem: Problem, value: NamedValue, end: int) -> str:
    """That of the number which ends the item's range of output."""
    record = value.item.record
    letter = "h" if record.kind == "heat" else "p"
    keys = (letter, f"{letter}_max" if end else f"{letter}_min")
    values = CaseValues(problem.case).within(value.item)
    return next((v.name for v in values if v.steps[-1] in keys and v.value == record.output_range[end]), "it")


def _reasons(after: Problem, value: NamedValue) -> Iterator[str]:
    """What may be why a change leaves the model as it was."""
    record, key, case = value.item.record, value.steps[0], after.case
    values = CaseValues(case)
    if isinstance(record, Switchable):
        if not after.column(available := _beside(after, value, "available")).any():
            yield f"{_source(after, available)} keeps it off"
        if key in ("min_mw", "max_mw"):
            yield f"{_range_name(after, value, key == 'max_mw')} limits it already"
        for mode in getattr(record, "modes", ()):
            if getattr(mode, key, None) not in (None, ()):
                yield f"each mode has its own, such as {value.item.prefixes[0]}modes.{mode.name}.{key}"
        if key.startswith(_SWITCHING) and not record.may_stop:
            yield f"{_beside(after, value, 'can_stop')} is no, so it always runs"
        if key != "must_run" and after.column(must_run := _beside(after, value, "must_run")).all():
            yield f"{_source(after, must_run)} keeps it running"
    if isinstance(record, Fuel):
        burners = [
            item for item in case.items(calendar=False) if record.name in getattr(item.record, "takes", ())
        ]
        if not burners:
            yield f"no unit burns {record.name}"
        elif key == "tax":
            yield f"{burners[0].prefixes[0]}fuel_tax takes its place"
    if value.name in WEATHER:
        yield "no calendar rule follows it"
    for need in _NEEDS.get(key, ()):
        if not values.fault(long := value.item.prefixes[1] + need):
            other = values[long]
            column = after.column(other.name) if other.varies else np.array([other.value], np.float64)
            if np.isnan(column).all() and need != "max_mw":
                yield f"there is no {other.name}"
            elif need != "price" and not column.any():
                yield f"{other.name} is 0"


def _is_same(first: LinearModel, second: LinearModel) -> bool:
    return first.variables == second.variables and all(
        np.array_equal(*pair) if isinstance(pair[0], np.ndarray) else pair[0] == pair[1]
        for pair in zip(_content(first), _content(second), strict=False)
    )


def _content(model: LinearModel) -> Iterable[Any]:
    """All that decides its optimum. What is held at 0 costs nothing, whatever its price."""
    program = model.program
    is_zero = (program.lower == 0) & (program.upper == 0)
    program = replace(program, cost=np.where(is_zero, 0.0, program.cost * model.money))
    yield from (getattr(program, field.name) for field in fields(Program))
    yield len(model.nonlinear)
    for curve in model.nonlinear:
        yield curve.shape, curve.intervals, curve.weights
        yield np.zeros(0) if curve.price is None else curve.price * model.money
