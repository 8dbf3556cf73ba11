"""A plant that lives through real days under one way of selling."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Literal

import numpy as np

from chped_gui.formulation.accounts import MONEY, Owner
from chped_gui.formulation.ledger import Decisions
from chped_gui.model.arrays import Floats
from chped_gui.model.timeseries import NO_VALUES, TimeSeries, instant
from chped_gui.operations.operating import operating_inputs, settled
from chped_gui.planning.plan import Plan, plan_of
from chped_gui.plant.case import Case
from chped_gui.plant.problem import Problem
from chped_gui.solvers.interface import ShouldStop
from chped_gui.trading.bidding import Morning, as_bid, orders_for, state_after
from chped_gui.trading.bids import SOLD, Bid, ReserveOffer, clear
from chped_gui.trading.history import HeatForecast, History
from chped_gui.trading.orders import Form
from chped_gui.trading.outlook import IMBALANCE_PRICE, NoPlanError, Outlook, midnight, period_at, with_columns
from chped_gui.trading.reserve_offers import make_offers, offerable, open_reserves, with_sales
from chped_gui.trading.rules import down_to_tick, on_tick, require_within_rules
from chped_gui.trading.scenario_plans import BidStoppedError
from chped_gui.trading.situation import Known, situation_at

Policy = Literal["bids", "fixed", "known"]


@dataclass(frozen=True, eq=False)
class _Leg:
    """Part of a day: the state and the sales that it set out with, and how the plant then ran."""

    start: datetime
    end: datetime
    case: Case
    sold: dict[str, TimeSeries]
    periods: int
    decisions: Decisions
    held: dict[str, Floats]
    """By name: the day-ahead sale, and what was held of each reserve's."""
    reserve_short_mwh: float


class Life:
    """The days so far under a policy: the bids, what they sold, and how the plant ran."""

    def __init__(
        self, history: History, policy: Policy, form: Form | None, knows_heat: bool, should_stop: ShouldStop
    ) -> None:
        self._history, self._policy, self._form, self._knows_heat = history, policy, form, knows_heat
        self._should_stop, self._case = should_stop, history.case
        self._morning = history.start, history.case
        """When the next bid is made, and the state then."""
        self._sold: dict[str, TimeSeries] = {}
        self._legs: list[_Leg] = []
        self.bids: list[Bid] = []
        self.warnings: list[str] = []

    @property
    def reserve_short_mwh(self) -> float:
        return sum(leg.reserve_short_mwh for leg in self._legs)

    def live(self, day: date, heat: HeatForecast | None, next_heat: HeatForecast | None) -> None:
        """Bid, be cleared and run the day. The forecasts are the morning before's, and its own."""
        history, (start, case) = self._history, self._morning
        begin, end = (midnight(date.fromordinal(day.toordinal() + k), history.zone) for k in (0, 1))
        heat, next_heat = (None, None) if self._knows_heat else (heat, next_heat)
        morning = Morning(
            case=case,
            known=_with_sales(history.known_on(day, heat, history.morning_before(day)), self._sold),
            zone=history.zone,
            day=day,
            start=start,
            until=history.horizon(day),
            step_s=history.step_s,
            bands=heat.bands if heat else None,
        )
        prices = history.prices_of(day)
        bid = self._bid(morning.outlook(self._should_stop), prices)
        self._sold = clear(bid, prices)
        # The next bid must not rest on a run that has seen the afternoon's heat, so there are two legs.
        pause = history.morning_before(end.date()) if next_heat else end
        self._run_on(begin, pause, heat)
        self._run_on(pause, end, next_heat)
        self._morning = pause, self._case if pause == end else self._legs[-1].case
        self.bids.append(bid)
        self.warnings += bid.warnings

    def _bid(self, outlook: Outlook, prices: dict[str, TimeSeries]) -> Bid:
        if self._policy == "known":
            return self._plan_sold(outlook.with_values({name: own.values for name, own in prices.items()}))
        if self._policy == "fixed":
            return self._plan_sold(outlook)
        offers = make_offers(outlook, self._should_stop)
        sold = clear(
            Bid(times=outlook.day.times, hours=outlook.day.hours, curves=(), reserves=offers), prices
        )
        outlook = with_sales(outlook, {offer.name: sold[f"{offer.name}.sold_mw"].values for offer in offers})
        return as_bid(*orders_for(outlook, self._form, self._should_stop), offers)

    def _plan_sold(self, outlook: Outlook) -> Bid:
        """A bid that sells the outlook's best plan at any price."""
        (outlook, plan), count = outlook.workable_plan(should_stop=self._should_stop), outlook.periods
        if plan.ledger is None or plan.ended == "stopped":
            raise BidStoppedError
        auction, ledger = outlook.case.market.auction, plan.ledger
        most_bought, most_sold = (
            down_to_tick(outlook.values(f"market.{key}"), auction.volume_tick)
            for key in ("buy_mw", "sell_mw")
        )
        sold = on_tick(
            np.clip(-ledger[Owner("market"), "bought"][:count], -most_bought, most_sold), auction.volume_tick
        )
        offers = (
            ReserveOffer(
                each.name,
                tuple(offerable(outlook, each, ledger[Owner("reserves", each.name), "mw"][:count]).tolist()),
                (0.0,) * count,
                each.block_h,
            )
            for each in open_reserves(outlook)
        )
        bid = Bid(
            times=outlook.day.times,
            hours=outlook.day.hours,
            curves=tuple(((auction.price_floor, mw),) if mw else () for mw in sold.tolist()),
            reserves=tuple(offers),
            expected_cost=float(ledger.per_period(*MONEY)[:count].sum()),
            currency=outlook.case.currency,
            price_forecast=tuple(np.round(outlook.values("price"), 6).tolist()),
            warnings=outlook.warnings,
        )
        return require_within_rules(bid, auction)

    def _run_on(self, start: datetime, end: datetime, heat: HeatForecast | None) -> None:
        """A wrong forecast may have led the last leg into a dead end, such as a start beside a full tank.

        An operator would have seen that coming, so that leg is run again on the real heat.
        """
        if instant(start) == instant(end):
            return
        try:
            self._run(start, end, self._sold, heat)
        except NoPlanError:
            if self._knows_heat or not self._legs:
                raise
            last = self._legs[-1]
            self._case = last.case
            self._run(last.start, last.end, last.sold, None)
            del self._legs[-2]
            self._run(start, end, self._sold, None)
            self.warnings.append(
                f"The heat forecast left no plan at {start:%Y-%m-%d %H:%M}, "
                "so the hours around it were run with the heat known."
            )

    def _run(
        self, start: datetime, end: datetime, sold: dict[str, TimeSeries], heat: HeatForecast | None
    ) -> None:
        """On the real heat until `end`, around what was sold."""
        history, day = self._history, start.date()
        known = _with_sales(history.known_on(day, heat, end), sold)
        situation = situation_at(self._case, known, start, history.horizon(day), history.step_s)
        count, rest = (
            period_at(situation.timetable, end),
            history.periods_of(day).stop - period_at(history.timetable, start),
        )
        outlook = Outlook.of(situation, 0, rest).without_open_reserves()
        outlook, plan = outlook.workable_plan(should_stop=self._should_stop)
        if plan.ledger is None or plan.ended == "stopped":
            raise BidStoppedError
        held = {name: plan.problem.column(name)[:count] for name in (SOLD, *outlook.reserve_sales)}
        hours = plan.ledger.hours[:count]
        short = sum((outlook.values(name)[:count] - held[name]) @ hours for name in outlook.reserve_sales)
        self._legs.append(
            _Leg(start, end, self._case, sold, count, plan.ledger.decisions, held, float(short))
        )
        self._case = state_after(self._case, plan, count)
        self.warnings += outlook.warnings

    def plan(self, days: int) -> Plan:
        """So many days as one checked plan, with each miss at the real imbalance price where there is one."""
        history, end = self._history, self._history.periods_of(self._history.days[days - 1]).stop
        legs = self._legs
        decisions = {
            key: np.concatenate(
                [leg.decisions.get(key, np.zeros(leg.periods))[: leg.periods] for leg in legs]
            )[:end]
            for key in dict.fromkeys(key for leg in legs for key in leg.decisions)
        }
        sales = {name: np.concatenate([leg.held[name] for leg in legs])[:end] for name in legs[0].held}
        case, timetable = history.case, with_columns(history.timetable.part(0, end), sales)
        case = replace(case, calendar=tuple(rule for rule in case.calendar if rule.set not in sales))
        if days < len(history.days):  # Nothing is due where it was stopped.
            free = tuple(replace(each, final_mwh=0.0, final_max_mwh=None) for each in case.storages)
            case = replace(case, storages=free, quotas=tuple(replace(each, min=None) for each in case.quotas))
        plan = plan_of(Problem.of(*operating_inputs(case, timetable)), decisions)
        if plan.ledger is None:
            raise NoPlanError(f"The days do not join into one plan. {plan.reason}")
        real = settled(plan, Problem.of(case, timetable).column(IMBALANCE_PRICE))
        return replace(real, notes=plan.notes)


def _with_sales(known: Known, sold: dict[str, TimeSeries]) -> Known:
    """A sale that the series gives stands."""
    sales = {name: known.actual.get(name, NO_VALUES).over(own) for name, own in sold.items()}
    return Known({**known.actual, **sales}, known.forecast)
