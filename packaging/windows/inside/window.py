"""Works the real window through its menus, found by their keys and names. It writes to the current folder."""

import ctypes
import os
import re
import time
import traceback
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer, QUrl
from PySide6.QtGui import QAction, QKeySequence, QTextDocument
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QFileDialog,
    QLabel,
    QMainWindow,
    QTabWidget,
    QToolButton,
    QWidget,
)

from chped_gui.cli import desktop
from chped_gui.ui.alternatives.page import AlternativesPage
from chped_gui.ui.shell import app
from chped_gui.ui.shell.manual import Manual

PATIENCE_S = 150
_PROVED = r"^proved|within .+ of optimal"
_DOCS = Path(__file__).parents[3] / "docs"
_WM_GETICON = 0x7F


def log(text: str) -> None:
    with Path("window.log").open("a", encoding="utf-8") as stream:
        print(text, file=stream)


def pause(milliseconds: int) -> None:
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def until(condition: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline, f"Waited in vain for {what}."
        pause(50)


def visible(kind: type[QWidget]) -> list:
    return [widget for widget in QApplication.allWidgets() if isinstance(widget, kind) and widget.isVisible()]


def says(pattern: str) -> bool:
    texts = [widget.text() for kind in (QLabel, QToolButton) for widget in visible(kind)]
    return any(re.search(pattern, text, re.IGNORECASE) for text in texts)


def screenshot(name: str) -> None:
    pause(700)
    assert QApplication.primaryScreen().grabWindow(0).save(f"{name}.png")


def actions(name: str) -> list[QAction]:
    every = [action for window in visible(QMainWindow) for action in window.findChildren(QAction)]
    keys = QKeySequence(name)
    return [
        action for action in every if action.text().partition("\t")[0] == name or keys in action.shortcuts()
    ]


def choose(name: str) -> None:
    """`name` is a shortcut or the text of a menu entry."""
    found = actions(name)
    assert found, f"The window has no {name}."
    until(found[0].isEnabled, f"{name} to be enabled")
    found[0].trigger()


def run(example: str) -> None:
    choose(example)
    (window,) = visible(QMainWindow)
    title = example.replace("-", ".")
    until(lambda: re.search(title, window.windowTitle(), re.IGNORECASE), f"{example} to open")

    def is_proved() -> bool:
        pause(1000)
        if actions("Esc")[0].isEnabled():
            return False
        if not (proved := says(_PROVED)):
            choose("F5")  # Again if need be: a series that was still loading discards the run.
        return proved

    until(is_proved, "a proved answer")


def answer_with(name: str) -> Path:
    path = Path(name).resolve()
    QFileDialog.getSaveFileName = lambda *_, **__: (str(path), "")
    return path


def save(keys: str, name: str) -> None:
    path = answer_with(name)
    choose(keys)
    until(path.exists, name)


def compare() -> None:
    (window,) = visible(QMainWindow)
    page = window.findChild(AlternativesPage)
    next(tabs for tabs in visible(QTabWidget) if tabs.indexOf(page) >= 0).setCurrentWidget(page)
    page.new_menu.aboutToShow.emit()
    for action in page.new_menu.actions()[:2]:
        action.trigger()
    until(lambda: page.appraisal, "the alternatives")
    assert [bool(re.search(_PROVED, run.plan.verdict)) for run in page.appraisal.runs] == [True] * 3
    screenshot("alternatives")
    save("Ctrl+P", "board.pdf")
    choose("Ctrl+S")
    until(lambda: not window.isWindowModified(), "the case to be saved")


def live_a_morning() -> None:
    choose("A town's plant")
    (window,) = visible(QMainWindow)
    today = window.today

    def press(button: QAbstractButton) -> None:
        until(lambda: button.isVisible() and button.isEnabled(), button.text())
        button.click()
        pause(1000)
        until(lambda: not (window.keeper.doing or today.is_running), "the step")

    until(lambda: window.view is today and today.day and not today.is_running, "Today")
    press(today.steps.buttons["Bids"])
    if today.bids.make_button.text().startswith("Bid for"):  # Tomorrow's gate has closed.
        press(today.bids.make_button)
    screenshot("bids")
    for button, name in ((today.bids.save_button, "bids.csv"), (today.print_button, "sheet.pdf")):
        path = answer_with(name)
        press(button)
        until(path.exists, name)
    screenshot("today")


def read_the_manual() -> None:
    choose("F1")
    until(lambda: visible(Manual), "the manual")
    screenshot("manual")
    (manual,) = visible(Manual)
    assert manual.pages.count() == len(list(_DOCS.glob("*.md"))), "The manual lacks a page."
    for row in range(manual.pages.count()):
        manual.pages.setCurrentRow(row)
        document = manual.page.document()
        assert len(document.toPlainText()) > 200, f"{manual.page.name} is blank."
        for image in (form.toImageFormat() for form in document.allFormats() if form.isImageFormat()):
            found = document.resource(QTextDocument.ResourceType.ImageResource, QUrl(image.name()))
            assert found, f"The manual lacks {image.name()}."


def work() -> None:
    try:
        (window,) = visible(QMainWindow)
        assert ctypes.windll.user32.SendMessageW(window.winId(), _WM_GETICON, 1, 0), "The window has no icon."
        assert not ctypes.windll.kernel32.GetConsoleWindow(), "The window has a console."
        run("7-unit")
        screenshot("dispatch")
        save("Ctrl+E", "dispatch.csv")
        save("Ctrl+P", "report.pdf")
        save("Ctrl+Shift+S", "saved ø.json")
        run("district-heating")
        screenshot("schedule")
        save("Ctrl+E", "plan.csv")
        save("Ctrl+P", "day.pdf")
        save("Ctrl+Shift+S", "planned ø.json")
        compare()
        live_a_morning()
        read_the_manual()
        assert not says("unexpected"), "The window reports a fault of its own."
        QApplication.closeAllWindows()
    except BaseException:
        log(traceback.format_exc())
        QApplication.primaryScreen().grabWindow(0).save("failure.png")
        os._exit(1)


def create_and_work(*arguments: object) -> QApplication:
    application = create_application(*arguments)
    QTimer.singleShot(500, work)
    return application


if __name__ == "__main__":
    Path("window.log").touch()
    create_application, app.create_application = app.create_application, create_and_work
    raise SystemExit(desktop.main())
