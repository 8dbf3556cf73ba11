"""Heat stores and batteries."""

from collections.abc import Iterator
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, ClassVar

from chped_gui.equipment.base import Equipment
from chped_gui.model.errors import Fault
from chped_gui.model.fields import LARGER, Relaxation, number, reference, text
from chped_gui.model.networks import MAIN, POWER


def _efficiency(label: str, description: str) -> Any:
    hint = "Enter a share: 0.96 is 96 %."
    return number(label, "", description, 1.0, minimum=0.01, maximum=1, hint=hint, share=True, since=2)


@dataclass(frozen=True, kw_only=True)
class Storage(Equipment):
    """A heat store or, on the power network, a battery. It never charges and discharges at once."""

    noun: ClassVar[str] = "Storage"
    name: str = text("Name", "A name that no other storage has.", basic=True)
    capacity_mwh: float = number(
        "Capacity",
        "MWh",
        "Most it holds.",
        minimum=0,
        basic=True,
        relax=Relaxation("the capacity of {}", LARGER),
    )
    charge_mw: float = number(
        "Charge",
        "MW",
        "Fastest charging.",
        minimum=0,
        basic=True,
        relax=Relaxation("the charge limit of {}", LARGER),
    )
    discharge_mw: float = number(
        "Discharge",
        "MW",
        "Fastest discharging.",
        minimum=0,
        basic=True,
        relax=Relaxation("the discharge limit of {}", LARGER),
    )
    loss_per_h: float = number(
        "Loss",
        "1/h",
        "Share of the level lost each hour.",
        0.0,
        minimum=0,
        maximum=1,
        hint="Enter a share: 0.01 is 1 % an hour.",
        share=True,
        spelled_out=True,
        relax=Relaxation("the loss from {}", 0.0),
    )
    initial_mwh: float = number(
        "Initial level",
        "MWh",
        "Level before the plan.",
        0.0,
        spelled_out=True,
        minimum=0,
        at_most="capacity_mwh",
        basic=True,
        relax=Relaxation("the energy stored in {}", attrgetter("capacity_mwh")),
    )
    final_mwh: float | None = number(
        "Final level",
        "MWh",
        "Least level at the end. Empty: the initial level.",
        None,
        minimum=0,
        at_most="capacity_mwh",
    )
    network: str = reference(
        "Network",
        "What it serves; power makes it a battery.",
        ("networks",),
        MAIN,
        also=(MAIN, POWER),
        since=2,
    )
    charge_efficiency: float = _efficiency("Charge efficiency", "Share of what it takes that is stored.")
    discharge_efficiency: float = _efficiency("Discharge efficiency", "Share of what it loses that it gives.")
    min_mwh: float = number(
        "Least level",
        "MWh",
        "Always kept in it.",
        0.0,
        minimum=0,
        at_most="capacity_mwh",
        varies=True,
        since=2,
        relax=Relaxation("the least level of {}", 0.0),
    )
    final_max_mwh: float | None = number(
        "Highest final level", "MWh", "Most it may hold at the end.", None, minimum=0, since=2
    )
    cost_per_mwh: float = number("Cost of use", "¤/MWh", "Per MWh discharged.", 0.0, since=2)

    @property
    def final_level_mwh(self) -> float:
        return self.initial_mwh if self.final_mwh is None else self.final_mwh

    @property
    def takes(self) -> tuple[str, ...]:
        return (self.network,)

    @property
    def gives(self) -> tuple[str, ...]:
        return (self.network,)

    def faults(self) -> Iterator[Fault]:
        if self.final_max_mwh is not None and self.final_max_mwh < self.final_level_mwh:
            problem = f"{self.final_max_mwh:g} is below the least final level, {self.final_level_mwh:g}."
            yield "final_max_mwh", problem, "Raise it, or enter a lower final_mwh."
