"""Every test gets a settings folder of its own, and fails if it leaves a thread, timer or window behind."""

import pytest
from PySide6.QtCore import QCoreApplication, QEvent, QLocale, QThread, QTimer
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox

from chped_gui.files.examples import load_example
from chped_gui.ui.document import Document


@pytest.fixture(autouse=True)
def tidy(qapp, tmp_path, monkeypatch):
    monkeypatch.setenv("CHPED_HOME", str(tmp_path / "home"))
    QLocale.setDefault(QLocale("en_US"))
    yield
    windows = QApplication.topLevelWidgets()
    running = [thread for window in windows for thread in window.findChildren(QThread) if thread.isRunning()]
    for thread in running:
        thread.wait()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    windows = QApplication.topLevelWidgets()
    shown = [type(window) for window in windows if window.isVisible()]
    timers = [timer for window in windows for timer in window.findChildren(QTimer) if timer.isActive()]
    # Left to Python's collector, a plot's parts are destroyed in the wrong order and crash the process.
    for window in windows:
        window.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert (len(running), shown, len(timers)) == (0, [], 0)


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
