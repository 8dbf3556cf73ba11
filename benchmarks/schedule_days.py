"""Made-up days for the 7-unit case with a storage, ramps and a market."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from benchmarks.tables import DOCS
from chped_gui.equipment.market import Market
from chped_gui.equipment.storage import Storage
from chped_gui.files.case.examples import load_example
from chped_gui.model.timetable import Timetable
from chped_gui.plant.case import Case

DOC = DOCS / "schedule.md"
HEADER = ["periods", "ramp (MW/h)", "market (MW)", "tank (MWh)", "mean demand (MW)", "mean price"]


@dataclass(frozen=True)
class Day:
    periods: int
    ramp: float
    market: float
    tank: float
    power: float
    price: float

    def cells(self) -> list[str]:
        return [f"{value:g}" for value in vars(self).values()]

    def problem(self) -> tuple[Case, Timetable]:
        case, rate = load_example("7-unit"), self.tank / 5
        tank = Storage(
            name="Tank",
            capacity_mwh=self.tank,
            charge_mw=rate,
            discharge_mw=rate,
            loss_per_h=0.005,
            initial_mwh=self.tank / 2,
        )
        case = replace(
            case,
            units=tuple(replace(unit, ramp_mw_per_h=self.ramp) for unit in case.units),
            storages=(tank,),
            market=Market(buy_mw=self.market, sell_mw=self.market),
        )
        return case, waves(self.periods, 24 / self.periods, (self.power, 90), (150, 45), (self.price, 25))


def waves(count: int, step: float, *means_and_swings: tuple[float, float]) -> Timetable:
    """Power demand, heat demand and price as daily waves with seeded noise."""
    hours, noise = step * np.arange(count), np.random.default_rng(0)
    columns = (
        tuple((mean + swing * (np.cos((hours - peak) * np.pi / 12) + noise.normal(0, 0.05, count))).tolist())
        for (mean, swing), peak in zip(means_and_swings, (15, 6, 17), strict=False)
    )
    times = tuple(datetime(2026, 1, 1) + timedelta(hours=hour) for hour in hours.tolist())
    return Timetable(
        times, (step,) * count, dict(zip(("power_demand", "heat_demand", "price"), columns, strict=False))
    )
