"""Changes to a random plant and its columns that lead the planner down its rarer paths."""

import copy
import random

from tests.planning.oracle.inputs import TIE_KEYS

MONEY_KEYS = {
    *("price", "co2_price", "extra_cost", "start_cost", "cold_start_cost", "power_fee"),
    *("cost_per_mwh", "buy_fee", "sell_fee", "peak_cost"),
}


def in_money(case, columns, factor):
    """With every amount of money multiplied."""

    def is_money(name):
        return name.rpartition(".")[2] in MONEY_KEYS

    def scaled(data, key=""):
        if isinstance(data, list):
            return [scaled(item, key) for item in data]
        if not isinstance(data, dict):
            return factor * data if is_money(key) else data
        if key == "cost":
            return {name: value if name == "f" else factor * value for name, value in data.items()}
        return {name: scaled(value, data["set"] if name == "value" else name) for name, value in data.items()}

    return scaled(case), scaled(columns)


def without_limits(case, columns, seed, size=1e9):
    """With about half of the limits that a user might not care for set to a huge number.

    The dumps and the sales keep theirs, or a gate fee would earn without end.
    """
    case, draw = copy.deepcopy(case), random.Random(seed)
    boilers = [unit for unit in case["units"] if unit["name"].startswith(("Spare", "Diesel"))]
    for unit in boilers:
        if draw.random() < 0.6:
            unit |= {"can_stop": True, "start_cost": 150, "initial": {"on": False}}
    plain = [unit for unit in case["units"] if unit in boilers or _is_linear(unit)]
    for records, keys in (
        (plain, ("p_max", "h_max", "ramp_mw_per_h", "start_mw", "stop_mw", "max_mw")),
        (case.get("storages", ()), ("charge_mw", "discharge_mw", "final_max_mwh")),
        (case.get("pipes", ()), ("capacity_mw",)),
        (case.get("quotas", ()), ("max",)),
        ([case.get("market", {})], ("buy_mw",)),
    ):
        for record in records:
            record |= {key: size for key in keys if key in record and draw.random() < 0.5}
    return case, columns


def _is_linear(unit):
    curves = (unit.get(key, {}) for key in ("cost", "fuel_use"))
    return "modes" not in unit and all(curve.keys() <= {"a", "b", "r"} for curve in curves)


def without_intertemporal_rules(case, columns):
    """Without all that ties one period to another."""
    gone = {record["name"] for record in case.get("storages", ())}

    def is_kept(name):
        return name.partition(".")[0] not in gone and name != "reserve_mw"

    def without(record, keys):
        return {key: value for key, value in record.items() if key not in keys}

    case = without(case, ("storages", "quotas", "reserve_mw")) | {
        "market": without(case.get("market", {}), ("peak_cost",)),
        "calendar": [rule for rule in case.get("calendar", ()) if is_kept(rule["set"])],
        **{key: [without(each, TIE_KEYS) for each in case.get(key, ())] for key in ("units", "heat_pumps")},
    }
    return case, {name: values for name, values in columns.items() if is_kept(name)}


def with_fuel_quota(case, columns, seed):
    """With a floor or a cap on the fuel of a unit whose use of it is curved, and a price of either sign."""
    draw, count = random.Random(seed), len(columns["time"])
    unit = {
        "name": "Curved",
        "kind": "heat",
        "fuel": "Straw",
        "fuel_use": {"a": 2, "b": 1.1, "c": draw.choice([0.02, -0.008])},
        "h_min": 3,
        "h_max": 30,
        "can_stop": True,
    }
    quota = {"name": "Contract", "of": draw.choice(["fuel", "co2"]), "names": ["Straw"]}
    side, price = draw.choice([("min", 150), ("max", 5), ("max", -20)])
    return case | {
        "fuels": [*case["fuels"], {"name": "Straw", "price": price, "co2_t_per_mwh": 1}],
        "units": [*case["units"], unit],
        "quotas": [*case.get("quotas", ()), quota | {side: round(count * draw.uniform(2, 7), 2)}],
    }, columns
