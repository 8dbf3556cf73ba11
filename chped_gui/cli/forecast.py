"""`chped forecast`: a network's heat from its meter and the weather, or that forecast tried on past days."""

import argparse
from datetime import datetime
from itertools import groupby
from statistics import fmean

from chped_gui.cli.console import print_json, print_table, say
from chped_gui.cli.exports import check_exports, write_exports
from chped_gui.cli.options import add_european, add_json
from chped_gui.cli.progress import ProgressBar
from chped_gui.cli.series_options import (
    add_series_arguments,
    asking_by_flags,
    choices_from_arguments,
    day_argument,
)
from chped_gui.files.forecasts import Forecast, forecast_from
from chped_gui.files.series.values import read_values
from chped_gui.files.tables.writing import write_csv, write_xlsx
from chped_gui.model.errors import InputError
from chped_gui.model.timetable import time_label

_LABELS = {"heat_demand": "Heat (MWth)", "low": "Low", "high": "High", "measured": "Measured"}
_MOST_ROWS = 200


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_series_arguments(parser)
    add = parser.add_argument
    add("--encoding", metavar="NAME", help="the code page of text files that are not Unicode, such as cp1250")
    add("--test", type=day_argument, metavar="DAY", help="score the forecast on each day from this one on")
    add("--csv", metavar="OUT", help="write the forecast as CSV, which schedule and log read")
    add("--xlsx", metavar="OUT", help="write the forecast as a workbook")
    add_european(parser)
    add_json(parser)


def run(args: argparse.Namespace) -> int:
    if not args.series:
        raise InputError(
            "Give the files to learn from: measured heat demand, and the weather past and coming."
        )
    check_exports(args, args.series)
    with asking_by_flags():
        read = read_values(None, args.series, choices_from_arguments(args))
    with ProgressBar() as bar:
        made = forecast_from(read, args.test, lambda done, days: bar.update(done / days, "Testing"))
    for note in made.notes:
        if note in made.warnings:
            say(f"Warning: {note}")
    if args.json:
        print_json(_json(made))
    else:
        _print(made)
    write_exports(
        args,
        lambda path: write_csv(path, made.rows, european=args.european),
        lambda path: write_xlsx(path, {"Forecast": made.rows}),
    )
    return 0


def _json(made: Forecast) -> dict[str, object]:
    keys, *rows = made.rows
    periods = [
        {
            str(key): cell.isoformat() if isinstance(cell, datetime) else cell
            for key, cell in zip(keys, row, strict=True)
        }
        for row in rows
    ]
    summary = ("error_percent", "naive_error_percent", "in_band_percent", "notes", "warnings")
    return {**{key: getattr(made, key) for key in summary}, "periods": periods}


def _print(made: Forecast) -> None:
    """A long forecast is shown by its days' means, or its months'."""
    keys = [key for key in _LABELS if key in made.rows[0]]
    days = (made.periods[-1].time - made.periods[0].time).days
    heading, length = (
        ("Time", None) if len(made.periods) <= _MOST_ROWS else ("Day", 10) if days <= 62 else ("Month", 7)
    )
    groups = ((when, list(own)) for when, own in groupby(made.periods, lambda p: time_label(p.time)[:length]))
    rows = [[when, *(f"{fmean(getattr(p, key) for p in own):,.2f}" for key in keys)] for when, own in groups]
    print_table([[heading, *(_LABELS[key] for key in keys)], *rows], "<" + ">" * len(keys))
    print()
    for note in made.notes:
        if note not in made.warnings:
            print(note)
