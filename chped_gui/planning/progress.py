"""Where the work on a plan stands. Every method reports in these terms."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from chped_gui.formulation.ledger import Decisions
from chped_gui.model.arrays import Floats

DIAGNOSING = "Finding out why there is no plan"
NUMERICAL_TROUBLE = (
    "The solver could not reach the precision needed. The usual cause is a limit or a coefficient many "
    "orders of magnitude from the rest: give it a realistic value."
)


@dataclass(frozen=True, kw_only=True, eq=False)
class ReportedPlan:
    """A plan of the whole horizon. `table` holds the model's variables, where prices may still be wanted."""

    decisions: Decisions
    prices: Mapping[str, Floats] = field(default_factory=dict)
    table: Floats | None = None


@dataclass(frozen=True, kw_only=True)
class JobProgress:
    """If the work is cut short, its outcome is the last of these, with the last plan that was `found`.

    Without a plan, `reason` says why, and `infeasible` that this is proved.
    """

    fraction: float = 0.0
    text: str = ""
    found: ReportedPlan | None = None
    cost: float | None = None
    bound: float | None = None
    in_blocks: bool = False
    infeasible: bool = False
    reason: str | None = None
    first_short: int | None = None
    timed_out: bool = False


Report = Callable[[JobProgress], None]
