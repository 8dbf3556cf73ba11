"""A case: the plant and its demand. It may hold bad values; `checks` finds them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from chped_gui.model.fields import described
from chped_gui.model.units import Unit


@dataclass(frozen=True, kw_only=True)
class Demand:
    power: float = described("Power demand", "MW", "Power to deliver, losses aside.", minimum=0)
    heat: float = described("Heat demand", "MWth", "Heat to deliver.", minimum=0)


@dataclass(frozen=True, kw_only=True)
class Losses:
    """Kron's formula, PᵀBP + B0·P + B00, over the named units. An empty `B0` is all zeros."""

    units: tuple[str, ...]
    B: tuple[tuple[float, ...], ...]
    B0: tuple[float, ...] = ()
    B00: float = described("B00", "MW", "Constant part of the loss.", default=0.0)

    @cached_property
    def matrix(self) -> NDArray[np.float64]:
        """The symmetric part of B, which gives the same loss."""
        size = len(self.units)
        matrix = np.array(self.B, dtype=np.float64).reshape(size, size)
        return (matrix + matrix.T) / 2

    @cached_property
    def vector(self) -> NDArray[np.float64]:
        return np.array(self.B0, dtype=np.float64) if self.B0 else np.zeros(len(self.units))


@dataclass(frozen=True, kw_only=True)
class Storage:
    """A heat storage."""

    name: str = described("Name", "", "A name that no other storage has.", kind="text")
    capacity_mwh: float = described("Capacity", "MWh", "Most heat it holds.", minimum=0)
    charge_mw: float = described("Charge", "MWth", "Fastest charging.", minimum=0)
    discharge_mw: float = described("Discharge", "MWth", "Fastest discharging.", minimum=0)
    loss_per_h: float = described("Loss", "1/h", "Share of the level lost each hour.", default=0.0, minimum=0)
    initial_mwh: float = described("Initial level", "MWh", "Level before the plan.", default=0.0, minimum=0)
    final_mwh: float | None = described(
        "Final level", "MWh", "Least level at the end. Empty: the initial level.", default=None, minimum=0
    )


@dataclass(frozen=True, kw_only=True)
class HeatPump:
    """A heat pump or, with a `cop` near 1, an electric boiler."""

    name: str = described("Name", "", "A name that no other heat pump has.", kind="text")
    h_max: float = described("H max", "MWth", "Highest heat.", minimum=0)
    cop: float = described("COP", "", "Heat given per MW of power drawn.")


@dataclass(frozen=True, kw_only=True)
class Market:
    buy_mw: float = described("Buy at most", "MW", "Most power that may be bought.", default=0.0, minimum=0)
    sell_mw: float = described("Sell at most", "MW", "Most power that may be sold.", default=0.0, minimum=0)


@dataclass(frozen=True, kw_only=True)
class Case:
    name: str = described("Name", "", "A label for the case.", default="", kind="text")
    currency: str = described("Currency", "", "A label for costs.", default="$", kind="text")
    notes: str = described("Notes", "", "Free text, such as where the data is from.", default="", kind="text")
    demand: Demand
    units: tuple[Unit, ...]
    losses: Losses | None = None
    storages: tuple[Storage, ...] = ()
    heat_pumps: tuple[HeatPump, ...] = ()
    market: Market = Market()
    co2_price: float = described("CO2 price", "¤/t", "Cost of a tonne of CO2.", default=0.0, schedule=True)
    heat_dump_mw: float = described(
        "Heat dump", "MWth", "Most heat that may be thrown away.", default=0.0, minimum=0, schedule=True
    )

    @cached_property
    def loss_indices(self) -> list[int]:
        """For each row of the loss matrix, its unit's place in `units`."""
        place = {unit.name: index for index, unit in enumerate(self.units)}
        return [place[name] for name in self.losses.units] if self.losses else []

    def loss_mw(self, power: Sequence[float]) -> float:
        """The transmission loss at these outputs, one for each of `units`."""
        if self.losses is None:
            return 0.0
        named = np.array([power[index] for index in self.loss_indices], dtype=np.float64)
        return float(named @ (self.losses.matrix @ named + self.losses.vector)) + self.losses.B00
