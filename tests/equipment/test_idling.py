import pytest

from tests.planning.plants import OFF, boiler, planned, plant, series, tank


@pytest.mark.parametrize(("beyond", "starts"), [(4e-7, 0), (1e-4, 1)])
def test_a_rounding_error_does_not_start_a_boiler(beyond, starts):
    spare = boiler("Spare", b=50, can_stop=True, initial=OFF)
    case = plant(boiler("Cheap", b=10, high=10), spare, storages=(tank(),))
    plan = planned(case, series(heat=[10, 10 + beyond, 10]))
    assert (plan.status, plan.totals.starts) == ("optimal", starts)
