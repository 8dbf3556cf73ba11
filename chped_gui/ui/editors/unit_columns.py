"""The columns of the unit table: one for every field that any kind has, and which of them a unit uses."""

from dataclasses import replace
from functools import cache
from itertools import chain

from chped_gui.equipment.units import UNIT_TYPES, Unit
from chped_gui.model.fields import FieldInfo, declared, stated
from chped_gui.plant.places import fields_in

KIND = FieldInfo(
    key="kind",
    label="Kind",
    unit="",
    description="Power only, CHP or heat only.",
    kind="text",
    required=True,
    default=None,
)
LIMITS = ("p_min", "p_max", "h_min", "h_max")
SHAPES = {
    "zones": "As 20 to 30 | 50 to 60.",
    "region": "Corners, as h=0 p=98.8 | h=104.8 p=81.",
    "load_points": "By rising load, as p=2 h=2.3 fuel=4.7 | p=4 h=4.6 fuel=9.3.",
}
_FIRST = ("name", "kind", "available", "fuel", "efficiency", *LIMITS)
_WHOLE_PLANT = {"can_stop", "co2_t_per_mwh"}
"""What one period uses only if it takes the whole plant."""


@cache
def fields_by_path(kind: str) -> dict[str, FieldInfo]:
    fields = {path: info for path, info in fields_in(UNIT_TYPES[kind]) if info.kind != "records"}
    return {"kind": KIND} | fields


def _column(path: str) -> FieldInfo:
    infos = {kind: fields_by_path(kind)[path] for kind in UNIT_TYPES if path in fields_by_path(kind)}
    info = next(iter(infos.values()))
    if path in SHAPES:
        return replace(info, kind="text", description=SHAPES[path])
    if "heat" in infos and infos["heat"].description != info.description:
        # One column serves all kinds, so it tells each meaning that the letter has.
        info = replace(info, description=f"{info.description} Boiler: {infos['heat'].description}")
    return replace(info, label=f"Fuel {info.label}") if path.startswith("fuel_use.") else info


def _all_columns() -> dict[str, FieldInfo]:
    paths = list(dict.fromkeys(path for kind in UNIT_TYPES for path in fields_by_path(kind)))
    groups = ([p for p in paths if p.startswith(prefix)] for prefix in ("cost.", "fuel_use."))
    order = [*_FIRST, *chain(*groups), *(path for path in paths if path not in SHAPES), *SHAPES]
    return {path: _column(path) for path in dict.fromkeys(order)}


COLUMNS = _all_columns()


def is_for_one_period(path: str, whole_plant: bool) -> bool:
    if path in _WHOLE_PLANT:
        return whole_plant
    return not (COLUMNS[path].schedule or path.startswith("initial."))


def used_by(unit: Unit) -> set[str]:
    """The paths that it states, its limits, and the cost terms to start from if it has no cost at all."""
    limits = {"power": LIMITS[:2], "heat": LIMITS[2:4]}.get(unit.kind, LIMITS[:4])
    used = {"name", "kind", "available", *limits}
    for info, value in stated(unit):
        is_record = info.kind == "record"
        used.update((f"{info.key}.{inner.key}" for inner, _ in stated(value)) if is_record else [info.key])
    if not (unit.takes or unit.modes or any(stated(unit.cost))):
        used.update(f"cost.{info.key}" for info in declared(type(unit.cost)))
    return used & COLUMNS.keys()
