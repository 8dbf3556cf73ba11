"""Results as pandas tables. pandas is optional, so it is imported only when one is asked for."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np

from chped_gui.files.results.appraisal_table import run_columns
from chped_gui.files.results.plan_columns import plan_columns
from chped_gui.model.errors import InputError
from chped_gui.operations.appraising import Appraisal
from chped_gui.operations.sums import ledger_of
from chped_gui.planning.plan import Plan


def require_pandas() -> Any:
    try:
        import pandas
    except ImportError:
        raise InputError("to_pandas needs pandas. Install it with `pip install pandas`.") from None
    return pandas


def time_index(times: Sequence[datetime]) -> Any:
    """In the times' zone. An index has only one, so times with several bare offsets are given in UTC."""
    pandas, zones = require_pandas(), {time.tzinfo for time in times}
    if None in zones or not times:
        return pandas.DatetimeIndex(times, name="time")
    index = pandas.DatetimeIndex(
        pandas.to_datetime([time.isoformat() for time in times], utc=True), name="time"
    )
    return index.tz_convert(zones.pop()) if len(zones) == 1 else index


def plan_frame(plan: Plan) -> Any:
    columns = {
        column.header: column.cells() if column.choices else np.array(column.cells(), np.float64)
        for column in plan_columns(plan, ledger_of(plan))
    }
    return require_pandas().DataFrame(columns, index=time_index(plan.problem.timetable.times))


def appraisal_frame(appraisal: Appraisal) -> Any:
    pandas, runs = require_pandas(), appraisal.runs
    labels = {name: [run.values[name] for run in runs] for name in appraisal.varied}
    labels = labels or {"name": [run.name for run in runs]}
    figures = {key: np.array(column.values, np.float64) for key, column in run_columns(appraisal).items()}
    return pandas.DataFrame({**labels, "status": [run.status for run in runs], **figures}).set_index(
        [*labels]
    )
