"""Every code block works as it is typed, in an empty folder."""

import json
import re
import shlex
from pathlib import Path

import pytest

from chped_gui import load_case, load_series
from chped_gui.cli import main
from chped_gui.files.case.json_file import case_from_json, case_to_json
from tests.manual.pages import PAGES, ROOT, blocks, prose

IN_A_CLONE = "python3 -m pip install -qU --target .uv uv && .uv/bin/uv run "


def run_commands(text):
    for line in text.splitlines():
        if not line.startswith(IN_A_CLONE):
            program, *arguments = shlex.split(line)
            assert (program, main(arguments)) == ("chped", 0), line


def read_sample(language, text):
    """A series, a case, a datasheet, or keys of a case."""
    if text.startswith('"'):
        plant = json.loads(case_to_json(load_case("engine-town")))
        case_from_json(json.dumps(plant | json.loads(f"{{{text}}}")), "sample")
        return
    (path := Path(f"sample.{language}")).write_text(text, encoding="utf-8")
    if text.startswith("Time,"):
        assert len(load_series(load_case("engine-town"), path, on_note=print)) == text.count("\n") - 1
    else:
        assert load_case(path, power=0, heat=0).units


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_each_block_works(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for file_name, language, text in blocks(page):
        printed = capsys.readouterr().out
        if file_name:
            Path(file_name).write_text(text, encoding="utf-8")
        elif language == "sh":
            run_commands(text)
        elif language == "python":
            exec(text, {})
        elif language == "text":
            assert printed == text
        elif language in ("csv", "json"):
            read_sample(language, text)
        else:
            assert (page.name, language) == ("README.md", "bat")


def test_the_commands_for_a_clone_are_those_of_ci_on_every_system():
    readme = [(block.language, line) for block in blocks(PAGES[0]) for line in block.text.splitlines()]
    unix = [line for _, line in readme if line.startswith(IN_A_CLONE)]
    assert unix == [f"{IN_A_CLONE}chped", f"{IN_A_CLONE}pytest"]
    assert set(unix[1].split(" && ")) <= set((ROOT / ".ci/run").read_text(encoding="utf-8").splitlines())
    windows = [line.replace("python3", "py").replace("/", "\\") for line in unix]
    assert [line for language, line in readme if language == "bat"] == windows


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_each_script_that_is_named_exists(page):
    text = prose(page).replace("\\", "/")
    modules = [name.replace(".", "/") for name in re.findall(r"python -m (\w+\.[\w.]+)", text)]
    scripts = [*modules, *re.findall(r"(?:python|uv run) (\S+)\.py`", text)]
    assert [script for script in scripts if not (ROOT / f"{script}.py").is_file()] == []
