"""The Data step: the sources, how far each value reaches, and taking back what was added."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFileDialog, QInputDialog, QMenu

from chped_gui.files.logbook import actions
from chped_gui.files.logbook.running_day import RunningDay
from chped_gui.files.sources.fetching import Fetched, fetch
from chped_gui.files.sources.ready import SERVICES, Service
from chped_gui.logbook.memory import Memory
from chped_gui.logbook.store import Entry
from chped_gui.model.errors import InputError
from chped_gui.model.words import counted
from chped_gui.plant.checks import check_case
from chped_gui.plant.sources import Source
from chped_gui.plant.wording import spelt_out
from chped_gui.ui.today.drawing import label_of
from chped_gui.ui.today.keeper import Keeper
from chped_gui.ui.today.page import Paragraphs, StepPage
from chped_gui.ui.widgets.labels import Label
from chped_gui.ui.widgets.layouts import row
from chped_gui.ui.widgets.menus import menu_button, menu_text
from chped_gui.ui.widgets.wording import time_name

_MOST_ENTRIES = 20


class DataPage(StepPage):
    files_wanted = Signal()

    def __init__(self, keeper: Keeper) -> None:
        super().__init__(keeper)
        self.fetched_s = 0
        """When every source last answered."""
        self.errors: list[str] = []
        self.title.say("Data")
        self.news, self.problems, self.known = Paragraphs(), Paragraphs("bad"), Paragraphs("muted")
        self.fetch_button = self.command("Fetch", self.fetch, is_main=True)
        self.files_button = self.command("Add files…", self.files_wanted.emit)
        self.sources_button = menu_button("Sources", "Where Fetch looks", self._list_sources)
        self.back_button = menu_button(
            "Take back", "Let an import, plan or bid no longer count", self._list_entries
        )
        buttons = row(self.fetch_button, self.files_button, None)
        more = row(self.sources_button, self.back_button, None)
        self.lay_out(buttons, more, self.problems, self.news, Label("Known until", bold=True), self.known)

    @classmethod
    def read(cls, day: RunningDay) -> list[str]:
        return _reach_lines(day.memory)

    def follow(self, day: RunningDay, read: list[str]) -> None:
        super().follow(day, read)
        has_sources = bool(day.memory.case.sources)
        self.fetch_button.setEnabled(has_sources)
        hint = "Drop meter readings, prices or weather on the window, or add a source."
        self.known.tell(read or [f"Nothing yet. {hint}"])

    def forget(self) -> None:
        super().forget()
        self.fetched_s, self.errors = 0, []
        self.news.tell([])
        self.problems.tell([])

    def fetch(self) -> None:
        town = self.keeper.town

        def task(memory: Memory, _: object) -> tuple[int, list[Fetched]]:
            if town:
                town.deliver(memory.now)
            return memory.now_s, fetch(memory)

        if self.keeper.document.case.sources:
            self.keeper.do("Fetching…", task, self._show_fetched)

    def _show_fetched(self, answer: tuple[int, list[Fetched]]) -> None:
        now_s, sources = answer
        self.errors = [f"{each.name}: {error}" for each in sources for error in each.errors]
        self.errors += [
            f"{i.source}: {text}" for each in sources for i in each.imports for text in i.warnings
        ]
        if not any(each.errors for each in sources):
            self.fetched_s = now_s
        self.problems.tell(self.errors)
        self.news.tell(_news(each) for each in sources if each.imports or not each.errors)

    def _list_sources(self, menu: QMenu) -> None:
        menu.addAction("Add a folder of files…", partial(self._add_folder, forecast=False))
        menu.addAction("Add a folder of forecasts…", partial(self._add_folder, forecast=True))
        for service in SERVICES:
            menu.addAction(f"Add {service.name}: {service.gives}…", partial(self._add_service, service))
        menu.addAction("Add a web address…", self._add_address)
        menu.addSeparator()
        for source in self.keeper.document.case.sources:
            text = menu_text(f"Remove {source.name} ({source.files or 'web'})")
            menu.addAction(text, partial(self._set_source, source.name, None))

    def _add_folder(self, *, forecast: bool) -> None:
        home = (self.keeper.case_path or Path()).parent
        if chosen := QFileDialog.getExistingDirectory(self, "The folder that the files arrive in", str(home)):
            folder = Path(chosen)
            place = folder.relative_to(home) if folder.is_relative_to(home) else folder
            name = folder.name or "Files"
            self._set_source(name, Source(name=name, files=(place / "*.*").as_posix(), forecast=forecast))

    def _add_service(self, service: Service) -> None:
        question = f"Enter {service.asks}, such as {service.example}.\n{service.terms}"
        place, accepted = QInputDialog.getText(self, service.name, question)
        try:
            if accepted:
                self._set_source(service.name, service.source(place))
        except InputError as error:
            self.failed.emit(str(error))

    def _add_address(self) -> None:
        question = "The address of a table, with {from} and {until} for the days:"
        url, accepted = QInputDialog.getText(self, "Web address", question)
        if accepted and (url := url.strip()):
            name = url.partition("//")[2].partition("/")[0].rpartition("@")[2][:40] or "Web"
            self._set_source(name, Source(name=name, url=url))

    def _set_source(self, name: str, source: Source | None) -> None:
        document = self.keeper.document
        faults = check_case(replace(document.case, sources=(source,))) if source else []
        if errors := [each for each in faults if each.section == "sources" and each.severity == "error"]:
            self.failed.emit(spelt_out(errors[0]))
            return
        others = tuple(each for each in document.case.sources if each.name != name)
        sources = (*others, source) if source else others
        document.edit(f"{'Add' if source else 'Remove'} {name}", replace(document.case, sources=sources))
        if source and "{token}" in source.url:
            self.news.tell([f"{name} reads its token from the environment variable {source.token_variable}."])

    def _list_entries(self, menu: QMenu) -> None:
        if self.day:
            memory = self.day.memory
            entries = [entry for entry in memory.snapshot.entries if entry.kind in ("import", "plan", "bid")]
            for entry in entries[::-1][:_MOST_ENTRIES]:
                text = _entry_name(memory, entry)
                menu.addAction(menu_text(text), partial(self._take_back, entry.id, text))
        if menu.isEmpty():
            menu.addAction("Nothing has been added").setEnabled(False)

    def _take_back(self, number: int, text: str) -> None:
        self.errors = []
        self.problems.tell([])
        self.keeper.do(
            "Taking back…",
            lambda memory, _: actions.take_back(memory, number),
            lambda _: self.news.tell([f"Taken back: {text}"]),
        )


def _reach_lines(memory: Memory) -> list[str]:
    """How far each value is known. The plant's own meters share a line if they end together."""
    lines, meters = [], dict[str, list[str]]()
    for update in memory.updates():
        label, until = label_of(memory, update.name), time_name(update.until)
        if update.name in memory.measures:
            meters.setdefault(until, []).append(label)
        elif not update.name.endswith(".available"):
            lines.append(f"{label}{', forecast' if update.kind == 'forecast' else ''}: {until}")
    return lines + [
        f"{own[0] if len(own) == 1 else f'{len(own)} meters'}: {when}" for when, own in meters.items()
    ]


def _news(fetched: Fetched) -> str:
    additions = [addition for each in fetched.imports for addition in each.additions]
    new, changed = sum(a.new for a in additions), sum(a.changed for a in additions)
    news = f"{counted(new, 'new value')}{f', {changed:,} changed' if changed else ''}"
    return f"{fetched.name}: {news if new or changed else 'nothing new'}."


def _entry_name(memory: Memory, entry: Entry) -> str:
    what = {"plan": "Plan", "bid": f"Bid for {memory.clock.time(entry.first or 0):%A}"}.get(entry.kind)
    source = "Typed levels and outages" if entry.source == "typed" else entry.source
    return f"{time_name(memory.clock.time(entry.added))}  {what or source}"
