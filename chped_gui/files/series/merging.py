"""Series files as they pile up in the window: which stay when a new one comes, and with what choices."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from chped_gui.files.series.choices import NO_COLUMN, ChoiceNeededError, Choices, Role
from chped_gui.files.series.columns.candidates import CandidateColumn, Parts
from chped_gui.files.series.columns.filters import split_filter
from chped_gui.files.series.columns.mapping import map_columns
from chped_gui.files.series.columns.targets import Targets
from chped_gui.files.series.formats.opening import MAX_FILES, in_encoding, pasted_sheets, told_apart
from chped_gui.files.series.reading import Reading, read_series
from chped_gui.files.series.sheet import Sheet, columns_named
from chped_gui.model.errors import InputError
from chped_gui.model.timetable import Timetable
from chped_gui.plant.case import Case
from chped_gui.plant.edits import free_name

Opener = Callable[[], list[Sheet]]


@dataclass(frozen=True)
class ImportedSeries:
    """The open sheets, the choices about them, and what they give."""

    sheets: tuple[Sheet, ...] = ()
    choices: Choices = field(default_factory=Choices)
    reading: Reading = field(default_factory=Reading)

    @property
    def series(self) -> Timetable | None:
        return self.reading.series

    @property
    def files(self) -> list[str]:
        return list(dict.fromkeys(sheet.file for sheet in self.sheets))

    @property
    def pinned(self) -> dict[Role, str]:
        """The columns on show as choices, so that choosing one column does not move the others."""
        unused = {role: name for role, name in self.choices.columns.items() if name == NO_COLUMN}
        return unused | _names(self.reading.parts)


def read_with(sheets: Sequence[Sheet], choices: Choices, case: Case | None = None) -> ImportedSeries:
    # The window shows the range beside its warning, so a day that is covered in part need not be refused.
    choices, sheets = replace(choices, partial=True), in_encoding(sheets, choices.encoding)
    return ImportedSeries(tuple(sheets), choices, read_series(sheets, choices, case) if sheets else Reading())


def with_text(text: str, imported: ImportedSeries, case: Case | None = None) -> ImportedSeries:
    return with_files(
        partial(pasted_sheets, text, free_name("pasted table ", imported.files)), imported, case
    )


def with_files(opener: Opener, imported: ImportedSeries, case: Case | None = None) -> ImportedSeries:
    """New files are joined to those that they go on from, and else take over the values that they give."""
    new = in_encoding(opener(), imported.choices.encoding)
    mapping = map_columns(new, Choices(), Targets(case))
    if not mapping.candidates and mapping.question:
        raise mapping.question
    if joined := _joined(new, mapping.candidates, imported, case):
        return joined
    taken = {candidate.guess.role for candidate in mapping.candidates if candidate.guess}
    old = [sheet for sheet in imported.sheets if not any(_supersedes(other, sheet) for other in new)]
    staying = _within({role: own for role, own in imported.reading.parts.items() if role not in taken}, old)
    spent = _files(imported.reading.parts) - _files(staying)
    old = [sheet for sheet in old if sheet.file not in spent]
    sheets = _together(old, new)
    # An earlier file may go on giving a column that a new one has taken over, so settle each by name.
    settled = {} if mapping.question or not old else mapping.parts
    renamed = dict(zip([*old, *new], sheets, strict=True))
    parts = {
        role: [replace(candidate, sheet=renamed[candidate.sheet]) for candidate in own]
        for role, own in (staying | settled).items()
    }
    columns = _names(parts)
    # Tomorrow's export of the same kind needs the same answers as today's.
    headers = {candidate.column.header for candidate in mapping.candidates}
    for role, candidate in imported.reading.columns.items():
        open_again = isinstance(mapping.question, ChoiceNeededError) or role not in mapping.parts
        if open_again and role not in columns and candidate.column.header in headers:
            columns[role] = candidate.column.header
    return read_with(sheets, _carried_over(imported, sheets, columns), case)


def without_file(file: str, imported: ImportedSeries, case: Case | None = None) -> ImportedSeries:
    sheets = [sheet for sheet in imported.sheets if sheet.file != file]
    return read_with(
        sheets, _carried_over(imported, sheets, _names(_within(imported.reading.parts, sheets))), case
    )


def _joined(
    new: list[Sheet], candidates: Sequence[CandidateColumn], imported: ImportedSeries, case: Case | None
) -> ImportedSeries | None:
    """All the files together, if the new ones reach on from the earlier, as tomorrow's prices do."""
    if imported.series is None:
        return None
    headers, roles = (
        {candidate.column.header for candidate in candidates},
        {c.guess.role for c in candidates if c.guess},
    )
    columns, shared = dict(imported.pinned), False
    for role, candidate in imported.reading.columns.items():
        if candidate.column.header in headers:
            columns[role], shared = candidate.column.header, True
        elif role in roles:
            columns.pop(role, None)
            shared = True
    if not shared or any(sheet.file in imported.files for sheet in new):
        return None
    choices = replace(imported.choices, columns=columns, last_day=None)
    together = read_with(_together(imported.sheets, new), choices, case)
    spans, files = together.reading.spans, {sheet.file for sheet in new}
    meetings = []
    for own in together.reading.parts.values() if spans else ():
        sides = [
            [spans[c.sheet] for c in own if (c.sheet.file in files) == is_new] for is_new in (False, True)
        ]
        if all(sides):
            first, second = sorted((min(side)[0], max(end for _, end in side)) for side in sides)
            meetings.append(first[0] < second[0] <= first[1] < second[1])
    return together if meetings and all(meetings) else None


def _together(old: Sequence[Sheet], new: Sequence[Sheet]) -> list[Sheet]:
    if len({sheet.file for sheet in (*old, *new)}) > MAX_FILES:
        raise InputError(f"At most {MAX_FILES} series files can be loaded together. Remove one first.")
    return told_apart([*old, *new])


def _names(parts: Parts) -> dict[Role, str]:
    """Columns that are joined go by their header. With none in common, they are found again unnamed."""
    return {
        role: own[0].column.header if own[1:] else own[0].full_name
        for role, own in parts.items()
        if len({candidate.column.header for candidate in own}) == 1
    }


def _within(parts: Parts, sheets: Sequence[Sheet]) -> Parts:
    kept = {
        role: [candidate for candidate in own if candidate.sheet in sheets] for role, own in parts.items()
    }
    return {role: own for role, own in kept.items() if own}


def _files(parts: Parts) -> set[str]:
    return {candidate.sheet.file for own in parts.values() for candidate in own}


def _supersedes(new: Sheet, old: Sheet) -> bool:
    # Two files headed "time,value" are more likely a demand and a price than two versions of one.
    return new.file == old.file or (new.headers == old.headers and len(new.of_kind("number")) > 1)


def _carried_over(imported: ImportedSeries, sheets: Sequence[Sheet], columns: dict[Role, str]) -> Choices:
    """An answer about one file must not be taken for an answer about another, the time zone aside."""
    before = imported.choices
    tables = {id(sheet.table) for sheet in imported.sheets}
    kept = [sheet for sheet in sheets if id(sheet.table) in tables]
    same_files = len(kept) == len(imported.sheets)
    # An answer about a column holds for that column, and for the one under its header in the next export.
    same = {
        role
        for role, candidate in imported.reading.columns.items()
        if any(candidate.column.header in sheet.headers for sheet in sheets)
        if columns.get(role, candidate.column.header).endswith(candidate.column.header)
    }
    still_foreign = same >= {
        role for role in imported.reading.parts if imported.reading.targets[role].is_money
    }
    return replace(
        before if same_files else Choices(timezone=before.timezone, encoding=before.encoding),
        columns=columns,
        units={role: unit for role, unit in before.units.items() if role in same},
        exchange_rates=before.exchange_rates if still_foreign else {},
        running_total=before.running_total if same >= set(imported.reading.parts) and same_files else None,
        where=tuple(w for w in before.where if any(split_filter(w, sheet) for sheet in kept)),
        time_columns=tuple(t for t in before.time_columns if any(columns_named(t, s.columns) for s in kept)),
        first_day=None,
        last_day=None,
    )
