"""Results as a notebook or a prompt shows them. A user's text stays text."""

from collections.abc import Iterable, Sequence
from html import escape

from chped_gui.files.results.appraisal_table import footnotes, run_table
from chped_gui.model.timetable import time_label
from chped_gui.model.words import aligned, counted, fixed
from chped_gui.operations.appraising import Appraisal
from chped_gui.operations.sums import cost_decimals, duties, flow_decimals, headings
from chped_gui.planning.plan import Plan

_MOST_UNITS = 30


def appraisal_text(appraisal: Appraisal) -> str:
    return "\n".join([*aligned(*run_table(appraisal)), *footnotes(appraisal), *appraisal.warnings])


def appraisal_html(appraisal: Appraisal) -> str:
    return _table(*run_table(appraisal), 2) + _paragraphs([*footnotes(appraisal), *appraisal.warnings])


def plan_html(plan: Plan) -> str:
    ledger, timetable = plan.ledger, plan.problem.timetable
    span = f"{time_label(timetable.times[0])} to {time_label(timetable.edge(len(timetable)))}"
    cost = f"{fixed(ledger.cost, cost_decimals(ledger))} {plan.currency}, " if ledger else ""
    title = escape(f"{plan.problem.case.name or 'Plan'}: {cost}{plan.verdict}")
    head = f"<p><b>{title}</b><br>{counted(len(timetable), 'period')}, {span}</p>"
    if ledger is None:
        return head + _paragraphs([plan.reason or "", *plan.notes])
    money, flows, units = cost_decimals(ledger), flow_decimals(ledger), duties(plan)
    rows = [["Unit", "Hours on", "Starts", "Power (MWh)", "Heat (MWh)", "Fuel (MWh)", "CO2 (t)"]]
    for duty in units[:_MOST_UNITS]:
        amounts = (fixed(each, flows) for each in (duty.power_mwh, duty.heat_mwh, duty.fuel_mwh, duty.co2_t))
        rows.append([duty.owner.name, fixed(duty.hours, 1), str(duty.starts), *amounts])
    costs = [
        ["Cost", plan.currency],
        *([key, fixed(value, money)] for key, value in headings(ledger).items()),
    ]
    more = [f"And {counted(len(units) - _MOST_UNITS, 'more unit')}."] if units[_MOST_UNITS:] else []
    return head + _table(rows, "<>>>>>>") + _paragraphs(more) + _table(costs, "<>") + _paragraphs(plan.notes)


def _table(rows: Sequence[Sequence[str]], alignment: str, headings: int = 1) -> str:
    lines = []
    for k, row in enumerate(rows):
        tag, sides = (
            "th" if k < headings else "td",
            ("left" if side == "<" else "right" for side in alignment),
        )
        cells = (
            f'<{tag} style="text-align:{s}">{escape(text)}</{tag}>'
            for text, s in zip(row, sides, strict=True)
        )
        lines.append(f"<tr>{''.join(cells)}</tr>")
    # The classes keep a notebook from reading what stands between two dollar signs as mathematics.
    return f'<table class="tex2jax_ignore mathjax_ignore">{"".join(lines)}</table>'


def _paragraphs(texts: Iterable[str]) -> str:
    return "".join(f'<p class="tex2jax_ignore mathjax_ignore">{escape(text)}</p>' for text in texts)
