"""The next step for a plant that has no fault, but could not yet be planned as its owner means it."""

from collections.abc import Collection
from typing import NamedTuple

from chped_gui.equipment.switchable import Switchable
from chped_gui.model.networks import POWER
from chped_gui.plant.case import Case
from chped_gui.plant.connection import most_traded
from chped_gui.plant.varying import varied_names

SERIES = "timetable"


class Hint(NamedTuple):
    text: str
    action: str
    path: str
    """Of the field to fill in, or `SERIES`."""


def next_step(case: Case, seen_fuels: Collection[str]) -> Hint | None:
    """A price of 0 is taken as meant once the user has seen it: a datasheet brings its fuels without one."""
    machines = [item.record for item in case.items(calendar=False) if isinstance(item.record, Switchable)]
    if not machines:
        return None
    varied = varied_names(case)
    for place, fuel in enumerate(case.fuels):
        if not (fuel.price or fuel.name in seen_fuels or f"{fuel.name}.price" in varied):
            text = f"{fuel.name[:60]} has no price yet, so a plan would burn it for free."
            return Hint(text, "Enter its price", f"fuels.{place}.price")
    has_demand = bool(case.demand.power) or "power_demand" in varied
    can_buy = bool(case.market.buy_mw) or "market.buy_mw" in varied
    can_sell = bool(case.market.sell_mw) or "market.sell_mw" in varied
    makes, draws = (any(POWER in getattr(m, side) for m in machines) for side in ("gives", "takes"))
    if makes and not (has_demand or can_sell):
        text = "No power can be sold yet, and there is no demand for it."
        return Hint(text, "Connect the market", "market.sell_mw" if can_buy else "market.buy_mw")
    if draws and not (makes or can_buy):
        return Hint(
            "No power can be bought yet, and no unit makes any.", "Connect the market", "market.buy_mw"
        )
    made = most_traded(case)[1]
    if not has_demand and 0 < case.market.sell_mw < made - 0.1 and "market.sell_mw" not in varied:
        text = f"The units can make {made:g} MW, but the market takes only {case.market.sell_mw:g}."
        return Hint(text, "Show the limit", "market.sell_mw")
    demands = (case.demand.power, case.demand.heat, *(network.demand for network in case.networks))
    if case.timetable is None and not any(demands):
        text = "There is no demand yet. Open a series to plan a day, or click Heat or Power for one hour."
        return Hint(text, "Open a series…", SERIES)
    if case.whole_plant and (can_buy or can_sell) and case.market.price is None and "price" not in varied:
        return Hint("Power has no price yet, so none is traded.", "Enter a price", "market.price")
    return None
