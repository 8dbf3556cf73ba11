"""The line that an operator reads first: is there a plan, can it be trusted, and what does it come to."""

from PySide6.QtWidgets import QGridLayout, QProgressBar, QSizePolicy, QWidget

from chped_gui.schedule.plan import PlanProgress
from chped_gui.ui.colours import Tone
from chped_gui.ui.labels import Label
from chped_gui.ui.schedule.planning import Planned
from chped_gui.ui.text import counted, fixed, tooltip

FIGURES = ("Cost", "Lower bound", "Sales", "Purchases", "Starts", "CO2")
_BAR_STEPS = 1000


class Summary(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.headline = Label(scale=1.3, bold=True)
        self.detail = Label(tone="muted")
        self.figures = {name: Label(scale=1.3, bold=name == "Cost") for name in FIGURES}
        self._captions = {name: Label(name, "muted") for name in FIGURES}
        self.bar = QProgressBar(textVisible=False, maximum=_BAR_STEPS)
        self.bar.setAccessibleName("Progress of the plan")
        self.bar.setFixedHeight(4)
        policy = self.bar.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.bar.setSizePolicy(policy)
        grid = QGridLayout(self)
        grid.setContentsMargins(4, 0, 10, 0)
        grid.setHorizontalSpacing(22)
        grid.setVerticalSpacing(1)
        grid.setColumnStretch(0, 1)
        for row, label in enumerate((self.headline, self.detail)):
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            grid.addWidget(label, row, 0)
        for column, name in enumerate(FIGURES, 1):
            grid.addWidget(self.figures[name], 0, column)
            grid.addWidget(self._captions[name], 1, column)
        grid.addWidget(self.bar, 2, 0, 1, -1)

    def say(self, headline: str, detail: str, tone: Tone = "plain") -> None:
        """Without figures."""
        self._show(headline, detail, tone, {})

    def show_progress(self, progress: PlanProgress, currency: str) -> None:
        figures = {
            "Cost": _money(progress.cost, currency),
            "Lower bound": _money(progress.lower_bound, currency),
        }
        detail = ", ".join(filter(None, (progress.text.rstrip("."), f"{progress.seconds:.0f} s")))
        self._show("Planning…", detail, "accent", figures)
        self.bar.setValue(round(progress.fraction * _BAR_STEPS))
        self.bar.show()

    def show_plan(self, planned: Planned, *, stale: bool) -> None:
        plan, totals, currency = planned.plan, planned.plan.totals, planned.case.currency
        headline = plan.verdict[0].upper() + plan.verdict[1:]
        tone: Tone = "good" if plan.status == "optimal" else "accent" if totals else "bad"
        ending = {"finished": "done in", "stopped": "stopped after", "time limit": "out of time after"}[
            plan.ended
        ]
        periods = counted(len(planned.series), "period")
        detail = f"{periods}, {ending} {plan.seconds:.1f} s"
        if stale:
            headline, detail, tone = (
                "Out of date",
                "Changed since this plan. Run (F5) plans it again.",
                "warning",
            )
        if totals is None:
            self.say(headline, detail, tone)
            return
        figures = {
            "Cost": _money(totals.cost, currency),
            "Sales": _money(totals.sales, currency),
            "Purchases": _money(totals.purchases, currency),
            "Starts": f"{totals.starts:,}",
            "CO2": f"{fixed(totals.co2_t, 1 if abs(totals.co2_t) < 1e4 else 0)} t",
        }
        if plan.lower_bound is not None:
            figures["Lower bound"] = _money(plan.lower_bound, currency)
        self._show(headline, detail, tone, figures, "muted" if stale else "plain")
        parts = (
            ("Running", totals.running_cost),
            ("Starts", totals.start_cost),
            ("CO2", totals.co2_cost),
            ("Purchases", totals.purchases),
            ("Sales", -totals.sales),
            ("Cost", totals.cost),
        )
        hints = {
            "Cost": "\n".join(f"{name}: {fixed(amount)} {currency}" for name, amount in parts),
            "Lower bound": "No plan can cost less.",
            "Sales": f"{fixed(totals.sold_mwh, 1)} MWh sold",
            "Purchases": f"{fixed(totals.bought_mwh, 1)} MWh bought",
        }
        for name, hint in hints.items():
            self.figures[name].setToolTip(tooltip(hint))

    def _show(
        self, headline: str, detail: str, tone: Tone, figures: dict[str, str], figure_tone: Tone = "plain"
    ) -> None:
        self.headline.say(headline, tone)
        self.detail.say(detail)
        self.bar.hide()
        for name, label in self.figures.items():
            label.say(figures.get(name, ""), figure_tone)
            label.setToolTip("")
            label.setVisible(name in figures)
            self._captions[name].setVisible(name in figures)


def _money(amount: float | None, currency: str) -> str:
    return "–" if amount is None else f"{fixed(amount, 2 if abs(amount) < 1e4 else 0)} {currency[:8]}"
