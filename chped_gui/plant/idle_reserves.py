"""Reserves that would earn something, but that the plant as it is stated can never offer."""

from collections.abc import Iterator

from chped_gui.equipment.base import Equipment
from chped_gui.equipment.calls import endurance_h
from chped_gui.equipment.market import Market
from chped_gui.equipment.producer import Producer
from chped_gui.formulation.inputs import Call, Inputs
from chped_gui.model.words import amount_text
from chped_gui.plant.case import Case, Item


def idle_reserve_warnings(case: Case, parts: list[tuple[Item, Inputs]]) -> Iterator[str]:
    p = next(p for item, p in parts if isinstance(item.record, Market))
    for call in (call for call in p.calls if call.is_wanted.any()):
        givers = [
            item
            for item, _ in parts
            if item.record.gives_reserve and (not call.givers or item.name in call.givers)
        ]
        if not (p["buy_mw"] + p["sell_mw"]).any():
            yield (
                f"No {call.name} can be held: a call must pass the grid connection, and the market's "
                "sell_mw and buy_mw are 0. Enter them."
            )
        elif givers and all(_moves_unstored_heat(case, item.record) for item in givers):
            hours = min(_endurance_h(call, item.name, p) for item in givers)
            if hours:
                yield (
                    f"No {call.name} can be held: a call changes the heat for {amount_text(hours)} h "
                    "(endurance_h), and no storage makes up for that. Add one, or set endurance_h to 0."
                )


def _endurance_h(call: Call, giver: str, p: Inputs) -> float:
    return max(endurance_h(giver, p, direction) for direction in call.directions)


def _moves_unstored_heat(case: Case, giver: Equipment) -> bool:
    """Whether it is a pump, or a unit with one heat to each power, in a network without storage."""
    if not isinstance(giver, Producer) or giver.kind == "power":
        return False
    if any(store.network == giver.network for store in case.storages):
        return False
    if giver.kind == "heat":
        return True
    way, *others = giver.characteristics
    heats = [corner.h for corner in way.corners]
    is_line = bool(way.load_points) or len(heats) <= 2
    return not others and is_line and min(heats) > 0 and len(set(heats)) == len(heats)
