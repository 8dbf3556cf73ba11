"""`chped review`: what was planned against what happened, and the result in money."""

import argparse
from collections.abc import Iterator

from chped_gui.cli import options
from chped_gui.cli.console import INTERRUPTED, print_json, print_table, stop_on_interrupt
from chped_gui.cli.logbook_options import add_logbook_arguments, day_argument, memory_from_arguments
from chped_gui.cli.progress import ProgressBar
from chped_gui.cli.report import fixed
from chped_gui.files.atomic import check_writable
from chped_gui.files.logbook.exporting import write_results_csv
from chped_gui.logbook.results import Results, Stretch, results_of

_MOST_DAYS_SHOWN = 62


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_logbook_arguments(parser)
    add = parser.add_argument
    add("--from", dest="first", type=day_argument, metavar="DAY", help="the first day (default: the month's)")
    add("--to", dest="last", type=day_argument, metavar="DAY", help="the last day (default: today)")
    add("--csv", metavar="OUT", help="the figures as CSV, a row for each day and month")
    options.add_european(parser)


def run(args: argparse.Namespace) -> int:
    memory = memory_from_arguments(args)
    if args.csv:
        options.require_other_file(args.csv, [args.case, memory.path])
        check_writable(args.csv)
    last = args.last or memory.now.date()
    first = args.first or last.replace(day=1)
    with stop_on_interrupt() as should_stop, ProgressBar() as bar:
        results = results_of(memory, first, last, lambda done: bar.update(done, "Reviewing"), should_stop)
    if args.csv:
        write_results_csv(args.csv, results, european=args.european)
    if args.json:
        print_json(results.to_dict())
    else:
        _print(results)
    return INTERRUPTED if should_stop() else 0


def _print(results: Results) -> None:
    money = results.currency
    rows = [
        ["", "Heat", "Heat", "Cost", "Cost", "", "Forecast", "", ""],
        ["", "planned", "actual", "planned", "actual", "Difference", "error", "Outages", "Rest"],
        ["", "MWh", "MWh", *[money] * 6],
    ]
    days = results.days if len(results.days) <= _MOST_DAYS_SHOWN else ()
    for stretch in (*days, *results.months):
        planned, actual = stretch.planned, stretch.actual
        split = (stretch.difference, stretch.forecast_error, stretch.outages, stretch.rest)
        heat = _text(planned.heat_mwh if planned else None, 1), _text(actual.heat_mwh, 1)
        costs = _text(planned.cost if planned else None), _text(actual.cost)
        rows.append([stretch.label, *heat, *costs, *(_text(each if planned else None) for each in split)])
    print_table(rows, "<" + ">" * 8)
    print()
    print_table([[results.total.label, "Planned", "Actual"], *_totals(results.total, money)], "<>>")
    if round(known := results.total.known_outages):
        print(f"\nOf the planned cost, {_text(known)} {money} is due to outages that were planned around.")
    if results.notes:
        print("", *results.notes, sep="\n")


def _text(value: float | None, decimals: int = 0) -> str:
    return "-" if value is None else fixed(value, decimals)


def _totals(total: Stretch, money: str) -> Iterator[list[str]]:
    planned = total.planned.figures(money) if total.planned else {}
    for label, value in total.actual.figures(money).items():
        if value or planned.get(label):
            decimals = 1 if label.endswith("(MWh)") else 0
            yield [label, _text(planned.get(label), decimals), _text(value, decimals)]
