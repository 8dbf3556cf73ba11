"""A result as the JSON that scripts read, and as a workbook."""

import math
from pathlib import Path
from typing import Any

from chped_gui.files.results.dispatch_table import dispatch_rows
from chped_gui.files.tables.cells import Cell
from chped_gui.files.tables.writing import write_xlsx
from chped_gui.model.errors import InputError
from chped_gui.plant.case import Case
from chped_gui.solvers.dispatch import Evaluation
from chped_gui.solvers.explain import what_holds
from chped_gui.solvers.interface import Result


def result_to_dict(case: Case, result: Result) -> dict[str, Any]:
    """What `chped solve --json` prints. A value that the method does not give is None."""
    measured = evaluation_to_dict(case, result.evaluation)
    data = {
        "status": result.status,
        "verdict": result.verdict,
        **({} if result.reason is None else {"reason": result.reason}),
        "cost": measured.pop("cost"),
        "lower_bound": _finite(result.lower_bound),
        "gap": _finite(result.gap),
        "power_price": _finite(result.power_price.value),
        "heat_price": _finite(result.heat_price.value),
        "method": result.method,
        "seed": int(result.seed),
        "ended": result.ended,
        "evaluations": int(result.evaluations),
        "nodes": int(result.nodes),
        "seconds": float(result.seconds),
    }
    return data | measured


def evaluation_to_dict(case: Case, evaluation: Evaluation | None) -> dict[str, Any]:
    if evaluation is None:
        empty = ("cost", "loss", "max_violation", "power_mismatch", "heat_mismatch")
        return {**dict.fromkeys(empty), "currency": case.currency, "units": []}
    return {
        "cost": _finite(evaluation.cost),
        "loss": _finite(evaluation.loss_mw),
        "max_violation": _finite(evaluation.max_violation),
        "power_mismatch": _finite(evaluation.power_mismatch_mw),
        "heat_mismatch": _finite(evaluation.heat_mismatch_mwth),
        "currency": case.currency,
        "units": [
            dict(zip(("name", "kind", "power", "heat", "cost"), row, strict=True))
            for row in dispatch_rows(case, evaluation)[1:]
        ],
    }


def write_result_xlsx(path: str | Path, case: Case, result: Result) -> None:
    """A sheet of set points, which `check` accepts, and a summary."""
    evaluation = result.evaluation
    if evaluation is None:
        raise InputError("There is no feasible answer to export. Solve the case first.")
    header, *rows = dispatch_rows(case, evaluation)
    points = zip(case.units, evaluation.dispatch.power, evaluation.dispatch.heat, strict=True)
    for row, point in zip(rows, points, strict=True):
        row.append(what_holds(*point).text)
    money = case.currency
    summary: list[list[Cell]] = [
        ["Item", "Value"],
        ["Case", case.name],
        ["Status", result.verdict],
        [f"Total cost ({money}/h)", evaluation.cost],
        [f"Lower bound ({money}/h)", _finite(result.lower_bound)],
        ["Power demand (MW)", case.demand.power],
        ["Heat demand (MWth)", case.demand.heat],
        ["Loss (MW)", evaluation.loss_mw],
        ["Largest violation (MW)", evaluation.max_violation],
        [f"Marginal price of power ({money}/MWh)", _finite(result.power_price.value)],
        [f"Marginal price of heat ({money}/MWh)", _finite(result.heat_price.value)],
        ["Method", result.method],
        ["Seed", str(result.seed)],  # A spreadsheet's numbers are too short for the largest seeds.
        ["Solve time (s)", result.seconds],
    ]
    write_xlsx(path, {"Dispatch": [[*header, "held_by"], *rows], "Summary": summary})


def _finite(value: float | None) -> float | None:
    """JSON has no NaN and no infinity."""
    return float(value) if value is not None and math.isfinite(value) else None
