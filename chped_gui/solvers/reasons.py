"""Why a demand cannot be met, in the operator's terms."""

import math
from dataclasses import replace

from chped_gui.equipment.units import PowerUnit, Unit
from chped_gui.model.networks import FEASIBLE_MW
from chped_gui.plant.case import Case
from chped_gui.solvers.control import Control
from chped_gui.solvers.interface import ShouldStop
from chped_gui.solvers.nearest import nearest_reachable

_SECONDS_EACH = 0.25


def out_of_range(case: Case) -> str | None:
    """The reason, if the units' limits alone show that a demand is too high or too low."""
    units = [unit for unit in case.units if unit.available]
    checks = [("Heat", "MWth", case.demand.heat, [unit.heat_range for unit in units])]
    if case.losses is None:
        checks.append(("Power", "MW", case.demand.power, [_allowed_power(unit) for unit in units]))
    reasons = []
    for product, symbol, demand, ranges in checks:
        low, high = math.fsum(low for low, _ in ranges), math.fsum(high for _, high in ranges)
        if not low - FEASIBLE_MW <= demand <= high + FEASIBLE_MW:
            reasons.append(_beyond(product, symbol, demand, min(max(demand, low), high)) + ".")
    return " ".join(reasons) or None


def explain_infeasible(case: Case, should_stop: ShouldStop | None) -> str:
    """The reason for a case that is proved infeasible although `out_of_range` found none."""
    power, heat = case.demand.power, case.demand.heat
    after_losses = " after losses" if case.losses else ""
    alone = nearest_reachable(case, Control(_SECONDS_EACH, should_stop), power_weight=1.0, heat_weight=0.0)
    if alone and alone.proved and abs(alone.demand.power - power) > FEASIBLE_MW / 2:
        nearest = alone.demand.power
        if _reaches_past(case, nearest, None, should_stop):
            wanted, found = _figures(power, nearest)
            return (
                f"Power demand is {wanted} MW, which the prohibited zones leave out of reach; "
                f"the nearest that the available units can give{after_losses} is {found}."
            )
        return f"{_beyond('Power', 'MW', power, nearest)}{after_losses}."
    opening = f"Power demand of {_figure(power)} MW and heat demand of {_figure(heat)} MWth"
    paired = nearest_reachable(case, Control(_SECONDS_EACH, should_stop), power_weight=1.0, heat_weight=None)
    if not (alone and alone.proved and paired and paired.proved):
        return f"{opening} cannot be met together within the available units' limits, zones and regions."
    nearest = paired.demand.power
    _, found = _figures(power, nearest)
    if _reaches_past(case, nearest, heat, should_stop):
        limit = f"the nearest power that the available units can give is {found} MW"
    else:
        limit = f"the available units {_can_give(power, nearest)} {found} MW"
    return f"{opening} can each be met, but not together: at that heat {limit}{after_losses}."


def _reaches_past(case: Case, nearest: float, heat: float | None, should_stop: ShouldStop | None) -> bool:
    """Whether some reachable power lies on the other side of the demand, so that the demand is in a gap."""
    power = case.demand.power
    size = sum(max(map(abs, unit.power_range)) for unit in case.units) + power
    far = replace(case, demand=replace(case.demand, power=power + math.copysign(size, power - nearest)))
    weight = 0.0 if heat is None else None
    extreme = nearest_reachable(
        far, Control(_SECONDS_EACH, should_stop), power_weight=1.0, heat_weight=weight
    )
    return extreme is None or (extreme.demand.power - power) * (nearest - power) < 0


def _allowed_power(unit: Unit) -> tuple[float, float]:
    if isinstance(unit, PowerUnit) and unit.zones:
        intervals = unit.allowed_intervals()
        return intervals[0][0], intervals[-1][1]
    return unit.power_range


def _beyond(product: str, symbol: str, demand: float, limit: float) -> str:
    wanted, found = _figures(demand, limit)
    return f"{product} demand is {wanted} {symbol}; the available units {_can_give(demand, limit)} {found}"


def _can_give(demand: float, limit: float) -> str:
    return "can give at most" if limit < demand else "must give at least"


def _figure(value: float, decimals: int = 3) -> str:
    return f"{round(value, decimals) + 0.0:,.{decimals}f}".rstrip("0").rstrip(".")


def _figures(first: float, second: float) -> tuple[str, str]:
    """Two numbers with as many decimals as it takes to tell them apart."""
    decimals = next((count for count in range(3, 9) if round(first, count) != round(second, count)), 9)
    return _figure(first, decimals), _figure(second, decimals)
