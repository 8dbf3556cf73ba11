"""The planner beside SCIP on the true problem: published systems, and days with valve points."""

import argparse

from benchmarks.schedule_days import example, example_columns, loaded, parsed, percent
from benchmarks.schedule_speed import DAYS, LIMIT_S
from benchmarks.tables import write_table
from chped_gui.planning.solve import plan_schedule
from tests.planning.oracle import PlantModel

PUBLISHED = {"kazarlis-10": 1e-7, "dynamic-5": 1e-3, "dynamic-10": 1e-3}


def problems():
    for name, gap in PUBLISHED.items():
        yield name, (example(name), example_columns(name)), gap, 60
    for day in (DAYS[k] for k in (0, 6)):
        name = f"7-unit, {day.periods} periods, ramp {day.ramp:g} MW/h, market {day.market:g} MW"
        yield name, day.problem(), 1e-3, LIMIT_S[day.periods]


def cells(cost: float | None, bound: float | None, seconds: float) -> list[str]:
    gap = percent(cost, bound)
    return ["" if gap == "no plan" else f"{cost:,.2f}", gap, f"{seconds:.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", metavar="TEXT", help="the rows whose name holds this")
    parser.add_argument("--time-limit", type=float, help="seconds for each solver and row")
    parser.add_argument("--peer-limit", type=float, help="seconds for SCIP at most")
    (args, page), rows = parsed(parser), []
    for name, problem, gap, limit in problems():
        if args.only in name:
            limit = args.time_limit or limit
            plan = plan_schedule(*loaded(*problem), gap=gap, time_limit=limit)
            peer = PlantModel(*problem)
            answer = peer.solve(min(limit, args.peer_limit or limit), gap)
            theirs = cells(answer.best, answer.bound, peer.model.getSolvingTime())
            rows.append([name, f"{gap:g}", *cells(plan.cost, plan.lower_bound, plan.seconds), *theirs])
    header = ["system", "gap asked", "cost", "gap", "seconds", "SCIP's cost", "SCIP's gap", "SCIP's seconds"]
    write_table(page, "schedule-scip", header, rows)


if __name__ == "__main__":
    main()
