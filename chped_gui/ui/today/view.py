"""The Today tab: the answer, the steps, and the running day with the open step's page beside it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import timedelta
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QSizePolicy, QStackedWidget

from chped_gui.files.atomic import write_bytes
from chped_gui.files.logbook import actions
from chped_gui.files.logbook.running_day import RunningDay, running_day
from chped_gui.files.results.plan_export import write_plan_csv, write_plan_xlsx
from chped_gui.formulation.accounts import Owner
from chped_gui.logbook.clock import DAY
from chped_gui.logbook.memory import Memory
from chped_gui.logbook.routine import StepName, gate
from chped_gui.model.errors import InputError
from chped_gui.model.zones import find_zone
from chped_gui.planning.plan import Plan
from chped_gui.solvers.interface import ShouldStop
from chped_gui.ui.charts.headline import Headline
from chped_gui.ui.charts.instructing import DRAG_HINT, Instructing
from chped_gui.ui.editors.faults import fault_message
from chped_gui.ui.plans.doubts import with_remedy
from chped_gui.ui.preferences import PlanLimits, plan_limits
from chped_gui.ui.sheets.day_sheet import day_sheet
from chped_gui.ui.today.bid_pages import Bidding, BidPage, ReservePage
from chped_gui.ui.today.data_page import DataPage
from chped_gui.ui.today.drawing import DayPicture, day_picture
from chped_gui.ui.today.file_page import FilePage
from chped_gui.ui.today.keeper import Keeper
from chped_gui.ui.today.other_pages import ForecastPage, Invitation, SoldPage, computer_zone
from chped_gui.ui.today.page import StepPage
from chped_gui.ui.today.pictures import DayTimeline
from chped_gui.ui.today.plan_page import PlanPage, source_of
from chped_gui.ui.today.steps import StepBar
from chped_gui.ui.widgets import dialogs
from chped_gui.ui.widgets.layouts import button, column, holder, row
from chped_gui.ui.widgets.menus import menu_button
from chped_gui.ui.widgets.messages import Message
from chped_gui.ui.widgets.tab import CSV, PDF, XLSX, View
from chped_gui.ui.widgets.wording import time_name
from chped_gui.ui.worker import Worker
from chped_gui.ui.writer import Writer

Look = tuple[RunningDay, DayPicture | None, list[object]]
"""The day, its chart, and what each page has read."""

_TICK_MS = 15_000
_REDRAW_S = 900
_FILES = "*.csv *.xlsx *.xls *.ods *.txt *.tsv *.xml *.json"
_NEED_DATA: tuple[StepName, ...] = ("Forecast", "Reserve", "Bids", "Sold")
"""The steps that first fetch, if the data are stale."""


class TodayView(View):
    save_wanted = Signal(object)
    """Asks for the plant to be saved, and then for this to be called."""
    logbook_begun = Signal()

    exports = "Plan"
    shows_doubts = True
    opens = "*.xls *.ods *.tsv *.xml"

    def __init__(self, keeper: Keeper, writer: Writer) -> None:
        super().__init__(keeper.document, writer)
        self.keeper, self.worker = keeper, Worker(self)
        self.day: RunningDay | None = None
        self.headline, self.steps, self.chart = Headline(), StepBar(), DayTimeline()
        self.instructing, self.invitation = Instructing(self.document, self.chart), Invitation()
        self.bidding = Bidding(keeper)
        self.data, self.file, self.sold = DataPage(keeper), FilePage(keeper), SoldPage(keeper)
        self.forecast, self.plan = ForecastPage(keeper), PlanPage(keeper)
        self.reserve, self.bids = (page(keeper, self.bidding, writer) for page in (ReservePage, BidPage))
        self.pages: dict[StepName, StepPage] = {
            "Data": self.data,
            "Forecast": self.forecast,
            "Reserve": self.reserve,
            "Bids": self.bids,
            "Sold": self.sold,
            "Plan": self.plan,
        }
        self.print_button = button("Print…", partial(self.command_wanted.emit, self.export_report))
        self.print_button.setToolTip(
            "Issue the plan, and save the sheet of the next 24 hours as PDF (Ctrl+P)"
        )
        self.step: StepName | None = None
        self._picture: DayPicture | None = None
        self._problem = ""
        self._basis: object = None
        self._when_current: Callable[[], object] | None = None
        self._tick = QTimer(self, interval=_TICK_MS)
        self._lay_out()
        self._connect()

    @property
    def applies(self) -> bool:
        case = self.document.case
        return self.keeper.version is not None or bool(case.whole_plant or case.market.gives or case.storages)

    @property
    def is_running(self) -> bool:
        return self.worker.is_running or bool(self.keeper.doing) or self.file.inbox.is_reading

    @property
    def report(self) -> str:
        return "The shift's sheet" if self.day else ""

    def messages(self) -> list[Message]:
        if self.file.inbox.file:
            return []
        if self.keeper.town:
            return [Message(f"All of this is made up, and nothing is kept. {DRAG_HINT}", "muted")]
        return [Message(DRAG_HINT, "muted")] if self._picture else []

    def run(self) -> None:
        if self.keeper.version is None:
            self._begin_logbook()
        else:
            self._open("Plan")
            self._once_current(self.plan.plan)

    def stop(self) -> None:
        self._when_current = None
        self.keeper.stop()
        self.worker.stop()

    def shutdown(self) -> None:
        self.hide()
        for part in (self.keeper, self.worker, self.file.inbox.worker):
            part.shutdown()

    def take_files(self, paths: Sequence[Path]) -> bool:
        if takes := self.keeper.version is not None and not self.document.errors:
            self.file.inbox.open(paths)
        return takes

    def export_report(self) -> None:
        self._once_current(self._print)

    def export_csv(self, european: bool = False) -> None:
        self.export(CSV, partial(write_plan_csv, plan=self._shown_plan(), european=european), "plan")

    def export_xlsx(self) -> None:
        self.export(XLSX, partial(write_plan_xlsx, plan=self._shown_plan()), "plan")

    def showEvent(self, event: QShowEvent) -> None:
        self._tick.start()
        self.follow()

    def hideEvent(self, event: QHideEvent) -> None:
        self._tick.stop()

    def follow(self) -> None:
        """Catch up with the plant, the logbook and the clock."""
        keeper, version = self.keeper, self.keeper.version
        self._stack.setCurrentIndex(version is not None)
        if version and self.isVisible() and not (self.document.errors or keeper.doing):
            case = replace(self.document.case, timetable=None, plan="")
            basis = case, version, self.data.fetched_s, keeper.now().timestamp() // _REDRAW_S
            if basis != self._basis:
                self._basis = basis
                pages = [type(page) for page in self.pages.values()]
                self.worker.start(partial(_look, keeper.opener(), self.data.fetched_s, pages, plan_limits()))
        self._show()
        self.running_changed.emit(self.is_running)
        if (command := self._when_current) and not self.is_running:
            self._when_current = None
            self.command_wanted.emit(command)

    def _lay_out(self) -> None:
        line = self.fontMetrics().height()
        self._pictures, self._sides, self._stack = QStackedWidget(), QStackedWidget(), QStackedWidget()
        self._pictures.addWidget(self.chart)
        for page in (*self.pages.values(), self.file):
            self._sides.addWidget(page)
            if page.picture:
                self._pictures.addWidget(page.picture)
        self._sides.setFixedWidth(22 * line)
        self._show_button = menu_button("Show", "Choose the charts to show", self.chart.list_panels)
        self.print_button.setMinimumHeight(self.steps.height_px)
        middle = row(self._pictures, self._sides, grow=self._pictures)
        body = column(
            self.headline, row(self.steps, self.print_button, None, self._show_button), middle, grow=middle
        )
        body.setContentsMargins(6, 4, 6, 0)
        body.setSpacing(4)
        self._stack.addWidget(self.invitation)
        self._stack.addWidget(holder(body))
        self._stack.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setLayout(column(self._stack))

    def _connect(self) -> None:
        document, inbox = self.document, self.file.inbox
        document.replaced.connect(self._forget)
        for signal in (document.changed, document.saved, document.doubts_changed, self._tick.timeout):
            signal.connect(self.follow)
        for signal in (self.keeper.changed, inbox.changed):
            signal.connect(self.follow)
        for signal in (self.worker.finished, self.worker.cancelled):
            signal.connect(self._take)
        self.worker.failed.connect(self._take_problem)
        for signal in (self.keeper.failed, inbox.failed, *(page.failed for page in self.pages.values())):
            signal.connect(self._fail)
        for page in (*self.pages.values(), self.file):
            page.command_wanted.connect(self.command_wanted)
        for asking in (self.data, self.sold):
            asking.files_wanted.connect(self._ask_for_files)
        inbox.added.connect(self._tell_added)
        self.steps.pressed.connect(self._press)
        self.chart.dragged.connect(self._open_plan)
        self.invitation.accepted.connect(lambda: self.command_wanted.emit(self._begin_logbook))

    def _forget(self) -> None:
        self.worker.discard()
        self.day = self._picture = self._basis = self._when_current = self.step = self.bidding.draft = None
        self._problem = ""
        self.chart.wanted.clear()
        self.invitation.zone.setEditText(self.document.case.timezone or computer_zone())
        for page in (*self.pages.values(), self.file):
            page.forget()

    def _begin_logbook(self) -> None:
        zone = self.invitation.zone.currentText().strip()
        if not find_zone(zone):
            raise InputError(f"{zone!r} is not a time zone. Choose the plant's, such as Europe/Copenhagen.")
        self.document.edit("Set the time zone", replace(self.document.case, timezone=zone))
        self.step = "Data"

        def begun(_: object) -> None:
            self.logbook_begun.emit()

        self.save_wanted.emit(partial(self.keeper.do, "Beginning…", lambda memory, _: memory.add([]), begun))

    def _press(self, step: StepName) -> None:
        self._open(None if step == self.step else step)
        if self.step and self.day:
            is_stale = self.day.steps["Data"].is_due or (step == "Sold" and self.day.steps[step].is_due)
            if step == "Data" or (step in _NEED_DATA and is_stale):
                self.command_wanted.emit(self.data.fetch)
            self._once_current(self.pages[step].begin)

    def _open(self, step: StepName | None) -> None:
        self.step = step
        self._show()

    def _open_plan(self) -> None:
        self._open("Plan")

    def _once_current(self, command: Callable[[], object]) -> None:
        self._when_current = partial(self._if_there_is_a_day, command)
        self.follow()

    def _if_there_is_a_day(self, command: Callable[[], object]) -> None:
        if self.day:
            command()

    def _ask_for_files(self) -> None:
        self.take_files(dialogs.ask_open_paths(self, "Add to the logbook", f"Series ({_FILES})", many=True))

    def _tell_added(self, text: str) -> None:
        self.step = "Sold" if self.step == "Sold" else "Data"
        self.data.news.tell([text])

    def _fail(self, message: str) -> None:
        self._when_current = None
        self.failed.emit(message)

    def _take(self, answer: Look | None) -> None:
        if answer is not None:
            self.day, self._picture, reads = answer
            self._problem = self.day.problem
            for page, read in zip(self.pages.values(), reads, strict=True):
                page.follow(self.day, read)
        self.follow()

    def _take_problem(self, message: str) -> None:
        self.day, self._picture, self._problem = None, None, message
        self.follow()

    def _shown_plan(self) -> Plan:
        if self.day is None or self.day.plan is None or self.day.plan.ledger is None:
            raise InputError("There is no plan. Plan from now (F5) makes one, or says what is lacking.")
        return self.day.plan.with_warnings(self.document.doubts)

    def _print(self) -> None:
        """What the shift is handed is the plan in force, so a draft is issued with it."""
        day, plan = self.day, self._shown_plan()
        assert day is not None
        if self.step == "Plan" and self.plan.is_filled_in:
            raise InputError("What you typed is not in the plan yet. Press Plan from now first.")
        now, name = day.memory.clock.local(self.keeper.now()), self.document.stem
        if path := dialogs.ask_save_path(self, "The shift's sheet", f"{name} sheet {now:%Y-%m-%d %H%M}", PDF):
            assert day.outset is not None
            start = day.memory.clock.seconds(day.outset.situation.timetable.times[0])
            plan = plan.with_warnings(day.misses_in_brief)
            sheet = day_sheet(plan, day.periods(start, start + DAY), now)
            write = partial(self._writer.write, path, partial(write_bytes, data=sheet))
            if draft := day.draft:
                self.keeper.do(
                    "Issuing…", lambda memory, _: actions.issue_plan(memory, draft), lambda _: write()
                )
            else:
                write()

    def _show(self) -> None:
        day, is_asking = self.day, self.file.inbox.file is not None
        page = (
            self.file
            if is_asking
            else self.pages[self.step]
            if day and self.step and self.step in day.steps
            else None
        )
        self._sides.setVisible(page is not None)
        self._sides.setCurrentWidget(page or self.data)
        self._pictures.setCurrentWidget(page.picture if page and page.picture else self.chart)
        self._show_button.setVisible(self.chart.isVisibleTo(self) and self._picture is not None)
        self.print_button.setEnabled(bool(day and day.plan and day.plan.ledger))
        self.steps.show_steps(day, None if is_asking else self.step)
        self.steps.setEnabled(not is_asking)
        self.chart.show_picture(self._picture, faded=bool(self.document.errors))
        self._show_answer()
        self.messages_changed.emit()

    def _show_answer(self) -> None:
        day, headline, document = self.day, self.headline, self.document
        if document.errors or day is None or day.plan is None:
            lack = with_remedy(Message(self._problem, "warning"), self.field_wanted.emit)
            problem = [lack] if self._problem and not self.is_running else []
            headline.say("Today", "Planning…" if self.is_running else "No plan", "muted", problem)
            return
        memory, show = day.memory, self.field_wanted.emit
        tomorrow = memory.now.date() + timedelta(days=1)
        warnings = [Message(text, "bad") for text in day.misses_in_brief]
        warnings += [
            Message(text, "warning", ("Data", partial(self._open, "Data"))) for text in self.data.errors[:1]
        ]
        warnings += [
            Message(text, "warning", ("That is right", document.accept_doubts)) for text in document.doubts
        ]
        warnings += [fault_message([each], show) for each in document.findings[:2]]
        warnings += [with_remedy(Message(text, "warning"), show) for text in day.plan.warnings]
        stores = day.outset.situation.case.storages if day.outset else ()
        bases = {basis.owner: basis for basis in day.outset.bases} if day.outset else {}
        levels = [(store, bases[Owner("storages", store.name)]) for store in stores]
        if unread := [store.name for store, basis in levels if not basis.is_known]:
            text = f"Nothing tells what {' or '.join(unread[:3])} holds now. Type it, or add its readings."
            warnings.append(Message(text, "warning", ("Type it", self._open_plan)))
        periods = day.periods(*memory.clock.day(tomorrow))
        headline.show_plan(
            day.plan,
            warnings,
            periods=periods,
            span=f"tomorrow{' (draft)' if day.draft else ''}",
            is_estimate=True,
        )
        now = memory.clock.local(self.keeper.now())
        figures = {"Now": time_name(now)}
        for store, basis in levels[:2]:
            caption = f"{store.name[:16]}, {source_of(basis)}".removesuffix(", measured")
            figures[caption] = f"{100 * store.initial_mwh / (store.capacity_mwh or 1):.0f} %"
        gates = {"Offers close in": gate(memory, tomorrow, reserve=True)} if "Reserve" in day.steps else {}
        gates |= {"Bids close in": gate(memory, tomorrow)} if "Bids" in day.steps else {}
        for closes, caption in {closes: caption for caption, closes in gates.items()}.items():
            if (minutes := (closes - memory.clock.seconds(now)) // 60) >= 0:
                figures[caption] = f"{minutes // 60} h {minutes % 60:02}"
        headline.show_figures(figures)
        if self.worker.is_running or self.keeper.doing:
            headline.outdate(self.keeper.doing.lower() or "planning…")


def _look(
    opened: Callable[[], Memory],
    fetched_s: int,
    pages: Sequence[type[StepPage]],
    limits: PlanLimits,
    _: object,
    should_stop: ShouldStop,
) -> Look:
    day = running_day(opened(), fetched_s, should_stop=should_stop, **limits._asdict())
    return day, day_picture(day), [page.read(day) for page in pages]
