import math
from dataclasses import replace
from itertools import count

import numpy as np
import pytest

from benchmarks import agreement
from benchmarks.fleets import LOSSES, repeated, small_case, unlike
from chped_gui.equipment.losses import Losses
from chped_gui.files.case.examples import load_example
from chped_gui.model.errors import InputError
from chped_gui.operations.one_period import solve
from chped_gui.solvers.dispatch import evaluate
from chped_gui.solvers.exact import search
from tests.solvers.plants import boiler, chp, generator, plant
from tests.solvers.references import OPTIMA


@pytest.mark.parametrize("name", OPTIMA)
@pytest.mark.parametrize(("method", "seed"), [("exact", 0), ("auto", 0), ("auto", 7)])
def test_reference_optima_are_reached_and_proved(name, method, seed):
    case = load_example(name)
    result = solve(case, method, seed=seed)
    assert (result.status, result.verdict) == ("optimal", "proved optimal")
    assert result.cost == pytest.approx(OPTIMA[name], rel=2e-7)
    assert result.cost * (1 - 1e-7) <= result.lower_bound <= OPTIMA[name] + 5e-5
    assert evaluate(case, result.dispatch, 1e-8).feasible


@pytest.mark.parametrize("losses", LOSSES)
@pytest.mark.parametrize("seed", range(12))
def test_cost_and_bound_agree_with_scip(seed, losses):
    case = small_case(100 * LOSSES.index(losses) + seed, losses)
    assert agreement.compare(case, 2.0) in (
        agreement.SAME_OPTIMUM,
        agreement.BOTH_INFEASIBLE,
        agreement.SCIP_OPEN,
    )


PAIRS = {
    "small ripple": (
        generator(0, 200, b=9, c=0.02, e=5, f=0.06),
        generator(0, 200, b=10, c=0.03, e=8, f=0.08),
    ),
    "ripple that bends": (generator(0, 200, b=9, c=0.02, e=16, f=0.06), generator(0, 200, b=11, c=0.01)),
    "cubic": (generator(0, 200, b=9, c=-0.05, cubic=3e-4), generator(0, 200, b=8, c=0.06, cubic=-2e-4)),
    "zones": (generator(0, 200, [(60, 110)], b=9, c=0.02), generator(0, 200, [(70, 100)], b=9, c=0.02)),
    "concave": (generator(0, 150, b=12, c=-0.02), generator(20, 150, b=11, c=-0.015)),
    "negative coefficients": (generator(0, 200, b=9, e=-80, f=-0.05), generator(0, 200, b=9, e=60, f=0.07)),
    "differing only in cost": (generator(0, 200, b=9.1, e=80, f=0.05), generator(0, 200, b=9, e=81, f=0.05)),
    "huge limit": (generator(0, 1e11, b=12), generator(0, 200, b=9, e=60, f=0.07)),
}


@pytest.mark.parametrize("pair", PAIRS)
@pytest.mark.parametrize("demand", [45.0, 171.0, 260.0])
def test_two_units_against_a_fine_grid(pair, demand):
    first, second = PAIRS[pair]

    def allowed(unit, power):
        return any(low <= power <= high for low, high in unit.allowed_intervals())

    grid = [k / 20 for k in range(int(20 * demand) + 1)]
    best = min(
        first.cost_at(p) + second.cost_at(demand - p)
        for p in grid
        if allowed(first, p) and allowed(second, demand - p)
    )
    result = solve(plant(demand, 0, first, second), "exact")
    assert result.status == "optimal"
    assert result.lower_bound <= best + 1e-9
    assert best - 0.25 <= result.cost <= best * (1 + 1e-7)


def test_a_saddle_has_its_optimum_on_the_boundary():
    square = [(0, 0), (100, 0), (100, 100), (0, 100)]
    result = solve(plant(60, 60, chp(square, w=1.0), chp(square, w=1.0)), "exact")
    assert result.cost == pytest.approx(0, abs=1e-6)  # One takes all the power, the other all the heat.


def test_two_back_pressure_lines_fix_the_dispatch():
    case = plant(70, 100, chp([(0, 0), (100, 50)], b=20), chp([(0, 0), (100, 100)], b=30))
    for method in ("exact", "hde-mu", "de-mu"):
        assert solve(case, method).dispatch.heat == pytest.approx((60, 40))


def test_the_notch_of_a_region_is_not_used():
    notched = chp([(0, 0), (50, 40), (100, 0), (100, 100), (0, 100)], b=10)
    assert solve(plant(60, 50, notched, generator(0, 100, b=1)), "exact").dispatch.power == pytest.approx(
        (40, 20)
    )


def test_a_negative_price_does_not_invent_losses():
    losses = Losses(units=("G1",), B=((1e-3,),))
    result = solve(plant(90, 0, generator(0, 300, b=-10), losses=losses), "exact")
    assert result.status == "optimal"
    assert result.dispatch.power == pytest.approx((100,))
    assert result.power_price.value == pytest.approx(-10 / 0.8, rel=1e-4)


def test_identical_units_with_different_losses_are_not_kept_in_order():
    losses = Losses(units=("G1", "G2"), B=((1e-3, 0), (0, 0)))
    unit = generator(0, 100, b=10, c=-0.01)
    assert solve(plant(80, 0, unit, unit, losses=losses), "exact").dispatch.power == pytest.approx((0, 80))


def test_unavailable_units_give_and_cost_nothing():
    case = plant(50, 0, replace(generator(10, 100, a=999, b=1), available=False), generator(0, 100, b=5))
    result = solve(case)
    assert (result.cost, result.dispatch.power) == (250, (0, 50))


@pytest.mark.parametrize("method", ["exact", "auto", "hde-mu"])
def test_plants_with_nothing_to_choose(method):
    assert solve(plant(0, 0), method).cost == 0
    assert (
        solve(plant(0.3, 5, generator(0.1, 0.1, b=10), generator(0.2, 0.2), boiler(5, 5)), method).cost == 1
    )


def test_the_order_of_units_does_not_matter():
    case = load_example("24-unit")
    shuffled = replace(case, units=tuple(np.random.default_rng(1).permutation(case.units)))
    assert solve(shuffled, "exact").cost == pytest.approx(OPTIMA["24-unit"], rel=2e-7)


def test_1920_units_are_proved_in_few_nodes():
    fleet = repeated(load_example("192-unit"), 10)
    alike, varied = (solve(case, "exact", gap=1e-6) for case in (fleet, unlike(fleet, 0)))
    assert alike.status == varied.status == "optimal"
    assert alike.lower_bound <= 10 * OPTIMA["192-unit"]
    assert max(alike.nodes, varied.nodes) < 500


@pytest.fixture(scope="module")
def hard_case():
    return unlike(load_example("192-unit"), 0, spread=0.003)


def test_stop_keeps_the_best_answer_with_an_honest_bound(hard_case):
    polls = count()
    result = solve(hard_case, "exact", should_stop=lambda: next(polls) > 5)
    assert (result.status, result.ended) == ("feasible", "stopped")
    assert result.gap > 1e-7
    assert result.verdict.startswith("within 0.0")


@pytest.mark.parametrize("method", ["exact", "auto"])
def test_the_time_limit_ends_the_search(hard_case, method):
    result = solve(hard_case, method, time_limit=0.05)
    assert (result.status, result.ended) == ("feasible", "time limit")
    assert result.lower_bound < result.cost


def test_the_memory_limit_ends_the_search(hard_case, monkeypatch):
    monkeypatch.setattr(search, "MEMORY_LIMIT_BYTES", 0)
    result = solve(hard_case, "exact")
    assert (result.status, result.ended) == ("feasible", "memory limit")


def test_a_loose_gap_is_not_called_proved_optimal(hard_case):
    result = solve(hard_case, "exact", gap=1e-2)
    assert result.status == "optimal"
    assert result.verdict.startswith("within")


def test_auto_draws_the_bound_first_and_then_searches():
    seen = []
    result = solve(load_example("7-unit"), on_progress=seen.append)
    phases = [progress.phase for progress in seen if progress.phase != "compiling"]
    assert list(dict.fromkeys(phases)) == ["bound", "search", "proof"]
    assert all(p.lower_bound <= result.cost for p in seen if p.phase != "compiling")


@pytest.mark.parametrize(
    "options", [{"method": "magic"}, {"seed": -1}, {"gap": -1}, {"gap": math.nan}, {"time_limit": 0}]
)
def test_bad_options_are_input_errors(options):
    with pytest.raises(InputError):
        solve(load_example("4-unit"), **options)
