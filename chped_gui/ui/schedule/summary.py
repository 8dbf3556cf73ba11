"""What an operator reads first: is there a plan, can it be trusted, and what does it come to."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent

from chped_gui.schedule.plan import PlanProgress, Totals
from chped_gui.ui.schedule.planning import Planned
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.colours import Tone
from chped_gui.ui.widgets.figures import NOTHING, FigureCard
from chped_gui.ui.widgets.text import counted, fixed, tooltip

_ENDINGS = {"finished": "done in", "stopped": "stopped after", "time limit": "out of time after"}
_BAR_PX = 3


class Summary(FigureCard):
    """The large figure is the cost, net of sales. While planning, the card's lower edge is a progress bar."""

    def __init__(self) -> None:
        super().__init__(("Lower bound", "Sales", "Purchases", "Starts", "CO2"), 5)
        self.fraction = 0.0
        self.note.hide()
        for value in self.values.values():
            font = value.font()
            font.setPointSizeF(font.pointSizeF() * 1.2)
            value.setFont(font)
            value.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.body.setContentsMargins(14, 4, 8, 4)

    def say(self, verdict: str, tone: Tone, headline: str = NOTHING, remark: str = "") -> None:
        self.fraction = 0.0
        self.headline.setToolTip("")
        self.announce(verdict, tone, headline, remark)

    def show_progress(self, progress: PlanProgress, currency: str) -> None:
        remark = ", ".join(filter(None, (progress.text.rstrip(".…"), f"{progress.seconds:.0f} s")))
        decimals = _decimals(progress.cost or progress.lower_bound or 0)
        self.say("Planning…", "accent", _money(progress.cost, decimals, currency), remark)
        self.set_figure("Lower bound", _money(progress.lower_bound, decimals, currency))
        self.fraction = progress.fraction

    def show_plan(self, planned: Planned, *, stale: bool) -> None:
        plan, totals, currency = planned.plan, planned.plan.totals, planned.case.currency
        verdict = plan.verdict[0].upper() + plan.verdict[1:]
        tone: Tone = "good" if plan.status == "optimal" else "accent" if totals else "bad"
        remark = f"{counted(len(planned.series), 'period')}, {_ENDINGS[plan.ended]} {plan.seconds:.1f} s"
        if stale:
            verdict, tone, remark = "Out of date", "warning", "The case has changed. Run (F5) plans it again."
        if totals is None:
            self.say(verdict, tone, "No plan", remark)
            return
        decimals = _decimals(max(map(abs, (totals.cost, totals.sales, totals.purchases))))
        self.say(
            verdict,
            tone,
            _money(totals.cost, decimals, currency),
            f"Net cost of {remark}" if not stale else remark,
        )
        self.headline.setToolTip(tooltip(_breakdown(totals, currency)))
        shade: Tone = "muted" if stale else "plain"
        self.headline.say(self.headline.text(), shade)
        for caption, text, tip in (
            ("Lower bound", _money(plan.lower_bound, decimals, currency), "No plan can cost less."),
            ("Sales", _money(totals.sales, decimals, currency), f"{fixed(totals.sold_mwh, 1)} MWh sold"),
            (
                "Purchases",
                _money(totals.purchases, decimals, currency),
                f"{fixed(totals.bought_mwh, 1)} MWh bought",
            ),
            ("Starts", f"{totals.starts:,}", f"They cost {_money(totals.start_cost, 2, currency)}."),
            ("CO2", f"{fixed(totals.co2_t, 1)} t", f"It costs {_money(totals.co2_cost, 2, currency)}."),
        ):
            self.set_figure(caption, text, tip, shade)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self) as painter:
            done = QRectF(0, self.height() - _BAR_PX, self.fraction * self.width(), _BAR_PX)
            painter.fillRect(done, colours.tone("accent"))


def _decimals(largest: float) -> int:
    return 2 if abs(largest) < 1e4 else 0


def _money(amount: float | None, decimals: int, currency: str) -> str:
    return NOTHING if amount is None else f"{fixed(amount, decimals)} {currency}"


def _breakdown(totals: Totals, currency: str) -> str:
    parts = {
        "Running": totals.running_cost,
        "Starts": totals.start_cost,
        "CO2": totals.co2_cost,
        "Purchases": totals.purchases,
        "Sales": -totals.sales,
        "Net cost": totals.cost,
    }
    return "\n".join(f"{name}: {_money(amount, 2, currency)}" for name, amount in parts.items())
