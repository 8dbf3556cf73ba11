"""Many units over a day or two: a first plan near the relaxation, and then the search of the whole.

Windows and blocks, which serve a long horizon, only delay a fleet's proof.
"""

import numpy as np

from chped_gui.formulation.highs import solve_program
from chped_gui.model.arrays import Floats
from chped_gui.planning.methods.diving import WHOLE
from chped_gui.planning.methods.search import Search


def is_fleet(search: Search) -> bool:
    model = search.model
    return not model.nonlinear and len(model.commitments) >= search.tuning.fleet_units


def plan_fleet(search: Search, relaxed: Floats) -> None:
    """Units stay on and off where the relaxation is sure of it. If that leaves no plan, more may start."""
    model, rounded = search.model, np.round(relaxed)
    switches, is_sure = [commitment.on for commitment in model.commitments], np.zeros(relaxed.shape, bool)
    is_sure[:, switches] = np.abs(relaxed - rounded)[:, switches] < WHOLE
    for fixed in (is_sure, is_sure & (rounded > 0)):
        if search.best is None and not search.is_over:
            limits = search.limits(0.3 * search.allowance, search.tuning.fleet_nodes, lean=True)
            program = model.program.with_fixed(fixed.ravel(), rounded.ravel())
            if (found := solve_program(program, limits).x) is not None:
                search.offer(model.table(found), is_relaxed_optimum=True)
    search.solve_whole()
