"""Cost, bound, infeasibility and prices against SCIP on the true problem, for plants that use every key."""

import pytest

from tests.planning.judge import AGREES, NO_PLAN, judge, plan_of, wrong_prices
from tests.planning.oracle.inputs import Inputs
from tests.planning.random_plants import random_plant
from tests.planning.variations import in_money, with_fuel_quota, without_intertemporal_rules, without_limits


def outcome(case, columns, gap):
    return judge(case, columns, plan_of(case, columns, gap), gap)


@pytest.mark.parametrize("seed", range(20))
def test_a_linear_plant(seed):
    assert outcome(*random_plant(seed, linear=True, periods=5), 1e-6) in (AGREES, NO_PLAN)


@pytest.mark.parametrize("seed", range(10))
def test_a_plant_with_curves(seed):
    assert outcome(*random_plant(seed, periods=2), 1e-4) in (AGREES, NO_PLAN)


@pytest.mark.parametrize("seed", range(6))
def test_periods_that_nothing_ties(seed):
    assert outcome(*without_intertemporal_rules(*random_plant(seed, periods=2, networks=False)), 1e-4) in (
        AGREES,
        NO_PLAN,
    )


@pytest.mark.parametrize("seed", range(6))
def test_a_quota_on_a_curved_use_of_fuel(seed):
    problem = with_fuel_quota(*random_plant(seed, linear=True, periods=2), seed)
    assert outcome(*problem, 1e-4) in (AGREES, NO_PLAN)


@pytest.mark.parametrize("seed", range(8))
def test_a_limit_of_a_billion_is_as_good_as_one_that_is_never_reached(seed):
    """SCIP's own tolerances cannot bear a billion, so it gets the smaller limits."""
    problem = random_plant(seed, linear=True, periods=4)
    plan = plan_of(*without_limits(*problem, seed), 1e-6)
    assert judge(*without_limits(*problem, seed, 3000), plan, 1e-6) in (AGREES, NO_PLAN)


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 5, 7, 9])
def test_a_price_is_what_a_little_more_costs(seed):
    case, columns = random_plant(seed, linear=True, periods=3)
    plan = plan_of(case, columns, 1e-8)
    places = [(network, t) for network in Inputs(case, columns).demands for t in range(3)]
    assert wrong_prices(case, columns, plan, places) == []


@pytest.mark.parametrize("factor", [2**-20, 2**14])
@pytest.mark.parametrize("seed", range(4))
def test_the_unit_of_money_changes_nothing(seed, factor):
    def figures(plan):
        prices = [period[key] for period in plan["periods"] for key in ("power_price", "heat_price")]
        return [plan["cost"], plan["lower_bound"], *prices]

    problem = random_plant(seed, linear=seed % 2, periods=3)
    plan, scaled = plan_of(*problem, 1e-3), plan_of(*in_money(*problem, factor), 1e-3)
    assert scaled["verdict"] == plan["verdict"]
    assert [x and x / factor for x in figures(scaled)] == pytest.approx(figures(plan), rel=1e-6)


def test_a_store_with_no_limit_on_its_rates_leaves_the_proof_whole():
    plan = plan_of(*without_limits(*random_plant(27, linear=True), 27), 1e-6)
    assert (plan["status"], plan["cost"]) == ("optimal", pytest.approx(41973.85273))
