"""What should be quick: an engine town's day, small plants over many periods, and building a year's model."""

import argparse
import json
import statistics
import time

from benchmarks import schedule_years as years
from benchmarks.schedule_days import loaded, parsed
from benchmarks.tables import write_table
from chped_gui import load_case
from chped_gui.planning.presolve import presolved
from chped_gui.planning.solve import plan_schedule
from chped_gui.plant.problem import Problem
from tests.planning.test_oracle import DATA, read

YEARS = {
    "Flensburg, tank": lambda: years.flensburg("tank", dear_gas=True),
    "Copenhagen": years.copenhagen,
    "engine town": years.engine_town,
    "engine town, quarter-hours": lambda: years.engine_town(step=0.25),
    "engine town, ten times the units": lambda: years.enlarged(*years.engine_town(), 10),
}


def small_problems():
    town = load_case("engine-town")
    yield "engine town, one day", (town, town.timetable.part(0, 24))
    for name in json.loads((DATA / "long/answers.json").read_text(encoding="utf-8")):
        yield name, loaded(*read(DATA / "long" / name))


def timed(work, problem: tuple, repeats: int) -> tuple[object, str]:
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        result = work(*problem)
        seconds.append(time.perf_counter() - began)
    return result, f"{statistics.median(seconds):.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    args, page = parsed(parser)
    rows = []
    for name, problem in small_problems():
        plan, seconds = timed(plan_schedule, problem, args.repeats)
        rows.append([name, len(problem[1]), f"{plan.cost:,.2f}", plan.verdict, seconds])
    write_table(page, "schedule-small", ["plant", "periods", "cost", "verdict", "seconds"], rows)
    rows = []
    for name, make in YEARS.items():
        model, seconds = timed(lambda *given: presolved(Problem.of(*given)), loaded(*make()), args.repeats)
        sizes = len(model), model.program.cost.size, model.program.row_lower.size
        rows.append([name, *(f"{size:,}" for size in sizes), seconds])
    write_table(page, "schedule-build", ["a year of", "periods", "variables", "constraints", "seconds"], rows)


if __name__ == "__main__":
    main()
