"""The Plans tab's left side: the loaded files and the choices about them. It folds away."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QFrame,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from chped_gui.plant.wording import in_plain_words
from chped_gui.ui.plans.source import SeriesSource
from chped_gui.ui.series.choice_form import ChoiceForm
from chped_gui.ui.widgets.labels import Label
from chped_gui.ui.widgets.layouts import column, holder, row
from chped_gui.ui.widgets.text import tooltip

_NAME_PIXELS = 230


class SeriesPanel(QScrollArea):
    def __init__(self, source: SeriesSource) -> None:
        super().__init__(widgetResizable=True)
        self._source = source
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMinimumWidth(19 * self.fontMetrics().height())
        self.open_button, self.paste_button = QPushButton("Open…"), QPushButton("Paste")
        self.open_button.setToolTip("Add files of demands and prices: tables, XML or JSON")
        self.paste_button.setToolTip("Add a table copied from a spreadsheet, with its header row")
        self.remove_buttons: dict[str, QToolButton] = {}
        self.form = ChoiceForm(source)
        self.notes = Label(tone="muted", scale=0.92, wrap=True)
        self.notes.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._files = QVBoxLayout()
        self._files.setSpacing(0)
        self._file_rows: list[QWidget] = []
        self._lay_out()
        source.changed.connect(self._follow)
        self._follow()

    def _lay_out(self) -> None:
        heading = row(Label("Series", bold=True), None, self.open_button, self.paste_button)
        self.setWidget(holder(column(heading, self._files, self.form, self.notes, None, margin=6)))

    def _follow(self) -> None:
        imported = self._source.imported
        self.form.setVisible(bool(imported.sheets))
        self.notes.say(
            "\n\n".join(in_plain_words(note.text) for note in imported.reading.notes if note.kind == "note")
        )
        if list(self.remove_buttons) != imported.files:
            for line in self._file_rows:
                line.hide()
                line.deleteLater()
            self.remove_buttons = {}
            self._file_rows = [self._file_row(file) for file in imported.files]

    def _file_row(self, file: str) -> QWidget:
        name = Label(
            self.fontMetrics().elidedText(Path(file).name, Qt.TextElideMode.ElideMiddle, _NAME_PIXELS),
            "accent",
        )
        name.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        name.setToolTip(tooltip(file))
        self.remove_buttons[file] = remove = QToolButton(autoRaise=True)
        remove.setText("✕")
        remove.setAccessibleName(f"Remove {Path(file).name}")
        remove.setToolTip("Remove this file from the series")
        remove.clicked.connect(partial(self._remove, file))
        line = holder(row(name, remove, grow=name))
        self._files.addWidget(line)
        return line

    def _remove(self, file: str, _: bool = False) -> None:
        self._source.remove(file)
