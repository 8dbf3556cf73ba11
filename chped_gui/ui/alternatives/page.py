"""The alternatives beside what they save. They are planned by themselves while the page is in view."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QPushButton

from chped_gui.files.results.appraisal_table import yearly_decimals
from chped_gui.model.errors import InputError
from chped_gui.operations.appraising import Appraisal, Run, appraise
from chped_gui.plant.alternative import Alternative
from chped_gui.plant.case import Case
from chped_gui.plant.edits import with_added
from chped_gui.plant.places import fields_in
from chped_gui.solvers.interface import ShouldStop
from chped_gui.ui.alternatives.menu import NewMenu
from chped_gui.ui.alternatives.model import INVESTMENT, TO, AlternativesModel, unused_name
from chped_gui.ui.charts.headline import Headline
from chped_gui.ui.charts.single import SinglePlot
from chped_gui.ui.document import Document
from chped_gui.ui.editors.field import Field
from chped_gui.ui.plans.pages.page import Page
from chped_gui.ui.plans.planning import question_of
from chped_gui.ui.preferences import PlanLimits, plan_limits
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.icons import icon
from chped_gui.ui.widgets.layouts import button, column, row, splitter
from chped_gui.ui.widgets.legend import Key
from chped_gui.ui.widgets.messages import Message
from chped_gui.ui.widgets.table_view import TableView
from chped_gui.ui.widgets.text import fixed
from chped_gui.ui.worker import Report, Worker

_HOW = "Would a larger heat pump or a second tank pay? What if gas were dearer?\nChoose one under New."
_YEARS_DRAWN = 10.0
"""For an alternative without a lifetime."""


class PaybackPlot(SinglePlot):
    """Each alternative's savings as they add up against its investment."""

    def __init__(self) -> None:
        super().__init__("Payback", zooms=False)
        self.appraisal: Appraisal | None = None

    def redraw(self) -> None:
        runs = [run for run in self.appraisal.runs if run.alternative] if self.appraisal else []
        self.show_note("" if runs else "How each investment pays back will appear here.")
        if self.appraisal is None or not runs:
            return
        self.sketch.clear()
        keys, longest = [], 0.0
        for place, run in enumerate(runs):
            if run.alternative and run.saving is not None:
                years, colour = (
                    np.array([0.0, run.alternative.years or _YEARS_DRAWN]),
                    colours.unit_colour(place),
                )
                self.sketch.line(years, years * run.saving - run.alternative.investment, colour)
                keys.append(Key(run.name, colour, line=True))
                longest = max(longest, years[-1])
        self.sketch.line(np.array([0.0, longest]), np.zeros(2), colours.ink(), 1)
        self.legend.show_keys(keys)
        self.label_axes(
            self.panel, f"Saved less invested ({self.appraisal.case.currency})", "Years, not discounted"
        )
        self.panel.setRange(xRange=(0, longest), yRange=(self.sketch.low, self.sketch.high), padding=0.03)


class AlternativesPage(Page):
    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._latest: Appraisal | None = None
        self._asked: Case | None = None
        self._state = ""
        self._problem = ""
        self.model = AlternativesModel(document)
        self.table = TableView(self.model, "Alternatives")
        self.table.empty_text = _HOW
        self.table.verticalHeader().hide()
        self.plot = PaybackPlot()
        self.new_menu = NewMenu(document, self)
        self.new_button = QPushButton(icon("add"), "New")
        self.new_button.setMenu(self.new_menu)
        self.remove_button = button("Remove", self._remove)
        self.rate = Field(document, "discount_rate", dict(fields_in(Case))["discount_rate"])
        self.rate.setMaximumWidth(4 * self.fontMetrics().height())
        tools = row(self.new_button, self.remove_button, None, self.rate.reason, self.rate.caption, self.rate)
        parts = splitter("alternatives", ((self.table, 4), (self.plot, 6)), stacked=True)
        self.setLayout(column(tools, parts, grow=parts, margin=4))
        self.worker = Worker(self)
        self.worker.progressed.connect(self._show_progress)
        self.worker.finished.connect(self._take)
        self.worker.cancelled.connect(self._take)
        self.worker.failed.connect(self._fail)
        self.new_menu.made.connect(self._add)
        self.table.selectionModel().currentRowChanged.connect(self.changed)
        document.replaced.connect(self._forget)

    @property
    def appraisal(self) -> Appraisal | None:
        """The comparison, unless the case has changed since."""
        is_current = self._latest and _inputs(self._latest.case) == _inputs(self._document.case)
        return self._latest if is_current else None

    def draw(self) -> None:
        case = self._document.case
        if self.shown.inputs is None or self._document.errors or not case.alternatives:
            self._asked = None
            self.worker.discard()
        elif self._is_due(case):
            self.run(self._latest)
        self.remove_button.setEnabled(bool(case.alternatives))
        self.model.show_results(appraisal := self.appraisal)
        self.table.fit_columns()
        self.plot.appraisal = appraisal
        self.plot.refresh()
        self.changed.emit()

    def run(self, earlier: Appraisal | None = None) -> None:
        """Plan the plant and its alternatives, but for those that `earlier` has."""
        self._asked, self._state, self._problem = self._document.case, "Planning…", ""
        self.worker.start(partial(_appraised, self._asked, earlier, plan_limits()))

    def show_answer(self, headline: Headline, doubts: Sequence[Message]) -> None:
        """Put the chosen alternative's saving in the tab's headline."""
        alternatives, appraisal = self._document.case.alternatives, self.appraisal
        chosen = alternatives[min(max(self.table.currentIndex().row(), 0), len(alternatives) - 1)]
        name = chosen.name[:60]
        run = next((run for run in appraisal.runs if run.alternative == chosen), None) if appraisal else None
        if self._problem:
            headline.say(name, "No answer", "bad", [Message(self._problem)])
        elif appraisal is None or run is None:
            headline.say(name, self._state if self.worker.is_running else "Stopped", "muted", doubts)
        elif run.saving is None:
            reason = run.plan.reason or f"As it is, the plant has no plan. {appraisal.runs[0].plan.reason}"
            headline.say(name, "No plan", "bad", [Message(reason)])
        else:
            warnings = [
                *doubts,
                *(Message(text, "warning") for text in (*appraisal.warnings, *_too_close(run))),
            ]
            amount = partial(fixed, decimals=yearly_decimals(appraisal))
            currency = appraisal.case.currency
            caption = f"{'Saving' if run.saving >= 0 else 'Extra cost'} a year, {name}"
            headline.say(
                caption, f"{amount(abs(run.saving))} {currency}", "warning" if warnings else "good", warnings
            )
            figures = {}
            if chosen.investment > 0:
                figures["Payback"] = (
                    "never" if run.payback_years is None else f"{fixed(run.payback_years, 1)} years"
                )
                if run.npv is not None:
                    figures["NPV"] = f"{amount(run.npv)} {currency}"
            if run.saving_low is not None and run.saving_high is not None:
                low, high = sorted(
                    np.sign(run.saving or 1) * end for end in (run.saving_low, run.saving_high)
                )
                if amount(low) != amount(high):
                    figures["Proved to lie from"] = f"{amount(low)} to {amount(high)}"
            headline.show_figures(figures)

    def _is_due(self, case: Case) -> bool:
        """Another investment needs no other plans, so those under way are awaited."""
        basis = _plants if self.worker.is_running else _inputs
        return self._asked is None or basis(self._asked) != basis(case)

    def _add(self, alternative: Alternative) -> None:
        case = self._document.case
        alternative = replace(alternative, name=unused_name(alternative.name, case.alternatives))
        try:
            self._document.edit("Add alternative", with_added(case, "alternatives", [alternative]))
        except InputError as error:
            self._document.refuse(str(error))
            return
        is_value = alternative.set and alternative.years is None
        self.table.go_to(len(case.alternatives), TO if is_value else INVESTMENT)
        self.table.setFocus(Qt.FocusReason.OtherFocusReason)

    def _remove(self) -> None:
        case, rows = self._document.case, self.table.selected_rows()
        kept = tuple(alternative for place, alternative in enumerate(case.alternatives) if place not in rows)
        self._document.edit("Remove alternative", replace(case, alternatives=kept))

    def _forget(self) -> None:
        self._latest, self._asked, self._problem = None, None, ""
        self.worker.discard()

    def _show_progress(self, text: str) -> None:
        self._state = text
        self.changed.emit()

    def _take(self, appraisal: Appraisal | None) -> None:
        self._latest = appraisal or self._latest
        self.refresh()

    def _fail(self, message: str) -> None:
        self._problem = message
        self.refresh()


def _inputs(case: Case) -> tuple[object, ...]:
    """All that a comparison depends on."""
    return question_of(case), case.alternatives, case.discount_rate, case.name


def _plants(case: Case) -> tuple[object, ...]:
    """All that its plans depend on."""
    return question_of(case), [(each.set, each.add, each.remove) for each in case.alternatives]


def _too_close(run: Run) -> list[str]:
    if run.within_gaps and run.saving:
        return ["The difference is within the two plans' gaps. A smaller gap in Settings would tell."]
    return []


def _appraised(
    case: Case, earlier: Appraisal | None, limits: PlanLimits, report: Report, should_stop: ShouldStop
) -> Appraisal:
    assert case.timetable is not None
    is_same_plant = earlier is not None and question_of(earlier.case) == question_of(case)
    return appraise(
        case,
        case.timetable,
        gap=limits.gap,
        time_limit=limits.time_limit,
        earlier=earlier if is_same_plant else None,
        on_done=lambda done, total: report(f"{done} of {total} planned…"),
        should_stop=should_stop,
    )
