"""The control for each type of field, with those that only a form has: shapes and lists of modes."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from chped_gui.model.fields import FieldInfo
from chped_gui.plant.edits import free_name
from chped_gui.plant.places import place_of
from chped_gui.ui.document import Document
from chped_gui.ui.editors.bound import Bound
from chped_gui.ui.editors.field import Checklist, Choice, Field, Tick, ZoneChoice
from chped_gui.ui.editors.notes import NotesEdit
from chped_gui.ui.editors.region_editor import RegionEditor
from chped_gui.ui.editors.rule_fields import (
    NAMES,
    HoursField,
    NumbersField,
    SourcePicker,
    TargetPicker,
    TimeField,
    Toggles,
)
from chped_gui.ui.editors.shape_model import NOUNS
from chped_gui.ui.editors.shape_table import ShapeTable
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.labels import Links
from chped_gui.ui.widgets.layouts import button, column, row

_MOST_ROWS, _PLOT_LINES = 8, 12


class ShapeControl(QWidget, Bound):
    """Corners, zones, load points or a curve's points. A region has its plot too."""

    is_wide = True

    def __init__(self, document: Document, path: str, info: FieldInfo) -> None:
        super().__init__()
        self.shape = ShapeTable(document)
        self.plot: RegionEditor | None = None
        self.setLayout(layout := column(self.shape))
        if info.shape == "region":
            self.plot = RegionEditor()
            self.plot.setFixedHeight(_PLOT_LINES * self.fontMetrics().height())
            self.shape.work_with(self.plot)
            layout.insertWidget(0, self.plot)
        self.setFocusProxy(self.shape)
        self.attach(document, path, info)

    def bind(self, path: str | None) -> None:
        self.shape.select(path)
        super().bind(path)

    def show_value(self, value: Any) -> None:
        self.shape.select(self.path)
        table, rows = self.shape.table, value or ()
        height = table.verticalHeader().defaultSectionSize() * min(len(rows), _MOST_ROWS)
        table.setFixedHeight(table.horizontalHeader().sizeHint().height() + height + 2 * table.frameWidth())
        for part in (table, self.shape.remove_button):
            part.setVisible(bool(rows))
        if self.plot is not None and self.path is not None:
            self.plot.setVisible(bool(rows))
            colour = colours.unit_colour(place_of(self.path).position or 0)
            self.plot.show_region(rows, None, colour, None, self.finding is not None)


class ModeList(QWidget, Bound):
    """The links to a unit's modes, each of which has a form of its own."""

    is_wide = is_titled = True
    opened = Signal(str)

    def __init__(self, document: Document, path: str, info: FieldInfo) -> None:
        super().__init__()
        self.links = Links()
        self.add_button = button("Add mode", self._add, "Another way to run: a second fuel, or a bypass")
        self.setLayout(column(self.links, row(self.add_button, None)))
        self.setFocusProxy(self.add_button)
        self.attach(document, path, info)

    def show_value(self, value: Any) -> None:
        modes = value or ()
        texts = [f"{mode.name} ({mode.fuel})" if mode.fuel else mode.name for mode in modes]
        self.links.show_links(
            [(text, partial(self.opened.emit, f"{self.path}.{k}")) for k, text in enumerate(texts)]
        )
        self.add_button.setEnabled(len(modes) < (self.info.most or 0))

    def _add(self) -> None:
        """Add a mode. A unit runs in one of its modes, so the first brings one for the unit as it is."""
        modes = self.case_value or (self.info.types[0](name="Normal"),)
        new = self.info.types[0](name=free_name("Mode ", {"Mode 1", *(mode.name for mode in modes)}))
        self.enter((*modes, new))
        self.opened.emit(f"{self.path}.{len(modes)}")


def _of_control(document: Document, path: str, info: FieldInfo) -> Any:
    """A quota is of an account, and a curve of any value."""
    return (Choice if info.kind == "choice" else SourcePicker)(document, path, info)


_BY_KEY: dict[str, Any] = {
    "notes": NotesEdit,
    "timezone": ZoneChoice,
    "of": _of_control,
    "set": TargetPicker,
    "hours": HoursField,
} | dict.fromkeys(NAMES, Toggles)
_BY_TYPE: dict[str, Any] = {
    "flag": Tick,
    "choice": Choice,
    "reference": Choice,
    "references": Checklist,
    "records": ModeList,
    "time": TimeField,
    "vector": NumbersField,
} | dict.fromkeys((*NOUNS, "curve"), ShapeControl)


def control_for(document: Document, path: str, info: FieldInfo) -> Any:
    """A widget that is `Bound`."""
    if ".modes." in path and info.default is None and not info.required:
        if info.kind == "reference":
            return Choice(document, path, info, "As the unit")
        info = replace(info, description=f"{info.description} Empty: as the unit.")
    by_key = _BY_KEY.get(info.key) if info.kind != "number" else None
    return (by_key or _BY_TYPE.get(info.shape or info.kind, Field))(document, path, info)
