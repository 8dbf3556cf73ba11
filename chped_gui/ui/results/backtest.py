"""What the bids would have earned on the logbook's days, beside plainer ways to sell."""

from collections.abc import Callable, Sequence
from datetime import date

from chped_gui.files.tables.cells import Cell
from chped_gui.logbook.memory import Memory
from chped_gui.logbook.past import history_of
from chped_gui.solvers.interface import ShouldStop
from chped_gui.trading.backtesting import Heat, run_backtest
from chped_gui.trading.orders import Form
from chped_gui.ui.charts.data import plan_chart
from chped_gui.ui.results.answer import Answer, Table
from chped_gui.ui.widgets.messages import Message
from chped_gui.ui.widgets.report_model import ReportColumn
from chped_gui.ui.widgets.text import fixed
from chped_gui.ui.widgets.wording import day_name


def backtest_answer(
    memory: Memory,
    first: date,
    last: date,
    report: Callable[[tuple[float, str]], None],
    stop: ShouldStop,
    *,
    form: Form | None,
    heat: Heat,
) -> Answer | None:
    result = run_backtest(
        memory.case,
        history_of(memory),
        memory.clock.zone,
        first,
        last,
        form=form,
        heat=heat,
        on_progress=lambda progress: report((progress.fraction, f"{progress.text}…")),
        should_stop=stop,
    )
    if result.plan is None or result.plan.totals is None or result.cost is None or result.fixed_cost is None:
        return None
    currency, saving = result.plan.currency, result.fixed_cost - result.cost
    costs = {
        "The forecast's plan, at any price": result.fixed_cost,
        "These bids": result.cost,
        "Told each day's prices": result.known_cost,
        "Knowing everything": result.hindsight_cost,
    }
    ways: list[Sequence[Cell]] = [
        [way, cost, result.fixed_cost - cost] for way, cost in costs.items() if cost is not None
    ]
    figures = {
        "Days": fixed(len(result.days), 0),
        "Imbalance": f"{fixed(result.plan.totals.imbalance_mwh, 1)} MWh",
    }
    if result.share_won is not None:
        figures["Of what could be won"] = f"{fixed(100 * result.share_won, 0)} %"
    if result.heat_error_cost is not None:
        figures["Heat's error cost"] = f"{fixed(result.heat_error_cost, 0)} {currency}"
    by_day = [ReportColumn(label, currency, 0) for label in ("These bids", "At any price", "Told prices")]
    days: list[list[Cell]] = [[day_name(d.day), d.cost, d.fixed_cost, d.known_cost] for d in result.days]
    totals = [
        ReportColumn("Way to sell"),
        ReportColumn("Cost", currency, 0),
        ReportColumn("Saves", currency, 0, True),
    ]
    return Answer(
        caption=f"The bids would have {'saved' if saving >= 0 else 'lost'}",
        figure=f"{fixed(abs(saving), 0)} {currency}",
        figures=figures,
        warnings=[Message(text, "warning") for text in result.warnings],
        chart=plan_chart(result.plan),
        tables=[Table("Totals", totals, ways), Table("Days", [ReportColumn("Day"), *by_day], days)],
        rows=[
            ["Day", *(column.header for column in by_day)],
            *([day.day.isoformat(), *row[1:]] for day, row in zip(result.days, days, strict=True)),
            ["Total", result.cost, result.fixed_cost, result.known_cost],
        ],
        notes=("Savings are against selling the forecast's plan at any price.", *result.notes),
    )
