"""Weeks and years: how soon a plan comes and how its gap closes, beside HiGHS on the whole model."""

import argparse
import contextlib
import multiprocessing
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

import psutil

from benchmarks import schedule_years as years
from benchmarks.schedule_days import DOC, Day, example, percent, read, waves
from benchmarks.tables import write_table
from chped_gui.schedule.solve import plan_schedule
from tests.schedule.random_plants import write_files

GAP = 1e-3
OVERRUN = 1.25
"""HiGHS can pass its time limit by minutes, so a run is ended at this many times the limit, and 5 s."""
LINEAR = {
    "Flensburg, tank": lambda: years.flensburg("tank", dear_gas=True),
    "Flensburg, seasonal store": lambda: years.flensburg("seasonal", dear_gas=False),
    "Copenhagen": years.copenhagen,
    "coal CHP, July week": years.july_week,
    "engine town, year": years.engine_town,
    "engine town, week of quarter-hours": lambda: years.engine_town(70, 7, 0.25),
    "engine town, year of quarter-hours": lambda: years.engine_town(step=0.25),
    "engine town, ten times the units": lambda: years.enlarged(*years.engine_town(), 10),
}
CURVED = {
    "7-unit, separate hours": lambda: (example("7-unit"), waves(8760, 1, (600, 90), (150, 45))),
    "7-unit with ramps and a tank": lambda: Day(24, 60, 50, 300, 600, 30).problem(days=21),
}
"""HiGHS cannot state these."""


def by_chped(paths: list[str], limit: float, pipe) -> None:
    problem = read(*paths)
    pipe.send({"periods": len(problem[1])})
    began = time.monotonic()

    def report(state) -> None:
        pipe.send((time.monotonic() - began, state.cost, state.lower_bound))

    report(plan_schedule(*problem, gap=GAP, time_limit=limit, on_progress=report))


def by_highs(paths: list[str], limit: float, pipe) -> None:
    problem = read(*paths)
    began = time.monotonic()
    highs = whole_model(*problem)
    pipe.send({"build_s": time.monotonic() - began})
    for option, value in (("time_limit", limit), ("mip_rel_gap", GAP)):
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

    facts: dict = field(default_factory=dict)
    states: list = field(default_factory=list)
    peak_mb: float = 0

    def cells(self, limit: float) -> list[str]:
        plans = [state for state in self.states if percent(*state[1:]) != "no plan"]
        early = [state for state in plans if state[0] <= min(10, limit)]
        if not plans:
            return ["none", "no plan", "no plan", "", "", f"{self.peak_mb:,.0f}"]
        seconds, cost, bound = plans[-1]
        gaps = percent(*early[-1][1:]) if early else "no plan", percent(cost, bound)
        return [f"{plans[0][0]:.1f}", *gaps, f"{seconds:.1f}", f"{cost:,.0f}", f"{self.peak_mb:,.0f}"]


def watched(solver, paths: list[str], limit: float) -> Run:
    """Runs a solver in a fresh process, whose memory is then its own."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe(duplex=False)
    child = context.Process(target=solver, args=(paths, limit, theirs))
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
                if isinstance(message := ours.recv(), dict):
                    run.facts |= message
                    deadline = time.monotonic() + OVERRUN * limit + 5
                else:
                    run.states.append(message)
    child.join(1)
    if child.exitcode:
        raise SystemExit(f"{solver.__name__} failed on {paths[0]}.")
    child.kill()
    child.join()
    return run


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "files", nargs="*", metavar="FILE", help="a case and its series, in place of the rows"
    )
    parser.add_argument("--only", action="append", metavar="TEXT", help="the rows whose name holds this")
    parser.add_argument("--time-limit", type=float, default=60, help="seconds for each solver and row")
    parser.add_argument("--no-peer", action="store_true", help="leave HiGHS out")
    args = parser.parse_args()
    limit, rows, builds = args.time_limit, [], []
    made_up = {
        name: make
        for name, make in (LINEAR | CURVED).items()
        if any(text in name for text in args.only or [""])
    }
    for name in [Path(args.files[0]).stem] if args.files else made_up:
        with tempfile.TemporaryDirectory() as folder:
            paths = args.files or write_files(Path(folder), *made_up[name]())
            run = watched(by_chped, paths, limit)
            periods = f"{run.facts['periods']:,}"
            rows.append([name, periods, "CHPED", *run.cells(limit)])
            if name not in CURVED and not args.no_peer:
                peer = watched(by_highs, paths, limit)
                rows.append(["", "", "HiGHS", *peer.cells(limit)])
                builds.append([name, periods, f"{peer.facts['build_s']:.2f}"])
    page = DOC if vars(args) == vars(parser.parse_args([])) else None
    gaps = f"gap at {min(10, limit):g} s", f"gap at the end ({limit:g} s at most)"
    header = ["plant", "periods", "solver", "first plan (s)", *gaps, "seconds", "cost", "peak memory (MB)"]
    write_table(page, "schedule-long", header, rows)
    write_table(page, "schedule-build", ["plant", "periods", "seconds to build the whole model"], builds)


if __name__ == "__main__":
    main()
