"""Many units over a day or two: a first plan beside the relaxation, before the search of the whole."""

import numpy as np

from chped_gui.formulation.highs import solve_program
from chped_gui.model.arrays import Floats
from chped_gui.planning.methods.diving import WHOLE
from chped_gui.planning.methods.search import Search


def is_fleet(search: Search) -> bool:
    model = search.model
    return not model.nonlinear and len(model.commitments) >= search.tuning.fleet_units


def plan_fleet(search: Search, relaxed: Floats) -> None:
    program, x = search.model.program, relaxed.ravel()
    _search_rest(search, program.integer & (np.abs(x - np.round(x)) < WHOLE), np.round(x))
    search.solve_whole()


def _search_rest(search: Search, fixed: np.ndarray, x: Floats) -> None:
    """A short search with some switches fixed."""
    limits = search.limits(0.3 * search.allowance, search.tuning.fleet_nodes, lean=True)
    if (found := solve_program(search.model.program.with_fixed(fixed, x), limits).x) is not None:
        search.offer(search.model.table(found), is_relaxed_optimum=True)
