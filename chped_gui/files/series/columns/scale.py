"""Warnings about values so far out of scale for the plant that their unit is probably another."""

import math
from collections.abc import Sequence
from contextlib import suppress
from statistics import median

import numpy as np

from chped_gui.equipment.producer import Producer
from chped_gui.files.series.choices import Note, unit_topic
from chped_gui.files.series.columns.targets import PRICE_FORECAST, Target
from chped_gui.files.series.columns.tracks import Track
from chped_gui.model.errors import InputError
from chped_gui.plant.case import Case

_OVER_CAPACITY = 3
_UNDER_DEMAND = 50
_FAR_OFF = 30
"""Markets do move tenfold over the years."""
_OTHER_CURRENCY = 5
"""A krone is a seventh of a euro."""
_OVER_COSTS = 10
"""Power seldom costs this many times the dearest fuel."""
_MISSING_MARKS = {-999.0, -999.9, -999.99, -9999.0, -9999.9, -9999.99, -99999.0, -32768.0, 9999.0, 99999.0}
_UNDER_ENERGY_PRICE = 7
"""A price in cents per kWh is only ten times too low."""


def out_of_scale(track: Track, earlier: Sequence[float], case: Case | None) -> list[Note]:
    """Each file's values against the case, against those known `earlier`, and against the files before it."""
    target, notes = track.target, []
    if target.is_flag or target.choices or target.is_weather:
        return []
    known = [value for value in earlier if not math.isnan(value)]
    for source, values in sorted(track.taken.items(), key=lambda pair: track.sources.index(pair[0])):
        # A price in another currency has its own warning, and its size says nothing.
        if not any(values) or any(note.topic == "exchange_rate" for note in source.notes):
            continue
        doubt = _against_earlier(target, values, known)
        if case and not doubt:
            is_priced = any(measure.money for measure in source.units.met)
            doubt = (
                _of_power(target, values, case)
                if target.is_power
                else _of_others(target, values, case, is_priced)
            )
        if mark := _missing_mark(target, values):
            text = f"The {target.noun} in {source.candidate.sheet.name} is {mark:g} at times"
            notes.append(
                Note(
                    f"{text}, which often stands for a missing value. Check it.",
                    "warning",
                    unit_topic(target.name),
                )
            )
        elif doubt:
            where = f" in {source.candidate.sheet.name}" if len(track.taken) > 1 else ""
            check = "unit and currency" if target.is_money else "unit"
            notes.append(
                Note(
                    f"The {target.noun}{where} {doubt}. Check its {check}.",
                    "warning",
                    unit_topic(target.name),
                )
            )
        known = known or values
    return notes[:3]


def _missing_mark(target: Target, values: Sequence[float]) -> float | None:
    """A price or a demand such as −9999, far from the others."""
    if not (target.is_demand or target.name.endswith(("price", PRICE_FORECAST))):
        return None
    marks = _MISSING_MARKS.intersection(values)
    return next((mark for mark in sorted(marks) if abs(mark) > _FAR_OFF * _usual(values)), None)


def _usual(values: Sequence[float]) -> float:
    return float(np.median(np.abs(values)))


def _against_earlier(target: Target, values: Sequence[float], earlier: Sequence[float]) -> str:
    """Too high by the usual value, and too low by the highest: a windy day's prices are near 0."""
    if not earlier or target.may_be_blank or target.is_reserve:
        return ""
    is_price = target.name.endswith(("price", PRICE_FORECAST))
    limit, before, peak = _OTHER_CURRENCY if is_price else _FAR_OFF, _usual(earlier), max(map(abs, values))
    so_far = f"the {'prices' if is_price else 'values'} so far, which are about {before:,.4g}"
    if before and _usual(values) > max(limit * before, max(map(abs, earlier))):
        return f"is {_usual(values) / before:,.0f} times {so_far}"
    return f"is at most {peak:.3g}, far under {so_far}" if peak < before / limit else ""


def _of_power(target: Target, values: Sequence[float], case: Case) -> str:
    peak = max(map(abs, values))
    own, record = (target.varying.value, target.varying.item.record) if target.varying else (None, None)
    power, heat = _capacities([item.record for item in case.items() if isinstance(item.record, Producer)])
    stored = sum(storage.discharge_mw for storage in case.storages)
    if isinstance(record, Producer):
        most, whose = max(_capacities([record])), "its limit is"
    elif target.is_demand:
        most = stored + (power + case.market.buy_mw if target.name == "power_demand" else heat)
        whose = "the plant can deliver"
    elif target.varying is None or target.may_be_blank:  # What is measured or sold, unlike a limit.
        most, whose = power + heat + stored, "the whole plant has"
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


def _of_others(target: Target, values: Sequence[float], case: Case, is_priced: bool) -> str:
    """`is_priced` says that the file states its currency."""
    is_power_price = target.name in ("price", PRICE_FORECAST)
    own = [case.market.price if is_power_price else target.varying and target.varying.value]
    limit = _FAR_OFF
    if target.name.endswith("price") and own[0] and not (is_priced or target.is_reserve):
        limit = _OTHER_CURRENCY
    elif is_power_price and not is_priced:
        limit = _OVER_COSTS
    if is_power_price:
        own += [fuel.price for fuel in case.fuels] + [getattr(unit.cost, "b", 0) for unit in case.units]
    known = [abs(value) for value in own if value]
    if not known:
        return ""
    usual, peak = _usual(values), max(map(abs, values))
    unit = f" {target.unit.replace('¤', case.currency)}".rstrip()
    whose = "the case's prices and costs are" if is_power_price else "the case's own is"
    if usual > limit * max(known):
        return f"is about {usual:,.6g}{unit}, and {whose} at most {max(known):,.6g}"
    if not target.is_reserve and peak < median(known) / (
        _UNDER_ENERGY_PRICE if target.unit == "¤/MWh" else _FAR_OFF
    ):
        return f"is at most {peak:.3g}{unit}, and {whose} about {median(known):,.6g}"
    return ""
