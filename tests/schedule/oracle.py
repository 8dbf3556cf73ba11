"""The true problem, written for SCIP straight from the documented equations and apart from the solver."""

import math

import pyscipopt as scip
import shapely


def true_optimum(case, series, seconds=20):
    """SCIP's lower bound and best cost; both are infinite if there is no plan. The step must be even."""
    model = scip.Model()
    model.hideOutput()
    model.setParam("limits/time", seconds)
    model.setParam("limits/gap", 1e-6)
    step, count = series.hours[0], len(series)
    costs = []
    outputs = {
        unit.name: _unit(model, case, unit, step, count, costs) for unit in case.units if unit.available
    }
    levels = [storage.initial_mwh for storage in case.storages]
    for t in range(count):
        power = scip.quicksum(p[t] for p, _ in outputs.values())
        heat = scip.quicksum(h[t] for _, h in outputs.values()) - model.addVar(ub=case.heat_dump_mw)
        power += model.addVar(ub=0)
        if series.price:
            bought = model.addVar(lb=-case.market.sell_mw, ub=case.market.buy_mw)
            power += bought
            costs.append(step * series.price[t] * bought)
        for pump in case.heat_pumps:
            pumped = model.addVar(ub=pump.h_max)
            heat += pumped
            power -= pumped / pump.cop
        for k, storage in enumerate(case.storages):
            final = storage.initial_mwh if storage.final_mwh is None else storage.final_mwh
            flow = model.addVar(lb=-storage.discharge_mw, ub=storage.charge_mw)
            level = model.addVar(lb=final if t == count - 1 else 0, ub=storage.capacity_mwh)
            model.addCons(level == levels[k] * (1 - storage.loss_per_h) ** step + flow * step)
            levels[k] = level
            heat -= flow
        if losses := case.losses:
            named = [outputs[name][0][t] if name in outputs else 0.0 for name in losses.units]
            power -= losses.B00 + scip.quicksum(b * p for b, p in zip(losses.B0, named, strict=False))
            power -= scip.quicksum(
                b * named[i] * named[j] for i, row in enumerate(losses.B) for j, b in enumerate(row)
            )
        model.addCons(power == (series.power_demand[t] if series.power_demand else case.demand.power))
        model.addCons(heat == (series.heat_demand[t] if series.heat_demand else case.demand.heat))
    model.setObjective(scip.quicksum(costs))
    model.optimize()
    if model.getStatus() == "infeasible":
        return math.inf, math.inf
    return model.getDualbound(), model.getPrimalbound()


def _unit(model, case, unit, step, count, costs):
    initial = unit.initial
    least_h = unit.min_up_h if initial.on else unit.min_down_h
    held = 0 if initial.hours is None else math.ceil((least_h - initial.hours) / step)
    on = [model.addVar(vtype="B") for _ in range(count)]
    power, heat = (
        [model.addVar(lb=min(0, low), ub=max(0, high)) for _ in on]
        for low, high in (unit.power_range, unit.heat_range)
    )
    ramped = heat if unit.kind == "heat" else power
    for t in range(count):
        if t < held or not unit.can_stop:
            model.addCons(on[t] == (initial.on if t < held else 1))
        was_on = on[t - 1] if t else float(initial.on)
        for later in on[t : t + math.ceil(unit.min_up_h / step)]:
            model.addCons(later >= on[t] - was_on)
        for later in on[t : t + math.ceil(unit.min_down_h / step)]:
            model.addCons(1 - later >= was_on - on[t])
        start = model.addVar()
        model.addCons(start >= on[t] - was_on)
        before = ramped[t - 1] if t else initial.heat if unit.kind == "heat" else initial.power
        if unit.ramp_mw_per_h is not None and before is not None:
            for sign in (1, -1):
                model.addCons(
                    sign * (ramped[t] - before) <= unit.ramp_mw_per_h * step + 500 * (2 - on[t] - was_on)
                )
        running = _running_cost(model, unit, on[t], power[t], heat[t])
        co2 = case.co2_price * unit.co2_t_per_mwh * (power[t] + heat[t])
        costs.append(step * (running + co2) + unit.start_cost * start)
    return power, heat


def _running_cost(model, unit, on, p, h):
    k = unit.cost
    if unit.kind == "heat":
        pieces = [[(unit.h_min, 0), (unit.h_max, 0)]]
        curve = k.b * h + k.c * h * h
    elif unit.kind == "chp":
        pieces = [unit.region]
        if len(unit.region) > 2:
            triangles = shapely.constrained_delaunay_triangles(shapely.Polygon(unit.region)).geoms
            pieces = [triangle.exterior.coords[:3] for triangle in triangles]
        curve = k.b * p + k.c * p * p + k.r * h + k.d * h * h + k.w * p * h
    else:
        pieces = [[(0, low), (0, high)] for low, high in unit.allowed_intervals()]
        curve = k.b * p + k.c * p * p + k.cubic * p * p * p
        if k.e:
            ripple, angle = model.addVar(), model.addVar(lb=None)
            model.addCons(angle == k.f * (unit.p_min * on - p))
            model.addCons(ripple >= k.e * scip.sin(angle))
            model.addCons(ripple >= -k.e * scip.sin(angle))
            curve += ripple
    chosen = [model.addVar(vtype="B") for _ in pieces]
    model.addCons(scip.quicksum(chosen) == on)
    mix = []
    for piece, is_chosen in zip(pieces, chosen, strict=True):
        shares = [model.addVar() for _ in piece]
        model.addCons(scip.quicksum(shares) == is_chosen)
        mix += zip(shares, piece, strict=True)
    model.addCons(h == scip.quicksum(share * corner[0] for share, corner in mix))
    model.addCons(p == scip.quicksum(share * corner[1] for share, corner in mix))
    cost = model.addVar(lb=None)
    model.addCons(cost >= k.a * on + curve)
    return cost
