"""A day's bid: what it holds, how the market clears it, and its JSON."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import date, datetime
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from chped_gui.model.arrays import Floats, Ints
from chped_gui.model.timeseries import Instants, TimeSeries, spans_of
from chped_gui.model.timetable import Timetable

Steps = tuple[tuple[float, float], ...]
"""A period's curve: pairs of a price and the MW that are sold from that price up."""

SOLD = "market.sold_mw"


@dataclass(frozen=True)
class BlockOrder:
    """An order for all of these MW or none. It sells at `price` or more, or buys at `price` or less."""

    price: float
    mw: tuple[float, ...]


Group = tuple[BlockOrder, ...]
"""Blocks of which at most one is taken."""


@dataclass(frozen=True)
class ReserveOffer:
    """For each period, the MW of a reserve that are offered and the least price for a MW and an hour."""

    name: str
    mw: tuple[float, ...]
    price: tuple[float, ...]
    block_h: float | None = None


@dataclass(frozen=True, kw_only=True)
class Exposure:
    """What the plant would have to do in one hard case. `imbalance_mwh` is None if it would have no plan."""

    case: str
    imbalance_mwh: float | None
    reserve_short_mwh: float = 0.0


def worst_exposure(exposures: tuple[Exposure, ...]) -> Exposure | None:
    """One without a plan, or else the one with the most imbalance."""
    return max(
        exposures, key=lambda each: (each.imbalance_mwh is None, each.imbalance_mwh or 0.0), default=None
    )


@dataclass(frozen=True, kw_only=True)
class Bid:
    """The orders for one day. MW are net sales, so a purchase is negative.

    `expected_cost` is the day's mean cost over price scenarios. `lines` say in words what each unit is bid to
    do, and `exposures` how much imbalance hard cases would need.
    """

    times: tuple[datetime, ...]
    hours: tuple[float, ...]
    curves: tuple[Steps, ...]
    groups: tuple[Group, ...] = ()
    reserves: tuple[ReserveOffer, ...] = ()
    expected_cost: float | None = None
    currency: str = ""
    price_forecast: tuple[float, ...] = ()
    exposures: tuple[Exposure, ...] = ()
    lines: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        blocks = sum(map(len, self.groups))
        return f"Bid({self.day}, {len(self.curves)} curves, {blocks} blocks, {len(self.reserves)} reserves)"

    @property
    def day(self) -> date:
        return self.times[0].date()

    @property
    def spans(self) -> tuple[Instants, Instants]:
        return spans_of(Timetable(self.times, self.hours))

    @property
    def worst_imbalance_mwh(self) -> float | None:
        """The most that any of the hard cases needs; None if one of them has no plan."""
        worst = worst_exposure(self.exposures)
        return None if worst is None else worst.imbalance_mwh

    def sold_at(self, prices: ArrayLike) -> Floats:
        """The MW sold in each period at these clearing prices. Several days may be given as rows."""
        return cleared_orders(self.curves, self.groups, np.asarray(prices, np.float64))

    def to_dict(self) -> dict[str, Any]:
        """As `chped bid --json` prints it."""
        return {
            "times": [time.isoformat() for time in self.times],
            "hours": list(self.hours),
            "curves": [[list(step) for step in curve] for curve in self.curves],
            "groups": [[{"price": b.price, "mw": list(b.mw)} for b in group] for group in self.groups],
            "reserves": [
                {"name": each.name, "mw": list(each.mw), "price": list(each.price), "block_h": each.block_h}
                for each in self.reserves
            ],
            "expected_cost": self.expected_cost,
            "currency": self.currency,
            "price_forecast": list(self.price_forecast),
            "worst_imbalance_mwh": self.worst_imbalance_mwh,
            "exposures": [asdict(each) for each in self.exposures],
            "lines": list(self.lines),
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Bid":
        """From what `to_dict` gave."""
        return cls(
            times=tuple(map(datetime.fromisoformat, data["times"])),
            hours=tuple(data["hours"]),
            curves=tuple(tuple((price, mw) for price, mw in curve) for curve in data["curves"]),
            groups=tuple(
                tuple(BlockOrder(block["price"], tuple(block["mw"])) for block in group)
                for group in data["groups"]
            ),
            reserves=tuple(
                ReserveOffer(each["name"], tuple(each["mw"]), tuple(each["price"]), each.get("block_h"))
                for each in data["reserves"]
            ),
            expected_cost=data["expected_cost"],
            currency=data.get("currency", ""),
            price_forecast=tuple(data.get("price_forecast", ())),
            exposures=tuple(Exposure(**each) for each in data.get("exposures", ())),
            lines=tuple(data.get("lines", ())),
            notes=tuple(data.get("notes", ())),
            warnings=tuple(data.get("warnings", ())),
        )


def clear(bid: Bid, prices: Mapping[str, TimeSeries]) -> dict[str, TimeSeries]:
    """What is sold at published prices: `market.sold_mw` by `price`, and `NAME.sold_mw` by `NAME.price`.

    Only what the prices decide is given. A bid with blocks needs the whole day's.
    """
    (starts, ends), sold = bid.spans, {}
    if "price" in prices:
        found = prices["price"].mean_over(starts, ends)
        is_open = np.isnan(found)
        if not (bid.groups and is_open.any()):
            sold[SOLD] = np.where(is_open, np.nan, bid.sold_at(np.nan_to_num(found)))
    for offer in bid.reserves:
        if (name := f"{offer.name}.price") in prices:
            blocks = reserve_blocks(bid.times, offer.block_h)
            sold[f"{offer.name}.sold_mw"] = taken(offer, prices[name].mean_over(starts, ends), blocks)
    return {name: series for name, mw in sold.items() if len(series := TimeSeries.of(starts, ends, mw))}


def cleared_orders(curves: tuple[Steps, ...], groups: tuple[Group, ...], prices: Floats) -> Floats:
    """The MW that curves and groups sell together. The last axis of `prices` runs over the periods."""
    sold = np.zeros(prices.shape)
    for t, curve in enumerate(curves):
        if curve:
            steps, mw = np.array(curve).T
            sold[..., t] = mw[np.maximum(np.searchsorted(steps, prices[..., t], "right") - 1, 0)]
    for group in filter(None, groups):
        volumes, limits = np.array([block.mw for block in group]), np.array([block.price for block in group])
        surplus = ((prices[..., None, :] - limits[:, None]) * volumes).sum(axis=-1)
        sold += np.where(surplus.max(axis=-1)[..., None] >= 0, volumes[surplus.argmax(axis=-1)], 0.0)
    return np.round(sold, 9) + 0.0


def taken(offer: ReserveOffer, prices: Floats, blocks: Ints) -> Floats:
    """The MW of an offer that are sold at these prices; NaN in a block that lacks one."""
    means = (np.bincount(blocks, prices) / np.maximum(np.bincount(blocks), 1))[blocks]
    return np.where(np.isnan(means), np.nan, np.where(means >= np.array(offer.price) - 1e-9, offer.mw, 0.0))


def reserve_blocks(times: tuple[datetime, ...], block_h: float | None) -> Ints:
    """Each period's block within its day, counted on the clock from midnight."""
    if not block_h:
        return np.arange(len(times))
    return np.array([(time.hour + time.minute / 60 + 1e-9) // block_h for time in times], np.int64)
