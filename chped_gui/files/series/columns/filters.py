"""Keeping some of a sheet's rows, for files that list several areas or auctions for the same times."""

from collections.abc import Sequence

from chped_gui.files.series.choices import ChoiceNeededError
from chped_gui.files.series.columns.vocabulary import guess_role
from chped_gui.files.series.sheet import Sheet, SheetColumn, columns_named
from chped_gui.files.tables.cells import cell_text
from chped_gui.files.tables.headers import normalise
from chped_gui.files.tables.hints import quoted

_MOST_GROUPS = 200


def split_filter(condition: str, sheet: Sheet) -> tuple[SheetColumn, str] | None:
    """The sheet's column that `header=value` names, and the value. Either side may hold an equals sign."""
    for position, char in enumerate(condition[:1000]):
        if char == "=" and (found := columns_named(condition[:position].strip(), sheet.columns)):
            return found[0], condition[position + 1 :].strip()
    return None


def kept_rows(sheet: Sheet, conditions: Sequence[str]) -> list[int]:
    """Places in the sheet's body. A condition on a column that the sheet lacks is for another file."""
    rows = list(range(len(sheet.table.rows) - sheet.first_row))
    for column, wanted in filter(None, (split_filter(condition, sheet) for condition in conditions)):
        texts = [cell_text(cell) for cell in sheet.cells(column)]
        kept = [row for row in rows if texts[row] == wanted] or [
            row for row in rows if normalise(texts[row]) == normalise(wanted)
        ]
        if not kept:
            raise ChoiceNeededError(
                "where",
                f"{sheet.table.source} has no row where {quoted(column.header)} is {quoted(wanted)}.",
                "Choose the rows to keep",
                [f"{column.header}={text}" for text in dict.fromkeys(texts[row] for row in rows)],
            )
        rows = kept
    return rows


def possible_filters(sheet: Sheet) -> list[str]:
    """A condition for each label in the text columns that part the rows into groups."""
    found = []
    for column in sheet.of_kind("text"):
        labels = dict.fromkeys(sheet.cells(column))
        if 1 < len(labels) <= min(_MOST_GROUPS, len(sheet.table.rows) / 2) and None not in labels:
            found += [f"{column.header}={cell_text(label)}" for label in labels]
    return found[:_MOST_GROUPS]


def filters_telling_apart(sheet: Sheet, twins: Sequence[int]) -> list[str]:
    """Conditions on the first column that gives each of these table rows a label shared with other rows."""
    for column in sheet.of_kind("text") + sheet.of_kind("number"):
        labels = [sheet.table.text(row, column.index) for row in twins]
        if len(set(labels)) < 2 or not all(labels) or (column.kind == "number" and guess_role(column.header)):
            continue
        groups = dict.fromkeys(cell_text(cell) for cell in sheet.cells(column) if cell is not None)
        if len(groups) <= (_MOST_GROUPS if column.kind == "text" else len(twins)):
            return [f"{column.header}={label}" for label in groups]
    return []
