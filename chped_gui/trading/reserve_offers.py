"""Offers of reserve, each priced at what holding it is expected to cost.

Reserve is sold before the day-ahead prices are known, so its cost is a mean over their scenarios.
"""

from dataclasses import replace

import numpy as np

from chped_gui.equipment.reserve import Reserve
from chped_gui.formulation.accounts import Owner
from chped_gui.model.arrays import Flags, Floats, Ints
from chped_gui.model.timeseries import spans_of
from chped_gui.plant.problem import Problem
from chped_gui.solvers.interface import ShouldStop
from chped_gui.trading.bids import ReserveOffer, reserve_blocks, taken
from chped_gui.trading.outlook import Outlook
from chped_gui.trading.rules import down_to_tick, on_tick
from chped_gui.trading.scenario_plans import BidStoppedError, ScenarioSolver
from chped_gui.trading.scenarios import price_scenarios

_SIZING_SCENARIOS, _PRICING_SCENARIOS = 4, 24
_REWARDS = np.array([1e-4, 0.02, 0.06, 0.18, 0.5, 1.5])
"""As shares of the dearest likely price: the rewards at which plans show how much they would hold."""
_SPIKE_CHANCE = 0.005
"""Of a price as high as the last reward. So what is dear to hold is still offered, at its cost."""
_BINDING = 30.0
"""As a multiple of the dearest likely price, the reward that makes a plan hold all that it can."""
_CROWDING = 1.7
_UNSEEN_COST = 0.5
"""In deviations of the price. What cost nothing in the planned scenarios may cost this in the next."""
_TRIMS = 3
_ANY_PLAN = {"gap": 0.05, "steady": False}


def open_reserves(outlook: Outlook) -> list[Reserve]:
    """Those of which some of the day is not yet sold."""
    return [each for each in outlook.case.reserves if np.isnan(outlook.values(f"{each.name}.sold_mw")).any()]


def likely_sales(outlook: Outlook, offers: tuple[ReserveOffer, ...]) -> Outlook:
    """With the offers sold that the forecast prices would take, and no other open reserve."""
    sales = {}
    for offer in offers:
        prices = np.nan_to_num(outlook.values(f"{offer.name}.price"))
        sales[offer.name] = taken(offer, prices, reserve_blocks(outlook.day.times, offer.block_h))
    return with_sales(outlook, sales)


def with_sales(outlook: Outlook, sales: dict[str, Floats]) -> Outlook:
    """With these MW sold of each reserve where it is open, and no other open reserve."""
    values = {}
    for name, mw in sales.items():
        sold = outlook.values(f"{name}.sold_mw")
        values[f"{name}.sold_mw"] = np.where(np.isnan(sold), mw, sold)
    return outlook.with_values(values).without_open_reserves()


def make_offers(outlook: Outlook, should_stop: ShouldStop | None = None) -> tuple[ReserveOffer, ...]:
    """An offer for each open reserve. The plant can hold them all at once."""
    if not (reserves := open_reserves(outlook)):
        return ()
    coarse, places = outlook, np.arange(outlook.periods)
    if all(float(each.block_h or 1).is_integer() for each in reserves):
        coarse, places = outlook.hourly()
    study = _Study(coarse, reserves, should_stop)
    volumes = {name: mw[places] for name, mw in study.volumes().items()}
    volumes = _holdable(outlook, volumes, should_stop)
    firsts = np.unique(places, return_index=True)[1]
    volumes = {name: np.minimum.reduceat(mw, firsts) for name, mw in volumes.items()}
    asks = study.asks(volumes)
    return tuple(
        ReserveOffer(
            each.name,
            tuple(volumes[each.name][places].tolist()),
            tuple(asks[each.name][places].tolist()),
            each.block_h,
        )
        for each in reserves
    )


def offerable(outlook: Outlook, reserve: Reserve, mw: Floats) -> Floats:
    """The most, up to these MW, that keeps the reserve's rules for an offer. A block with a sale has 0."""
    is_open = np.isnan(outlook.values(f"{reserve.name}.sold_mw"))
    mw = np.where(is_open, np.fmin(mw, outlook.values(f"{reserve.name}.max_mw")), 0.0)
    blocks = reserve_blocks(outlook.day.times, reserve.block_h)
    least = np.full(blocks.max() + 1, np.inf)
    np.minimum.at(least, blocks, mw)
    mw = down_to_tick(np.maximum(least[blocks], 0.0), outlook.case.market.auction.volume_tick)
    return np.where(mw < reserve.min_mw, 0.0, mw)


def _holdable(
    outlook: Outlook, volumes: dict[str, Floats], should_stop: ShouldStop | None
) -> dict[str, Floats]:
    """The volumes, cut down until a true plan holds them all."""
    reserves = {each.name: each for each in outlook.case.reserves}
    for _ in range(_TRIMS):
        volumes = {name: offerable(outlook, reserves[name], mw) for name, mw in volumes.items()}
        ledger = with_sales(outlook, volumes).workable_plan(should_stop=should_stop, **_ANY_PLAN)[1].ledger
        if ledger is None:
            raise BidStoppedError
        held = {name: ledger[Owner("reserves", name), "mw"][: outlook.periods] for name in volumes}
        short = {name: held[name] < mw - 1e-6 for name, mw in volumes.items()}
        if not any(periods.any() for periods in short.values()):
            return volumes
        volumes = {name: np.minimum(mw, held[name]) for name, mw in volumes.items()}
    return {
        name: offerable(outlook, reserves[name], np.where(short[name], 0.0, mw))
        for name, mw in volumes.items()
    }


class _Study:
    """Relaxed plans in which open reserves count as sold, so that any amount of each can be held."""

    def __init__(self, outlook: Outlook, reserves: list[Reserve], should_stop: ShouldStop | None) -> None:
        self._outlook, case = outlook, outlook.case
        starts, ends = spans_of(outlook.day)
        self._prices, *clearing = (
            price_scenarios(
                outlook.known, name, np.nan_to_num(outlook.values(name)), starts, ends, outlook.zone
            )
            for name in ("price", *(f"{each.name}.price" for each in reserves))
        )
        self._clearing = dict(zip((each.name for each in reserves), clearing, strict=True))
        self._reserves = sorted(reserves, key=lambda each: -self._clearing[each.name].mean())
        self._dearest = (
            max(float(np.quantile(np.abs(each), 0.98)) for each in (self._prices, *clearing)) or 1.0
        )
        self._sold = {
            each.name: np.nan_to_num(outlook.values(f"{each.name}.sold_mw")) for each in case.reserves
        }
        self._room = outlook.values("market.buy_mw") + outlook.values("market.sell_mw")
        values: dict[str, Floats] = {}
        for name, sold in self._sold.items():
            values |= {f"{name}.sold_mw": sold + self._room + 1, f"{name}.price": 0 * sold}
        free = replace(
            case,
            reserves=tuple(replace(each, shortfall_cost=0.0) for each in case.reserves),
            calendar=tuple(rule for rule in case.calendar if rule.set not in values),
        )
        problem = Problem.of(free, outlook.with_values(values).timetable)
        self._solver = ScenarioSolver(problem, outlook.periods, should_stop)
        self._hold_only_sales()

    def _hold_only_sales(self) -> None:
        for name, sold in self._sold.items():
            self._solver.hold(name, sold, 2 * _BINDING * self._dearest)

    def _spread_scenarios(self, count: int) -> Floats:
        """So many price scenarios, from the cheap days to the dear."""
        ranked = self._prices[np.argsort(self._prices.mean(axis=1), kind="stable")]
        chosen: Floats = ranked[((np.arange(count) + 0.5) / count * len(ranked)).astype(np.int64)]
        return chosen

    def volumes(self) -> dict[str, Floats]:
        """For each reserve in turn, the dearest first, the offer that is expected to gain most."""
        volumes = {}
        for reserve in self._reserves:
            name, blocks = reserve.name, reserve_blocks(self._outlook.day.times, reserve.block_h)
            supply, mw = self._supply(reserve), np.zeros(self._outlook.periods)
            for block in np.unique(blocks):
                mw[blocks == block] = self._best_volume(reserve, supply, blocks == block)
            volumes[name] = mw = offerable(self._outlook, reserve, mw)
            self._solver.hold(name, self._sold[name] + mw, _BINDING * self._dearest)
        return volumes

    def _supply(self, reserve: Reserve) -> Floats:
        """By scenario, reward and period: the MW that a plan would hold."""
        name, supply = reserve.name, np.zeros((_SIZING_SCENARIOS, _REWARDS.size, self._outlook.periods))
        most = self._sold[name] + offerable(self._outlook, reserve, self._room)
        for scenario, prices in enumerate(self._spread_scenarios(_SIZING_SCENARIOS)):
            for level, reward in enumerate(_REWARDS * self._dearest):
                self._solver.hold(name, most, reward)
                if plan := self._solver.plan(prices):
                    supply[scenario, level] = most - self._solver.shortfall(name, plan)
        return np.maximum.accumulate(supply, axis=1)

    def _best_volume(self, reserve: Reserve, supply: Floats, block: Flags) -> float:
        held, rewards = supply[:, :, block], _REWARDS * self._dearest
        volumes = np.unique(down_to_tick(held, self._outlook.case.market.auction.volume_tick))
        volumes = volumes[(volumes >= reserve.min_mw) & (volumes > 0) & (volumes <= held[:, -1].min() + 1e-6)]
        if not volumes.size:
            return 0.0
        slices = np.diff(np.minimum(held[..., None], volumes), axis=1)
        asks = np.tensordot(np.sqrt(rewards[:-1] * rewards[1:]), slices.mean(axis=(0, 2)), 1) / volumes
        prices = self._clearing[reserve.name][:, block].mean(axis=1, keepdims=True)
        gains = np.maximum(prices - asks, 0.0).mean(axis=0) + _SPIKE_CHANCE * (rewards[-1] - asks)
        return float(volumes[np.argmax(gains * volumes)])

    def asks(self, volumes: dict[str, Floats]) -> dict[str, Floats]:
        """The mean cost of a MW on the way from none to these, given what earlier offers likely sell."""
        self._hold_only_sales()
        auction, binding, asks = self._outlook.case.market.auction, _BINDING * self._dearest, {}
        # Each scenario holds another share, so that one plan in each gives the mean over both. Most shares
        # are high, since the last MW cost most.
        places = (np.argsort(np.arange(_PRICING_SCENARIOS) * 0.618 % 1) + 0.5) / _PRICING_SCENARIOS
        shares, weights = 1 - places**_CROWDING, places ** (_CROWDING - 1)
        unseen = _UNSEEN_COST * self._prices.std(axis=0) / _PRICING_SCENARIOS
        for reserve in self._reserves:
            name, costs = reserve.name, np.full((_PRICING_SCENARIOS, self._outlook.periods), binding)
            blocks, mw = reserve_blocks(self._outlook.day.times, reserve.block_h), volumes[name]
            for scenario, prices in enumerate(self._spread_scenarios(_PRICING_SCENARIOS)):
                self._solver.hold(name, self._sold[name] + shares[scenario] * mw, binding)
                if plan := self._solver.plan(prices):
                    costs[scenario] = self._solver.holding_cost(name, plan)
            means = _block_means(np.maximum(np.average(costs, axis=0, weights=weights), unseen), blocks)
            asks[name] = on_tick(
                np.clip(np.where(mw > 0, means, 0.0), 0.0, auction.price_cap), auction.price_tick
            )
            is_likely = _block_means(np.median(self._clearing[name], axis=0), blocks) >= asks[name]
            self._solver.hold(name, self._sold[name] + np.where(is_likely, mw, 0.0), 2 * binding)
        return asks


def _block_means(values: Floats, blocks: Ints) -> Floats:
    means: Floats = (np.bincount(blocks, values) / np.maximum(np.bincount(blocks), 1))[blocks]
    return means
