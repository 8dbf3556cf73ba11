"""Rows and columns that keep a point in one of several convex pieces, each given by its corners."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from chped_gui.schedule.horizon import Floats, Ints
from chped_gui.schedule.program import Builder


@dataclass(frozen=True, eq=False)
class Choice:
    """Equality rows for one period. A negative column c is the skeleton's slot ~c; the rest are its own."""

    hourly_cost: Floats
    binary: NDArray[np.bool_]
    row_count: int
    rows: Ints
    columns: Ints
    values: Floats


def choice_of(
    pieces: Sequence[Sequence[Sequence[float]]],
    axes: Sequence[Mapping[int, float]],
    switch: int,
) -> Choice:
    """A corner gives a value on each axis (a weighted sum of slots) and may end with a cost per hour.

    The point is a mix of corners, whose shares add up to the `switch` slot. A binary at each border
    says that the piece lies beyond it, so that a branch halves the range instead of ruling out one piece.
    """
    corners = [corner for piece in pieces for corner in piece]
    borders = len(pieces) - 1
    entries = []
    for row, axis in enumerate(axes):
        # Measuring from the first corner keeps the coefficients small.
        origin = corners[0][row]
        entries += [(row, ~slot, -weight) for slot, weight in axis.items()]
        entries += [(row, k, corner[row] - origin) for k, corner in enumerate(corners)]
        entries.append((row, ~switch, origin))
    column = 0
    for number, piece in enumerate(pieces):
        row, beyond = len(axes) + number, len(corners) + number
        entries += [(row, column + k, 1.0) for k in range(len(piece))]
        entries.append((row, beyond - 1 if number else ~switch, -1.0))
        if number < borders:
            entries.append((row, beyond, 1.0))
        column += len(piece)
    rows, columns, values = zip(*entries, strict=True)
    costs = [corner[-1] if len(corner) > len(axes) else 0.0 for corner in corners]
    return Choice(
        hourly_cost=np.array(costs + [0.0] * borders),
        binary=np.array([False] * len(corners) + [True] * borders),
        row_count=len(axes) + len(pieces),
        rows=np.array(rows),
        columns=np.array(columns),
        values=np.array(values, np.float64),
    )


def add_choices(builder: Builder, choices: Sequence[Choice], first_slot: int, hours: float) -> None:
    """Add one period's choices, that period's slots being the columns from `first_slot` on."""
    if not choices:
        return
    entry_counts = [choice.rows.size for choice in choices]
    row_starts = np.cumsum([builder.row_count] + [choice.row_count for choice in choices])
    column_starts = np.cumsum([builder.column_count] + [choice.hourly_cost.size for choice in choices])
    binary = np.concatenate([choice.binary for choice in choices])
    builder.add_columns(hours * np.concatenate([choice.hourly_cost for choice in choices]), 0.0, 1.0, binary)
    builder.add_rows(np.zeros(row_starts[-1] - row_starts[0]), 0.0)
    columns = np.concatenate([choice.columns for choice in choices])
    builder.add_entries(
        np.concatenate([choice.rows for choice in choices]) + np.repeat(row_starts[:-1], entry_counts),
        np.where(columns < 0, first_slot + ~columns, columns + np.repeat(column_starts[:-1], entry_counts)),
        np.concatenate([choice.values for choice in choices]),
    )
