"""What every pyqtgraph plot shares: the palette, plain-text labels and export."""

import html
import math
from typing import Any

import PySide6.QtWidgets  # noqa: F401  # pyqtgraph uses whichever Qt binding is already imported.

# isort: split
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QContextMenuEvent, QPainter, QPen
from PySide6.QtWidgets import QMenu

from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.legend import Legend
from chped_gui.ui.widgets.plot_export import picture_menu
from chped_gui.ui.widgets.text import fixed

pg.setConfigOptions(antialias=True, exitCleanup=False)


def pen(colour: QColor, width: float = 1, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    line = QPen(colour, width, style)
    line.setCosmetic(True)
    return line


def set_range(panel: pg.PlotItem, axis: int, low: float, high: float) -> None:
    """Axis 0 is x. pyqtgraph takes its time even over a range that the panel has."""
    if panel.viewRange()[axis] != [low, high]:
        (panel.setXRange, panel.setYRange)[axis](low, high, padding=0)


class Axis(pg.AxisItem):
    def updateAutoSIPrefix(self) -> None:
        """No axis has a prefix, yet pyqtgraph would typeset the label again at each change of range."""
        self.picture = None
        self.update()


class NumberAxis(Axis):
    """Ticks written like the tables' numbers."""

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        if not 1e-6 <= spacing <= 1e9:
            return [f"{value:.3g}" for value in values]
        return [fixed(value, max(0, math.ceil(-math.log10(spacing) - 1e-9))) for value in values]


class Plot(pg.GraphicsLayoutWidget):
    """Panels stacked in a column. A subclass draws in `redraw`, which also runs when the palette changes.

    `name` is for screen readers, the Export menu and the exported file.
    """

    def __init__(self, name: str) -> None:
        self.panels: list[pg.PlotItem] = []
        self._labels: dict[pg.PlotItem, tuple[str, str]] = {}
        self.note = ""
        self._due = False
        super().__init__()
        self.setAccessibleName(name)
        self.setAntialiasing(True)
        self.setAcceptDrops(False)  # Dropped files are for the window.
        self.setBackground(colours.paper())
        self.setMinimumSize(180, 120)
        self.ci.setContentsMargins(4, 8, 12, 4)
        self.ci.setSpacing(4)

    def add_panel(self, left: str = "", bottom: str = "", *, stretch: int = 1, **options: Any) -> pg.PlotItem:
        """Add a panel below the others. `options` go to pyqtgraph's PlotItem, for instance `axisItems`."""
        row = len(self.ci.rows)
        axes = options.setdefault("axisItems", {})
        axes.update({side: NumberAxis(side) for side in ("left", "bottom") if side not in axes})
        panel = self.ci.addPlot(row=row, col=0, enableMenu=False, **options)
        self.ci.layout.setRowStretchFactor(row, stretch)
        panel.hideButtons()
        for side in ("left", "bottom"):
            panel.getAxis(side).enableAutoSIPrefix(False)
            panel.getAxis(side).setStyle(maxTickLevel=1, tickLength=3)
        self.panels.append(panel)
        self.label_axes(panel, left, bottom)
        return panel

    def label_axes(self, panel: pg.PlotItem, left: str, bottom: str) -> None:
        """The labels are plain text."""
        if self._labels.get(panel) != (left, bottom):
            self._labels[panel] = (left, bottom)
            self._style_axes(panel, left, bottom)

    def _style_axes(self, panel: pg.PlotItem, left: str, bottom: str) -> None:
        for side, text in (("left", left), ("bottom", bottom)):
            axis = panel.getAxis(side)
            axis.setPen(colours.blend(colours.paper(), colours.ink(), 0.35))
            axis.setTextPen(colours.tone("muted"))
            axis.setLabel(html.escape(text), color=colours.tone("muted").name())

    def add_legend_row(self) -> Legend:
        """Add a legend above the next panel."""
        legend = Legend()
        self.ci.addItem(legend, row=len(self.ci.rows), col=0)
        return legend

    def show_note(self, note: str) -> None:
        """Show a line of text in place of the panels, or with "" the panels again."""
        self.note = note
        self.ci.setVisible(not note)
        self.viewport().update()

    def redraw(self) -> None:
        """Draw the data in the current colours."""

    def refresh(self) -> None:
        """Redraw now, or when next shown: a plot on a hidden tab should cost nothing."""
        self._due = not self.isVisible()
        if not self._due:
            self.redraw()

    def reset_view(self) -> None:
        for panel in self.panels:
            panel.enableAutoRange()
        self.redraw()

    def context_menu(self, event: QContextMenuEvent) -> QMenu:
        menu = picture_menu(self)
        menu.addAction("Reset zoom", self.reset_view)
        return menu

    def picture_size(self) -> QSize:
        return QSize(self.viewport().size())

    def draw_picture(self, painter: QPainter, area: QRectF) -> None:
        # In export mode, markers are drawn as shapes rather than from cached pixmaps.
        items = [item for item in self.scene().items() if hasattr(item, "setExportMode")]
        for item in items:
            item.setExportMode(True, {"antialias": True, "painter": painter, "resolutionScale": 1.0})
        try:
            self.scene().prepareForPaint()
            self.scene().render(painter, area, self.mapToScene(self.viewport().rect()).boundingRect())
        finally:
            for item in items:
                item.setExportMode(False)

    def paintEvent(self, event: QEvent) -> None:
        super().paintEvent(event)
        if self.note:
            with QPainter(self.viewport()) as painter:
                painter.setPen(colours.tone("muted"))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.viewport().rect().adjusted(12, 0, -12, 0), flags, self.note)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.context_menu(event).popup(event.globalPos())

    def showEvent(self, event: QEvent) -> None:
        super().showEvent(event)
        if self._due:
            self.refresh()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self.setBackground(colours.paper())
        if event.type() == QEvent.Type.PaletteChange and self.panels:
            for panel, labels in self._labels.items():
                self._style_axes(panel, *labels)
            self.refresh()
