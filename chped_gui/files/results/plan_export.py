"""A plan as JSON, CSV and XLSX."""

from collections.abc import Iterator, Mapping
from dataclasses import fields
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from chped_gui.files.results.plan_columns import plan_columns, tidy
from chped_gui.files.tables.cells import Cell
from chped_gui.files.tables.writing import FormattedNumber, write_csv, write_xlsx
from chped_gui.formulation import accounts
from chped_gui.formulation.ledger import Ledger
from chped_gui.model.errors import InputError
from chped_gui.model.networks import POWER
from chped_gui.model.timetable import time_label
from chped_gui.operations.set_points import switched
from chped_gui.operations.sums import (
    by_owner,
    cost_decimals,
    flow_decimals,
    headings,
    power_costs,
    supplies,
    switches,
)
from chped_gui.planning.plan import Plan

_AMOUNTS = {
    accounts.BOUGHT: "Bought (MWh)",
    accounts.SOLD: "Sold (MWh)",
    accounts.DUMPED: "Dumped (MWh)",
    accounts.CO2: "CO2 (t)",
}


def plan_to_dict(plan: Plan) -> dict[str, Any]:
    """What `chped schedule --json` prints."""
    return {
        "status": plan.status,
        **({} if plan.reason is None else {"reason": plan.reason}),
        "cost": plan.cost,
        "lower_bound": plan.lower_bound,
        "gap": plan.gap,
        "verdict": plan.verdict,
        "approach": plan.approach,
        "ended": plan.ended,
        "notes": list(plan.notes),
        "warnings": list(plan.warnings),
        "max_violation": plan.max_violation,
        "seconds": plan.seconds,
        "currency": plan.currency,
        "totals": as_json(plan.totals),
        "periods": [as_json(period) for period in plan.periods],
    }


def as_json(value: Any) -> Any:
    """A record of a plan, whose fields are its keys. `dataclasses.asdict` takes ten times as long."""
    if value is None or isinstance(value, float | int | str):
        return value
    if isinstance(value, tuple | list):
        return [as_json(item) for item in value]
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, Mapping):
        return dict(value)
    kind: type = type(value)
    data = {key: as_json(getattr(value, key)) for key in _keys(kind)}
    further = data.pop("further", None)
    return data | further if further else data


@cache
def _keys(kind: type) -> tuple[str, ...]:
    return tuple(field.name for field in fields(kind))


def write_plan_csv(path: str | Path, plan: Plan, *, european: bool = False) -> None:
    """One row a period. It holds every value that varied, so it can be checked or loaded as a series."""
    columns = plan_columns(plan, _ledger(path, plan))
    rows = zip(plan.problem.timetable.times, *(column.cells() for column in columns), strict=True)
    write_csv(path, [["time", *(column.header for column in columns)], *rows], european=european)


def write_plan_xlsx(path: str | Path, plan: Plan) -> None:
    """The CSV's table under headers for people, and the plan's sums and switchings, each on a sheet."""
    ledger = _ledger(path, plan)
    sheets = {"Periods": _periods, "Starts and stops": _switches, "Units": _units, "Summary": _summary}
    write_xlsx(path, {title: rows(plan, ledger) for title, rows in sheets.items()})


def _ledger(path: str | Path, plan: Plan) -> Ledger:
    if plan.ledger is None:
        raise InputError(f"Cannot write {path}: there is no plan. {plan.reason}")
    return plan.ledger


def _shown(value: Cell, decimals: int) -> Cell:
    return FormattedNumber(tidy(value), decimals) if isinstance(value, float) else value


def _periods(plan: Plan, ledger: Ledger) -> Iterator[list[Cell]]:
    columns = plan_columns(plan, ledger)
    yield ["Time", *(column.title for column in columns)]
    cells = ([_shown(cell, column.decimals) for cell in column.cells()] for column in columns)
    yield from map(list, zip(plan.problem.timetable.times, *cells, strict=True))


def _switches(plan: Plan, _: Ledger) -> Iterator[list[Cell]]:
    yield ["Time", "Order"]
    for switch in switches(plan):
        yield [time_label(switch.time), switch.text]


def _units(plan: Plan, ledger: Ledger) -> Iterator[list[Cell]]:
    digits, money = flow_decimals(ledger), cost_decimals(ledger)
    drawn = {f.owner: float(ledger.hours @ np.maximum(-f.values, 0.0)) for f in supplies(ledger, POWER)}
    columns: dict[str, tuple[Mapping[Any, float], int]] = {
        "Hours on": (by_owner(ledger, accounts.HOURS), 2),
        "Starts": (by_owner(ledger, accounts.STARTS), 0),
        "Power (MWh)": (by_owner(ledger, accounts.POWER_MADE), digits),
        "Heat (MWh)": (by_owner(ledger, accounts.HEAT_MADE), digits),
        f"Running cost ({plan.currency})": (by_owner(ledger, accounts.RUNNING_COST), money),
        "CO2 (t)": (by_owner(ledger, accounts.CO2), digits),
        "Fuel (MWh)": (by_owner(ledger, accounts.FUEL), digits),
        "Power drawn (MWh)": (drawn, digits),
        f"Fuel cost ({plan.currency})": (by_owner(ledger, accounts.FUEL_COST), money),
        f"CO2 cost ({plan.currency})": (by_owner(ledger, accounts.CO2_COST), money),
        f"Start cost ({plan.currency})": (by_owner(ledger, accounts.START_COST), money),
        f"Power fees ({plan.currency})": (by_owner(ledger, accounts.POWER_FEES), money),
        f"Cost without trade ({plan.currency})": (by_owner(ledger, *accounts.MONEY), money),
        f"Cost of power drawn ({plan.currency})": (power_costs(plan), money),
    }
    yield ["Unit", "Kind", *columns]
    for owner, item in switched(plan.problem, ledger).items():
        kind = item.record.kind if owner.section == "units" else item.record.noun.lower()
        yield [owner.name, kind, *(_shown(sums.get(owner, 0.0), shown) for sums, shown in columns.values())]


def _summary(plan: Plan, ledger: Ledger) -> Iterator[list[Cell]]:
    timetable, digits, money = plan.problem.timetable, flow_decimals(ledger), cost_decimals(ledger)
    yield ["Item", "Value"]
    yield ["Plant", plan.problem.case.name]
    yield ["From", time_label(timetable.times[0])]
    yield ["Until", time_label(timetable.edge(len(timetable)))]
    yield ["Currency", plan.currency]
    yield ["Status", plan.status]
    yield ["Verdict", plan.verdict]
    yield ["Lower bound", _shown(plan.lower_bound, money)]
    yield ["Cost", _shown(ledger.cost, money)]
    for account, label in accounts.MONEY.items():
        yield [f"Cost: {label}", _shown(ledger.total(account), money)]
    yield ["Income from sales", _shown(0.0 - ledger.total(accounts.SALES), money)]
    yield ["Starts", _shown(ledger.total(accounts.STARTS), 0)]
    yield from ([label, _shown(ledger.total(account), digits)] for account, label in _AMOUNTS.items())
    for fuel in plan.problem.case.fuels:
        yield [f"{fuel.name} (MWh)", _shown(ledger.total(accounts.FUEL, fuel=fuel.name), digits)]
        yield [f"{fuel.name}: cost", _shown(ledger.total(accounts.FUEL_COST, fuel=fuel.name), money)]
        yield [f"{fuel.name}: CO2 (t)", _shown(ledger.total(accounts.FUEL_CO2, fuel=fuel.name), digits)]
    for booking in ledger.booked(accounts.RESERVE_INCOME):
        yield [f"{booking.owner.name}: income", _shown(0.0 - float(booking.amount.sum()), money)]
    later = {
        "Tariffs within the cost": headings(ledger).get("Tariffs", 0.0),
        "Heat sales": plan.problem.case.heat_tariff * float(ledger.heat_demand_mwh.sum()),
    }
    yield from ([label, _shown(amount, money)] for label, amount in later.items() if amount)
    if missed := ledger.total(accounts.IMBALANCE):
        yield ["Imbalance (MWh)", _shown(missed, digits)]
    for note in plan.notes:
        yield ["Note", note]
