"""Where the work on a plan stands. Every approach reports in these terms."""

from collections.abc import Callable
from dataclasses import dataclass

from chped_gui.schedule.horizon import Decisions


@dataclass(frozen=True, kw_only=True)
class Standing:
    """Whole in itself: if the work is cut short, the last one is its outcome.

    `decisions` cover the whole horizon. Without them, `reason` says why; `infeasible` that this is proved.
    """

    fraction: float = 0.0
    text: str = ""
    decisions: Decisions | None = None
    cost: float | None = None
    bound: float | None = None
    infeasible: bool = False
    reason: str | None = None
    timed_out: bool = False


Report = Callable[[Standing], None]
