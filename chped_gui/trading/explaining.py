"""A bid in words, and what it would come to on the hardest days."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from chped_gui.formulation.accounts import Owner
from chped_gui.model.arrays import Flags, Floats
from chped_gui.model.timetable import Timetable
from chped_gui.planning.plan import Plan
from chped_gui.solvers.interface import ShouldStop
from chped_gui.trading.bids import SOLD, Exposure, cleared_orders
from chped_gui.trading.orders import Orders
from chped_gui.trading.outlook import Outlook
from chped_gui.trading.scenario_plans import BidStoppedError

_LEAST_MW = 1e-3
_EXPOSURE_GAP = 2e-3
_SHORTEST_PAUSE_H = 1.0
"""A line tells of two runs as one if less lies between them."""


def unit_lines(outlook: Outlook, orders: Orders) -> tuple[str, ...]:
    """For each unit, when the bid has it run and at what mean price, as the forecast is moved up and down."""
    auction, forecast = outlook.case.market.auction, outlook.values("price")
    near = 2 * max(float(np.abs(forecast).mean()), float(orders.scenarios.prices.std()), auction.price_tick)
    far = np.geomspace(near, max(auction.price_cap - auction.price_floor, near), 60)
    shifts = np.concatenate([-far[::-1], np.linspace(-near, near, 1201)[1:-1], far])
    prices = np.clip(forecast + shifts[:, None], auction.price_floor, auction.price_cap)
    outputs = np.zeros((*prices.shape, len(orders.model.givers)))
    for menu in orders.menus:
        for period, picks in enumerate(menu.picks[menu.taken(prices)].T, menu.periods.start):
            outputs[:, period] = orders.model.points[period].outputs[picks]
    lines, unit = [], f"{outlook.case.currency}/MWh"
    for owner, mw in zip(orders.model.givers, outputs.transpose(2, 0, 1), strict=True):
        for verb, sign in _ways(owner):
            is_running, side = sign * mw[::sign] > _LEAST_MW, "above" if sign > 0 else "below"
            clauses = [
                ("at any price" if limit is None else f"{side} {_price_text(limit)} {unit}") + when
                for when, limit in _runs(outlook.day, is_running, prices[::sign])
            ]
            lines.append(f"{owner.name} {verb} {', and '.join(clauses) or 'at no price'}")
    for item, values in outlook.problem.parts:
        is_out = item.section in ("units", "heat_pumps") and not values["available"][: outlook.periods].any()
        if is_out:
            idle = f"{item.name} runs at no price"
            lines = [*(line for line in lines if line != idle), f"{item.name} is out all day"]
    return tuple(lines)


def _price_text(price: float) -> str:
    return f"{price:,.0f}" if abs(price) >= 10 else f"{round(price, 2) + 0.0:g}"


def _ways(owner: Owner) -> list[tuple[str, int]]:
    """What it can be said to do, and whether that gives power or takes it."""
    ways = {
        "units": [("runs", 1)],
        "heat_pumps": [("runs", -1)],
        "storages": [("discharges", 1), ("charges", -1)],
    }
    return ways.get(owner.section, [])


def _runs(day: Timetable, is_running: Flags, prices: Floats) -> Iterator[tuple[str, float | None]]:
    """The hours of each run at the forecast and the mean price that it needs; or what any run would need.

    The rows go from the prices at which it is least likely to run to those at which it is most.
    """
    middle = len(prices) // 2
    if not (periods := np.flatnonzero(is_running[middle])).size:
        if (ever := np.flatnonzero(is_running[middle:].any(axis=0))).size:
            firsts = middle + is_running[middle:, ever].argmax(axis=0)
            yield ", which is not forecast", float(np.median(prices[firsts, ever]))
        return
    pauses_h = (np.diff(periods) - 1) * day.hours[0]
    for run in np.split(periods, np.flatnonzero(pauses_h >= _SHORTEST_PAUSE_H - 1e-9) + 1):
        idle = np.flatnonzero(is_running[:middle, run].mean(axis=1) < 0.5)
        end = "24:00" if run[-1] + 1 == len(day) else f"{day.times[run[-1] + 1]:%H:%M}"
        limit = float(prices[idle[-1] : idle[-1] + 2, run].mean()) if idle.size else None
        yield f" from {day.times[run[0]]:%H:%M} to {end}", limit


def exposures(
    outlook: Outlook, orders: Orders, should_stop: ShouldStop | None = None
) -> tuple[Exposure, ...]:
    """True plans around what would be sold at the floor and at the cap, at each end of the heat's band."""
    auction, forecast = outlook.case.market.auction, outlook.values("price")
    prices = {
        "The forecast prices": forecast,
        "The floor all day": np.full(forecast.size, auction.price_floor),
        "The cap all day": np.full(forecast.size, auction.price_cap),
    }
    days = {
        label: {"price": each, SOLD: cleared_orders(orders.curves, orders.groups, each)}
        for label, each in prices.items()
    }
    if orders.groups:
        days["Every block rejected"] = {"price": forecast, SOLD: cleared_orders(orders.curves, (), forecast)}
    bands = {name: band for name, band in outlook.bands.items() if name.endswith("demand")}
    heats: dict[str, dict[str, Floats]] = {"": {}}
    if any((high > low).any() for low, high in bands.values()):
        heats = {
            f", {word} demand": {name: band[k] for name, band in bands.items()}
            for k, word in enumerate(("low", "high"))
        }
    cases = {day + heat: outlook.with_values(days[day] | heats[heat]) for day, heat in product(days, heats)}
    # In turn: they take less time than a second worker would to start.
    plans = [_hard_plan(each, should_stop) for each in cases.values()]
    if should_stop and should_stop():
        raise BidStoppedError
    return tuple(
        _exposure(label, each, plan) for (label, each), plan in zip(cases.items(), plans, strict=True)
    )


def _hard_plan(outlook: Outlook, should_stop: ShouldStop | None) -> Plan:
    """As the day would be run: the days after it give way before it does."""
    for each in outlook.fallbacks():
        plan = each.plan(gap=_EXPOSURE_GAP, steady=False, should_stop=should_stop)
        if plan.status != "infeasible":
            break
    return plan


def _exposure(label: str, outlook: Outlook, plan: Plan) -> Exposure:
    if plan.ledger is None:
        return Exposure(case=label, imbalance_mwh=None)
    ledger, count, hours = plan.ledger, outlook.periods, outlook.day.lengths
    missed = np.abs(ledger[Owner("market"), "bought"][:count] + outlook.values(SOLD)) @ hours
    short = sum(
        (outlook.values(f"{each.name}.sold_mw") - ledger[Owner("reserves", each.name), "mw"][:count]) @ hours
        for each in outlook.case.reserves
    )
    return Exposure(
        case=label, imbalance_mwh=round(float(missed), 3), reserve_short_mwh=round(float(short), 3) + 0.0
    )
