"""Warnings about values so far out of scale for the plant that their unit is probably another."""

from collections.abc import Sequence
from contextlib import suppress
from statistics import median

from chped_gui.equipment.producer import Producer
from chped_gui.files.series.choices import Note, unit_topic
from chped_gui.files.series.columns.targets import Target
from chped_gui.model.errors import InputError
from chped_gui.plant.case import Case

_OVER_CAPACITY = 3
_UNDER_DEMAND = 50
_FAR_OFF = 30
"""Markets do move tenfold over the years."""
_UNDER_ENERGY_PRICE = 7
"""A price in cents per kWh is only ten times too low."""


def out_of_scale(target: Target, values: Sequence[float], case: Case) -> list[Note]:
    if target.is_flag or target.varying is None or not any(values):
        return []
    doubt = _of_power(target, values, case) if target.is_power else _of_others(target, values, case)
    text = f"The {target.noun} {doubt}. Check its unit."
    return [Note(text, "warning", unit_topic(target.name))] if doubt else []


def _of_power(target: Target, values: Sequence[float], case: Case) -> str:
    assert target.varying is not None
    peak, own, record = max(map(abs, values)), target.varying.value, target.varying.item.record
    if isinstance(record, Producer):
        most, whose = max(_capacities([record])), "its limit is"
    elif target.is_demand:
        power, heat = _capacities([item.record for item in case.items() if isinstance(item.record, Producer)])
        stored = sum(storage.discharge_mw for storage in case.storages)
        most = stored + (power + case.market.buy_mw if target.name == "power_demand" else heat)
        whose = "the plant can deliver"
    else:
        return ""
    if most and peak > _OVER_CAPACITY * most:
        return f"reaches {peak:,.6g} MW, and {whose} {most:,.6g} MW"
    if target.is_demand and own and peak < own / _UNDER_DEMAND:
        return f"is at most {peak:.3g} MW, and the case's own is {own:,.6g} MW"
    return ""


def _capacities(producers: Sequence[Producer]) -> tuple[float, float]:
    power = heat = 0.0
    for producer in producers:
        with suppress(InputError, ValueError, TypeError):  # A case in the window may be half entered.
            power, heat = power + max(producer.power_range[1], 0), heat + producer.heat_range[1]
    return power, heat


def _of_others(target: Target, values: Sequence[float], case: Case) -> str:
    assert target.varying is not None
    own = [target.varying.value]
    if target.name == "price":
        own += [fuel.price for fuel in case.fuels] + [getattr(unit.cost, "b", 0) for unit in case.units]
    known = [abs(value) for value in own if value]
    if not known:
        return ""
    usual, peak = median(map(abs, values)), max(map(abs, values))
    unit = f" {target.unit.replace('¤', case.currency)}".rstrip()
    whose = "the case's prices and costs are" if target.name == "price" else "the case's own is"
    if usual > _FAR_OFF * max(known):
        return f"is about {usual:,.6g}{unit}, and {whose} at most {max(known):,.6g}"
    if peak < median(known) / (_UNDER_ENERGY_PRICE if target.unit == "¤/MWh" else _FAR_OFF):
        return f"is at most {peak:.3g}{unit}, and {whose} about {median(known):,.6g}"
    return ""
