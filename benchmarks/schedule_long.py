"""Weeks and years: how soon a plan comes and how its gap closes, beside HiGHS on the whole model."""

import argparse
import contextlib
import multiprocessing
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path

import highspy
import numpy as np
import psutil

from benchmarks import schedule_years as years
from benchmarks.schedule_days import Day, example, loaded, parsed, percent, waves
from benchmarks.tables import write_table
from chped_gui import load_case, load_series
from chped_gui.planning.solve import plan_schedule
from chped_gui.plant.problem import Problem

GAP, WIDE_GAP = 1e-3, 5e-3
OVERRUN = 1.1
"""HiGHS can pass its time limit by minutes, so a run is ended at this many times the limit, and 5 s."""
BESIDE_HIGHS = {
    "Flensburg, tank": lambda: years.flensburg("tank", dear_gas=True),
    "Flensburg, seasonal store": lambda: years.flensburg("seasonal", dear_gas=False),
    "Copenhagen": years.copenhagen,
    "coal CHP, July week": years.july_week,
    "engine town, year": years.engine_town,
    "engine town, week of quarter-hours": lambda: years.engine_town(70, 7, 0.25),
}
PRICED = {
    "two towns, pit, tank and quota": years.two_towns,
    "engine town, peak cost": lambda: years.with_peak(15_000, "plan"),
    "engine town, monthly peak cost": lambda: years.with_peak(1500, "month"),
    "Flensburg, cold starts": years.with_cold_starts,
    "Flensburg, tank and pit": years.with_pit,
}
"""These are asked for the wide gap."""
ALONE = {
    "engine town, year of quarter-hours": lambda: years.engine_town(step=0.25),
    "engine town, ten times the units": lambda: years.enlarged(*years.engine_town(), 10),
    "7-unit, separate hours": lambda: (example("7-unit"), waves(8760, 1, (600, 90), (150, 45))),
    "7-unit with ramps and a tank": lambda: Day(24, 60, 50, 300, 600, 30).problem(days=21),
}
"""The first two show how the work grows. HiGHS cannot state the curves of the others."""
LONGER = {"engine town, ten times the units": 4}
"""This row gets so many times the time limit."""


def by_chped(problem: tuple, gap: float, limit: float, pipe) -> None:
    pipe.send(None)
    began = time.monotonic()

    def report(state) -> None:
        pipe.send((time.monotonic() - began, state.cost, state.lower_bound))

    report(plan_schedule(*problem, gap=gap, time_limit=limit, on_progress=report, with_prices=True))


def whole_model(case, timetable) -> highspy.Highs:
    """The planner's own rows in the case's money, in a HiGHS with its default settings."""
    model = Problem.of(case, timetable).model()
    if model.nonlinear:
        raise SystemExit("HiGHS cannot state this plant's curves. Add --no-peer.")
    program, highs = model.program, highspy.Highs()
    highs.silent()
    status = highs.passModel(
        *(program.cost.size, program.row_lower.size, program.values.size),
        *(highspy.MatrixFormat.kColwise, highspy.ObjSense.kMinimize, 0.0),
        *(model.money * program.cost, program.lower, program.upper, program.row_lower, program.row_upper),
        np.searchsorted(program.columns, np.arange(program.cost.size)).astype(np.int32),
        *(program.rows.astype(np.int32), program.values, program.integer.astype(np.int32)),
    )
    assert status.name != "kError"
    return highs


def by_highs(problem: tuple, gap: float, limit: float, pipe) -> None:
    pipe.send(None)
    began = time.monotonic()
    highs = whole_model(*problem)
    for option, value in (("time_limit", limit), ("mip_rel_gap", gap)):
        assert highs.setOptionValue(option, value).name == "kOk", option

    def report(event) -> None:
        pipe.send((time.monotonic() - began, event.data_out.mip_primal_bound, event.data_out.mip_dual_bound))

    highs.cbMipImprovingSolution.subscribe(report)
    highs.cbMipInterrupt.subscribe(report)
    highs.run()
    info = highs.getInfo()
    if info.primal_solution_status == 2:
        cost = info.objective_function_value
        is_solved_lp = info.mip_node_count < 0 and highs.getModelStatus().name == "kOptimal"
        bound = cost if is_solved_lp else info.mip_dual_bound if info.mip_node_count >= 0 else None
        pipe.send((time.monotonic() - began, cost, bound))


@dataclass
class Run:
    """`states` are (seconds, cost, bound). `peak_mb` is of the process and its children together."""

    states: list = field(default_factory=list)
    peak_mb: float = 0

    def cells(self, limit: float) -> list[str]:
        plans = [state for state in self.states if percent(*state[1:]) != "no plan"]
        early = [state for state in plans if state[0] <= 10]
        if not plans:
            return ["none", "no plan", "no plan", f"{limit:g}", "", f"{self.peak_mb:,.0f}"]
        seconds, cost, bound = plans[-1]
        gaps = percent(*early[-1][1:]) if early else "no plan", percent(cost, bound)
        return [f"{plans[0][0]:.1f}", *gaps, f"{seconds:.1f}", f"{cost:,.0f}", f"{self.peak_mb:,.0f}"]


def watched(solver, problem: tuple, gap: float, limit: float) -> Run:
    """Runs a solver in a fresh process, whose memory is then its own."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe(duplex=False)
    child = context.Process(target=solver, args=(problem, gap, limit, theirs))
    child.start()
    theirs.close()
    run, process, deadline = Run(), psutil.Process(child.pid), float("inf")
    with contextlib.suppress(EOFError):
        while time.monotonic() < deadline:
            with contextlib.suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                run.peak_mb = max(run.peak_mb, sum(member.memory_info().rss for member in family) / 2**20)
            time.sleep(0.1)
            while ours.poll():
                if (message := ours.recv()) is None:  # Its imports are done.
                    deadline = time.monotonic() + OVERRUN * limit + 5
                else:
                    run.states.append(message)
    child.join(1)
    if child.exitcode:
        raise SystemExit(f"{solver.__name__} failed.")
    child.kill()
    child.join()
    return run


def problems(files: list[str], only: list[str]):
    if files:
        case = load_case(files[0])
        yield Path(files[0]).stem, (case, load_series(case, *files[1:]) if files[1:] else case.timetable)
        return
    for name, make in (BESIDE_HIGHS | PRICED | ALONE).items():
        if any(text in name for text in only):
            yield name, loaded(*make())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "files", nargs="*", metavar="FILE", help="a case and its series, in place of the rows"
    )
    parser.add_argument("--only", action="append", metavar="TEXT", help="the rows whose name holds this")
    parser.add_argument("--time-limit", type=float, default=60, help="seconds for each solver and row")
    parser.add_argument("--gap", type=float, help="the relative gap to ask for, if not the row's own")
    parser.add_argument("--peer-limit", type=float, help="seconds for HiGHS, if not the same")
    parser.add_argument("--no-peer", action="store_true", help="leave HiGHS out")
    args, page = parsed(parser)
    rows = []
    for name, problem in problems(args.files, args.only or [""]):
        solvers = [("CHPED", by_chped, LONGER.get(name, 1) * args.time_limit)]
        if name not in ALONE and not args.no_peer:
            solvers.append(("HiGHS", by_highs, args.peer_limit or args.time_limit))
        gap = args.gap or (WIDE_GAP if name in PRICED else GAP)
        labels = [name, f"{len(problem[1]):,}", f"{100 * gap:g} %"]
        for solver, run, limit in solvers:
            rows.append([*labels, f"{solver}, {limit:g} s", *watched(run, problem, gap, limit).cells(limit)])
            print(*rows[-1], sep="; ", file=sys.stderr)
            labels = ["", "", ""]
    figures = ["first plan (s)", "gap at 10 s", "last gap", "seconds", "cost", "peak memory (MB)"]
    write_table(page, "schedule-long", ["plant", "periods", "asked", "solver and limit", *figures], rows)


if __name__ == "__main__":
    main()
