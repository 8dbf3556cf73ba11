"""The order of work on one horizon: the cheap steps first, each dearer one only while the gap is open."""

from chped_gui.schedule.methods.search import Search
from chped_gui.schedule.methods.valve_points.decomposition import decompose


def prove(search: Search) -> None:
    """Search until the gap is closed, or time is up."""
    relaxed = search.relax()
    if relaxed and search.best is None and search.model.nonlinear:
        # Starts and stops are settled here, since the later steps change them only locally.
        gap = max(2 * search.allowance, search.tuning.commitment_gap * abs(search.bound))
        search.solve_once(search.limits(gap, nodes=50))
    search.relaxation.break_evenly(search.tuning.first_error * search.hourly_allowance)
    if relaxed:
        decompose(search, relaxed[1])
    search.solve_whole()
