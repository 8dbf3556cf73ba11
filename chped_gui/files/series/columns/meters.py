"""Noticing a meter's faults, and its running total, whose rise and not whose size is the demand."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal

from chped_gui.files.series.columns.measures import Conversion
from chped_gui.files.series.columns.vocabulary import names_demand
from chped_gui.files.tables.cells import Cell, cell_text
from chped_gui.files.tables.headers import normalise

_STATUS = re.compile(r"\D+|#.*|Err:\d+")
_NO_READING = re.compile(r"[-−](?:9{3,}(?:[.,]9+)?|32768)(?:[.,]0+)?")
_TOTAL = re.compile(
    r"[ck]umul|akkum|accum|running|register|counter|totali[sz]|lifetime|todate|reading|zahler|zaehler|stand$"
    r"|malerst|maalerst|matarst|aflaes|aflæs|index|releve|odczyt|показан"
)


def running_total(
    header: str, measure: Conversion, values: Sequence[float]
) -> Literal["no", "maybe", "likely"]:
    """`values` are the column's, oldest first. A demand too may rise for hours, but not for long."""
    rises = [later - earlier for earlier, later in pairwise(values)]
    # A meter is replaced or rolls over now and then.
    if not rises or sum(rise < 0 for rise in rises) > len(rises) // 20 or max(rises) <= 0:
        return "no"
    if measure.unit and not measure.is_energy:
        return "no"
    if _TOTAL.search(normalise(header)):
        return "likely"
    moving = [rise for rise in rises if rise > 0]
    if len(moving) < max(2, len(rises) / 3):
        return "no"
    even = Counter(f"{rise:.6g}" for rise in moving).most_common(1)[0][1] > 0.8 * len(moving)
    high = values[0] > (20 if measure.is_energy else 100) * max(moving)
    if not measure.is_energy:
        return "no" if not high or len(moving) < 6 else "maybe" if even or len(moving) < 11 else "likely"
    if not high and len(moving) < 11:
        return "no"
    return "maybe" if even and names_demand(header) else "likely"


def marks_a_fault(cell: Cell, *, signed: bool) -> bool:
    """Whether a meter's cell holds a status, such as `Bad` or `I/O Timeout`; with `signed`, also −9999."""
    text = cell_text(cell)
    return bool(_STATUS.fullmatch(text) or (signed and _NO_READING.fullmatch(text)))
