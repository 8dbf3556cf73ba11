"""A forecast with its band."""

from dataclasses import dataclass

from chped_gui.model.arrays import Floats

BAND = 0.8
"""The share of the time that the truth is to lie between `low` and `high`."""


@dataclass(frozen=True, eq=False)
class Prediction:
    """A value for each period that was asked for. `notes` say how far to trust it."""

    values: Floats
    low: Floats
    high: Floats
    notes: tuple[str, ...] = ()
