"""The whole plant in SCIP, with true costs and no estimate of any curve."""

import math
from dataclasses import dataclass

import pyscipopt as scip

from tests.planning.oracle.inputs import Inputs, counts, highest, idles_free
from tests.planning.oracle.machines import Machine
from tests.planning.oracle.reserves import reserve_costs


@dataclass(frozen=True)
class Answer:
    """The optimum lies from `bound` to `best`. `best` is infinite with no plan; `bound` too if there is none.

    `periods` is the best plan, laid out as in `schedule --json`.
    """

    bound: float
    best: float
    periods: list


def optimum(case, columns, seconds=20, gap=1e-7, presolve=True):
    plant = PlantModel(case, columns)
    plant.model.setParam("presolving/maxrounds", -1 if presolve else 0)
    return plant.solve(seconds, gap)


class PlantModel:
    """`more_mw` adds to demands, by network and period."""

    def __init__(self, case, columns, more_mw=None):
        self.inputs = inputs = Inputs(case, columns)
        for (network, t), more in (more_mw or {}).items():
            inputs.demands[network][t] += more
        self.model = model = scip.Model()
        model.hideOutput()
        self.supply = {name: [[] for _ in inputs.periods] for name in inputs.demands}
        self.units = [self._machine(unit) for unit in inputs.units]
        self.pumps = [self._machine(pump) for pump in inputs.pumps]
        self.costs = [machine.cost for machine in self.units + self.pumps]
        for pump in self.pumps:
            self._drive(pump)
        self.storages = {storage["name"]: [*self._storage(storage)] for storage in case.get("storages", ())}
        self.pipes = {pipe["name"]: [*self._pipe(pipe)] for pipe in case.get("pipes", ())}
        self.bought = [*self._market()]
        self.dumped = {
            name: [model.addVar(ub=most) for _ in inputs.periods] for name, most in inputs.dumps.items()
        }
        self._balance()
        self._reserve()
        self.costs += reserve_costs(self)
        for quota in case.get("quotas", ()):
            self._quota(quota)
        model.setObjective(scip.quicksum(self.costs))

    def hold(self, periods):
        """Keep every on/off and mode as it is in a plan. What can idle for nothing counts as running."""
        for t, period in enumerate(periods):
            for machine, state in zip(
                self.units + self.pumps, period["units"] + period["heat_pumps"], strict=True
            ):
                for run in (
                    machine.runs[t] if state["on"] or not idles_free(self.inputs, machine.unit) else ()
                ):
                    self.model.addCons(
                        run.on == int(state["on"] and run.mode["mode"] in (None, state.get("mode")))
                    )

    def solve(self, seconds, gap):
        model = self.model
        model.setParams({"limits/time": seconds, "limits/gap": gap, "timing/clocktype": 1})
        model.optimize()
        if model.getStatus() == "infeasible":
            return Answer(math.inf, math.inf, [])
        if not model.getNSols():
            return Answer(model.getDualbound(), math.inf, [])
        return Answer(model.getDualbound(), model.getPrimalbound(), [*map(self._period, self.inputs.periods)])

    def _machine(self, unit):
        machine = Machine(self.model, self.inputs, unit)
        for t, runs in enumerate(machine.runs):
            self.supply["power"][t].append(machine.power[t])
            self.supply[unit.get("network", "main")][t].append(machine.heat[t])
            for run in runs:
                if run.mode.get("fuel") in self.inputs.dumps:
                    self.supply[run.mode["fuel"]][t].append(-run.fuel)
        return machine

    def _drive(self, pump):
        inputs = self.inputs
        cops, fees = inputs.of(pump.unit, "cop"), inputs.of(pump.unit, "power_fee", 0)
        for t, heat in enumerate(pump.heat):
            drawn = heat / cops[t]
            self.supply["power"][t].append(-drawn)
            self.costs.append(inputs.hours[t] * fees[t] * drawn)
            if "source" in pump.unit:
                self.supply[pump.unit["source"]][t].append(drawn - heat)

    def _either_way(self, forth_mw, back_mw, both_could_pay, least_mw=0):
        forth, back = self.model.addVar(ub=forth_mw), self.model.addVar(ub=back_mw)
        if both_could_pay and forth_mw and back_mw:
            is_forth = self.model.addVar(vtype="B")
            self.model.addCons(forth <= forth_mw * is_forth)
            self.model.addCons(back <= back_mw * (1 - is_forth))
        if least_mw:
            ways = self.model.addVar(vtype="B"), self.model.addVar(vtype="B")
            self.model.addCons(ways[0] + ways[1] <= 1)
            for flow, most, flows in zip((forth, back), (forth_mw, back_mw), ways, strict=True):
                self.model.addCons(flow <= most * flows)
                self.model.addCons(flow >= least_mw * flows)
        return forth, back

    def _storage(self, storage):
        model, inputs = self.model, self.inputs
        gain, keep = storage.get("charge_efficiency", 1), storage.get("discharge_efficiency", 1)
        wear, level = storage.get("cost_per_mwh", 0), storage.get("initial_mwh", 0)
        final = storage.get("final_mwh", level)
        for t, (hours, least) in enumerate(zip(inputs.hours, inputs.of(storage, "min_mwh", 0), strict=True)):
            into, out = self._either_way(
                storage["charge_mw"],
                storage["discharge_mw"],
                gain != 1 or keep != 1 or wear < 0,
                storage.get("min_flow_mw", 0),
            )
            kept = level * (1 - storage.get("loss_per_h", 0)) ** hours
            level = model.addVar(ub=storage["capacity_mwh"])
            model.addCons(level == kept + hours * (into * gain - out / keep))
            model.addCons(level >= least)
            self.supply[storage.get("network", "main")][t].append(out - into)
            self.costs.append(hours * wear * out)
            yield into - out, level
        model.addCons(level >= final)
        model.addCons(level <= storage.get("final_max_mwh", storage["capacity_mwh"]))

    def _pipe(self, pipe):
        arrives = 1 - pipe.get("loss", 0)
        for t, most in enumerate(self.inputs.of(pipe, "capacity_mw")):
            forth, back = self._either_way(
                most, most if pipe.get("two_way") else 0, arrives != 1, pipe.get("min_flow_mw", 0)
            )
            self.supply[pipe["from"]][t].append(arrives * back - forth)
            self.supply[pipe["to"]][t].append(arrives * forth - back)
            yield forth - back

    def _market(self):
        inputs, market = self.inputs, self.inputs.market
        terms = zip(
            *(inputs.of(market, key, 0) for key in ("buy_mw", "sell_mw", "buy_fee", "sell_fee")), strict=True
        )
        peaks = {}
        for number, span in enumerate(inputs.spans({"per": market.get("peak_per", "plan")})):
            excess = self.model.addVar()
            self.costs.append(market.get("peak_cost", 0) * excess)
            peaks |= dict.fromkeys(span, excess + (0 if number else market.get("peak_paid_mw", 0)))
        for t, (buy_mw, sell_mw, buy_fee, sell_fee) in enumerate(terms):
            if (price := inputs.price[t]) is None:
                yield 0.0
                continue
            buy, sell = self._either_way(buy_mw, sell_mw, buy_fee + sell_fee < 0)
            self.costs.append(inputs.hours[t] * ((price + buy_fee) * buy - (price - sell_fee) * sell))
            self.supply["power"][t].append(buy - sell)
            if market.get("peak_cost") and inputs.of(market, "peak_counts", True)[t]:
                self.model.addCons(peaks[t] >= buy - sell)
            if (sold := inputs.of(market, "sold_mw")[t]) is not None:
                short, long = self.model.addVar(), self.model.addVar()
                self.model.addCons(short - long == buy - sell + sold)
                settled = inputs.of(market, "imbalance_price")[t]
                premium, fee = (
                    0 if settled is None else settled - price,
                    inputs.of(market, "imbalance_fee")[t],
                )
                self.costs.append(inputs.hours[t] * (premium * (short - long) + fee * (short + long)))
            yield buy - sell

    def _balance(self):
        for t in self.inputs.periods:
            self.supply["power"][t].append(
                -self.inputs.loss({u.unit["name"]: u.power[t] for u in self.units})
            )
            for name, dumped in self.dumped.items():
                self.supply[name][t].append(-dumped[t])
            for name, demand in self.inputs.demands.items():
                self.model.addCons(scip.quicksum(self.supply[name][t]) == demand[t])

    def _reserve(self):
        holders = [
            (machine, highest(machine.unit, 0), self.inputs.of(machine.unit, "max_mw", math.inf))
            for machine in self.units
            if machine.unit["kind"] != "heat"
        ]
        for t, reserve in enumerate(self.inputs.reserve):
            if reserve:
                spare = (
                    min(top, caps[t]) * machine.on[t] - machine.power[t] for machine, top, caps in holders
                )
                self.model.addCons(scip.quicksum(spare) >= reserve)

    def _quota(self, quota):
        def used(machine, t):
            if quota["of"] == "starts":
                return machine.start[t] if counts(quota, machine.unit, {}) else 0.0
            runs = [run for run in machine.runs[t] if counts(quota, machine.unit, run.mode)]
            rate = "on" if quota["of"] == "hours" else quota["of"]
            return self.inputs.hours[t] * scip.quicksum(getattr(run, rate) for run in runs)

        for span in self.inputs.spans(quota):
            total = scip.quicksum(used(machine, t) for machine in self.units + self.pumps for t in span)
            if "min" in quota:
                self.model.addCons(total >= quota["min"])
            if "max" in quota:
                self.model.addCons(total <= quota["max"])

    def _period(self, t):
        def value(expression):
            return expression if isinstance(expression, float) else self.model.getVal(expression)

        def state(machine):
            running = [run for run in machine.runs[t] if value(run.on) > 0.5]
            return {
                "name": machine.unit["name"],
                "on": bool(running),
                "mode": running[0].mode["mode"] if running else None,
                "power": value(machine.power[t]),
                "heat": value(machine.heat[t]),
                "fuel_mw": sum(value(run.fuel) for run in running),
            }

        return {
            "bought": value(self.bought[t]),
            "dumped": value(self.dumped["main"][t]),
            "units": [*map(state, self.units)],
            "heat_pumps": [*map(state, self.pumps)],
            "storages": [
                {"name": name, "flow": value(states[t][0]), "level": value(states[t][1])}
                for name, states in self.storages.items()
            ],
            "pipes": [{"name": name, "flow": value(flows[t])} for name, flows in self.pipes.items()],
            "networks": [{"name": name, "dumped": value(dumped[t])} for name, dumped in self.dumped.items()],
        }
