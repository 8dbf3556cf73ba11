"""What every method takes, reports on its way and returns."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Real
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from chped_gui.model.errors import InputError
from chped_gui.model.fields import number
from chped_gui.model.proof import Proof, Status, verdict
from chped_gui.solvers.dispatch import Dispatch, Evaluation

PROVING_METHODS = ("auto", "exact")
METHODS = (*PROVING_METHODS, "hde-mu", "de-mu")
DEFAULT_GAP = 1e-7
DEFAULT_TIME_LIMIT_S = 60.0
MAX_SEED = 2**63 - 1

ShouldStop = Callable[[], bool]


@dataclass(frozen=True, kw_only=True)
class HdeSettings:
    """The settings of HDE-MU, for `solve`.

    The defaults are the published values; the crossover rate, which is not published, is our own.
    """

    population: int = number("Population", "", "Members of the population.", default=5, minimum=4)
    outer_loops: int = number("Outer loops", "", "Multiplier updates.", default=20, minimum=1)
    generations: int = number("Generations", "", "Generations in each outer loop.", default=3000, minimum=1)
    crossover: float = number("Crossover rate", "", "Share of genes from the mutant.", default=0.2, minimum=0)
    stagnation: int = number(
        "Stagnation limit", "", "Generations without progress before a migration.", default=500, minimum=1
    )

    def __post_init__(self) -> None:
        for label, value, low, high in (
            ("population", self.population, 4, 1000),
            ("number of outer loops", self.outer_loops, 1, 1000),
            ("number of generations", self.generations, 1, 10**7),
            ("crossover rate", self.crossover, 0, 1),
            ("stagnation limit", self.stagnation, 1, 10**9),
        ):
            if not (isinstance(value, Real) and low <= float(value) <= high):
                raise InputError(f"The {label} is {value}. Choose a value from {low} to {high:,}.")


def _no_samples() -> NDArray[np.float64]:
    return np.empty(0)


@dataclass(frozen=True, eq=False)
class Trace:
    """The best member's true cost and worst violation at sampled generations, and when events fell.

    `best_cost` is the best feasible cost from each generation of `improved_at` on.
    """

    generation: NDArray[np.float64] = field(default_factory=_no_samples)
    cost: NDArray[np.float64] = field(default_factory=_no_samples)
    violation: NDArray[np.float64] = field(default_factory=_no_samples)
    migrations: NDArray[np.float64] = field(default_factory=_no_samples)
    multiplier_updates: NDArray[np.float64] = field(default_factory=_no_samples)
    improved_at: NDArray[np.float64] = field(default_factory=_no_samples)
    best_cost: NDArray[np.float64] = field(default_factory=_no_samples)

    @property
    def best_so_far(self) -> NDArray[np.float64]:
        """The best feasible cost at each sampled generation; infinite before the first."""
        return np.append(np.inf, self.best_cost)[np.searchsorted(self.improved_at, self.generation, "right")]


@dataclass(frozen=True, eq=False)
class Progress:
    """A snapshot that is whole in itself, so a listener may drop any of them.

    `fraction` is the share of the phase that is done. `point` is for watching and may be infeasible;
    `best_cost` is the cost of the best feasible point so far.
    """

    phase: Literal["compiling", "bound", "search", "proof"]
    fraction: float = 0.0
    trace: Trace = field(default_factory=Trace)
    total_generations: int = 0
    point: Dispatch | None = None
    best_cost: float | None = None
    lower_bound: float | None = None


@dataclass(frozen=True)
class Price:
    """A marginal price per MWh: what a little less demand saves, and what a little more costs.

    The two differ at a kink. A side is None where the demand cannot move that way with every on/off and
    mode held. If `is_up_only`, nothing is known of `down`.
    """

    down: float | None
    up: float | None
    is_up_only: bool = False

    @property
    def value(self) -> float | None:
        """The cost of the next MWh."""
        return self.up

    @property
    def exists(self) -> bool:
        return self.up is not None or self.down is not None

    @property
    def is_kink(self) -> bool:
        if self.is_up_only:
            return False
        if self.up is None or self.down is None:
            return self.up != self.down
        return not math.isclose(self.up, self.down, rel_tol=1e-3)


@dataclass(frozen=True, kw_only=True)
class Result:
    """The answer of `solve`: a checked `dispatch`, or None and the `reason` why there is none.

    `cost` and its proved `lower_bound` are per hour, and `verdict` says in words how far it can be trusted.
    `evaluation` is the plain model's check. `power_price` and `heat_price` are the cost of one more MWh;
    `network_prices` are those of the further heat networks, by name.
    """

    status: Status
    method: str
    seed: int
    evaluation: Evaluation | None = None
    lower_bound: float | None = None
    power_price: Price = Price(None, None)
    heat_price: Price = Price(None, None)
    reason: str | None = None
    ended: Literal["finished", "stopped", "time limit", "memory limit"] = "finished"
    evaluations: int = 0
    nodes: int = 0
    seconds: float = 0.0
    trace: Trace = field(default_factory=Trace, compare=False, repr=False)
    network_prices: tuple[tuple[str, Price], ...] = ()
    currency: str = ""

    @property
    def cost(self) -> float | None:
        return self.evaluation.cost if self.evaluation else None

    @property
    def dispatch(self) -> Dispatch | None:
        return self.evaluation.dispatch if self.evaluation else None

    @property
    def proof(self) -> Proof | None:
        if self.evaluation is None or self.lower_bound is None:
            return None
        return Proof(self.evaluation.cost, self.lower_bound, self.evaluation.turnover)

    @property
    def gap(self) -> float | None:
        return proof.gap if (proof := self.proof) else None

    @property
    def verdict(self) -> str:
        """How far the answer can be trusted, in a few words."""
        return verdict(self.status, self.proof, self.currency)


def check_limits(time_limit: float | None, gap: float) -> None:
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"The time limit is {time_limit:g}. Give a number of seconds above 0.")
    if not 0 <= gap < 1:
        raise InputError(f"The gap is {gap:g}. Give a share from 0 to below 1, such as 1e-4 for 0.01 %.")
