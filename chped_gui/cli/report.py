"""A dispatch and its totals as the readable table that `solve` and `check` print."""

from collections.abc import Sequence
from functools import partial

from chped_gui.cli.console import print_table
from chped_gui.model import words
from chped_gui.model.money import money_decimals, money_text
from chped_gui.operations.result_tables import dispatch_columns
from chped_gui.plant.case import Case
from chped_gui.solvers.dispatch import Evaluation
from chped_gui.solvers.hour import Hour, beyond_the_units, left_out

DECIMALS = 4
"""Of one period's figures, which are held against published ones."""
money = partial(money_text, least=DECIMALS)


def fixed(value: float, decimals: int = DECIMALS) -> str:
    return words.fixed(value, decimals)


def print_heading(case: Case, verdict: str) -> None:
    print(f"{case.name}: {verdict}" if case.name else verdict[0].upper() + verdict[1:])


def print_dispatch(case: Case, evaluation: Evaluation, holds: Sequence[str] = ()) -> None:
    points, figures = evaluation.set_points, dispatch_columns(evaluation, case.currency, DECIMALS)
    decimals, columns = money_decimals(evaluation.turnover), []
    for key, (label, unit, values, digits) in figures.items():
        blank = "-" if key in ("power", "heat") else ""
        cells = [blank if v is None else v if isinstance(v, str) else fixed(v, digits or 0) for v in values]
        columns.append((f"{label} ({unit})" if unit else label, "<" if digits is None else ">", cells))
    if any(holds):
        columns.append(("Held by", "<", list(holds)))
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
