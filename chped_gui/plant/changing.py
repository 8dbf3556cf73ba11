"""A case with other numbers, given by their names."""

from collections.abc import Mapping
from dataclasses import replace

from chped_gui.model.change import Change
from chped_gui.model.errors import InputError
from chped_gui.plant.case import Case, Edit
from chped_gui.plant.checks import require_valid
from chped_gui.plant.edits import with_value
from chped_gui.plant.naming import SCALE, CaseValues, NamedValue
from chped_gui.plant.scaling import scaled
from chped_gui.plant.varying import Names

Changes = Mapping[str, Change]


def changes_of(case: Case, settings: Mapping[str, object]) -> dict[str, Change]:
    """The changes under their usual names, the scales first, so that a value given outright stands."""
    if not hasattr(settings, "items"):
        raise InputError(
            f"The values are a {type(settings).__name__}. Give a dictionary, such as {{'Gas.price': 45}}."
        )
    values, changes = CaseValues(case), dict[str, Change]()
    for name, given in settings.items():
        value, change = values[name], Change.of(given, name)
        _require_fitting(value, change)
        if changes.setdefault(value.name, change) is not change:
            raise InputError(f"{value.name} is given twice, also as {name}. Keep one.")
    return dict(sorted(changes.items(), key=lambda pair: values[pair[0]].info is not SCALE))


def _require_fitting(value: NamedValue, change: Change) -> None:
    name, info = value.name, value.info
    if change.is_empty:
        if info.kind != "number" or info.required or info.default is not None:
            raise InputError(f"{name} cannot be empty. Give it a value.")
    elif info.kind == "flag" and (change.is_relative or change.amount not in (0, 1)):
        how = "change by" if change.is_relative else "be"
        raise InputError(f"{name} is yes or no, so it cannot {how} {change.text}. Give yes or no.")
    elif info is SCALE and change.new_value(1.0) < 0:
        raise InputError(f"{name} cannot be {change.text}. Enter 0 or more; 2 makes it twice as large.")


def with_changes(case: Case, changes: Changes) -> Case:
    """With its own numbers changed, and not yet checked. Only a scale reaches its rules and columns."""
    for name, change in changes.items():
        value = CaseValues(case)[name]
        if change.is_relative and value.value is None:
            raise InputError(f"{name} has no value to change by {change.text}. Give a number instead.")
        new = change.new_value(value.value)
        if value.info is SCALE:
            case = _with_scale(case, value, new)
        else:
            is_flag = value.info.kind == "flag" or (isinstance(value.value, bool) and new in (0, 1))
            case = with_value(case, value.path, None if change.is_empty else bool(new) if is_flag else new)
    return case


def _with_scale(case: Case, scale: NamedValue, factor: float) -> Case:
    """A unit of no size has no curves to speak of, so it is taken out of service instead."""
    if factor or not hasattr(scale.item.record, "available"):
        return scaled(case, scale.item, factor)
    name = scale.name.removesuffix(SCALE.key) + "available"
    return with_value(without_overrides(case, name), CaseValues(case)[name].path, False)


def without_overrides(case: Case, name: str) -> Case:
    """Without the rules and the column that give this value by period."""
    names, timetable = Names(case), case.timetable
    name = names.usual(name)
    if timetable is not None:
        columns = {key: column for key, column in timetable.columns.items() if names.usual(key) != name}
        timetable = replace(timetable, columns=columns)
    calendar = tuple(rule for rule in case.calendar if names.usual(rule.set) != name)
    return replace(case, calendar=calendar, timetable=timetable)


def require_valid_with(case: Case, changes: Changes) -> Case:
    """Return the changed case, or raise InputError with its errors and the changes that brought them."""
    return require_valid(case, f"With {described(changes)}" if changes else "")


def described(changes: Changes) -> str:
    return ", ".join(f"{name}={change.text}" for name, change in changes.items())


def with_values(case: Case, settings: Mapping[str, object]) -> Case:
    """What `Case.with_values` does. The case remembers the edits, for the series that it is planned with."""
    changes, before = changes_of(case, settings), CaseValues(case)
    changed = require_valid_with(with_changes(case, changes), changes)
    edits = {edit.name: edit for edit in case.edits}
    for name, change in changes.items():
        if before[name].info is SCALE:
            edits[name] = Edit(name, 1.0, change.new_value(1.0) * (edits[name].new if name in edits else 1.0))
        else:
            old = edits[name].old if name in edits else before[name].value
            edits[name] = Edit(name, old, CaseValues(changed)[name].value)
    return replace(changed, edits=tuple(edits.values()))
