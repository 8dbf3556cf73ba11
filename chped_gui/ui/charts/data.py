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
from chped_gui.model.arrays import Floats
from chped_gui.model.networks import FEASIBLE_MW, MAIN, POWER, flow_unit
from chped_gui.model.timetable import Timetable
from chped_gui.operations.period_inputs import PRICE, PeriodInputs, switched
from chped_gui.operations.set_points import price_label, prices
from chped_gui.operations.sums import Figure, ledger_of, supplies
from chped_gui.planning.plan import Plan
from chped_gui.plant.case import Case
from chped_gui.plant.problem import owner_of

Hue = int | float
"""A place in the units' colours or, as a float, the depth of a grey."""

_MOST_LAYERS = 40
_GREYS = {"market": 0.3, "losses": 0.16}
_DUMPED_GREY, _REST_GREY = 0.6, 0.45
_PRICE_HUES = (0, 5, 2, 6, 1, 3)


class Layer(NamedTuple):
    name: str
    hue: Hue
    values: Floats


@dataclass(frozen=True, eq=False)
class Panel:
    """In `stack`, what is above 0 supplies and what is below 0 draws. `levels` have a value for each edge."""

    title: str
    unit: str
    stack: Sequence[Layer] = ()
    demand: Floats | None = None
    lines: Sequence[Layer] = ()
    levels: Sequence[Layer] = ()
    has_own_keys: bool = False
    """Whether its colours stand for something other than equipment."""


@dataclass(frozen=True, eq=False)
class ChartData:
    """`edges` part the periods, in hours from the start. `clock` is the local time at each edge."""

    edges: Floats
    clock: NDArray[np.datetime64]
    panels: Sequence[Panel]
    running: Mapping[Owner, Floats] = field(default_factory=dict)
    """1 where it gives something."""
    hues: Mapping[Owner, Hue] = field(default_factory=dict)
    is_plan: bool = False

    @cached_property
    def usual_hours(self) -> float:
        """Of a period."""
        return float(np.median(np.diff(self.edges)))


def network_title(network: str) -> str:
    return {POWER: "Power", MAIN: "Heat"}.get(network, network)


def preview_chart(inputs: PeriodInputs) -> ChartData:
    panels = [
        Panel(network_title(network), flow_unit(network), demand=demand)
        for network, name in inputs.demands.items()
        if (demand := np.nan_to_num(inputs.values(name))).any() or inputs.is_varied(name)
    ]
    panels += _price_panel(_market(inputs.values(PRICE), inputs.case.currency))
    return ChartData(*time_edges(inputs.timetable), panels)


def plan_chart(plan: Plan) -> ChartData:
    ledger, case = ledger_of(plan), plan.problem.case
    hues = _hues(case, ledger)
    panels = [
        Panel(network_title(network), flow_unit(network), stack, ledger.demands[network])
        for network in ledger.flows
        if (stack := layers_of(supplies(ledger, network), hues)) or ledger.demands[network].any()
    ]
    panels += _price_panel(price_figures(plan))
    levels, stores = [], {owner for owner, name in ledger.quantities if name == "level"}
    sent = []
    for (owner, name), quantity in ledger.quantities.items():
        if name == "level":
            levels.append(Layer(owner.name, hues[owner], np.append(quantity.before or 0.0, quantity.values)))
        elif name == "flow" and owner not in stores:
            sent.append(Layer(owner.name, hues[owner], quantity.values))
    fuels = [
        Layer(fuel.name, len(hues) + place, burnt / ledger.hours)
        for place, fuel in enumerate(case.fuels)
        if (burnt := ledger.per_period(accounts.FUEL, fuel=fuel.name)).any()
    ]
    panels += [Panel("Stored", "MWh", levels=levels)] * bool(levels)
    panels += [Panel("Fuel", "MW", fuels, has_own_keys=True)] * bool(fuels)
    panels += [Panel("Pipes", "MWth", lines=sent)] * bool(sent)
    return ChartData(*time_edges(plan.problem.timetable), panels, _running(ledger), hues, is_plan=True)


def price_figures(plan: Plan) -> list[Figure]:
    """The market's, and the marginal ones. That of power is left out where there is a market."""
    market = _market(plan.problem.column(PRICE), plan.currency)
    return market + [figure for figure in prices(plan) if not (market and figure.label == price_label(POWER))]


def layers_of(figures: Sequence[Figure], hues: Mapping[Owner, Hue]) -> list[Layer]:
    """Of very many, the smallest are joined: each would be thinner than a pixel."""
    layers = [Layer(figure.label, hue_of(figure.owner, hues), figure.values) for figure in figures]
    if len(layers) <= _MOST_LAYERS:
        return sorted(layers, key=_place)
    layers.sort(key=lambda layer: -np.abs(layer.values).sum())
    rest = np.array([layer.values for layer in layers[_MOST_LAYERS:]])
    sides = (side(rest, 0).sum(axis=0) for side in (np.maximum, np.minimum))
    return [*sorted(layers[:_MOST_LAYERS], key=_place), *(Layer("Others", _REST_GREY, s) for s in sides)]


def hue_of(owner: Owner | None, hues: Mapping[Owner, Hue]) -> Hue:
    return _REST_GREY if owner is None else hues.get(owner, _GREYS.get(owner.section, _DUMPED_GREY))


def mean_between(values: Floats, edges: Floats, cuts: NDArray[np.intp]) -> Floats:
    """The mean over time from each of the edges numbered `cuts` to the next, of the values that there are."""
    own, starts = slice(cuts[0], cuts[-1]), cuts[:-1] - cuts[0]
    values, hours = values[own], edges[1:][own] - edges[own]
    if (is_empty := np.isnan(values)).any():
        values, hours = np.where(is_empty, 0.0, values), np.where(is_empty, 0.0, hours)
    with np.errstate(invalid="ignore"):
        means: Floats = np.add.reduceat(values * hours, starts) / np.add.reduceat(hours, starts)
    return means


def _place(layer: Layer) -> tuple[bool, Hue]:
    return isinstance(layer.hue, float), layer.hue


def time_edges(timetable: Timetable) -> tuple[Floats, NDArray[np.datetime64]]:
    end = np.datetime64(timetable.edge(len(timetable)).replace(tzinfo=None), "m")
    return np.append(0.0, np.cumsum(timetable.lengths)), np.append(timetable.clock.astype("M8[m]"), end)


def _hues(case: Case, ledger: Ledger) -> dict[Owner, Hue]:
    """What is switched comes first, so that a unit has the colour that it has on every tab."""
    others = (owner for owner, name in ledger.quantities if name in ("flow", "level"))
    return {owner: hue for hue, owner in enumerate(dict.fromkeys([*map(owner_of, switched(case)), *others]))}


def _market(price: Floats, currency: str) -> list[Figure]:
    return [Figure("Power price", f"{currency}/MWh", price)] * bool(np.isfinite(price).any())


def _price_panel(figures: Sequence[Figure]) -> list[Panel]:
    lines = [Layer(f.label, _PRICE_HUES[k % len(_PRICE_HUES)], f.values) for k, f in enumerate(figures)]
    return [Panel("Price", figures[0].unit, lines=lines, has_own_keys=True)] if figures else []


def _running(ledger: Ledger) -> dict[Owner, Floats]:
    running = {owner: np.zeros(ledger.hours.size) for owner, name in ledger.quantities if name == "on"}
    for flows in ledger.flows.values():
        for flow in flows:
            if flow.owner in running:
                running[flow.owner][np.abs(flow.amount) > FEASIBLE_MW] = 1.0
    return running
