"""The Forecast and Sold steps, and what stands in Today's place until a plant has a logbook."""

from datetime import UTC, timedelta

import numpy as np
from PySide6.QtCore import Qt, QTimeZone, Signal
from PySide6.QtWidgets import QWidget

from chped_gui.equipment.site import WEATHER
from chped_gui.files.logbook.running_day import RunningDay
from chped_gui.files.series.times.zones import zone_names
from chped_gui.forecasting.scoring import recent_trial
from chped_gui.logbook.clock import HOUR
from chped_gui.logbook.memory import Memory
from chped_gui.logbook.routine import metered_demands
from chped_gui.trading.bids import SOLD
from chped_gui.ui.charts.data import ChartData
from chped_gui.ui.charts.timeline import Timeline
from chped_gui.ui.series.choice_boxes import typed_box
from chped_gui.ui.today.drawing import label_of, trial_chart
from chped_gui.ui.today.keeper import Keeper
from chped_gui.ui.today.page import Paragraphs, StepPage
from chped_gui.ui.widgets.labels import Label
from chped_gui.ui.widgets.layouts import button, column, holder, row
from chped_gui.ui.widgets.text import fixed
from chped_gui.ui.widgets.wording import money


def computer_zone() -> str:
    return bytes(QTimeZone.systemTimeZoneId().data()).decode()


class ForecastPage(StepPage):
    """The forecast itself is on the running day. This shows how far to trust it."""

    def __init__(self, keeper: Keeper) -> None:
        super().__init__(keeper)
        self.picture = self.chart = Timeline("The forecast on past days", is_draggable=False)
        self.title.say("Forecast")
        self.tomorrow, self.scores, self.notes = Paragraphs(), Paragraphs(), Paragraphs("muted")
        self.lay_out(self.tomorrow, Label("How it has done", bold=True), self.scores, self.notes)

    def begin(self) -> None:
        self.chart.show_note("Trying the forecast on past days…")
        self.scores.tell([])
        self.keeper.do("Forecasting…", lambda memory, _: _trials(memory), self._take)

    @classmethod
    def read(cls, day: RunningDay) -> list[str]:
        return metered_demands(day.memory)

    def follow(self, day: RunningDay, read: list[str]) -> None:
        super().follow(day, read)
        memory, lines = day.memory, [day.steps["Forecast"].reason] if "Forecast" in day.steps else []
        if day.outset:
            situation, tomorrow = day.outset.situation, memory.now.date() + timedelta(days=1)
            hours = situation.timetable.lengths * [t.date() == tomorrow for t in situation.timetable.times]
            for name in read:
                values = np.array(situation.timetable.columns[name])
                total, peak = fixed(float(values @ hours), 0), fixed(values[hours > 0].max(), 1)
                lines.append(f"{label_of(memory, name)} tomorrow: {total} MWh, at most {peak} MW.")
            self.notes.tell((note for note in situation.notes if not note.startswith("Starts")), "\n\n")
        self.tomorrow.tell(lines)

    def _take(self, answer: tuple[list[str], ChartData | None]) -> None:
        self.scores.tell(answer[0], "\n\n")
        self.chart.show_note("" if answer[1] else "It takes four days of readings to try the forecast.")
        self.chart.show_chart(answer[1], None)


def _trials(memory: Memory) -> tuple[list[str], ChartData | None]:
    known, lines, chart = memory.known, [], None
    weather = {name: known.best(name) for name in WEATHER if name in known.names}
    for name in metered_demands(memory):
        if trial := recent_trial(known.actual[name], weather, memory.clock.zone or UTC):
            lines.append(f"{label_of(memory, name)}: {trial.summary}")
            chart = chart or trial_chart(memory.clock, trial)
    if lines and weather:
        lines.append("These trials know the weather as it came, so the true error is somewhat larger.")
    return lines, chart


class SoldPage(StepPage):
    files_wanted = Signal()

    def __init__(self, keeper: Keeper) -> None:
        super().__init__(keeper)
        self.title.say("Sold")
        self.reason, self.sales = Paragraphs("muted"), Paragraphs()
        self.files_button = self.command("Add the trader's file…", self.files_wanted.emit)
        self.files_button.setToolTip("Its volumes take the place of what the issued bid sells at the prices")
        self.lay_out(self.reason, self.sales, row(self.files_button, None))

    @classmethod
    def read(cls, day: RunningDay) -> list[str]:
        return [_sales(day.memory, title, ahead) for title, ahead in (("Tomorrow", 1), ("Today", 0))]

    def follow(self, day: RunningDay, read: list[str]) -> None:
        super().follow(day, read)
        self.reason.tell([day.steps["Sold"].reason] if "Sold" in day.steps else [])
        self.sales.tell(read, "\n\n")


def _sales(memory: Memory, title: str, ahead: int) -> str:
    span, currency = memory.clock.day(memory.now.date() + timedelta(days=ahead)), memory.case.currency
    sold, lines = memory.actual(SOLD, *span), []
    mwh = sold.values * (np.minimum(sold.ends, span[1]) - np.maximum(sold.starts, span[0])) / HOUR
    prices = memory.actual("price", *span).mean_over(sold.starts, sold.ends)
    for verb, own in (("Sold", mwh > 0), ("Bought", mwh < 0)):
        if own.any():
            worth = float(np.abs(mwh[own]) @ prices[own])
            for_money = f" for {money(worth, currency, 10 * worth)}" if np.isfinite(worth) else ""
            lines.append(f"{verb} {fixed(abs(mwh[own].sum()), 1)} MWh{for_money}")
    for reserve in memory.case.reserves:
        held = memory.actual(f"{reserve.name}.sold_mw", *span)
        if len(held := held[held.values > 0]):
            hours = (held.ends - held.starts).sum() / HOUR
            lines.append(f"{reserve.name}: up to {fixed(held.values.max(), 1)} MW in {hours:g} h")
    return "\n".join([f"{title}:", *(lines or ["Nothing traded"])]) if lines or len(sold) else ""


class Invitation(QWidget):
    accepted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.zone = typed_box("The plant's time zone", list(zone_names().values()))
        self.zone.setMinimumWidth(14 * self.fontMetrics().height())
        self.begin_button = button("Begin a logbook", self.accepted.emit)
        parts = (
            Label("Run the plant from day to day", scale=1.5, bold=True),
            Label("A logbook keeps the meters, prices, plans and bids, in a file beside the plant's."),
            Label(
                "From it come tomorrow's forecast, the bids, the plan after a trip and the month's result."
            ),
            holder(row(Label("Time zone"), self.zone, self.begin_button)),
            Label("To try it first, choose “A town's plant” in the Examples menu.", "muted"),
        )
        self.setLayout(layout := column(None, *parts, None))
        layout.setSpacing(12)
        for part in parts:
            layout.setAlignment(part, Qt.AlignmentFlag.AlignHCenter)
