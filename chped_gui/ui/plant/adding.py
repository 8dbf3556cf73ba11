"""The Add menu: equipment from a template or a datasheet, outages, tariffs and quotas."""

from collections.abc import Callable, Sequence
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QMenu, QWidget

from chped_gui.equipment.quota import Quota
from chped_gui.equipment.reserve import Reserve
from chped_gui.files.case.store import DemandMissingError, load_case
from chped_gui.files.tables.cells import Table
from chped_gui.files.tables.reader import read_tables
from chped_gui.model.calendar import Rule
from chped_gui.model.errors import InputError
from chped_gui.plant.edits import free_name, names_taken, new_unit, with_added
from chped_gui.plant.places import Place
from chped_gui.plant.templates import TEMPLATES, Template
from chped_gui.plant.varying import Names, Varying
from chped_gui.ui.document import Document
from chped_gui.ui.editors.datasheets import enter_datasheets
from chped_gui.ui.editors.rule_fields import first_day, starting_value
from chped_gui.ui.plant.add_dialog import AddDialog
from chped_gui.ui.widgets import dialogs
from chped_gui.ui.widgets.clipboard import pasted_table
from chped_gui.ui.widgets.icons import icon
from chped_gui.ui.widgets.pending import commit_pending
from chped_gui.ui.worker import Worker

_BY_COEFFICIENTS = {"power": "&Power unit", "chp": "&CHP unit", "heat": "&Boiler"}
_BEFORE_A_LINE = ("storages", "fuels")
_NO_DATASHEET = (
    "{} has no header row of a datasheet. Give it a row for each unit, under headers such as Name, "
    "Electric output (MW), Heat output (MW), Fuel, Fuel input (MW) and Efficiency (%)."
)
_EVENING = (17.0, 21.0)


class AddMenu(QMenu):
    added = Signal(str)
    """The path of the new item, or of the field to fill in first."""
    case_found = Signal(str)

    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__(parent)
        self._document, self._host = document, parent
        self.near = Place("case")
        """The item that a new outage or tariff is for, if it can have one."""
        self.reader = Worker(self)
        self.reader.finished.connect(self._enter_opened)
        self.reader.failed.connect(document.refuse)
        section = TEMPLATES[0].section
        for template in TEMPLATES:
            if template.section != section and template.section in _BEFORE_A_LINE:
                self.addSeparator()
            section = template.section
            self._add_entry(f"{template.title}…", template.picture, partial(self.ask, template))
        self.addSeparator()
        self._add_entry("Outage", "calendar", self.add_outage)
        self._add_entry("Tariff by time of day", "clock", self.add_tariff)
        self._add_entry("Reserve", "market", self.add_reserve)
        self._add_entry("Quota", "quota", self.add_quota)
        self.addSeparator()
        self._add_entry("Paste a datasheet", "table", self.paste)
        self._add_entry("Open a datasheet…", "open", self.ask_for_datasheet)
        self.by_coefficients = self.addMenu("Unit by cost coefficients")
        for kind, text in _BY_COEFFICIENTS.items():
            self.by_coefficients.addAction(text, partial(self.add_unit, kind))

    def ask(self, template: Template) -> None:
        commit_pending(self._host.window(), self._document)
        if template.section == "pipes" and not self._document.case.networks:
            self._document.refuse(
                "A pipe joins two heat networks, and there is only one. Add a network first."
            )
            return
        dialog = AddDialog(self._document, template, self._host.window())
        dialog.added.connect(self.added)
        dialog.open()

    def add_unit(self, kind: str) -> None:
        self._add("unit", "units", new_unit(kind, names_taken(self._document.case, "units")), "cost.b")

    def add_quota(self) -> None:
        name = free_name("Quota ", names_taken(self._document.case, "quotas"))
        self._add("quota", "quotas", Quota(name=name, of="fuel", per="day"), "max")

    def add_reserve(self) -> None:
        name = free_name("Reserve ", {item.name for item in self._document.case.items(calendar=False)})
        reserve = Reserve(name=name, direction="up", endurance_h=1.0, starts=True)
        self._add("reserve", "reserves", reserve, "name")

    def add_outage(self) -> None:
        if varying := self._nearest(lambda varying: varying.info.key == "available"):
            self.add_rule(varying)
        else:
            self._document.refuse("There is no unit to take out of service. Add one first.")

    def add_tariff(self) -> None:
        """A tariff on the chosen pump's power, or else on all that is bought."""
        names = Names(self._document.case)
        own = (v for v in names.all if v.info.key == "power_fee" and v.item[:2] == self.near)
        self.add_rule(next(own, names["market.buy_fee"]))

    def add_curve(self, varying: Varying) -> None:
        level = starting_value(varying)
        rule = Rule(set=varying.name, of="temperature", points=((-10.0, level), (10.0, level)))
        self._add("curve", "calendar", rule, "points")

    def add_rule(self, varying: Varying) -> None:
        """A flag is set for the first day, and a number for the evenings: something to start from."""
        rule = partial(Rule, set=varying.name, value=starting_value(varying))
        if varying.info.kind != "flag":
            self._add("rule", "calendar", rule(hours=_EVENING), "value")
            return
        day, is_outage = first_day(self._document.case), varying.info.key == "available"
        dated = rule(from_=day, until=day + timedelta(days=1), value=not is_outage)
        self._add("outage" if is_outage else "rule", "calendar", dated, "from_")

    def paste(self) -> None:
        text = QGuiApplication.clipboard().text()
        self._enter(lambda: [pasted_table(text)], "Paste a datasheet", "What was copied")

    def ask_for_datasheet(self) -> None:
        kinds = "Tables (*.xlsx *.xls *.ods *.csv *.tsv *.txt)"
        for path in dialogs.ask_open_paths(self._host, "Open a datasheet", kinds):
            self.open_datasheet(path)

    def open_datasheet(self, path: Path, *, unless_case: bool = False) -> None:
        opening = self._document.opening
        self.reader.start(lambda report, should_stop: (path, opening, _datasheets_in(path, unless_case)))

    def _enter_opened(self, opened: tuple[Path, int, list[Table] | None]) -> None:
        path, opening, tables = opened
        if tables is None:
            self.case_found.emit(str(path))
        elif opening == self._document.opening:
            self._enter(lambda: tables, "Add a datasheet", path.name)

    def _enter(self, tables: Callable[[], Sequence[Table]], verb: str, source: str) -> None:
        count = len(self._document.case.units)
        try:
            if not enter_datasheets(self._document, tables(), verb):
                raise InputError(_NO_DATASHEET.format(source))
        except InputError as error:
            self._document.refuse(str(error))
        if len(self._document.case.units) > count:
            self.added.emit(f"units.{count}")

    def _add_entry(self, text: str, picture: str, action: Callable[[], object]) -> None:
        self.addAction(icon(picture), text, action)

    def _nearest(self, fits: Callable[[Varying], bool]) -> Varying | None:
        found = list(filter(fits, Names(self._document.case).all))
        return next((v for v in found if v.item[:2] == self.near), found[0] if found else None)

    def _add(self, noun: str, section: str, record: Any, first_field: str) -> None:
        commit_pending(self._host.window(), self._document)
        try:
            case = with_added(self._document.case, section, [record])
        except InputError as error:
            self._document.refuse(str(error))
        else:
            self._document.edit(f"Add {noun}", case)
            self.added.emit(f"{section}.{len(getattr(case, section)) - 1}.{first_field}")


def _datasheets_in(path: Path, unless_case: bool) -> list[Table] | None:
    """A file's tables; None if it is to be opened as a case, as any is that has a demand."""
    if not unless_case:
        return read_tables(path)
    try:
        load_case(str(path), on_notice=lambda _: None)
    except DemandMissingError:
        return read_tables(path)
    except InputError:
        pass  # Opening it says what is wrong.
    return None
