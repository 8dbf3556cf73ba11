"""What the networks must deliver, and the heat that they may throw away."""

from dataclasses import dataclass
from typing import ClassVar

from chped_gui.equipment.base import Equipment
from chped_gui.formulation import accounts
from chped_gui.formulation.builder import Builder
from chped_gui.formulation.inputs import Inputs
from chped_gui.formulation.ledger import Ledger, Quantity
from chped_gui.model.fields import LARGER, Lifting, number, text
from chped_gui.model.networks import MAIN, POWER


@dataclass(frozen=True, kw_only=True)
class Demand(Equipment):
    """The power and heat that the plant must deliver. In a series either may be negative."""

    noun: ClassVar[str] = "Demand"
    power: float = number(
        "Power demand", "MW", "Power to deliver, losses aside.", varies="power_demand", basic=True
    )
    heat: float = number("Heat demand", "MWth", "Heat to deliver.", varies="heat_demand", basic=True)

    def formulate(self, m: Builder, p: Inputs) -> None:
        m.demand(POWER, p["power"])
        m.demand(MAIN, p["heat"])

    def replay(self, book: Ledger, p: Inputs) -> None:
        book.demand(POWER, p["power"])
        book.demand(MAIN, p["heat"])


@dataclass(frozen=True, kw_only=True)
class Network(Equipment):
    """A further heat network, or a steam header."""

    noun: ClassVar[str] = "Network"
    name: str = text("Name", "A name that no other network or fuel has.", basic=True)
    demand: float = number("Demand", "MWth", "Heat to deliver.", 0.0, varies=True, basic=True)
    dump_mw: float = number(
        "Heat dump",
        "MWth",
        "Most heat that may be thrown away.",
        0.0,
        minimum=0,
        basic=True,
        relax=Lifting("the limit on dumping heat from {}", LARGER),
    )

    def formulate(self, m: Builder, p: Inputs) -> None:
        m.demand(self.name, p["demand"])
        formulate_dump(m, self.name, self.dump_mw)

    def replay(self, book: Ledger, p: Inputs) -> None:
        book.demand(self.name, p["demand"])
        replay_dump(book, self.name, self.dump_mw)


def formulate_dump(m: Builder, network: str, most: float) -> None:
    if most:
        dumped = m.variable("dumped", 0.0, most)
        m.flow(network, -dumped)
        m.decide(lambda value: {"dumped": value(dumped)})


def replay_dump(book: Ledger, network: str, most: float) -> None:
    dumped = book.decision("dumped")
    book.record("dumped", Quantity(dumped, "Dumped", "MWth", "dumped_mwth"))
    book.check_within(
        "the heat dump's limit" + (f" of {network}" if network != MAIN else ""), dumped, 0.0, most
    )
    book.flow(network, 0.0 - dumped)
    book.book(accounts.DUMPED, book.hours * dumped)
