"""The example cases, and the series that go with some of them."""

from importlib import resources
from pathlib import Path

from chped_gui.files.case.json_file import case_from_json
from chped_gui.files.tables.hints import nearest, quoted
from chped_gui.model.errors import InputError
from chped_gui.plant.case import Case


def example_names() -> list[str]:
    """By the number of units that starts the name, then the others."""
    return sorted(_files(), key=lambda name: (_size(name), name))


def find_example(name: str) -> str | None:
    """The example that `name` means, in any letter case and with or without a leading zero."""
    name = name.casefold().lstrip("0")
    return name if name in _files() else None


def load_example(name: str) -> Case:
    found = find_example(name)
    if found is None:
        names = example_names()
        raise InputError(
            f"There is no file or example named {quoted(name)}. The nearest example is "
            f"{nearest(name, names)}; the examples are {', '.join(names)}."
        )
    return case_from_json(_files()[found].read_text(encoding="utf-8"), found)


def example_series(name: str) -> Path | None:
    path = _folder("series") / f"{find_example(name)}.csv"
    return path if path.is_file() else None


def _folder(name: str) -> Path:
    return Path(str(resources.files("chped_resources"))) / name


def _files() -> dict[str, Path]:
    return {path.stem.lstrip("0"): path for path in _folder("cases").glob("*.json")}


def _size(name: str) -> float:
    start = name.partition("-")[0]
    return int(start) if start.isdigit() else float("inf")
