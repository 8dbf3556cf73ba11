"""Rows and columns that keep a point in one of several convex pieces, each given by its corners."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from chped_gui.schedule.horizon import Floats, Ints
from chped_gui.schedule.program import Builder


class Strictness(IntEnum):
    """Which choices must be whole."""

    NONE = 0
    LIMITS = 1
    """On or off, the side of a zone, and the piece of a region: what feasibility depends on."""
    ALL = 2
    """Also the piece of a curve."""


@dataclass(frozen=True, eq=False)
class Choice:
    """Equality rows for one period. A negative column c is the skeleton's slot ~c; others are the choice's own.

    An own column is whole from its `whole_from` strictness on.
    """

    hourly_cost: Floats
    whole_from: Ints
    row_count: int
    rows: Ints
    columns: Ints
    values: Floats


def choice_of(
    pieces: Sequence[Sequence[Sequence[float]]],
    axes: Sequence[Mapping[int, float]],
    switch: int,
    borders: Sequence[Strictness],
) -> Choice:
    """A corner gives a value on each axis (a weighted sum of slots) and may end with a cost per hour.

    The point is a mix of corners, whose shares add up to the `switch` slot. A binary at each border says that the
    piece lies beyond it, so that branching halves the range instead of ruling out one piece.
    """
    corners = [corner for piece in pieces for corner in piece]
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
        if number < len(borders):
            entries.append((row, beyond, 1.0))
        column += len(piece)
    rows, columns, values = zip(*entries, strict=True)
    costs = [corner[-1] if len(corner) > len(axes) else 0.0 for corner in corners]
    return Choice(
        hourly_cost=np.array(costs + [0.0] * len(borders)),
        whole_from=np.array([Strictness.ALL + 1] * len(corners) + list(borders)),
        row_count=len(axes) + len(pieces),
        rows=np.array(rows),
        columns=np.array(columns),
        values=np.array(values, np.float64),
    )


def add_choices(
    builder: Builder, choices: Sequence[Choice], first_slot: int, hours: float, strictness: Strictness
) -> None:
    """Add one period's choices, that period's slots being the columns from `first_slot` on."""
    if not choices:
        return
    entry_counts = [choice.rows.size for choice in choices]
    row_starts = np.cumsum([builder.row_count] + [choice.row_count for choice in choices])
    column_starts = np.cumsum([builder.column_count] + [choice.hourly_cost.size for choice in choices])
    whole = np.concatenate([choice.whole_from for choice in choices]) <= strictness
    builder.add_columns(hours * np.concatenate([choice.hourly_cost for choice in choices]), 0.0, 1.0, whole)
    builder.add_rows(np.zeros(row_starts[-1] - row_starts[0]), 0.0)
    columns = np.concatenate([choice.columns for choice in choices])
    builder.add_entries(
        np.concatenate([choice.rows for choice in choices]) + np.repeat(row_starts[:-1], entry_counts),
        np.where(columns < 0, first_slot + ~columns, columns + np.repeat(column_starts[:-1], entry_counts)),
        np.concatenate([choice.values for choice in choices]),
    )
