"""Each script in examples/ and each example in a public docstring runs, in an empty folder."""

import doctest
import inspect
import runpy
from pathlib import Path

import pytest

import chped_gui
from tests.manual.pages import ROOT

PRINTS = {
    "alternatives": "less than a year",
    "day_by_day": "2026-01-14 00:00:00+01:00",
    "one_hour": "proved optimal",
    "sizing_study": "Heat pump.h_max",
}
PUBLIC = {name: getattr(chped_gui, name) for name in chped_gui.__all__}
MEMBERS = {
    f"{name}.{key}": member
    for name, thing in PUBLIC.items()
    if inspect.isclass(thing)
    for key, member in vars(thing).items()
    if inspect.isfunction(member)
}


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=lambda path: path.stem)
def test_a_script_runs(script, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(script))
    assert PRINTS.get(script.stem, "\n") in capsys.readouterr().out


@pytest.mark.parametrize(
    "name", [name for name, thing in (PUBLIC | MEMBERS).items() if ">>>" in (thing.__doc__ or "")]
)
def test_a_docstring_is_true(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest(
        (PUBLIC | MEMBERS)[name].__doc__, PUBLIC | {"Path": Path}, name, None, 0
    )
    assert doctest.DocTestRunner().run(test).failed == 0


def test_each_public_name_says_what_it_is():
    assert [
        name for name, thing in PUBLIC.items() if (thing.__doc__ or "It ").startswith(("It ", f"{name}("))
    ] == []
    assert "capacity_mwh (MWh, required)" in chped_gui.Storage.__doc__
