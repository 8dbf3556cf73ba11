"""The outer loop: multiplier updates between runs of the compiled inner loop."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from chped_gui.solvers.hde.evolution import BALANCES, Population, evolve
from chped_gui.solvers.interface import HdeSettings, Trace
from chped_gui.solvers.plant import CHP, POWER, Floats, Plant
from chped_gui.solvers.repair import repair

STARTING_PENALTY = 0.1
_LARGEST_PENALTY = 1e12
_PENALTY_GROWTH = 2.0
_SMALL_VIOLATION_MW = 0.1
_TRACE_SAMPLES = 2000
_STEPS = 100
_LEAST_GENERATIONS_PER_STEP = 100
_WORK_PER_STEP = 200_000  # A few milliseconds, so that Stop is heard.
_INTERACTIVE_WORK = 3_500_000
_BRIEF_WORK, _BRIEF_LOOPS, _BRIEF_STAGNATION = 90_000, 8, 10


def _work_per_generation(plant: Plant, settings: HdeSettings) -> float:
    """In evaluations of one unit's cost, roughly."""
    units = plant.units
    edges = (units["outline_end"] - units["outline"]).sum()
    choices = (units["end"] - units["first"])[units["plain"] == 0].sum()
    return float(
        settings.population * (1 + len(units) + edges / 5 + choices / 2 + plant.loss_matrix.size / 30)
    )


def interactive_budget(plant: Plant, settings: HdeSettings) -> HdeSettings:
    """The settings, cut down where the run would take more than about a tenth of a second.

    Stops and modes are settled far sooner by the tree, so a plant that has them gets a few milliseconds,
    in which it must migrate early to get anywhere.
    """
    work = _INTERACTIVE_WORK
    if not plant.units["plain"].all():
        loops, stagnation = (
            min(settings.outer_loops, _BRIEF_LOOPS),
            min(settings.stagnation, _BRIEF_STAGNATION),
        )
        work, settings = _BRIEF_WORK, replace(settings, outer_loops=loops, stagnation=stagnation)
    affordable = max(1, int(work / _work_per_generation(plant, settings)))
    loops = min(settings.outer_loops, affordable)
    return replace(settings, outer_loops=loops, generations=min(settings.generations, affordable // loops))


class Evolution:
    """One seeded run. `point` is the best member; `cost` and `feasible_point` the best after repair."""

    def __init__(self, plant: Plant, settings: HdeSettings, seed: int, *, migrate: bool) -> None:
        self.plant, self._settings, self._migrate = plant, settings, migrate
        self._rng = np.random.default_rng(seed)
        self._population = _draw_population(plant, settings.population, self._rng)
        self._violations = np.full(len(self._population.constraints), np.inf)
        self.total_generations = settings.outer_loops * settings.generations
        self._stride = math.ceil(self.total_generations / _TRACE_SAMPLES)
        self._samples = np.empty((3, _TRACE_SAMPLES + 2))
        self._sample_count = 0
        self._migrations: list[float] = []
        self._updates: list[float] = []
        self._improvements: list[tuple[float, float]] = []
        self.generation = self.evaluations = 0
        self.point: Floats = self._population.members[0]
        self.cost = math.inf
        self.feasible_point: Floats | None = None

    def steps(self) -> Iterator[None]:
        """Run, pausing every few milliseconds. Where it pauses has no effect on the answer."""
        settings, population = self._settings, self._population
        step = max(self.total_generations // _STEPS, _LEAST_GENERATIONS_PER_STEP)
        step = max(1, min(step, int(_WORK_PER_STEP / _work_per_generation(self.plant, settings))))
        stagnation = int(settings.stagnation) if self._migrate else self.total_generations + 1
        crossover, idle = float(settings.crossover), 0
        for loop in range(settings.outer_loops):
            if loop:
                self._update_multipliers()
            self.evaluations += settings.population
            for done in range(0, settings.generations, step):
                history = np.empty((min(step, settings.generations - done), 3))
                best, idle = evolve(
                    self.plant, population, self._rng, crossover, stagnation, idle, done == 0, history
                )
                self.point = population.members[best]
                self._record(history)
                if done + step >= settings.generations:
                    self.keep_if_better()
                yield

    def keep_if_better(self) -> None:
        """Repair a copy of the best member. The population itself never sees a repaired point."""
        repaired = self.point.copy()
        cost = repair(self.plant, repaired)
        if cost < self.cost:
            self.cost, self.feasible_point = cost, repaired
            self._improvements.append((self.generation, cost * self.plant.money))

    @property
    def trace(self) -> Trace:
        generation, cost, violation = self._samples[:, : self._sample_count]
        events = np.array(self._migrations), np.array(self._updates)
        improved_at, best_cost = np.array(self._improvements).reshape(-1, 2).T
        return Trace(generation, cost * self.plant.money, violation, *events, improved_at, best_cost)

    def _record(self, history: Floats) -> None:
        numbers = np.arange(self.generation + 1, self.generation + len(history) + 1)
        self.generation += len(history)
        migrations = numbers[history[:, 2] > 0].tolist()
        self.evaluations += len(history) * self._settings.population
        self.evaluations += len(migrations) * (self._settings.population - 1)
        self._migrations += migrations[: max(0, _TRACE_SAMPLES - len(self._migrations))]
        sampled = (numbers % self._stride == 0) | (numbers == 1) | (numbers == self.total_generations)
        start = self._sample_count
        self._sample_count += int(np.count_nonzero(sampled))
        self._samples[0, start : self._sample_count] = numbers[sampled]
        self._samples[1:, start : self._sample_count] = history[sampled, :2].T

    def _update_multipliers(self) -> None:
        """Powell's rule, except that penalties only double, and small violations are left to the multipliers.

        Steep penalties wall the population into its valley, where no migrant can improve on the best.
        """
        population = self._population
        change = population.constraints.copy()
        change[BALANCES:] = np.maximum(change[BALANCES:], -population.multipliers[BALANCES:])
        population.multipliers[:] += change
        violations = np.abs(change)
        stubborn = violations > np.maximum(self._violations / 4, _SMALL_VIOLATION_MW)
        stubborn &= population.penalties < _LARGEST_PENALTY
        population.penalties[stubborn] *= _PENALTY_GROWTH
        population.multipliers[stubborn] /= _PENALTY_GROWTH
        self._violations = violations
        self._updates.append(self.generation)


def _draw_population(plant: Plant, size: int, rng: np.random.Generator) -> Population:
    units = plant.units
    low = np.column_stack((units["p_min"], units["h_min"]))
    high = np.column_stack((units["p_max"], units["h_max"]))
    first = plant.parts[units["first"]]
    has_zones = (units["kind"] == POWER) & (
        (first["low"] > units["p_min"]) | (first["high"] < units["p_max"])
    )
    constrained = np.flatnonzero(((units["kind"] == CHP) | has_zones) & (units["plain"] == 1))
    count = BALANCES + len(constrained)
    return Population(
        members=rng.uniform(low, high, (size, *low.shape)),
        trial=low.copy(),
        merit=np.zeros(size),
        genes=np.ascontiguousarray(np.argwhere(low < high)),
        limits=np.column_stack((low[low < high], high[low < high])),
        constrained=constrained,
        constraints=np.zeros(count),
        multipliers=np.zeros(count),
        penalties=np.full(count, STARTING_PENALTY),
    )
