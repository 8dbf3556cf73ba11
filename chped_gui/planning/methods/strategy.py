"""The order of work on one horizon: the cheap steps first, each dearer one only while the gap is open."""

from chped_gui.planning.methods.fleet import is_fleet, plan_fleet
from chped_gui.planning.methods.guide import Guide
from chped_gui.planning.methods.long_horizon import LongHorizon
from chped_gui.planning.methods.search import Search
from chped_gui.planning.methods.short_horizon import plan_dynamically, suits_dynamic_programming
from chped_gui.planning.methods.valve_points.decomposition import decompose


def prove(search: Search) -> None:
    """Search until the gap is closed, or time is up."""
    model, tuning = search.model, search.tuning
    is_long, relaxed = len(model) > tuning.one_day, None
    if len(model) <= tuning.dynamic_first and suits_dynamic_programming(search):
        relaxed = plan_dynamically(search)
    if not search.is_over and (not is_long or model.program.cost.size <= tuning.whole_columns):
        if relaxed is None and (found := search.relax()):
            relaxed = Guide(*found)
        if relaxed and search.best is None and search.relaxation.concavities and not is_long:
            # Starts and stops are settled here, since the later steps change them only locally.
            gap = max(2 * search.allowance, tuning.commitment_gap * abs(search.bound))
            search.solve_once(search.limits(gap, nodes=50))
        elif relaxed and is_fleet(search) and not is_long:
            plan_fleet(search, relaxed.table)
        elif relaxed and not search.relaxation.concavities:
            search.solve_whole(1 if is_long else tuning.first_nodes)
    duals = relaxed.duals if relaxed else None
    if not search.is_over and (
        is_long or (len(model) > tuning.short_horizon and not search.relaxation.concavities)
    ):
        duals = LongHorizon(search, relaxed).run()
    if not search.is_over:
        search.relaxation.break_evenly(tuning.first_error * search.hourly_allowance)
        if duals is not None:
            decompose(search, duals)
        search.solve_whole()
