"""Time to a proved 0.1 % on a range of days, and how soon Stop answers."""

import argparse
import time

from benchmarks.schedule_days import HEADER, Day, loaded, parsed, percent, planned
from benchmarks.tables import write_table
from chped_gui.planning.solve import plan_schedule

DAYS = [
    Day(24, 60, 50, 300, 600, 30),
    Day(24, 100, 100, 600, 650, 50),
    Day(24, 40, 100, 100, 520, 30),
    Day(24, 20, 50, 300, 560, 30),
    Day(24, 60, 20, 1000, 560, 40),
    Day(24, 40, 50, 300, 600, 0),
    Day(24, 30, 20, 300, 480, 30),
    Day(96, 60, 50, 300, 600, 30),
    Day(96, 100, 100, 600, 650, 50),
    Day(96, 120, 50, 100, 520, 30),
    Day(96, 40, 50, 300, 600, 0),
    Day(96, 30, 50, 300, 520, 30),
    Day(96, 60, 20, 300, 480, 30),
    Day(96, 30, 80, 300, 550, 5),
    Day(96, 20, 60, 300, 550, 0),
]
LIMIT_S = {24: 10, 96: 60}


def stop_delay(day: Day, after_s: float) -> float:
    problem = loaded(*day.problem())
    asked = time.monotonic() + after_s
    plan_schedule(*problem, gap=0, should_stop=lambda: time.monotonic() > asked)
    return time.monotonic() - asked


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=60, help="seconds for a day at most")
    (args, page), rows = parsed(parser), []
    for day in DAYS:
        plan = planned(*day.problem(), time_limit=min(args.time_limit, LIMIT_S[day.periods]))
        rows.append([*day.cells(), percent(plan.cost, plan.lower_bound), f"{plan.seconds:.1f}"])
    write_table(page, "schedule-speed", [*HEADER, "gap", "seconds"], rows)
    moments = (0.05, 0.3, 1, 2, 4)
    delays = [[f"{after:g}", f"{stop_delay(DAYS[-1], after):.3f}"] for after in moments]
    write_table(page, "schedule-stop", ["Stop pressed after (s)", "answer after a further (s)"], delays)


if __name__ == "__main__":
    main()
