"""The board's page: what each alternative saves and is worth, how sure that is, and in which months."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPen

from chped_gui.files.results.appraisal_table import (
    advice,
    basis,
    by_month,
    run_columns,
    yearly_decimals,
)
from chped_gui.model.words import amount_text, counted
from chped_gui.operations.appraising import Appraisal, Run
from chped_gui.plant.naming import CaseValues
from chped_gui.plant.wording import in_plain_words
from chped_gui.ui.alternatives.model import changes_in_words
from chped_gui.ui.sheets.page import GREY, INK, STRIPE, PrintedPage, pdf_of_pages
from chped_gui.ui.widgets.colours import unit_colour
from chped_gui.ui.widgets.text import fixed

_PER_PAGE = 5
_MOST_MONTHS = 13
"""More are summed by the month of the year."""
_MOST_WARNINGS = 4
_LABEL_WIDTH, _LINE = 178, 16
_WARNING = QColor("#8f5b00")


def board_sheet(appraisal: Appraisal, now: datetime) -> bytes:
    """A4, with a page for every five alternatives."""
    runs = [run for run in appraisal.runs if run.alternative]
    groups = [runs[k : k + _PER_PAGE] for k in range(0, len(runs), _PER_PAGE)] or [[]]
    title = f"{appraisal.case.name or 'The plant'}: would it pay?"

    def draw(page: PrintedPage, number: int) -> None:
        _heading(page, appraisal, title, f"Page {number + 1} of {len(groups)}" if groups[1:] else "", now)
        page.paragraph(basis(appraisal), 8.5, GREY, last=True)
        _figures(page, appraisal, groups[number])
        _changes(page, appraisal, groups[number])
        _months(page, appraisal, groups[number])

    return pdf_of_pages(title, len(groups), draw)


def _heading(page: PrintedPage, appraisal: Appraisal, title: str, number: str, now: datetime) -> None:
    timetable, strip = appraisal.timetable, page.take(28)
    page.write(strip.adjusted(0, 0, -80, 0), title, 19, bold=True)
    page.write(strip, number, 10, grey=True, right=True)
    span = f"{timetable.times[0]:%Y-%m-%d} to {timetable.times[-1]:%Y-%m-%d}"
    hours = amount_text(appraisal.hours)
    page.write(page.take(16), f"Planned for {span}, {hours} hours. Made {now:%Y-%m-%d %H:%M}", 10, grey=True)
    page.take(6)
    page.paragraph(advice(appraisal).replace(" -", " −"), 12, INK, bold=True)
    for warning in appraisal.warnings[:_MOST_WARNINGS]:
        page.paragraph(f"Warning: {in_plain_words(warning)}", 9.5, _WARNING)
    if more := len(appraisal.warnings[_MOST_WARNINGS:]):
        page.paragraph(f"The workbook has {counted(more, 'more warning')}.", 9.5, _WARNING)


def _figures(page: PrintedPage, appraisal: Appraisal, runs: Sequence[Run]) -> None:
    columns, places = run_columns(appraisal), [appraisal.runs.index(run) for run in runs]
    result = "have no plan"
    if appraisal.runs and (cost := appraisal.runs[0].cost) is not None:
        amount = f"{fixed(abs(cost), yearly_decimals(appraisal))} {appraisal.case.currency}"
        result = f"give a profit of {amount}" if cost < 0 else f"cost {amount}"
    page.section("What it is worth", f"As it is, these hours {result}")
    _names(page, runs)
    rows = (
        "investment",
        "upkeep",
        "years",
        "saving",
        "saving_low",
        "saving_high",
        "npv",
        "npv_low",
        "npv_high",
    )
    for k, key in enumerate((*rows, "irr", "payback_years", "co2_saved_t")):
        column, is_range = columns[key], key.endswith(("_low", "_high"))
        label = f"    proved at {'least' if key.endswith('low') else 'most'}" if is_range else column.title
        texts = ["–" if (value := column.shown[p]) is None else fixed(value, column.decimals) for p in places]
        _row(page, label, texts, k % 2 == 0, bold=key in ("saving", "npv"), grey=is_range)


def _changes(page: PrintedPage, appraisal: Appraisal, runs: Sequence[Run]) -> None:
    page.section("What each changes", "")
    values = CaseValues(appraisal.case)
    for k, run in enumerate(runs):
        assert run.alternative is not None
        strip = page.take(_LINE)
        page.painter.fillRect(QRectF(strip.left(), strip.top() + 4, 8, 8), unit_colour(k))
        text = changes_in_words(run.alternative, values, appraisal.case.currency)
        if run.cost is None:
            text = in_plain_words(f"No plan. {run.plan.reason}")
        page.write(strip.adjusted(13, 0, 0, 0), f"{run.name}:  {text}", 9.5)


def _months(page: PrintedPage, appraisal: Appraisal, runs: Sequence[Run]) -> None:
    months, sums = by_month(appraisal)
    costs = {run: np.array(cost) for run, cost, _ in sums}
    if not runs or (before := costs.get(appraisal.runs[0])) is None or appraisal.runs[0].alternative:
        return
    savings = np.array([before - costs.get(run, np.nan) for run in runs])
    if len(months) > _MOST_MONTHS:
        numbers, places = np.unique([month[-2:] for month in months], return_inverse=True)
        savings = np.array([np.bincount(places, own) for own in savings])
        months = [f"{datetime(2000, int(number), 1):%b}, all" for number in numbers]
    page.section(
        "Saving by month",
        f"{appraisal.case.currency}, before upkeep. A store carries cost from month to month",
    )
    table_height = _LINE * (len(months) + 1) + 34
    if (height := min(170.0, page.room.height() - table_height - 8)) > 60:
        _bars(page, page.take(height), months, np.nan_to_num(savings), yearly_decimals(appraisal))
    _names(page, runs)
    rows = [*zip(months, savings.T, strict=True), ("Total", savings.sum(axis=1))]
    for k, (label, values) in enumerate(rows):
        texts = ["–" if np.isnan(value) else fixed(value, yearly_decimals(appraisal)) for value in values]
        _row(page, label, texts, k % 2 == 0, bold=k == len(months))


def _bars(page: PrintedPage, area: QRectF, months: Sequence[str], savings: np.ndarray, decimals: int) -> None:
    plot, painter = area.adjusted(62, 10, 0, -18), page.painter
    low, high = min(0.0, float(savings.min())), max(0.0, float(savings.max()))
    if high - low < 10.0**-decimals:
        high = low + 1
    size = 10 ** np.floor(np.log10((high - low) / 4))
    step = next(size * factor for factor in (1, 2, 5, 10) if (high - low) / (size * factor) <= 5)

    def y(value: float) -> float:
        return plot.bottom() - plot.height() * (value - low) / (high - low)

    for tick in step * np.arange(np.ceil(low / step), np.floor(high / step) + 1):
        painter.setPen(QPen(STRIPE.darker(112) if tick else GREY, 0.7))
        painter.drawLine(QPointF(plot.left(), y(tick)), QPointF(plot.right(), y(tick)))
        label = fixed(tick, max(0, -int(np.floor(np.log10(step)))))
        page.write(QRectF(area.left(), y(tick) - 7, 56, 14), label, 8.5, grey=True, right=True)
    slot = plot.width() / len(months)
    width = min(40.0, 0.8 * slot / len(savings))
    for m, month in enumerate(months):
        left = plot.left() + (m + 0.5) * slot - width * len(savings) / 2
        for k, value in enumerate(savings[:, m].tolist()):
            bar = QRectF(QPointF(left + k * width, y(0.0)), QPointF(left + (k + 0.92) * width, y(value)))
            painter.fillRect(bar.normalized(), unit_colour(k))
        page.use_font(8.5)
        painter.setPen(GREY)
        painter.drawText(
            QRectF(plot.left() + m * slot, plot.bottom(), slot, 16), Qt.AlignmentFlag.AlignCenter, month
        )


def _cells(strip: QRectF, count: int) -> list[QRectF]:
    width = (strip.width() - _LABEL_WIDTH) / max(count, 1)
    return [
        QRectF(strip.left() + _LABEL_WIDTH + k * width, strip.top(), width - 4, strip.height())
        for k in range(count)
    ]


def _names(page: PrintedPage, runs: Sequence[Run]) -> None:
    """On two lines where a name is long."""
    strip, painter = page.take(32), page.painter
    flags = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom
    for k, (cell, run) in enumerate(zip(_cells(strip, len(runs)), runs, strict=True)):
        page.use_font(9.5, bold=True)
        painter.setPen(INK)
        name = _on_two_lines(run.name, painter.fontMetrics(), int(cell.width()))
        painter.drawText(cell.adjusted(0, 0, 0, -5), flags, name)
        painter.fillRect(QRectF(cell.right() - 28, cell.bottom() - 4, 28, 2.5), unit_colour(k))


def _on_two_lines(text: str, metrics: QFontMetrics, width: int) -> str:
    """As many words as fit on the first. A line that is still too long loses its middle."""
    words, count = text.split(), 1
    while count < len(words) and metrics.horizontalAdvance(" ".join(words[: count + 1])) <= width:
        count += 1
    lines = (" ".join(part) for part in (words[:count], words[count:]) if part)
    return "\n".join(metrics.elidedText(line, Qt.TextElideMode.ElideMiddle, width) for line in lines)


def _row(
    page: PrintedPage,
    label: str,
    texts: Sequence[str],
    striped: bool,
    *,
    bold: bool = False,
    grey: bool = False,
) -> None:
    strip = page.take(_LINE)
    if striped:
        page.painter.fillRect(strip, STRIPE)
    page.write(
        QRectF(strip.left() + 3, strip.top(), _LABEL_WIDTH - 3, _LINE), label, 10, bold=bold, grey=grey
    )
    for cell, text in zip(_cells(strip, len(texts)), texts, strict=True):
        page.write(cell, text, 10, bold=bold, grey=grey, right=True)
