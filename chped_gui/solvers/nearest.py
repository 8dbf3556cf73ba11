"""The reachable demand nearest to a wanted one, found by the exact method on a plant with slack."""

import math
from dataclasses import replace
from typing import NamedTuple

from chped_gui.equipment.costs import HeatCost, PowerCost
from chped_gui.equipment.demand import Demand
from chped_gui.equipment.units import COST_TYPES, HeatUnit, PowerUnit
from chped_gui.model.geometry import Interval
from chped_gui.plant.case import Case
from chped_gui.solvers.control import Control
from chped_gui.solvers.exact.search import Search
from chped_gui.solvers.plant import pack, unpack

_GAP = 1e-9
_PER_MW2 = 1e6
"""Makes the gap, which is absolute for costs below 1, resolve distances of less than the tolerance."""


class Nearest(NamedTuple):
    demand: Demand
    proved: bool


def with_slack(
    case: Case, power: Interval, heat: Interval, weights: tuple[float, float] = (0.0, 0.0)
) -> Case:
    """The case with two more units, which make up each balance within these limits at a quadratic cost."""
    slack = (
        PowerUnit(name="", cost=PowerCost(c=weights[0]), p_min=power[0], p_max=power[1]),
        HeatUnit(name="", cost=HeatCost(c=weights[1]), h_min=heat[0], h_max=heat[1]),
    )
    return replace(case, units=case.units + slack)


def nearest_reachable(
    case: Case,
    control: Control,
    *,
    power_weight: float | None,
    heat_weight: float | None,
    least: float = -math.inf,
) -> Nearest | None:
    """Minimise the weighted squares of the changes to the demand, none of which goes below `least`.

    A weight of None holds that demand as it is. None if no reachable demand was found.
    """
    free = [replace(unit, cost=COST_TYPES[unit.kind]()) for unit in case.units]  # type: ignore[arg-type]
    power_size = sum(max(map(abs, unit.power_range)) for unit in free)
    heat_size = sum(max(map(abs, unit.heat_range)) for unit in free)
    if losses := case.losses:
        sizes = [max(map(abs, free[index].power_range)) for index in case.loss_indices]
        power_size += float(sizes @ (abs(losses.matrix) @ sizes + abs(losses.vector))) + abs(losses.B00)
    power, heat = case.demand.power, case.demand.heat
    p_low, p_high = (
        (0.0, 0.0) if power_weight is None else (power - power_size, power - max(least, -power_size))
    )
    h_low, h_high = (0.0, 0.0) if heat_weight is None else (heat - heat_size, heat - max(least, -heat_size))
    weights = (_PER_MW2 * (power_weight or 0.0), _PER_MW2 * (heat_weight or 0.0))
    eased = with_slack(replace(case, units=tuple(free)), (p_low, p_high), (h_low, h_high), weights)
    plant = pack(eased)
    search = Search(plant, _GAP)
    control.drive(search.steps())
    if search.point is None:
        return None
    proved = search.cost - search.bound <= 1e-6 * max(1.0, search.cost)
    if not control.must_end():
        control.drive(search.polish())
    dispatch = unpack(eased, plant, search.point)
    return Nearest(Demand(power=power - dispatch.power[-2], heat=heat - dispatch.heat[-1]), proved)
