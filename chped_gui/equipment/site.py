"""What belongs to the plant as a whole: its labels, the price of CO2, the heat dump and the reserve."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import tzinfo
from typing import ClassVar

import numpy as np

from chped_gui.equipment.base import Equipment
from chped_gui.equipment.calls import formulate_joint_limits, replay_joint_limits
from chped_gui.equipment.demand import formulate_dump, replay_dump
from chped_gui.formulation import accounts
from chped_gui.formulation.builder import Builder
from chped_gui.formulation.expression import total
from chped_gui.formulation.inputs import Inputs
from chped_gui.formulation.ledger import Ledger, Quantity
from chped_gui.model.errors import Fault
from chped_gui.model.fields import LARGER, Lifting, number, text
from chped_gui.model.networks import MAIN
from chped_gui.model.words import amount_text
from chped_gui.model.zones import find_zone, nearest_zone

MAX_NOTES_LENGTH = 10_000
WEATHER = ("temperature", "wind", "sun")
"""The values that act on a plan only through the calendar's curves."""


@dataclass(frozen=True, kw_only=True)
class Site(Equipment):
    noun: ClassVar[str] = "Plant"
    stage: ClassVar[int] = 2
    name: str = text("Name", "A label for the case.", "", basic=True, spelled_out=True)
    currency: str = text("Currency", "A label for costs.", "$", basic=True)
    notes: str = text("Notes", "Free text, such as where the data is from.", "", most=MAX_NOTES_LENGTH)
    co2_price: float = number(
        "CO2 price", "¤/t", "Cost of a tonne of CO2.", 0.0, schedule=True, varies="co2_price", basic=True
    )
    heat_dump_mw: float = number(
        "Heat dump",
        "MWth",
        "Most heat that may be thrown away.",
        0.0,
        minimum=0,
        schedule=True,
        basic=True,
        relax=Lifting("the limit on dumping heat", LARGER),
    )
    reserve_mw: float = number(
        "Reserve",
        "MW",
        "Spare power of the running units, whatever it does to their heat.",
        0.0,
        minimum=0,
        schedule=True,
        varies="reserve_mw",
        since=2,
        relax=Lifting("the reserve", 0.0),
    )
    timezone: str = text(
        "Time zone",
        "The plant's clock, for calendar rules, days and sheets, such as Europe/Berlin. Empty: the series'.",
        "",
        since=3,
        basic=True,
    )
    heat_tariff: float = number(
        "Heat tariff", "¤/MWh", "Income for a MWh of heat demand. It is no part of the cost.", 0.0, since=3
    )
    temperature: float | None = number(
        "Temperature",
        "°C",
        "Outdoors, for the calendar's curves. Used where the series has none.",
        None,
        minimum=-273.15,
        varies="temperature",
        since=3,
    )
    wind: float | None = number(
        "Wind",
        "m/s",
        "For the calendar's curves. Used where the series has none.",
        None,
        minimum=0,
        varies="wind",
        since=3,
    )
    sun: float | None = number(
        "Sun",
        "W/m²",
        "For the calendar's curves. Used where the series has none.",
        None,
        varies="sun",
        since=3,
    )

    @property
    def zone(self) -> tzinfo | None:
        """The plant's clock, if it has one."""
        return find_zone(self.timezone) if self.timezone else None

    def faults(self) -> Iterator[Fault]:
        if self.timezone and self.zone is None:
            problem = f"there is no time zone named {self.timezone[:60]!r}."
            yield "timezone", problem, f"Write one such as {nearest_zone(self.timezone)}."

    def watches(self, p: Inputs) -> Iterator[str]:
        if p["reserve_mw"].any():
            yield accounts.RESERVE
        if (p["co2_price"] < 0).any():
            yield accounts.CO2

    def formulate(self, m: Builder, p: Inputs) -> None:
        formulate_dump(m, MAIN, self.heat_dump_mw)
        m.book(
            accounts.CO2_COST, total(emitted.amount for emitted in m.booked(accounts.CO2)) * p["co2_price"]
        )
        formulate_joint_limits(m, p)
        needed = p["reserve_mw"]
        m.constrain(
            "reserve",
            total(spare.amount for spare in m.booked(accounts.RESERVE)),
            needed,
            where=needed > 0,
            wording=lambda amount, _, t: (
                f"the reserve is {amount} MW short of {amount_text(needed[t])} MW (reserve_mw)"
            ),
        )

    def replay(self, book: Ledger, p: Inputs) -> None:
        replay_dump(book, MAIN, self.heat_dump_mw)
        for emitted in book.booked(accounts.CO2):
            book.book(accounts.CO2_COST, p["co2_price"] * emitted.amount, emitted.fuel, emitted.owner)
        replay_joint_limits(book, p)
        if p["reserve_mw"].any():
            spare = book.per_period(accounts.RESERVE)
            book.record("reserve", Quantity(spare, "Reserve held", "MW", "reserve_held_mw"))
            book.check("the reserve", np.where(p["reserve_mw"] > 0, p["reserve_mw"] - spare, 0.0))
