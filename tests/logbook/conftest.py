import json
from itertools import count

import pytest

from chped_gui import Logbook, save_case
from chped_gui.cli import main
from tests.logbook.plant import plant, write


@pytest.fixture
def book_of(tmp_path, monkeypatch):
    """Saves a case as plant.json in an empty folder, and gives its logbook."""
    monkeypatch.chdir(tmp_path)

    def saved(case):
        save_case(case, "plant.json")
        return Logbook("plant.json", case)

    return saved


@pytest.fixture
def book(book_of):
    return book_of(plant())


@pytest.fixture
def log():
    """Writes a file and logs it, by default the evening before Monday 12 January 2026."""
    numbers = count(1)

    def add(book, start, table, minutes=60, now="2026-01-11 18:00", **options):
        (added,) = book.log(write(f"file{next(numbers)}.csv", start, table, minutes), now=now, **options)
        return added

    return add


@pytest.fixture
def chped(capsys):
    def run(*arguments):
        status = main(list(map(str, arguments)))
        out, err = capsys.readouterr()
        return status, json.loads(out) if out and "--json" in arguments else out, err

    return run
