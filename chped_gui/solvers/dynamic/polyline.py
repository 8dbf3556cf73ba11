"""Continuous piecewise-linear functions, each the first `count` rows (x, y) of an array, by rising x."""

from chped_gui.model.arrays import Floats
from chped_gui.solvers.kernel import inner

STEEP = 1e5
"""The slope that stands in for a wall, in the model's money per MWh. It can only lower a bound."""
_SAME_X = 1e-10


@inner
def _between(line: Floats, k: int, x: float) -> float:
    """On the segment that ends at point k."""
    return line[k - 1, 1] + (line[k, 1] - line[k - 1, 1]) * (
        (x - line[k - 1, 0]) / (line[k, 0] - line[k - 1, 0])
    )


@inner
def value_at(line: Floats, count: int, x: float) -> float:
    """Beyond its ends it rises steeply."""
    if x <= line[0, 0]:
        return line[0, 1] + STEEP * (line[0, 0] - x)
    if x >= line[count - 1, 0]:
        return line[count - 1, 1] + STEEP * (x - line[count - 1, 0])
    low, high = 0, count - 1
    while high - low > 1:
        middle = (low + high) // 2
        if line[middle, 0] <= x:
            low = middle
        else:
            high = middle
    return _between(line, high, x)


@inner
def append(line: Floats, count: int, x: float, y: float) -> int:
    if count > 0 and x <= line[count - 1, 0] + _SAME_X:
        line[count - 1, 1] = min(line[count - 1, 1], y)
        return count
    line[count, 0], line[count, 1] = x, y
    return count + 1


@inner
def thinned(line: Floats, count: int, tolerance: float, out: Floats) -> int:
    """Writes a function with few enough points for `out` that is nowhere above the line. Spoils the line.

    A chord that passes above a point is lowered, and only that chord, so most of the line loses nothing.
    """
    while True:
        kept, anchor, before = 1, 0, 0.0
        while anchor < count - 1:
            x, y, end = line[anchor, 0], line[anchor, 1], anchor + 1
            least, most, chosen, excess = -1e300, 1e300, 0.0, 0.0
            for k in range(anchor + 1, count):
                per_x = 1.0 / (line[k, 0] - x)
                slope = (line[k, 1] - y) * per_x
                if not least <= slope <= most:
                    break
                end, chosen = k, slope
                least, most = max(least, slope - tolerance * per_x), min(most, slope + tolerance * per_x)
            for k in range(anchor + 1, end):
                excess = max(excess, y + chosen * (line[k, 0] - x) - line[k, 1])
            line[kept - 1, 1] -= max(before, excess)
            line[kept, 0], line[kept, 1] = line[end, 0], line[end, 1]
            kept, anchor, before = kept + 1, end, excess
        line[kept - 1, 1] -= before
        count = kept
        if count <= out.shape[0]:
            break
        tolerance = 2 * tolerance + 1e-9
    for k in range(count):
        out[k, 0], out[k, 1] = line[k, 0], line[k, 1]
    return count


@inner
def lower_of(first: Floats, count: int, second: Floats, others: int, surcharge: float, out: Floats) -> int:
    """The lesser of the first and the second plus a surcharge. Both have the same ends."""
    i, j, x = 1, 1, first[0, 0]
    one, two = first[0, 1], second[0, 1] + surcharge
    written = append(out, 0, x, min(one, two))
    while i < count and j < others:
        end = min(first[i, 0], second[j, 0])
        is_first, is_second = first[i, 0] <= end, second[j, 0] <= end
        next_one = first[i, 1] if is_first else _between(first, i, end)
        next_two = surcharge + (second[j, 1] if is_second else _between(second, j, end))
        before, after = one - two, next_one - next_two
        if before * after < 0:
            share = before / (before - after)
            written = append(out, written, x + share * (end - x), one + share * (next_one - one))
        i, j = i + is_first, j + is_second
        if (is_first and after <= 0) or (is_second and after >= 0) or after == 0 or i == count or j == others:
            written = append(out, written, end, min(next_one, next_two))
        x, one, two = end, next_one, next_two
    return written


@inner
def least_ahead(line: Floats, count: int, slope: float, width: float, out: Floats) -> int:
    """At each x, the least of line(x + u) + slope·u for u from 0 to `width`. It has up to twice the points.

    With the slope added in, the line is a row of valleys. The way down into each moves left by `width`, the
    way up stays, and a straight floor joins them. Each valley then crosses those before it just once.
    """
    rise, written, bottom = slope * width, 0, 0
    while True:
        first = bottom
        while bottom + 1 < count and _falls(line, bottom, slope):
            bottom += 1
        if written:
            written, first = _crossed(out, written, line, first, bottom, width, rise)
        for k in range(first, bottom + 1):
            written = append(out, written, line[k, 0] - width, line[k, 1] + rise)
        written = append(out, written, line[bottom, 0], line[bottom, 1])
        while bottom + 1 < count and not _falls(line, bottom, slope):
            bottom += 1
            written = append(out, written, line[bottom, 0], line[bottom, 1])
        if bottom + 1 >= count:
            return written


@inner
def _falls(line: Floats, k: int, slope: float) -> bool:
    return bool(line[k + 1, 1] - line[k, 1] < slope * (line[k, 0] - line[k + 1, 0]))


@inner
def _crossed(
    out: Floats, written: int, line: Floats, top: int, bottom: int, width: float, rise: float
) -> tuple[int, int]:
    """Ends `out` where the next valley's moved side passes below it. Returns its count and the next point."""
    x, new, i, j = line[top, 0] - width, line[top, 1] + rise, written - 1, top + 1
    while i > 0 and out[i - 1, 0] > x:
        i -= 1
    if i == 0 or out[i, 0] <= x:  # The width is lost in rounding.
        return written, j
    old = _between(out, i, x)
    while True:
        far_x, far_y = (
            (line[j, 0] - width, line[j, 1] + rise) if j <= bottom else (line[bottom, 0], line[bottom, 1])
        )
        end = min(out[i, 0], far_x)
        next_old = out[i, 1] if out[i, 0] <= end else _between(out, i, end)
        next_new = far_y if far_x <= end else new + (far_y - new) * ((end - x) / (far_x - x))
        before, after = new - old, next_old - next_new
        if after >= 0 or (i == written - 1 and out[i, 0] <= end) or (j > bottom and far_x <= end):
            share = before / (before + max(after, 0.0)) if before > 0 else 0.0
            y = min(old + share * (next_old - old), new + share * (next_new - new))
            return append(out, i, x + share * (end - x), y), j
        i, j = i + (out[i, 0] <= end), j + (far_x <= end)
        x, old, new = end, next_old, next_new


@inner
def cut(line: Floats, count: int, low: float, high: float, out: Floats) -> int:
    """The part from `low` to `high`, which may reach beyond its ends."""
    written = append(out, 0, low, value_at(line, count, low))
    for k in range(count):
        if low < line[k, 0] < high - 2 * _SAME_X:
            written = append(out, written, line[k, 0], line[k, 1])
    return append(out, written, high, value_at(line, count, high))
