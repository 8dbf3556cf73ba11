"""What a case and its series say: values by period, modes, and where a unit may run."""

import csv
from datetime import datetime
from itertools import accumulate, pairwise

import shapely

ROUNDING_H = 1e-9
SHAPE_KEYS = ("region", "p_min", "p_max", "h_min", "h_max")
FUEL_KEYS = ("efficiency", "fuel_use")
TIE_KEYS = (
    *("start_cost", "cold_start_cost", "cold_after_h", "min_up_h", "min_down_h"),
    *("ramp_mw_per_h", "start_mw", "stop_mw", "stop_cost", "initial"),
)


def read_columns(path):
    with path.open(encoding="utf-8", newline="") as file:
        columns = {name: cells for name, *cells in zip(*csv.reader(file), strict=True)}
    return {
        name: cells if name == "time" else [float(cell) if cell else None for cell in cells]
        for name, cells in columns.items()
    }


class Inputs:
    """A case with its periods. The last period is as long as the one before, unless `hours` is a column."""

    def __init__(self, case, columns):
        self.case, self.columns = case, columns
        self.times = [datetime.fromisoformat(time) for time in columns["time"]]
        steps = [(b - a).total_seconds() / 3600 for a, b in pairwise(self.times)]
        self.hours = columns.get("hours") or steps + (steps[-1:] or [1.0])
        self.elapsed = [0.0, *accumulate(self.hours)]
        self.periods = range(len(self.times))
        self.fuels = {fuel["name"]: fuel for fuel in case.get("fuels", ())}
        self.fuel_prices = {name: self.of(fuel, "price") for name, fuel in self.fuels.items()}
        self.co2_price = self.values("co2_price", case.get("co2_price", 0))
        self.reserve = self.values("reserve_mw", case.get("reserve_mw", 0))
        self.market = {"name": "market", **case.get("market", {})}
        self.price = self.values("price", self.market.get("price"))
        self.demands = {
            "power": self.values("power_demand", case["demand"]["power"]),
            "main": self.values("heat_demand", case["demand"]["heat"]),
            **{network["name"]: self.of(network, "demand", 0) for network in case.get("networks", ())},
        }
        self.dumps = {
            "main": case.get("heat_dump_mw", 0),
            **{network["name"]: network.get("dump_mw", 0) for network in case.get("networks", ())},
        }
        self.units = case.get("units", [])
        self.pumps = [
            {**pump, "kind": "heat", "can_stop": True, "h_min": pump.get("h_min", 0)}
            for pump in case.get("heat_pumps", ())
        ]

    def values(self, name, default, rule_count=None):
        """As the first `rule_count` rules leave them. A curve follows a column, or what rules made of one."""
        values = list(self.columns.get(name) or [default] * len(self.times))
        for number, rule in enumerate(self.case.get("calendar", [])[:rule_count]):
            if rule["set"] == name:
                followed = self.values(rule["of"], None, number) if "of" in rule else None
                for t, time in enumerate(self.times):
                    if applies(rule, time.replace(tzinfo=None)):
                        values[t] = on_curve(rule["points"], followed[t]) if followed else rule["value"]
        return values

    def of(self, record, key, default=None):
        return self.values(f"{record['name']}.{key}", record.get(key, default))

    def spans(self, quota):
        spans = {}
        for t, time in enumerate(self.times):
            keys = {"plan": None, "period": t, "day": time.date(), "month": (time.year, time.month)}
            spans.setdefault(keys[quota.get("per", "plan")], []).append(t)
        return spans.values()

    def loss(self, power):
        """The transmission loss, of numbers or of a model's variables by unit name."""
        losses = self.case.get("losses")
        if not losses:
            return 0.0
        p = [power[name] for name in losses["units"]]
        linear = sum(b * x for b, x in zip(losses.get("B0", ()), p, strict=False))
        square = sum(b * p[i] * p[j] for i, row in enumerate(losses["B"]) for j, b in enumerate(row))
        return square + linear + losses.get("B00", 0)


def applies(rule, clock):
    hour = clock.hour + clock.minute / 60
    first, last = rule.get("hours", (0, 24))
    return (
        ("from" not in rule or clock >= datetime.fromisoformat(rule["from"]))
        and ("until" not in rule or clock < datetime.fromisoformat(rule["until"]))
        and clock.month in rule.get("months", range(1, 13))
        and clock.isoweekday() in rule.get("weekdays", range(1, 8))
        and (first <= hour < last if first < last else hour >= first or hour < last)
    )


def on_curve(points, x):
    for (x0, y0), (x1, y1) in pairwise(points):
        if x0 <= x <= x1:
            return y0 + (y1 - y0) * (x - x0) / (x1 - x0)
    return points[0 if x < points[0][0] else -1][1]


def counts(quota, unit, mode):
    """Whether a quota counts what a unit or pump does in a mode."""
    names = quota.get("names")
    return not names or unit["name"] in names or mode.get("fuel") in names


def modes_of(unit):
    """Each mode as a whole unit, its own name under `mode`. A unit without modes is one such."""
    modes = []
    for mode in unit.get("modes") or [{"name": None}]:
        replaced = set()
        if "load_points" in mode:
            replaced |= {*SHAPE_KEYS, *FUEL_KEYS}
        if mode.keys() & SHAPE_KEYS:
            replaced.add("load_points")
        if mode.keys() & FUEL_KEYS:
            replaced |= {*FUEL_KEYS}
        kept = {key: value for key, value in unit.items() if key not in replaced}
        modes.append(kept | mode | {"name": unit["name"], "mode": mode["name"]})
    return modes


def pieces_of(mode):
    """Convex pieces that together are where the mode runs, each a list of corners (P, H, datasheet fuel)."""
    if "load_points" in mode:
        points = [(point.get("p", 0), point.get("h", 0), point["fuel"]) for point in mode["load_points"]]
        pieces = [list(pair) for pair in pairwise(points)] or [points]
    elif mode["kind"] == "power":
        pieces = [[(mode["p_min"], 0, 0), (mode["p_max"], 0, 0)]]
    elif mode["kind"] == "heat":
        pieces = [[(0, mode["h_min"], 0), (0, mode["h_max"], 0)]]
    else:
        corners = [(corner["p"], corner["h"]) for corner in mode["region"]]
        pieces = [corners]
        if len(corners) > 3 and (polygon := shapely.Polygon(corners)).area < polygon.convex_hull.area - 1e-9:
            triangles = shapely.constrained_delaunay_triangles(polygon).geoms
            pieces = [triangle.exterior.coords[:3] for triangle in triangles]
        pieces = [[(p, h, 0) for p, h in piece] for piece in pieces]
    for zone in mode.get("zones", ()):
        pieces = [part for piece in pieces for part in _outside(piece[0], piece[-1], *zone)]
    return pieces


def _outside(first, last, low, high):
    def at(p):
        share = (p - first[0]) / (last[0] - first[0] or 1)
        return p, 0, first[2] + share * (last[2] - first[2])

    if first[0] <= low:
        yield [first, at(min(low, last[0]))]
    if last[0] >= high:
        yield [at(max(high, first[0])), last]


def highest(unit, axis):
    """The most power (axis 0) or heat (axis 1) in any mode."""
    return max(corner[axis] for mode in modes_of(unit) for piece in pieces_of(mode) for corner in piece)


def idles_free(inputs, unit):
    """Whether being off is just the same as running at zero."""
    mode, *others = modes_of(unit)
    return (
        not others
        and (0, 0, 0) in [corner for piece in pieces_of(mode) for corner in piece]
        and not any(mode.get(key, {}).get("a") for key in ("cost", "fuel_use"))
        and not any(key in unit for key in TIE_KEYS if key != "initial")
        and not any(inputs.of(unit, "min_mw"))
        and not any(quota["of"] in ("hours", "starts") for quota in inputs.case.get("quotas", ()))
    )


def ripple_origin(mode):
    return mode["load_points"][0]["p"] if "load_points" in mode else mode["p_min"]


def polynomial(kind, k, on, p, h):
    """A cost or a fuel use without its ripple, of numbers or of a model's variables."""
    factors = {
        "power": {"a": [on], "b": [p], "c": [p, p], "cubic": [p, p, p]},
        "chp": {"a": [on], "b": [p], "c": [p, p], "r": [h], "d": [h, h], "w": [p, h]},
        "heat": {"a": [on], "b": [h], "c": [h, h]},
    }[kind]
    total = 0.0
    for key in factors:
        if term := k.get(key):
            for factor in factors[key]:
                term = term * factor
            total = total + term
    return total


def one_hour(case, whole_plant=None):
    """The case and the series of the schedule that is the same problem as the case's one period."""
    if whole_plant is None:
        whole_plant = case.get("whole_plant", case.get("format", 1) > 1)

    def without(record, keys):
        return {key: value for key, value in record.items() if key not in keys}

    hour = without(case, ("storages", "quotas", "calendar"))
    hour["market"] = without(case.get("market", {}), ("peak_cost",))
    for section in ("units", "heat_pumps"):
        hour[section] = [without(record, TIE_KEYS) for record in case.get(section, ())]
    if not whole_plant:
        if case.get("networks"):
            raise ValueError("The units alone cannot serve several networks.")
        hour = without(hour, ("market", "heat_pumps", "heat_dump_mw", "co2_price", "reserve_mw"))
        hour["units"] = [without(unit, ("can_stop",)) for unit in hour["units"]]
    return hour, {"time": ["2026-01-01 00:00"]}
