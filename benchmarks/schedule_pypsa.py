"""A linear district-heating day, modelled again in PyPSA: both must reach the same cost. Needs `pypsa`."""

import logging
import sys

import pandas as pd
import pypsa

from benchmarks.schedule_days import DOC, planned, waves
from benchmarks.tables import write_table

CHP = {
    "name": "CHP",
    "kind": "chp",
    "cost": {"b": 40, "r": 12},
    "region": [{"h": 0, "p": 0}, {"h": 120, "p": 60}],
    "ramp_mw_per_h": 10,
    "co2_t_per_mwh": 0.2,
}
TURBINE = {"name": "Turbine", "kind": "power", "cost": {"a": 0, "b": 85}, "p_min": 0, "p_max": 50}
COMMITTED = TURBINE | {
    "cost": {"a": 200, "b": 85},
    "p_min": 20,
    "can_stop": True,
    "start_cost": 900,
    "min_up_h": 14,
    "initial": {"on": False},
}
BOILER = {
    "name": "Boiler",
    "kind": "heat",
    "cost": {"b": 45},
    "h_min": 0,
    "h_max": 200,
    "co2_t_per_mwh": 0.22,
}
TANK = {
    "name": "Tank",
    "capacity_mwh": 300,
    "charge_mw": 50,
    "discharge_mw": 50,
    "loss_per_h": 0.01,
    "final_mwh": 100,
}
PUMP = {"name": "Pump", "h_max": 40, "cop": 2.5}
MARKET, DUMP, CO2_PRICE = 90, 15, 60


def our_cost(turbine: dict, series: dict) -> float:
    case = {
        "format": 1,
        "demand": {"power": 0, "heat": 0},
        "units": [CHP, turbine, BOILER],
        "storages": [TANK],
        "heat_pumps": [PUMP],
        "market": {"buy_mw": MARKET, "sell_mw": MARKET},
        "co2_price": CO2_PRICE,
        "heat_dump_mw": DUMP,
    }
    plan = planned(case, series, gap=1e-8)
    assert plan.cost is not None, plan.reason
    return plan.cost


def pypsa_cost(turbine: dict, series: dict) -> float:
    net, step = pypsa.Network(), 24 / len(series["time"])
    net.set_snapshots(pd.DatetimeIndex(series["time"]))
    net.snapshot_weightings = net.snapshot_weightings * step

    def column(values: object) -> pd.Series:
        return pd.Series(values, net.snapshots, float)

    net.add("Bus", ["power", "heat", "fuel", "tank"])
    net.add("Load", "power demand", bus="power", p_set=column(series["power_demand"]))
    net.add("Load", "heat demand", bus="heat", p_set=column(series["heat_demand"]))
    net.add("Generator", "fuel", bus="fuel", p_nom=1e4)
    net.add(
        "Generator", "market", bus="power", p_nom=MARKET, p_min_pu=-1, marginal_cost=column(series["price"])
    )
    net.add("Generator", "dump", bus="heat", p_nom=DUMP, p_min_pu=-1, p_max_pu=0)
    heat_cost = BOILER["cost"]["b"] + CO2_PRICE * BOILER["co2_t_per_mwh"]
    net.add("Generator", "boiler", bus="heat", p_nom=BOILER["h_max"], marginal_cost=heat_cost)
    net.add(
        "Generator",
        "turbine",
        bus="power",
        p_nom=turbine["p_max"],
        p_min_pu=turbine["p_min"] / turbine["p_max"],
        marginal_cost=turbine["cost"]["b"],
        committable="can_stop" in turbine,
        stand_by_cost=turbine["cost"]["a"],
        start_up_cost=turbine.get("start_cost", 0),
        min_up_time=round(turbine.get("min_up_h", 0) / step),
        up_time_before=0,
    )
    heat, power = CHP["region"][1].values()
    ratio, ramp = heat / power, CHP["ramp_mw_per_h"] * step / power
    net.add(
        "Link",
        "chp",
        bus0="fuel",
        bus1="power",
        bus2="heat",
        efficiency2=ratio,
        p_nom=power,
        marginal_cost=CHP["cost"]["b"]
        + ratio * CHP["cost"]["r"]
        + (1 + ratio) * CO2_PRICE * CHP["co2_t_per_mwh"],
        ramp_limit_up=ramp,
        ramp_limit_down=ramp,
    )
    net.add(
        "Link", "pump", bus0="power", bus1="heat", efficiency=PUMP["cop"], p_nom=PUMP["h_max"] / PUMP["cop"]
    )
    net.add("Link", "pipe", bus0="heat", bus1="tank", p_nom=TANK["charge_mw"], p_min_pu=-1)
    least = column([0] * (len(net.snapshots) - 1) + [TANK["final_mwh"] / TANK["capacity_mwh"]])
    net.add(
        "Store",
        "tank",
        bus="tank",
        e_nom=TANK["capacity_mwh"],
        e_min_pu=least,
        standing_loss=TANK["loss_per_h"],
    )
    options = {"output_flag": False, "mip_rel_gap": 1e-9}
    net.optimize(solver_name="highs", solver_options=options, include_objective_constant=False)
    return float(net.objective)


def main() -> None:
    logging.disable(logging.WARNING)
    rows, worst = [], 0.0
    for name, turbine in (("linear", TURBINE), ("with starts and a minimum up time", COMMITTED)):
        for count in (24, 96):
            series = waves(count, 24 / count, (30, 10), (150, 50), (70, 80))
            ours, theirs = our_cost(turbine, series), pypsa_cost(turbine, series)
            worst = max(worst, difference := abs(ours - theirs) / abs(theirs))
            rows.append([name, count, f"{ours:,.4f}", f"{theirs:,.4f}", f"{difference:.0e}"])
    header = ["case", "periods", "CHPED", f"PyPSA {pypsa.__version__}", "relative difference"]
    write_table(DOC, "schedule-pypsa", header, rows)
    sys.exit(worst > 1e-6)


if __name__ == "__main__":
    main()
