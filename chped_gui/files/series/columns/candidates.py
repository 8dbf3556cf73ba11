"""The columns of some sheets that could give values, and finding one by the name that a user gives."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice

from chped_gui.files.series.choices import Role
from chped_gui.files.series.columns.targets import NearMatch, Targets
from chped_gui.files.series.columns.vocabulary import Guess, guess_role
from chped_gui.files.series.sheet import Sheet, SheetColumn, columns_named, is_missing
from chped_gui.files.series.times.time_columns import time_options
from chped_gui.files.tables.cells import cell_text
from chped_gui.files.tables.columns import flag_in
from chped_gui.files.tables.hints import quoted


@dataclass(frozen=True)
class CandidateColumn:
    """`name` is its header, after its file's name if others share it."""

    sheet: Sheet
    column: SheetColumn
    name: str
    guess: Guess | None
    miss: NearMatch | None = None

    @property
    def full_name(self) -> str:
        return f"{self.sheet.name}: {self.column.header}"

    @property
    def place(self) -> str:
        return f"{self.sheet.table.source}, column {quoted(self.column.header)}"

    def says(self, role: Role) -> bool:
        return self.guess == Guess(role, "exact")


def candidates_in(sheets: Sequence[Sheet], targets: Targets) -> tuple[CandidateColumn, ...]:
    found = []
    for sheet in sheets:
        timing = {column for option in time_options(sheet) for column in option.columns}
        exported = sheet.plan_lengths is not None
        for column in sheet.columns:
            if column in timing or _is_row_index(sheet, column):
                continue
            claim = targets.claimed_by(column.written)
            miss = claim if isinstance(claim, NearMatch) else None
            if isinstance(claim, str):
                # A plan leaves a bound empty where the calendar sets none, and the calendar still holds.
                partly_set = exported and None in sheet.cells(column)
                guess = None if partly_set else Guess(claim, "exact")
            elif miss or exported:
                guess = None
            else:
                guess = guess_role(column.written, column.unit or sheet.title_unit)
            # A known header with nothing usable below it is a fault to name, not a column to pass over.
            named = miss or (guess and (guess.certainty in ("exact", "misspelt") or column.kind == "empty"))
            if column.kind == "number" or named or _holds_flags(sheet, column):
                found.append(CandidateColumn(sheet, column, column.header, guess, miss))
    counts = Counter(candidate.name for candidate in found)
    return tuple(
        candidate if counts[candidate.name] == 1 else replace(candidate, name=candidate.full_name)
        for candidate in found
    )


def candidates_named(name: str, candidates: Sequence[CandidateColumn]) -> list[CandidateColumn]:
    if full := [candidate for candidate in candidates if candidate.full_name == name]:
        return full
    columns = columns_named(name, [candidate.column for candidate in candidates])
    return [candidate for candidate in candidates if candidate.column in columns]


def _holds_flags(sheet: Sheet, column: SheetColumn) -> bool:
    cells = (cell for cell in sheet.cells(column) if not is_missing(cell)) if column.kind == "text" else ()
    sample = [flag_in(cell_text(cell)) for cell in islice(cells, 40)]
    return bool(sample) and None not in sample


def _is_row_index(sheet: Sheet, column: SheetColumn) -> bool:
    """The 0, 1, 2 without a header that data frames write before their own columns."""
    if column.index or column.written or not sheet.first_row:
        return False
    return all(cell_text(cell) == str(k) for k, cell in enumerate(sheet.cells(column)))
