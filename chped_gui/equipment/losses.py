"""Transmission losses."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from chped_gui.equipment.base import Equipment
from chped_gui.formulation.accounts import Amount, Books, Owner
from chped_gui.formulation.builder import Builder
from chped_gui.formulation.expression import total
from chped_gui.formulation.inputs import Inputs
from chped_gui.formulation.ledger import Ledger, Quantity
from chped_gui.formulation.piecewise import quadratic
from chped_gui.model.arrays import Floats
from chped_gui.model.errors import MAX_MAGNITUDE, USABLE, Fault, is_usable
from chped_gui.model.fields import number, references, shape
from chped_gui.model.networks import POWER


@dataclass(frozen=True, kw_only=True)
class Losses(Equipment):
    """Transmission losses in MW by Kron's formula, PᵀBP + B0·P + B00, over the named units."""

    noun: ClassVar[str] = "Losses"
    stage: ClassVar[int] = 1
    units: tuple[str, ...] = references("Units", "The units of B's rows and columns.", ("units",))
    B: tuple[tuple[float, ...], ...] = shape("B", "The matrix, in 1/MW.", "matrix")
    B0: tuple[float, ...] = shape("B0", "The linear part. Empty: all zeros.", "vector", ())
    B00: float = number("B00", "MW", "Constant part of the loss.", 0.0)

    @cached_property
    def matrix(self) -> Floats:
        """The symmetric part of B, which gives the same loss."""
        size = len(self.units)
        matrix = np.array(self.B, dtype=np.float64).reshape(size, size)
        return (matrix + matrix.T) / 2

    @cached_property
    def vector(self) -> Floats:
        return np.array(self.B0, dtype=np.float64) if self.B0 else np.zeros(len(self.units))

    def faults(self) -> Iterator[Fault]:
        size = len(self.units)
        remedy = f"Make it {size} by {size}: a row and a column for each named unit."
        if len(self.B) != size:
            yield "B", f"it has {len(self.B)} rows for {size} units.", remedy
        elif short := [k for k, row in enumerate(self.B) if len(row) != size]:
            yield "B", f"row {short[0] + 1} has {len(self.B[short[0]])} values for {size} units.", remedy
        else:
            with np.errstate(all="ignore"):
                usable = bool((np.abs(self.matrix) <= MAX_MAGNITUDE).all())
            if not usable:
                row = next(k for k, values in enumerate(self.B, 1) if not all(map(is_usable, values)))
                yield "B", f"row {row} holds a value that is not a usable number.", USABLE
        if self.B0 and len(self.B0) != size:
            yield "B0", f"it has {len(self.B0)} values for {size} units.", "Give one for each named unit."
        elif not all(map(is_usable, self.B0)):
            yield "B0", "it holds a value that is not a usable number.", USABLE

    def _outputs(self, books: Books[Amount]) -> dict[int, Amount]:
        """The power of each row's unit, if it gives any."""
        rows = {Owner("units", name): row for row, name in enumerate(self.units)}
        return {rows[flow.owner]: flow.amount for flow in books.flows[POWER] if flow.owner in rows}

    def formulate(self, m: Builder, p: Inputs) -> None:
        outputs = self._outputs(m)
        loss = total(power * float(self.vector[row]) for row, power in outputs.items()) + self.B00
        if outputs:
            loss += quadratic(
                m, "loss", self.matrix[np.ix_([*outputs], [*outputs])], [*outputs.values()], m.one
            )
        m.flow(POWER, -loss)

    def replay(self, book: Ledger, p: Inputs) -> None:
        power = np.zeros((len(p), len(self.units)))
        for row, values in self._outputs(book).items():
            power[:, row] = values
        loss = (power * (power @ self.matrix + self.vector)).sum(axis=1) + self.B00
        book.record("loss", Quantity(loss, "Loss", "MW", "loss_mw"))
        book.flow(POWER, -loss)
