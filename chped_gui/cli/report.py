"""A dispatch and its totals as the readable table that `solve` and `check` print."""

from collections.abc import Sequence

from chped_gui.cli.console import print_table
from chped_gui.plant.case import Case
from chped_gui.solvers.dispatch import Evaluation


def fixed(value: float, decimals: int = 4) -> str:
    return f"{value:z,.{decimals}f}"


def print_heading(case: Case, verdict: str) -> None:
    print(f"{case.name}: {verdict}" if case.name else verdict[0].upper() + verdict[1:])


def print_dispatch(case: Case, evaluation: Evaluation, holds: Sequence[str] = ()) -> None:
    power, heat = evaluation.dispatch.power, evaluation.dispatch.heat
    rows = [
        ["Unit", "Kind", "Power (MW)", "Heat (MWth)", f"Cost ({case.currency}/h)", "Held by" if holds else ""]
    ]
    for index, unit in enumerate(case.units):
        rows.append(
            [
                unit.name,
                unit.kind,
                fixed(power[index]) if unit.kind != "heat" or power[index] else "-",
                fixed(heat[index]) if unit.kind != "power" or heat[index] else "-",
                fixed(evaluation.unit_costs[index], 2),
                holds[index] if holds else "",
            ]
        )
    rows.append(["Total", "", fixed(sum(power)), fixed(sum(heat)), fixed(evaluation.cost, 2), ""])
    rows.append(["Demand", "", fixed(case.demand.power), fixed(case.demand.heat), "", ""])
    if case.losses is not None:
        rows.append(["Loss", "", fixed(evaluation.loss_mw), "", "", ""])
    print()
    print_table(rows, "<<>>><")


def print_facts(facts: Sequence[tuple[str, str]]) -> None:
    print()
    print_table(facts, "<<")
