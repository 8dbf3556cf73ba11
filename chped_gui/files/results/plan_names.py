"""Names to suggest for the files of a plan."""

import re

from chped_gui.model.timetable import Timetable
from chped_gui.plant.case import Case


def days_text(timetable: Timetable) -> str:
    """`2026-01-12`, or `2026-01-12 to 2026-01-14`."""
    return " to ".join(dict.fromkeys(timetable.times[t].date().isoformat() for t in (0, -1)))


def suggested_name(case: Case, timetable: Timetable, suffix: str = "") -> str:
    """The plant and the days, so that one morning's file does not replace another's."""
    plant = " ".join(re.sub(r'[<>:"/\\|?*\x00-\x1f]', " ", case.name).split())[:50].strip(" .")
    return f"{plant or 'Plan'} {days_text(timetable)}{suffix}"
