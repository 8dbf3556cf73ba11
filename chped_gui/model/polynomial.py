"""A cost or a fuel use as a function of power and heat."""

import math
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from chped_gui.model.arrays import Floats

Output = TypeVar("Output", float, Floats)


@dataclass(frozen=True, kw_only=True)
class Polynomial:
    """a + b·P + c·P² + cubic·P³ + r·H + d·H² + w·P·H + |e·sin(f·(origin − P))|"""

    a: float = 0.0
    b: float = 0.0
    c: float = 0.0
    cubic: float = 0.0
    r: float = 0.0
    d: float = 0.0
    w: float = 0.0
    e: float = 0.0
    f: float = 0.0
    origin: float = 0.0

    @property
    def has_ripple(self) -> bool:
        return bool(self.e and self.f)

    @property
    def is_linear(self) -> bool:
        return not (self.c or self.cubic or self.d or self.w or self.has_ripple)

    def at(self, power: Output, heat: Output) -> Output:
        value = self.a + power * (self.b + power * (self.c + power * self.cubic) + self.w * heat)
        value = value + heat * (self.r + self.d * heat)
        if self.has_ripple:
            angle = self.f * (self.origin - power)
            value = value + abs(self.e * (math.sin(angle) if isinstance(angle, float) else np.sin(angle)))
        return value
