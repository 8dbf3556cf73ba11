"""The order of work where one search tree would take too long: a plan and a bound first, then better ones."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from itertools import pairwise
from typing import TypeVar

import numpy as np

from chped_gui.model.arrays import Floats
from chped_gui.planning.methods.dynamic import (
    ages_of,
    follow_trajectory,
    main_store,
    solve_dynamically,
    work_of,
)
from chped_gui.planning.methods.guide import Guide, coarse_guide, long_linking_rows
from chped_gui.planning.methods.lagrangian import Blocks, Multipliers, Span
from chped_gui.planning.methods.rolling import Rolling
from chped_gui.planning.methods.search import Search
from chped_gui.planning.methods.stretches import improve
from chped_gui.solvers.cache_miss import CACHE_MISS

_POLL_S = 0.02
_T = TypeVar("_T")


class LongHorizon:
    def __init__(self, search: Search, relaxed: Guide | None) -> None:
        """`relaxed` is the solution of the whole relaxation, if that is known."""
        self._search, self._model, self._tuning = search, search.model, search.tuning
        self._relaxed = relaxed
        self._relaxing: Future[Guide | None] | None = None
        self._is_following = False
        self._ages = [(1, 1)] * len(self._model.commitments)
        store, priced = main_store(self._model), long_linking_rows(self._model)
        self._has_other_stores = len(self._model.stores) > (store is not None)
        if store:
            priced[store.rows] = False
        self._needs_multipliers = bool(priced.any()) or not self._affords(self._ages)

    def run(self) -> Floats | None:
        """Returns the best multipliers."""
        search = self._search
        if (guide := self._relaxed or coarse_guide(search) or self._relax(None)) is None or search.is_over:
            return None
        search.in_blocks = True
        if self._needs_multipliers:
            self._start_relaxing(guide)
        duals = self._first_plan(guide)
        if not self._needs_multipliers:
            self._ever_finer_passes(guide)
        self._start_relaxing(guide)
        if self._relaxing:
            if not (self._is_following or search.relaxation.concavities):
                improve(search, _spans(len(self._model), self._first_block, 0), self._relaxing.done)
            self._result(self._relaxing)
        if self._relaxed:
            duals = self._relaxed.duals
            self._follow_relaxation(self._relaxed, is_new=self._relaxed is not guide)
        if not search.relaxation.concavities:
            self._work_on_blocks(duals)
        return duals

    @property
    def _first_block(self) -> int:
        return self._tuning.first_block_of(self._model)

    def _is_near(self) -> bool:
        search = self._search
        return search.proof is not None and search.proof.is_within(self._tuning.near_gap)

    def _first_plan(self, guide: Guide) -> Floats:
        """By dynamic programming, or by windows if that is too slow or has yet to be compiled."""
        search, tuning = self._search, self._tuning
        first_pass = _in_background(lambda: self._pass(guide, tuning.first_loss))
        until = time.monotonic() + min(tuning.longest_pass_s, search.deadline - time.monotonic()) / 3
        while not (first_pass.done() or CACHE_MISS.is_set() or time.monotonic() > until):
            wait([first_pass], _POLL_S)
        if self._is_following:
            self._result(first_pass)
        rolling = Rolling(search, guide)
        rolling.run(lambda: self._is_following and search.best is not None)
        self._ages = self._wider_ages(self._result(first_pass) or [])
        return rolling.duals

    def _ever_finer_passes(self, guide: Guide) -> None:
        """A wide gap is narrowed sooner by a rough pass. Passes go on while each closes most of it."""
        search, tuning, before = self._search, self._tuning, math.inf
        while (wide := (search.proof.shortfall if search.proof else 0.0) / search.allowance) < before / 3:
            self._pass(guide, max(tuning.second_loss, tuning.rough_loss * wide))
            before = wide if tuning.rough_loss * wide > 2 * tuning.second_loss else 0.0

    def _follow_relaxation(self, relaxed: Guide, *, is_new: bool) -> None:
        search, loss = self._search, self._tuning.second_loss
        if self._has_other_stores:
            self._pass(relaxed, loss, hold_others=True)
        if is_new or self._needs_multipliers:
            self._pass(relaxed, loss, follow=not self._has_other_stores)
        if is_new and not self._is_near() and not (self._is_following and search.best):
            Rolling(search, relaxed).run(self._is_near)
        if self._needs_multipliers:
            self._alternate(relaxed.duals)

    def _alternate(self, duals: Floats) -> None:
        """Share out what was only priced with the binaries held, choose them afresh, and so on."""
        search, before = self._search, math.inf
        while search.proof and search.proof.shortfall < 0.9 * before and not self._is_near():
            before = search.proof.shortfall
            if (found := search.redispatch(duals)) is None or search.best is None:
                return
            duals = (duals + found) / 2
            self._pass(Guide(search.best.table, duals), self._tuning.second_loss, self._has_other_stores)

    def _start_relaxing(self, guide: Guide) -> None:
        if self._relaxed or self._relaxing or self._search.is_over:
            return
        if self._model.program.cost.size <= self._tuning.relaxed_columns:
            self._relaxing = _in_background(lambda: self._relax(guide.duals))
        else:
            # The first plan keeps a core to itself.
            blocks = Blocks(self._search.relaxation, Multipliers(guide.duals), spare_cores=1)
            spans = _spans(len(self._model), 2 * self._first_block, 0)
            self._relaxing = _in_background(lambda: self._solve_blocks(blocks, spans, relaxed=True))

    def _relax(self, guess: Floats | None) -> Guide | None:
        if relaxed := self._search.relax(guess):
            self._relaxed = Guide(*relaxed)
        return self._relaxed

    def _result(self, future: Future[_T]) -> _T | None:
        """None if the search is over first."""
        while not (self._search.is_over or future.done()):
            wait([future], _POLL_S)
        return future.result() if future.done() else None

    def _affords(self, ages: list[tuple[int, int]]) -> bool:
        search = self._search
        left = min(search.deadline - time.monotonic(), self._tuning.longest_pass_s)
        is_suited = self._model.program.integer.any() and not search.relaxation.concavities
        return bool(is_suited) and work_of(search, ages) < left / 2

    def _wider_ages(self, misjudged: list[int]) -> list[tuple[int, int]]:
        """Those that mattered most often, as far as there is time to count them."""
        ages, full = self._ages, ages_of(self._model)
        for unit in np.argsort(np.negative(misjudged)).tolist():
            wider = [*ages[:unit], full[unit], *ages[unit + 1 :]]
            if misjudged[unit] and self._affords(wider):
                ages = wider
        return ages

    def _pass(self, guide: Guide, share: float, hold_others: bool = False, follow: bool = True) -> list[int]:
        """One pass of dynamic programming, and the plan along its trajectory."""
        search = self._search
        if search.is_over or not self._affords(self._ages):
            return []
        costs = self._model.true_costs(guide.table, 0)
        guessed = search.gap * max(abs(costs.sum()), 0.05 * np.abs(costs).sum())
        loss = share * (search.allowance if search.best else guessed)
        if (outcome := solve_dynamically(search, guide, self._ages, loss, hold_others=hold_others)) is None:
            return []
        if follow or search.best is None:
            self._is_following = True
            follow_trajectory(search, outcome)
        return outcome.misjudged

    def _work_on_blocks(self, duals: Floats) -> None:
        search, count = self._search, len(self._model)
        size, blocks = self._first_block, None
        while not search.is_over and size < count:
            if blocks is None and (not self._is_near() or size > self._first_block):
                blocks = Blocks(search.relaxation, Multipliers(duals))
                self._solve_blocks(blocks, _spans(count, size, 0), relaxed=True)
            improve(search, _spans(count, size, size // 2))
            if blocks is not None:
                self._solve_blocks(blocks, _spans(count, size, 0), relaxed=False)
            size *= 2

    def _solve_blocks(self, blocks: Blocks, spans: list[Span], *, relaxed: bool) -> None:
        search, tuning = self._search, self._tuning
        step = len(spans) if relaxed else max(tuning.blocks_at_once, len(spans) // 20)
        for first in range(0, len(spans), step):
            if not search.is_over:
                gap = tuning.long_block_gap * search.hourly_allowance
                limits = search.limits(gap, tuning.long_nodes, lean=True)
                blocks.solve(spans[first : first + step], limits, search.allowed_error, relaxed=relaxed)
                search.raise_bound(blocks.bound)


def _in_background(work: Callable[[], _T]) -> Future[_T]:
    """In a daemon, since nothing can interrupt the compiler or the simplex method once the gap is closed."""
    future: Future[_T] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


def _spans(count: int, size: int, offset: int) -> list[Span]:
    edges = sorted({0, *range(offset, count, size), count})
    return list(pairwise(edges))
