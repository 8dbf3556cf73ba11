"""Buying and selling power."""

from dataclasses import dataclass
from typing import ClassVar

from chped_gui.equipment.base import Equipment
from chped_gui.model.fields import LARGER, Relaxation, number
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
        relax=Relaxation("the limit on buying", LARGER),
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
        relax=Relaxation("the limit on selling", LARGER, surplus_only=True),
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
