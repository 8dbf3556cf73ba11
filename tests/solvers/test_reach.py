import numpy as np
import pytest

from benchmarks.fleets import small_case
from chped_gui.equipment.demand import Demand
from chped_gui.files.case.examples import load_example
from chped_gui.model.geometry import distance_outside, distance_to_boundary
from chped_gui.operations.one_period import solve
from chped_gui.solvers.reach import nearest_demand, reachable_area
from tests.solvers.plants import at, boiler, chp, generator, plant

ZONED = plant(50, 0, generator(0, 100, [(40, 70)]))
LINE = plant(10, 80, chp([(0, 0), (100, 50)]))


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (
            at(load_example("7-unit"), 600, 3100),
            "Heat demand is 3,100 MWth; the available units can give at most 3,010.8.",
        ),
        (plant(0, 5, boiler(10, 20)), "Heat demand is 5 MWth; the available units must give at least 10."),
        (at(ZONED, 100.0002, 0), "Power demand is 100.0002 MW; the available units can give at most 100."),
        (at(load_example("7-unit"), 1200, 100), "can give at most 995.843 after losses."),
        (at(load_example("7-unit"), 100, 100), "must give at least 220.901 after losses."),
        (ZONED, "prohibited zones leave out of reach; the nearest that the available units can give is 40."),
        (
            LINE,
            "can each be met, but not together: at that heat the available units must give at least 40 MW.",
        ),
    ],
)
@pytest.mark.parametrize("method", ["auto", "hde-mu"])
def test_infeasibility_is_proved_with_a_reason(case, words, method):
    result = solve(case, method)
    assert (result.status, result.evaluation, result.lower_bound) == ("infeasible", None, None)
    assert words in result.reason


def test_nearest_demand():
    assert nearest_demand(ZONED) == Demand(power=40, heat=0)
    assert nearest_demand(LINE) == Demand(power=34, heat=68)
    assert nearest_demand(at(ZONED, 12.3456, 0)) == Demand(power=12.3456, heat=0)


@pytest.mark.parametrize("seed", range(15))
def test_the_offered_demand_can_be_met(seed):
    case = at(small_case(seed), *np.random.default_rng(seed).uniform(0, 600, 2).tolist())
    offer = nearest_demand(case)
    assert solve(at(case, offer.power, offer.heat), "exact").status == "optimal"


@pytest.mark.parametrize("seed", range(15))
def test_the_reachable_area_holds_exactly_the_feasible_demands(seed):
    base = small_case(seed, "none")
    case = plant(0, 0, *base.units[:4], chp([(0, 0), (30, 25), (60, 0), (30, 40)]))
    reach = reachable_area(case)
    assert reach.exact
    corners = np.array([corner for ring in reach.outlines for corner in ring])
    for heat, power in np.random.default_rng(seed).uniform(corners.min(0), corners.max(0), (20, 2)).tolist():
        if min(distance_to_boundary(ring, heat, power) for ring in reach.outlines) > 1e-3:
            inside = sum(distance_outside(ring, heat, power) == 0 for ring in reach.outlines) % 2 == 1
            assert inside == (solve(at(case, power, heat), "exact").status == "optimal")


def test_losses_lower_the_reachable_area():
    reach = reachable_area(load_example("7-unit"))
    assert not reach.exact
    assert max(corner.p for corner in reach.outlines[0]) == pytest.approx(995.843, abs=1e-3)


@pytest.mark.parametrize("method", ["auto", "exact", "hde-mu"])
def test_a_demand_within_the_tolerance_of_reach_is_met(method):
    third = plant(33.333333, 100, chp([(0, 0), (300, 100)], b=3))
    assert solve(third, method).cost == pytest.approx(100)
    assert solve(at(ZONED, 100.0000005, 0), method).dispatch.power == pytest.approx((100,))
    assert "at least 33.333333 MW" in solve(at(third, 33.33333, 100), method).reason
