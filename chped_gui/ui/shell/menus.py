"""The main window's menus, toolbar and shortcuts."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence, QUndoStack
from PySide6.QtWidgets import QMainWindow, QMenu, QToolButton, QWidget

from chped_gui.files.case.examples import PLANTS, example_groups
from chped_gui.ui.plant.diagram import Diagram
from chped_gui.ui.preferences import european_csv, preferences
from chped_gui.ui.shell.about import show_about
from chped_gui.ui.shell.case_files import CaseFiles, recent_files
from chped_gui.ui.shell.keys import CommandKeys
from chped_gui.ui.shell.manual import Manual
from chped_gui.ui.shell.tabs import Tabs
from chped_gui.ui.widgets.icons import icon
from chped_gui.ui.widgets.plot import Plot
from chped_gui.ui.widgets.plot_export import ask_to_export
from chped_gui.ui.widgets.regions import RegionGrid
from chped_gui.ui.widgets.tab import View
from chped_gui.ui.widgets.theme import THEMES, apply_theme

_Key = QKeySequence.StandardKey


class Menus(QObject):
    """The menus and the toolbar. The window connects the actions that depend on the tab in view."""

    def __init__(self, window: QMainWindow, tabs: Tabs, files: CaseFiles, stack: QUndoStack) -> None:
        super().__init__(window)
        self._window, self._tabs, self._files = window, tabs, files
        self.manual: Manual | None = None
        self._file_menu()
        self._edit_menu(stack)
        self._solve_menu()
        self._view_menu()
        self._examples_menu()
        menu = window.menuBar().addMenu("&Help")
        _add(menu, "&Manual", self._show_manual, "F1")
        _add(menu, "&About CHPED", partial(show_about, window))
        self._toolbar()
        CommandKeys([self.export_csv, self.export_report, self.new, self.open, self.save], self)

    def number_tabs(self) -> None:
        """Today, which comes and goes, has Ctrl+T. Ctrl+1 is the first of the others that is shown."""
        shown = self._tabs.visible_places
        keys = {place: f"Ctrl+{k}" for k, place in enumerate(filter(None, shown), 1)} | {0: "Ctrl+T"}
        for place, action in enumerate(self._tab_actions):
            action.setVisible(place in shown)
            action.setShortcut(QKeySequence(keys[place] if place in shown else ""))

    def follow(self, view: View) -> None:
        """Show the view's tools, and name the exports after what it has to give."""
        for owner, tools in self._tools.items():
            tools.setVisible(owner is view)
        self.stop.setEnabled(view.is_running)
        self.export_csv.setText(f"{view.exports} as &CSV…")
        self.export_xlsx.setText(f"{view.exports} as &XLSX…")
        self.export_report.setEnabled(bool(view.report))
        self.export_report.setText(f"{view.report or 'Report'} as &PDF…")

    def _file_menu(self) -> None:
        window, files = self._window, self._files
        menu = window.menuBar().addMenu("&File")
        self.new = _add(menu, "&New", files.new, _Key.New)
        self.open = _add(menu, "&Open…", None, _Key.Open, "open")
        self.recent = menu.addMenu("Open &recent")
        self.recent.aboutToShow.connect(self._fill_recent)
        self.open_series = _add(menu, "Open ser&ies…")
        menu.addSeparator()
        self.save = _add(menu, "&Save", files.save, _Key.Save, "save")
        self.save_as = _add(menu, "Save &as…", files.save_as, "Ctrl+Shift+S")
        self.export = exports = menu.addMenu("&Export")
        exports.setIcon(icon("export"))
        self.export_csv = _add(exports, "Result as &CSV…", None, "Ctrl+E")
        self.export_xlsx = _add(exports, "Result as &XLSX…")
        self.export_report = _add(exports, "Report as &PDF…", None, "Ctrl+P")
        self.export_plot = exports.addMenu("P&lot as PNG or SVG")
        self.export_plot.aboutToShow.connect(self._fill_plots)
        self.export_units = _add(exports, "&Unit table as CSV or XLSX…")
        exports.addSeparator()
        self.european = _add(exports, "CSV with &semicolons and decimal commas", self._keep_csv_style)
        self.european.setCheckable(True)
        self.european.setChecked(european_csv())
        menu.addSeparator()
        _add(menu, "&Quit", window.close, "Ctrl+Q")

    def _edit_menu(self, stack: QUndoStack) -> None:
        menu = self._window.menuBar().addMenu("&Edit")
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
        menu = self._window.menuBar().addMenu("&Solve")
        self.run = _add(menu, "&Run", None, "F5", "run")
        self.stop = _add(menu, "&Stop", None, "Esc", "stop")
        self.run.setToolTip("Run (F5)")
        self.stop.setToolTip("Stop, and keep the best so far (Esc)")
        menu.addSeparator()
        self.settings = _add(menu, "Se&ttings…", None, "Ctrl+,", "settings")

    def _view_menu(self) -> None:
        menu, tabs = self._window.menuBar().addMenu("&View"), self._tabs
        self._tab_actions = [
            _add(menu, tabs.tabText(place), partial(tabs.setCurrentIndex, place))
            for place in range(tabs.count())
        ]
        menu.addSeparator()
        self.themes = QActionGroup(self)
        colours = menu.addMenu("&Colours")
        for theme in THEMES:
            action = self.themes.addAction(_add(colours, theme, partial(_choose_theme, theme)))
            action.setCheckable(True)
            action.setChecked(theme == preferences().value("theme", THEMES[0]))

    def _examples_menu(self) -> None:
        self.examples = self._window.menuBar().addMenu("E&xamples")
        self.town = _add(self.examples, "A town's plant\tIts running day, with a history that ends now")
        for title, names in example_groups().items():
            self.examples.addSection(title)
            for name in names:
                text = f"{name}\t{PLANTS[name]}" if name in PLANTS else name
                _add(self.examples, text, partial(self._files.open_example, name))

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
        self._tools = {view: bar.addWidget(view.tools) for view in self._tabs.views if view.tools}
        bar.addAction(self.settings)
        if overflow := bar.findChild(QToolButton, "qt_toolbar_ext_button"):
            overflow.setIcon(icon("more"))  # The style's own is black, also on a dark bar.

    def _fill_recent(self) -> None:
        self.recent.clear()
        for name in recent_files():
            text = f"{Path(name).name}   ({Path(name).parent})".replace("&", "&&")
            _add(self.recent, text, partial(self._files.open, name))
        if self.recent.isEmpty():
            self.recent.addAction("No files yet").setEnabled(False)

    def _fill_plots(self) -> None:
        self.export_plot.clear()
        for widget in self._tabs.currentWidget().findChildren(QWidget):
            is_blank = isinstance(widget, Plot) and widget.note
            if isinstance(widget, RegionGrid | Diagram | Plot) and widget.isVisible() and not is_blank:
                _add(self.export_plot, f"{widget.accessibleName()}…", partial(ask_to_export, widget))
        if self.export_plot.isEmpty():
            self.export_plot.addAction("No plot in view").setEnabled(False)

    def _keep_csv_style(self) -> None:
        preferences().setValue("european_csv", self.european.isChecked())

    def _show_manual(self) -> None:
        self.manual = self.manual or Manual(self._window)
        self.manual.show()
        self.manual.raise_()
        self.manual.activateWindow()


def _add(
    menu: QMenu, text: str, slot: Callable[[], object] | None = None, keys: _Key | str = "", picture: str = ""
) -> QAction:
    action = menu.addAction(text)
    action.setShortcut(QKeySequence(keys))
    if slot is not None:
        action.triggered.connect(lambda: slot())  # Without the `checked` that Qt would pass.
    if picture:
        action.setIcon(icon(picture))
        action.setIconText(text.replace("&", "").rstrip("…"))
    return action


def _choose_theme(theme: str) -> None:
    preferences().setValue("theme", theme)
    apply_theme(theme)
