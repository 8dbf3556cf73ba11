"""A comparison's one table, for the terminal, the window, files, the board's page and pandas."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from chped_gui.files.results.plan_columns import tidy
from chped_gui.files.results.plan_export import as_json
from chped_gui.files.tables.cells import Cell
from chped_gui.files.tables.writing import FormattedNumber, write_csv, write_xlsx
from chped_gui.formulation import accounts
from chped_gui.model.change import Change
from chped_gui.model.money import money_text, sum_decimals
from chped_gui.model.timetable import time_label
from chped_gui.model.words import amount_text, fixed
from chped_gui.operations.appraising import Appraisal, Run
from chped_gui.operations.sums import cost_decimals, headings
from chped_gui.plant.alternative import Alternative

_VALUATION = ("saving", "saving_low", "saving_high", "npv", "npv_low", "npv_high", "irr", "payback_years")


class RunColumn(NamedTuple):
    """A figure for each run, or None. `key` is for programs. In the unit %, a value is a share of 1."""

    key: str
    label: str
    unit: str
    values: list[float | None]
    decimals: int

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def shown(self) -> list[float | None]:
        return [value and value * 100 for value in self.values] if self.unit == "%" else self.values

    @property
    def texts(self) -> list[str]:
        sign = self.key == "difference"
        return ["-" if value is None else fixed(value, self.decimals, sign=sign) for value in self.shown]


def run_columns(appraisal: Appraisal) -> dict[str, RunColumn]:
    """Every figure of the runs, by key."""
    runs, money = appraisal.runs, appraisal.case.currency
    digits = max((cost_decimals(run.plan.ledger) for run in runs if run.plan.ledger), default=2)

    def own(key: str, label: str, unit: str, decimals: int) -> RunColumn:
        return RunColumn(key, label, unit, [getattr(run, key) for run in runs], decimals)

    def term(key: str, label: str, unit: str, decimals: int) -> RunColumn:
        return RunColumn(key, label, unit, [getattr(run.alternative, key, None) for run in runs], decimals)

    def total(key: str, label: str, unit: str, account: str, fuel: str | None = None) -> RunColumn:
        sums = [run.plan.ledger.total(account, fuel=fuel) if run.plan.ledger else None for run in runs]
        return RunColumn(key, label, unit, sums, 1 if unit else 0)

    columns = [
        own("cost", "Cost", money, digits),
        own("lower_bound", "Lower bound", money, digits),
        own("difference", "Difference", money, digits),
    ]
    if not appraisal.varied:
        yearly = yearly_decimals(appraisal)
        columns += [
            own("saving", "Saving", f"{money}/year", yearly),
            own("saving_low", "At least", f"{money}/year", yearly),
            own("saving_high", "At most", f"{money}/year", yearly),
            term("investment", "Investment", money, yearly),
            term("upkeep", "Upkeep", f"{money}/year", yearly),
            term("years", "Life", "years", 1),
            own("npv", "NPV", money, yearly),
            own("npv_low", "NPV at least", money, yearly),
            own("npv_high", "NPV at most", money, yearly),
            own("irr", "IRR", "%", 1),
            own("payback_years", "Payback", "years", 1),
            own("co2_saved_t", "CO2 saved", "t/year", 1),
        ]
    fuels = dict.fromkeys(fuel.name for run in runs for fuel in run.plan.problem.case.fuels)
    columns += [
        *(total(f"{fuel} fuel_mwh", fuel, "MWh", accounts.FUEL, fuel) for fuel in fuels),
        total("co2_t", "CO2", "t", accounts.CO2),
        total("starts", "Starts", "", accounts.STARTS),
    ]
    return {column.key: column for column in columns}


def yearly_decimals(appraisal: Appraisal) -> int:
    size = max((abs(run.saving or 0.0) for run in appraisal.runs), default=0.0)
    return sum_decimals(round(size, 9))


def run_table(appraisal: Appraisal) -> tuple[list[list[str]], str]:
    """What is shown of it: two rows of headings, then the runs; and < or > for each column's alignment."""
    runs, columns = appraisal.runs, run_columns(appraisal)
    if appraisal.varied:
        keys = [key for key in columns if key != "lower_bound"]
        table = [
            [name, "", *(Change.of(run.values[name], name).text for run in runs)] for name in appraisal.varied
        ]
    else:
        keys = ["cost", "saving", "saving_low", "saving_high", "npv", "irr", "payback_years", "co2_saved_t"]
        table = [["Alternative", "", *(run.name for run in runs)]]
    alignment = "<" * len(table) + ">" * len(keys) + "<"
    first = next((run for run in runs if run.difference is not None), None)
    for key in keys:
        texts = columns[key].texts
        for k, run in enumerate(runs):
            if run is first and key not in ("cost", "co2_t", "starts") and "fuel_mwh" not in key:
                texts[k] = ""
            elif key == "difference" and run.within_gaps:
                texts[k] = f"*{texts[k]}"
        table.append([columns[key].label, columns[key].unit, *texts])
    table.append(["Verdict", "", *(run.plan.verdict for run in runs)])
    return [list(row) for row in zip(*table, strict=True)], alignment


def footnotes(appraisal: Appraisal) -> list[str]:
    """What the table needs said under it, besides the warnings."""
    notes = [f"{run.name}: {run.plan.reason}" for run in appraisal.runs if run.plan.ledger is None]
    if not appraisal.varied:
        return [basis(appraisal), *notes]
    if any([run.within_gaps for run in appraisal.runs if run.difference is not None][1:]):
        notes.insert(0, "* The difference is no larger than the two plans' gaps together.")
    return notes


def basis(appraisal: Appraisal) -> str:
    return (
        "Savings are for a year, after upkeep, and are proved to lie between their least and most. NPV is at "
        f"{amount_text(100 * appraisal.case.discount_rate)} %. Each plan foresees all prices and demand."
    )


def advice(appraisal: Appraisal) -> str:
    """The answer in a sentence or two, which claim no more than the bounds prove."""
    runs = [run for run in appraisal.runs if run.alternative and run.saving is not None]
    if not runs:
        return "Nothing can be compared, since the plant as it is or every alternative lacks a plan."

    def money(amount: float | None) -> str:
        return money_text(amount or 0.0, appraisal.case.currency, yearly_decimals(appraisal))

    if not (valued := [run for run in runs if run.npv is not None]):
        best = max(runs, key=lambda run: run.saving or 0.0)
        verb = "saves most:" if (best.saving or 0.0) > 0 else "comes closest to a saving:"
        return f"{best.name} {verb} {money(best.saving)} a year. Give the years that each lasts for its NPV."
    best = max(valued, key=lambda run: run.npv or 0.0)
    rivals = [run for run in valued if run is not best]
    if (best.npv or 0.0) <= 0:
        text = f"None with an NPV pays. The closest is {best.name}, at an NPV of {money(best.npv)}."
        if len(runs) == 1:
            text = f"{best.name} does not pay: it saves {money(best.saving)} a year, "
            text += f"for an NPV of {money(best.npv)}."
        elif len(valued) == len(runs):
            text = text.replace(" with an NPV", "")
        is_sure = all(run.npv_high is not None and run.npv_high <= 0 for run in valued)
    else:
        text = f"{best.name} pays{' best' if rivals else ''}: it saves {money(best.saving)} a year, "
        text += f"for an NPV of {money(best.npv)}."
        ceilings = [0.0, *(math.inf if run.npv_high is None else run.npv_high for run in rivals)]
        is_sure = best.npv_low is not None and best.npv_low >= max(ceilings)
    if not is_sure:
        text += " The proved ranges leave that open: plan with a smaller gap."
    if unranked := [run.name for run in runs if run.npv is None and (run.saving or 0.0) > 0]:
        text += f" Not ranked, for lack of their years: {', '.join(unranked)}."
    return text


def changes_text(alternative: Alternative) -> str:
    """What it does to the plant, in a line."""
    added = [
        getattr(new, "name", None) or "a rule" for records in alternative.add.values() for new in records
    ]
    settings = [f"{name} = {Change.of(value, name).text}" for name, value in alternative.set.items()]
    parts = (("Without ", alternative.remove), ("With ", added), ("", settings))
    return "; ".join(word + ", ".join(items) for word, items in parts if items) or "No change"


def by_month(appraisal: Appraisal) -> tuple[list[str], list[tuple[Run, list[float], list[float]]]]:
    """The months, and for each run with a plan its cost and its tonnes of CO2 in each."""
    months, places = np.unique(appraisal.timetable.clock.astype("datetime64[M]"), return_inverse=True)
    return [str(month) for month in months], [
        (
            run,
            np.bincount(places, ledger.per_period(*accounts.MONEY)).tolist(),
            np.bincount(places, ledger.per_period(accounts.CO2)).tolist(),
        )
        for run in appraisal.runs
        if (ledger := run.plan.ledger)
    ]


def appraisal_to_dict(appraisal: Appraisal) -> dict[str, Any]:
    """What `chped compare --json` prints."""
    varied, (months, sums) = appraisal.varied, by_month(appraisal)
    monthly = {run: list(zip(months, *figures, strict=True)) for run, *figures in sums}
    data: dict[str, Any] = {"name": varied[0]} if len(varied) == 1 else {}
    if not varied:
        data |= {"discount_rate": appraisal.case.discount_rate, "hours": appraisal.hours}
    runs = []
    for run in appraisal.runs:
        plan, own = run.plan, dict[str, Any]()
        if len(varied) == 1:
            own["value"] = run.values[varied[0]]
        own |= {"values": dict(run.values)} if varied else {"name": run.name}
        own |= {"status": plan.status, **({} if plan.reason is None else {"reason": plan.reason})}
        own |= {"cost": plan.cost, "lower_bound": plan.lower_bound, "ended": plan.ended}
        own |= {"difference": run.difference, "within_gaps": run.within_gaps}
        if not varied:
            own |= {key: getattr(run, key) for key in (*_VALUATION, "co2_saved_t")}
            own["months"] = [
                {"month": m, "cost": cost, "co2_t": co2} for m, cost, co2 in monthly.get(run, ())
            ]
        runs.append(own | {"warnings": list(run.warnings), "totals": as_json(plan.totals)})
    warnings = list(appraisal.warnings)
    return data | {"currency": appraisal.case.currency, "notes": warnings, "warnings": warnings, "runs": runs}


def write_appraisal_csv(path: str | Path, appraisal: Appraisal, *, european: bool = False) -> None:
    """One row a run, under the JSON's keys."""
    columns = run_columns(appraisal).values()
    rows: list[list[Cell]] = [[*(appraisal.varied or ["name"]), "status", *(c.key for c in columns)]]
    for k, run in enumerate(appraisal.runs):
        figures = (None if (value := column.values[k]) is None else tidy(value) for column in columns)
        rows.append([*_labels(run), run.status, *figures])
    write_csv(path, rows, european=european)


def write_appraisal_xlsx(path: str | Path, appraisal: Appraisal) -> None:
    """The board's workbook: the comparison, each month, the costs by heading, and what it all rests on."""
    sheets = {"Comparison": _summary, "By month": _months, "Costs": _costs, "Basis": _basis}
    write_xlsx(path, {title: rows(appraisal) for title, rows in sheets.items()})


def _labels(run: Run) -> Sequence[Cell]:
    return list(run.values.values()) or [run.name]


def _number(value: float | None, decimals: int) -> Cell:
    return None if value is None else FormattedNumber(tidy(value), decimals)


def _summary(appraisal: Appraisal) -> Iterator[Sequence[Cell]]:
    columns = list(run_columns(appraisal).values())
    if not appraisal.varied:
        columns = columns[3:] + columns[:3]  # The saving first.
    yield [*(appraisal.varied or ["Alternative"]), *(column.title for column in columns), "Verdict"]
    for k, run in enumerate(appraisal.runs):
        yield [*_labels(run), *(_number(c.shown[k], c.decimals) for c in columns), run.plan.verdict]
    yield from ([], *([f"Warning: {warning}"] for warning in appraisal.warnings))


def _months(appraisal: Appraisal) -> Iterator[Sequence[Cell]]:
    (months, sums), money = by_month(appraisal), appraisal.case.currency
    digits = run_columns(appraisal)["cost"].decimals
    columns = []
    for run, cost, co2 in sums:
        columns.append((f"{run.name}: cost ({money})", cost, digits))
        if run is not sums[0][0] and run.difference is not None:
            saved = np.subtract(sums[0][1], cost).tolist()
            columns.append((f"{run.name}: saving before upkeep ({money})", saved, digits))
        columns.append((f"{run.name}: CO2 (t)", co2, 1))
    yield ["Month", *(title for title, _, _ in columns)]
    for k, month in enumerate(months):
        yield [month, *(_number(values[k], decimals) for _, values, decimals in columns)]
    yield ["Total", *(_number(sum(values), decimals) for _, values, decimals in columns)]


def _costs(appraisal: Appraisal) -> Iterator[Sequence[Cell]]:
    ledgers = [(run.name, run.plan.ledger) for run in appraisal.runs if run.plan.ledger]
    digits = run_columns(appraisal)["cost"].decimals
    yield [f"Over the planned periods ({appraisal.case.currency})", *(name for name, _ in ledgers)]
    costs = [headings(ledger) for _, ledger in ledgers]
    for label in dict.fromkeys(label for own in costs for label in own):
        yield [label, *(_number(own.get(label, 0.0), digits) for own in costs)]
    yield ["Cost", *(_number(ledger.cost, digits) for _, ledger in ledgers)]


def _basis(appraisal: Appraisal) -> Iterator[Sequence[Cell]]:
    timetable = appraisal.timetable
    yield ["Item", "Value"]
    yield ["Plant", appraisal.case.name]
    yield ["From", time_label(timetable.times[0])]
    yield ["Until", time_label(timetable.edge(len(timetable)))]
    yield ["Hours", tidy(appraisal.hours)]
    if not appraisal.varied:
        yield ["Discount rate (%)", tidy(100 * appraisal.case.discount_rate)]
    yield from ([run.name, changes_text(run.alternative)] for run in appraisal.runs if run.alternative)
    yield from (["Note", note] for note in footnotes(appraisal))
    yield from (["Warning", warning] for warning in appraisal.warnings)
