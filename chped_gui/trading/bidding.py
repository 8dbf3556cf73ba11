"""A morning's bid, from what is known then. A real morning and a backtest's run this same code."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta, tzinfo

import numpy as np

from chped_gui.forecasting.prices import TRUSTED_DAYS
from chped_gui.model.arrays import Floats
from chped_gui.model.errors import InputError
from chped_gui.model.timeseries import NO_VALUES, instant
from chped_gui.model.words import counted
from chped_gui.operations.rolling import roll_on
from chped_gui.planning.plan import Plan
from chped_gui.plant.case import Case
from chped_gui.solvers.interface import ShouldStop
from chped_gui.trading.bids import SOLD, Bid, ReserveOffer
from chped_gui.trading.explaining import exposures, unit_lines
from chped_gui.trading.orders import Form, Orders, make_orders
from chped_gui.trading.outlook import (
    DAYS_AHEAD,
    NoPlanError,
    Outlook,
    auction_step,
    before_auctions,
    covers,
    gate_of,
    midnight,
    period_at,
)
from chped_gui.trading.reserve_offers import likely_sales, make_offers, open_reserves
from chped_gui.trading.rules import require_within_rules
from chped_gui.trading.scenario_plans import BidStoppedError
from chped_gui.trading.scenarios import LEAST_DAYS, days_of
from chped_gui.trading.situation import Known, Situation, situation_at

_ASSUMED_FEE = 0.25
"""As a share of the mean price, what a miss is taken to cost where the case does not say."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Morning:
    """What there is to bid on for `day`: the plant in its state at `start`, and the values known.

    `until` is where looking ahead must end, if anywhere. Without `now`, no gate has closed.
    """

    case: Case
    known: Known
    zone: tzinfo | None
    day: date
    start: datetime
    now: datetime | None = None
    until: datetime | None = None
    step_s: int | None = None
    bands: Mapping[str, tuple[Floats, Floats]] | None = None
    """Of forecasts in `known`, for each period from `start`."""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def has_closed(self, gate_h: float | None) -> bool:
        if self.now is None or gate_h is None:
            return False
        return instant(self.now) > instant(gate_of(self.day, gate_h, self.zone))

    def outlook(self, should_stop: ShouldStop | None = None) -> Outlook:
        """The day from the state in which the hours before it are planned to leave the plant."""
        begin, end = (midnight(self.day + timedelta(days=k), self.zone) for k in (0, 1))
        step_s = self.step_s or auction_step(self.case, self.known, instant(begin))
        known = before_auctions(self.case, self.known, instant(begin))
        _require_prices(known, self.day, instant(begin), instant(end))
        until = midnight(self.day + timedelta(days=1 + DAYS_AHEAD), self.zone)
        until = max(end, min(until, self.until or until))
        situation = situation_at(
            replace(self.case, timetable=None, plan=""), known, self.start, until, step_s
        )
        situation = replace(
            situation,
            bands={**situation.bands, **(self.bands or {})},
            notes=tuple(dict.fromkeys((*self.notes, *situation.notes))),
            warnings=tuple(dict.fromkeys((*self.warnings, *situation.warnings))),
        )
        first, last = (period_at(situation.timetable, edge) for edge in (begin, end))
        return Outlook.of(_rolled_on(situation, first, should_stop), first, last)


def _rolled_on(situation: Situation, periods: int, should_stop: ShouldStop | None) -> Situation:
    """With the case in its state after so many periods, planned around what is sold in them."""
    if not periods:
        return situation
    rest = Outlook.of(situation, 0, periods).without_open_reserves()
    plan = rest.workable_plan(should_stop=should_stop)[1]
    if plan.ledger is None:
        raise BidStoppedError
    return replace(situation, case=state_after(situation.case, plan, periods))


def state_after(case: Case, plan: Plan, periods: int) -> Case:
    """The case with the state that a plan has after so many periods, and with its own targets and terms."""
    later = roll_on(plan, periods)
    storages = tuple(
        replace(rolled, final_mwh=own.final_level_mwh, final_max_mwh=own.final_max_mwh)
        for own, rolled in zip(case.storages, later.storages, strict=True)
    )
    return replace(later, storages=storages, reserves=case.reserves, calendar=case.calendar, timetable=None)


def _require_prices(known: Known, day: date, start: int, end: int) -> None:
    days = days_of(known.actual.get("price", NO_VALUES))
    if days < LEAST_DAYS - 1 / 24 and not covers(known.forecast.get("price", NO_VALUES), start, end):
        raise InputError(
            f"There is too little price history to bid for {day}: {counted(int(days), 'whole day')} before "
            f"it, where a bid needs {LEAST_DAYS} and does well from {TRUSTED_DAYS}. Add past prices, choose "
            "a later day, or give the day's forecast in a column price_forecast."
        )


def require_market(case: Case, known: Known, form: Form | None) -> None:
    """Raises InputError if there is nothing to bid, or not in this form."""
    if form not in (None, "curves", "blocks"):
        raise InputError(f"{form!r} is not a form of bid. Choose curves or blocks.")
    set_by_period = {*known.names, *(rule.set for rule in case.calendar)}
    if not (case.market.buy_mw or case.market.sell_mw or set_by_period & {"market.buy_mw", "market.sell_mw"}):
        raise InputError(
            "The plant may neither buy nor sell, so there is nothing to bid. "
            "Set market.sell_mw or market.buy_mw."
        )
    if form == "blocks" and case.market.auction.max_groups < 1:
        raise InputError("The market takes no blocks. Bid curves, or raise market.auction.max_groups.")


def require_open_gate(morning: Morning) -> None:
    if morning.has_closed(gate_h := morning.case.market.auction.gate_h):
        gate = gate_of(morning.day, gate_h, morning.zone)
        raise InputError(
            f"The gate for {morning.day} closed on {gate:%Y-%m-%d at %H:%M}. Bid for a later day, or set the "
            "clock to before then (--now) to see what would have been bid. If your gate is later, set "
            "market.auction.gate_h."
        )


def bid_for(morning: Morning, form: Form | None = None, should_stop: ShouldStop | None = None) -> Bid:
    """The reserve offers and the day-ahead orders, with a line for each unit and the hard cases.

    Raises InputError, or BidStoppedError once `should_stop` says so.
    """
    auction = morning.case.market.auction
    require_market(morning.case, morning.known, form)
    require_open_gate(morning)
    outlook, notes = morning.outlook(should_stop), []
    if morning.has_closed(auction.reserve_gate_h) and (closed := open_reserves(outlook)):
        names = ", ".join(each.name for each in closed)
        notes.append(f"The gate for reserves has closed, and no sale of {names} is known, so none is held.")
        outlook = outlook.without_open_reserves()
    if _has_sales(morning):
        warning = (
            f"{SOLD} already has volumes for {morning.day}. The bid is for the plant's whole trade that day, "
            "and does not take them off."
        )
        outlook = replace(outlook, warnings=(*outlook.warnings, warning))
    offers = make_offers(outlook, should_stop)
    if any(any(offer.mw) for offer in offers):
        notes.append(
            "The orders keep the reserve that is likely to be taken. Bid again once its sales are known."
        )
    outlook, orders = orders_for(likely_sales(outlook, offers), form, should_stop)
    cases = exposures(outlook, orders, should_stop)
    unmet = [f"{each.case}: there would be no plan." for each in cases if each.imbalance_mwh is None]
    bid = as_bid(outlook, orders, offers)
    return replace(
        bid,
        exposures=cases,
        lines=unit_lines(outlook, orders),
        notes=(*bid.notes, *notes),
        warnings=(*bid.warnings, *unmet),
    )


def _has_sales(morning: Morning) -> bool:
    start, end = (instant(midnight(morning.day + timedelta(days=k), morning.zone)) for k in (0, 1))
    return bool(morning.known.actual.get(SOLD, NO_VALUES).since(start).until(end).values.any())


def orders_for(outlook: Outlook, form: Form | None, should_stop: ShouldStop | None) -> tuple[Outlook, Orders]:
    """The day-ahead orders around the reserve that is sold, and the outlook that they were made on."""
    market, forecast = outlook.case.market, outlook.values("price")
    if np.isnan(outlook.values("market.imbalance_fee")).any():
        fee = float(f"{_ASSUMED_FEE * np.abs(forecast).mean():.2g}")
        warning = f"A miss is taken to cost {fee:g} {outlook.case.currency}/MWh. Set market.imbalance_fee."
        case = replace(outlook.case, market=replace(market, imbalance_fee=fee))
        outlook = replace(outlook, case=case, warnings=(*outlook.warnings, warning))
    if not ((market.auction.price_floor <= forecast) & (forecast <= market.auction.price_cap)).all():
        warning = (
            "The price forecast lies outside the auction's limits. Check market.auction and the currency."
        )
        outlook = replace(outlook, warnings=(*outlook.warnings, warning))
    for each in outlook.fallbacks():
        fee = float(each.values("market.imbalance_fee").mean())
        if orders := make_orders(each, form, fee, should_stop):
            return each, orders
        cut = each.with_holdable_reserves(should_stop)
        if cut.warnings != each.warnings and (orders := make_orders(cut, form, fee, should_stop)):
            return cut, orders
    if outlook.workable_plan(should_stop=should_stop)[1].ledger is None:
        raise BidStoppedError
    raise NoPlanError(
        f"The solver failed on the scenarios for {outlook.day.times[0].date()}. Check the case's limits."
    )


def as_bid(outlook: Outlook, orders: Orders, offers: tuple[ReserveOffer, ...]) -> Bid:
    """Checked against the market's rules."""
    bid = Bid(
        times=outlook.day.times,
        hours=outlook.day.hours,
        curves=orders.curves,
        groups=orders.groups,
        reserves=offers,
        expected_cost=orders.expected_cost,
        currency=outlook.case.currency,
        price_forecast=tuple(np.round(outlook.values("price"), 6).tolist()),
        notes=outlook.notes,
        warnings=outlook.warnings,
    )
    return require_within_rules(bid, outlook.case.market.auction)
