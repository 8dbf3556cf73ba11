"""Pin, What if and Sweep."""

from dataclasses import replace

import pytest

from chped_gui.equipment.fuel import Fuel
from chped_gui.equipment.units import HeatUnit
from chped_gui.operations.comparing import Comparison, Difference
from chped_gui.planning.solve import plan_schedule
from chped_gui.ui.plans import planning
from chped_gui.ui.plans.wording import difference
from chped_gui.ui.widgets.figures import NOTHING
from tests.ui.driver import shown
from tests.ui.plans.conftest import hourly


@pytest.fixture
def fuelled(desk):
    """10 MWh from gas at 20 with 0.2 t of CO2, or from chips at 30: they are equal at 50 a tonne."""
    fuels = Fuel(name="Gas", price=20, co2_t_per_mwh=0.2), Fuel(name="Chips", price=30)
    units = tuple(
        HeatUnit(name=f"{f.name} boiler", fuel=f.name, efficiency=1, h_min=0, h_max=9) for f in fuels
    )
    desk.open_case(replace(desk.document.case, fuels=fuels, units=units, storages=()))
    desk.load(hourly("heat_demand", 2, lambda k: 5))
    return desk


def differences(desk):
    return {row[0]: row[3] for row in desk.view.compare_page.differences.model.rows}


def test_a_pinned_plan_is_compared_with_the_next(fuelled):
    fuelled.run()
    fuelled.click(fuelled.view.commands.pin)
    fuelled.document.edit("Edit", replace(fuelled.document.case, co2_price=100))
    fuelled.run()
    assert "100.00 $ more than the pinned plan" in fuelled.view.advice.text()
    fuelled.view.advice.button.click()
    assert differences(fuelled) == {
        "Cost ($)": "+100.00",
        "Gas (MWh)": "−10.0",
        "Chips (MWh)": "+10.0",
        "CO2 (t)": "−2.0",
        "Starts": "0",
    }
    assert not fuelled.view.compare_page.doubt.text()


def test_plans_of_other_periods_show_no_difference(fuelled):
    fuelled.run()
    fuelled.click(fuelled.view.commands.pin)
    fuelled.load(hourly("heat_demand", 1, lambda k: 5))
    fuelled.run()
    assert "different periods" in fuelled.turn_to("Compare").verdict.text()
    assert set(differences(fuelled).values()) == {NOTHING}


@pytest.mark.parametrize(
    ("cost", "change", "shown_as"),
    [
        (33_803, 312.4, "312"),
        (33_803, 0.9882, "0.99"),
        (577.58, 0.031, "0.03"),
        (577.58, 0.0031, "0.0031"),
        (0.033803, 0.000312, "0.00031"),
    ],
)
def test_a_difference_has_the_digits_of_the_costs_unless_it_is_small(cost, change, shown_as):
    comparison = Comparison((Difference("Cost", "€", cost, cost - change),), False, "")
    assert difference(comparison, "€", "that") == f"{shown_as} € less than that"


def test_what_if_plans_both_and_changes_nothing(fuelled):
    fuels = fuelled.document.case.fuels
    assert fuelled.choose(fuelled.view.commands.what_if.menu(), "Gas 10 % dearer").plan.cost == pytest.approx(
        200
    )
    assert fuelled.view.compare_page.verdict.text() == "Gas 10 % dearer costs 20.00 $ more than this plan."
    assert fuelled.document.case.fuels == fuels and list(fuelled.view.source.series.columns) == [
        "heat_demand"
    ]


def test_a_difference_within_the_gaps_is_called_so(fuelled, monkeypatch):
    def roughly(*inputs, **options):
        return replace(plan_schedule(*inputs, **options), status="feasible", lower_bound=150.0)

    monkeypatch.setattr(planning, "plan_schedule", roughly)
    fuelled.choose(fuelled.view.commands.what_if.menu(), "Gas 10 % dearer")
    assert "smaller than the gaps" in fuelled.view.compare_page.doubt.text()


def test_a_sweep_of_the_co2_price_draws_cost_against_co2(fuelled):
    page = fuelled.turn_to("Sweep")
    page.count.setValue(3)
    fuelled.user.type(page.high, "eighty")
    assert "eighty" in fuelled.user.notice
    fuelled.user.type(page.high, "80")
    fuelled.finish()
    assert shown(page.runs.table, "Cost") == ["200.00", "280.00", "300.00"]
    assert page.emissions.isVisible()
    assert (page.emissions.x.tolist(), page.emissions.y.tolist()) == ([2, 2, 0], [200, 200, 300])
    fuelled.document.edit("Edit", replace(fuelled.document.case, heat_dump_mw=1))
    assert "Out of date" in page.status.text()
