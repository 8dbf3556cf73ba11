"""What stands in the charts' place while there is no series: how to get one."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFontDatabase, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QPushButton, QVBoxLayout, QWidget

from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.labels import Label
from chped_gui.ui.widgets.layouts import holder, row

_SAMPLE = """Time              Heat demand (MW)  Price (EUR/MWh)
2026-01-12 00:00              11.8             61.5
2026-01-12 01:00              12.1             58.0"""


class Welcome(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.open_button = QPushButton("Open series files…")
        self.paste_button = QPushButton("Paste")
        sample = Label(_SAMPLE, "muted")
        sample.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        column = QVBoxLayout(self)
        column.setSpacing(12)
        column.addStretch(2)
        for widget in (
            Label("Drop demands and prices here", scale=1.5, bold=True),
            Label("CSV or XLSX, in one file or several, as your exchange exports them. Or paste cells."),
            sample,
            holder(row(self.open_button, self.paste_button)),
            Label("To see a whole plan first, open engine-town from the Examples menu.", "muted"),
        ):
            column.addWidget(widget, alignment=Qt.AlignmentFlag.AlignHCenter)
        column.addStretch(3)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colours.paper())
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(colours.faded(colours.ink(), 0.25), 1.5, Qt.PenStyle.DashLine))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(16, 16, -16, -16), 10, 10)
