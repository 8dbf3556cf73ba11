"""`chped plan`: a plan from the present period, on what the logbook knows."""

import argparse
from datetime import datetime, timedelta
from functools import partial
from typing import Any

from chped_gui.cli import exports, options
from chped_gui.cli.console import INTERRUPTED, print_json, stop_on_interrupt
from chped_gui.cli.logbook_options import add_logbook_arguments, memory_from_arguments
from chped_gui.cli.plan_report import print_plan
from chped_gui.cli.planning import gap_of, name_and_value, showing_progress
from chped_gui.cli.schedule import check_outputs, sheet_writer
from chped_gui.files.case.store import save_case
from chped_gui.files.case.times import time_from_text
from chped_gui.files.logbook.actions import issue_plan
from chped_gui.files.results.plan_export import plan_to_dict, write_plan_csv, write_plan_xlsx
from chped_gui.files.tables.columns import flag_in
from chped_gui.files.tables.numbers import parse_number
from chped_gui.logbook.replanning import DEFAULT_DAYS, MOST_DAYS, Override, Proposal, outset_of, propose
from chped_gui.operations.keeping import keep_plan

_SWITCHES_SHOWN = 8


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_logbook_arguments(parser)
    add = parser.add_argument
    add(
        "--days",
        type=options.whole_number(1, MOST_DAYS),
        default=DEFAULT_DAYS,
        metavar="N",
        help=f"plan to the end of so many days, today the first (default: {DEFAULT_DAYS})",
    )
    add("--issue", action="store_true", help="make it the plan in force")
    add(
        "--state",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="a state that no file gives: Tank.initial_mwh=40 or Engine.initial.on=no; repeatable",
    )
    add(
        "--out",
        action="append",
        default=[],
        metavar="UNIT=UNTIL",
        help="a unit that is out from now: 'Engine=15:00' or 'Engine=2026-01-13 15:00'; repeatable",
    )
    options.add_plan_limits(parser)
    add = parser.add_argument_group("files to write").add_argument
    add("--csv", metavar="OUT", help="the plan as CSV, one row a period")
    add("--xlsx", metavar="OUT", help="the plan and its totals as XLSX")
    add("--report", metavar="OUT.pdf", help="the control room's sheet for the first day")
    add("--save", metavar="OUT", help="the case in its present state, with the timetable and this plan")
    options.add_european(parser)


def run(args: argparse.Namespace) -> int:
    memory = memory_from_arguments(args)
    check_outputs(args, [args.case, str(memory.path)])
    state = dict(map(_state, args.state))
    outages = [_outage(text, memory.now) for text in args.out]
    outset = outset_of(memory, args.days, state, outages)
    write_sheet = sheet_writer() if args.report else None
    with stop_on_interrupt() as should_stop, showing_progress() as show:
        limits = {"gap": gap_of(args), "time_limit": args.time_limit}
        proposal = propose(
            memory, outset, on_progress=show, with_prices=True, should_stop=should_stop, **limits
        )
    plan = proposal.plan
    writers: list[tuple[str | None, exports.Writer]] = [
        (args.csv, partial(write_plan_csv, plan=plan, european=args.european)),
        (args.xlsx, partial(write_plan_xlsx, plan=plan)),
        (args.save, lambda path: save_case(keep_plan(plan.problem.case, plan), path, european=args.european)),
        (args.report, lambda path: write_sheet and write_sheet(path, plan)),
    ]
    try:
        if plan.ledger is None:
            exports.skip_all((path for path, _ in writers), "plan")
        else:
            if args.issue and not should_stop():
                proposal = issue_plan(memory, proposal)
            exports.write_all(writers)
    finally:
        if args.json:
            print_json(_to_dict(proposal))
        else:
            _print(proposal)
    return INTERRUPTED if should_stop() else int(plan.ledger is None)


def _state(text: str) -> tuple[str, float | bool]:
    name, value = name_and_value(text, "--state", "Tank.initial_mwh=40")
    flag = flag_in(value) if name.endswith(".on") else None
    return name, parse_number(value, "." if "," not in value else None) if flag is None else flag


def _outage(text: str, now: datetime) -> Override:
    """A time of day alone is the first such after now."""
    name, until = name_and_value(text, "--out", "'Engine=2026-01-13 15:00'")
    if len(until) > len("00:00"):
        return Override(f"{name}.available", 0, time_from_text(until))
    end = time_from_text(f"{now.date()} {until}")
    return Override(f"{name}.available", 0, end + timedelta(days=end <= now.replace(tzinfo=None)))


def _to_dict(proposal: Proposal) -> dict[str, Any]:
    data = plan_to_dict(proposal.plan)
    for period, names in zip(data["periods"], proposal.forecast, strict=False):
        period["forecast"] = names
    changes = [vars(c) | {"start": c.start.isoformat(), "end": c.end.isoformat()} for c in proposal.changes]
    return data | {"changes": changes, "entry": proposal.entry}


def _print(proposal: Proposal) -> None:
    print_plan(proposal.plan)
    if proposal.plan.ledger is None:
        return
    situation = proposal.outset.situation
    since: dict[int, list[str]] = {}
    for name, flags in situation.forecast.items():
        if flags.any():
            since.setdefault(int(flags.argmax()), []).append(name)
    for first in sorted(since):
        print(f"Forecast from {situation.timetable.times[first]:%a %H:%M}: {', '.join(since[first])}.")
    # The plan's own notes have said what is short or long.
    switches = sorted((c for c in proposal.changes if c.kind in ("runs", "off")), key=lambda c: c.start)
    lines = [change.text for change in switches[:_SWITCHES_SHOWN]]
    if len(switches) > len(lines):
        lines.append(f"--json has all {len(switches)} changes to the units' runs.")
    if lines := lines + [change.text for change in proposal.changes if change.kind == "cost"]:
        print("", *lines, sep="\n")
    print("\nNot issued." if proposal.entry is None else f"\nIssued as entry {proposal.entry}.")
