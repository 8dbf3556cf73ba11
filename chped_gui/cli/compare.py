"""`chped compare`: a plan for each of several values, side by side."""

import argparse
from collections.abc import Sequence
from typing import Any

from chped_gui.cli import options
from chped_gui.cli.console import INTERRUPTED, print_json, print_table, stop_on_interrupt
from chped_gui.cli.planning import add_plan_arguments, gap_of, name_and_value, request_from_arguments
from chped_gui.cli.progress import ProgressBar
from chped_gui.cli.report import fixed, print_heading
from chped_gui.files.results.plan_export import as_json
from chped_gui.model.errors import InputError
from chped_gui.operations.comparing import Comparison, SweepRun, compare, sweep
from chped_gui.operations.what_if import Change


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_plan_arguments(parser)
    parser.add_argument(
        "--vary",
        required=True,
        action="append",
        metavar="NAME=V1,V2,...",
        help="the values to plan for: co2_price=50,75,100 or Gas.price=-10%%,0%%,+10%%",
    )
    options.add_json(parser)


def run(args: argparse.Namespace) -> int:
    if args.vary[1:]:
        raise InputError("One value is varied at a time. Give --vary once, and --set for the others.")
    name, values = name_and_value(args.vary[0], "--vary", "co2_price=50,75,100")
    changes = [Change.parse(value) for value in values.split(",")]
    request = request_from_arguments(args)
    with ProgressBar() as bar, stop_on_interrupt() as should_stop:
        runs = sweep(
            request.case,
            request.timetable,
            name,
            changes,
            gap=gap_of(args),
            time_limit=args.time_limit,
            on_run=lambda done: bar.update(done / len(changes), "Planning", f"{done} of {len(changes)}"),
            should_stop=should_stop,
        )
    first = next((plan for _, plan in runs if plan.ledger is not None), None)
    against = [compare(first, plan) if first and plan.ledger is not None else None for _, plan in runs]
    if args.json:
        data = {"name": name, "currency": request.case.currency, "notes": request.warnings}
        print_json(data | {"runs": [_to_dict(*pair) for pair in zip(runs, against, strict=True)]})
    else:
        print_heading(request.case, f"a plan for {sum(map(bool, against))} of {len(changes)} values")
        _print_runs(name, runs, against)
    return INTERRUPTED if should_stop() else int(first is None)


def _to_dict(run: SweepRun, comparison: Comparison | None) -> dict[str, Any]:
    change, plan = run
    return {
        "value": change.text if change.is_relative else change.amount,
        "status": plan.status,
        **({} if plan.reason is None else {"reason": plan.reason}),
        "cost": plan.cost,
        "lower_bound": plan.lower_bound,
        "ended": plan.ended,
        "difference": comparison and comparison.cost_change,
        "within_gaps": comparison and comparison.is_within_gaps,
        "totals": as_json(plan.totals),
    }


def _print_runs(name: str, runs: Sequence[SweepRun], against: Sequence[Comparison | None]) -> None:
    found = [comparison for comparison in against if comparison]
    if found:
        cost, *others = found[0].rows
        rows = [
            [name, "Cost", "Difference", *(row.label for row in others), "Verdict"],
            ["", cost.unit, cost.unit, *(row.unit for row in others), ""],
        ]
        for (change, plan), comparison in zip(runs, against, strict=True):
            figures = ["-"] * (len(others) + 2)
            if comparison:
                pairs = zip(comparison.rows, found[0].rows, strict=True)
                figures = [fixed(row.second, like.decimals) for row, like in pairs]
                star = "*" * comparison.is_within_gaps
                difference = f"{star}{comparison.cost_change:+z,.{cost.decimals}f}"
                figures.insert(1, "" if comparison is found[0] else difference)
            rows.append([change.text, *figures, plan.verdict])
        print()
        print_table(rows, "<" + ">" * (len(others) + 2) + "<")
    notes = [f"{name}={change.text}: {plan.reason}" for change, plan in runs if plan.ledger is None]
    if any(comparison.is_within_gaps for comparison in found[1:]):
        notes.insert(0, "* The difference is no larger than the two plans' gaps together.")
    if notes:
        print("", *notes, sep="\n")
