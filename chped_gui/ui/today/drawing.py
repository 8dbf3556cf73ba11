"""The logbook's values as the timeline's panels. No widgets, so a worker can build them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from chped_gui.equipment.storage import Storage
from chped_gui.files.logbook.importing import Import
from chped_gui.files.logbook.running_day import RunningDay
from chped_gui.forecasting.scoring import Hindcast
from chped_gui.formulation.accounts import Owner
from chped_gui.formulation.ledger import Ledger
from chped_gui.logbook.clock import HOUR, Clock
from chped_gui.logbook.course import Course, timetable_columns
from chped_gui.logbook.memory import Memory
from chped_gui.model.arrays import Flags, Floats
from chped_gui.model.networks import POWER, flow_unit
from chped_gui.model.timeseries import Instants, TimeSeries, spans_of
from chped_gui.operations.measured import MARKET
from chped_gui.operations.period_inputs import PeriodInputs
from chped_gui.operations.sums import Figure, supplies
from chped_gui.trading.bids import SOLD, Bid
from chped_gui.ui.charts.data import (
    HEAT_SHARE,
    POWER_SHARE,
    STORED_SHARE,
    Band,
    ChartData,
    Layer,
    Panel,
    layers_of,
    network_title,
    time_edges,
)
from chped_gui.ui.widgets.hues import hues_of

_NOISE_MW = 0.1
_MOST_PANELS = 12


@dataclass(frozen=True, eq=False)
class Grid:
    """The periods of a chart, onto which values at any steps are laid."""

    clock: Clock
    starts: Instants
    ends: Instants

    @classmethod
    def between(cls, clock: Clock, start: int, end: int, step: int = HOUR) -> "Grid":
        starts = np.arange(start, end, step)
        return cls(clock, starts, starts + step)

    def means(self, series: TimeSeries) -> Floats:
        return series.mean_over(self.starts, self.ends, 0.5)

    def levels(self, series: TimeSeries) -> Floats:
        """At each edge; a level holds at the end of its span."""
        known = dict(zip(series.ends.tolist(), series.values.tolist(), strict=True))
        return np.array([known.get(edge, np.nan) for edge in [int(self.starts[0]), *self.ends.tolist()]])

    def chart(self, panels: Iterable[Panel]) -> ChartData:
        """Without the lines and panels that have nothing to show."""
        kept = [replace(p, lines=[x for x in p.lines if np.isfinite(x.values).any()]) for p in panels]
        edges = time_edges(self.clock.timetable(self.starts, self.ends))
        return ChartData(*edges, [panel for panel in kept if panel.stack or panel.lines or panel.levels])


@dataclass(frozen=True, eq=False)
class DayPicture:
    """The running day's chart, the inputs for its units' rows, and the periods that were measured."""

    chart: ChartData
    inputs: PeriodInputs
    is_measured: Flags


def label_of(memory: Memory, name: str) -> str:
    if measure := memory.measures.get(name):
        return f"{measure.owner.name}: {measure.quantity.label}".removeprefix(": ")
    return memory.names[name].label if name in memory.names else name


def day_picture(day: RunningDay) -> DayPicture | None:
    return _DayDrawing(day).picture() if day.outset else None


class _DayDrawing:
    """What happened until the present period, and from then on what is foreseen and planned."""

    def __init__(self, day: RunningDay) -> None:
        assert day.outset is not None
        self.day, self.memory, self.situation = day, day.memory, day.outset.situation
        self.ahead = starts, ends = spans_of(self.situation.timetable)
        self.grid = Grid.between(day.memory.clock, day.start, int(ends[-1]), int(ends[0] - starts[0]))
        self.span = day.start, int(ends[-1])
        self.is_ahead, self.hues = self.grid.starts >= starts[0], hues_of(day.memory.case)
        self.ledger = day.plan.ledger if day.plan else None

    def picture(self) -> DayPicture:
        memory, grid, past = self.memory, self.grid, self.day.past
        columns = timetable_columns(memory, grid.starts, grid.ends, self._given)
        inputs = PeriodInputs(
            memory.case, replace(grid.clock.timetable(grid.starts, grid.ends), columns=columns)
        )
        heats = [self._heat(network, name) for network, name in inputs.demands.items() if network != POWER]
        running: dict[Owner, Floats] = {}
        for measure in (m for m in memory.measures.values() if m.key in ("power", "heat")):
            gives = np.abs(np.nan_to_num(self._quantity(measure.owner, measure.key))) > 1e-3
            running[measure.owner] = np.maximum(running.get(measure.owner, 0.0), gives)
        chart = grid.chart([*heats, self._power(), self._price(), self._reserves(), self._stored()])
        now = (memory.now_s - self.day.start) / HOUR
        is_measured = self._joined(past.is_measured.astype(np.float64) if past else None, None) > 0.5
        return DayPicture(replace(chart, running=running, hues=self.hues, now=now), inputs, is_measured)

    def _given(self, name: str) -> TimeSeries:
        return self.memory.actual(name, *self.span).over(self.memory.forecast(name, *self.span))

    def _joined(self, measured: Floats | None, planned: Floats | None) -> Floats:
        """The past's values, and then the plan's."""
        day, values = self.day, np.full(self.is_ahead.size, np.nan)
        if day.past and measured is not None:
            values = self.grid.means(TimeSeries.of(day.past.starts, day.past.ends, measured))
        if day.plan and planned is not None:
            later = self.grid.means(TimeSeries.of(*spans_of(day.plan.problem.timetable), planned))
            values = np.where(self.is_ahead, later, values)
        return values

    def _quantity(self, owner: Owner, key: str) -> Floats:
        past, ledger = self.day.past, self.ledger
        planned = ledger[owner, key] if ledger and (owner, key) in ledger.quantities else None
        return self._joined(past.quantities.get((owner, key)) if past else None, planned)

    def _stack(self, network: str) -> list[Layer]:
        past = {f.owner: f for f in _supplied(self.day.past, network)} if self.day.past else {}
        planned = {f.owner: f for f in _supplies(self.ledger, network)}
        figures = []
        for owner, figure in (past | planned).items():
            values = self._joined(*(own[owner].values if owner in own else None for own in (past, planned)))
            if owner != MARKET:
                figures.append(replace(figure, values=np.nan_to_num(values)))
        return layers_of(figures, self.hues)

    def _best(self, label: str, name: str) -> tuple[list[Layer], list[Band]]:
        """The actual values, then the forecast with its band."""
        actual, situation = self.grid.means(self.memory.actual(name, *self.span)), self.situation

        def ahead(values: Sequence[float] | Floats) -> Floats:
            return self.grid.means(TimeSeries.of(*self.ahead, values))

        later = ahead(PeriodInputs(situation.case, situation.timetable).values(name))
        earlier = self._given(name).over(self.memory.planned(name, *self.span))
        values = np.where(self.is_ahead, later, self.grid.means(earlier))
        if not np.nan_to_num(values).any():
            return [], []
        bands = [
            Band("Forecast's range", "accent", *map(ahead, own)) for own in [situation.bands.get(name)] if own
        ]
        return [Layer(label, "plain", values, np.isnan(actual))], bands

    def _heat(self, network: str, name: str) -> Panel:
        lines, bands = self._best("Demand (dashed: forecast)", name)
        bands = [band._replace(hue="plain") for band in bands]
        share = HEAT_SHARE if lines else 2
        return Panel(
            network_title(network), flow_unit(network), self._stack(network), lines, (), bands, share
        )

    def _power(self) -> Panel:
        sold, sale = self.grid.means(self.memory.actual(SOLD, *self.span)), -self._quantity(MARKET, "bought")
        is_missed = np.abs(sold - sale) > _NOISE_MW
        bands = [Band("Miss", "bad", np.where(is_missed, sold, np.nan), sale)] if is_missed.any() else []
        lines = [Layer("Sold", "plain", sold), *self._best("Demand", "power_demand")[0]]
        return Panel("Power", "MW", self._stack(POWER), lines, bands=bands, share=POWER_SHARE)

    def _price(self) -> Panel:
        lines, bands = self._best("Published (dashed: forecast)", "price")
        return Panel("Price", f"{self.memory.case.currency}/MWh", lines=lines, bands=bands, share=POWER_SHARE)

    def _reserves(self) -> Panel:
        sold = [
            Layer(
                f"{each.name} sold",
                hue,
                self.grid.means(self.memory.actual(f"{each.name}.sold_mw", *self.span)),
            )
            for hue, each in enumerate(self.memory.case.reserves, len(self.hues))
        ]
        return Panel("Reserve", "MW", lines=sold)

    def _stored(self) -> Panel:
        levels = []
        for measure in (m for m in self.memory.measures.values() if m.is_level):
            read = self.grid.levels(self.memory.actual(measure.name, self.span[0] - 1, self.memory.now_s))
            values = np.append(np.nan, self._quantity(measure.owner, "level"))
            values = np.where(np.isnan(read), values, read)
            levels.append(Layer(measure.owner.name, self.hues[measure.owner], values, np.isnan(read[1:])))
        return Panel("Stored", "MWh", levels=levels, share=STORED_SHARE)


def _supplies(ledger: Ledger | None, network: str) -> list[Figure]:
    return supplies(ledger, network) if ledger and network in ledger.flows else []


def _supplied(course: Course, network: str) -> Iterator[Figure]:
    """The ledger has each unit at its load while it ran. These are the means over the periods."""
    stores: dict[Owner | None, Storage] = {Owner("storages", s.name): s for s in course.problem.case.storages}
    for figure in _supplies(course.ledger, network):
        share = np.ones(course.starts.size)
        for key in ((figure.owner, key) for key in ("power", "heat") if figure.owner):
            if key in course.quantities:
                at_load = course.ledger[key]
                np.divide(course.quantities[key], at_load, out=share, where=at_load != 0)
        values = figure.values * share
        if store := stores.get(figure.owner):  # A corrected level is a jump, and no flow.
            values = values.clip(-store.charge_mw, store.discharge_mw)
        yield replace(figure, values=values)


def trial_chart(clock: Clock, trial: Hindcast) -> ChartData:
    """The last days' demand beside what was forecast for it."""
    measured, made = trial.measured, trial.prediction
    grid = Grid.between(clock, int(measured.starts[0]), int(measured.ends[-1]))
    values, low, high, naive = (
        grid.means(TimeSeries.of(measured.starts, measured.ends, own))
        for own in (made.values, made.low, made.high, trial.naive)
    )
    dashed, truth = np.ones(values.size, np.bool_), grid.means(measured)
    lines = [
        Layer("Measured", "plain", truth),
        Layer("Forecast the morning before", "accent", values, dashed),
    ]
    misses = [Layer("As two days ago", "muted", naive - truth), Layer("Forecast", "accent", values - truth)]
    past = Panel("Demand", "MW", lines=lines, bands=[Band("Its range", "accent", low, high)], share=4)
    return grid.chart([past, Panel("Error", "MW", lines=misses)])


def offers_chart(clock: Clock, bid: Bid) -> ChartData:
    offers = list(enumerate(bid.reserves))
    volumes = [Layer(offer.name, hue, np.array(offer.mw)) for hue, offer in offers]
    prices = [Layer(o.name, hue, np.where(np.array(o.mw) > 0, o.price, np.nan)) for hue, o in offers]
    asked = Panel("Asked", f"{bid.currency}/MW/h", lines=prices, share=4)
    return Grid(clock, *bid.spans).chart([asked, Panel("Offered", "MW", lines=volumes)])


def import_chart(memory: Memory, found: Import) -> ChartData:
    """What a file holds, over the range of the plant's values so far. What is in doubt comes first."""
    clock, doubts = memory.clock, " ".join(found.warnings)
    additions = sorted(found.additions, key=lambda each: each.name not in doubts)[:_MOST_PANELS]
    parts = [found.values[each.kind][each.name] for each in additions]
    if clock.is_local and not found.details["zone"]:
        parts = [clock.placed(part) for part in parts]
    start, end = min(int(p.starts[0]) for p in parts), max(int(p.ends[-1]) for p in parts)
    grid = Grid.between(clock, start // HOUR * HOUR, end, HOUR * (1 + (end - start) // (20_000 * HOUR)))
    panels = []
    for each, part in zip(additions, parts, strict=True):
        values, label = part.mean_over(grid.starts, grid.ends, 0.0), label_of(memory, each.name)
        line = Layer(label, "accent", values, np.full(values.size, each.kind == "forecast"))
        so_far = memory.actual(each.name).values  # For a file that is older than all in the logbook.
        limits = each.usual or ((so_far.min(), so_far.max()) if so_far.size else ())
        usual = [np.full(values.size, limit) for limit in limits]
        bands = [Band("The plant's range so far", "muted", *usual)] if usual else []
        panels.append(Panel("", each.unit, lines=[line], bands=bands))
    return grid.chart(panels)
