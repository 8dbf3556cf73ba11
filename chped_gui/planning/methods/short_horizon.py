"""Dynamic programming as the first step on a short horizon, where it often leaves HiGHS nothing to do."""

import numpy as np

from chped_gui.planning.methods.dynamic import ages_of, solve_dynamically, work_of
from chped_gui.planning.methods.guide import Guide
from chped_gui.planning.methods.search import Search
from chped_gui.solvers.dynamic.loading import are_kernels_ready


def plan_dynamically(search: Search) -> None:
    model = search.model
    ages, full = [(1, 1)] * len(model.commitments), ages_of(model)
    if model.nonlinear or not model.commitments or len(model) <= search.tuning.short_horizon:
        return
    if work_of(search, ages) > 0.5 or not are_kernels_ready():
        return
    guide = Guide(np.zeros((len(model), model.width)), np.zeros(model.program.row_lower.size))
    while outcome := solve_dynamically(search, guide, ages, 1e-3):
        wider = [
            most if wrong else age for age, most, wrong in zip(ages, full, outcome.misjudged, strict=True)
        ]
        if wider == ages or work_of(search, wider) > 0.5:
            search.dispatch(outcome.guide.table)
            return
        ages = wider
