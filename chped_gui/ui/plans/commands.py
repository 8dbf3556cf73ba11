"""The day's commands, beside the pages' tabs: roll on, pin, what if, print."""

from collections.abc import Callable
from datetime import timedelta
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QToolBar, QToolButton, QWidget

from chped_gui.model.errors import InputError
from chped_gui.operations.period_inputs import PRICE
from chped_gui.operations.rolling import end_of_first_day, with_periods_after
from chped_gui.operations.what_if import Change
from chped_gui.plant.varying import Varying
from chped_gui.ui.plans.pages.page import PageContent
from chped_gui.ui.plans.pickers import menu_button, menu_text
from chped_gui.ui.plans.planning import Planned, Planning
from chped_gui.ui.plans.rolling_on import StateForm
from chped_gui.ui.plans.source import SeriesSource
from chped_gui.ui.plans.trials import Question, WhatIfs

_STEP_PERCENT = 10
_MOST_QUESTIONS = 12


class Commands(QToolBar):
    wanted = Signal(object)
    """Carries a command that needs a valid case. It may raise InputError."""
    run_wanted = Signal()
    asked = Signal()

    def __init__(self, source: SeriesSource, planning: Planning, trials: WhatIfs, tab: QWidget) -> None:
        super().__init__(tab)
        self._source, self._planning, self._trials, self._tab = source, planning, trials, tab
        self._shown = PageContent()
        self.form: StateForm | None = None
        tip = "Keep the first day, and go on from the state that it leaves"
        self.next_day = self._add("Next day…", "F6", tip, self._next_day)
        tip = "Plan again from the chosen period, with the measured values"
        self.replan = self._add("Replan from here…", "F7", tip, self._replan)
        self.addSeparator()
        self.pin = self._add("Pin", "F8", "Keep this plan to compare the next ones with", None)
        self.pin.setCheckable(True)
        self.pin.triggered.connect(self._pin)
        self.what_if = menu_button("What if", "Compare with a plan for another value", self._list_questions)
        self.addWidget(self.what_if)
        self.what_if.setAutoRaise(False)
        self.addSeparator()
        self.print = self._add("Print…", "", "The chosen day on one page, as PDF (Ctrl+P)", None)
        self.setContentsMargins(0, 0, 0, 0)
        if layout := self.layout():
            layout.setContentsMargins(0, 0, 4, 1)
            layout.setSpacing(3)

    def follow(self, shown: PageContent) -> None:
        self._shown = shown
        is_current = shown.planned is not None and not shown.is_stale
        self.next_day.setEnabled(shown.planned is not None)
        self.pin.setChecked(self._trials.pinned is not None)
        self.pin.setEnabled(is_current or self.pin.isChecked())
        self.print.setEnabled(is_current)

    def enter_state(self, planned: Planned | None, end: int) -> None:
        """For the start of the timetable as it is."""
        form = partial(self._open_form, "Start from these", planned, end, self._take_state)
        self.wanted.emit(form)

    def _add(self, text: str, key: str, tip: str, command: Callable[[], object] | None) -> QAction:
        action = self.addAction(text)
        action.setShortcut(key)
        action.setToolTip(f"{tip} ({key})" if key else tip)
        if isinstance(button := self.widgetForAction(action), QToolButton):
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            button.setAutoRaise(False)
        self._tab.addAction(action)
        if command is not None:
            action.triggered.connect(partial(self._want, command))
        return action

    def _want(self, command: Callable[[], object], _: bool = False) -> None:
        self.wanted.emit(command)

    def _next_day(self) -> None:
        if (planned := self._shown.planned) is not None:
            self._open_form("Next day", planned, end_of_first_day(planned.timetable), self._take_next_day)

    def _replan(self) -> None:
        planned = self._shown.planned
        if self._shown.inputs is None:
            raise InputError("There are no periods to plan. Open a series first.")
        end = self._shown.period if planned else 0
        self._open_form("Replan", planned, end, self._take_replan, may_move=planned is not None)

    def _open_form(
        self,
        title: str,
        planned: Planned | None,
        end: int,
        then: Callable[[], None],
        *,
        may_move: bool = False,
    ) -> None:
        if self._source.is_changing:
            raise InputError("The series is still being read. Try again in a moment.")
        self._planning.worker.discard()
        self.form = StateForm(self._tab, title, self._source.document.case, planned, end, may_move=may_move)
        self.form.accepted.connect(then)
        self.form.open()

    def _take_next_day(self) -> None:
        self._move_on("Next day", timedelta(days=1))

    def _take_replan(self) -> None:
        assert self.form is not None
        if self.form.when.value():
            self._move_on("Replan from here", timedelta())
        else:
            self._take_state()
        self.run_wanted.emit()

    def _take_state(self) -> None:
        assert self.form is not None
        self._source.state_holds_at("Enter states and levels", self.form.case)

    def _move_on(self, verb: str, by: timedelta) -> None:
        form = self.form
        assert form is not None and form.case.timetable is not None
        case = with_periods_after(form.case, form.case.timetable, form.when.value())
        self._source.move_on(verb, case, form.time, by)

    def _pin(self, is_on: bool) -> None:
        self._trials.pin(self._shown.planned if is_on else None)

    def _list_questions(self, menu: QMenu) -> None:
        """Every price and demand that the plan depends on, a step up and a step down."""
        inputs = self._shown.inputs
        if inputs is None:
            return
        fuels = [f"{fuel.name}.price" for fuel in inputs.case.fuels]
        names = [
            name for name in (*fuels, PRICE, "co2_price", *inputs.demands.values()) if inputs.knows(name)
        ]
        values = [inputs.names[name] for name in names if (abs(inputs.values(name)) > 0).any()]
        for sign in (1, -1):
            for varying in values[:_MOST_QUESTIONS]:
                question = _question(varying, sign)
                menu.addAction(menu_text(question.label), partial(self._want, partial(self._ask, question)))
            menu.addSeparator()
        menu.addAction("Anything else: Pin, change it and Run").setEnabled(False)

    def _ask(self, question: Question) -> None:
        self._trials.ask(question)
        self.asked.emit()


def _question(varying: Varying, sign: int) -> Question:
    is_price = varying.name.endswith("price")
    subject = (varying.item.name if is_price else "") or ("Power" if varying.name == PRICE else varying.label)
    words = ("dearer", "cheaper") if is_price and not subject.endswith("price") else ("higher", "lower")
    label = f"{subject} {_STEP_PERCENT} % {words[sign < 0]}"
    return Question(label, varying.name, Change(sign * _STEP_PERCENT, is_relative=True))
