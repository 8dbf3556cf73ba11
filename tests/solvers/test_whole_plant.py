"""One period with fuels, modes, stops, market, pumps, networks and reserve, against the model for SCIP."""

import json
import math
from dataclasses import replace

import pytest

from chped_gui import HdeSettings, InputError, evaluate, read_dispatch, solve
from chped_gui.equipment.fuel import Fuel
from chped_gui.equipment.heat_pump import HeatPump
from chped_gui.files.case.examples import load_example
from chped_gui.files.case.json_file import case_to_json
from chped_gui.files.results.dispatch_table import write_dispatch_csv
from chped_gui.operations.study import study
from chped_gui.planning.solve import plan_schedule
from chped_gui.solvers import scope
from chped_gui.solvers.explain import holds
from chped_gui.solvers.hour import ANY_HOUR, Hour
from chped_gui.solvers.linear_hour import solve_linear_hour
from tests.planning.random_plants import random_hour
from tests.solvers.judge import AGREES, NO_DISPATCH, case_of, faults_of, judge, with_near_copies
from tests.solvers.plants import at

BRIEF = HdeSettings(outer_loops=5, generations=100)
STEP = 1e-4


def assert_agrees_with_scip(data, case, result):
    assert judge(data, result) in (AGREES, NO_DISPATCH)
    if result.evaluation:
        assert len(holds(case, result.evaluation)) == len(result.evaluation.set_points)
    else:
        assert result.reason


def assert_export_checks_the_same(case, result, folder):
    write_dispatch_csv(folder / "hour.csv", case, result.evaluation)
    again = evaluate(case, read_dispatch(folder / "hour.csv", case))
    assert again.set_points == result.evaluation.set_points
    assert again.feasible and not again.inferred


@pytest.mark.parametrize("seed", range(20))
def test_a_random_hour_has_the_optimum_that_scip_finds(seed, tmp_path):
    case = case_of(data := random_hour(seed) | {"whole_plant": seed % 5 > 0})
    result = solve(case, "auto" if seed % 2 else "exact", settings=BRIEF)
    assert_agrees_with_scip(data, case, result)
    if result.evaluation:
        assert_export_checks_the_same(case, result, tmp_path)


@pytest.mark.parametrize("seed", range(12))
def test_the_order_of_near_copies_cuts_off_no_optimum(seed):
    case = case_of(data := with_near_copies(seed))
    assert_agrees_with_scip(data, case, solve(case, "exact"))


@pytest.mark.parametrize("seed", range(24))
def test_the_rows_that_a_table_leaves_out_are_filled_in_at_the_least_cost(seed):
    case = case_of(random_hour(seed, networks=seed % 2, reserve=seed % 4 == 3))
    best = solve(case, "exact")
    if best.dispatch:
        units = tuple(setting for setting in best.dispatch.settings if setting.section == "units")
        filled = evaluate(case, replace(best.dispatch, settings=units), 1e-5)
        assert filled.violations == ()
        assert filled.cost == pytest.approx(best.cost, abs=1e-5 * best.evaluation.turnover)


@pytest.mark.parametrize(
    ("kind", "key", "text"),
    [(Fuel, "co2_t_per_mwh", "co2_t_per_mwh of Gas"), (HeatPump, None, "the heat pump Heat pump")],
)
def test_what_the_kernels_do_not_declare_goes_through_the_general_model(kind, key, text, undeclare, tmp_path):
    town = replace(load_example("engine-town"), timetable=None, calendar=())
    expected = solve(town, "exact")
    undeclare(kind, key)
    assert Hour(town).further_ties == text
    for refused in (lambda: solve(town, "hde-mu"), lambda: study(town, trials=1)):
        with pytest.raises(InputError, match=f"cannot dispatch a plant with {text}"):
            refused()
    result = solve(town)
    assert (result.status, result.nodes, result.cost) == ("optimal", 0, pytest.approx(expected.cost))
    assert_export_checks_the_same(town, result, tmp_path)
    over = evaluate(town, replace(result.dispatch, power=(99.0, *result.dispatch.power[1:])))
    assert {violation.unit for violation in over.violations} == {None, town.units[0].name}


@pytest.fixture
def undeclare(monkeypatch):
    def take_out(kind, key):
        if key is None:
            monkeypatch.delitem(scope._STATED, kind)
        else:
            monkeypatch.setitem(scope._STATED, kind, scope._STATED[kind].replace(key, ""))
        scope._open_fields.cache_clear()

    yield take_out
    scope._open_fields.cache_clear()


def test_a_fleet_of_nearly_equal_engines_needs_few_nodes():
    town = replace(load_example("engine-town"), timetable=None, calendar=())
    engines = [replace(town.units[0], name=f"E{k}", extra_cost=0.01 * (7 * k % 20)) for k in range(20)]
    fleet = replace(town, units=(*engines, *town.units[2:]), market=replace(town.market, sell_mw=100))
    result = solve(at(fleet, 0, 52.7), "exact")
    assert result.status == "optimal" and result.nodes < 50


def tied_hours(count):
    hours = (random_hour(seed, networks=True, reserve=True) for seed in range(4 * count))
    return [data for data in hours if Hour(case_of(data)).further_ties][:count]


@pytest.mark.parametrize("data", tied_hours(3))
def test_networks_and_reserve_have_the_optimum_that_scip_finds(data, tmp_path):
    case = case_of(data)
    result = solve(case)
    assert_agrees_with_scip(data, case, result)
    if result.evaluation:
        assert_export_checks_the_same(case, result, tmp_path)
    with pytest.raises(InputError, match="Use the method auto or exact"):
        solve(case, "hde-mu")


def without_curves(data):
    if isinstance(data, list):
        return list(map(without_curves, data))
    if not isinstance(data, dict):
        return data
    linear = {
        key: {k: data[key][k] for k in data[key].keys() & "abr"} for key in data.keys() & {"cost", "fuel_use"}
    }
    return {key: without_curves(value) for key, value in data.items() if key != "losses"} | linear


@pytest.mark.parametrize("seed", range(16))
def test_the_short_cut_for_a_linear_hour_gives_the_cost_and_prices_of_the_general_model(seed):
    hour = Hour(case_of(without_curves(random_hour(seed, networks=True, reserve=True))))
    found = solve_linear_hour(hour, math.inf)
    plan = plan_schedule(hour.problem.case, ANY_HOUR, gap=1e-9)
    assert (found is None) == (plan.cost is None)
    if found:
        checked = evaluate(hour.case, found.dispatch)
        assert checked.violations == ()
        assert (found.lower_bound, checked.cost) == pytest.approx((plan.cost, plan.cost))
        prices = {network: each[0] for network, each in plan.prices.items()}
        assert found.prices == pytest.approx(prices, abs=1e-4, nan_ok=True)


@pytest.mark.parametrize("seed", range(12))
def test_the_evolutionary_methods_give_a_true_feasible_answer(seed):
    data = random_hour(seed)
    case = case_of(data)
    best, found = solve(case, "exact"), solve(case, "hde-mu" if seed % 2 else "de-mu", settings=BRIEF)
    assert (found.cost is None) == (best.cost is None)
    if best.cost is not None:
        assert faults_of(data, found) == []
        assert found.cost >= best.lower_bound - 1e-6


@pytest.mark.parametrize("seed", range(20))
def test_a_price_is_the_slope_while_nothing_starts_stops_or_changes_mode(seed):
    case = case_of(random_hour(seed))
    result = solve(case, "exact", gap=0)

    def states(answer):
        return [(point.on, point.mode) for point in answer.evaluation.set_points if point.kind != "market"]

    for price, (dp, dh) in ((result.power_price, (STEP, 0)), (result.heat_price, (0, STEP))):
        moved = solve(at(case, case.demand.power + dp, case.demand.heat + dh), "exact", gap=0)
        if moved.cost is None:
            assert price.value is None
        elif states(moved) == states(result):
            assert price.value == pytest.approx((moved.cost - result.cost) / STEP, rel=2e-3, abs=2e-2)


@pytest.mark.parametrize(
    ("name", "cost"), [("10-unit-fuels", 623.8092), ("10-unit-fuels-valve-points", 623.8266)]
)
def test_the_systems_with_several_fuels_are_proved(name, cost):
    result = solve(load_example(name), "exact")
    assert (result.verdict, result.cost) == ("proved optimal", pytest.approx(cost, abs=5e-5))


def test_hde_mu_chooses_the_fuels():
    assert solve(load_example("10-unit-fuels"), "hde-mu").cost <= 1.001 * 623.8092


def in_other_money(case, factor):
    def scaled(value, key=""):
        if isinstance(value, list):
            return [scaled(item) for item in value]
        if key == "cost":
            return {name: k if name == "f" else k * factor for name, k in value.items()}
        if isinstance(value, dict):
            return {name: scaled(item, name) for name, item in value.items()}
        return value * factor if key.endswith(("price", "_fee", "_cost")) else value

    return case_of(scaled(json.loads(case_to_json(replace(case, timetable=None)))))


@pytest.mark.parametrize("factor", [1e-6, 1e4])
@pytest.mark.parametrize("name", ["7-unit", "24-unit", "engine-town", "10-unit-fuels"])
def test_the_unit_of_money_changes_no_answer_verdict_or_price(name, factor):
    case = load_example(name)
    plain, other = solve(case, "exact"), solve(in_other_money(case, factor), "exact")
    assert other.verdict == plain.verdict == "proved optimal"
    assert other.cost / factor == pytest.approx(plain.cost, rel=1e-9)
    assert sorted(other.dispatch.power) == pytest.approx(sorted(plain.dispatch.power), abs=1e-4)
    for own, theirs in ((other.power_price, plain.power_price), (other.heat_price, plain.heat_price)):
        assert (own.up and own.up / factor) == (theirs.up and pytest.approx(theirs.up, rel=1e-6))


def test_a_loose_gap_is_stated_as_the_true_share_of_a_small_cost():
    result = solve(in_other_money(load_example("40-unit-power-only"), 1e-6), "exact", gap=0.01)
    share = (result.cost - result.lower_bound) / result.cost
    assert 1e-6 < share <= 0.01
    assert share <= float(result.verdict.split()[1]) / 100 <= 1.1 * share


def test_a_net_cost_near_zero_has_its_gap_in_money():
    case = load_example("40-unit-power-only")
    first = case.units[0]
    paid = replace(first, cost=replace(first.cost, a=first.cost.a - 121_412.5))
    result = solve(replace(case, units=(paid, *case.units[1:])), "exact", gap=0.1)
    _, amount, rest = result.verdict.split(" ", 2)
    assert rest == "$ of optimal" and 0 < result.cost - result.lower_bound <= float(amount)


def test_a_unit_that_keeps_the_reserve_says_so():
    case = case_of(
        {
            "format": 2,
            "demand": {"power": 100, "heat": 0},
            "reserve_mw": 30,
            "market": {"buy_mw": 50, "price": 90},
            "units": [{"name": "G", "kind": "power", "p_min": 0, "p_max": 110, "cost": {"b": 10}}],
        }
    )
    result = solve(case)
    assert (result.cost, result.power_price.value) == pytest.approx((80 * 10 + 20 * 90, 90))
    assert [hold.text for hold in holds(case, result.evaluation)] == ["Held back for the reserve", "Buying"]
    short = solve(replace(case, reserve_mw=70))
    assert short.status == "infeasible" and short.reason.startswith("The reserve is 10 MW short")


def test_the_ends_of_a_back_pressure_line_are_told_apart():
    case = load_example("copenhagen")
    evaluation = solve(case, "exact").evaluation
    texts = {
        p.name: hold.text for p, hold in zip(evaluation.set_points, holds(case, evaluation), strict=True)
    }
    assert (texts["AMV4"], texts["HCV7"]) == ("At its maximum", "Idle")


def test_a_table_with_a_store_or_a_unit_below_its_least_load_is_explained(tmp_path):
    case, path = load_example("engine-town"), tmp_path / "hour.csv"
    rows = "unit,power,heat\nEngine 1,4,4.6\nEngine 2,1,1\nChip boiler,,8\nGas boiler,,0\nSolar,,0\n"
    path.write_text(rows)
    (violation,) = evaluate(case, read_dispatch(path, case)).violations
    assert violation.text.startswith("Engine 2 gives 1 MW and 1 MWth: too little to run")
    path.write_text(rows + "Tank,,2\n")
    with pytest.raises(InputError, match=r"'Tank' has no part .* Storages count only"):
        read_dispatch(path, case)
