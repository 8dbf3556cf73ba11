"""What each piece of equipment does and costs, what holds it there, and how that differs from last time."""

from typing import Any

from chped_gui.model.money import money_decimals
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
    power = [point.power if point.has_power else None for point in points]
    heat = [point.heat if point.has_heat else None for point in points]
    power_shares = list(map(_share, power, (each.power_range[1] if each else None for each in producers)))
    heat_shares = list(map(_share, heat, (each.heat_range[1] if each else None for each in producers)))
    cost = ReportColumn("Cost", f"{answer.case.currency}/h", money_decimals(evaluation.turnover))
    figures: list[tuple[str, ReportColumn, list[Any]]] = [
        ("power", ReportColumn("Power", "MW", 2, shares=power_shares), power),
        ("heat", ReportColumn("Heat", "MWth", 2, shares=heat_shares), heat),
        ("cost", cost, [point.cost for point in points]),
    ]
    figures = [figure for figure in figures if any(value is not None for value in figure[2])]
    columns: list[tuple[ReportColumn, list[Any]]] = [(ReportColumn("Unit"), [point.name for point in points])]
    for key, column, values in figures:
        columns.append((column, values))
        changes = [_change(point, before.get(point[:2]), key) for point in points]
        if any(round(change or 0, column.decimals) for change in changes):
            columns.append((ReportColumn("Change", column.unit, column.decimals, change=True), changes))
    has_changed = len(columns) > 1 + len(figures)
    if any(point.mode for point in points):
        columns.append((ReportColumn("Mode"), [point.mode for point in points]))
    columns.append((ReportColumn("What holds it there"), [hold.text for hold in answer.holds]))
    if any(point.fuel for point in points):
        fuel = ReportColumn("Fuel", "MW", 2), [point.fuel_mw if point.fuel else None for point in points]
        columns.insert(len(columns) if has_changed else 1 + len(figures), fuel)  # Keeps the reasons in view.
    if answer.case.networks:
        fed = [each.network if each and each.kind != "power" else None for each in producers]
        columns.insert(len(columns) - (not has_changed), (ReportColumn("Heat to"), fed))
    return [column for column, _ in columns], list(zip(*(values for _, values in columns), strict=True))


def _share(value: float | None, most: float | None) -> float | None:
    return value / most if most and value is not None else None


def _change(point: SetPoint, before: SetPoint | None, key: str) -> float | None:
    return None if before is None else getattr(point, key) - getattr(before, key)
