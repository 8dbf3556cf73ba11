"""The answer above a timeline: the labelled figure, its proof in a word, and what puts it in doubt."""

from collections.abc import Mapping, Sequence
from functools import partial

from PySide6.QtCore import QEvent, QRectF, Qt
from PySide6.QtGui import QActionEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QApplication,
    QGridLayout,
    QMenu,
    QSizePolicy,
    QToolButton,
    QWidget,
    QWidgetAction,
)

from chped_gui.formulation import accounts
from chped_gui.operations.sums import headings
from chped_gui.planning.plan import Plan, PlanProgress
from chped_gui.plant.wording import in_plain_words
from chped_gui.ui.charts.closing import ClosingPlot
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.colours import Tone
from chped_gui.ui.widgets.figures import NOTHING
from chped_gui.ui.widgets.labels import Label, Notice
from chped_gui.ui.widgets.layouts import column, holder, row
from chped_gui.ui.widgets.messages import Message
from chped_gui.ui.widgets.text import fixed, tooltip
from chped_gui.ui.widgets.wording import cost_name, days_name, money

_ENDINGS = {"finished": "Done in", "stopped": "Stopped after", "time limit": "Out of time after"}
_BAR_PX = 3
_MOST_WARNINGS = 3


class ProofButton(QToolButton):
    """One word, which opens the bound, the gap and the search."""

    def __init__(self) -> None:
        super().__init__(autoRaise=True, popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        self.setToolTip("How far this plan can be trusted")
        self.details, self.search = Label(wrap=True), ClosingPlot()
        self.details.setFixedWidth(28 * self.fontMetrics().height())
        self.setMenu(menu := QMenu(self))
        action = QWidgetAction(menu)
        action.setDefaultWidget(holder(column(self.details, self.search, margin=10)))
        menu.addAction(action)
        menu.aboutToShow.connect(self._fit)

    def show_plan(self, plan: Plan, history: Sequence[PlanProgress]) -> None:
        lines = [f"{plan.verdict[0].upper()}{plan.verdict[1:]}. Every balance and limit has been checked."]
        if plan.cost is not None and plan.lower_bound is not None:
            amount = partial(money, unit=plan.currency, like=plan.cost)
            lines.append(f"Lower bound: {amount(plan.lower_bound)}. No plan can cost less.")
            lines.append(f"Gap: {amount(plan.cost - plan.lower_bound)}")
        lines.append(f"{_ENDINGS[plan.ended]} {plan.seconds:.2f} s. Settings has the gap and the time limit.")
        end = PlanProgress(fraction=1, seconds=plan.seconds, cost=plan.cost, lower_bound=plan.lower_bound)
        self.show_search("proved" if plan.status == "optimal" else "checked", (*history, end), plan.currency)
        self.details.say("\n".join(lines))
        self.search.setVisible(self.search.has_moved)

    def _fit(self) -> None:
        """A menu measures its entries again only when one of them changes."""
        menu = self.menu()
        QApplication.sendEvent(menu, QActionEvent(QEvent.Type.ActionChanged, menu.actions()[0]))

    def show_search(self, word: str, history: Sequence[PlanProgress], currency: str) -> None:
        self.setText(f"{word}  ")
        self.details.say(f"Lower bound: {money(history[-1].lower_bound, currency)}")
        self.search.show_history(history, currency)
        self.search.show()
        self.show()


class Headline(QWidget):
    """The answer's card. It is green only for a proved plan that nothing puts in doubt."""

    def __init__(self) -> None:
        super().__init__()
        self.tone: Tone = "muted"
        self.fraction = 0.0
        self.caption, self.figure = Label(tone="muted"), Label(NOTHING, scale=2, bold=True)
        self.figure.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.proof = ProofButton()
        self.values: dict[str, Label] = {}
        self.warning_lines = [Notice() for _ in range(_MOST_WARNINGS)]
        self._labels: list[Label] = []
        self._figures = QGridLayout()
        self._figures.setHorizontalSpacing(22)
        self._figures.setVerticalSpacing(1)
        answer = column(self.caption, row(self.figure, self.proof, None))
        answer.setSpacing(0)
        self._answer = holder(answer)
        self._answer.setMinimumWidth(18 * self.fontMetrics().height())
        self._answer.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        warnings = column(*self.warning_lines)
        warnings.setSpacing(2)
        beside = holder(warnings)
        beside.setMinimumWidth(18 * self.fontMetrics().height())
        figures = holder(self._figures)
        self._figures.setContentsMargins(0, 0, 0, 0)
        figures.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        line = row(self._answer, figures, beside, grow=beside)
        line.setSpacing(22)
        line.setContentsMargins(14, 4, 4, 4)
        self.setLayout(line)

    @property
    def warnings(self) -> list[str]:
        return [line.text() for line in self.warning_lines if line.text()]

    def say(self, caption: str, figure: str, tone: Tone, warnings: Sequence[Message] = ()) -> None:
        """Show a state that has no plan, or a figure of the caller's own."""
        self.proof.hide()
        self.show_figures({})
        self._show(caption, figure, tone, warnings)

    def show_progress(self, history: Sequence[PlanProgress], currency: str) -> None:
        last = history[-1]
        caption = f"{cost_name(last.cost or 0.0)} of the best plan after {last.seconds:.0f} s"
        self._show(caption, money(last.cost and abs(last.cost), currency), "accent", ())
        self.proof.show_search("planning…", history, currency)
        self.show_figures({})
        self.fraction = last.fraction

    def show_plan(
        self,
        plan: Plan,
        warnings: Sequence[Message] = (),
        *,
        history: Sequence[PlanProgress] = (),
        periods: slice = slice(None),
        span: str = "",
        is_estimate: bool = False,
    ) -> None:
        """Show the cost of these `periods`, named `span`, or why there is no plan.

        The plan's own warnings are added to `warnings`.
        A cost that `is_estimate`, as it rests on forecasts, gets two digits fewer.
        """
        span = span or days_name(plan.problem.timetable)
        warnings = [*warnings, *(Message(text, "warning") for text in plan.warnings)]
        if (ledger := plan.ledger) is None:
            if plan.ended == "stopped" and plan.status == "unknown":
                self.say(span, "Stopped", "muted")
            else:
                self.say(span, "No plan", "bad", [Message(_why_no_plan(plan)), *warnings])
            return

        def total(*names: str) -> float:
            return float(ledger.per_period(*names)[periods].sum())

        cost, parts = total(*accounts.MONEY), headings(ledger, periods)
        largest = max(map(abs, (cost, *parts.values())))
        amount = partial(money, unit=plan.currency, like=100 * largest if is_estimate else largest)
        tone: Tone = "warning" if warnings else "good" if plan.status == "optimal" else "accent"
        self._show(f"{cost_name(cost)}, {span}", amount(abs(cost)), tone, warnings)
        self.figure.setToolTip(tooltip("\n".join(f"{label}: {amount(x)}" for label, x in parts.items())))
        self.proof.show_plan(plan, history)
        figures = {
            "Sales": (total(accounts.SOLD), amount(-parts.get(accounts.MONEY[accounts.SALES], 0.0))),
            "Purchases": (total(accounts.BOUGHT), amount(parts.get(accounts.MONEY[accounts.PURCHASES], 0.0))),
            "Starts": (starts := total(accounts.STARTS), fixed(starts, 0)),
            "CO2": (co2 := total(accounts.CO2), f"{fixed(co2, 1)} t"),
        }
        self.show_figures({caption: text for caption, (size, text) in figures.items() if round(size, 6)})

    def outdate(self, word: str) -> None:
        """Grey the figures, which are those of the plan before an edit, and say what is going on."""
        self.tone = "muted"
        self.proof.setText(f"{word}  ")
        for label in (self.figure, *self.values.values()):
            label.say(label.text(), "muted")
        self.update()

    def show_figures(self, figures: Mapping[str, str]) -> None:
        """Show these small figures, by their captions."""
        if list(figures) != list(self.values):
            for label in self._labels:
                self._figures.removeWidget(label)
                label.hide()
                label.deleteLater()
            self.values = {caption: Label(scale=1.2, bold=True) for caption in figures}
            self._labels = [
                label for pair in self.values.items() for label in (Label(pair[0], "muted"), pair[1])
            ]
            for place, label in enumerate(self._labels):
                self._figures.addWidget(label, place % 2, place // 2)
        for caption, text in figures.items():
            self.values[caption].say(text, "plain")

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colours.tint(self.tone, 0.07))
            painter.fillRect(QRectF(0, 0, 4, self.height()), colours.tone(self.tone))
            done = QRectF(0, self.height() - _BAR_PX, self.fraction * self.width(), _BAR_PX)
            painter.fillRect(done, colours.tone("accent"))

    def _show(self, caption: str, figure: str, tone: Tone, warnings: Sequence[Message]) -> None:
        self.tone, self.fraction = tone, 0.0
        self.caption.say(caption)
        self.figure.say(figure, "plain" if tone in ("good", "accent") else tone)
        self.figure.setToolTip("")
        distinct: dict[str, Message] = {}
        for warning in warnings:
            distinct.setdefault(in_plain_words(warning.text), warning)
        warnings, last = list(distinct.values()), _MOST_WARNINGS - 1
        if len(warnings) > _MOST_WARNINGS:
            rest = Message(" ".join(warning.text for warning in warnings[last:]), "warning")
            warnings = [*warnings[:last], rest]
        for place, line in enumerate(self.warning_lines):
            text, shade, action = warnings[place] if place < len(warnings) else Message("")
            line.say(in_plain_words(text), shade, action)
        self.update()


def _why_no_plan(plan: Plan) -> str:
    if plan.status == "unknown" and plan.ended == "time limit":
        return f"{plan.reason} Raise the time limit in Settings, or choose fewer days."
    return plan.reason or ""
