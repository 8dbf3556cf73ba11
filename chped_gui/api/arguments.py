"""The `series` of a public function as a Timetable, however it is given."""

import os
import warnings
from collections.abc import Iterable
from datetime import datetime
from itertools import groupby, pairwise
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from chped_gui.equipment.site import WEATHER
from chped_gui.files.series.formats.frames import FRAME, is_frame, on_time_index, times_of
from chped_gui.model.errors import InputError
from chped_gui.model.timetable import Timetable
from chped_gui.operations.rolling import seconds_between
from chped_gui.plant.case import Case
from chped_gui.plant.naming import SCALE, CaseValues
from chped_gui.plant.rebuilding import own_columns, with_all_additions
from chped_gui.plant.scaling import scaled_columns
from chped_gui.plant.varying import Names

if TYPE_CHECKING:
    import pandas as pd

Series: TypeAlias = "Timetable | pd.DataFrame | None"

_LEAST_RUN = 3
"""So many equal steps in a row are a period's length. A longer step that stands alone is a gap."""
_GAP_RATIO = 1.4


def timetable_of(case: Case, series: Series, *, with_alternatives: bool = False) -> Timetable:
    """The case's saved timetable if `series` is None. A DataFrame keeps its time zone.

    The columns of whatever `Case.with_values` has scaled are scaled too. Those of items that only an
    alternative adds are left out, unless it is wanted `with_alternatives`.
    """
    if series is None:
        if case.timetable is None:
            raise InputError(
                "The case has no timetable. Give a DataFrame, or what load_series(case, path) reads."
            )
        return case.timetable
    if is_frame(series):
        series = _from_frame(case, on_time_index(series))
    if not isinstance(series, Timetable):
        is_path = isinstance(series, str | os.PathLike)
        remedy = "Read it with load_series(case, path)." if is_path else "Give a Timetable or a DataFrame."
        raise InputError(f"The series is a {type(series).__name__}, not a Timetable. {remedy}")
    return _scaled_as_the_case(case, series if with_alternatives else own_columns(case, case, series))


def warn(texts: Iterable[str]) -> None:
    """For a script that looks at the figures alone."""
    for text in texts:
        warnings.warn(text, stacklevel=4)


def _from_frame(case: Case, frame: Any) -> Timetable:
    """Columns that bear the values' own names are taken as they are; any others are read as a file's are."""
    names, times = Names(with_all_additions(case)), times_of(frame)
    headers = [header for header in frame.columns if header != "hours"]
    if {"hours", "cost", "bought_mw"} <= set(frame.columns):  # It is a plan's own table.
        headers = [header for header in headers if header in names]
    if not times or not frame.columns.is_unique or not all(header in names for header in headers):
        from chped_gui.files.series.loading import load_series  # Slow to import.

        return load_series(case, frame)
    if len({time.tzinfo is None for time in times}) > 1:
        raise InputError(f"Only some times in {FRAME} have an offset. Give all of them one, or none.")
    weather = with_all_additions(case).weather_in_use
    used = [header for header in headers if header not in WEATHER or header in weather]
    hours = _numbers(frame, "hours") if "hours" in frame.columns else _lengths(times, frame.index)
    return Timetable(tuple(times), hours, {header: _numbers(frame, header) for header in used})


def _numbers(frame: Any, header: str) -> tuple[float, ...]:
    try:
        return tuple(frame[header].to_numpy(np.float64, na_value=np.nan).tolist())
    except (TypeError, ValueError) as error:
        raise InputError(f"In {FRAME}, {header}: {error}. Give a number for each period.") from None


def _lengths(times: list[datetime], index: Any) -> tuple[float, ...]:
    """Each period lasts until the next, except before a gap or an hour that the clock repeats."""
    steps = [seconds_between(*pair) / 3600 for pair in pairwise(times)]
    if not steps and getattr(index, "freq", None):
        return (((index[0] + index.freq) - index[0]).total_seconds() / 3600,)
    runs = [(step, len(list(run))) for step, run in groupby(steps)]
    usual = next((step for step, count in runs if step > 0 and count >= _LEAST_RUN), None)
    usual = usual or min((step for step in steps if step > 0), default=1.0)
    lengths: list[float] = []
    for step, count in runs:
        if step > 0 and count >= _LEAST_RUN:
            usual = step
        lengths += [step if 0 < step < _GAP_RATIO * usual else usual] * count
    return (*lengths, lengths[-1] if lengths else usual)


def _scaled_as_the_case(case: Case, series: Timetable) -> Timetable:
    values = CaseValues(case)
    for name, _, factor in case.edits:
        if not values.fault(name) and values[name].info is SCALE:
            scaled = scaled_columns(case, series, values[name].item, factor)
            changed = [key for key, column in scaled.columns.items() if column is not series.columns[key]]
            if not _is_saved(case.timetable, series, changed):
                series = scaled
    return series


def _is_saved(saved: Timetable | None, series: Timetable, names: list[str]) -> bool:
    """Whether these columns are taken from the case's own timetable, which is scaled already."""
    if saved is None or not len(series) or not saved.columns.keys() >= set(names):
        return False
    first = saved.first_from(series.times[0]) or 0
    parts = [(saved.columns[name][first : first + len(series)], series.columns[name]) for name in names]
    return all(len(own) == len(given) and np.allclose(own, given, 1e-9, 0) for own, given in parts)
