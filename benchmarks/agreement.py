"""Compares `exact` with SCIP on random small cases. Run: python -m benchmarks.agreement [CASES]"""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from benchmarks.fleets import small_case
from benchmarks.scip_model import solve_with_scip
from benchmarks.tables import DOCS, write_table
from chped_gui.operations.one_period import solve
from chped_gui.plant.case import Case
from chped_gui.solvers.dispatch import evaluate

SAME_OPTIMUM = "Both prove the same optimum"
BOTH_INFEASIBLE = "Both prove the case infeasible"
SCIP_OPEN = "`exact` proves an optimum that SCIP, in its time, brackets"
SCIP_WORSE = "`exact` finds a checked dispatch that SCIP wrongly rules out"
EXACT_OPEN = "`exact` ends without a proof"
EXACT_WRONG = "`exact` has a bound above a feasible cost, or wrongly proves infeasibility"

_SCIP_MISS_MW = 1e-3
"""SCIP's tolerance of 1e-6 is relative, so its points can miss by more than ours may."""
_DEAREST_MW = 1000.0
"""What each MW by which SCIP's point misses a constraint is allowed to have saved it."""


def compare(case: Case, seconds: float = 10.0) -> str:
    """Judge both answers with the plain model."""
    ours = solve(case, "exact", time_limit=seconds)
    peer = solve_with_scip(case, 1e-7, seconds)
    theirs = evaluate(case, peer.dispatch, _SCIP_MISS_MW) if peer.dispatch else None
    if theirs and theirs.feasible:
        allowance = 1e-9 * abs(theirs.cost) + _DEAREST_MW * theirs.max_violation
        if ours.status == "infeasible" or (ours.lower_bound or 0.0) > theirs.cost + allowance:
            return EXACT_WRONG
    if ours.status == "infeasible":
        return BOTH_INFEASIBLE if peer.status == "infeasible" else EXACT_OPEN
    if ours.status != "optimal":
        return EXACT_OPEN
    if ours.cost < peer.lower_bound - 2e-6 * max(1.0, abs(ours.cost)):
        return SCIP_WORSE
    return SAME_OPTIMUM if peer.proved else SCIP_OPEN


def _compare_seed(seed: int) -> str:
    return compare(small_case(seed))


def main() -> int:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 2000
    with ProcessPoolExecutor() as pool:
        outcomes = list(pool.map(_compare_seed, range(count), chunksize=10))
    for seed, outcome in enumerate(outcomes):
        if outcome not in (SAME_OPTIMUM, BOTH_INFEASIBLE):
            print(f"seed {seed}: {outcome}")
    counts = Counter(outcomes)
    names = (SAME_OPTIMUM, BOTH_INFEASIBLE, SCIP_OPEN, SCIP_WORSE, EXACT_OPEN, EXACT_WRONG)
    rows = [(name, f"{counts[name]:,}") for name in names]
    write_table(DOCS / "benchmarks.md", "agreement", ("Outcome", f"Cases of {count:,}"), rows)
    return 1 if counts[EXACT_WRONG] else 0


if __name__ == "__main__":
    sys.exit(main())
