"""Starts the solver's compiling at launch, and has a sentence for as long as it lasts."""

from PySide6.QtCore import QObject, Signal

from chped_gui.solvers.compiling import start_compiling, wait_until_compiled
from chped_gui.ui.worker import Worker


class Compiling(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.text = ""
        self._worker = Worker(self)
        for signal in (self._worker.progressed, self._worker.failed, self._worker.finished):
            signal.connect(self._say)

    def start(self) -> None:
        start_compiling()
        text = "Compiling the solver, once after installing. You can edit meanwhile."
        self._worker.start(lambda report, should_stop: wait_until_compiled(should_stop, lambda: report(text)))

    def shutdown(self) -> None:
        self._worker.shutdown()

    def _say(self, text: object) -> None:
        self.text = text if isinstance(text, str) else ""
        self.changed.emit()
