import pytest

from chped_gui.files.series.choices import ChoiceNeededError, Choices
from chped_gui.files.series.reading import open_sheets, read_series


@pytest.fixture
def reading(tmp_path):
    """Reads texts or bytes as the files a.csv, b.csv and so on. Keywords are choices or a role's column."""

    def read(*contents, **choices):
        paths = [tmp_path / f"{name}.csv" for name, _ in zip("abc", contents, strict=False)]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        columns = {
            role: choices.pop(role) for role in ("power_demand", "heat_demand", "price") if role in choices
        }
        if day := choices.pop("day", None):
            choices |= {"first_day": day, "last_day": day}
        return read_series(open_sheets(paths), Choices(columns=columns, **choices))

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
