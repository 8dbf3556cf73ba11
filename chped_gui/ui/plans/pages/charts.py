"""The charts, with one period beside them."""

from chped_gui.operations.period_inputs import PeriodInputs
from chped_gui.ui.charts.data import ChartData, preview_chart
from chped_gui.ui.charts.instructing import Instructing
from chped_gui.ui.charts.timeline import Timeline
from chped_gui.ui.document import Document
from chped_gui.ui.plans.pages.page import Page
from chped_gui.ui.plans.period_panel import PeriodPanel
from chped_gui.ui.widgets.layouts import row, splitter


class ChartsPage(Page):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.charts, self.period_panel = Timeline(), PeriodPanel()
        self.instructing = Instructing(document, self.charts)
        self._preview: tuple[PeriodInputs, ChartData] | None = None
        self.setLayout(row(splitter("plan charts", ((self.charts, 40), (self.period_panel, 10)))))
        self.charts.period_chosen.connect(self.period_chosen)
        self.period_panel.stepped.connect(self._step)

    def draw(self) -> None:
        shown = self.shown
        inputs, planned = shown.inputs, shown.planned
        if inputs and not planned and not (self._preview and self._preview[0] is inputs):
            self._preview = inputs, preview_chart(inputs)
        chart = planned.chart if planned else self._preview[1] if inputs and self._preview else None
        self.period_panel.setVisible(planned is not None)
        self.charts.show_chart(chart, inputs, faded=shown.is_stale)
        self.charts.mark_period(shown.period if shown.first_short is None and planned else shown.first_short)
        if planned:
            self.period_panel.show_period(planned, shown.period, stale=shown.is_stale)

    def _step(self, by: int) -> None:
        self.period_chosen.emit(self.shown.period + by)
