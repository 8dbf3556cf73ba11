"""What was planned against what happened: the result, the difference by its causes, and the days."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date

import numpy as np

from chped_gui.files.logbook.exporting import results_rows
from chped_gui.files.tables.cells import Cell
from chped_gui.logbook.course import course_of
from chped_gui.logbook.memory import Memory
from chped_gui.logbook.names import COST
from chped_gui.logbook.results import Results, results_of
from chped_gui.logbook.state import state_at
from chped_gui.model.arrays import Flags
from chped_gui.model.timeseries import NO_VALUES, TimeSeries
from chped_gui.operations.measured import MARKET
from chped_gui.solvers.interface import ShouldStop
from chped_gui.ui.charts.data import ChartData, Layer, Panel
from chped_gui.ui.results.answer import Answer, Table
from chped_gui.ui.today.drawing import Grid, label_of
from chped_gui.ui.widgets.messages import Message
from chped_gui.ui.widgets.report_model import ReportColumn
from chped_gui.ui.widgets.text import fixed, signed
from chped_gui.ui.widgets.wording import day_name

_MOST_STORES = 2
_TELLING_SHARE = 0.02
"""Of the heat delivered: a store that ends so far off its plan bends the comparison."""


def review_answer(
    memory: Memory, first: date, last: date, report: Callable[[tuple[float, str]], None], stop: ShouldStop
) -> Answer | None:
    results = results_of(memory, first, last, lambda done: report((done, "Splitting the difference…")), stop)
    if stop():
        return None
    total, currency = results.total, results.currency
    has_income, result = bool(total.actual.heat_income), total.actual.result
    caption = "Result" if has_income else "Profit" if result > 0 else "Net cost"
    amounts = {
        "Cost against plan": total.difference,
        "Forecast error": total.forecast_error,
        "Outages": total.outages,
        "Rest": total.rest,
        **({"Planned for outages": total.known_outages} if round(total.known_outages) else {}),
    }
    figures = {key: f"{signed(amount, 0)} {currency}" for key, amount in amounts.items() if total.planned}
    tables = [_amounts(results), *([_days(results)] if len(results.days) > 1 else [])]
    return Answer(
        caption=caption,
        figure=f"{fixed(result if has_income else abs(result), 0)} {currency}",
        figures=figures,
        warnings=[Message(note, "warning") for note in results.notes],
        chart=_chart(memory, *(date.fromisoformat(results.days[k].label) for k in (0, -1))),
        tables=tables,
        notes=list(_left_in_store(results)),
        lacks_readings=total.measured_hours < total.hours,
        rows=results_rows(results),
    )


def _left_in_store(results: Results) -> Iterator[str]:
    """A day looks cheap if it drains a store, since what is stored has no price in the review."""
    total = results.total
    if total.planned and total.planned_hours == total.hours:
        for name, planned in total.planned.levels.items():
            gap = total.actual.levels.get(name, planned) - planned
            if abs(gap) > max(1.0, _TELLING_SHARE * total.actual.heat_mwh):
                side, verb = ("above", "spares") if gap > 0 else ("below", "burdens")
                yield (
                    f"{name} ends {fixed(abs(gap), 0)} MWh {side} its plan. "
                    f"That {verb} the days after, and is not in this cost."
                )


def _amounts(results: Results) -> Table:
    """A plan that was in force for part of the time only cannot be set against all of it."""
    total = results.total
    planned = total.planned.figures(results.currency) if total.planned else {}
    is_alike = total.planned_hours == total.hours
    rows: list[Sequence[Cell]] = [
        [
            label,
            planned.get(label),
            amount,
            amount - planned[label] if is_alike and label in planned else None,
        ]
        for label, amount in total.actual.figures(results.currency).items()
        if round(amount, 1) or round(planned.get(label, 0.0), 1)
    ]
    numbers = (
        ReportColumn("Planned", "", 0),
        ReportColumn("Actual", "", 0),
        ReportColumn("Change", "", 0, True),
    )
    return Table("Totals", [ReportColumn(""), *numbers], rows)


def _days(results: Results) -> Table:
    causes = (ReportColumn(label, "", 0, True) for label in ("Against plan", "Forecast", "Outages", "Rest"))
    rows: list[Sequence[Cell]] = [
        [
            day_name(date.fromisoformat(d.label)),
            d.actual.cost,
            d.difference,
            d.forecast_error,
            d.outages,
            d.rest,
        ]
        for d in results.days
    ]
    return Table(
        f"Days ({results.currency})", [ReportColumn("Day"), ReportColumn("Cost", "", 0), *causes], rows
    )


def _chart(memory: Memory, first: date, last: date) -> ChartData:
    clock = memory.clock
    start, end = clock.day(first)[0], min(clock.day(last)[1], memory.now_s)
    grid, course = (
        Grid.between(clock, start, end),
        course_of(memory, state_at(memory, start).case, start, end),
    )
    dashed = np.ones(grid.starts.size, np.bool_)

    def happened(values: np.ndarray) -> TimeSeries:
        return TimeSeries.of(course.starts, course.ends, values) if course else NO_VALUES

    def panel(title: str, unit: str, name: str, actual: TimeSeries, is_guess: Flags, sign: int = 1) -> Panel:
        planned = sign * grid.means(memory.planned(name, start, end))
        values = sign * grid.means(actual)
        label = "Actual (dashed: not measured)" if np.isfinite(values[is_guess]).any() else "Actual"
        lines = [Layer("Planned", "accent", planned, dashed), Layer(label, "plain", values, is_guess)]
        return Panel(title, unit, lines=lines if np.nan_to_num([x.values for x in lines]).any() else [])

    demands = (name for name in memory.logged if name.endswith("demand") and name in memory.names)
    panels = [
        panel(
            label_of(memory, name).removesuffix(" demand"),
            memory.names[name].info.unit,
            name,
            memory.actual(name, start, end),
            ~dashed,
        )
        for name in demands
    ]
    if course:
        unmetered = grid.means(happened(1.0 * course.is_measured)) < 1
        trade = next(m.name for m in memory.measures.values() if (m.owner, m.key) == (MARKET, "bought"))
        panels.append(
            panel("Net sale", "MW", trade, happened(course.quantities[MARKET, "bought"]), unmetered, -1)
        )
        for store in [m for m in memory.measures.values() if m.is_level][:_MOST_STORES]:
            levels = happened(course.quantities[store.owner, "level"])
            unread = np.isnan(grid.levels(memory.actual(store.name, start, end))[1:])
            panels.append(panel(store.owner.name, "MWh", store.name, levels, unread))
        costs = happened(course.cost / course.ledger.hours)
        panels.append(panel("Cost", f"{memory.case.currency}/h", COST, costs, unmetered))
    return grid.chart(panels)
