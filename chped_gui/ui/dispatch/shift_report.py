"""The one-page PDF shift report: the verdict, the set points and the regions."""

import math
from datetime import datetime

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor

from chped_gui.equipment.units import ChpUnit
from chped_gui.model.geometry import Corner
from chped_gui.model.money import money_decimals
from chped_gui.model.words import counted
from chped_gui.solvers.dispatch import Evaluation
from chped_gui.solvers.hour import UNITS, left_out
from chped_gui.ui.dispatch.solving import Answer
from chped_gui.ui.dispatch.wording import price_text, run_text, some_of
from chped_gui.ui.sheets.page import INK, PAPER, STRIPE, PrintedPage, one_page_pdf
from chped_gui.ui.widgets.colours import unit_colour
from chped_gui.ui.widgets.region_tile import Tile, draw_tile
from chped_gui.ui.widgets.regions import best_columns
from chped_gui.ui.widgets.text import fixed, money

MOST_UNITS = 200
MOST_REGIONS = 48
_FULL_TILE_WIDTH = 125


def shift_report(answer: Answer, now: datetime) -> bytes:
    """An A4 page, in black on white whatever the palette. The answer must have a dispatch."""
    evaluation = answer.result.evaluation
    assert evaluation is not None

    def draw(page: PrintedPage) -> None:
        _heading(page, answer, evaluation, now)
        _set_points(page, answer, evaluation)
        _regions(page, answer, evaluation)

    return one_page_pdf(f"Shift report: {answer.case.name}", draw)


def _heading(page: PrintedPage, answer: Answer, evaluation: Evaluation, now: datetime) -> None:
    case, result, currency = answer.case, answer.result, answer.case.currency
    strip = page.take(30)
    page.write(strip.adjusted(0, 0, -130, 0), f"Shift report: {case.name}".rstrip(": "), 20, bold=True)
    page.write(strip, f"{now:%Y-%m-%d %H:%M}", 12, grey=True, right=True)
    strip = page.take(28)
    page.write(strip, f"{money(evaluation.cost)} {currency}/h, {result.verdict}", 16, bold=True)
    missing = f". Left out: {some_of(names)}" if (names := left_out(case)) else ""
    page.write(page.take(16), run_text(result) + missing, 10, grey=True)
    running = sum(point.on for point in evaluation.of_section(UNITS))
    figures = {
        "Power demand": f"{fixed(case.demand.power)} MW",
        "Loss": f"{fixed(evaluation.loss_mw, 3)} MW",
        "Marginal power price": price_text(result.power_price, currency),
        "Lower bound": "" if result.lower_bound is None else f"{money(result.lower_bound)} {currency}/h",
        "Heat demand": f"{fixed(case.demand.heat)} MWth",
        "Largest miss of any limit": f"{evaluation.max_violation:.0e} MW"
        if evaluation.max_violation
        else "0 MW",
        "Marginal heat price": price_text(result.heat_price, currency),
        "Units running": f"{running:,} of {len(case.units):,}",
    }
    block = page.take(76)
    for place, (caption, text) in enumerate(figures.items()):
        line, across = divmod(place, 4)
        cell = QRectF(
            block.left() + across * block.width() / 4, block.top() + 8 + 34 * line, block.width() / 4 - 4, 14
        )
        page.write(cell, caption, 10, grey=True)
        page.write(cell.translated(0, 14), text or "–", 12)


def _set_points(page: PrintedPage, answer: Answer, evaluation: Evaluation) -> None:
    units = evaluation.set_points
    largest = sorted(range(len(units)), key=lambda k: -abs(units[k].power) - abs(units[k].heat))
    shown = sorted(largest[:MOST_UNITS])
    cut = f"The {len(shown)} largest of {len(units):,} units; the CSV and XLSX exports hold them all"
    page.section("Set points", cut if len(shown) < len(units) else counted(len(answer.case.units), "unit"))
    blocks = 1 if len(shown) <= 40 else 2 if len(shown) <= 80 else 4
    lines = max(1, math.ceil(len(shown) / blocks))
    height = min(20.0, 0.6 * page.room.height() / (lines + 1))
    pixels = min(0.7 * height, {1: 12, 2: 10, 4: 8}[blocks])
    per_hour, decimals = f"{answer.case.currency}/h", money_decimals(evaluation.turnover)
    titles, edges = {
        1: (
            ("Unit", "Power (MW)", "Heat (MWth)", f"Cost ({per_hour})", "What holds it there"),
            (0.2, 0.35, 0.5, 0.66, 1),
        ),
        2: (("Unit", "MW", "MWth", per_hour), (0.34, 0.55, 0.76, 1)),
        4: (("Unit", "MW", "MWth"), (0.46, 0.73, 1)),
    }[blocks]
    table = page.take(height * (lines + 1))
    width = (table.width() - 14 * (blocks - 1)) / blocks

    def write_row(block: int, line: int, texts: tuple[str, ...], colour: QColor | None) -> None:
        area = QRectF(table.left() + block * (width + 14), table.top() + line * height, width, height)
        if line % 2:
            page.painter.fillRect(area, STRIPE)
        if colour is not None:
            page.painter.fillRect(QRectF(area.left(), area.top() + 0.2 * height, 3, 0.6 * height), colour)
        for k, (start, end) in enumerate(zip((0, *edges), edges, strict=False)):
            cell = QRectF(area.left() + start * width, area.top(), (end - start) * width - 2, height)
            cell.setLeft(cell.left() + (18 if k == 4 else 6))
            page.write(cell, texts[k], pixels, bold=colour is None, right=0 < k < 4)

    for place, k in enumerate(shown):
        block, line = divmod(place, lines)
        if line == 0:
            write_row(block, 0, titles, None)
        point, hold = units[k], answer.holds[k].text
        figures = fixed(point.power), fixed(point.heat), fixed(point.cost, decimals)
        texts = point.name, *figures, f"{point.mode}: {hold}" if point.mode else hold
        write_row(block, line + 1, texts, unit_colour(k))


def _regions(page: PrintedPage, answer: Answer, evaluation: Evaluation) -> None:
    tiles = [
        Tile(unit, unit_colour(k), Corner(point.heat, point.power), mode=point.mode, on=point.on)
        for k, (unit, point) in enumerate(zip(answer.case.units, evaluation.set_points, strict=False))
        if isinstance(unit, ChpUnit)
    ]
    if not tiles:
        return
    cut = f"The first {MOST_REGIONS} of {len(tiles):,} CHP units"
    page.section("Regions", cut if len(tiles) > MOST_REGIONS else "The dot is the set point")
    tiles, room, painter = tiles[:MOST_REGIONS], page.room, page.painter
    columns = max(2, best_columns(len(tiles), room.width(), room.height()))
    width = room.width() / columns
    height = min(0.8 * width, room.height() / math.ceil(len(tiles) / columns))
    scale = min(1.0, width / _FULL_TILE_WIDTH)
    page.use_font(11)
    for place, tile in enumerate(tiles):
        line, across = divmod(place, columns)
        painter.save()
        painter.translate(room.topLeft() + QPointF(across * width, line * height))
        painter.scale(scale, scale)
        draw_tile(painter, QRectF(0, 0, width / scale, height / scale), tile, INK, PAPER)
        painter.restore()
