"""The form of the chosen item: the few fields that matter, and the rest on demand."""

from functools import partial
from itertools import pairwise
from typing import Any

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QLineEdit, QScrollArea, QSizePolicy, QToolButton, QWidget

from chped_gui.model.fields import declared
from chped_gui.plant.edits import value_at, with_value
from chped_gui.plant.places import by_path, place_of
from chped_gui.plant.varying import Names
from chped_gui.ui.document import Document
from chped_gui.ui.plant import pages
from chped_gui.ui.plant.by_period import ByPeriod, varying_by_path
from chped_gui.ui.plant.controls import ModeList, control_for
from chped_gui.ui.plant.heading import FormHeading, section_heading
from chped_gui.ui.plant.pages import Row
from chped_gui.ui.plant.readout import Readout
from chped_gui.ui.widgets.clipboard import shown_unit
from chped_gui.ui.widgets.labels import Label, Links
from chped_gui.ui.widgets.layouts import column
from chped_gui.ui.widgets.pending import commit_pending

_COLUMNS = 4
"""Caption, control, unit, and the button for values by period."""


class ItemForm(QWidget):
    opened = Signal(str)
    """The user asks for another form, by its path."""
    rule_wanted = Signal(object)
    curve_wanted = Signal(object)
    column_wanted = Signal(str)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.page = ""
        self.controls: dict[str, Any] = {}
        self.by_period: dict[str, ByPeriod] = {}
        self._built: object = None
        self._grid = QGridLayout()
        self._kept: set[str] = set()
        """Rows stay while the form is open, so that none vanishes under the user's hands."""
        self._marked: tuple[str, object] = "", None
        """The field that Undo or Redo changed, and the case that it led to."""
        self._units: list[tuple[Label, Row]] = []
        self._removers: dict[str, Links] = {}
        self.heading, self.readout = FormHeading(), Readout()
        self.scroller = QScrollArea(widgetResizable=True)
        self.scroller.setFrameShape(QFrame.Shape.NoFrame)
        self.scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.more = QToolButton(autoRaise=True)
        self.more.setCheckable(True)
        self.more.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.more.setIconSize(QSize(10, 10))
        self.setLayout(column(self.heading, self.scroller, self.more, self.readout, grow=self.scroller))
        self.heading.opened.connect(self.opened)
        self.more.toggled.connect(self._show_more)

    def show_page(self, page: str) -> None:
        if page != self.page:
            self.page, self._kept, self._marked = page, set(), ("", None)
            self._unbind()
            self.scroller.verticalScrollBar().setValue(0)
        self.follow()

    def reveal(self, path: str = "", *, focus: bool = True) -> None:
        """Bring a field into view, or else the first. Without the focus, it is marked instead."""
        self._kept.add(path)
        self._marked = "" if focus else path, self._document.case
        self.follow()
        if control := self.controls.get(path) or next(iter(self.controls.values()), None):
            self._grid.activate()
            self.scroller.ensureWidgetVisible(control)
            if focus:
                control.setFocus(Qt.FocusReason.TabFocusReason)
                if isinstance(control, QLineEdit):
                    control.selectAll()  # Else 20 typed before a 0 is 200.

    def showEvent(self, event: QShowEvent) -> None:
        self.follow()

    def minimumSizeHint(self) -> QSize:
        return QSize(21 * self.fontMetrics().height(), 200)

    def follow(self) -> None:
        """Call after every change of the case. While it is hidden, it holds on to nothing."""
        case, page = self._document.case, self.page
        if not (self.isVisible() and pages.exists(case, page)):
            self._unbind()
            return
        faults = by_path(self._document.findings)
        rows = pages.rows_of(case, page)
        self._kept.update(row.path for row in rows if row.is_first or row.path in faults)
        shown = [row for row in rows if self.more.isChecked() or row.path in self._kept]
        if (built := [(*row[:3], row.varied_as) for row in shown]) != self._built:
            self._build(shown)
            self._built = built
        hidden = sum(row.path not in self._kept for row in rows)
        self.more.setVisible(hidden > 0)
        self.more.setText("Fewer fields" if self.more.isChecked() else f"More fields ({hidden})")
        self.more.setArrowType(Qt.ArrowType.UpArrow if self.more.isChecked() else Qt.ArrowType.DownArrow)
        self.heading.show_page(case, page)
        self._follow_rows()
        place = place_of(page)
        is_valid = all((fault.section, fault.index) != place for fault in self._document.errors)
        self.readout.show_record(value_at(case, place.path) if is_valid else None, case)
        self.readout.setVisible(bool(self.readout.text()))

    def _follow_rows(self) -> None:
        case = self._document.case
        for path, control in self.controls.items():
            control.caption.mark(path == self._marked[0] and case is self._marked[1])
        for label, row in self._units:
            label.setText(shown_unit(row.info, case.currency)[:14])
        if self.by_period:
            names = Names(case)
            varying = varying_by_path(names)
            for button in self.by_period.values():
                button.show_varying(varying[button.path], names, case)
        for path, links in self._removers.items():
            is_there = value_at(case, path) is not None
            links.show_links([("Remove", partial(self._remove, path))] if is_there else [])

    def _show_more(self) -> None:
        commit_pending(self, self._document)
        self.follow()

    def _remove(self, path: str) -> None:
        self._document.edit("Remove terms", with_value(self._document.case, path, None))

    def _unbind(self) -> None:
        for control in self.controls.values():
            control.bind(None)
        self.controls, self.by_period, self._units, self._removers, self._built = {}, {}, [], {}, None

    def _build(self, rows: list[Row]) -> None:
        focused = next((path for path, control in self.controls.items() if _has_focus(control)), None)
        position = self.scroller.verticalScrollBar().value()
        self._unbind()
        if old := self.scroller.takeWidget():
            old.setParent(self)  # A control in it may be the one whose edit led here.
            old.deleteLater()
        grid = self._grid = QGridLayout(body := QWidget())
        grid.setContentsMargins(2, 0, 4, 0)
        grid.setVerticalSpacing(4)
        grid.setColumnStretch(1, 1)
        heading = ""
        for row in rows:
            if row.heading != heading:
                heading = row.heading
                grid.addWidget(section_heading(heading, self._remover(row)), grid.rowCount(), 0, 1, _COLUMNS)
            self._add_row(grid, row)
        grid.setRowStretch(grid.rowCount(), 1)
        self.scroller.setWidget(body)
        body.show()
        parts = sorted(body.findChildren(QWidget), key=lambda part: isinstance(part, ByPeriod | Links))
        _chain([self.heading.back, *parts, self.more])  # Tab goes from figure to figure first.
        self.scroller.verticalScrollBar().setValue(position)
        if focused in self.controls:
            self.controls[focused].setFocus()

    def _remover(self, row: Row) -> Links | None:
        """The link that removes a record which may be left out, such as a fuel use."""
        path = row.path.rpartition(".")[0]
        owner, _, key = path.rpartition(".")
        owner_type: type = type(value_at(self._document.case, owner))
        if owner == self.page and any(
            i.key == key and i.default is None for i in declared(owner_type) if owner
        ):
            return self._removers.setdefault(path, Links(wrap=False))
        return None

    def _add_row(self, grid: QGridLayout, row: Row) -> None:
        control = self.controls[row.path] = control_for(self._document, row.path, row.info)
        control.shows_unit = False
        control.follow()
        line = grid.rowCount()
        if control.is_wide:
            control.caption.setContentsMargins(0, 6, 0, 0)
            if not control.is_titled:
                grid.addWidget(control.caption, line, 0, 1, _COLUMNS)
            grid.addWidget(control, line + 1, 0, 1, _COLUMNS)
        else:
            control.caption.setWordWrap(len(row.info.label) > 20)
            control.caption.setFixedWidth(round(8.6 * self.fontMetrics().height()))
            control.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            grid.addWidget(control.caption, line, 0)
            grid.addWidget(control, line, 1, 1, 1 if row.info.kind in ("number", "flag") else _COLUMNS - 1)
        if row.info.kind == "number":
            self._units.append((unit := Label(tone="muted"), row))
            grid.addWidget(unit, line, 2)
        if row.info.varies or row.varied_as:
            button = self.by_period[row.path] = ByPeriod(row.varied_as or row.path)
            button.rule_wanted.connect(self.rule_wanted)
            button.curve_wanted.connect(self.curve_wanted)
            button.column_wanted.connect(self.column_wanted)
            button.opened.connect(self.opened)
            grid.addWidget(button, line, 3)
            button.links.setContentsMargins(10, 0, 0, 2)
            grid.addWidget(button.links, grid.rowCount(), 0, 1, _COLUMNS)
        if isinstance(control, ModeList):
            control.opened.connect(self.opened)
        grid.addWidget(control.reason, grid.rowCount(), 0, 1, _COLUMNS)
        control.reason.setVisible(bool(control.reason.text()))


def _has_focus(control: QWidget) -> bool:
    focused = control.window().focusWidget()
    return focused is control or (focused is not None and control.isAncestorOf(focused))


def _chain(widgets: list[QWidget]) -> None:
    """Widgets made late would come last in the window's order of Tab."""
    window = widgets[0].window()
    own = (widget for widget in widgets if widget.window() is window and not widget.focusProxy())
    stops = [widget for widget in own if widget.focusPolicy() & Qt.FocusPolicy.TabFocus]
    for first, second in pairwise(stops):
        QWidget.setTabOrder(first, second)
