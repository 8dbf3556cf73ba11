"""A plant's logbook for programs."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Any

from chped_gui.files.bids.inputs import morning_from_logbook
from chped_gui.files.case.store import load_case
from chped_gui.files.case.times import time_from_text
from chped_gui.files.logbook import actions
from chped_gui.files.logbook.exporting import export_csv
from chped_gui.files.logbook.importing import Import
from chped_gui.files.series.formats.frames import is_frame
from chped_gui.files.series.formats.opening import open_sheets
from chped_gui.files.series.loading import choices_of
from chped_gui.files.sources.fetching import Fetched, fetch
from chped_gui.logbook.memory import Memory
from chped_gui.logbook.names import COST
from chped_gui.logbook.replanning import DEFAULT_DAYS, Override, outset_of, propose
from chped_gui.logbook.results import Results, results_of
from chped_gui.model.errors import InputError
from chped_gui.model.timeseries import TimeSeries
from chped_gui.operations.rolling import Measured
from chped_gui.planning.plan import Plan
from chped_gui.plant.case import Case
from chped_gui.plant.checks import require_valid
from chped_gui.trading.bidding import bid_for
from chped_gui.trading.bids import Bid
from chped_gui.trading.orders import Form

Time = datetime | str
Day = date | str


@dataclass(frozen=True)
class LoggedValues:
    """One name over a stretch of time. Each part has `values`, with `starts` and `ends` in Unix seconds."""

    actual: TimeSeries
    forecast: TimeSeries
    planned: TimeSeries


class Logbook:
    """A plant's memory: dated values, and every plan and bid that was issued, in a file beside the case.

    `case` stands in for the one saved at `case_path`. With `now` for the clock, a method sees only what had
    been added by then. A time without a zone is on the plant's clock.
    """

    def __init__(self, case_path: str | Path, case: Case | None = None) -> None:
        self.case_path, self.path = Path(case_path), actions.logbook_path(case_path)
        self.case = load_case(case_path) if case is None else require_valid(case)

    def __repr__(self) -> str:
        return f"Logbook({str(self.case_path)!r})"

    def _at(self, now: Time | None) -> Memory:
        return actions.open_memory(self.case_path, self.case, None if now is None else _time(now))

    def log(
        self,
        *files: Any,
        forecast: bool = False,
        readings: bool | None = None,
        now: Time | None = None,
        **choices: Any,
    ) -> list[Import]:
        """Add files or DataFrames, all or none, and say what changed. `choices` are `load_series`'s.

        With `readings`, a level holds at its row's stamp, not at the end of the row's period.
        """
        memory, chosen = self._at(now), choices_of("Logbook.log", choices)
        if not all(isinstance(file, str | Path) or is_frame(file) for file in files):
            raise InputError("Logbook.log takes paths and DataFrames. Give each as an argument of its own.")
        given = [open_sheets([file]) if is_frame(file) else file for file in files]
        return actions.add(
            memory, actions.preview(memory, given, chosen, forecast=forecast, readings=readings)
        )

    def take_back(self, entry: int, *, now: Time | None = None) -> None:
        """Let an entry, such as a wrong import, no longer count."""
        actions.take_back(self._at(now), entry)

    def fetch(self, *, since: Day | None = None, now: Time | None = None) -> list[Fetched]:
        """Add what the case's sources hold. One that fails has `errors`, and does not stop the others."""
        return fetch(self._at(now), None if since is None else _time(since).date())

    def values(self, name: str, start: Time, end: Time, *, now: Time | None = None) -> LoggedValues:
        """The values of a name, such as `price` or `Tank level_mwh`, that reach into this time."""
        memory = self._at(now)
        span = memory.clock.seconds(_time(start)), memory.clock.seconds(_time(end))
        if name not in (*memory.measures, *memory.logged, COST):
            name = memory.names[name].name
        return LoggedValues(*(read(name, *span) for read in (memory.actual, memory.forecast, memory.planned)))

    def plan(
        self,
        days: int = DEFAULT_DAYS,
        *,
        issue: bool = False,
        state: Measured | None = None,
        outages: Mapping[str, Time] | None = None,
        now: Time | None = None,
        **options: Any,
    ) -> Plan:
        """Plan from the present period to the end of so many days, today the first, and issue it if asked.

        `state` is as `roll_on`'s `measured`, and `outages` gives the time until which a unit is out.
        `options` are `gap`, `time_limit` and `should_stop`.
        """
        memory = self._at(now)
        out = [Override(f"{name}.available", 0, _time(until)) for name, until in (outages or {}).items()]
        proposal = propose(memory, outset_of(memory, days, state, out), **options)
        if issue and proposal.plan.ledger:
            actions.issue_plan(memory, proposal)
        return proposal.plan

    def bid(
        self,
        day: Day | None = None,
        *,
        form: Form | None = None,
        issue: bool = False,
        now: Time | None = None,
    ) -> Bid:
        """The bid for a day, by default tomorrow. Once issued, it is cleared when its prices are logged."""
        memory = self._at(now)
        made = bid_for(morning_from_logbook(memory, None if day is None else _time(day).date()), form)
        if issue:
            actions.issue_bid(memory, made)
        return made

    def plan_in_force(self, time: Time | None = None, *, now: Time | None = None) -> Plan | None:
        """The last issued plan that covers this time, by default now, for the plant as it was then."""
        return actions.plan_in_force(self._at(now), None if time is None else _time(time))

    def review(self, first: Day, last: Day, *, now: Time | None = None) -> Results:
        """What was planned against what happened on these days, and the result in money."""
        return results_of(self._at(now), _time(first).date(), _time(last).date())

    def export(self, path: str | Path, *, european: bool = False) -> None:
        """Write all that it holds as CSV, one row a value."""
        export_csv(path, self._at(None), european=european)


def _time(given: Time | date) -> datetime:
    return given if isinstance(given, datetime) else time_from_text(str(given))
