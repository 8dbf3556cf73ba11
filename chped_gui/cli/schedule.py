"""`chped schedule`: a plan for a run of periods, and the files that carry it to the next day."""

import argparse
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, time, timedelta
from functools import partial
from pathlib import Path

from chped_gui.cli import exports, options
from chped_gui.cli.console import INTERRUPTED, print_json, remark, say, stop_on_interrupt
from chped_gui.cli.plan_report import print_plan
from chped_gui.cli.planning import Request, add_plan_arguments, request_from_arguments, run_plan
from chped_gui.files.atomic import check_writable, write_bytes
from chped_gui.files.case.store import save_case
from chped_gui.files.results.plan_export import plan_to_dict, write_plan_csv, write_plan_xlsx
from chped_gui.files.series.origin import Origin
from chped_gui.model.errors import InputError
from chped_gui.model.timetable import Timetable, time_label
from chped_gui.operations.keeping import keep_plan
from chped_gui.operations.rolling import edge_at, roll_on, shift_of, with_periods_after
from chped_gui.planning.plan import Plan
from chped_gui.plant.problem import Problem

_CASES = (".json", ".xlsx", ".csv")
_SUFFIXES = {"save": _CASES, "next": _CASES, "report": (".pdf",)}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_plan_arguments(parser)
    options.add_json(parser)
    files = parser.add_argument_group("files to write")
    files.add_argument("--csv", metavar="OUT", help="the plan as CSV, one row a period")
    files.add_argument("--xlsx", metavar="OUT", help="the plan and its totals as XLSX")
    files.add_argument("--report", metavar="OUT.pdf", help="the control room's sheet for the first day")
    files.add_argument("--mps", metavar="OUT.mps", help="a linear plant's whole model, for another solver")
    files.add_argument("--save", metavar="OUT", help="the case with its timetable and this plan")
    files.add_argument("--next", metavar="OUT", help="the case as the plan leaves it, to plan on from")
    files.add_argument(
        "--at", metavar="TIME", help="for --next, in place of the plan's end: '2026-01-13 00:00'"
    )
    options.add_european(parser)


def run(args: argparse.Namespace) -> int:
    if args.at is not None and args.next is None:
        raise InputError("--at says when --next is taken. Give --next OUT too.")
    check_outputs(args, [args.case, *args.series])
    request = request_from_arguments(args)
    end = len(request.timetable) if args.at is None else _periods_before(args.at, request.timetable)
    write_sheet = sheet_writer() if args.report else None
    if args.mps is not None:
        from chped_gui.files.results.mps import write_mps

        write_mps(args.mps, Problem.of(request.case, request.timetable))
    with stop_on_interrupt() as should_stop:
        plan = run_plan(request.case, request.timetable, args, should_stop)
    plan = plan.with_warnings(request.warnings)
    if args.save and plan.ledger:
        _mention_dropped_periods(args.save, request)
    writers: list[tuple[str | None, exports.Writer]] = [
        (args.csv, partial(write_plan_csv, plan=plan, european=args.european)),
        (args.xlsx, partial(write_plan_xlsx, plan=plan)),
        (args.save, lambda path: save_case(keep_plan(request.case, plan), path, european=args.european)),
        (args.next, lambda path: _write_next(path, request, plan, end, args.european)),
        (args.report, lambda path: write_sheet and write_sheet(path, plan)),
    ]
    try:  # The files first, so that a closed pipe does not cost them.
        if plan.ledger is None:
            exports.skip_all((path for path, _ in writers), "plan")
        else:
            exports.write_all(writers)
    finally:
        if args.json:
            print_json(plan_to_dict(plan))
        else:
            print_plan(plan, said=request.warnings)
    return INTERRUPTED if should_stop() else int(plan.ledger is None)


def _mention_dropped_periods(path: str, request: Request) -> None:
    if dropped := len(request.whole) - len(request.timetable):
        remark(
            f"{path} holds only the periods that were planned, without the other {dropped:,} of the case's "
            "timetable. Use --next to keep those that follow.",
            is_warning=False,
        )


def check_outputs(args: argparse.Namespace, inputs: list[str]) -> None:
    """Refuse a file that could not be written, before the work is done."""
    exports.check_exports(args, inputs)
    for flag, suffixes in _SUFFIXES.items():
        if (output := getattr(args, flag, None)) is not None:
            if Path(output).suffix.casefold() not in suffixes:
                raise InputError(
                    f"--{flag} cannot write {output!r}. End the name in {' or '.join(suffixes)}."
                )
            options.require_other_file(output, inputs)
            check_writable(output)
    if (model := getattr(args, "mps", None)) is not None:
        options.require_other_file(model, inputs)
    flags: dict[Path, str] = {}
    for flag in ("csv", "xlsx", "mps", *_SUFFIXES):
        if (output := getattr(args, flag, None)) and (
            other := flags.setdefault(Path(output).resolve(), flag)
        ) != flag:
            raise InputError(f"--{other} and --{flag} would both write {output}. Give each its own name.")


def _periods_before(text: str, timetable: Timetable) -> int:
    """A time of day alone is the first such after the plan's start."""
    try:
        if len(text) > len("00:00") or ":" not in text:
            return edge_at(timetable, datetime.fromisoformat(text))
        clock = time.fromisoformat(text.zfill(5).replace("24:00", "00:00"))
    except InputError:
        raise
    except ValueError:
        raise InputError(f"--at {text!r} is not a time. Write it as '2026-01-13 00:00'.") from None
    later = (k for k in range(1, len(timetable) + 1) if timetable.edge(k).time() == clock)
    first = timetable.times[0]
    day = first.date() + timedelta(days=clock < first.time())
    return next(later, None) or edge_at(timetable, datetime.combine(day, clock))


def _write_next(path: str, request: Request, plan: Plan, end: int, european: bool) -> None:
    """It keeps the calendar and all the periods that are left, planned or not, and --set's sizes."""
    whole, timetable = request.whole, request.timetable
    whole = replace(whole, origin=replace(Origin.parse(whole.origin), begins=timetable.edge(end)).text)
    case = with_periods_after(roll_on(plan, end), whole, edge_at(whole, timetable.times[0]) + end)
    save_case(replace(case, calendar=request.own.calendar), path, european=european)


def sheet_writer() -> Callable[[str, Plan], None]:
    """Made before the planning, so that a machine that cannot draw says so at once."""
    try:
        from chped_gui.ui.sheets.day_sheet import day_sheet
        from chped_gui.ui.sheets.windowless import prepare_to_draw
    except ImportError as error:
        raise InputError(
            f"--report draws with Qt, which could not be loaded: {error}. Run `chped` to see what to install."
        ) from error
    prepare_to_draw()

    def write(path: str, plan: Plan) -> None:
        timetable = plan.problem.timetable
        periods = shift_of(timetable)
        write_bytes(path, day_sheet(plan, periods, datetime.now()))
        if periods.stop < len(timetable):
            say(f"Note: {path} shows the first day, until {time_label(timetable.edge(periods.stop))}.")

    return write
