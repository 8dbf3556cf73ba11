"""A row for each period, in the largest type that fits what is left of the page."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPen

from chped_gui.ui.sheets.page import GREY, INK, STRIPE, PrintedPage

_SIZES = (11.0, 10.0, 9.0, 8.0, 7.5, 7.0, 6.5, 6.0)
_LINE, _TALLEST_LINE, _PADDING, _GUTTER = 1.12, 1.7, 0.7, 1.2
"""In multiples of the type's size, as are all widths here."""
_FLAT_HEADING, _UPRIGHT_HEADING = 5.4, 12.0
_UPRIGHT_MERIT, _BANDS_MERIT = 0.8, 0.6
"""Upright headings, or a table cut in bands, read only as well as type of this share of the size."""
_MOST_BLOCKS = 4
_MOST_COLUMNS = 200
_MEASURED_AT = 20.0


@dataclass(frozen=True)
class TableColumn:
    """A column of the sheet. Where there is no room for all, the lowest `rank` goes first."""

    label: str
    unit: str
    texts: Sequence[str]
    rank: float = math.inf
    colour: QColor | None = None


class _TableLayout(NamedTuple):
    """A way to fit the table on the page.

    `blocks` part the periods and stand side by side; `bands` part the columns, one under another.
    """

    pixels: float
    blocks: int
    bands: list[list[int]]
    is_upright: bool
    widths: dict[int, float]
    heading: float

    @property
    def merit(self) -> float:
        return self.pixels * _UPRIGHT_MERIT**self.is_upright * _BANDS_MERIT ** (len(self.bands) > 1)


def draw_table(page: PrintedPage, times: Sequence[str], columns: Sequence[TableColumn]) -> int:
    """Returns the number of columns that there was no room for."""
    table = [TableColumn("Time", "", times), *columns]
    ranked = sorted(range(len(table)), key=lambda k: -table[k].rank)[:_MOST_COLUMNS]
    narrow = {k: _width(page, table[k].texts, bold=False) for k in ranked}
    words = {k: _width(page, [*table[k].label.split(), table[k].unit], bold=True) for k in ranked}
    labels = {k: _width(page, [table[k].label], bold=True) for k in ranked}
    wide = {k: max(narrow[k], words[k], labels[k] / 2.2) for k in ranked}
    looks = [(False, wide, _FLAT_HEADING), (True, narrow, min(_UPRIGHT_HEADING, max(labels.values()) + 1.5))]

    def best(count: int) -> _TableLayout | None:
        layouts = _layouts(page.room, len(times), sorted(ranked[:count]), looks)
        return max(layouts, key=lambda layout: layout.merit, default=None)

    kept = bisect_left(range(1, len(ranked) + 1), True, key=lambda count: best(count) is None)
    if (layout := best(kept)) is None:
        page.write(page.take(16), f"{len(times):,} periods are too many for one page.", 11)
        return len(columns)
    lines = math.ceil(len(times) / layout.blocks)
    height = min(
        _TALLEST_LINE * layout.pixels, (page.room.height() / len(layout.bands) - layout.heading) / lines
    )
    for band in layout.bands:
        area, gutter = page.take(layout.heading + lines * height), _GUTTER * layout.pixels
        width = (area.width() + gutter) / layout.blocks - gutter
        for block in range(layout.blocks):
            part = QRectF(area.left() + block * (width + gutter), area.top(), width, area.height())
            rows = range(block * lines, min(len(times), (block + 1) * lines))
            _draw_part(page, part, layout, {k: table[k] for k in band}, rows, height)
    return len(table) - kept


def _width(page: PrintedPage, texts: Sequence[str], *, bold: bool) -> float:
    page.use_font(_MEASURED_AT, bold)
    metrics = QFontMetricsF(page.painter.font(), page.painter.device())
    return max(map(metrics.horizontalAdvance, set(texts))) / _MEASURED_AT + _PADDING


def _layouts(
    room: QRectF, rows: int, kept: list[int], looks: list[tuple[bool, dict[int, float], float]]
) -> Iterator[_TableLayout]:
    for pixels, blocks, (is_upright, widths, heading) in product(_SIZES, range(1, _MOST_BLOCKS + 1), looks):
        bands, most, used = [[0]], (room.width() / pixels + _GUTTER) / blocks - _GUTTER, widths[0]
        for k in kept[1:]:
            if used + widths[k] > most:
                bands.append([0])
                used = widths[0]
            bands[-1].append(k)
            used += widths[k]
        if len(bands) * (heading + math.ceil(rows / blocks) * _LINE) * pixels <= room.height():
            yield _TableLayout(pixels, blocks, bands, is_upright, widths, heading * pixels)


def _draw_part(
    page: PrintedPage,
    area: QRectF,
    layout: _TableLayout,
    columns: dict[int, TableColumn],
    rows: range,
    height: float,
) -> None:
    pixels, top, painter = layout.pixels, area.top() + layout.heading, page.painter
    needed = sum(layout.widths[k] for k in columns) * pixels
    spare = min((area.width() - needed) / len(columns), 4 * pixels)
    width = needed + spare * len(columns)
    for line in range(0, len(rows), 2):
        painter.fillRect(QRectF(area.left(), top + line * height, width, height), STRIPE)
    left = area.left()
    for k, column in columns.items():
        head = QRectF(left, area.top(), layout.widths[k] * pixels + spare, layout.heading)
        _draw_heading(page, head.adjusted(0, 0, 0, -3), column, layout)
        painter.fillRect(
            QRectF(left + 1, top - 2, head.width() - 2, 2 if column.colour else 0.5), column.colour or GREY
        )
        for line, row in enumerate(rows):
            cell, text = (
                QRectF(left, top + line * height, head.width() - 0.25 * pixels, height),
                column.texts[row],
            )
            page.write(
                cell, text, pixels, grey=not any(digit in text for digit in "123456789") and k > 0, right=True
            )
        left += head.width()


def _draw_heading(page: PrintedPage, area: QRectF, column: TableColumn, layout: _TableLayout) -> None:
    pixels, painter = layout.pixels, page.painter
    if layout.is_upright:
        painter.save()
        painter.translate(area.right() - min(area.width(), 2.3 * pixels), area.bottom())
        painter.rotate(-90)
        line = QRectF(0, 0, area.height(), min(area.width() / 2, 1.1 * pixels))
        page.write(line, column.label, pixels, middle=True)
        page.write(line.translated(0, line.height()), column.unit, 0.9 * pixels, grey=True)
        painter.restore()
        return
    area = area.adjusted(0, 0, -0.25 * pixels, 0)
    page.write(
        QRectF(area.left(), area.bottom() - pixels, area.width(), pixels),
        column.unit,
        pixels,
        grey=True,
        right=True,
    )
    page.use_font(pixels, bold=True)
    painter.setPen(QPen(INK))
    flags = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom | Qt.TextFlag.TextWordWrap
    painter.drawText(area.adjusted(0, 0, 0, -pixels), flags, column.label)
