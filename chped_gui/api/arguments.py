"""The `series` of a public function as a Timetable, however it is given."""

import os
import warnings
from collections.abc import Iterable
from dataclasses import replace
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
from chped_gui.plant.scaling import exponent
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


def series_factors(case: Case) -> dict[str, float]:
    """By how much each value of a series must grow, for what `Case.with_values` has scaled."""
    values = CaseValues(case)
    scales = [(values[name], factor) for name, _, factor in case.edits if not values.fault(name)]
    return {
        value.name: factor ** exponent(value.info.unit)
        for scale, factor in scales
        if scale.info is SCALE
        for value in values.within(scale.item)
        if value.varies and exponent(value.info.unit) > 0
    }


def _scaled_as_the_case(case: Case, series: Timetable) -> Timetable:
    names, factors, columns = Names(case), series_factors(case), {}
    for key, column in series.columns.items():
        if (name := names.usual(key)) in factors and not _is_saved(case.timetable, series, key):
            columns[key] = tuple(value * factors[name] for value in column)
    return replace(series, columns={**series.columns, **columns}) if columns else series


def _is_saved(saved: Timetable | None, series: Timetable, name: str) -> bool:
    """Whether the column is taken from the case's own timetable, which is scaled already."""
    if saved is None or not len(series) or name not in saved.columns:
        return False
    first = saved.first_from(series.times[0]) or 0
    own, given = saved.columns[name][first : first + len(series)], series.columns[name]
    return len(own) == len(given) and np.allclose(own, given, 1e-9, 0)
