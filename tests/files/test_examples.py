"""Each shipped plant is sound and can be planned from the series that it holds."""

import pytest

from chped_gui.files.case.examples import example_groups, example_series, load_example
from chped_gui.plant.checks import check_case
from chped_gui.schedule.solve import plan_schedule


@pytest.mark.parametrize("name", [name for name in example_groups()["Plants"] if not example_series(name)])
def test_a_plant_plans_its_own_first_hours_without_a_warning(name):
    case = load_example(name)
    assert check_case(case) == []
    assert "made up" in case.notes
    assert all(rule.matches(case.timetable).any() for rule in case.calendar)
    assert plan_schedule(case, case.timetable.part(0, 6)).status == "optimal"
