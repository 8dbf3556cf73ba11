"""The files behind the document's timetable: reading them, and finding them again."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from chped_gui.files.case.store import DemandMissingError, load_case
from chped_gui.files.series.choices import (
    NO_COLUMN,
    ChoiceNeededError,
    Choices,
    choices_from_json,
    choices_to_json,
)
from chped_gui.files.series.formats.opening import open_sheets, told_apart
from chped_gui.files.series.merging import ImportedSeries, read_with, with_files
from chped_gui.files.series.origin import Origin, SourceFile, digest_of, headers_digest
from chped_gui.files.series.sheet import Sheet, sheet_of
from chped_gui.files.tables.cells import Cell, Table
from chped_gui.model.errors import InputError
from chped_gui.model.timetable import Timetable
from chped_gui.operations.corrections import is_before
from chped_gui.plant.case import Case

_CASE_KEYS = re.compile(rb'"format"\s*:\s*\d|"demand"\s*:\s*\{')
_HEAD_BYTES = 4096
SAVED = "Saved series"
"""Stands in for files that are gone or have changed."""


@dataclass(frozen=True)
class LinkedFiles:
    """The files that a case's timetable is read from, and the record of them that is saved with it."""

    imported: ImportedSeries = field(default_factory=ImportedSeries)
    origin: Origin = field(default_factory=Origin)

    @property
    def timetable(self) -> Timetable | None:
        """From the time that the plant was rolled on to, if that lies in the first day."""
        series, begins = self.imported.series, self.origin.begins
        if series is None:
            return None
        if begins and begins.date() == series.times[0].date():
            first = next((k for k, time in enumerate(series.times) if not is_before(time, begins)), 0)
            series = series.part(first, len(series))
        return replace(series, origin=self.origin.text)


def is_case_file(path: str) -> bool:
    """A damaged JSON case is one too, so that its fault is named as a case's."""
    try:
        if Path(path).suffix.lower() == ".json" and Path(path).is_file():
            with Path(path).open("rb") as stream:
                if _CASE_KEYS.search(stream.read(_HEAD_BYTES)):
                    return True
        load_case(path, on_notice=lambda _: None)
    except (InputError, OSError) as error:
        return isinstance(error, DemandMissingError)
    return True


def reopened(timetable: Timetable, case: Case) -> LinkedFiles:
    """Its files if they still give just this timetable, so that other days can be chosen from them."""
    origin = Origin.parse(timetable.origin)
    files = [file for file in origin.files if file.path != SAVED]
    if files and all(file.digest and digest_of(file.path) == file.digest for file in files):
        with suppress(InputError):
            linked = LinkedFiles(_as_saved(origin, timetable, case), origin)
            if linked.timetable == replace(timetable, origin=origin.text):
                return linked
    # The times of a series carry only their offsets, and tomorrow's file may need the zone again.
    zone = getattr(timetable.times[0].tzinfo, "key", None) or origin.choices.get("timezone")
    sheets = [_saved_sheet(timetable)]
    imported = read_with(sheets, Choices(timezone=zone if isinstance(zone, str) else None), case)
    return LinkedFiles(read_with(sheets, Choices(), case) if imported.reading.problem else imported, origin)


def with_paths(paths: Sequence[str], linked: LinkedFiles, case: Case) -> LinkedFiles:
    digests = {path: digest_of(path) for path in paths}  # First, so that a change while reading is noticed.
    imported = with_files(lambda: open_sheets(paths), linked.imported, case)
    return _recorded(_answered_as_before(imported, linked, case), linked, digests)


def altered(
    change: Callable[[ImportedSeries, Case], ImportedSeries], linked: LinkedFiles, case: Case
) -> LinkedFiles:
    return _recorded(change(linked.imported, case), linked, {})


def reloaded(paths: Sequence[str], linked: LinkedFiles, case: Case) -> LinkedFiles:
    """These files read afresh with the same choices. Days that they no longer hold are given up."""
    digests = {file.path: digest_of(file.path) for file in linked.origin.files}
    if set(paths) <= set(linked.imported.files):
        sheets = [sheet for sheet in linked.imported.sheets if sheet.file not in paths]
        imported = read_with(told_apart([*sheets, *open_sheets(paths)]), linked.imported.choices, case)
        digests = {path: digests[path] for path in paths}
    elif case.timetable and all(digest or path == SAVED for path, digest in digests.items()):
        imported = _as_saved(linked.origin, case.timetable, case)
    else:
        return with_paths(paths, linked, case)
    if isinstance(need := imported.reading.problem, ChoiceNeededError) and need.topic == "days":
        imported = read_with(imported.sheets, replace(imported.choices, first_day=None, last_day=None), case)
    return _recorded(imported, linked, digests)


def _as_saved(origin: Origin, timetable: Timetable, case: Case) -> ImportedSeries:
    choices, paths = choices_from_json(origin.choices), [file.path for file in origin.files]
    sheets = open_sheets([path for path in paths if path != SAVED], choices.encoding)
    columns = dict(timetable.columns) if SAVED in paths else {}
    while True:
        saved = [_saved_sheet(replace(timetable, columns=columns))] if columns else []
        imported = read_with(told_apart([*saved, *sheets]), choices, case)
        need = imported.reading.problem
        if not (isinstance(need, ChoiceNeededError) and need.topic in columns):
            return imported
        del columns[need.topic]  # A file gives it for all the saved periods.


def _answered_as_before(imported: ImportedSeries, linked: LinkedFiles, case: Case) -> ImportedSeries:
    """Today's exports are read like yesterday's, if they have the very same headers."""
    earlier = {file.headers: Path(file.path).name for file in linked.origin.files}
    kinds = {headers_digest(imported.sheets, file): Path(file).name for file in imported.files}
    if not isinstance(imported.reading.problem, ChoiceNeededError) or not set(kinds) <= set(earlier):
        return imported
    try:
        choices = choices_from_json(linked.origin.choices)
    except InputError:
        return imported
    columns = dict(choices.columns)
    for kind, name in kinds.items():
        old = f"{earlier[kind]}: "
        columns |= {
            key: f"{name}: {c[len(old) :]}" for key, c in choices.columns.items() if c.startswith(old)
        }
    choices = replace(choices, columns=columns, first_day=None, last_day=None, start=None)
    again = read_with(imported.sheets, choices, case)
    return again if again.series else imported


def _recorded(imported: ImportedSeries, linked: LinkedFiles, digests: Mapping[str, str]) -> LinkedFiles:
    before = {file.path: file for file in linked.origin.files}
    if imported.files == [SAVED] and set(linked.imported.files) <= {SAVED}:
        choices = {**linked.origin.choices, "timezone": imported.choices.timezone}
        return LinkedFiles(
            imported, replace(linked.origin, choices=choices) if imported.choices.timezone else linked.origin
        )
    files = {
        path: SourceFile(
            path,
            digests.get(path, before[path].digest if path in before else ""),
            headers_digest(imported.sheets, path),
        )
        for path in imported.files
    }
    if SAVED in files:
        # The files that it stands in for are watched until a newer one of their kind comes.
        kinds = {file.headers for file in files.values()}
        hidden = (file for path, file in before.items() if path not in linked.imported.files)
        files = {file.path: file for file in hidden if file.headers not in kinds} | files
    chosen = {
        role: candidate.column.header
        for role, candidate in imported.reading.columns.items()
        if candidate.sheet.file != SAVED and not candidate.says(role)
    }
    # A column that needed its unit given is not taken again unasked.
    declined = {role for role, name in imported.choices.columns.items() if name == NO_COLUMN}
    declined |= set(imported.choices.units)
    headers = {r: h for r, h in (linked.origin.known_headers | chosen).items() if r not in declined}
    choices = choices_to_json(imported.choices)
    return LinkedFiles(imported, Origin(tuple(files.values()), choices, linked.origin.begins, headers))


def _saved_sheet(timetable: Timetable) -> Sheet:
    edges = [timetable.edge(k).isoformat(" ") for k in range(len(timetable) + 1)]
    columns = [[None if math.isnan(v) else v for v in values] for values in timetable.columns.values()]
    rows: list[list[Cell]] = [["from", "to", *timetable.columns]]
    rows += map(list, zip(edges, edges[1:], *columns, strict=False))
    return sheet_of(Table(SAVED, rows, list(range(1, len(rows) + 1))), SAVED)
