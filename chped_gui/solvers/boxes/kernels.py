"""The least cost within a box of outputs, and the cheapest box that a ramp can reach.

A box holds, for each source, the first and the last of a run of equal cells. Cell k is the outputs above
`origin + k·width`, up to and with `origin + (k + 1)·width`. Whole numbers make the ramps' test exact.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chped_gui.model.arrays import Floats, Ints
from chped_gui.solvers.kernel import inner, kernel

Cells = NDArray[np.int32]
CELL_BITS = 20
BAND_BITS = 7
_ROUNDING_MW = 1e-6


class PeriodSources(NamedTuple):
    """Outputs that add up to zero. Source i costs the broken line of knots `starts[i]:starts[i + 1]`."""

    starts: Ints
    outputs: Floats
    costs: Floats
    next_corner: Ints
    """For each knot, the first after it at which the line bends upwards, or ends."""
    origins: Floats
    widths: Floats


@inner
def _cost_at(period: PeriodSources, source: int, output: float) -> tuple[float, int]:
    """And the knot at which that stretch begins."""
    left, right, xs, ys = period.starts[source], period.starts[source + 1] - 1, period.outputs, period.costs
    while right - left > 1:
        middle = (left + right) // 2
        left, right = (middle, right) if xs[middle] <= output else (left, middle)
    run = xs[right] - xs[left]
    return ys[left] + ((ys[right] - ys[left]) * (output - xs[left]) / run if run > 0 else 0.0), left


@inner
def _lower_hull(period: PeriodSources, source: int, low: float, high: float, xs: Floats, ys: Floats) -> None:
    """Into `xs` and `ys`, with an infinite output after the last corner."""
    xs[0], size = low, 1
    ys[0], knot = _cost_at(period, source, low)
    while xs[size - 1] < high:
        knot = period.next_corner[knot]
        x, y = period.outputs[knot], period.costs[knot]
        if x >= high:
            x, y = high, _cost_at(period, source, high)[0]
        while size > 1:
            x0, y0 = xs[size - 2], ys[size - 2]
            if (xs[size - 1] - x0) * (y - y0) > (ys[size - 1] - y0) * (x - x0):
                break
            size -= 1
        xs[size], ys[size] = x, y
        size += 1
    xs[size] = np.inf


@kernel
def bound_boxes(
    period: PeriodSources,
    boxes: Cells,
    costs: Floats,
    points: Floats,
    errors: Floats,
    loose: Ints,
    hulls: Floats,
    at: Ints,
) -> None:
    """Each box's least cost on the convex hulls, infinite if it has no balance, and the point that has it.

    Only one source, the `loose` one, lies between two corners, where its line is higher by the error.
    """
    count = boxes.shape[2]
    for b in range(len(boxes)):
        point, lacking, spare, cost, is_empty = points[b], 0.0, 0.0, 0.0, False
        for i in range(count):
            origin, width = period.origins[i], period.widths[i]
            low = max(origin + width * boxes[b, 0, i], period.outputs[period.starts[i]])
            high = min(origin + width * (boxes[b, 1, i] + 1), period.outputs[period.starts[i + 1] - 1])
            point[i], hulls[0, i, 0], is_empty = low, high, is_empty or low > high
            lacking, spare = lacking - low, spare + high
        costs[b], errors[b], loose[b] = np.inf, 0.0, 0
        if is_empty or min(lacking, spare) < -_ROUNDING_MW:
            continue
        room = max(lacking, 0.0)
        for i in range(count):
            low, high = point[i], hulls[0, i, 0]
            point[i], high = max(low, high - max(spare, 0.0)), min(high, low + room)
            _lower_hull(period, i, point[i], high, hulls[0, i], hulls[1, i])
            first = int((point[i] - period.origins[i]) / period.widths[i]) - 1
            last = int((high - period.origins[i]) / period.widths[i]) + 1
            boxes[b, 0, i], boxes[b, 1, i] = max(boxes[b, 0, i], first), min(boxes[b, 1, i], last)
            at[i], cost, lacking = 0, cost + hulls[1, i, 0], lacking - (point[i] - low)
        while lacking > 0:
            cheapest, least = -1, np.inf
            for i in range(count):
                k = at[i]
                run = hulls[0, i, k + 1] - hulls[0, i, k]
                if run < np.inf:
                    slope = (hulls[1, i, k + 1] - hulls[1, i, k]) / run
                    if slope < least:
                        cheapest, least = i, slope
            if cheapest < 0:
                break
            k = at[cheapest]
            step = min(lacking, hulls[0, cheapest, k + 1] - point[cheapest])
            point[cheapest] += step
            at[cheapest], cost, lacking = k + 1, cost + least * step, lacking - step
            if lacking <= 0:
                on_hull = hulls[1, cheapest, k] + least * step
                errors[b], loose[b] = _cost_at(period, cheapest, point[cheapest])[0] - on_hull, cheapest
        costs[b] = cost


@kernel
def first_in_reach(others: Cells, boxes: Cells, steps: Ints, found: Ints, sets: Ints, rows: Ints) -> None:
    """For each box, the first of `others` that is within `steps` cells of it for every source, or -1.

    `sets` come zeroed. For each source and band of cells they get a bit for each of the others that begins in
    or below that band, and for each that ends in or above it. So 64 others are ruled out at a time.
    """
    count, shift, bands = boxes.shape[2], CELL_BITS - BAND_BITS, 1 << BAND_BITS
    for k in range(len(others)):
        for i in range(count):
            sets[2 * i * bands + (others[k, 0, i] >> shift), k >> 6] |= 1 << (k & 63)
            sets[(2 * i + 2) * bands - 1 - (others[k, 1, i] >> shift), k >> 6] |= 1 << (k & 63)
    for row in range(len(sets)):
        for word in range(sets.shape[1] if row % bands else 0):
            sets[row, word] |= sets[row - 1, word]
    for b in range(len(boxes)):
        used, found[b] = 0, -1
        for i in range(count):
            highest, lowest = (boxes[b, 1, i] + steps[i]) >> shift, (boxes[b, 0, i] - steps[i]) >> shift
            if highest < bands:
                rows[used], used = 2 * i * bands + highest, used + 1
            if lowest >= 0:
                rows[used], used = (2 * i + 2) * bands - 1 - lowest, used + 1
        for word in range(sets.shape[1]):
            bits, k = -1, 64 * word
            for row in range(used):
                bits &= sets[rows[row], word]
            while bits and k < min(len(others), 64 * word + 64):
                if not bits & 255:
                    bits, k = bits >> 8, k + 8
                    continue
                i = 0
                while (
                    bits & 1
                    and i < count
                    and (
                        others[k, 0, i] - steps[i] <= boxes[b, 1, i]
                        and others[k, 1, i] + steps[i] >= boxes[b, 0, i]
                    )
                ):
                    i += 1
                if i == count:
                    found[b] = k
                    break
                bits, k = bits >> 1, k + 1
            if found[b] >= 0:
                break
