"""The market's rules for a bid."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from chped_gui.equipment.auction import Auction
from chped_gui.model.arrays import Floats
from chped_gui.model.errors import InputError
from chped_gui.model.timetable import time_label
from chped_gui.trading.bids import Bid, Group, ReserveOffer, Steps, reserve_blocks


def on_tick(values: ArrayLike, tick: float) -> Floats:
    """The nearest multiples of the tick, free of floating-point dust."""
    rounded: Floats = np.round(np.round(np.asarray(values, np.float64) / tick) * tick, 9) + 0.0
    return rounded


def down_to_tick(values: ArrayLike, tick: float) -> Floats:
    return on_tick(np.floor(np.asarray(values, np.float64) / tick + 1e-4) * tick, tick)


def most_steps(auction: Auction) -> int:
    """In one curve. On the exchange a step is two points."""
    return int(auction.max_points) // 2


def require_within_rules(bid: Bid, auction: Auction) -> Bid:
    """Return the bid, or raise InputError naming the first rule that it breaks."""
    for breach in breaches(bid, auction):
        raise InputError(f"The bid for {bid.day} breaks the market's rules: {breach}. Make the bid again.")
    return bid


def breaches(bid: Bid, auction: Auction) -> Iterator[str]:
    """Each way in which the market would refuse the bid."""
    if len(bid.curves) != len(bid.times):
        yield f"it has {len(bid.curves)} curves for {len(bid.times)} periods"
    for time, curve in zip(bid.times, bid.curves, strict=False):
        yield from (f"the curve at {time_label(time)} {fault}" for fault in _curve_faults(curve, auction))
    if len(bid.groups) > auction.max_groups:
        yield f"it has {len(bid.groups)} groups, and at most {auction.max_groups:g} are allowed"
    for number, group in enumerate(bid.groups, 1):
        yield from (f"group {number} {fault}" for fault in _group_faults(group, len(bid.times), auction))
    for offer in bid.reserves:
        yield from (f"the offer of {offer.name} {fault}" for fault in _offer_faults(offer, bid, auction))


def _curve_faults(curve: Steps, auction: Auction) -> Iterator[str]:
    yield from _number_faults((price for price, _ in curve), (mw for _, mw in curve), auction)
    if len(curve) > most_steps(auction):
        yield f"has {len(curve)} steps, and at most {most_steps(auction)} are allowed"
    if any(later[0] <= earlier[0] for earlier, later in pairwise(curve)):
        yield "has prices that do not rise"
    if any(later[1] < earlier[1] for earlier, later in pairwise(curve)):
        yield "sells less at a higher price"


def _group_faults(group: Group, periods: int, auction: Auction) -> Iterator[str]:
    if not 0 < len(group) <= auction.max_blocks:
        yield f"has {len(group)} blocks, and from 1 to {auction.max_blocks:g} are allowed"
    for block in group:
        yield from _number_faults([block.price], block.mw, auction)
        if len(block.mw) != periods:
            yield f"has a block of {len(block.mw)} periods in a day of {periods}"
        elif not any(block.mw):
            yield "has an empty block"
        elif min(block.mw) < 0 < max(block.mw):
            yield "has a block that both sells and buys"


def _offer_faults(offer: ReserveOffer, bid: Bid, auction: Auction) -> Iterator[str]:
    yield from _number_faults(offer.price, offer.mw, auction)
    if not len(offer.mw) == len(offer.price) == len(bid.times):
        yield f"does not give each of the {len(bid.times)} periods a volume and a price"
        return
    if min(offer.mw) < 0:
        yield "has a volume below 0"
    blocks = reserve_blocks(bid.times, offer.block_h)
    if len(set(zip(blocks.tolist(), offer.mw, offer.price, strict=True))) > len(set(blocks.tolist())):
        yield "changes within a block"


def _number_faults(prices: Iterable[float], volumes: Iterable[float], auction: Auction) -> Iterator[str]:
    limits, mw = np.fromiter(prices, np.float64), np.fromiter(volumes, np.float64)
    if not ((auction.price_floor <= limits) & (limits <= auction.price_cap)).all():
        yield f"has a price outside {auction.price_floor:g} to {auction.price_cap:g}"
    for noun, values, tick in (("price", limits, auction.price_tick), ("volume", mw, auction.volume_tick)):
        if not (np.abs(values - on_tick(values, tick)) <= 1e-4 * tick).all():
            yield f"has a {noun} that is no multiple of {tick:g}"
