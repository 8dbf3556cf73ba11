"""A unit or a heat pump in SCIP: where it runs, what that costs, and when it may start and stop."""

from dataclasses import dataclass

import pyscipopt as scip

from tests.planning.oracle.inputs import ROUNDING_H, highest, modes_of, pieces_of, polynomial, ripple_origin


@dataclass
class Run:
    """One mode in one period. Everything is zero unless it is `on`; all but `on` are rates."""

    mode: dict
    on: object
    power: object
    heat: object
    fuel: object
    co2: object
    cost: object


class Machine:
    def __init__(self, model, inputs, unit):
        self.model, self.inputs, self.unit = model, inputs, unit
        self.available = inputs.of(unit, "available", True)
        self.initial = {"on": True, "hours": None} | unit.get("initial", {})
        self.on = [model.addVar(vtype="B", ub=int(available)) for available in self.available]
        self.was_on = [int(self.initial["on"]), *self.on[:-1]]
        modes = [(mode, pieces_of(mode)) for mode in modes_of(unit)]
        self.runs = [self._runs(modes, t) for t in inputs.periods]
        self.power = [scip.quicksum(run.power for run in runs) for runs in self.runs]
        self.heat = [scip.quicksum(run.heat for run in runs) for runs in self.runs]
        self.output = self.heat if unit["kind"] == "heat" else self.power
        self.start, self.stop = ([model.addVar(ub=1) for _ in self.on] for _ in range(2))
        for on, was_on, start, stop in zip(self.on, self.was_on, self.start, self.stop, strict=True):
            model.addCons(start - stop == on - was_on)
            model.addCons(start <= on)
            model.addCons(stop <= 1 - on)
        self._hold_minimum_times()
        self._bound_output()
        self.cost = scip.quicksum(self._costs())

    def _one_of(self, count, on):
        if count == 1:
            return [on]
        chosen = [self.model.addVar(vtype="B") for _ in range(count)]
        self.model.addCons(scip.quicksum(chosen) == on)
        return chosen

    def _named(self, expression):
        """A variable for a nonlinear expression, since SCIP's objective is linear."""
        if isinstance(expression, float) or expression.degree() <= 1:
            return expression
        variable = self.model.addVar(lb=None)
        self.model.addCons(variable == expression)
        return variable

    def _runs(self, modes, t):
        chosen = self._one_of(len(modes), self.on[t])
        return [self._run(mode, pieces, on, t) for (mode, pieces), on in zip(modes, chosen, strict=True)]

    def point(self, pieces, on):
        """Power, heat and datasheet fuel, as a mix of the corners of one piece."""
        model, mix = self.model, []
        for piece, chosen in zip(pieces, self._one_of(len(pieces), on), strict=True):
            first, *others = piece
            mix.append((chosen, first))
            used = []
            for corner in others:
                # Measured in MW, not as a share, which a limit of 1e9 would push under the tolerances.
                way = [b - a for a, b in zip(first, corner, strict=True)]
                if length := max(map(abs, way)):
                    step = model.addVar(ub=length)
                    mix.append((step, [part / length for part in way]))
                    used.append((step, length))
                    if length > 1e5:
                        model.addConsIndicator(step <= 0, chosen, activeone=False)
            if used and (longest := max(length for _, length in used)) <= 1e5:
                model.addCons(
                    scip.quicksum(longest / length * step for step, length in used) <= longest * chosen
                )
        point = []
        for axis in range(3):
            ends = [0, *(corner[axis] for piece in pieces for corner in piece)]
            point.append(model.addVar(lb=min(ends), ub=max(ends)) if any(ends) else 0.0)
            if any(ends):
                model.addCons(point[-1] == scip.quicksum(weight * way[axis] for weight, way in mix))
        return point

    def _run(self, mode, pieces, on, t):
        model, inputs, k = self.model, self.inputs, mode.get("cost", {})
        p, h, fuel = self.point(pieces, on)
        if "efficiency" in mode:
            fuel = (p + h) / mode["efficiency"]
        elif "fuel_use" in mode:
            fuel = self._named(polynomial(mode["kind"], mode["fuel_use"], on, p, h))
        cost = self._named(polynomial(mode["kind"], k, on, p, h))
        if k.get("e"):
            ripple, angle = model.addVar(), model.addVar(lb=None)
            model.addCons(angle == k.get("f", 0) * (ripple_origin(mode) * on - p))
            model.addCons(ripple >= k["e"] * scip.sin(angle))
            model.addCons(ripple >= -k["e"] * scip.sin(angle))
            cost = cost + ripple
        co2 = mode.get("co2_t_per_mwh", 0) * (p + h)
        if (name := mode.get("fuel")) in inputs.fuels:
            tax = inputs.of(self.unit, "fuel_tax")[t]
            tax = inputs.of(inputs.fuels[name], "tax", 0)[t] if tax is None else tax
            cost = (
                cost + (inputs.fuel_prices[name][t] * inputs.fuels[name].get("price_factor", 1) + tax) * fuel
            )
            co2 = co2 + inputs.fuels[name].get("co2_t_per_mwh", 0) * fuel
        return Run(mode, on, p, h, fuel, co2, cost + inputs.co2_price[t] * co2)

    def _recent(self, t, hours):
        """The periods, from `t` backwards, that began less than `hours` before it."""
        s = t
        while s >= 0 and self.inputs.elapsed[t] - self.inputs.elapsed[s] < hours - ROUNDING_H:
            yield s
            s -= 1

    def _initial_lasts(self, t, on, hours):
        """Whether the initial state is `on`, and began less than `hours` before period `t`."""
        before = self.initial["hours"]
        is_recent = before is not None and before + self.inputs.elapsed[t] < hours - ROUNDING_H
        return int(self.initial["on"] == on and is_recent)

    def _hold_minimum_times(self):
        model, unit = self.model, self.unit
        up_h, down_h = unit.get("min_up_h", 0), unit.get("min_down_h", 0)
        must_run = self.inputs.of(unit, "must_run", False)
        last_outage = -1
        for t, on in enumerate(self.on):
            if not self.available[t]:
                last_outage = t
                continue
            if last_outage < 0 and self._initial_lasts(t, True, up_h):
                model.addCons(on >= 1)
            if up_h:
                model.addCons(
                    on >= scip.quicksum(self.start[s] for s in self._recent(t, up_h) if s > last_outage)
                )
            resting = self._initial_lasts(t, False, down_h)
            if down_h:
                model.addCons(
                    1 - on >= resting + scip.quicksum(self.stop[s] for s in self._recent(t, down_h))
                )
            if must_run[t] or not unit.get("can_stop"):
                excuses = scip.quicksum(self.stop[s] for s in self._recent(t, down_h) if s <= last_outage)
                model.addCons(on >= 1 - resting - excuses)

    def _bound_output(self):
        model, unit, inputs = self.model, self.unit, self.inputs
        top = highest(unit, unit["kind"] == "heat")
        first = (
            self.initial.get("heat" if unit["kind"] == "heat" else "power") if self.initial["on"] else None
        )
        top = max(top, first or 0)
        lows, highs = inputs.of(unit, "min_mw"), inputs.of(unit, "max_mw")
        for t, (now, before) in enumerate(zip(self.output, [first, *self.output], strict=False)):
            if lows[t] is not None:
                model.addCons(now >= lows[t] * self.on[t])
            if highs[t] is not None:
                model.addCons(now <= highs[t] * self.on[t])
            if "start_mw" in unit:
                model.addCons(now <= top * self.on[t] - (top - unit["start_mw"]) * self.start[t])
            if before is None:
                continue
            if "stop_mw" in unit and self.available[t]:
                model.addCons(before + (top - unit["stop_mw"]) * self.stop[t] <= top * self.was_on[t])
            if unit.get("ramp_mw_per_h") is not None:
                step = unit["ramp_mw_per_h"] * inputs.hours[t]
                model.addCons(now - before <= step + top * self.start[t])
                model.addCons(before - now <= step + top * self.stop[t])

    def _costs(self):
        unit, inputs = self.unit, self.inputs
        start_costs = inputs.of(unit, "start_cost", 0)
        warm_h = unit.get("cold_after_h", 0) + 2 * ROUNDING_H
        for t, extra in enumerate(inputs.of(unit, "extra_cost", 0)):
            yield inputs.hours[t] * (scip.quicksum(run.cost for run in self.runs[t]) + extra * self.output[t])
            yield start_costs[t] * self.start[t]
            yield unit.get("stop_cost", 0) * self.available[t] * self.stop[t]
            surcharge = max(unit.get("cold_start_cost", 0) - start_costs[t], 0)
            if surcharge and not self._initial_lasts(t, False, warm_h):
                cold = self.model.addVar()
                self.model.addCons(
                    cold >= self.start[t] - scip.quicksum(self.stop[s] for s in self._recent(t, warm_h))
                )
                yield surcharge * cold
