"""The Reserve and Bids steps. One bid holds both the offers and the orders, and so serves both pages."""

from collections.abc import Callable
from datetime import date, timedelta
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QComboBox

from chped_gui.files.bids.export import write_bid_csv, write_bid_xlsx, write_nord_pool
from chped_gui.files.bids.inputs import morning_from_logbook
from chped_gui.files.logbook import actions
from chped_gui.files.logbook.running_day import RunningDay
from chped_gui.logbook.memory import Memory
from chped_gui.logbook.names import plant_digest
from chped_gui.logbook.routine import issued_bid, open_day, require_open
from chped_gui.logbook.store import Entry
from chped_gui.plant.case import Case
from chped_gui.solvers.interface import ShouldStop
from chped_gui.trading.bidding import bid_for
from chped_gui.trading.bids import Bid, worst_exposure
from chped_gui.trading.orders import Form
from chped_gui.trading.scenario_plans import BidStoppedError
from chped_gui.ui.charts.timeline import Timeline
from chped_gui.ui.preferences import european_csv, preferences
from chped_gui.ui.today.drawing import offers_chart
from chped_gui.ui.today.keeper import Keeper
from chped_gui.ui.today.page import Paragraphs, StepPage
from chped_gui.ui.today.pictures import BidPlot
from chped_gui.ui.widgets import dialogs
from chped_gui.ui.widgets.layouts import column, row
from chped_gui.ui.widgets.tab import CSV, XLSX
from chped_gui.ui.widgets.text import fixed
from chped_gui.ui.widgets.wording import day_name, money
from chped_gui.ui.writer import Writer

Issued = dict[date, tuple[Entry, Bid] | None]

FORMS: dict[str, Form | None] = {"Best form": None, "Curves only": "curves", "Blocks": "blocks"}
_FILES = CSV | XLSX | {".json": "Nord Pool orders"}
_LAST_FILE = "bids/suffix"


class Bidding(QObject):
    """The bid that has been made and is not issued. It lasts until the plant or the logbook changes."""

    changed = Signal()

    def __init__(self, keeper: Keeper) -> None:
        super().__init__(keeper)
        self._keeper = keeper
        self.draft: Bid | None = None
        self._basis: object = None

    def follow(self, memory: Memory) -> None:
        if self._basis != _basis_of(memory):
            self.draft = None

    def make(self, day: date, form: Form | None) -> None:
        def task(memory: Memory, should_stop: ShouldStop) -> tuple[Bid | None, object]:
            try:
                return bid_for(morning_from_logbook(memory, day), form, should_stop), _basis_of(memory)
            except BidStoppedError:
                return None, None

        self.draft = None
        self._keeper.do("Bidding…", task, self._take)

    def _take(self, answer: tuple[Bid | None, object]) -> None:
        self.draft, self._basis = answer
        self.changed.emit()


def _basis_of(memory: Memory) -> object:
    return plant_digest(memory.case), [e.id for e in memory.snapshot.entries if e.kind != "plan"]


class BidPage(StepPage):
    """Tomorrow's bid. Once its gate has closed it can only be looked at, and the day after be bid for."""

    is_reserve = False

    def __init__(self, keeper: Keeper, bidding: Bidding, writer: Writer) -> None:
        super().__init__(keeper)
        self._bidding, self._writer = bidding, writer
        self.bid: Bid | None = None
        self._is_ahead = False
        self._issued: Issued = {}
        self.picture = self.plot = (
            Timeline("Reserve offers", is_draggable=False) if self.is_reserve else BidPlot()
        )
        self.warnings, self.lines = Paragraphs("warning"), Paragraphs()
        self.figures, self.notes = Paragraphs(), Paragraphs("muted")
        self.form = QComboBox()
        self.form.addItems(list(FORMS))
        self.form.setAccessibleName("Form of the bid")
        self.form.setHidden(self.is_reserve)
        self.form.activated.connect(lambda _: self.command_wanted.emit(self.make))
        self.make_button = self.command("Bid again", self.make)
        self.save_button = self.command("Issue and save…", self.save, is_main=True)
        below = column(row(self.make_button, self.form), self.save_button)
        self.lay_out(self.warnings, self.figures, self.lines, self.notes, below=below)
        for signal in (bidding.changed, keeper.changed):
            signal.connect(self._show)

    def begin(self) -> None:
        assert self.day is not None
        self._is_ahead = False
        step, draft = self.day.steps.get("Reserve" if self.is_reserve else "Bids"), self._bidding.draft
        if step and step.is_due and not (draft and draft.day == self._day(self.day.memory)):
            self.make()
        self._show()

    @classmethod
    def read(cls, day: RunningDay) -> Issued:
        days = (day.memory.now.date() + timedelta(days=ahead) for ahead in (1, 2))
        return {each: issued_bid(day.memory, each, reserve=cls.is_reserve) for each in days}

    def follow(self, day: RunningDay, read: Issued) -> None:
        super().follow(day, read)
        self._issued = read
        self._bidding.follow(day.memory)
        self._show()

    def make(self) -> None:
        if self.day:
            day = open_day(self.day.memory, reserve=self.is_reserve)
            self._is_ahead = day > self.day.memory.now.date() + timedelta(days=1)
            self._bidding.make(day, FORMS[self.form.currentText()])

    def save(self) -> None:
        if (bid := self.bid) is None or self.day is None:
            self.failed.emit("There is no bid to save. Make one first.")
            return
        issue: Callable[[], object] | None = None
        if bid is self._bidding.draft:
            require_open(self.keeper.now(), self.day.memory, bid.day, reserve=self.is_reserve)
            issue = partial(self.keeper.do, "Issuing…", partial(self._issue, bid))
        document, last = self.keeper.document, preferences().value(_LAST_FILE)
        kinds = dict(sorted(_FILES.items(), key=lambda kind: kind[0] != last))
        if path := dialogs.ask_save_path(
            self, "Bids for the trader", f"{document.stem} bids {bid.day}", kinds
        ):
            preferences().setValue(_LAST_FILE, path.suffix.lower())
            self._writer.write(path, partial(_write, bid, document.case, european_csv()), issue)

    def _issue(self, bid: Bid, memory: Memory, _: ShouldStop) -> None:
        """The gate may have closed while the file was being named."""
        require_open(memory.now, memory, bid.day, reserve=self.is_reserve)
        actions.issue_bid(memory, bid)

    def _day(self, memory: Memory) -> date:
        is_open = open_day(memory, reserve=self.is_reserve)
        return is_open if self._is_ahead else memory.now.date() + timedelta(days=1)

    def _show(self) -> None:
        if self.day is None:
            return
        memory, draft, doing = self.day.memory, self._bidding.draft, self.keeper.doing
        day, still_open = self._day(memory), open_day(memory, reserve=self.is_reserve)
        issued, before = self._issued[day], self.bid
        is_draft = draft is not None and draft.day == day and (bool(draft.reserves) or not self.is_reserve)
        self.bid = bid = draft if is_draft else issued[1] if issued and doing != "Bidding…" else None
        state = (
            "not issued"
            if is_draft or not issued
            else f"issued {memory.clock.time(issued[0].added):%a %H:%M}"
        )
        self.title.say(f"{'Offers' if self.is_reserve else 'Bids'} for {day:%a} {day.day} {day:%b}, {state}")
        self.make_button.setText("Bid again" if still_open == day else f"Bid for {still_open:%A}")
        self.save_button.setText("Issue and save…" if is_draft or bid is None else "Save…")
        self.save_button.setEnabled(bid is not None and not doing)
        self.make_button.setEnabled(not doing)
        note = doing or (
            "There is none yet." if still_open == day else "The gate has closed, with none issued."
        )
        if isinstance(self.plot, BidPlot):
            self.plot.show_bid(bid, note)
        else:
            self.plot.show_note("" if bid else note)
            if bid is not before:
                self.plot.show_chart(offers_chart(memory.clock, bid) if bid else None, None)
        self.warnings.tell(bid.warnings if bid else [])
        self.figures.tell(
            (_offers(bid) if self.is_reserve else _figures(bid, bool(self.keeper.document.case.storages)))
            if bid
            else []
        )
        self.lines.tell(bid.lines if bid and not self.is_reserve else [], "\n\n")
        self.notes.tell(bid.notes if bid else [], "\n\n")


class ReservePage(BidPage):
    is_reserve = True


def _figures(bid: Bid, has_store: bool) -> list[str]:
    lines = []
    if (cost := bid.expected_cost) is not None:
        lines.append(
            f"Expected {'profit' if cost < 0 else 'net cost'}: {money(abs(cost), bid.currency, 10 * cost)}"
            f"{' (it may leave more or less stored than the plan does)' if has_store else ''}"
        )
    if (worst := worst_exposure(bid.exposures)) and worst.imbalance_mwh is None:
        lines.append(f"Worst imbalance: no plan ({worst.case.lower()})")
    elif worst:
        mwh = round(worst.imbalance_mwh or 0.0, 1)
        lines.append(f"Worst imbalance: {fixed(mwh, 1)} MWh" + (f" ({worst.case.lower()})" if mwh else ""))
    return lines


def _offers(bid: Bid) -> list[str]:
    lines = []
    for offer in bid.reserves:
        hours = sum(length for length, mw in zip(bid.hours, offer.mw, strict=True) if mw)
        amount = f"up to {fixed(max(offer.mw), 1)} MW in {hours:g} h" if hours else "nothing"
        lines.append(f"{offer.name}: {amount} of {day_name(bid.times[0])}.")
    return [*lines, "Each is offered at what holding it is expected to cost."]


def _write(bid: Bid, case: Case, european: bool, path: Path) -> None:
    auction, suffix = case.market.auction, path.suffix.lower()
    if suffix == ".xlsx":
        write_bid_xlsx(path, bid, auction)
    elif suffix == ".json":
        write_nord_pool(path, bid, auction, case.name)
    else:
        write_bid_csv(path, bid, auction, european=european)
