"""Another value for a number: outright, or as a rise in per cent."""

import math
import re
from dataclasses import dataclass
from numbers import Real
from typing import Self

import numpy as np

from chped_gui.model.arrays import Floats
from chped_gui.model.errors import USABLE, InputError, is_usable

Setting = float | bool | str | None
"""A change as a program or a file gives it: 45, True, "+10%", or None to leave the field empty."""

_FLAGS = {"yes": 1.0, "true": 1.0, "on": 1.0, "no": 0.0, "false": 0.0, "off": 0.0}
_EMPTY = ("none", "null", "empty")
_NUMBER = re.compile(r"([-+]?)\s*((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(%?)", re.ASCII)
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?!\d{3}(?!\d))")
"""1,500 could be either, so it is refused."""


@dataclass(frozen=True)
class Change:
    """A new value or, if `is_relative`, a rise in per cent. An `amount` of NaN leaves the field empty."""

    amount: float
    is_relative: bool = False

    @classmethod
    def parse(cls, text: str) -> Self:
        """From `45`, `+10%`, `-10%`, `yes`, `no` or `none`."""
        plain = _DECIMAL_COMMA.sub(".", text[:100].strip().casefold().replace("−", "-"))
        if plain in _FLAGS:
            return cls(_FLAGS[plain])
        if plain in _EMPTY:
            return cls(math.nan)
        match = _NUMBER.fullmatch(plain)
        if match is None:
            raise InputError(f"{text[:60]!r} is not a value. Give one such as 45.5, +10%, yes or no.")
        sign, digits, percent = match.groups()
        if not is_usable(amount := float(sign + digits)):
            raise InputError(f"{text[:60]} is too large. {USABLE}")
        if percent and amount and not sign:
            raise InputError(f"{text} could be a rise or a share. Give its sign: +10% or -10%.")
        return cls(amount, bool(percent))

    @classmethod
    def of(cls, given: object, name: str) -> Self:
        """From what is given for the number of this name."""
        if isinstance(given, cls):
            return given
        if given is None:
            return cls(math.nan)
        if isinstance(given, bool | np.bool_):
            return cls(float(given))
        if isinstance(given, str):
            try:
                return cls.parse(given)
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
        if not isinstance(given, Real):
            raise InputError(f"{name} cannot be a {type(given).__name__}. Give a number, or one like '+10%'.")
        if not is_usable(given):  # type: ignore[arg-type]
            raise InputError(f"{name} cannot be {given!s:.30}. {USABLE}")
        return cls(float(given))

    @property
    def is_empty(self) -> bool:
        return math.isnan(self.amount)

    @property
    def text(self) -> str:
        if self.is_empty:
            return "none"
        return f"{self.amount:+z.12g}%" if self.is_relative else f"{self.amount:z.12g}"

    @property
    def setting(self) -> Setting:
        """As JSON gives it."""
        return None if self.is_empty else self.text if self.is_relative else self.amount

    def applied_to(self, values: Floats) -> Floats:
        return values * (100 + self.amount) / 100 if self.is_relative else np.full(values.shape, self.amount)

    def new_value(self, old: float) -> float:
        return old * (100 + self.amount) / 100 if self.is_relative else self.amount
