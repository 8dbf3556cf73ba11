"""Days and weeks, planned again and again, and a fleet's two days: each beside HiGHS on the whole model."""

import argparse
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks import schedule_years as years
from benchmarks.schedule_days import loaded, parsed
from benchmarks.schedule_long import GAP, Run, whole_model
from benchmarks.tables import write_table
from chped_gui import load_case, load_series, schedule
from chped_gui.planning.many import plan_many
from chped_gui.planning.solve import plan_schedule
from chped_gui.solvers.dynamic.search import compile_kernels

FLEET = Path(__file__).with_name("rts-july.json")
FLEET_DAYS = {"July": (1.0, 1.0), "a third less demand": (0.68, 1.0), "and half more wind": (0.68, 1.5)}
"""Factors on the demand and on the renewables."""


def by_highs(case, timetable, limit: float) -> Run:
    run, began = Run(), time.perf_counter()
    highs = whole_model(case, timetable)
    highs.setOptionValue("mip_rel_gap", GAP)
    highs.setOptionValue("time_limit", limit)

    def note(cost: float, bound: float) -> None:
        run.states.append((time.perf_counter() - began, cost, bound))

    highs.cbMipImprovingSolution.subscribe(lambda e: note(e.data_out.mip_primal_bound, None))
    highs.run()
    note(highs.getInfo().objective_function_value, highs.getInfo().mip_dual_bound)
    return run


def by_chped(case, timetable, limit: float) -> Run:
    run = Run()

    def note(state) -> None:
        run.states.append((state.seconds, state.cost, state.lower_bound))

    note(plan_schedule(case, timetable, time_limit=limit, on_progress=note))
    return run


def seasons(timetable, periods: int, count: int) -> list:
    firsts = np.linspace(0, len(timetable) - periods, count).astype(int) // 24 * 24
    return [timetable.part(first, first + periods) for first in firsts.tolist()]


def row(name: str, inputs: list, plan_all, limit: float) -> list:
    began = time.perf_counter()
    plans = plan_all(inputs)
    ours = (time.perf_counter() - began) / len(inputs)
    peer = [by_highs(*given, limit).states[-1] for given in inputs]
    for plan, (_, cost, bound) in zip(plans, peer, strict=True):
        slack = 1e-6 * plan.ledger.turnover
        assert plan.lower_bound <= cost + slack and bound <= plan.cost + slack, "The solvers disagree."
    theirs, proved = np.mean([state[0] for state in peer]), sum(plan.status == "optimal" for plan in plans)
    return [
        name,
        f"{proved} of {len(plans)}",
        f"{1e3 * ours:,.0f}",
        f"{1e3 * theirs:,.0f}",
        f"{theirs / ours:.1f}",
    ]


def short_rows(files: list[str], count: int, limit: float):
    def in_turn(inputs):
        return [schedule(*given) for given in inputs]

    if files:
        case = load_case(files[0])
        year = load_series(case, *files[1:])
    else:
        case, year = loaded(*years.engine_town())
    days = seasons(year, 48, count)
    compile_kernels()
    plan_many([(case, day) for day in days * 2])
    yield row("48 periods, in all seasons", [(case, day) for day in days], in_turn, limit)
    day = days[len(days) // 4]
    priced = [replace(day, columns={**day.columns, "price": other.columns["price"]}) for other in days]
    inputs = [(case, each) for each in priced]
    yield row("48 periods at many prices, at once", inputs, lambda each: plan_many(each, steady=False), limit)
    for name, length, share in () if files else (("a day", 1, 2), ("a week", 7, 6)):
        firsts = np.linspace(10, 300, max(1, count // share)).astype(int).tolist()
        inputs = [loaded(*years.engine_town(first, length, 0.25)) for first in firsts]
        yield row(f"{name} of quarter-hours", inputs, in_turn, limit)


def fleet_rows(limit: float):
    case = load_case(FLEET)
    for name, (demand, renewables) in FLEET_DAYS.items():
        factors = {"power_demand": demand, "reserve_mw": demand, "market.buy_mw": renewables}
        columns = {key: factor * case.timetable.copy_of(key) for key, factor in factors.items()}
        for solver, run in (("CHPED", by_chped), ("HiGHS", by_highs)):
            first, _, gap, seconds, cost, _ = run(
                case, replace(case.timetable, columns=columns), limit
            ).cells(limit)
            yield [name if solver == "CHPED" else "", solver, first, gap, seconds, cost]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", metavar="FILE", help="a case and a year of its series")
    parser.add_argument("--only", choices=("days", "fleet"))
    parser.add_argument("--count", type=int, default=24, help="plans in each of the first rows")
    parser.add_argument("--time-limit", type=float, default=30, help="seconds for each plan at most")
    args, page = parsed(parser)
    if args.only != "fleet":
        header = ["work", "proved", "CHPED (ms a plan)", "HiGHS (ms a plan)", "times sooner"]
        write_table(page, "schedule-short", header, list(short_rows(args.files, args.count, args.time_limit)))
    if args.only != "days" and not args.files:
        header = ["day", "solver", "first plan (s)", "last gap", "seconds", "cost"]
        write_table(page, "schedule-fleet", header, list(fleet_rows(args.time_limit)))


if __name__ == "__main__":
    main()
