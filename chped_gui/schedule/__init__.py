"""Plans over a run of periods. The package is also the public function `chped_gui.schedule`."""

import sys
from collections.abc import Callable
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from chped_gui.model.timetable import Timetable
    from chped_gui.plant.case import Case
    from chped_gui.schedule.plan import Plan


def schedule(
    case: "Case",
    series: "Timetable | None" = None,
    *,
    gap: float | None = None,
    time_limit: float | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> "Plan":
    """The cheapest plan for the series, or for the timetable that is saved in the case."""
    # Not at the top, since whatever imports one module of this package would then load them all.
    from chped_gui.model.errors import InputError
    from chped_gui.model.timetable import Timetable
    from chped_gui.schedule.plan import DEFAULT_PLAN_GAP
    from chped_gui.schedule.solve import plan_schedule

    timetable = case.timetable if series is None else series
    if not isinstance(timetable, Timetable):
        problem = "The case has no timetable" if series is None else "The series is not a Timetable"
        raise InputError(f"{problem}. Give schedule the one that load_series(case, path) reads.")
    gap = DEFAULT_PLAN_GAP if gap is None else gap
    return plan_schedule(case, timetable, gap=gap, time_limit=time_limit, should_stop=should_stop)


class _CallablePackage(ModuleType):
    """Importing a subpackage binds its name in the parent, displacing any function of that name."""

    __call__ = staticmethod(schedule)
    __wrapped__ = staticmethod(schedule)  # For inspect.signature.


sys.modules[__name__].__class__ = _CallablePackage
