"""Limits on what is used or made over a period, a day, a month or a whole plan."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import ClassVar, Self

import numpy as np

from chped_gui.equipment.base import Equipment
from chped_gui.formulation.accounts import Amount, Books
from chped_gui.formulation.builder import Builder
from chped_gui.formulation.expression import total
from chped_gui.formulation.inputs import Inputs
from chped_gui.formulation.ledger import Ledger
from chped_gui.formulation.structure import MissedBy
from chped_gui.model.arrays import Flags
from chped_gui.model.errors import Fault
from chped_gui.model.fields import Lifting, choice, number, references, shape, text
from chped_gui.model.words import amount_text

QUOTA_UNITS = {"fuel": "MWh", "co2": "t", "heat": "MWh", "power": "MWh", "hours": "h", "starts": "starts"}
_CARRIED = ("day", "month")
_ROUNDING = 1e-11


@dataclass(frozen=True, kw_only=True)
class Quota(Equipment):
    """A floor or a cap on fuel, CO2, heat, power, running hours or starts."""

    noun: ClassVar[str] = "Quota"
    stage: ClassVar[int] = 2
    name: str = text("Name", "A name that no other quota has.", basic=True)
    of: str = choice("Of", "What it counts, in MWh, tonnes, hours or starts.", tuple(QUOTA_UNITS), basic=True)
    names: tuple[str, ...] = references(
        "Counted",
        "Units, heat pumps or (except for starts) fuels. Empty: all.",
        ("units", "heat_pumps", "fuels"),
        (),
        basic=True,
    )
    min: float | None = number(
        "At least",
        "",
        "Empty: no floor.",
        None,
        at_most="max",
        basic=True,
        relax=Lifting("the quota {}", None),
    )
    max: float | None = number(
        "At most", "", "Empty: no cap.", None, basic=True, relax=Lifting("the quota {}", None)
    )
    per: str = choice(
        "Per",
        "The whole plan, or each period, calendar day or calendar month.",
        ("plan", "period", "day", "month"),
        "plan",
        basic=True,
    )
    used: float = number("Used", "", "What its day or month has counted before the plan.", 0.0, since=3)
    used_until: datetime | None = shape(
        "Used until",
        "A time in the day or month that `used` is for. Empty: the plan's first.",
        "time",
        None,
        since=3,
    )

    @property
    def least_format(self) -> int:
        return 3 if self.per in ("period", "month") else 2

    def doubts(self) -> Iterator[Fault]:
        if self.min is None and self.max is None:
            yield "max", "it has no limit yet.", "Enter the most or the least that is allowed."

    def watches(self, p: Inputs) -> Iterator[str]:
        yield self.of

    def _counted(self, books: Books[Amount]) -> list[Amount]:
        return [
            booking.amount
            for booking in books.booked(self.of)
            if not self.names or booking.owner.name in self.names or booking.fuel in self.names
        ]

    def _closing(self, p: Inputs) -> Flags:
        """The periods at whose end it is due. A span that is cut short keeps only its cap."""
        if self.per == "period":
            return np.ones(len(p), np.bool_)
        if self.per == "plan":
            return p.ends_plan
        spans = p.spans(self.per)
        turns: Flags = spans[1:] != spans[:-1]
        return turns | p.ends_plan

    def _used_before(self, p: Inputs) -> float:
        """What counts towards the first day or month."""
        if self.per not in _CARRIED:
            return 0.0
        if self.used_until is None:
            return self.used
        first = p.spans(self.per)[0]
        is_same = np.datetime64(self.used_until.replace(tzinfo=None)).astype(first.dtype) == first
        return self.used if is_same else 0.0

    def formulate(self, m: Builder, p: Inputs) -> None:
        closing = self._closing(p)
        ends = np.union1d(np.flatnonzero(closing), [len(p) - 1])
        low = np.where(closing[ends], -np.inf if self.min is None else self.min, -np.inf)
        high = np.full(ends.size, np.inf if self.max is None else self.max)
        # What is used up already cannot be undone: then it only must not grow.
        low[0], high[0] = low[0] - self._used_before(p), self._room(self._used_before(p))
        m.constrain_sums("quota", total(self._counted(m)), ends, low, high, self._miss)

    def _room(self, used: float) -> float:
        return math.inf if self.max is None else max(self.max - used, min(self.max, 0.0))

    def _miss(self, amount: MissedBy, is_short: bool, _period: int) -> str:
        side, key, limit = ("short of", "min", self.min) if is_short else ("over", "max", self.max)
        unit = QUOTA_UNITS[self.of]
        return f"the quota {self.name} is {amount} {unit} {side} its {key} of {amount_text(limit or 0)}"

    def replay(self, book: Ledger, p: Inputs) -> None:
        used, missed, first = sum(self._counted(book), np.zeros(len(p))), np.zeros(len(p)), 0
        for last in np.flatnonzero(self._closing(p)).tolist():
            amount = math.fsum(used[first : last + 1].tolist())
            before = self._used_before(p) if first == 0 else 0.0
            over = 0.0 if self.max is None else amount + min(before, max(self.max, 0.0)) - self.max
            under = 0.0 if self.min is None else self.min - amount - before
            # A year's sum cannot be held to a millionth of an MWh in floating point.
            missed[last], first = max(over, under) - _ROUNDING * abs(amount), last + 1
        book.check(f"the quota {self.name}", missed)

    def after(self, book: Ledger, p: Inputs, end: int) -> Self:
        if self.per == "period":
            return self
        if self.per in _CARRIED:
            return self._carried(book, p, end)
        used = math.fsum(float(amount[:end].sum()) for amount in self._counted(book))
        least, most = (
            None if limit is None else max(0.0, round(limit - used, 9)) for limit in (self.min, self.max)
        )
        return replace(self, min=least, max=most)

    def _carried(self, book: Ledger, p: Inputs, end: int) -> Self:
        spans = p.spans(self.per)
        within = spans[:end] == spans[end]
        used = math.fsum(float(amount[:end][within].sum()) for amount in self._counted(book))
        used = round(used + (self._used_before(p) if within[0] else 0.0), 9) + 0.0
        return replace(self, used=used, used_until=p.clock[end].item() if used else None)

    def remarks(self, p: Inputs) -> Iterator[str]:
        if self.per == "month" and self.min and p.spans("month")[-1] == p.spans("month")[-2]:
            yield f"The plan ends within a month, and meets that month's whole min of the quota {self.name}."
