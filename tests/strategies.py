"""Hypothesis strategies for valid cases, with awkward names and numbers that need every bit."""

from hypothesis import strategies as st

from chped_gui.equipment.costs import ChpCost, HeatCost, PowerCost
from chped_gui.equipment.demand import Demand
from chped_gui.equipment.heat_pump import HeatPump
from chped_gui.equipment.losses import Losses
from chped_gui.equipment.market import Market
from chped_gui.equipment.producer import Initial
from chped_gui.equipment.storage import Storage
from chped_gui.equipment.units import ChpUnit, HeatUnit, PowerUnit
from chped_gui.model.geometry import Corner
from chped_gui.plant.case import Case
from chped_gui.plant.checks import check_case

AWKWARD_NAMES = (
    *("=1+1", "'=x", "''=x", "'", "+1", "-", "@x", " =x", "007", "7", "1,5", "1.234", "1e3", "TRUE", "#N/A"),
    *(" G1", "G2 ", "g2", "“ q ”", "“q”", '"', 'a "b"', "a;b", "a|b", "x;=1+1", "sep=;", "_x0041_", "n/a"),
    *(
        "Total",
        "Name",
        "unit",
        "a",
        "power",
        "Power demand",
        "# 1",
        "B0",
        "Loss B0",
        "Loss B: x",
        "H1",
        "Value",
    ),
    *("Süd €", "锅炉", "a\u2028b", "\ufeffx", "<b>&amp;", "G (kW)", "2024-01-01"),
)

_CHARACTERS = st.characters(min_codepoint=32, exclude_categories=["Cs"], exclude_characters="\ufffe\uffff")
labels = st.sampled_from(AWKWARD_NAMES) | st.text(_CHARACTERS, max_size=8)
names = labels.filter(str.strip)


def numbers(low=-1e12, high=1e12):
    awkward = [x for x in (0.0, -0.0, 1.234, 104.875, 0.1 + 0.2, 1234.0, 5e-324) if low <= x <= high]
    return st.floats(low, high) | st.sampled_from(awkward or [low])


_amounts = numbers(0)
_COMMON = {
    "available": st.booleans(),
    "can_stop": st.booleans(),
    "start_cost": _amounts,
    "min_up_h": _amounts,
    "min_down_h": _amounts,
    "ramp_mw_per_h": st.none() | _amounts,
    "co2_t_per_mwh": numbers(),
    "initial": st.builds(
        Initial,
        on=st.booleans(),
        hours=st.none() | _amounts,
        power=st.none() | numbers(),
        heat=st.none() | numbers(),
    ),
}


def _coefficients(letters):
    return {letter: numbers() for letter in letters.split()}


@st.composite
def regions(draw):
    """A line, a triangle, or a shape with a notch, in either direction."""
    h, p, width, height = (draw(numbers(low, 500)) for low in (-10, -10, 1, 1))
    shape = draw(
        st.sampled_from(
            [[(0, 0), (1, 1)], [(0, 0), (1, 0), (0, 1)], [(0, 0), (1, 0), (0.4, 0.5), (1, 1), (0, 1)]]
        )
    )
    return tuple(Corner(h + x * width, p + y * height) for x, y in shape)[:: draw(st.sampled_from([1, -1]))]


@st.composite
def units(draw, name):
    common = {"name": name} | draw(st.fixed_dictionaries({}, optional=_COMMON))
    kind = draw(st.sampled_from(["power", "chp", "heat"]))
    low, high = sorted(draw(st.tuples(numbers(-100, 1000), numbers(-100, 1000))))
    if kind == "heat":
        return HeatUnit(
            cost=draw(st.builds(HeatCost, **_coefficients("a b c"))), h_min=low, h_max=high, **common
        )
    if kind == "chp":
        cost = draw(st.builds(ChpCost, **_coefficients("a b c r d w")))
        return ChpUnit(cost=cost, region=draw(regions()), **common)
    cost = draw(st.builds(PowerCost, f=numbers(-2, 2), **_coefficients("a b c cubic e")))
    ends = sorted(draw(st.lists(numbers(low, 1001), max_size=4, unique=True)))
    zones = tuple(zip(ends[::2], ends[1::2], strict=False))
    return PowerUnit(cost=cost, p_min=low, p_max=high, zones=zones, **common)


@st.composite
def losses(draw, unit_names):
    named = draw(st.permutations(unit_names))[: draw(st.integers(0, len(unit_names)))]
    row = st.tuples(*[numbers(-2, 2)] * len(named))
    matrix = tuple(draw(row) for _ in named)
    return Losses(units=tuple(named), B=matrix, B0=draw(st.just(()) | row), B00=draw(numbers()))


@st.composite
def storages(draw, name):
    capacity = draw(_amounts) + 0.0
    level = numbers(0, capacity)
    return Storage(
        name=name,
        capacity_mwh=capacity,
        charge_mw=draw(_amounts),
        discharge_mw=draw(_amounts),
        loss_per_h=draw(numbers(0, 1)),
        initial_mwh=draw(level),
        final_mwh=draw(st.none() | level),
    )


def heat_pumps(name):
    return st.builds(HeatPump, name=st.just(name), h_max=_amounts, cop=numbers(0.01, 10))


@st.composite
def cases(draw, max_units=5):
    """Any valid case of format 1. Its demand need not be within reach."""

    def some_names(most):
        return draw(st.lists(names, max_size=most, unique_by=str.strip))

    unit_names = some_names(max_units)
    case = Case(
        name=draw(labels),
        currency=draw(st.sampled_from(["$", "€", "DKK", "k$", "ct", ""]) | labels),
        notes=draw(labels | st.text(_CHARACTERS | st.sampled_from("\n\t,;"), max_size=30)),
        demand=Demand(power=draw(_amounts), heat=draw(_amounts)),
        units=tuple(draw(units(name)) for name in unit_names),
        losses=draw(st.none() | losses(unit_names)),
        storages=tuple(draw(storages(name)) for name in some_names(2)),
        heat_pumps=tuple(draw(heat_pumps(name)) for name in some_names(2)),
        market=draw(st.builds(Market, buy_mw=_amounts, sell_mw=_amounts)),
        co2_price=draw(numbers()),
        heat_dump_mw=draw(_amounts),
    )
    assert not [finding for finding in check_case(case) if finding.severity == "error"]
    return case
