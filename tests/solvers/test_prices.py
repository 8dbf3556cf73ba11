import pytest

from benchmarks.fleets import small_case
from chped_gui.files.case.examples import load_example
from chped_gui.operations.one_period import solve
from chped_gui.solvers.interface import Price
from tests.solvers.plants import at, boiler, generator, plant
from tests.solvers.references import OPTIMA

STEP = 1e-3


def assert_prices_match_finite_differences(case):
    result = solve(case, "exact", gap=0)
    if result.status == "infeasible":
        assert result.power_price == result.heat_price == Price(None, None)
        return
    for price, (dp, dh) in ((result.power_price, (STEP, 0)), (result.heat_price, (0, STEP))):
        for side, sign in ((price.up, 1), (price.down, -1)):
            power, heat = case.demand.power + sign * dp, case.demand.heat + sign * dh
            if min(power, heat) >= 0:
                moved = solve(at(case, power, heat), "exact", gap=0).cost
                slope = (
                    None if moved is None else pytest.approx(sign * (moved - result.cost) / STEP, 2e-3, 5e-3)
                )
                assert side == slope


@pytest.mark.parametrize("name", OPTIMA)
def test_prices_of_the_examples(name):
    assert_prices_match_finite_differences(load_example(name))


@pytest.mark.parametrize("seed", range(60))
def test_prices_of_awkward_cases(seed):
    assert_prices_match_finite_differences(small_case(seed))


def test_a_kink_has_two_prices_and_a_limit_has_one():
    result = solve(plant(100, 50, generator(0, 100, b=10), generator(0, 100, b=30), boiler(0, 50, b=7)))
    assert (result.power_price, result.power_price.value) == (Price(10, 30), 30)
    assert (result.heat_price, result.heat_price.value) == (Price(7, None), None)
    assert result.power_price.is_kink
