"""A curve's estimate as rows and columns: the point is a convex mix of the corners of one piece."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chped_gui.formulation.program import ProgramBuilder
from chped_gui.formulation.structure import Nonlinear
from chped_gui.model.arrays import Floats, Ints
from chped_gui.model.curves import Curve


@dataclass(frozen=True, eq=False)
class Estimate:
    """Many periods may share one."""

    of: Nonlinear
    curve: Curve

    @cached_property
    def corners(self) -> Floats:
        """Their arguments, and their values."""
        return np.array([corner for piece in self.curve.pieces for corner in piece]).T

    @cached_property
    def _entries(self) -> tuple[Ints, Ints, Floats]:
        """Of its equality rows. A negative column c is the model's variable ~c; the rest are its own.

        A binary at each border says that the piece lies beyond it, so that a branch halves the range.
        """
        of, pieces, count = self.of, self.curve.pieces, self.corners.shape[1]
        axes = [of.weights] if of.price is not None else [of.weights, {of.value: 1.0}]
        entries = []
        for row, (axis, places) in enumerate(zip(axes, self.corners.tolist(), strict=False)):
            entries += [(row, ~variable, -weight) for variable, weight in axis.items()]
            # Measuring from the first corner keeps the coefficients small.
            entries += [(row, k, place - places[0]) for k, place in enumerate(places)]
            entries.append((row, ~of.switch, places[0]))
        column = 0
        for number, piece in enumerate(pieces):
            row, beyond = len(axes) + number, count + number
            entries += [(row, column + k, 1.0) for k in range(len(piece))]
            entries.append((row, beyond - 1 if number else ~of.switch, -1.0))
            if number < len(pieces) - 1:
                entries.append((row, beyond, 1.0))
            column += len(piece)
        rows, columns, values = zip(*entries, strict=True)
        return np.array(rows), np.array(columns), np.array(values)

    def add_to(self, builder: ProgramBuilder, periods: Ints, starts: Ints) -> Ints:
        """`starts` are the first columns of these periods. Returns the column of each one's first corner."""
        (rows, columns, values), heights = self._entries, self.corners[1]
        cost = np.zeros((periods.size, heights.size + len(self.curve.pieces) - 1))
        if self.of.price is not None:
            cost[:, : heights.size] = self.of.price[periods, None] * heights
        own = builder.add_columns(cost, 0.0, 1.0, np.arange(cost.shape[1]) >= heights.size)[:, :1]
        added = builder.add_rows(np.zeros(periods.size * (rows[-1] + 1)), 0.0).reshape(periods.size, -1)
        builder.add_entries(
            added[:, rows], np.where(columns < 0, starts[:, None] + ~columns, own + columns), values
        )
        return own[:, 0]
