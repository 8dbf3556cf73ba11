"""Series files as they pile up in the window: which stay when a new one comes, and with what choices."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from chped_gui.files.series.choices import NO_COLUMN, ChoiceNeededError, Choices, Role
from chped_gui.files.series.columns.candidates import CandidateColumn
from chped_gui.files.series.columns.filters import split_filter
from chped_gui.files.series.columns.mapping import map_columns
from chped_gui.files.series.formats.opening import MAX_FILES, in_encoding, pasted_sheets, told_apart
from chped_gui.files.series.reading import Reading, read_series
from chped_gui.files.series.sheet import Sheet, columns_named
from chped_gui.model.errors import InputError
from chped_gui.plant.case import Case
from chped_gui.plant.edits import free_name

Parts = dict[Role, list[CandidateColumn]]
Opener = Callable[[], list[Sheet]]


@dataclass(frozen=True)
class ImportedSeries:
    sheets: tuple[Sheet, ...] = ()
    choices: Choices = field(default_factory=Choices)
    reading: Reading = field(default_factory=Reading)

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


def with_text(text: str, loaded: ImportedSeries, case: Case | None = None) -> ImportedSeries:
    return with_files(partial(pasted_sheets, text, free_name("pasted table ", loaded.files)), loaded, case)


def with_files(opener: Opener, loaded: ImportedSeries, case: Case | None = None) -> ImportedSeries:
    """New files are joined to those that they go on from, and else take over what they offer."""
    new = in_encoding(opener(), loaded.choices.encoding)
    mapping = map_columns(new, Choices(), case)
    if not mapping.offers and mapping.question:
        raise mapping.question
    if joined := _joined(new, mapping.offers, loaded, case):
        return joined
    taken = {offer.guess.role for offer in mapping.offers if offer.guess}
    old = [sheet for sheet in loaded.sheets if not any(_supersedes(other, sheet) for other in new)]
    staying = _within({role: own for role, own in loaded.reading.parts.items() if role not in taken}, old)
    spent = _files(loaded.reading.parts) - _files(staying)
    old = [sheet for sheet in old if sheet.file not in spent]
    sheets = _together(old, new)
    # An earlier file may go on offering a column that a new one has taken over, so settle each by name.
    settled = {} if mapping.question or not old else mapping.parts
    renamed = dict(zip([*old, *new], sheets, strict=True))
    parts = {
        role: [replace(offer, sheet=renamed[offer.sheet]) for offer in own]
        for role, own in (staying | settled).items()
    }
    columns = _names(parts)
    # Tomorrow's export of the same kind needs the same answers as today's.
    offered = {offer.column.header for offer in mapping.offers}
    for role, offer in loaded.reading.columns.items():
        open_again = isinstance(mapping.question, ChoiceNeededError) or role not in mapping.parts
        if open_again and role not in columns and offer.column.header in offered:
            columns[role] = offer.column.header
    return read_with(sheets, _carried_over(loaded, sheets, columns), case)


def without_file(file: str, loaded: ImportedSeries, case: Case | None = None) -> ImportedSeries:
    sheets = [sheet for sheet in loaded.sheets if sheet.file != file]
    return read_with(
        sheets, _carried_over(loaded, sheets, _names(_within(loaded.reading.parts, sheets))), case
    )


def _joined(
    new: list[Sheet], offers: Sequence[CandidateColumn], loaded: ImportedSeries, case: Case | None
) -> ImportedSeries | None:
    """All the files together, if the new ones reach on from the earlier, as tomorrow's prices do."""
    if loaded.reading.series is None:
        return None
    headers, roles = {offer.column.header for offer in offers}, {o.guess.role for o in offers if o.guess}
    columns, shared = dict(loaded.pinned), False
    for role, offer in loaded.reading.columns.items():
        if offer.column.header in headers:
            columns[role], shared = offer.column.header, True
        elif role in roles:
            columns.pop(role, None)
            shared = True
    if not shared or any(sheet.file in loaded.files for sheet in new):
        return None
    choices = replace(loaded.choices, columns=columns, last_day=None)
    together = read_with(_together(loaded.sheets, new), choices, case)
    spans, files = together.reading.spans, {sheet.file for sheet in new}
    meetings = []
    for own in together.reading.parts.values() if spans else ():
        sides = [
            [spans[o.sheet] for o in own if (o.sheet.file in files) == is_new] for is_new in (False, True)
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
        if len({offer.column.header for offer in own}) == 1
    }


def _within(parts: Parts, sheets: Sequence[Sheet]) -> Parts:
    kept = {role: [offer for offer in own if offer.sheet in sheets] for role, own in parts.items()}
    return {role: own for role, own in kept.items() if own}


def _files(parts: Parts) -> set[str]:
    return {offer.sheet.file for own in parts.values() for offer in own}


def _supersedes(new: Sheet, old: Sheet) -> bool:
    # Two files headed "time,value" are more likely a demand and a price than two versions of one.
    return new.file == old.file or (new.headers == old.headers and len(new.of_kind("number")) > 1)


def _carried_over(loaded: ImportedSeries, sheets: Sequence[Sheet], columns: dict[Role, str]) -> Choices:
    """An answer about one file must not be taken for an answer about another, the time zone aside."""
    before = loaded.choices
    tables = {id(sheet.table) for sheet in loaded.sheets}
    kept = [sheet for sheet in sheets if id(sheet.table) in tables]
    same_files = len(kept) == len(loaded.sheets)
    # An answer about a column holds for that column, and for the one under its header in the next export.
    same = {
        role
        for role, offer in loaded.reading.columns.items()
        if any(offer.column.header in sheet.headers for sheet in sheets)
        if columns.get(role, offer.column.header).endswith(offer.column.header)
    }
    still_foreign = same >= {role for role in loaded.reading.parts if loaded.reading.targets[role].is_money}
    return replace(
        before if same_files else Choices(timezone=before.timezone, encoding=before.encoding),
        columns=columns,
        units={role: unit for role, unit in before.units.items() if role in same},
        exchange_rates=before.exchange_rates if still_foreign else {},
        running_total=before.running_total if same >= set(loaded.reading.parts) and same_files else None,
        where=tuple(w for w in before.where if any(split_filter(w, sheet) for sheet in kept)),
        time_columns=tuple(t for t in before.time_columns if any(columns_named(t, s.columns) for s in kept)),
        first_day=None,
        last_day=None,
    )
