"""The selected unit: its corners or zones, its region and its cost curve."""

from PySide6.QtWidgets import QHeaderView, QSizePolicy, QStackedWidget, QTabBar, QWidget

from chped_gui.equipment.units import ChpUnit, HeatUnit
from chped_gui.model.geometry import Corner
from chped_gui.solvers.dispatch import Dispatch
from chped_gui.ui.document import Document
from chped_gui.ui.editors.cost_curve import CostCurve
from chped_gui.ui.editors.fit_dialog import FitDialog
from chped_gui.ui.editors.pair_model import PairModel
from chped_gui.ui.editors.region_editor import RegionEditor
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.labels import Label
from chped_gui.ui.widgets.layouts import button, column, holder, row
from chped_gui.ui.widgets.region_tile import Tile
from chped_gui.ui.widgets.table_view import TableView

_KINDS = {"power": "power unit", "chp": "CHP unit", "heat": "boiler"}


class UnitDetail(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._dispatch: Dispatch | None = None
        self.title = Label(bold=True)
        self.title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.model = PairModel(document)
        self.table = TableView(self.model, "Corners or zones")
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.add_button = button("Add", self._add)
        self.remove_button = button("Remove", self._remove)
        self.fit_button = button("Fit cost…", self.fit_cost, "Fit the cost curve to measured points")
        self.add_button.setText("Add corner")  # The longer of its two texts sets the width.
        self._pairs = holder(column(self.table, row(self.add_button, self.remove_button)))
        self._pairs.setFixedWidth(self._pairs.minimumSizeHint().width() + 8)
        self.region, self.curve = RegionEditor(), CostCurve()
        self.plots = QStackedWidget()
        self.choice = QTabBar(drawBase=False)
        for plot in (self.region, self.curve):
            self.plots.addWidget(plot)
            self.choice.addTab(plot.accessibleName())
        heading = row(self.title, self.choice, self.fit_button, grow=self.title)
        body = row(self._pairs, self.plots, grow=self.plots)
        self.setLayout(column(heading, body, grow=body))
        self.choice.currentChanged.connect(self._draw)
        self.region.dragged.connect(self.model.move)
        self.region.grabbed.connect(self.table.go_to)
        self.region.corner_added.connect(self._insert)
        self.region.corner_removed.connect(self._remove_one)
        self.table.selectionModel().selectionChanged.connect(self._corner_chosen)
        self._draw()

    def select(self, place: int | None) -> None:
        self.table.commit()
        self.table.selectionModel().clear()
        self.model.select(place)
        self._draw()

    def show_dispatch(self, dispatch: Dispatch | None) -> None:
        """Call after every change of the case, with its dispatch if there is one."""
        self._dispatch = dispatch
        self._draw()

    def fit_cost(self) -> None:
        if self.model.place is not None:
            FitDialog(self._document, self.model.place, self).open()

    def _draw(self) -> None:
        unit, place = self.model.unit_in(self._document.case), self.model.place
        is_chp = isinstance(unit, ChpUnit)
        self.choice.setVisible(is_chp)
        self.fit_button.setEnabled(unit is not None)
        self._pairs.setVisible(unit is not None and not isinstance(unit, HeatUnit))
        self.plots.setCurrentIndex(self.choice.currentIndex() if is_chp else 1)
        if unit is None or place is None:
            self.title.setText("No unit selected")
            self.curve.show_note("Select a unit to see its cost curve.")
            return
        self.title.setText(f"{unit.name}  ·  {_KINDS[unit.kind]}")
        self.table.empty_text = "No corners" if is_chp else "No prohibited zones"
        self.add_button.setText("Add corner" if is_chp else "Add zone")
        colour, dispatch = colours.unit_colour(place), self._dispatch
        has_point = dispatch is not None and unit.available and place < len(dispatch.power)
        point = Corner(dispatch.heat[place], dispatch.power[place]) if dispatch and has_point else None
        faults = [
            error for error in self._document.errors if (error.section, error.index) == ("units", place)
        ]
        usable = all(error.field == "name" for error in faults)
        self.curve.show_unit(unit if usable else None, colour, point, self._document.case.currency)
        if isinstance(unit, ChpUnit):
            self.region.show_tile(Tile(unit, colour, point), any(error.field == "region" for error in faults))
        self._corner_chosen()

    def _corner_chosen(self) -> None:
        rows = self.table.selected_rows()
        self.remove_button.setEnabled(bool(rows))
        self.region.choose(rows[0] if rows else None)

    def _add(self) -> None:
        rows = self.table.selected_rows()
        self.table.go_to(self.model.add(rows[-1] if rows else None))

    def _insert(self, place: int, corner: Corner) -> None:
        self.model.insert(place, corner)
        self.table.go_to(place)

    def _remove(self) -> None:
        self.model.remove(self.table.selected_rows())

    def _remove_one(self, place: int) -> None:
        self.model.remove([place])
