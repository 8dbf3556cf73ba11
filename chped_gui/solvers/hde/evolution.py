"""The inner loop: hybrid differential evolution at fixed multipliers."""

import math
from typing import NamedTuple

import numpy as np

from chped_gui.solvers.kernel import inner, kernel
from chped_gui.solvers.physics import nearest_on_ring, settled_cost, surpluses
from chped_gui.solvers.plant import CHP, Floats, Ints, Plant, Record, Records

BALANCES = 2
"""The constraints are the two balances, then one inequality for each of `constrained`."""
_PROGRESS = 1e-7
"""A smaller relative gain is no progress: a collapsed population creeps on in the last digits for ever."""


class Population(NamedTuple):
    members: Floats  # member, unit, (power, heat)
    trial: Floats
    merit: Floats  # Each member's augmented Lagrangian.
    genes: Ints  # Rows of (unit, axis) that can vary.
    limits: Floats  # Rows of (low, high) for the genes.
    constrained: Ints  # Plain units with a region or zones.
    constraints: Floats  # The constraint values at the point last evaluated.
    multipliers: Floats
    penalties: Floats


@inner
def _zone_depth(unit: Record, parts: Records, power: float) -> float:
    """How deep the power is in a prohibited zone; outside all, minus the distance to the nearest."""
    depth = max(
        parts[unit.first].low - power if parts[unit.first].low > unit.p_min else -math.inf,
        power - parts[unit.end - 1].high if parts[unit.end - 1].high < unit.p_max else -math.inf,
    )
    for k in range(unit.first + 1, unit.end):
        depth = max(depth, min(power - parts[k - 1].high, parts[k].low - power))
    return float(depth)


@inner
def _lagrangian(plant: Plant, population: Population, points: Floats) -> tuple[float, float]:
    """The augmented Lagrangian, and the cost within it."""
    merit = cost = settled_cost(plant, points)
    values = population.constraints
    values[0], values[1] = surpluses(plant, points)
    for k in range(len(population.constrained)):
        i = population.constrained[k]
        unit = plant.units[i]
        if unit.kind == CHP:
            _, _, depth = nearest_on_ring(
                plant.corners, unit.outline, unit.outline_end, points[i, 0], points[i, 1]
            )
        else:
            depth = _zone_depth(unit, plant.parts, points[i, 0])
        values[BALANCES + k] = depth
    for k in range(len(values)):
        multiplier = population.multipliers[k]
        shifted = values[k] + multiplier if k < BALANCES else max(values[k] + multiplier, 0.0)
        merit += population.penalties[k] * (shifted * shifted - multiplier * multiplier)
    return merit, cost


@inner
def _copy(source: Floats, target: Floats) -> None:
    for i in range(len(source)):
        target[i, 0], target[i, 1] = source[i, 0], source[i, 1]


@inner
def _breed(population: Population, parent: int, crossover: float, rng: np.random.Generator) -> None:
    """Fill `trial` by mutation from three other members and binomial crossover, clipped to the limits."""
    members, genes, limits = population.members, population.genes, population.limits
    size = len(members)
    base = plus = minus = parent
    while base == parent:
        base = int(rng.random() * size)
    while plus in (parent, base):
        plus = int(rng.random() * size)
    while minus in (parent, base, plus):
        minus = int(rng.random() * size)
    factor = 2.0 * rng.random()
    certain = int(rng.random() * len(genes))
    for g in range(len(genes)):
        i, axis = genes[g, 0], genes[g, 1]
        mutant = members[base, i, axis] + factor * (members[plus, i, axis] - members[minus, i, axis])
        mutant = min(max(mutant, limits[g, 0]), limits[g, 1])
        crosses = rng.random() < crossover or g == certain
        population.trial[i, axis] = mutant if crosses else members[parent, i, axis]


@inner
def _migrate(population: Population, member: int, best: int, rng: np.random.Generator) -> None:
    for g in range(len(population.genes)):
        i, axis = population.genes[g, 0], population.genes[g, 1]
        low, high = population.limits[g, 0], population.limits[g, 1]
        value = population.members[best, i, axis]
        limit = low if rng.random() < (value - low) / (high - low) else high
        population.members[member, i, axis] = value + rng.random() * (limit - value)


@kernel
def evolve(
    plant: Plant,
    population: Population,
    rng: np.random.Generator,
    crossover: float,
    stagnation: int,
    idle: int,
    rescore: bool,
    history: Floats,
) -> tuple[int, int]:
    """Run a generation for each row of `history`, writing (cost, violation, migrated) of the best there.

    `idle` counts generations without progress. Returns it with the best member, whose constraint
    values are left in the population.
    """
    members, merit = population.members, population.merit
    best = 0
    for member in range(len(members)):
        if rescore:
            merit[member] = _lagrangian(plant, population, members[member])[0]
        if merit[member] < merit[best]:
            best = member
    cost = violation = reported = math.nan
    for generation in range(len(history)):
        record = merit[best] - _PROGRESS * abs(merit[best])
        for member in range(len(members)):
            _breed(population, member, crossover, rng)
            value = _lagrangian(plant, population, population.trial)[0]
            if value < merit[member]:
                merit[member] = value
                _copy(population.trial, members[member])
                if value < merit[best] or (value == merit[best] and member < best):
                    best = member
        idle = 0 if merit[best] < record else idle + 1
        migrated = idle >= stagnation
        if migrated:
            idle, kept = 0, best
            for member in range(len(members)):
                if member != kept:
                    _migrate(population, member, kept, rng)
                    merit[member] = _lagrangian(plant, population, members[member])[0]
                    if merit[member] < merit[best] or (merit[member] == merit[best] and member < best):
                        best = member
        if merit[best] != reported or generation == len(history) - 1:
            reported, violation = merit[best], 0.0
            cost = _lagrangian(plant, population, members[best])[1]
            for k in range(len(population.constraints)):
                value = population.constraints[k]
                violation = max(violation, abs(value) if k < BALANCES else value)
        history[generation, 0], history[generation, 1], history[generation, 2] = cost, violation, migrated
    return best, idle
