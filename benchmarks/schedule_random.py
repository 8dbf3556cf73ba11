"""Cost, bound and infeasibility against SCIP on the true problem, for many random small cases."""

import math
import sys
from collections import Counter

from benchmarks.schedule_days import DOC
from benchmarks.tables import write_table
from tests.schedule.plants import planned, random_problem
from tests.schedule.test_against_scip import true_optimum

GAP = 1e-3
AGREES, NO_PLAN, OPEN, WRONG = "proved, and agrees", "both prove no plan", "gap left open", "disagrees"


def judge(seed: int) -> str:
    case, series = random_problem(seed, periods=(2, 3, 6)[seed % 3])
    plan = planned(case, series, gap=GAP, time_limit=10)
    lowest, best = true_optimum(case, series)
    if plan.status == "infeasible":
        return WRONG if best < 1e19 else NO_PLAN if math.isinf(lowest) else OPEN
    if plan.cost is None or plan.lower_bound is None:
        return OPEN
    slack = 1e-5 * abs(plan.cost)  # SCIP's own tolerance.
    if plan.cost < lowest - slack or plan.lower_bound > best + slack:
        return WRONG
    return AGREES if plan.status == "optimal" else OPEN


def main(count: int = 150) -> None:
    outcomes = {seed: judge(seed) for seed in range(count)}
    tally = Counter(outcomes.values())
    header = [AGREES, NO_PLAN, OPEN, WRONG]
    write_table(DOC, "schedule-random", ["cases", *header], [[count, *(tally[key] for key in header)]])
    if odd := {seed: outcome for seed, outcome in outcomes.items() if outcome in (OPEN, WRONG)}:
        print(odd)
    sys.exit(tally[WRONG] > 0)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
