"""Each shipped plant is sound and can be planned from the series that it holds."""

import pytest

from chped_gui.files.case.examples import example_groups, example_series, load_example
from chped_gui.files.case.store import load_case, save_case
from chped_gui.operations.keeping import keep_plan, restore_plan
from chped_gui.planning.solve import plan_schedule
from chped_gui.plant.checks import check_case


@pytest.mark.parametrize("name", [name for name in example_groups()["Plants"] if not example_series(name)])
def test_a_plant_plans_its_own_first_hours_without_a_warning(name):
    case = load_example(name)
    assert check_case(case) == []
    assert "made up" in case.notes
    assert all(rule.matches(case.timetable).any() for rule in case.calendar)
    assert plan_schedule(case, case.timetable.part(0, 6)).status == "optimal"


@pytest.fixture(scope="module")
def planned_mill():
    case = load_example("paper-mill")
    return case, plan_schedule(case, case.timetable.part(0, 4))


@pytest.mark.parametrize("suffix", ["json", "xlsx", "csv"])
def test_a_kept_plan_comes_back_from_any_kind_of_file(suffix, tmp_path, planned_mill):
    case, plan = planned_mill
    save_case(keep_plan(case, plan), tmp_path / f"mill.{suffix}")
    restored = restore_plan(load_case(tmp_path / f"mill.{suffix}", on_notice=pytest.fail))
    assert restored.is_current
    assert restored.plan.cost == pytest.approx(plan.cost, rel=1e-12)
