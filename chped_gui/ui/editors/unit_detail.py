"""The selected unit, in one of its modes: its corners, zones or load points, region and cost curve."""

from PySide6.QtWidgets import QApplication, QSizePolicy, QStackedWidget, QTabBar, QWidget

from chped_gui.equipment.units import Unit
from chped_gui.model.geometry import Corner
from chped_gui.solvers.dispatch import Dispatch
from chped_gui.ui.document import Document
from chped_gui.ui.editors.cost_curve import CostCurve, Priced
from chped_gui.ui.editors.field import Picker
from chped_gui.ui.editors.fit_dialog import FitDialog
from chped_gui.ui.editors.region_editor import RegionEditor
from chped_gui.ui.editors.shape_table import ShapeTable
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.labels import Label
from chped_gui.ui.widgets.layouts import button, column, row

_KINDS = {"power": "power unit", "chp": "CHP unit", "heat": "boiler"}


class UnitDetail(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._dispatch: Dispatch | None = None
        self.place: int | None = None
        self.title = Label(bold=True)
        self.title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.mode = Picker()
        self.mode.setAccessibleName("Mode")
        self.shape = ShapeTable(document)
        self.model, self.table = self.shape.model, self.shape.table
        self._narrow = self.shape.minimumSizeHint().width() + 8
        self.fit_button = button("Fit cost…", self.fit_cost, "Fit the cost curve to measured points")
        self.region, self.curve = RegionEditor(), CostCurve()
        self.shape.work_with(self.region)
        self.plots = QStackedWidget()
        self.choice = QTabBar(drawBase=False)
        for plot in (self.region, self.curve):
            self.plots.addWidget(plot)
            self.choice.addTab(plot.accessibleName())
        heading = row(self.title, self.mode, self.choice, self.fit_button, grow=self.title)
        body = row(self.shape, self.plots, grow=self.plots)
        self.setLayout(column(heading, body, grow=body))
        self.choice.currentChanged.connect(self._draw)
        self.mode.activated.connect(self._draw)
        self._draw()

    def select(self, place: int | None) -> None:
        self.table.commit()
        self.place = place
        self.mode.show_options((), None)
        self._draw(to_running_mode=True)

    def show_dispatch(self, dispatch: Dispatch | None) -> None:
        """Call after every change of the case, with its dispatch if there is one."""
        is_new, self._dispatch = dispatch is not self._dispatch, dispatch
        focus = QApplication.focusWidget()
        self._draw(to_running_mode=is_new and not (focus and self.isAncestorOf(focus)))

    def fit_cost(self) -> None:
        if self.place is not None:
            FitDialog(self._document, self.place, self).open()

    def _draw(self, *_: object, to_running_mode: bool = False) -> None:
        case, place = self._document.case, self.place
        if place is None or place >= len(case.units):
            for part in (self.mode, self.choice, self.shape, self.fit_button):
                part.hide()
            self.shape.select(None)
            self.plots.setCurrentWidget(self.curve)
            self.title.setText("No unit selected")
            self.curve.show_note("Select a unit to see its cost curve.")
            return
        unit = case.units[place]
        running = self._dispatch.setting_of(unit.name).mode if self._dispatch else None
        modes = [way.mode for way in unit.characteristics]
        number = min(max(self.mode.currentIndex(), 0), len(modes) - 1)
        if to_running_mode and running in modes:
            number = modes.index(running)
        way = unit.characteristics[number]
        self.title.setText(f"{unit.name}  ·  {_KINDS[unit.kind]}")
        self.mode.show_options([(unit.modes[k].name, k) for k in range(len(unit.modes))], number)
        self.mode.setVisible(bool(unit.modes))
        # A fit gives the whole cost, which would then count the fuel twice.
        self.fit_button.setVisible(not (unit.takes or unit.modes))
        self._show_shape(unit, place, number)
        self.choice.setVisible(bool(way.region) or (unit.kind == "chp" and not way.load_points))
        self.plots.setCurrentIndex(1 if self.choice.isHidden() else self.choice.currentIndex())
        colour, dispatch = colours.unit_colour(place), self._dispatch
        point = None
        if dispatch is not None and unit.available and place < len(dispatch.power):
            point = Corner(dispatch.heat[place], dispatch.power[place])
            # Off, or in another mode: then the point is not on this curve.
            point = None if way.mode != running or (unit.can_stop and not any(point)) else point
        faults = [f.field for f in self._document.errors if (f.section, f.index) == ("units", place)]
        priced = Priced.of(case, unit, way) if set(faults) <= {"name"} else None
        self.curve.show_unit(priced, colour, point, case.currency)
        if not self.choice.isHidden():
            is_faulty = any(field.endswith("region") for field in faults)
            self.region.show_region(way.region, priced.chp_cost if priced else None, colour, point, is_faulty)

    def _show_shape(self, unit: Unit, place: int, number: int) -> None:
        has_points = bool(unit.characteristics[number].load_points)
        key = "load_points" if has_points else {"chp": "region", "power": "zones"}.get(unit.kind)
        is_own = key and unit.modes and getattr(unit.modes[number], key)
        self.shape.select(
            key and (f"units.{place}.modes.{number}.{key}" if is_own else f"units.{place}.{key}")
        )
        self.shape.setVisible(key is not None)
        self.shape.setFixedWidth(round(self._narrow * (1.6 if has_points else 1)))
