import json

import pytest

from chped_gui.cli import main
from chped_gui.files.case.store import save_case
from chped_gui.planning import jobs, solve
from tests.operations.town import town, town_with_tank


@pytest.fixture
def day(tmp_path, monkeypatch, capsys):
    """Runs a command beside town.json and tank.json, planning in this process."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(solve, "run_job", lambda job, given, report, _: getattr(jobs, job)(*given, report))
    save_case(town(), "town.json")
    save_case(town_with_tank(), "tank.json")

    def run(*arguments):
        status = main(list(map(str, arguments)))
        out, err = capsys.readouterr()
        return status, json.loads(out) if out and "--json" in arguments else out, err

    return run
