"""Figures that a form shows as they were typed, though the case keeps what follows from them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from chped_gui.equipment.storage import Storage
from chped_gui.equipment.units import ChpUnit
from chped_gui.model.errors import InputError
from chped_gui.model.fields import FieldInfo, declared
from chped_gui.model.geometry import LoadPoint

WATER_MWH_PER_M3_K = 1.137e-3
"""At 70 °C."""


class Derived(NamedTuple):
    """A field that is worked out from a record. `put` gives the record with another value of it.

    It stands in the place of the stored field `stands_for`, or just before it where it does not `hide` it.
    """

    info: FieldInfo
    value: Any
    put: Callable[[Any], Any]
    stands_for: str
    hides: bool = False


def tidy(value: float) -> float:
    """The value without the last digits that a product leaves, as in 0.3 × 4.6."""
    return float(f"{value:.12g}")


def derived_fields(record: Any) -> dict[str, Derived]:
    found: list[Derived] = []
    if isinstance(record, Storage) and len(record.temperatures) == 2:
        found = _of_tank(record)
    elif isinstance(record, ChpUnit) and not record.modes and record.load_points:
        found = _of_engine(record)
    return {derived.info.key: derived for derived in found}


def _info(key: str, label: str, unit: str, description: str, **options: Any) -> FieldInfo:
    usual: dict[str, Any] = {"kind": "number", "required": True, "default": None}
    return FieldInfo(key=key, label=label, unit=unit, description=description, **usual | options)


def _of_tank(tank: Storage) -> list[Derived]:
    (supply, back), capacity = tank.temperatures, tank.capacity_mwh
    if supply <= back or capacity <= 0:
        return []
    volume = float(f"{capacity / (supply - back) / WATER_MWH_PER_M3_K:.9g}")

    def resized(volume: float, supply: float, back: float) -> Storage:
        """Its levels keep their shares."""
        if volume <= 0 or supply <= back:
            raise InputError("A tank needs a volume, and a supply that is hotter than the return.")
        factor = volume * (supply - back) * WATER_MWH_PER_M3_K / capacity
        levels = {info.key: getattr(tank, info.key) for info in declared(Storage) if info.unit == "MWh"}
        scaled: dict[str, Any] = {key: tidy(factor * mwh) for key, mwh in levels.items() if mwh}
        return replace(tank, temperatures=(supply, back), **scaled)

    def share(key: str, label: str) -> Derived:
        def put(value: float) -> Storage:
            level: dict[str, Any] = {key: tidy(value * capacity)}
            return replace(tank, **level)

        info = _info(f"{key}_share", label, "", "Of the capacity.", share=True, maximum=1)
        return Derived(info, getattr(tank, key) / capacity, put, key, hides=True)

    sizes = (
        (_info("volume", "Volume", "m³", "Of water."), volume, lambda new: resized(new, supply, back)),
        (
            _info("supply", "Supply temperature", "°C", "Of the hot water."),
            supply,
            partial(resized, volume, back=back),
        ),
        (
            _info("back", "Return temperature", "°C", "Of the cold water."),
            back,
            partial(resized, volume, supply),
        ),
    )
    return [
        *(Derived(*size, "capacity_mwh", hides=True) for size in sizes),
        share("initial_mwh", "Level now"),
        share("min_mwh", "Least level"),
    ]


def _of_engine(engine: ChpUnit) -> list[Derived]:
    points = engine.load_points or ()
    least, full = points[0], points[-1]

    def with_least(share: float) -> ChpUnit:
        """The least load keeps its efficiencies."""
        if share >= 1:
            return replace(engine, load_points=(full,))
        like = least if least.p else full
        return replace(
            engine, load_points=(LoadPoint._make(tidy(x * share * full.p / like.p) for x in like), full)
        )

    if full.p <= 0:
        return []
    switch = _info("on_off", "On/off only", "", "Whether it runs at full load or not at all.", kind="flag")
    found = [Derived(switch, len(points) == 1, lambda is_on: with_least(1 if is_on else 0.5), "load_points")]
    if len(points) == 2:
        info = _info("least_share", "Least load", "", "Of full power, while it runs.", share=True, maximum=1)
        found.append(Derived(info, least.p / full.p, with_least, "load_points"))
    return found
