"""The constants that steer the search. None of them bears on whether a plan or a bound is true."""

import math
from dataclasses import dataclass

from chped_gui.formulation.linear_model import LinearModel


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
    fleet_units: int = 12

    block_gap: float = 0.05
    block_nodes: int = 3000
    stretch_gap: float = 0.1
    stretch_nodes_per_period: int = 30
    valve_point_blocks: tuple[int, ...] = (2, 3, 4, 6, 8)
    blocks_at_once: int = 4
    multiplier_rounds: int = 30

    one_day: int = 100
    """The periods of the longest day in quarter-hours."""
    whole_columns: int = 40_000
    """A model up to this size is relaxed whole, and searched whole before any blocks."""
    first_nodes: int = 1000
    """That search's limit for up to a day. A longer horizon gets only the root."""
    coarse_columns: int = 20_000
    part_columns: int = 8000
    relaxed_columns: int = 2_000_000
    """Past this size the relaxation is solved only in blocks."""
    window_columns: int = 7000
    lookahead_h: float = 24.0
    window_gap: float = 0.002
    dive_nodes: int = 5
    repair_nodes: int = 200
    first_block_columns: int = 2000
    long_block_gap: float = 0.2
    long_nodes: int = 200
    near_gap: float = 0.004
    near_gap_after_passes: float = 0.02
    """Within such a relative gap, a plan and a bound are better refined than made anew."""

    dynamic_first: int = 1000
    """Up to so many periods, dynamic programming comes before all else."""
    short_pass_s_per_period: float = 0.004
    short_loss: float = 0.005
    first_loss: float = 1.0
    fine_loss: float = 0.8
    rough_loss: float = 0.05
    """As a share of the whole cost, for a pass of which only the trajectory is wanted."""
    quick_points: int = 600
    """A pass with so many points a period takes little longer than the roughest."""
    mending_columns: int = 5000
    mending_gap: float = 0.1
    pricing_steps: int = 5
    polyline_points: int = 600
    first_pass_s: float = 60.0
    longest_pass_s: float = 120.0
    """Both for a year of hours, by a cautious estimate from counts."""

    steadying_cost: float = 0.1
    """The most that a steadier plan may cost more."""
    steadying_periods: int = 192

    def window_of(self, model: LinearModel) -> tuple[int, int]:
        """The periods that a window decides, and those after them that it looks at."""
        ahead = math.ceil(self.lookahead_h / float(model.hours.mean()))
        return max(self.window_columns // model.width, ahead, 1), ahead

    def mending_periods(self, model: LinearModel) -> int:
        return max(self.mending_columns // model.width, 2 * self.window_of(model)[1])

    def first_block_of(self, model: LinearModel) -> int:
        return max(self.first_block_columns // model.width, self.window_of(model)[1] // 2, 1)


TUNING = Tuning()
