"""Is there an answer, can it be trusted, and what does it cost."""

from chped_gui.model.money import money_decimals
from chped_gui.model.words import counted
from chped_gui.solvers.dispatch import Evaluation
from chped_gui.solvers.hour import MARKET, beyond_the_units, idle_in_one_period
from chped_gui.solvers.interface import Progress
from chped_gui.ui.dispatch.solving import Answer, Solving
from chped_gui.ui.dispatch.wording import price_meaning, price_text, run_text, some_of, verdict_text
from chped_gui.ui.widgets.colours import Tone
from chped_gui.ui.widgets.figures import NOTHING, FigureCard
from chped_gui.ui.widgets.text import fixed, money, signed

_CAPTIONS = (
    "Lower bound",
    "Marginal power price",
    "Power balance",
    "Loss",
    "Marginal heat price",
    "Heat balance",
)
_TONES: dict[str, Tone] = {"optimal": "good", "feasible": "accent", "infeasible": "bad", "unknown": "bad"}
_PHASES = {
    "compiling": "Compiling the solver…",
    "bound": "Finding the lower bound…",
    "search": "Searching… {:.0%}",
    "proof": "Closing the gap…",
}


class SummaryCard(FigureCard):
    def __init__(self, solving: Solving) -> None:
        super().__init__(_CAPTIONS, 3)
        self._solving = solving
        solving.changed.connect(self._follow)
        solving.document.doubts_changed.connect(self._follow)
        solving.progressed.connect(self._show_progress)
        self._follow()

    def _follow(self) -> None:
        solving = self._solving
        errors, answer = solving.document.errors, solving.answer
        self.titles["Loss"].setText("Loss")
        self.show_figure("Loss", solving.document.case.losses is not None)
        if solving.is_running and (solving.is_watched or answer is None):
            self.announce("Starting…", "accent", note="Stop (Esc) keeps the best answer found so far.")
            return
        if answer is not None:
            self._show_answer(answer)
        else:
            self.announce("Not solved yet", "muted", note="Press Run (F5) to find the cheapest dispatch.")
        if errors:
            self._outdate(
                f"{counted(len(errors), 'value')} to correct", "bad", "Correct what is marked, then run."
            )
            self.remark.setText("out of date" if answer else "")
        elif solving.is_running:
            self._outdate("Solving…", "accent", self.note.text())
        elif answer is not None and solving.current is None:
            self._outdate("Out of date", "warning", "The case has changed since this answer. Press Run (F5).")

    def _outdate(self, verdict: str, tone: Tone, note: str) -> None:
        self.verdict.say(verdict, tone)
        self.note.say(note, "muted")
        for label in (self.headline, self.remark, *self.values.values()):
            label.say(label.text(), "muted")

    def _show_progress(self, progress: Progress) -> None:
        currency = self._solving.document.case.currency
        verdict = _PHASES[progress.phase].format(progress.fraction)
        if progress.phase == "compiling":
            self.announce(
                verdict, "accent", note="This is needed once after installing, and takes under a minute."
            )
            return
        best = progress.best_cost
        headline, remark = (NOTHING, "") if best is None else (f"{money(best)} {currency}/h", "best so far")
        self.announce(verdict, "accent", headline, remark, "Stop (Esc) keeps the best answer found so far.")
        if progress.lower_bound is not None:
            self.set_figure("Lower bound", f"{money(progress.lower_bound)} {currency}/h")

    def _show_answer(self, answer: Answer) -> None:
        result, currency = answer.result, answer.case.currency
        tone, evaluation = _TONES[result.status], result.evaluation
        is_partial = not answer.case.whole_plant and beyond_the_units(answer.case)
        if evaluation and (is_partial or self._solving.document.doubts):
            tone = "warning"  # The line under the card says why.
        if evaluation is None:
            self.announce(verdict_text(result), tone, "No dispatch", run_text(result))
            self.note.say(" ".join([result.reason or "", *_idle(answer)]), "plain")
            return
        prices = (
            ("Marginal power price", result.power_price, "power"),
            ("Marginal heat price", result.heat_price, "heat"),
        )
        notes = [price_meaning(price, what, currency) for _, price, what in prices if price.is_kink]
        if priced := [
            f"{name} {text}" for name, price in result.network_prices if (text := price_text(price, currency))
        ]:
            notes.append(f"Marginal heat price in {some_of(priced)}.")
        note = " ".join(
            [*(notes or ["Every balance, limit, zone and region has been checked."]), *_idle(answer)]
        )
        self.announce(
            verdict_text(result), tone, f"{money(evaluation.cost)} {currency}/h", run_text(result), note
        )
        previous, decimals = self._solving.previous, money_decimals(evaluation.turnover)
        before = previous.result.cost if previous else None
        if before is not None and round(change := evaluation.cost - before, decimals):
            self.remark.say(f"{signed(change, decimals)} {currency}/h from the previous answer", "plain")
        self.remark.setToolTip(run_text(result))
        for caption, price, what in prices:
            if text := price_text(price, currency):
                self.set_figure(caption, text, price_meaning(price, what, currency))
        if result.lower_bound is not None:
            self.set_figure(
                "Lower bound", f"{money(result.lower_bound)} {currency}/h", "No dispatch can cost less."
            )
        self._show_balances(answer, evaluation)

    def _show_balances(self, answer: Answer, evaluation: Evaluation) -> None:
        demand = answer.case.demand
        trades = [] if answer.case.losses else evaluation.of_section(MARKET)
        if trades:  # In the place of a loss that is always zero.
            bought, price = (
                trades[0].power,
                f"{money(answer.case.market.price or 0.0)} {answer.case.currency}/MWh",
            )
            self.show_figure("Loss", True)
            self.titles["Loss"].setText("Sold" if bought < 0 else "Bought")
            self.set_figure(
                "Loss", f"{fixed(abs(bought))} MW", f"The market's price is {price}, before fees."
            )
        else:
            self.set_figure("Loss", f"{fixed(evaluation.loss_mw, 3)} MW", "Power lost in transmission.")
        for caption, wanted, miss, unit, rule in (
            (
                "Power balance",
                demand.power,
                evaluation.power_mismatch_mw,
                "MW",
                "Supply less loss and demand",
            ),
            ("Heat balance", demand.heat, evaluation.heat_mismatch_mwth, "MWth", "Supply less demand"),
        ):
            self.set_figure(caption, f"✓ {fixed(wanted + miss, 1)} {unit}", f"{rule}: {miss:.1e} {unit}.")


def _idle(answer: Answer) -> list[str]:
    names = idle_in_one_period(answer.case)
    return [f"Left out of one period: {some_of(names)}."] if names else []
