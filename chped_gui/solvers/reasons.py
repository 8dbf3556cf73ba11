"""Why a demand cannot be met, in the operator's terms."""

import math
from collections.abc import Sequence
from dataclasses import replace

from chped_gui.model.geometry import Interval
from chped_gui.model.networks import FEASIBLE_MW
from chped_gui.plant.case import Case
from chped_gui.solvers.control import Control
from chped_gui.solvers.hour import Hour
from chped_gui.solvers.interface import ShouldStop
from chped_gui.solvers.nearest import nearest_reachable
from chped_gui.solvers.resources import Resource, stuck

_SECONDS_EACH = 0.25
_SYMBOLS = {"power": "MW", "heat": "MWth"}


def out_of_range(hour: Hour, offers: Sequence[Resource]) -> str | None:
    """The reason, if the limits alone show that a machine cannot run, or a demand is too high or too low."""
    case = hour.case
    reasons = [
        f"{machine.name} must run, but its min_mw and max_mw leave it no output. "
        "Widen them, or mark it unavailable."
        for machine in stuck(hour, offers)[:3]
    ]
    for product in () if reasons else ("heat",) if case.losses else ("heat", "power"):
        ranges, demand = [_allowed(offer, product) for offer in offers], getattr(case.demand, product)
        low, high = math.fsum(low for low, _ in ranges), math.fsum(high for _, high in ranges)
        if not low - FEASIBLE_MW <= demand <= high + FEASIBLE_MW:
            reasons.append(_beyond(hour, product, demand, min(max(demand, low), high)) + ".")
    return " ".join(reasons) or None


def explain_infeasible(hour: Hour, offers: Sequence[Resource], should_stop: ShouldStop | None) -> str:
    """The reason for a case that is proved infeasible although `out_of_range` found none."""
    case, who, probe = hour.case, _who(hour), _Probe(hour.case, offers, should_stop)
    has_choices = not all(offer.plain for offer in offers if offer.ways)
    after_losses = " after losses" if case.losses else ""
    each_can_be_met = True
    for product in ("power", "heat") if has_choices else ("power",):
        demand, nearest = getattr(case.demand, product), probe.nearest(product, alone=True)
        each_can_be_met &= nearest is not None
        if nearest is None or abs(nearest - demand) <= FEASIBLE_MW / 2:
            continue
        ending = after_losses if product == "power" else ""
        if not probe.reaches_past(product, nearest, alone=True):
            return f"{_beyond(hour, product, demand, nearest)}{ending}."
        wanted, found = _figures(demand, nearest)
        gaps = "least loads, modes or zones" if has_choices else "prohibited zones"
        return (
            f"{product.title()} demand is {wanted} {_SYMBOLS[product]}, which the {gaps} leave out of reach; "
            f"the nearest that {who} can give{ending} is {found}."
        )
    power, heat = case.demand.power, case.demand.heat
    opening = f"Power demand of {_figure(power)} MW and heat demand of {_figure(heat)} MWth"
    nearest = probe.nearest("power", alone=False) if each_can_be_met else None
    if nearest is None:
        return f"{opening} cannot be met together within the limits, zones and regions of {who}."
    _, found = _figures(power, nearest)
    if probe.reaches_past("power", nearest, alone=False):
        limit = f"the nearest power that {who} can give is {found} MW"
    else:
        limit = f"{who} {_can_give(power, nearest)} {found} MW"
    return f"{opening} can each be met, but not together: at that heat {limit}{after_losses}."


class _Probe:
    """Asks what can be reached of one product: `alone`, or while the other's demand is met."""

    def __init__(self, case: Case, offers: Sequence[Resource], should_stop: ShouldStop | None) -> None:
        self._case, self._offers, self._should_stop = case, offers, should_stop

    def nearest(self, product: str, *, alone: bool) -> float | None:
        """None unless it is proved."""
        found, proved = self._nearest_to(self._case, product, alone)
        return found if proved else None

    def reaches_past(self, product: str, nearest: float, *, alone: bool) -> bool:
        """Whether something reachable lies on the other side of the demand, which is then in a gap."""
        demand: float = getattr(self._case.demand, product)
        size = sum(max(map(abs, getattr(offer, product))) for offer in self._offers) + demand
        far = replace(self._case.demand, **{product: demand + math.copysign(size, demand - nearest)})
        extreme, _ = self._nearest_to(replace(self._case, demand=far), product, alone)
        return extreme is None or (extreme - demand) * (nearest - demand) < 0

    def _nearest_to(self, case: Case, product: str, alone: bool) -> tuple[float | None, bool]:
        other = 0.0 if alone else None
        power, heat = (1.0, other) if product == "power" else (other, 1.0)
        control = Control(_SECONDS_EACH, self._should_stop)
        found = nearest_reachable(case, self._offers, control, power_weight=power, heat_weight=heat)
        return (getattr(found.demand, product), found.proved) if found else (None, False)


def _allowed(offer: Resource, product: str) -> Interval:
    if offer.plain and offer.kind == product:
        intervals = offer.ways[0].intervals
        return intervals[0][0], intervals[-1][1]
    return offer.power if product == "power" else offer.heat


def _who(hour: Hour) -> str:
    return "the available units" if len(hour.members) == len(hour.case.units) else "the whole plant"


def _beyond(hour: Hour, product: str, demand: float, limit: float) -> str:
    wanted, found = _figures(demand, limit)
    stated = f"{product.title()} demand is {wanted} {_SYMBOLS[product]}"
    return f"{stated}; {_who(hour)} {_can_give(demand, limit)} {found}"


def _can_give(demand: float, limit: float) -> str:
    return "can give at most" if limit < demand else "must give at least"


def _figure(value: float, decimals: int = 3) -> str:
    return f"{round(value, decimals) + 0.0:,.{decimals}f}".rstrip("0").rstrip(".")


def _figures(first: float, second: float) -> tuple[str, str]:
    """Two numbers with as many decimals as it takes to tell them apart."""
    decimals = next((count for count in range(3, 9) if round(first, count) != round(second, count)), 9)
    return _figure(first, decimals), _figure(second, decimals)
