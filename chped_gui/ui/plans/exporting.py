"""The files that the Plans tab writes: of a plan, or of a comparison."""

from collections.abc import Callable
from datetime import datetime
from functools import partial
from pathlib import Path

from chped_gui.files.atomic import write_bytes
from chped_gui.files.results.appraisal_table import write_appraisal_csv, write_appraisal_xlsx
from chped_gui.files.results.plan_export import write_plan_csv, write_plan_xlsx
from chped_gui.files.results.plan_names import days_text
from chped_gui.operations.appraising import Appraisal
from chped_gui.operations.rolling import shift_of
from chped_gui.planning.plan import Plan
from chped_gui.ui.sheets.board_sheet import board_sheet
from chped_gui.ui.sheets.day_sheet import day_sheet
from chped_gui.ui.widgets.tab import CSV, XLSX

Export = tuple[Callable[[Path], object], str]
"""What writes the file, and the words for its name."""


def plan_export(kind: dict[str, str], plan: Plan, period: int, european: bool) -> Export:
    """The PDF is the sheet of the day that `period` lies in."""
    timetable = plan.problem.timetable
    if kind is CSV:
        return partial(write_plan_csv, plan=plan, european=european), f"plan {days_text(timetable)}"
    if kind is XLSX:
        return partial(write_plan_xlsx, plan=plan), f"plan {days_text(timetable)}"
    is_one_shift = shift_of(timetable).stop == len(timetable)
    periods = shift_of(timetable, None if is_one_shift else timetable.times[period].date())
    sheet = day_sheet(plan, periods, datetime.now().astimezone())
    return partial(write_bytes, data=sheet), f"sheet {days_text(timetable.part(periods.start, periods.stop))}"


def comparison_export(kind: dict[str, str], appraisal: Appraisal, european: bool) -> Export:
    if kind is CSV:
        return partial(write_appraisal_csv, appraisal=appraisal, european=european), "alternatives"
    if kind is XLSX:
        return partial(write_appraisal_xlsx, appraisal=appraisal), "alternatives"
    return partial(write_bytes, data=board_sheet(appraisal, datetime.now())), "alternatives"
