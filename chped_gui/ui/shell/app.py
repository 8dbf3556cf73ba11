"""Starting and ending the program that shows the window."""

import gc
import logging
import signal
import sys
from collections.abc import Callable
from functools import partial
from types import TracebackType
from typing import NoReturn

import shiboken6
from pyqtgraph.util.garbage_collector import GarbageCollector
from PySide6.QtCore import QMessageLogContext, QTimer, QtMsgType, qInstallMessageHandler
from PySide6.QtWidgets import QApplication

from chped_gui.files.opening import Opened
from chped_gui.solvers.compiling import is_compiling
from chped_gui.ui.preferences import preferences
from chped_gui.ui.shell.window import MainWindow
from chped_gui.ui.widgets.icons import program_icon
from chped_gui.ui.widgets.theme import apply_theme

_SWITCH_INTERVAL_S = 2e-4


def create_application(cannot_start: Callable[[list[str]], NoReturn]) -> QApplication:
    """Create Qt's application.

    Where Qt would abort for want of a display or a library, `cannot_start` gets its complaints.
    """
    complaints: list[str] = []

    def listen(kind: QtMsgType, context: QMessageLogContext, message: str) -> None:
        if kind == QtMsgType.QtFatalMsg:
            cannot_start(complaints)
        complaints.append(message)

    qInstallMessageHandler(listen)
    application = QApplication(["chped"])
    qInstallMessageHandler(None)
    application.setApplicationName("CHPED")
    application.setWindowIcon(program_icon())
    apply_theme(str(preferences().value("theme", "")))
    return application


def keep_responsive() -> GarbageCollector:
    """Tune the interpreter for a window beside busy threads. Keep the collector for as long as the window."""
    # One repaint enters Python thousands of times, and each time waits this long for a busy thread.
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    gc.freeze()
    collector = GarbageCollector(interval=0.2)  # In this thread only: Qt objects must not die in a solver's.
    collector.timer.timeout.connect(_set_compiler_aside)
    return collector


def _set_compiler_aside() -> None:
    """The compiler leaves a million lasting objects; a collection over them takes a second."""
    if is_compiling():
        gc.freeze()


def show_window(application: QApplication, opened: Opened | None) -> int:
    window = MainWindow()
    window.begin(opened)
    window.show()
    collector = keep_responsive()
    sys.excepthook = partial(_report_fault, window)
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends the program; the autosave keeps the work.
    QTimer.singleShot(0, window.compiling.start)
    status = application.exec()
    sys.excepthook = sys.__excepthook__
    collector.timer.stop()
    shiboken6.delete(
        window
    )  # Left to the interpreter's exit, a plot's parts go in the wrong order and crash.
    return status


def _report_fault(
    window: MainWindow, kind: type[BaseException], error: BaseException, trace: TracebackType | None
) -> None:
    logging.getLogger(__name__).error("Unexpected error", exc_info=(kind, error, trace))
    window.show_problem(
        f"That failed unexpectedly ({kind.__name__}: {error}). Your case is still here; save it."
    )
