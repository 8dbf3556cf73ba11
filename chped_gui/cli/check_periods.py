"""`chped check` of a table with a row a period: its cost, what it misses, and where it lost."""

import argparse
from dataclasses import replace
from typing import Any

import numpy as np

from chped_gui.cli.console import INTERRUPTED, print_json, print_table, say, stop_on_interrupt
from chped_gui.cli.planning import overruled_flags, run_plan, saved_timetable
from chped_gui.cli.report import fixed, print_facts, print_heading
from chped_gui.cli.series_options import asking_by_flags, table_choices
from chped_gui.files.results.plan_table import read_readings
from chped_gui.files.series.sheet import Sheet
from chped_gui.formulation import accounts
from chped_gui.formulation.ledger import Ledger
from chped_gui.model.errors import InputError
from chped_gui.model.networks import MAIN, POWER
from chped_gui.model.timetable import time_label
from chped_gui.operations.review import (
    Review,
    best_beside,
    differences,
    loss_by_heading,
    loss_by_owner,
    open_gap,
    review,
    service_differences,
)
from chped_gui.operations.sums import cost_decimals
from chped_gui.planning.plan import Plan
from chped_gui.plant.case import Case

_MOST_LINES = 12


def run(args: argparse.Namespace, case: Case, sheet: Sheet) -> int:
    case = replace(case, timetable=saved_timetable(case, args.case))
    if args.whole_plant is False:
        raise InputError("--units-only is for one period. A day is always checked with the whole plant.")
    if args.price is not None:
        case = replace(case, market=replace(case.market, price=args.price))
    with asking_by_flags():
        readings = read_readings(sheet, case, table_choices(args))
    done = review(case, readings, args.tolerance, same_levels=args.same_levels)
    for flag, name in overruled_flags(args, done.problem.timetable, "power", "heat", "price"):
        say(f"Warning: {flag} has no effect, since the table or the case's timetable gives the {name}.")
    with stop_on_interrupt() as should_stop:
        best = best_beside(done, run_plan(done.problem.case, done.problem.timetable, args, should_stop))
    notes = [
        *done.notes,
        *(
            service_differences(done, best.ledger)
            if best.ledger
            else [f"There is no best plan. {best.reason}"]
        ),
        *open_gap(done, best),
    ]
    if args.json:
        print_json(_to_dict(done, best) | {"notes": notes})
    else:
        _print(done, best)
        if notes:
            print("", *notes, sep="\n")
    return INTERRUPTED if should_stop() else int(not done.feasible)


def _to_dict(done: Review, best: Plan) -> dict[str, Any]:
    ledger, count = done.ledger, len(done.problem)
    columns = {
        "time": [time.isoformat() for time in done.problem.timetable.times],
        "hours": ledger.hours.tolist(),
        "cost": ledger.per_period(*accounts.MONEY).tolist(),
        "best_cost": best.ledger.per_period(*accounts.MONEY).tolist() if best.ledger else [None] * count,
        "power_mismatch": ledger.mismatch(POWER).tolist(),
        "heat_mismatch": ledger.mismatch(MAIN).tolist(),
    }
    return {
        "status": "feasible" if done.feasible else "infeasible",
        **({} if done.feasible else {"reason": " ".join(miss.text for miss in done.misses)}),
        "cost": ledger.cost,
        "best_cost": best.cost,
        "best_status": best.status,
        "lower_bound": best.lower_bound,
        "currency": best.currency,
        "tolerance": done.tolerance,
        "max_violation": min(ledger.max_violation, np.finfo(np.float64).max),
        "violations": [
            {
                "unit": miss.owner.name if miss.owner.name and miss.owner.section != "networks" else None,
                "amount": min(miss.amount, np.finfo(np.float64).max),
                "time": miss.time.isoformat(),
                "periods": miss.periods,
                "text": miss.text,
            }
            for miss in done.misses
        ],
        "mismatch_mwh": done.mismatches,
        **{
            key: [
                {"name": row.label, "cost": row.second, "best_cost": row.first}
                for row in split(done, best.ledger)
            ]
            if best.ledger
            else []
            for key, split in (("headings", loss_by_heading), ("equipment", loss_by_owner))
        },
        "periods": [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)],
    }


def _print(done: Review, best: Plan) -> None:
    verdict = "feasible" if done.feasible else "not feasible"
    periods = f"{len(done.problem):,} period{'s' if len(done.problem) > 1 else ''}"
    print_heading(done.problem.case, f"{periods}, {verdict} within {done.tolerance:g} MW")
    for miss in done.misses:
        print(f"  {miss.text}")
    decimals, money = cost_decimals(done.ledger), best.currency
    facts = [("True cost", f"{fixed(done.ledger.cost, decimals)} {money}")]
    if best.ledger is not None:
        _print_losses(done, best.ledger, decimals)
        facts.append(("Best cost", f"{fixed(best.ledger.cost, decimals)} {money}, {best.verdict}"))
        fair = "" if done.feasible else ", with the misses above not paid for"
        facts.append(("Difference", f"{done.ledger.cost - best.ledger.cost:+z,.{decimals}f} {money}{fair}"))
    print_facts(facts)


def _print_losses(done: Review, best: Ledger, decimals: int) -> None:
    def figures(own: float, least: float) -> list[str]:
        return [fixed(own, decimals), fixed(least, decimals), f"{own - least:+z,.{decimals}f}"]

    titles = [f"{title} ({done.problem.case.currency})" for title in ("Cost", "Best", "Difference")]
    own, least = (ledger.per_period(*accounts.MONEY) for ledger in (done.ledger, best))
    texts, times = differences(done, best), done.problem.timetable.times
    worst = [
        t
        for t in np.argsort(least - own, kind="stable")[:_MOST_LINES]
        if round(own[t] - least[t], decimals) > 0
    ]
    if worst:
        rows = [[time_label(times[t]), *figures(own[t], least[t]), texts[t]] for t in sorted(worst)]
        print()
        print_table([["Dearest against the best", *titles, "What differed"], *rows], "<>>><")
    owners = [row for row in loss_by_owner(done, best) if round(row.change, decimals)]
    owners = sorted(owners, key=lambda row: -abs(row.change))[:_MOST_LINES]
    if owners:
        print()
        print_table(
            [["Equipment", *titles], *([row.label, *figures(row.second, row.first)] for row in owners)],
            "<>>>",
        )
