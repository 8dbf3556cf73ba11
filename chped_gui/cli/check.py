"""`chped check`: the true cost of a dispatch or a day that came from elsewhere, and what it violates."""

import argparse
from typing import Any

from chped_gui.cli import options
from chped_gui.cli.console import print_json
from chped_gui.cli.report import money, print_dispatch, print_facts, print_heading, scope_facts
from chped_gui.cli.scope import add_scope, scoped
from chped_gui.cli.series_options import add_table_arguments, table_choices
from chped_gui.files.results.dispatch_export import evaluation_to_dict
from chped_gui.files.results.dispatch_table import read_dispatch
from chped_gui.files.results.plan_table import sheet_by_period
from chped_gui.files.series.choices import Choices
from chped_gui.files.tables.reader import read_tables
from chped_gui.model.errors import InputError
from chped_gui.plant.case import Case
from chped_gui.solvers.dispatch import Evaluation, evaluate

DEFAULT_TOLERANCE_MW = 0.001


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_case(parser)
    add_scope(parser)
    parser.add_argument(
        "dispatch",
        metavar="TABLE",
        help="CSV or XLSX: the columns unit, power_mw and heat_mwth, or a row for each period",
    )
    parser.add_argument(
        "--tolerance",
        type=options.at_least_zero,
        default=DEFAULT_TOLERANCE_MW,
        metavar="MW",
        help=f"the largest miss that counts as feasible (default: {DEFAULT_TOLERANCE_MW})",
    )
    options.add_json(parser)
    day = parser.add_argument_group(
        "a table with a row for each period", "An exported plan, or a meter file."
    )
    day.add_argument(
        "--same-levels",
        action="store_true",
        help="take the levels that the table leaves in the stores as their final levels",
    )
    options.add_plan_limits(day)
    add_table_arguments(day, "'Engine 1 power=M1 P (kW)'")


def run(args: argparse.Namespace) -> int:
    case = options.case_from_arguments(args)
    if sheet := sheet_by_period(read_tables(args.dispatch, encoding=args.encoding), case):
        from chped_gui.cli import check_periods  # It loads the solvers, which a dispatch does without.

        return check_periods.run(args, case, sheet)
    case = scoped(case, args)
    evaluation = evaluate(case, read_dispatch(args.dispatch, case, encoding=args.encoding), args.tolerance)
    if args.same_levels or table_choices(args) != Choices(encoding=args.encoding):
        raise InputError(
            f"{args.dispatch} has a row for each unit, but flags such as --day, --column and --decimal are "
            "for a table with a row for each period. Leave them out."
        )
    if args.json:
        print_json(_to_dict(case, evaluation, args.tolerance))
    else:
        print_heading(
            case, f"{'feasible' if evaluation.feasible else 'not feasible'} within {args.tolerance:g} MW"
        )
        for violation in evaluation.violations:
            print(f"  {violation.text}")
        print_dispatch(case, evaluation)
        facts = [
            ("True cost", f"{money(evaluation.cost)} {case.currency}/h"),
            ("Largest violation", f"{evaluation.max_violation:.4g} MW"),
        ]
        if evaluation.inferred:
            facts.append(("Set to balance", f"{', '.join(evaluation.inferred)} (the table has no row)"))
        print_facts(facts + scope_facts(case))
    return int(not evaluation.feasible)


def _to_dict(case: Case, evaluation: Evaluation, tolerance: float) -> dict[str, Any]:
    data: dict[str, Any] = {"status": "feasible" if evaluation.feasible else "infeasible"}
    if not evaluation.feasible:
        data["reason"] = " ".join(violation.text for violation in evaluation.violations)
    data["tolerance"] = tolerance
    data["inferred"] = list(evaluation.inferred)
    data["violations"] = [
        {"unit": violation.unit, "amount": float(violation.amount), "text": violation.text}
        for violation in evaluation.violations
    ]
    return data | evaluation_to_dict(case, evaluation)
