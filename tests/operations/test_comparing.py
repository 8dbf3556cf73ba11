from dataclasses import replace

import pytest

from chped_gui.equipment.heat_pump import HeatPump
from chped_gui.model.calendar import Rule
from chped_gui.model.errors import InputError
from chped_gui.operations.comparing import compare
from chped_gui.operations.heat_costs import break_evens, heat_costs
from chped_gui.operations.sums import duration_curve, duties, sums, switches
from chped_gui.operations.what_if import with_settings
from chped_gui.plant.problem import Problem
from tests.operations.town import BEST, DAY, town
from tests.planning.plants import planned, series


@pytest.fixture(scope="module")
def plans():
    return planned(town(), DAY), planned(*with_settings(town(), DAY, {"Gas.price": "+10%"}))


def test_a_change_reaches_the_periods_that_a_rule_sets():
    case = town(calendar=[Rule(set="Gas.price", value=50, hours=[1, 2])])
    for text, expected in (("+10%", [33, 55, 33, 33]), ("45", [45] * 4)):
        problem = Problem.of(*with_settings(case, DAY, {"Gas.price": text}))
        assert problem.column("Gas.price").tolist() == expected


@pytest.mark.parametrize(
    ("name", "text"),
    [("Gas.price", "10%"), ("Gas.price", "1,500"), ("Engine.available", "2"), ("Engine.max_mw", "+5%")],
)
def test_a_doubtful_change_is_refused(name, text):
    with pytest.raises(InputError):
        with_settings(town(), DAY, {name: text})


def test_two_plans_differ_in_cost_fuel_co2_and_starts(plans):
    comparison = compare(*plans)
    rows = {row.label: (round(row.first, 6), round(row.change, 6)) for row in comparison.rows}
    assert rows == {"Cost": (BEST, 90), "Gas": (30, 0), "CO2": (6, 0), "Starts": (1, 0)}
    assert (comparison.is_within_gaps, comparison.text) == (False, "The second plan costs 90.00 $ more.")


@pytest.mark.parametrize(
    ("bounds", "words"), [((70, 60), "no real difference"), ((-30, 160), "may be larger")]
)
def test_a_difference_within_the_gaps_is_called_so(plans, bounds, words):
    comparison = compare(*(replace(plan, lower_bound=b) for plan, b in zip(plans, bounds, strict=True)))
    assert comparison.is_within_gaps and "smaller than the gaps" in comparison.text
    assert words in comparison.text


def test_net_heat_costs_cross_at_the_break_even_prices():
    lines = heat_costs(town(heat_pumps=[HeatPump(name="Pump", h_max=3, cop=4, power_fee=20)]))
    assert [(line.label, line.at(0), line.at(100)) for line in lines] == [
        ("Engine", 60, -20),
        ("Boiler", 30, 30),
        ("Pump", 5, 30),
    ]
    points = [(point.price, point.is_cheapest) for point in break_evens(lines, 0, 200)]
    assert points == [(37.5, False), (pytest.approx(55 / 1.05), True), (100, False)]


def test_a_plan_is_summed_by_month_by_unit_and_by_falling_demand():
    plan = planned(town(), series(heat=[2, 8, 5, 3], price=[0, 100, 100, 0], step=240))
    months, figures = sums(plan, "month")
    assert (months, figures[0].values.tolist()) == (["2026-01", "2026-02"], [2400, 1920])
    assert figures[-1].values.sum() == pytest.approx(plan.cost)
    assert [(duty.hours, duty.starts) for duty in duties(plan)] == [(480, 1), (960, 0)]
    edges, demand, supplies = duration_curve(plan)
    assert (edges[-1], demand.values.tolist(), supplies[0].values.tolist()) == (
        960,
        [8, 5, 3, 2],
        [5, 5, 0, 0],
    )
    assert [(switch.period, switch.text) for switch in switches(plan)] == [
        (1, "Start Engine"),
        (3, "Stop Engine"),
    ]
