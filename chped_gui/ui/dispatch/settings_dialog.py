"""The solver's settings, kept out of the way."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QGroupBox, QLineEdit, QWidget

from chped_gui.model.errors import InputError
from chped_gui.model.fields import declared
from chped_gui.solvers.interface import DEFAULT_TIME_LIMIT_S, MAX_SEED, HdeSettings
from chped_gui.ui.dispatch.solving import SolveOptions, Solving
from chped_gui.ui.widgets.clipboard import typed_number
from chped_gui.ui.widgets.labels import Label, Notice
from chped_gui.ui.widgets.layouts import column
from chped_gui.ui.widgets.text import exact

_Button = QDialogButtonBox.StandardButton
_GENERAL = (
    ("seed", "Seed", "The same seed gives the same run."),
    (
        "time_limit",
        "Time limit (s)",
        f"Empty: {DEFAULT_TIME_LIMIT_S:g} s for Auto and Exact, none for the others.",
    ),
    ("gap", "Relative gap", "The proof ends when cost and bound are this close."),
)


class SettingsDialog(QDialog):
    def __init__(self, solving: Solving, parent: QWidget) -> None:
        super().__init__(parent)
        self._solving = solving
        self.setWindowTitle("Solver settings")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.boxes: dict[str, QLineEdit] = {}
        search = [(info.key, info.label, info.description) for info in declared(HdeSettings)]
        groups = [self._group("Every method", _GENERAL), self._group("HDE-MU and DE-MU", tuple(search))]
        self.boxes["time_limit"].setPlaceholderText("automatic")
        self.notice = Notice()
        self.buttons = QDialogButtonBox(_Button.Ok | _Button.Cancel | _Button.RestoreDefaults)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.buttons.button(_Button.RestoreDefaults).clicked.connect(self._restore)
        hint = Label("Auto shortens the search on a large plant.", "muted")
        self.setLayout(column(*groups, hint, self.notice, self.buttons, margin=10))
        self._fill(solving.options)

    def accept(self) -> None:
        try:
            self._solving.options = self._typed()
        except InputError as error:
            self.notice.say(str(error))
        else:
            super().accept()

    def _group(self, title: str, entries: tuple[tuple[str, str, str], ...]) -> QGroupBox:
        group = QGroupBox(title)
        form = QFormLayout(group)
        for key, label, tip in entries:
            box = self.boxes[key] = QLineEdit(alignment=Qt.AlignmentFlag.AlignRight)
            box.setAccessibleName(label)
            box.setToolTip(tip)
            caption = Label(label)
            caption.setMinimumWidth(9 * self.fontMetrics().height())
            form.addRow(caption, box)
        return group

    def _restore(self) -> None:
        self._fill(SolveOptions())

    def _fill(self, options: SolveOptions) -> None:
        for key, box in self.boxes.items():
            value = getattr(options if hasattr(options, key) else options.settings, key)
            box.setText("" if value is None else str(value) if isinstance(value, int) else exact(value))

    def _number(self, key: str) -> float:
        try:
            return typed_number(self.boxes[key].text())
        except InputError as error:
            raise InputError(f"{self.boxes[key].accessibleName()}: {error}") from None

    def _whole(self, key: str) -> int:
        text = self.boxes[key].text().strip()
        if not (text.isdecimal() and len(text) < 20 and int(text) <= MAX_SEED):
            raise InputError(
                f"{self.boxes[key].accessibleName()}: enter a whole number, 0 or more, in digits."
            )
        return int(text)

    def _typed(self) -> SolveOptions:
        limit = self._number("time_limit") if self.boxes["time_limit"].text().strip() else None
        if limit is not None and limit <= 0:
            raise InputError("The time limit must be above 0. Leave it empty for the usual one.")
        if not 0 <= (gap := self._number("gap")) < 1:
            raise InputError("The gap is a share of the cost. Enter a value from 0 to below 1, such as 1e-4.")
        counts = {
            info.key: self._whole(info.key) for info in declared(HdeSettings) if info.key != "crossover"
        }
        settings = HdeSettings(crossover=self._number("crossover"), **counts)
        return replace(
            self._solving.options, seed=self._whole("seed"), time_limit=limit, gap=gap, settings=settings
        )
