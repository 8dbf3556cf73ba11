"""The day-ahead orders for a day: from scenarios to curves and blocks on the market's ticks."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from chped_gui.equipment.auction import Auction
from chped_gui.formulation.accounts import MONEY
from chped_gui.model.arrays import Floats
from chped_gui.model.networks import MAIN
from chped_gui.model.timeseries import spans_of
from chped_gui.operations.operating import operating_inputs
from chped_gui.planning.plan import DEFAULT_PLAN_GAP
from chped_gui.plant.problem import Problem
from chped_gui.solvers.interface import ShouldStop
from chped_gui.trading.bids import BlockOrder, Group, Steps
from chped_gui.trading.cost_model import CostModel
from chped_gui.trading.limit_prices import Clearing, Menu, priced_curves, priced_groups
from chped_gui.trading.outlook import Outlook
from chped_gui.trading.rules import most_steps, on_tick
from chped_gui.trading.scenario_plans import ScenarioPlan, ScenarioSolver
from chped_gui.trading.scenarios import Scenarios, demand_scenarios, price_scenarios

Form = Literal["curves", "blocks"]

_PLANS = 32
"""Scenarios that are planned. The rest are costed from these."""
_WIDER = 1.5
"""Every second plan has its prices' errors widened, so that costs are known beyond the usual."""
_HELD_OUT = 4
"""One scenario in so many is kept back to judge the forms."""
_PERIODS_A_GROUP = 8
_LEAST_GAIN = 1e-4
"""As a share of a day's turnover. Blocks must win by this, since the market may reject them."""
_SPELL_H = 3
_FAR_BELOW = 0.2


@dataclass(frozen=True, kw_only=True, eq=False)
class Orders:
    """A day's orders, with the model and the menus that they were made from."""

    curves: tuple[Steps, ...]
    groups: tuple[Group, ...]
    expected_cost: float
    model: CostModel
    menus: list[Menu]
    scenarios: Scenarios


def make_orders(
    outlook: Outlook, form: Form | None, miss_fee: float, should_stop: ShouldStop | None = None
) -> Orders | None:
    """In this form, or in the one that does better in scenarios that neither was made from.

    None if there is no plan.
    """
    auction = outlook.case.market.auction
    problem = Problem.of(*operating_inputs(outlook.case, outlook.timetable))
    solver, forecast = ScenarioSolver(problem, outlook.periods, should_stop), outlook.values("price")
    scenarios = _scenarios(outlook)
    is_held_out = np.arange(len(scenarios)) // 2 % _HELD_OUT == _HELD_OUT - 1
    training, held_out = scenarios[~is_held_out], scenarios[is_held_out]
    if (central := solver.plan(forecast, dict.fromkeys(scenarios.extra_demand, 0 * forecast))) is None:
        return None
    likely = _likely_plans(solver, forecast, training)
    cuts = [central, *likely, *_level_plans(solver, forecast, training)]
    model = CostModel(solver, cuts, _extreme_plans(solver, forecast, auction), miss_fee)
    menus = priced_curves(model, training)
    curves = tuple(_as_curve(menu, auction) for menu in menus)
    blocks: tuple[Group, ...] = ()
    if form != "curves" and auction.max_groups >= 1:
        count = min(int(auction.max_groups), max(1, round(outlook.periods / _PERIODS_A_GROUP)))
        groups = priced_groups(model, training, menus, count, int(auction.max_blocks))
        gain = Clearing(model, menus, held_out).mean_cost() - Clearing(model, groups, held_out).mean_cost()
        turnover = np.abs(forecast * np.array([np.ptp(points.mw) for points in model.points])) @ model.hours
        if form == "blocks" or gain > _LEAST_GAIN * turnover:
            menus, (curves, blocks) = groups, _as_groups(groups, outlook.periods, auction)
    later = float(np.mean([solver.later_cost(plan) for plan in (central, *likely)]))
    cost = (
        Clearing(model, menus, scenarios).mean_cost()
        - later
        + _put_off(outlook, solver, central, should_stop)
    )
    return Orders(
        curves=curves, groups=blocks, expected_cost=cost, model=model, menus=menus, scenarios=scenarios
    )


def _put_off(
    outlook: Outlook, solver: ScenarioSolver, central: ScenarioPlan, should_stop: ShouldStop | None
) -> float:
    """The cost that the relaxation leaves to later days, and the plan that would be run does not.

    Where a store can move heat between days for nothing, the relaxation may put it in either.
    """
    ledger = outlook.plan(gap=DEFAULT_PLAN_GAP, should_stop=should_stop).ledger
    if ledger is None:
        return 0.0
    return solver.later_cost(central) - float(ledger.per_period(*MONEY)[outlook.periods :].sum())


def _scenarios(outlook: Outlook) -> Scenarios:
    auction, (starts, ends) = outlook.case.market.auction, spans_of(outlook.day)
    prices = price_scenarios(outlook.known, "price", outlook.values("price"), starts, ends, outlook.zone)
    networks = {"heat_demand": MAIN} | {f"{each.name}.demand": each.name for each in outlook.case.networks}
    extra = {
        networks[name]: demand_scenarios(low, high, starts)
        for name, (low, high) in outlook.bands.items()
        if name in networks and (high > low).any()
    }
    return Scenarios(np.clip(prices, auction.price_floor, auction.price_cap), extra)


def _likely_plans(solver: ScenarioSolver, forecast: Floats, scenarios: Scenarios) -> list[ScenarioPlan]:
    errors = (scenarios.prices[:_PLANS] - forecast) * np.resize([1.0, _WIDER], _PLANS)[:, None]
    order = np.argsort(errors.mean(axis=1), kind="stable")  # Like prices need few steps from plan to plan.
    plans = (
        solver.plan(forecast + errors[k], {name: mw[k] for name, mw in scenarios.extra_demand.items()})
        for k in order
    )
    return [plan for plan in plans if plan]


def _level_plans(solver: ScenarioSolver, forecast: Floats, scenarios: Scenarios) -> list[ScenarioPlan]:
    """Days without peaks or troughs, and days far dearer or cheaper than any scenario may be."""
    shift = max(2.5 * float(scenarios.prices.mean(axis=1).std()), 0.5 * float(np.abs(forecast).mean()))
    flat = [np.full(forecast.size, level) for level in np.quantile(scenarios.prices, [0.8, 0.5, 0.2])]
    plans = map(solver.plan, [forecast + shift, *flat, forecast - shift])
    return [plan for plan in plans if plan]


def _extreme_plans(solver: ScenarioSolver, forecast: Floats, auction: Auction) -> list[ScenarioPlan]:
    """Each period is at the floor in one and at the cap in another, for spells that a store can bear.

    One more is far below the forecast, where a dear day's curves would otherwise lack their steps.
    """
    spells = ((np.cumsum(solver.hours) - solver.hours + 1e-9) // _SPELL_H).astype(np.int64)
    levels = np.broadcast_arrays(auction.price_floor, forecast, auction.price_cap, forecast)
    days = [np.choose((spells + turn) % len(levels), levels) for turn in range(len(levels))]
    return [plan for plan in map(solver.plan, [*days, _FAR_BELOW * forecast]) if plan]


def _as_curve(menu: Menu, auction: Auction) -> Steps:
    """The steps at which one delivery overtakes the last, from the floor up."""
    mwh, asks, price = menu.mwh[:, 0], menu.asks, auction.price_floor
    steps, taken = {}, int(np.argmax(price * mwh - asks))
    while price <= auction.price_cap:
        steps[float(on_tick(price, auction.price_tick))] = float(menu.mw[taken, 0])
        if not (larger := np.flatnonzero(mwh > mwh[taken] + 1e-12)).size:
            break
        crossings = (asks[larger] - asks[taken]) / (mwh[larger] - mwh[taken])
        price, taken = max(price, float(crossings.min())), int(larger[crossings.argmin()])
    curve = list(steps.items())
    while len(curve) > most_steps(auction):
        rises = np.diff([mw for _, mw in curve])
        del curve[1 + int(rises[:-1].argmin())]
    return tuple(curve) if any(steps.values()) else ()


def _as_groups(
    menus: list[Menu], periods: int, auction: Auction
) -> tuple[tuple[Steps, ...], tuple[Group, ...]]:
    """The bases as curves of one step, and each other delivery as a block on top of its base."""
    base, groups = np.zeros(periods), []
    for menu in menus:
        base[menu.periods], blocks = menu.mw[0], []
        for mw, mwh, ask in zip(menu.mw[1:], menu.mwh[1:], menu.asks[1:], strict=True):
            volumes = np.zeros(periods)
            volumes[menu.periods] = on_tick(mw - menu.mw[0], auction.volume_tick)
            limit = (ask - menu.asks[0]) / (mwh - menu.mwh[0]).sum()
            price = on_tick(np.clip(limit, auction.price_floor, auction.price_cap), auction.price_tick)
            blocks.append(BlockOrder(float(price), tuple(volumes.tolist())))
        if blocks:
            groups.append(tuple(sorted(blocks, key=lambda block: (sum(block.mw), block.price))))
    return tuple(((auction.price_floor, mw),) if mw else () for mw in base.tolist()), tuple(groups)
