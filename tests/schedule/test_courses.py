import math
import time
from itertools import pairwise, product

import pytest
from chped_gui.schedule.courses import better_courses
from chped_gui.schedule.horizon import Horizon
from chped_gui.schedule.search import Search

from chped_gui.equipment.costs import PowerCost
from chped_gui.equipment.producer import Initial
from tests.schedule.plants import generator, plant, series


def test_a_pair_climbs_over_a_ripple_at_its_ramp():
    rippled = generator(
        "Cheap",
        high=40,
        cost=PowerCost(b=5, e=90, f=math.pi / 40),
        ramp_mw_per_h=10,
        initial=Initial(power=0),
    )
    dear = generator("Dear", high=100, cost=PowerCost(b=10, c=1e-3))
    search = Search(Horizon.of(plant(rippled, dear), series([50] * 6)), 1e-3, time.monotonic() + 60)
    search.begin()
    relaxation, stuck = search.relaxation, search.best.table.copy()
    slots = list(relaxation.skeleton.power.values())
    stuck[:, slots] = (0, 50)  # A local optimum: the first MW up the ripple costs more than it saves.

    table = better_courses(relaxation, stuck, lambda: False)

    courses = (
        c for c in product(range(0, 41, 10), repeat=6) if all(abs(a - b) <= 10 for a, b in pairwise((0, *c)))
    )
    best = min(sum(rippled.cost_at(p) + dear.cost_at(50 - p) for p in course) for course in courses)
    assert relaxation.true_costs(table, 0).sum() == pytest.approx(best)
    assert table[:, slots[0]] == pytest.approx([10, 20, 30, 40, 40, 40])
