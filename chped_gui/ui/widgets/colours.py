"""Colours that hold on light and dark palettes, and for colour-blind eyes."""

from functools import lru_cache
from typing import Literal

from PySide6.QtGui import QColor, QGuiApplication, QPalette

Tone = Literal["good", "warning", "bad", "muted", "accent", "plain"]

# Okabe and Ito's set with a darker yellow, and three more to make ten.
_HUES = (
    *("#2a85c4", "#e69f00", "#009e73", "#cc79a7", "#56b4e9"),
    *("#d55e00", "#8a72d0", "#b5a800", "#8c8c8c", "#a9744f"),
)
_BASE, _TEXT = QPalette.ColorRole.Base, QPalette.ColorRole.Text
_TONES = {
    "good": ("#00734f", "#4cd0a0"),
    "warning": ("#8f5b00", "#f0b64a"),
    "bad": ("#b8300f", "#ff8d70"),
    "accent": ("#0b66a8", "#6cbcf5"),
}


def unit_colour(index: int) -> QColor:
    """The colour of the unit at this place in the case, in every view. Hues come round again in shades."""
    turn, hue = divmod(index, len(_HUES))
    colour = QColor(_HUES[hue])
    return (colour, colour.darker(118), colour.lighter(109))[turn % 3]


def is_dark() -> bool:
    return paper().lightness() < 128


def paper() -> QColor:
    """The background of tables and plots."""
    return QGuiApplication.palette().color(_BASE)


def ink() -> QColor:
    return QGuiApplication.palette().color(_TEXT)


class LastDrawn:
    """What a widget drew last, and in which colours, so that it need not draw the same again."""

    _look: object = None

    def differs(self, *content: object) -> bool:
        """Whether this content has to be drawn. It counts as drawn from then on."""
        before, self._look = self._look, (content, paper(), ink())
        return before != self._look


def tone(name: Tone) -> QColor:
    """A colour for text and lines, readable on the current palette."""
    if name == "plain":
        return ink()
    if name == "muted":
        return blend(paper(), ink(), 0.64)
    return QColor(_TONES[name][is_dark()])


def tint(name: Tone, share: float = 0.16) -> QColor:
    """A background that hints at the tone."""
    return blend(paper(), tone(name), share)


def readable(colour: QColor) -> QColor:
    """A hue, shifted towards the ink far enough for thin lines."""
    return blend(colour, ink(), 0.2)


def blend(base: QColor, other: QColor, share: float) -> QColor:
    return QColor.fromRgb(_blend(base.rgb(), other.rgb(), share))


@lru_cache(maxsize=256)
def _blend(base: int, other: int, share: float) -> int:
    channels = zip(base.to_bytes(4), other.to_bytes(4), strict=True)
    return int.from_bytes(round(low + share * (high - low)) for low, high in channels)


def faded(colour: QColor, opacity: float) -> QColor:
    colour = QColor(colour)
    colour.setAlphaF(opacity)
    return colour
