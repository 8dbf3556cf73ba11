"""Heat from one network to another."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from chped_gui.equipment.base import Equipment
from chped_gui.formulation.builder import Builder
from chped_gui.formulation.disjunctions import directions, zero_or_at_least
from chped_gui.formulation.expression import ZERO
from chped_gui.formulation.inputs import Inputs
from chped_gui.formulation.ledger import Ledger, Quantity
from chped_gui.model.errors import Fault
from chped_gui.model.fields import LARGER, Lifting, flag, number, reference, text
from chped_gui.model.networks import MAIN


@dataclass(frozen=True, kw_only=True)
class Pipe(Equipment):
    """A link that carries heat from one network to another, one way in a period."""

    noun: ClassVar[str] = "Pipe"
    name: str = text("Name", "A name that no other pipe has.", basic=True)
    from_: str = reference("From", "The network that sends.", ("networks",), also=(MAIN,), basic=True)
    to: str = reference("To", "The network that receives.", ("networks",), also=(MAIN,), basic=True)
    capacity_mw: float = number(
        "Capacity",
        "MWth",
        "Most heat sent.",
        minimum=0,
        varies=True,
        basic=True,
        relax=Lifting("the capacity of the pipe {}", LARGER),
    )
    loss: float = number(
        "Loss",
        "",
        "Share of the heat sent that is lost.",
        0.0,
        minimum=0,
        maximum=0.99,
        hint="Enter a share: 0.05 is 5 %.",
        share=True,
        basic=True,
    )
    two_way: bool = flag(
        "Two-way",
        "Whether it can also send heat back.",
        False,
        basic=True,
        relax=Lifting("the direction of the pipe {}", True),
    )
    min_flow_mw: float = number(
        "Least flow",
        "MWth",
        "The flow is 0 or at least this.",
        0.0,
        minimum=0,
        since=3,
        relax=Lifting("the least flow of {}", 0.0),
    )

    @property
    def takes(self) -> tuple[str, ...]:
        return (self.from_, self.to) if self.two_way else (self.from_,)

    @property
    def gives(self) -> tuple[str, ...]:
        return (self.to, self.from_) if self.two_way else (self.to,)

    def faults(self) -> Iterator[Fault]:
        if self.from_ == self.to:
            yield "to", "it is the network that it comes from.", "Name another network."

    def formulate(self, m: Builder, p: Inputs) -> None:
        flow = m.variable("flow", -p["capacity_mw"] * self.two_way, p["capacity_mw"])
        if self.min_flow_mw:
            zero_or_at_least(m, "flow", flow, self.min_flow_mw)
        forward, back = directions(m, "flow", flow, exclusive=True) if self.loss else (flow, ZERO)
        m.flow(self.from_, -flow - back * self.loss)
        m.flow(self.to, flow - forward * self.loss)
        m.decide(lambda value: {"flow": value(flow)})

    def replay(self, book: Ledger, p: Inputs) -> None:
        flow, most = book.decision("flow"), p["capacity_mw"]
        book.record("flow", Quantity(flow, "Sent", "MWth", "sent_mwth"))
        book.check_within(f"the capacity of {self.name}", flow, -most if self.two_way else 0.0, most)
        if self.min_flow_mw:
            book.check(
                f"the least flow of {self.name}", np.minimum(np.abs(flow), self.min_flow_mw - np.abs(flow))
            )
        arrives = (1 - self.loss) * np.abs(flow)
        book.flow(self.from_, np.where(flow < 0, arrives, 0.0 - flow))
        book.flow(self.to, np.where(flow < 0, flow, arrives))
