"""What each piece of equipment does and costs, what holds it there, and how that differs from last time."""

from dataclasses import replace
from typing import Any

from chped_gui.operations.result_tables import dispatch_columns
from chped_gui.solvers.dispatch import SetPoint
from chped_gui.solvers.hour import Hour, Machine
from chped_gui.ui.dispatch.solving import Answer, Solving
from chped_gui.ui.widgets.report_model import ReportColumn, ReportModel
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


def _table(
    answer: Answer | None, previous: Answer | None
) -> tuple[list[ReportColumn], list[tuple[Any, ...]]]:
    if answer is None or (evaluation := answer.result.evaluation) is None:
        return [], []
    points, members = evaluation.set_points, Hour(answer.case).members
    earlier = previous.result.evaluation if previous else None
    before = {point[:2]: point for point in earlier.set_points} if earlier else {}
    producers = [member.producer if isinstance(member, Machine) else None for member in members]
    shared = dispatch_columns(evaluation, answer.case.currency, 2)
    shown: dict[str, tuple[ReportColumn, list[Any]]] = {
        key: (ReportColumn(column.label, column.unit, column.decimals), list(column.values))
        for key, column in shared.items()
    }
    for key in ("power", "heat"):
        column, values = shown[key]
        highest = (getattr(each, f"{key}_range")[1] if each else None for each in producers)
        shown[key] = replace(column, shares=list(map(_share, values, highest))), values
    figures = [(key, *shown[key]) for key in ("power", "heat", "cost")]
    figures = [figure for figure in figures if any(value is not None for value in figure[2])]
    columns = [shown["name"]]
    for key, column, values in figures:
        columns.append((column, values))
        changes = [_change(point, before.get(point[:2]), key) for point in points]
        if any(round(change or 0, column.decimals) for change in changes):
            columns.append((ReportColumn("Change", column.unit, column.decimals, change=True), changes))
    has_changed = len(columns) > 1 + len(figures)
    if "mode" in shown:
        columns.append(shown["mode"])
    columns.append((ReportColumn("What holds it there"), [hold.text for hold in answer.holds]))
    if "fuel_mw" in shown:  # Its place keeps the reasons in view.
        columns.insert(len(columns) if has_changed else 1 + len(figures), shown["fuel_mw"])
    if answer.case.networks:
        fed = [each.network if each and each.kind != "power" else None for each in producers]
        columns.insert(len(columns) - (not has_changed), (ReportColumn("Heat to"), fed))
    return [column for column, _ in columns], list(zip(*(values for _, values in columns), strict=True))


def _share(value: float | None, most: float | None) -> float | None:
    return value / most if most and value is not None else None


def _change(point: SetPoint, before: SetPoint | None, key: str) -> float | None:
    return None if before is None else getattr(point, key) - getattr(before, key)
