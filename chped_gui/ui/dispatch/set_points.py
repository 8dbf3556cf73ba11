"""What each unit does, what it costs, what holds it there, and how that differs from last time."""

from typing import Any

from chped_gui.ui.dispatch.solving import Answer, Solving
from chped_gui.ui.widgets.report_model import Column, ReportModel
from chped_gui.ui.widgets.table_view import ReportView


class SetPointTable(ReportView):
    def __init__(self, solving: Solving) -> None:
        super().__init__(ReportModel(), "Set points")
        self._solving = solving
        self._shown: Answer | None = None
        solving.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        solving = self._solving
        unanswered = solving.current is not None and not solving.is_running
        self.empty_text = (
            "No dispatch, so no set points." if unanswered else "Each unit's set point will appear here."
        )
        self.viewport().update()
        if solving.answer is not self._shown:
            self._shown = solving.answer
            self.source.show_rows(*_table(solving.answer, solving.previous))
        self.source.fade(solving.current is None or solving.is_running)


def _table(answer: Answer | None, previous: Answer | None) -> tuple[list[Column], list[tuple[Any, ...]]]:
    now, before = _figures(answer), _figures(previous)
    if answer is None or not now:
        return [], []
    units = answer.case.units
    changes = [
        [own[k] - before[name][k] if name in before else None for name, own in now.items()] for k in range(3)
    ]
    has_changed = any(change and round(change, 2) for values in changes for change in values)
    quantities = (
        ("Power", "MW", [None if unit.kind == "heat" else unit.power_range[1] for unit in units]),
        ("Heat", "MWth", [None if unit.kind == "power" else unit.heat_range[1] for unit in units]),
        ("Cost", f"{answer.case.currency}/h", None),
    )
    columns: list[tuple[Column, list[Any]]] = [(Column("Unit"), list(now))]
    for k, (label, symbol, highest) in enumerate(quantities):
        values: list[Any] = [own[k] for own in now.values()]
        shares: list[float | None] = []
        if highest is not None:
            values = [None if most is None else value for value, most in zip(values, highest, strict=True)]
            shares = [value / most if most else None for value, most in zip(values, highest, strict=True)]
        columns.append((Column(label, symbol, 2, shares=shares), values))
        columns += [(Column("Change", symbol, 2, change=True), changes[k])] * has_changed
    columns.append((Column("What holds it there"), [hold.text for hold in answer.holds]))
    return [column for column, _ in columns], list(zip(*(values for _, values in columns), strict=True))


def _figures(answer: Answer | None) -> dict[str, tuple[float, float, float]]:
    if answer is None or (evaluation := answer.result.evaluation) is None:
        return {}
    figures = zip(evaluation.dispatch.power, evaluation.dispatch.heat, evaluation.unit_costs, strict=True)
    return dict(zip((unit.name for unit in answer.case.units), figures, strict=True))
