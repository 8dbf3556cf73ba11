"""The head of a form, with the item's picture and name, and the headings within it."""

from functools import partial

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QSizePolicy, QWidget

from chped_gui.model.calendar import Rule
from chped_gui.plant.case import Case
from chped_gui.plant.edits import value_at
from chped_gui.plant.places import Place, place_of
from chped_gui.plant.varying import Names
from chped_gui.ui.plant import pages
from chped_gui.ui.plant.captions import Caption, caption
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.icons import draw_picture
from chped_gui.ui.widgets.labels import Label, Links
from chped_gui.ui.widgets.layouts import column, holder, row

_SITE = {
    "": Caption("Plant", "plant", "Click an item in the diagram to edit it."),
    pages.POWER_PAGE: Caption("Power", "power", "The power network"),
    pages.MAIN_PAGE: Caption("Heat (main)", "network", "The heat network that every plant has"),
}


class Badge(QWidget):
    def __init__(self, picture: str = "plant") -> None:
        super().__init__()
        self.picture = picture
        self.setFixedSize(side := round(2.4 * self.fontMetrics().height()), side)

    def paintEvent(self, event: QPaintEvent) -> None:
        colour: QColor = colours.tone("accent")
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(colours.faded(colour, 0.15))
            painter.drawRoundedRect(QRectF(self.rect()), 8, 8)
            draw_picture(painter, self.picture, QRectF(self.rect()).adjusted(6, 6, -6, -6), colour)


class FormHeading(QWidget):
    opened = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.badge, self.back = Badge(), Links(wrap=False)
        self.title, self.noun = Label(bold=True, scale=1.25), Label(tone="muted")
        for label in (self.title, self.noun):
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        words = column(self.title, self.noun)
        words.setSpacing(0)
        self.setLayout(line := row(self.badge, words, self.back, grow=words, margin=2))
        line.setSpacing(10)

    def show_page(self, case: Case, page: str) -> None:
        record, owner = pages.record_of(case, page), place_of(page).path
        if page in _SITE:
            title, picture, noun = _SITE[page]
            owner = page
        else:
            noun, picture, _ = caption(value_at(case, owner), case)
            title = getattr(record, "name", noun)
            if isinstance(record, Rule):
                names, noun = Names(case), "Where rules overlap, the later one wins."
                item = None if names.fault(record.set) else names[record.set].item
                owner = Place(item.section, item.position).path if item and item.name else page
            elif owner != page:
                noun = "Mode: what it leaves empty is the unit's."
        self.badge.picture = picture
        self.badge.update()
        self.title.setText(title)
        self.noun.setText("Buying and selling power" if page == "market" else noun)
        back = [] if owner == page else [f"‹ {value_at(case, owner).name[:16]}"]
        self.back.show_links([(text, partial(self.opened.emit, owner)) for text in back])


def section_heading(text: str, links: Links | None) -> QWidget:
    rule = QFrame(frameShape=QFrame.Shape.HLine, frameShadow=QFrame.Shadow.Sunken)
    line = row(Label(text, bold=True), rule, *([links] if links else []), grow=rule)
    line.setContentsMargins(0, 10, 0, 0)
    return holder(line)
