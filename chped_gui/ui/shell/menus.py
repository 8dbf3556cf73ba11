"""The main window's menus, toolbar and shortcuts."""

from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QMessageBox, QToolButton

from chped_gui.files.case.examples import example_names
from chped_gui.ui.preferences import european_csv, preferences
from chped_gui.ui.shell.case_files import recent_files
from chped_gui.ui.widgets.icons import icon
from chped_gui.ui.widgets.plot_export import ask_to_export
from chped_gui.ui.widgets.theme import THEMES, apply_theme

if TYPE_CHECKING:
    from chped_gui.ui.shell.window import MainWindow

_Key = QKeySequence.StandardKey
_ABOUT = (
    "CHPED {}\n\nCombined heat and power economic dispatch: "
    "a checked answer with a proof of how good it is.\n\n"
    "HDE-MU follows C.-L. Chiang, "
    "“Hybrid Differential Evolution for Combined Heat and Power Economic Dispatch”."
)


class Menus(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window = window
        self._file_menu()
        self._edit_menu()
        self._solve_menu()
        self._view_menu()
        self.examples = window.menuBar().addMenu("E&xamples")
        for name in example_names():
            _add(self.examples, name, partial(window.files.open_example, name))
        _add(window.menuBar().addMenu("&Help"), "&About CHPED", self._about)
        self._toolbar()

    def _file_menu(self) -> None:
        window, files = self._window, self._window.files
        menu = window.menuBar().addMenu("&File")
        self.new = _add(menu, "&New", files.new, _Key.New)
        self.open = _add(menu, "&Open…", files.ask_to_open, _Key.Open, "open")
        self.recent = menu.addMenu("Open &recent")
        self.recent.aboutToShow.connect(self._fill_recent)
        _add(menu, "Open ser&ies…", window.open_series)
        menu.addSeparator()
        self.save = _add(menu, "&Save", files.save, _Key.Save, "save")
        self.save_as = _add(menu, "Save &as…", files.save_as, "Ctrl+Shift+S")
        self.export = exports = menu.addMenu("&Export")
        exports.setIcon(icon("export"))
        self.export_csv = _add(exports, "Result as &CSV…", window.export_csv, "Ctrl+E")
        self.export_xlsx = _add(exports, "Result as &XLSX…", window.export_xlsx)
        self.export_report = _add(exports, "Shift report as &PDF…", window.export_report, "Ctrl+P")
        self.export_plot = exports.addMenu("P&lot as PNG or SVG")
        self.export_plot.aboutToShow.connect(self._fill_plots)
        self.export_units = _add(exports, "&Unit table as CSV or XLSX…", window.export_unit_table)
        exports.addSeparator()
        self.european = _add(exports, "CSV with &semicolons and decimal commas", self._keep_csv_style)
        self.european.setCheckable(True)
        self.european.setChecked(european_csv())
        menu.addSeparator()
        _add(menu, "&Quit", window.close, "Ctrl+Q")

    def _edit_menu(self) -> None:
        menu, stack = self._window.menuBar().addMenu("&Edit"), self._window.document.undo_stack
        self.undo, self.redo = stack.createUndoAction(self, "&Undo"), stack.createRedoAction(self, "&Redo")
        self.undo.setShortcuts(_Key.Undo)
        redo_keys = [
            *QKeySequence.keyBindings(_Key.Redo),
            QKeySequence("Ctrl+Y"),
            QKeySequence("Ctrl+Shift+Z"),
        ]
        self.redo.setShortcuts(list({keys.toString(): keys for keys in redo_keys}.values()))
        for action, name in ((self.undo, "undo"), (self.redo, "redo")):
            action.setIcon(icon(name))
            action.setIconText(name.capitalize())
            menu.addAction(action)

    def _solve_menu(self) -> None:
        window = self._window
        menu = window.menuBar().addMenu("&Solve")
        self.run = _add(menu, "&Run", window.run, "F5", "run")
        self.stop = _add(menu, "&Stop", window.stop, "Esc", "stop")
        self.run.setToolTip("Run (F5)")
        self.stop.setToolTip("Stop, and keep the best so far (Esc)")
        menu.addSeparator()
        self.settings = _add(menu, "Se&ttings…", window.edit_settings, "Ctrl+,", "settings")

    def _view_menu(self) -> None:
        window = self._window
        menu = window.menuBar().addMenu("&View")
        for place in range(window.tabs.count()):
            _add(
                menu,
                window.tabs.tabText(place),
                partial(window.tabs.setCurrentIndex, place),
                f"Ctrl+{place + 1}",
            )
        menu.addSeparator()
        self.themes = QActionGroup(self)
        colours = menu.addMenu("&Colours")
        for theme in THEMES:
            action = self.themes.addAction(_add(colours, theme, partial(_choose_theme, theme)))
            action.setCheckable(True)
            action.setChecked(theme == preferences().value("theme", THEMES[0]))

    def _toolbar(self) -> None:
        bar = self._window.addToolBar("Tools")
        bar.setObjectName("tools")
        bar.setMovable(False)
        bar.toggleViewAction().setVisible(False)
        bar.setIconSize(QSize(18, 18))
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        bar.addActions([self.open, self.save, self.export.menuAction()])
        export = bar.widgetForAction(self.export.menuAction())
        if isinstance(export, QToolButton):
            export.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        for group in ([self.undo, self.redo], [self.run, self.stop]):
            bar.addSeparator()
            bar.addActions(group)
        bold = bar.font()
        bold.setBold(True)
        bar.widgetForAction(self.run).setFont(bold)
        bar.addSeparator()
        self.options = bar.addWidget(self._window.options)
        bar.addAction(self.settings)

    def _fill_recent(self) -> None:
        self.recent.clear()
        for name in recent_files():
            text = f"{Path(name).name}   ({Path(name).parent})".replace("&", "&&")
            _add(self.recent, text, partial(self._window.files.open, name))
        if self.recent.isEmpty():
            self.recent.addAction("No files yet").setEnabled(False)

    def _fill_plots(self) -> None:
        self.export_plot.clear()
        for picture in self._window.visible_pictures():
            _add(self.export_plot, f"{picture.accessibleName()}…", partial(ask_to_export, picture))
        if self.export_plot.isEmpty():
            self.export_plot.addAction("No plot in view").setEnabled(False)

    def _keep_csv_style(self) -> None:
        preferences().setValue("european_csv", self.european.isChecked())

    def _about(self) -> None:
        QMessageBox.about(self._window, "About CHPED", _ABOUT.format(version("chped-gui")))


def _add(
    menu: QMenu, text: str, slot: Callable[[], object], keys: _Key | str = "", picture: str = ""
) -> QAction:
    action = menu.addAction(text)
    action.setShortcut(QKeySequence(keys))
    action.triggered.connect(lambda: slot())  # Without the `checked` that Qt would pass.
    if picture:
        action.setIcon(icon(picture))
        action.setIconText(text.replace("&", "").rstrip("…"))
    return action


def _choose_theme(theme: str) -> None:
    preferences().setValue("theme", theme)
    apply_theme(theme)
