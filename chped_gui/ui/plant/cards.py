"""What the diagram shows of a case: a card for each item, with what it takes and gives."""

from dataclasses import dataclass, replace
from typing import Literal

from PySide6.QtGui import QColor

from chped_gui.equipment.base import Equipment
from chped_gui.equipment.producer import Producer
from chped_gui.model.errors import Finding
from chped_gui.model.networks import MAIN, POWER
from chped_gui.plant.case import Case, Item
from chped_gui.plant.places import Place, path_of
from chped_gui.plant.problem import owner_of
from chped_gui.plant.varying import name_of, varied_names, varying_fields
from chped_gui.ui.plant.captions import caption, short
from chped_gui.ui.plant.pages import MAIN_PAGE, POWER_PAGE, page_path
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.hues import hues_of

Role = Literal["plant", "fuel", "producer", "network", "attached"]
_ROLES: dict[str, Role] = {"fuels": "fuel", "networks": "network"}
_NETWORK_HUES = ("#2a85c4", "#d55e00", "#8a72d0", "#009e73", "#cc79a7", "#b5a800", "#a9744f")
_FUEL_HUE, _PLAIN_HUE = "#9a7b4f", "#7f8892"


@dataclass(frozen=True)
class Card:
    """An item in the diagram. `path` is that of its form; others know a fuel or a network by `key`."""

    path: str
    role: Role
    title: str
    noun: str
    picture: str
    detail: str
    colour: QColor
    key: str = ""
    takes: tuple[str, ...] = ()
    gives: tuple[str, ...] = ()
    is_idle: bool = False
    varies: bool = False
    """Whether the series or the calendar changes one of its values."""
    finding: Finding | None = None


def cards_of(case: Case, findings: list[Finding]) -> list[Card]:
    varied = varied_names(case)
    co2 = (
        f"CO2 at {short(case.co2_price)} {case.currency}/t" if case.co2_price else f"costs in {case.currency}"
    )
    cards = [Card("", "plant", case.name or "The plant", "Plant", "plant", co2, QColor(_PLAIN_HUE))]
    for path, title, noun, picture, demand, key, name in (
        (
            POWER_PAGE,
            "Power",
            "Power network",
            "power",
            f"{short(case.demand.power)} MW",
            POWER,
            "power_demand",
        ),
        (
            MAIN_PAGE,
            "Heat (main)",
            "Heat network",
            "network",
            f"{short(case.demand.heat)} MWth",
            MAIN,
            "heat_demand",
        ),
    ):
        colour = _network_colour(case, key)
        cards.append(
            Card(
                path,
                "network",
                title,
                noun,
                picture,
                _demand_text(demand, name in varied),
                colour,
                key,
                varies=name in varied,
            )
        )
    items = [item for item in case.items() if _role(item)]
    hues = {owner: colours.unit_colour(hue) for owner, hue in hues_of(case).items()}
    cards += [_card(case, item, hues.get(owner_of(item)), varied) for item in items]
    faults = {page_path(path_of(finding), modes=False): finding for finding in reversed(findings)}
    return [replace(card, finding=faults[card.path]) if card.path in faults else card for card in cards]


def _demand_text(demand: str, varies: bool) -> str:
    if varies:
        return "demand by period"
    return "no demand" if demand.startswith("0 ") else f"demand {demand}"


def _role(item: Item) -> Role | None:
    record = item.record
    if isinstance(record, Producer):
        return "producer"
    is_linked = isinstance(record, Equipment) and type(record).gives is not Equipment.gives
    return _ROLES.get(item.section, "attached" if is_linked else None)


def _network_colour(case: Case, name: str) -> QColor:
    return QColor(_NETWORK_HUES[case.network_names.index(name) % len(_NETWORK_HUES)])


def _card(case: Case, item: Item, colour: QColor | None, varied: set[str]) -> Card:
    record, role = item.record, _role(item) or "attached"
    noun, picture, detail = caption(record, case)
    if role == "network":
        colour = _network_colour(case, item.name)
    is_out = not getattr(record, "available", True)
    return Card(
        path=Place(item.section, item.position).path,
        role=role,
        title=item.name or noun,
        noun=noun,
        picture=picture,
        detail="unavailable" if is_out else detail,
        colour=colour or QColor(_FUEL_HUE if role == "fuel" else _PLAIN_HUE),
        key=item.name if role in ("fuel", "network") else "",
        takes=record.takes,
        gives=record.gives,
        is_idle=is_out or (role == "attached" and not (record.takes or record.gives)),
        varies=bool(varied) and any(name_of(item, info) in varied for info in varying_fields(record)),
    )
