"""The open case and its history. Every edit swaps one frozen case for another."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from chped_gui.equipment.demand import Demand
from chped_gui.model.errors import Finding
from chped_gui.plant.case import Case
from chped_gui.plant.checks import check_case
from chped_gui.plant.renaming import renames_between

EMPTY_CASE = Case(name="New plant", demand=Demand(power=0.0, heat=0.0), units=())


class Document(QObject):
    """The open case and its undo history.

    `path` is where Save writes; `origin` is the file or example that the case came from.
    """

    changed = Signal()
    replaced = Signal()
    """Another case was opened. Sent just before `changed`."""
    saved = Signal()
    plan_kept = Signal()
    doubts_changed = Signal()
    refused = Signal(str)
    """Typed or pasted text could not become an edit; the case is as it was."""
    noted = Signal(str)
    """Something to know about the edit just made."""

    def __init__(self, case: Case = EMPTY_CASE, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.case = case
        self._plant = case, _plant_of(case)
        self.findings: list[Finding] = check_case(case)
        self.path: Path | None = None
        self.origin = ""
        self.opening = 0
        """Counts the cases opened, so that a late answer about an earlier one can be told."""
        self.gesture: object = None
        """The drag that the last change belongs to, if any."""
        self.doubts: tuple[str, ...] = ()
        """What reading the case's file skipped or assumed. They stand beside every answer until accepted."""
        self.renames: dict[str, str] = {}
        """The items' names now, by those that they had when last saved. The logbook follows them."""
        self.refusals = 0
        self.undo_stack = QUndoStack(self)

    @property
    def plant(self) -> Case:
        """The case without what only a schedule has, so that planning outdates no answer for one period."""
        if self._plant[0] is not self.case:
            plant, before = _plant_of(self.case), self._plant[1]
            self._plant = self.case, before if plant == before else plant
        return self._plant[1]

    @property
    def errors(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.severity == "error"]

    @property
    def title(self) -> str:
        return Path(self.origin).name or self.case.name or "Untitled"

    @property
    def stem(self) -> str:
        """What to call a file made from this case."""
        return Path(self.origin).stem or self.case.name or "case"

    @property
    def is_modified(self) -> bool:
        return not self.undo_stack.isClean()

    def edit(self, verb: str, case: Case, gesture: object = None) -> None:
        """Make `case` current as one undo step. Edits in a row with the same `gesture` share a step."""
        case = replace(case, plan=self.case.plan if case.timetable else "")
        if case != self.case:
            self.undo_stack.push(_Edit(self, verb, case, gesture))

    def keep_plan(self, text: str, *, is_work: bool = False) -> None:
        """Put a plan into the case, to be saved with it. That is no edit: plans follow edits.

        One that took long enough to be missed `is_work`, and leaves the case unsaved.
        """
        self.case = replace(self.case, plan=text)
        if is_work:
            self.undo_stack.resetClean()
        self.plan_kept.emit()

    def accept_doubts(self) -> None:
        self.doubts = ()
        self.doubts_changed.emit()

    def refuse(self, message: str) -> None:
        self.refusals += 1
        self.refused.emit(message)

    def replace(
        self, case: Case, path: Path | None = None, origin: str = "", doubts: tuple[str, ...] = ()
    ) -> None:
        """Start afresh, with no history."""
        self.path, self.origin, self.doubts = path, origin, doubts
        self.opening += 1
        self.renames = {}
        self.case, self.findings = case, check_case(case)
        self.undo_stack.clear()
        self.replaced.emit()
        self.changed.emit()

    def mark_saved(self, case: Case, path: Path) -> None:
        """Note that `case` was written, which may be some edits behind."""
        self.path, self.origin, self.renames = path, str(path), renames_between(case, self.case)
        if case is self.case or replace(case, plan=self.case.plan) == self.case:
            self.undo_stack.setClean()
        else:
            self.undo_stack.resetClean()
        self.saved.emit()

    def _show(self, case: Case, gesture: object = None) -> None:
        self.gesture = gesture
        for old, new in renames_between(self.case, case).items():
            self.renames[next((saved for saved, now in self.renames.items() if now == old), old)] = new
        self.case, self.findings = case, check_case(case)
        self.changed.emit()


def _plant_of(case: Case) -> Case:
    is_bare = case.timetable is None and not case.plan and not case.calendar
    return case if is_bare else replace(case, timetable=None, plan="", calendar=())


class _Edit(QUndoCommand):
    def __init__(self, document: Document, verb: str, case: Case, gesture: object) -> None:
        super().__init__(verb.replace("&", "&&"))  # The verb may name a unit, and ends up in a menu.
        self._document = document
        self._before, self._after = document.case, case
        self._gesture = gesture

    def redo(self) -> None:
        self._document._show(self._after, self._gesture)

    def undo(self) -> None:
        self._document._show(self._before)

    def id(self) -> int:
        return -1 if self._gesture is None else 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Edit) or other._gesture is not self._gesture:
            return False
        self._after = other._after
        return True
