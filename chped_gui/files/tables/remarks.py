"""Telling a table's comments, footnotes and totals from its items."""

import re
from bisect import bisect_left
from itertools import accumulate

from chped_gui.files.tables.cells import Unreadable, cell_text
from chped_gui.files.tables.columns import TableBlock, is_blank
from chped_gui.files.tables.numbers import looks_like_number
from chped_gui.files.tables.summaries import is_summary, may_be_summary, names_mean, names_sum

_EXTREME = re.compile(r"(?i)m(?:in|ax|aks)(?:imum)?\W*")
_MOST_SUMMED = 500


def is_remark(block: TableBlock, row: int) -> bool:
    """Whether the row is a comment, a footnote or a line of totals."""
    cells = [cell for cell in block.table.rows[row] if cell is not None]
    if any(isinstance(cell, Unreadable) for cell in cells[:1]):
        return False
    texts = [cell for cell in cells if isinstance(cell, str) and not looks_like_number(cell)]
    if texts and (
        is_summary(texts[0]) or (_may_sum_up(block, row, texts) and _sums_up(block, row, texts[0]))
    ):
        return True
    if len(texts) < len(cells):
        return bool(re.match(r"# +\D|//", cell_text(cells[0])))
    return bool(re.search(r"^[#*(`]|^//|:|^[-=_ ]+$", texts[0])) or len(texts[0].split()) > 2


def is_doubtful_total(block: TableBlock, row: int) -> bool:
    """Whether it is as full as any item's row, and its label and its figures disagree on what it is."""
    cells = block.table.rows[row]
    label = next((cell for cell in cells if isinstance(cell, str) and not looks_like_number(cell)), "")
    others = [block.table.rows[k] for k in block.rows[:_MOST_SUMMED] if k != row]
    others = [other for other in others if sum(map(looks_like_number, other)) > 1]
    needed = [
        m.index for m in block.columns.values() if not any(is_blank(other[m.index]) for other in others)
    ]
    if not (others and may_be_summary(label) and any(map(looks_like_number, cells))):
        return False
    if any(is_blank(cells[index]) for index in needed):
        return False
    return not (_EXTREME.fullmatch(label) or (names_sum(label) and _sums_up(block, row, label)))


def _may_sum_up(block: TableBlock, row: int, texts: list[str]) -> bool:
    """A row is an item's if it is numbered, as `Peak boiler 3` is, or names its fuel or kind."""
    worded = (key for key, match in block.columns.items() if not match.column.units and key != "name")
    return (
        may_be_summary(texts[0])
        and not texts[0][-1].isdigit()
        and not any(block.has(row, key) and block.text(row, key) != texts[0] for key in worded)
    )


def _sums_up(block: TableBlock, row: int, label: str) -> bool:
    """Whether most of its numbers are what its label says of the last rows above, or of all others."""
    others = [other for other in block.rows[:_MOST_SUMMED] if other != row]
    hits = []
    for index, cell in enumerate(block.table.rows[row]):
        if not looks_like_number(cell):
            continue
        own = block.numbers.read(row, index) or 0.0
        rows = [other for other in others if looks_like_number(block.table.rows[other][index])]
        values = [block.numbers.read(other, index) or 0.0 for other in rows]
        above = values[: bisect_left(rows, row)]
        figures = [sum(values), *list(accumulate(reversed(above)))[1:]]
        if above and (names_mean(label) or is_summary(label) or (names_sum(label) and len(set(above)) > 1)):
            figures.append(sum(above) / len(above))  # A row of totals has the mean of an efficiency.
        if above and _EXTREME.fullmatch(label):
            figures += [min(above), max(above)]
        if len(values) > 1 or (values and is_summary(label)):
            hits.append(any(abs(own - figure) <= 0.005 * abs(figure) for figure in figures))
    return 2 * sum(hits) > len(hits)
