"""The operator's daily steps: which a plant has, and which are done, stale or next."""

from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from typing import Literal

import numpy as np

from chped_gui.logbook.clock import HOUR
from chped_gui.logbook.memory import Memory
from chped_gui.logbook.names import plant_digest
from chped_gui.logbook.store import Entry
from chped_gui.model.errors import InputError
from chped_gui.model.words import amount_text
from chped_gui.trading.bidding import require_market
from chped_gui.trading.bids import SOLD, Bid
from chped_gui.trading.outlook import covers, gate_of

StepName = Literal["Data", "Forecast", "Reserve", "Bids", "Sold", "Plan"]
Standing = Literal["done", "stale", "open", "waiting"]

_FRESH_S = 6 * HOUR
_AUCTION_S = 45 * 60
_METER_AGE_S = 36 * HOUR
_ASTRAY = 0.15
"""The share of its capacity by which a store may be off its plan before that is stale."""


@dataclass(frozen=True)
class Step:
    """Where a step stands, and why in a sentence. One that is `waiting` cannot be done now."""

    standing: Standing
    reason: str = ""
    done_at: datetime | None = None

    @property
    def is_due(self) -> bool:
        return self.standing in ("stale", "open")


def steps_of(memory: Memory, fetched_s: int = 0) -> dict[StepName, Step]:
    """Those that the plant uses, in order. `fetched_s` is when the sources were last asked, if known."""
    tomorrow = memory.now.date() + timedelta(days=1)
    steps: dict[StepName, Step] = {"Data": _data(memory, fetched_s)}
    if names := metered_demands(memory):
        steps["Forecast"] = _forecast(memory, names)
    if trades(memory):
        if memory.case.reserves:
            steps["Reserve"] = _bidding(memory, tomorrow, reserve=True)
        steps["Bids"] = _bidding(memory, tomorrow, reserve=False)
        steps["Sold"] = _sold(memory, tomorrow)
    return steps | {"Plan": _plan(memory, tomorrow)}


def metered_demands(memory: Memory) -> list[str]:
    names = (name for name in memory.snapshot.names if name.endswith("demand") and name in memory.names)
    return [name for name in names if memory.snapshot.reach(name, "actual")]


def trades(memory: Memory) -> bool:
    try:
        require_market(memory.case, memory.known, None)
    except InputError:
        return False
    return True


def gate(memory: Memory, day: date, *, reserve: bool = False) -> int:
    """When a day's bids or reserve offers close."""
    auction = memory.case.market.auction
    hour = auction.reserve_gate_h if reserve and auction.reserve_gate_h is not None else auction.gate_h
    return memory.clock.seconds(gate_of(day, hour, memory.clock.zone))


def open_day(memory: Memory, *, reserve: bool = False) -> date:
    """The first day that can still be bid for."""
    day = memory.now.date() + timedelta(days=1)
    return day if memory.now_s <= gate(memory, day, reserve=reserve) else day + timedelta(days=1)


def require_open(now: datetime, memory: Memory, day: date, *, reserve: bool = False) -> None:
    """A bid that is issued too late would count as sold, though no auction has seen it."""
    if memory.clock.seconds(now) > (closed := gate(memory, day, reserve=reserve)):
        raise InputError(f"The gate for {day} closed on {memory.clock.label(closed)}. Nothing was issued.")


def issued_bid(memory: Memory, day: date, *, reserve: bool = False) -> tuple[Entry, Bid] | None:
    """The day's last, or its last with reserve offers."""
    entries = reversed(memory.snapshot.reaching("bid", *memory.clock.day(day)))
    bids = ((entry, memory.bid(entry)) for entry in entries)
    return next((pair for pair in bids if pair[1].reserves or not reserve), None)


def is_published(memory: Memory, day: date, name: str = "price") -> bool:
    span = memory.clock.day(day)
    return covers(memory.actual(name, *span), *span)


def _data(memory: Memory, fetched_s: int) -> Step:
    added = [e.added for e in memory.snapshot.entries if e.kind == "import" and e.source != "typed"]
    if not added:
        return Step("open", "The logbook is empty. Add meter readings, prices and weather.")
    last, tomorrow = max(*added, fetched_s), memory.now.date() + timedelta(days=1)
    are_prices_due = "price" in memory.logged and memory.now_s >= gate(memory, tomorrow) + _AUCTION_S
    if are_prices_due and not is_published(memory, tomorrow):
        return Step("stale", "Tomorrow's prices should be out, and are not here yet.")
    if memory.now_s - last > _FRESH_S:
        return Step("stale", f"Nothing has come since {memory.clock.time(last):%a %H:%M}.")
    return Step("done", "", memory.clock.time(last))


def _forecast(memory: Memory, names: list[str]) -> Step:
    last = min(reach[1] for name in names if (reach := memory.snapshot.reach(name, "actual")))
    if memory.now_s - last > _METER_AGE_S:
        return Step("stale", f"The meter's readings end on {memory.clock.label(last)}. Add newer ones.")
    return Step("done")


def _outdated(memory: Memory, entry: Entry) -> str:
    """Why an issued plan or bid may no longer be the best, if anything says so."""
    digest = plant_digest(memory.case)
    if entry.details.get("plant", digest) != digest:
        return "The plant or its outages have changed since."
    for later in (e for e in memory.snapshot.entries if (e.added, e.id) > (entry.added, entry.id)):
        if later.kind == "take back":
            return "Something was taken back since."
        if later.kind == "import" and (later.last or 0) > max(later.added + HOUR, memory.now_s):
            return "An outage was entered since." if later.source == "typed" else "New data have come since."
    return ""


def _bidding(memory: Memory, day: date, *, reserve: bool) -> Step:
    found, is_open = issued_bid(memory, day, reserve=reserve), open_day(memory, reserve=reserve) == day
    if found is None:
        return Step("open") if is_open else Step("waiting", "Tomorrow's gate has closed, with none issued.")
    if is_open and (reason := _outdated(memory, found[0])):
        return Step("stale", reason)
    return Step("done", "", memory.clock.time(found[0].added))


def _sold(memory: Memory, day: date) -> Step:
    if is_published(memory, day, SOLD):
        return Step("done")
    if open_day(memory) == day:
        return Step("waiting", "Tomorrow's auction has not been held.")
    if issued_bid(memory, day):
        return Step("open", "Tomorrow's prices are not here yet.")
    return Step("waiting", "No bid was issued for tomorrow. If the trader has sold, add that file.")


def _plan(memory: Memory, tomorrow: date) -> Step:
    if (entry := memory.snapshot.last("plan", memory.now_s, memory.now_s + 1)) is None:
        return Step("open", "No plan is in force.")
    step = Step("done", "", memory.clock.time(entry.added))
    reason = _outdated(memory, entry) or _astray(memory, entry)
    if not reason and (entry.last or 0) < memory.clock.day(tomorrow)[1]:
        reason = "The plan in force does not cover tomorrow."
    return replace(step, standing="stale", reason=reason) if reason else step


def _astray(memory: Memory, entry: Entry) -> str:
    """What the last readings say against the plan in force."""
    for name, measure in memory.measures.items():
        if measure.key not in ("level", "power", "heat"):
            continue
        read = memory.actual(name, entry.added, memory.now_s).until(memory.now_s)[-1:]
        if not len(read) or read.starts[0] < entry.added:
            continue
        value, planned = float(read.values[0]), memory.planned(name, entry.added, memory.now_s)
        aim = float(planned.mean_over(read.starts, read.ends)[0])
        if measure.is_level and abs(value - aim) > _ASTRAY * measure.record.capacity_mwh:
            return f"{measure.owner.name} holds {amount_text(value)} MWh, against {amount_text(aim)} planned."
        if measure.key == "power" and aim > 0 and np.isclose(value, 0, atol=0.05 * aim):
            return f"{measure.owner.name} is not running as planned."
    return ""
