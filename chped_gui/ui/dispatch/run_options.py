"""The choices beside Run: method, pace and solving on every edit. They are remembered."""

from dataclasses import replace

from PySide6.QtWidgets import QComboBox, QWidget

from chped_gui.ui.dispatch.solving import METHOD_NAMES, Solving
from chped_gui.ui.preferences import flag, preferences
from chped_gui.ui.widgets.labels import Label
from chped_gui.ui.widgets.layouts import row, tick_box

_PACES = {"Full speed": 0.0, "Watch for 2 s": 2.0, "Watch for 5 s": 5.0, "Watch for 15 s": 15.0}
_METHODS_TIP = (
    "Auto: HDE-MU searches, then Exact refines its answer and proves it.\n"
    "Exact: the proof alone, and the fastest.\nHDE-MU and DE-MU: as published, with no proof."
)


class RunOptions(QWidget):
    def __init__(self, solving: Solving) -> None:
        super().__init__()
        self._solving = solving
        self.method, self.pace = QComboBox(), QComboBox()
        for key, name in METHOD_NAMES.items():
            self.method.addItem(name, key)
        self.method.setToolTip(_METHODS_TIP)
        self.method.setAccessibleName("Method")
        self.pace.addItems(list(_PACES))
        self.pace.setCurrentText(str(preferences().value("pace", "Watch for 2 s")))
        self.pace.setToolTip("Stretches the search so that it can be watched. It never changes the answer.")
        self.pace.setAccessibleName("Pace")
        self.follow = tick_box("Solve as I edit", flag("solve_as_i_edit"))
        self.follow.setToolTip("Solve exactly after every change, and show the difference that it makes.")
        layout = row(Label("Method"), self.method, Label("  Pace"), self.pace, self.follow)
        layout.insertSpacing(4, 10)
        layout.setContentsMargins(8, 0, 8, 0)
        self.setLayout(layout)
        self._apply()
        self.method.currentIndexChanged.connect(self._apply)
        self.pace.currentIndexChanged.connect(self._apply)
        self.follow.toggled.connect(self._apply)

    def remember(self) -> None:
        settings = preferences()
        settings.setValue("pace", self.pace.currentText())
        settings.setValue("solve_as_i_edit", self.follow.isChecked())

    def _apply(self) -> None:
        solving = self._solving
        solving.options = replace(solving.options, method=self.method.currentData())
        solving.pace.seconds = _PACES[self.pace.currentText()]
        self.pace.setEnabled(solving.options.method != "exact")
        solving.follow_edits(self.follow.isChecked())
