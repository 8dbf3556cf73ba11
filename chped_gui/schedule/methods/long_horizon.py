"""The order of work where one search tree would take too long: a plan and a bound first, then better ones.

One thread takes the whole horizon in view, by dynamic programming and the whole relaxation. The other rolls
through it, and then works on blocks of growing length.
"""

import threading
import time
from concurrent.futures import Future, wait
from itertools import pairwise

import numpy as np

from chped_gui.model.arrays import Floats
from chped_gui.schedule.methods.dynamic import ages_of, solve_dynamically, work_of
from chped_gui.schedule.methods.guide import Guide, coarse_guide
from chped_gui.schedule.methods.lagrangian import Blocks, Multipliers, Span
from chped_gui.schedule.methods.rolling import Rolling
from chped_gui.schedule.methods.search import Search
from chped_gui.schedule.methods.stretches import improve

_POLL_S = 0.02


class LongHorizon:
    def __init__(self, search: Search, relaxed: Guide | None) -> None:
        """`relaxed` is the solution of the whole relaxation, if that is known."""
        self._search, self._model, self._tuning = search, search.model, search.tuning
        self._relaxed = relaxed
        self._is_following = False
        self._first_pass = threading.Event()
        self._whole_view: Future[None] = Future()

    def run(self) -> Floats | None:
        """Returns the best multipliers."""
        search = self._search
        guide = self._relaxed or coarse_guide(search) or self._relax()
        if guide is None or search.is_over:
            return None
        search.in_blocks = True
        # A daemon, since nothing can interrupt the whole relaxation once the gap is closed without it.
        threading.Thread(target=self._view_whole, args=(guide,), daemon=True).start()
        self._first_pass.wait(min(self._tuning.head_start_s, (search.deadline - time.monotonic()) / 4))
        while self._is_following and not (search.is_over or self._first_pass.wait(_POLL_S)):
            pass
        rolling = Rolling(search, guide)
        rolling.run(lambda: self._first_pass.is_set() and search.best is not None and self._is_near())
        duals = rolling.duals
        if not search.relaxation.bulges:
            duals = self._work_on_blocks(guide, duals)
        while not (search.is_over or self._whole_view.done()):
            wait([self._whole_view], _POLL_S)
        if self._whole_view.done():
            self._whole_view.result()
        return self._relaxed.duals if self._relaxed else duals

    def _is_near(self) -> bool:
        search = self._search
        return search.proof is not None and search.proof.is_within(self._tuning.near_gap)

    def _relax(self) -> Guide | None:
        if self._relaxed is None and not self._search.is_over and (relaxed := self._search.relax()):
            self._relaxed = Guide(*relaxed)
        return self._relaxed

    def _view_whole(self, guide: Guide) -> None:
        try:
            try:
                broken = self._pass(guide, [(1, 1)] * len(self._model.commitments), self._tuning.first_loss)
            finally:
                self._first_pass.set()
            ages = self._ages(broken)
            if self._is_near():
                self._pass(guide, ages, self._tuning.second_loss)
            if self._relaxed is None and self._model.program.cost.size <= self._tuning.relaxed_columns:
                if (relaxed := self._relax()) is not None:
                    self._pass(relaxed, ages, self._tuning.second_loss)
        except BaseException as error:  # Raised again in `run`.
            self._whole_view.set_exception(error)
        else:
            self._whole_view.set_result(None)

    def _affords(self, ages: list[tuple[int, int]]) -> bool:
        left = min(self._search.deadline - time.monotonic(), self._tuning.longest_pass_s)
        return work_of(self._search, ages) < left / 2

    def _ages(self, broken: list[int]) -> list[tuple[int, int]]:
        """The minimum times that were broken most often, as far as there is time to count them."""
        ages, full = [(1, 1)] * len(self._model.commitments), ages_of(self._model)
        for unit in np.argsort(np.negative(broken)).tolist():
            wider = [*ages[:unit], full[unit], *ages[unit + 1 :]]
            if broken[unit] and self._affords(wider):
                ages = wider
        return ages

    def _pass(self, guide: Guide, ages: list[tuple[int, int]], share: float) -> list[int]:
        """One pass of dynamic programming, and the plan along its trajectory."""
        search = self._search
        if (
            search.is_over
            or search.relaxation.bulges
            or not self._model.program.integer.any()
            or not self._affords(ages)
        ):
            return []
        costs = self._model.true_costs(guide.table, 0)
        allowance = (
            search.allowance
            if search.best
            else search.gap * max(abs(costs.sum()), 0.05 * np.abs(costs).sum())
        )
        if (outcome := solve_dynamically(search, guide, ages, share * allowance)) is None:
            return []
        self._is_following = True
        Rolling(search, outcome.guide).run(lambda: False)
        return outcome.broken

    def _work_on_blocks(self, guide: Guide, duals: Floats) -> Floats:
        search, count = self._search, len(self._model)
        size, blocks = self._tuning.first_block_of(self._model), None
        while not search.is_over and size < count:
            relaxed = self._relaxed
            if relaxed is not None and relaxed is not guide:
                guide = relaxed
                Rolling(search, guide).run(self._is_near)
            if relaxed is not None:
                duals = relaxed.duals
            if not self._is_near() and (blocks is None or blocks.multipliers.rows is not duals):
                blocks = Blocks(search.relaxation, Multipliers(duals))
                self._solve_blocks(blocks, _spans(count, size, 0), relaxed=True)
            improve(search, _spans(count, size, size // 2))
            if blocks is not None and self._relaxed is relaxed:
                self._solve_blocks(blocks, _spans(count, size, 0), relaxed=False)
            size *= 2
        return duals

    def _solve_blocks(self, blocks: Blocks, spans: list[Span], *, relaxed: bool) -> None:
        search, tuning = self._search, self._tuning
        step = len(spans) if relaxed else max(tuning.blocks_at_once, len(spans) // 20)
        for first in range(0, len(spans), step):
            if not search.is_over:
                limits = search.limits(
                    tuning.long_block_gap * search.hourly_allowance, tuning.long_nodes, lean=True
                )
                blocks.solve(spans[first : first + step], limits, search.allowed_error, relaxed=relaxed)
                search.raise_bound(blocks.bound)


def _spans(count: int, size: int, offset: int) -> list[Span]:
    edges = sorted({0, *range(offset, count, size), count})
    return list(pairwise(edges))
