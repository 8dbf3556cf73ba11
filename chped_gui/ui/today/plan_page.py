"""The Plan step: what no meter tells, one button, and then what changed."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QLineEdit, QWidget

from chped_gui.files.logbook import actions
from chped_gui.files.logbook.running_day import RunningDay
from chped_gui.logbook.changes import PlanChange
from chped_gui.logbook.memory import Memory
from chped_gui.logbook.outages import logged_outages, outage_overrides, time_ahead
from chped_gui.logbook.replanning import Proposal, outset_of, propose
from chped_gui.logbook.state import StateBasis
from chped_gui.model.errors import InputError
from chped_gui.model.words import counted
from chped_gui.operations.period_inputs import switched
from chped_gui.solvers.interface import ShouldStop
from chped_gui.ui.preferences import plan_limits
from chped_gui.ui.today.keeper import Keeper
from chped_gui.ui.today.page import Paragraphs, StepPage
from chped_gui.ui.widgets.clipboard import typed_number
from chped_gui.ui.widgets.colours import Tone
from chped_gui.ui.widgets.labels import Label
from chped_gui.ui.widgets.layouts import column, holder
from chped_gui.ui.widgets.menus import menu_text
from chped_gui.ui.widgets.text import fixed

_MOST_CHANGES = 8
_BASES = {"measured": "measured", "plan": "as planned", "case": "as entered", "typed": "as typed"}


class UnitRow(NamedTuple):
    """`state` is asked only where nothing tells whether the unit runs."""

    available: QCheckBox
    until: QLineEdit
    state: QComboBox | None


class PlanPage(StepPage):
    def __init__(self, keeper: Keeper) -> None:
        super().__init__(keeper)
        self.units: dict[str, UnitRow] = {}
        self.levels: dict[str, QLineEdit] = {}
        self._asked: object = None
        self._issued: Proposal | None = None
        self._form, self._place = QWidget(), column()
        self.reason, self.misses = Paragraphs("muted"), Paragraphs("bad")
        self.changes = Paragraphs()
        self.plan_button = self.command("Plan from now", self.plan, is_main=True)
        self.plan_button.setToolTip("Make a new plan, and put it in force (F5)")
        self.lay_out(self.reason, self._place, self.plan_button, self.misses, self.changes)

    def forget(self) -> None:
        super().forget()
        self._asked = self._issued = None

    @classmethod
    def read(cls, day: RunningDay) -> dict[str, datetime]:
        return logged_outages(day.memory)

    def follow(self, day: RunningDay, read: dict[str, datetime]) -> None:
        super().follow(day, read)
        step, issued = day.steps["Plan"], self._issued
        self.title.say(f"Plan in force since {step.done_at:%a %H:%M}" if step.done_at else "Plan")
        draft = "The chart shows a draft, which Plan from now issues." if day.draft else ""
        self.reason.tell([step.reason, draft], " ")
        if issued and issued.entry not in [entry.id for entry in day.memory.snapshot.entries[-1:]]:
            self._issued = issued = None
        changes = day.draft.changes if day.draft else issued.changes if issued else ()
        self.misses.tell(change.text for change in day.misses)
        texts = _told(changes) or (["Nothing has changed."] if issued else [])
        self.changes.tell(
            text if day.draft else text.replace("plan in force", "plan before") for text in texts
        )
        self._ask(day, read)

    def plan(self) -> None:
        if self.day is None or self.keeper.doing == "Planning…":
            return
        memory, limits = self.day.memory, plan_limits()
        state: dict[str, float] = {}
        for name, field in self.levels.items():
            if text := field.text().strip():
                field.setFocus()
                store = next(each for each in memory.case.storages if each.name == name)
                level = typed_number(text.removesuffix("%").strip())
                state[f"{name}.initial_mwh"] = (
                    level * store.capacity_mwh / 100 if text.endswith("%") else level
                )
        outages = {}
        for name, (available, until, running) in self.units.items():
            if running is not None:
                state[f"{name}.initial.on"] = running.currentData()
            if not available.isChecked():
                until.setFocus()
                if not until.text().strip():
                    raise InputError(f"{name} is out until when? Type a time, such as 15:00 or Fri 07:00.")
                outages[name] = time_ahead(until.text(), memory.clock.local(self.keeper.now()))

        def task(memory: Memory, should_stop: ShouldStop) -> Proposal | None:
            outset = outset_of(memory, state=state, overrides=outage_overrides(memory, outages))
            proposal = propose(memory, outset, should_stop=should_stop, **limits._asdict())
            return None if should_stop() else actions.issue_plan(memory, proposal)

        self.keeper.do("Planning…", task, self._take)

    @property
    def is_filled_in(self) -> bool:
        """Whether something is typed or unticked that no plan has taken in."""
        fields = [*self.levels.values(), *(unit.until for unit in self.units.values())]
        has_flipped = any(u.available.isChecked() == bool(u.until.text()) for u in self.units.values())
        return has_flipped or any(field.isModified() and field.text() for field in fields)

    def _take(self, proposal: Proposal) -> None:
        self._issued, self._asked = proposal, None

    def _ask(self, day: RunningDay, outages: dict[str, datetime]) -> None:
        """The form is built anew only if its questions change, so that what is being typed stays."""
        case = day.outset.situation.case if day.outset else day.memory.case
        bases = {basis.owner.name: basis for basis in day.outset.bases} if day.outset else {}
        items = switched(case)
        unknown = [name for name, basis in bases.items() if not basis.is_known]
        asked = [item.name for item in items], [store.name for store in case.storages], unknown, outages
        if asked != self._asked:
            self._asked, self.units, self.levels = asked, {}, {}
            grid = QGridLayout()
            grid.setContentsMargins(0, 0, 0, 0)
            grid.setVerticalSpacing(3)
            grid.addWidget(Label("Available", "muted"), 0, 0)
            grid.addWidget(Label("Out until", "muted"), 0, 1)
            for item in items:
                until = outages.get(item.name)
                is_on = bool(item.record.initial.on) if item.name in unknown else None
                self._add_unit(grid, item.name, f"{until:%Y-%m-%d %H:%M}" if until else "", is_on)
            for store in case.storages:
                tone: Tone = "warning" if store.name in unknown else "plain"
                grid.addWidget(Label(f"{store.name[:18]} (MWh)", tone), line := grid.rowCount(), 0)
                self.levels[store.name] = self._field(f"{store.name} holds")
                grid.addWidget(self.levels[store.name], line, 1, 1, -1)
            self._form.hide()
            self._form.deleteLater()
            self._form = holder(grid)
            self._place.addWidget(self._form)
        for store in (store for store in case.storages if store.name in bases):
            source = source_of(bases[store.name])
            self.levels[store.name].setPlaceholderText(f"{fixed(store.initial_mwh, 1)}, {source}")

    def _add_unit(self, grid: QGridLayout, name: str, until: str, is_on: bool | None) -> None:
        tick, field, state = QCheckBox(menu_text(name[:20])), self._field(f"{name} is out until"), None
        tick.setChecked(not until)
        field.setText(until)
        field.setToolTip("Such as 15:00, Fri 07:00 or 2026-01-12 07:00")
        field.textEdited.connect(lambda text: tick.setChecked(not text.strip()))
        tick.clicked.connect(lambda on: field.clear() if on else field.setFocus())
        grid.addWidget(tick, line := grid.rowCount(), 0)
        grid.addWidget(field, line, 1)
        if is_on is not None:
            state = QComboBox()
            state.setAccessibleName(f"Whether {name} is running")
            state.setToolTip("No meter or plan tells whether it is running now")
            state.addItem("Stopped", False)
            state.addItem("Running", True)
            state.setCurrentIndex(is_on)
            grid.addWidget(state, line, 2)
        self.units[name] = UnitRow(tick, field, state)

    def _field(self, name: str) -> QLineEdit:
        field = QLineEdit(maxLength=40)
        field.setAccessibleName(name)
        field.returnPressed.connect(self.plan_button.click)
        return field


def source_of(basis: StateBasis) -> str:
    """What a level rests on, in a word or two."""
    return "estimated" if basis.basis == "measured" and basis.age_h else _BASES[basis.basis]


def _told(changes: Sequence[PlanChange]) -> list[str]:
    """The cost, then the soonest starts and stops."""
    units = sorted((c for c in changes if c.kind in ("runs", "off")), key=lambda change: change.start)
    later = len(units) - _MOST_CHANGES
    more = [f"And {counted(later, 'later change')}."] if later > 0 else []
    return [*(c.text for c in changes if c.kind == "cost"), *(c.text for c in units[:_MOST_CHANGES]), *more]
