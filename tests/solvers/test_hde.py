import time
from itertools import count

import numpy as np
import pytest

from benchmarks.fleets import small_case
from chped_gui.files.case.examples import load_example
from chped_gui.model.errors import InputError
from chped_gui.operations.one_period import solve
from chped_gui.operations.study import study
from chped_gui.solvers.dispatch import evaluate
from chped_gui.solvers.interface import HdeSettings
from tests.solvers.references import OPTIMA, PAPER_7_UNIT

SHORT = HdeSettings(outer_loops=4, generations=150, stagnation=5)


@pytest.fixture(scope="module")
def case():
    return load_example("7-unit")


def test_fifty_seeds_at_the_published_budget_match_the_paper(case):
    trials = study(case, ["hde-mu"], trials=50).methods["hde-mu"]
    assert None not in trials.costs
    assert OPTIMA["7-unit"] - 1e-4 <= trials.best <= trials.median <= PAPER_7_UNIT
    assert trials.worst <= 1.001 * OPTIMA["7-unit"]


def test_a_seed_repeats_however_it_is_watched(case):
    plain = solve(case, "hde-mu", seed=3, settings=SHORT)
    watched = solve(case, "hde-mu", seed=3, settings=SHORT, on_progress=lambda _: time.sleep(1e-4))
    assert plain.dispatch == watched.dispatch != solve(case, "hde-mu", seed=4, settings=SHORT).dispatch


def test_only_hde_mu_migrates_and_neither_claims_a_bound(case):
    hybrid, plain = (solve(case, method, settings=SHORT) for method in ("hde-mu", "de-mu"))
    assert len(hybrid.trace.migrations) > 0 == len(plain.trace.migrations)
    assert plain.trace.multiplier_updates.tolist() == [150, 300, 450]
    assert plain.evaluations == 4 * 151 * 5
    assert (hybrid.status, hybrid.lower_bound, hybrid.power_price.value) == ("feasible", None, None)


@pytest.mark.parametrize("seed", range(60))
def test_the_repair_lands_on_a_feasible_point_whenever_there_is_one(seed):
    awkward = small_case(seed)
    proved, found = solve(awkward, "exact"), solve(awkward, "de-mu", settings=HdeSettings(generations=5))
    assert found.status == {"optimal": "feasible", "infeasible": "infeasible"}[proved.status]
    if found.dispatch:
        assert evaluate(awkward, found.dispatch, 1e-8).feasible
        assert found.cost >= proved.lower_bound - 1e-7


def test_stop_and_time_limit_keep_a_feasible_point(case):
    polls = count()
    stopped = solve(case, "hde-mu", should_stop=lambda: next(polls) > 2)
    timed = solve(case, "hde-mu", time_limit=0.01, settings=HdeSettings(generations=10**7))
    assert (stopped.status, stopped.ended) == ("feasible", "stopped")
    assert (timed.status, timed.ended) == ("feasible", "time limit")
    assert stopped.evaluations < 50_000


@pytest.mark.parametrize(
    "keys", [{"population": 3}, {"crossover": 1.5}, {"generations": 0}, {"stagnation": 0}]
)
def test_bad_settings_are_input_errors(keys):
    with pytest.raises(InputError):
        HdeSettings(**keys)


def test_a_study_is_its_single_solves(case):
    result = study(case, ["de-mu", "exact"], trials=3, seed=5, settings=SHORT)
    costs = tuple(solve(case, "de-mu", seed=seed, settings=SHORT).cost for seed in (5, 6, 7))
    summary = result.methods["de-mu"]
    assert (summary.costs, summary.best, summary.worst) == (costs, min(costs), max(costs))
    assert summary.std == pytest.approx(np.std(costs, ddof=1))
    assert summary.median == sorted(costs)[1]
    assert (summary.reached_optimum, result.methods["exact"].reached_optimum) == (0, 3)
    assert summary.generation[-1] == 600
    assert result.methods["exact"].mean == result.reference.cost


def test_a_stopped_study_keeps_the_trials_that_ended(case):
    done = []
    result = study(
        case,
        ["hde-mu"],
        trials=500,
        settings=SHORT,
        on_progress=lambda k, _: done.append(k),
        should_stop=lambda: len(done) > 1,
    )
    assert result.stopped
    assert 2 <= len(result.methods["hde-mu"].costs) < 500
