"""What bids win on real prices, and how long they take.

FOLDER holds `town.json` with `hours.csv` and `quarter-hours.csv`, and `answers.json`: by first day, what
plain policies cost over 14 days.
"""

import argparse
import json
import subprocess
import sys
import time
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np

from benchmarks.tables import DOCS, write_table
from chped_gui import backtest, load_case
from chped_gui.files.series.values import read_values
from chped_gui.forecasting.prices import forecast_prices

STRETCH = timedelta(days=13)


def won(cost, fixed, known):
    return f"{100 * (fixed - cost) / (fixed - known):.1f}"


def stretch_rows(folder):
    case, answers = load_case(folder / "town.json"), json.loads((folder / "answers.json").read_text("utf-8"))
    costs = {
        label: [answer[key] for answer in answers.values()]
        for key, label in (
            ("fixed", "fixed"),
            ("blocks", "plain blocks"),
            ("curves", "plain curves"),
            ("known", "known"),
        )
    }
    for form in ("curves", "blocks", None):
        firsts = map(date.fromisoformat, answers)
        results = [
            backtest(case, folder / "hours.csv", first, first + STRETCH, form=form) for first in firsts
        ]
        costs[f"`--form {form}`" if form else "the default"] = [result.cost for result in results]
    fixed, known = sum(costs["fixed"]), sum(costs["known"])
    rows = [
        [label, *(f"{cost:,.0f}" for cost in own), won(sum(own), fixed, known)]
        for label, own in costs.items()
    ]
    return ["policy", *(f"from {first}" for first in answers), "won, %"], rows


def timed(*arguments):
    """A whole process."""
    began = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-m", "chped_gui", *map(str, arguments), "--json"], capture_output=True, check=True
    )
    return json.loads(done.stdout), time.perf_counter() - began


def long_rows(folder):
    case, quarters = folder / "town.json", folder / "quarter-hours.csv"
    seconds = sorted(timed("bid", case, quarters, "--day", f"2025-12-{day}")[1] for day in (10, 13, 16))[1]
    rows = [["one bid in quarter-hours", *[""] * 7, f"{seconds:.1f}"]]
    for label, series, first, last in (
        ("hours", folder / "hours.csv", "2025-03-04", "2025-12-31"),
        ("quarter-hours", quarters, "2025-12-01", "2025-12-28"),
    ):
        result, seconds = timed("backtest", case, series, "--from", first, "--to", last)
        costs = [result[key] for key in ("cost", "fixed_cost", "known_cost", "lower_bound")]
        figures = [
            *(f"{cost:,.0f}" for cost in costs),
            won(*costs[:3]),
            f"{sum(day['bid']['expected_cost'] for day in result['days']):,.0f}",
            f"{result['totals']['imbalance_mwh']:,.0f}",
        ]
        rows.append([f"{len(result['days'])} days in {label}", *figures, f"{seconds:.0f}"])
    return ["run", "cost", "fixed", "known", "bound", "won, %", "expected", "imbalance, MWh", "s"], rows


def price_rows(folder):
    """Each day from April on, as forecast from the days before it."""
    read = read_values(None, [folder / "hours.csv"])
    prices, errors = read.values["price"], []
    days = [datetime.fromtimestamp(start, read.zone).date() for start in prices.starts.tolist()]
    for day in sorted(day for day in set(days) if day >= date(2025, 4, 1)):
        real = prices[np.array(days) == day]
        made = forecast_prices(prices, real.starts, real.ends, read.zone)
        naive = prices.mean_over(real.starts - 86_400, real.ends - 86_400)
        inside = (made.low <= real.values) & (real.values <= made.high)
        errors.append(
            [
                np.abs(naive - real.values).mean(),
                np.abs(made.values - real.values).mean(),
                100 * inside.mean(),
            ]
        )
    return ["days", "as the day before", "forecast", "in band, %"], [
        [len(errors), *(f"{each:.1f}" for each in np.mean(errors, axis=0))]
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "--only", choices=("prices", "stretches", "long"), help="one table; the last takes minutes"
    )
    parser.add_argument("--write", action="store_true", help="put the tables into the manual")
    args = parser.parse_args()
    page = DOCS / "benchmarks.md" if args.write else None
    if args.only in (None, "prices"):
        write_table(page, "bids-prices", *price_rows(args.folder))
    if args.only in (None, "stretches"):
        write_table(page, "bids-stretches", *stretch_rows(args.folder))
    if args.only in (None, "long"):
        write_table(page, "bids-long", *long_rows(args.folder))


if __name__ == "__main__":
    main()
