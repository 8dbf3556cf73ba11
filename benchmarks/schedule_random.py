"""Plans, bounds and infeasibility against SCIP on the true problem, for random plants that use every key."""

import argparse
import copy
import sys
from collections import Counter
from pathlib import Path

from benchmarks.schedule_days import parsed
from benchmarks.tables import write_table
from tests.planning.judge import AGREES, NO_PLAN, OPEN, judge, plan_of
from tests.planning.random_plants import random_plant, write_files
from tests.planning.variations import with_fuel_quota, without_intertemporal_rules, without_limits

FAMILIES = {
    "linear, 6 to 12 periods": (lambda seed: random_plant(seed, linear=True), 1e-6),
    "linear, 24 periods": (lambda seed: random_plant(seed, linear=True, periods=24), 1e-3),
    "linear, with limits of 1e9": (lambda seed: without_limits(*random_plant(seed, linear=True), seed), 1e-6),
    "curves, ripples and losses, 2 or 3 periods": (random_plant, 1e-4),
    "curves, periods not tied": (
        lambda seed: without_intertemporal_rules(*random_plant(seed, networks=False)),
        1e-4,
    ),
    "a quota on a curved use of fuel": (
        lambda seed: with_fuel_quota(*random_plant(seed, linear=True, periods=4), seed),
        1e-4,
    ),
}
"""How to make a plant from a seed, and the gap asked for."""
OUTCOMES = (AGREES, NO_PLAN, OPEN)
COUNT = 60


def outcome(case: dict, columns: dict, gap: float, seconds: float) -> str:
    return judge(case, columns, plan_of(case, columns, gap, seconds), gap, seconds)


def _without_one_part(data):
    """Copies of nested dicts and lists that each lack one entry, the largest parts first."""
    keys = list(data) if isinstance(data, dict) else range(len(data)) if isinstance(data, list) else ()
    for key in reversed(keys):
        smaller = copy.copy(data)
        del smaller[key]
        yield smaller
    for key in keys:
        for part in _without_one_part(data[key]):
            smaller = copy.copy(data)
            smaller[key] = part
            yield smaller


def _smaller(case: dict, columns: dict):
    count = len(columns["time"])
    for kept in (slice(count // 2), slice(count // 2, None), slice(-1), slice(1, None)):
        if len(columns["time"][kept]) > 1:
            yield case, {name: values[kept] for name, values in columns.items()}
    for name in list(columns)[1:]:
        yield case, {other: values for other, values in columns.items() if other != name}
    for smaller in _without_one_part(case):
        gone = {
            r["name"] for key in case if key != "calendar" and isinstance(case[key], list) for r in case[key]
        }
        gone -= {r.get("name") for part in smaller.values() if isinstance(part, list) for r in part}
        yield smaller, {name: values for name, values in columns.items() if name.split(".")[0] not in gone}


def shrunk(case: dict, columns: dict, gap: float, seconds: float) -> tuple[dict, dict]:
    """A smaller problem that goes wrong in the same way."""

    def kind(problem: tuple[dict, dict]) -> str:
        found = outcome(*problem, gap, seconds)
        return found[-40:] if found.startswith("refused") else found.partition(":")[0]

    problem, place = (case, columns), 0
    wanted = kind(problem)
    while place < len(candidates := list(_smaller(*problem))):
        if kind(candidates[place]) == wanted:
            problem = candidates[place]
        else:
            place += 1
    return problem


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", nargs=2, type=int, metavar=("FIRST", "END"), help="only these")
    parser.add_argument("--only", default="", metavar="TEXT", help="the rows whose name holds this")
    parser.add_argument("--time-limit", type=float, default=10, help="seconds for each solver and plant")
    parser.add_argument(
        "--shrink", type=Path, metavar="FOLDER", help="write each disagreement there, made small"
    )
    args, page = parsed(parser)
    seeds, rows = range(*args.seeds or [COUNT]), []
    for number, (family, (make, gap)) in enumerate(FAMILIES.items(), 1):
        if args.only not in family:
            continue
        tally = Counter()
        for seed in seeds:
            problem = make(seed)
            found = outcome(*problem, gap, args.time_limit)
            tally[found if found in OUTCOMES else "wrong"] += 1
            if found not in (AGREES, NO_PLAN):
                print(f"{family}, seed {seed}: {found}", flush=True)
            if found not in OUTCOMES and args.shrink:
                folder = args.shrink / f"row-{number}-seed-{seed}"
                folder.mkdir(parents=True, exist_ok=True)
                write_files(folder, *shrunk(*problem, gap, args.time_limit))
        rows.append([family, len(seeds), *(tally[key] for key in (*OUTCOMES, "wrong"))])
    write_table(page, "schedule-random", ["plants", "cases", *OUTCOMES, "they disagree"], rows)
    sys.exit(any(row[-1] for row in rows))


if __name__ == "__main__":
    main()
