"""The logbook's entries. Each is only ever added, so any past moment can be looked at again."""

import json
import sqlite3
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from itertools import compress, product
from pathlib import Path
from typing import Any, Literal, get_args

import numpy as np

from chped_gui.logbook.clock import DAY, Clock
from chped_gui.logbook.database import damaged, reading, writing
from chped_gui.logbook.spans import EVER, chunks_of, overlaid, unpacked, within
from chped_gui.model.timeseries import NO_VALUES, Instants, TimeSeries, instant

Kind = Literal["actual", "forecast", "plan"]
"""What a stored value is. A plan's are those that it chose or assumed."""
EntryKind = Literal["import", "plan", "bid", "take back", "rename"]
Values = Mapping[str, TimeSeries]

_MOST_DOCUMENT_BYTES = 2**28
_ANY_CHUNK = "SELECT 1 FROM chunks WHERE name = ? AND kind = ? LIMIT 1"


@dataclass(frozen=True)
class Entry:
    """One addition to the logbook. Its times are in seconds; `first` and `last` span its values."""

    id: int
    added: int
    kind: EntryKind
    source: str
    first: int | None
    last: int | None
    details: Mapping[str, Any]
    """Among them the `zone` of its values, empty if they had none, and whether `added` had a `clock`."""


@dataclass(frozen=True)
class Draft:
    """An entry that is yet to be added. `document` is a plan's case, or a bid."""

    kind: EntryKind
    source: str = ""
    values: Mapping[Kind, Values] = field(default_factory=dict)
    details: Mapping[str, Any] = field(default_factory=dict)
    document: str = ""
    span: tuple[int, int] | None = None
    """The time that it covers, if not that of its values."""


class Snapshot:
    """The logbook as it was known at `now`, or with all that it holds. Later writes do not change it.

    Its clock is the one given, else that of the first entry with a local zone. What was added without any
    zone is read on that clock.
    """

    def __init__(self, path: Path, now: datetime | None = None, clock: Clock | None = None) -> None:
        self.path = path
        with self._reading() as db:
            entries = _entries(db)
            self._names = db.execute("SELECT id, name, entry FROM names").fetchall()
            self._stored = {
                key
                for key in product((row[0] for row in self._names), get_args(Kind))
                if db.execute(_ANY_CHUNK, key).fetchone()
            }
            self.settings = {key: json.loads(text) for key, text in db.execute("SELECT * FROM settings")}
            self._renames = _renames(entries)
            self.clock = clock or _clock_of(entries)
            self.all_entries = sorted(map(self._on_clock, entries), key=lambda entry: (entry.added, entry.id))
            latest = EVER if now is None else self.clock.seconds(now)
            known = [entry for entry in self.all_entries if entry.added <= latest]
            self.taken_back = {entry.details["entry"] for entry in known if entry.kind == "take back"}
        self.later = len(entries) - len(known)
        """How many entries were added after `now`."""
        self.entries = [entry for entry in known if entry.id not in self.taken_back]
        """Those that count, the last added last."""
        self._spans: dict[EntryKind, tuple[list[Entry], Instants]] = {}
        self._rank = {entry.id: rank for rank, entry in enumerate(self.entries)}

    def _lacks_zone(self, entry: Entry) -> bool:
        return self.clock.is_local and not entry.details.get("zone")

    def _on_clock(self, entry: Entry) -> Entry:
        if self.clock.is_local and not entry.details["clock"]:
            entry = replace(entry, added=self.clock.from_wall(entry.added))
        if self._lacks_zone(entry) and entry.first is not None and entry.last is not None:
            entry = replace(
                entry, first=self.clock.from_wall(entry.first), last=self.clock.from_wall(entry.last)
            )
        return entry

    def assume_renamed(self, names: Mapping[str, str]) -> None:
        """Follow new names that have not been written yet. Call it before anything is read."""
        self._renames.append((EVER, names))

    def name_now(self, name: str, entry: int) -> str:
        """What a name that was written in this entry has become."""
        return _name_now(self._renames, name, entry)

    @cached_property
    def _ids(self) -> dict[str, list[int]]:
        ids: dict[str, list[int]] = {}
        for number, name, entry in self._names:
            ids.setdefault(self.name_now(name, entry), []).append(number)
        return ids

    @property
    def names(self) -> list[str]:
        return list(self._ids)

    def _numbers(self, name: str, kind: Kind) -> list[int]:
        """The name's numbers that have values of this kind. Most have none, and need no look at the file."""
        return [number for number in self._ids.get(name, ()) if (number, kind) in self._stored]

    def series(
        self, name: str, kind: Kind, start: int = -EVER, end: int = EVER, *, hidden_by: TimeSeries = NO_VALUES
    ) -> TimeSeries:
        """The values that reach into this time. Of two for one moment, the later added wins.

        Those that lie wholly under `hidden_by` may be left out.
        """
        layers = self.layers(name, kind, start, end, hidden_by=hidden_by)
        return within(overlaid([part for _, part in layers]), start, end)

    def layers(
        self,
        name: str,
        kind: Kind,
        start: int,
        end: int,
        *,
        taken_back: bool = False,
        hidden_by: TimeSeries = NO_VALUES,
    ) -> list[tuple[Entry, TimeSeries]]:
        """The chunks near this time of every entry that counts, in the order in which they were added."""
        if not (numbers := self._numbers(name, kind)):
            return []
        entries = self.all_entries if taken_back else self.entries
        ranks = {entry.id: rank for rank, entry in enumerate(entries)} if taken_back else self._rank
        query = (
            "SELECT entry, first, last, data FROM chunks "
            "WHERE name = ? AND kind = ? AND last > ? AND first < ?"
        )
        with self._reading() as db:
            rows = sorted(
                (ranks[entry], first, last, data)
                for number in numbers
                for entry, first, last, data in db.execute(query, (number, kind, start - DAY, end + DAY))
                if entry in ranks
            )
            # A day's margin, since an entry without a zone is yet to be placed.
            firsts, lasts = (np.array([row[k] for row in rows], np.int64) for k in (1, 2))
            shows = np.isnan(hidden_by.mean_over(firsts - DAY, lasts + DAY)).tolist()
            found = [(entries[row[0]], unpacked(row[3])) for row in compress(rows, shows)]
        return [
            (entry, self.clock.placed(part) if self._lacks_zone(entry) else part) for entry, part in found
        ]

    def reach(self, name: str, kind: Kind, before: int = EVER) -> tuple[Entry, int] | None:
        """The entry of the values that reach furthest among those that begin before a time, and their end."""
        query = "SELECT entry, last FROM chunks WHERE name = ? AND kind = ? AND first < ? ORDER BY last DESC"
        found = []
        for number in self._numbers(name, kind):
            with self._reading() as db:
                rows = (row for row in db.execute(query, (number, kind, before)) if row[0] in self._rank)
                if row := next(rows, None):
                    found.append((row[1], self._rank[row[0]]))
        if not found:
            return None
        end, entry = max(found)[0], self.entries[max(found)[1]]
        return entry, self.clock.from_wall(end) if self._lacks_zone(entry) else end

    def document(self, entry: Entry) -> str:
        with self._reading() as db:
            (data,) = db.execute("SELECT data FROM documents WHERE entry = ?", (entry.id,)).fetchone()
            stream = zlib.decompressobj()
            text = stream.decompress(data, _MOST_DOCUMENT_BYTES).decode()
            if not stream.eof:
                raise damaged(self.path)
            return text

    def last(self, kind: EntryKind, start: int, end: int) -> Entry | None:
        """The last entry of a kind that reaches into this time: the plan in force, or a day's bid."""
        return next(reversed(self.reaching(kind, start, end)), None)

    def reaching(self, kind: EntryKind, start: int, end: int) -> list[Entry]:
        """The entries of a kind that reach into this time, the last added last."""
        if kind not in self._spans:
            own = [entry for entry in self.entries if entry.kind == kind]
            self._spans[kind] = (
                own,
                np.array([[e.first or 0 for e in own], [e.last or 0 for e in own]], np.int64),
            )
        own, (firsts, lasts) = self._spans[kind]
        return [own[k] for k in np.flatnonzero((firsts < end) & (start < lasts)).tolist()]

    @contextmanager
    def _reading(self) -> Iterator[sqlite3.Connection]:
        with reading(self.path) as db:
            try:
                yield db
            except (ValueError, KeyError, TypeError, zlib.error) as error:
                raise damaged(self.path) from error


def append(path: Path, now: datetime, drafts: list[Draft], settings: Mapping[str, Any]) -> list[int]:
    """Add entries, all or none, and return their numbers. The file is made if need be."""
    with writing(path) as db:
        numbers = [_insert(db, now, draft) for draft in drafts]
        rows = [(key, json.dumps(value)) for key, value in settings.items()]
        db.executemany("INSERT OR REPLACE INTO settings VALUES (?, ?)", rows)
    return numbers


def _insert(db: sqlite3.Connection, now: datetime, draft: Draft) -> int:
    chunks = [
        (name, kind, *chunk)
        for kind, values in draft.values.items()
        for name, series in values.items()
        for chunk in chunks_of(series)
    ]
    span = draft.span or (
        min((c[2] for c in chunks), default=None),
        max((c[3] for c in chunks), default=None),
    )
    source = draft.source.encode(errors="replace").decode()
    entry = db.execute(
        "INSERT INTO entries VALUES (NULL, ?, ?, ?, ?, ?, ?)",
        (
            instant(now),
            draft.kind,
            source,
            *span,
            json.dumps({**draft.details, "clock": now.tzinfo is not None}),
        ),
    ).lastrowid
    assert entry is not None
    if draft.document:
        db.execute("INSERT INTO documents VALUES (?, ?)", (entry, zlib.compress(draft.document.encode())))
    renames = _renames(_entries(db, "WHERE kind = 'rename'"))
    ids = {
        _name_now(renames, name, since): number for number, name, since in db.execute("SELECT * FROM names")
    }
    for name, kind, first, last, data in chunks:
        if name not in ids:
            ids[name] = db.execute("INSERT INTO names VALUES (NULL, ?, ?)", (name, entry)).lastrowid
        db.execute(
            "INSERT INTO chunks VALUES (?, ?, ?, ?, ?, ?)", (ids[name], kind, entry, first, last, data)
        )
    return entry


def _entries(db: sqlite3.Connection, where: str = "") -> list[Entry]:
    rows = db.execute(f"SELECT * FROM entries {where} ORDER BY added, id")
    return [
        Entry(number, int(added), kind, source, first, last, json.loads(details))
        for number, added, kind, source, first, last, details in rows
    ]


def _clock_of(entries: list[Entry]) -> Clock:
    dropped = {entry.details["entry"] for entry in entries if entry.kind == "take back"}
    zones = dict.fromkeys(
        e.details.get("zone", "") for e in sorted(entries, key=lambda e: e.id) if e.id not in dropped
    )
    clocks = [Clock.named(zone) for zone in zones if zone]
    return min(clocks, key=lambda clock: not clock.is_local, default=Clock())


def _renames(entries: list[Entry]) -> list[tuple[int, Mapping[str, str]]]:
    return sorted((entry.id, entry.details["names"]) for entry in entries if entry.kind == "rename")


def _name_now(renames: list[tuple[int, Mapping[str, str]]], name: str, entry: int) -> str:
    for number, names in renames:
        if number > entry:
            name = names.get(name, name)
    return name
