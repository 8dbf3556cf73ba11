"""A peak cost, by branching on the peak of each billing span within dynamic programming.

A peak between `low` and `high` costs at least `low` times the tariff, and allows no more than a cap at
`high`. So the least of the costs to go over such ranges is a true one, and it is exact as they narrow.
"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from chped_gui.formulation.linear_model import LinearModel
from chped_gui.formulation.structure import Store
from chped_gui.model.arrays import Floats
from chped_gui.model.cores import cores
from chped_gui.planning.methods.ages import Ages
from chped_gui.planning.methods.dynamic import Recursion
from chped_gui.planning.methods.lagrangian import Span
from chped_gui.planning.methods.search import Search

if TYPE_CHECKING:
    from chped_gui.solvers.dynamic.search import CostToGo, Stages

_MOST_CAPS = 48


class Peak:
    """The highest purchase so far, which the model carries along like a store's level."""

    def __init__(self, model: LinearModel, store: Store) -> None:
        self.store, self._model, program = store, model, model.program
        is_carried, is_excess = np.isin(program.rows, store.rows), model.entry_variables == store.level
        self.rise = int(model.entry_variables[is_carried & ~is_excess][0])
        self._caps = program.rows[is_excess & ~is_carried]
        self._capped = program.columns[is_excess & ~is_carried] // model.width
        goes_on = program.columns[is_carried & is_excess & (program.values < 0)] // model.width + 1
        self.spans: list[Span] = list(pairwise(np.setdiff1d(np.arange(len(model) + 1), goes_on).tolist()))
        self.tariff = float(program.cost[self.rise])
        self.highest = float(model.table(program.upper)[:, store.level].min())

    def capped(self, table: Floats, caps: list[float]) -> Floats:
        """The table with each span's peak paid for from its start."""
        table = table.copy()
        table[:, self.rise] = 0.0
        for (first, end), cap in zip(self.spans, caps, strict=True):
            table[first:end, self.store.level] = table[first, self.rise] = cap
        return table

    def reached(self, table: Floats) -> list[float]:
        """The peak of each span."""
        program, excess = self._model.program, np.zeros(len(table))
        room = (program.row_upper - program.activity(table.ravel()))[self._caps]
        excess[self._capped] = table[self._capped, self.store.level] - room
        return [float(np.clip(excess[first:end].max(), 0.0, self.highest)) for first, end in self.spans]


def peak_of(model: LinearModel) -> Peak | None:
    stores = (store for store in model.stores if model.variables[store.level].name == "peak excess")
    return next((Peak(model, store) for store in stores), None)


def best_peaks(
    search: Search, peak: Peak, recursion: Recursion, multipliers: Floats, ages: Ages, loss: float
) -> list[float] | None:
    """Raises the bound, and returns about the best cap for each span. `loss` is given away twice at most."""
    from chped_gui.solvers.dynamic.search import CostToGo

    multipliers, count = multipliers.copy(), len(search.model)
    multipliers[peak.store.rows] = 0.0
    stages, constant = recursion.stages(multipliers, ages)
    stages = stages.without_cost(peak.rise)
    after, caps = None, []
    for first, end in peak.spans[::-1]:
        evaluate = partial(_at_cap, search, stages.part(first, end), ages, loss / count, after, peak)
        known: dict[float, CostToGo] = {}
        trying = [0.0, peak.highest]
        while trying and len(known) < _MOST_CAPS:
            with ThreadPoolExecutor(cores()) as pool:
                for cap, found in zip(trying, pool.map(evaluate, trying), strict=True):
                    if found is None:
                        return None
                    known[cap] = found
            samples = {cap: known[cap].samples() for cap in sorted(known)}
            trying = _splits(samples, peak.tariff, loss * (end - first) / count)
        caps.append(min(samples, key=lambda cap: np.median(samples[cap]) + peak.tariff * cap))
        ranges = [(known[high], peak.tariff * low) for low, high in _ranges(samples)]
        after = CostToGo.least(ranges, search.tuning.polyline_points)
    if after is None or (bound := after.at_start(stages, ages)) is None:
        return None
    search.raise_bound(bound + constant)
    return caps[::-1]


def _at_cap(
    search: Search,
    stages: "Stages",
    ages: Ages,
    tolerance: float,
    after: "CostToGo | None",
    peak: Peak,
    cap: float,
) -> "CostToGo | None":
    from chped_gui.solvers.dynamic.search import DynamicSearch

    capped, points = stages.with_fixed(peak.store.level, cap), search.tuning.polyline_points
    return DynamicSearch(capped, ages, tolerance, points, lambda: search.is_out_of_time).cost_to_go(after)


def _ranges(samples: dict[float, Floats]) -> Iterator[tuple[float, float]]:
    return pairwise([0.0, *samples])


def _splits(samples: dict[float, Floats], tariff: float, tolerance: float) -> list[float]:
    """Two more caps, within the ranges whose bounds lie furthest below the best cap's cost."""
    best = np.min([costs + tariff * cap for cap, costs in samples.items()], axis=0)
    below = {(low, high): np.median(best - samples[high]) - tariff * low for low, high in _ranges(samples)}
    worst = sorted((span for span in below if below[span] > tolerance), key=lambda span: -below[span])[:2]
    shares = (0.5,) if len(worst) == 2 else (1 / 3, 2 / 3)
    return [low + share * (high - low) for low, high in worst for share in shares]
