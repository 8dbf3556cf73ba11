"""One period against SCIP, on random small cases and whole plants. Run: python -m benchmarks.agreement"""

import argparse
import sys
from collections import Counter
from pathlib import Path

from benchmarks.fleets import small_case
from benchmarks.schedule_days import parsed
from benchmarks.scip_model import solve_with_scip
from benchmarks.tables import write_table
from chped_gui.operations.one_period import solve
from chped_gui.plant.case import Case
from chped_gui.solvers.dispatch import evaluate
from tests.planning.random_plants import random_hour
from tests.planning.variations import without_limits
from tests.solvers.judge import AGREES, NO_DISPATCH, OPEN, case_of, judge, with_near_copies

SAME_OPTIMUM = "Both prove the same optimum"
BOTH_INFEASIBLE = "Both prove the case infeasible"
SCIP_OPEN = "`exact` proves an optimum that SCIP, in its time, brackets"
SCIP_WORSE = "`exact` finds a checked dispatch that SCIP wrongly rules out"
EXACT_OPEN = "`exact` ends without a proof"
EXACT_WRONG = "`exact` has a bound above a feasible cost, or wrongly proves infeasibility"

SMALL = "small cases"
PLANTS = {
    "linear": lambda seed: random_hour(seed, linear=True),
    "curves, ripples and losses": random_hour,
    "the units alone": lambda seed: random_hour(seed) | {"whole_plant": False},
    "near copies of two units": with_near_copies,
    "limits of 1e9": lambda seed: without_limits(random_hour(seed, linear=True), {}, seed)[0],
    "networks and reserve": lambda seed: random_hour(seed, linear=seed % 4 > 0, networks=True, reserve=True),
}
COUNT = 200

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


def wrong_small_cases(page: Path | None, seeds: range, seconds: float) -> int:
    counts = Counter()
    for seed in seeds:
        counts[outcome := compare(small_case(seed), seconds)] += 1
        if outcome not in (SAME_OPTIMUM, BOTH_INFEASIBLE):
            print(f"{SMALL}, seed {seed}: {outcome}", flush=True)
    names = (SAME_OPTIMUM, BOTH_INFEASIBLE, SCIP_OPEN, SCIP_WORSE, EXACT_OPEN, EXACT_WRONG)
    rows = [(name, f"{counts[name]:,}") for name in names]
    write_table(page, "agreement", ("Outcome", f"Cases of {len(seeds):,}"), rows)
    return counts[EXACT_WRONG]


def wrong_plants(page: Path | None, families: list[str], seeds: range, seconds: float) -> int:
    outcomes, rows = (AGREES, NO_DISPATCH, OPEN), []
    for family in families:
        counts = Counter()
        for seed in seeds:
            data = PLANTS[family](seed)
            found = judge(data, solve(case_of(data), "exact", time_limit=seconds), seconds)
            counts[found if found in outcomes else "wrong"] += 1
            if found not in (AGREES, NO_DISPATCH):
                print(f"{family}, seed {seed}: {found}", flush=True)
        rows.append([family, len(seeds), *(counts[key] for key in (*outcomes, "wrong"))])
    write_table(page, "agreement-plants", ["plants", "cases", *outcomes, "they disagree"], rows)
    return sum(row[-1] for row in rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", nargs=2, type=int, metavar=("FIRST", "END"), help="only these")
    parser.add_argument("--only", default="", metavar="TEXT", help=f"'{SMALL}', or rows of whole plants")
    parser.add_argument("--time-limit", type=float, default=10, help="seconds for each solver and case")
    args, page = parsed(parser)
    seeds, wrong = range(*args.seeds or [COUNT]), 0
    if args.only in SMALL:
        wrong += wrong_small_cases(page, seeds, args.time_limit)
    if families := [family for family in PLANTS if args.only in family]:
        wrong += wrong_plants(page, families, seeds, args.time_limit)
    sys.exit(wrong > 0)


if __name__ == "__main__":
    main()
