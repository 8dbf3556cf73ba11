"""The constants that steer the search. None of them bears on whether a plan or a bound is true."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """Gaps and errors are shares of the absolute gap that the same hours are allowed."""

    first_error: float = 1.5
    refined_error: float = 0.1
    tangent_rounds: int = 8
    commitment_gap: float = 0.003
    """The relative gap at which the first choice of starts and stops is good enough."""
    short_horizon: int = 4
    few_binaries: int = 600

    block_gap: float = 0.05
    block_nodes: int = 3000
    stretch_gap: float = 0.1
    stretch_nodes_per_period: int = 30
    valve_point_blocks: tuple[int, ...] = (2, 3, 4, 6, 8)
    blocks_at_once: int = 4
    multiplier_rounds: int = 30


TUNING = Tuning()
