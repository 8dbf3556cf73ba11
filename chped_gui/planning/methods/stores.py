"""The stores whose levels dynamic programming can follow, and their rows in its terms."""

from collections.abc import Sequence

import numpy as np

from chped_gui.formulation.linear_model import LinearModel
from chped_gui.formulation.structure import Store
from chped_gui.model.arrays import Flags, Floats, Ints

LARGEST_LIMIT = 1e6
"""The kernels' arithmetic is trusted up to this many MW or MWh."""


def main_store(model: LinearModel) -> Store | None:
    """The one whose level is the state."""
    return next(iter(followable_stores(model)), None)


def followable_stores(model: LinearModel) -> list[Store]:
    """The tanks and batteries whose level could be the state, the largest first."""
    stores = [
        store
        for store in model.stores
        if model.variables[store.level].name == "level" and _stands_alone(model, store)
    ]
    return sorted(stores, key=lambda store: -_size(model, store))


def pooled(
    model: LinearModel, stores: Sequence[Store], columns: int
) -> tuple[Floats, Floats, Floats, Floats]:
    """The sum of some stores as one: each column's gain, the kernels' chain, its bounds and their weights.

    A store that loses more than the first has a weight below 1, by what it is about to lose more.
    """
    count = len(model)
    gain, chain, levels = np.zeros(columns), np.zeros((count, 4)), np.zeros((2, count))
    chain[:, 0], weights = 1.0, np.ones((count, len(stores)))
    for k, store in enumerate(stores):
        inside, is_level = entries_in(model, store.rows), entries_of(model, store.level)
        gain[model.program.columns[inside & ~is_level]] = -model.program.values[inside & ~is_level]
        kept = -model.program.values[inside & is_level & (model.program.values < 0)]
        if k == 0:
            chain[1:, 0] = kept
        weights[:-1, k] = kept / chain[1:, 0]
        model.table(gain)[:, store.level] = weights[:, k] - 1
        chain[:, 1] += model.program.row_lower[store.rows]
        levels += weights[:, k] * level_bounds(model, store)
    chain[1:, 2:] = levels[:, :-1].T
    return gain, chain, levels, weights


def entries_of(model: LinearModel, variable: int) -> Flags:
    found: Flags = model.entry_variables == variable
    return found


def entries_in(model: LinearModel, rows: Ints) -> Flags:
    chosen = np.zeros(model.program.row_lower.size, bool)
    chosen[rows] = True
    return chosen[model.program.rows]


def _stands_alone(model: LinearModel, store: Store) -> bool:
    """Whether its level costs nothing, is carried over, and is of a size that the kernels can bear."""
    program, mine = model.program, entries_of(model, store.level)
    others = program.rows[mine & ~entries_in(model, store.rows)]
    is_carried = mine.sum() - others.size == 2 * len(model) - 1 and np.abs(program.values[mine]).min() > 1e-3
    is_free = not model.table(program.cost)[:, store.level].any()
    is_small = _size(model, store) <= 10 * LARGEST_LIMIT and _reach(model, store) <= LARGEST_LIMIT
    return bool(is_carried and is_free and is_small)


def shared_rows(model: LinearModel, store: Store) -> Ints:
    """Those besides its own that hold its level and more, such as the room for a call of reserve."""
    program = model.program
    others = program.rows[entries_of(model, store.level) & ~entries_in(model, store.rows)]
    return others[np.bincount(program.rows)[others] > 1]


def passed_to_flows(model: LinearModel, store: Store, cost: Floats) -> Floats:
    """Multipliers for a store's own rows that move the cost of its level onto what fills and empties it."""
    on_level, program = model.table(cost)[:, store.level].tolist(), model.program
    is_carry = entries_in(model, store.rows) & entries_of(model, store.level) & (program.values < 0)
    for t, kept in reversed(list(enumerate((-program.values[is_carry]).tolist()))):
        on_level[t] += kept * on_level[t + 1]
    return np.array(on_level)


def _size(model: LinearModel, store: Store) -> float:
    return float(model.table(model.program.upper)[:, store.level].max())


def _reach(model: LinearModel, store: Store) -> float:
    program = model.program
    moving = program.columns[entries_in(model, store.rows) & ~entries_of(model, store.level)]
    return float((program.upper - program.lower)[moving].max(initial=0.0))


def level_bounds(model: LinearModel, store: Store) -> Floats:
    program = model.program
    bounds = np.array([model.table(limit)[:, store.level] for limit in (program.lower, program.upper)])
    is_bound = ~entries_in(model, np.concatenate([store.rows, shared_rows(model, store)]))
    for entry in np.flatnonzero(entries_of(model, store.level) & is_bound):
        row, t = program.rows[entry], program.columns[entry] // model.width
        low, high = sorted(
            limit[row] / program.values[entry] for limit in (program.row_lower, program.row_upper)
        )
        bounds[:, t] = max(bounds[0, t], low), min(bounds[1, t], high)
    return bounds
