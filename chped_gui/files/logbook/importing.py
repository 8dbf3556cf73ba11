"""Files on their way into the logbook: read with the choices of last time, and held against what is known."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from chped_gui.files.results.plan_headers import Headers
from chped_gui.files.series.choices import (
    NO_COLUMN,
    ChoiceNeededError,
    Choices,
    Note,
    choices_from_json,
    choices_to_json,
    unit_topic,
)
from chped_gui.files.series.columns.targets import PRICE_FORECAST
from chped_gui.files.series.origin import headers_digest
from chped_gui.files.series.sheet import Sheet, columns_named
from chped_gui.files.series.values import SeriesValues, read_values
from chped_gui.logbook.additions import Addition, addition_of, latest_values
from chped_gui.logbook.clock import DAY, Clock
from chped_gui.logbook.memory import Memory
from chped_gui.logbook.spans import as_readings
from chped_gui.logbook.store import Draft, Kind
from chped_gui.model.errors import InputError
from chped_gui.model.timeseries import TimeSeries
from chped_gui.operations.set_points import OUTPUTS

ChoiceData = dict[str, Any]
"""Reading choices as JSON has them."""

_NEAR_S = 10 * DAY
_FOR_ONE_FILE = ("first_day", "last_day", "start", "partial")
_KEY_OF_TOPIC = {
    "where": "where",
    "time_column": "time_columns",
    "exchange_rate": "exchange_rates",
    "step": "step_minutes",
    "start": "start",
}
"""The choices that a file refuses if they do not fit it."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Import:
    """One file's values as they would be added or, once it has an `entry`, were."""

    source: str
    values: Mapping[Kind, Mapping[str, TimeSeries]]
    additions: tuple[Addition, ...]
    notes: tuple[Note, ...]
    columns: Mapping[str, str]
    """The header that each name was taken from."""
    details: Mapping[str, Any] = field(repr=False)
    entry: int | None = None

    @property
    def warnings(self) -> list[str]:
        return [note.text for note in self.notes if note.kind == "warning"]

    @property
    def has_news(self) -> bool:
        return any(addition.new or addition.changed for addition in self.additions)

    @property
    def draft(self) -> Draft:
        return Draft("import", self.source, self.values, self.details)

    def to_dict(self) -> dict[str, Any]:
        """As `chped log --json` prints it."""
        return {
            "entry": self.entry,
            "source": self.source,
            "new": sum(addition.new for addition in self.additions),
            "changed": sum(addition.changed for addition in self.additions),
            "values": [
                vars(addition) | {"first": addition.first.isoformat(), "last": addition.last.isoformat()}
                for addition in self.additions
            ],
            "notes": [note.text for note in self.notes],
            "warnings": self.warnings,
        }


def imports_of(
    memory: Memory,
    files: Sequence[Sequence[Sheet]],
    choices: Choices,
    *,
    forecast: bool = False,
    readings: bool | None = None,
) -> list[Import]:
    """An import for each file's sheets. Of several files, each takes those of the choices that fit it."""
    given = choices_to_json(choices)
    known = Headers(memory.case)
    for key in given.keys() & {"columns", "units"}:
        given[key] = {_usual(known, name): text for name, text in given[key].items()}
    headers = [column for sheets in files for sheet in sheets for column in sheet.columns]
    clock, imports, refusals = memory.clock, list[Import](), dict[str, list[InputError]]()
    for sheets in files:
        own = dict(given)
        if "columns" in own:  # One that no file has stays, to be asked about.
            own["columns"] = {
                name: header
                for name, header in own["columns"].items()
                if _has(sheets, header) or not columns_named(_bare(header), headers)
            }
        before = _remembered(memory, sheets)
        read, used = _read(memory, sheets, before, own, clock, refusals if len(files) > 1 else None)
        clock = clock if clock.is_local else Clock(read.zone)
        at_stamps = bool(before.get("readings")) if readings is None else readings
        imports.append(_import(memory, sheets, read, used, imports, forecast, at_stamps))
    for errors in refusals.values():
        if len(errors) == len(files):
            raise errors[0]
    return imports


def _usual(known: Headers, name: str) -> str:
    """The logbook's name for one such as `Engine power` or `gas.price`."""
    claim = known.claimed_by(name)
    return claim if isinstance(claim, str) else name


def _bare(header: str) -> str:
    """Without the file's name, which may stand before it."""
    name, _, rest = header.partition(": ")
    return rest if rest and Path(name).suffix else header


def _has(sheets: Sequence[Sheet], header: str) -> bool:
    if _bare(header) != header and not any(header.startswith(f"{sheet.name}: ") for sheet in sheets):
        return False
    return bool(columns_named(_bare(header), [column for sheet in sheets for column in sheet.columns]))


def _remembered(memory: Memory, sheets: Sequence[Sheet]) -> ChoiceData:
    """The choices for the last file with these headers; else what each header has always meant."""
    digest, snapshot = headers_digest(sheets, sheets[0].file), memory.snapshot
    history: list[tuple[bool, ChoiceData]] = []
    for entry in (entry for entry in snapshot.entries if "headers" in entry.details):
        data = {**entry.details["choices"], "readings": entry.details["readings"]}
        for key in data.keys() & {"columns", "units"}:
            data[key] = {snapshot.name_now(name, entry.id): text for name, text in data[key].items()}
        history.append((entry.details["headers"] == digest, data))
    alike = [data for is_alike, data in history if is_alike]
    # The header of a file's only column, such as "Value", may mean anything in a file of another kind.
    is_telling = sum(len(sheet.of_kind("number")) for sheet in sheets) > 1
    meanings: dict[str, set[str]] = {}
    for data in alike or [data for _, data in history if is_telling]:
        for name, header in data.get("columns", {}).items():
            meanings.setdefault(_bare(str(header)), set()).add(name)
    last = dict(alike[-1]) if alike else {}
    candidates = last.get("columns", {}) if alike else {min(names): h for h, names in meanings.items()}
    last["columns"] = {
        name: header
        for name, header in candidates.items()
        if name in memory.names or name in memory.measures or name == PRICE_FORECAST
        if (alike and header == NO_COLUMN) or _has(sheets, header)
        if header == NO_COLUMN or len(meanings[header]) == 1 or (alike and is_telling)
    }
    return last


def _read(
    memory: Memory,
    sheets: Sequence[Sheet],
    remembered: ChoiceData,
    given: ChoiceData,
    clock: Clock,
    refusals: dict[str, list[InputError]] | None,
) -> tuple[SeriesValues, ChoiceData]:
    """Also gives the choices to remember. With `refusals`, a given one that the file refuses is dropped."""
    data = {key: value for key, value in remembered.items() if key != "readings"} | given
    taken = {_bare(header).casefold() for header in given.get("columns", {}).values()} - {NO_COLUMN}
    kept = {name: h for name, h in remembered.get("columns", {}).items() if h.casefold() not in taken}
    data["columns"] = kept | given.get("columns", {})
    data["units"] = remembered.get("units", {}) | given.get("units", {})
    known = latest_values(memory)

    def read(chosen: ChoiceData) -> SeriesValues:
        return read_values(memory.case, sheets, choices_from_json(chosen), measured=True, known=known)

    while True:
        zone = {"timezone": clock.name} if "/" in clock.name and clock.is_local else {}
        try:
            return read(zone | data), data
        except ChoiceNeededError as need:
            if need.topic == "date_order" and (near := _near_now(memory, need.options, zone | data, read)):
                return near, data
            if need.topic == "power_demand" and (unit := next(iter(memory.case.units), None)):
                example = f"{unit.name} {OUTPUTS[unit.kind][0]}=HEADER"
                need.problem += f" If they are meters, name each, as in '{example}'."
            key = _KEY_OF_TOPIC.get(need.topic)
            if key not in data or (key in given and refusals is None):
                raise
            if key in given and refusals is not None:
                refusals.setdefault(key, []).append(need)
            del data[key]


def _near_now(
    memory: Memory, orders: Sequence[str], data: ChoiceData, read: Callable[[ChoiceData], SeriesValues]
) -> SeriesValues | None:
    """A day's file dated 09-02 is of February if it is February now."""
    near = []
    for order in orders:
        with suppress(InputError):
            found = read(data | {"date_order": order})
            if any(abs(int(series.starts[0]) - memory.now_s) < _NEAR_S for series in found.values.values()):
                note = Note(f"The dates are read {order}: only so are they near today.")
                near.append(replace(found, notes=(*found.notes, note)))
    return near[0] if len(near) == 1 else None


def _import(
    memory: Memory,
    sheets: Sequence[Sheet],
    read: SeriesValues,
    used: ChoiceData,
    earlier: list[Import],
    forecast: bool,
    at_stamps: bool,
) -> Import:
    if not read.values:
        raise InputError(f"{sheets[0].table.source} holds no values. Leave it out.")
    values: dict[Kind, dict[str, TimeSeries]] = {}
    for name, series in read.values.items():
        kind: Kind = "forecast" if forecast or name == PRICE_FORECAST else "actual"
        if name in memory.measures and memory.measures[name].is_level:
            is_stamped_first = at_stamps and read.choices.mark != "end"
            series = as_readings(series.starts if is_stamped_first else series.ends, series)
        own, name = values.setdefault(kind, {}), "price" if name == PRICE_FORECAST else name
        own[name] = own[name].over(series) if name in own else series
    additions, notes = [], [*read.notes, *_clock_notes(memory, read)]
    for kind, own in values.items():
        for name, series in own.items():
            pending = [each.values[kind][name] for each in earlier if name in each.values.get(kind, ())]
            placed = memory.clock.placed(series) if read.zone is None and memory.clock.is_local else series
            addition, doubts = addition_of(memory, name, kind, placed, pending, read.zone)
            additions.append(addition)
            notes += (Note(text, "warning") for text in doubts)
    columns = {name: _bare(header) for name, header in used["columns"].items()}
    remembered = {key: value for key, value in used.items() if key not in _FOR_ONE_FILE} | {
        "columns": columns
    }
    return Import(
        source=Path(sheets[0].file).name,
        values=values,
        additions=tuple(additions),
        notes=tuple(notes),
        columns=read.columns,
        details={
            "zone": Clock(read.zone).name,
            "names": [addition.name for addition in additions],
            "headers": headers_digest(sheets, sheets[0].file),
            "choices": remembered,
            "readings": at_stamps,
            "doubts": _doubts_by_name(memory, read),
        },
    )


def _doubts_by_name(memory: Memory, read: SeriesValues) -> dict[str, list[str]]:
    """The warnings about each value's unit and currency, for the plans that will rest on it."""
    doubts: dict[str, list[str]] = {}
    for own in read.values:
        name = "price" if own == PRICE_FORECAST else own
        is_money = name in memory.names and "¤" in memory.names[name].info.unit
        topics = {unit_topic(own), *(["exchange_rate"] if is_money else [])}
        for note in read.notes:
            if note.kind == "warning" and note.topic in topics:
                doubts.setdefault(name, []).append(note.text)
    return doubts


def _clock_notes(memory: Memory, read: SeriesValues) -> Iterator[Note]:
    if memory.clock.is_local or Clock(read.zone).is_local or memory.case.timezone:
        return
    zones = {entry.details.get("zone") for entry in memory.snapshot.entries if entry.kind == "import"}
    if len(zones | {Clock(read.zone).name}) > 1:
        text = (
            "Some of the logbook's files are in UTC and others have no zone, so those count as UTC too. "
            "Give the plant its timezone, such as Europe/Berlin, and they fall into place."
        )
        yield Note(text, "warning")
