"""A plan period by period, in the shape that the JSON output has."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from itertools import repeat
from typing import Any

from chped_gui.formulation import accounts
from chped_gui.formulation.accounts import Owner
from chped_gui.formulation.ledger import Ledger
from chped_gui.model.arrays import Floats
from chped_gui.model.networks import MAIN, POWER
from chped_gui.plant.problem import Problem


@dataclass(frozen=True, slots=True)
class UnitState:
    name: str
    on: bool
    power: float
    heat: float
    mode: str | None
    fuel_mw: float


@dataclass(frozen=True, slots=True)
class StorageState:
    """`flow` is positive when charging; `level` (MWh) is that at the period's end."""

    name: str
    flow: float
    level: float


@dataclass(frozen=True, slots=True)
class PumpState:
    """`power` is what the pump draws to give `heat`."""

    name: str
    heat: float
    power: float
    on: bool


@dataclass(frozen=True, slots=True)
class PipeState:
    """`flow` is the heat sent, negative when it is sent back."""

    name: str
    flow: float


@dataclass(frozen=True, slots=True)
class NetworkState:
    name: str
    demand: float
    dumped: float
    heat_price: float | None


@dataclass(frozen=True, slots=True)
class Period:
    """One period, its lists in the case's order. `bought` is negative when sold.

    `cost` and `co2_t` are for the whole period, not per hour; `cost` includes its starts and trade.
    """

    time: datetime
    hours: float
    power_demand: float
    heat_demand: float
    price: float | None
    bought: float
    dumped: float
    loss: float
    cost: float
    co2_t: float
    power_price: float | None
    heat_price: float | None
    units: tuple[UnitState, ...]
    storages: tuple[StorageState, ...]
    heat_pumps: tuple[PumpState, ...]
    pipes: tuple[PipeState, ...]
    networks: tuple[NetworkState, ...]
    further: Mapping[str, Any] = field(default_factory=dict)
    """All else that equipment records, as in the JSON: a list for each section, and single values."""


_SHOWN_SECTIONS = ("units", "storages", "heat_pumps", "pipes", "networks")
_SHOWN = {(Owner("market"), "bought"), (Owner("case"), "dumped"), (Owner("losses"), "loss")}


def nested(values: Mapping[str, Any]) -> dict[str, Any]:
    """A key such as `from.Engine` becomes the key `Engine` of a mapping `from`."""
    tree: dict[str, Any] = {}
    for key, value in values.items():
        group, dot, inner = key.partition(".")
        if dot:
            tree.setdefault(group, {})[inner] = value
        else:
            tree[key] = value
    return tree


def periods_of(problem: Problem, ledger: Ledger, prices: Mapping[str, Floats]) -> tuple[Period, ...]:
    def column(owner: Owner, key: str) -> Iterable[Any]:
        if key == "demand":
            return _listed(ledger.demands[owner.name])
        if key == "heat_price":
            return _listed(prices.get(owner.name))
        if (quantity := ledger.quantities.get((owner, key))) is None:
            return repeat(None if key == "mode" else 0.0)
        if quantity.choices:
            return [None if k is None else quantity.choices[int(k)] for k in _listed(quantity.values)]
        return list((quantity.values > 0.5).tolist()) if key == "on" else _listed(quantity.values)

    def states(section: str, state: Any) -> Iterator[tuple[Any, ...]]:
        owners = [Owner(section, item.name) for item in getattr(problem.case, section)]
        each = [map(state, repeat(o.name), *(column(o, key) for key in state.__slots__[1:])) for o in owners]
        return zip(*each, strict=False) if each else repeat(())

    def further() -> Iterator[dict[str, Any]]:
        columns: dict[Owner, dict[str, list[Any]]] = {}
        for owner, key in ledger.quantities:
            if owner.section not in _SHOWN_SECTIONS and (owner, key) not in _SHOWN:
                columns.setdefault(owner, {})[key] = list(column(owner, key))
        for t in range(len(problem)):
            period: dict[str, Any] = {"sold_mw": None, "reserves": []}
            for owner, own in columns.items():
                values = nested({key: each[t] for key, each in own.items()})
                if owner.name:
                    period.setdefault(owner.section, []).append({"name": owner.name} | values)
                else:
                    period |= values
            for reserve in period["reserves"]:
                reserve.setdefault("from", {})
            yield period

    return tuple(
        map(
            Period,
            problem.timetable.times,
            problem.timetable.hours,
            _listed(ledger.demands[POWER]),
            _listed(ledger.demands[MAIN]),
            _listed(problem.column("price")),
            column(Owner("market"), "bought"),
            column(Owner("case"), "dumped"),
            column(Owner("losses"), "loss"),
            _listed(ledger.per_period(*accounts.MONEY)),
            _listed(ledger.per_period(accounts.CO2)),
            _listed(prices.get(POWER)),
            _listed(prices.get(MAIN)),
            states("units", UnitState),
            states("storages", StorageState),
            states("heat_pumps", PumpState),
            states("pipes", PipeState),
            states("networks", NetworkState),
            further(),
        )
    )


def _listed(values: Floats | None) -> Iterable[Any]:
    return repeat(None) if values is None else [None if math.isnan(x) else x for x in values.tolist()]
