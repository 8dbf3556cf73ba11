"""Heat from power."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from chped_gui.equipment.characteristic import Characteristic, UnitKind
from chped_gui.equipment.costs import HeatCost
from chped_gui.equipment.producer import Producer
from chped_gui.formulation import accounts
from chped_gui.formulation.builder import Builder
from chped_gui.formulation.expression import Expression
from chped_gui.formulation.inputs import Inputs
from chped_gui.formulation.ledger import Ledger, Quantity
from chped_gui.model.arrays import Floats
from chped_gui.model.errors import Fault
from chped_gui.model.fields import LARGER, Lifting, number, record, reference
from chped_gui.model.networks import MAIN, POWER


@dataclass(frozen=True, kw_only=True)
class HeatPump(Producer):
    """A heat pump or, with a `cop` near 1, an electric boiler. It may always stop."""

    noun: ClassVar[str] = "Heat pump"
    kind: ClassVar[UnitKind] = "heat"
    inherited_since: ClassVar[int] = 2
    h_max: float = number(
        "H max",
        "MWth",
        "Highest heat.",
        minimum=0,
        basic=True,
        after="name",
        relax=Lifting("the size of {}", LARGER),
    )
    cop: float = number(
        "COP",
        "",
        "Heat given per MW of power drawn.",
        minimum=1e-3,
        hint="Enter about 1 for an electric boiler or 3 for a heat pump.",
        varies=True,
        basic=True,
        after="h_max",
    )
    h_min: float = number(
        "H min", "MWth", "Lowest heat while it runs.", 0.0, minimum=0, at_most="h_max", since=2, basic=True
    )
    cost: HeatCost = record("Cost", "What it costs besides power.", HeatCost, HeatCost(), since=2)
    power_fee: float = number(
        "Power fee",
        "¤/MWh",
        "Tax and tariff on the power that it draws.",
        0.0,
        varies=True,
        since=2,
        basic=True,
    )
    source: str | None = reference(
        "Source",
        "A network that gives up the heat that it lifts.",
        ("networks",),
        None,
        also=(MAIN,),
        since=2,
    )

    @cached_property
    def characteristics(self) -> tuple[Characteristic, ...]:
        return (Characteristic(kind="heat", cost=self.cost.polynomial(), limits=(self.h_min, self.h_max)),)

    @property
    def takes(self) -> tuple[str, ...]:
        return (POWER,) if self.source is None else (POWER, self.source)

    @property
    def gives_reserve(self) -> bool:
        return True

    def _output_per_mw(self, p: Inputs) -> Floats:
        return -p["cop"]

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        if self.source == self.network:
            yield "source", "it is the network that it feeds.", "Name a colder network, or leave it empty."

    def doubts(self) -> Iterator[Fault]:
        yield from super().doubts()
        if self.cop > 20:
            yield "cop", f"{self.cop:g} is very high.", "Enter a ratio: 0.99 for 99 %."

    def _connect(self, m: Builder, p: Inputs, power: Expression, heat: Expression) -> None:
        super()._connect(m, p, power, heat)
        drawn = heat * (1 / p["cop"])
        m.flow(POWER, -drawn)
        m.book(accounts.POWER_FEES, drawn * (p.hours * p["power_fee"]))
        if self.source is not None:
            m.flow(self.source, drawn - heat)

    def replay(self, book: Ledger, p: Inputs) -> None:
        super().replay(book, p)
        heat = book.decision("heat")
        drawn = heat / p["cop"]
        book.record("heat", Quantity(heat, "Heat", "MWth", "pumped_mwth"))
        book.record("power", Quantity(drawn, "Power drawn", "MW", "drawn_mw"))
        book.flow(POWER, 0.0 - drawn)
        book.book(accounts.POWER_FEES, p.hours * p["power_fee"] * drawn)
        if self.source is not None:
            book.flow(self.source, heat * (1 / p["cop"] - 1))

    def _counts_starts(self, p: Inputs) -> bool:
        """One that idles at no cost is not really started."""
        return not self._is_idle_free(p)
