"""The charts' axes."""

import math
from collections.abc import Sequence
from datetime import datetime
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter

from chped_gui.ui.charts.data import ChartData
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.plot import Axis
from chped_gui.ui.widgets.text import fixed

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
_CAPTION_PIXELS = 70


@lru_cache(maxsize=len(_SPACINGS))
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


class TimeAxis(Axis):
    """The time axis: hours from the start, labelled by the clock, so a 25-hour day is drawn that long."""

    def __init__(self) -> None:
        super().__init__("bottom")
        self.chart: ChartData | None = None
        self.setStyle(hideOverlappingLabels=40)  # The first label reaches under the value axis.

    def show_chart(self, data: ChartData | None) -> None:
        self.chart, self.picture = data, None
        self.update()

    def tickValues(self, low: float, high: float, pixels: float) -> list[tuple[float, list[float]]]:
        if self.chart is None or pixels <= 0:
            return []
        least = (high - low) * 60 * _LABEL_PIXELS / pixels
        # Labels stand on the periods' edges, so only whole periods keep them evenly apart.
        step = max(1, round(60 * self.chart.usual_hours))
        even = (spacing for spacing in _SPACINGS if spacing % step == 0 or spacing >= min(_DAY, 10 * step))
        minutes = next((spacing for spacing in even if spacing >= least), _SPACINGS[-1])
        hours = self.chart.edges[edges_on_round_times(self.chart, minutes)]
        return [
            (
                minutes,
                hours[(hours >= low) & (hours <= high - (high - low) * _LABEL_PIXELS / 4 / pixels)].tolist(),
            )
        ]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        assert self.chart is not None
        times = self.chart.clock[np.searchsorted(self.chart.edges, values)].tolist()
        return [_label(time, spacing) for time in times]


def _label(time: datetime, minutes: float) -> str:
    if minutes >= _MONTH:
        return f"{time:%b %Y}" if time.month == 1 else f"{time:%b}"
    return f"{time.day} {time:%b}" if minutes >= _DAY or not (time.hour or time.minute) else f"{time:%H:%M}"


class ValueAxis(Axis):
    """A panel's left axis. Its caption is level, as the panel may be lower than the caption is long."""

    def __init__(self) -> None:
        super().__init__("left")
        self.caption = ("", "")
        """A name and a unit."""

    def tickValues(self, low: float, high: float, pixels: float) -> list[tuple[float, list[float]]]:
        rough = max((high - low) * (20 if pixels < 100 else 26) / max(pixels, 1), 1e-9)
        decade = 10.0 ** math.floor(math.log10(rough))
        steps = [decade * factor for factor in (0.2, 0.5, 1, 2, 5, 10, 20)]
        # A low panel still needs a figure other than 0, or it has no scale.
        widest = max((step for step in steps if step <= max(high, -low)), default=steps[0])
        step = min(next(step for step in steps if step >= rough), widest)
        return [(step, (np.arange(math.ceil(low / step), math.floor(high / step) + 1) * step).tolist())]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        decimals = max(0, -math.floor(math.log10(spacing)))
        return [fixed(value, decimals) if abs(value) < 1e6 else f"{value:.3g}" for value in values]

    def paint(self, painter: QPainter, *options: Any) -> None:
        super().paint(painter, *options)
        font = self.font()
        line = QFontMetricsF(font).height()
        for place, text in enumerate(self.caption):
            font.setBold(place == 0)
            painter.setFont(font)
            painter.setPen(colours.tone("muted" if place else "plain"))
            area = QRectF(2, self.geometry().height() / 2 + (place - 1) * line, self.geometry().width(), line)
            name = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, _CAPTION_PIXELS)
            painter.drawText(area, Qt.AlignmentFlag.AlignLeft, name)
