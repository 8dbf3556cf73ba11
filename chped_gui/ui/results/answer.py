"""What Results shows of a review or a backtest. No widgets, so a worker can build it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from chped_gui.files.tables.cells import Cell
from chped_gui.ui.charts.data import ChartData
from chped_gui.ui.widgets.messages import Message
from chped_gui.ui.widgets.report_model import ReportColumn


class Table(NamedTuple):
    title: str
    columns: Sequence[ReportColumn]
    rows: Sequence[Sequence[Cell]]


@dataclass(frozen=True, kw_only=True, eq=False)
class Answer:
    """The large `figure` with the small ones and the doubts beside it. `rows` are what is exported."""

    caption: str
    figure: str
    figures: Mapping[str, str]
    warnings: Sequence[Message]
    chart: ChartData
    tables: Sequence[Table]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[str] = ()
    lacks_readings: bool = False
