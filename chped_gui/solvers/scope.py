"""The kinds and fields that the one-period code declares that it can state.

Whatever a case holds beyond them goes through the general model, so a new kind or field needs no line here.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple, TypeVar

from chped_gui.equipment import costs, modes
from chped_gui.equipment.base import Equipment
from chped_gui.equipment.demand import Demand, Network
from chped_gui.equipment.fuel import Fuel
from chped_gui.equipment.heat_pump import HeatPump
from chped_gui.equipment.losses import Losses
from chped_gui.equipment.market import Market
from chped_gui.equipment.pipe import Pipe
from chped_gui.equipment.storage import Storage
from chped_gui.equipment.units import ChpUnit, HeatUnit, PowerUnit
from chped_gui.model.fields import FieldInfo, declared
from chped_gui.plant.case import Case, Item

_Record = TypeVar("_Record")

_FIRED = "name fuel efficiency load_points cost fuel_use"
_PRODUCER = "name available network min_mw max_mw must_run extra_cost"
_UNIT = f"{_FIRED} {_PRODUCER} can_stop co2_t_per_mwh fuel_tax modes"
_STATED: dict[type, str] = {
    Case: "co2_price heat_dump_mw reserve_mw demand fuels networks units losses heat_pumps pipes market",
    Demand: "power heat",
    Fuel: "name price price_factor tax co2_t_per_mwh",
    Network: "name demand dump_mw",
    PowerUnit: f"{_UNIT} p_min p_max zones",
    ChpUnit: f"{_UNIT} region",
    HeatUnit: f"{_UNIT} h_min h_max",
    modes.PowerMode: f"{_FIRED} p_min p_max zones",
    modes.ChpMode: f"{_FIRED} region",
    modes.HeatMode: f"{_FIRED} h_min h_max",
    costs.PowerCost: "a b c cubic e f",
    costs.PowerFuelUse: "a b c cubic",
    costs.ChpCost: "a b c r d w",
    costs.ChpFuelUse: "a b c r d w",
    costs.HeatCost: "a b c",
    costs.HeatFuelUse: "a b c",
    HeatPump: f"{_PRODUCER} h_min h_max cop cost power_fee source",
    Losses: "units B B0 B00",
    Pipe: "name from_ to capacity_mw loss two_way",
    Market: "buy_mw sell_mw price buy_fee sell_fee",
}
_WITHOUT_EFFECT: dict[type, str] = {
    Case: "name currency notes whole_plant timezone heat_tariff discount_rate temperature wind sun",
    Market: "auction imbalance_price imbalance_fee",
}
"""What enters no period's cost or limits by itself."""
_SWITCHING = (
    "start_cost stop_cost cold_start_cost cold_after_h min_up_h min_down_h ramp_mw_per_h start_mw stop_mw "
    "initial"
)
_INTERTEMPORAL: dict[type, str] = {
    Case: "storages quotas calendar timetable plan",
    Market: "peak_cost peak_paid_mw peak_per peak_counts",
    **dict.fromkeys((PowerUnit, ChpUnit, HeatUnit, HeatPump), _SWITCHING),
}
"""What ties periods together, and so has no part in a single one."""
_UNITS_ALONE = ("demand", "fuels", "units", "losses")


class Unstated(NamedTuple):
    """An item of a kind that is not declared here or, with a `field`, one that uses such a field."""

    item: Item
    field: FieldInfo | None

    @property
    def text(self) -> str:
        whose = self.item.name or f"the {self.item.record.noun.lower()}"
        if self.field is not None:
            return f"{self.field.file_key} of {whose}"
        return f"the {self.item.record.noun.lower()} {self.item.name}".rstrip()


def is_stated(record: object, key: str) -> bool:
    """Whether a single period takes this field into account, or has no need to."""
    record_type: type = type(record)
    return key in _keys(_STATED, record_type) + _keys(_WITHOUT_EFFECT, record_type)


def intertemporal_fields(record: object) -> set[str]:
    """The keys of those that the record uses."""
    record_type: type = type(record)
    return {key for key, default in _intertemporal(record_type).items() if getattr(record, key) != default}


def unstated(case: Case) -> list[Unstated]:
    """All that the general model would count in one period of the whole plant, and `Hour` cannot state."""
    found = [Unstated(Item("case", None, case), info) for info in _unstated_fields(case)]
    for section in _sections():
        if (held := getattr(case, section.key)) is None or (not section.required and held == section.default):
            continue
        for position, record in enumerate(held) if section.kind == "records" else [(None, held)]:
            infos = _unstated_fields(record) if type(record) in _STATED else [None]
            found += [Unstated(Item(section.key, position, record), info) for info in infos]
    return found


def _unstated_fields(record: object) -> Iterator[FieldInfo]:
    record_type: type = type(record)
    for info in _open_fields(record_type):
        value = getattr(record, info.key)
        if is_stated(record, info.key):
            for inner in value if info.kind == "records" else filter(None, [value]):
                yield from _unstated_fields(inner)
        elif info.required or value != info.default:
            yield info


def _keys(table: dict[type, str], record_type: type) -> list[str]:
    return table.get(record_type, "").split()


@cache
def _intertemporal(record_type: type) -> dict[str, Any]:
    keys = _keys(_INTERTEMPORAL, record_type)
    return {info.key: info.default for info in declared(record_type) if info.key in keys}


@cache
def _open_fields(record_type: type) -> tuple[FieldInfo, ...]:
    """Those that are not declared here, or hold a record with such a field. A section is no field."""
    settled = _keys(_INTERTEMPORAL, record_type) + _keys(_WITHOUT_EFFECT, record_type)
    return tuple(
        info
        for info in declared(record_type)
        if info.key not in settled and not (record_type is Case and info.types)
        if info.key not in _keys(_STATED, record_type) or any(map(_open_fields, info.types))
    )


@cache
def _sections() -> tuple[FieldInfo, ...]:
    """Those of equipment that can act within one period."""
    return tuple(
        info for info in declared(Case) if _is_equipment(info) and info.key not in _intertemporal(Case)
    )


def _is_equipment(section: FieldInfo) -> bool:
    return any(issubclass(kind, Equipment) for kind in section.types)


def units_alone(case: Case) -> Case:
    """The whole plant that is the same as these units alone: each runs, and nothing else counts."""

    def plain(record: _Record) -> _Record:
        record_type: type = type(record)
        defaults = {info.key: info.default for info in declared(record_type) if info.schedule}
        return replace(record, **defaults)  # type: ignore[type-var]

    others = {info.key: info.default for info in _sections() if info.key not in _UNITS_ALONE}
    return replace(plain(case), units=tuple(map(plain, case.units)), storages=(), **others)


def one_period_case(case: Case) -> Case:
    """The case whose plan for one hour is one period of this one. Its stores are idle."""
    case = case if case.whole_plant else units_alone(case)
    changes: dict[str, Any] = _intertemporal(Case) | {"storages": tuple(map(_idle, case.storages))}
    changes |= {info.key: () for info in declared(Case) if info.kind == "records" and not _is_equipment(info)}
    for section in _sections():
        held = getattr(case, section.key)
        changes[section.key] = tuple(map(_untied, held)) if section.kind == "records" else _untied(held)
    return replace(case, **changes)


def _untied(record: _Record) -> _Record:
    record_type: type = type(record)
    if record_type not in _INTERTEMPORAL or not intertemporal_fields(record):
        return record
    return replace(record, **_intertemporal(record_type))  # type: ignore[type-var]


def _idle(store: Storage) -> Storage:
    """Other equipment may name it, and count on its level."""
    return Storage(
        name=store.name,
        network=store.network,
        capacity_mwh=store.capacity_mwh,
        initial_mwh=store.initial_mwh,
        min_mwh=min(store.min_mwh, store.initial_mwh),
        charge_mw=0.0,
        discharge_mw=0.0,
    )
