"""A plan as JSON, CSV and XLSX."""

from collections.abc import Iterator
from dataclasses import asdict
from itertools import pairwise
from pathlib import Path
from typing import Any

from chped_gui.files.tables.cells import Cell
from chped_gui.files.tables.writing import write_csv, write_xlsx
from chped_gui.model.errors import InputError
from chped_gui.plant.case import Case
from chped_gui.schedule.periods import Period
from chped_gui.schedule.plan import Plan


def plan_to_dict(case: Case, plan: Plan) -> dict[str, Any]:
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
        "max_violation": plan.max_violation,
        "seconds": plan.seconds,
        "currency": case.currency,
        "totals": None if plan.totals is None else asdict(plan.totals),
        "periods": [_period_to_dict(period) for period in plan.periods],
    }


def _period_to_dict(period: Period) -> dict[str, Any]:
    return {
        "time": period.time.isoformat(),
        "hours": period.hours,
        "power_demand": period.power_demand,
        "heat_demand": period.heat_demand,
        "price": period.price,
        "bought": period.bought,
        "dumped": period.dumped,
        "loss": period.loss,
        "cost": period.cost,
        "co2_t": period.co2_t,
        "units": [{"name": u.name, "on": u.on, "power": u.power, "heat": u.heat} for u in period.units],
        "storages": [{"name": s.name, "flow": s.flow, "level": s.level} for s in period.storages],
        "heat_pumps": [{"name": p.name, "heat": p.heat, "power": p.power} for p in period.heat_pumps],
    }


def write_plan_csv(path: str | Path, case: Case, plan: Plan, *, european: bool = False) -> None:
    """One row a period. It begins with the columns of a series file, so it can be loaded as one."""
    _require_periods(path, plan)
    write_csv(path, _period_rows(case, plan), european=european)


def write_plan_xlsx(path: str | Path, case: Case, plan: Plan) -> None:
    """The CSV's table, the sums for each unit, and a summary, each on its own sheet."""
    _require_periods(path, plan)
    sheets = {"Periods": _period_rows, "Units": _unit_rows, "Summary": _summary_rows}
    write_xlsx(path, {title: rows(case, plan) for title, rows in sheets.items()})


def _require_periods(path: str | Path, plan: Plan) -> None:
    if not plan.periods:
        raise InputError(f"Cannot write {path}: there is no plan. {plan.reason}")


def _period_rows(case: Case, plan: Plan) -> Iterator[list[Cell]]:
    for number, period in enumerate(plan.periods):
        cells = _period_cells(case, period)
        if number == 0:
            yield [header for header, _ in cells]
        yield [value for _, value in cells]


def _period_cells(case: Case, period: Period) -> list[tuple[str, Cell]]:
    cells: list[tuple[str, Cell]] = [
        ("time", period.time),
        ("power_demand", period.power_demand),
        ("heat_demand", period.heat_demand),
    ]
    if period.price is not None:
        cells.append(("price", period.price))
    cells += [
        ("hours", period.hours),
        ("cost", period.cost),
        ("bought_mw", period.bought),
        ("dumped_mwth", period.dumped),
        ("loss_mw", period.loss),
        ("co2_t", period.co2_t),
    ]
    for unit, state in zip(case.units, period.units, strict=True):
        cells.append((f"{unit.name} on", int(state.on)))
        if unit.kind != "heat":
            cells.append((f"{unit.name} power_mw", state.power))
        if unit.kind != "power":
            cells.append((f"{unit.name} heat_mwth", state.heat))
    for storage in period.storages:
        cells += [(f"{storage.name} flow_mwth", storage.flow), (f"{storage.name} level_mwh", storage.level)]
    for pump in period.heat_pumps:
        cells += [(f"{pump.name} pumped_mwth", pump.heat), (f"{pump.name} drawn_mw", pump.power)]
    return cells


def _unit_rows(case: Case, plan: Plan) -> Iterator[list[Cell]]:
    yield ["unit", "kind", "hours_on", "starts", "power_mwh", "heat_mwh", "running_cost", "co2_t"]
    for k, unit in enumerate(case.units):
        on = [unit.initial.on, *(period.units[k].on for period in plan.periods)]
        running = [(period.hours, period.units[k]) for period in plan.periods if period.units[k].on]
        power = sum(hours * state.power for hours, state in running)
        heat = sum(hours * state.heat for hours, state in running)
        yield [
            unit.name,
            unit.kind,
            sum(hours for hours, _ in running),
            sum(now and not before for before, now in pairwise(on)),
            power,
            heat,
            sum(hours * unit.cost_at(state.power, state.heat) for hours, state in running),
            unit.co2_t_per_mwh * (power + heat),
        ]


def _summary_rows(case: Case, plan: Plan) -> Iterator[list[Cell]]:
    yield ["item", "value"]
    yield ["case", case.name]
    yield ["currency", case.currency]
    yield ["status", plan.status]
    yield ["verdict", plan.verdict]
    yield ["lower_bound", plan.lower_bound]
    yield from ([key, value] for key, value in (asdict(plan.totals) if plan.totals else {}).items())
    for note in plan.notes:
        yield ["note", note]
