"""Times `exact` and HDE-MU beside SCIP and SciPy. Run: python -m benchmarks.speed"""

import argparse
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.optimize import differential_evolution

from benchmarks.fleets import repeated, unlike
from benchmarks.schedule_days import example, parsed
from benchmarks.scip_model import solve_with_scip
from benchmarks.tables import write_table
from chped_gui.equipment.units import ChpUnit
from chped_gui.files.case.examples import load_example
from chped_gui.model import geometry
from chped_gui.operations.one_period import solve
from chped_gui.operations.study import study
from chped_gui.plant.case import Case
from chped_gui.solvers.dispatch import Dispatch, evaluate
from chped_gui.solvers.hour import Hour
from chped_gui.solvers.interface import DEFAULT_GAP, Result
from tests.planning.oracle import PlantModel, one_hour

PUBLISHED = (
    *("4-unit", "5-unit", "7-unit", "13-unit-power-only", "24-unit", "40-unit-power-only"),
    *("48-unit", "96-unit", "192-unit", "district-heating"),
)
SEVERAL_FUELS = {"10-unit-fuels": 623.8092, "10-unit-fuels-valve-points": 623.8266}
STUDIES = (
    ("7-unit", ["hde-mu"], 200),
    ("7-unit", ["de-mu"], 50),
    *((name, ["hde-mu"], 10) for name in ("5-unit", "13-unit-power-only", "24-unit", "40-unit-power-only")),
)
WHOLE_PLANTS = ("engine-town", "flensburg-tank", "copenhagen", "paper-mill")
PENALTY_PER_MW = 1000.0
PEAK_MEMORY = """
from benchmarks.speed import big_fleets, solve
for case in big_fleets(10): solve(case, "exact", gap=1e-6)
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])  # getrusage would count the parent.
"""


def afresh(case: Case) -> Case:
    """Records remember their checks and shapes; their copies do not."""
    for remembering in (geometry.convex_pieces, geometry.is_flat, geometry.crosses_itself):
        remembering.cache_clear()
    copies = {key: tuple(map(replace, getattr(case, key))) for key in ("units", "heat_pumps", "fuels")}
    return replace(case, losses=case.losses and replace(case.losses), **copies)


def time_exact(case: Case, gap: float = DEFAULT_GAP) -> tuple[Result, float]:
    """The median of five whole calls, checks included, none of which finds anything remembered."""
    times = []
    for _ in range(5):
        case = afresh(case)
        start = time.perf_counter()
        result = solve(case, "exact", gap=gap)
        times.append(time.perf_counter() - start)
    assert result.status == "optimal", case.name
    return result, statistics.median(times)


def plain_objective(case: Case) -> tuple[Callable, list, Callable]:
    """A penalised cost in plain Python, its bounds, and the dispatch that a vector stands for."""
    limits = [limit for unit in case.units for limit in (unit.power_range, unit.heat_range)]
    free = [k for k, (low, high) in enumerate(limits) if low < high]

    def to_dispatch(x: np.ndarray) -> Dispatch:
        outputs = [low for low, _ in limits]
        for k, value in zip(free, x.tolist(), strict=True):
            outputs[k] = value
        return Dispatch(tuple(outputs[::2]), tuple(outputs[1::2]))

    def objective(x: np.ndarray) -> float:
        dispatch = to_dispatch(x)
        miss = abs(sum(dispatch.power) - case.demand.power - case.loss_mw(dispatch.power))
        miss += abs(sum(dispatch.heat) - case.demand.heat)
        cost = 0.0
        for unit, power, heat in zip(case.units, dispatch.power, dispatch.heat, strict=True):
            cost += unit.cost_at(power, heat)
            if isinstance(unit, ChpUnit):
                miss += geometry.distance_outside(unit.region, heat, power)
        return cost + PENALTY_PER_MW * miss

    return objective, [limits[k] for k in free], to_dispatch


def run_scipy(case: Case, seconds: float = math.inf, evaluations: float = math.inf) -> tuple[Dispatch, float]:
    """SciPy's best point when the time or the evaluations run out, and the time taken."""
    objective, bounds, to_dispatch = plain_objective(case)
    best, count, start = (math.inf, None), 0, time.perf_counter()

    def counted(x: np.ndarray) -> float:
        nonlocal best, count
        value, count = objective(x), count + 1
        if value < best[0]:
            best = (value, x.copy())
        if count >= evaluations or time.perf_counter() - start >= seconds:
            raise TimeoutError
        return value

    try:
        differential_evolution(counted, bounds, rng=0, maxiter=10**9, tol=0, atol=-1, polish=False)
    except TimeoutError:
        return to_dispatch(best[1]), time.perf_counter() - start
    raise AssertionError("SciPy stopped before its budget was spent.")


def side_by_side(label: str, case: Case, limit: float) -> tuple[list[str], float]:
    result, seconds = time_exact(case)
    peer = solve_with_scip(case, DEFAULT_GAP, limit)
    ratio = peer.seconds / seconds
    scipy = evaluate(case, run_scipy(case, seconds)[0])
    hde = solve(case, "hde-mu", time_limit=seconds)
    row = [
        label,
        f"{result.cost:,.4f}",
        f"{1e3 * seconds:.1f}",
        f"{peer.seconds:.2f}" if peer.proved else f"over {limit:g} ({100 * peer.gap:.2g} % open)",
        f"{'' if peer.proved else 'over '}{ratio:,.0f}",
        f"+{100 * (hde.cost / result.cost - 1):.1f} %",
        f"{100 * (scipy.cost / result.cost - 1):+.1f} %, off by {scipy.max_violation:,.0f} MW",
    ]
    print(row, flush=True)
    return row, ratio


def big_fleets(times: int) -> list[Case]:
    fleet = repeated(load_example("192-unit"), times)
    return [fleet, *(unlike(fleet, seed) for seed in range(5))]


def process_seconds(environment: dict[str, str]) -> float:
    start = time.perf_counter()
    command = [sys.executable, "-m", "chped_gui", "solve", "7-unit"]
    subprocess.run(command, env=environment, check=True, capture_output=True)
    return time.perf_counter() - start


def scale_rows() -> list[tuple[str, str]]:
    small, large = ([time_exact(case, 1e-6)[1] for case in big_fleets(times)] for times in (1, 10))
    peak_mb = int(subprocess.check_output([sys.executable, "-c", PEAK_MEMORY])) / 1024
    growth = large[0] / small[0], statistics.median(large[1:]) / statistics.median(small[1:])
    return [
        (
            "1,920 units to 1e-6: copies; slowest of 5 unlike fleets",
            f"{large[0]:.2f} s; {max(large[1:]):.2f} s",
        ),
        ("Their peak memory, whole process", f"{peak_mb:.0f} MB"),
        (
            "Time from 192 to 1,920 units: copies; median unlike",
            "{:.1f}×; {:.1f}×".format(*growth),
        ),
    ]


def start_up_rows() -> list[tuple[str, str]]:
    with tempfile.TemporaryDirectory() as folder:
        first, *later = (process_seconds({**os.environ, "NUMBA_CACHE_DIR": folder}) for _ in range(6))
    return [
        ("`chped solve 7-unit`, whole process", f"{statistics.median(later):.2f} s"),
        ("The same on a first run, compiling included", f"{first:.0f} s"),
    ]


def evolution_rows() -> list[tuple[str, str]]:
    case = load_example("7-unit")
    runs = [solve(case, "hde-mu", seed=seed) for seed in range(5)]
    ours = statistics.median(run.seconds for run in runs)
    theirs = run_scipy(case, evaluations=runs[0].evaluations)[1]
    rows = [
        (
            f"`hde-mu` against SciPy, {runs[0].evaluations:,} evaluations of the 7-unit case",
            f"{theirs / ours:.0f}× ({ours:.2f} s against {theirs:.1f} s)",
        )
    ]
    return rows


def steadiness_table() -> list[list[str]]:
    rows = []
    for name, methods, trials in STUDIES:
        found = study(load_example(name), methods, trials=trials)
        for method, runs in found.methods.items():
            excess = (
                100 * (cost / found.reference.cost - 1) for cost in (runs.best, runs.median, runs.worst)
            )
            rows.append([name, f"`{method}`", f"{runs.reached_optimum} of {trials}"])
            rows[-1] += [f"{share:+z.4f} %" for share in excess]
    return rows


def whole_plant_table(limit: float) -> list[list[str]]:
    rows = []
    for name in (*SEVERAL_FUELS, *WHOLE_PLANTS):
        case = load_example(name)
        result, seconds = time_exact(case)
        assert round(result.cost, 4) == SEVERAL_FUELS.get(name, round(result.cost, 4)), name
        peer = PlantModel(*one_hour(example(name)))
        start = time.perf_counter()
        answer = peer.solve(limit, DEFAULT_GAP)
        theirs, over = time.perf_counter() - start, "over " * (peer.model.getStatus() == "timelimit")
        assert answer.bound - 1e-3 <= result.cost <= answer.best + 1e-3, name
        rows.append([name, f"{result.cost:,.4f}", f"{1e3 * seconds:.1f}", f"{over}{theirs:.3f}"])
        rows[-1] += [f"{over}{theirs / seconds:,.2f}", f"{1e3 * solve(case).seconds:.0f}"]
        if Hour(case).further_ties:
            rows[-1].append("declines")
        else:
            excess = [solve(case, "hde-mu", seed=seed).cost / result.cost - 1 for seed in range(10)]
            rows[-1].append(f"{100 * statistics.median(excess):+z.3f} %; {100 * max(excess):+z.3f} %")
    return rows


def published_tables(limit: float) -> tuple[list[list[str]], list[tuple[str, str]]]:
    cases = {name: load_example(name) for name in PUBLISHED}
    cases |= {f"{size} unlike": unlike(cases[f"{size}-unit"], 0) for size in (24, 48, 96, 192)}
    runs = {label: side_by_side(label, case, limit) for label, case in cases.items()}
    ratios = [runs[label][1] for label, case in cases.items() if label[0].isdigit() and len(case.units) >= 7]
    mean = statistics.geometric_mean(ratios)
    summary = [("`exact` against SCIP, 7 to 192 units: geometric mean", f"over {mean:,.0f}×")]
    return [row for row, _ in runs.values()], summary


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["plants", "published", "steadiness"], help="one group of tables")
    parser.add_argument("--peer-limit", type=float, default=10, help="seconds for SCIP on each case")
    args, page = parsed(parser)
    solve(load_example("4-unit"))
    header = ("Case", "Optimum per h", "`exact` (ms)", "SCIP (s)", "Times faster")
    if args.only in (None, "steadiness"):
        columns = ("Case", "Method", "At the optimum", "Best", "Median", "Worst")
        write_table(page, "steadiness", columns, steadiness_table())
    if args.only in (None, "plants"):
        more = ("`auto` (ms)", "`hde-mu` over 10 seeds: median; worst")
        write_table(page, "whole-plant", header + more, whole_plant_table(args.peer_limit))
    if args.only in (None, "published"):
        rows, summary = published_tables(args.peer_limit)
        write_table(page, "exact", (*header, "`hde-mu` in that time", "SciPy in that time"), rows)
        summary += [*scale_rows(), *start_up_rows(), *evolution_rows()]
        write_table(page, "summary", ("Measure", "Measured"), summary)


if __name__ == "__main__":
    main()
