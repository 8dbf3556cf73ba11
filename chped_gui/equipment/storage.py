"""Heat stores and batteries."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import Any, ClassVar, Self

import numpy as np

from chped_gui.equipment.base import Equipment
from chped_gui.equipment.calls import ADDED, TAKEN, by_direction, formulate_shares, replay_shares
from chped_gui.formulation import accounts
from chped_gui.formulation.builder import Builder
from chped_gui.formulation.disjunctions import directions, zero_or_at_least
from chped_gui.formulation.expression import Expression, total
from chped_gui.formulation.inputs import UP, Inputs
from chped_gui.formulation.ledger import Ledger, Quantity
from chped_gui.formulation.structure import MissedBy, Store
from chped_gui.model.arrays import Floats
from chped_gui.model.errors import Fault
from chped_gui.model.fields import LARGER, Lifting, number, reference, shape, text
from chped_gui.model.networks import MAIN, POWER, balance_name, flow_unit
from chped_gui.model.words import amount_text


def _efficiency(label: str, description: str) -> Any:
    hint = "Enter a share: 0.96 is 96 %."
    return number(label, "", description, 1.0, minimum=0.01, maximum=1, hint=hint, share=True, since=2)


@dataclass(frozen=True, kw_only=True)
class Storage(Equipment):
    """A heat store or, on the power network, a battery. It never charges and discharges at once."""

    noun: ClassVar[str] = "Storage"
    name: str = text("Name", "A name that no other storage has.", basic=True)
    capacity_mwh: float = number(
        "Capacity",
        "MWh",
        "Most it holds.",
        minimum=0,
        basic=True,
        relax=Lifting("the capacity of {}", LARGER),
    )
    charge_mw: float = number(
        "Charge",
        "MW",
        "Fastest charging.",
        minimum=0,
        basic=True,
        relax=Lifting("the charge limit of {}", LARGER),
    )
    discharge_mw: float = number(
        "Discharge",
        "MW",
        "Fastest discharging.",
        minimum=0,
        basic=True,
        relax=Lifting("the discharge limit of {}", LARGER),
    )
    loss_per_h: float = number(
        "Loss",
        "1/h",
        "Share of the level lost each hour.",
        0.0,
        minimum=0,
        maximum=1,
        hint="Enter a share: 0.01 is 1 % an hour.",
        share=True,
        spelled_out=True,
        relax=Lifting("the loss from {}", 0.0),
    )
    initial_mwh: float = number(
        "Initial level",
        "MWh",
        "Level before the plan.",
        0.0,
        spelled_out=True,
        minimum=0,
        at_most="capacity_mwh",
        basic=True,
        relax=Lifting("the energy stored in {}", attrgetter("capacity_mwh")),
    )
    final_mwh: float | None = number(
        "Final level",
        "MWh",
        "Least level at the end. Empty: the initial level.",
        None,
        minimum=0,
        at_most="capacity_mwh",
    )
    network: str = reference(
        "Network",
        "What it serves; power makes it a battery.",
        ("networks",),
        MAIN,
        also=(MAIN, POWER),
        since=2,
    )
    charge_efficiency: float = _efficiency("Charge efficiency", "Share of what it takes that is stored.")
    discharge_efficiency: float = _efficiency("Discharge efficiency", "Share of what it loses that it gives.")
    min_mwh: float = number(
        "Least level",
        "MWh",
        "Always kept in it.",
        0.0,
        minimum=0,
        at_most="capacity_mwh",
        varies=True,
        since=2,
        relax=Lifting("the least level of {}", 0.0),
    )
    final_max_mwh: float | None = number(
        "Highest final level", "MWh", "Most it may hold at the end.", None, minimum=0, since=2
    )
    cost_per_mwh: float = number("Cost of use", "¤/MWh", "Per MWh discharged.", 0.0, since=2)
    temperatures: tuple[float, ...] = shape(
        "Temperatures",
        "Supply and return in °C, by which the window shows the capacity as a volume. They change no plan.",
        "vector",
        (),
        since=3,
    )
    min_flow_mw: float = number(
        "Least flow",
        "MW",
        "The flow is 0 or at least this.",
        0.0,
        minimum=0,
        since=3,
        relax=Lifting("the least flow of {}", 0.0),
    )

    @property
    def final_level_mwh(self) -> float:
        return self.initial_mwh if self.final_mwh is None else self.final_mwh

    @property
    def takes(self) -> tuple[str, ...]:
        return (self.network,)

    @property
    def gives(self) -> tuple[str, ...]:
        return (self.network,)

    @property
    def gives_reserve(self) -> bool:
        return self.network == POWER

    def faults(self) -> Iterator[Fault]:
        if self.final_max_mwh is not None and self.final_max_mwh < self.final_level_mwh:
            problem = f"{self.final_max_mwh:g} is below the least final level, {self.final_level_mwh:g}."
            yield "final_max_mwh", problem, "Raise it, or enter a lower final_mwh."

    def formulate(self, m: Builder, p: Inputs) -> None:
        # Well past what would fill or empty it in one period, a rate stands for "no limit".
        ample = 2 * (self.capacity_mwh + 1) / (p.hours * self.charge_efficiency)
        flow = m.variable("flow", -np.minimum(self.discharge_mw, ample), np.minimum(self.charge_mw, ample))
        level = m.variable("level", p["min_mwh"], self.capacity_mwh)
        if self.min_flow_mw:
            zero_or_at_least(m, "flow", flow, self.min_flow_mw)
        gain, is_lossy = flow, self.charge_efficiency * self.discharge_efficiency < 1
        if is_lossy or self.cost_per_mwh:
            charge, discharge = directions(m, "flow", flow, exclusive=is_lossy or self.cost_per_mwh < 0)
            gain = charge * self.charge_efficiency - discharge * (1 / self.discharge_efficiency)
            m.book(accounts.RUNNING_COST, discharge * (p.hours * self.cost_per_mwh))
        kept = level.previous(len(p), self.initial_mwh) * (1 - self.loss_per_h) ** p.hours
        m.stores.append(Store(level.variable, m.constrain("level", level - kept - gain * p.hours, 0.0, 0.0)))
        most = np.inf if self.final_max_mwh is None else self.final_max_mwh
        m.constrain(
            "final level", level, self.final_level_mwh, most, where=p.ends_plan, wording=self._final_miss
        )
        m.flow(self.network, -flow)
        m.decide(lambda value: {"flow": value(flow)})
        if p.calls:
            self._formulate_calls(m, p, flow, level)

    def _formulate_calls(self, m: Builder, p: Inputs, flow: Expression, level: Expression) -> None:
        room, stored = -level + self.capacity_mwh, level - p["min_mwh"]
        if not self.gives_reserve:
            m.book(accounts.heat_buffer(ADDED), room, self.network)
            m.book(accounts.heat_buffer(TAKEN), stored, self.network)
            return
        for direction, shares in by_direction(formulate_shares(m, p, self.charge_mw + self.discharge_mw)):
            mw, mwh = (
                total(shares.values()),
                total(share * call.endurance_h for call, share in shares.items()),
            )
            if direction == UP:
                rate, energy = flow + self.discharge_mw, stored * self.discharge_efficiency
            else:
                rate, energy = -flow + self.charge_mw, room * (1 / self.charge_efficiency)
            m.constrain(f"call {direction}, rate", rate - mw, 0.0)
            if mwh.terms:
                m.constrain(f"call {direction}, energy", energy - mwh, 0.0)

    def _final_miss(self, amount: MissedBy, is_short: bool, _period: int) -> str:
        start = f"{balance_name(self.network)} leaves {self.name} {amount} MWh"
        if is_short:
            return f"{start} short of its final level of {amount_text(self.final_level_mwh)} MWh (final_mwh)"
        most = amount_text(self.final_max_mwh or 0)
        return f"{start} over its highest final level of {most} MWh (final_max_mwh)"

    def replay(self, book: Ledger, p: Inputs) -> None:
        flow, level, levels = book.decision("flow"), self.initial_mwh, []
        for mw, hours in zip(flow.tolist(), p.hours.tolist(), strict=True):
            stored = mw * self.charge_efficiency if mw > 0 else mw / self.discharge_efficiency
            level = level * (1 - self.loss_per_h) ** hours + stored * hours
            levels.append(level)
        unit, held = flow_unit(self.network), np.array(levels)
        book.record("flow", Quantity(flow, "Charging", unit, f"flow_{unit.lower()}"))
        book.record("level", Quantity(held, "Level", "MWh", "level_mwh", before=self.initial_mwh))
        book.check_within(f"the flow of {self.name}", flow, -self.discharge_mw, self.charge_mw)
        if self.min_flow_mw:
            book.check(
                f"the least flow of {self.name}", np.minimum(np.abs(flow), self.min_flow_mw - np.abs(flow))
            )
        book.check_within(f"the level of {self.name}", held, p["min_mwh"], self.capacity_mwh)
        most = np.inf if self.final_max_mwh is None else self.final_max_mwh
        missed = np.maximum(self.final_level_mwh - held, held - most)
        book.check(f"the final level of {self.name}", np.where(p.ends_plan, missed, 0.0))
        book.flow(self.network, 0.0 - flow)
        if self.cost_per_mwh:
            book.book(accounts.RUNNING_COST, self.cost_per_mwh * p.hours * np.maximum(-flow, 0.0))
        if p.calls:
            self._replay_calls(book, p, flow, held)

    def _replay_calls(self, book: Ledger, p: Inputs, flow: Floats, level: Floats) -> None:
        if not self.gives_reserve:
            book.book(accounts.heat_buffer(ADDED), self.capacity_mwh - level, self.network)
            book.book(accounts.heat_buffer(TAKEN), level - p["min_mwh"], self.network)
            return
        for direction, shares in by_direction(replay_shares(book, p)):
            mw = np.sum([*shares.values()], axis=0)
            mwh = np.sum([call.endurance_h * share for call, share in shares.items()], axis=0)
            if direction == UP:
                called, left = flow - mw, level - mwh / self.discharge_efficiency
            else:
                called, left = flow + mw, level + mwh * self.charge_efficiency
            rule = f"of {self.name} on a call {direction}"
            book.check_within(f"the flow {rule}", called, -self.discharge_mw, self.charge_mw)
            book.check_within(f"the level {rule}", left, p["min_mwh"], self.capacity_mwh)

    def after(self, book: Ledger, p: Inputs, end: int) -> Self:
        level = min(max(round(float(book[book.owner, "level"][end - 1]), 9), 0.0), self.capacity_mwh)
        return replace(self, initial_mwh=level + 0.0, final_mwh=self.final_level_mwh)
