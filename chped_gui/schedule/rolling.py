"""A long horizon, planned in overlapping windows of which only the first part is kept."""

import math
import time
from dataclasses import replace

import numpy as np

from chped_gui.model.timetable import time_label
from chped_gui.plant.case import Case
from chped_gui.schedule.check import Audit, audit
from chped_gui.schedule.diagnosis import explain_failure, fails_from_any_state, first_failure
from chped_gui.schedule.horizon import Decisions, Horizon, final_level_mwh
from chped_gui.schedule.search import Search
from chped_gui.schedule.standing import NUMERICAL_TROUBLE, Report, Standing
from chped_gui.schedule.strategy import find

_KEPT_H = 24.0
_FEWEST_KEPT, _MOST_KEPT = 12, 48
_MOST_AHEAD = 192
_WINDOW_LIMIT_S_PER_PERIOD = 2.0


def plan_rolling(horizon: Horizon, gap: float, deadline: float, report: Report) -> None:
    """A window without a plan is joined to ever more of those before it, which may be to blame."""
    count = len(horizon)
    kept, ahead = _window_sizes(horizon)
    needs = _least_levels(horizon)
    marks = [(0, horizon.case, 0.0)]  # Where each of `parts` begins, with the state and the cost so far.
    parts: list[Decisions] = []
    began = time.monotonic()
    while (done := marks[-1][0]) < count:
        day = time_label(horizon.times[done])
        reason = f"The plan had reached {day}, period {done + 1:,} of {count:,}."
        text = f"Cost so far; planning from {day}" if done else f"Planning from {day}"
        report(Standing(fraction=done / count, text=text, cost=marks[-1][2] if done else None, reason=reason))
        end = min(count, done + kept + ahead)
        hurry = time.monotonic() - began > 0.7 * (deadline - began) * max(done, 1) / count
        steps_back = 1
        while True:
            first, state, spent = marks[-1]
            limit = min(deadline, time.monotonic() + _WINDOW_LIMIT_S_PER_PERIOD * (end - first))
            for levels in _end_levels(horizon.case, needs[end - 1], is_last=end == count):
                window = horizon.part(first, end, _ending_at(state, levels))
                search = Search(window, gap, limit)
                find(search, hurry)
                if not search.is_infeasible:
                    break
            if search.best:
                break
            if not search.is_infeasible:
                reason += "" if search.is_out_of_time else f" {NUMERICAL_TROUBLE}"
                report(Standing(reason=reason, timed_out=search.is_out_of_time))
                return
            failure = first_failure(window, limit)
            if first == 0 or fails_from_any_state(failure, limit):
                explain_failure(replace(failure, free_start=first > 0), first, deadline, report)
                return
            remaining = max(1, len(marks) - steps_back)
            del marks[remaining:], parts[remaining - 1 :]
            steps_back *= 2
        last = count if end == count else done + kept
        parts.append(search.best.decisions.first(last - first))
        checked = audit(horizon.part(first, last, state), parts[-1])
        marks.append((last, _state_after(state, checked), spent + checked.totals.cost))
    report(Standing(fraction=1.0, decisions=Decisions.joined(parts)))


def _window_sizes(horizon: Horizon) -> tuple[int, int]:
    """How many periods a window keeps, and how many more it looks at: enough to see a minimum time out."""
    step = float(np.median(horizon.hours))
    kept = min(_MOST_KEPT, max(_FEWEST_KEPT, round(_KEPT_H / step)))
    times = [max(unit.min_up_h, unit.min_down_h) for unit in horizon.case.units if unit.can_stop]
    return kept, min(_MOST_AHEAD, max(kept, math.ceil(max(times, default=0.0) / step)))


def _least_levels(horizon: Horizon) -> list[list[float]]:
    """For each period's end, the levels from which charging at full rate just reaches the final ones."""
    storages = horizon.case.storages
    levels = [[final_level_mwh(storage) for storage in storages]]
    for hours in horizon.hours[:0:-1].tolist():
        levels.append(
            [
                min(
                    storage.capacity_mwh,
                    max(0.0, level - storage.charge_mw * hours)
                    / max((1 - storage.loss_per_h) ** hours, 1e-300),
                )
                for storage, level in zip(storages, levels[-1], strict=True)
            ]
        )
    return levels[::-1]


def _end_levels(case: Case, needed: list[float], is_last: bool) -> list[tuple[float, ...]]:
    """Least levels for a window's end, to try in turn. Only the last must hold in every plan."""
    if is_last:
        return [tuple(needed)]
    usual = [min(storage.initial_mwh, final_level_mwh(storage)) for storage in case.storages]
    return list(dict.fromkeys([tuple(map(max, usual, needed)), tuple(needed), (0.0,) * len(needed)]))


def _ending_at(case: Case, levels: tuple[float, ...]) -> Case:
    storages = zip(case.storages, levels, strict=True)
    return replace(case, storages=tuple(replace(storage, final_mwh=level) for storage, level in storages))


def _state_after(case: Case, checked: Audit) -> Case:
    units = zip(case.units, checked.final_states, strict=True)
    storages = zip(case.storages, checked.periods[-1].storages, strict=True)
    return replace(
        case,
        units=tuple(replace(unit, initial=state) for unit, state in units),
        storages=tuple(replace(storage, initial_mwh=state.level) for storage, state in storages),
    )
