"""Series files as they pile up in the window: which stay when a new one comes, and with what choices."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from chped_gui.files.series.choices import NO_COLUMN, ChoiceNeededError, Choices, Role
from chped_gui.files.series.filters import split_filter
from chped_gui.files.series.reading import (
    MAX_FILES,
    Reading,
    pasted_sheets,
    read_series,
    told_apart,
)
from chped_gui.files.series.roles import cast_roles
from chped_gui.files.series.sheet import Sheet, columns_named
from chped_gui.model.errors import InputError
from chped_gui.ui.edits import free_name

Opener = Callable[[], list[Sheet]]


@dataclass(frozen=True)
class Loaded:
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
        return unused | {role: offer.full_name for role, offer in self.reading.columns.items()}


def read_with(sheets: Sequence[Sheet], choices: Choices) -> Loaded:
    # The window shows the range beside its warning, so a day that is covered in part need not be refused.
    choices = replace(choices, partial=True)
    return Loaded(tuple(sheets), choices, read_series(sheets, choices) if sheets else Reading())


def with_text(text: str, loaded: Loaded) -> Loaded:
    return with_files(partial(pasted_sheets, text, free_name("pasted table ", loaded.files)), loaded)


def with_files(opener: Opener, loaded: Loaded) -> Loaded:
    """New files take over what they offer; earlier ones stay for whatever only they give."""
    new = opener()
    casting = cast_roles(new, Choices())
    if not casting.offers and casting.question:
        raise casting.question
    taken = {offer.guess.role for offer in casting.offers if offer.guess}
    old = [sheet for sheet in loaded.sheets if not any(_supersedes(other, sheet) for other in new)]
    staying = {role: o for role, o in loaded.reading.columns.items() if role not in taken and o.sheet in old}
    spent = {o.sheet.file for o in loaded.reading.columns.values()} - {o.sheet.file for o in staying.values()}
    old = [sheet for sheet in old if sheet.file not in spent]
    if len({sheet.file for sheet in (*old, *new)}) > MAX_FILES:
        raise InputError(f"At most {MAX_FILES} series files can be loaded together. Remove one first.")
    sheets = told_apart([*old, *new])
    # An earlier file may go on offering a column that a new one has taken over, so settle each by name.
    settled = {} if casting.question or not old else casting.columns
    renamed = dict(zip([*old, *new], sheets, strict=True))
    columns = {role: replace(o, sheet=renamed[o.sheet]).full_name for role, o in (staying | settled).items()}
    if isinstance(casting.question, ChoiceNeededError):
        # Tomorrow's export of the same kind needs the same answers as today's.
        offered = {offer.column.header for offer in casting.offers}
        for role, offer in loaded.reading.columns.items():
            if role not in columns and offer.column.header in offered:
                columns[role] = offer.column.header
    return read_with(sheets, _carried_over(loaded, sheets, columns))


def without_file(file: str, loaded: Loaded) -> Loaded:
    sheets = [sheet for sheet in loaded.sheets if sheet.file != file]
    columns = {role: o.full_name for role, o in loaded.reading.columns.items() if o.sheet in sheets}
    return read_with(sheets, _carried_over(loaded, sheets, columns))


def _supersedes(new: Sheet, old: Sheet) -> bool:
    same_headers = [column.header for column in new.columns] == [column.header for column in old.columns]
    # Two files headed "time,value" are more likely a demand and a price than two versions of one.
    return new.file == old.file or (same_headers and len(new.of_kind("number")) > 1)


def _carried_over(loaded: Loaded, sheets: Sequence[Sheet], columns: dict[Role, str]) -> Choices:
    """An answer about one file must not be taken for an answer about another, the time zone aside."""
    before = loaded.choices
    tables = {id(sheet.table) for sheet in loaded.sheets}
    kept = [sheet for sheet in sheets if id(sheet.table) in tables]
    same_files = len(kept) == len(loaded.sheets)
    same_columns = {role for role, name in loaded.pinned.items() if columns.get(role) == name}
    return replace(
        before if same_files else Choices(timezone=before.timezone),
        columns=columns,
        units={role: unit for role, unit in before.units.items() if role in same_columns},
        where=tuple(w for w in before.where if any(split_filter(w, sheet) for sheet in kept)),
        time_columns=tuple(t for t in before.time_columns if any(columns_named(t, s.columns) for s in kept)),
        first_day=None,
        last_day=None,
    )
