"""The rules of the day-ahead auction."""

from dataclasses import dataclass
from typing import Any

from chped_gui.model.fields import number
from chped_gui.model.freezing import Freezing


def _setting(label: str, unit: str, description: str, default: float | None, **limits: Any) -> Any:
    return number(label, unit, description, default, since=3, **limits)


@dataclass(frozen=True, kw_only=True)
class Auction(Freezing):
    """The day-ahead auction's limits on a bid, and when it closes. Only bids read it."""

    price_floor: float = _setting("Price floor", "¤/MWh", "Lowest price in a bid.", -500.0, maximum=0)
    price_cap: float = _setting("Price cap", "¤/MWh", "Highest price in a bid.", 4000.0, minimum=1e-6)
    price_tick: float = _setting(
        "Price tick", "¤/MWh", "Prices are multiples of it.", 0.01, minimum=1e-9, at_most="price_cap"
    )
    volume_tick: float = _setting("Volume tick", "MW", "Volumes are multiples of it.", 0.1, minimum=1e-6)
    max_points: float = _setting(
        "Points in a curve", "", "Most points; a step takes two.", 200.0, minimum=4, maximum=1000
    )
    max_blocks: float = _setting(
        "Blocks in a group", "", "Most blocks in an exclusive group.", 24.0, minimum=1, maximum=1000
    )
    max_groups: float = _setting(
        "Exclusive groups", "", "Most groups in a day's bid; 0 for curves alone.", 5.0, minimum=0, maximum=24
    )
    period_minutes: float | None = _setting(
        "Period", "min", "Length of a bid's periods. Empty: that of the prices.", None, minimum=1, maximum=60
    )
    gate_h: float = _setting(
        "Gate closure", "h", "Hour of the day before at which bids close.", 12.0, minimum=0, maximum=24
    )
    reserve_gate_h: float | None = _setting(
        "Reserve gate closure",
        "h",
        "The same for reserve offers: 7.5 is 07:30. Empty: with the bids.",
        None,
        minimum=0,
        at_most="gate_h",
    )
