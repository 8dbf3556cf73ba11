"""The entry to the compiled methods, which serve one power and one heat balance."""

import math
from collections.abc import Callable

from chped_gui.model.errors import InputError
from chped_gui.solvers.compiling import wait_until_compiled
from chped_gui.solvers.control import Control
from chped_gui.solvers.hour import Hour
from chped_gui.solvers.interface import (
    DEFAULT_GAP,
    DEFAULT_TIME_LIMIT_S,
    MAX_SEED,
    METHODS,
    PROVING_METHODS,
    HdeSettings,
    Progress,
    Result,
    ShouldStop,
)

_PUBLISHED = HdeSettings()


def solve_hour(
    hour: Hour,
    method: str,
    seed: int = 0,
    time_limit: float | None = None,
    gap: float = DEFAULT_GAP,
    settings: HdeSettings = _PUBLISHED,
    on_progress: Callable[[Progress], object] | None = None,
    should_stop: ShouldStop | None = None,
) -> Result:
    """For a valid case and valid options. Raises InputError if the hour has further ties."""
    require_two_balances(hour, method)
    if not wait_until_compiled(should_stop, lambda: on_progress and on_progress(Progress("compiling"))):
        reason = "The run was stopped while the solver was being compiled."
        return Result(status="unknown", method=method, seed=seed, reason=reason, ended="stopped")

    from chped_gui.solvers.run import SolverRun  # Imports numba, which the wait above has loaded.

    if time_limit is None:
        time_limit = DEFAULT_TIME_LIMIT_S if method in PROVING_METHODS else math.inf
    return SolverRun(
        hour, method, seed, gap, settings, Control(time_limit, should_stop, on_progress)
    ).result()


def require_two_balances(hour: Hour, method: str) -> None:
    if ties := hour.further_ties:
        raise InputError(
            f"{method.upper()} searches over one power and one heat balance, so it cannot dispatch a plant "
            f"with {ties}. Use the method auto or exact."
        )


def check_options(method: str, seed: int) -> None:
    if method not in METHODS:
        raise InputError(f"There is no method {method!r}. Choose one of {', '.join(METHODS)}.")
    if not 0 <= seed <= MAX_SEED:
        raise InputError(f"The seed is {seed}. Choose a whole number from 0 to {MAX_SEED}.")
