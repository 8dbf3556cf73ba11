"""The reachable demand nearest to a wanted one, found by the exact method on a plant with slack."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from chped_gui.equipment.demand import Demand
from chped_gui.model.geometry import Interval
from chped_gui.model.polynomial import Polynomial
from chped_gui.plant.case import Case
from chped_gui.solvers.control import Control
from chped_gui.solvers.exact.search import BranchAndBound
from chped_gui.solvers.plant import outputs_of, pack
from chped_gui.solvers.resources import Resource, plain_offer

_GAP = 1e-9
_PER_MW2 = 1e6
"""Makes the gap, which is absolute for costs below 1, resolve distances of less than the tolerance."""


class Nearest(NamedTuple):
    demand: Demand
    proved: bool


def with_slack(
    offers: Sequence[Resource], power: Interval, heat: Interval, weights: tuple[float, float] = (0.0, 0.0)
) -> list[Resource]:
    """Two more offers, which make up each balance within these limits at a quadratic cost."""
    by_power, by_heat = Polynomial(c=weights[0]), Polynomial(d=weights[1])
    return [*offers, plain_offer("power", by_power, power), plain_offer("heat", by_heat, heat)]


def nearest_reachable(
    case: Case,
    offers: Sequence[Resource],
    control: Control,
    *,
    power_weight: float | None,
    heat_weight: float | None,
    least: float = -math.inf,
) -> Nearest | None:
    """Minimise the weighted squares of the changes to the demand, none of which goes below `least`.

    A weight of None holds that demand as it is. None if no reachable demand was found.
    """
    nothing = Polynomial()
    free = [offer._replace(ways=tuple(way._replace(cost=nothing) for way in offer.ways)) for offer in offers]
    power_size = sum(max(map(abs, offer.power)) for offer in free)
    heat_size = sum(max(map(abs, offer.heat)) for offer in free)
    if losses := case.losses:
        sizes = [max(map(abs, free[index].power)) for index in case.loss_indices]
        power_size += float(sizes @ (abs(losses.matrix) @ sizes + abs(losses.vector))) + abs(losses.B00)
    power, heat = case.demand.power, case.demand.heat
    p_low, p_high = (
        (0.0, 0.0) if power_weight is None else (power - power_size, power - max(least, -power_size))
    )
    h_low, h_high = (0.0, 0.0) if heat_weight is None else (heat - heat_size, heat - max(least, -heat_size))
    weights = (_PER_MW2 * (power_weight or 0.0), _PER_MW2 * (heat_weight or 0.0))
    eased = with_slack(free, (p_low, p_high), (h_low, h_high), weights)
    plant = pack(case, eased, rescale=False)
    search = BranchAndBound(plant, _GAP, _GAP)
    control.drive(search.steps())
    if search.point is None:
        return None
    proved = search.cost - search.bound <= 1e-6 * max(1.0, search.cost)
    if not control.must_end():
        control.drive(search.polish())
    (more_power, _), (_, more_heat) = outputs_of(plant, search.point, len(eased))[-2:].tolist()
    return Nearest(Demand(power=power - more_power, heat=heat - more_heat), proved)
