"""The table of a shape's rows with its buttons, and the region's plot that goes with it."""

from PySide6.QtWidgets import QHeaderView, QWidget

from chped_gui.model.geometry import Corner
from chped_gui.ui.document import Document
from chped_gui.ui.editors.region_editor import RegionEditor
from chped_gui.ui.editors.shape_model import ShapeModel
from chped_gui.ui.widgets.layouts import button, column, row
from chped_gui.ui.widgets.table_view import TableView


class ShapeTable(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.model = ShapeModel(document)
        self.table = TableView(self.model, "Corners, zones or load points")
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.add_button = button("Add corner", self._add)
        self.remove_button = button("Remove", self._remove)
        self._plot: RegionEditor | None = None
        self.setLayout(column(self.table, row(self.add_button, self.remove_button)))
        self.setFocusProxy(self.table)
        self.table.selectionModel().selectionChanged.connect(self._row_chosen)

    def select(self, path: str | None) -> None:
        if path != self.model.path:
            self.table.selectionModel().clear()
            self.model.select(path)
        self.add_button.setText(f"Add {self.model.noun}")
        self.table.empty_text = f"No {self.model.noun}s"
        self._row_chosen()

    def work_with(self, plot: RegionEditor) -> None:
        self._plot = plot
        plot.dragged.connect(self._move)
        plot.grabbed.connect(self.table.go_to)
        plot.corner_added.connect(self._insert)
        plot.corner_removed.connect(self._remove_one)

    def _row_chosen(self) -> None:
        rows = self.table.selected_rows()
        self.remove_button.setEnabled(bool(rows))
        if self._plot is not None:
            self._plot.choose(rows[0] if rows else None)

    def _add(self) -> None:
        rows = self.table.selected_rows()
        self.table.go_to(self.model.add(rows[-1] if rows else None))

    def _move(self, place: int, corner: Corner, gesture: object) -> None:
        self.model.move(place, corner, gesture)

    def _insert(self, place: int, corner: Corner) -> None:
        self.model.insert(place, corner)
        self.table.go_to(place)

    def _remove(self) -> None:
        self.model.remove(self.table.selected_rows())

    def _remove_one(self, place: int) -> None:
        self.model.remove([place])
