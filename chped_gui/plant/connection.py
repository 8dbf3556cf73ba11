"""The grid connection of a plant that is being entered: its limits follow the units until they are set."""

import math
from dataclasses import replace

from chped_gui.equipment.producer import Producer
from chped_gui.model.networks import POWER
from chped_gui.plant.case import Case


def most_traded(case: Case) -> tuple[float, float]:
    """The most power that the equipment can draw and make, in MW, rounded up to a tenth."""
    batteries = [storage for storage in case.storages if storage.network == POWER]
    made = sum(i.record.power_range[1] for i in case.items(calendar=False) if isinstance(i.record, Producer))
    drawn = 0.0
    for pump in case.heat_pumps:
        cops = [cop for rule in case.calendar if rule.set == f"{pump.name}.cop" for cop in rule.outcomes]
        drawn += pump.h_max / max(min([pump.cop, *cops]), 0.01)
    drawn += sum(battery.charge_mw for battery in batteries)
    made += sum(battery.discharge_mw for battery in batteries)
    return math.ceil(round(10 * drawn, 6)) / 10, math.ceil(round(10 * made, 6)) / 10


def with_connection(before: Case, after: Case) -> Case:
    """`after` with the market's limits at what its equipment can trade, where they were so `before`."""
    market, (drawn, made) = after.market, most_traded(before)
    if after.demand.power or not after.whole_plant or (made and not market.sell_mw):
        return after
    buy, sell = most_traded(after)
    market = replace(
        market,
        buy_mw=buy if market.buy_mw == drawn else market.buy_mw,
        sell_mw=sell if market.sell_mw == made else market.sell_mw,
    )
    return replace(after, market=market)
