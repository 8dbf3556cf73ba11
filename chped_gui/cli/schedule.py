"""`chped schedule`: a plan for a run of periods."""

import argparse
from collections.abc import Sequence
from functools import partial
from itertools import groupby

from chped_gui.cli import exports, options
from chped_gui.cli.console import INTERRUPTED, print_json, print_table, stop_on_interrupt
from chped_gui.cli.progress import ProgressBar
from chped_gui.cli.report import fixed, print_facts, print_heading
from chped_gui.cli.series_options import add_series_arguments, series_from_arguments
from chped_gui.files.results.plan_export import plan_to_dict, write_plan_csv, write_plan_xlsx
from chped_gui.model.timetable import time_label
from chped_gui.plant.case import Case
from chped_gui.schedule.periods import Period
from chped_gui.schedule.plan import DEFAULT_PLAN_GAP, Plan, PlanProgress, Totals
from chped_gui.schedule.solve import COMPILING, DEFAULT_LIMIT_S, plan_schedule

_MOST_UNITS_SHOWN = 12
_MOST_PERIODS_SHOWN = 200

Column = tuple[str, str, str]
"""Heading, unit and value."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_case(parser)
    add_series_arguments(parser)
    parser.add_argument(
        "--time-limit",
        type=options.above_zero,
        metavar="S",
        help=f"seconds (default: {DEFAULT_LIMIT_S:g}; none for periods that are solved separately)",
    )
    parser.add_argument(
        "--gap",
        type=options.at_least_zero,
        default=DEFAULT_PLAN_GAP,
        metavar="REL",
        help=f"the relative gap that counts as optimal (default: {DEFAULT_PLAN_GAP:g})",
    )
    parser.add_argument("--csv", metavar="OUT", help="write the plan as CSV, one row a period")
    parser.add_argument("--xlsx", metavar="OUT", help="write the plan and its totals as XLSX")
    options.add_european(parser)
    options.add_json(parser)


def run(args: argparse.Namespace) -> int:
    exports.check_exports(args, [args.case, *args.series])
    case = options.case_from_arguments(args)
    series, _ = series_from_arguments(args, case)
    with ProgressBar() as bar, stop_on_interrupt() as should_stop:
        plan = plan_schedule(
            case,
            series,
            gap=args.gap,
            time_limit=args.time_limit,
            on_progress=lambda progress: _show(bar, progress),
            should_stop=should_stop,
        )
    try:
        _export(args, case, plan)  # First, so that a closed pipe does not cost the file.
    finally:
        if args.json:
            print_json(plan_to_dict(case, plan))
        else:
            _print_plan(case, plan)
    return INTERRUPTED if should_stop() else int(not plan.periods)


def _show(bar: ProgressBar, progress: PlanProgress) -> None:
    if progress.text == COMPILING:
        bar.compiling()
        return
    figures = (("cost", progress.cost), ("bound", progress.lower_bound))
    note = ", ".join(f"{name} {fixed(value, 2)}" for name, value in figures if value is not None)
    bar.update(progress.fraction, progress.text, note)


def _export(args: argparse.Namespace, case: Case, plan: Plan) -> None:
    if not plan.periods:
        exports.skip_exports(args, "plan")
    else:
        as_csv = partial(write_plan_csv, case=case, plan=plan, european=args.european)
        exports.write_exports(args, as_csv, partial(write_plan_xlsx, case=case, plan=plan))


def _print_plan(case: Case, plan: Plan) -> None:
    print_heading(case, plan.verdict)
    if plan.totals is None:
        print(plan.reason)
        return
    notes = list(plan.notes)
    if len(plan.periods) <= _MOST_PERIODS_SHOWN:
        rows = [_period_columns(case, period) for period in plan.periods]
        is_abridged = len(case.units) > _MOST_UNITS_SHOWN
    else:
        rows = [_day_columns(case, list(day)) for _, day in groupby(plan.periods, lambda p: p.time.date())]
        is_abridged = True
    if is_abridged:
        notes.append("For every unit in every period, use --csv, --xlsx or --json.")
    headings = [[column[line] for column in rows[0]] for line in (0, 1)]
    print()
    print_table([*headings, *([column[2] for column in row] for row in rows)], "<".ljust(len(rows[0]), ">"))
    print_facts(_facts(case, plan, plan.totals))
    if notes:
        print("", *notes, sep="\n")


def _period_columns(case: Case, period: Period) -> list[Column]:
    columns = [
        ("Time", "", time_label(period.time)),
        ("Demand", "MW", fixed(period.power_demand, 1)),
        ("Demand", "MWth", fixed(period.heat_demand, 1)),
    ]
    if period.price is not None:
        columns.append(("Price", f"{case.currency}/MWh", fixed(period.price, 2)))
        columns.append(("Bought", "MW", fixed(period.bought, 1)))
    if len(case.units) <= _MOST_UNITS_SHOWN:
        for unit, state in zip(case.units, period.units, strict=True):
            for symbol, output, other_kind in (("MW", state.power, "heat"), ("MWth", state.heat, "power")):
                if unit.kind != other_kind:
                    columns.append((unit.name, symbol, fixed(output, 1) if state.on else "off"))
    else:
        columns.append(("Units", "on", str(sum(state.on for state in period.units))))
        columns.append(("Units", "MW", fixed(sum(state.power for state in period.units), 1)))
        columns.append(("Units", "MWth", fixed(sum(state.heat for state in period.units), 1)))
    columns += [(pump.name, "MWth", fixed(pump.heat, 1)) for pump in period.heat_pumps]
    columns += [(storage.name, "MWh", fixed(storage.level, 1)) for storage in period.storages]
    if case.heat_dump_mw:
        columns.append(("Dumped", "MWth", fixed(period.dumped, 1)))
    return [*columns, ("Cost", case.currency, fixed(period.cost, 2))]


def _day_columns(case: Case, day: Sequence[Period]) -> list[Column]:
    return [
        ("Day", "", day[0].time.date().isoformat()),
        ("Power demand", "MWh", fixed(sum(period.hours * period.power_demand for period in day), 1)),
        ("Heat demand", "MWh", fixed(sum(period.hours * period.heat_demand for period in day), 1)),
        ("Bought", "MWh", fixed(sum(period.hours * period.bought for period in day), 1)),
        ("CO2", "t", fixed(sum(period.co2_t for period in day), 1)),
        ("Cost", case.currency, fixed(sum(period.cost for period in day), 2)),
    ]


def _facts(case: Case, plan: Plan, totals: Totals) -> list[tuple[str, str]]:
    def money(amount: float) -> str:
        return f"{fixed(amount, 2)} {case.currency}"

    facts = [("Cost", money(totals.cost))]
    if plan.lower_bound is not None:
        facts.append(("Lower bound", money(plan.lower_bound)))
    for label, amount, detail in (
        ("Sold", totals.sold_mwh, f"{fixed(totals.sold_mwh, 1)} MWh for {money(totals.sales)}"),
        ("Bought", totals.bought_mwh, f"{fixed(totals.bought_mwh, 1)} MWh for {money(totals.purchases)}"),
        ("Starts", totals.starts, f"{totals.starts:,}, costing {money(totals.start_cost)}"),
        ("CO2", totals.co2_t, f"{fixed(totals.co2_t, 1)} t, costing {money(totals.co2_cost)}"),
        ("Dumped", totals.dumped_mwh, f"{fixed(totals.dumped_mwh, 1)} MWh"),
    ):
        if amount:
            facts.append((label, detail))
    facts.append(("Largest violation", f"{plan.max_violation:.1e} MW"))
    facts.append(("Solved as", f"{plan.approach}, {plan.seconds:.2f} s"))
    return facts
