"""An item in a few words and a picture, for the diagram, the lists and the head of its form."""

from collections.abc import Sequence
from datetime import datetime
from itertools import groupby
from typing import Any, NamedTuple

from chped_gui.equipment.demand import Network
from chped_gui.equipment.fuel import Fuel
from chped_gui.equipment.market import Market
from chped_gui.equipment.pipe import Pipe
from chped_gui.equipment.producer import Producer
from chped_gui.equipment.quota import QUOTA_UNITS, Quota
from chped_gui.equipment.reserve import Reserve
from chped_gui.equipment.storage import Storage
from chped_gui.model.calendar import Rule
from chped_gui.model.networks import POWER
from chped_gui.plant.case import Case
from chped_gui.plant.varying import Names
from chped_gui.ui.editors.rule_fields import NAMES, hours_text
from chped_gui.ui.widgets.clipboard import shown_unit

ALWAYS = "always"
LEAST_EFFICIENCY = 0.05
"""Anything lower is a ratio that was typed for per cent."""


class Caption(NamedTuple):
    noun: str
    picture: str
    detail: str = ""


def short(value: float) -> str:
    """Three digits or so, as on a nameplate."""
    text = f"{value:,.0f}" if 100 <= abs(value) < 1e9 else f"{value:.3g}"
    return text.replace("-", "−")


def caption(record: Any, case: Case) -> Caption:
    """A kind that has no line here is shown by its noun."""
    match record:
        case Producer():
            return _producer(record, case)
        case Storage():
            size = f"{short(record.capacity_mwh)} MWh · {short(record.discharge_mw)} MW"
            return Caption(*(("Battery", "battery") if record.network == POWER else ("Store", "tank")), size)
        case Fuel():
            tax = " with tax" if record.tax else ""
            return Caption("Fuel", "fuel", f"{short(record.cost_per_mwh())} {case.currency}/MWh{tax}")
        case Network():
            return Caption("Heat network", "network", f"demand {short(record.demand)} MWth")
        case Pipe():
            loss = f" · loses {short(100 * record.loss)} %" if record.loss else ""
            return Caption("Pipe", "pipe", f"{short(record.capacity_mw)} MWth{loss}")
        case Market():
            trade = f"buy {short(record.buy_mw)} · sell {short(record.sell_mw)} MW"
            if record.buy_mw == record.sell_mw:
                trade = f"{short(record.buy_mw)} MW each way"
            return Caption("Market", "market", trade if record.buy_mw or record.sell_mw else "not connected")
        case Quota():
            return Caption("Quota", "quota", _quota(record))
        case Reserve():
            way = {"both": "up and down"}.get(record.direction, record.direction)
            return Caption("Reserve", "quota", f"{way}, for {short(record.endurance_h)} h")
        case Rule():
            is_outage = record.set.endswith(".available") and not record.value
            return Caption(
                "Outage" if is_outage else "Curve" if record.of else "Calendar rule", "calendar", when(record)
            )
    return Caption(record.noun, "plant")


def is_electric_boiler(record: Any) -> bool:
    """Whether it is a pump whose COP is shown as an efficiency, in per cent."""
    return LEAST_EFFICIENCY < getattr(record, "cop", 0.0) <= 1


def is_free_heat(record: Any) -> bool:
    return (
        isinstance(record, Producer)
        and record.kind == "heat"
        and not record.takes
        and record.max_mw is not None
    )


def _producer(record: Producer, case: Case) -> Caption:
    power, heat = f"{short(record.power_range[1])} MW", f"{short(record.heat_range[1])} MWth"
    takes_steam = not set(record.takes).isdisjoint(case.network_names)
    if record.kind == "power":
        return Caption("Power unit", "turbine" if takes_steam else "power", power)
    if record.kind == "chp":
        is_turbine = takes_steam or not record.characteristics[0].load_points
        most = record.heat_range[1], record.power_range[1]
        at_once = any(most in way.corners for way in record.characteristics)
        size = f"{power} + {heat}" if at_once else f"up to {power}, {heat}"
        return Caption("CHP unit", "turbine" if is_turbine else "chp", size)
    if (cop := getattr(record, "cop", None)) is not None:
        if is_electric_boiler(record):
            return Caption("Electric boiler", "element", f"{heat} · {short(100 * cop)} %")
        return Caption(record.noun, "pump", f"{heat} · COP {short(cop)}")
    if is_free_heat(record):
        return Caption("Solar or waste heat", "sun", heat)
    efficiency = getattr(record, "efficiency", None)
    return Caption("Boiler", "flame", f"{heat} · {short(100 * efficiency)} %" if efficiency else heat)


def _quota(quota: Quota) -> str:
    bounds = [
        f"{word} {short(x)}" for word, x in (("at least", quota.min), ("at most", quota.max)) if x is not None
    ]
    what = "" if quota.of in ("hours", "starts") else f" of {quota.of.replace('co2', 'CO2')}"
    limit = f"{' and '.join(bounds)} {QUOTA_UNITS.get(quota.of, '')}{what} a {quota.per}"
    return limit if bounds else "no limit yet"


def what(rule: Rule, names: Names, case: Case) -> tuple[str, str]:
    """The value that a rule sets, and what it sets it to."""
    values = rule.outcomes or (0.0,)
    amount = " to ".join(f"{value:g}" for value in dict.fromkeys((min(values), max(values))))
    if rule.set not in names or names.fault(rule.set):
        return rule.set, amount
    varying = names[rule.set]
    if varying.info.kind != "flag":
        amount = f"{amount} {shown_unit(varying.info, case.currency)}".strip()
        by = f" by {names[rule.of].label.lower()}" if rule.of and not names.fault(rule.of) else ""
        return varying.label, amount + by
    if varying.info.key == "available" and not rule.value:
        return varying.item.name, "out of service"
    return varying.label, "yes" if rule.value else "no"


def when(rule: Rule) -> str:
    parts = [
        _dates(rule.from_, rule.until),
        *(_runs(getattr(rule, key), NAMES[key]) for key in ("months", "weekdays")),
    ]
    return ", ".join(filter(None, [*parts, hours_text(rule.hours)])) or ALWAYS


def _dates(start: datetime | None, end: datetime | None) -> str:
    first, last = (time and f"{time.day} {time:%b %Y %H:%M}" for time in (start, end))
    if start and end:
        return f"{first}–{end:%H:%M}" if start.date() == end.date() else f"{first} to {last}"
    return f"from {first}" if start else f"until {last}" if end else ""


def _runs(numbers: Sequence[float], names: Sequence[str]) -> str:
    """Neighbours as a span, which may pass the end of the year or week: Oct–Mar."""
    order = list(range(1, len(names) + 1))
    if 1 in numbers and len(names) in numbers:
        gap = max((number for number in order if number not in numbers), default=0)
        order = order[gap:] + order[:gap]
    runs = [[names[k - 1] for k in run] for is_in, run in groupby(order, numbers.__contains__) if is_in]
    return ", ".join(run[0] if len(run) == 1 else f"{run[0]}–{run[-1]}" for run in runs)
