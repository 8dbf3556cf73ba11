"""The columns of some sheets that could give values, and finding one by the name that a user gives."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice

from chped_gui.files.series.choices import Role
from chped_gui.files.series.columns.reserves import product_in, reserve_key
from chped_gui.files.series.columns.targets import (
    IMBALANCE_PRICE,
    PRICE_FORECAST,
    SOLD,
    NearMatch,
    Target,
    Targets,
)
from chped_gui.files.series.columns.vocabulary import (
    Guess,
    guess_role,
    is_aside,
    names_forecast,
    names_imbalance,
    names_sale,
    words_of,
)
from chped_gui.files.series.columns.weather import guess_weather
from chped_gui.files.series.origin import Origin
from chped_gui.files.series.sheet import Sheet, SheetColumn, columns_named, is_missing
from chped_gui.files.series.times.time_columns import time_options
from chped_gui.files.tables.cells import cell_text
from chped_gui.files.tables.columns import flag_in
from chped_gui.files.tables.headers import normalise
from chped_gui.files.tables.hints import quoted
from chped_gui.files.tables.units import money_in

_OF_A_FORECAST = ("low", "high", "measured")
_AGGREGATES = {"aggregate", "aggregates", "average", "averages", "summary", "statistics"}


@dataclass(frozen=True)
class CandidateColumn:
    """A column that could give a value. `name` is its header, after its file's name if others share it.

    `reserve_key` is set if it is about a reserve: `price`, `sold_mw`, or empty for anything else of one.
    """

    sheet: Sheet
    column: SheetColumn
    name: str
    guess: Guess | None
    miss: NearMatch | None = None
    reserve_key: str | None = None
    is_aggregate: bool = False
    """Whether it only says more about another column: its mean, or the band around a forecast."""

    @property
    def full_name(self) -> str:
        return f"{self.sheet.name}: {self.column.header}"

    @property
    def place(self) -> str:
        return f"{self.sheet.table.source}, column {quoted(self.column.header)}"

    @property
    def says_its_name(self) -> bool:
        return self.guess is not None and self.guess.certainty in ("exact", "known")

    @property
    def is_unknown(self) -> bool:
        """Whether nothing tells what it is."""
        known = self.guess or self.miss or self.reserve_key is not None or self.is_aggregate
        return not (
            known or is_aside(self.column.header) or guess_weather(self.column.header, self.column.unit)
        )

    def says(self, role: Role) -> bool:
        return self.guess == Guess(role, "exact")


Parts = dict[Role, list[CandidateColumn]]
"""Each value's columns: one, or those that are joined."""


def candidates_in(sheets: Sequence[Sheet], targets: Targets) -> tuple[CandidateColumn, ...]:
    found = []
    for file in dict.fromkeys(sheet.file for sheet in sheets):
        own = [c for sheet in sheets if sheet.file == file for c in _of_sheet(sheet, targets)]
        found += _with_sales(_without_aggregates(own), targets)
    counts = Counter(candidate.name for candidate in found)
    return tuple(
        candidate if counts[candidate.name] == 1 else replace(candidate, name=candidate.full_name)
        for candidate in found
    )


def candidates_named(name: str, candidates: Sequence[CandidateColumn]) -> list[CandidateColumn]:
    if full := [c for c in candidates if c.full_name.split() == name.split()]:
        return full
    columns = columns_named(name, [candidate.column for candidate in candidates])
    return [candidate for candidate in candidates if candidate.column in columns]


def _of_sheet(sheet: Sheet, targets: Targets) -> list[CandidateColumn]:
    timing = {column for option in time_options(sheet) for column in option.columns}
    has_reserves = any(target.is_reserve for target in targets.all.values())
    saved = targets.case and targets.case.timetable
    known = Origin.parse(saved.origin).values_known_in(sheet) if saved and not sheet.plan_lengths else {}
    found = []
    for column in sheet.columns:
        if column in timing or _is_row_index(sheet, column):
            continue
        claim, guess, key = targets.claimed_by(column.written, column.unit), None, None
        miss = claim if isinstance(claim, NearMatch) else None
        if claim is None and targets.is_wanted(role := known.get(column.header, "")):
            guess = Guess(role, "known")
        elif claim == "price" and has_reserves and reserve_key(sheet, column):
            key = "price"  # In rows that name a reserve.
        elif isinstance(claim, str):
            guess = _as_claimed(sheet, column, targets.all[claim]) if targets.is_wanted(claim) else None
        elif not (miss or sheet.plan_lengths):
            key = reserve_key(sheet, column) if has_reserves else None
            guess = _guess(sheet, column, targets) if key is None else None
        # A known header with nothing usable below it is a fault to name, not a column to pass over.
        named = miss or (guess and (guess.certainty in ("exact", "misspelt") or column.kind == "empty"))
        if column.kind == "number" or named or _holds_flags(sheet, column):
            found.append(CandidateColumn(sheet, column, column.header, guess, miss, key))
    if {"low", "high"} <= set(sheet.headers) and any(c.says_its_name for c in found):
        return [replace(c, is_aggregate=c.column.header in _OF_A_FORECAST) for c in found]
    if not any(c.guess or c.reserve_key for c in found) and _has_currency_column(sheet):
        # Numbers that a currency goes with, and that nothing else explains, are prices.
        return [
            c
            if c.miss or c.column.unit or is_aside(c.column.header)
            else replace(c, guess=Guess("price", "likely"))
            for c in found
        ]
    return found


def _as_claimed(sheet: Sheet, column: SheetColumn, target: Target) -> Guess | None:
    if target.is_weather and not guess_weather(column.written, column.unit):
        return None  # Such as a wind in MW.
    # A plan leaves a bound empty where the calendar sets none, and the calendar still holds.
    partly_set = sheet.plan_lengths and not target.may_be_blank and None in sheet.cells(column)
    return None if partly_set else Guess(target.name, "exact")


def _guess(sheet: Sheet, column: SheetColumn, targets: Targets) -> Guess | None:
    if weather := guess_weather(column.written, column.unit):
        return weather if targets.is_wanted(weather.role) and column.kind != "empty" else None
    guess = guess_role(column.written, column.unit or sheet.title_unit)
    if guess is None or guess.role != "price" or guess.certainty == "misspelt":
        return guess
    if names_imbalance(column.written) and targets.settles_sales:
        return guess._replace(role=IMBALANCE_PRICE) if IMBALANCE_PRICE in targets.all else None
    if (product := product_in(column.written)).kind or (product.direction and targets.settles_sales):
        return None  # The price of a reserve, or of balancing energy.
    return guess._replace(role=PRICE_FORECAST) if names_forecast(column.written) else guess


def _has_currency_column(sheet: Sheet) -> bool:
    headed = (column for column in sheet.of_kind("text") if normalise(column.written) == "currency")
    return any(money_in(cell_text(sheet.first_label(column))) for column in headed)


def _without_aggregates(candidates: list[CandidateColumn]) -> list[CandidateColumn]:
    """A sheet of means, beside one with the values themselves, is taken only by choice."""

    def sums_up(sheet: Sheet) -> bool:
        return bool(words_of(sheet.table.sheet) & _AGGREGATES)

    roles = {c.guess.role for c in candidates if c.guess and not sums_up(c.sheet)}
    return [
        replace(c, guess=None, is_aggregate=True)
        if c.guess and c.guess.role in roles and sums_up(c.sheet)
        else c
        for c in candidates
    ]


def _with_sales(candidates: list[CandidateColumn], targets: Targets) -> list[CandidateColumn]:
    """In a plant that settles none, a sale counts only as the file's one purpose. It is never a demand."""
    if SOLD not in targets.all or not (targets.settles_sales or len(candidates) == 1):
        return candidates
    return [
        replace(c, guess=Guess(SOLD, "clear"))
        if names_sale(c.column.written)
        and not (c.says_its_name or c.miss or c.reserve_key or c.sheet.plan_lengths)
        else c
        for c in candidates
    ]


def _holds_flags(sheet: Sheet, column: SheetColumn) -> bool:
    cells = (cell for cell in sheet.cells(column) if not is_missing(cell)) if column.kind == "text" else ()
    sample = [flag_in(cell_text(cell)) for cell in islice(cells, 40)]
    return bool(sample) and None not in sample


def _is_row_index(sheet: Sheet, column: SheetColumn) -> bool:
    """The 0, 1, 2 without a header that data frames write before their own columns."""
    if column.index or column.written or not sheet.first_row:
        return False
    return all(cell_text(cell) == str(k) for k, cell in enumerate(sheet.cells(column)))
