"""What the outages, forced runs and fixed outputs cost: the plan against its twin without them."""

from functools import partial

from PySide6.QtCore import QObject, Signal

from chped_gui.operations.comparing import compare
from chped_gui.operations.corrections import instructions, without_instructions
from chped_gui.ui.plans.planning import QUICK_S, Planned, Planning, plan_job, question_of
from chped_gui.ui.preferences import plan_limits
from chped_gui.ui.widgets.messages import Message
from chped_gui.ui.widgets.wording import difference
from chped_gui.ui.worker import Worker


class InstructionCost(QObject):
    changed = Signal()

    def __init__(self, planning: Planning, parent: QObject) -> None:
        super().__init__(parent)
        self._planning = planning
        self._instructed: Planned | None = None
        self._free: Planned | None = None
        self.worker = Worker(self)
        self.worker.finished.connect(self._take)
        planning.changed.connect(self._follow)

    def message(self) -> Message | None:
        planned, free = self._instructed, self._free
        if planned is None or self.worker.is_running:
            return None
        if free is None:
            text = "This plan follows your outages and forced runs."
            return Message(text, "muted", ("What do they cost?", self._plan_free))
        if free.chart is None:
            return Message("Without your outages and forced runs no plan was found.", "muted")
        cost = difference(compare(free.plan, planned.plan), planned.case.currency, "the free plan")
        return Message(f"With your outages and forced runs it costs {cost}.", "accent")

    def _follow(self) -> None:
        current = self._planning.current
        planned = current if current and current.chart and instructions(current.case) else None
        if planned is self._instructed:
            return
        self._instructed = planned
        self.worker.discard()
        if planned is not None:
            case = without_instructions(planned.case)
            if not (self._free and self._free.answers(question_of(case))):
                self._free = self._planning.known(case)
            if self._free is None and planned.plan.seconds <= QUICK_S and planned.plan.ended == "finished":
                self._plan_free()

    def _plan_free(self) -> None:
        if self._instructed is not None:
            self.worker.start(partial(plan_job, without_instructions(self._instructed.case), plan_limits()))
            self.changed.emit()

    def _take(self, free: Planned) -> None:
        self._free = free
        self.changed.emit()
