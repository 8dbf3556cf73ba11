"""The Plant tab: a diagram and lists of all that describes the plant, beside the chosen item's form."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QPushButton, QTabWidget, QWidget

from chped_gui.files.case.store import save_case
from chped_gui.model.errors import InputError
from chped_gui.operations.corrections import is_correction
from chped_gui.plant import edits
from chped_gui.plant.case import Case
from chped_gui.plant.checks import check_case
from chped_gui.plant.connection import with_connection
from chped_gui.plant.next_step import SERIES, next_step
from chped_gui.plant.places import changes, place_of
from chped_gui.ui.document import Document
from chped_gui.ui.editors.losses import LossesPanel
from chped_gui.ui.editors.units import UnitsPanel
from chped_gui.ui.plant import pages
from chped_gui.ui.plant.adding import AddMenu
from chped_gui.ui.plant.diagram import Diagram
from chped_gui.ui.plant.form import ItemForm
from chped_gui.ui.plant.lists import RecordList
from chped_gui.ui.plant.week import Week
from chped_gui.ui.widgets.icons import icon
from chped_gui.ui.widgets.layouts import button, column, holder, row, splitter
from chped_gui.ui.widgets.messages import Message
from chped_gui.ui.widgets.pending import commit_pending
from chped_gui.ui.widgets.tab import CSV, XLSX, View
from chped_gui.ui.writer import Writer

_NOT_THE_PLANT = ("timetable", "plan", "alternatives", "discount_rate", "sources")


class PlantView(View):
    """The Plant tab. It solves nothing itself: Run takes the user to the tab that does."""

    subject = "units"
    exports = "Plant"
    run_wanted = Signal()
    series_wanted = Signal()
    column_wanted = Signal(str)
    """The user wants a series to give the value of this name."""
    plans_wanted = Signal()
    moved_on = Signal()
    """The user turns to another item."""

    def __init__(self, document: Document, writer: Writer) -> None:
        super().__init__(document, writer)
        self.diagram, self.form = Diagram(document), ItemForm(document)
        self.lists = {
            section: RecordList(document, section) for section in ("calendar", "reserves", "quotas")
        }
        self.units, self.losses = UnitsPanel(document), LossesPanel(document)
        self.add_menu = AddMenu(document, self)
        self.add_button = QPushButton(icon("add"), "Add")
        self.add_button.setMenu(self.add_menu)
        self.duplicate_button = button("Duplicate", self.duplicate, "Copy the chosen item (Ctrl+D)")
        self.remove_button = button("Remove", self.remove, "Remove the chosen item (Delete)")
        self.tabs = QTabWidget()
        self.tabs.addTab(self.diagram, "Diagram")
        self._seen_fuels = {fuel.name for fuel in document.case.fuels}
        self.week = Week(document)
        rules = self.lists["calendar"]
        self._pages = {
            "calendar": holder(column(rules, self.week, grow=rules)),
            "reserves": self.lists["reserves"],
            "quotas": self.lists["quotas"],
        }
        self._pages["calendar"].setFocusProxy(rules)
        for section, page in self._pages.items():
            self.tabs.addTab(page, section.capitalize())
        self.tabs.addTab(self.units, "Unit table")
        self.tabs.addTab(self.losses, "Losses")
        tools = row(self.add_button, self.duplicate_button, self.remove_button)
        for tool in (self.add_button, self.duplicate_button, self.remove_button):
            tool.setFixedHeight(self.tabs.tabBar().sizeHint().height() - 3)
        self.tabs.setCornerWidget(holder(tools))
        self.form.setContentsMargins(6, 0, 0, 0)
        self.setLayout(column(splitter("plant", [(self.tabs, 70), (self.form, 30)]), margin=6))
        self.setFocusProxy(self.diagram)
        self._connect()
        self._follow()

    @property
    def is_running(self) -> bool:
        return False

    def messages(self) -> list[Message]:
        hint = None if self.document.errors else next_step(self.document.case, self._seen_fuels)
        if hint is None:
            return []
        take = self.series_wanted.emit if hint.path == SERIES else partial(self.go_to, hint.path)
        return [Message(hint.text, "accent", (hint.action, take))]

    def run(self) -> None:
        self.run_wanted.emit()

    def stop(self) -> None:
        self.add_menu.reader.discard()

    def shutdown(self) -> None:
        self.add_menu.reader.shutdown()

    def export_csv(self, european: bool) -> None:
        self.export(CSV, partial(save_case, self.document.case, european=european))

    def export_xlsx(self) -> None:
        self.export(XLSX, partial(save_case, self.document.case))

    def take_files(self, paths: Sequence[Path]) -> bool:
        """A datasheet adds to the plant in view. A whole case is handed back."""
        if is_table := len(paths) == 1 and paths[0].suffix.lower() != ".json":
            self.add_menu.open_datasheet(paths[0], unless_case=True)
        return is_table

    def show_change(self, before: Case, after: Case) -> bool:
        found = [path for path in changes(before, after) if path.partition(".")[0] not in _NOT_THE_PLANT]
        if not found:
            return False
        # A change of name reaches far; the item that bears it is the one to show.
        self.go_to(next((path for path in found if path.endswith(".name")), found[0]), focus=False)
        return True

    def go_to(self, path: str, *, focus: bool = True) -> None:
        """Show the item or the field at this path."""
        page = pages.page_path(path)
        section = place_of(page).section
        if section == "losses":
            self.tabs.setCurrentWidget(self.losses)
            return
        if not (section == "units" and self.tabs.currentWidget() is self.units):
            self.tabs.setCurrentWidget(self._pages.get(section, self.diagram))
        self._show(page)
        if path != page or path in (pages.POWER_PAGE, pages.MAIN_PAGE):
            self.form.reveal(path, focus=focus)
        elif focus:
            self.tabs.currentWidget().setFocus()

    def choose(self, page: str) -> None:
        """What is being typed goes to the item that it was typed for."""
        if page != self.form.page:
            self.moved_on.emit()
            commit_pending(self.form, self.document)
            self._show(page)
            self.messages_changed.emit()

    def duplicate(self) -> None:
        section, position = place_of(self.form.page)
        if self._selects_units:
            self.units.duplicate()
        elif position is not None and self._edit("Duplicate", partial(_with_copy, section, position)):
            self.go_to(f"{section}.{position + 1}")

    def remove(self) -> None:
        page = self.form.page
        section, position = place = place_of(page)
        if self._selects_units:
            self.units.remove()
            return
        if position is None:
            return
        if page != place.path:
            path, _, number = page.rpartition(".")
            kept = tuple(
                m for k, m in enumerate(edits.value_at(self.document.case, path)) if k != int(number)
            )
            self._edit("Remove mode", lambda case: edits.with_value(case, path, kept))
            self._show(place.path)
            return
        before = self.document.case
        if self._edit("Remove", lambda case: edits.without(case, section, [position])):
            if self.tabs.currentWidget() is self.diagram:
                self._show("")
            if section not in self.lists:
                self.document.noted.emit(edits.removed_along(before, self.document.case))

    @property
    def _selects_units(self) -> bool:
        """Whether the buttons are for the unit table's selection, which may be several."""
        return self.tabs.currentWidget() is self.units and len(self.units.table.selected_rows()) > 1

    def _edit(self, verb: str, make: Callable[[Case], Case]) -> bool:
        commit_pending(self.form, self.document)
        try:
            name = getattr(pages.record_of(self.document.case, self.form.page), "name", "rule")
            self.document.edit(f"{verb} {name[:40]}", make(self.document.case))
        except InputError as error:
            self.document.refuse(str(error))
            return False
        return True

    def _connect(self) -> None:
        choosers: list[Diagram | RecordList] = [self.diagram, *self.lists.values()]
        for chooser in choosers:
            chooser.chosen.connect(self.choose)
            chooser.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
            _add_action(chooser, "Duplicate", "Ctrl+D", self.duplicate)
            _add_action(chooser, "Remove", "Delete", self.remove)
        _add_action(self.diagram, "Add an outage", "", self.add_menu.add_outage)
        _add_action(self.diagram, "Paste a datasheet", "Ctrl+V", self.add_menu.paste)
        _add_action(self.lists["calendar"], "Move up", "Ctrl+Up", partial(self._move_rule, -1))
        _add_action(self.lists["calendar"], "Move down", "Ctrl+Down", partial(self._move_rule, 1))
        self.diagram.entered.connect(self.form.reveal)
        self.diagram.vacancy_clicked.connect(self._open_add_menu)
        self.units.selected.connect(self._choose_unit)
        self.tabs.currentChanged.connect(self._follow_tab)
        self.add_menu.added.connect(self._show_added)
        self.form.opened.connect(self._open)
        self.form.rule_wanted.connect(self.add_menu.add_rule)
        self.form.curve_wanted.connect(self.add_menu.add_curve)
        self.form.column_wanted.connect(self.column_wanted)
        self.document.replaced.connect(self._start)
        self.document.changed.connect(self._follow)

    def _open_add_menu(self, where: QPoint) -> None:
        self.add_menu.popup(where)

    def _open(self, path: str) -> None:
        commit_pending(self.form, self.document)
        if path == "timetable":
            self.plans_wanted.emit()
        else:
            self._show_added(path)

    def _show_added(self, path: str) -> None:
        """A rule opens beside the diagram, so that the item that it is for stays in view."""
        if path.startswith("calendar") and self.tabs.currentWidget() is self.diagram:
            self._show(pages.page_path(path))
            self.form.reveal(path)
        else:
            self.go_to(path)

    def _choose_unit(self, position: int | None) -> None:
        if position is not None and self.units.isVisible():
            self.choose(f"units.{position}")

    def _move_rule(self, step: int) -> None:
        section, place = place_of(self.form.page)
        rules = list(self.document.case.calendar)
        if section == "calendar" and place is not None and 0 <= place + step < len(rules):
            rules.insert(place + step, rules.pop(place))
            self._edit("Move", lambda case: edits.with_value(case, section, tuple(rules)))
            self._show(f"{section}.{place + step}")

    def _start(self) -> None:
        self._seen_fuels = {fuel.name for fuel in self.document.case.fuels}
        self.form.show_page("")
        self.tabs.setCurrentWidget(self.diagram)

    def _follow_tab(self) -> None:
        for section, page in self._pages.items():
            if page is self.tabs.currentWidget() and place_of(self.form.page).section != section:
                self.choose(f"{section}.0")
        self._show(self.form.page)

    def _show(self, page: str) -> None:
        case = self.document.case
        if not pages.exists(case, page):
            section, position = place = place_of(page)
            count = len(getattr(case, section)) if section in self.lists else 0
            page = place.path if position is not None and pages.exists(case, place.path) else ""
            page = page or (f"{section}.{count - 1}" if count else "")
        section, position = place = place_of(page)
        self.form.show_page(page)
        if section == "fuels" and position is not None:
            self._seen_fuels.add(case.fuels[position].name)
        self.diagram.show_card(pages.page_path(page, modes=False))
        self.week.show_rule(position if section == "calendar" else None)
        self.add_menu.near = place
        for listed in self.lists.values():
            if listed.section != section:
                listed.clearSelection()
            elif listed.selected_rows() != [position]:
                listed.selectRow(position or 0)
        is_item = position is not None and self.tabs.currentWidget() is not self.losses
        self.duplicate_button.setEnabled(is_item and page == place.path)
        self.remove_button.setEnabled(is_item)
        if (
            section == "units"
            and self.units.isVisible()
            and self.units.table.currentIndex().row() != position
        ):
            self.units.select(position or 0)

    def _follow(self) -> None:
        case = self.document.case
        for section, page in self._pages.items():
            count = len(getattr(case, section))
            place, title = self.tabs.indexOf(page), section.capitalize()
            self.tabs.setTabText(place, f"{title} ({count:,})" if count else title)
            self.tabs.setTabVisible(place, bool(count) or section == "calendar")
        self._show(self.form.page)
        self.tabs.setTabVisible(self.tabs.indexOf(self.losses), _may_have_losses(case))


def _with_copy(section: str, position: int, case: Case) -> Case:
    """A copy of an item follows the same curves and tariffs, but not its outages."""
    after = edits.with_copy(case, section, position)
    if section in ("units", "heat_pumps"):
        old, new = (f"{item.name}." for item in getattr(after, section)[position : position + 2])
        own = [
            rule
            for rule in case.calendar
            if rule.set.rpartition(".")[0] == old[:-1] and not is_correction(rule)
        ]
        after = edits.with_added(
            after, "calendar", [replace(r, set=new + r.set.removeprefix(old)) for r in own]
        )
    return after if check_case(case) else with_connection(case, after)


def _may_have_losses(case: Case) -> bool:
    """A loss matrix belongs to units that are spread over a grid and serve its demand."""
    return case.losses is not None or case.demand.power > 0


def _add_action(widget: QWidget, text: str, keys: str, slot: Callable[[], object]) -> None:
    action = QAction(text, widget)
    action.setShortcut(QKeySequence(keys))
    action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
    action.triggered.connect(lambda: slot())  # Without the `checked` that Qt would pass.
    widget.addAction(action)
