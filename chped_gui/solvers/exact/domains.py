"""Cuts each unit's allowed outputs down to a node's box: segments of a curve, or edges of convex pieces."""

import math

from chped_gui.solvers.exact.workspace import HIGH, LOW, PIECE, Workspace
from chped_gui.solvers.kernel import inner
from chped_gui.solvers.plant import CHP, HEAT, POWER, Floats, Plant, Record, Records


@inner
def curve_at(part: Record, sign: float, x: float) -> tuple[float, float, float]:
    """Cost, slope and curvature on an arch of the ripple where the sine has this sign."""
    cost = x * (part.b + x * (part.c + x * part.cubic)) + part.a
    slope = part.b + x * (2.0 * part.c + 3.0 * part.cubic * x)
    bend = 2.0 * part.c + 6.0 * part.cubic * x
    if part.e != 0.0:
        angle = part.f * (x - part.origin)
        ripple = part.e * abs(math.sin(angle))
        cost += ripple
        slope += sign * part.e * part.f * math.cos(angle)
        bend -= part.f * part.f * ripple
    return cost, slope, bend


@inner
def set_segment(segment: Record, parts: Records, k: int, sign: float, low: float, high: float) -> None:
    segment.part, segment.low, segment.high, segment.sign = k, low, high, sign
    segment.cost_low, segment.slope_low, segment.bend_low = curve_at(parts[k], sign, low)
    segment.cost_high, segment.slope_high, segment.bend_high = curve_at(parts[k], sign, high)


@inner
def _cut_curve(plant: Plant, work: Workspace, i: int) -> None:
    unit, slot, box = plant.units[i], work.slots[i], work.box
    slot.end = slot.first
    for k in range(unit.first, unit.end):
        part = plant.parts[k]
        low, high = max(part.low, box[i, unit.kind, LOW]), min(part.high, box[i, unit.kind, HIGH])
        if low > high or not box[i, PIECE, LOW] <= part.piece <= box[i, PIECE, HIGH]:
            continue
        spacing = math.pi / part.f if part.e != 0.0 else math.inf
        arch = int((low - part.origin) / spacing)
        while True:
            end = min(high, part.origin + (arch + 1) * spacing)
            if end > low or end == high:
                set_segment(work.segments[slot.end], plant.parts, k, -1.0 if arch % 2 else 1.0, low, end)
                slot.end += 1
                low = end
            if end == high:
                break
            arch += 1


@inner
def _clip(source: Floats, count: int, target: Floats, axis: int, limit: float, direction: float) -> int:
    """Keep the part of a convex polygon where direction·(coordinate − limit) ≥ 0."""
    kept = 0
    for k in range(count):
        before = k - 1 if k else count - 1
        was, now = direction * (source[before, axis] - limit), direction * (source[k, axis] - limit)
        if (was < 0.0 < now) or (now < 0.0 < was):
            share = was / (was - now)
            target[kept, axis] = limit
            target[kept, 1 - axis] = source[before, 1 - axis] * (1.0 - share) + source[k, 1 - axis] * share
            kept += 1
        if now >= 0.0:
            target[kept, 0], target[kept, 1] = source[k, 0], source[k, 1]
            kept += 1
    return kept


@inner
def _cut_region(plant: Plant, work: Workspace, i: int) -> None:
    unit, slot, box = plant.units[i], work.slots[i], work.box[i]
    polygon, scratch = work.ring[0], work.ring[1]
    slot.end = slot.first
    for piece in range(int(box[PIECE, LOW]), int(box[PIECE, HIGH]) + 1):
        first = plant.parts[unit.first + piece].first
        count = plant.parts[unit.first + piece].end - first
        for k in range(count):
            polygon[k, 0], polygon[k, 1] = plant.corners[first + k, 0], plant.corners[first + k, 1]
        for axis in range(2):
            count = _clip(polygon, count, scratch, axis, box[axis, LOW], 1.0)
            count = _clip(scratch, count, polygon, axis, box[axis, HIGH], -1.0)
        for k in range(count):
            edge, after = work.edges[slot.end], (k + 1) % count
            edge.p, edge.h, edge.part, edge.count = polygon[k, 0], polygon[k, 1], unit.first + piece, count
            edge.dp, edge.dh = polygon[after, 0] - edge.p, polygon[after, 1] - edge.h
            slot.end += 1


@inner
def _order_twins(plant: Plant, box: Floats) -> None:
    """Like units may be taken in falling order of (piece, output), so a limit on one binds others."""
    count = len(plant.units)
    for by_output in range(2):
        for step in range(1, 2 * count - 1):
            i = step if step < count else 2 * count - 1 - step
            if not plant.units[i].follows:
                continue
            axis = PIECE
            if by_output:
                by_piece_alone = not (plant.units[i].twin or plant.units[i].plain)
                if by_piece_alone or box[i - 1, PIECE, HIGH] != box[i, PIECE, LOW]:
                    continue
                axis = HEAT if plant.units[i].kind == HEAT else POWER
            box[i, axis, HIGH] = min(box[i, axis, HIGH], box[i - 1, axis, HIGH])
            box[i - 1, axis, LOW] = max(box[i - 1, axis, LOW], box[i, axis, LOW])


@inner
def _same_box(first: Floats, i: int, second: Floats, j: int) -> bool:
    same = True
    for axis in range(3):
        same &= (first[i, axis, LOW] == second[j, axis, LOW]) & (
            first[i, axis, HIGH] == second[j, axis, HIGH]
        )
    return same


@inner
def cut_domains(plant: Plant, work: Workspace) -> bool:
    """Prepare the units for `work.box`. False if it leaves one of them no output at all.

    Of a run of identical units in identical boxes, only the first is prepared; it counts `copies` times.
    """
    box = work.box
    _order_twins(plant, box)
    leader = 0
    for i in range(len(plant.units)):
        unit, slot = plant.units[i], work.slots[i]
        if unit.twin and unit.row < 0 and _same_box(box, i, box, leader):
            slot.copies = 0
            work.slots[leader].copies += 1
            continue
        leader, slot.copies = i, 1
        if not _same_box(box, i, work.loaded, i):
            if unit.kind == CHP:
                _cut_region(plant, work, i)
            else:
                _cut_curve(plant, work, i)
            for axis in range(3):
                work.loaded[i, axis, LOW], work.loaded[i, axis, HIGH] = box[i, axis, LOW], box[i, axis, HIGH]
        if slot.end == slot.first:
            return False
    return True
