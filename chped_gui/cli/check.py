"""`chped check`: the true cost of a dispatch that came from elsewhere, and what it violates."""

import argparse
from typing import Any

from chped_gui.cli import options
from chped_gui.cli.console import print_json
from chped_gui.cli.report import money, print_dispatch, print_facts, print_heading, scope_facts
from chped_gui.cli.scope import add_scope, scoped
from chped_gui.files.results.dispatch_export import evaluation_to_dict
from chped_gui.files.results.dispatch_table import read_dispatch
from chped_gui.plant.case import Case
from chped_gui.solvers.dispatch import Evaluation, evaluate

DEFAULT_TOLERANCE_MW = 0.001


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_case(parser)
    add_scope(parser)
    parser.add_argument(
        "dispatch", metavar="DISPATCH", help="CSV or XLSX with the columns unit, power_mw and heat_mwth"
    )
    parser.add_argument(
        "--tolerance",
        type=options.at_least_zero,
        default=DEFAULT_TOLERANCE_MW,
        metavar="MW",
        help=f"the largest miss that counts as feasible (default: {DEFAULT_TOLERANCE_MW})",
    )
    options.add_json(parser)


def run(args: argparse.Namespace) -> int:
    case = scoped(options.case_from_arguments(args), args)
    evaluation = evaluate(case, read_dispatch(args.dispatch, case), args.tolerance)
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
