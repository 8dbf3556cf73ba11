"""A case: the plant and its demand. It may hold bad values; `checks` finds them.

Its fields are the one list of sections: a new kind of equipment is a line here.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from chped_gui.equipment.demand import Demand, Network
from chped_gui.equipment.fuel import Fuel
from chped_gui.equipment.heat_pump import HeatPump
from chped_gui.equipment.losses import Losses
from chped_gui.equipment.market import Market
from chped_gui.equipment.pipe import Pipe
from chped_gui.equipment.quota import Quota
from chped_gui.equipment.reserve import Reserve
from chped_gui.equipment.site import WEATHER, Site
from chped_gui.equipment.storage import Storage
from chped_gui.equipment.units import UNIT_TYPES, Unit
from chped_gui.model.calendar import Rule
from chped_gui.model.fields import FieldInfo, declared, flag, format_of, number, record, records, shape
from chped_gui.model.networks import MAIN, POWER
from chped_gui.model.timetable import Timetable
from chped_gui.plant.alternative import Alternative
from chped_gui.plant.sources import MAX_SOURCES, Source

MAX_UNITS = 2000
MAX_ALTERNATIVES = 100
MAX_RESERVES = 20
MAX_RULES = 20_000


class Item(NamedTuple):
    """A record and where it stands: `section` is a field of the case, or "case" for the case itself."""

    section: str
    position: int | None
    record: Any

    @property
    def name(self) -> str:
        return "" if self.position is None else getattr(self.record, "name", "")

    @property
    def prefixes(self) -> tuple[str, str]:
        """What the short and the long form of the names of its numbers begin with."""
        section = self.section
        if self.position is None:
            return ("", "case.") if section == "case" else (f"{section}.", f"case.{section}.")
        if name := self.name:
            return f"{name}.", f"{section}.{name}."
        return f"{section}.{self.position + 1}.", f"case.{section}.{self.position + 1}."

    def forms(self, info: FieldInfo) -> tuple[str, ...]:
        """The spellings of the name of one of its own fields, from the usual to the long."""
        short, long = self.prefixes
        forms = short + info.key, long + info.key
        return (info.varies, *forms) if isinstance(info.varies, str) and info.varies != forms[0] else forms


class Edit(NamedTuple):
    """A number that `Case.with_values` has changed."""

    name: str
    old: Any
    new: Any


@dataclass(frozen=True, kw_only=True)
class Case(Site):
    """A plant, its demand and its terms of trade: what a case file holds.

    It is frozen. `get` reads any of its numbers by name, and `with_values` gives a copy with others.
    """

    demand: Demand = record("Demand", "What the plant must deliver.", Demand)
    fuels: tuple[Fuel, ...] = records("Fuels", "What the units burn.", Fuel, since=2)
    networks: tuple[Network, ...] = records(
        "Networks", "Heat networks and steam headers besides main.", Network, since=2
    )
    units: tuple[Unit, ...] = records(
        "Units", "What generates.", *UNIT_TYPES.values(), most=MAX_UNITS, optional_since=2
    )
    losses: Losses | None = record("Losses", "Transmission losses.", Losses, None)
    storages: tuple[Storage, ...] = records("Storages", "Heat stores and batteries.", Storage)
    heat_pumps: tuple[HeatPump, ...] = records("Heat pumps", "Heat pumps and electric boilers.", HeatPump)
    pipes: tuple[Pipe, ...] = records("Pipes", "Links between networks.", Pipe, since=2)
    market: Market = record("Market", "The terms for buying and selling power.", Market, Market())
    reserves: tuple[Reserve, ...] = records(
        "Reserves", "Capacity that is paid for standing ready.", Reserve, since=3, most=MAX_RESERVES
    )
    quotas: tuple[Quota, ...] = records("Quotas", "Limits over a day or a plan.", Quota, since=2)
    calendar: tuple[Rule, ...] = records(
        "Calendar", "Outages, tariffs and corrections. Later rules win.", Rule, since=2, most=MAX_RULES
    )
    alternatives: tuple[Alternative, ...] = records(
        "Alternatives", "Changes to the plant that may pay.", Alternative, since=3, most=MAX_ALTERNATIVES
    )
    discount_rate: float = number(
        "Discount rate",
        "",
        "What money must earn in a year, for the alternatives' NPV.",
        0.05,
        minimum=-0.5,
        maximum=1,
        hint="Enter a share: 0.05 is 5 %.",
        share=True,
        since=3,
    )
    sources: tuple[Source, ...] = records(
        "Sources",
        "Folders and web addresses that the logbook is filled from.",
        Source,
        since=3,
        most=MAX_SOURCES,
    )
    whole_plant: bool = flag(
        "Whole plant",
        "Whether one period is dispatched with stops, market and all equipment, or the units alone.",
        None,
    )
    """If it is not given, it is true just where the case needs format 2, as in a file."""
    timetable: Timetable | None = shape("Timetable", "The periods to plan.", "timetable", None, since=2)
    plan: str = shape("Plan", "The last plan, which is checked again on opening.", "json text", "", since=2)
    edits: tuple[Edit, ...] = field(default=(), compare=False, repr=False)
    """Kept for the series that it is planned with: a scale reaches its columns, and they may hide a value."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.whole_plant is None:
            object.__setattr__(self, "whole_plant", format_of(self) > 1)

    def get(self, name: str) -> Any:
        """The number or flag of this name, or None if it is empty. A series or a rule may replace it.

        >>> load_case("engine-town").get("Engine 1.load_points.2.fuel")
        7.15
        """
        from chped_gui.plant.naming import CaseValues  # It is built on this module.

        return CaseValues(self)[name].value

    def with_values(self, values: Mapping[str, float | bool | str | None]) -> "Case":
        """A checked copy with other numbers: outright, as "+10%", or None to leave one empty.

        `NAME.scale` makes a piece of equipment k times as large, with what a series or a rule gives for it.
        Any other value replaces the case's own, and `schedule` warns if a series or a rule then hides it.

        >>> larger = load_case("engine-town").with_values({"Tank.scale": 2, "Gas.price": "+10%"})
        >>> larger.get("Tank.capacity_mwh")
        300.0
        """
        from chped_gui.plant.changing import with_values

        return with_values(self, values)

    @property
    def least_format(self) -> int:
        """The format that it needs, besides that of its fields: a name by period has one too."""
        used = {rule.set for rule in self.calendar}.union(self.timetable.columns if self.timetable else ())
        formats = [
            info.by_period_since
            for item in (self.items(calendar=False) if used else ())
            for info in declared(type(item.record))
            if info.varies and not used.isdisjoint(item.forms(info))
        ]
        return max([2 if self.whole_plant else 1, *formats])

    @property
    def weather_in_use(self) -> tuple[str, ...]:
        """Those of `temperature`, `wind` and `sun` that a plan reads."""
        followed = {rule.of for rule in self.calendar}
        return tuple(name for name in WEATHER if name in followed)

    def items(self, *, calendar: bool = True) -> Iterator[Item]:
        """The case itself, and each record in its sections. The calendar's may be thousands."""
        yield Item("case", None, self)
        for info in declared(Case):
            value = getattr(self, info.key)
            if info.kind == "records" and (calendar or info.key != "calendar"):
                yield from (Item(info.key, position, item) for position, item in enumerate(value))
            elif info.kind == "record" and value is not None:
                yield Item(info.key, None, value)

    def with_record(self, section: str, position: int | None, new: Any) -> Self:
        """The case with one of its `items` replaced."""
        if section == "case":
            return new  # type: ignore[no-any-return]
        if position is not None:
            old = getattr(self, section)
            new = (*old[:position], new, *old[position + 1 :])
        return replace(self, **{section: new})

    @property
    def network_names(self) -> tuple[str, ...]:
        return (POWER, MAIN, *(network.name for network in self.networks))

    @cached_property
    def loss_indices(self) -> list[int]:
        """For each row of the loss matrix, its unit's place in `units`."""
        place = {unit.name: index for index, unit in enumerate(self.units)}
        return [place[name] for name in self.losses.units] if self.losses else []

    def loss_mw(self, power: Sequence[float]) -> float:
        """The transmission loss at these outputs, one for each of `units`."""
        if self.losses is None:
            return 0.0
        named = np.array([power[index] for index in self.loss_indices], dtype=np.float64)
        return float(named @ (self.losses.matrix @ named + self.losses.vector)) + self.losses.B00
