"""Passes of dynamic programming over a long horizon, and the plans along their trajectories."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from chped_gui.formulation.structure import Store
from chped_gui.model.arrays import Floats
from chped_gui.model.cores import cores
from chped_gui.model.networks import POWER
from chped_gui.planning.methods.ages import Ages, ages_of, judged
from chped_gui.planning.methods.dynamic import Outcome, Recursion, needs_multipliers, work_of
from chped_gui.planning.methods.guide import Guide, finer_guide, quota_rows
from chped_gui.planning.methods.mending import mend
from chped_gui.planning.methods.peaks import Peak, best_peaks, peak_of
from chped_gui.planning.methods.pricing import Pricing
from chped_gui.planning.methods.rolling import Rolling
from chped_gui.planning.methods.search import Search
from chped_gui.planning.methods.splicing import spliced
from chped_gui.planning.methods.stores import followable_stores

_YEAR = 8760
_TYPICAL_COST = 5.0
"""Of an MWh of the highest demand, in the model's money."""
_KEPT_TABLES, _TIES = 6, 40
_OFTEN, _MOSTLY = 0.003, 0.9


def suits_passes(search: Search) -> bool:
    """Judged by counts, so that the same input is planned in the same way.

    A linear program that would need prices is sooner solved as it is.
    """
    model = search.model
    if search.relaxation.concavities or (not model.program.integer.any() and needs_multipliers(model)):
        return False
    return _work_a_year(search, [(1, 1)] * len(model.commitments)) < search.tuning.first_pass_s


def _work_a_year(search: Search, ages: Ages) -> float:
    return work_of(search, ages) / max(1.0, len(search.model) / _YEAR)


class Passes:
    """`ages` grow as passes show which of them matter."""

    def __init__(self, search: Search) -> None:
        self._search, self._model, self._tuning = search, search.model, search.tuning
        self._stores = followable_stores(self._model)
        self._ages = self._pricing_ages = [(1, 1)] * len(self._model.commitments)
        self._tables: list[Floats] = []
        """Trajectories that keep every store's limits."""
        self._quick_losses: dict[tuple[int, ...], float] = {}
        self._mending_cost = 0.0
        """By how much the best plan is dearer than the last table, in binaries that no pass follows."""
        self._smallest: Floats | None = None
        self._quotas, self._peak, self._peak_loss = quota_rows(self._model), peak_of(self._model), math.inf
        self._caps = [self._peak.highest] * len(self._peak.spans) if self._peak else []

    def plan_one_store(self) -> None:
        """Where nothing needs a price: ever finer passes, while each closes much of the gap."""
        search, model, tuning = self._search, self._model, self._tuning
        guide = Guide(np.zeros((len(model), model.width)), np.zeros(model.program.row_lower.size))
        recursion, share, before = Recursion(search, self._stores[:1]), tuning.first_loss, math.inf
        while outcome := recursion.solve(guide, self._ages, loss := share * search.gap * self._scale):
            if self._is_too_rough(outcome):
                continue
            if not search.is_over:
                self._offer(outcome.dispatched(), outcome.guide)
            is_wider = self._widen(outcome)
            if search.is_over or not search.proof:
                return
            excess = search.proof.shortfall - search.allowance
            if not is_wider and (excess > loss or search.proof.shortfall > before / 2):
                return
            share, before = share / 3, search.proof.shortfall
            share = tuning.first_loss if is_wider else share

    def plan_with_prices(self, guide: Guide, *, is_coarse: bool) -> Guide:
        """Rounds of better multipliers, a bound and a plan. Returns the guide with the best multipliers."""
        search, before = self._search, math.inf
        self._plan(guide, None, is_first=True)
        self._pricing_ages = self._ages
        if is_coarse and not search.is_over and self._needs_prices():
            guide = finer_guide(search, guide)
        pricings: list[Pricing] = []
        while not search.is_over:
            if self._peak:
                self._choose_peaks(self._peak, guide)
                pricings = []
            start, jobs = None, list[Callable[[], Any]]()
            if self._needs_prices():
                pricings = pricings or [self._pricing(stores, guide) for stores in self._states()]
                if (leader := self._leader(pricings)) is None or leader.best is None:
                    break
                guide, reachable = leader.guide(), leader.best.value
                start = self._start(pricings[-1])
                pricings = [each for each in pricings if each is leader or each.hope > reachable]
                if not self._peak:
                    jobs.append(partial(self._bound, leader.recursion, guide, self._fine_loss(reachable)))
            outcome = at_once([partial(self._plan, guide, start), *jobs])[0]
            if not search.proof or self._mending_cost > 0.7 * search.proof.shortfall:
                break
            is_slow = search.proof.shortfall > 0.7 * before or not pricings
            is_wider = bool(outcome and (is_slow or self._is_misjudged(outcome)) and self._widen(outcome))
            if search.proof.shortfall > 0.95 * before and not is_wider:
                break
            before = search.proof.shortfall
        return guide

    def _needs_prices(self) -> bool:
        """Whether more than the peak ties the periods together, besides what a pass follows."""
        return needs_multipliers(self._model, but=self._peak.store if self._peak else None)

    def _pricing(self, stores: Sequence[Store], guide: Guide) -> Pricing:
        return Pricing(self._search, self._recursion(stores, [], guide.table), guide)

    def _recursion(self, followed: Sequence[Store], held: list[Store], table: Floats) -> Recursion:
        """With some stores at the table's levels, and the peaks at their caps."""
        if self._peak:
            held, table = [*held, self._peak.store], self._peak.capped(table, self._caps)
        return Recursion(self._search, followed, (held, table) if held else None)

    def _choose_peaks(self, peak: Peak, guide: Guide) -> None:
        recursion = Recursion(self._search, self._states()[0])
        multipliers = recursion.multipliers(guide.duals)
        self._peak_loss = min(self._peak_loss / 2, 0.4 * self._search.gap * self._scale)
        found = best_peaks(self._search, peak, recursion, multipliers, self._ages, self._peak_loss)
        self._caps = found or self._caps

    def _bound(self, recursion: Recursion, guide: Guide, loss: float) -> None:
        recursion.solve(guide, self._ages, loss, recursion.multipliers(guide.duals))

    def _leader(self, pricings: list[Pricing]) -> Pricing | None:
        """The one with the highest value after some steps of each. None if the search is over."""
        search, ages = self._search, self._pricing_ages

        def step(pricing: Pricing) -> None:
            proposals = pricing.proposals(2 // len(pricings))  # A lone one keeps two cores busy.
            loss = self._quick_loss(pricing.recursion)
            trials = at_once([partial(pricing.trial, each, ages, loss) for each in proposals])
            pricing.learn([trial for trial in trials if trial])

        # Once the multipliers are near, slow passes are better spent on the plan and the bound.
        is_slow = any(p.best and self._quick_loss(p.recursion) == self._rough_loss for p in pricings)
        for _ in range(math.ceil(self._tuning.pricing_steps / (2 if is_slow else 1))):
            at_once([partial(step, pricing) for pricing in pricings])
            leader = max(pricings, key=lambda pricing: pricing.best.value if pricing.best else -math.inf)
            if search.is_over or leader.best is None:
                return None
            if max(pricing.hope for pricing in pricings) < leader.best.value + 0.3 * search.allowance:
                break
        return leader

    def _start(self, pricing: Pricing) -> Floats | None:
        """The best trajectory of the smallest of several stores. Those of a lone store are plans, nearly."""
        if len(self._stores) < 2:
            self._tables += [self._model.table(trial.x) for trial in pricing.trials[-4:]]
        elif pricing.best and pricing.recursion.followed[0] is self._stores[-1]:
            self._smallest = self._model.table(pricing.best.x)
        return self._smallest

    @property
    def _scale(self) -> float:
        """About the cost of the whole horizon."""
        search, model = self._search, self._model
        if search.best:
            return search.allowance / search.gap
        return _TYPICAL_COST * model.highest_demand * float(model.hours.sum())

    @property
    def _rough_loss(self) -> float:
        return self._tuning.rough_loss * self._scale

    def _quick_loss(self, recursion: Recursion) -> float:
        """The least at which a pass is still quick, as the first plan's passes showed."""
        quick = self._quick_losses.get(_first_level(recursion), math.inf)
        return min(self._rough_loss, max(quick, self._search.gap * self._scale / 2))

    def _fine_loss(self, reachable: float) -> float:
        """A bound need be no more exact than the gap that will stay open."""
        search = self._search
        stays_open = min(search.best.cost - reachable, 0.01 * self._scale) if search.best else 0.0
        return min(self._rough_loss, self._tuning.fine_loss * max(search.gap * self._scale, stays_open))

    def _states(self) -> list[Sequence[Store]]:
        """What a pass may follow: the sum of the stores of the largest one's kind, or the smallest alone."""
        model, stores = self._model, self._stores
        if len(stores) < 2:
            return [stores]
        on_power = {flow.owner for flow in model.flows.get(POWER, ())}
        is_battery = [model.variables[store.level].owner in on_power for store in stores]
        return [[s for s, kind in zip(stores, is_battery, strict=True) if kind == is_battery[0]], stores[-1:]]

    def _plan(self, guide: Guide, start: Floats | None, *, is_first: bool = False) -> Outcome | None:
        """Follows each store in turn, the smallest first, with those before it held and the others priced."""
        search, stores = self._search, self._stores[::-1]
        held = [s for s in self._model.stores if s.level not in [each.level for each in stores]]
        held = [store for store in held if not self._peak or store is not self._peak.store]
        table, outcome = guide.table, None
        if start is not None:
            table, held, stores = start, [*held, stores[0]], stores[1:]
        for followed in [[store] for store in stores] or [[]]:
            recursion = self._recursion(followed, held, table)
            if (found := self._trajectory(recursion, guide)) is None:
                if search.best is None:
                    Rolling(search, guide).run(lambda: False)
                return None
            (outcome, table), held = found, held + followed
        assert outcome is not None
        if not is_first:
            table = self._refined(guide, table, held)
        if self._peak:
            table = self._peak.capped(table, self._peak.reached(table))
        everywhere = not is_first and (len(self._stores) > 1 or bool(guide.duals[self._quotas].any()))
        self._offer(table, replace(outcome.guide, table=table), everywhere=everywhere)
        if search.best and not self._quotas.any() and not self._is_misjudged(outcome):
            self._mending_cost = search.best.cost - float(self._model.true_costs(table, 0).sum())
        return outcome

    def _refined(self, guide: Guide, table: Floats, held: list[Store]) -> Floats:
        """With the best of the earlier tables, and nearer to its quotas. `held` are all the stores."""
        search, stores = self._search, self._stores

        def following(followed: list[Store]) -> Recursion:
            return self._recursion(followed, [s for s in held if all(s is not f for f in followed)], table)

        # The smallest store was followed while the others were only priced.
        if len(stores) > 1 and (found := self._trajectory(following(stores[-1:]), guide)):
            table = found[1]
        self._tables = [*self._tables[-_KEPT_TABLES:], table]
        others = self._tables + ([search.best.table] if search.best else [])
        table = spliced(search, table, others, guide.duals)
        if nudged := self._nudged(guide, table):
            # Tied to the table now and then, a trajectory differs from it in many short stretches.
            (recursion := following(stores[:1])).tie(table, math.ceil(len(table) / _TIES))
            if found := self._trajectory(recursion, nudged, share=1.0):
                table = spliced(search, table, [found[1]], guide.duals)
        return table

    def _trajectory(
        self, recursion: Recursion, guide: Guide, share: float = 1 / 3
    ) -> tuple[Outcome, Floats] | None:
        is_first = _first_level(recursion) not in self._quick_losses
        loss = self._rough_loss if is_first else share * self._quick_loss(recursion)
        outcome = recursion.solve(guide, self._ages, loss)
        while outcome and is_first and self._is_too_rough(outcome):
            outcome = recursion.solve(guide, self._ages, loss)
        if outcome and is_first:
            # The points of a smooth line fall with the root of the tolerance.
            busy = outcome.points_a_period / self._tuning.quick_points
            self._quick_losses[_first_level(recursion)] = loss * busy**2
        x = outcome.columns() if outcome else None
        return None if outcome is None or x is None else (outcome, self._model.table(x))

    def _nudged(self, guide: Guide, table: Floats) -> Guide | None:
        """With each quota priced so as to err to the other side than this table; None if none has a price."""
        program, duals = self._model.program, guide.duals.copy()
        rows = np.flatnonzero(self._quotas & (duals != 0))
        limits = np.where(duals > 0, program.row_lower, program.row_upper)[rows]
        missed = np.sign(duals[rows]) * (limits - program.activity(table.ravel())[rows])
        duals[rows] *= 1 + np.sign(missed) * np.clip(0.1 + 4 * np.abs(missed) / (np.abs(limits) + 1), 0, 0.5)
        return replace(guide, duals=duals) if rows.size else None

    def _offer(self, table: Floats | None, guide: Guide, *, everywhere: bool = False) -> None:
        """Mends the table into a plan. Failing that, rolling windows follow the guide."""
        search = self._search
        if table is None or not mend(search, table, judged(self._model, table)[0], everywhere=everywhere):
            Rolling(search, guide).run(lambda: False)

    def _is_too_rough(self, outcome: Outcome) -> bool:
        """Counts more ages where that is sooner done than mending all the minimum times that were broken."""
        held = outcome.guide.held
        return (
            held is not None and held.mean() < _MOSTLY and self._widen(outcome, self._tuning.first_pass_s / 3)
        )

    def _is_misjudged(self, outcome: Outcome) -> bool:
        """Whether ages matter so often that they may be what a plan costs more than its trajectory."""
        return sum(outcome.misjudged) > _OFTEN * len(self._model)

    def _widen(self, outcome: Outcome, longest_s: float = math.inf) -> bool:
        """Counts the ages that mattered most often, as far as that is affordable. False if there are none."""
        before, full = self._ages, ages_of(self._model)
        for unit in np.argsort(np.negative(outcome.misjudged), kind="stable").tolist():
            (off, on), (after_stop, after_start) = self._ages[unit], outcome.too_short[unit]
            own = (full[unit][0] if after_stop else off, full[unit][1] if after_start else on)
            wider = [*self._ages[:unit], own, *self._ages[unit + 1 :]]
            if _work_a_year(self._search, wider) < min(longest_s, self._tuning.longest_pass_s):
                self._ages = wider
        return self._ages != before


def _first_level(recursion: Recursion) -> tuple[int, ...]:
    return tuple(store.level for store in recursion.followed[:1])


def at_once(jobs: Sequence[Callable[[], Any]]) -> list[Any]:
    """No job's result depends on how far the others have come."""
    with ThreadPoolExecutor(cores()) as pool:
        return list(pool.map(lambda job: job(), jobs))
