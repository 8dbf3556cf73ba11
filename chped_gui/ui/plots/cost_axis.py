"""Axes for costs that start thousands above a reference and end cents from it, and for violations."""

import math
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike, NDArray

from chped_gui.ui.text import fixed

SMALLEST_VIOLATION = 1e-8
_TICK_ROOM_PX = 17
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class CostAxis(pg.AxisItem):
    """Logarithmic in the distance from `reference`, on both sides, and straight close to it."""

    def __init__(self) -> None:
        self.reference = 0.0
        self._finest = 1.0
        super().__init__("left")

    def centre_on(self, reference: float) -> None:
        self.reference = reference
        self._finest = 10.0 ** (math.floor(math.log10(max(abs(reference), 100.0))) - 6)
        self.picture = None
        self.update()

    def heights(self, costs: ArrayLike) -> NDArray[np.float64]:
        return np.arcsinh(
            (np.asarray(costs, dtype=np.float64) - self.reference) * 5 / self._finest
        ) / math.log(10)

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        step = max(1, math.ceil(_TICK_ROOM_PX * (high - low) / max(size, 1)))
        ticks = range(math.ceil(max(low, -30) / step) * step, math.floor(min(high, 30)) + 1, step)
        return [(step, list(ticks))]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [self._tick_text(round(value)) for value in values]

    def _tick_text(self, height: int) -> str:
        if height == 0:
            return fixed(self.reference)
        distance = self._finest * 10.0 ** (abs(height) - 1)
        return ("+" if height > 0 else "−") + fixed(distance, max(0, -round(math.log10(distance))))


class DecadeAxis(pg.AxisItem):
    """For values that are given as their logarithm."""

    def __init__(self) -> None:
        super().__init__("left")

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        step = 3 * max(1, math.ceil(_TICK_ROOM_PX * (high - low) / max(size, 1) / 3))
        return [
            (step, list(range(math.ceil(max(low, -30) / step) * step, math.floor(min(high, 30)) + 1, step)))
        ]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return ["10" + str(round(value)).translate(_RAISED) if value else "1" for value in values]


def violation_heights(violations: ArrayLike) -> Any:
    return np.log10(np.maximum(violations, SMALLEST_VIOLATION))
