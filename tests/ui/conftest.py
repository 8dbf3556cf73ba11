"""Every test gets a settings folder of its own, and fails if it leaves a thread, timer or window behind."""

import gc

import pytest
from PySide6.QtCore import QCoreApplication, QEvent, QLocale, QThread, QTimer
from PySide6.QtWidgets import QApplication, QFileDialog, QGraphicsView, QMessageBox

from chped_gui.files.case.examples import load_example
from chped_gui.solvers.compiling import wait_until_compiled
from chped_gui.ui.document import Document
from chped_gui.ui.shell.window import MainWindow
from tests.ui.driver import Operator


@pytest.fixture(autouse=True)
def tidy(qapp, tmp_path, monkeypatch):
    monkeypatch.setenv("CHPED_HOME", str(tmp_path / "home"))
    QLocale.setDefault(QLocale("en_US"))
    gc.disable()  # As in the program: a collection in a worker's thread would destroy Qt objects there.
    yield
    # pyqtgraph's hidden menus are windows too, but they are its own to delete.
    tops = QApplication.topLevelWidgets()
    windows = [top for top in tops if top.parent() is None and (top.isVisible() or _is_ours(top))]
    running = [thread for window in windows for thread in window.findChildren(QThread) if thread.isRunning()]
    for thread in running:
        thread.wait()
    shown = [type(window) for window in windows if window.isVisible()]
    timers = [timer for window in windows for timer in window.findChildren(QTimer) if timer.isActive()]
    leaks = len(running), shown, len(timers)
    # Left to Python's collector, a plot's parts are destroyed in the wrong order and crash the process.
    for window in windows:
        window.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.enable()
    assert leaks == (0, [], 0)


def _is_ours(window):
    return type(window).__module__.startswith("chped_gui") or window.findChild(QGraphicsView) is not None


class Answers:
    """Stands in for the user at modal dialogs: queue `paths` and `buttons`, and read what was `asked`."""

    def __init__(self):
        self.paths = []
        self.buttons = []
        self.asked = []

    def path(self, *_):
        return str(self.paths.pop(0)), ""

    def all_paths(self, *_):
        paths, self.paths = self.paths, []
        return [str(path) for path in paths], ""

    def button(self, box):
        self.asked.append(box.text())
        return self.buttons.pop(0) if self.buttons else QMessageBox.StandardButton.Discard


@pytest.fixture(autouse=True)
def answers(monkeypatch):
    answers = Answers()
    monkeypatch.setattr(QFileDialog, "getOpenFileName", answers.path)
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", answers.all_paths)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", answers.path)
    monkeypatch.setattr(QMessageBox, "exec", lambda box: answers.button(box))
    return answers


@pytest.fixture
def document(qapp):
    return Document(load_example("7-unit"))


@pytest.fixture
def open_window(qtbot, answers):
    """Opens the main window as a launch would, and gives its Operator. It solves at full speed."""
    wait_until_compiled()
    windows = []

    def launch(opened=None):
        window = MainWindow()
        windows.append(window)
        window.options.pace.setCurrentText("Full speed")
        window.begin(opened)
        window.resize(1366, 768)
        with qtbot.waitActive(window):
            window.show()
            window.activateWindow()
        return Operator(window, qtbot, answers)

    yield launch
    answers.buttons.clear()
    for window in windows:
        qtbot.waitUntil(lambda window=window: not window.writer.is_busy)
        assert window.close()


@pytest.fixture
def user(open_window):
    return open_window()
