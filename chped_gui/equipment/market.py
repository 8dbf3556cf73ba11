"""Buying and selling power."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from chped_gui.equipment.base import Equipment
from chped_gui.formulation import accounts
from chped_gui.formulation.builder import Builder
from chped_gui.formulation.disjunctions import directions
from chped_gui.formulation.inputs import Inputs
from chped_gui.formulation.ledger import Ledger, Quantity
from chped_gui.formulation.structure import Store
from chped_gui.model.fields import LARGER, Lifting, number
from chped_gui.model.networks import POWER


@dataclass(frozen=True, kw_only=True)
class Market(Equipment):
    """It never buys and sells at once, and does neither in a period that has no price."""

    noun: ClassVar[str] = "Market"
    buy_mw: float = number(
        "Buy at most",
        "MW",
        "Most power that may be bought.",
        0.0,
        minimum=0,
        varies="market.buy_mw",
        spelled_out=True,
        basic=True,
        relax=Lifting("the limit on buying", LARGER),
    )
    sell_mw: float = number(
        "Sell at most",
        "MW",
        "Most power that may be sold.",
        0.0,
        minimum=0,
        varies="market.sell_mw",
        spelled_out=True,
        basic=True,
        relax=Lifting("the limit on selling", LARGER),
    )
    price: float | None = number(
        "Power price", "¤/MWh", "Used where the series has none.", None, varies="price", since=2, basic=True
    )
    buy_fee: float = number(
        "Buying fee", "¤/MWh", "Added to the price.", 0.0, varies="market.buy_fee", since=2, basic=True
    )
    sell_fee: float = number(
        "Selling fee",
        "¤/MWh",
        "Taken off the price; negative for a bonus.",
        0.0,
        varies="market.sell_fee",
        since=2,
        basic=True,
    )
    peak_cost: float = number(
        "Peak cost",
        "¤/MW",
        "Per MW by which the highest purchase passes the paid peak.",
        0.0,
        minimum=0,
        since=2,
    )
    peak_paid_mw: float = number(
        "Paid peak", "MW", "The peak that is paid for already.", 0.0, minimum=0, since=2
    )

    @property
    def takes(self) -> tuple[str, ...]:
        return (POWER,) if self.sell_mw else ()

    @property
    def gives(self) -> tuple[str, ...]:
        return (POWER,) if self.buy_mw else ()

    def formulate(self, m: Builder, p: Inputs) -> None:
        is_open, price = ~np.isnan(p["price"]), np.nan_to_num(p["price"])
        if not (is_open * (p["buy_mw"] + p["sell_mw"])).any():
            return
        bought = m.variable("bought", -p["sell_mw"] * is_open, p["buy_mw"] * is_open)
        m.flow(POWER, bought)
        m.decide(lambda value: {"bought": value(bought)})
        m.book(accounts.SALES, bought * (p.hours * (price - p["sell_fee"])))
        if (spread := p["buy_fee"] + p["sell_fee"]).any():
            purchase, _ = directions(m, "trade", bought, exclusive=spread < 0)
            m.book(accounts.PURCHASES, purchase * (p.hours * spread))
        if self.peak_cost and (room := m.span(bought)[1] - self.peak_paid_mw) > 0:
            # The excess so far is carried along, so that any block of periods can be solved by itself.
            excess, rise = m.variable("peak excess", 0.0, room), m.variable("peak rise", 0.0, room)
            carried = m.constrain("peak so far", excess - excess.previous(len(p)) - rise, 0.0, 0.0)
            m.stores.append(Store(excess.variable, carried))
            m.constrain("peak", bought - excess, high=self.peak_paid_mw)
            m.book(accounts.PEAK_COST, rise * self.peak_cost)

    def replay(self, book: Ledger, p: Inputs) -> None:
        bought, has_price = book.decision("bought"), np.isfinite(p["price"])
        book.record("bought", Quantity(bought, "Bought", "MW", "bought_mw"))
        limits = (np.where(has_price, limit, 0.0) for limit in (-p["sell_mw"], p["buy_mw"]))
        book.check_within("the market's limits", bought, *limits)
        book.flow(POWER, bought)
        price = np.where(has_price, p["price"], 0.0)
        taken, given = p.hours * np.maximum(bought, 0.0), p.hours * np.maximum(-bought, 0.0)
        book.book(accounts.BOUGHT, taken)
        book.book(accounts.SOLD, given)
        book.book(accounts.PURCHASES, taken * (price + p["buy_fee"]))
        book.book(accounts.SALES, given * (p["sell_fee"] - price))
        if self.peak_cost:
            peaks = np.maximum.accumulate(np.concatenate(([self.peak_paid_mw], bought)))
            book.book(accounts.PEAK_COST, self.peak_cost * np.diff(peaks))

    def after(self, book: Ledger, p: Inputs, end: int) -> Self:
        peak = float(book.decision("bought")[:end].max(initial=self.peak_paid_mw))
        return replace(self, peak_paid_mw=peak) if self.peak_cost else self

    def warnings(self, p: Inputs) -> Iterator[str]:
        unpriced = np.isnan(p["price"]) & (p["buy_mw"] + p["sell_mw"] > 0)
        if unpriced.all():
            yield "The series has no price, so nothing is traded."
        elif unpriced.any():
            yield f"{unpriced.sum():,} periods have no price, so nothing is traded in them."

    def remarks(self, p: Inputs) -> Iterator[str]:
        if np.isfinite(p["price"]).any() and not (p["buy_mw"] + p["sell_mw"]).any():
            yield "There is a power price, but the market's buy_mw and sell_mw are 0, so nothing is traded."
