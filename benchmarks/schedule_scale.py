"""Time and memory by length: rolling windows, and a year of separate hours. Not on Windows."""

import multiprocessing
import resource
import sys
from concurrent.futures import ProcessPoolExecutor

from benchmarks.schedule_days import DOC, Day, waves
from benchmarks.tables import write_table
from chped_gui.files.case.examples import load_example
from chped_gui.schedule.solve import plan_schedule


def measure(plant: str, days: int) -> list[str]:
    if plant == "district heating":
        case, series = load_example("district-heating"), waves(24 * days, 1, (30, 10), (190, 40), (80, 70))
    elif plant == "7-unit":
        case, series = load_example("7-unit"), waves(24 * days, 1, (600, 90), (150, 45))
    else:
        case = Day(24, 60, 50, 300, 600, 30).problem()[0]
        series = waves(24 * days, 1, (600, 90), (150, 45), (30, 25))
    plan = plan_schedule(case, series)
    assert plan.periods, plan.reason
    per_mb = 2**20 if sys.platform == "darwin" else 2**10
    peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    figures = f"{plan.seconds:.1f}", f"{plan.seconds / days:.3f}", f"{peak / per_mb:.0f}"
    return [plant, plan.approach, f"{len(series):,}", *figures]


def main() -> None:
    runs = [(plant, days) for plant in ("district heating", "7-unit with ties") for days in (7, 21, 63)]
    rows = []
    for run in [*runs, ("7-unit", 365)]:
        # A fresh process for each, since a peak of memory cannot be reset.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            rows.append(pool.submit(measure, *run).result())
    header = ["plant", "approach", "hours", "seconds", "seconds a day", "largest process (MB)"]
    write_table(DOC, "schedule-scale", header, rows)


if __name__ == "__main__":
    main()
