"""`chped compare`: the plant as it is against its alternatives, or a plan for each of several values."""

import argparse
from dataclasses import replace
from datetime import datetime
from functools import partial

from chped_gui.cli import exports, options
from chped_gui.cli.console import INTERRUPTED, print_json, print_table, remark, stop_on_interrupt
from chped_gui.cli.planning import add_plan_arguments, gap_of, name_and_value, request_from_arguments
from chped_gui.cli.progress import ProgressBar
from chped_gui.cli.report import print_heading
from chped_gui.cli.schedule import check_outputs, sheet_writer
from chped_gui.files.atomic import write_bytes
from chped_gui.files.results.appraisal_table import (
    advice,
    appraisal_to_dict,
    footnotes,
    run_table,
    write_appraisal_csv,
    write_appraisal_xlsx,
)
from chped_gui.model.change import Change
from chped_gui.model.errors import InputError
from chped_gui.model.words import counted
from chped_gui.operations.appraising import Appraisal, appraise


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_plan_arguments(parser)
    parser.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="NAME=V1,V2,...",
        help="values to plan for, in place of the case's alternatives: Tank.scale=1,2,3 or "
        "Gas.price=-10%%,0%%,+10%%; several make a grid",
    )
    options.add_json(parser)
    files = parser.add_argument_group("files to write")
    files.add_argument("--csv", metavar="OUT", help="the table as CSV, one row a plan")
    files.add_argument("--xlsx", metavar="OUT", help="the board's workbook, with each month")
    files.add_argument("--report", metavar="OUT.pdf", help="the board's page on the alternatives")
    options.add_european(parser)


def run(args: argparse.Namespace) -> int:
    vary = _values_to_vary(args.vary)
    if vary and args.report is not None:
        raise InputError("--report is the board's page on alternatives. With --vary, use --xlsx or --csv.")
    check_outputs(args, [args.case, *args.series])
    request = request_from_arguments(args, with_alternatives=not vary)
    if not (vary or request.case.alternatives):
        raise InputError(f"{args.case} has no alternatives. Add some, or give --vary Tank.scale=1,2,3.")
    if args.report:
        sheet_writer()  # A machine that cannot draw says so at once.
    with ProgressBar() as bar, stop_on_interrupt() as should_stop:
        found = appraise(
            request.case,
            request.timetable,
            vary,
            gap=gap_of(args),
            time_limit=args.time_limit,
            on_done=lambda done, count: bar.update(done / count, "Planning", f"{done} of {count}"),
            should_stop=should_stop,
        )
    for warning in found.warnings:
        remark(warning)
    found = replace(found, warnings=(*request.warnings, *found.warnings))
    planned = sum(run.cost is not None for run in found.runs)
    writers: list[tuple[str | None, exports.Writer]] = [
        (args.csv, partial(write_appraisal_csv, appraisal=found, european=args.european)),
        (args.xlsx, partial(write_appraisal_xlsx, appraisal=found)),
        (args.report, partial(_write_report, appraisal=found)),
    ]
    try:  # The files first, so that a closed pipe does not cost them.
        if planned:
            exports.write_all(writers)
        else:
            exports.skip_all((path for path, _ in writers), "plan")
    finally:
        if args.json:
            print_json(appraisal_to_dict(found))
        else:
            _print(found, planned)
    return INTERRUPTED if should_stop() else int(not planned)


def _values_to_vary(texts: list[str]) -> dict[str, list[Change]]:
    vary: dict[str, list[Change]] = {}
    for text in texts:
        name, values = name_and_value(text, "--vary", "co2_price=50,75,100")
        if name in vary:
            raise InputError(f"--vary gives {name} twice. List all its values in one.")
        vary[name] = [Change.parse(value) for value in values.split(",")]
    return vary


def _write_report(path: str, appraisal: Appraisal) -> None:
    from chped_gui.ui.sheets.board_sheet import board_sheet

    write_bytes(path, board_sheet(appraisal, datetime.now()))


def _print(appraisal: Appraisal, planned: int) -> None:
    noun = "case" if not appraisal.varied else "combination" if appraisal.varied[1:] else "value"
    print_heading(appraisal.case, f"a plan for {planned} of {counted(appraisal.asked, noun)}")
    if planned:
        print()
        print_table(*run_table(appraisal))
        if not appraisal.varied:
            print("", advice(appraisal), sep="\n")
    if notes := footnotes(appraisal):
        print("", *notes, sep="\n")
