"""`chped backtest`: real days lived through, each bid for on what was known the morning before."""

import argparse
from functools import partial
from itertools import groupby

from chped_gui.cli import exports, options
from chped_gui.cli.bid import add_form, dated_from_arguments, say_warnings
from chped_gui.cli.console import INTERRUPTED, print_json, print_table, say, stop_on_interrupt
from chped_gui.cli.progress import ProgressBar
from chped_gui.cli.series_options import add_series_arguments
from chped_gui.files.bids.export import backtest_to_dict
from chped_gui.files.results.plan_export import write_plan_csv, write_plan_xlsx
from chped_gui.model.errors import InputError
from chped_gui.model.money import money_decimals
from chped_gui.planning.plan import Plan
from chped_gui.trading.backtesting import Backtest, run_backtest
from chped_gui.trading.outlook import NoPlanError

_MOST_DAYS_LISTED = 31


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("case", metavar="CASE", help="a .json, .xlsx or .csv case, in its state at the first day's start")
    add_series_arguments(parser)
    add("--encoding", metavar="NAME", help="the code page of text files that are not Unicode, such as cp1250")
    parser.set_defaults(power=None, heat=None)  # Here --heat is no demand.
    add(
        "--policy",
        choices=("bids", "fixed", "known"),
        default="bids",
        help="bid (the default), sell the forecast's plan at any price, or be told the day's prices",
    )
    add_form(parser)
    add(
        "--heat",
        dest="heat_is",
        choices=("known", "forecast"),
        default="known",
        help="whether a morning knows the heat (the default) or forecasts it",
    )
    options.add_json(parser)
    add = parser.add_argument_group("files to write").add_argument
    add("--csv", metavar="OUT", help="the days as one plan in CSV")
    add("--xlsx", metavar="OUT", help="that plan and its totals as XLSX")
    options.add_european(parser)


def run(args: argparse.Namespace) -> int:
    first, last = args.first_day or args.day, args.last_day or args.day
    if not args.series:
        raise InputError(
            "Give the series to live through after the case: prices and heat, with some weeks before."
        )
    if not (first and last):
        raise InputError("Say which days to live through, such as --from 2026-01-12 --to 2026-01-25.")
    exports.check_exports(args, [args.case, *args.series])
    case = options.case_from_arguments(args)
    series = dated_from_arguments(args, case)
    try:
        with stop_on_interrupt() as should_stop, ProgressBar() as bar:
            result = run_backtest(
                case,
                series.known,
                series.zone,
                first,
                last,
                policy=args.policy,
                form=args.form,
                heat=args.heat_is,
                warnings=series.warnings,
                on_progress=lambda progress: bar.update(progress.fraction, progress.text),
                should_stop=should_stop,
            )
    except NoPlanError as error:
        say(str(error))
        return 1
    if (plan := result.plan) is None:
        say("Stopped before the first day was done.")
        return INTERRUPTED
    say_warnings(result.warnings, series.warnings)
    try:  # The files first, so that a closed pipe does not cost them.
        exports.write_exports(
            args,
            partial(write_plan_csv, plan=plan, european=args.european),
            partial(write_plan_xlsx, plan=plan),
        )
    finally:
        if args.json:
            print_json(backtest_to_dict(result))
        else:
            _print(result, plan)
    return INTERRUPTED if result.stopped else 0


def _print(result: Backtest, plan: Plan) -> None:
    decimals, totals = money_decimals(result.fixed_cost or 0.0, 0), plan.totals
    assert totals is not None

    def money(value: float | None) -> str:
        return "none" if value is None else f"{round(value, decimals) + 0.0:,.{decimals}f}"

    heading, length = ("Day", 10) if len(result.days) <= _MOST_DAYS_LISTED else ("Month", 7)
    stretches = ((label, list(days)) for label, days in groupby(result.days, lambda d: str(d.day)[:length]))
    keys = ("cost", "fixed_cost", "known_cost")
    rows = [
        [label, *(money(sum(getattr(d, key) for d in days)) for key in keys)] for label, days in stretches
    ]
    whole = ["All", *(money(getattr(result, key)) for key in keys)]
    print_table([[heading, f"Cost ({plan.currency})", "Fixed", "Known"], *rows, whole], "<>>>")
    figures = [
        ["With hindsight", money(result.hindsight_cost), plan.currency],
        ["Proved bound", money(result.lower_bound), plan.currency],
        ["Imbalance", f"{totals.imbalance_mwh:,.1f}", "MWh"],
        ["Cost of imbalance", money(totals.imbalance_cost), plan.currency],
    ]
    if result.policy == "bids" and result.share_won is not None:
        figures.insert(0, ["Won of the way from fixed to known", f"{100 * result.share_won:.1f}", "%"])
    if plan.problem.case.reserves:
        figures.append(["Reserve income", money(totals.reserve_income), plan.currency])
    if result.heat_error_cost is not None:
        figures.append(["Cost of the heat forecast's errors", money(result.heat_error_cost), plan.currency])
    print()
    print_table(figures, "<><")
    print("", *result.notes, sep="\n")
