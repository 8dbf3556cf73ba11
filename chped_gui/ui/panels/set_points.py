"""What each unit does, what it costs, what holds it there, and how that differs from last time."""

from typing import Any

from chped_gui.ui.solving import Answer, Solving
from chped_gui.ui.tables.report_model import Column, ReportModel
from chped_gui.ui.tables.view import ReportView


class SetPointTable(ReportView):
    def __init__(self, solving: Solving) -> None:
        super().__init__(ReportModel(), "Set points")
        self.empty_text = "Each unit's set point will appear here."
        self._solving = solving
        self._shown: Answer | None = None
        solving.changed.connect(self._follow)

    def _follow(self) -> None:
        solving = self._solving
        if solving.answer is not self._shown:
            self._shown = solving.answer
            self.source.show_rows(*_table(solving.answer, solving.previous))
        self.source.fade(solving.current is None or solving.is_running)


def _table(answer: Answer | None, previous: Answer | None) -> tuple[list[Column], list[list[Any]]]:
    now, before = _figures(answer), _figures(previous)
    if answer is None or not now:
        return [], []
    columns = [Column("Unit")]
    rows: list[list[Any]] = [[name] for name in now]
    units = (("Power", "MW"), ("Heat", "MWth"), ("Cost", f"{answer.case.currency}/h"))
    changes = [
        [figures[k] - before[name][k] if name in before else None for name, figures in now.items()]
        for k in range(3)
    ]
    has_changed = any(change and round(change, 2) for values in changes for change in values)
    for k, (label, unit) in enumerate(units):
        columns += [Column(label, unit, 2)] + [Column("Change", unit, 2, change=True)] * has_changed
        for line, unit_figures, change in zip(rows, now.values(), changes[k], strict=True):
            line += [unit_figures[k]] + [change] * has_changed
    for line, hold in zip(rows, answer.holds, strict=True):
        line.append(hold.text)
    return [*columns, Column("What holds it there")], rows


def _figures(answer: Answer | None) -> dict[str, tuple[float, float, float]]:
    if answer is None or (evaluation := answer.result.evaluation) is None:
        return {}
    figures = zip(evaluation.dispatch.power, evaluation.dispatch.heat, evaluation.unit_costs, strict=True)
    return dict(zip((unit.name for unit in answer.case.units), figures, strict=True))
