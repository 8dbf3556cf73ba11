"""Planning as an operator must: with no bet on the imbalance price, and never without a plan after a trip."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from chped_gui.formulation.accounts import Owner
from chped_gui.model.arrays import Floats
from chped_gui.model.networks import FEASIBLE_MW
from chped_gui.model.timetable import Timetable
from chped_gui.planning.plan import Plan, PlanProgress, plan_of
from chped_gui.planning.progress import DIAGNOSING
from chped_gui.planning.solve import plan_schedule
from chped_gui.plant.case import Case
from chped_gui.plant.checks import require_valid
from chped_gui.plant.problem import Problem
from chped_gui.plant.varying import Names, overrides
from chped_gui.solvers.interface import ShouldStop

_IMBALANCE_PRICE, _IMBALANCE_FEE = "market.imbalance_price", "market.imbalance_fee"
_SHORTFALL_WEIGHT = 1e4
"""Times the dearest rate in the plan, so that no saving is worth a MW of reserve that is not held."""


class Holdable(NamedTuple):
    """Inputs whose sold reserves are cut to what can be held. `warnings` say what was cut."""

    case: Case
    timetable: Timetable
    warnings: tuple[str, ...] = ()


def operating_inputs(case: Case, timetable: Timetable) -> tuple[Case, Timetable]:
    """The inputs without the imbalance price. For a case that has none, it is the same object."""
    if case.market.imbalance_price is not None:
        case = replace(case, market=replace(case.market, imbalance_price=None))
    return _with_columns(case, timetable, {_IMBALANCE_PRICE: None})


def operating_plan(
    case: Case,
    timetable: Timetable,
    *,
    on_progress: Callable[[PlanProgress], None] | None = None,
    should_stop: ShouldStop | None = None,
    **options: Any,
) -> Plan:
    """The plan at the price and the fee that holds all the sold reserve that it can, and warns of the rest.

    A miss is then settled at the imbalance price where one is given. `options` are `plan_schedule`'s.
    """
    real = Problem.of(require_valid(case), timetable)
    inputs, is_infeasible = operating_inputs(case, timetable), False
    has_sold = any((real.column(name) > 0).any() for name in _sold_names(case).values())

    def note(progress: PlanProgress) -> None:
        nonlocal is_infeasible
        is_infeasible = is_infeasible or progress.text == DIAGNOSING
        if on_progress:
            on_progress(progress)

    def is_over() -> bool:
        """Why it fails need not be searched for, if less reserve may mend it."""
        return (has_sold and is_infeasible) or bool(should_stop and should_stop())

    plan = plan_schedule(*inputs, on_progress=note, should_stop=is_over, **options)
    if plan.status == "infeasible" and has_sold:
        options |= {"on_progress": on_progress, "should_stop": should_stop}
        most = _plan_with_shortfall(*inputs, **options)
        if most.ledger is None:
            return most
        cut = _cut_to(most, *inputs)
        plan = plan_schedule(cut.case, cut.timetable, **options)
        if plan.ledger is None:
            plan = replace(plan_of(plan.problem, most.ledger.decisions), ended=plan.ended)
        plan = plan.with_warnings(cut.warnings)
    return settled(plan, real.column(_IMBALANCE_PRICE))


def holdable(case: Case, timetable: Timetable, **options: Any) -> Holdable:
    """It takes one plan to find, unless no reserve is sold. Prices do not change what can be held."""
    problem = Problem.of(require_valid(case), timetable)
    if not any((problem.column(name) > 0).any() for name in _sold_names(case).values()):
        return Holdable(case, timetable)
    return _cut_to(_plan_with_shortfall(case, timetable, **options), case, timetable)


def settled(plan: Plan, imbalance_price: Floats) -> Plan:
    """The plan with each miss at the real imbalance price, without the fee. NaN is where there is none.

    If that changes its cost, its bound no longer applies.
    """
    problem, is_real = plan.problem, np.isfinite(imbalance_price)
    if plan.ledger is None or not is_real.any():
        return plan
    short = plan.ledger[Owner("market"), "bought"] + problem.column("market.sold_mw")
    if not (is_real & (np.abs(short) > FEASIBLE_MW)).any():
        return plan
    fee = np.where(is_real, 0.0, np.nan_to_num(problem.column(_IMBALANCE_FEE)))
    columns = {_IMBALANCE_PRICE: imbalance_price, _IMBALANCE_FEE: fee}
    real = plan_of(
        Problem.of(*_with_columns(problem.case, problem.timetable, columns)), plan.ledger.decisions
    )
    note = (
        f"Its misses are settled at the imbalance price. At the price and the fee, by which it was chosen, "
        f"it costs {plan.ledger.cost:,.2f} {plan.currency}: {plan.verdict}."
    )
    return replace(
        plan, problem=real.problem, ledger=real.ledger, lower_bound=None, notes=(*plan.notes, note)
    )


def _sold_names(case: Case) -> dict[str, str]:
    return {reserve.name: f"reserves.{reserve.name}.sold_mw" for reserve in case.reserves}


def _plan_with_shortfall(case: Case, timetable: Timetable, **options: Any) -> Plan:
    values = overrides(case, timetable)
    rates = [
        np.nan_to_num(np.abs(values.get(varying.name, varying.value or 0.0))).max()
        for varying in Names(case).all
        if "¤" in varying.info.unit
    ]
    rates += [abs(way.cost.b) + abs(way.cost.a) for unit in case.units for way in unit.characteristics]
    cost = min(_SHORTFALL_WEIGHT * (float(max(rates)) or 1.0), 1e11)
    reserves = tuple(replace(reserve, shortfall_cost=cost) for reserve in case.reserves)
    return plan_schedule(replace(case, reserves=reserves), timetable, **options)


def _cut_to(most: Plan, case: Case, timetable: Timetable) -> Holdable:
    if most.ledger is None:
        return Holdable(case, timetable)
    columns, warnings = {}, list[str]()
    for item, p in most.problem.parts:
        if item.section == "reserves":
            most.ledger.owner = owner = Owner(item.section, item.name)
            held, sold = most.ledger[owner, "mw"], p["sold_mw"]
            if (is_short := sold - held > FEASIBLE_MW).any():
                columns[_sold_names(case)[item.name]] = np.where(
                    is_short, np.maximum(held.round(9), 0.0), sold
                )
                warnings += item.record.misses(most.ledger, p)
    return Holdable(*_with_columns(case, timetable, columns), tuple(warnings))


def _with_columns(
    case: Case, timetable: Timetable, columns: Mapping[str, Floats | None]
) -> tuple[Case, Timetable]:
    """With these values in place of whatever column or rule set them. None leaves the case's own."""
    names = Names(case)
    new = {names.usual(name): values for name, values in columns.items()}
    rules = tuple(rule for rule in case.calendar if names.usual(rule.set) not in new)
    kept = {name: column for name, column in timetable.columns.items() if names.usual(name) not in new}
    added = {name: tuple(values.tolist()) for name, values in new.items() if values is not None}
    if added or len(kept) < len(timetable.columns):
        timetable = replace(timetable, columns=kept | added)
    return case if len(rules) == len(case.calendar) else replace(case, calendar=rules), timetable
