"""A town that sells mFRR: two days and the whole series beside HiGHS, and what sold volumes cost in time."""

import argparse
import statistics
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.schedule_days import DOC, percent
from benchmarks.schedule_long import whole_model
from benchmarks.tables import write_table
from chped_gui import load_case, load_series
from chped_gui.planning.solve import plan_schedule

PLANT = Path(__file__).with_name("town-reserves.json")
HEADER = ["plan", "asked", "solver", "median (s)", "longest (s)", "widest gap"]


def by_chped(case, timetable, gap: float, limit: float) -> tuple[float | None, float | None]:
    plan = plan_schedule(case, timetable, gap=gap, time_limit=limit)
    return plan.cost, plan.lower_bound


def by_highs(case, timetable, gap: float, limit: float) -> tuple[float | None, float | None]:
    highs = whole_model(case, timetable)
    highs.setOptionValue("time_limit", limit)
    highs.setOptionValue("mip_rel_gap", gap)
    highs.run()
    info = highs.getInfo()
    return (
        (info.objective_function_value, info.mip_dual_bound)
        if info.primal_solution_status == 2
        else (None, None)
    )


def measured(solver, problems: list, gap: float, limit: float) -> list[str]:
    seconds, answers = [], []
    for problem in problems:
        began = time.monotonic()
        answers.append(solver(*problem, gap, limit))
        seconds.append(time.monotonic() - began)
    widest = max(answers, key=lambda answer: np.inf if None in answer else abs(1 - answer[1] / answer[0]))
    return [f"{statistics.median(seconds):.2f}", f"{max(seconds):.2f}", percent(*widest)]


def with_first_day_sold(case, timetable) -> tuple:
    """What the plan would trade on its first day, to the nearest MW, is sold."""
    periods = plan_schedule(case, timetable).periods
    sold = [-round(period.bought) if t < len(periods) / 2 else None for t, period in enumerate(periods)]
    return case, replace(timetable, columns={**timetable.columns, "market.sold_mw": sold})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("series", nargs="+", help="hourly heat, temperature, price and both reserves' prices")
    parser.add_argument("--plans", type=int, default=12, help="how many stretches of 48 hours")
    parser.add_argument("--time-limit", type=float, default=60, help="for the whole series; 0 leaves it out")
    parser.add_argument("--write", action="store_true", help="put the table into the docs")
    args = parser.parse_args()
    case = load_case(PLANT)
    series = load_series(case, *args.series)
    firsts = 24 * np.linspace(0, len(series) // 24 - 2, args.plans).astype(int)
    days = [(case, series.part(first, first + 48)) for first in firsts.tolist()]
    columns = [name for name in series.columns if not name.startswith("mFRR")]
    plain = replace(case, reserves=())
    spot = [
        (plain, replace(part, columns={name: part.columns[name] for name in columns})) for _, part in days
    ]
    runs = [
        ("48 h, no reserves", spot, 1e-3, 60),
        ("48 h, no reserves, a day sold", [with_first_day_sold(*problem) for problem in spot], 1e-3, 60),
        ("48 h", days, 1e-3, 60),
    ]
    if args.time_limit:
        runs.append((f"{len(series):,} h", [(case, series)], 5e-3, args.time_limit))
    rows = []
    for label, problems, gap, limit in runs:
        rows.append([label, f"{100 * gap:g} %", "CHPED", *measured(by_chped, problems, gap, limit)])
        rows.append(["", "", "HiGHS", *measured(by_highs, problems, gap, limit)])
    write_table(DOC if args.write else None, "schedule-reserves", HEADER, rows)


if __name__ == "__main__":
    main()
