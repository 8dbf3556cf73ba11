"""A morning with ten years of quarter-hours in 30 columns, beside the same morning with five weeks of them.

With CASE and SERIES, also what rolling on day after day costs in the series' first four weeks.
"""

import argparse
import tempfile
import time
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from benchmarks.tables import DOCS, write_table
from chped_gui import Logbook, load_case, load_series, schedule
from chped_gui.files.logbook.actions import issue_plan, open_memory
from chped_gui.logbook.replanning import outset_of, propose
from chped_gui.logbook.spans import as_readings
from chped_gui.logbook.store import Draft
from chped_gui.model.timeseries import TimeSeries

NOW, DAY, COLUMNS = datetime(2026, 1, 12, 9, 30), 86_400, 30
WEATHER = ("temperature", "wind", "sun")


def made_up(memory, starts):
    """Noisy values, which pack as badly as a meter's."""
    random, year, day = np.random.default_rng(starts[0]), starts / (365.25 * DAY), starts / DAY
    noise = random.normal(size=(COLUMNS, starts.size))
    temperature = 8 - 9 * np.cos(2 * np.pi * year) - 3 * np.cos(2 * np.pi * day) + noise[0]
    columns = {
        "temperature": temperature,
        "wind": np.abs(5 + noise[1]),
        "sun": np.abs(100 + 30 * noise[2]),
        "heat_demand": 4 + 0.8 * np.maximum(16 - temperature, 0) + 0.3 * noise[3],
        "price": 90 - 35 * np.cos(4 * np.pi * day) + 10 * noise[4],
        "Gas.price": 38 + noise[5],
    }
    meters = [name for name, measure in memory.measures.items() if measure.key not in ("on", "mode")]
    for name in [*meters, *(f"Meter {k}" for k in range(COLUMNS))][: COLUMNS - len(columns)]:
        columns[name] = np.abs(2 + noise[len(columns)])
    values = {name: TimeSeries.of(starts, starts + 900, own.round(3)) for name, own in columns.items()}
    levels = (name for name in meters if memory.measures[name].is_level)
    return values | {name: as_readings(starts + 900, values[name]) for name in levels}


def fill(path, case, days):
    """An import a day, each with a week's weather forecast."""
    memory = open_memory(path, case, NOW - timedelta(hours=1))
    end, drafts = memory.now_s, []
    for start in range(end - days * DAY, end, DAY):
        ahead = made_up(memory, np.arange(start + DAY, start + 8 * DAY, 900))
        values = {
            "actual": made_up(memory, np.arange(start, start + DAY, 900)),
            "forecast": {name: ahead[name] for name in WEATHER},
        }
        drafts.append(Draft("import", "made up", values))
    memory.add(drafts)


def morning(folder, days):
    case, path = replace(load_case("engine-town"), timezone="Europe/Copenhagen"), folder / f"{days}.json"
    fill(path, case, days)
    seconds = []
    for _ in range(3):
        began = time.process_time()
        memory = open_memory(path, case, NOW)
        _ = memory.known
        read = time.process_time()
        outset = outset_of(memory)
        seconds.append((time.process_time() - began, read - began))
    proposal = propose(memory, outset, gap=0.01)
    began = time.process_time()
    issue_plan(memory, proposal)
    return memory.path.stat().st_size / 1e6, *min(seconds), time.process_time() - began


def rolling(folder, case_path, series_path, days=28):
    """The series is known throughout, so only the horizon differs from hindsight's."""
    case = load_case(case_path)
    series = load_series(case, series_path, on_note=lambda _: None)
    first = series.times[0].date()
    last, store = first + timedelta(days=days - 1), case.storages[0]
    whole = series.part(0, series.first_from(datetime.combine(last + timedelta(days=1), datetime.min.time())))
    rows = []
    for horizon in (1, 2, 3, 5):
        book = Logbook(folder / f"rolling {horizon}.json", case)
        book.log(series_path, forecast=True, now=str(first))
        for k in range(days):
            book.plan(min(horizon, days - k), issue=True, now=str(first + timedelta(days=k)))
        span = str(first), str(last + timedelta(days=1))
        cost, level = (book.values(name, *span).planned for name in ("cost", f"{store.name} level_mwh"))
        rows.append((f"{horizon}", cost.values @ (cost.ends - cost.starts) / 3600, level.values))
    best = schedule(case, whole)
    rows.append(("hindsight", best.cost, np.array([period.storages[0].level for period in best.periods])))
    return [
        [label, f"{cost:,.0f}", f"{cost / best.cost:.4f}", f"{100 * level.mean() / store.capacity_mwh:.0f}"]
        for label, cost, level in rows
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", metavar="CASE SERIES")
    parser.add_argument("--write", action="store_true", help="put the tables into the manual")
    args = parser.parse_args()
    page = DOCS / "benchmarks.md" if args.write else None
    with tempfile.TemporaryDirectory() as folder:
        runs = {"five weeks": morning(Path(folder), 35), "ten years": morning(Path(folder), 3653)}
        peer = runs["five weeks"][1]
        rows = [
            [label, f"{size:.0f}", f"{start:.2f}", f"{start / peer:.1f}", f"{read:.2f}", f"{issue:.2f}"]
            for label, (size, start, read, issue) in runs.items()
        ]
        header = ["history", "MB", "until the plan starts, s", "ratio", "of which reading, s", "issuing, s"]
        write_table(page, "logbook", header, rows)
        if args.files:
            header = ["days planned", "cost", "ratio", "mean level, %"]
            write_table(page, "logbook-rolling", header, rolling(Path(folder), *args.files))


if __name__ == "__main__":
    main()
