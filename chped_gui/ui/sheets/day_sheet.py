"""The night shift's page for a day: the starts and stops, the chart and the set points."""

import math
import textwrap
from collections import defaultdict
from dataclasses import replace
from datetime import datetime

import numpy as np
from PySide6.QtCore import QRectF

from chped_gui.formulation import accounts
from chped_gui.formulation.accounts import Owner
from chped_gui.formulation.ledger import Ledger
from chped_gui.model.networks import FEASIBLE_MW
from chped_gui.model.words import counted
from chped_gui.operations import set_points
from chped_gui.operations.period_inputs import PeriodInputs, switched
from chped_gui.operations.sums import Figure, Switch, cost_decimals, flow_decimals, ledger_of, switches
from chped_gui.planning.plan import Plan
from chped_gui.plant.wording import in_plain_words
from chped_gui.ui.sheets.day_chart import draw_chart
from chped_gui.ui.sheets.day_table import TableColumn, draw_table
from chped_gui.ui.sheets.page import PrintedPage, one_page_pdf
from chped_gui.ui.widgets.hues import hue_colour, hues_of
from chped_gui.ui.widgets.text import fixed

_MOST_FIGURES = 12
_MOST_WARNINGS = 4
_MOST_SWITCH_LINES = 12
_LINE_CHARACTERS = 110
_ELSEWHERE = "the workbook has them all"


def day_sheet(plan: Plan, periods: slice, now: datetime) -> bytes:
    """One A4 page on these periods of the plan."""
    ledger, timetable = ledger_of(plan), plan.problem.timetable
    periods = slice(*periods.indices(len(timetable))[:2])
    title = f"{plan.problem.case.name or 'Plan'}, {timetable.times[periods.start]:%A %Y-%m-%d}"
    times = _clock_times(plan, periods)

    def draw(page: PrintedPage) -> None:
        _heading(page, plan, periods, now)
        _figures(page, plan, ledger, periods)
        _starts_and_stops(page, plan, periods, times)
        for line in textwrap.wrap(_restrictions(plan, periods), _LINE_CHARACTERS + 15, max_lines=3):
            page.write(page.take(14).adjusted(0, 3, 0, 0), line, 9.5)
        draw_chart(page, plan, periods, 150 if len(times) > 60 else 240)
        _set_points(page, plan, ledger, periods, times)

    return one_page_pdf(title, draw)


def _clock_times(plan: Plan, periods: slice) -> list[str]:
    """The periods' times. A star marks the second time round, when the clocks go back."""
    times = [f"{time:%H:%M}" for time in plan.problem.timetable.times[periods]]
    clock = plan.problem.timetable.clock[periods]
    return [f"{time}*" if clock[t] in clock[:t] else time for t, time in enumerate(times)]


def _heading(page: PrintedPage, plan: Plan, periods: slice, now: datetime) -> None:
    timetable = plan.problem.timetable
    start, end = timetable.edge(periods.start), timetable.edge(periods.stop)
    strip = page.take(26)
    page.write(strip.adjusted(0, 0, -250, 0), plan.problem.case.name or "Plan", 19, bold=True)
    page.write(strip, f"{start:%A %Y-%m-%d}", 17, bold=True, right=True)
    strip = page.take(16)
    if now.tzinfo and start.tzinfo:
        now = now.astimezone(plan.problem.case.zone or start.tzinfo)
    is_utc = start.tzinfo is not None and not plan.problem.case.zone and start.tzname() == "UTC"
    span = f"{start:%H:%M} until {end:%A %H:%M}{' UTC' if is_utc else ''}"
    page.write(strip, f"From {span}. Made {now:%Y-%m-%d %H:%M}", 10, grey=True, right=True)
    ledger = ledger_of(plan)
    cost = float(ledger.per_period(*accounts.MONEY)[periods].sum())
    amount = f"{fixed(abs(cost), cost_decimals(ledger))} {plan.currency}"
    page.write(strip, f"{'Profit' if cost < 0 else 'Net cost'} {amount}", 11, bold=True)
    for warning in plan.warnings[:_MOST_WARNINGS]:
        for line in textwrap.wrap(in_plain_words(warning), _LINE_CHARACTERS, max_lines=4, placeholder=" …"):
            page.write(page.take(15), line, 10.5, bold=True)


def _switches_to_make(plan: Plan) -> list[Switch]:
    """The starts and stops, but for those of a unit that gives nothing or was only assumed to be on."""
    ledger, found = ledger_of(plan), switches(plan)
    needless: set[Switch | None] = set()
    for owner, item in set_points.switched(plan.problem, ledger).items():
        state, start = item.record.initial, None
        gives = np.sum(
            [ledger[owner, name] for name in set_points.OUTPUTS[item.record.kind]], axis=0
        ) > _unseen_mw(ledger)
        outputs = [output for output in (state.power, state.heat) if output is not None]
        has_run = any(outputs) if outputs else state.hours is not None
        for switch in (*(own for own in found if own.owner == owner and own.what != "mode"), None):
            if switch and switch.what == "start":
                start, has_run = switch, False
                continue
            if not (has_run or gives[start.period if start else 0 : switch.period if switch else None].any()):
                needless |= {start, switch}
            start = None
    return [switch for switch in found if switch not in needless]


def _unseen_mw(ledger: Ledger) -> float:
    """An output up to this reads as 0 on the sheet."""
    return 0.5 * 10.0 ** -flow_decimals(ledger)


def _figures(page: PrintedPage, plan: Plan, ledger: Ledger, periods: slice) -> None:
    def total(account: str, fuel: str | None = None) -> float:
        return float(ledger.per_period(account, fuel=fuel)[periods].sum())

    amounts = [
        ("Heat made", total(accounts.HEAT_MADE), "MWh"),
        ("Power made", total(accounts.POWER_MADE), "MWh"),
        ("Sold", total(accounts.SOLD), "MWh"),
        ("Bought", total(accounts.BOUGHT), "MWh"),
        ("Dumped", total(accounts.DUMPED), "MWh"),
        ("CO2", total(accounts.CO2), "t"),
        *((fuel.name, total(accounts.FUEL, fuel.name), "MWh") for fuel in plan.problem.case.fuels),
    ]
    shown = [amount for amount in amounts if abs(amount[1]) > FEASIBLE_MW][:_MOST_FIGURES]
    across = max(6, len(shown) if len(shown) <= 8 else 0)
    for place, (caption, amount, unit) in enumerate(shown):
        if not place % across:
            strip = page.take(31)
        width = strip.width() / across
        cell = QRectF(strip.left() + place % across * width, strip.top() + 4, width - 4, 13)
        page.write(cell, caption, 9, grey=True)
        page.write(cell.translated(0, 13), f"{fixed(amount, flow_decimals(ledger))} {unit}", 11)


def _starts_and_stops(page: PrintedPage, plan: Plan, periods: slice, times: list[str]) -> None:
    due = [switch for switch in _switches_to_make(plan) if periods.start <= switch.period < periods.stop]
    across, pixels = (3, 11.0) if len(due) <= 18 else (4, 9.0) if len(due) <= 40 else (5, 7.5)
    shown = due[: across * _MOST_SWITCH_LINES]
    cut = f"The first {len(shown)} of {len(due):,}; {_ELSEWHERE}"
    page.section("Starts and stops", cut if len(shown) < len(due) else "In order, down each column")
    lines = max(1, math.ceil(len(shown) / across))
    block = page.take(1.3 * pixels * lines)
    if not shown:
        page.write(block, "None: what runs keeps running.", pixels)
    width, height = block.width() / across, block.height() / lines
    for place, switch in enumerate(shown):
        column, line = divmod(place, lines)
        cell = QRectF(block.left() + column * width, block.top() + line * height, width - 4, height)
        page.write(cell, times[switch.period - periods.start], pixels, bold=True)
        page.write(cell.adjusted(3.9 * pixels, 0, 0, 0), switch.text, pixels)


def _restrictions(plan: Plan, periods: slice) -> str:
    """What the plan was not free to choose, so that the control room does not take it for advice."""
    case, timetable = plan.problem.case, plan.problem.timetable
    inputs, found = PeriodInputs(case, timetable), []
    for item in switched(case):
        for kind, flags in inputs.restrictions(item).items():
            edges = periods.start + np.flatnonzero(np.diff(flags[periods], prepend=False, append=False))
            spans = [
                "all day"
                if end - first == periods.stop - periods.start
                else f"{timetable.edge(first):%H:%M}–{timetable.edge(end):%H:%M}"
                for first, end in edges.reshape(-1, 2).tolist()
            ]
            if spans:
                found.append(f"{kind}: {item.name}, {', '.join(spans)}.")
    return "  ".join(found)


def _set_points(page: PrintedPage, plan: Plan, ledger: Ledger, periods: slice, times: list[str]) -> None:
    def of_day(figures: list[Figure]) -> list[Figure]:
        return [replace(figure, values=figure.values[periods]) for figure in figures]

    def column(figure: Figure, rank: float, blank: str = "–") -> TableColumn:
        texts = [blank if math.isnan(value) else fixed(value, figure.decimals) for value in figure.values]
        return TableColumn(
            figure.label, figure.unit, texts, rank, colours.get(figure.owner) if figure.owner else None
        )

    colours = {owner: hue_colour(hue) for owner, hue in hues_of(plan.problem.case).items()}
    outputs = of_day(set_points.outputs(plan.problem, ledger))
    sizes: defaultdict[Owner | None, float] = defaultdict(float)
    for figure in outputs:
        sizes[figure.owner] += float(np.abs(np.nan_to_num(figure.values)).max())
    busy = {owner for owner, size in sizes.items() if size > _unseen_mw(ledger)}
    # What is set and what is traded or stored outranks the conditions; among the units, the large come first.
    columns = [
        *(column(figure, 0.5) for figure in of_day(set_points.conditions(plan.problem, ledger))),
        *(
            column(figure, 2 - 1 / (1 + sizes[figure.owner]), "off")
            for figure in outputs
            if figure.owner in busy
        ),
        *(
            column(figure, 2)
            for figure in of_day(set_points.exchanges(ledger))
            if (np.abs(figure.values) > _unseen_mw(ledger)).any()
        ),
    ]
    page.section("Set points", "A level is that at the period's end. Negative: discharging, or bought")
    idle = list(dict.fromkeys(figure.label for figure in outputs if figure.owner not in busy))
    footer = page.take_last(14)
    left_out = draw_table(page, times, columns)
    remarks = [
        f"No room for {counted(left_out, 'more column')}; {_ELSEWHERE}." if left_out else "",
        "* After the clocks go back." if any("*" in time for time in times) else "",
        f"No output all day: {', '.join(idle)}." if idle else "",
    ]
    footer.moveTop(page.room.top() + 2)
    page.write(footer, " ".join(filter(None, remarks)), 9, grey=True)
