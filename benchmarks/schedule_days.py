"""What the schedule's benchmarks share: made-up days, and plants as the dicts of their files."""

import argparse
import json
import math
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from benchmarks.tables import DOCS
from chped_gui import load_case
from chped_gui.files.case.json_file import case_to_json
from chped_gui.planning.solve import plan_schedule
from tests.planning.judge import loaded

DOC = DOCS / "benchmarks.md"
HEADER = ["periods", "ramp (MW/h)", "market (MW)", "tank (MWh)", "mean demand (MW)", "mean price"]


def parsed(parser: argparse.ArgumentParser) -> tuple[argparse.Namespace, Path | None]:
    """The arguments, and the page that the tables go to: none for a changed run, unless it is asked for."""
    parser.add_argument("--write", action="store_true", help="put the tables of a changed run into the docs")
    args = parser.parse_args()
    return args, DOC if args.write or args == parser.parse_args([]) else None


def example(name: str) -> dict:
    """A shipped plant, without its timetable."""
    return json.loads(case_to_json(replace(load_case(name), timetable=None)))


def example_columns(name: str) -> dict:
    """A shipped plant's own series."""
    timetable = load_case(name).timetable
    return {"time": [time.isoformat() for time in timetable.times], **timetable.columns}


def planned(case: dict, columns: dict, **settings):
    return plan_schedule(*loaded(case, columns), **settings)


def percent(cost: float | None, bound: float | None) -> str:
    """The gap as a share of the cost, worked out alike for every solver."""
    if cost is None or not math.isfinite(cost):
        return "no plan"
    if bound is None or not abs(bound) < 1e19:
        return "no bound"
    return f"{100 * max(cost - bound, 0) / abs(cost):.3f} %"


@dataclass(frozen=True)
class Day:
    """The 7-unit case with one ramp on every unit, a tank and a market."""

    periods: int
    ramp: float
    market: float
    tank: float
    power: float
    price: float

    def cells(self) -> list[str]:
        return [f"{value:g}" for value in vars(self).values()]

    def problem(self, days: int = 1) -> tuple[dict, dict]:
        case, rate = example("7-unit"), self.tank / 5
        tank = {"name": "Tank", "capacity_mwh": self.tank, "charge_mw": rate, "discharge_mw": rate}
        case |= {
            "units": [unit | {"ramp_mw_per_h": self.ramp} for unit in case["units"]],
            "storages": [tank | {"loss_per_h": 0.005, "initial_mwh": self.tank / 2}],
            "market": {"buy_mw": self.market, "sell_mw": self.market},
        }
        return case, waves(
            days * self.periods, 24 / self.periods, (self.power, 90), (150, 45), (self.price, 25)
        )


def times(first: datetime, hours: np.ndarray) -> list[str]:
    return [(first + timedelta(hours=hour)).isoformat(" ", "minutes") for hour in hours.tolist()]


def waves(count: int, step: float, *means_and_swings: tuple[float, float]) -> dict:
    """Power demand, heat demand and price as daily waves with seeded noise."""
    hours, noise = step * np.arange(count, dtype=float), np.random.default_rng(0)
    peaks = {"power_demand": 15, "heat_demand": 6, "price": 17}
    return {"time": times(datetime(2026, 1, 1), hours)} | {
        name: (mean + swing * (np.cos((hours - peak) * np.pi / 12) + noise.normal(0, 0.05, count))).tolist()
        for (name, peak), (mean, swing) in zip(peaks.items(), means_and_swings, strict=False)
    }
