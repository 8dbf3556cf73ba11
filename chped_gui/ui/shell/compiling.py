"""Starts the solver's compiling at launch, and says so while it lasts."""

from chped_gui.solvers.compiling import start_compiling, wait_until_compiled
from chped_gui.ui.widgets.labels import Label
from chped_gui.ui.worker import Worker


class CompilingLabel(Label):
    def __init__(self) -> None:
        super().__init__(tone="muted")
        self._worker = Worker(self)
        self._worker.progressed.connect(self.setText)
        self._worker.failed.connect(self.setText)
        self._worker.finished.connect(self.clear)

    def start(self) -> None:
        start_compiling()
        text = "Compiling the solver, once after installing. You can edit meanwhile."
        self._worker.start(lambda report, should_stop: wait_until_compiled(should_stop, lambda: report(text)))

    def shutdown(self) -> None:
        self._worker.shutdown()
