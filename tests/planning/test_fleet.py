"""Many units: the searches with most switches held."""

from unittest import mock

import numpy as np
import pytest

from chped_gui.equipment.costs import PowerCost
from chped_gui.planning.methods.fleet import is_fleet, plan_fleet
from tests.planning.plants import OFF, generator, plant, searching, series


def test_they_come_near_the_optimum_before_the_whole_is_searched():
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
    with mock.patch.object(search, "solve_whole"):
        plan_fleet(search, search.relax()[0])
    assert search.bound < whole.best.cost <= search.best.cost + 1e-6
    assert search.best.cost == pytest.approx(whole.best.cost, rel=5e-3)
