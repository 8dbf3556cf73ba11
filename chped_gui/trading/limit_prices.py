"""Limit prices for all of a day's orders, chosen together over many scenarios.

A curve and an exclusive group are the same thing: a menu of deliveries, each with an asking sum, of which the
market takes the one with the most surplus. A menu asks for each delivery what it costs in the scenarios in
which it is nearly taken, given what the other menus sell there. They are priced in turn, a few times over.
"""

from itertools import pairwise

import numpy as np

from chped_gui.model.arrays import Flags, Floats, Ints
from chped_gui.trading.cost_model import CostModel
from chped_gui.trading.scenarios import Scenarios

_BANDWIDTH = 0.15
"""As a share of the prices' spread, how far from a limit a scenario still tells much about it."""
_STEPS = np.array([0.7, 0.25, 0.0])
_CURVE_ROUNDS, _GROUP_ROUNDS = 3, 2
_CANDIDATES = 120
_FAINT = 1e-7
_REJECTED = 0.003
"""The weight of a group's being rejected whole, which leaves its base to be traded at any price."""
_BASE_LEVELS = (0.05, 0.2, 0.5, 0.8, 0.95)
_ENDLESS = 1e9


class Menu:
    """Deliveries over some periods. `picks` has the point of each in each period."""

    def __init__(self, model: CostModel, first: int, picks: Ints) -> None:
        self.periods, self.picks = slice(first, first + picks.shape[1]), picks
        points = list(zip(model.points[self.periods], picks.T, strict=True))
        self.mw: Floats = np.stack([each.mw[pick] for each, pick in points], axis=1)
        self.mwh: Floats = self.mw * model.hours[self.periods]
        self.on: Flags = np.stack([each.on[pick] for each, pick in points])
        """By period, delivery and unit."""
        self.cut_costs: Floats = np.sum([each.costs[pick] for each, pick in points], axis=0)
        self.asks: Floats = self.cut_costs.mean(axis=1)

    def surplus(self, prices: Floats) -> Floats:
        """By scenario and delivery."""
        return prices[:, self.periods] @ self.mwh.T - self.asks

    def taken(self, prices: Floats) -> Ints:
        """The delivery that the market takes in each scenario."""
        best: Ints = self.surplus(prices).argmax(axis=1)
        return best


class Clearing:
    """Menus cleared in scenarios, with what the plant then does."""

    def __init__(self, model: CostModel, menus: list[Menu], scenarios: Scenarios) -> None:
        self.model, self.menus, self.prices = model, menus, scenarios.prices
        self._cuts = model.constants(scenarios.extra_demand, len(scenarios))
        self._heat_cost = (self._cuts - model.constants({}, 1)).max(axis=1)
        self._sold = np.zeros(self.prices.shape)
        before = model.switching.before[:, None].repeat(len(scenarios), axis=1)
        self._on = np.pad(before, ((0, model.hours.size), (0, 0), (0, 0)))
        self._taken: dict[Menu, Ints] = {}
        self._spread = max(float(np.std(self.prices, axis=0).mean()), 1e-3 * np.abs(self.prices).mean(), 1e-9)
        for menu in menus:
            self.clear(menu)

    def clear(self, menu: Menu) -> None:
        self._taken[menu] = taken = menu.taken(self.prices)
        self._cuts += menu.cut_costs[taken]
        self._sold[:, menu.periods] = menu.mw[taken]
        self._on[self.model.switching.reach :][menu.periods] = menu.on[:, taken]

    def withdraw(self, menu: Menu) -> None:
        self._cuts -= menu.cut_costs[self._taken.pop(menu)]

    def mean_cost(self) -> float:
        """Over the scenarios, with the days ahead."""
        model = self.model
        income = (self._sold * self.prices) @ model.hours
        costs = self._cuts.max(axis=1) + model.switching.cost(self._on) - income
        return float(
            np.minimum(costs, model.cost_as_planned(self._sold, self.prices) + self._heat_cost).mean()
        )

    def delivery_costs(self, menu: Menu) -> Floats:
        """By scenario and delivery, but for a constant. The menu's periods must be withdrawn."""
        usual = self._cuts.mean(axis=0)
        others, own = (self._cuts - usual).T, (menu.cut_costs + usual).T
        others, own = (np.ascontiguousarray(each, np.float32) for each in (others, own - own.max()))
        first, end, reach = menu.periods.start, menu.periods.stop, self.model.switching.reach
        on = self._on[first : end + 2 * reach, None].repeat(len(menu.mw), axis=1)
        on[reach : reach + end - first] = menu.on[:, :, None]
        costs: Floats = (others[:, None] + own[:, :, None]).max(axis=0) + self.model.switching.cost(on)
        return costs.T

    def fitted_asks(self, menu: Menu, costs: Floats) -> Floats:
        """Asks that differ as the costs do, each pair's in the scenarios that nearly take both."""
        surplus, size = menu.surplus(self.prices), np.ptp(menu.mwh, axis=0)
        width = _BANDWIDTH * self._spread * max(float(np.sqrt(size @ size)), 1e-9)
        shares = (1 + (surplus.max(axis=1, keepdims=True) - surplus) / width) ** -6 + _FAINT
        shares /= shares.sum(axis=1, keepdims=True)
        errors = costs - menu.asks
        pulls = (shares * (errors - (shares * errors).sum(axis=1, keepdims=True))).sum(axis=0)
        weights = np.diag(shares.sum(axis=0)) - shares.T @ shares
        asks: Floats = menu.asks + np.linalg.solve(weights + 1.0, pulls)
        return asks

    def tune(self, rounds: int) -> None:
        """Move each menu's asks towards those fitted, as far as that lowers the scenarios' mean cost."""
        for menu in [menu for menu in self.menus if len(menu.mw) > 1] * rounds:
            self.withdraw(menu)
            costs, income = self.delivery_costs(menu), self.prices[:, menu.periods] @ menu.mwh.T
            trials = menu.asks + _STEPS[:, None] * (self.fitted_asks(menu, costs) - menu.asks)
            taken = (income - trials[:, None]).argmax(axis=2)
            # Whichever delivery is taken, the plant may run another and pay the fee for the miss.
            fees = self.model.miss_fee * np.abs(menu.mwh[:, None] - menu.mwh).sum(axis=2)
            menu.asks = trials[(costs - income + fees[taken]).min(axis=2).mean(axis=1).argmin()]
            self.clear(menu)


def priced_curves(model: CostModel, scenarios: Scenarios) -> list[Menu]:
    """A menu for each period. They set out from what the plans' own duals ask."""
    menus = [Menu(model, t, np.arange(points.mw.size)[:, None]) for t, points in enumerate(model.points)]
    planned = Clearing(model, [], Scenarios(np.array([plan.prices for plan in model.cuts]), {}))
    for menu in menus * 2:
        menu.asks = planned.fitted_asks(menu, menu.cut_costs.T)
    Clearing(model, menus, scenarios).tune(_CURVE_ROUNDS)
    return menus


def priced_groups(
    model: CostModel, scenarios: Scenarios, curves: list[Menu], groups: int, blocks: int
) -> list[Menu]:
    """A menu for each part of the day. Its first delivery is the base, sold if no block is taken."""
    clearing, runs = Clearing(model, [], scenarios), _likely_runs(model, curves, scenarios.prices)
    for curve in curves:
        clearing.clear(curve)
    for first, end in pairwise(_edges(model, runs, groups)):
        for curve in curves[first:end]:
            clearing.withdraw(curve)
        points, own_runs = model.points[first:end], runs[:, first:end]
        usual = np.quantile(
            [each.mw[run] for each, run in zip(points, own_runs.T, strict=True)], _BASE_LEVELS
        )
        flat = np.array(
            [np.abs(each.mw[:, None] - [-_ENDLESS, _ENDLESS, 0, *usual]).argmin(axis=0) for each in points]
        ).T
        picks, counts = np.unique(own_runs, axis=0, return_counts=True)
        commonest = picks[np.argsort(-counts, kind="stable")[:_CANDIDATES]]
        candidates = Menu(model, first, np.vstack([flat, commonest]))
        costs = clearing.delivery_costs(candidates)
        profits = scenarios.prices[:, first:end] @ candidates.mwh.T - costs
        kept = _best_few(candidates.mw, profits, len(flat), blocks + 1)
        menu = Menu(model, first, candidates.picks[kept])
        menu.asks = costs[:, kept].mean(axis=0)
        menu.asks = clearing.fitted_asks(menu, costs[:, kept])
        clearing.clear(menu)
        clearing.menus.append(menu)
    clearing.tune(_GROUP_ROUNDS)
    return clearing.menus


def _likely_runs(model: CostModel, curves: list[Menu], prices: Floats) -> Ints:
    """By run and period, the points: as planned, and as the curves clear at smoothed prices."""
    runs, count = [np.array([points.planned for points in model.points]).T], len(curves)
    apart_h = np.abs(np.arange(count)[:, None] - np.arange(count)) * model.hours[0]
    for width_h in (0.3, 0.8):
        bell = np.exp(-0.5 * (apart_h / width_h) ** 2)
        smooth = prices @ (bell / bell.sum(axis=0))
        runs.append(np.array([curve.taken(smooth) for curve in curves]).T)
    return np.vstack(runs)


def _edges(model: CostModel, runs: Ints, groups: int) -> list[int]:
    """Splits the day into parts that are about equally uncertain."""
    mw = np.array([points.mw[run] for points, run in zip(model.points, runs.T, strict=True)])
    doubt = np.cumsum(mw.std(axis=1) + 0.3 * mw.std(axis=1).mean() + 1e-9)
    inner = np.searchsorted(doubt, doubt[-1] * np.arange(1, groups) / groups) + 1
    return sorted({0, *inner.tolist(), len(mw)})


def _best_few(mw: Floats, profits: Floats, bases: int, most: int) -> list[int]:
    """A base out of the first few deliveries, the least and the most, and those that add most profit.

    A block only sells or only buys, so each must lie wholly above the base or wholly below it.
    """
    offsets = mw - mw[:bases, None]
    fits = (offsets.min(axis=2) > -1e-6) | (offsets.max(axis=2) < 1e-6)
    worth = [
        profits[:, fit].max(axis=1).mean() + _REJECTED * profits[:, k].mean() for k, fit in enumerate(fits)
    ]
    base = int(np.argmax(worth))
    kept = [base, *(k for k in (0, 1) if offsets[base, k].any())][:most]
    profits = np.where(
        fits[base] & offsets[base].any(axis=1) | (np.arange(len(mw)) == base), profits, -np.inf
    )
    best = profits[:, kept].max(axis=1, keepdims=True)
    while len(kept) < most and (gains := np.maximum(profits - best, 0.0).sum(axis=0)).max() > 1e-6:
        kept.append(int(gains.argmax()))
        best = np.maximum(best, profits[:, kept[-1:]])
    return kept
