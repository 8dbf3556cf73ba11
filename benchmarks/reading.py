"""Reading a year of plain CSV, beside a bare parse of the same file that checks nothing.

It makes its own files, of six columns each.
"""

import csv
import random
import tempfile
import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path

from chped_gui import load_case, load_series

HEADER = "time,heat_demand,price,Gas.price,co2_price,Solar.max_mw,Heat pump.cop"


def year(minutes: int) -> str:
    draw, lines = random.Random(0).uniform, [HEADER]
    for k in range(8760 * 60 // minutes):
        start = datetime(2025, 1, 1, tzinfo=UTC) + timedelta(minutes=minutes * k)
        values = (draw(3, 25), draw(-10, 200), draw(25, 45), draw(60, 90), draw(0, 2), draw(2.5, 4))
        lines.append(f"{start:%Y-%m-%dT%H:%MZ}," + ",".join(f"{value:.2f}" for value in values))
    return "\n".join(lines)


def bare_parse(path: Path) -> object:
    rows = list(csv.reader(path.read_text().splitlines()))[1:]
    return [(datetime.fromisoformat(row[0]), *map(float, row[1:])) for row in rows]


def cpu_seconds(work: Callable[[], object]) -> float:
    """The least of three runs."""
    spent = []
    for _ in range(3):
        start = time.process_time()
        work()
        spent.append(time.process_time() - start)
    return min(spent)


def main() -> None:
    case = load_case("engine-town")
    print("| a year of | load_series (s) | bare parse (s) | ratio |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name, minutes in (("hours", 60), ("quarter-hours", 15)):
            path = Path(folder) / "year.csv"
            path.write_text(year(minutes))
            ours = cpu_seconds(partial(load_series, case, path, on_note=lambda _: None))
            bare = cpu_seconds(partial(bare_parse, path))
            print(f"| {name} | {ours:.2f} | {bare:.3f} | {ours / bare:.0f} |")


if __name__ == "__main__":
    main()
