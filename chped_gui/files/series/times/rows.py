"""Which rows of a sheet are periods, and which are footnotes, trailers and sums."""

from collections.abc import Sequence

from chped_gui.files.series.choices import Note
from chped_gui.files.series.sheet import Sheet, SheetColumn
from chped_gui.files.series.times.time_columns import TimeColumns
from chped_gui.files.tables.cells import Cell
from chped_gui.files.tables.hints import quoted
from chped_gui.files.tables.numbers import looks_like_number
from chped_gui.files.tables.summaries import may_be_summary
from chped_gui.model.errors import InputError

_MOST_NAMED = 5


def data_rows(
    sheet: Sheet, timing: TimeColumns, rows: list[int], values: Sequence[SheetColumn]
) -> tuple[list[int], list[Note]]:
    """Without footnotes, repeated headers and sums. A row with values and no time stays, to be named."""
    times = timing.stamps or timing.counts
    kept, skipped = [], []
    for row in rows:
        if times and times[row] is not None:
            kept.append(row)
            continue
        cells = sheet.table.rows[sheet.first_row + row]
        label: Cell = next(cell for cell in cells if cell is not None)
        if looks_like_number(label):
            label = next((text for c in timing.columns if isinstance(text := cells[c.index], str)), label)
        has_numbers = any(map(looks_like_number, cells))
        is_trailer = (
            times
            and values
            and all(cells[column.index] is None for column in (*values, *timing.columns[-1:]))
        )
        if (isinstance(label, str) and may_be_summary(label)) or (has_numbers and is_trailer):
            number = sheet.table.row_numbers[sheet.first_row + row]
            skipped.append(f"Row {number} of {sheet.name}, {quoted(label)}, is left out.")
        elif has_numbers or not times or (isinstance(label, str) and label[0].isdigit()):
            kept.append(row)
    if len(skipped) > _MOST_NAMED:
        skipped[_MOST_NAMED:] = [f"So are {len(skipped) - _MOST_NAMED:,} more rows of {sheet.name}."]
    if not kept:
        raise InputError(
            f"{sheet.table.source} has no rows of values below its header. Add one for each period."
        )
    return kept, [Note(text, "note" if times else "warning") for text in skipped]
