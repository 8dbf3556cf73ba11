"""The main window: the tabs on one document."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow

from chped_gui.files.case.examples import load_example
from chped_gui.files.case.store import save_case
from chped_gui.files.opening import Opened, open_case
from chped_gui.model.errors import InputError
from chped_gui.plant.places import path_of
from chped_gui.plant.wording import spelt_out
from chped_gui.ui.audit.view import AuditView
from chped_gui.ui.dispatch.run_options import RunOptions
from chped_gui.ui.dispatch.settings_dialog import SettingsDialog
from chped_gui.ui.dispatch.solving import Solving
from chped_gui.ui.dispatch.view import DispatchView
from chped_gui.ui.document import Document
from chped_gui.ui.editors.faults import fault_message
from chped_gui.ui.plans.view import PlansView
from chped_gui.ui.plant.view import PlantView
from chped_gui.ui.preferences import european_csv, preferences
from chped_gui.ui.results.view import ResultsView
from chped_gui.ui.shell.autosave import Autosave, Orphan
from chped_gui.ui.shell.case_files import CaseFiles
from chped_gui.ui.shell.compiling import Compiling
from chped_gui.ui.shell.first_steps import FirstSteps
from chped_gui.ui.shell.layout_memory import remember_layout, restore_layout
from chped_gui.ui.shell.menus import Menus
from chped_gui.ui.shell.tabs import Tabs
from chped_gui.ui.study.view import StudyView
from chped_gui.ui.today.keeper import Keeper, Now, computer_time
from chped_gui.ui.today.other_pages import computer_zone
from chped_gui.ui.today.view import TodayView
from chped_gui.ui.widgets import dialogs
from chped_gui.ui.widgets.layouts import column, holder
from chped_gui.ui.widgets.messages import Message, MessageLine
from chped_gui.ui.widgets.pending import commit_pending
from chped_gui.ui.widgets.tab import CSV, XLSX, View
from chped_gui.ui.writer import Writer

FIRST_EXAMPLE = "7-unit"
_LEAST_LINES = QSize(64, 40)
"""Every tab can be read in this, and turning to one does not enlarge the window."""
_FRAME_LINES = QSize(0, 6)
"""What the title, the menus and the bars take of the screen."""


class MainWindow(QMainWindow):
    def __init__(self, now: Now = computer_time) -> None:
        super().__init__()
        self._may_close = self._has_closed = self._close_when_written = False
        self.document = document = Document(parent=self)
        self._change = document.case, document.case
        self.writer = Writer(self)
        self.files = CaseFiles(document, self.writer, self)
        self.autosave = Autosave(document, self)
        self.solving = Solving(document, self)
        self.keeper = Keeper(document, now, self)
        self.today = TodayView(self.keeper, self.writer)
        self.plant = PlantView(document, self.writer)
        self.dispatch = DispatchView(self.solving, self.writer)
        self.plans = PlansView(document, self.writer)
        self.results = ResultsView(self.keeper, self.writer)
        if self.plans.tools and (plan_tools := self.plans.tools.layout()):
            plan_tools.addWidget(self.results.logbook_button)
        self.audit = AuditView(self.solving, self.writer)
        self.study = StudyView(self.solving, self.writer)
        self.options = self.dispatch.tools = RunOptions(self.solving)
        self.messages = MessageLine(self)
        self.first_steps = FirstSteps()
        self.compiling = Compiling(self)
        pages = Tabs({"Solve": self.dispatch, "Study": self.study, "Audit": self.audit})
        self.tabs = Tabs(
            {
                "Today": self.today,
                "Plant": self.plant,
                "Dispatch": pages,
                "Plans": self.plans,
                "Results": self.results,
            }
        )
        self.tabs.turn_to(self.dispatch)
        self.first_steps.hide()
        self.messages.setMinimumHeight(self.messages.button.sizeHint().height() + 2)
        body = column(self.first_steps, self.tabs, grow=self.tabs)
        body.setContentsMargins(0, 0, 0, self.messages.minimumHeight())
        self.setCentralWidget(centre := holder(body))
        self.menus = Menus(self, self.tabs, self.files, document.undo_stack)
        self.setAcceptDrops(True)
        line = self.fontMetrics().height()
        room = self.screen().availableSize() - _FRAME_LINES * line
        centre.setMinimumSize((_LEAST_LINES * line).boundedTo(room))
        self._connect()
        restore_layout(self, self.tabs)
        self._follow_case()
        self._follow_tab()
        self._retitle()

    @property
    def view(self) -> View:
        return self.tabs.view

    def begin(self, opened: Opened | None = None) -> None:
        """Show the case asked for, or else work that a crash left behind, the last case, or an example."""
        orphan = self.autosave.find_orphan()
        if orphan is not None and opened is None:
            self._recover(orphan)
            return
        is_own_choice, problem = opened is not None, ""
        if opened is None:
            try:
                opened = open_case(str(preferences().value("last_case", FIRST_EXAMPLE)))
            except InputError as error:
                opened, problem = Opened(load_example(FIRST_EXAMPLE), FIRST_EXAMPLE), str(error)
        self.files.show(opened)
        if problem:
            self._show_note(problem)
        if opened.origin == FIRST_EXAMPLE and not is_own_choice:
            self.first_steps.show_once()
        if orphan is not None:
            action = ("Recover it", partial(self.files.when_safe, partial(self._recover, orphan)))
            text = f"There is unsaved work from {orphan.time:%d %B, %H:%M}."
            self.messages.tell(Message(text, "warning", action))

    def run(self) -> None:
        self._with_valid_case(self.view.run)

    def stop(self) -> None:
        self.view.stop()

    def export_csv(self) -> None:
        self._with_valid_case(partial(self.view.export_csv, european_csv()))

    def export_xlsx(self) -> None:
        self._with_valid_case(self.view.export_xlsx)

    def export_report(self) -> None:
        self._with_valid_case(self.view.export_report)

    def export_unit_table(self) -> None:
        def export() -> None:
            write = partial(save_case, self.document.case, european=european_csv())
            self.dispatch.export(XLSX | CSV, write, "units")

        self._with_valid_case(export)

    def ask_to_open(self) -> None:
        more = self.view.opens
        kinds = f"Cases and tables (*.json *.xlsx *.csv *.txt {more}".strip() + ")"
        if paths := dialogs.ask_open_paths(self, "Open", kinds, many=bool(more)):
            self.open(paths)

    def open(self, paths: Sequence[Path]) -> None:
        """The tab in view has the first call on them."""
        self.messages.forget()
        if self.view.take_files(paths):
            return
        if len(paths) == 1:
            self.files.open(str(paths[0]))
        else:
            self.show_problem("Drop one file at a time here. Series files go on the Plans tab.")

    def open_series(self) -> None:
        self.tabs.turn_to(self.plans)
        self.plans.ask_for_series()

    def edit_settings(self) -> None:
        SettingsDialog(self.solving, self).open()

    def show_problem(self, message: str) -> None:
        self.messages.tell(Message(message))

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        event.acceptProposedAction()
        self.open([Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()])

    def closeEvent(self, event: QCloseEvent) -> None:
        self._close_when_written = self.writer.is_busy
        if not (self._may_close or self._close_when_written):
            self.files.when_safe(self._allow_close)
        if not self._may_close:
            event.ignore()
        elif not self._has_closed:
            self._has_closed = True
            remember_layout(self, self.tabs)
            self.options.remember()
            self.messages.forget()
            if self.menus.manual:
                self.menus.manual.close()
            for view in self.tabs.views:
                view.shutdown()
            self.files.reader.shutdown()
            self.writer.shutdown()
            self.autosave.shutdown()
            self.compiling.shutdown()
            self.document.undo_stack.blockSignals(True)  # It signals once more as it is destroyed.

    def _connect(self) -> None:
        document, menus = self.document, self.menus
        for action, command in (
            (menus.open, self.ask_to_open),
            (menus.open_series, self.open_series),
            (menus.town, self._open_the_town),
            (menus.export_csv, self.export_csv),
            (menus.export_xlsx, self.export_xlsx),
            (menus.export_report, self.export_report),
            (menus.export_units, self.export_unit_table),
            (menus.run, self.run),
            (menus.stop, self.stop),
            (menus.settings, self.edit_settings),
            (menus.undo, self._show_undone),
            (menus.redo, self._show_redone),
        ):
            action.triggered.connect(command)
        self.first_steps.town_button.clicked.connect(self._open_the_town)
        self.first_steps.own_button.clicked.connect(self.files.new)
        document.changed.connect(self._note_change)
        document.changed.connect(self._retitle)
        document.changed.connect(self._follow_case)
        document.saved.connect(self._follow_case)
        document.saved.connect(self._retitle)
        document.undo_stack.cleanChanged.connect(self._retitle)
        document.refused.connect(self.show_problem)
        document.noted.connect(self._show_note)
        for part in (self.files, self.writer, self.autosave, self.solving):
            part.failed.connect(self.show_problem)
        for view in self.tabs.views:
            view.running_changed.connect(self._follow_tab)
            view.failed.connect(self.show_problem)
            view.messages_changed.connect(self._follow_messages)
            view.field_wanted.connect(self._show_on_plant)
            view.command_wanted.connect(self._with_valid_case)
        self.dispatch.plant.wanted.connect(self._show_on_plant)
        self.plant.run_wanted.connect(self._run_plant)
        self.plant.series_wanted.connect(self.open_series)
        self.plant.column_wanted.connect(self._ask_for_column)
        self.plant.moved_on.connect(self._forget_problem)
        self.files.series_found.connect(self._load_series)
        self.plant.plans_wanted.connect(self._show_plans)
        self.plant.add_menu.case_found.connect(self.files.open)
        self.plans.source.case_found.connect(self.files.open)
        self.today.file.inbox.case_found.connect(self.files.open)
        self.results.fetch_wanted.connect(self.today.data.fetch)
        self.results.plans_wanted.connect(self._show_plans)
        self.today.save_wanted.connect(self.files.save)
        self.today.logbook_begun.connect(self._follow_case)
        self.solving.changed.connect(self._follow_tab)
        self.tabs.turned.connect(self._follow_tab)
        self.tabs.turned.connect(self._forget_problem)
        self.files.opened.connect(self._show_opened)
        self.files.reader.running_changed.connect(self._follow_messages)
        self.compiling.changed.connect(self._follow_messages)
        self.writer.written.connect(self._show_written)
        self.writer.failed.connect(self._stay_open)

    def _with_valid_case(self, action: Callable[[], object]) -> None:
        if not (commit_pending(self, self.document) and self.view.commit()):
            return
        self.messages.forget()
        if errors := self.document.errors:
            self._go_to(path_of(errors[0]))
            self.show_problem(f"Correct this first. {spelt_out(errors[0])}")
            return
        try:
            action()
        except InputError as error:
            self.show_problem(str(error))

    def _go_to(self, path: str) -> None:
        if not (self.view is self.dispatch and self.dispatch.plant.go_to(path)):
            self._show_on_plant(path)

    def _show_on_plant(self, path: str) -> None:
        self.tabs.turn_to(self.plant)
        self.plant.go_to(path)

    def _show_plans(self) -> None:
        self.tabs.turn_to(self.plans)

    def _ask_for_column(self, name: str) -> None:
        self._show_plans()
        self.plans.ask_for_column(name)

    def _load_series(self, paths: list[Path]) -> None:
        self._show_plans()
        self.plans.load_series(paths)

    def _run_plant(self) -> None:
        self.tabs.turn_to(self.plans if self.document.case.timetable else self.dispatch)
        self.run()

    def _show_note(self, note: str) -> None:
        self.messages.tell(Message(note, "warning"))

    def _note_change(self) -> None:
        self._change = self._change[1], self.document.case
        self.messages.forget()

    def _show_undone(self) -> None:
        self._show_change("Undone", self.document.undo_stack.redoText())

    def _show_redone(self) -> None:
        self._show_change("Redone", self.document.undo_stack.undoText())

    def _show_change(self, done: str, verb: str) -> None:
        views = (self.view, self.plans, *self.tabs.views)
        self.tabs.turn_to(next((v for v in views if v.show_change(*self._change)), self.view))
        self.messages.tell(Message(f"{done}: {verb.replace('&&', '&')}", "muted"))

    def _forget_problem(self) -> None:
        if self.messages.reply and self.messages.reply.tone == "bad":
            self.messages.forget()

    def _open_the_town(self) -> None:
        self.files.open_town(self.keeper.now(), computer_zone())

    def _allow_close(self) -> None:
        self._may_close = True
        self.close()  # Needed after a save; Qt ignores it while a close is under way.

    def _stay_open(self) -> None:
        self._close_when_written = False

    def _recover(self, orphan: Orphan) -> None:
        self.files.show(orphan.opened)
        self.document.undo_stack.resetClean()
        self.autosave.adopt(orphan)
        text = f"Recovered your unsaved work from {orphan.time:%d %B, %H:%M}. Save it to keep it."
        self.messages.tell(Message(text, "good"))

    def _show_opened(self, opened: Opened) -> None:
        if not self.first_steps.isHidden():
            self.first_steps.dismiss()
        self.dispatch.start_at_first_unit()
        has_days = bool(opened.case.timetable)
        self.keeper.town = opened.town
        self._follow_case()
        self.tabs.turn_to(self.today if self.keeper.version else self.plans if has_days else self.dispatch)
        self.today.follow()
        if self.view is self.dispatch:
            self.dispatch.plant.units.table.setFocus()  # So that a paste goes to the units.
        if not opened.origin:
            self._show_on_plant("")
        if opened.lacks_demand:
            text = "The table gives no demand. Enter it at the top left, then press Run (F5)."
            self.messages.tell(Message(text, "warning"))
            self.dispatch.plant.power.setFocus()
            self.dispatch.plant.power.selectAll()

    def _show_written(self, path: Path) -> None:
        if not self._has_closed:
            self._forget_problem()
            if self.messages.reply is None or self.messages.reply.tone != "warning":
                self.messages.tell(Message(f"Saved {path}", "muted"))
        if self._close_when_written:
            self.close()

    def _follow_tab(self) -> None:
        view = self.view
        self.menus.run.setEnabled(
            not view.is_running or (view is self.dispatch and not self.solving.is_watched)
        )
        self.menus.follow(view)
        self._follow_messages()

    def _follow_case(self) -> None:
        self.tabs.hide_unused()
        self.results.logbook_button.setVisible(self.results.applies)
        self.menus.number_tabs()
        self._follow_messages()

    def _follow_messages(self) -> None:
        findings = self.document.errors if self.view.shows_doubts else self.document.findings
        messages = self.view.messages()
        if findings:
            place = 0 if self.document.errors else sum(message.tone == "bad" for message in messages)
            messages.insert(place, fault_message(findings, self._go_to))
        if self.files.reader.is_running:
            messages.insert(0, Message(self.files.doing, "muted"))
        if self.compiling.text:
            messages.append(Message(self.compiling.text, "muted"))
        self.messages.stand(messages)

    def _retitle(self) -> None:
        self.setWindowTitle(f"{self.document.title.replace('[*]', '[*][*]')}[*] – CHPED")
        self.setWindowModified(self.document.is_modified)
