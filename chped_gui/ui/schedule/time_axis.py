"""An axis in hours from the start, labelled by the series' own clock, so a 25-hour day is drawn that long."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray

from chped_gui.ui.schedule.chart_data import ChartData

_DAY, _WEEK, _MONTH = 1440, 7 * 1440, 30 * 1440
_SPACINGS = (
    15,
    30,
    60,
    120,
    180,
    360,
    720,
    _DAY,
    2 * _DAY,
    _WEEK,
    2 * _WEEK,
    *(k * _MONTH for k in (1, 2, 3, 6, 12)),
)
_LABEL_PIXELS = 58


def edges_on_round_times(data: ChartData, minutes: int) -> NDArray[np.intp]:
    """The numbers of the edges at which the clock has passed a whole hour, day, Monday or month."""
    if minutes >= _MONTH:
        counts = data.clock.astype("datetime64[M]").astype(np.int64) // (minutes // _MONTH)
        whole = data.clock[0] == data.clock[0].astype("datetime64[M]")
    else:
        since_monday = data.clock.astype(np.int64) + 3 * _DAY  # 1970 began on a Thursday.
        counts, whole = since_monday // minutes, since_monday[0] % minutes == 0
    passed = np.concatenate(([whole], np.diff(counts) != 0))
    if minutes <= 60:
        passed |= data.clock.astype(np.int64) % minutes == 0  # The repeated hour, too.
    return np.flatnonzero(passed)


class TimeAxis(pg.AxisItem):
    def __init__(self) -> None:
        super().__init__("bottom")
        self.chart: ChartData | None = None

    def show_chart(self, data: ChartData | None) -> None:
        self.chart, self.picture = data, None
        self.update()

    def tickValues(self, low: float, high: float, pixels: float) -> list[tuple[float, list[float]]]:
        if self.chart is None or pixels <= 0:
            return []
        least = (high - low) * 60 * _LABEL_PIXELS / pixels
        minutes = next((spacing for spacing in _SPACINGS if spacing >= least), _SPACINGS[-1])
        hours = self.chart.edges[edges_on_round_times(self.chart, minutes)]
        return [(minutes, hours[(hours >= low) & (hours <= high)].tolist())]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        assert self.chart is not None
        times = self.chart.clock[np.searchsorted(self.chart.edges, values)].tolist()
        return [_label(time, spacing) for time in times]


def _label(time: datetime, minutes: float) -> str:
    if minutes >= _MONTH:
        return f"{time:%b %Y}" if time.month == 1 else f"{time:%b}"
    return f"{time.day} {time:%b}" if minutes >= _DAY or not (time.hour or time.minute) else f"{time:%H:%M}"
