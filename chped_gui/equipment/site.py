"""What belongs to the plant as a whole: its labels, the price of CO2, the heat dump and the reserve."""

from dataclasses import dataclass
from typing import ClassVar

from chped_gui.equipment.base import Equipment
from chped_gui.model.fields import LARGER, Relaxation, number, text

MAX_NOTES_LENGTH = 10_000


@dataclass(frozen=True, kw_only=True)
class Site(Equipment):
    noun: ClassVar[str] = "Plant"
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
        relax=Relaxation("the limit on dumping heat", LARGER, surplus_only=True),
    )
    reserve_mw: float = number(
        "Reserve",
        "MW",
        "Power that the running units must be able to add.",
        0.0,
        minimum=0,
        schedule=True,
        varies="reserve_mw",
        since=2,
        relax=Relaxation("the reserve", 0.0),
    )
