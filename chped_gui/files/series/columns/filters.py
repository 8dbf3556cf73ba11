"""Keeping some of a sheet's rows, for files that list several areas or auctions for the same times."""

import re
from collections.abc import Sequence

from chped_gui.files.series.choices import ChoiceNeededError, Note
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
    """Places in the sheet's body. Two conditions on one column mean either.

    A condition on a column that the sheet lacks is for another file.
    """
    rows = list(range(len(sheet.table.rows) - sheet.first_row))
    by_column: dict[SheetColumn, list[str]] = {}
    for column, wanted in filter(None, (split_filter(condition, sheet) for condition in conditions)):
        by_column.setdefault(column, []).append(wanted)
    for column, values in by_column.items():
        texts = [cell_text(cell) for cell in sheet.cells(column)]
        labels, kept = dict.fromkeys(texts[row] for row in rows), set()
        for wanted in values:
            found = [wanted] if wanted in labels else [t for t in labels if normalise(t) == normalise(wanted)]
            if not found:
                raise ChoiceNeededError(
                    "where",
                    f"{sheet.table.source} has no row where {quoted(column.header)} is {quoted(wanted)}.",
                    "Choose the rows to keep",
                    [f"{column.header}={text}" for text in labels],
                )
            kept.update(found)
        rows = [row for row in rows if texts[row] in kept]
    return rows


def other_auctions(sheet: Sheet, rows: Sequence[int]) -> list[Note]:
    """A warning if some of these rows are of ENTSO-E's sequence 2 or later."""
    column = next((column for column in sheet.columns if normalise(column.written) == "sequence"), None)
    if column is None:
        return []
    labels = {sheet.table.text(sheet.first_row + row, column.index) for row in rows}
    later = sorted({found[1] for label in labels if (found := re.fullmatch(r"\D*([2-9])", label))})
    if not later or len(labels) > 3:  # Else it counts the rows.
        return []
    text = f"{sheet.name} gives sequence {later[0]}, which is another auction than the main day-ahead one."
    return [Note(text, "warning")]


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
