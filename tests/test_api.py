import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import chped_gui
from chped_gui import evaluate, load_case, read_dispatch, solve
from chped_gui.model.fields import declared

TESTS = Path(__file__).parent


def test_every_public_name_is_itself():
    names = [getattr(chped_gui, name).__name__.rpartition(".")[2] for name in chped_gui.__all__]
    assert names == chped_gui.__all__


def test_every_record_that_a_case_holds_is_public():
    records = [chped_gui.Case]
    for record in records:
        records += [inner for info in declared(record) for inner in info.types if inner not in records]
    assert [record for record in records if getattr(chped_gui, record.__name__, None) is not record] == []


def test_importing_is_quick_and_schedule_is_callable_after_its_modules():
    code = (
        "import sys, chped_gui; assert 'numpy' not in sys.modules;"
        "import chped_gui.schedule.plan; from chped_gui import schedule; assert callable(schedule)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_the_manuals_examples_run(capsys):
    for code in re.findall(
        r"```python\n(.*?)```", (TESTS.parent / "docs/api.md").read_text("utf-8"), re.DOTALL
    ):
        exec(code, {})
    assert capsys.readouterr().out.splitlines()[-1] == "proved optimal -123.75 [False, True, True]"


def test_a_plan_from_files_or_from_the_saved_timetable():
    case = load_case(TESTS / "data/plans-2/fuel-price-by-hour.json")
    series = chped_gui.load_series(case, TESTS / "data/plans-2/fuel-price-by-hour.csv")
    plan = chped_gui.schedule(
        replace(case, timetable=series), gap=0, time_limit=30, should_stop=lambda: False
    )
    assert isinstance(plan, chped_gui.Plan)
    assert (plan.status, plan.cost, plan.lower_bound) == ("optimal", pytest.approx(880), pytest.approx(880))
    with pytest.raises(chped_gui.InputError, match="no timetable"):
        chped_gui.schedule(case)


def test_solve_and_check_in_a_few_lines():
    case = load_case("7-unit")
    result = solve(case)
    paper = evaluate(case, read_dispatch(TESTS / "data/published/hde-mu.csv", case), 1e-3)
    assert (result.status, paper.feasible) == ("optimal", True)
    assert paper.cost - result.cost == pytest.approx(0.0136, abs=1e-4)


def test_a_case_changed_in_code_is_checked():
    case = load_case("7-unit")
    with pytest.raises(chped_gui.InputError, match="duplicate"):
        solve(replace(case, units=case.units * 2))
