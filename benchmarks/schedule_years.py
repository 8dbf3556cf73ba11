"""Plants with made-up years of weather and prices, from a fixed seed."""

import json
from datetime import datetime
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

from benchmarks.schedule_days import example, times
from tests.planning.oracle.inputs import applies

NEW_YEAR = datetime(2026, 1, 1)
COAL_CHP = {
    "format": 2,
    "name": "Coal CHP and tank",
    "notes": "After flixopt's example. In summer its least load is above the demand.",
    "demand": {"power": 60, "heat": 120},
    "fuels": [{"name": "Coal", "price": 4.6}, {"name": "Gas", "price": 29.5, "co2_t_per_mwh": 0.201}],
    "units": [
        {
            "name": "CHP",
            "kind": "chp",
            "fuel": "Coal",
            "load_points": [{"p": 19.14, "h": 50.46, "fuel": 87}, {"p": 63.36, "h": 167.04, "fuel": 288}],
            "can_stop": True,
            "start_cost": 24000,
        },
        {
            "name": "Boiler",
            "kind": "heat",
            "fuel": "Gas",
            "efficiency": 0.85,
            "h_min": 10.2,
            "h_max": 80.75,
            "can_stop": True,
            "start_cost": 1000,
        },
    ],
    "storages": [
        {
            "name": "Tank",
            "capacity_mwh": 684,
            "charge_mw": 137,
            "discharge_mw": 158,
            "loss_per_h": 0.001,
            "initial_mwh": 137,
            "final_max_mwh": 158,
        }
    ],
    "market": {"buy_mw": 1000, "sell_mw": 1000, "buy_fee": 0.5, "sell_fee": 0.5},
}


class Year:
    """Some days of one made-up year. A finer step samples the same weather and prices."""

    def __init__(self, first_day: int = 0, days: int = 365, step: float = 1.0):
        self.hours = np.arange(24 * first_day, 24 * (first_day + days), step, dtype=float)
        self.random = np.random.default_rng(0)
        self.winter = np.cos((self.hours / 24 - 20) * 2 * np.pi / 365)
        self.celsius = 9 - 8 * self.winter + 2.5 * self.daily(15) + 3 * self.drift(90)
        self.wind, self.clouds = self.drift(30), self.drift(20)
        self.jitter = self.drift(2)
        self.fuel_market = self.drift(1500, held_h=24)

    def daily(self, peak_hour: float, peaks: int = 1) -> np.ndarray:
        return np.cos((self.hours - peak_hour) * peaks * np.pi / 12)

    def drift(self, memory_h: float, held_h: int | None = None) -> np.ndarray:
        """Noise of unit spread that forgets itself in about `memory_h`."""
        keep = np.exp(-1 / memory_h)
        hourly = lfilter([np.sqrt(1 - keep**2)], [1, -keep], self.random.normal(size=8761))
        return np.interp(self.hours // held_h * held_h if held_h else self.hours, np.arange(8761), hourly)

    def heat(self, peak_mw: float) -> np.ndarray:
        share = 0.12 + 0.036 * np.maximum(16 - self.celsius, 0)
        return peak_mw * np.minimum(share * (1 + 0.1 * self.daily(7, 2) + 0.04 * self.jitter), 1)

    def sun(self) -> np.ndarray:
        height = np.maximum(0.55 * self.daily(12) + 0.15 - 0.35 * self.winter, 0)
        return height * np.clip(0.6 - 0.3 * self.clouds, 0.05, 0.95)

    def gas(self, usual: float, swing: float) -> np.ndarray:
        return usual * np.exp(swing * (self.fuel_market + self.hours / 8760 * 2 - 1))

    def price(self, usual: float, swing: float) -> np.ndarray:
        weekend = (self.hours // 24 + NEW_YEAR.weekday()) % 7 >= 5
        shape = 1.1 + 0.2 * self.daily(7.5, 2) + 0.1 * self.daily(15) - 0.2 * weekend - 0.3 * self.sun()
        return self.gas(usual, swing) * (shape - 0.3 * self.wind + 0.08 * self.jitter)

    def problem(self, case: dict, columns: dict) -> tuple[dict, dict]:
        """The case keeps the calendar rules that meet these days, its dated ones moved to this year."""
        stamps = times(NEW_YEAR, self.hours)
        clocks = [datetime.fromisoformat(stamp) for stamp in stamps]
        rules = [
            rule | {key: f"{NEW_YEAR.year}{rule[key][4:]}" for key in ("from", "until") if key in rule}
            for rule in case.get("calendar", ())
        ]
        case = case | {"calendar": [rule for rule in rules if any(applies(rule, clock) for clock in clocks)]}
        return case, {"time": stamps} | {name: values.round(3).tolist() for name, values in columns.items()}


def flensburg(store: str, dear_gas: bool) -> tuple[dict, dict]:
    year, case = Year(), example(f"flensburg-{store}")
    power, gas, co2, swing = (80, 32, 53, 0.45) if dear_gas else (28, 14, 5.3, 0.1)
    return year.problem(
        case,
        {
            "heat_demand": year.heat(370),
            "price": year.price(power, swing),
            "Gas.price": year.gas(gas, swing),
            "co2_price": year.gas(co2, swing / 2),
        },
    )


def copenhagen() -> tuple[dict, dict]:
    year = Year()
    return year.problem(example("copenhagen"), {"heat_demand": year.heat(2100), "price": year.price(85, 0.1)})


def engine_town(first_day: int = 0, days: int = 365, step: float = 1.0) -> tuple[dict, dict]:
    year = Year(first_day, days, step)
    columns = {
        "heat_demand": year.heat(30),
        "price": year.price(80, 0.45),
        "Gas.price": year.gas(32, 0.45),
        "co2_price": year.gas(53, 0.2),
        "Solar.max_mw": 13 * year.sun(),
        "Heat pump.cop": np.clip(2.7 + 0.05 * year.celsius, 2.3, 4),
    }
    return year.problem(example("engine-town"), columns)


def two_towns() -> tuple[dict, dict]:
    """A pit, a small tank in a second network, long minimum times and a fuel quota."""
    case = json.loads(Path(__file__).with_name("two-towns.json").read_text(encoding="utf-8"))
    return case, engine_town()[1]


def with_peak(tariff: float, per: str) -> tuple[dict, dict]:
    case, columns = engine_town()
    return case | {"format": 3, "market": case["market"] | {"peak_cost": tariff, "peak_per": per}}, columns


def with_cold_starts() -> tuple[dict, dict]:
    """A start costs four times as much after a day off, or half a day for the engines."""
    case, columns = flensburg("tank", dear_gas=True)
    for unit, hours in zip(case["units"], (24, 12), strict=False):
        unit |= {"cold_start_cost": 4 * unit["start_cost"], "cold_after_h": hours}
    return case, columns


def with_pit() -> tuple[dict, dict]:
    case, columns = flensburg("tank", dear_gas=True)
    pit = {"name": "Pit", "capacity_mwh": 20_000, "charge_mw": 60, "discharge_mw": 60, "loss_per_h": 2e-4}
    return case | {"storages": [*case["storages"], pit | {"initial_mwh": 2000}]}, columns


def july_week() -> tuple[dict, dict]:
    year = Year(186, 7, 0.25)
    heat = np.clip(30 + 9 * year.daily(13) + 2 * year.jitter, 14, 45)
    power = 85 + 26 * year.daily(13) + 4 * year.jitter
    return year.problem(COAL_CHP, {"heat_demand": heat, "power_demand": power, "price": year.price(45, 0)})


def enlarged(case: dict, columns: dict, copies: int) -> tuple[dict, dict]:
    """Copies of each unit and pump, no two with the same costs, for as many times the demand and storage."""
    machines = {record["name"] for record in case["units"] + case["heat_pumps"]}

    def renamed(name: str) -> list[str]:
        owner, _, key = name.rpartition(".")
        return [f"{owner} no {k + 1}.{key}" for k in range(copies)] if owner in machines else [name]

    def scaled(record: dict) -> dict:
        return record | {key: copies * size for key, size in record.items() if key.endswith(("_mw", "_mwh"))}

    def copied(record: dict) -> list[dict]:
        return [
            record | {"name": f"{record['name']} no {k + 1}", "extra_cost": 0.3 * k} for k in range(copies)
        ]

    case = scaled(case) | {
        **{key: [copy for record in case[key] for copy in copied(record)] for key in ("units", "heat_pumps")},
        "storages": [scaled(storage) for storage in case["storages"]],
        "market": scaled(case["market"]),
        "calendar": [rule | {"set": name} for rule in case["calendar"] for name in renamed(rule["set"])],
    }
    columns = columns | {"heat_demand": [copies * mw for mw in columns["heat_demand"]]}
    return case, {new: values for name, values in columns.items() for new in renamed(name)}
