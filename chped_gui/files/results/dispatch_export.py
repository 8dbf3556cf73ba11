"""A result as the JSON that scripts read, and as a workbook."""

import math
from pathlib import Path
from typing import Any

from chped_gui.files.results.dispatch_table import dispatch_rows
from chped_gui.files.tables.cells import Cell
from chped_gui.files.tables.writing import write_xlsx
from chped_gui.model.errors import InputError
from chped_gui.model.networks import MAIN
from chped_gui.planning.periods import nested
from chped_gui.plant.case import Case
from chped_gui.solvers.dispatch import Evaluation, SetPoint
from chped_gui.solvers.explain import holds
from chped_gui.solvers.hour import DUMPS, MARKET, PIPES, PUMPS, UNITS, Hour, Other, dump_name, left_out
from chped_gui.solvers.interface import Price, Result

_NO_PRICE = Price(None, None)


def result_to_dict(case: Case, result: Result) -> dict[str, Any]:
    """What `chped solve --json` prints. A value that the method does not give is None."""
    measured = evaluation_to_dict(case, result.evaluation)
    prices = dict(result.network_prices)
    for network in measured.get("networks", ()):
        network["heat_price"] = _finite(prices.get(network["name"], _NO_PRICE).value)
    data = {
        "status": result.status,
        "verdict": result.verdict,
        **({} if result.reason is None else {"reason": result.reason}),
        "cost": measured.pop("cost"),
        "lower_bound": _finite(result.lower_bound),
        "gap": _finite(result.gap),
        "power_price": _finite(result.power_price.value),
        "heat_price": _finite(result.heat_price.value),
        "power_price_down": _finite(result.power_price.down),
        "heat_price_down": _finite(result.heat_price.down),
        "method": result.method,
        "seed": int(result.seed),
        "ended": result.ended,
        "evaluations": int(result.evaluations),
        "nodes": int(result.nodes),
        "seconds": float(result.seconds),
    }
    return data | measured


def evaluation_to_dict(case: Case, evaluation: Evaluation | None) -> dict[str, Any]:
    scope = {"currency": case.currency, "whole_plant": case.whole_plant, "left_out": left_out(case)}
    if evaluation is None:
        empty = ("cost", "loss", "max_violation", "power_mismatch", "heat_mismatch")
        rest: dict[str, Any] = {"bought": None, "dumped": None, PUMPS: [], PIPES: [], "networks": []}
        return {**dict.fromkeys(empty), **scope, "units": [], **(rest if case.whole_plant else {})}
    unit_keys = ("name", "kind", "power", "heat", "cost", "on", "mode", "fuel_mw")
    return {
        "cost": _finite(evaluation.cost),
        "loss": _finite(evaluation.loss_mw),
        "max_violation": _finite(evaluation.max_violation),
        "power_mismatch": _finite(evaluation.power_mismatch_mw),
        "heat_mismatch": _finite(evaluation.heat_mismatch_mwth),
        **scope,
        "units": [_picked(point, unit_keys) for point in evaluation.of_section(UNITS)],
        **(_rest_of_the_plant(case, evaluation) if case.whole_plant else {}),
        **_further_equipment(case, evaluation),
    }


def _further_equipment(case: Case, evaluation: Evaluation) -> dict[str, list[dict[str, Any]]]:
    """What only the general model states, by section: its net power and heat, cost and decisions."""
    sections: dict[str, list[dict[str, Any]]] = {}
    hour = Hour(case)
    for member, point in zip(hour.members, evaluation.set_points, strict=True):
        if isinstance(member, Other):
            decided = {
                name: value for owner, name, value in evaluation.dispatch.decisions if owner == member.owner
            }
            own = _picked(point, ("name", "power", "heat", "cost"))
            sections.setdefault(member.section, []).append(own | nested(decided) | own)
    return sections


def _rest_of_the_plant(case: Case, evaluation: Evaluation) -> dict[str, Any]:
    """As in a period of a plan, where a pump's `power` is what it draws."""
    dumped = {point.name: point.flow for point in evaluation.of_section(DUMPS)}
    return {
        "price": case.market.price,
        "bought": math.fsum(point.power for point in evaluation.of_section(MARKET)),
        "dumped": dumped.get(dump_name(MAIN), 0.0),
        PUMPS: [
            _picked(point, ("name", "on", "heat", "cost")) | {"power": 0.0 - point.power}
            for point in evaluation.of_section(PUMPS)
        ],
        PIPES: [_picked(point, ("name", "flow")) for point in evaluation.of_section(PIPES)],
        "networks": [
            {
                "name": network.name,
                "demand": network.demand,
                "dumped": dumped.get(dump_name(network.name), 0.0),
            }
            for network in case.networks
        ],
    }


def _picked(point: SetPoint, keys: tuple[str, ...]) -> dict[str, Any]:
    return {key: getattr(point, key) for key in keys}


def write_result_xlsx(path: str | Path, case: Case, result: Result) -> None:
    """A sheet of set points, which `check` accepts, and a summary."""
    evaluation = result.evaluation
    if evaluation is None:
        raise InputError("There is no feasible answer to export. Solve the case first.")
    header, *rows = dispatch_rows(case, evaluation)
    for row, hold in zip(rows, holds(case, evaluation, is_optimal=result.status == "optimal"), strict=True):
        row.append(hold.text)
    money = case.currency
    further: list[list[Cell]] = [
        [f"Marginal price of heat in {name} ({money}/MWh)", _finite(price.value)]
        for name, price in result.network_prices
    ]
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
        *further,
        ["Method", result.method],
        ["Seed", str(result.seed)],  # A spreadsheet's numbers are too short for the largest seeds.
        ["Solve time (s)", result.seconds],
    ]
    if missing := left_out(case):
        summary.append(["Left out", ", ".join(missing)])
    write_xlsx(path, {"Dispatch": [[*header, "held_by"], *rows], "Summary": summary})


def _finite(value: float | None) -> float | None:
    """JSON has no NaN and no infinity."""
    return float(value) if value is not None and math.isfinite(value) else None
