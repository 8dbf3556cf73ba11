"""One way for a unit to run, with every default filled in: where it can be, its cost and its fuel."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from chped_gui.model.arrays import Floats
from chped_gui.model.errors import USABLE, Fault, is_usable
from chped_gui.model.geometry import (
    Corner,
    Interval,
    LoadPoint,
    Region,
    crosses_itself,
    distances_outside,
    is_flat,
    outline,
)
from chped_gui.model.polynomial import Polynomial

MAX_CORNERS = 200
MAX_ZONES = 50
MAX_VALVE_POINTS = 1000

UnitKind = Literal["power", "chp", "heat"]


@dataclass(frozen=True, kw_only=True)
class Characteristic:
    """It runs on the line through `load_points` if there are any, else in `region` or within `limits`.

    Its fuel is `fuel_use` if that is given (an efficiency is one too), else that of the load points.
    """

    kind: UnitKind
    mode: str | None = None
    cost: Polynomial = Polynomial()
    fuel: str | None = None
    fuel_use: Polynomial | None = None
    load_points: tuple[LoadPoint, ...] = ()
    region: Region = ()
    limits: Interval = (0.0, 0.0)
    """Of its output: power, or a boiler's heat. Always filled in."""
    zones: tuple[Interval, ...] = ()

    @property
    def corners(self) -> Region:
        """The region's corners, or the load points, or the two limits."""
        if self.load_points:
            return tuple(Corner(point.h, point.p) for point in self.load_points)
        if self.kind == "chp":
            return self.region
        return tuple(Corner(x, 0.0) if self.kind == "heat" else Corner(0.0, x) for x in self.limits)

    @property
    def power_range(self) -> Interval:
        return (0.0, 0.0) if self.kind == "heat" else self.limits

    @property
    def heat_range(self) -> Interval:
        if self.kind != "chp":
            return self.limits if self.kind == "heat" else (0.0, 0.0)
        heats = [point.h for point in self.load_points or self.region]
        return min(heats, default=0.0), max(heats, default=0.0)

    @property
    def valve_spacing_mw(self) -> float:
        """The distance between valve points, the first of which is at `p_min`; infinite without a ripple."""
        return math.pi / abs(self.cost.f) if self.cost.has_ripple else math.inf

    def valve_points(self) -> list[float]:
        spacing, (low, high) = self.valve_spacing_mw, self.limits
        return (
            [] if math.isinf(spacing) else [low + k * spacing for k in range(int((high - low) / spacing) + 1)]
        )

    def allowed_intervals(self) -> list[Interval]:
        """The closed intervals of output that the zones leave, ascending. One may be a single point."""
        intervals = []
        start, end = self.limits
        for low, high in sorted(self.zones):
            if low >= end:
                break
            if low >= start:
                intervals.append((start, low))
            start = max(start, high)
        if start <= end:
            intervals.append((start, end))
        return intervals

    def fuel_mw(self, power: Floats, heat: Floats) -> Floats:
        if self.fuel_use is not None:
            return self.fuel_use.at(power, heat)
        return self.on_load_line(power, heat)[1] if self.load_points else np.zeros_like(power)

    def outside_mw(self, power: Floats, heat: Floats) -> Floats:
        """How far each output is from any at which it can run."""
        if self.load_points:
            distance = self.on_load_line(power, heat)[0]
        elif self.kind == "chp":
            distance = distances_outside(self.region, heat, power)
        else:
            output, other = (heat, power) if self.kind == "heat" else (power, heat)
            distance = np.maximum(np.maximum(self.limits[0] - output, output - self.limits[1]), np.abs(other))
        for low, high in self.zones:
            distance = np.maximum(distance, np.minimum(power - low, high - power))
        return distance

    def on_load_line(self, power: Floats, heat: Floats) -> tuple[Floats, Floats]:
        """How far each output is from the line through the load points, and the fuel at the nearest place."""
        distance, fuel = np.full(power.shape, np.inf), np.zeros(power.shape)
        for start, end in pairwise((self.load_points[0], *self.load_points)):
            dp, dh = end.p - start.p, end.h - start.h
            share = np.clip(
                ((power - start.p) * dp + (heat - start.h) * dh) / (dp * dp + dh * dh or 1.0), 0, 1
            )
            away = np.hypot(start.p + share * dp - power, start.h + share * dh - heat)
            fuel = np.where(away < distance, start.fuel + share * (end.fuel - start.fuel), fuel)
            distance = np.minimum(distance, away)
        return distance, fuel

    def faults(self) -> Iterator[Fault]:
        if self.load_points:
            faults = list(_load_point_faults(self.load_points, self.kind))
        elif self.kind == "chp":
            faults = list(_region_faults(self.region))
        else:
            faults = list(_order_faults("h" if self.kind == "heat" else "p", *self.limits))
        yield from faults or self._power_curve_faults()

    def _power_curve_faults(self) -> Iterator[Fault]:
        if (self.limits[1] - self.limits[0]) / self.valve_spacing_mw > MAX_VALVE_POINTS:
            problem = f"it gives more than {MAX_VALVE_POINTS:,} valve points between the limits."
            yield "cost.f", problem, "Check that f is in radians per MW, or narrow the limits."
        if len(self.zones) > MAX_ZONES:
            yield "zones", f"there are {len(self.zones):,}.", f"Use at most {MAX_ZONES}."
            return
        for number, (low, high) in enumerate(self.zones, 1):
            if not (is_usable(low) and is_usable(high)):
                yield "zones", f"zone {number} holds a value that is not a usable number.", USABLE
                return
            if low >= high:
                problem = f"zone {number} runs from {low:g} to {high:g}."
                yield "zones", problem, "Put its low end below its high end."
                return
        if not self.allowed_intervals():
            yield (
                "zones",
                "they cover the unit's whole range.",
                "Narrow a zone, or mark the unit unavailable.",
            )


def _order_faults(letter: str, low: float, high: float) -> Iterator[Fault]:
    if low > high:
        problem = f"{low:g} is above {letter}_max, {high:g}."
        yield f"{letter}_min", problem, f"Lower {letter}_min or raise {letter}_max."


def _region_faults(region: Region) -> Iterator[Fault]:
    if len(region) > MAX_CORNERS:
        yield "region", f"it has {len(region):,} corners.", f"Use at most {MAX_CORNERS}."
    elif bad := [k for k, corner in enumerate(region, 1) if not all(map(is_usable, corner))]:
        yield "region", f"corner {bad[0]} holds a value that is not a usable number.", USABLE
    elif len(region) != 1 and len(set(region)) < 2:
        remedy = "Give one for a fixed point, two for a back-pressure line, or three or more for a polygon."
        yield "region", "it has fewer than two different corners." if region else "it has no corners.", remedy
    elif len(outline(region)) > 2 and is_flat(region):
        yield "region", "its corners lie on one line.", "For a back-pressure line, keep only the two ends."
    elif crosses_itself(region):
        yield "region", "its outline crosses itself.", "List the corners in their order around the edge."


def _load_point_faults(points: tuple[LoadPoint, ...], kind: UnitKind) -> Iterator[Fault]:
    key = "load_points"
    if len(points) > MAX_CORNERS:
        yield key, f"there are {len(points):,}.", f"Use at most {MAX_CORNERS}."
        return
    for number, point in enumerate(points, 1):
        if not all(map(is_usable, point)):
            yield key, f"point {number} holds a value that is not a usable number.", USABLE
            return
        if point.fuel < 0:
            yield key, f"point {number} burns {point.fuel:g} MW of fuel.", "Enter 0 or more."
        if (kind == "power" and point.h) or (kind == "heat" and point.p):
            other = "heat" if kind == "power" else "power"
            yield key, f"point {number} gives {other}.", f"Remove its {other}, or make the unit's kind chp."
    # Either order keeps the line from meeting itself, so that an output has one fuel use.
    falls = [k for k, (start, end) in enumerate(pairwise(points), 2) if end.p + end.h <= start.p + start.h]
    if falls and not all(start.p < end.p for start, end in pairwise(points)):
        problem = f"point {falls[0]} is no higher a load than point {falls[0] - 1}."
        yield key, problem, "List the points by rising load."
