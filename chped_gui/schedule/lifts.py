"""The limits that can make a plan impossible, each with the change to the case that lifts it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from chped_gui.equipment.units import PowerUnit
from chped_gui.plant.case import Case
from chped_gui.schedule.horizon import Horizon


@dataclass(frozen=True)
class Lift:
    """Sets `key` to `value` in a section of the case. `limit` names it for the operator."""

    section: str
    index: int | None
    key: str
    value: Any
    limit: str


def lifts_of(horizon: Horizon, miss: float, short: set[str]) -> Iterator[Lift]:
    """Those that tie periods together come first, since they are the hardest for the operator to see.

    Stopping a unit or shedding output can help a balance that is `short` only by getting round a ramp, so
    those limits are left out there.
    """
    case = horizon.case
    room = 10 * (miss + 1) * max(1.0, float(horizon.hours.sum()), 1 / float(horizon.hours.min()))

    def lift(section: str, index: int | None, owner: Any, key: str, what: str, value: Any = ...) -> Lift:
        now = getattr(owner, key)
        shown = str(now).lower() if isinstance(now, bool) else f"{now:g}"
        return Lift(section, index, key, now + room if value is ... else value, f"{what} ({key} {shown})")

    for k, unit in enumerate(case.units):
        if not unit.available:
            continue
        if unit.ramp_mw_per_h is not None:
            yield lift("units", k, unit, "ramp_mw_per_h", f"the ramp of {unit.name}", None)
        if unit.min_up_h and unit.can_stop:
            yield lift("units", k, unit, "min_up_h", f"the minimum up time of {unit.name}", 0.0)
        if unit.min_down_h and (unit.can_stop or not unit.initial.on):
            yield lift("units", k, unit, "min_down_h", f"the minimum down time of {unit.name}", 0.0)
    for k, storage in enumerate(case.storages):
        for key, what in (
            ("discharge_mw", "discharge limit"),
            ("charge_mw", "charge limit"),
            ("capacity_mwh", "capacity"),
        ):
            yield lift("storages", k, storage, key, f"the {what} of {storage.name}")
        if storage.initial_mwh < storage.capacity_mwh and not horizon.free_start:
            yield lift(
                "storages",
                k,
                storage,
                "initial_mwh",
                f"the heat stored in {storage.name}",
                storage.capacity_mwh,
            )
        if storage.loss_per_h:
            yield lift("storages", k, storage, "loss_per_h", f"the loss from {storage.name}", 0.0)
    for k, unit in enumerate(case.units):
        if not unit.available:
            yield lift("units", k, unit, "available", f"the outage of {unit.name}", True)
            continue
        if isinstance(unit, PowerUnit) and unit.zones:
            yield Lift("units", k, "zones", (), f"the prohibited zones of {unit.name}")
        if not (unit.can_stop or short):
            yield lift("units", k, unit, "can_stop", f"the duty of {unit.name} to run", True)
    for k, pump in enumerate(case.heat_pumps):
        yield lift("heat_pumps", k, pump, "h_max", f"the size of {pump.name}")
    if horizon.price is not None:
        yield lift("market", None, case.market, "buy_mw", "the limit on buying")
        if "power" not in short:
            yield lift("market", None, case.market, "sell_mw", "the limit on selling")
    if not short - {"power"}:
        yield lift("case", None, case, "heat_dump_mw", "the limit on dumping heat")


def lifted(case: Case, lifts: Sequence[Lift]) -> Case:
    for lift in lifts:
        change: dict[str, Any] = {lift.key: lift.value}
        if lift.section == "market":
            change = {"market": replace(case.market, **change)}
        elif lift.index is not None:
            items = list(getattr(case, lift.section))
            items[lift.index] = replace(items[lift.index], **change)
            change = {lift.section: tuple(items)}
        case = replace(case, **change)
    return case
