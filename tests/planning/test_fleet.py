"""Many units: the searches with most switches held."""

from unittest import mock

import numpy as np
import pytest

from chped_gui.equipment.costs import PowerCost
from chped_gui.planning.methods.fleet import is_fleet, plan_fleet
from tests.planning.plants import OFF, generator, plant, searching, series


def test_windows_improve_the_first_plan_and_the_whole_search_proves_the_optimum():
    rng = np.random.default_rng(3)
    units = [
        generator(
            f"G{k}",
            cost=PowerCost(a=rng.uniform(50, 300), b=rng.uniform(15, 40)),
            low=20,
            high=rng.uniform(30, 60),
            can_stop=True,
            start_cost=rng.uniform(100, 900),
            min_up_h=3,
            initial=OFF,
        )
        for k in range(12)
    ]
    problem = plant(*units), series(rng.uniform(90, 330, 9).tolist())
    whole, search = searching(*problem, 1e-6), searching(*problem, 1e-4)
    whole.solve_whole()
    assert is_fleet(search)
    relaxed = search.relax()[0]
    with mock.patch.object(search, "solve_whole"), mock.patch("chped_gui.planning.methods.fleet._sweep"):
        plan_fleet(search, relaxed)
    first = search.best.cost
    with mock.patch.object(search, "solve_whole"):
        plan_fleet(search, relaxed)
    assert whole.best.cost - 1e-6 <= search.best.cost < first
    plan_fleet(search, relaxed)
    assert search.proof.is_within(1e-4)
    assert search.best.cost == pytest.approx(whole.best.cost, rel=1e-4)
