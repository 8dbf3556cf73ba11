"""Limits on what is used or made over a day or a whole plan."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from chped_gui.equipment.base import Equipment
from chped_gui.model.errors import Fault
from chped_gui.model.fields import Relaxation, choice, number, references, text

QUOTA_UNITS = {"fuel": "MWh", "co2": "t", "heat": "MWh", "power": "MWh", "hours": "h", "starts": "starts"}


@dataclass(frozen=True, kw_only=True)
class Quota(Equipment):
    noun: ClassVar[str] = "Quota"
    name: str = text("Name", "A name that no other quota has.", basic=True)
    of: str = choice("Of", "What it counts, in MWh, tonnes, hours or starts.", tuple(QUOTA_UNITS), basic=True)
    names: tuple[str, ...] = references(
        "Counted",
        "Units, heat pumps or (except for starts) fuels. Empty: all.",
        ("units", "heat_pumps", "fuels"),
        (),
        basic=True,
    )
    min: float | None = number(
        "At least",
        "",
        "Empty: no floor.",
        None,
        at_most="max",
        basic=True,
        relax=Relaxation("the quota {}", None),
    )
    max: float | None = number(
        "At most", "", "Empty: no cap.", None, basic=True, relax=Relaxation("the quota {}", None)
    )
    per: str = choice("Per", "The whole plan, or each calendar day.", ("plan", "day"), "plan", basic=True)

    def doubts(self) -> Iterator[Fault]:
        if self.min is None and self.max is None:
            yield "max", "neither min nor max is given, so it limits nothing.", "Enter one of them."
