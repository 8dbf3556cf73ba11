"""Fuels turn what the units burn into money and CO2."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from chped_gui.equipment.base import Equipment
from chped_gui.formulation import accounts
from chped_gui.formulation.builder import Builder
from chped_gui.formulation.inputs import Inputs
from chped_gui.formulation.ledger import Ledger
from chped_gui.model.fields import number, text


@dataclass(frozen=True, kw_only=True)
class Fuel(Equipment):
    """A fuel that units burn, counted in MWh, with its price, tax and CO2."""

    noun: ClassVar[str] = "Fuel"
    stage: ClassVar[int] = 1
    name: str = text("Name", "A name that no other fuel or network has.", basic=True)
    price: float = number(
        "Price", "¤/MWh", "Per MWh of fuel; negative for a gate fee.", varies=True, basic=True
    )
    co2_t_per_mwh: float = number("CO2", "t/MWh", "Emitted per MWh of fuel.", 0.0, basic=True)
    price_factor: float = number(
        "Price factor",
        "",
        "Turns a price on the higher heating value into one on the lower: about 1.11 for gas.",
        1.0,
        minimum=0,
        since=3,
    )
    tax: float = number("Tax", "¤/MWh", "Per MWh of fuel, on top of its price.", 0.0, varies=True, since=3)

    def cost_per_mwh(self, fuel_tax: float | None = None) -> float:
        """At the case's own price, CO2 aside. `fuel_tax` is that of a unit which has its own."""
        return self.price * self.price_factor + (self.tax if fuel_tax is None else fuel_tax)

    def watches(self, p: Inputs) -> Iterator[str]:
        if min(p["price"].min(), p["tax"].min(), self.co2_t_per_mwh) < 0:
            yield accounts.FUEL

    def formulate(self, m: Builder, p: Inputs) -> None:
        for burnt in m.booked(accounts.FUEL):
            if burnt.fuel == self.name:
                m.book(accounts.FUEL_COST, burnt.amount * (p["price"] * self.price_factor))
                m.book(accounts.CO2, burnt.amount * self.co2_t_per_mwh, self.name, burnt.owner)
        for burnt in m.booked(accounts.TAXABLE_FUEL):
            if burnt.fuel == self.name:
                m.book(accounts.TAX, burnt.amount * p["tax"])

    def replay(self, book: Ledger, p: Inputs) -> None:
        for burnt in book.booked(accounts.FUEL):
            if burnt.fuel == self.name:
                paid = self.price_factor * p["price"] * burnt.amount
                book.book(accounts.FUEL_COST, paid, self.name, burnt.owner)
                for account in (accounts.CO2, accounts.FUEL_CO2):
                    book.book(account, self.co2_t_per_mwh * burnt.amount, self.name, burnt.owner)
        for burnt in book.booked(accounts.TAXABLE_FUEL):
            if burnt.fuel == self.name and p["tax"].any():
                book.book(accounts.TAX, p["tax"] * burnt.amount, self.name, burnt.owner)
