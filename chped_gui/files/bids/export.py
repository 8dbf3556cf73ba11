"""A bid as a trader's table and as Nord Pool's orders. Each is checked against the market's rules first."""

import json
from collections.abc import Iterator, Sequence
from datetime import time, timedelta
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from chped_gui.equipment.auction import Auction
from chped_gui.files.atomic import write_bytes
from chped_gui.files.results.plan_export import plan_to_dict
from chped_gui.files.tables.cells import Cell
from chped_gui.files.tables.writing import Rows, write_csv, write_xlsx
from chped_gui.model.errors import InputError
from chped_gui.trading.backtesting import Backtest
from chped_gui.trading.bids import Bid, BlockOrder, Steps, cleared_orders
from chped_gui.trading.rules import on_tick, require_within_rules

Column = tuple[Cell, list[float]]
"""A header, and a value for each period."""

_NORD_POOL_ZONE = "Europe/Oslo"
_HOW_TO_READ = (
    "MW are net sales, so a purchase is negative. In a curve, the last column at or below the clearing price "
    "counts. Of each group at most one block is taken, whole, on top of the curves."
)


def write_bid_csv(path: str | Path, bid: Bid, auction: Auction, *, european: bool = False) -> None:
    """One table with the periods down: the curves' prices across, then the blocks, then the reserves."""
    columns = [
        column for part in _tables(require_within_rules(bid, auction), auction).values() for column in part
    ]
    write_csv(path, _rows(bid, columns), european=european)


def write_bid_xlsx(path: str | Path, bid: Bid, auction: Auction) -> None:
    """The same table with a sheet for each kind of order, and the bid in words."""
    tables = _tables(require_within_rules(bid, auction), auction)
    sheets: dict[str, Rows] = {title: _rows(bid, columns) for title, columns in tables.items() if columns}
    write_xlsx(path, sheets | {"Summary": list(_summary(bid))})


def _tables(bid: Bid, auction: Auction) -> dict[str, list[Column]]:
    prices = sorted(
        {auction.price_floor, auction.price_cap, *(price for curve in bid.curves for price, _ in curve)}
    )
    volumes = cleared_orders(bid.curves, (), np.array(prices)[:, None].repeat(len(bid.times), axis=1))
    blocks: list[Column] = [
        (f"Group {number}, block {place}: {_side(block)} at {block.price:g}", list(block.mw))
        for number, group in enumerate(bid.groups, 1)
        for place, block in enumerate(group, 1)
    ]
    reserves: list[Column] = [
        (f"{offer.name} ({unit})", list(values))
        for offer in bid.reserves
        for unit, values in (("MW", offer.mw), (f"{bid.currency}/MW/h", offer.price))
    ]
    return {
        "Curves": list(zip(prices, volumes.tolist(), strict=True)),
        "Blocks": blocks,
        "Reserves": reserves,
    }


def _side(block: BlockOrder) -> str:
    return "sell" if max(block.mw) > 0 else "buy"


def _rows(bid: Bid, columns: list[Column]) -> list[list[Cell]]:
    periods = zip(bid.times, *(values for _, values in columns), strict=True)
    return [["time", *(header for header, _ in columns)], *map(list, periods)]


def _summary(bid: Bid) -> Iterator[Sequence[Cell]]:
    yield ["Item", "Value"]
    yield ["Day", str(bid.day)]
    yield [f"Expected cost ({bid.currency})", bid.expected_cost and round(bid.expected_cost, 2)]
    yield ["How to read it", _HOW_TO_READ]
    yield from (["Unit", line] for line in bid.lines)
    for each in bid.exposures:
        yield [
            f"Imbalance (MWh): {each.case}",
            "no plan" if each.imbalance_mwh is None else each.imbalance_mwh,
        ]
    yield from (["Warning", text] for text in bid.warnings)
    yield from (["Note", text] for text in bid.notes)


def nord_pool_orders(
    bid: Bid, auction: Auction, name: str, area: str = "", portfolio: str = ""
) -> dict[str, Any]:
    """The curves and blocks as Nord Pool's Auction API takes them, where buying is positive.

    `name` is the auction's, such as CWE_H_DA_1. Its contracts are numbered through the delivery day.
    """
    first = require_within_rules(bid, auction).times[0]
    if first.tzinfo and first.astimezone(ZoneInfo(_NORD_POOL_ZONE)).time() != time():
        raise InputError(
            "Nord Pool's days begin at midnight in Central Europe, and this bid's does not. "
            f"Bid with a case whose timezone is {_NORD_POOL_ZONE}."
        )
    contracts = [f"{name}-{bid.day:%Y%m%d}-{number:02}" for number in range(1, len(bid.times) + 1)]
    return {
        "auctionId": f"{name}-{bid.day - timedelta(days=1):%Y%m%d}",
        "portfolio": portfolio,
        "areaCode": area,
        "curves": [
            {"contractId": contract, "curvePoints": _curve_points(curve, auction)}
            for contract, curve in zip(contracts, bid.curves, strict=True)
            if curve
        ],
        "blocks": [
            {
                "name": f"G{number}B{place}",
                "price": block.price,
                "minimumAcceptanceRatio": 1,
                "exclusiveGroup": f"G{number}",
                "periods": [{"contractId": contracts[t], "volume": 0.0 - block.mw[t]} for t in _span(block)],
            }
            for number, group in enumerate(bid.groups, 1)
            for place, block in enumerate(group, 1)
        ],
    }


def _span(block: BlockOrder) -> range:
    periods = np.flatnonzero(block.mw)
    return range(periods[0], periods[-1] + 1)


def _curve_points(curve: Steps, auction: Auction) -> list[dict[str, float]]:
    """The exchange draws lines between points, so a step is two of them a tick apart."""
    points, before = {auction.price_floor: curve[0][1]}, curve[0][1]
    for price, mw in curve[1:]:
        points[float(on_tick(price - auction.price_tick, auction.price_tick))] = before
        points[price] = before = mw
    points[auction.price_cap] = before
    return [{"price": price, "volume": 0.0 - mw} for price, mw in points.items()]


def write_nord_pool(
    path: str | Path, bid: Bid, auction: Auction, name: str, area: str = "", portfolio: str = ""
) -> None:
    write_bytes(path, json.dumps(nord_pool_orders(bid, auction, name, area, portfolio), indent=1).encode())


def backtest_to_dict(result: Backtest) -> dict[str, Any]:
    """What `chped backtest --json` prints."""
    plan = plan_to_dict(result.plan) if result.plan else {}
    figures = (
        "cost",
        "fixed_cost",
        "known_cost",
        "hindsight_cost",
        "lower_bound",
        "share_won",
        "heat_error_cost",
    )
    return {
        **{key: getattr(result, key) for key in ("policy", "heat", *figures, "reserve_short_mwh", "stopped")},
        **{key: plan.get(key) for key in ("currency", "max_violation", "totals")},
        "notes": list(result.notes),
        "warnings": list(result.warnings),
        "periods": plan.get("periods", []),
        "days": [
            vars(each) | {"day": each.day.isoformat(), "bid": each.bid.to_dict()} for each in result.days
        ],
    }
