"""The town's plant in a folder of its own: its logbook so far, and the files that its sources deliver."""

import json
import shutil
import tempfile
import weakref
from collections.abc import Mapping
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from pathlib import Path

import numpy as np

from chped_gui.files.case.examples import load_example
from chped_gui.files.case.json_file import case_from_json, case_to_json
from chped_gui.files.logbook import actions
from chped_gui.files.tables.writing import write_csv
from chped_gui.files.town.world import RESERVE, world_at
from chped_gui.formulation.accounts import Owner
from chped_gui.logbook.clock import DAY, HOUR
from chped_gui.logbook.memory import Memory
from chped_gui.logbook.replanning import outset_of, plan_draft, propose
from chped_gui.logbook.spans import as_readings
from chped_gui.logbook.store import Draft, Kind
from chped_gui.model.arrays import Floats
from chped_gui.model.timeseries import Instants, TimeSeries
from chped_gui.model.zones import find_zone
from chped_gui.operations.measured import MARKET
from chped_gui.operations.set_points import OUTPUTS
from chped_gui.operations.sums import ledger_of
from chped_gui.planning.many import plan_many
from chped_gui.planning.plan import Plan
from chped_gui.plant.case import Case
from chped_gui.trading.bids import Bid, ReserveOffer

_HOME_ZONE = "Europe/Copenhagen"
_PUBLISHED = time(12, 45)
_LEARNT_DAYS, _WEATHER_DAYS = 45, 5
_RESERVE_DAYS = 7
"""It has sold reserve for so long. A day without is planned in half the time."""
_PRICES, _WEATHER = ("price", f"{RESERVE}.price"), ("temperature", "wind")
_LEVEL, _BACKUP = "Tank level_mwh", "Gas boiler heat_mwth"
_TRIP_DAY, _TRIP_HOURS, _TRIPPED = 12, range(7, 20), "Engine 1"
_STEERING = 0.3
"""The share of the tank's distance from its planned level that the shift makes up in an hour."""


def town_case(zone: str) -> Case:
    """The engine town with a reserve to sell and three sources, on this clock if it is a place's."""
    data = json.loads(case_to_json(replace(load_example("engine-town"), timetable=None)))
    is_place = "/" in zone and not zone.startswith("Etc/") and find_zone(zone)
    data |= {
        "format": 3,
        "name": "A town's plant",
        "notes": "Made up, with its weather, prices, meters, plans and bids. None of it is kept.",
        "timezone": zone if is_place else _HOME_ZONE,
        "heat_tariff": 62,
        "units": [unit for unit in data["units"] if unit["name"] != "Solar"],
        "calendar": data["calendar"][:1],
        "reserves": [{"name": RESERVE, "direction": "up", "endurance_h": 1, "max_mw": 4, "starts": True}],
        "sources": [
            {"name": "Meters", "files": "meters/*.csv"},
            {"name": "Weather", "files": "weather/*.csv", "forecast": True},
            {"name": "Exchange", "files": "exchange/*.csv"},
        ],
    }
    data["reserves"][0]["names"] = ["Engine 1", "Engine 2"]
    data["market"] |= {"imbalance_fee": 30}
    return case_from_json(json.dumps(data), "the town")


class Town:
    """A logbook that ends at `now`, with plans and bids since `first_day`, by default last month's first.

    `path` is where its case would lie. The folder goes when the object does.
    """

    def __init__(self, now: datetime, zone: str = "", first_day: date | None = None) -> None:
        folder = Path(tempfile.mkdtemp(prefix="chped-town-"))
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        for name in ("meters", "weather", "exchange"):
            (folder / name).mkdir()
        self.case, self.path = town_case(zone), folder / "town.json"
        memory = self._memory(now)
        self._clock, self._level = memory.clock, self.case.storages[0].initial_mwh
        today = memory.now.date()
        first = first_day or (today.replace(day=1) - timedelta(days=1)).replace(day=1)
        self._metered = self._clock.seconds(first)
        self._priced, self._forecast_on = self._prices_end(memory), today
        self._write_history(memory, first)

    def deliver(self, now: datetime) -> None:
        """Put into the sources' folders what has been measured, forecast or published since last time."""
        memory = self._memory(now)
        today = memory.now.date()
        if (starts := np.arange(self._metered, memory.now_s - HOUR + 1, HOUR)).size:
            self._write_file("meters", starts, self._meters(memory, starts))
        if today > self._forecast_on:
            self._forecast_on, starts = today, self._hours(today, _WEATHER_DAYS)
            self._write_file("weather", starts, self._world(starts, _WEATHER, foreseen=True))
        if (starts := np.arange(self._priced, self._prices_end(memory), HOUR)).size:
            self._priced = int(starts[-1]) + HOUR
            self._write_file("exchange", starts, self._world(starts, _PRICES))

    def _memory(self, now: datetime) -> Memory:
        return actions.open_memory(self.path, self.case, now)

    def _hours(self, first: date, days: int = 1) -> Instants:
        return np.arange(self._clock.seconds(first), self._clock.seconds(first + timedelta(days)), HOUR)

    def _world(self, starts: Instants, names: tuple[str, ...], foreseen: bool = False) -> dict[str, Floats]:
        values = world_at(starts, self._clock, foreseen=foreseen)
        return {name: values[name] for name in names}

    def _prices_end(self, memory: Memory) -> int:
        return self._clock.seconds(memory.now.date() + timedelta(2 if memory.now.time() >= _PUBLISHED else 1))

    def _write_history(self, memory: Memory, first: date) -> None:
        """Each past day is planned by itself, on its prices and the heat as foreseen, and sold as planned."""
        today = memory.now.date()
        has_bid = memory.now.hour >= self.case.market.auction.gate_h
        days = [first + timedelta(k) for k in range((today - first).days + 1 + has_bid)]
        inputs = []
        for day, starts in zip(days, map(self._hours, days), strict=True):
            values = self._world(starts, _PRICES) | self._world(starts, ("heat_demand",), foreseen=True)
            if (today - day).days > _RESERVE_DAYS:
                values[f"{RESERVE}.sold_mw"] = np.zeros(starts.size)
            columns = {name: tuple(own.tolist()) for name, own in values.items()}
            inputs.append((self.case, replace(self._clock.timetable(starts, starts + HOUR), columns=columns)))
        drafts = []
        for day, plan in zip(days, plan_many(inputs, gap=0.02, steady=False), strict=True):
            assert plan is not None
            drafts.append(actions.bid_draft(memory, _as_planned(plan)))
            if day <= today:
                drafts.append(plan_draft(memory, plan, actions.plan_document(replace(plan, prices={}))))
        earliest = self._metered - _LEARNT_DAYS * DAY
        before, priced = (np.arange(earliest, end, HOUR) for end in (self._metered, self._priced))
        ahead = self._hours(today, _WEATHER_DAYS)
        self._memory(memory.now - timedelta(days=1)).add(drafts)
        memory = memory.again()
        starts = np.arange(self._metered, memory.now_s - HOUR + 1, HOUR)
        memory.add(
            [
                _draft("Archive", "actual", before, self._world(before, ("heat_demand", *_WEATHER))),
                _draft("Meters", "actual", starts, self._meters(memory, starts, with_trips=True)),
                _draft("Weather", "forecast", ahead, self._world(ahead, _WEATHER, foreseen=True)),
                _draft("Exchange", "actual", priced, self._world(priced, _PRICES)),
            ]
        )
        if not has_bid:  # Else the plan around tomorrow's sale is left for the user to issue.
            memory = memory.again()
            actions.issue_plan(memory, propose(memory, outset_of(memory), gap=0.005))

    def _meters(self, memory: Memory, starts: Instants, with_trips: bool = False) -> dict[str, Floats]:
        """The plant follows the plan in force, and the boilers steer the tank back to its planned level."""
        span, tank = (int(starts[0]), int(starts[-1]) + HOUR), self.case.storages[0]

        def planned(name: str) -> Floats:
            return memory.planned(name, *span).mean_over(starts, starts + HOUR)

        values = self._world(starts, ("heat_demand", *_WEATHER))
        units = {
            m.name: m
            for m in memory.measures.values()
            if m.key in OUTPUTS.get(getattr(m.record, "kind", ""), ())
        }
        values |= {name: np.nan_to_num(planned(name)) for name in units}
        if with_trips:
            times = map(self._clock.time, starts.tolist())
            is_up = np.array([t.day != _TRIP_DAY or t.hour not in _TRIP_HOURS for t in times], np.float64)
            is_up[-24:] = 1
            values |= {name: values[name] * is_up for name in units if units[name].owner.name == _TRIPPED}
            values[f"{_TRIPPED}.available"] = is_up
        heats = [name for name in units if units[name].key == "heat"]
        boilers = [
            name for name in reversed(heats) if "boiler" in name and units[name].owner.section == "units"
        ]
        aims, levels = np.nan_to_num(planned(_LEVEL), nan=tank.initial_mwh), []
        readings = memory.actual(_LEVEL, span[0] - 1, span[1])  # The town obeys a level that was typed.
        typed = dict(zip(readings.ends.tolist(), readings.values.tolist(), strict=True))
        for t, demand in enumerate(values["heat_demand"].tolist()):
            self._level = typed.get(int(starts[t]), self._level)
            level = self._level * (1 - tank.loss_per_h) + sum(values[name][t] for name in heats) - demand
            wanted = max(_STEERING * (aims[t] - level), tank.min_mwh - level)
            for name in boilers:
                (least, most), heat = units[name].record.heat_range, values[name][t]
                if (heat and name != _BACKUP) or (name == _BACKUP and (heat or level < aims[t] - 10)):
                    values[name][t] = min(max(heat + wanted, least), most)
                    wanted, level = wanted - values[name][t] + heat, level + values[name][t] - heat
            self._level = min(max(level, 0.0), tank.capacity_mwh)
            levels.append(typed.get(int(starts[t]) + HOUR, self._level))
        self._metered = span[1]
        return {name: own.round(2) for name, own in (values | {_LEVEL: np.array(levels)}).items()}

    def _write_file(self, folder: str, starts: Instants, values: Mapping[str, Floats]) -> None:
        times = [self._clock.time(start) for start in [*starts.tolist(), int(starts[-1]) + HOUR]]
        edges = [each.isoformat() for each in times]
        rows = zip(edges, edges[1:], *(own.tolist() for own in values.values()), strict=False)
        path = self.path.parent / folder / f"{times[0]:%Y-%m-%d %H%M%z}.csv"
        write_csv(path, [["start", "end", *values], *map(list, rows)])


def _draft(source: str, kind: Kind, starts: Instants, values: Mapping[str, Floats]) -> Draft:
    series = {name: TimeSeries.of(starts, starts + HOUR, own) for name, own in values.items()}
    if _LEVEL in series:
        series[_LEVEL] = as_readings(starts + HOUR, series[_LEVEL])
    return Draft("import", source, {kind: series}, {"names": list(series)})


def _as_planned(plan: Plan) -> Bid:
    """A bid that sells the plan's power and reserve at any price."""
    ledger, timetable = ledger_of(plan), plan.problem.timetable
    floor, held = plan.problem.case.market.auction.price_floor, ledger[Owner("reserves", RESERVE), "mw"]
    return Bid(
        times=timetable.times,
        hours=timetable.hours,
        curves=tuple(((floor, round(-mw, 1) + 0.0),) for mw in ledger[MARKET, "bought"].tolist()),
        reserves=(
            ReserveOffer(RESERVE, tuple((np.floor(held * 10 + 1e-6) / 10).tolist()), (0.0,) * held.size),
        ),
        expected_cost=plan.cost,
        currency=plan.currency,
        price_forecast=tuple(plan.problem.column("price").tolist()),
        lines=("Made up for the example: the day's plan, sold at any price.",),
    )
