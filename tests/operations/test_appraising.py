from dataclasses import replace

import pytest

from chped_gui import Alternative, HeatPump, HeatUnit, InputError, Rule, Timetable, load_case, save_case
from chped_gui.files.results.appraisal_table import advice
from chped_gui.model.finance import internal_rate, present_value_factor
from chped_gui.operations.appraising import _valued, appraise
from chped_gui.operations.cancelling import cancelled_settings
from chped_gui.operations.what_if import with_settings
from chped_gui.plant.checks import check_case
from chped_gui.plant.problem import Problem
from chped_gui.plant.renaming import renamed
from tests.operations.town import BEST, BOILER, DAY, ENGINE, town, town_with_tank

YEAR = 8760 / 4
WASTE = {"name": "Waste", "kind": "heat", "h_min": 0, "h_max": 1, "cost": {"b": 10}}
ALTERNATIVES = (
    Alternative(name="Waste heat", add={"units": [WASTE]}, investment=400_000, years=10, upkeep=7600),
    Alternative(name="No engine", remove=["Engine"], set={"Boiler.available": True, "Gas.price": "+0%"}),
    Alternative(name="No heat", set={"Boiler.scale": 0, "Engine.max_mw": None, "market.sell_mw": 0}, years=5),
)
PUMP = HeatPump(name="Pump", h_max=4, cop=3)
CAPPED = replace(DAY, columns={**DAY.columns, "Pump.max_mw": (4, 4, 3, 3)})


@pytest.fixture(scope="module")
def found():
    return appraise(town(alternatives=ALTERNATIVES), DAY, gap=0)


def test_an_alternative_is_valued_against_the_plant_as_it_is(found):
    own, waste, without, cold = found
    assert (own.name, own.cost, own.saving) == ("As it is", pytest.approx(BEST), 0)
    # In each of the boiler's two hours, 1 MWh costs 10 in place of 30.
    assert [waste.saving, waste.saving_low, waste.saving_high] == pytest.approx([40 * YEAR - 7600] * 3)
    assert waste.npv == pytest.approx(sum(80_000 / 1.05**year for year in range(1, 11)) - 400_000)
    assert (waste.irr, waste.payback_years) == pytest.approx((0.150984, 5), rel=1e-5)
    assert waste.co2_saved_t == pytest.approx(0.4 * YEAR)
    assert (without.saving, without.npv, without.payback_years) == (pytest.approx(-530 * YEAR), None, None)
    assert (cold.status, cold.saving) == ("infeasible", None)
    assert "less than a year" in found.warnings[0]
    assert advice(found) == "Waste heat pays: it saves 80,000 $ a year, for an NPV of 217,739 $."


def test_the_range_comes_from_both_bounds_and_limits_the_advice(found):
    first, second = (
        replace(run.plan, lower_bound=run.cost - gap) for run, gap in zip(found, (30, 1), strict=False)
    )
    run = _valued(replace(found[1], plan=second), first, 0.05)
    assert (run.saving_low, run.saving_high) == pytest.approx((80_000 - 30 * YEAR, 80_000 + YEAR))
    assert "leave that open" in advice(replace(found, runs=(found[0], run)))


@pytest.mark.parametrize(("saving", "years"), [(10, 20), (1, 5), (5, 20), (1e6, 1), (0.01, 200)])
def test_the_internal_rate_makes_the_npv_zero(saving, years):
    assert saving * present_value_factor(internal_rate(saving, 100, years), years) == pytest.approx(100)
    assert internal_rate(-saving, 100, years) is None


@pytest.mark.parametrize("suffix", [".json", ".xlsx", ".csv"])
def test_alternatives_survive_a_file(tmp_path, suffix):
    odd = Alternative(
        name="=1",
        set={"a|b;.cost.b": 1.125},
        remove=["A, B"],
        add={"calendar": [{"set": "price", "value": 1, "from": "2026-01-01"}]},
    )
    case = town(alternatives=[*ALTERNATIVES, odd], discount_rate=0.075)
    save_case(case, tmp_path / f"case{suffix}", european=True)
    assert load_case(tmp_path / f"case{suffix}", on_notice=print) == case


def test_an_alternative_follows_a_new_name_and_outlives_its_item():
    case = town(alternatives=ALTERNATIVES)
    assert renamed(case, "units", 0, "Motor").alternatives[1].remove == ("Motor",)
    assert "Motor.max_mw" in renamed(case, "units", 0, "Motor").alternatives[2].set
    stale = replace(case, units=[BOILER])
    assert {finding.severity for finding in check_case(stale)} == {"warning"}
    with pytest.raises(InputError, match=r"Alternative 'No engine'.*nothing named 'Engine'"):
        appraise(stale, DAY)


def test_a_column_may_belong_to_what_an_alternative_adds():
    periods = replace(DAY, columns={**DAY.columns, "Waste.max_mw": (0.5, 0, 0, 0)})
    assert appraise(town(alternatives=ALTERNATIVES[:2]), periods)[1].difference == pytest.approx(-10)


def test_several_names_make_a_grid():
    seen = []
    grid = appraise(
        town(),
        DAY,
        {"Gas.price": [30, "+10%"], "Engine.scale": [1, 0]},
        on_done=lambda *done: seen.append(done),
    )
    assert [run.cost for run in grid] == pytest.approx([BEST, 600, BEST + 90, 660])
    assert (grid[2].values, seen[-1], grid.warnings) == ({"Gas.price": "+10%", "Engine.scale": 1}, (4, 4), ())
    with pytest.raises(InputError, match="limit is 200"):
        appraise(town(), DAY, {"Gas.price": range(15), "co2_price": range(15)})


def test_a_stopped_grid_begins_no_more_plans():
    grid = appraise(town(), DAY, {"co2_price": range(20)}, should_stop=lambda: True)
    assert len(grid) < 20 and "stopped after" in grid.warnings[0]


MODED = HeatUnit(name="Two", h_min=0, h_max=5, modes=[{"name": "Oil", "cost": {"b": 50}}])
TAXED = {"units": [replace(BOILER, fuel_tax=2)]}


@pytest.mark.parametrize(
    ("changes", "name", "value", "other"),
    [
        ({}, "Pump.h_max", 8, "the series Pump.max_mw"),
        ({}, "Pump.max_mw", 8, "Pump.h_max"),
        ({}, "Engine.max_mw", 9, "Engine.load_points.1.p"),
        ({}, "Boiler.start_cost", 9, "Boiler.can_stop"),
        ({}, "Tank.charge_mw", 99, None),
        ({}, "Pump.scale", 2, None),
        ({}, "Gas.price", 30, None),
        ({}, "temperature", 5, "no calendar rule"),
        ({}, "market.peak_paid_mw", 5, "market.peak_cost"),
        (
            {"calendar": [Rule(set="Engine.available", value=False)]},
            "Engine.cost.b",
            1,
            "rule 1 on Engine.available",
        ),
        ({"units": [ENGINE, MODED]}, "Two.cost.b", 1, "Two.modes.Oil.cost"),
        (TAXED, "Gas.tax", 5, "Boiler.fuel_tax"),
    ],
)
def test_a_cancelled_change_names_both(changes, name, value, other):
    warning = cancelled_settings(town_with_tank(heat_pumps=[PUMP], **changes), CAPPED, {name: value}).get(
        name
    )
    assert (name in warning and other in warning) if other else warning is None


def test_a_size_and_its_cap_raised_together_are_not_warned_of():
    assert cancelled_settings(town(heat_pumps=[PUMP]), CAPPED, {"Pump.h_max": 8, "Pump.max_mw": 8}) == {}


def test_a_size_raised_in_the_case_under_its_series_is_warned_of():
    before = town(heat_pumps=[PUMP], timetable=CAPPED)
    after = replace(before, heat_pumps=[replace(PUMP, h_max=8)])
    assert (check_case(before), [finding.field for finding in check_case(after)]) == ([], ["h_max"])


@pytest.mark.parametrize(("value", "expected"), [("+50%", [3, 6]), (5, [5, 5])])
def test_a_change_reaches_a_curve(value, expected):
    case = town(
        heat_pumps=[PUMP], calendar=[Rule(set="Pump.cop", of="temperature", points=[[0, 2], [10, 4]])]
    )
    periods = Timetable(DAY.times[:2], 1, {"temperature": [0, 10]})
    assert (
        Problem.of(*with_settings(case, periods, {"Pump.cop": value})).column("Pump.cop").tolist() == expected
    )
