"""A dispatch and its totals as the readable table that `solve` and `check` print."""

from collections.abc import Sequence

from chped_gui.cli.console import print_table
from chped_gui.model.money import money_decimals
from chped_gui.plant.case import Case
from chped_gui.solvers.dispatch import Evaluation
from chped_gui.solvers.hour import Hour, beyond_the_units, left_out


def fixed(value: float, decimals: int = 4) -> str:
    return f"{value:z,.{decimals}f}"


def print_heading(case: Case, verdict: str) -> None:
    print(f"{case.name}: {verdict}" if case.name else verdict[0].upper() + verdict[1:])


def money(value: float, least: int = 4) -> str:
    return fixed(value, money_decimals(value, least))


def print_dispatch(case: Case, evaluation: Evaluation, holds: Sequence[str] = ()) -> None:
    points, decimals = evaluation.set_points, money_decimals(evaluation.turnover)
    columns = [
        ("Unit", "<", [point.name for point in points]),
        ("Kind", "<", [point.kind for point in points]),
        ("Power (MW)", ">", [fixed(point.power) if point.has_power else "-" for point in points]),
        ("Heat (MWth)", ">", [fixed(point.heat) if point.has_heat else "-" for point in points]),
        (f"Cost ({case.currency}/h)", ">", [fixed(point.cost, decimals) for point in points]),
    ]
    further = [
        ("Fuel (MW)", ">", [fixed(point.fuel_mw) if point.fuel else "" for point in points]),
        ("Mode", "<", [point.mode or "" for point in points]),
        ("Held by", "<", list(holds)),
    ]
    columns += [column for column in further if any(column[2])]
    rows = [*map(list, zip(*([title, *cells] for title, _, cells in columns), strict=True))]
    # Heat that passes from one network to another has no meaningful sum.
    heat = "" if Hour(case).moves_heat else fixed(sum(point.heat for point in points))
    sums = [
        ["Total", "", fixed(sum(point.power for point in points)), heat, fixed(evaluation.cost, decimals)],
        ["Demand", "", fixed(case.demand.power), fixed(case.demand.heat)],
        *([f"Demand of {network.name}", "", "", fixed(network.demand)] for network in case.networks),
        *([["Loss", "", fixed(evaluation.loss_mw)]] if case.losses else []),
    ]
    rows += [row + [""] * (len(columns) - len(row)) for row in sums]
    print()
    print_table(rows, "".join(side for _, side, _ in columns))


def print_facts(facts: Sequence[tuple[str, str]]) -> None:
    print()
    print_table(facts, "<<")


def scope_facts(case: Case) -> list[tuple[str, str]]:
    missing = left_out(case)
    hint = " (see --whole-plant)" if not case.whole_plant and beyond_the_units(case) else ""
    return [("Left out", ", ".join(missing) + hint)] if missing else []
