"""Seeded random plants that draw on every key of format 3 too."""

import random

from tests.planning.random_plants import random_plant


def random_market_plant(seed, periods=3, *, linear=True):
    """A case and its columns. Some have no plan."""
    case, columns = random_plant(seed, linear=linear, periods=periods)
    draw = _Draw(seed, case | {"format": 3}, columns)
    draw.plant()
    draw.market()
    draw.case["reserves"] = [draw.reserve(f"Product {k + 1}") for k in range(draw.choice([1, 1, 2, 2, 3]))]
    return draw.case, columns


class _Draw(random.Random):
    def __init__(self, seed, case, columns):
        super().__init__(-1 - seed)
        self.case, self.columns = case, columns

    def number(self, low, high):
        return round(self.uniform(low, high), 2)

    def some(self, share, **keys):
        return {key: value for key, value in keys.items() if self.random() < share}

    def column(self, share, name, low, high, blanks=0.0):
        if self.random() < share:
            draws = (None if self.random() < blanks else self.number(low, high) for _ in self.columns["time"])
            self.columns[name] = [*draws]

    def plant(self):
        case = self.case
        for fuel in case["fuels"]:
            fuel |= self.some(0.3, price_factor=1.11, tax=self.number(1, 20))
            self.column(0.1, f"{fuel['name']}.tax", 0, 20)
        for unit in case["units"]:
            unit |= self.some(0.2, fuel_tax=self.number(0, 9))
            self.column(0.05, f"{unit['name']}.fuel_tax", 0, 20)
        for machine in case["units"] + case.get("heat_pumps", []):
            machine |= self.some(0.2, stop_cost=self.number(10, 200))
            self.column(0.1, f"{machine['name']}.start_cost", 0, 300)
        for link in case.get("storages", []) + case.get("pipes", []):
            link |= self.some(0.3, min_flow_mw=self.number(1, 7))
        for quota in case.get("quotas", ()):
            quota |= self.some(0.5, per="month" if "min" in quota else self.choice(["period", "month"]))
        self.column(1, "temperature", -15, 20)
        for pump in case.get("heat_pumps", ()):
            curve = {"of": "temperature", "points": [[-10, 2], [0, 2.6], [12, 4]]}
            if self.random() < 0.4:
                case["calendar"] = [*case.get("calendar", ()), {"set": f"{pump['name']}.cop", **curve}]

    def market(self):
        market = self.case.setdefault("market", {"buy_mw": 20, "sell_mw": 30})
        market |= {"imbalance_fee": self.choice([0, 5, 30])} | self.some(0.5, peak_per="month")
        market.setdefault("price", 60)
        self.column(0.5, "market.sold_mw", -10, 25, blanks=0.3)
        self.column(0.4, "market.imbalance_price", -60, 200, blanks=0.3)
        if self.random() < 0.4:
            self.columns["market.peak_counts"] = [self.randint(0, 1) for _ in self.columns["time"]]

    def reserve(self, name):
        case = self.case
        givers = [unit["name"] for unit in case["units"] if unit["kind"] != "heat"]
        givers += [pump["name"] for pump in case.get("heat_pumps", ())]
        givers += [each["name"] for each in case.get("storages", ()) if each.get("network") == "power"]
        reserve = {
            "name": name,
            "direction": self.choice(["up", "up", "down", "down", "both"]),
            "endurance_h": self.choice([0, 0.25, 1, 3]),
            "price": self.choice([0, self.number(2, 40), self.number(10, 150), self.number(10, 150)]),
            **self.some(0.6, starts=True),
            **self.some(0.3, max_mw=self.number(1, 25), minutes=self.choice([5, 15, 30])),
            **self.some(0.3, min_mw=self.number(1, 12), block_h=self.choice([0.5, 2, 4])),
        }
        if len(givers) > 1 and self.random() < 0.7:  # Else the diesel would give it all.
            own = [giver for giver in givers if giver != "Diesel"]
            reserve["names"] = self.sample(own, self.randint(max(1, len(own) - 1), len(own)))
        self.column(0.4, f"{name}.price", -10, 120)
        self.column(0.15, f"{name}.max_mw", 0, 20)
        self.column(0.25, f"{name}.sold_mw", 0, 5, blanks=0.5)
        return reserve
