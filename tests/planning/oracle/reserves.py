"""Reserves in SCIP: every giver has a whole second point for each direction, with no shortcut."""

from collections import defaultdict

import pyscipopt as scip

from tests.planning.oracle.inputs import modes_of, pieces_of

BIG_MW = 400


def reserve_costs(plant):
    """Adds the rules to a `PlantModel`, and returns each income as a cost."""
    inputs, model = plant.inputs, plant.model
    reserves, costs = inputs.case.get("reserves", []), []
    batteries = [each for each in inputs.case.get("storages", ()) if each.get("network") == "power"]
    machines = [unit for unit in plant.units if unit.unit["kind"] != "heat"] + plant.pumps
    givers = [machine.unit["name"] for machine in machines] + [battery["name"] for battery in batteries]
    block_offers = {}
    for t in inputs.periods if reserves else ():
        shares = {
            name: [
                (each, model.addVar(ub=BIG_MW)) for each in reserves if name in (each.get("names") or givers)
            ]
            for name in givers
        }
        for reserve in reserves:
            held = scip.quicksum(mw for own in shares.values() for each, mw in own if each is reserve)
            costs.append(-inputs.hours[t] * (inputs.of(reserve, "price")[t] or 0) * held)
            _offer(model, inputs, reserve, held + model.addVar(ub=0), t, block_offers)
        for sign, direction in ((1, "up"), (-1, "down")):
            called = {
                name: [(each, mw) for each, mw in own if each["direction"] in (direction, "both")]
                for name, own in shares.items()
            }
            _call(plant, machines, batteries, called, sign, t)
    return costs


def _offer(model, inputs, reserve, held, t, block_offers):
    if (sold := inputs.of(reserve, "sold_mw")[t]) is not None:
        model.addCons(held == sold)
        return
    most, offers = inputs.of(reserve, "max_mw", 10 * BIG_MW)[t], model.addVar(vtype="B")
    model.addCons(held <= most * offers)
    model.addCons(held >= reserve.get("min_mw", 0) * offers)
    if "block_h" in reserve:
        time = inputs.times[t]
        block = reserve["name"], time.date(), (time.hour + time.minute / 60) // reserve["block_h"]
        if block in block_offers:
            model.addCons(held == block_offers[block])
        block_offers[block] = held


def _call(plant, machines, batteries, called, sign, t):
    inputs, model = plant.inputs, plant.model
    if not any(called.values()):
        return
    trade = plant.bought[t] - sign * scip.quicksum(mw for own in called.values() for _, mw in own)
    model.addCons(trade >= -inputs.of(inputs.market, "sell_mw", 0)[t])
    model.addCons(trade <= inputs.of(inputs.market, "buy_mw", 0)[t])
    added, taken = defaultdict(list), defaultdict(list)
    for machine in machines:
        if shares := called[machine.unit["name"]]:
            more, less = model.addVar(), model.addVar()
            model.addCons(more - less == _called_heat(machine, shares, sign, t) - machine.heat[t])
            hours, network = (
                max(each["endurance_h"] for each, _ in shares),
                machine.unit.get("network", "main"),
            )
            added[network].append(hours * more + model.addVar(ub=0))
            taken[network].append(hours * less + model.addVar(ub=0))
    for network in added:
        tanks = [each for each in inputs.case.get("storages", ()) if each.get("network", "main") == network]
        level = scip.quicksum(plant.storages[tank["name"]][t][1] for tank in tanks)
        model.addCons(level + scip.quicksum(added[network]) <= sum(tank["capacity_mwh"] for tank in tanks))
        least = sum(inputs.of(tank, "min_mwh", 0)[t] for tank in tanks)
        model.addCons(level - scip.quicksum(taken[network]) >= least)
    for battery in batteries:
        (flow, level), shares = plant.storages[battery["name"]][t], called[battery["name"]]
        flow = flow - sign * scip.quicksum(mw for _, mw in shares)
        model.addCons(flow <= battery["charge_mw"])
        model.addCons(flow >= -battery["discharge_mw"])
        mwh = scip.quicksum(each["endurance_h"] * mw for each, mw in shares)
        if sign > 0:
            least = inputs.of(battery, "min_mwh", 0)[t]
            model.addCons(level - mwh / battery.get("discharge_efficiency", 1) >= least)
        else:
            model.addCons(level + mwh * battery.get("charge_efficiency", 1) <= battery["capacity_mwh"])


def _called_heat(machine, shares, sign, t):
    model, inputs, unit, on = machine.model, machine.inputs, machine.unit, machine.on[t]
    is_pump = unit["kind"] == "heat"
    per_mw = inputs.of(unit, "cop")[t] if is_pump else 1
    runs = model.addVar(vtype="B", ub=int(machine.available[t]))
    pieces = [piece for mode in modes_of(unit) for piece in pieces_of(mode)]
    power, heat, _ = machine.point(pieces, runs)
    output = (heat if is_pump else power) + model.addVar(ub=0)
    given = scip.quicksum(mw for _, mw in shares)
    model.addCons(output == machine.output[t] + (-sign if is_pump else sign) * per_mw * given)
    least, most = inputs.of(unit, "min_mw")[t], inputs.of(unit, "max_mw")[t]
    if least is not None:
        model.addCons(output >= least * runs)
    if most is not None:
        model.addCons(output <= most * runs)
    if not unit.get("can_stop") or inputs.of(unit, "must_run", False)[t]:
        model.addCons(runs >= on)
    has_zero = any(corner[is_pump] == 0 for piece in pieces for corner in piece) and not least
    needs_start = not has_zero or inputs.of(unit, "start_cost", 0)[t] or unit.get("cold_start_cost")
    for reserve, mw in shares:
        if not reserve.get("starts"):
            model.addCons(mw <= BIG_MW * (1 - on + runs))
            if needs_start:
                model.addCons(mw <= BIG_MW * (1 + on - runs))
        if "minutes" in reserve and "ramp_mw_per_h" in unit:
            quick = scip.quicksum(mw for each, mw in shares if each.get("minutes", 1e9) <= reserve["minutes"])
            model.addCons(quick <= unit["ramp_mw_per_h"] * reserve["minutes"] / 60 / per_mw)
    return heat
