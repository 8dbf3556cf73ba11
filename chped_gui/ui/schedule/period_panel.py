"""One period of a plan: its points in the CHP regions, and what everything gives or takes."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHeaderView, QToolButton, QWidget

from chped_gui.plant.case import Case
from chped_gui.schedule.periods import Period
from chped_gui.solvers.dispatch import Dispatch
from chped_gui.ui.schedule.chart_data import Hue, period_end
from chped_gui.ui.schedule.charts import hue_colour
from chped_gui.ui.schedule.planning import Planned
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.labels import Label
from chped_gui.ui.widgets.layouts import column, row
from chped_gui.ui.widgets.region_tile import Tile
from chped_gui.ui.widgets.regions import RegionGrid
from chped_gui.ui.widgets.report_model import Column, ReportModel
from chped_gui.ui.widgets.table_view import TableView
from chped_gui.ui.widgets.text import fixed

_COLUMNS = (Column(""), Column("MW", decimals=1), Column("MWth", decimals=1))
_MOST_ROWS_SHOWN = 10


class _PeriodRegions(RegionGrid):
    """A stopped unit has no point: (0, 0) lies outside its region."""

    stopped: frozenset[str] = frozenset()

    def tile(self, place: int) -> Tile:
        tile = super().tile(place)
        if tile.unit.name not in self.stopped:
            return tile
        unit = replace(tile.unit, name=f"{tile.unit.name} (off)")
        return replace(tile, unit=unit, point=None, colour=colours.blend(colours.paper(), tile.colour, 0.45))


class PeriodPanel(QWidget):
    stepped = Signal(int)
    """Carries −1 or 1."""

    def __init__(self) -> None:
        super().__init__()
        self.title = Label(bold=True)
        self.title.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.detail = Label(tone="muted", wrap=True)
        self.detail.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.earlier = arrow_button(Qt.ArrowType.LeftArrow, "Previous period")
        self.later = arrow_button(Qt.ArrowType.RightArrow, "Next period")
        self.earlier.clicked.connect(self._step)
        self.later.clicked.connect(self._step)
        self.regions = _PeriodRegions()
        self.regions.setAccessibleName("Regions in the period")
        self.rows = ReportModel()
        self.table = TableView(self.rows, "Outputs in the period")
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        heading = row(self.earlier, self.title, self.later, grow=self.title)
        layout = column(heading, self.detail, self.regions, self.table)
        layout.setSpacing(3)
        layout.setStretchFactor(self.regions, 3)
        layout.setStretchFactor(self.table, 2)
        self.setLayout(layout)

    def show_period(self, planned: Planned, index: int, *, stale: bool) -> None:
        case, period = planned.case, planned.plan.periods[index]
        start, end = period.time, period_end(planned.series, index)
        self.title.say(f"{start:%a} {start.day} {start:%b}, {start:%H:%M}–{end:%H:%M}")
        facts = [f"Cost {fixed(period.cost, 0)} {case.currency}"]
        if period.price is not None:
            facts.append(f"price {fixed(period.price)} {case.currency}/MWh")
        if start.utcoffset() != planned.series.times[0].utcoffset() or start.utcoffset() != end.utcoffset():
            facts.append(start.tzname() or "")
        self.detail.say(", ".join(facts))
        self.earlier.setEnabled(index > 0)
        self.later.setEnabled(index < len(planned.plan.periods) - 1)
        states = zip(case.units, period.units, strict=True)
        self.regions.stopped = frozenset(
            unit.name for unit, state in states if unit.available and not state.on
        )
        self.regions.show_case(
            case,
            Dispatch(tuple(u.power for u in period.units), tuple(u.heat for u in period.units)),
            stale=stale,
        )
        has_regions = any(unit.kind == "chp" for unit in case.units)
        self.regions.setVisible(has_regions)
        rows = _rows(case, period)
        swatches = [colours.ink() if hue is None else hue_colour(hue) for hue, *_ in rows]
        self.rows.show_rows(_COLUMNS, [cells[1:] for cells in rows], swatches=swatches)
        self.rows.fade(stale)
        header = self.table.horizontalHeader()
        self.table.fit_columns()
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        height = header.sizeHint().height() + 2 * self.table.frameWidth()
        height += min(len(rows), _MOST_ROWS_SHOWN) * self.table.verticalHeader().defaultSectionSize()
        self.table.setMaximumHeight(height if has_regions else 2**24 - 1)

    def _step(self) -> None:
        self.stepped.emit(1 if self.sender() is self.later else -1)


def arrow_button(arrow: Qt.ArrowType, name: str) -> QToolButton:
    button = QToolButton(autoRaise=True, arrowType=arrow)
    button.setAutoRepeat(True)
    button.setAccessibleName(name)
    button.setToolTip(name)
    return button


def _rows(case: Case, period: Period) -> list[tuple[Hue | None, str, Any, Any]]:
    """Signed so that each column adds up to the demand."""
    rows: list[tuple[Hue | None, str, Any, Any]] = [(None, "Demand", period.power_demand, period.heat_demand)]
    for hue, (unit, state) in enumerate(zip(case.units, period.units, strict=True)):
        power = state.power if state.on and unit.kind != "heat" else None
        heat = state.heat if state.on and unit.kind != "power" else None
        rows.append((hue, unit.name if state.on else f"{unit.name} (off)", power, heat))
    rows += [(hue, p.name, -p.power, p.heat) for hue, p in enumerate(period.heat_pumps, len(rows) - 1)]
    rows += [(hue, s.name, None, -s.flow) for hue, s in enumerate(period.storages, len(rows) - 1)]
    if period.price is not None and (case.market.buy_mw or case.market.sell_mw):
        rows.append(("market", "Sold" if period.bought < 0 else "Bought", period.bought, None))
    if round(period.dumped, 1):
        rows.append(("dump", "Dumped", None, -period.dumped))
    if case.losses:
        rows.append(("loss", "Loss", -period.loss, None))
    return rows
