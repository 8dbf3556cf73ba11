"""Buying and selling power."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from chped_gui.equipment.auction import Auction
from chped_gui.equipment.base import Equipment
from chped_gui.equipment.shortfalls import shortfall_sentences
from chped_gui.formulation import accounts
from chped_gui.formulation.builder import Builder
from chped_gui.formulation.disjunctions import directions
from chped_gui.formulation.expression import ZERO, Expression
from chped_gui.formulation.inputs import DOWN, UP, Inputs
from chped_gui.formulation.ledger import Ledger, Quantity
from chped_gui.formulation.structure import Store
from chped_gui.model.arrays import Floats
from chped_gui.model.fields import LARGER, Lifting, choice, flag, number, record
from chped_gui.model.networks import POWER


@dataclass(frozen=True, kw_only=True)
class Market(Equipment):
    """The grid connection: limits, price and fees for buying and selling power, and what is sold already.

    It never buys and sells at once, and does neither in a period that has no price.
    """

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
    peak_per: str = choice(
        "Peak per",
        "Whether the plan pays one peak, or each calendar month.",
        ("plan", "month"),
        "plan",
        since=3,
    )
    peak_counts: bool = flag(
        "Peak counts", "False in periods that set no peak.", True, varies="market.peak_counts", since=3
    )
    sold_mw: float | None = number(
        "Sold",
        "MW",
        "The net sale agreed at the price; negative for a purchase. Empty: the period is open.",
        None,
        varies="market.sold_mw",
        may_be_blank=True,
        since=3,
    )
    imbalance_fee: float | None = number(
        "Imbalance fee",
        "¤/MWh",
        "What a MWh short or long of the sale is taken to cost. A sold volume needs it.",
        None,
        minimum=0,
        varies="market.imbalance_fee",
        since=3,
    )
    imbalance_price: float | None = number(
        "Imbalance price",
        "¤/MWh",
        "Paid for what is short of the sale, and earned for what is long. Empty: the power price.",
        None,
        varies="market.imbalance_price",
        may_be_blank=True,
        since=3,
    )
    auction: Auction = record(
        "Auction", "The day-ahead auction's limits and gates.", Auction, Auction(), since=3
    )

    @property
    def takes(self) -> tuple[str, ...]:
        return (POWER,) if self.sell_mw else ()

    @property
    def gives(self) -> tuple[str, ...]:
        return (POWER,) if self.buy_mw else ()

    def refusal(self, p: Inputs) -> str | None:
        for key, lack, remedy in (
            (
                "imbalance_fee",
                "there is no imbalance_fee",
                "Give the case's market an imbalance_fee: what a MWh short or long is taken to cost",
            ),
            ("price", "there is no price", "Give the price at which it was sold"),
        ):
            for t in np.flatnonzero(~np.isnan(p["sold_mw"]) & np.isnan(p[key]))[:1]:
                return f"Market, {key}: a volume is sold at {p.time_text(t)} (sold_mw), but {lack}. {remedy}."
        return None

    def formulate(self, m: Builder, p: Inputs) -> None:
        is_open, price = ~np.isnan(p["price"]), np.nan_to_num(p["price"])
        bought = ZERO
        if (is_open * (p["buy_mw"] + p["sell_mw"])).any():
            bought = m.variable("bought", -p["sell_mw"] * is_open, p["buy_mw"] * is_open)
            m.flow(POWER, bought)
            m.decide(lambda value: {"bought": value(bought)})
            m.book(accounts.SALES, bought * (p.hours * (price - p["sell_fee"])))
            if (spread := p["buy_fee"] + p["sell_fee"]).any():
                purchase, _ = directions(m, "trade", bought, exclusive=spread < 0)
                m.book(accounts.PURCHASES, purchase * (p.hours * spread))
            if self.peak_cost:
                self._formulate_peak(m, p, bought)
        if not np.isnan(p["sold_mw"]).all():
            self._formulate_imbalance(m, p, bought)
        if p.calls:
            m.book(accounts.trade_room(UP), bought + p["sell_mw"])
            m.book(accounts.trade_room(DOWN), -bought + p["buy_mw"])

    def _formulate_peak(self, m: Builder, p: Inputs, bought: Expression) -> None:
        months = p.spans("month")[:-1] if self.peak_per == "month" else np.zeros(len(p))
        paid = self.peak_paid_mw * (months == months[0])
        if (room := m.span(bought)[1] - float(paid.min())) <= 0:
            return
        # The excess so far is carried along, so that any block of periods can be solved by itself.
        excess, rise = m.variable("peak excess", 0.0, room), m.variable("peak rise", 0.0, room)
        before = excess.previous(len(p)) * (months == np.roll(months, 1))
        m.stores.append(Store(excess.variable, m.constrain("peak so far", excess - before - rise, 0.0, 0.0)))
        m.constrain("peak", bought - excess, high=paid, where=p["peak_counts"] > 0)
        m.book(accounts.PEAK_COST, rise * self.peak_cost)

    def _formulate_imbalance(self, m: Builder, p: Inputs, bought: Expression) -> None:
        """With |short| as 2·max(short, 0) − short, it takes one variable and one row, and stays convex."""
        is_sold, sold = ~np.isnan(p["sold_mw"]), np.nan_to_num(p["sold_mw"])
        fee, premium = (
            p.hours * is_sold * np.nan_to_num(rate)
            for rate in (p["imbalance_fee"], p["imbalance_price"] - p["price"])
        )
        shortfall = m.variable("short of the sale", 0.0, is_sold * np.maximum(p["buy_mw"] + sold, 0.0))
        m.constrain("sale", shortfall - bought, sold, where=is_sold)
        m.book(accounts.IMBALANCE_COST, (bought + sold) * (premium - fee) + shortfall * (2 * fee))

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
        book.book(accounts.BUYING_FEES, taken * p["buy_fee"])
        book.book(accounts.SELLING_FEES, given * p["sell_fee"])
        if self.peak_cost:
            book.book(accounts.PEAK_COST, self.peak_cost * self._peaks(bought, p)[0])
        if (is_sold := np.isfinite(p["sold_mw"])).any():
            book.record("sold_mw", Quantity(p["sold_mw"], "Sold ahead", "MW"))
            short = np.where(is_sold, p.hours * (bought + p["sold_mw"]), 0.0)
            settled_at = np.where(np.isfinite(p["imbalance_price"]), p["imbalance_price"], price)
            fee = np.where(is_sold, p["imbalance_fee"], 0.0)
            book.book(accounts.IMBALANCE, np.abs(short))
            book.book(accounts.IMBALANCE_COST, (settled_at - price) * short + fee * np.abs(short))
        if p.calls:
            book.book(accounts.trade_room(UP), p["sell_mw"] + bought)
            book.book(accounts.trade_room(DOWN), p["buy_mw"] - bought)

    def _peaks(self, bought: Floats, p: Inputs) -> tuple[Floats, Floats]:
        """By how much each period raises the peak that is paid for, and what is paid for after it."""
        months, peak, rises, peaks = p.spans("month").tolist(), self.peak_paid_mw, [], []
        for t, mw in enumerate(np.where(p["peak_counts"] > 0, bought, 0.0).tolist()):
            rises.append(max(mw - peak, 0.0))
            peak = 0.0 if self.peak_per == "month" and months[t + 1] != months[t] else max(mw, peak)
            peaks.append(peak)
        return np.array(rises), np.array(peaks)

    def after(self, book: Ledger, p: Inputs, end: int) -> Self:
        if not self.peak_cost:
            return self
        return replace(self, peak_paid_mw=float(self._peaks(book.decision("bought"), p)[1][end - 1]))

    def warnings(self, p: Inputs) -> Iterator[str]:
        unpriced = np.isnan(p["price"]) & (p["buy_mw"] + p["sell_mw"] > 0)
        if unpriced.all():
            yield "The series has no price, so nothing is traded."
        elif unpriced.any():
            yield f"{unpriced.sum():,} periods have no price, so nothing is traded in them."

    def remarks(self, p: Inputs) -> Iterator[str]:
        if np.isfinite(p["price"]).any() and not (p["buy_mw"] + p["sell_mw"]).any():
            yield "There is a power price, but the market's buy_mw and sell_mw are 0, so nothing is traded."

    def misses(self, book: Ledger, p: Inputs) -> Iterator[str]:
        """Less than half a volume tick cannot be traded away. It is paid for, but not warned of."""
        short = np.nan_to_num(book.decision("bought") + p["sold_mw"])
        return shortfall_sentences(short, p, "the sale", self.auction.volume_tick / 2)
