"""A plan as the readable table that `schedule` prints."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from chped_gui.cli.console import print_table
from chped_gui.cli.report import fixed, print_facts, print_heading
from chped_gui.formulation import accounts
from chped_gui.formulation.ledger import Ledger
from chped_gui.model.timetable import time_label
from chped_gui.operations import set_points
from chped_gui.operations.result_tables import period_results
from chped_gui.operations.sums import Figure, cost_decimals, flow_decimals, headings, statement, sums
from chped_gui.planning.plan import Plan

_MOST_UNITS_SHOWN = 12
_MOST_PERIODS_SHOWN = 200
_MOST_DAYS_SHOWN = 62


def print_plan(plan: Plan, said: Collection[str] = ()) -> None:
    """The notes that were `said` on stderr are not repeated."""
    print_heading(plan.problem.case, plan.verdict)
    notes, ledger, timetable = (
        [note for note in plan.notes if note not in said],
        plan.ledger,
        plan.problem.timetable,
    )
    if ledger is None:
        if plan.status == "unknown" and plan.ended == "time limit":
            notes.append("Raise --time-limit, or plan fewer days with --from and --to.")
        print(plan.reason, *notes, sep="\n")
        return
    is_long = len(timetable) > _MOST_PERIODS_SHOWN
    is_large = len(set_points.switched(plan.problem, ledger)) > _MOST_UNITS_SHOWN
    if not is_long:
        print_figures("Time", list(map(time_label, timetable.times)), _by_period(plan, ledger, is_large))
    elif ledger.hours.sum() > 24 * _MOST_DAYS_SHOWN:
        print_figures("Month", *sums(plan, "month"))
    else:
        print_figures("Day", *sums(plan, "day"))
    if is_long or is_large:
        notes.append("For every unit in every period, use --csv, --xlsx or --json.")
    print_facts(_facts(plan, ledger))
    if notes:
        print("", *notes, sep="\n")


def print_figures(heading: str, labels: Sequence[str], figures: Sequence[Figure]) -> None:
    columns = [[heading, "", *labels]]
    for figure in figures:
        blank = "off" if figure.owner and figure.owner.name else "-"
        texts = (blank if math.isnan(value) else fixed(value, figure.decimals) for value in figure.values)
        columns.append([figure.label, figure.unit, *texts])
    print()
    print_table(list(zip(*columns, strict=True)), "<".ljust(len(columns), ">"))


def _by_period(plan: Plan, ledger: Ledger, is_large: bool) -> list[Figure]:
    outputs = None
    if is_large:
        running = np.sum(
            [quantity.values for (_, name), quantity in ledger.quantities.items() if name == "on"], axis=0
        )
        outputs = [
            Figure("Units", "on", running, None, 0),
            Figure("Units", "MW", ledger.per_period(accounts.POWER_MADE) / ledger.hours),
            Figure("Units", "MWth", ledger.per_period(accounts.HEAT_MADE) / ledger.hours),
        ]
    return [*set_points.conditions(plan.problem, ledger), *period_results(plan, outputs)]


def _facts(plan: Plan, ledger: Ledger) -> list[tuple[str, str]]:
    money, flows = cost_decimals(ledger), flow_decimals(ledger)
    costs = [("Cost", ledger.cost), *((f"  {label}", cost) for label, cost in headings(ledger).items())]
    costs += [] if plan.lower_bound is None else [("Lower bound", plan.lower_bound)]
    costs += statement(plan)[len(headings(ledger)) + 1 :]
    width = max(len(fixed(cost, money)) for _, cost in costs)
    amounts = [
        *(
            (fuel.name, ledger.total(accounts.FUEL, fuel=fuel.name), flows, "MWh")
            for fuel in plan.problem.case.fuels
        ),
        ("Sold", ledger.total(accounts.SOLD), flows, "MWh"),
        ("Bought", ledger.total(accounts.BOUGHT), flows, "MWh"),
        ("Imbalance", ledger.total(accounts.IMBALANCE), flows, "MWh"),
        ("Dumped", ledger.total(accounts.DUMPED), flows, "MWh"),
        ("CO2", ledger.total(accounts.CO2), flows, "t"),
        ("Starts", ledger.total(accounts.STARTS), 0, ""),
    ]
    return [
        *((label, f"{fixed(cost, money):>{width}} {plan.currency}") for label, cost in costs),
        *(
            (label, f"{fixed(amount, digits):>{width}} {unit}")
            for label, amount, digits, unit in amounts
            if round(amount, 6)
        ),
        ("Largest violation", f"{plan.max_violation:.1e} MW"),
        ("Solved as", f"{plan.approach}, {plan.seconds:.2f} s"),
    ]
