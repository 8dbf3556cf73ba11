"""Which colour each piece of equipment has: the same in the diagram, the charts and on the sheet."""

from collections.abc import Mapping

from PySide6.QtGui import QColor

from chped_gui.formulation.accounts import Owner
from chped_gui.operations.period_inputs import switched
from chped_gui.plant.case import Case
from chped_gui.plant.problem import owner_of
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.colours import Tone

Hue = int | float | Tone
"""A place in the units' colours, the depth of a grey as a float, or a tone."""

OTHERS_GREY = 0.45
_GREYS = {"market": 0.3, "losses": 0.16}
_DUMPED_GREY = 0.6


def hues_of(case: Case) -> dict[Owner, int]:
    """The units by their places, then the pumps, then all else that is named and carries energy."""
    carriers = (
        item for item in case.items(calendar=False) if item.name and getattr(item.record, "gives", None)
    )
    owners = dict.fromkeys(map(owner_of, [*switched(case), *carriers]))
    return {owner: hue for hue, owner in enumerate(owners)}


def hue_of(owner: Owner | None, hues: Mapping[Owner, Hue]) -> Hue:
    """What has no colour of its own, such as the market, is grey."""
    return OTHERS_GREY if owner is None else hues.get(owner, _GREYS.get(owner.section, _DUMPED_GREY))


def hue_colour(hue: Hue, *, on_white: bool = False) -> QColor:
    if isinstance(hue, int):
        return colours.unit_colour(hue)
    if isinstance(hue, str):
        return colours.tone(hue)
    return colours.blend(QColor("white"), QColor("black"), hue) if on_white else colours.tint("plain", hue)
