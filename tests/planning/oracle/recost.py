"""A plan as `--json` prints it, costed and checked period by period in plain arithmetic."""

import math
from collections import Counter

import shapely

from tests.planning.oracle import inputs as rules
from tests.planning.oracle.inputs import ROUNDING_H


def recost(case, columns, periods, tolerance=1e-5):
    """The `Bill` of a plan's periods."""
    return Bill(rules.Inputs(case, columns), periods, tolerance)


def recost_hour(case, answer, whole_plant=None, tolerance=1e-5):
    """The `Bill` of what `solve --json` prints."""
    return recost(*rules.one_hour(case, whole_plant), [{"bought": 0.0, "dumped": 0.0} | answer], tolerance)


class Bill:
    """`cost` is the plan's true cost, `faults` the rules that it breaks, and `fuels` sums by (name, key)."""

    def __init__(self, inputs, periods, tolerance):
        self.inputs, self.periods, self.tolerance = inputs, periods, tolerance
        self.cost, self.faults, self.fuels = 0.0, [], Counter()
        self.surplus = {name: [-mw for mw in demand] for name, demand in inputs.demands.items()}
        self.spare = [0.0 for _ in periods]
        self.uses = []
        for unit in inputs.units:
            self._machine(unit, self._states("units", unit))
        for pump in inputs.pumps:
            self._pump(pump, [state | {"power": 0.0} for state in self._states("heat_pumps", pump)])
        for storage in inputs.case.get("storages", ()):
            self._storage(storage)
        for pipe in inputs.case.get("pipes", ()):
            self._pipe(pipe)
        self._market()
        self._balances()
        for quota in inputs.case.get("quotas", ()):
            self._quota(quota)

    def _states(self, section, record):
        return [next(s for s in period[section] if s["name"] == record["name"]) for period in self.periods]

    def _within(self, t, what, value, low, high):
        low, high = -math.inf if low is None else low, math.inf if high is None else high
        if not low - self.tolerance <= value <= high + self.tolerance:
            self.faults.append(f"period {t}: {what} is {value:.9g}, not from {low:.9g} to {high:.9g}")

    def _machine(self, unit, states):
        inputs, name = self.inputs, unit["name"]
        axis = "heat" if unit["kind"] == "heat" else "power"
        lows, highs, extras = (inputs.of(unit, key) for key in ("min_mw", "max_mw", "extra_cost"))
        modes = {mode["mode"]: mode for mode in rules.modes_of(unit)}
        self._switching(unit, [(state["on"], state[axis]) for state in states], axis)
        for t, state in enumerate(states):
            p, h = state["power"], state["heat"]
            self.surplus["power"][t] += p
            self.surplus[unit.get("network", "main")][t] += h
            if not state["on"]:
                self._within(t, f"{name}'s output while off", abs(p) + abs(h), 0, 0)
                continue
            self._within(t, f"{name}'s output", state[axis], lows[t], highs[t])
            self._run(t, modes[state["mode"] if "modes" in unit else None], state)
            self.cost += inputs.hours[t] * (extras[t] or 0) * state[axis]
            if axis == "power":
                self.spare[t] += min(rules.highest(unit, 0), math.inf if highs[t] is None else highs[t]) - p

    def _run(self, t, mode, state):
        inputs, hours, p, h = self.inputs, self.inputs.hours[t], state["power"], state["heat"]
        point, k = shapely.Point(p, h), mode.get("cost", {})
        shapes = (
            (shapely.MultiPoint([c[:2] for c in piece]).convex_hull, piece) for piece in rules.pieces_of(mode)
        )
        distance, piece = min((shape.distance(point), piece) for shape, piece in shapes)
        self._within(t, f"{mode['name']}'s distance from where it may run", distance, 0, 0)
        if "efficiency" in mode:
            fuel = (p + h) / mode["efficiency"]
        elif "fuel_use" in mode:
            fuel = rules.polynomial(mode["kind"], mode["fuel_use"], 1, p, h)
        else:
            first, last = piece[0], piece[-1]
            share = math.dist(first[:2], (p, h)) / (math.dist(first[:2], last[:2]) or 1)
            fuel = first[2] + share * (last[2] - first[2])
        if "fuel" in mode:
            self._within(t, f"{mode['name']}'s fuel_mw", state["fuel_mw"], fuel, fuel)
        cost, co2 = rules.polynomial(mode["kind"], k, 1, p, h), mode.get("co2_t_per_mwh", 0) * (p + h)
        if k.get("e"):
            cost += abs(k["e"] * math.sin(k.get("f", 0) * (rules.ripple_origin(mode) - p)))
        if (name := mode.get("fuel")) in inputs.fuels:
            paid, emitted = (
                fuel * inputs.fuel_prices[name][t],
                fuel * inputs.fuels[name].get("co2_t_per_mwh", 0),
            )
            cost, co2 = cost + paid, co2 + emitted
            for key, rate in (("mwh", fuel), ("cost", paid), ("co2_t", emitted)):
                self.fuels[name, key] += hours * rate
        elif name is not None:
            self.surplus[name][t] -= fuel
        self.cost += hours * (cost + inputs.co2_price[t] * co2)
        rates = {"fuel": fuel, "co2": co2, "heat": h, "power": p, "hours": 1}
        self.uses += [(t, mode, of, hours * rate) for of, rate in rates.items()]

    def _switching(self, unit, states, axis):
        inputs, name, initial = self.inputs, unit["name"], unit.get("initial", {})
        available, must_run = inputs.of(unit, "available", True), inputs.of(unit, "must_run", False)
        was_on, before = initial.get("on", True), initial.get(axis)
        lasted = math.inf if initial.get("hours") is None else initial["hours"]
        is_excused = not was_on
        for t, (on, output) in enumerate(states):
            is_held = lasted < unit.get("min_up_h" if was_on else "min_down_h", 0) - ROUNDING_H
            is_excused = not on and (is_excused or not available[t])
            if not available[t]:
                self._within(t, f"{name}'s running in an outage", on, 0, 0)
            elif is_held and on != was_on:
                self.faults.append(f"period {t}: {name} breaks a minimum time")
            elif (must_run[t] or not unit.get("can_stop")) and not (on or (is_held and is_excused)):
                self.faults.append(f"period {t}: {name} must run")
            if on and not was_on:
                self._within(t, f"{name}'s first output", output, None, unit.get("start_mw"))
                is_cold = lasted > unit.get("cold_after_h", 0) + ROUNDING_H
                self.cost += max(unit.get("start_cost", 0), is_cold * unit.get("cold_start_cost", 0))
                self.uses.append((t, {"name": name}, "starts", 1))
            elif was_on and before is not None:
                if on:
                    most = unit.get("ramp_mw_per_h", math.inf) * inputs.hours[t]
                    self._within(t, f"{name}'s move", output - before, -most, most)
                elif available[t]:
                    self._within(t, f"{name}'s last output", before, None, unit.get("stop_mw"))
            lasted = inputs.hours[t] + (lasted if on == was_on else 0)
            was_on, before = on, output

    def _pump(self, pump, states):
        self._machine(pump, states)
        cops, fees = self.inputs.of(pump, "cop"), self.inputs.of(pump, "power_fee", 0)
        for t, state in enumerate(states):
            drawn = state["heat"] / cops[t]
            self.surplus["power"][t] -= drawn
            self.cost += self.inputs.hours[t] * fees[t] * drawn
            if "source" in pump:
                self.surplus[pump["source"]][t] -= state["heat"] - drawn

    def _storage(self, storage):
        name, level = storage["name"], storage.get("initial_mwh", 0)
        final, floors = storage.get("final_mwh", level), self.inputs.of(storage, "min_mwh", 0)
        for t, state in enumerate(self._states("storages", storage)):
            flow, hours = state["flow"], self.inputs.hours[t]
            share = (
                storage.get("charge_efficiency", 1)
                if flow > 0
                else 1 / storage.get("discharge_efficiency", 1)
            )
            level = level * (1 - storage.get("loss_per_h", 0)) ** hours + hours * flow * share
            self._within(t, f"{name}'s flow", flow, -storage["discharge_mw"], storage["charge_mw"])
            self._within(t, f"{name}'s level", level, floors[t], storage["capacity_mwh"])
            self._within(t, f"{name}'s stated level", state["level"], level, level)
            self.surplus[storage.get("network", "main")][t] -= flow
            self.cost += hours * storage.get("cost_per_mwh", 0) * max(-flow, 0)
        self._within(t, f"{name}'s final level", level, final, storage.get("final_max_mwh"))

    def _pipe(self, pipe):
        capacities = self.inputs.of(pipe, "capacity_mw")
        for t, state in enumerate(self._states("pipes", pipe)):
            flow, most = state["flow"], capacities[t]
            self._within(t, f"{pipe['name']}'s flow", flow, -most if pipe.get("two_way") else 0, most)
            sender, receiver = (pipe["from"], pipe["to"]) if flow > 0 else (pipe["to"], pipe["from"])
            self.surplus[sender][t] -= abs(flow)
            self.surplus[receiver][t] += abs(flow) * (1 - pipe.get("loss", 0))

    def _market(self):
        inputs, market = self.inputs, self.inputs.market
        buy_mw, sell_mw, buy_fee, sell_fee = (
            inputs.of(market, key, 0) for key in ("buy_mw", "sell_mw", "buy_fee", "sell_fee")
        )
        trades = [period["bought"] for period in self.periods]
        for t, bought in enumerate(trades):
            self.surplus["power"][t] += bought
            if inputs.price[t] is None:
                self._within(t, "trade without a price", bought, 0, 0)
                continue
            self._within(t, "the purchase", bought, -sell_mw[t], buy_mw[t])
            self.cost += (
                inputs.hours[t] * bought * (inputs.price[t] + (buy_fee[t] if bought > 0 else -sell_fee[t]))
            )
        self.cost += market.get("peak_cost", 0) * max(max(trades) - market.get("peak_paid_mw", 0), 0)

    def _balances(self):
        for t, period in enumerate(self.periods):
            self.surplus["power"][t] -= self.inputs.loss(
                {unit["name"]: unit["power"] for unit in period["units"]}
            )
            dumped = {n["name"]: n["dumped"] for n in period.get("networks", ())} | {"main": period["dumped"]}
            for name, most in self.inputs.dumps.items():
                self._within(t, f"the dump of {name}", dumped[name], 0, most)
                self.surplus[name][t] -= dumped[name]
            for name, surplus in self.surplus.items():
                self._within(t, f"the surplus of {name}", surplus[t], 0, 0)
            self._within(t, "the reserve", self.spare[t], self.inputs.reserve[t], None)

    def _quota(self, quota):
        counted = [
            (t, used)
            for t, mode, of, used in self.uses
            if of == quota["of"] and rules.counts(quota, mode, mode)
        ]
        for span in self.inputs.spans(quota):
            total = sum(used for t, used in counted if span[0] <= t <= span[-1])
            self._within(span[0], f"the quota {quota['name']}", total, quota.get("min"), quota.get("max"))
