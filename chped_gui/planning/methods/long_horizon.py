"""The order of work where one search tree would take too long: a plan and a bound first, then better ones."""

import math
import time
from functools import partial
from itertools import pairwise

from chped_gui.model.arrays import Floats
from chped_gui.planning.methods.dynamic import needs_multipliers
from chped_gui.planning.methods.guide import Guide, coarse_guide, finer_guide
from chped_gui.planning.methods.lagrangian import Blocks, Multipliers, Span
from chped_gui.planning.methods.passes import Passes, at_once, suits_passes
from chped_gui.planning.methods.rolling import Rolling
from chped_gui.planning.methods.search import Search
from chped_gui.planning.methods.stretches import improve
from chped_gui.solvers.dynamic.loading import are_kernels_ready, wait_for_kernels


class LongHorizon:
    """Each step runs only while the gap is open. Counts steer it, and the clock only ends it."""

    def __init__(self, search: Search, relaxed: Guide | None) -> None:
        """`relaxed` is the solution of the whole relaxation, if that is known."""
        self._search, self._model, self._tuning = search, search.model, search.tuning
        self._relaxed = self._guide = relaxed
        self._dynamic_bound = -math.inf

    def run(self) -> Floats | None:
        """Returns the best multipliers."""
        search, model = self._search, self._model
        search.in_blocks = True
        if suits_passes(search):
            self._plan_dynamically()
            self._dynamic_bound = search.bound
        if search.is_over or (guide := self._any_guide()) is None:
            return None
        if search.best is None and model.program.integer.any():
            self._first_plan(guide)
        if not search.is_over and not self._is_near():
            guide = self._follow_relaxation(guide)
        if not search.relaxation.concavities:
            self._work_on_blocks(guide.duals)
        return guide.duals

    @property
    def _first_block(self) -> int:
        return self._tuning.first_block_of(self._model)

    def _is_near(self) -> bool:
        """The relaxation's bound seldom beats that of a pass, so after one a wider gap counts as near."""
        search, tuning = self._search, self._tuning
        gap = tuning.near_gap_after_passes if math.isfinite(self._dynamic_bound) else tuning.near_gap
        return search.proof is not None and search.proof.is_within(gap)

    def _any_guide(self) -> Guide | None:
        self._guide = self._guide or coarse_guide(self._search) or self._relax(None)
        return self._guide

    def _relax(self, guess: Floats | None) -> Guide | None:
        if self._relaxed is None and (relaxed := self._search.relax(guess)):
            self._relaxed = Guide(*relaxed)
        return self._relaxed

    def _plan_dynamically(self) -> None:
        search = self._search
        guide = self._any_guide() if needs_multipliers(self._model) else None
        if not are_kernels_ready((2 * time.monotonic() + search.deadline) / 3):
            # Rolling windows give a plan while the compiler works.
            if search.best is None and (first := self._any_guide()):
                Rolling(search, first).run(lambda: False)
                self._bound_by_relaxed_blocks(first)
            if not wait_for_kernels(lambda: search.is_over):
                return
        if guide:
            self._guide = Passes(search).plan_with_prices(guide, is_coarse=guide is not self._relaxed)
        elif not needs_multipliers(self._model):
            Passes(search).plan_one_store()

    def _first_plan(self, guide: Guide) -> None:
        """By windows. The relaxation is solved meanwhile, unless it would change their curves."""
        roll = partial(Rolling(self._search, guide).run, lambda: False)
        if self._model.nonlinear or self._is_too_large_to_relax:
            roll()
        else:
            at_once([roll, partial(self._relax, guide.duals)])

    @property
    def _is_too_large_to_relax(self) -> bool:
        return self._model.program.cost.size > self._tuning.relaxed_columns

    def _follow_relaxation(self, guide: Guide) -> Guide:
        """For a bound and a plan, where dynamic programming gave no bound as good."""
        search, before = self._search, guide
        if self._is_too_large_to_relax:
            self._bound_by_relaxed_blocks(guide := finer_guide(search, guide))
        else:
            guide = self._relax(guide.duals) or guide
        if search.best and search.bound <= self._dynamic_bound:
            return before
        if (guide is not before or search.best is None) and not self._is_near():
            Rolling(search, guide).run(self._is_near)
        return guide

    def _bound_by_relaxed_blocks(self, guide: Guide) -> None:
        blocks = Blocks(self._search.relaxation, Multipliers(guide.duals))
        self._solve_blocks(blocks, _spans(len(self._model), 2 * self._first_block, 0), relaxed=True)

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


def _spans(count: int, size: int, offset: int) -> list[Span]:
    edges = sorted({0, *range(offset, count, size), count})
    return list(pairwise(edges))
