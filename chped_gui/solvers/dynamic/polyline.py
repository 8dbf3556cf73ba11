"""Continuous piecewise-linear functions, each the first `count` rows (x, y) of an array, by rising x."""

from chped_gui.model.arrays import Floats, Ints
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
    """Writes a function with few enough points for `out` that is nowhere above the line. Spoils the line."""
    drop = 0.0
    while True:
        kept, anchor, excess = 1, 0, 0.0
        while anchor < count - 1:
            x, y, end = line[anchor, 0], line[anchor, 1], anchor + 1
            least, most, chosen = -1e300, 1e300, 0.0
            for k in range(anchor + 1, count):
                per_x = 1.0 / (line[k, 0] - x)
                slope = (line[k, 1] - y) * per_x
                if not least <= slope <= most:
                    break
                end, chosen = k, slope
                least, most = max(least, slope - tolerance * per_x), min(most, slope + tolerance * per_x)
            for k in range(anchor + 1, end):
                excess = max(excess, y + chosen * (line[k, 0] - x) - line[k, 1])
            line[kept, 0], line[kept, 1] = line[end, 0], line[end, 1]
            kept, anchor = kept + 1, end
        count, drop = kept, drop + excess
        if count <= out.shape[0]:
            break
        tolerance = 2 * tolerance + 1e-9
    for k in range(count):
        out[k, 0], out[k, 1] = line[k, 0], line[k, 1] - drop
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
def least_ahead(line: Floats, count: int, slope: float, width: float, out: Floats, queue: Ints) -> int:
    """At each x, the least of line(x + u) + slope·u for u from 0 to `width`. Spoils the line.

    Once the slope is added in, that is the minimum over a sliding window: at one of its two ends, or at the
    lowest point within it, which the queue keeps in front.
    """
    origin = line[0, 0]
    for k in range(count):
        line[k, 1] += slope * (line[k, 0] - origin)
    x, near, far, head, tail, written = origin, 1, 1, 0, 0, 0
    while True:
        while far < count and line[far, 0] - width <= x:
            while tail > head and line[queue[tail - 1], 1] >= line[far, 1]:
                tail -= 1
            queue[tail] = far
            tail, far = tail + 1, far + 1
        if far == count:
            break
        while line[near, 0] <= x:
            near += 1
        while tail > head and queue[head] < near:
            head += 1
        end = min(line[near, 0], line[far, 0] - width)
        left, left_rise = _between(line, near, x), _between(line, near, end)
        right, right_rise = _between(line, far, x + width), _between(line, far, end + width)
        left_rise, right_rise = left_rise - left, right_rise - right
        within = line[queue[head], 1] if tail > head else 1e300
        if written == 0:
            written = append(out, 0, x, min(left, right, within))
        # The least of three straight lines bends only where two of them cross.
        a, b, c = (
            (right - left) / (left_rise - right_rise),
            (within - left) / left_rise,
            (within - right) / right_rise,
        )
        a, b, c = a if 0 < a < 1 else 1.0, b if 0 < b < 1 else 1.0, c if 0 < c < 1 else 1.0
        for share in (min(a, b, c), max(min(a, b), min(max(a, b), c)), max(a, b, c), 1.0):
            y = min(left + share * left_rise, right + share * right_rise, within)
            written = append(out, written, x + share * (end - x), y)
            if share == 1.0:
                break
        x = end
    for k in range(written):
        out[k, 1] -= slope * (out[k, 0] - origin)
    return written


@inner
def cut(line: Floats, count: int, low: float, high: float, out: Floats) -> int:
    """The part from `low` to `high`, which may reach beyond its ends."""
    written = append(out, 0, low, value_at(line, count, low))
    for k in range(count):
        if low < line[k, 0] < high - 2 * _SAME_X:
            written = append(out, written, line[k, 0], line[k, 1])
    return append(out, written, high, value_at(line, count, high))
