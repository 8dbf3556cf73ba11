"""Inputs or a plan's ledger as the arrays that the charts draw. No Qt, so a worker can build them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chped_gui.formulation import accounts
from chped_gui.formulation.accounts import Owner
from chped_gui.formulation.ledger import Ledger
from chped_gui.model.arrays import Flags, Floats
from chped_gui.model.networks import FEASIBLE_MW, MAIN, POWER, flow_unit
from chped_gui.model.timetable import Timetable
from chped_gui.operations.period_inputs import PRICE, PeriodInputs
from chped_gui.operations.set_points import price_label, prices
from chped_gui.operations.sums import Figure, ledger_of, supplies
from chped_gui.planning.plan import Plan
from chped_gui.ui.widgets.hues import OTHERS_GREY, Hue, hue_of, hues_of

_MOST_LAYERS = 40
_PRICE_HUES = (0, 5, 2, 6, 1, 3)
SOLD = "market.sold_mw"
HEAT_SHARE, STORED_SHARE, POWER_SHARE = 7, 4, 3
"""Of the height, where other panels have 2."""


class Layer(NamedTuple):
    """One series of a panel. As a line, it is dashed in the periods where it `is_forecast`."""

    name: str
    hue: Hue
    values: Floats
    is_forecast: Flags | None = None


class Band(NamedTuple):
    """A see-through area between two series, such as a forecast's range. NaN leaves a period out."""

    name: str
    hue: Hue
    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class Panel:
    """One chart of the timeline.

    In `stack`, what is above 0 supplies and what is below 0 draws. `levels` have a value for each edge,
    and all else one for each period.
    """

    title: str
    unit: str
    stack: Sequence[Layer] = ()
    lines: Sequence[Layer] = ()
    levels: Sequence[Layer] = ()
    bands: Sequence[Band] = ()
    share: int = 2
    """Of the height. Where room is short, the panels with the least go first."""
    is_detail: bool = False
    """Whether it is shown only when it is asked for."""
    has_own_keys: bool = False
    """Whether the colours of its stack stand for something other than equipment."""


@dataclass(frozen=True, eq=False)
class ChartData:
    """All that a timeline draws. `edges` part the periods, in hours from the start, at the local `clock`."""

    edges: Floats
    clock: NDArray[np.datetime64]
    panels: Sequence[Panel]
    running: Mapping[Owner, Floats] = field(default_factory=dict)
    """1 where it gives something."""
    hues: Mapping[Owner, Hue] = field(default_factory=dict)
    now: float | None = None
    """Where to draw the line for the present, in hours from the start."""

    @cached_property
    def usual_hours(self) -> float:
        """The median length of a period."""
        return float(np.median(np.diff(self.edges)))


def network_title(network: str) -> str:
    return {POWER: "Power", MAIN: "Heat"}.get(network, network)


def preview_chart(inputs: PeriodInputs) -> ChartData:
    """The demands and the price, for as long as there is no plan."""
    panels = [
        Panel(
            network_title(network),
            flow_unit(network),
            lines=[Layer("Demand", "plain", demand)],
            bands=[Band("", "muted", np.zeros(demand.size), demand)],
        )
        for network, name in sorted(inputs.demands.items(), key=lambda pair: pair[0] == POWER)
        if (demand := np.nan_to_num(inputs.values(name))).any() or inputs.is_varied(name)
    ]
    panels += _price_panel(_market(inputs.values(PRICE), inputs.case.currency))
    return ChartData(*time_edges(inputs.timetable), panels)


def plan_chart(plan: Plan) -> ChartData:
    ledger, case = ledger_of(plan), plan.problem.case
    hues = hues_of(case)
    heat = [_network_panel(ledger, network, hues) for network in ledger.flows if network != POWER]
    panels = [*heat, *_power_panels(plan, hues), *_price_panel(price_figures(plan))]
    levels, stores = [], {owner for owner, name in ledger.quantities if name == "level"}
    sent: list[Layer] = []
    reserves: list[Layer] = []
    for (owner, name), quantity in ledger.quantities.items():
        if name == "level":
            levels.append(Layer(owner.name, hues[owner], np.append(quantity.before or 0.0, quantity.values)))
        elif name == "mw" and owner.section == "reserves" and quantity.values.any():
            reserves.append(Layer(owner.name, len(hues) + len(reserves), quantity.values))
        elif name == "flow" and owner not in stores:
            sent.append(Layer(owner.name, hue_of(owner, hues), quantity.values))
    fuels = [
        Layer(fuel.name, len(hues) + place, burnt / ledger.hours)
        for place, fuel in enumerate(case.fuels)
        if (burnt := ledger.per_period(accounts.FUEL, fuel=fuel.name)).any()
    ]
    panels += [
        Panel("Reserve", "MW", reserves, has_own_keys=True),
        Panel("Stored", "MWh", levels=levels, share=STORED_SHARE),
        Panel("Fuel", "MW", fuels, is_detail=True, has_own_keys=True),
        Panel("Pipes", "MWth", lines=sent, is_detail=True),
    ]
    panels = [panel for panel in panels if panel.stack or panel.lines or panel.levels]
    return ChartData(*time_edges(plan.problem.timetable), panels, _running(ledger), hues)


def _network_panel(ledger: Ledger, network: str, hues: Mapping[Owner, Hue]) -> Panel:
    demand = ledger.demands[network]
    lines = [Layer("Demand", "plain", demand)] if demand.any() else []
    share = 2 if not lines else POWER_SHARE if network == POWER else HEAT_SHARE
    stack = layers_of(supplies(ledger, network), hues)
    return Panel(network_title(network), flow_unit(network), stack, lines, share=share)


def _power_panels(plan: Plan, hues: Mapping[Owner, Hue]) -> list[Panel]:
    """The panels of power and its sale. Without a power demand, the trade is an outline and no layer."""
    ledger = ledger_of(plan)
    figures = supplies(ledger, POWER)
    trades = [figure for figure in figures if figure.owner and figure.owner.section == "market"]
    net_sale = -sum((figure.values for figure in trades), np.zeros(ledger.hours.size))
    lines, bands = [Layer("Net sale", "plain", net_sale)], []
    volume = plan.problem.column(SOLD)
    if is_sold := bool(np.isfinite(volume).any()):
        lines = [Layer("Sold", "accent", volume), *lines]
        if (is_missed := np.abs(volume - net_sale) > FEASIBLE_MW).any():
            bands.append(Band("Miss", "bad", np.where(is_missed, volume, np.nan), net_sale))
    if ledger.demands[POWER].any() or not (trades or is_sold):
        panel = _network_panel(ledger, POWER, hues)
        return [panel, Panel("Sale", "MW", lines=lines, bands=bands)] if is_sold else [panel]
    stack = layers_of([figure for figure in figures if figure not in trades], hues)
    return [Panel("Power", "MW", stack, lines, bands=bands, share=POWER_SHARE)]


def price_figures(plan: Plan) -> list[Figure]:
    """The market's price and the marginal ones. That of power is left out where there is a market."""
    market = _market(plan.problem.column(PRICE), plan.currency)
    return market + [figure for figure in prices(plan) if not (market and figure.label == price_label(POWER))]


def layers_of(figures: Sequence[Figure], hues: Mapping[Owner, Hue]) -> list[Layer]:
    """A layer for each figure. Of very many, the smallest are joined: each would be thinner than a pixel."""
    layers = [Layer(figure.label, hue_of(figure.owner, hues), figure.values) for figure in figures]
    if len(layers) <= _MOST_LAYERS:
        return sorted(layers, key=_place)
    layers.sort(key=lambda layer: -np.abs(layer.values).sum())
    rest = np.array([layer.values for layer in layers[_MOST_LAYERS:]])
    sides = (side(rest, 0).sum(axis=0) for side in (np.maximum, np.minimum))
    return [*sorted(layers[:_MOST_LAYERS], key=_place), *(Layer("Others", OTHERS_GREY, s) for s in sides)]


def mean_between(values: Floats, edges: Floats, cuts: NDArray[np.intp]) -> Floats:
    """The mean over time from each of the edges numbered `cuts` to the next, of the values that there are."""
    own, starts = slice(cuts[0], cuts[-1]), cuts[:-1] - cuts[0]
    values, hours = values[own], edges[1:][own] - edges[own]
    if (is_empty := np.isnan(values)).any():
        values, hours = np.where(is_empty, 0.0, values), np.where(is_empty, 0.0, hours)
    with np.errstate(invalid="ignore"):
        means: Floats = np.add.reduceat(values * hours, starts) / np.add.reduceat(hours, starts)
    return means


def _place(layer: Layer) -> tuple[bool, float]:
    assert not isinstance(layer.hue, str)
    return isinstance(layer.hue, float), layer.hue


def time_edges(timetable: Timetable) -> tuple[Floats, NDArray[np.datetime64]]:
    end = np.datetime64(timetable.edge(len(timetable)).replace(tzinfo=None), "m")
    return np.append(0.0, np.cumsum(timetable.lengths)), np.append(timetable.clock.astype("M8[m]"), end)


def _market(price: Floats, currency: str) -> list[Figure]:
    return [Figure("Power price", f"{currency}/MWh", price)] if np.isfinite(price).any() else []


def _price_panel(figures: Sequence[Figure]) -> list[Panel]:
    lines = [Layer(f.label, _PRICE_HUES[k % len(_PRICE_HUES)], f.values) for k, f in enumerate(figures)]
    return [Panel("Price", figures[0].unit, lines=lines, share=POWER_SHARE)] if figures else []


def _running(ledger: Ledger) -> dict[Owner, Floats]:
    running = {owner: np.zeros(ledger.hours.size) for owner, name in ledger.quantities if name == "on"}
    for flows in ledger.flows.values():
        for flow in flows:
            if flow.owner in running:
                running[flow.owner][np.abs(flow.amount) > FEASIBLE_MW] = 1.0
    return running
