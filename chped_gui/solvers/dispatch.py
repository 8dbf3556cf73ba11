"""A dispatch, and the plain code that costs and checks every answer before anyone sees it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from chped_gui.equipment.units import ChpUnit, PowerUnit, Unit
from chped_gui.model.errors import InputError
from chped_gui.model.geometry import distance_outside
from chped_gui.model.networks import FEASIBLE_MW
from chped_gui.plant.case import Case


@dataclass(frozen=True)
class Dispatch:
    """Each unit's power (MW) and heat (MWth), in the order of the case's units."""

    power: tuple[float, ...]
    heat: tuple[float, ...]


@dataclass(frozen=True)
class Violation:
    """A missed balance (`unit` is None), limit, zone or region. `amount` is in MW or MWth."""

    unit: str | None
    amount: float
    text: str


@dataclass(frozen=True)
class Evaluation:
    """A dispatch's true cost. A mismatch is positive for a surplus; `violations` exceed the tolerance."""

    dispatch: Dispatch
    cost: float
    unit_costs: tuple[float, ...]
    loss_mw: float
    power_mismatch_mw: float
    heat_mismatch_mwth: float
    max_violation: float
    violations: tuple[Violation, ...]

    @property
    def feasible(self) -> bool:
        return not self.violations


def evaluate(case: Case, dispatch: Dispatch, tolerance: float = FEASIBLE_MW) -> Evaluation:
    """Cost and check a dispatch of a valid case."""
    if not len(dispatch.power) == len(dispatch.heat) == len(case.units):
        raise InputError(
            f"The dispatch must give a power and a heat for each of the {len(case.units)} units."
        )
    if not all(abs(value) < 1e15 for value in (*dispatch.power, *dispatch.heat)):
        raise InputError("The dispatch holds a value that is not a finite number of MW. Correct it.")
    rows = list(zip(case.units, dispatch.power, dispatch.heat, strict=True))
    costs = tuple(unit.cost_at(power, heat) if unit.available else 0.0 for unit, power, heat in rows)
    loss = case.loss_mw(dispatch.power)
    power_mismatch = math.fsum(dispatch.power) - case.demand.power - loss
    heat_mismatch = math.fsum(dispatch.heat) - case.demand.heat
    found = [
        Violation(None, abs(miss), f"{what} is {abs(miss):.4g} {unit} {'over' if miss > 0 else 'short'}.")
        for what, miss, unit in (("Power", power_mismatch, "MW"), ("Heat", heat_mismatch, "MWth"))
    ]
    found += [violation for row in rows for violation in unit_violations(*row)]
    return Evaluation(
        dispatch=dispatch,
        cost=math.fsum(costs),
        unit_costs=costs,
        loss_mw=loss,
        power_mismatch_mw=power_mismatch,
        heat_mismatch_mwth=heat_mismatch,
        max_violation=max(violation.amount for violation in found),
        violations=tuple(violation for violation in found if violation.amount > tolerance),
    )


def unit_violations(unit: Unit, power: float, heat: float) -> Iterator[Violation]:
    """Everything that one unit misses at this output, however slightly."""
    name = unit.name
    if not unit.available:
        if power or heat:
            text = f"{name} is unavailable but gives {power:.4g} MW and {heat:.4g} MWth."
            yield Violation(name, max(abs(power), abs(heat)), text)
        return
    if isinstance(unit, ChpUnit):
        if distance := distance_outside(unit.region, heat, power):
            yield Violation(name, distance, f"{name} is {distance:.4g} MW outside its region.")
        return
    for value, (low, high), symbol in ((power, unit.power_range, "MW"), (heat, unit.heat_range, "MWth")):
        if not low <= value <= high:
            side, limit = ("below", low) if value < low else ("above", high)
            miss = abs(value - limit)
            yield Violation(
                name, miss, f"{name} is {miss:.4g} {symbol} {side} its limit of {limit:g} {symbol}."
            )
    if isinstance(unit, PowerUnit):
        for low, high in unit.zones:
            if low < power < high:
                depth = min(power - low, high - power)
                text = f"{name} is {depth:.4g} MW inside its prohibited zone {low:g} to {high:g} MW."
                yield Violation(name, depth, text)
