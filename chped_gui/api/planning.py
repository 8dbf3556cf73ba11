"""The public `schedule` and `compare`."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from chped_gui.api.arguments import Series, timetable_of, warn
from chped_gui.model.errors import InputError
from chped_gui.model.timetable import Timetable
from chped_gui.operations.appraising import Appraisal, appraise
from chped_gui.operations.cancelling import cancelled_edits
from chped_gui.planning.plan import DEFAULT_PLAN_GAP, Plan
from chped_gui.planning.solve import plan_schedule
from chped_gui.plant.case import Case
from chped_gui.plant.checks import require_valid
from chped_gui.plant.naming import SCALE
from chped_gui.plant.problem import Problem
from chped_gui.plant.rebuilding import own_columns


def schedule(
    case: Case,
    series: Series = None,
    *,
    gap: float | None = None,
    time_limit: float | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Plan:
    """The cheapest plan for the series, with every value taken as known.

    `series` is a Timetable or a DataFrame with columns such as `heat_demand` and `price`; by default, the
    timetable saved in the case. `gap` is the share of the cost within which it is proved, 0.001 by default.
    After `time_limit` seconds, or once `should_stop()` is true, it is the best plan so far.

    >>> plan = schedule(load_case("engine-town"))
    >>> plan.status, len(plan.periods)
    ('optimal', 72)
    """
    timetable = timetable_of(case, series)
    gap = DEFAULT_PLAN_GAP if gap is None else gap
    cancelled = _cancelled(case, timetable)
    warn(cancelled)
    plan = plan_schedule(case, timetable, gap=gap, time_limit=time_limit, should_stop=should_stop)
    return plan.with_warnings(cancelled)


def compare(
    case: Case,
    series: Series = None,
    *,
    vary: Mapping[str, Iterable[float | bool | str | None]] | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Appraisal:
    """Plans the plant as it is and with each of its `alternatives`, and says what each saves and is worth.

    With `vary`, it plans each combination of those values instead, each holding in every period. The plans
    are made on all cores. The other arguments are those of `schedule`, and hold for each plan.

    >>> runs = compare(load_case("engine-town"), vary={"Tank.scale": [1, 2], "Gas.price": [30, "+10%"]})
    >>> runs[1].values
    {'Tank.scale': 1.0, 'Gas.price': '+10%'}
    """
    if vary is not None and not isinstance(vary, Mapping):
        raise InputError("compare: vary is no dictionary. Give one such as {'Tank.scale': [1, 2, 3]}.")
    timetable = timetable_of(case, series, with_alternatives=True)
    gap = DEFAULT_PLAN_GAP if gap is None else gap
    cancelled = _cancelled(case, own_columns(case, case, timetable))
    found = appraise(case, timetable, vary, gap=gap, time_limit=time_limit, should_stop=should_stop)
    warn([*cancelled, *found.cancelled])
    return replace(found, warnings=(*cancelled, *found.warnings))


def _cancelled(case: Case, timetable: Timetable) -> list[str]:
    """Those of the changes by `Case.with_values` that come to nothing with this series."""
    old = {edit.name: edit.old for edit in case.edits if not edit.name.endswith(f".{SCALE.key}")}
    return cancelled_edits(Problem.of(require_valid(case), timetable), old) if old else []
