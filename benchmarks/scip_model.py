"""The single-period problem for SCIP: the independent answer in tests and the peer in benchmarks."""

import time
from dataclasses import dataclass

from pyscipopt import Model, quicksum, sin

from chped_gui.equipment.units import ChpUnit, PowerUnit, Unit
from chped_gui.model.geometry import convex_pieces
from chped_gui.plant.case import Case
from chped_gui.solvers.dispatch import Dispatch


@dataclass(frozen=True)
class ScipAnswer:
    status: str
    dispatch: Dispatch | None
    lower_bound: float
    gap: float
    seconds: float
    """In the solver alone; building the model is not counted."""

    @property
    def proved(self) -> bool:
        return self.status in ("optimal", "gaplimit")


def solve_with_scip(case: Case, gap: float, time_limit: float) -> ScipAnswer:
    model = Model()
    model.hideOutput()
    model.setParams({"limits/gap": gap, "limits/time": time_limit})
    outputs = [_add_unit(model, unit) for unit in case.units]
    power, heat = [p for p, _ in outputs], [h for _, h in outputs]
    loss = 0.0
    if case.losses:
        named = [power[index] for index in case.loss_indices]
        loss = case.losses.B00 + quicksum(b * p for b, p in zip(case.losses.B0, named, strict=False))
        for row, first in zip(case.losses.B, named, strict=True):
            loss += quicksum(b * first * second for b, second in zip(row, named, strict=True))
    model.addCons(quicksum(power) - loss == case.demand.power)
    model.addCons(quicksum(heat) == case.demand.heat)
    start = time.perf_counter()
    model.optimize()
    seconds = time.perf_counter() - start
    dispatch = None
    if model.getNSols():
        dispatch = Dispatch(tuple(map(model.getVal, power)), tuple(map(model.getVal, heat)))
    return ScipAnswer(model.getStatus(), dispatch, model.getDualbound(), model.getGap(), seconds)


def _add_unit(model: Model, unit: Unit) -> tuple:
    if not unit.available:
        return model.addVar(lb=0, ub=0), model.addVar(lb=0, ub=0)
    p, h = (model.addVar(lb=low, ub=high) for low, high in (unit.power_range, unit.heat_range))
    cost, k = model.addVar(lb=None, obj=1), unit.cost
    if isinstance(unit, PowerUnit):
        model.addCons(cost >= k.a + k.b * p + k.c * p * p + k.cubic * p * p * p)
        if k.e and k.f:
            ripple = model.addVar(ub=abs(k.e), obj=1)
            for sign in (1, -1):
                model.addCons(ripple >= sign * k.e * sin(k.f * (unit.p_min - p)))
        for low, high in unit.zones:
            above = model.addVar(vtype="B")
            model.addCons(p <= low + (unit.p_max - low) * above)
            model.addCons(p >= unit.p_min + (high - unit.p_min) * above)
    elif isinstance(unit, ChpUnit):
        model.addCons(cost >= k.a + k.b * p + k.c * p * p + k.r * h + k.d * h * h + k.w * p * h)
        pieces = convex_pieces(unit.region)
        chosen = [model.addVar(vtype="B") for _ in pieces]
        weights = [[(model.addVar(ub=1), corner) for corner in piece] for piece in pieces]
        model.addCons(quicksum(chosen) == 1)
        for is_chosen, piece in zip(chosen, weights, strict=True):
            model.addCons(quicksum(weight for weight, _ in piece) == is_chosen)
        model.addCons(p == quicksum(weight * corner.p for piece in weights for weight, corner in piece))
        model.addCons(h == quicksum(weight * corner.h for piece in weights for weight, corner in piece))
    else:
        model.addCons(cost >= k.a + k.b * h + k.c * h * h)
    return p, h
