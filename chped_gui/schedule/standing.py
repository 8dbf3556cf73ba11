"""Where the work on a plan stands. Every approach reports in these terms."""

from collections.abc import Callable
from dataclasses import dataclass

from chped_gui.schedule.horizon import Decisions

DIAGNOSING = "Finding out why there is no plan"
NUMERICAL_TROUBLE = (
    "The solver could not reach the precision needed. The usual cause is a limit or a coefficient many "
    "orders of magnitude from the rest: give it a realistic value."
)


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
    first_short: int | None = None
    timed_out: bool = False


Report = Callable[[Standing], None]
