from dataclasses import replace
from pathlib import Path

import pytest

import chped_gui
from chped_gui import evaluate, load_case, read_dispatch, solve


def test_every_public_name_is_itself():
    assert [getattr(chped_gui, name).__name__ for name in chped_gui.__all__] == chped_gui.__all__


def test_solve_and_check_in_a_few_lines():
    case = load_case("7-unit")
    result = solve(case)
    paper = evaluate(case, read_dispatch(Path(__file__).parent / "data/published/hde-mu.csv", case), 1e-3)
    assert (result.status, paper.feasible) == ("optimal", True)
    assert paper.cost - result.cost == pytest.approx(0.0136, abs=1e-4)


def test_a_case_changed_in_code_is_checked():
    case = load_case("7-unit")
    with pytest.raises(chped_gui.InputError, match="duplicate"):
        solve(replace(case, units=case.units * 2))
