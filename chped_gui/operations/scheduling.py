"""The public `schedule`: the cheapest plan, with every value taken as known."""

from collections.abc import Callable

from chped_gui.model.errors import InputError
from chped_gui.model.timetable import Timetable
from chped_gui.planning.plan import DEFAULT_PLAN_GAP, Plan
from chped_gui.planning.solve import plan_schedule
from chped_gui.plant.case import Case


def schedule(
    case: Case,
    series: Timetable | None = None,
    *,
    gap: float | None = None,
    time_limit: float | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Plan:
    """The cheapest plan for the series, or for the timetable that is saved in the case."""
    timetable = case.timetable if series is None else series
    if not isinstance(timetable, Timetable):
        problem = "The case has no timetable" if series is None else "The series is not a Timetable"
        raise InputError(f"{problem}. Give schedule the one that load_series(case, path) reads.")
    gap = DEFAULT_PLAN_GAP if gap is None else gap
    return plan_schedule(case, timetable, gap=gap, time_limit=time_limit, should_stop=should_stop)
