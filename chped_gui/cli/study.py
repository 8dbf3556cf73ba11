"""`chped study`: a solve repeated over seeds, for each of some methods."""

import argparse
from typing import Any

from chped_gui.cli import options
from chped_gui.cli.console import INTERRUPTED, print_json, print_table, stop_on_interrupt
from chped_gui.cli.progress import ProgressBar
from chped_gui.cli.report import fixed, money, print_facts, print_heading, scope_facts
from chped_gui.cli.scope import add_scope, scoped
from chped_gui.model.money import money_decimals
from chped_gui.operations.study import MAX_TRIALS, Study, study
from chped_gui.plant.case import Case
from chped_gui.solvers.compiling import wait_until_compiled
from chped_gui.solvers.hour import left_out
from chped_gui.solvers.interface import METHODS

_DEFAULT_METHODS = ("hde-mu", "de-mu")
_STATISTICS = ("best", "median", "mean", "worst", "std")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_case(parser)
    add_scope(parser)
    parser.add_argument(
        "--method",
        action="append",
        type=str.lower,
        choices=METHODS,
        help=f"give it once for each method (default: {' and '.join(_DEFAULT_METHODS)})",
    )
    parser.add_argument(
        "--trials",
        type=options.whole_number(1, MAX_TRIALS),
        default=50,
        metavar="N",
        help="seeds for each method (default: 50)",
    )
    options.add_seed(parser, "the first trial's seed")
    options.add_json(parser)
    options.add_hde_settings(parser)


def run(args: argparse.Namespace) -> int:
    case = scoped(options.case_from_arguments(args), args)
    settings = options.hde_settings(args)
    with ProgressBar() as bar, stop_on_interrupt() as should_stop:
        wait_until_compiled(should_stop, bar.compiling)
        found = study(
            case,
            tuple(dict.fromkeys(args.method or _DEFAULT_METHODS)),
            trials=args.trials,
            seed=args.seed,
            settings=settings,
            on_progress=lambda done, total: bar.update(done / max(total, 1), "Trials", f"{done} of {total}"),
            should_stop=should_stop,
        )
    if args.json:
        print_json(_to_dict(found, args.trials, args.seed) | {"left_out": left_out(case)})
    else:
        _print_study(case, found, args.trials, args.seed)
    return (
        INTERRUPTED if should_stop() else int(all(method.best is None for method in found.methods.values()))
    )


def _to_dict(found: Study, trials: int, seed: int) -> dict[str, Any]:
    methods = {
        name: {"costs": list(method.costs)}
        | {key: getattr(method, key) for key in (*_STATISTICS, "reached_optimum", "seconds")}
        for name, method in found.methods.items()
    }
    reference = {key: getattr(found.reference, key) for key in ("status", "cost", "lower_bound", "reason")}
    return {
        "methods": methods,
        "reference": reference,
        "trials": trials,
        "seed": seed,
        "stopped": found.stopped,
    }


def _print_study(case: Case, found: Study, trials: int, seed: int) -> None:
    ending = " (stopped early)" if found.stopped else ""
    print_heading(
        case, f"{trials:,} trial{'s' if trials != 1 else ''} from seed {seed}, in {case.currency}/h{ending}"
    )
    rows = [["Method", "Feasible", "Best", "Median", "Mean", "Worst", "Std", "At the optimum", "Seconds"]]
    decimals = money_decimals(found.reference.cost or 0.0, 4)
    for name, method in found.methods.items():
        feasible = sum(cost is not None for cost in method.costs)
        values = (
            "-" if (value := getattr(method, key)) is None else fixed(value, decimals) for key in _STATISTICS
        )
        reached = "-" if method.reached_optimum is None else str(method.reached_optimum)
        rows.append([name, f"{feasible} of {len(method.costs)}", *values, reached, f"{method.seconds:.2f}"])
    print()
    print_table(rows, "<>>>>>>>>")
    reference = found.reference
    if reference.cost is None:
        exact = f"{reference.verdict}. {reference.reason or ''}"
    else:
        exact = f"{money(reference.cost)} {case.currency}/h, {reference.verdict}"
    print_facts([("Exact method", exact), *scope_facts(case)])
