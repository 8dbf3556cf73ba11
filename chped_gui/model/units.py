"""The three kinds of generating unit and their cost curves."""

import math
from dataclasses import dataclass
from typing import ClassVar

from chped_gui.model.fields import described
from chped_gui.model.geometry import Region

Interval = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class PowerCost:
    """a + b·P + c·P² + cubic·P³ + |e·sin(f·(p_min − P))|"""

    a: float = described("a", "¤/h", "Fixed cost while running.", default=0.0)
    b: float = described("b", "¤/MWh", "Cost per MW of power.", default=0.0)
    c: float = described("c", "¤/MW²h", "Coefficient of P².", default=0.0)
    cubic: float = described("cubic", "¤/MW³h", "Coefficient of P³.", default=0.0)
    e: float = described("e", "¤/h", "Height of the valve-point ripple.", default=0.0)
    f: float = described("f", "rad/MW", "Frequency of the valve-point ripple.", default=0.0)


@dataclass(frozen=True, kw_only=True)
class ChpCost:
    """a + b·P + c·P² + r·H + d·H² + w·P·H"""

    a: float = described("a", "¤/h", "Fixed cost while running.", default=0.0)
    b: float = described("b", "¤/MWh", "Cost per MW of power.", default=0.0)
    c: float = described("c", "¤/MW²h", "Coefficient of P².", default=0.0)
    r: float = described("r", "¤/MWh", "Cost per MWth of heat.", default=0.0)
    d: float = described("d", "¤/MW²h", "Coefficient of H².", default=0.0)
    w: float = described("w", "¤/MW²h", "Coefficient of P·H.", default=0.0)


@dataclass(frozen=True, kw_only=True)
class HeatCost:
    """a + b·H + c·H²"""

    a: float = described("a", "¤/h", "Fixed cost while running.", default=0.0)
    b: float = described("b", "¤/MWh", "Cost per MWth of heat.", default=0.0)
    c: float = described("c", "¤/MW²h", "Coefficient of H².", default=0.0)


@dataclass(frozen=True, kw_only=True)
class Initial:
    """A unit's state just before a schedule's first period."""

    on: bool = described("Initially on", "", "Whether it runs before the plan.", default=True, kind="flag")
    hours: float | None = described(
        "Initial hours", "h", "How long it has been on or off. Empty: long enough.", default=None, minimum=0
    )
    power: float | None = described(
        "Initial power", "MW", "Power before the plan. Empty: free.", default=None
    )
    heat: float | None = described("Initial heat", "MWth", "Heat before the plan. Empty: free.", default=None)


@dataclass(frozen=True, kw_only=True)
class _UnitBase:
    name: str = described("Name", "", "A name that no other unit has.", kind="text")
    available: bool = described(
        "Available", "", "An unavailable unit gives nothing and costs nothing.", default=True, kind="flag"
    )
    can_stop: bool = described(
        "Can stop", "", "Whether a schedule may switch it off.", default=False, kind="flag", schedule=True
    )
    start_cost: float = described(
        "Start cost", "¤", "Paid at each start.", default=0.0, minimum=0, schedule=True
    )
    min_up_h: float = described("Min up", "h", "Shortest run.", default=0.0, minimum=0, schedule=True)
    min_down_h: float = described("Min down", "h", "Shortest stop.", default=0.0, minimum=0, schedule=True)
    ramp_mw_per_h: float | None = described(
        "Ramp",
        "MW/h",
        "Fastest change of power (of heat for a boiler), starts and stops aside. Empty: no limit.",
        default=None,
        minimum=0,
        schedule=True,
    )
    co2_t_per_mwh: float = described(
        "CO2", "t/MWh", "Emitted per MWh of power plus heat.", default=0.0, schedule=True
    )
    initial: Initial = Initial()


@dataclass(frozen=True, kw_only=True)
class PowerUnit(_UnitBase):
    """A unit that gives power only. `zones` are open intervals that it may not run in."""

    kind: ClassVar[str] = "power"
    cost: PowerCost
    p_min: float = described("P min", "MW", "Lowest power.")
    p_max: float = described("P max", "MW", "Highest power.")
    zones: tuple[Interval, ...] = ()

    @property
    def power_range(self) -> Interval:
        return self.p_min, self.p_max

    @property
    def heat_range(self) -> Interval:
        return 0.0, 0.0

    @property
    def valve_spacing_mw(self) -> float:
        """The distance between valve points, the first of which is at `p_min`; infinite without a ripple."""
        return math.pi / abs(self.cost.f) if self.cost.e and self.cost.f else math.inf

    def valve_points(self) -> list[float]:
        spacing = self.valve_spacing_mw
        if math.isinf(spacing):
            return []
        return [self.p_min + k * spacing for k in range(int((self.p_max - self.p_min) / spacing) + 1)]

    def allowed_intervals(self) -> list[Interval]:
        """The closed intervals that the zones leave, ascending. One may be a single point."""
        intervals = []
        start = self.p_min
        for low, high in sorted(self.zones):
            if low >= self.p_max:
                break
            if low >= start:
                intervals.append((start, low))
            start = max(start, high)
        if start <= self.p_max:
            intervals.append((start, self.p_max))
        return intervals

    def cost_at(self, power: float, heat: float = 0.0) -> float:
        k = self.cost
        ripple = abs(k.e * math.sin(k.f * (self.p_min - power)))
        return k.a + power * (k.b + power * (k.c + power * k.cubic)) + ripple


@dataclass(frozen=True, kw_only=True)
class ChpUnit(_UnitBase):
    """A unit that gives power and heat within a polygon, or along a back-pressure line."""

    kind: ClassVar[str] = "chp"
    cost: ChpCost
    region: Region

    @property
    def power_range(self) -> Interval:
        powers = [corner.p for corner in self.region]
        return min(powers, default=0.0), max(powers, default=0.0)

    @property
    def heat_range(self) -> Interval:
        heats = [corner.h for corner in self.region]
        return min(heats, default=0.0), max(heats, default=0.0)

    def cost_at(self, power: float, heat: float) -> float:
        k = self.cost
        return k.a + power * (k.b + k.c * power + k.w * heat) + heat * (k.r + k.d * heat)


@dataclass(frozen=True, kw_only=True)
class HeatUnit(_UnitBase):
    """A boiler."""

    kind: ClassVar[str] = "heat"
    cost: HeatCost
    h_min: float = described("H min", "MWth", "Lowest heat.")
    h_max: float = described("H max", "MWth", "Highest heat.")

    @property
    def power_range(self) -> Interval:
        return 0.0, 0.0

    @property
    def heat_range(self) -> Interval:
        return self.h_min, self.h_max

    def cost_at(self, power: float, heat: float) -> float:
        k = self.cost
        return k.a + heat * (k.b + k.c * heat)


Unit = PowerUnit | ChpUnit | HeatUnit
UNIT_TYPES: dict[str, type[Unit]] = {"power": PowerUnit, "chp": ChpUnit, "heat": HeatUnit}
COST_TYPES: dict[str, type[PowerCost | ChpCost | HeatCost]] = {
    "power": PowerCost,
    "chp": ChpCost,
    "heat": HeatCost,
}
