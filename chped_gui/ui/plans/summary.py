"""What an operator reads first: is there a plan, can it be trusted, and what does it come to."""

from functools import partial

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent

from chped_gui.files.series.choices import ChoiceNeededError
from chped_gui.formulation import accounts
from chped_gui.planning.plan import PlanProgress
from chped_gui.ui.plans.pages.page import PageContent
from chped_gui.ui.plans.planning import Planned, Planning
from chped_gui.ui.plans.source import SeriesSource
from chped_gui.ui.plans.wording import days_name, money, periods_name, time_name
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.colours import Tone
from chped_gui.ui.widgets.figures import NOTHING, FigureCard
from chped_gui.ui.widgets.text import fixed, tooltip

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
        self.say("Planning…", "accent", money(progress.cost, currency), remark)
        self.set_figure("Lower bound", money(progress.lower_bound, currency, progress.cost))
        self.fraction = progress.fraction

    def show_state(self, source: SeriesSource, planning: Planning, shown: PageContent) -> None:
        series, problem = source.series, source.imported.reading.problem
        if source.is_changing and series is None:
            self.say("Reading…", "accent")
        elif isinstance(problem, ChoiceNeededError):
            self.say(
                "The series needs a choice", "warning", remark="Nothing is guessed: see the question below."
            )
        elif problem is not None:
            self.say("The series cannot be read", "bad", remark="Correct the file and open it again.")
        elif series is None and (begins := source.linked.origin.begins):
            self.say(
                f"Rolled on to {time_name(begins)}", "accent", remark="Drop in the new prices and forecast."
            )
        elif series is None:
            self.say("No series yet", "muted", remark="A plan needs demands or prices over time.")
        elif planned := planning.current or shown.planned:
            self._show_plan(planned, stale=planned is not planning.current)
        else:
            is_checking = planning.restorer.is_running and not planning.note
            verdict = "Checking the saved plan…" if is_checking else "Ready: Run (F5) plans it"
            self.say(verdict, "accent", days_name(series), periods_name(series))

    def _show_plan(self, planned: Planned, *, stale: bool) -> None:
        plan, ledger, currency = planned.plan, planned.plan.ledger, planned.case.currency
        verdict = plan.verdict[0].upper() + plan.verdict[1:]
        tone: Tone = "good" if plan.status == "optimal" else "accent" if ledger else "bad"
        remark = f"{days_name(planned.timetable)}, {_ENDINGS[plan.ended]} {plan.seconds:.1f} s"
        if stale:
            verdict, tone, remark = "Out of date", "warning", "The inputs have changed. Run (F5) plans again."
        if ledger is None:
            self.say(verdict, tone, "No plan", remark)
            return
        sums = {name: planned.total(name) for name in accounts.MONEY}
        sold, bought, starts, co2 = map(
            planned.total, (accounts.SOLD, accounts.BOUGHT, accounts.STARTS, accounts.CO2)
        )
        cost = plan.cost or 0.0
        amount = partial(money, unit=currency, like=max(map(abs, (cost, *sums.values()))))
        self.say(verdict, tone, amount(cost), remark)
        parts = [f"{accounts.MONEY[name]}: {amount(value)}" for name, value in sums.items() if value]
        self.headline.setToolTip(tooltip("\n".join(["The cost, net of sales", *parts])))
        shade: Tone = "muted" if stale else "plain"
        self.headline.say(self.headline.text(), shade)
        for caption, text, tip in (
            ("Lower bound", amount(plan.lower_bound), "No plan can cost less."),
            ("Sales", amount(-sums[accounts.SALES]), f"{fixed(sold, 1)} MWh sold"),
            ("Purchases", amount(sums[accounts.PURCHASES]), f"{fixed(bought, 1)} MWh bought"),
            ("Starts", fixed(starts, 0), f"They cost {amount(sums[accounts.START_COST])}."),
            ("CO2", f"{fixed(co2, 1)} t", f"It costs {amount(sums[accounts.CO2_COST])}."),
        ):
            self.set_figure(caption, text, tip, shade)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self) as painter:
            done = QRectF(0, self.height() - _BAR_PX, self.fraction * self.width(), _BAR_PX)
            painter.fillRect(done, colours.tone("accent"))
