"""Seeded cases for tests and benchmarks: large fleets, and small cases that draw on every awkward feature."""

import math
from dataclasses import fields, replace

import numpy as np
from numpy.random import Generator

from chped_gui.equipment.costs import ChpCost, HeatCost, PowerCost
from chped_gui.equipment.demand import Demand
from chped_gui.equipment.losses import Losses
from chped_gui.equipment.units import ChpUnit, HeatUnit, PowerUnit, Unit
from chped_gui.model.geometry import Corner, convex_pieces
from chped_gui.plant.case import Case
from chped_gui.plant.checks import check_case

POWER_COSTS = ("valve", "small ripple", "cubic", "linear", "concave", "convex")
CHP_COSTS = ("convex", "saddle", "linear", "concave")
LOSSES = ("none", "semidefinite", "indefinite", "asymmetric")


def repeated(case: Case, times: int) -> Case:
    """Several copies of a plant without losses, with as many times the demand."""
    units = tuple(replace(unit, name=f"{unit.name}.{copy}") for copy in range(times) for unit in case.units)
    demand = Demand(power=case.demand.power * times, heat=case.demand.heat * times)
    return Case(name=f"{len(units)}-unit", demand=demand, units=units)


def unlike(case: Case, seed: int, spread: float = 0.05) -> Case:
    """The plant with every cost coefficient and every unit's size changed by up to ±`spread`."""
    rng = np.random.default_rng(seed)

    def factor() -> float:
        return rng.uniform(1 - spread, 1 + spread)

    def vary(unit: Unit) -> Unit:
        cost = replace(
            unit.cost, **{key.name: getattr(unit.cost, key.name) * factor() for key in fields(unit.cost)}
        )
        size = factor()
        if isinstance(unit, ChpUnit):
            return replace(unit, cost=cost, region=tuple(Corner(h * size, p * size) for h, p in unit.region))
        if isinstance(unit, PowerUnit):
            return replace(unit, cost=cost, p_min=unit.p_min * size, p_max=unit.p_max * size)
        return replace(unit, cost=cost, h_min=unit.h_min * size, h_max=unit.h_max * size)

    return replace(case, units=tuple(map(vary, case.units)))


def small_case(seed: int, losses: str | None = None) -> Case:
    """Up to about eight units. Most have a demand that some dispatch meets; one in eight has any demand."""
    rng = np.random.default_rng(seed)
    while True:
        makers = (
            [_power_unit] * rng.integers(0, 4)
            + [_chp_unit] * rng.integers(0, 3)
            + [_boiler] * rng.integers(0, 2)
        )
        units = [maker(rng) for maker in makers]
        if not units:
            continue
        units += [units[rng.integers(len(units))]] * rng.choice([0, 0, 1, 2])
        units = [replace(unit, name=f"U{k}", available=rng.random() > 0.05) for k, unit in enumerate(units)]
        case = Case(demand=Demand(power=0, heat=0), units=tuple(units))
        case = replace(
            case, losses=_losses(rng, units, losses or rng.choice(LOSSES, p=[0.4, 0.3, 0.15, 0.15]))
        )
        if any(finding.severity == "error" for finding in check_case(case)):
            continue
        power, heat = zip(*(_some_output(rng, unit) for unit in units), strict=True)
        stretch = rng.uniform(0.4, 1.8, 2) if rng.random() < 0.125 else (1, 1)
        delivered = (sum(power) - case.loss_mw(power)) * stretch[0]
        if delivered >= 0:
            return replace(case, demand=Demand(power=float(delivered), heat=float(sum(heat) * stretch[1])))


def _power_unit(rng: Generator) -> PowerUnit:
    low = rng.choice([0.0, rng.uniform(5, 60)]).item()
    high = low + rng.uniform(30, 250)
    shape = rng.choice(POWER_COSTS)
    b = rng.uniform(2, 30) if rng.random() < 0.85 else rng.uniform(-15, 0)
    c = {"linear": 0.0, "concave": -rng.uniform(0.001, 0.03)}.get(shape, rng.uniform(0.001, 0.05))
    cubic = rng.uniform(-2e-4, 2e-4) if shape == "cubic" else 0.0
    e = f = 0.0
    if shape == "small ripple":
        f = rng.uniform(0.03, 0.1)
        e = 2 * c / f**2 * rng.uniform(0.3, 2)
    elif shape == "valve" or rng.random() < 0.25:
        e, f = (
            rng.uniform(20, 300) * rng.choice([1, -1]).item(),
            rng.uniform(0.03, 0.1) * rng.choice([1, -1]).item(),
        )
    ends = np.sort(rng.uniform(low - 10, high + 10, 2 * rng.choice([0, 0, 1, 2]))).reshape(-1, 2)
    cost = PowerCost(a=rng.uniform(0, 500), b=b, c=c, cubic=cubic, e=e, f=f)
    return PowerUnit(name="", cost=cost, p_min=low, p_max=high, zones=tuple(map(tuple, ends.tolist())))


def _chp_unit(rng: Generator) -> ChpUnit:
    count = rng.choice([2, 3, 4, 5, 6, 8])
    angles = (np.arange(count) + rng.uniform(0, 0.9, count)) * 2 * math.pi / count * rng.choice([1, -1])
    radii = rng.uniform(10, 60, count)
    region = tuple(
        Corner(round(60 + radius * math.cos(angle), 1), round(90 + radius * math.sin(angle), 1))
        for radius, angle in zip(radii.tolist(), angles.tolist(), strict=True)
    )
    c, d = rng.uniform(0.005, 0.1), rng.uniform(0.005, 0.05)
    w = 2 * math.sqrt(c * d)
    c, d, w = {
        "convex": (c, d, w * rng.uniform(-1, 1)),
        "saddle": (
            c,
            d * rng.choice([1, 0, -1]).item(),
            w * rng.uniform(1.1, 3) * rng.choice([1, -1]).item(),
        ),
        "linear": (0.0, 0.0, 0.0),
        "concave": (-c, -d, 0.0),
    }[rng.choice(CHP_COSTS, p=[0.45, 0.3, 0.15, 0.1])]
    cost = ChpCost(a=rng.uniform(0, 2000), b=rng.uniform(5, 40), c=c, r=rng.uniform(0, 8), d=d, w=w)
    return ChpUnit(name="", cost=cost, region=region)


def _boiler(rng: Generator) -> HeatUnit:
    cost = HeatCost(a=rng.uniform(0, 500), b=rng.uniform(2, 30), c=rng.choice([0, 0.04, -0.02]).item())
    low = rng.choice([0.0, 10.0]).item()
    return HeatUnit(name="", cost=cost, h_min=low, h_max=low + rng.uniform(20, 200))


def _losses(rng: Generator, units: list[Unit], kind: str) -> Losses | None:
    names = tuple(unit.name for unit in units if unit.kind != "heat" and rng.random() < 0.9)
    if kind == "none" or not names:
        return None
    size = len(names)
    matrix = rng.normal(size=(size, size))
    if kind == "semidefinite":
        factor = matrix[:, : rng.integers(1, size + 1)]
        matrix = factor @ factor.T / size if rng.random() < 0.8 else np.eye(size) + 0.3
    elif kind == "indefinite":
        matrix = (matrix + matrix.T) / 2
    matrix *= 10 ** rng.uniform(-5.5, -3.7)
    linear = tuple(rng.uniform(-0.01, 0.01, size).tolist()) if rng.random() < 0.4 else ()
    return Losses(
        units=names, B=tuple(map(tuple, matrix.tolist())), B0=linear, B00=rng.choice([0, 0.5]).item()
    )


def _some_output(rng: Generator, unit: Unit) -> tuple[float, float]:
    if not unit.available:
        return 0.0, 0.0
    if isinstance(unit, ChpUnit):
        pieces = convex_pieces(unit.region)
        piece = np.array(pieces[rng.integers(len(pieces))])
        heat, power = (rng.dirichlet(np.full(len(piece), 0.5)) @ piece).tolist()
        return power, heat
    if isinstance(unit, PowerUnit):
        intervals = unit.allowed_intervals()
        return rng.uniform(*intervals[rng.integers(len(intervals))]), 0.0
    return 0.0, rng.uniform(unit.h_min, unit.h_max)
