"""A day's chart on paper: what supplies each network, with the stores' levels and the power price."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPen, QPolygonF

from chped_gui.model.arrays import Floats
from chped_gui.model.networks import MAIN, POWER, flow_unit
from chped_gui.operations.sums import Figure, ledger_of, supplies
from chped_gui.planning.plan import Plan
from chped_gui.ui.sheets.page import GREY, INK, PrintedPage
from chped_gui.ui.widgets.hues import hue_colour, hue_of, hues_of
from chped_gui.ui.widgets.text import fixed

_MOST_PANELS = 3
_MOST_KEYS = 24
_MARGIN, _TYPE, _CAPTION = 42, 8.5, 13
_GRID = QColor("#dddddd")


class _Panel:
    """Maps hours and values to the page. Its range holds 0."""

    def __init__(self, page: PrintedPage, area: QRectF, edges: Floats, values: Floats) -> None:
        self.page, self.area = page, area
        self.x = area.left() + area.width() * edges / edges[-1]
        low, high = (1.05 * extreme(np.nan_to_num(values), initial=0.0) for extreme in (np.min, np.max))
        self.low, self.span = low, high - low or 1.0
        rough = self.span / max(5, area.height() // 14)
        decade = 10.0 ** math.floor(math.log10(rough))
        self.step = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= 0.999 * rough)
        counts = math.ceil(low / self.step), math.floor(high / self.step) + 1
        self.ticks: Floats = self.step * np.arange(*counts, dtype=np.float64)

    def y(self, values: Floats) -> Floats:
        share = (values - self.low) / self.span
        return np.asarray(self.area.bottom() - self.area.height() * share)

    def axis(self, caption: str, *, left: bool) -> None:
        page, area, decimals = self.page, self.area, max(0, -math.floor(math.log10(self.step)))
        for tick, y in zip(self.ticks, self.y(self.ticks), strict=True):
            cell = QRectF(area.left() - _MARGIN - 3 if left else area.right() + 3, y - 5, _MARGIN, 10)
            page.write(cell, fixed(tick, decimals), _TYPE, grey=True, right=left)
            if left:
                page.painter.setPen(QPen(_GRID if tick else GREY, 0.5))
                page.painter.drawLine(QPointF(area.left(), y), QPointF(area.right(), y))
        above = QRectF(area.left(), area.top() - _CAPTION, area.width(), _CAPTION - 1)
        page.write(above, caption, _TYPE, bold=left, grey=not left, right=not left)

    def _steps(self, values: Floats) -> list[QPointF]:
        corners = zip(np.repeat(self.x, 2)[1:-1], np.repeat(self.y(values), 2), strict=True)
        return [QPointF(x, y) for x, y in corners if not math.isnan(y)]

    def fill(self, low: Floats, high: Floats, colour: QColor) -> None:
        self.page.painter.setPen(Qt.PenStyle.NoPen)
        self.page.painter.setBrush(colour)
        self.page.painter.drawPolygon(QPolygonF(self._steps(low) + self._steps(high)[::-1]))

    def line(self, values: Floats, style: Qt.PenStyle) -> None:
        """Steps for a value in each period, slopes for one at each edge."""
        at_edges = values.size == self.x.size
        points = list(map(QPointF, self.x, self.y(values))) if at_edges else self._steps(values)
        self.page.painter.setPen(QPen(INK, 1.1, style))
        self.page.painter.drawPolyline(QPolygonF(points))


def draw_chart(page: PrintedPage, plan: Plan, periods: slice, height: float) -> None:
    ledger, timetable = ledger_of(plan), plan.problem.timetable
    stacks = {
        network: stack
        for network in sorted(ledger.flows, key=lambda name: (name != MAIN, name != POWER))
        if (stack := [layer for layer in supplies(ledger, network) if layer.values[periods].any()])
    }
    networks = sorted(list(stacks)[:_MOST_PANELS], key=lambda name: name == POWER)
    if not networks:
        return
    cut = f"{len(networks)} of {len(stacks)} networks. " if len(stacks) > len(networks) else ""
    page.section("Chart", f"{cut}The solid line is the demand. Below 0: drawn, stored or sold")
    hues = hues_of(plan.problem.case)
    keys: dict[str, QColor] = {}
    edges = np.concatenate(([0.0], np.cumsum(ledger.hours[periods])))
    for network in networks:
        area = page.take(height / len(networks)).adjusted(_MARGIN, _CAPTION, -_MARGIN, -5)
        colours = [hue_colour(hue_of(layer.owner, hues), on_white=True) for layer in stacks[network]]
        keys |= {layer.label: colour for layer, colour in zip(stacks[network], colours, strict=True)}
        flows = np.array([layer.values[periods] for layer in stacks[network]])
        sides = np.maximum(flows, 0.0), np.minimum(flows, 0.0)
        panel = _Panel(page, area, edges, np.array([side.sum(axis=0) for side in sides]))
        name = {POWER: "Power", MAIN: "Heat"}.get(network, network)
        panel.axis(f"{name} ({flow_unit(network)})", left=True)
        for side in sides:
            for own, top, colour in zip(side, np.cumsum(side, axis=0), colours, strict=True):
                if own.any():
                    panel.fill(top - own, top, colour)
        if ledger.demands[network][periods].any():
            panel.line(ledger.demands[network][periods], Qt.PenStyle.SolidLine)
        if beside := _beside(plan, network, periods):
            second = _Panel(page, area, edges, beside.values)
            second.axis(f"Dashed: {beside.label} ({beside.unit})", left=False)
            second.line(beside.values, Qt.PenStyle.DashLine)
    strip = page.take(9)
    for t in range(0, edges.size, math.ceil((edges.size - 1) / 12)):
        cell = QRectF(panel.x[t] - 12, strip.top() - 2, 40, 10)
        page.write(cell, f"{timetable.edge(periods.start + t):%H:%M}", _TYPE, grey=True)
    _legend(page, keys)


def _beside(plan: Plan, network: str, periods: slice) -> Figure | None:
    """The price beside the power; beside heat, what its stores hold together."""
    ledger, price = ledger_of(plan), plan.problem.column("price")[periods]
    if network == POWER and np.isfinite(price).any():
        return Figure("price", f"{plan.currency}/MWh", price)
    owners = [flow.owner for flow in ledger.flows[network] if (flow.owner, "level") in ledger.quantities]
    if not owners:
        return None
    levels = [ledger.quantities[owner, "level"] for owner in owners]
    stored = np.sum([np.append(level.before or 0.0, level.values) for level in levels], axis=0)
    label = "stored" if owners[1:] else f"{owners[0].name[:40]} level"
    return Figure(label, levels[0].unit, stored[periods.start : periods.stop + 1])


def _legend(page: PrintedPage, keys: dict[str, QColor]) -> None:
    """Draw the keys. Among many, the colours come round again, so only the greys are named."""
    if len(keys) > _MOST_KEYS:
        keys = {name: colour for name, colour in keys.items() if not colour.saturation()}
    strip = QRectF()
    for name, colour in keys.items():
        page.use_font(_TYPE)
        width = min(150, page.painter.fontMetrics().horizontalAdvance(name) + 22)
        if width > strip.width():
            strip = page.take(13).adjusted(_MARGIN, 1, 0, 0)
        page.painter.fillRect(QRectF(strip.left(), strip.top() + 2, 8, 8), colour)
        page.write(QRectF(strip.left() + 11, strip.top(), width - 11, strip.height()), name, _TYPE)
        strip.setLeft(strip.left() + width)
