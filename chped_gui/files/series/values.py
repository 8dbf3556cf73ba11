"""Series files as dated values, each with its own range, steps and gaps: for the logbook and forecasts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta, tzinfo
from pathlib import Path

from chped_gui.files.results.plan_headers import Headers
from chped_gui.files.series.choices import ChoiceNeededError, Choices, Note
from chped_gui.files.series.columns.targets import PRICE_FORECAST, Target, Targets
from chped_gui.files.series.columns.tracks import time_series
from chped_gui.files.series.formats.frames import zone_among
from chped_gui.files.series.formats.opening import in_encoding, open_sheets
from chped_gui.files.series.origin import headers_digest
from chped_gui.files.series.reading import Reading, check_values, tracks_in
from chped_gui.files.series.sheet import Sheet
from chped_gui.files.series.times.ranges import midnight_of
from chped_gui.files.series.times.timeline import SheetTimeline
from chped_gui.files.series.times.zones import zone_with
from chped_gui.model.timeseries import TimeSeries
from chped_gui.plant.case import Case

_RECENT = 1000


@dataclass(frozen=True)
class SeriesValues:
    """What some files hold, by name, in the case's units and currency."""

    values: dict[str, TimeSeries]
    notes: tuple[Note, ...]
    zone: tzinfo | None
    """The plant's or the files' clock. None if the times have no zone; they then count as UTC."""
    headers: dict[str, str]
    """A digest of each file's headers, by which the next export of its kind is known."""
    choices: Choices
    columns: dict[str, str]
    """The header that each value was taken from."""
    unused: tuple[str, ...] = ()

    @property
    def warnings(self) -> list[str]:
        return [note.text for note in self.notes if note.kind == "warning"]


def read_values(
    case: Case | None,
    files: Sequence[str | Path | Sheet],
    choices: Choices | None = None,
    *,
    measured: bool = False,
    extra: Mapping[str, str] | None = None,
    known: Mapping[str, TimeSeries] | None = None,
) -> SeriesValues:
    """Every value in these files: the case's, the weather and `price_forecast`. Blanks are gaps.

    With `measured`, also the plant's outputs and levels, under their headers in an exported plan. `extra`
    gives further names with their units. Values far from those `known` are warned of. Raises
    `ChoiceNeededError` where the files do not say enough.
    """
    choices = choices or Choices()
    sheets = in_encoding([file for file in files if isinstance(file, Sheet)], choices.encoding)
    sheets += open_sheets([file for file in files if not isinstance(file, Sheet)], choices.encoding)
    further = [Target(name, unit) for name, unit in (extra or {}).items()]
    targets = Headers(case, further) if case and measured else Targets(case, further, is_history=True)
    reading = Reading(currency=case.currency if case else "")
    tracks, lines, clock = tracks_in(sheets, choices, targets, reading)
    days = choices.first_day, choices.last_day and choices.last_day + timedelta(days=1)
    first, last = (midnight_of(day, lines, clock) if day else None for day in days)
    values = {}
    for track in tracks:
        low, high = track.span
        low, high = max(low, first or low), min(high, last or high)
        pieces = track.pieces(low, high, gaps=True) if low < high else []
        values[track.target.name] = time_series(pieces)
        reading.notes += [*(note for source in track.sources for note in source.notes), *track.notes]
    if any(days) and not any(values.values()):
        raise ChoiceNeededError("days", "The files have no values for those days.", "Choose other days")
    earlier = {name: own.values[-_RECENT:].tolist() for name, own in (known or {}).items()}
    check_values(tracks, {PRICE_FORECAST: earlier.get("price", [])} | earlier, choices, case, reading)
    taken = {id(candidate) for parts in reading.parts.values() for candidate in parts}
    return SeriesValues(
        {name: own for name, own in values.items() if len(own)},
        tuple(dict.fromkeys(reading.notes)),
        clock.zone or zone_among(files) or _zone_of(clock),
        {sheet.file: headers_digest(sheets, sheet.file) for sheet in sheets},
        choices,
        {name: candidate.column.header for name, candidate in reading.columns.items()},
        tuple(dict.fromkeys(c.column.header for c in reading.candidates if id(c) not in taken)),
    )


def _zone_of(clock: SheetTimeline) -> tzinfo | None:
    """Rows that give only their offsets are on the clock of a zone that has just those, if one is found."""
    if clock.zone or not clock.aware:
        return clock.zone
    return zone_with({entry.start: entry.offset or 0 for entry in clock.entries[::12] + clock.entries[-1:]})
