"""`chped solve`: the cheapest dispatch of a case."""

import argparse
from functools import partial

from chped_gui.cli import exports, options
from chped_gui.cli.console import INTERRUPTED, print_json, stop_on_interrupt
from chped_gui.cli.progress import ProgressBar
from chped_gui.cli.report import money, print_dispatch, print_facts, print_heading, scope_facts
from chped_gui.cli.scope import add_scope, scoped
from chped_gui.files.results.dispatch_export import result_to_dict, write_result_xlsx
from chped_gui.files.results.dispatch_table import write_dispatch_csv
from chped_gui.operations.one_period import solve
from chped_gui.plant.case import Case
from chped_gui.solvers.explain import holds
from chped_gui.solvers.interface import DEFAULT_GAP, DEFAULT_TIME_LIMIT_S, METHODS, Price, Progress, Result

_PHASES = {"bound": "Bounding", "search": "Searching", "proof": "Proving"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_case(parser)
    add_scope(parser)
    parser.add_argument(
        "--method",
        type=str.lower,
        choices=METHODS,
        default="auto",
        help="auto (the default) runs HDE-MU, then refines and proves its answer with exact",
    )
    options.add_seed(parser, "the seed of the search")
    parser.add_argument(
        "--time-limit",
        type=options.above_zero,
        metavar="S",
        help=f"seconds (default: {DEFAULT_TIME_LIMIT_S:g} for auto and exact, none for the others)",
    )
    parser.add_argument(
        "--gap",
        type=options.at_least_zero,
        default=DEFAULT_GAP,
        metavar="REL",
        help=f"the relative gap that counts as optimal (default: {DEFAULT_GAP:g})",
    )
    parser.add_argument("--csv", metavar="OUT", help="write the dispatch as CSV")
    parser.add_argument("--xlsx", metavar="OUT", help="write the dispatch and a summary as XLSX")
    options.add_european(parser)
    options.add_json(parser)
    options.add_hde_settings(parser)


def run(args: argparse.Namespace) -> int:
    exports.check_exports(args, [args.case])
    case = scoped(options.case_from_arguments(args), args)
    with ProgressBar() as bar, stop_on_interrupt() as should_stop:
        result = solve(
            case,
            args.method,
            seed=args.seed,
            time_limit=args.time_limit,
            gap=args.gap,
            settings=options.hde_settings(args),
            on_progress=lambda progress: _show(bar, progress),
            should_stop=should_stop,
        )
    try:
        _export(args, case, result)  # First, so that a closed pipe does not cost the file.
    finally:
        if args.json:
            print_json(result_to_dict(case, result))
        else:
            _print_result(case, result)
    return INTERRUPTED if should_stop() else int(result.evaluation is None)


def _show(bar: ProgressBar, progress: Progress) -> None:
    if progress.phase == "compiling":
        bar.compiling()
    else:
        best = "" if progress.best_cost is None else f"best {money(progress.best_cost, least=2)}"
        bar.update(progress.fraction, _PHASES[progress.phase], best)


def _export(args: argparse.Namespace, case: Case, result: Result) -> None:
    if result.evaluation is None:
        exports.skip_exports(args, "feasible answer")
    else:
        as_csv = partial(write_dispatch_csv, case=case, evaluation=result.evaluation, european=args.european)
        exports.write_exports(args, as_csv, partial(write_result_xlsx, case=case, result=result))


def _print_result(case: Case, result: Result) -> None:
    ending = {"finished": "", "stopped": " (stopped early)"}.get(
        result.ended, f" (ended at the {result.ended})"
    )
    print_heading(case, result.verdict + ending)
    evaluation = result.evaluation
    if evaluation is None:
        print(result.reason)
        if facts := scope_facts(case):
            print_facts(facts)
        return
    print_dispatch(case, evaluation, [hold.kind for hold in holds(case, evaluation)])
    facts = [("Cost", f"{money(evaluation.cost)} {case.currency}/h")]
    if result.lower_bound is not None:
        facts.append(("Lower bound", f"{money(result.lower_bound)} {case.currency}/h"))
    prices = [("Power price", result.power_price), ("Heat price", result.heat_price)]
    prices += [(f"Heat price in {name}", price) for name, price in result.network_prices]
    facts += [(label, _price_text(price, f"{case.currency}/MWh")) for label, price in prices if price.exists]
    facts.append(("Largest violation", f"{evaluation.max_violation:.1e} MW"))
    facts.append(("Method", f"{result.method}, seed {result.seed}, {result.seconds:.3f} s"))
    print_facts(facts + scope_facts(case))


def _price_text(price: Price, unit: str) -> str:
    if not price.is_kink and price.value is not None:
        return f"{money(price.value)} {unit}"
    more, less = (
        f"none for {side} (the running units are at their limits)"
        if value is None
        else f"{money(value)} {unit} for {side}"
        for value, side in ((price.up, "more"), (price.down, "less"))
    )
    return f"{more}, {less}"
