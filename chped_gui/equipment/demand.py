"""What the networks must deliver, and the heat that they may throw away."""

from dataclasses import dataclass
from typing import ClassVar

from chped_gui.equipment.base import Equipment
from chped_gui.model.fields import LARGER, Relaxation, number, text


@dataclass(frozen=True, kw_only=True)
class Demand(Equipment):
    """That of the two networks that every plant has. In a series it may be negative."""

    noun: ClassVar[str] = "Demand"
    power: float = number(
        "Power demand", "MW", "Power to deliver, losses aside.", minimum=0, varies="power_demand", basic=True
    )
    heat: float = number(
        "Heat demand", "MWth", "Heat to deliver.", minimum=0, varies="heat_demand", basic=True
    )


@dataclass(frozen=True, kw_only=True)
class Network(Equipment):
    """A further heat network, or a steam header."""

    noun: ClassVar[str] = "Network"
    name: str = text("Name", "A name that no other network or fuel has.", basic=True)
    demand: float = number("Demand", "MWth", "Heat to deliver.", 0.0, minimum=0, varies=True, basic=True)
    dump_mw: float = number(
        "Heat dump",
        "MWth",
        "Most heat that may be thrown away.",
        0.0,
        minimum=0,
        basic=True,
        relax=Relaxation("the limit on dumping heat from {}", LARGER, surplus_only=True),
    )
