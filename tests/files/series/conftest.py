import json

import pytest

from chped_gui.files.case.json_file import case_from_json
from chped_gui.files.series.choices import ChoiceNeededError, Choices
from chped_gui.files.series.reading import open_sheets, read_series


@pytest.fixture(scope="session")
def plant():
    engine = {"name": "Engine 1", "kind": "power", "p_min": 0, "p_max": 10, "fuel": "Gas", "efficiency": 0.4}
    return case_from_json(
        json.dumps(
            {
                "format": 2,
                "name": "Made up",
                "currency": "EUR",
                "demand": {"power": 5, "heat": 5},
                "fuels": [{"name": "Gas", "price": 35}],
                "units": [engine, {"name": "Boiler", "kind": "heat", "h_min": 0, "h_max": 20}],
                "heat_pumps": [{"name": "Pump", "h_max": 5, "cop": 3}],
                "market": {"buy_mw": 5, "sell_mw": 5},
            }
        ),
        "made up",
    )


@pytest.fixture
def reading(tmp_path):
    """Reads texts or bytes as the files a.csv, b.csv and so on. Keywords are choices or a role's column."""

    def read(*contents, case=None, **choices):
        paths = [tmp_path / f"{name}.csv" for name, _ in zip("abc", contents, strict=False)]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        columns = {
            role: choices.pop(role) for role in ("power_demand", "heat_demand", "price") if role in choices
        }
        columns |= choices.pop("columns", {})
        if day := choices.pop("day", None):
            choices |= {"first_day": day, "last_day": day}
        return read_series(
            open_sheets(paths, choices.get("encoding")), Choices(columns=columns, **choices), case
        )

    return read


@pytest.fixture
def series(reading):
    return lambda *contents, **choices: reading(*contents, **choices).required()


@pytest.fixture
def question(reading):
    def ask(*contents, **choices):
        problem = reading(*contents, **choices).problem
        assert isinstance(problem, ChoiceNeededError)
        return problem

    return ask
