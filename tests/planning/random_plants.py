"""Seeded random plants and series that draw on every key, as a case file's dict and a series' columns."""

import csv
import json
import math
import random
from datetime import datetime, timedelta

from tests.planning.oracle.inputs import highest, modes_of, pieces_of

REGIONS = (
    ((0, 12), (8, 12), (20, 5), (30, 25), (10, 31), (0, 31)),
    ((0, 10), (15, 6), (25, 22), (0, 30)),
    ((0, 5), (20, 5), (8, 12), (0, 30)),
    ((5, 3), (25, 15)),
    ((0, 0), (24, 9)),
    ((4, 0), (20, 0)),
    ((11, 9),),
)
"""Corners (H, P): notched, convex, dart, lines, a bypass, and full load only."""
STARTS = ("2026-01-16 20:00", "2026-01-31 22:00", "2026-06-07 21:00", "2026-03-10 05:00")
"""Most horizons pass a midnight: into a weekend, into a month, or into a week."""


def random_plant(seed, *, linear=False, periods=None, networks=True):
    """A case and its columns. Some have no plan.

    `linear` leaves out curves, ripples and losses, so that SCIP proves 6 to 12 periods quickly; otherwise
    there are 2 or 3. Without `networks` there is only `main`.
    """
    draw = _Draw(seed, linear, networks)
    count = periods or (draw.randint(6, 12) if linear else draw.randint(2, 3))
    case = draw.plant()
    return case, draw.timetable(case, count)


def random_hour(seed, *, linear=False, networks=False, reserve=False):
    """A case for one period. It keeps its storages, starts and quotas, which one period must ignore."""
    draw = _Draw(seed, linear, networks)
    case = draw.plant()
    draw.timetable(case, 2)
    if not reserve:
        case.pop("reserve_mw", None)
    if "market" in case and draw.chance(0.8):
        case["market"]["price"] = draw.number(-30, 110)
    return case


def write_files(folder, case, columns=None):
    """The paths of the case, and of its series if it has one, as a command takes them."""
    paths = [folder / "case.json"]
    paths[0].write_text(json.dumps(case, indent=1), encoding="utf-8")
    if columns is not None:
        paths.append(folder / "series.csv")
        with paths[1].open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([columns, *zip(*columns.values(), strict=True)])
    return [*map(str, paths)]


class _Draw(random.Random):
    def __init__(self, seed, linear, networks):
        super().__init__(seed)
        self.linear = linear
        self.richness = self.choice([0.5, 1, 1, 1.4])
        self.networks = ["main", *self.sample(["Hill", "Steam"], self.choice([0, 1, 2]) if networks else 0)]
        self.fuels = self.sample(["Gas", "Chips", "Waste"], self.randint(1, 3))

    def chance(self, share):
        return self.random() < share

    def number(self, low, high):
        return round(self.uniform(low, high), 2)

    def some(self, share, **keys):
        """Each key with about that chance."""
        return {key: value for key, value in keys.items() if self.chance(share * self.richness)}

    def several(self, make, stem, *counts):
        return [{"name": f"{stem} {k + 1}", **make()} for k in range(self.choice(counts))]

    def network(self):
        name = self.choice(self.networks)
        return {} if name == "main" and self.chance(0.8) else {"network": name}

    def plant(self):
        units = self.several(self.unit, "Unit", 2, 3, 3, 4) + self.backstops()
        case = {
            "format": 2,
            "name": "Random plant",
            "demand": {"power": self.number(15, 50), "heat": self.number(15, 45)},
            "fuels": [self.fuel(name) for name in self.fuels],
            "units": units,
            "heat_pumps": self.several(self.pump, "Pump", 0, 1, 1, 2),
            "storages": self.several(self.storage, "Store", 0, 1, 1, 2),
            "networks": [
                {"name": name, "demand": self.number(0, 15), "dump_mw": self.choice([0, 4, 40, 40, 40, 40])}
                for name in self.networks[1:]
            ],
            "pipes": self.several(self.pipe, "Pipe", 0, 1, 1, 2) if self.networks[1:] else [],
            "heat_dump_mw": self.choice([0, 6, 60, 60, 60, 60, 60, 60]),
            **({"market": self.market()} if self.chance(0.92) else {}),
            **self.some(0.5, co2_price=self.number(5, 90)),
            **self.some(0.25, reserve_mw=self.number(2, 25)),
        }
        makers = [unit["name"] for unit in units if unit["kind"] != "heat"]
        if not self.linear and makers and self.chance(0.3):
            case["losses"] = self.losses(self.sample(makers, min(len(makers), 2)))
        return {key: value for key, value in case.items() if value != []}

    def backstops(self):
        """Dear units that keep most plants feasible. A further network that has no supply is bad input."""
        boilers = [
            {"name": f"Spare boiler {k + 1}", "kind": "heat", "h_min": 0, "h_max": 90, "network": network}
            for k, network in enumerate(self.networks)
        ]
        diesel = {"name": "Diesel", "kind": "power", "p_min": 0, "p_max": 80}
        return [
            unit | {"cost": {"b": self.number(90, 160)}}
            for unit in (*boilers, diesel)
            if self.chance(0.98) or unit.get("network") in self.networks[1:]
        ]

    def fuel(self, name):
        price = self.number(-25, -2) if name == "Waste" else self.number(10, 45)
        return {"name": name, "price": price, **self.some(0.7, co2_t_per_mwh=self.number(0.05, 0.4))}

    def unit(self):
        kind = self.choice(["power", "chp", "chp", "heat"])
        unit = {"kind": kind, **(self.network() if kind != "power" else {})}
        fuels = self.fuels + [name for name in self.networks if name != unit.get("network", "main")]
        if self.chance(0.35):
            unit |= self.modes(kind, fuels)
        else:
            unit |= self.way_to_run(kind, fuels)
        unit |= self.some(0.2, co2_t_per_mwh=self.number(0.05, 0.4), extra_cost=self.number(-25, 15))
        if self.chance(0.8):
            unit["can_stop"] = True
        return unit | self.operation(unit)

    def modes(self, kind, fuels):
        """Either each mode says everything, or the unit does and a mode replaces a part."""
        names = ["low", "high", "other"][: self.choice([1, 2, 2, 3])]
        if self.chance(0.5):
            return {"modes": [{"name": name, **self.way_to_run(kind, fuels)} for name in names]}
        unit = self.way_to_run(kind, fuels)
        modes = []
        for name in names:
            mode = {"name": name, **self.some(0.5, cost=self.cost(kind, "fuel" in unit))}
            if "fuel" in unit:
                mode |= self.some(0.5, fuel=self.choice(fuels))
            if "efficiency" in unit:
                mode |= self.some(0.5, efficiency=self.number(0.5, 1.1))
            if "fuel_use" in unit:
                mode |= self.some(0.5, fuel_use=self.fuel_use(kind))
            if self.chance(0.7):
                mode |= self.load_points(kind) if "load_points" in unit else self.shape(kind)
            modes.append(mode)
        return unit | {"modes": modes}

    def way_to_run(self, kind, fuels):
        statement = self.choice([None, "efficiency", "fuel_use", "load_points"])
        keys = self.load_points(kind) if statement == "load_points" else self.shape(kind)
        if statement is not None:
            keys["fuel"] = self.choice(fuels)
        if statement == "efficiency":
            keys["efficiency"] = self.number(0.35, 0.6) if kind == "power" else self.number(0.7, 1.1)
        if statement == "fuel_use":
            keys["fuel_use"] = self.fuel_use(kind)
        if statement is None or self.chance(0.6):
            keys["cost"] = self.cost(kind, statement is not None)
        return keys

    def shape(self, kind):
        if kind == "chp":
            size = self.choice([0.5, 1, 1.25])
            corners = self.choice(REGIONS)[:: self.choice([1, -1])]
            return {"region": [{"h": size * h, "p": size * p} for h, p in corners]}
        low = self.choice([0, self.number(2, 9), self.number(2, 9)])
        high = low if low and self.chance(0.1) else self.number(20, 40)
        if kind == "heat":
            return {"h_min": low, "h_max": high}
        zones = self.choice([[[11, 17]], [[10, 14], [14, 19]]])
        return {"p_min": low, "p_max": high, **(self.some(0.3, zones=zones) if high > low else {})}

    def load_points(self, kind):
        points, p, h, fuel = [], 0, 0, self.number(0, 3)
        for _ in range(self.randint(1, 4)):
            more_p, more_h = self.number(2, 8) * (kind != "heat"), self.number(2, 8) * (kind != "power")
            p, h, fuel = p + more_p, h + more_h, fuel + (more_p + more_h) * self.uniform(1, 1.8)
            point = {"p": p, "h": h, "fuel": fuel}
            points.append({key: round(value, 2) for key, value in point.items() if value})
        return {"load_points": points}

    def curvature(self, kind, size):
        if self.linear or self.chance(0.3):
            return {}
        choices = {
            "power": [{"c": 0.2}, {"c": -0.1}, {"c": 0.05, "cubic": 0.004}, {"c": 0.3, "cubic": -0.005}],
            "chp": [
                {"c": 0.1, "d": 0.08, "w": 0.05},
                {"c": 0.05, "d": 0.02, "w": 0.3},
                {"c": -0.1, "d": 0.1},
            ],
            "heat": [{"c": 0.2}, {"c": -0.1}],
        }
        return {key: round(size * value, 6) for key, value in self.choice(choices[kind]).items()}

    def cost(self, kind, has_fuel):
        cost = {
            "b": self.number(0, 12) if has_fuel else self.number(15, 70),
            **self.some(0.6, a=self.number(5, 200)),
        }
        if kind == "chp":
            cost |= self.some(0.7, r=self.number(0, 12))
        if kind == "power" and not self.linear and self.chance(0.5):
            cost |= {"e": self.choice([3, 60, -45]), "f": self.choice([0.15, -0.27])}
        return cost | self.curvature(kind, 1)

    def fuel_use(self, kind):
        use = {
            "b": self.number(1, 1.3) if kind == "heat" else self.number(1.6, 2.6),
            **self.some(0.7, a=self.number(1, 6)),
        }
        return use | ({"r": self.number(0.2, 1)} if kind == "chp" else {}) | self.curvature(kind, 0.05)

    def operation(self, unit):
        """The keys that units and pumps share."""
        axis, whole = int(unit["kind"] == "heat"), unit | {"name": ""}
        corners = [corner for mode in modes_of(whole) for piece in pieces_of(mode) for corner in piece]
        low, high = min(corner[axis] for corner in corners), highest(whole, axis)

        def output(first, last):
            return math.ceil(100 * (low + (high - low) * self.uniform(first, last))) / 100

        keys = self.some(
            0.4,
            start_cost=self.number(10, 300),
            min_up_h=self.choice([0.75, 1.5, 2, 4]),
            min_down_h=self.choice([0.5, 1, 2, 3]),
            ramp_mw_per_h=self.number(3, 16),
        )
        keys |= self.some(0.25, start_mw=output(0, 0.5), stop_mw=output(0, 0.5))
        keys |= self.some(0.12, max_mw=output(0.5, 1.1), min_mw=min(output(0, 0.45), high))
        keys |= self.some(0.05, available=False, must_run=True)
        if self.chance(0.3):
            keys["cold_start_cost"] = round(keys.get("start_cost", 0) + self.number(20, 400), 2)
            keys["cold_after_h"] = self.choice([0.5, 1, 2, 2.5])
        if self.chance(0.7):
            initial = {"on": self.chance(0.5), **self.some(0.7, hours=self.choice([0.25, 1, 2, 30]))}
            if initial["on"] and self.chance(0.7):
                initial["heat" if axis else "power"] = self.choice(corners)[axis]
            keys["initial"] = initial
        return keys

    def pump(self):
        pump = {"h_max": self.number(6, 20), "cop": self.choice([0.99, 2.2, 3.5]), **self.network()}
        pump |= self.some(0.45, h_min=self.number(1, 5), power_fee=self.number(-10, 40))
        pump |= self.some(0.4, cost=self.cost("heat", True))
        others = [name for name in self.networks if name != pump.get("network", "main")]
        if others and pump["cop"] > 1 and self.chance(0.5):
            pump["source"] = self.choice(others)
        return pump | (self.operation({"kind": "heat", "h_min": 0} | pump) if self.chance(0.6) else {})

    def storage(self):
        capacity = self.number(8, 50)

        def level(first, last):
            return self.number(first * capacity, last * capacity)

        storage = {
            "capacity_mwh": capacity,
            "charge_mw": self.number(5, 20),
            "discharge_mw": self.number(5, 20),
        }
        storage |= {"network": "power"} if self.chance(0.35) else self.network()
        if self.chance(0.85):
            storage |= {"initial_mwh": level(0.3, 0.6), **self.some(0.35, min_mwh=level(0, 0.25))}
        return storage | self.some(
            0.35,
            loss_per_h=self.choice([0.002, 0.05]),
            charge_efficiency=self.number(0.7, 0.98),
            discharge_efficiency=self.number(0.7, 0.98),
            final_mwh=level(0.1, 0.55),
            final_max_mwh=level(0.62, 0.8),
            cost_per_mwh=self.number(0.5, 9),
        )

    def pipe(self):
        ends = dict(zip(("from", "to"), self.sample(self.networks, 2), strict=True))
        return (
            ends
            | {"capacity_mw": self.number(3, 25)}
            | self.some(0.55, loss=self.number(0.02, 0.3), two_way=True)
        )

    def market(self):
        market = {
            "buy_mw": self.choice([0, 15, 60, 60]),
            "sell_mw": self.choice([0, 15, 90, 90, 90, 90, 90, 90]),
        }
        market |= self.some(
            0.45, buy_fee=self.number(-12, 35), sell_fee=self.number(-25, 12), price=self.number(0, 90)
        )
        if self.chance(0.3):
            market |= {"peak_cost": self.number(10, 200), **self.some(0.6, peak_paid_mw=self.number(0, 20))}
        return market

    def losses(self, names):
        matrix = [[round(self.uniform(-4e-4, 4e-4) + 8e-4 * (a == b), 6) for b in names] for a in names]
        return {"units": names, "B": matrix} | self.some(
            0.5, B0=[self.number(-0.02, 0.03) for _ in names], B00=0.2
        )

    def timetable(self, case, count):
        """The series' columns. The case gets its calendar and quotas here, since they depend on the times."""
        steps = [self.choice([1, 1, 1, 0.5, 0.25])] * count
        if count > 5 and self.chance(0.25):
            hours = self.randint(3, count - 3)
            steps = [1] * hours + [0.25] * (count - hours)
        times = [datetime.fromisoformat(self.choice(STARTS))]
        if steps[0] < 1:
            times[0] = times[0].replace(hour=23)
        for step in steps[:-1]:
            times.append(times[-1] + timedelta(hours=step))
        varying = self.varying(case)
        names = [name for name in varying if self.chance(0.12 * self.richness)]
        names += self.sample(["power_demand", "heat_demand"], self.choice([1, 2, 2]))
        names += ["price"] if self.chance(0.9) else []
        columns = {name: [varying[name]() for _ in times] for name in names}
        if "price" not in columns and "price" not in case.get("market", {}):
            del varying["price"]
        if rules := [self.rule(varying, times) for _ in range(self.choice([0, 0, 1, 2, 4]))]:
            case["calendar"] = [*rules, self.rule({rules[0]["set"]: varying[rules[0]["set"]]}, times)]
        if quotas := self.several(lambda: self.quota(case, sum(steps)), "Quota", 0, 0, 1, 1, 2):
            case["quotas"] = quotas
        return {"time": [time.isoformat(" ", "minutes") for time in times], **columns}

    def varying(self, case):
        """How to draw each value that may change by period."""

        def between(low, high):
            return lambda: self.number(low, high)

        draws = {"power_demand": between(10, 60), "heat_demand": between(12, 55), "price": between(-50, 140)}
        draws |= {"co2_price": between(0, 120), "reserve_mw": between(0, 20)}
        if "market" in case:
            draws |= {"market.buy_mw": between(0, 50), "market.sell_mw": between(10, 80)}
            draws |= {"market.buy_fee": between(-15, 40), "market.sell_fee": between(-25, 15)}
        for section, key, draw in (
            ("fuels", "price", between(-10, 60)),
            ("networks", "demand", between(0, 20)),
            ("pipes", "capacity_mw", between(0, 20)),
            ("storages", "min_mwh", between(0, 2)),
            ("heat_pumps", "cop", between(1.2, 4.5)),
            ("heat_pumps", "power_fee", between(-10, 60)),
        ):
            draws |= {f"{record['name']}.{key}": draw for record in case.get(section, ())}
        for unit in case["units"] + [
            {"kind": "heat", "h_min": 0} | pump for pump in case.get("heat_pumps", ())
        ]:
            if unit["name"].startswith(("Unit", "Pump")):
                top = highest(unit, unit["kind"] == "heat")
                draws |= {
                    f"{unit['name']}.available": lambda: int(self.chance(0.7)),
                    f"{unit['name']}.must_run": lambda: int(self.chance(0.3)),
                    f"{unit['name']}.min_mw": between(0, 0.5 * top),
                    f"{unit['name']}.max_mw": between(
                        (0.55 if unit.get("can_stop") else 0.9) * top, 1.2 * top
                    ),
                    f"{unit['name']}.extra_cost": between(-30, 30),
                }
        return draws

    def rule(self, varying, times):
        """A rule that matches at least one period."""
        outages = [name for name in varying if name.endswith(".available")]
        name = self.choice(outages if outages and self.chance(0.4) else [*varying])
        value, time = varying[name](), self.choice(times)
        if name.endswith((".available", ".must_run")):
            value = not value
        conditions = {
            "from": (time - timedelta(minutes=self.choice([0, 10, 60]))).isoformat(" ", "minutes"),
            "until": (time + timedelta(minutes=self.choice([15, 60, 130]))).isoformat(" ", "minutes"),
            "months": sorted({time.month, self.randint(1, 12)}),
            "weekdays": sorted({time.isoweekday(), self.randint(1, 7)}),
            "hours": [(time.hour - self.choice([0, 1])) % 24, (time.hour + self.choice([0, 1, 2])) % 24 + 1],
        }
        return {"set": name, "value": value, **self.some(0.5, **conditions)}

    def quota(self, case, hours):
        of = self.choice(["fuel", "co2", "heat", "power", "hours", "starts"])
        machines = [
            m["name"]
            for m in case["units"] + case.get("heat_pumps", [])
            if m["name"].startswith(("Unit", "Pump"))
        ]
        quota = {"of": of, **self.some(0.4, per=self.choice(["day", "day", "plan"]))}
        if of not in ("fuel", "co2", "starts") or self.chance(0.6):
            names = machines + (self.fuels if of != "starts" else [])
            quota["names"] = self.sample(names, self.randint(1, min(3, len(names))))
        elif self.chance(0.3):
            quota["of"] = self.choice(["heat", "power", "hours"])
        scale = {"co2": 8, "hours": 1.2}.get(quota["of"], 25) * hours * (1 if "names" in quota else 3)
        if quota["of"] == "starts":
            return quota | self.choice(
                [{"max": 0}, {"max": 1}, {"max": 1}, {"max": 2}, {"min": 1}, {"min": 2, "max": 3}]
            )
        least, most = self.number(0, 0.1 * scale), self.number(0.2 * scale, 0.9 * scale)
        if "names" in quota and quota["of"] in ("fuel", "co2", "heat", "power") and self.chance(0.6):
            return quota | {"max": most}  # What is named may well be unable to give any.
        return quota | self.choice(
            [{"max": most}, {"max": most}, {"max": most}, {"min": least}, {"min": least, "max": most}]
        )
