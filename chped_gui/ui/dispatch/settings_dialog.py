"""The settings of plans and of Dispatch's solver, kept out of the way."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QGroupBox, QLineEdit, QWidget

from chped_gui.model.errors import InputError
from chped_gui.model.fields import declared
from chped_gui.solvers.interface import DEFAULT_TIME_LIMIT_S, MAX_SEED, HdeSettings
from chped_gui.ui.dispatch.solving import SolveOptions, Solving
from chped_gui.ui.preferences import PlanLimits, keep_plan_limits, plan_limits
from chped_gui.ui.widgets.clipboard import typed_number
from chped_gui.ui.widgets.labels import Label, Notice
from chped_gui.ui.widgets.layouts import column
from chped_gui.ui.widgets.text import exact

_Button = QDialogButtonBox.StandardButton
_PLANS = (
    ("plan_gap", "Gap (%)", "Planning ends once the plan is proved to be this close to the cheapest."),
    ("plan_time_limit", "Time limit (s)", "Planning ends after this long, with the best plan so far."),
)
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
        self.setWindowTitle("Settings")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.boxes: dict[str, QLineEdit] = {}
        search = [(info.key, info.label, info.description) for info in declared(HdeSettings)]
        groups = [
            self._group("Plans", _PLANS),
            self._group("Dispatch", _GENERAL),
            self._group("Dispatch by HDE-MU and DE-MU", tuple(search)),
        ]
        for key in ("time_limit", "plan_time_limit"):
            self.boxes[key].setPlaceholderText("automatic")
        self.notice = Notice()
        self.buttons = QDialogButtonBox(_Button.Ok | _Button.Cancel | _Button.RestoreDefaults)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.buttons.button(_Button.RestoreDefaults).clicked.connect(self._restore)
        hint = Label("Auto shortens the search on a large plant.", "muted")
        self.setLayout(column(*groups, hint, self.notice, self.buttons, margin=10))
        self._fill(solving.options, plan_limits())

    def accept(self) -> None:
        try:
            options, limits = self._typed(), self._typed_limits()
        except InputError as error:
            self.notice.say(str(error))
        else:
            self._solving.options = options
            keep_plan_limits(limits)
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
        self._fill(SolveOptions(), PlanLimits())

    def _fill(self, options: SolveOptions, limits: PlanLimits) -> None:
        own = {"plan_gap": round(100 * limits.gap, 10), "plan_time_limit": limits.time_limit}
        for key, box in self.boxes.items():
            value = (
                own[key]
                if key in own
                else getattr(options if hasattr(options, key) else options.settings, key)
            )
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

    def _seconds(self, key: str) -> float | None:
        limit = self._number(key) if self.boxes[key].text().strip() else None
        if limit is not None and limit <= 0:
            raise InputError("The time limit must be above 0. Leave it empty for the usual one.")
        return limit

    def _typed_limits(self) -> PlanLimits:
        if not 0 <= (gap := self._number("plan_gap")) < 100:
            raise InputError("The gap of plans is in per cent. Enter from 0 to below 100, such as 0.1.")
        return PlanLimits(gap / 100, self._seconds("plan_time_limit"))

    def _typed(self) -> SolveOptions:
        limit = self._seconds("time_limit")
        if not 0 <= (gap := self._number("gap")) < 1:
            raise InputError("The gap is a share of the cost. Enter a value from 0 to below 1, such as 1e-4.")
        counts = {
            info.key: self._whole(info.key) for info in declared(HdeSettings) if info.key != "crossover"
        }
        settings = HdeSettings(crossover=self._number("crossover"), **counts)
        return replace(
            self._solving.options, seed=self._whole("seed"), time_limit=limit, gap=gap, settings=settings
        )
