"""The two pictures that only Today has: the running day, and a bid by price and period."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QRectF, Qt
from PySide6.QtGui import QHelpEvent, QPainter
from PySide6.QtWidgets import QToolTip

from chped_gui.trading.bids import Bid
from chped_gui.ui.charts.rows import spans_of
from chped_gui.ui.charts.single import SinglePlot
from chped_gui.ui.charts.timeline import Timeline
from chped_gui.ui.today.drawing import DayPicture
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.legend import Key
from chped_gui.ui.widgets.text import fixed

_PRICE_ROWS = 400
_WASH = 0.3


class DayTimeline(Timeline):
    """A timeline on which all that was not measured is paler."""

    def __init__(self) -> None:
        self.picture: DayPicture | None = None
        super().__init__("The running day")

    def show_picture(self, picture: DayPicture | None, *, faded: bool) -> None:
        self.picture = picture
        if (note := "" if picture else "The running day will be drawn here.") != self.note:
            self.show_note(note)
        self.show_chart(picture.chart if picture else None, picture.inputs if picture else None, faded=faded)

    def drawForeground(self, painter: QPainter, area: QRectF) -> None:
        if self.picture and self.shown and not self.note:
            chart, views = self.picture.chart, [strip.panel.getViewBox() for strip in self._placed()]
            frame = views[0].sceneBoundingRect().united(views[-1].sceneBoundingRect())

            def between(start: float, end: float) -> QRectF:
                left, right = (views[0].mapViewToScene(pg.Point(hour, 0)).x() for hour in (start, end))
                return QRectF(left, frame.top(), right - left, frame.height()).intersected(frame)

            for start, end in spans_of(~self.picture.is_measured, chart.edges).tolist():
                painter.fillRect(between(start, end), colours.faded(colours.paper(), _WASH))
            painter.setPen(colours.tone("accent"))
            ahead = between(chart.now or 0.0, float(chart.edges[-1])).adjusted(5, 0, 0, 0)
            ahead.setTop(
                views[len(self.shown) - 1].sceneBoundingRect().bottom() - self.fontMetrics().height() - 2
            )
            painter.drawText(ahead, Qt.AlignmentFlag.AlignTop, "now › planned")
        super().drawForeground(painter, area)


class BidPlot(SinglePlot):
    """The MW that a bid trades in each period, as the day's prices lie above or below their forecast."""

    def __init__(self) -> None:
        self.bid: Bid | None = None
        super().__init__("The bid", zooms=False)
        self._image = pg.ImageItem(axisOrder="col-major")

    def show_bid(self, bid: Bid | None, note: str) -> None:
        self.show_note("" if bid else note)
        if bid is not self.bid:
            self.bid = bid
            self.refresh()

    def redraw(self) -> None:
        if (bid := self.bid) is None:
            return
        forecast, edges = self._forecast(bid), np.append(0, np.cumsum(bid.hours))
        reach = max(0.7 * float(np.abs(forecast).mean()), 1.0)
        low, high = float(forecast.min()) - reach, float(forecast.max()) + reach
        shifts = np.linspace(low - forecast.max(), high - forecast.min(), 2 * _PRICE_ROWS)
        sold, prices = bid.sold_at(forecast + shifts[:, None]), np.linspace(low, high, _PRICE_ROWS)
        rows = np.searchsorted(shifts, prices[:, None] - forecast).clip(0, shifts.size - 1)
        mw = np.take_along_axis(sold, rows, axis=0).T
        sells, buys, most = colours.unit_colour(0), colours.unit_colour(1), float(np.abs(mw).max()) or 1.0
        pixels = np.where(mw[..., None] > 0, np.array(sells.getRgb()), np.array(buys.getRgb()))
        pixels[..., 3] = np.where(mw, 40 + 180 * np.abs(mw) / most, 0)
        if self._image.scene() is None:
            self._image.setZValue(-1)
            self.panel.addItem(self._image)
        self._image.setImage(pixels.astype(np.uint8), levels=(0, 255))
        self._image.setRect(QRectF(0, low, edges[-1], high - low))
        self.sketch.clear()
        self.sketch.steps(edges, forecast, colours.ink(), dashed=True)
        self.panel.setRange(xRange=(0, edges[-1]), yRange=(low, high), padding=0)
        marks = [(edge, t) for edge, t in zip(edges, bid.times, strict=False) if not (t.minute or t.hour % 3)]
        self.panel.getAxis("bottom").setTicks([[(edge, f"{time:%H:%M}") for edge, time in marks]])
        self.label_axes(self.panel, f"Price ({bid.currency}/MWh)", "")
        keys = [Key(f"Sells up to {fixed(mw.max(), 1)} MW", sells)] if mw.max() > 0 else []
        keys += [Key(f"Buys up to {fixed(-mw.min(), 1)} MW", buys)] if mw.min() < 0 else []
        blocks = " Blocks go by the whole day's prices, here moved together." if bid.groups else ""
        remark = Key(f"Stronger is more; point at it for the MW.{blocks}", None)
        self.legend.show_keys([*keys, Key("Price forecast", colours.ink(), line=True), remark])

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and (bid := self.bid):
            point = self.panel.getViewBox().mapSceneToView(self.mapToScene(event.pos()))
            t, forecast = int(np.searchsorted(np.cumsum(bid.hours)[:-1], point.x())), self._forecast(bid)
            mw = float(bid.sold_at(forecast + point.y() - forecast[t])[t])
            trade = f"{'sells' if mw > 0 else 'buys'} {fixed(abs(mw), 1)} MW" if mw else "trades nothing"
            QToolTip.showText(
                event.globalPos(), f"{bid.times[t]:%H:%M} at {fixed(point.y(), 0)}: {trade}", self
            )
            return True
        return bool(super().viewportEvent(event))

    @staticmethod
    def _forecast(bid: Bid) -> np.ndarray:
        return np.array(bid.price_forecast or (0.0,) * len(bid.times))
