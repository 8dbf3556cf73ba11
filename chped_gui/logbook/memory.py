"""What a plant's logbook knows at one moment: actual values, forecasts, and what was issued."""

import json
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from pathlib import Path

from chped_gui.equipment.site import WEATHER
from chped_gui.logbook.clock import DAY, Clock
from chped_gui.logbook.database import damaged
from chped_gui.logbook.names import Measure, measures_of, new_names, renamed_items, roster_of
from chped_gui.logbook.spans import EVER, overlaid, within
from chped_gui.logbook.store import Draft, Entry, Kind, Snapshot, append
from chped_gui.model.timeseries import NO_VALUES, TimeSeries
from chped_gui.plant.case import Case
from chped_gui.plant.varying import Names
from chped_gui.trading.bids import Bid, clear
from chped_gui.trading.situation import Known

_SOLD = ".sold_mw"
_LEARNT_FROM_S = 3 * 366 * DAY
_PRICES_FROM_S = 430 * DAY
_RECENT_S = 2 * DAY


@dataclass(frozen=True)
class Update:
    """How far a name's values of one kind reach, and when and from where those were added."""

    name: str
    kind: Kind
    until: datetime
    added: datetime
    source: str


class Memory:
    """A logbook read for a case. With `as_known`, what was added after `now` is left out.

    `clock` is the plant's, if the case states one.
    """

    def __init__(
        self, path: Path, case: Case, now: datetime, clock: Clock | None = None, *, as_known: bool = True
    ) -> None:
        self.path, self.case = path, case
        self._opened_with = now, clock, as_known
        self.snapshot = Snapshot(path, now if as_known else None, clock)
        self.clock = self.snapshot.clock
        self.now = self.clock.local(now)
        self.now_s = self.clock.seconds(now)
        self._renamed = new_names(
            case, renamed_items(self.snapshot.settings.get("roster", {}), roster_of(case))
        )
        self.snapshot.assume_renamed(self._renamed)

    def again(self) -> "Memory":
        """The same moment's view, with what has been written since."""
        now, clock, as_known = self._opened_with
        return Memory(self.path, self.case, now, clock, as_known=as_known)

    @cached_property
    def measures(self) -> dict[str, Measure]:
        return measures_of(self.case)

    @cached_property
    def names(self) -> Names:
        return Names(self.case)

    @property
    def logged(self) -> list[str]:
        """The names that may have values."""
        sold = [v.name for v in self.names.all if v.name.endswith(_SOLD)]
        has_bids = any(entry.kind == "bid" for entry in self.snapshot.entries)
        return list(dict.fromkeys([*self.snapshot.names, *(sold if has_bids else ())]))

    def actual(self, name: str, start: int = -EVER, end: int = EVER) -> TimeSeries:
        """What was measured or published. An issued bid sells what the published prices take of it."""
        logged = self.snapshot.series(name, "actual", start, end)
        if not name.endswith(_SOLD):
            return logged
        return within(overlaid([*(sold for _, sold in self.cleared(name, start, end)), logged]), start, end)

    def forecast(self, name: str, start: int = -EVER, end: int = EVER) -> TimeSeries:
        """The forecasts from outside."""
        return self.snapshot.series(name, "forecast", start, end)

    def sources_of(self, name: str, start: int, end: int) -> set[int]:
        """The numbers of the entries that give its best known values in this time."""
        kinds: tuple[Kind, ...] = ("forecast", "actual")
        layers = (layer for kind in kinds for layer in self.snapshot.layers(name, kind, start, end))
        numbered = [replace(part, values=part.values * 0 + entry.id) for entry, part in layers]
        return set(within(overlaid(numbered), start, end).values.tolist())

    def planned(self, name: str, start: int = -EVER, end: int = EVER) -> TimeSeries:
        """What the plan in force chose or assumed at each time."""
        layers: dict[int, list[TimeSeries]] = {}
        for entry, part in self.snapshot.layers(name, "plan", start, end):
            layers.setdefault(entry.id, []).append(part)
        if not layers:
            return overlaid([])
        # A plan that lacks the name hides the earlier plans' values of it too.
        parts = [
            part
            for entry in self.snapshot.reaching("plan", start, end)
            for part in (_blank(entry), *layers.get(entry.id, ()))
        ]
        found = within(overlaid(parts), start, end)
        return TimeSeries.of(found.starts, found.ends, found.values)

    def bid(self, entry: Entry) -> Bid:
        try:
            bid = Bid.from_dict(json.loads(self.snapshot.document(entry)))
        except (ValueError, LookupError, TypeError) as error:
            raise damaged(self.path) from error
        offers = (
            replace(offer, name=self.snapshot.name_now(offer.name + _SOLD, entry.id).removesuffix(_SOLD))
            for offer in bid.reserves
        )
        return replace(bid, times=tuple(map(self.clock.local, bid.times)), reserves=tuple(offers))

    def cleared(self, name: str, start: int, end: int) -> list[tuple[Entry, TimeSeries]]:
        """What each bid has sold under this name. A later one for a day takes the place of an earlier."""
        bids = self.snapshot.reaching("bid", start, end)
        if not bids:
            return []
        price = "price" if name == f"market{_SOLD}" else f"{name.removesuffix(_SOLD)}.price"
        span = min(entry.first or 0 for entry in bids), max(entry.last or 0 for entry in bids)
        prices = self.snapshot.series(price, "actual", *span)
        sales = ((e, clear(self.bid(e), {price: within(prices, e.first or 0, e.last or 0)})) for e in bids)
        return [(entry, sold[name]) for entry, sold in sales if name in sold]

    @cached_property
    def known(self) -> Known:
        """What a plan or a bid can use: years of what is forecast, and the latest of all else."""
        actual, forecast = {}, {}
        for name in (name for name in self.logged if name in self.names):
            varying = self.names[name]
            is_traded = varying.info.key == "price" and varying.item.section in ("market", "reserves")
            is_learnt = name in WEATHER or name.endswith("demand")
            reaches = (self.snapshot.reach(name, kind, self.now_s) for kind in ("actual", "forecast"))
            latest = min(max((reach[1] for reach in reaches if reach), default=self.now_s), self.now_s)
            start = latest - (_LEARNT_FROM_S if is_learnt else _PRICES_FROM_S if is_traded else _RECENT_S)
            actual[name] = self.actual(name, start)
            # Past forecasts of a price tell a bid how far to trust the next. Those of the weather are spent.
            spent = actual[name].until(latest) if is_learnt else NO_VALUES
            forecast[name] = self.snapshot.series(name, "forecast", start, hidden_by=spent)
        return Known(*({name: own for name, own in kind.items() if len(own)} for kind in (actual, forecast)))

    def updates(self) -> list[Update]:
        kinds: tuple[Kind, ...] = ("actual", "forecast")
        return [
            Update(name, kind, self.clock.time(reach[1]), self.clock.time(reach[0].added), reach[0].source)
            for name in self.snapshot.names
            for kind in kinds
            if (reach := self.snapshot.reach(name, kind))
        ]

    def add(self, drafts: list[Draft], renamed: dict[str, str] | None = None) -> list[int]:
        """Write entries, all or none, and return their numbers. This view does not show them."""
        names = self._renamed | (renamed or {})
        renames = [Draft("rename", details={"names": names})] if names else []
        drafts = [replace(draft, details={"zone": self.clock.name, **draft.details}) for draft in drafts]
        given = self._opened_with[0]  # A first file may bring the zone that the plant lacked.
        now = given if given.tzinfo and any(draft.details["zone"] for draft in drafts) else self.now
        numbers = append(self.path, now, [*renames, *drafts], {"roster": roster_of(self.case)})
        self._renamed = {}
        return numbers[len(renames) :]


def _blank(entry: Entry) -> TimeSeries:
    whole = TimeSeries.of([entry.first or 0], [entry.last or 0], [0.0])
    return replace(whole, values=whole.values + float("nan"))
