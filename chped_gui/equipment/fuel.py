"""Fuels turn what the units burn into money and CO2."""

from dataclasses import dataclass
from typing import ClassVar

from chped_gui.equipment.base import Equipment
from chped_gui.model.fields import number, text


@dataclass(frozen=True, kw_only=True)
class Fuel(Equipment):
    noun: ClassVar[str] = "Fuel"
    name: str = text("Name", "A name that no other fuel or network has.", basic=True)
    price: float = number(
        "Price", "¤/MWh", "Per MWh of fuel; negative for a gate fee.", varies=True, basic=True
    )
    co2_t_per_mwh: float = number("CO2", "t/MWh", "Emitted per MWh of fuel.", 0.0, basic=True)
