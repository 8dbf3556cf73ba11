"""The heat forecast on real networks, beside their baselines.

FOLDER holds `baselines.json` and, for each network in it, NAME.csv with heat demand and weather.
"""

import argparse
import json
import time
from datetime import UTC, date
from pathlib import Path

from benchmarks.tables import DOCS, write_table
from chped_gui.files.series.values import read_values
from chped_gui.forecasting.heat import forecast_heat
from chped_gui.forecasting.scoring import try_heat_forecast


def row(path, baseline):
    read = read_values(None, [path])
    weather, zone = dict(read.values), read.zone or UTC
    load = weather.pop("heat_demand")
    trial = try_heat_forecast(load, weather, date.fromisoformat(baseline["test_from"]), zone)
    began = time.perf_counter()
    forecast_heat(load[:-168], weather, load.starts[-168:], load.ends[-168:], zone)
    seconds, peer = time.perf_counter() - began, baseline["error_percent"]["both"]
    errors = (f"{error:.2f}" for error in (trial.naive_error_percent, peer, trial.error_percent))
    figures = (f"{trial.error_percent / peer:.3f}", f"{trial.in_band_percent:.0f}", f"{seconds:.2f}")
    return [path.stem, trial.days, *errors, *figures]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--write", action="store_true", help="put the table into the manual")
    args = parser.parse_args()
    baselines = json.loads((args.folder / "baselines.json").read_text(encoding="utf-8"))
    header = ["network", "days", "two days ago, %", "baseline, %", "ours, %", "ratio", "in band, %", "s"]
    rows = [row(args.folder / f"{name}.csv", baseline) for name, baseline in baselines.items()]
    page = DOCS / "benchmarks.md" if args.write else None
    write_table(page, "heat-forecast", header, rows)


if __name__ == "__main__":
    main()
