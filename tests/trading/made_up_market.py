"""A small plant, and made-up weeks of prices and heat."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from chped_gui import Case, ChpUnit, Demand, HeatPump, HeatUnit, Market, Storage, Timetable

ZONE = ZoneInfo("Europe/Copenhagen")


def plant(**changes):
    """The engine breaks even at 60 against the boiler's heat, and the electric boiler at 40."""
    engine = ChpUnit(
        name="Engine",
        region=[(2, 2), (4, 4)],
        cost={"b": 100},
        can_stop=True,
        start_cost=50,
        min_up_h=2,
        initial={"on": False},
    )
    case = Case(
        timezone=ZONE.key,
        currency="€",
        demand=Demand(power=0, heat=12),
        units=[engine, HeatUnit(name="Boiler", h_min=0, h_max=30, cost={"b": 40})],
        heat_pumps=[HeatPump(name="Electric boiler", h_max=5, cop=1)],
        storages=[Storage(name="Tank", capacity_mwh=30, charge_mw=8, discharge_mw=8, initial_mwh=15)],
        market=Market(buy_mw=10, sell_mw=10, imbalance_fee=25),
    )
    return replace(case, **changes)


def uncoupled_plant(**changes):
    """Without starts or a tank, each period stands alone."""
    engine, boiler = plant().units
    return plant(units=[replace(engine, start_cost=0, min_up_h=0), boiler], storages=[], **changes)


def weeks(first="2026-01-01", days=34, step_h=1.0, seed=0, **constant):
    """Prices with two peaks a day and a level that drifts, and heat that is highest in the morning."""
    random, start = np.random.default_rng(seed), datetime.fromisoformat(first).replace(tzinfo=ZONE)
    count = round(days * 24 / step_h)
    times = [(start.astimezone(UTC) + timedelta(hours=k * step_h)).astimezone(ZONE) for k in range(count)]
    hour, drift = np.array([time.hour + time.minute / 60 for time in times]), np.zeros(count)
    for k in range(1, count):
        drift[k] = 0.95**step_h * drift[k - 1] + random.normal(0, 7 * step_h**0.5)
    columns = {
        "price": np.round(58 + 22 * np.cos((hour - 7.5) * np.pi / 5.5) + drift, 2),
        "heat_demand": np.round(7 + 2 * np.cos((hour - 7) * np.pi / 12) + random.normal(0, 0.5, count), 2),
    }
    return Timetable(times, step_h, columns | {name: [value] * count for name, value in constant.items()})


def changed(series, since, name, change):
    first = series.first_from(datetime.fromisoformat(since).replace(tzinfo=ZONE))
    values = series.copy_of(name)
    values[first:] = change(values[first:])
    return replace(series, columns={**series.columns, name: values})


def write_series(path, series):
    rows = zip((time.isoformat() for time in series.times), *series.columns.values(), strict=True)
    lines = [
        ["time", *series.columns],
        *(["" if cell != cell else str(cell) for cell in row] for row in rows),
    ]
    path.write_text("\n".join(map(",".join, lines)))
    return path


def cleared(bid, prices):
    """The market's rules in plain Python, on a bid's JSON."""
    sold = []
    for curve, price in zip(bid["curves"], prices, strict=True):
        below = [mw for limit, mw in curve if limit <= price]
        sold.append(below[-1] if below else curve[0][1] if curve else 0.0)
    for group in bid["groups"]:
        gains = [
            sum(mw * (p - block["price"]) for mw, p in zip(block["mw"], prices, strict=True))
            for block in group
        ]
        if max(gains) >= 0:
            sold = [a + b for a, b in zip(sold, group[gains.index(max(gains))]["mw"], strict=True)]
    return sold
