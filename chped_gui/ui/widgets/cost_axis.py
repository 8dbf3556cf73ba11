"""Axes for costs that start thousands above a reference and end cents from it, and for violations."""

import math
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike, NDArray
from PySide6.QtGui import QFontMetrics

from chped_gui.model.money import money_decimals
from chped_gui.ui.widgets.text import fixed

SMALLEST_VIOLATION = 1e-8
_TICK_ROOM_PX = 15
_SQUEEZE = 3
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class CostAxis(pg.AxisItem):
    """Logarithmic in the distance from `reference`, and straight close to it: a step up is ten times as far.

    The side below is squeezed, as only infeasible points lie there.
    """

    def __init__(self) -> None:
        self.reference = 0.0
        self._finest = 1.0
        super().__init__("left")

    def centre_on(self, reference: float) -> None:
        self.reference = reference
        self._finest = 10.0 ** (
            math.floor(math.log10(abs(reference) if abs(reference) > 1e-9 else 100.0)) - 6
        )
        self.picture = None
        self.update()

    @property
    def reference_text(self) -> str:
        return fixed(self.reference, money_decimals(self.reference))

    def width_for(self, metrics: QFontMetrics) -> int:
        """The pixels that hold the widest tick beside the axis' title."""
        ticks = (self.reference_text, "+0.0001", "+10,000")
        return max(map(metrics.horizontalAdvance, ticks)) + metrics.height() + 18

    def heights(self, costs: ArrayLike) -> NDArray[np.float64]:
        distances = (np.asarray(costs, dtype=np.float64) - self.reference) / self._finest
        heights = np.arcsinh(5 * distances) / math.log(10)
        return np.where(heights < 0, heights / _SQUEEZE, heights)

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        return [_whole_ticks(low, high, size, 1)]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [self._tick_text(round(value)) for value in values]

    def _tick_text(self, height: int) -> str:
        if height == 0:
            return self.reference_text
        decade = round(math.log10(self._finest)) + (height if height > 0 else -height * _SQUEEZE) - 1
        distance = _power_of_ten(decade) if abs(decade) > 5 else fixed(10.0**decade, max(0, -decade))
        return ("+" if height > 0 else "−") + distance


class DecadeAxis(pg.AxisItem):
    """An axis for values that are given as their logarithm."""

    def __init__(self) -> None:
        super().__init__("left")

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        return [_whole_ticks(low, high, size, 3)]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [_power_of_ten(round(value)) for value in values]


def _whole_ticks(low: float, high: float, pixels: float, multiple: int) -> tuple[float, list[float]]:
    step = multiple * max(1, math.ceil(_TICK_ROOM_PX * (high - low) / max(pixels, 1) / multiple))
    return step, list(range(math.ceil(max(low, -30) / step) * step, math.floor(min(high, 30)) + 1, step))


def _power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(_RAISED) if exponent else "1"


def violation_heights(violations: ArrayLike) -> Any:
    return np.log10(np.maximum(violations, SMALLEST_VIOLATION))
