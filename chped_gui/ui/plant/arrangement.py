"""Where the diagram's cards and lines go: fuels, producers, a bar for each network, and what hangs on it.

Producers that take and give the same share a frame and its lines, which keeps hundreds of them readable.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor

from chped_gui.ui.plant.cards import Card

# Lengths are in lines of text, so that the diagram scales with the font.
_MARGIN, _HEAD, _PAD, _GAP = 0.9, 3.3, 0.3, 0.55
_TALL, _LOW = 2.7, 1.55
_FUEL_WIDTH, _SIDE_WIDTH, _CURVE, _LEAD, _BAR_STEP = 9.0, 12.6, 2.8, 1.7, 1.3
_CARD_WIDTH, _WIDEST = 11.5, 17.0


class Connector(NamedTuple):
    """Between a frame's edge and a fuel or a bar. `owners` are the paths of the cards at both ends."""

    start: QPointF
    end: QPointF
    colour: QColor
    owners: frozenset[str]
    is_fuel: bool = False
    inward: bool = False
    outward: bool = False
    """Arrows: at the card, at the bar, or both."""


class Bar(NamedTuple):
    x: float
    top: float
    bottom: float
    network: Card


@dataclass
class Arrangement:
    cards: list[tuple[Card, QRectF]] = field(default_factory=list)
    frames: list[QRectF] = field(default_factory=list)
    links: list[Connector] = field(default_factory=list)
    bars: list[Bar] = field(default_factory=list)
    headings: list[tuple[str, QRectF]] = field(default_factory=list)
    vacancy: QRectF | None = None
    """Where the first producer will stand."""
    width: float = 0
    height: float = 0


class _Grid(NamedTuple):
    columns: int
    card_height: float

    def height_of(self, group: Sequence[Card]) -> float:
        rows = math.ceil(len(group) / self.columns)
        return rows * (self.card_height + _PAD) + _PAD * (1 if len(group) > 1 else -1)


def arrange(
    cards: Sequence[Card], width_px: float, height_px: float, line: float, name_px: float
) -> Arrangement:
    """Lay the cards out, within this room if they fit. `name_px` is the width of a typical name."""
    return _Arranger(cards, width_px / line, height_px / line, line, name_px / line).result


class _Arranger:
    def __init__(self, cards: Sequence[Card], width: float, height: float, line: float, name: float) -> None:
        self.result, self._line = Arrangement(), line
        self._fuels = [card for card in cards if card.role == "fuel"]
        self._networks = {card.key: card for card in cards if card.role == "network"}
        self._feeds: list[tuple[str, QPointF, frozenset[str]]] = []
        self._lanes: list[float] = []
        groups, side = self._groups(cards), self._side(cards)
        left = _FUEL_WIDTH + _CURVE if self._fuels else 0.0
        right = 2 * _LEAD + _BAR_STEP * (len(self._networks) - 1) + _SIDE_WIDTH
        room, free = height - _HEAD - 2 * _MARGIN, max(width - 2 * _MARGIN - left - right, _CARD_WIDTH)
        grid = _fitting(groups, free, room, name)
        middle = min(free, _WIDEST * grid.columns)
        spare = max(0.0, width - 2 * _MARGIN - left - middle - right)
        curve, lead = (_CURVE + min(spare / 4, 3) if left else 0), _LEAD + min(spare / 6, 2)
        used = (_FUEL_WIDTH if left else 0) + curve + middle + right + 2 * (lead - _LEAD)
        x = max(_MARGIN, (width - used) / 2)
        middle_x = x + (_FUEL_WIDTH if left else 0) + curve
        self._bar_x = {key: middle_x + middle + lead + k * _BAR_STEP for k, key in enumerate(self._networks)}
        side_x = x + used - _SIDE_WIDTH

        tall = {n: _TALL if n * (_TALL + _GAP) <= room else _LOW for n in (len(side), len(self._fuels))}
        columns = [
            [grid.height_of(group) for group in groups] or [2 * _TALL],
            [tall[len(side)]] * len(side),
            [tall[len(self._fuels)]] * len(self._fuels),
        ]
        needed = max(sum(heights) + _GAP * (len(heights) - 1) for heights in columns)
        span = max(needed, min(room, needed + 1.5 * max(map(len, columns))))
        self._top = _MARGIN + _HEAD
        for group, y in zip(groups, self._spread(columns[0], span), strict=False):
            self._place_group(group, grid, middle_x, y, middle)
        if not groups:
            self.result.vacancy = self._rect(middle_x, self._spread(columns[0], span)[0], middle, 2 * _TALL)
        self._lanes = sorted(link.end.y() for link in self.result.links)
        in_view = min(span, max(room, len(side) * (columns[1][0] + _GAP)))
        for card, y in zip(side, self._spread(columns[1], in_view), strict=True):
            area = self._rect(side_x, y, _SIDE_WIDTH, columns[1][0])
            self.result.cards.append((card, area))
            self._link([card], area, area.left())
        self._place_fuels(x, tall[len(self._fuels)], span)
        self._place_bars()
        self.result.cards.insert(0, (cards[0], self._rect(x - 0.3, _MARGIN - 0.3, min(used, 30), 1.9)))
        titles = [("UNITS", middle_x), ("NETWORKS AND STORES", side_x)]
        if left:
            titles.append(("FUELS", x))
        self.result.headings = [
            (text, self._rect(at, self._top - 1.3, _SIDE_WIDTH, 1)) for text, at in titles
        ]
        self.result.width = line * (used + 2 * _MARGIN)
        self.result.height = line * (self._top + span + _MARGIN)

    def _groups(self, cards: Sequence[Card]) -> list[list[Card]]:
        """The producers' groups in the order of their fuels, so that few lines cross."""
        groups: dict[object, list[Card]] = {}
        for card in cards:
            if card.role == "producer":
                groups.setdefault((card.takes, card.gives), []).append(card)
        rank = {fuel.key: place for place, fuel in enumerate(self._fuels)}
        return sorted(
            groups.values(),
            key=lambda group: fmean([rank[k] for k in group[0].takes if k in rank] or [len(rank)]),
        )

    def _side(self, cards: Sequence[Card]) -> list[Card]:
        """Each network, and after it what hangs on it."""
        rank = {key: place for place, key in enumerate(self._networks)}
        side = [card for card in cards if card.role in ("network", "attached")]
        return sorted(
            side, key=lambda c: (rank.get(c.key or next(iter(c.takes), ""), 0), c.role != "network")
        )

    def _spread(self, heights: Sequence[float], span: float) -> list[float]:
        """Evenly over the span, but never far apart."""
        gap = min((span - sum(heights)) / max(len(heights) - 1, 1), _TALL)
        y = self._top + (span - sum(heights) - gap * (len(heights) - 1)) / 2
        return [(y := y + height + gap) - height - gap for height in heights]

    def _rect(self, *lengths: float) -> QRectF:
        x, y, width, height = (round(self._line * length) for length in lengths)
        return QRectF(x + 0.5, y + 0.5, width, height)

    def _place_group(self, group: list[Card], grid: _Grid, x: float, y: float, width: float) -> None:
        frame = self._rect(x, y, width, grid.height_of(group))
        pad, columns = _PAD if len(group) > 1 else 0, min(grid.columns, len(group))
        step = (width - 2 * pad + _PAD) / columns
        for place, card in enumerate(group):
            row, column = divmod(place, columns)
            corner = x + pad + column * step, y + pad + row * (grid.card_height + _PAD)
            self.result.cards.append((card, self._rect(*corner, step - _PAD, grid.card_height)))
        if pad:
            self.result.frames.append(frame)
        owners = frozenset(card.path for card in group)
        self._feeds += [(key, QPointF(frame.left(), frame.center().y()), owners) for key in group[0].takes]
        self._link(group, frame, frame.right())

    def _link(self, group: Sequence[Card], area: QRectF, edge: float) -> None:
        card = group[0]
        keys = [key for key in self._networks if key in (card.key, *card.takes, *card.gives)]
        step = min(0.8 * self._line, area.height() / (len(keys) + 0.5))
        heights = [area.center().y() + (place - (len(keys) - 1) / 2) * step for place in range(len(keys))]
        for key, y in zip(keys, self._clear_of_lanes(heights, area), strict=True):
            network = self._networks[key]
            ends = QPointF(edge, y), QPointF(round(self._line * self._bar_x[key]), y)
            owners = frozenset({network.path, *(member.path for member in group)})
            inward, outward = key in (card.key, *card.takes), key in card.gives
            self.result.links.append(Connector(*ends, network.colour, owners, inward=inward, outward=outward))

    def _clear_of_lanes(self, heights: list[float], area: QRectF) -> list[int]:
        """A line that met a producer's head on would look like one line through the bars."""
        near = [lane for lane in self._lanes if abs(lane - area.center().y()) < area.height()]

        def clearance(shift: int) -> float:
            return min([0.75 * self._line, *(abs(y + shift - lane) for y in heights for lane in near)])

        reach = int(area.bottom() - max(heights, default=area.bottom()) - 0.35 * self._line)
        shift = max(sorted(range(-reach, reach + 1), key=abs), key=clearance, default=0)
        return [round(y + shift) for y in heights]

    def _place_fuels(self, x: float, height: float, span: float) -> None:
        """Put each fuel as near as it can be to the middle of what burns it."""
        lowest = self._top
        for place, fuel in enumerate(self._fuels):
            feeds = [feed for feed in self._feeds if feed[0] == fuel.key]
            wanted = fmean([end.y() / self._line - height / 2 for _, end, _ in feeds] or [lowest])
            highest = self._top + span + _GAP - (len(self._fuels) - place) * (height + _GAP)
            y = max(lowest, min(wanted, highest))
            lowest, area = y + height + _GAP, self._rect(x, y, _FUEL_WIDTH, height)
            self.result.cards.append((fuel, area))
            start = QPointF(area.right(), area.center().y())
            self.result.links += [
                Connector(end, start, fuel.colour, owners | {fuel.path}, is_fuel=True, inward=True)
                for _, end, owners in feeds
            ]

    def _place_bars(self) -> None:
        for key, network in self._networks.items():
            x = round(self._line * self._bar_x[key])
            heights = [link.end.y() for link in self.result.links if not link.is_fuel and link.end.x() == x]
            self.result.bars.append(Bar(x, min(heights), max(heights), network))


def _fitting(groups: Sequence[Sequence[Card]], width: float, height: float, name: float) -> _Grid:
    """The roomiest grid that fits the height; failing that, the tightest in which names can be read."""
    most = max(map(len, groups), default=1)
    grids = [
        _Grid(columns, card_height)
        for card_height, least_width in ((_TALL, _CARD_WIDTH), (_LOW, min(name + 2.6, _CARD_WIDTH)))
        for columns in range(1, max(1, min(most, int(width / least_width))) + 1)
    ]
    return next(
        (g for g in grids if sum(g.height_of(group) + _GAP for group in groups) - _GAP <= height), grids[-1]
    )
