"""The fields of all that is switched on and off: outages, starts, minimum times and ramps."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from chped_gui.equipment.base import Equipment
from chped_gui.equipment.characteristic import Characteristic, UnitKind
from chped_gui.formulation.inputs import Inputs
from chped_gui.model.arrays import Flags
from chped_gui.model.errors import Fault
from chped_gui.model.fields import Lifting, flag, number, record, reference, text
from chped_gui.model.freezing import Freezing
from chped_gui.model.geometry import Interval
from chped_gui.model.networks import MAIN, POWER


@dataclass(frozen=True, kw_only=True)
class Initial(Freezing):
    """A unit's state just before a schedule's first period."""

    on: bool = flag("Initially on", "Whether it runs before the plan.", True, spelled_out=True)
    hours: float | None = number(
        "Initial hours", "h", "How long it has been on or off. Empty: long enough.", None, minimum=0
    )
    power: float | None = number("Initial power", "MW", "Power before the plan. Empty: free.", None)
    heat: float | None = number("Initial heat", "MWth", "Heat before the plan. Empty: free.", None)


@dataclass(frozen=True, kw_only=True)
class Switchable(Equipment):
    """Its "output" is its power, or its heat if it gives no power."""

    kind: ClassVar[UnitKind]
    name: str = text("Name", "A name that no other of its kind has.", basic=True)
    available: bool = flag(
        "Available",
        "If it is unavailable, it gives nothing and costs nothing.",
        True,
        varies=True,
        relax=Lifting("the outage of {}", True),
        basic=True,
    )
    start_cost: float = number(
        "Start cost",
        "¤",
        "Paid at each start.",
        0.0,
        minimum=0,
        schedule=True,
        basic=True,
        varies=True,
        varies_since=3,
    )
    min_up_h: float = number(
        "Min up",
        "h",
        "Shortest run.",
        0.0,
        minimum=0,
        schedule=True,
        relax=Lifting("the minimum up time of {}", 0.0),
    )
    min_down_h: float = number(
        "Min down",
        "h",
        "Shortest stop.",
        0.0,
        minimum=0,
        schedule=True,
        relax=Lifting("the minimum down time of {}", 0.0),
    )
    ramp_mw_per_h: float | None = number(
        "Ramp",
        "MW/h",
        "Fastest change of power (of heat for a boiler), starts and stops aside. Empty: no limit.",
        None,
        minimum=0,
        schedule=True,
        relax=Lifting("the ramp of {}", None),
    )
    initial: Initial = record("Before the plan", "Its state before the first period.", Initial, Initial())
    network: str = reference("Network", "Where its heat goes.", ("networks",), MAIN, also=(MAIN,), since=2)
    min_mw: float | None = number(
        "Least output",
        "MW",
        "A further floor on its output while it runs.",
        None,
        at_most="max_mw",
        varies=True,
        since=2,
        relax=Lifting("the least output of {}", None),
    )
    max_mw: float | None = number(
        "Most output",
        "MW",
        "A further cap on its output: sunshine, a derating.",
        None,
        varies=True,
        since=2,
        relax=Lifting("the cap on the output of {}", None),
    )
    must_run: bool = flag(
        "Must run",
        "It may not be off, unless unavailable.",
        False,
        varies=True,
        since=2,
        relax=Lifting("the order that {} must run", False, surplus_only=True),
    )
    extra_cost: float = number(
        "Extra cost", "¤/MWh", "Per MWh of output; negative for a bonus.", 0.0, varies=True, since=2
    )
    start_mw: float | None = number(
        "Start output",
        "MW",
        "Most output in the first period of a run.",
        None,
        minimum=0,
        since=2,
        schedule=True,
        relax=Lifting("the start limit of {}", None),
    )
    stop_mw: float | None = number(
        "Stop output",
        "MW",
        "Most output in the last period of a run.",
        None,
        minimum=0,
        since=2,
        schedule=True,
        relax=Lifting("the stop limit of {}", None),
    )
    cold_start_cost: float | None = number(
        "Cold start cost", "¤", "Paid for a start from cold instead.", None, minimum=0, since=2, schedule=True
    )
    cold_after_h: float | None = number(
        "Cold after",
        "h",
        "It is cold after more hours off than this.",
        None,
        minimum=0,
        since=2,
        schedule=True,
    )
    stop_cost: float = number(
        "Stop cost", "¤", "Paid at each stop that is not an outage.", 0.0, minimum=0, since=3, schedule=True
    )

    @property
    def characteristics(self) -> tuple[Characteristic, ...]:
        """One for each mode, or just one."""
        raise NotImplementedError

    @property
    def may_stop(self) -> bool:
        return True

    @property
    def power_range(self) -> Interval:
        return _span([way.power_range for way in self.characteristics])

    @property
    def heat_range(self) -> Interval:
        return _span([way.heat_range for way in self.characteristics])

    @property
    def output_range(self) -> Interval:
        return _span([way.limits for way in self.characteristics])

    @property
    def initial_output(self) -> float | None:
        """The output that the first period ramps from, if there is one."""
        if not self.initial.on:
            return None
        return self.initial.heat if self.kind == "heat" else self.initial.power

    @property
    def gives(self) -> tuple[str, ...]:
        return {"power": (POWER,), "chp": (POWER, self.network), "heat": (self.network,)}[self.kind]

    def can_idle(self, p: Inputs) -> Flags:
        """The periods in which it can run with neither power nor heat."""
        zero = np.zeros(1)
        has_origin = any(way.outside_mw(zero, zero)[0] <= 0 for way in self.characteristics)
        return ~(p["min_mw"] > 0) & ~(p["max_mw"] < 0) & has_origin

    def needs_no_start(self, p: Inputs) -> Flags:
        """The periods in which it can run at no output and has no start cost."""
        intervals = (part for way in self.characteristics for part in way.allowed_intervals())
        is_free = any(low <= 0 <= high for low, high in intervals) and not self.cold_start_cost
        return ~(p["min_mw"] > 0) & ~(p["max_mw"] < 0) & ~(p["start_cost"] > 0) & is_free

    def faults(self) -> Iterator[Fault]:
        if (self.cold_start_cost is None) != (self.cold_after_h is None):
            keys = ["cold_after_h", "cold_start_cost"]
            missing, given = keys if self.cold_after_h is None else keys[::-1]
            yield missing, f"it is empty, but {given} is given.", "Give both or neither."
        elif self.cold_start_cost is not None and self.cold_start_cost < self.start_cost:
            problem = f"{self.cold_start_cost:g} is below start_cost, {self.start_cost:g}."
            yield "cold_start_cost", problem, "Enter the whole cost of a cold start."

    def doubts(self) -> Iterator[Fault]:
        lowest = self.output_range[0] if self.min_mw is None else max(self.output_range[0], self.min_mw)
        for key, verb in (("start_mw", "start"), ("stop_mw", "stop"), ("max_mw", "run")):
            if (most := getattr(self, key)) is not None and most < lowest:
                problem = f"{most:g} is below its lowest output, so it cannot {verb}."
                yield (
                    key,
                    problem,
                    f"Enter {lowest:g} or more.",
                )
        if self.kind == "power" and self.network != MAIN:
            problem = "a power unit gives no heat, so it has no effect."
            yield "network", problem, "Remove it, or make the unit's kind chp."

    def warnings(self, p: Inputs) -> Iterator[str]:
        """Its own doubts, in the words of the case's check: each leaves a plan other than was meant."""
        for key, problem, remedy in Switchable.doubts(self) if p["available"].any() else ():
            yield f"{self.noun} {self.name.strip()[:60]!r}, {key}: {problem} {remedy}"


def _span(ranges: list[Interval]) -> Interval:
    return ranges[0] if len(ranges) == 1 else (min(low for low, _ in ranges), max(high for _, high in ranges))
